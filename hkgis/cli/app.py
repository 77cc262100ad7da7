"""The commands, in the order of the help."""

from typing import Annotated

import typer

from hkgis.cli import (
    adcp,
    check,
    cost,
    example,
    init,
    papers,
    qgis_plugin,
    record,
    rotor,
    run,
    scenes,
)
from hkgis.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    *(run.run, check.check, example.example, init.init, scenes.scenes, record.record),
    *(adcp.adcp, rotor.rotor, cost.cost, papers.papers, qgis_plugin.qgis_plugin),
):
    # Without a short help of its own, the list of commands would cut each sentence short.
    app.command(short_help=command.__doc__)(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"hkgis {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
    debug: Annotated[
        bool, typer.Option("--debug", help="Show the traceback of a failure.")
    ] = False,
) -> None:
    """Where in a river turbines should go, how large, and what a kilowatt-hour will cost."""
