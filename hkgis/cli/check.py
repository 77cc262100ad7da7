"""`hkgis check`."""

import json
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hkgis.notices import Notice

if TYPE_CHECKING:
    from hkgis.pipeline.checking import Checked


def check(
    study: Annotated[Path, typer.Argument(metavar="STUDY", help="A study file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Read every input, and show what was read and every problem, without solving."""
    from hkgis.pipeline.checking import check_study

    with redirect_stdout(sys.stderr):  # Some libraries print what they think of a file.
        checked = check_study(study)
    if as_json:
        _print_json(checked)
    else:
        _print(checked, study)
    if checked.error:
        raise checked.error


def _print_json(checked: "Checked") -> None:
    told = {
        key: [{"code": Notice.of(text).code, "message": str(text)} for text in texts]
        for key, texts in (("problems", checked.problems), ("notices", checked.warnings))
    }
    typer.echo(json.dumps(told | checked.understood, indent=2, allow_nan=False))


def _print(checked: "Checked", study: Path) -> None:
    from hkgis.cli._terminal import Terminal

    terminal = Terminal()
    terminal.understood(checked.understood["read"], checked.understood["sums"])
    if checked.levels:
        terminal.table(["Level of", "m"], ((what, f"{m:.2f}") for what, m in checked.levels))
    terminal.warnings(checked.warnings)
    if size := checked.estimate:
        time = f"{size.seconds:.0f} s" if size.seconds < 120 else f"{size.seconds / 60:.0f} min"
        terminal.line(
            f"\nAbout {size.triangles:,} triangles and {size.flows} flow{'s' * (size.flows > 1)}: "
            f"roughly {size.megabytes / 1000:.1f} GB of memory and {time} on one core."
        )
    if not checked.error:
        terminal.line(f"\n{study}: no problems found.", "green")
