"""Measured levels and velocities, and how far a flow is from them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Floats, Ints
from hkgis.errors import InputError
from hkgis.flow.field import FlowField
from hkgis.mesh import Mesh
from hkgis.notices import Notice


@dataclass(frozen=True, eq=False)
class Observations:
    """Measured water levels and velocities. Either kind may be left out.

    `levels` (m) are at `level_xy`. Depth-mean `velocities` (k, 2) or `speeds` (m/s) are at
    `velocity_xy`. `level_discharge` and `velocity_discharge` (m³/s) give the flow at which each was
    measured; None or NaN is the design flow. `transect` numbers the crossing that each velocity is
    from.
    """

    level_xy: Floats | None = None
    levels: Floats | None = None
    velocity_xy: Floats | None = None
    velocities: Floats | None = None
    speeds: Floats | None = None
    level_discharge: Floats | None = None
    velocity_discharge: Floats | None = None
    transect: Ints | None = None

    @property
    def observed_speeds(self) -> Floats | None:
        if self.speeds is None and self.velocities is not None:
            return np.hypot(*np.asarray(self.velocities, float).T)
        return self.speeds


def check_on_reach(observations: Observations, outline: BaseGeometry) -> None:
    """Refuses, before there is a flow, the observations that `compare` would refuse."""
    for quantity, xy in (("level", observations.level_xy), ("speed", observations.velocity_xy)):
        if xy is not None and not shapely.intersects_xy(outline, *xy.T).any():
            raise _all_missed(quantity, len(xy))


def _all_missed(quantity: str, count: int) -> InputError:
    return InputError(
        f"None of the {count} observed {quantity}s lies on the mesh. Check their CRS, and that x "
        "and y are not swapped."
    )


@dataclass(frozen=True, eq=False)
class Misfit:
    """Observed and modelled values of one `quantity`: "level" (m) or "speed" (m/s)."""

    quantity: str
    xy: Floats
    observed: Floats
    modelled: Floats

    @property
    def errors(self) -> Floats:
        """Modelled minus observed."""
        return self.modelled - self.observed

    @property
    def bias(self) -> float:
        return float(self.errors.mean())

    @property
    def rmse(self) -> float:
        return float(np.sqrt((self.errors**2).mean()))

    @property
    def median_error(self) -> float:
        """The median of the errors' sizes."""
        return float(np.median(np.abs(self.errors)))

    @property
    def median_relative_error(self) -> float | None:
        """The same as a share of the observed speed. None for levels, whose zero is arbitrary."""
        moving = self.observed > 0
        if self.quantity == "level" or not moving.any():
            return None
        return float(np.median(np.abs(self.errors[moving]) / self.observed[moving]))


@dataclass(frozen=True, eq=False)
class Comparison:
    """How far a flow is from the measured levels and speeds.

    With `held_out`, the flow was corrected, and each crossing was left out in turn and predicted.
    """

    level: Misfit | None
    speed: Misfit | None
    warnings: tuple[str, ...] = ()
    held_out: bool = False

    @property
    def misfits(self) -> list[Misfit]:
        return [misfit for misfit in (self.level, self.speed) if misfit]


def compare(mesh: Mesh, field: FlowField, observations: Observations) -> Comparison:
    """Compare a flow with measured levels and speeds.

    Points off the mesh are left out and counted. Where the model is dry, its speed counts as 0.
    """
    return compare_each(mesh, [field], [observations])


def compare_each(
    mesh: Mesh, fields: Sequence[FlowField], observations: Sequence[Observations]
) -> Comparison:
    """The same for several flows, each with its own measurements."""
    warnings: list[str] = []
    levels, speeds = [], []
    for field, seen in zip(fields, observations, strict=True):
        if seen.levels is not None and seen.level_xy is not None:
            xy = _points(seen.level_xy, seen.levels, "levels")
            levels.append((xy, seen.levels, mesh.interpolate(field.level, xy)))
        if (observed := seen.observed_speeds) is not None and seen.velocity_xy is not None:
            xy = _points(seen.velocity_xy, observed, "velocities")
            speeds.append((xy, observed, np.hypot(*mesh.interpolate(field.velocity, xy).T)))
    level = _misfit("level", levels, warnings) if levels else None
    speed = _misfit("speed", speeds, warnings) if speeds else None
    if speed and (dry := int((speed.modelled == 0).sum())):
        message = (
            f"{dry} of the {len(speed.xy)} observed speeds lie where the model is dry, and "
            "count as errors of their full size."
        )
        warnings.append(Notice("observed_on_dry_bed", message, count=dry))
    return Comparison(level, speed, tuple(warnings))


def _points(xy: Floats, values: Floats, name: str) -> Floats:
    if np.shape(xy) != (len(values), 2):
        raise InputError(f"There are {len(values)} observed {name} for {len(xy)} points.")
    return np.asarray(xy, float)


def _misfit(
    quantity: str, parts: list[tuple[Floats, Floats, Floats]], warnings: list[str]
) -> Misfit:
    xy, observed, modelled = (
        np.concatenate(part, dtype=float) for part in zip(*parts, strict=True)
    )
    usable = np.isfinite(modelled) & np.isfinite(observed)
    if not usable.any():
        raise _all_missed(quantity, len(xy))
    if not usable.all():
        message = (
            f"{(~usable).sum()} of the {len(xy)} observed {quantity}s lie off the mesh or have no "
            "value, and were left out."
        )
        warnings.append(Notice("observed_off_mesh", message, "note"))
    return Misfit(quantity, xy[usable], observed[usable], modelled[usable])
