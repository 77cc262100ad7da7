"""hkgis adcp: what a set of ADCP transects holds."""

from pathlib import Path
from typing import Annotated, Any, cast

import typer

from hkgis.cli._notices import print_notices
from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.notices import Notice

_COLUMNS = {
    "discharge_m3s": "Flow, m³/s",
    "width_m": "Width, m",
    "area_m2": "Area, m²",
    "max_depth_m": "Deepest, m",
    "mean_speed_ms": "Speed, m/s",
}


def adcp(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Transects, folders or patterns.")
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")] = False,
    declination: Annotated[
        float | None,
        typer.Option(metavar="DEG", help="Magnetic declination, degrees east; west is negative."),
    ] = None,
    draft: Annotated[
        float | None, typer.Option(metavar="M", help="Depth of the transducer, in metres.")
    ] = None,
    reference: Annotated[
        str, typer.Option(help="Source of the boat's velocity: auto, bottom or gps.")
    ] = "auto",
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw them, as .png, .svg or .pdf.")
    ] = None,
) -> None:
    """Summarise ADCP transects: the discharge, width, depth and speed of each."""
    from hkgis.adcp import figures_of, matching, read_transects
    from hkgis.cli._turbine.terminal import print_json

    paths = []
    for file in files:
        # A Windows shell does not expand patterns.
        if not (found := [file] if file.exists() else matching(str(file), Path())):
            raise InputError(f"{file} does not exist, or matches no ADCP file.")
        paths += found
    fieldwork = read_transects(
        paths, declination=declination, draft=draft, reference=cast(Any, reference)
    )
    rows = [figures_of(transect) for transect in fieldwork.transects]
    if plot:
        from hkgis.cli._transect_plot import plot_transects

        plot_transects(fieldwork.transects, plot)
    if as_json:
        print_json(rows)
    else:
        _show(rows)
        for date, discharge in fieldwork.discharges.items():
            count = len(fieldwork.gaugings[date])
            typer.echo(f"{date}: {rounded(discharge)} m³/s, from {count} of them")
    print_notices(map(_with_option, fieldwork.warnings), err=as_json)


def _with_option(notice: Notice) -> Notice:
    options = {
        "adcp_declination_needed": "--declination",
        "adcp_no_draft": "--draft",
        "adcp_deep_draft": "the right one with --draft",
        "adcp_drafts_differ": "the right one with --draft",
    }
    option = options.get(notice.code)
    return notice.reworded(f"{notice} Give {option}.") if option else notice


def _show(rows: list[dict[str, Any]]) -> None:
    from rich.console import Console
    from rich.table import Column, Table

    figures = (Column(label.replace(", ", "\n"), justify="right") for label in _COLUMNS.values())
    table = Table(
        Column("File", overflow="fold"), *figures, "Boat\nby", "Latitude\nLongitude", box=None
    )
    for row in rows:
        place = "-" if row["latitude"] is None else f"{row['latitude']:.5f}\n{row['longitude']:.5f}"
        table.add_row(
            row["file"], *(rounded(row[key]) for key in _COLUMNS), row["reference"], place
        )
    Console(markup=False, highlight=False, emoji=False).print(table)
