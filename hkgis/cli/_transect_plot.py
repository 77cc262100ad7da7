"""A picture of transects: the speed in each cell, over the bed."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from hkgis.adcp import Transect
from hkgis.cli._turbine.plots import save_figure
from hkgis.digits import rounded

_MOST_PANELS = 24
_LONGEST_STEP = 2.5  # Usual steps between ensembles.


def plot_transects(transects: Sequence[Transect], path: Path) -> None:
    shown = transects[:_MOST_PANELS]
    columns = 1 if len(shown) < 4 else 2
    rows = -(-len(shown) // columns)
    fastest = max(float(np.nanquantile(one.speeds, 0.99)) for one in shown)
    with rc_context({"text.parse_math": False}):
        figure = Figure(figsize=(7 * columns + 1, 2.6 * rows + 0.5), layout="constrained")
        for number, one in enumerate(shown, 1):
            axes = figure.add_subplot(rows, columns, number)
            cells = _cells(one)
            cells.set_clim(0, fastest)
            axes.add_collection(cells)
            axes.plot(one.offset, one.depth, color="#5b4632")
            axes.set_title(f"{one.name}: {rounded(one.discharge_m3s, 5)} m³/s", fontsize=9)
            axes.set(xlabel="From the left bank, m", ylabel="Depth, m")
            axes.set_ylim(1.05 * one.max_depth_m, 0)
        figure.colorbar(cells, ax=figure.axes, label="Speed, m/s", aspect=15 * rows)
        if len(transects) > len(shown):
            figure.suptitle(f"The first {len(shown)} of {len(transects)} transects")
        save_figure(figure, path)


def _cells(one: Transect) -> PolyCollection:
    """Each cell reaches half way to its neighbours, since their sizes change along a crossing."""
    rows, sounded = np.arange(len(one.depth)), np.isfinite(one.depth)
    depth = np.interp(rows, rows[sounded], one.depth[sounded])[:, None]
    centre = depth - one.heights
    steps = np.diff(centre, axis=1, prepend=np.nan, append=np.nan)
    above, below = steps[:, :-1], steps[:, 1:]
    above, below = np.where(np.isnan(above), below, above), np.where(np.isnan(below), above, below)
    lone = np.fmin.reduce(steps, axis=None, initial=one.max_depth_m / 10)
    top, bottom = (
        centre + np.nan_to_num(step, nan=lone) * half
        for step, half in ((above, -0.5), (below, 0.5))
    )
    pauses = np.diff(one.times) / np.timedelta64(1, "s")
    # Where ensembles are missing, the section stays blank.
    reach = (
        np.diff(one.offset)
        / 2
        * np.fmin(1, _LONGEST_STEP * np.median(pauses) / np.fmax(pauses, 1e-3))
    )
    back, ahead = one.offset - np.r_[0, reach], one.offset + np.r_[reach, 0]
    row, cell = np.nonzero(np.isfinite(one.speeds + centre))
    x = np.column_stack([back, ahead, ahead, back])[row]
    y = np.column_stack([top[row, cell], bottom[row, cell]]).repeat(2, axis=1)
    corners = list(np.stack([x, y], axis=-1))
    return PolyCollection(
        corners, array=one.speeds[row, cell], linewidths=0, antialiaseds=False, rasterized=True
    )
