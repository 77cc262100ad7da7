"""hkgis record: what a discharge record holds."""

from pathlib import Path
from typing import Annotated, Any, cast

import typer

from hkgis.cli._notices import print_notices
from hkgis.digits import rounded
from hkgis.errors import InputError

_Text = str | None


def record(
    file: Annotated[Path, typer.Argument(help="An agency's file, or any table of discharge.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")] = False,
    units: Annotated[
        _Text,
        typer.Option(
            help=("The unit of the file's values: such as cfs or l/s; for stages, ft or cm.")
        ),
    ] = None,
    factor: Annotated[
        float, typer.Option(help="Multiplies the gauge's discharge to give that of the reach.")
    ] = 1.0,
    rating: Annotated[Path | None, typer.Option(help="A rating, if FILE holds stages.")] = None,
    station: Annotated[_Text, typer.Option(help="Which station, if FILE has several.")] = None,
    columns: Annotated[
        _Text, typer.Option(help="Column names, as in time=Dia,discharge=Total.")
    ] = None,
    decimal: Annotated[
        _Text, typer.Option(help=('The decimal mark, "." or ",", where it is ambiguous.'))
    ] = None,
    date_order: Annotated[
        _Text, typer.Option(help="dmy, mdy or ymd, where it is ambiguous.")
    ] = None,
    sheet: Annotated[_Text, typer.Option(help="Which sheet of a workbook.")] = None,
) -> None:
    """Summarise a discharge record: its span, mean, duration curve and gaps."""
    import json
    from dataclasses import replace

    from hkgis.hydrology import read_rating, read_record, summarise
    from hkgis.tables import TableFormat

    format = TableFormat(cast(Any, decimal), cast(Any, date_order), sheet)
    found = read_record(
        file,
        units=units,
        factor=factor,
        rating=read_rating(rating, format=replace(format, sheet=None)) if rating else None,
        columns=_columns(columns),
        station=station,
        format=format,
    )
    if as_json:
        typer.echo(json.dumps(summarise(found), indent=2))
    else:
        _show(summarise(found))


def _columns(text: _Text) -> dict[str, str]:
    pairs = [part.partition("=") for part in text.split(",")] if text else []
    named = {role.strip(): header.strip() for role, _, header in pairs}
    if len(named) < len(pairs):
        raise InputError(f"--columns {text} names a role twice. Give each one column.")
    if not set(named) <= {"time", "discharge", "level", "exceedance"} or not all(named.values()):
        raise InputError(
            "--columns takes time, discharge, level or exceedance, each with a header or a "
            "position, as in --columns time=Dia,discharge=3."
        )
    return named


def _show(summary: dict[str, Any]) -> None:
    from rich.console import Console
    from rich.table import Table

    from hkgis.cli._turbine.terminal import cell

    console = Console(markup=False, highlight=False, emoji=False)
    console.print(summary["name"], style="bold")
    if summary["days"] is not None:
        console.print(
            f"{summary['days']:,} days with a value, {summary['first']} to {summary['last']}"
        )
    mean, least, most = (cell(summary[f"{key}_m3s"]) for key in ("mean", "min", "max"))
    console.print(f"Mean {mean} m³/s, from {least} to {most}")
    curve = Table("Exceeded", "m³/s", box=None)
    for point in summary["duration_curve"]:
        curve.add_row(f"{point['exceedance_percent']} %", cell(point["discharge_m3s"]))
    months = Table("Month", "Mean, m³/s", "Days missing", box=None)
    for month in summary["months"]:
        months.add_row(month["name"], cell(month["mean_m3s"]), f"{month['missing_days']:,.0f}")
    for table in (curve, months) if summary["months"] else (curve,):
        for column in table.columns[1:]:
            column.justify = "right"
        console.print("", table, sep="\n")
    if gaps := sorted(summary["gaps"], key=lambda gap: -gap["days"]):
        console.print(f"\nLongest of {len(gaps):,} gaps:" if gaps[1:] else "\nOne gap:")
    for gap in gaps[:5]:
        console.print(
            f" {rounded(gap['days'], 6)} days from {gap['start'].removesuffix('T00:00:00')}"
        )
    print_notices(summary["warnings"])
