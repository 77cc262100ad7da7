"""The files that make up a dataset."""

from pathlib import Path

from hkgis.errors import InputError
from hkgis.geofiles import offline
from hkgis.geofiles.layer_names import split_layer
from hkgis.geofiles.rasters import opened_dataset
from hkgis.geofiles.vectors import vector_files
from hkgis.tables import note_opened

# GDAL's reader of XYZ would scan every table of three columns to its end.
_DRIVERS = tuple(driver for driver in offline.RASTER_DRIVERS if driver != "XYZ")


def files_of(path: Path) -> list[Path]:
    """`path`, then each other file that its content depends on: headers, tiles, world files."""
    found = [split_layer(path)[0].absolute()]
    for file in found:
        if file.is_file():
            found += sorted({*_raster_files(file), *vector_files(file)} - set(found))
    note_opened(*found)
    return found


def _raster_files(path: Path) -> list[Path]:
    """GDAL lists a mosaic's own sources, but not what those are made of in turn."""
    try:
        with opened_dataset(path, _DRIVERS) as dataset:
            return [file.absolute() for file in map(Path, dataset.files) if file.is_file()]
    except InputError:
        return []  # It is not a raster, or its own reader will say what is wrong with it.
