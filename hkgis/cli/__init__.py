"""The command line. Commands import what they need when they run, so that help is quick."""

import signal
import sys
from collections.abc import Sequence

import typer

from hkgis.cli.app import app
from hkgis.errors import HkgisError
from hkgis.notices import Notice

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> None:
    """Runs a command, and exits with a status.

    The status is 0 for done, 2 for bad input, 3 for not converged, and 1 for any other failure.
    """
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    debug = "--debug" in arguments
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # A Windows pipe cannot encode every name or unit.
            stream.reconfigure(errors="replace")
    # SIGTERM then stops the workers too.
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        app([argument for argument in arguments if argument != "--debug"], prog_name="hkgis")
    except Exception as error:
        if debug:
            raise
        typer.echo(f"Error: {_message(error)}", err=True)
        sys.exit(error.exit_status if isinstance(error, HkgisError) else 1)
    finally:
        signal.signal(signal.SIGTERM, previous)


def _message(error: Exception) -> str:
    if error.args and isinstance(error.args[0], Notice):
        from hkgis.study.advice import advised

        return advised(error.args[0])
    if isinstance(error, HkgisError | OSError):
        return str(error)
    if isinstance(error, MemoryError):
        return "Out of memory. Use a larger [mesh] size, a shorter reach or fewer --jobs."
    return (
        f"hkgis failed unexpectedly ({type(error).__name__}: {error}). Run again with --debug, "
        "and report what that prints."
    )
