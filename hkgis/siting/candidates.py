"""From the map of single units to a layout problem: which spots compete, and how they interact."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from hkgis.arrays import Bools, Floats, Ints
from hkgis.siting.choices import DEFICITS, Choices
from hkgis.siting.currents import Currents
from hkgis.siting.operation import PATH_STEPS, rows_of
from hkgis.siting.routing import Router
from hkgis.siting.sizing import SitingProblem, Sizing
from hkgis.siting.spots import Spots
from hkgis.siting.tracing import path_coordinates
from hkgis.siting.trials import power_taken
from hkgis.siting.units import Unit, positions, rotor_size, row_pitch
from hkgis.siting.wakes import WAKE_DIAMETERS, pair_deficits

_BEST_SPOTS = 500
_SPREAD_PER_UNIT = 12
_MOST_SPREAD = 2000
_ROWS, _MOST_IN_A_ROW = 12, 40
_SLACK = 1.01  # The flow's direction changes a little from one unit to the next.
_SECTION_DIAMETERS = 2  # Units within this many diameters along the flow block the same section.


@dataclass(frozen=True)
class Cable:
    """The connection `point`, and what a metre of cable in water costs, spread over the years."""

    point: tuple[float, float]
    cost_per_m: float
    router: Router | None = None

    def lengths(self, xy: Floats) -> Floats:
        """The cost of the link between each two points, as metres of cable in water.

        The connection is the last point.
        """
        points = np.vstack([xy, self.point])
        lengths = cdist(points, points)
        if router := self.router:
            land, water = router.to_connection(xy)
            lengths[:-1, :-1] = router.between(xy)
            ashore = land * router.ground.land / router.ground.water
            lengths[-1, :-1] = lengths[:-1, -1] = water + ashore
        return lengths


def _pick_candidates(sizing: Sizing, most_units: int) -> Ints:
    """The best spots, and enough others, spread out, that `most_units` can always find room."""
    ranked = sizing.viable[np.argsort(sizing.cautious_lcoe[sizing.viable], kind="stable")]
    xy = sizing.spots.xy[ranked]
    tree, covered = KDTree(xy), np.zeros(len(ranked), bool)
    spread: list[int] = []
    while len(spread) < min(_SPREAD_PER_UNIT * most_units + 200, _MOST_SPREAD):
        place = int(covered.argmin())
        if covered[place]:
            break
        spread.append(place)
        sweep = sizing.problem.designs[sizing.choice[ranked[place]]].sweep
        covered[tree.query_ball_point(xy[place], row_pitch(sweep, sizing.problem.rules))] = True
    return ranked[np.union1d(np.arange(min(_BEST_SPOTS, len(ranked))), spread)]


def with_rows(sizing: Sizing, most_units: int, cell: float) -> Floats:
    """The candidates' places, and rows across the flow through the best of them.

    Units in a row stand as close as the rules allow, which is seldom a whole number of cells.
    """
    spots, rules = sizing.spots, sizing.problem.rules
    picked = _pick_candidates(sizing, most_units)
    rows: list[Floats] = []
    left = picked
    half = min(most_units, _MOST_IN_A_ROW // 2)
    while len(left) and len(rows) < _ROWS:
        sweep = sizing.problem.designs[sizing.choice[left[0]]].sweep
        pitch = _SLACK * row_pitch(sweep, rules)
        # Reaching past the cell, so that a row can also come as near the bank as it may.
        steps = np.arange(1, half + min(cell // pitch, _MOST_IN_A_ROW) + 1)
        offsets = pitch * np.r_[-steps, steps][:, None]
        rows.append(spots.xy[left[0]] + offsets * spots.across[left[0]])
        left = left[np.linalg.norm(spots.xy[left] - spots.xy[left[0]], axis=1) > 2 * pitch]
    return np.vstack([spots.xy[picked], *rows])


def layout_choices(
    sizing: Sizing, most_units: int, cable: Cable | None = None
) -> tuple[tuple[Unit, ...], Choices]:
    """The candidates for a plant of up to `most_units`, and the layout problem over them."""
    problem, spots = sizing.problem, _pick_candidates(sizing, most_units)
    units = tuple(sizing.unit(spot) for spot in spots)
    energy, costs, taken, busiest = _yields(sizing, spots)
    xy = positions(units)
    clash, crowding = neighbour_rules(problem, sizing.spots, spots, units)
    thrust = np.array([unit.design.ct for unit in units])
    rows = rows_of(units)
    on_wakes = _on_streamlines(problem.currents, busiest, xy, WAKE_DIAMETERS * rows.diameter)
    return units, Choices(
        energy=energy * sizing.confidence[spots, None],
        cost=costs,
        shared_cost=float(problem.costs[sizing.choice[spots[0]], 1]),
        wakes=pair_deficits(rows, *on_wakes, thrust, problem.rules.turbulence_intensity) ** 2,
        clash=clash,
        crowding=crowding,
        budgets=taken / np.maximum(problem.currents.friction_power, 1e-30),
        cable=cable.cost_per_m * cable.lengths(xy) if cable else np.zeros((len(xy) + 1,) * 2),
    )


def _yields(sizing: Sizing, spots: Ints) -> tuple[Floats, Floats, Floats, int]:
    """Net energy by deficit, cost, power taken from each flow, and the flow that yields most."""
    conditions, kwh_per_watt = sizing.problem.conditions, sizing.problem.kwh_per_watt
    blend = conditions.blend
    energy, taken = np.zeros((len(spots), len(DEFICITS))), np.zeros((len(spots), blend.shape[1]))
    by_flow, costs = np.zeros(blend.shape[1]), np.zeros(len(spots))
    for places, design, mount in sizing.groups(spots):
        water = sizing.spots.water.take(spots[places])
        solved = mount.rotor_speed(water)
        speed = mount.running_speed(solved, water, conditions)
        for column, deficit in enumerate(DEFICITS):
            energy[places, column] = sizing.problem.net_kwh(design, speed * (1 - deficit), water)
        costs[places] = sizing.problem.unit_cost(sizing.choice[spots[places[0]]], mount, water)
        taken[places] = power_taken(design, solved, water, mount).T
        by_flow += (kwh_per_watt * design.power(speed).sum(axis=1)) @ blend
    return energy, costs, taken, int(by_flow.argmax())


def _on_streamlines(
    currents: Currents, flow: int, xy: Floats, lengths: Floats
) -> tuple[Floats, Floats]:
    paths = currents.tracer.streamlines(
        currents.velocity[[flow]], xy, lengths / PATH_STEPS, PATH_STEPS
    )
    return path_coordinates(paths[0], xy)


def neighbour_rules(
    problem: SitingProblem, spots: Spots, taken: Ints, units: tuple[Unit, ...]
) -> tuple[Bools, Floats]:
    """Which pairs stand too close, and how much each blocks the other's section."""
    currents, rules = problem.currents, problem.rules
    xy, left = positions(units), spots.across[taken]
    sweeps = [unit.design.sweep for unit in units]
    sizes, widths, areas = np.array([(rotor_size(s), s.width, s.frontal_area) for s in sweeps]).T
    size = np.maximum.outer(sizes, sizes)
    length = rules.spacing_along * size
    breadth = np.add.outer(widths, widths) / 2 + rules.spacing_across * size
    dx, dy = (xy[None, :, axis] - xy[:, None, axis] for axis in (0, 1))
    along = np.abs(dx * left[:, [1]] - dy * left[:, [0]])
    across = dx * left[:, [0]] + dy * left[:, [1]]
    # The spacing applies both straight ahead and along the streamline, which differ in a bend.
    reach = np.full(len(xy), 2 * max(length.max(), breadth.max()))
    bent_along, bent_across = _on_streamlines(currents, currents.design, xy, reach)
    clash = (along < length) & (np.abs(across) < breadth)
    clash |= (bent_along < length) & (np.abs(bent_across) < breadth)
    to_left, to_right = spots.section_reach[taken].T[:, :, None]
    abreast = (along <= _SECTION_DIAMETERS * size) & (across <= to_left) & (-across <= to_right)
    allowance = rules.max_blockage * spots.section_area[taken].clip(1e-9)
    return clash | clash.T, abreast * areas / allowance[:, None]
