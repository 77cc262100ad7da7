"""Which rows of a gauge's table hold the wanted station and quantity."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hkgis.hydrology.files.codes import CODES_UNDER, USGS_MEAN_OR_INSTANT, USGS_PARAMETERS
from hkgis.hydrology.files.columns import PLAIN_VALUES
from hkgis.hydrology.files.series import Request
from hkgis.notices import Notice
from hkgis.tables import Table, kind_of, quantity_of, units_among, words_of
from hkgis.tables.headers import ROLES, SI_PER, matching
from hkgis.tables.stated import si_per, unit_headers, unit_in_cell

# Headers in plain words without spaces. Of stations, the earlier pattern names the record.
_OF = "(?:id|no|nr|num|number|numero|nummer|code|cod|codigo|ref|reference|cd)(?:de|da|dela)?"
_NAME = "(?:name|nome|nombre|nom|libelle|label)(?:de|da|dela)?"
_STATIONS = [
    f"{word}{place}|{place}{word}"
    for word in (_OF, "", _NAME)
    for place in (
        "(?:stations?|estacao|estacion|messstellen?|monitoringlocation|posto|stn)",
        "(?:site|gau?ge|pegel|location)",
    )
]
_QUANTITY = re.compile(
    f"(?:{_OF}|{_NAME})?(?:param|paramet(?:er|re|ro)|variable|variavel|grandeur|grandeza|quantity"
    f"|(?:mess|kenn)grosse|characteristic|observedproperty|sensortype|measure)"
    f"(?:type)?(?:{_OF}|{_NAME})?"
)
# Columns that tell series of one quantity apart.
_SERIES = re.compile(
    f"(?:statistics?|stat|(?:time)?series|ts)(?:{_OF}|{_NAME})?|zeitreihe|etiqueta|descripcionserie"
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


def of_station(table: Table, request: Request, also: Collection[str] = ()) -> tuple[Table, str]:
    """The wanted station's rows, and its code. Columns headed as in `also` name stations too."""
    columns = [c for pattern in (*_STATIONS, *also) for c in _headed(table, pattern)]
    # "Gauge" may as well head the readings.
    columns = [
        c for c in columns if not any(re.fullmatch(r"-?\d*[.,]\d+", x) for x in table.text(c))
    ]
    if not columns:
        return table, ""
    asked = [column for column in columns if any(map(request.wants, set(table.text(column))))]
    codes = _as_first_spelled(table, (asked or columns)[0])
    codes = [code.removeprefix("USGS-") for code in codes]
    station = request.pick_station([code for code in codes if code] or [""])
    return table.only(np.array([code in (station, "") for code in codes])), station


def chosen_series(table: Table, request: Request) -> Chosen:
    """In a table that may have rows for several stations, quantities and statistics."""
    naming = [c for c in table.columns if _key(c) in CODES_UNDER or _QUANTITY.fullmatch(_key(c))]
    labels = naming + _headed(table, _SERIES)
    plain = matching(table.columns, PLAIN_VALUES)
    units = (
        [c for c in unit_headers(table.columns, plain[0]) if _is_text(table, c)] if plain else []
    )
    columns = labels + units[:1]
    if not columns:
        return Chosen(*of_station(table, request))
    table = _with_page_warning(table) if naming else table
    keys = list(zip(*(_as_first_spelled(table, column) for column in columns), strict=True))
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
    has_id = naming and any(len(set(table.text(c))) < len(table) for c in _headed(table, "id"))
    table, station = of_station(table, request, ["id"] if has_id else [])
    keys = [key_of_line[line] for line in table.lines.tolist()]
    # A series may change its unit on the way.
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
    for header, cell in zip(map(_key, headers), cells, strict=False):
        words = words_of(cell)
        codes = CODES_UNDER.get(header, USGS_PARAMETERS if len(cell) == 5 else {})
        code = next((code for code in codes if code.lstrip("0") == words.lstrip("0")), None)
        is_statistic = header.startswith("stat") and cell.isdecimal()
        if _EXTREME.search(words) or (is_statistic and cell.zfill(5) not in USGS_MEAN_OR_INSTANT):
            return _Meaning("other")
        if code:
            found.append(_Meaning(*codes[code], list(codes).index(code)))
        elif quantity := quantity_of(words) or _LETTERS.get(words.partition(" ")[0]):
            factors = SI_PER["discharge" if quantity == "discharge" else "length"]
            units = [unit for unit, _, _ in units_among(words)]
            unit = next(iter([unit for unit in units if unit in factors] or units), None)
            found.append(_Meaning("level" if quantity == "elevation" else quantity, unit))
        elif header in CODES_UNDER and words:
            return _Meaning("other")
    if found or len(cells) == len(headers) or kind_of(cells[-1]) == "blank":
        return found[0] if found else _Meaning(None)
    stated = unit_in_cell(cells[-1])
    if stated in SI_PER["discharge"]:
        return _Meaning("discharge")
    return _Meaning("level" if si_per(stated, "length") else None)


def _with_page_warning(table: Table) -> Table:
    """A service's CSV has no link to its next page, but a full page has a round number of rows."""
    if len(table) not in _PAGE_SIZES or table.delimiter is None:
        return table
    message = (
        f"{table.source} has exactly {len(table):,} rows, as one page of a longer reply would. "
        "Check that it covers the period that was asked for."
    )
    return replace(table, warnings=(*table.warnings, Notice("one_page", message)))


def _as_first_spelled(table: Table, column: str) -> list[str]:
    """The cells, with one spelling for those that differ only in case, accents or spaces."""
    cells, first = table.text(column), dict[str, str]()
    same = {cell: first.setdefault(words_of(cell.lower()), cell) for cell in dict.fromkeys(cells)}
    return [same[cell] for cell in cells]


def _headed(table: Table, pattern: str | re.Pattern[str]) -> list[str]:
    return [column for column in table.columns if re.fullmatch(pattern, _key(column))]


def _is_text(table: Table, column: str) -> bool:
    return table.kind(column) == "text"


def _key(header: str) -> str:
    return words_of(header).replace(" ", "")
