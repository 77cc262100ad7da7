"""Which rows of a gauge's table are the wanted station's. Two stations are never merged."""

import re
from collections.abc import Collection
from itertools import groupby

import numpy as np

from hkgis.errors import InputError
from hkgis.hydrology.files.columns import PLAIN_VALUES
from hkgis.hydrology.files.series import Request, plain_numbers
from hkgis.tables import Table, code_in_header, quantity_of, words_of
from hkgis.tables.headers import ROLES, matching, split_header

# Headers in plain words without spaces. The earlier pattern names the record.
CODE_OF = "(?:id|no|nr|num|number|numero|nummer|code|cod|codigo|ref|reference|cd)(?:de|da|dela)?"
NAME_OF = "(?:name|nome|nombre|nom|libelle|label)(?:de|da|dela)?"
_PLACES = (
    "(?:stations?|estacao|estacion|messstellen?|monitoringlocation|posto|stn|stacj[ai]|stasjon"
    "|stazione)",
    "(?:site|gau?ge|pegel|location)",
    "(?:reservoir|reservatorio|embalse|dam|barragem?|presa|usina|river|rio|riviere)",
)
_STATIONS = [
    f"{word}{place}|{place}{word}"
    for places in (_PLACES[:2], _PLACES[2:])
    for word in (CODE_OF, "", NAME_OF)
    for place in places
]
# What else may label a station's rows, and change from one period to the next.
_OTHER_LABELS = re.compile(
    r"\b(?:[qc]ual\w*|calidad|flags?|status|statut|estado|symbol\w*|grade|approv\w*|consist\w*|cd"
    r"|correction|remarks?|comments?|notes?|obs\w*|method\w*|metodo|source|fonte|fuente|type|tipo"
    r"|rating|curv[ae]|version|sensor|logger|serial|instrument|file|year|ano|wy|gates?|state|mode|season"
    r"|period\w*|campaign|campa[ng]\w+|zero|datum)\b"
)
_NAMES_A_PLACE = re.compile(
    rf"(?:\w+ )?(?:{_PLACES[0]}|site|location)|{NAME_OF}|place|point|punto|ponto|lugar|local"
)
_A_CODE = re.compile(r"(?!(?:18|19|20)\d\d(?:$|\D))[A-Za-z_-]*\d[\w.-]{3,}")  # but not a year
_TIME_PARTS = ("year", "month", "day", "clock", "minute", "exceedance")


def of_station(
    table: Table, request: Request, also: Collection[str] = (), infer: bool = True
) -> tuple[Table, str]:
    """The wanted station's rows, and its code. Columns headed as in `also` name stations too.

    With `infer`, so does a column under any other header, if its cells behave as stations do.
    """
    columns = [c for pattern in (*_STATIONS, *also) for c in headed(table, pattern)]
    # Numbers under a bare "river" or "reservoir" may be its flow or its level.
    values = [c for c in headed(table, _PLACES[2]) if table.kind(c) == "number"]
    columns = [c for c in columns if c not in values and _holds_labels(table, c)]
    if infer and all(len(set(_written(table, column)) - {""}) == 1 for column in columns):
        columns = _inferred(table, request) + columns
    asked = [c for c in columns if request.station and any(map(request.wants, set(table.text(c))))]
    if not asked and any(map(request.wants_column, table.columns)):
        return table, ""
    station = ""
    # One name may stand for two stations, which their codes then tell apart.
    for column in dict.fromkeys([*asked[:1], *columns[:1]]):
        codes = _codes(table, column)
        if station and len(set(codes)) == 1:
            break
        station = request.pick_station(codes, column)
        table = table.only(np.array([code == station for code in codes]))
    return table, station


def _codes(table: Table, column: str) -> list[str]:
    """A spreadsheet may name each station in its first row only."""
    cells = as_first_spelled(table, column)
    codes = {cell: _without_zero(cell).removeprefix("USGS-") for cell in set(cells)}
    last = next(filter(None, cells))
    return [codes[last := cell or last] for cell in cells]


def _without_zero(cell: str) -> str:
    """A column of whole numbers with a gap in it may be saved as 7001.0."""
    return cell[:-2] if re.fullmatch(r"\d+\.0", cell) else cell


def _written(table: Table, column: str) -> list[str]:
    return str(table.cells[column]).split("\n")


def _holds_labels(table: Table, column: str) -> bool:
    """A header "gauge" may also mean the readings, but a station's code can look like 12.209."""
    cells = set(map(_without_zero, set(_written(table, column)))) - {""}
    has_decimals = any(re.fullmatch(r"-?\d*[.,]\d+(?:e0)?", cell) for cell in cells)
    if {cell.lower() for cell in cells} <= {"open", "closed"}:  # a dam's gates
        return False
    return not has_decimals or column in headed(table, _STATIONS[0])


def _inferred(table: Table, request: Request) -> list[str]:
    """The columns that tell apart rows of one time, or whose labels each head a block of rows."""
    when = [c for role in _TIME_PARTS for c in matching(table.columns, ROLES[role])]
    when += [c for c in table.columns if table.kind(c) == "date"]
    rest = [c for c in table.columns if c not in when and table.kind(c) != "blank"]
    numeric = [c for c in rest if table.kind(c) == "number"]
    found = []
    for column in rest:
        if numeric == [column] or not _may_label(table, column, request):
            continue
        codes = _codes(table, column)
        distinct = set(codes)
        is_asked = any(map(request.wants, distinct))
        if 2 * len(distinct) > len(codes) or not (is_asked or len(distinct) > 1):
            continue
        in_blocks = sum(1 for _ in groupby(codes)) == len(distinct)
        are_codes = is_asked or all(map(_A_CODE.fullmatch, distinct))
        if _NAMES_A_PLACE.fullmatch(words_of(column)) or (
            in_blocks and (are_codes or _jumps_between(table, codes, request))
        ):
            found.append(column)
        elif when and (is_asked or len(distinct) <= len(codes) / 4):
            moments = list(zip(*(_written(table, part) for part in when), strict=True))
            are_shared = len(set(moments)) < 0.8 * len(codes)
            if are_shared and len(set(zip(codes, moments, strict=True))) > 0.95 * len(codes):
                found.append(column)
    return found


def _jumps_between(table: Table, codes: list[str], request: Request) -> bool:
    """Whether the values change far more from one block to the next than they do within any."""
    columns = matching(table.columns, (*ROLES[request.role], *PLAIN_VALUES))
    try:
        values = plain_numbers(table, columns[0])
    except (IndexError, InputError):  # Any fault in them is reported when they are read.
        return False
    known = np.isfinite(values)
    changes, labels = np.abs(np.diff(values[known])), np.array(codes)[known]
    across = labels[1:] != labels[:-1]
    if not across.any() or np.sum(~across) < 20:
        return False
    return bool(np.median(changes[across]) > 3 * np.percentile(changes[~across], 95) > 0)


def _may_label(table: Table, column: str, request: Request) -> bool:
    stem, unit = split_header(column)
    is_measured = unit or quantity_of(stem) or code_in_header(column)
    named = [table.column(role, name=name) for role, name in request.columns.items()]
    return not (
        is_measured
        or matching([column], (*ROLES["discharge"], *ROLES["level"], *PLAIN_VALUES))
        or _OTHER_LABELS.search(stem)
        or column in named
        or request.wants_column(column)
    ) and _holds_labels(table, column)


def as_first_spelled(table: Table, column: str) -> list[str]:
    """The cells, with one spelling for those that differ only in case, accents or spaces."""
    cells, first = table.text(column), dict[str, str]()
    same = {cell: first.setdefault(words_of(cell.lower()), cell) for cell in dict.fromkeys(cells)}
    return [same[cell] for cell in cells]


def headed(table: Table, pattern: str | re.Pattern[str]) -> list[str]:
    """The columns whose header, in plain words without spaces, fits the pattern."""
    return [c for c in table.columns if re.fullmatch(pattern, words_of(c).replace(" ", ""))]
