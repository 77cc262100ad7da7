"""The error of extending the surveyed flow to the other flows of the year."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hkgis.arrays import Floats
from hkgis.economics import Assumption
from hkgis.flow import FlowField
from hkgis.hydrology import RiseCurve, SolvedFlows
from hkgis.mesh import Mesh
from hkgis.notices import Notice
from hkgis.reach import Channel
from hkgis.uncertainty.constants import CORRECTION
from hkgis.uncertainty.slabs import Slabs

OTHER_FLOWS = "other_flows"  # Its name among the causes of the range.
_LEAST_DEPTH = 0.05  # A share of the estimate, so that no draw dries a site for good.


@dataclass(frozen=True, eq=False)
class OtherFlows:
    """The `discharge` (m³/s) of each solved flow, in a river that rises by that `curve`."""

    curve: RiseCurve
    discharge: Floats

    def drawn(self, depth: Floats, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """`changes` for so many draws of the curve's own error, each with its opposite."""
        errors = self.curve.log_area_errors(self.discharge)
        normals = rng.standard_normal((errors.shape[1], -(-count // 2)))
        return self.changes(depth, errors @ np.c_[normals, -normals][:, :count])

    def changes(self, depth: Floats, log_area: Floats) -> tuple[Floats, Floats]:
        """Log factors (flows, units, draws) on speed and on the `depth` (flows, units) at the
        units, where the error of the river's area is `log_area` (flows, draws).
        """
        estimate = self.curve.log_area(self.discharge)[:, None]
        higher = self.curve.rise_for(estimate + log_area) - self.curve.rise_for(estimate)
        deeper = 1 + higher[:, None] / np.maximum(depth, 0.05)[:, :, None]
        return -log_area[:, None] + 0 * deeper, np.log(np.maximum(deeper, _LEAST_DEPTH))


def rise_assumption(curve: RiseCurve) -> Assumption:
    errors = curve.log_area_errors(curve.discharge * np.array([1 / 3, 3]))
    low, high = 100 * np.linalg.norm(errors, axis=1)
    return Assumption(
        "Uncertainty of speed at other flows",
        f"{low:.0f} % at a third of the design flow, and {high:.0f} % at three times it (one "
        "standard deviation)",
        "field measurements of the USGS, and any levels or gaugings of the study",
    )


def not_followed(flows: SolvedFlows) -> Floats:
    """For each flow, the log of the area by which the solved reach rises more than its curve.

    The outlet's level controls only a short or flat reach. Further up, friction sets the level.
    """
    curve, design = flows.rise, flows.design_field
    assert curve
    volume = flows.mesh.node_areas * design.depth
    wanted = curve.log_area(flows.regime.discharge_m3s)
    rises = [np.average(field.level - design.level, weights=volume) for field in flows.fields]
    return np.interp(rises, curve.rise_for(curve.growth), curve.growth) - wanted


def uneven_warnings(channel: Channel, mesh: Mesh, field: FlowField) -> Iterator[Notice]:
    """Warns if the level is to follow Manning's law, but the reach is not a uniform channel."""
    shares, inner = Slabs.of(channel, mesh.nodes).shares, np.array([0.1, 0.9])
    volume = mesh.node_areas * field.depth
    speeds = (shares.T @ (volume * field.speed)) / np.maximum(shares.T @ volume, 1e-9)
    (slow, fast), (narrow, wide) = (np.quantile(v, inner) for v in (speeds, channel.stations.width))
    if max(fast / max(slow, 1e-9), wide / narrow) > CORRECTION.uniform:
        yield Notice(
            "normal_control_on_river",
            "The level at other flows follows Manning's law at the outlet, as in a uniform canal. "
            f"But this reach is {narrow:,.0f} to {wide:,.0f} m wide, and its mean speed is "
            f"{slow:.2f} to {fast:.2f} m/s. Natural rivers usually slow down more in the dry "
            "season than that law says. The range allows for this, but the estimate does not.",
        )
