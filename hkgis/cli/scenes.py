"""`hkgis scenes`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from hkgis.cli._notices import print_notices
from hkgis.errors import InputError

_DAY = ["%Y-%m-%d"]
_MARGIN = 500.0  # m of land round a reach, so that its banks are in the clip


def scenes(
    api: Annotated[str, typer.Argument(metavar="URL", help="The landing page of a STAC API.")],
    *,
    bbox: Annotated[
        str | None, typer.Option(metavar="W,S,E,N", help="The area, in degrees.")
    ] = None,
    reach: Annotated[
        Path | None, typer.Option(help="A vector or raster file that covers the area.")
    ] = None,
    collection: Annotated[
        str, typer.Option(help="The catalogue's name for the product.")
    ] = "sentinel-2-l2a",
    start: Annotated[datetime | None, typer.Option(formats=_DAY, help="The first day.")] = None,
    end: Annotated[datetime | None, typer.Option(formats=_DAY, help="The last day.")] = None,
    count: Annotated[int, typer.Option(min=1, max=50, help="How many clips to save.")] = 3,
    offset: Annotated[
        float | None, typer.Option(help="The reflectance offset, where the catalogue's is wrong.")
    ] = None,
    out: Annotated[Path, typer.Option(help="The folder for the clips.")] = Path("scenes"),
) -> None:
    """Search a STAC API for the clearest scenes of a reach, and save clips of them."""
    from hkgis.imagery.scenes import Search, save_clearest
    from hkgis.study.advice import advised

    first, last = (moment.date() if moment else None for moment in (start, end))
    search = Search(api, collection, _area(bbox, reach), first, last)
    saved = save_clearest(search, out, count=count, offset=offset)
    if not saved.matched:
        typer.echo(
            f"No scene of {collection} covers that area in those dates. Widen the dates, or check "
            "--collection against the catalogue's list, and that longitude comes first."
        )
        return
    typer.echo(f"{saved.matched} scene(s) found. The clearest over the reach:")
    for scene in saved.scenes:
        typer.echo(f"  {scene.date or 'no date'}  {scene.obscured:6.1%} hidden  {scene.path}")
    notes = [*saved.warnings, *(note for scene in saved.scenes for note in scene.warnings)]
    print_notices(map(advised, notes), err=True)
    typer.echo(f'Draft a study with:\n  hkgis init "{saved.scenes[0].path}"')


def parse_bbox(text: str) -> tuple[float, float, float, float]:
    """West, south, east and north from the text of --bbox."""
    try:
        west, south, east, north = map(float, text.split(","))
        if -180 <= west < east <= 180 and -90 <= south < north <= 90:
            return west, south, east, north
    except ValueError:
        pass
    raise InputError(
        f"--bbox {text} is not west, south, east and north in degrees, as in "
        "--bbox -47.70,-18.09,-47.64,-18.04."
    )


def _area(bbox: str | None, reach: Path | None) -> tuple[float, float, float, float]:
    from hkgis.crs import LONLAT, working_crs
    from hkgis.geofiles import file_extent
    from hkgis.imagery import convert_bounds

    if (bbox is None) == (reach is None):
        raise InputError("Give the area with one of --bbox W,S,E,N and --reach FILE.")
    if reach is None:
        return parse_bbox(str(bbox))
    bounds, crs = file_extent(reach)
    if crs is None or crs.is_engineering:
        raise InputError(f"{reach} does not say where on Earth it is. Use --bbox.")
    metres = working_crs(crs, bounds[:2])
    left, bottom, right, top = convert_bounds(bounds, crs, metres)
    wider = left - _MARGIN, bottom - _MARGIN, right + _MARGIN, top + _MARGIN
    return convert_bounds(wider, metres, LONLAT)
