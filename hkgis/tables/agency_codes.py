"""Agencies' codes for what a value is, with the unit that each implies. The preferred is first."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hkgis.tables.cells import fold, words_of
from hkgis.tables.headers import split_header
from hkgis.tables.quantities import QUANTITIES

_Codes = dict[str, tuple[str, str]]

# 00061 and 30209 are instant discharges, and 72137 has the tide filtered out. 00065 is gauge
# height, and the four after 30207 are levels of streams and reservoirs above a datum.
_USGS: _Codes = {
    "00060": ("discharge", "cfs"),
    "30208": ("discharge", "m3/s"),
    "00061": ("discharge", "cfs"),
    "30209": ("discharge", "m3/s"),
    "72137": ("discharge", "cfs"),
    "00065": ("level", "ft"),
    "30207": ("level", "m"),
    **dict.fromkeys(("63160", "62615", "62614", "00062"), ("level", "ft")),
    **dict.fromkeys(("72255", "72254"), ("speed", "ft/s")),
    "72294": ("speed", "mph"),
}
_USGS_MEAN_OR_INSTANT = ("00003", "00000", "00011")
_CANADA: _Codes = {
    **dict.fromkeys(("1", "47", "6"), ("discharge", "m3/s")),
    **dict.fromkeys(("2", "46", "3"), ("level", "m")),
}
# Instant values, and daily and monthly means. Its other series are extremes.
_HUBEAU: _Codes = {
    **dict.fromkeys(("q", "qmj", "qmnj", "qmm"), ("discharge", "l/s")),
    "h": ("level", "mm"),
}

# By the header of the column that holds them, in plain words without spaces.
_UNDER: dict[str, _Codes] = {
    **dict.fromkeys(("parametercode", "parametercd", "parmcd"), _USGS),
    **dict.fromkeys(("param", "parameterparametre"), _CANADA),
    **dict.fromkeys(("grandeurhydro", "grandeurhydroelab"), _HUBEAU),
}
_LAYOUTS = {
    "parameter/parametre": _CANADA,
    **dict.fromkeys(("resultat_obs", "resultat_obs_elab"), _HUBEAU),
    **dict.fromkeys(("agency_cd", "monitoring_location_id", "flow_cd", "flow_inst_cd"), _USGS),
}
_IN_HEADER = re.compile(rf"(?<![\d.])(?:{'|'.join(_USGS)})(?!\d)")
_FLAGS = re.compile(r"\b(?:cd|code|qual\w*|flags?|status|approv\w*)\b")
_OTHER_STATISTIC = re.compile(r"\b(?:max\w*|min\w*|median|sum|total|high|low)\b")


class Code(NamedTuple):
    """What a code stands for. Of two codes for one quantity, the lower `rank` is preferred."""

    quantity: str
    unit: str
    rank: int
    is_mean_or_instant: bool = True


def code_in_header(header: str) -> Code | None:
    """As in 00060_Mean and X_00060_00003, but not in their column of flags, 00060_Mean_cd."""
    found = [*_IN_HEADER.finditer(header)]  # the number of the series comes first
    if not found or _FLAGS.search(rest := words_of(header[found[-1].end() :])):
        return None
    unit = split_header(header)[1]
    if unit and not QUANTITIES[_USGS[found[-1][0]][0]].takes(unit):
        return None  # The number is a station's.
    is_other = _OTHER_STATISTIC.search(rest) or any(
        is_other_statistic(word) for word in rest.split() if len(word) == 5
    )
    return _code(_USGS, found[-1][0])._replace(is_mean_or_instant=not is_other)


def coded_as(headers: Sequence[str], quantity: str) -> list[str]:
    """The headers with the preferred code for the mean or instant values of a quantity."""
    ranks = {
        header: code.rank
        for header in headers
        if (code := code_in_header(header))
        and code.quantity == quantity
        and code.is_mean_or_instant
    }
    return [header for header, rank in ranks.items() if rank == min(ranks.values())]


def holds_codes(header: str) -> bool:
    return _key(header) in _UNDER


def code_in_cell(header: str, cell: str) -> Code | None:
    """In a column of parameters. A spreadsheet drops a code's leading zeros."""
    codes = _UNDER.get(_key(header), _USGS if len(cell) == 5 else {})
    plain = words_of(cell).lstrip("0")
    return next((_code(codes, code) for code in codes if code.lstrip("0") == plain), None)


def is_other_statistic(code: str) -> bool:
    """Whether it is USGS's code for a maximum, a minimum or the like."""
    return code.isdecimal() and code.zfill(5) not in _USGS_MEAN_OR_INSTANT


def unit_of_layout(headers: Sequence[str], quantity: str) -> str | None:
    """The unit that an agency always uses, where a header of its own shows whose file it is."""
    codes = next(filter(None, (_LAYOUTS.get(fold(header)) for header in headers)), {})
    return next((unit for own, unit in codes.values() if own == quantity), None)


def _code(codes: _Codes, code: str) -> Code:
    return Code(*codes[code], list(codes).index(code))


def _key(header: str) -> str:
    return words_of(header).replace(" ", "")
