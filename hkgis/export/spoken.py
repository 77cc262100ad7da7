"""What several pages say of a run. The brief and the printed map say it in their language."""

from collections.abc import Iterable, Mapping
from typing import Any

from geopandas import GeoDataFrame

from hkgis.digits import rounded
from hkgis.economics import sentence
from hkgis.export.figures.wording import exists, number
from hkgis.language import Language, marked
from hkgis.results import DECISION_WORDS, Results, has_loads

# Why no turbine has a site. The notices with these codes say more, for the study's author.
_NO_SITE = {
    "no_site_dam": marked(
        "At best, the dam upstream loses {share:.2f} kWh for each kWh that a turbine makes. In a "
        "river like this, a plant would begin to gain about {km} km below the dam."
    ),
    "no_site_rapids": marked(
        "The only water that is deep and fast enough is in rapids, where the computed speeds "
        "cannot be trusted."
    ),
    "no_site_open_end": marked(
        "The only water that is deep and fast enough lies at an end of the study, where the "
        "computed speeds cannot be trusted."
    ),
    "no_site_excluded": marked(
        "All the water that is deep and fast enough lies where turbines are not allowed."
    ),
    "no_site_bank": marked(
        "The water that is deep and fast enough is too near the bank or too far from it."
    ),
    "no_site_blockage": marked("Even one turbine would block too much of the river."),
    "no_site_head": marked(
        "Even one turbine would take more power than this part of the river can give."
    ),
    "no_site_never_turns": marked(
        "No turbine would ever turn. Where one fits, the current reaches {fastest:.2f} m/s, and "
        "the turbines work from {cut_in} to {cut_out} m/s."
    ),
    "no_site_too_shallow": marked(
        "The river is too shallow. The smallest turbine needs {needed:.2f} m, and at low water "
        "the deepest point has {deepest:.2f} m."
    ),
}
_STOPPED = {
    "depth": marked("This run stopped after the depth map."),
    "mesh": marked("This run stopped before it computed the flow."),
    "flow": marked("This run stopped after the flow."),
}


def language_of(results: Results) -> Language:
    return Language(results.summary.get("settings", {}).get("language", "en"))


def digits_of(results: Results) -> int:
    """How many significant digits its energies and costs deserve."""
    return 2 if results.summary.get("screening") else 3


def tariff_of(results: Results) -> float | None:
    tariff: float | None = results.summary["settings"]["economics"]["tariff"]
    return tariff


def ranked_villages(results: Results) -> GeoDataFrame | None:
    villages = results.layers.get("villages")
    return villages if has_loads(villages) else None


def numbers_in(
    language: Language, values: Iterable[Any], digits: int = 2, size: float = 1
) -> list[str]:
    """The cells of a table's column, in units of `size`."""
    known = (value / size if exists(value) else None for value in values)
    return [language.figure(number(value, digits)) for value in known]


def decision_in(language: Language, decision: str | None) -> str:
    return language.say(DECISION_WORDS.get(decision or "") or marked("No verdict"))


def statement_in(language: Language, statement: Mapping[str, Any]) -> str:
    """One of the summary's `verdict.statements`."""
    code, values = statement["code"], statement["values"]
    if code not in _NO_SITE:
        return sentence(code, values, language)
    short = {key: rounded(values[key], 2) for key in ("km", "cut_in", "cut_out") if key in values}
    return language.say(_NO_SITE[code], **{**values, **short})


def why_no_verdict(results: Results, language: Language) -> str:
    stopped = _STOPPED.get(results.summary.get("stage", ""))
    return language.say(stopped) if stopped else ""


def translation_note(language: Language) -> str:
    """With a sample, since 1.234 is a thousand times as much in one country as in the next."""
    if not language.is_translated:
        return ""
    return language.say(
        "This text is machine-translated from English. Numbers are written like this: {number}.",
        number="12,345.6",
    )
