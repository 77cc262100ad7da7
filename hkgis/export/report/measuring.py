"""What the measured speeds and levels changed: the same plant before and after, and the fit."""

from collections.abc import Iterator
from typing import Any

from hkgis.export.figures.wording import amount, energy, exists, fixed, listed, number
from hkgis.export.report.blocks import Chapter, Tabular, stated
from hkgis.export.report.dam import has_dam, net_kwh
from hkgis.results import DRAWS, Results

_ENDS = {"p10": "optimistic (P10)", "p90": "conservative (P90)"}
_HEADER = ("", "Before", "After")


def what_changed(results: Results, digits: int = 3) -> list[str]:
    """For the first screen and the terminal."""
    plant = results.summary["plant"] or {}
    if not (before := plant.get("before_measuring")):
        return []

    def figures(one: dict[str, Any]) -> str:
        words, lcoe = f"{energy(net_kwh(one), digits)} a year", one["lcoe_per_kwh"]
        return words + f" at {amount(lcoe, f'{results.currency}/kWh', digits)}" * exists(lcoe)

    return [
        f"Without the {_measured(results)}, this same plant would show {figures(before)}. "
        f"With them, it shows {figures(plant)}."
    ]


def measuring_chapter(results: Results) -> Chapter | None:
    summary = results.summary
    if not (summary["plant"] or {}).get("before_measuring"):
        return None
    text = (
        "Both columns are for the same turbines at the same sites. “Before” is the flow as it is "
        f"solved without the {_measured(results)}, and “after” is the flow that this report uses. "
        "An earlier report may show other figures, because it chose other sites."
    )
    if summary["manning_source"] == "calibrated":
        text += " “Before” has the default roughness, and “after” the calibrated one."
    if adcp := summary.get("adcp"):
        text += " Any depths that the ADCP transects gave are used in both columns."
        text += (
            " Only “after” uses their measurements of how the speed changes with depth. So the "
            "energy can rise although the mean speed falls, or the other way round."
        ) * bool(adcp["profile"])
    note = (
        f"P10 and P90 come from {stated(results, DRAWS)} random draws, so a small change may be "
        "chance: in the LCOE's P90, up to about a tenth."
    )
    blocks = (
        text,
        Tabular("The same plant", _HEADER, "lrr", list(_plant_rows(results)), note, totals=(1, 4)),
        Tabular("The fit to the measurements", _HEADER, "lrr", *_fit(results)),
    )
    return Chapter("measured", "Before and after", blocks)


def _measured(results: Results) -> str:
    return f"measured {listed([f'{quantity}s' for quantity in results.summary['validation']])}"


def _plant_rows(results: Results) -> Iterator[tuple[str, ...]]:
    assert results.sites is not None
    plant = results.summary["plant"]
    both = plant["before_measuring"], plant
    speeds = both[0]["speed_ms"], results.sites["speed_ms"].mean()
    yield "Mean speed at the sites (m/s)", *map(fixed, speeds)
    name = "Net yearly energy" if has_dam(results) else "Yearly energy"
    yield f"{name} (kWh)", *(number(net_kwh(one)) for one in both)
    for end, words in _ENDS.items():
        yield f"Energy, {words}", *(number(one[f"aep_{end}_kwh"]) for one in both)
    yield f"LCOE ({results.currency}/kWh)", *(number(one["lcoe_per_kwh"]) for one in both)
    for end, words in _ENDS.items():
        yield f"LCOE, {words}", *(number(one[f"lcoe_{end}_per_kwh"], 2) for one in both)


def _fit(results: Results) -> tuple[list[tuple[str, ...]], str]:
    """The rows, and a note on how far they test the flow."""
    before, after = (
        results.summary["plant"]["before_measuring"]["fit"],
        results.summary["validation"],
    )
    rows = [
        (
            f"{name} of {quantity} ({'m' if quantity == 'level' else 'm/s'})",
            *(fixed(one.get(quantity, {}).get(key), 3) for one in (before, after)),
        )
        for quantity in after
        for key, name in (("rmse", "RMSE"), ("bias", "Bias"))
    ]
    note = "RMSE is the typical error. The bias is the mean of modelled minus measured. "
    if not any(scores["held_out"] for scores in after.values()):
        return rows, note + (
            "The roughness was calibrated to these same measurements, so “after” is not an "
            "independent test."
        )
    note += (
        "For “after”, each crossing of the river was left out in turn and predicted from the "
        "others. A single crossing cannot be tested in this way, so it shows no gain."
    )
    if results.summary["manning_source"] == "calibrated":
        note += " The roughness was calibrated to all crossings, so the test is not independent."
    return rows, note
