"""How the water at a reach's units depends on the river, at the flows that yield most energy."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from hkgis.arrays import Floats, Map
from hkgis.bathymetry import mean_speed_error
from hkgis.flow import FlowField, FlowProblem
from hkgis.hydrology import SolvedFlows
from hkgis.plant import TurbineArray, flows_by_energy, spread_over_flows
from hkgis.siting.units import positions
from hkgis.uncertainty.belief import Belief
from hkgis.uncertainty.draws import Draws, normals
from hkgis.uncertainty.other_flows import OTHER_FLOWS, OtherFlows, not_followed
from hkgis.uncertainty.sensitivity import FlowSensitivity

_ENERGY_SHARES = (1 / 6, 1 / 2, 5 / 6)  # Each flow stands for a third of the plant's energy.
_MOST_CHANGE = 2.0  # In the logarithm of a speed or depth.
_CAUSES = {
    "bed": ("bed", "arms", "split"),
    "roughness": ("roughness",),
    "model": ("streaks", "patches"),
    OTHER_FLOWS: ("rise",),
}


class SiteWater:
    """`map` finds the gradients, which do not depend on prices."""

    def __init__(
        self, array: TurbineArray, solved: SolvedFlows, belief: Belief, map: Map = map
    ) -> None:
        water, flows = array.operation.water, flows_by_energy(array, _ENERGY_SHARES)
        each = [(solved.problems[flow], solved.fields[flow]) for flow in flows]
        # The error of the rise differs at every flow, so a few gradients cannot stand for it.
        held = replace(belief, causes=replace(belief.causes, follow=()))
        (found,) = map(site_gradients, [(held, each, positions(array.units))])
        self._gradients = found / np.c_[water.speed, water.depth][flows, :, None].clip(0.05)
        is_guessed = bool(solved.error and solved.error.probable is not None)
        self._movable = is_guessed and array.basis.settings.goal.kind != "sites"
        if is_guessed and not len(belief.removed):
            # The units stand for what a survey would find, wherever its pools and bars turn out to
            # be. So they have the measured error of a section's mean speed, as on a whole river.
            # The user's own stay where they are, and so may meet a pool or a bar as well.
            bed = belief.causes.parts["bed"]
            if self._movable:
                self._gradients[..., bed] = 0
            self._gradients[..., bed.start] = (
                np.repeat([-1, 1], len(array.units)) * mean_speed_error()
            )
        self._discharge, self._depth = solved.regime.discharge_m3s, water.depth
        self._to_flows = spread_over_flows(np.eye(len(flows)), flows, self._discharge)
        self._belief, self._rise = belief, solved.rise if belief.causes.rise else None
        self._not_followed = not_followed(solved) if self._rise else 0 * self._discharge

    def after(self, steps: Floats, departure: Floats | float = 0.0) -> Draws:
        """The water for `steps` (draws, size) away from the best estimate.

        `departure` is each draw's factor on the difference between the rise of the solved flows and
        the river's curve.
        """
        causes = self._belief.causes
        logs = np.tensordot(self._to_flows, self._gradients @ steps.T, 1)
        if self._rise and causes.rise:
            area = causes.rise.log_area_errors(self._discharge) @ steps[:, causes.parts["rise"]].T
            area += self._not_followed[:, None] * departure
            logs += np.hstack(OtherFlows(self._rise, self._discharge).changes(self._depth, area))
        speed, depth = np.split(logs.clip(-_MOST_CHANGE, _MOST_CHANGE), 2, axis=1)
        return Draws(len(steps), speed, depth, causes.log_roughness(steps), movable=self._movable)

    def draws(self, count: int, rng: np.random.Generator) -> Draws:
        draws = self.after(self._steps(count, rng), normals(count, rng))
        return replace(draws, all_speeds=self._belief.common * normals(count, rng))

    def by_cause(self, count: int, rng: np.random.Generator) -> dict[str, Draws]:
        steps, parts, varied = self._steps(count, rng), self._belief.causes.parts, {}
        for name, causes in _CAUSES.items():
            own = np.zeros(steps.shape[1])
            own[np.r_[tuple(parts[cause] for cause in causes)].astype(int)] = 1
            varied[name] = self.after(own * steps, (name == OTHER_FLOWS) * normals(count, rng))
        common = self._belief.common * normals(count, rng)
        return varied | {"model": replace(varied["model"], all_speeds=common)}

    def _steps(self, count: int, rng: np.random.Generator) -> Floats:
        """Pairs each step with its opposite, which centres them on the estimate."""
        steps = self._belief.steps(rng.standard_normal((count // 2, self._belief.causes.size)))
        return np.vstack([steps, -steps])


def site_gradients(task: tuple[Belief, list[tuple[FlowProblem, FlowField]], Floats]) -> Floats:
    """(flows, 2 × points, normals): those of the speeds at the points, then of the depths."""
    belief, solved, xy = task
    weights = sparse.csr_array(solved[0][0].mesh.interpolator(xy))
    each = (FlowSensitivity(belief.causes, belief.normals, *flow) for flow in solved)
    return np.array([flow.gradients(weights, None, weights) for flow in each])
