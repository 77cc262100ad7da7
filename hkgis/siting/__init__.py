"""Where turbines fit, what they yield, and how to lay them out.

`measure_spots` and `size_spots` find the best single unit at each point. `layout_choices` and
`best_layout` choose among those. `hkgis.plant` does all of this in one call.
"""

from hkgis.siting.candidates import Cable, layout_choices, neighbour_rules, with_rows
from hkgis.siting.caution import CAUTIOUS_WATER, confidence
from hkgis.siting.choices import Choices, totals
from hkgis.siting.closures import Closure, month_and_day, open_days
from hkgis.siting.currents import Currents, PointFlow
from hkgis.siting.dam import (
    DAM_MODEL,
    Dam,
    DamResponse,
    Stream,
    backwater_by_thrust,
    decay_length,
)
from hkgis.siting.drag import Patches, drag_patches, solve_with_drag
from hkgis.siting.layout import best_layout, growing_layouts
from hkgis.siting.losses import Losses, monthly_hours
from hkgis.siting.mooring import PUBLISHED_DEPTH, PUBLISHED_SPEED, mooring_factor
from hkgis.siting.operation import Operation, operate, operate_alone
from hkgis.siting.own_sites import OwnSite, broken_rules, units_at
from hkgis.siting.routing import FURTHEST_CONNECTION, CableTree, Router
from hkgis.siting.rules import HIGHEST_FROUDE, LEAST_DEPTH, Rules
from hkgis.siting.sizing import (
    BestUnits,
    Connect,
    SitingProblem,
    Sizing,
    best_units,
    moored_cost,
    size_spots,
)
from hkgis.siting.spots import Spots, checked_flow, low_water, measure_spots
from hkgis.siting.tailwater import with_tailwater
from hkgis.siting.terrain import CableGround
from hkgis.siting.trials import LIMIT_WORDS, Limit, Trials, try_designs
from hkgis.siting.wakes import wake_deficit, wake_width

__all__ = [
    "Currents",
    "SitingProblem",
    "best_layout",
    "layout_choices",
    "measure_spots",
    "size_spots",
    "wake_deficit",
    "wake_width",
]
