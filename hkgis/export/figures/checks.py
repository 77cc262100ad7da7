"""The models beside what was measured, and how the river changes with its discharge."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from geopandas import GeoDataFrame
from numpy.typing import ArrayLike
from pandas import DataFrame

from hkgis.export.figures.chart import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PALE_BLUE,
    Areas,
    Axis,
    Chart,
    Dots,
    Lines,
    Panel,
    path,
)
from hkgis.export.figures.wording import amount, counted
from hkgis.results import Results

_UNITS = {"level": "m", "speed": "m/s"}


def depth_check(results: Results, soundings: GeoDataFrame) -> Chart | None:
    if "held_out_m" not in soundings:
        return None
    sounded, predicted = path(soundings["depth_m"], soundings["held_out_m"]).T
    if not len(sounded):
        return None
    labels = ("Measured depth (m)", "Predicted depth (m)", "Predicted minus measured (m)")
    panels = _compared(sounded, predicted, predicted - sounded, labels)
    caption = (
        "Each dot is a pixel with soundings. Its depth was predicted without them, and without the "
        "soundings near them. On the dashed lines the prediction is exact."
    )
    return Chart("Held-out errors of depth", caption, panels)


def flow_check(results: Results, layer: GeoDataFrame, quantity: str) -> Chart | None:
    """`quantity` is "level" or "speed"."""
    if (rows := layer[layer["quantity"] == quantity]).empty:
        return None
    unit, scores = _UNITS[quantity], results.summary["validation"][quantity]
    names = (f"Measured {quantity}", f"Modelled {quantity}", "Modelled minus measured")
    labels = tuple(f"{name} ({unit})" for name in names)
    panels = _compared(rows["observed"], rows["modelled"], rows["error"], labels)
    caption = (
        f"{counted(len(rows), 'point')}: RMSE {amount(scores['rmse'], unit, 2)}, "
        f"bias {amount(scores['bias'], unit, 2)}."
    )
    if scores["held_out"]:
        caption += " Each crossing was predicted without its own measurements."
    elif results.summary["manning_source"] == "calibrated":
        caption += " Roughness was calibrated to these points: this is not an independent test."
    return Chart(f"Modelled and measured {quantity}", caption, panels)


def level_curves(results: Results, flows: list[dict[str, Any]]) -> Chart | None:
    discharge = np.array([flow["discharge_m3s"] for flow in flows])
    if len(set(discharge)) < 2:
        return None
    marks: list[Lines | Dots] = []
    levels = {end: np.array([f[f"{end}_levels_m"] for f in flows], float).T for end in _ENDS}
    for end, colour in _ENDS.items():
        curves = [path(discharge, values) for values in levels[end]]
        if len(set(discharge)) == len(discharge):  # Dated levels give a flow several levels.
            marks.append(Lines(curves, colour, 1.2))
        marks.append(Dots(np.concatenate(curves), colour, 6, label=end.capitalize()))
    across = Axis.around("Discharge (m³/s)", 0, 1.01 * discharge)
    up = Axis.around("Water level (m)", *(values + d for values in levels.values() for d in _PAD))
    caption = "One dot for each flow that was solved. Between them, results are interpolated."
    return Chart("Water level by discharge", caption, [Panel(across, up, marks)])


def seasons(results: Results, rating: DataFrame) -> Chart | None:
    discharge = rating["discharge_m3s"].to_numpy()
    if len(set(discharge)) < 2:
        return None
    measured = results.tables.get("gaugings", DataFrame(columns=["kind", *rating]))
    measured = measured[measured["discharge_m3s"] <= _PAST_THE_FLOWS * discharge.max()]
    across = Axis.around("Discharge (m³/s)", 0, 1.01 * discharge, measured["discharge_m3s"])
    panels = []
    for stem, unit, label in (
        ("mean_speed", "ms", "Mean speed (m/s)"),
        ("level", "m", "Level at the outlet (m)"),
    ):
        solved, low, high = (rating[f"{stem}{end}_{unit}"] for end in ("", "_low", "_high"))
        marks: list[Areas | Lines | Dots] = []
        if len(band := np.r_[path(discharge, low), path(discharge, high)[::-1]]):
            marks.append(Areas([band], PALE_BLUE, label="80 % band"))
        for kind, (name, colour) in _MEASURED.items():
            rows = measured[measured["kind"] == kind]
            if len(xy := path(rows["discharge_m3s"], rows[f"{stem}_{unit}"])):
                marks.append(Dots(xy, colour, 6 if len(xy) < 100 else 3, 0.75, name))
        curve = path(discharge, solved)
        is_one_curve = len(set(discharge)) == len(discharge)  # Dated levels repeat a flow.
        marks.append(Lines([curve], label="Model") if is_one_curve else Dots(curve, label="Model"))
        shown = solved - 0.05, solved + 0.05, low, high, measured[f"{stem}_{unit}"]
        ends = (0, *shown[1:]) if unit == "ms" else shown
        panels.append(Panel(across, Axis.around(label, *ends), marks))
    caption = "The energy of the year depends on how the speed changes with the discharge."
    if rating["level_low_m"].notna().any():
        caption += (
            " The band shows how well that is known. It is narrowest near the flows at which the "
            "level was measured, and leaves out the error of the depths."
        )
    if (measured["kind"] == "gauging elsewhere").any():
        caption += " The gaugings are of another section, so their speeds need not match."
    return Chart("Speed and level by discharge", caption, panels)


_PAST_THE_FLOWS = 1.5  # A gauging of a far greater flood would squeeze the curve.
_MEASURED = {
    "gauging": ("Gaugings", ORANGE),
    "gauging elsewhere": ("Gaugings at another section", ORANGE),
    "day": ("Level measured on a day", INK),
}
_ENDS = {"inlet": BLUE, "outlet": ORANGE}
_PAD = (-0.05, 0.05)


def _compared(x: ArrayLike, y: ArrayLike, errors: ArrayLike, labels: Sequence[str]) -> list[Panel]:
    """The modelled `y`, and then its `errors`, against the measured `x`."""
    across, up = (Axis.around(label, x, y) for label in labels[:2])
    ends = [across.start, across.end]
    equal = Lines([path(ends, ends)], GREY, 1, dashed=True)
    agreement = Panel(across, up, [_dots(x, y), equal], height=250)
    across, worst = Axis.around(labels[0], x), 1.03 * np.nanmax(np.abs(errors))
    zero = Lines([path([across.start, across.end], 0)], GREY, 1, dashed=True)
    up = Axis.around(labels[2], -worst, worst)
    return [agreement, Panel(across, up, [_dots(x, errors), zero], height=250)]


def _dots(x: ArrayLike, y: ArrayLike) -> Dots:
    xy = path(x, y)
    return Dots(xy, BLUE, 6 if len(xy) < 100 else 4 if len(xy) < 1000 else 2, 0.75)
