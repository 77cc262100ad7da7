"""Vector layers as a GeoPackage that opens styled and described."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pyogrio
from geopandas import GeoDataFrame
from pyogrio.errors import DataLayerError, DataSourceError

from hkgis.export.legend import Legend, geometry_type
from hkgis.export.qgis.vector_styles import qml
from hkgis.geofiles.offline import plainly_named

_OWNER = "hkgis"
_GEOMETRY = "geom"
_SCHEMA_EXTENSION = "http://www.geopackage.org/spec121/#extension_schema"

# QGIS's table of styles, and the two tables of the standard's schema extension.
_TABLES = f"""
CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256),
    f_table_schema TEXT(256), f_table_name TEXT(256), f_geometry_column TEXT(256),
    styleName TEXT(30), styleQML TEXT, styleSLD TEXT, useAsDefault BOOLEAN, description TEXT,
    owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now')));
INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier, srs_id)
    VALUES ('layer_styles', 'attributes', 'layer_styles', 0);
CREATE TABLE IF NOT EXISTS gpkg_data_columns (
    table_name TEXT NOT NULL, column_name TEXT NOT NULL, name TEXT, title TEXT, description TEXT,
    mime_type TEXT, constraint_name TEXT,
    CONSTRAINT pk_gdc PRIMARY KEY (table_name, column_name),
    CONSTRAINT gdc_tn UNIQUE (table_name, name));
CREATE TABLE IF NOT EXISTS gpkg_data_column_constraints (
    constraint_name TEXT NOT NULL, constraint_type TEXT NOT NULL, value TEXT, min NUMERIC,
    min_is_inclusive BOOLEAN, max NUMERIC, max_is_inclusive BOOLEAN, description TEXT,
    CONSTRAINT gdcc_ntv UNIQUE (constraint_name, constraint_type, value));
DELETE FROM gpkg_extensions
    WHERE table_name IN ('gpkg_data_columns', 'gpkg_data_column_constraints');
INSERT INTO gpkg_extensions VALUES
    ('gpkg_data_columns', NULL, 'gpkg_schema', '{_SCHEMA_EXTENSION}', 'read-write'),
    ('gpkg_data_column_constraints', NULL, 'gpkg_schema', '{_SCHEMA_EXTENSION}', 'read-write');
"""


def write_layers(
    layers: dict[str, GeoDataFrame], path: Path, *, currency: str, screening: bool = False
) -> None:
    """Add `layers` to the GeoPackage at `path`, which is made if need be.

    Each gets a description, field aliases and a QGIS style. The file's other layers and styles
    are kept, and a style that a user has made the default stays so. A failed write raises OSError.
    """
    if not layers:
        return
    try:
        _write_layers(layers, path, Legend(currency, screening))
    except (DataSourceError, DataLayerError, sqlite3.DatabaseError) as error:
        # GDAL reports a full disk by quoting whichever statement failed, which may fill pages.
        cause = str(error).rpartition("failed: ")[2][:120]
        raise _unwritten(path, cause) from error


def _unwritten(path: Path, cause: str) -> OSError:
    return OSError(
        f"{path.name} could not be finished ({cause}). Most likely the disk is full, or your "
        "quota is used up"
    )


def _write_layers(layers: dict[str, GeoDataFrame], path: Path, legend: Legend) -> None:
    with plainly_named(path) as plain:
        for name, frame in layers.items():
            _write_features(name, frame, plain, legend)
    with closing(sqlite3.connect(path)) as database:
        database.executescript(f"BEGIN; {_TABLES}")
        for name, frame in layers.items():
            if not _is_whole(database, name, frame):
                raise _unwritten(path, f"its layer {name} is incomplete")
            _describe_fields(database, name, frame, legend)
            _add_style(database, name, qml(name, frame, legend))
        database.commit()


def _write_features(name: str, frame: GeoDataFrame, path: Path, legend: Legend) -> None:
    kind = geometry_type(name, frame)
    pyogrio.write_dataframe(
        frame,
        path,
        layer=name,
        driver="GPKG",
        geometry_type=kind,
        promote_to_multi=kind.startswith("Multi"),
        dataset_options={"VERSION": "1.3"},  # The GDAL of older QGIS warns at 1.4.
        layer_options={"DESCRIPTION": legend.layer(name).description, "GEOMETRY_NAME": _GEOMETRY},
    )


def _is_whole(database: sqlite3.Connection, name: str, frame: GeoDataFrame) -> bool:
    """GDAL commits the rows and builds the index on closing, and reports no error then."""
    placed = int((frame.geometry.notna() & ~frame.is_empty).sum())
    escaped = name.replace('"', '""')
    counts = {escaped: len(frame), f"rtree_{escaped}_{_GEOMETRY}": placed}
    try:
        return all(
            database.execute(f'SELECT count(*) FROM "{table}"').fetchone() == (count,)
            for table, count in counts.items()
        )
    except sqlite3.DatabaseError:
        return False


def _describe_fields(
    database: sqlite3.Connection, name: str, frame: GeoDataFrame, legend: Legend
) -> None:
    for column in frame.columns.drop(frame.active_geometry_name):
        caption = legend.field(name, column)
        database.execute(
            "INSERT OR IGNORE INTO gpkg_data_columns (table_name, column_name, name, description) "
            "VALUES (?, ?, ?, ?)",
            [name, column, caption.label, caption.description],
        )


def _add_style(database: sqlite3.Connection, name: str, style: str) -> None:
    database.execute(
        "DELETE FROM layer_styles WHERE f_table_name = ? AND owner = ?", [name, _OWNER]
    )
    users_default = database.execute(
        "SELECT 1 FROM layer_styles WHERE f_table_name = ? AND useAsDefault", [name]
    ).fetchone()
    database.execute(
        "INSERT INTO layer_styles (f_table_catalog, f_table_schema, f_table_name, "
        "f_geometry_column, styleName, styleQML, styleSLD, useAsDefault, description, owner) "
        "VALUES ('', '', ?, ?, ?, ?, '', ?, 'Written anew by each run.', ?)",
        [name, _GEOMETRY, _OWNER, style, users_default is None, _OWNER],
    )
