"""A maker's power curve, or a measured Cp curve: from a table, or typed in the turbine file."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hkgis.arrays import Floats
from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.tables import DIMENSIONS
from hkgis.turbines.columns import Columns, read_columns
from hkgis.turbines.design import PowerCurve
from hkgis.turbines.schema import Rows, TableFile, TurbineFile
from hkgis.turbines.table_keys import described

FASTEST_WATER = 15.0  # m/s
MOST_POINTS = 5000
WIDEST_STEP = 1.5  # ratio of neighbouring speeds; a line across it is 12 % above the cube


@dataclass(frozen=True)
class CpCurve:
    """A rotor's Cp, and Ct if known, at ascending tip speed ratios."""

    tsr: tuple[float, ...]
    cp: tuple[float, ...]
    ct: tuple[float, ...] | None = None

    def at(self, tsr: float | None) -> tuple[float, float, float | None]:
        """Tip speed ratio, Cp and Ct at `tsr`, or at the peak."""
        if tsr is None:
            tsr = self.tsr[int(np.argmax(self.cp))]
        elif not self.tsr[0] <= tsr <= self.tsr[-1]:
            raise InputError(
                f"tip_speed_ratio = {tsr:g} is off the Cp curve, which runs from "
                f"{self.tsr[0]:g} to {self.tsr[-1]:g}."
            )
        ct = float(np.interp(tsr, self.tsr, self.ct)) if self.ct else None
        return tsr, float(np.interp(tsr, self.tsr, self.cp)), ct


def columns_of(
    source: str | TableFile | Rows,
    roles: tuple[str, ...],
    optional: tuple[str, ...],
    file: TurbineFile,
    folder: Path,
) -> Columns:
    """A table named by the turbine file, or rows typed in it in the order of the roles."""
    power_in = file.performance.power_units or "kW"
    if isinstance(source, str | TableFile):
        keys = described(source, file)
        path = folder / keys.path
        return read_columns(path, roles, optional=optional, options=keys, power_in=power_in)
    widths = {len(row) for row in source}
    if len(widths) != 1 or not len(roles) <= min(widths) <= len(roles + optional):
        extra = f", or every row that and {optional[0]}" if optional else ""
        raise InputError(f"Every row must be [{', '.join(roles)}]{extra}.")
    values = dict(zip(roles + optional, np.array(source, dtype=float).T, strict=False))
    if "power" in values:
        values["power"] = values["power"] * DIMENSIONS["power"][power_in]
    return Columns(Path(), values, dict.fromkeys(values), ())


def read_cp_curve(
    source: str | TableFile | Rows, file: TurbineFile, folder: Path
) -> tuple[CpCurve, tuple[str, ...]]:
    columns = columns_of(source, ("tsr", "cp"), ("ct",), file, folder)
    values = columns.values
    tsr, cp, ct = _by_ascending("cp_curve", values["tsr"], values["cp"], values.get("ct"))
    if not (tsr[0] >= 0 and tsr[-1] <= 50):
        raise InputError("The tip speed ratios of cp_curve must lie from 0 to 50.")
    return CpCurve(tsr, cp, ct or None), columns.warnings


def read_power_curve(
    source: str | TableFile | Rows, file: TurbineFile, folder: Path
) -> tuple[PowerCurve, tuple[str, ...]]:
    """Only the part that gives power is kept: its ends are the cut-in and cut-out speeds."""
    columns = columns_of(source, ("speed", "power"), ("ct",), file, folder)
    units, stated = file.performance.power_units, columns.units["power"]
    if units and stated in ("W", "kW") and units != stated:
        raise InputError(
            f'The header of {columns.path.name} says {stated}, but power_units = "{units}".'
        )
    speed, power, ct = _by_ascending(
        "power_curve", columns.values["speed"], columns.watts(), columns.values.get("ct")
    )
    if speed[0] < 0 or speed[-1] > FASTEST_WATER:
        raise InputError(
            f"The speeds of power_curve run from {speed[0]:g} to {speed[-1]:g}. Give them in m/s, "
            "speed before power."
        )
    running = np.flatnonzero(np.array(power) > 0)
    if len(running) < 2 or speed[running[0]] < 1e-3:
        raise InputError(
            "A power_curve needs power at two or more speeds, and none in still water."
        )
    part = slice(running[0], running[-1] + 1)
    curve = PowerCurve(speed[part], tuple(max(p, 0.0) for p in power[part]), ct[part] or None)
    return curve, columns.warnings + _coarseness(curve, file)


def _by_ascending(
    key: str, x: Floats, y: Floats, ct: Floats | None
) -> tuple[tuple[float, ...], tuple[float, ...], tuple[float, ...]]:
    """Sorted by x, with repeated measurements averaged."""
    distinct, index, repeats = np.unique(x, return_inverse=True, return_counts=True)
    if not 2 <= len(distinct) <= MOST_POINTS:
        raise InputError(f"{key} has {len(distinct)} points; it may have 2 to {MOST_POINTS}.")
    if ct is not None and not np.all((ct >= 0) & (ct <= 4)):
        raise InputError(f"The thrust coefficients of {key} must lie from 0 to 4.")

    def mean(values: Floats) -> tuple[float, ...]:
        return tuple((np.bincount(index, values) / repeats).tolist())

    return tuple(distinct.tolist()), mean(y), () if ct is None else mean(ct)


def _coarseness(curve: PowerCurve, file: TurbineFile) -> tuple[str, ...]:
    speed, power = np.array(curve.speed), np.array(curve.power)
    wide = np.flatnonzero(
        (speed[1:] > 1.001 * WIDEST_STEP * speed[:-1]) & (power[1:] > 2 * power[:-1])
    )
    if not wide.size:
        return ()
    message = (
        f"The power curve of {file.name} has no point between {speed[wide[0]]:g} and "
        f"{speed[wide[0] + 1]:g} m/s. A straight line there overstates its power; add points."
    )
    return (Notice("power_curve_coarse", message),)
