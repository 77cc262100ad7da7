"""The rasters that maps are coloured by."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from hkgis.export.figures.chart import Cells, Scale
from hkgis.export.figures.wording import fixed
from hkgis.export.scales import RASTER_RAMPS, change_limits, colours, even_limits, quantile_limits
from hkgis.grid import Bounds, Grid
from hkgis.results import Results
from hkgis.results.catalogue import RASTERS

MOST_PIXELS = 2_000_000
_FULL_THEMES = 7  # With more themes than this, each gets fewer pixels, to keep the page small.
_MOST_SAMPLES = 100_000


@dataclass(frozen=True, eq=False)
class Theme:
    name: str
    title: str
    description: str
    scale: Scale
    cells: Cells


def themes_of(results: Results, only: Iterable[str] = RASTER_RAMPS) -> dict[str, Theme]:
    """A theme for each raster that has a value anywhere, or `only` for some of them."""
    names = [name for name in only if name in results.rasters]
    most = MOST_PIXELS * _FULL_THEMES // max(len(names), _FULL_THEMES)
    found = (_theme(results, name, most) for name in names)
    return {theme.name: theme for theme in found if theme}


def thinned(grid: Grid, most: int = MOST_PIXELS) -> tuple[slice, Bounds]:
    """Which rows and columns keep a raster under `most` pixels, and the area that they cover."""
    step = min(math.ceil(math.sqrt(grid.rows * grid.columns / most)), *grid.shape)
    chosen = slice(step // 2, None, step)
    rows, columns = (len(range(count)[chosen]) for count in grid.shape)
    return chosen, Grid(grid.left, grid.top, grid.pixel * step, rows, columns).bounds


def _theme(results: Results, name: str, most_pixels: int) -> Theme | None:
    raster, field = results.rasters[name], RASTERS[name]
    if name == "lcoe":  # Beside a site's own LCOE, this one needs another name.
        field = replace(field, label="Stand-alone LCOE")
    chosen, bounds = thinned(raster.grid, most_pixels)
    values = raster.values[chosen, chosen]
    known = np.isfinite(values)
    if not known.any():
        return None
    sample = values[known][:: 1 + known.sum() // _MOST_SAMPLES]
    limits = (quantile_limits if name == "lcoe" else even_limits)(sample)
    if name == "speed_change":
        limits = change_limits(values[known])  # A sample would miss the wakes.
    elif name not in ("lcoe", "bed") and limits[0] > 0:
        # Start at zero, or a nearly uniform river would show strong contrasts.
        limits = even_limits(np.r_[0, sample])
    scale = Scale(
        field.alias(results.currency), limits, colours(RASTER_RAMPS[name], len(limits) - 1)
    )
    classes = np.zeros(values.shape, np.uint8)
    classes[known] = 1 + np.searchsorted(limits[1:-1], values[known])
    description = field.description
    if name == "lcoe":
        description = "For a single unit, which pays all the costs that a plant's units share."
    elif name == "dam_loss_share":
        description = "For the best unit in each place. Above 1, the dam loses more than it makes."
    elif name == "speed_sigma":
        description = "Standard error of the depth-mean speed at the design flow."
    elif name == "depth" and results.summary["depth"]["method"] in ("mesh", "model"):
        description = "Depth at the design flow."
    elif name == "depth" and "soundings" not in results.layers:
        level = results.summary["depth"]["levels_m"]["survey"]
        description = f"Depth when the water at the outlet stands at {fixed(level)} m."
    return Theme(name, field.label, description, scale, Cells(classes, scale.colours, bounds))
