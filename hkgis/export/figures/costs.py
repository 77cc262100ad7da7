"""What the plant costs, and how far its figures can move."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from pandas import DataFrame

from hkgis.export.figures.chart import (
    BLUE,
    INK,
    LETTER,
    ORANGE,
    PALE_BLUE,
    Areas,
    Axis,
    Chart,
    Dots,
    Lines,
    Mark,
    Note,
    Panel,
    bars,
    box,
    path,
)
from hkgis.export.figures.wording import (
    UNCERTAIN_INPUTS,
    energy_unit,
    exists,
    heading,
    number,
    percent,
)
from hkgis.results import Results

_HALF, _ROW, _LONGEST_NAME = 440, 26, 28
_ONE_AT_A_TIME = "One input changed at a time. This is not a range of likely results."


def cost_breakdown(results: Results, table: DataFrame) -> Chart | None:
    currency, panels = results.currency, []
    kinds = {"capex": f"CAPEX ({currency})", "opex": f"OPEX ({currency} a year)"}
    for kind, label in kinds.items():
        items = table[table["kind"] == kind].groupby("name")["amount"].sum()
        items = items[items > 0].sort_values(ascending=False)
        if len(items):
            panels.append(ranking(label, list(items.index), items))
    if not panels:
        return None
    height = max(panel.height for panel in panels)
    caption = f"For the whole plant, in {currency} of {results.summary['plant']['price_year']}."
    return Chart("Cost breakdown", caption, [replace(panel, height=height) for panel in panels])


def sensitivity(results: Results, table: DataFrame, figure: str) -> Chart | None:
    """The inputs that move `figure`, which is "lcoe" or "npv", the strongest first."""
    title, label, base = {
        "lcoe": ("the cost of energy", _cost_label(results), cost_per_kwh_used(results)),
        "npv": ("NPV", f"NPV ({results.currency})", results.summary["plant"]["npv"]),
    }[figure]
    if not exists(base):
        return None
    low, high = (table[f"{figure}_{end}"].to_numpy(float) for end in ("low", "high"))
    swing = np.nan_to_num(np.abs(high - low))
    order = [at for at in np.argsort(-swing) if swing[at] > 1e-9 * swing.max()]
    names = _rows([*table["name"].iloc[order]])
    marks: list[Mark] = [
        Areas(bars(base, low[order]), ORANGE, label="Input 20 % lower"),
        Areas(bars(base, high[order]), BLUE, label="Input 20 % higher"),
        Lines([path(base, [names.start, names.end])], INK, 1),
    ]
    panel = Panel(Axis.around(label, base, low, high, count=3), names, marks, _room(names) - 16)
    return Chart(f"Sensitivity of {title}", _ONE_AT_A_TIME, [panel])


def _cost_label(results: Results) -> str:
    what = "Cost per kWh used" if results.summary["plant"]["demand"] else "LCOE"
    return f"{what} ({results.currency}/kWh)"


def cost_per_kwh_used(results: Results) -> float:
    """The LCOE, or with a demand the cost of the energy that is used; NaN if there is none."""
    plant = results.summary["plant"]
    cost = plant["demand"]["cost_per_kwh_served"] if plant["demand"] else plant["lcoe_per_kwh"]
    return np.nan if cost is None else float(cost)


def lcoe_by_units(results: Results, table: DataFrame) -> Chart | None:
    if len(table) < 2:
        return None
    curve = path(table["units"], table["cost_per_kwh_used"])
    chosen = path(results.summary["plant"]["units"], cost_per_kwh_used(results))
    most = int(table["units"].max())
    across = Axis.between("Units", 0.5, most + 0.5, min(most, 6))
    whole = tuple((at, f"{at:.0f}") for at, _ in across.ticks if at == round(at))
    up = Axis.around(_cost_label(results), 0, 1.02 * curve[:, 1])
    marks: list[Mark] = [Lines([curve]), Dots(chosen, ORANGE, 9, label="This plant")]
    caption = "The best layout found for each number of units. The units share some costs."
    return Chart("Cost by size of plant", caption, [Panel(replace(across, ticks=whole), up, marks)])


def cash_flow(results: Results, table: DataFrame) -> Chart | None:
    if table["project_cash"].isna().any():
        return None
    balances = {
        "Project": (table["project_cash"] / table["price_index"], BLUE),
        "Project, discounted": (table["present_value"], PALE_BLUE),
    }
    if not table["equity_cash"].equals(table["project_cash"]):
        balances["Owners"] = table["equity_cash"] / table["price_index"], ORANGE
    curves = [
        Lines([path(table["year"], cash.cumsum())], colour, label=label)
        for label, (cash, colour) in balances.items()
    ]
    across = Axis.between("Year", 0, max(table["year"].max(), 1))
    up = Axis.around(f"Balance ({results.currency})", 0, *(line.paths[0][:, 1] for line in curves))
    zero = Lines([path([across.start, across.end], 0)], INK, 1)
    caption = (
        f"Cumulative cash flow, in {results.currency} of {results.summary['plant']['price_year']}."
    )
    return Chart("Cash over the years", caption, [Panel(across, up, [zero, *curves], 340)])


def spread(results: Results, draws: DataFrame) -> Chart:
    plant = results.summary["plant"]
    size, unit = energy_unit(plant["aep_kwh"])
    energy = [plant[f"aep_p{p}_kwh"] / size for p in (50, 90)]
    lcoe = [plant[f"lcoe_p{p}_per_kwh"] for p in (50, 90)]
    name = "Yearly energy" if plant.get("net_aep_kwh") is None else "Net yearly energy"
    panels = [
        _histogram(f"{name} ({unit})", draws["aep_kwh"] / size, energy),
        _histogram(f"LCOE ({results.currency}/kWh)", draws["lcoe_per_kwh"], lcoe),
    ]
    caption = (
        f"The same plant in {len(draws):,} random draws of the uncertain inputs. P90 is the "
        "conservative figure: in nine draws of ten, the energy is higher and the LCOE is lower. "
        "The last bar also counts all the draws beyond it."
    )
    return Chart("Spread of energy and LCOE", caption, panels)


def importance(results: Results, table: DataFrame) -> Chart:
    panels = []
    for name, words in (("aep", "energy"), ("lcoe", "LCOE")):
        shares = table[f"{name}_deviation"]
        label, texts = f"Standard deviation of {words} (%)", [*map(percent, shares)]
        inputs = [UNCERTAIN_INPUTS.get(key, key) for key in table["input"]]
        panels.append(ranking(label, inputs, 100 * shares, texts))
    caption = "Each input is varied alone. The longest bar shows what is most useful to find out."
    return Chart("Sources of uncertainty", caption, panels)


def limits(results: Results, table: DataFrame) -> Chart | None:
    if table.empty:
        return None
    table = table.sort_values("share", ascending=False)
    names = list(table["limit"].replace("none", "a turbine can stand"))
    texts = [*map(percent, table["share"])]
    panel = ranking("Share of the river (%)", names, 100 * table["share"], texts)
    caption = "Each part of the river is counted once, under the first rule that excludes it."
    return Chart("What limits the sites", caption, [panel])


def _rows(names: Sequence[str]) -> Axis:
    """`names` at 0, 1, 2... from the top."""
    cut = (name[: _LONGEST_NAME - 1] + "…" if name[_LONGEST_NAME:] else name for name in names)
    return Axis("", len(names) - 0.4, -0.6, tuple(enumerate(map(heading, cut))), grid=False)


def _room(names: Axis) -> float:
    return _HALF - 24 - LETTER * max((len(text) for _, text in names.ticks), default=0)


def ranking(
    label: str, names: Sequence[str], values: ArrayLike, texts: Sequence[str] = ()
) -> Panel:
    """Bars with `texts`: by default their values, in thousands or millions if the axis is."""
    lengths, rows = np.asarray(values, float), _rows(names)
    room = _room(rows)
    spare = room / (room - 8 - LETTER * len(texts[int(lengths.argmax())] if texts else "99,999"))
    across = Axis.between(label, 0, spare * lengths.max() or 1, 3)
    texts = texts or [number(length / across.multiple[0]) for length in lengths]
    notes = [Note(lengths[at], at, text, shift=(5, 0)) for at, text in enumerate(texts)]
    return Panel(across, rows, [Areas(bars(0, lengths)), *notes], room, _ROW * max(len(names), 3))


def _histogram(label: str, values: ArrayLike, percentiles: list[float | None]) -> Panel:
    draws = np.asarray(values, float)
    finite = draws[np.isfinite(draws)]
    across = Axis.around(label, np.quantile(finite, [0, 0.97]) if len(finite) else [])
    # A draw with no energy has no LCOE, and counts among the most costly.
    held = np.minimum(np.nan_to_num(draws, nan=across.end), across.end)
    counts, edges = np.histogram(held, 4 * (len(across.ticks) - 1), (across.start, across.end))
    shares = 100 * counts / len(draws)
    up = Axis.around("Draws (%)", 0, 1.2 * shares, count=4)
    rings = [box(edges[at], 0, edges[at + 1], share) for at, share in enumerate(shares)]
    marks: list[Mark] = [Areas(rings, PALE_BLUE, "#ffffff")]
    for name, value, height in zip(("P50", "P90"), percentiles, (1, 0.9), strict=True):
        if value is not None and value <= across.end:
            line = Lines([path(value, [0, height * up.end])], INK, 1.2, dashed=name == "P90")
            marks += [line, Note(value, height * up.end, name, shift=(4, -7))]
    return Panel(across, up, marks, height=170)
