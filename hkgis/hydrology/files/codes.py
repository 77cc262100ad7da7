"""Agencies' codes for what a value is, with the unit that each implies. The preferred is first."""

from collections.abc import Sequence

from hkgis.tables import fold

Codes = dict[str, tuple[str, str]]

# 72137 is discharge with the tide filtered out. 00065 is gauge height, and the last four are
# levels of streams and reservoirs above a datum.
USGS_PARAMETERS: Codes = {
    "00060": ("discharge", "cfs"),
    "30208": ("discharge", "m3/s"),
    "72137": ("discharge", "cfs"),
    "00065": ("level", "ft"),
    "30207": ("level", "m"),
    **dict.fromkeys(("63160", "62615", "62614", "00062"), ("level", "ft")),
}
USGS_MEAN_OR_INSTANT = ("00003", "00000", "00011", "")  # statistic codes
_CANADA: Codes = {
    **dict.fromkeys(("1", "47", "6"), ("discharge", "m3/s")),
    **dict.fromkeys(("2", "46", "3"), ("level", "m")),
}
# Instant values, and daily and monthly means. Its other series are extremes.
_HUBEAU: Codes = {
    **dict.fromkeys(("q", "qmj", "qmnj", "qmm"), ("discharge", "l/s")),
    "h": ("level", "mm"),
}

# By the header of the column that holds them, in plain words without spaces.
CODES_UNDER: dict[str, Codes] = {
    **dict.fromkeys(("parametercode", "parametercd", "parmcd"), USGS_PARAMETERS),
    **dict.fromkeys(("param", "parameterparametre"), _CANADA),
    **dict.fromkeys(("grandeurhydro", "grandeurhydroelab"), _HUBEAU),
}
_LAYOUTS = {
    "parameter/parametre": _CANADA,
    **dict.fromkeys(("resultat_obs", "resultat_obs_elab"), _HUBEAU),
    **dict.fromkeys(("agency_cd", "monitoring_location_id"), USGS_PARAMETERS),
}


def unit_of_layout(headers: Sequence[str], role: str) -> str | None:
    """The unit that an agency always uses, where a header of its own shows whose file it is."""
    codes = next(filter(None, (_LAYOUTS.get(fold(header)) for header in headers)), {})
    return next((unit for quantity, unit in codes.values() if quantity == role), None)
