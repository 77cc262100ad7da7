"""The chapter on the head that the plant takes, and what a dam upstream loses by it."""

from collections.abc import Mapping
from typing import Any

from hkgis.export.figures.gallery import Gallery
from hkgis.export.figures.wording import amount, energy, exists, number, percent
from hkgis.export.report.blocks import Block, Chapter, Facts, facts_of, stated
from hkgis.results import DAM_PLACE, DAM_REACHED, Results
from hkgis.results.catalogue import PLANT_SUMMARY

_KEYS = ("aep_kwh", "dam_loss_kwh", "net_aep_kwh", "dam_loss_drag_kwh", "backwater_kwh")


def net_kwh(figures: Mapping[str, Any]) -> Any:
    """The energy of a plant or a site, less any dam's loss. Costs are divided by it."""
    return figures["net_aep_kwh" if exists(figures.get("net_aep_kwh")) else "aep_kwh"]


def has_dam(results: Results) -> bool:
    return exists((results.summary.get("plant") or {}).get("dam_loss_kwh"))


def dam_chapter(gallery: Gallery) -> Chapter | None:
    results = gallery.results
    plant = results.summary["plant"] or {}
    blocks: list[Block] = [_head_taken(plant)] if plant.get("backwater_kwh") else []
    if not has_dam(results):
        return Chapter("dam", "Backwater", [*blocks, _if_a_dam(plant)]) if blocks else None
    blocks.append(_the_dam(results))
    if plant["units"]:
        blocks.append(Facts("Net energy", facts_of(plant, _KEYS, PLANT_SUMMARY)))
    return Chapter("dam", "The dam", [*blocks, *gallery.charts("dam_loss_share_map")])


def dam_remark(results: Results) -> list[str]:
    """For the first screen."""
    plant = results.summary["plant"]
    if has_dam(results) or not plant.get("dam_at_inlet_loss_kwh"):
        return []
    loss = energy(plant["dam_at_inlet_loss_kwh"], 2)
    return [f"No dam upstream is counted. A hydropower dam just above would lose {loss} a year."]


def _head_taken(plant: Mapping[str, Any]) -> str:
    return (
        "Turbines raise the water upstream of them. The energy in that rise (its height at the "
        f"inlet × the weight of the water that passes) is {energy(plant['backwater_kwh'])} a year. "
        f"That is {number(plant['backwater_kwh'] / plant['aep_kwh'], 2)} times what they deliver."
    )


def _if_a_dam(plant: Mapping[str, Any]) -> str:
    return (
        "A hydropower dam just above this reach would lose about "
        f"{energy(plant['dam_at_inlet_loss_kwh'], 2)} a year, and no figure here includes that. "
        "In a river like this one, the rise shrinks to about a third with every "
        f"{amount(plant['backwater_decay_m'] / 1000, 'km', 2)} upstream, and it stops at a "
        "waterfall. If there is such a dam, add it to the study."
    )


def _the_dam(results: Results) -> str:
    plant, text = results.summary["plant"], f"The dam lies {stated(results, DAM_PLACE)}."
    if reached := stated(results, DAM_REACHED):
        text += f" The part of a rise that reaches it is {reached}."
    if not plant["units"]:
        return f"{text} {plant['reason']}"
    share = plant["dam_loss_kwh"] / (plant["aep_kwh"] or 1)
    return (
        f"{text} It loses {energy(plant['dam_loss_kwh'])} a year, or "
        f"{percent(share)} of what the plant delivers. The costs per kWh, the ranges and the "
        "verdict use the net energy, which is what remains after that loss."
    )
