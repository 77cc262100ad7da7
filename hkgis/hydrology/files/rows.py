"""Which rows of a gauge's table hold the wanted station and quantity."""

import re
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hkgis.hydrology.files.columns import PLAIN_VALUES
from hkgis.hydrology.files.series import Request
from hkgis.hydrology.files.stations import CODE_OF, NAME_OF, as_first_spelled, headed, of_station
from hkgis.notices import Notice
from hkgis.tables import (
    QUANTITIES,
    Table,
    code_in_cell,
    holds_codes,
    is_other_statistic,
    kind_of,
    quantity_of,
    units_among,
    words_of,
)
from hkgis.tables.headers import ROLES, matching
from hkgis.tables.stated import unit_headers, unit_in_cell

# Headers in plain words without spaces.
_QUANTITY = re.compile(
    f"(?:{CODE_OF}|{NAME_OF})?(?:param|paramet(?:er|re|ro)|variable|variavel|grandeur|grandeza|quantity"
    f"|(?:mess|kenn)grosse|characteristic|observedproperty|sensortype|measure)"
    f"(?:type)?(?:{CODE_OF}|{NAME_OF})?(?:eng?)?"
)
# Columns that tell series of one quantity apart.
_SERIES = re.compile(
    f"(?:statistics?|stat|(?:time)?series|ts)(?:{CODE_OF}|{NAME_OF})?|zeitreihe|etiqueta|descripcionserie"
)
_EXTREME = re.compile(r"\b(?:max|min|mx|mn|\w*(?:max|min)im\w+|peak)\b(?<!\d min)")
_LETTERS = {"q": "discharge", "h": "level", "w": "level"}
_PAGE_SIZES = (1_000, 10_000, 20_000, 50_000)


class Chosen(NamedTuple):
    """One series. `is_stated` if its rows say what they hold; `unit` if a code implies one."""

    table: Table
    station: str
    is_stated: bool = False
    unit: str | None = None


class _Meaning(NamedTuple):
    quantity: str | None
    unit: str | None = None
    rank: int = 0


def chosen_series(table: Table, request: Request) -> Chosen:
    """In a table that may have rows for several stations, quantities and statistics."""
    of_quantities = headed(table, _QUANTITY)
    naming = [c for c in table.columns if holds_codes(c) or c in of_quantities]
    labels = naming + headed(table, _SERIES)
    plain = matching(table.columns, PLAIN_VALUES)
    units = (
        [c for c in unit_headers(table.columns, plain[0]) if _is_text(table, c)] if plain else []
    )
    columns = labels + units[:1]
    if not columns:
        return Chosen(*of_station(table, request))
    table = _with_page_warning(table) if naming else table
    keys = list(zip(*(as_first_spelled(table, column) for column in columns), strict=True))
    meanings = {key: _meaning(labels, key) for key in dict.fromkeys(keys)}
    wanted = {key for key, meaning in meanings.items() if meaning.quantity == request.role}
    is_stated = bool(wanted)
    is_headed = request.columns.get(request.role) or matching(table.columns, ROLES[request.role])
    if not wanted and (not naming or is_headed or request.units):
        wanted = {key for key, meaning in meanings.items() if meaning.quantity is None}
    if not wanted:
        held = " and ".join(f'"{" ".join(filter(None, key))[:60]}"' for key in list(meanings)[:4])
        raise request.lacking(f"no mean or instant values of it, only {held}")
    key_of_line = dict(zip(table.lines.tolist(), keys, strict=True))
    table = table.only(np.array([key in wanted for key in keys]))
    # Beside a parameter, an id that repeats is the station's.
    has_id = naming and any(len(set(table.text(c))) < len(table) for c in headed(table, "id"))
    table, station = of_station(table, request, ["id"] if has_id else [])
    keys = [key_of_line[line] for line in table.lines.tolist()]
    # A series may change its unit partway through.
    counts = Counter(key[: len(labels)] for key in keys)
    series = {key[: len(labels)]: meanings[key] for key in dict.fromkeys(keys)}
    best = min(series, key=lambda key: (series[key].rank, -counts[key]))
    if sum(meaning.rank == series[best].rank for meaning in series.values()) > 1:
        message = f"{request.path} has several series of {request.role}. The longest is used."
        table = replace(table, warnings=(*table.warnings, Notice("several_series", message)))
    table = table.only(np.array([key[: len(labels)] == best for key in keys]))
    return Chosen(table, station, is_stated, series[best].unit)


def _meaning(headers: list[str], cells: tuple[str, ...]) -> _Meaning:
    """What a row holds, from its cells under `headers` and, after those, any of its unit."""
    found = []
    for header, cell in zip(headers, cells, strict=False):
        words = words_of(cell)
        is_statistic = words_of(header).startswith("stat")
        if _EXTREME.search(words) or (is_statistic and is_other_statistic(cell)):
            return _Meaning("other")
        if code := code_in_cell(header, cell):
            found.append(_Meaning(code.quantity, code.unit, code.rank))
        elif quantity := quantity_of(words) or _LETTERS.get(words.partition(" ")[0]):
            fitting = QUANTITIES["discharge" if quantity == "discharge" else "level"].units
            units = [unit for unit, _, _ in units_among(words)]
            unit = next(iter([unit for unit in units if unit in fitting] or units), None)
            found.append(_Meaning("level" if quantity == "elevation" else quantity, unit))
        elif holds_codes(header) and words:
            return _Meaning("other")
    if found or len(cells) == len(headers) or kind_of(cells[-1]) == "blank":
        return found[0] if found else _Meaning(None)
    stated = unit_in_cell(cells[-1])
    if stated in QUANTITIES["discharge"].units:
        return _Meaning("discharge")
    return _Meaning("level" if QUANTITIES["level"].takes(stated) else None)


def _with_page_warning(table: Table) -> Table:
    """A service's CSV has no link to its next page, but a full page has a round number of rows."""
    if len(table) not in _PAGE_SIZES or table.delimiter is None:
        return table
    message = (
        f"{table.source} has exactly {len(table):,} rows, as one page of a longer reply would. "
        "Check that it covers the period that was asked for."
    )
    return replace(table, warnings=(*table.warnings, Notice("one_page", message)))


def _is_text(table: Table, column: str) -> bool:
    return table.kind(column) == "text"
