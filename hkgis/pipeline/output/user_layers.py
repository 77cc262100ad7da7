"""What a user has done to an earlier GeoPackage: added to it, or left it open."""

import sqlite3
from collections.abc import Collection
from contextlib import closing
from pathlib import Path

# The GeoPackage's own tables that have rows about a layer.
_REGISTERS = (
    *("gpkg_data_columns", "gpkg_metadata_reference", "gpkg_extensions", "gpkg_ogr_contents"),
    *("gpkg_geometry_columns", "gpkg_contents"),
)
_BOOKKEEPING = ("gpkg_", "rtree_", "sqlite_", "layer_styles")


def is_locked(path: Path) -> bool:
    """Whether a program is editing the file, or has a log of it that a swap would orphan."""
    try:
        with closing(connect(path)) as database:
            # Leaving WAL mode merges the log into the file, and needs every other connection
            # closed.
            if database.execute("PRAGMA journal_mode = DELETE").fetchone()[0] != "delete":
                return True
            database.execute("BEGIN EXCLUSIVE")
            database.execute("ROLLBACK")
    except sqlite3.DatabaseError as error:
        return error.sqlite_errorname.startswith(("SQLITE_BUSY", "SQLITE_LOCKED"))
    return False


def carry_over(
    old: Path, new: Path, ours: Collection[str], coming: Collection[str]
) -> list[str] | None:
    """Starts `new` with what the user added to `old`, whose own layers were `ours`.

    Returns the user's layers that are not copied because their name is in `coming`. None if `old`
    is damaged.
    """
    try:
        with closing(connect(old)) as source:
            tables = tables_in(source)
            theirs = {name for name in tables - set(ours) if not name.startswith(_BOOKKEEPING)}
            displaced = {name for name in theirs if name.lower() in coming}
            if theirs - displaced or _has_own_styles(source, tables):
                with closing(sqlite3.connect(new, isolation_level=None)) as copy:
                    source.backup(copy)
                    _drop(copy, tables & set(ours) | displaced, tables)
    except sqlite3.DatabaseError:
        new.unlink(missing_ok=True)
        return None
    return sorted(displaced)


def quoted(table: str) -> str:
    return '"' + table.replace('"', '""') + '"'


def connect(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(path, timeout=2, isolation_level=None)


def tables_in(database: sqlite3.Connection) -> set[str]:
    rows = database.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
    return {name for (name,) in rows}


def _has_own_styles(database: sqlite3.Connection, tables: set[str]) -> bool:
    query = "SELECT 1 FROM layer_styles WHERE owner IS NOT 'hkgis'"
    return "layer_styles" in tables and database.execute(query).fetchone() is not None


def _drop(database: sqlite3.Connection, layers: set[str], tables: set[str]) -> None:
    for layer in layers:
        query = "SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?"
        indexes = [f"rtree_{layer}_{name}" for (name,) in database.execute(query, [layer])]
        for table in (layer, *indexes):
            database.execute(f"DROP TABLE IF EXISTS {quoted(table)}")
        for register in _REGISTERS:
            if register in tables:
                database.execute(f"DELETE FROM {register} WHERE table_name = ?", [layer])
    if "layer_styles" in tables:
        database.execute("DELETE FROM layer_styles WHERE owner = 'hkgis'")
    database.execute("VACUUM")
