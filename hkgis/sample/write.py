"""Writing the synthetic reach as the files that a user would bring."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from rasterio.io import MemoryFile

from hkgis.arrays import Floats
from hkgis.errors import InputError
from hkgis.grid import Grid, Raster
from hkgis.sample import fieldwork, light, second_visit, text
from hkgis.sample.river import GRID, SAMPLE_CRS, TOP_LEVEL, make_river

_IMAGE_DAY = datetime.date(2023, 3, 8)
_FIRST_SURVEY_DAY = datetime.date(2023, 3, 14)
# the levels between which the river neither breaks into pools nor overflows
_LEVELS = (TOP_LEVEL - 3, TOP_LEVEL + 3)
_LABEL = {"TIFFTAG_IMAGEDESCRIPTION": "Synthetic data made by hkgis; not a real river"}


@dataclass(frozen=True)
class Sample:
    """The study that was written, and the true bed behind it on a 2.5 m grid.

    bed: heights of the bed and banks, m.
    depth: metres of water on the first day of soundings; NaN on land.
    level: the water surface on that day, m.
    """

    study: Path
    bed: Raster
    depth: Raster
    level: Raster


def write_sample(
    folder: Path | str,
    *,
    seed: int = 0,
    opaque: bool = False,
    image_level: float = TOP_LEVEL,
    survey_levels: Sequence[float] = (TOP_LEVEL,),
    banks: bool = False,
    transects: bool = False,
) -> Sample:
    """Write the synthetic reach and its study.toml. A file that would change is never replaced.

    seed: sets the bars on the bed, the weed, the noise and the releases.
    opaque: muddy water over the same bed.
    image_level (m): the level at the outlet on the image's day, 677.6 to 683.6.
    survey_levels (m): the same for each day of soundings. The days share the ten crossings, in
        order.
    banks: also give the study a terrain raster of the ground that is dry in the image.
    transects: also write a second visit's ADCP files into adcp/, which needs a solve of the flow.
    """
    if not 1 <= len(survey_levels) <= 10 or not all(
        _LEVELS[0] <= level <= _LEVELS[1] for level in (image_level, *survey_levels)
    ):
        raise InputError(
            f"The sample takes one to ten survey days, and levels from {_LEVELS[0]:g} to "
            f"{_LEVELS[1]:g} m."
        )
    bed_rng, light_rng, boat_rng, dam_rng, adcp_rng = np.random.default_rng(seed).spawn(5)
    river = make_river(bed_rng)
    survey = {
        _FIRST_SURVEY_DAY + datetime.timedelta(weeks=week): level
        for week, level in enumerate(survey_levels)
    }
    levels = {_IMAGE_DAY: image_level} | survey
    flows = {day: river.discharge_at(level) for day, level in levels.items()}
    pictured = river.depth(image_level).values
    study = text.study_text(
        (image_level, flows[_IMAGE_DAY]), survey, flows[_FIRST_SURVEY_DAY], banks
    )
    releases = fieldwork.releases(flows, dam_rng)
    files = {
        "README.md": text.README.encode(),
        "image.tif": _image(light.photograph(pictured, light_rng, opaque=opaque)),
        "soundings.csv": csv_bytes(fieldwork.sound(river, survey, boat_rng), "%.2f"),
        "releases.csv": csv_bytes(releases, "%.1f"),
        "true_bed.tif": _heights(river.bed.values),
    }
    if len(survey) > 1:
        readings = [
            (datetime.datetime.combine(day, datetime.time(hour)), level)
            for day, level in survey.items()
            for hour in (7, 17)
        ]
        files["survey_levels.csv"] = csv_bytes(
            pd.DataFrame(readings, columns=["time", "level_m"]), "%.2f"
        )
    if banks:
        files["banks.tif"] = _heights(np.where(pictured > 0, np.nan, river.bed.values))
    if transects:
        released = releases.set_index("date")["discharge_m3s"][pd.Timestamp(second_visit.DAY)]
        made = second_visit.transect_files(river, round(released, 1), adcp_rng)
        files |= {f"adcp/{name}": content for name, content in made.items()}
    save_files(Path(folder), files | {"study.toml": study.encode()})
    level = river.surface(survey_levels[0])
    depth = level.values - river.bed.values
    wet = Raster(GRID, np.where(depth > 0, depth, np.nan))
    return Sample(Path(folder) / "study.toml", river.bed, wet, level)


def save_files(folder: Path, files: dict[str, bytes]) -> None:
    try:
        present = [name for name in files if (folder / name).exists()]
        changed = [name for name in present if (folder / name).read_bytes() != files[name]]
        # A user's own README is no reason to refuse: the study and rasters carry the label too.
        if clashes := [name for name in changed if name != "README.md"]:
            raise InputError(
                f"{folder} already holds a different {', '.join(clashes)}, and the sample "
                "replaces nothing. Choose an empty folder."
            )
        for name in files:
            if name not in present:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                (folder / name).write_bytes(files[name])
    except OSError as error:
        raise InputError(f"The sample cannot be written to {folder}: {error.strerror}.") from error


def csv_bytes(table: pd.DataFrame, float_format: str) -> bytes:
    return table.to_csv(index=False, float_format=float_format, lineterminator="\n").encode()


def _image(reflectance: Floats) -> bytes:
    counts = np.clip(np.rint(reflectance * 10_000), 1, None).astype(np.uint16)
    return geotiff_bytes(counts, light.IMAGE_GRID, 0, ACQUISITION_DATE=_IMAGE_DAY.isoformat())


def _heights(values: Floats) -> bytes:
    return geotiff_bytes(values[None].astype(np.float32), GRID, np.nan)


def geotiff_bytes(bands: np.ndarray, grid: Grid, nodata: float | None, **tags: str) -> bytes:
    shape = {"count": len(bands), "height": grid.rows, "width": grid.columns, "dtype": bands.dtype}
    place = {"crs": SAMPLE_CRS.to_string(), "transform": grid.transform}
    with MemoryFile() as file:
        with file.open("GTiff", compress="deflate", nodata=nodata, **shape, **place) as dataset:
            dataset.write(bands)
            if len(bands) == len(light.BANDS):
                dataset.descriptions, dataset.scales = light.BANDS, (1e-4,) * 4
            dataset.update_tags(**_LABEL | tags)
        return bytes(file.read())
