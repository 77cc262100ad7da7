"""Which of hkgis's own layers a user has edited since the run that wrote them.

QGIS changes a GeoPackage's bytes just by opening it, so it is the rows that are compared.
"""

import hashlib
import sqlite3
from collections.abc import Collection, Mapping
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd

from hkgis.errors import InputError
from hkgis.export import sites_table
from hkgis.geofiles import read_features, with_layer
from hkgis.pipeline.output.user_layers import connect, quoted, tables_in

_MOST_ROWS = 5000  # The maps' squares would take too long to hash in every run.


def layer_hashes(path: Path, layers: Collection[str]) -> dict[str, str]:
    """A hash of the fields and rows of each layer that is small enough."""
    if not layers:
        return {}
    with closing(connect(path)) as database:
        return {name: sha for name in layers if (sha := _hash(database, name))}


def edited_layers(
    path: Path, layers: Collection[str], hashes: Mapping[str, str], sites_csv: Path | None
) -> list[str]:
    """The `layers` that exist, but have changed since they were written.

    Edits in the file's log count.

    Early releases kept no `hashes`. Their sites are compared with `sites_csv`, if that is intact.
    """

    def is_edited(name: str) -> bool:
        if name in hashes:
            return _hash(database, name) != hashes[name]
        if name == "sites" and sites_csv:
            return not _is_as_listed(path, sites_csv)
        return _changed_after_styles(database, name)

    try:
        with closing(connect(path)) as database:
            present = {name.lower() for name in tables_in(database)}
            return [name for name in layers if name in present and is_edited(name)]
    except sqlite3.DatabaseError:
        return []  # Nothing can be carried over from such a file either, so it is kept whole.


def _hash(database: sqlite3.Connection, layer: str) -> str | None:
    if database.execute(f"SELECT count(*) FROM {quoted(layer)}").fetchone()[0] > _MOST_ROWS:
        return None
    rows = database.execute(f"SELECT * FROM {quoted(layer)} ORDER BY 1")
    content = [column[0] for column in rows.description], rows.fetchall()
    return hashlib.sha256(ascii(content).encode()).hexdigest()


def _changed_after_styles(database: sqlite3.Connection, layer: str) -> bool:
    """GDAL dates each change to a layer, and a run writes its styles after all its layers."""
    query = """SELECT 1 FROM gpkg_contents WHERE table_name = ? AND last_change <=
        (SELECT min(update_time) FROM layer_styles WHERE owner = 'hkgis')"""
    is_styled = "layer_styles" in tables_in(database)
    return not (is_styled and database.execute(query, [layer]).fetchone())


def _is_as_listed(path: Path, sites_csv: Path) -> bool:
    listed = pd.read_csv(sites_csv, keep_default_na=False, na_values=[""])
    with closing(connect(path)) as database:
        if database.execute("SELECT count(*) FROM sites").fetchone()[0] != len(listed):
            return False
    if listed.empty:
        return True
    try:
        found = sites_table(read_features(with_layer(path, "sites"), "point"))
    except (InputError, AttributeError):  # It has lost its points, or its coordinate system.
        return False
    if len(found) != len(listed) or set(found) != set(listed):
        return False
    return all(_is_same(found[name], listed[name]) for name in listed)


def _is_same(found: pd.Series, listed: pd.Series) -> bool:
    try:
        one, other = (column.to_numpy(float, na_value=np.nan) for column in (found, listed))
    except ValueError:
        # In the table, text that looks like a formula has an apostrophe before it.
        texts = [[str(v).lstrip("'") for v in column.fillna("")] for column in (found, listed)]
        return texts[0] == texts[1]
    return np.allclose(one, other, rtol=1e-9, atol=0, equal_nan=True)  # It has ten digits.
