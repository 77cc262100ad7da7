"""How every command prints its notices."""

from collections.abc import Iterable

import typer

from hkgis.notices import SEVERITY_LABELS, gravest_first

_COLOURS = {"grave": "red", "warning": "yellow", "note": None}


def print_notices(warnings: Iterable[str], *, err: bool = False) -> None:
    """The most serious first, each with its severity."""
    for notice in gravest_first(warnings):
        severity = notice.severity
        label = typer.style(f"{SEVERITY_LABELS[severity]}:", _COLOURS[severity], bold=True)
        typer.echo(f"{label} {notice}", err=err)
