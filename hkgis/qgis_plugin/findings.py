"""What a run found, in a few lines. Nothing here needs QGIS."""

from typing import Any

DECISION_WORDS = {
    "promising": "Promising",
    "measure_first": "Measure first",
    "not_viable": "Not viable",
}


def verdict_line(summary: dict[str, Any]) -> str:
    """Empty for a run that was stopped early."""
    if not (verdict := summary.get("verdict")):
        return ""
    words = DECISION_WORDS.get(verdict["decision"], verdict["decision"])
    screening = " (screening estimate)" if summary.get("screening") else ""
    return f"{words}{screening}. {verdict['reason']}"


def notices(summary: dict[str, Any], severity: str) -> list[str]:
    if "notices" not in summary:  # An older hkgis gives no severities.
        return summary["warnings"] if severity == "warning" else []
    return [notice["message"] for notice in summary["notices"] if notice["severity"] == severity]


def tell(summary: dict[str, Any], feedback: Any) -> None:
    """The log shows its end, so the most serious notices and the verdict come last."""
    for message in notices(summary, "note"):
        feedback.pushInfo(message)
    for message in notices(summary, "warning"):
        feedback.pushWarning(message)
    for message in notices(summary, "grave"):
        feedback.reportError(f"Serious: {message}", False)
    plant = summary.get("plant") or {}
    if plant.get("units") and plant["lcoe_per_kwh"] is not None:
        energy, net = plant["aep_kwh"], ""
        if plant.get("net_aep_kwh") is not None:
            energy, net = plant["net_aep_kwh"], " net of the dam's loss"
        feedback.pushInfo(
            f"Units: {plant['units']}. Energy: {energy:,.0f} kWh a year{net}. LCOE of the whole "
            f"plant: {plant['lcoe_per_kwh']:,.3f} {summary['currency']}/kWh."
            + (" This is a screening estimate." if summary.get("screening") else "")
        )
    if (supply := summary.get("supply")) and supply["with_turbines"] and supply["without_turbines"]:
        costs = [supply[f"{side}_turbines"]["cost_per_kwh"] for side in ("with", "without")]
        feedback.pushInfo(
            f"A kWh used in the village costs {costs[0]:,.3f} {summary['currency']} with turbines, "
            f"and {costs[1]:,.3f} without."
        )
    if verdict := verdict_line(summary):
        feedback.pushInfo(f"Verdict: {verdict}")
