"""The brief's verdict: what it means, why, what may be wrong with it, and what to do next."""

from typing import Any

from hkgis.economics import sentence
from hkgis.economics.verdict import STEPS
from hkgis.export.figures.wording import fixed
from hkgis.export.report.concerns import concerns_of
from hkgis.export.spoken import statement_in, why_no_verdict
from hkgis.language import Language, marked
from hkgis.results import Results

_MEANINGS = {
    "promising": marked("The turbines are likely to pay."),
    "measure_first": marked("It is too early to say whether turbines will pay."),
    "not_viable": marked("On the data given, these turbines will not pay."),
}
_AMONG_THE_ASSUMPTIONS = ("unchecked_speed", "price", "cable")
_MOST_WARNINGS = 4


def meaning(results: Results, language: Language) -> str:
    if verdict := results.summary["verdict"]:
        return language.say(_MEANINGS[verdict["decision"]])
    return language.say("The study is not finished, so it says nothing yet of energy or cost.")


def why(results: Results, language: Language) -> list[str]:
    if not (verdict := results.summary["verdict"]):
        return [why_no_verdict(results, language)]
    reasons = [one for one in verdict["statements"] if one["code"] not in STEPS]
    is_open = any(one["code"] in ("may_win", "may_cost_far_more") for one in reasons)
    said = []
    for one in reasons:
        said.append(statement_in(language, one))
        if is_open and one["code"].startswith("beat_"):
            said.append(language.say("So the turbines may pay, or they may lose money."))
    return said


def warnings(results: Results, language: Language) -> list[tuple[str, str]]:
    """Each after the word for how serious it is, if it is."""
    found = [one for one in concerns_of(results.notices) if one.topic not in _AMONG_THE_ASSUMPTIONS]
    lines = [
        (language.say("Serious") * one.is_serious, language.say(one.sentence))
        for one in found[:_MOST_WARNINGS]
    ]
    if rest := found[_MOST_WARNINGS:]:
        more = language.count(
            "The full report has {count} more warning.",
            "The full report has {count} more warnings.",
            len(rest),
        )
        lines.append((language.say("Serious") * rest[0].is_serious, more))
    return lines


def next_steps(results: Results, language: Language) -> list[str]:
    say, verdict = language.say, results.summary["verdict"]
    if not verdict:
        return [say("Ask the engineer to run the study to its end.")]
    if verdict["decision"] == "promising":
        return [
            say("Go on to a feasibility study, and ask which permits the plant needs."),
            say("Do not buy without a measured speed at the best site and a supplier's quote."),
        ]
    said = {one["code"]: one for one in verdict["statements"]}
    steps = [_step(results, language, one) for code, one in said.items() if code in STEPS]
    if "rests_on_doubted_inputs" in said:
        steps.append(sentence("serious_notices", {}, language))
    if "better_sites" in said:
        steps.append(say("Ask the engineer to compare the better sites."))
    if verdict["decision"] == "not_viable":
        return [*steps, say("Spend no more on this plan, unless the prices or the data change.")]
    steps = steps or [say("Ask the engineer what must be measured.")]
    return [*steps, say("Then have the study run again with the new data, before you buy.")]


def _step(results: Results, language: Language, statement: dict[str, Any]) -> str:
    if statement["code"] != "begin_at_rank_1":
        return statement_in(language, statement)
    first = results.layers["villages"].iloc[0]
    return language.say(
        "Begin at {name}, at river km {km}.", name=first["name"], km=fixed(first["km"], 0)
    )
