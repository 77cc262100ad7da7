"""The steps of IEC TS 62600-301's workflow, ticked from what this run did.

The standard's steps are as the documentation of MHKiT reports them; its text was not consulted.
"""

from typing import Any

from hkgis.export.figures.wording import amount, counted, discharge, exists, number, percent
from hkgis.export.report.blocks import Chapter, Tabular, stated
from hkgis.flow import NOTABLE_LEVEL_ERROR, NOTABLE_SPEED_ERROR
from hkgis.results import DRAWS, Results

DONE, PARTLY, POOR_FIT, NOT_DONE = "Done", "Partly", "Poor fit", "Not done"
_YEARS, _DISCHARGES = 10, 15
_HEADER = ("State", "Step", "In this run")
# Each condition, the verdict's codes that say it is not met, and the words for when it is met.
_NEEDS = {
    "A record of a year or more": (["record"], "The energy comes from the recorded flows."),
    "Depths measured at the sites": (["depths"], "Each has soundings or a given bed near it."),
    "No other serious notice": (["serious_notices"], "There is none."),
    "The study's own price to beat": (["price_to_beat", "fuel_price", "sunshine"], "It is given."),
    "A cable costed": (["cable"], "It is in the CAPEX."),
    "The conservative (P90) cost beats that price": (["conservative_end"], "It is lower."),
}

Summary = dict[str, Any]
Check = tuple[str, str]  # The state, and what it rests on.


def verdict_checks(summary: Summary) -> dict[str, Check]:
    """Ticked from the verdict itself, so that the two cannot disagree. Empty without a plant."""
    if _no_plant(summary):
        return {}
    lacking = {one["code"]: one for one in summary["verdict"]["lacking"]}
    checks = {}
    for step, (codes, done) in _NEEDS.items():
        words = " ".join(lacking[code]["message"] for code in codes if code in lacking)
        checks[step] = (NOT_DONE, words) if words else (DONE, done)
    return checks


def workflow_checks(summary: Summary) -> dict[str, Check]:
    lack, no_record = _no_plant(summary), _no_record(summary)
    sites = "" if lack else counted(summary["plant"]["units"], "site")
    at_each_turbine = lack or no_record or (DONE, f"For {sites}, in tables/site_duration.csv.")
    return {
        "Ten years of daily discharge": no_record or _record(summary["record"]),
        "Flow duration curve": no_record or (DONE, f"From {summary['record']['name']}."),
        "At least fifteen discharges modelled": _discharges(summary),
        "Velocity duration curve at each turbine": at_each_turbine,
        "Power duration curve at each turbine": at_each_turbine,
        "Annual energy production": lack or _energy(summary),
    }


def further_checks(summary: Summary, draws: str) -> dict[str, Check]:
    lack = _no_plant(summary)
    ranged = f"P10, P50 and P90 over {draws} draws of all uncertain inputs."
    return {
        "Error of the depths tested": _depth(summary),
        "Model compared with measured levels": _compared(summary, "level", "m"),
        "Model compared with measured speeds": _compared(summary, "speed", "m/s"),
        "Effect of the turbines on the flow": lack or _drag(summary),
        "Uncertainty of energy and cost": lack or (DONE, ranged),
    }


def checklist_chapter(results: Results) -> Chapter:
    text = (
        "hkgis follows the workflow of IEC TS 62600-301, on assessing the energy of rivers, as the "
        "documentation of MHKiT reports it. This list records what this run did. It is not a "
        "certificate, and was not checked against the text of the standard."
    )
    groups = {
        "What a verdict of “Promising” needs": verdict_checks(results.summary),
        "The workflow of IEC TS 62600-301": workflow_checks(results.summary),
        "Further checks": further_checks(results.summary, stated(results, DRAWS)),
    }
    tables = []
    for title, checks in groups.items():
        rows = [(state, step, words) for step, (state, words) in checks.items()]
        tables.append(Tabular(title, _HEADER, "lll", rows, of_checks=True))
    return Chapter("checklist", "Checklist", [text, *tables])


def _record(record: Summary) -> Check:
    if not record["first"] or (record["step_hours"] or 0) > 24:
        return PARTLY, "The record is not a series of daily values."
    days, wanted = record["days"], _YEARS * 365
    if days < wanted:
        return PARTLY, f"{counted(days, 'day')} with a value, of the {wanted:,} asked for."
    return DONE, f"{days:,} days with a value, or {days / 365.25:.1f} years."


def _discharges(summary: Summary) -> Check:
    flows = sorted({flow["discharge_m3s"] for flow in summary["flows"]})
    if not flows:
        return NOT_DONE, _stopped(summary)
    if model := summary.get("model"):  # Only the other model's own results count as modelled.
        flows = [one["discharge_m3s"] for one in model["results"]]
    if len(flows) == 1:
        return NOT_DONE, f"Only the design flow, {discharge(flows[0])}."
    span = f"{len(flows)}, from {number(flows[0])} to {amount(flows[-1], 'm³/s')}."
    return DONE if len(flows) >= _DISCHARGES else PARTLY, span


def _energy(summary: Summary) -> Check:
    if not summary["record"]:
        return PARTLY, "From the design flow alone, as if it held all year."
    return DONE, "Over the record, after wakes and losses."


def _depth(summary: Summary) -> Check:
    depth = summary["depth"]
    if summary["screening"]:
        return NOT_DONE, "No measured depth: this is a screening estimate."
    if not exists(depth["rmse_m"]):
        return PARTLY, "Their error is estimated, but no held-out sounding tests it."
    words = f"RMSE {amount(depth['rmse_m'], 'm', 2)} at soundings that were held out"
    if summary["verdict"] and "depths" in summary["verdict"]["missing"]:
        return PARTLY, f"{words}, but some sites are far from any."
    return DONE, f"{words}."


def _compared(summary: Summary, quantity: str, unit: str) -> Check:
    if not summary["flows"]:
        return NOT_DONE, _stopped(summary)
    scores = (summary["validation"] or {}).get(quantity)
    if not scores:
        return NOT_DONE, f"No {quantity} was measured."
    words = f"RMSE {amount(scores['rmse'], unit, 2)} at {counted(scores['points'], 'point')}"
    if exists(share := scores["median_relative_error"]):
        words += f"; median error {percent(share)}"
    words += ", with each crossing held out" * scores["held_out"]
    level_is_poor = quantity == "level" and scores["rmse"] > NOTABLE_LEVEL_ERROR
    if level_is_poor or (share or 0) > NOTABLE_SPEED_ERROR:
        return POOR_FIT, f"{words}."
    if summary["manning_source"] == "calibrated" and not scores["held_out"]:
        return PARTLY, f"{words}, but roughness was calibrated to them: no independent test."
    return DONE, f"{words}."


def _drag(summary: Summary) -> Check:
    rise = summary["plant"]["level_rise_m"]
    if not exists(rise):
        return PARTLY, "Wakes are counted, but the flow was not solved with the turbines' drag."
    return DONE, f"Wakes are counted. Drag raises the level upstream by {amount(rise, 'm', 2)}."


def _no_plant(summary: Summary) -> Check | None:
    if summary["plant"] is None:
        return NOT_DONE, _stopped(summary)
    return None if summary["plant"]["units"] else (NOT_DONE, "There is no viable site.")


def _no_record(summary: Summary) -> Check | None:
    """A run that stops before the flow does not read its record."""
    why = _stopped(summary) if summary["settings"]["record"] else "There is no discharge record."
    return None if summary["record"] else (NOT_DONE, why)


def _stopped(summary: Summary) -> str:
    return f"The run stopped after the {summary['stage']} stage."
