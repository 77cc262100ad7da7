"""A small geared rotor driving a DC generator.

Ringgau, Chen Wong Keong and Bong Siaw Wee, "Design and Development of an Electrical Power
Prediction of a Small-Scale Hydrokinetic Turbine", Borneo Engineering & Advanced Multidisciplinary
International Journal 4(2), 2025.
"""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from hkgis.arrays import Floats
from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.turbines.columns import USUAL, read_columns
from hkgis.turbines.schema import Tables


def empirical_cp(tsr: ArrayLike, pitch: float) -> Floats:
    """Cp from tip speed ratio and pitch (degrees): an empirical fit to wind turbines."""
    inverse = 1 / (np.asarray(tsr, dtype=float) + 0.08 * pitch) - 0.035 / (pitch**3 + 1)
    return np.maximum(0.22 * (116 * inverse - 0.4 * pitch - 5) * np.exp(-12.5 * inverse), 0.0)


def rotor_rpm(speed: ArrayLike, tsr: ArrayLike, diameter: float | Floats) -> Floats:
    return 60 * np.multiply(tsr, speed) / (math.pi * diameter)


@dataclass(frozen=True)
class Line:
    """A quantity fitted as slope × generator rpm + intercept."""

    slope: float
    intercept: float
    r2: float

    def at(self, rpm: ArrayLike) -> Floats:
        return np.maximum(self.slope * np.asarray(rpm, dtype=float) + self.intercept, 0.0)


@dataclass(frozen=True)
class Bench:
    """A generator's power (W) and current (A) against its speed, under the bench's load."""

    power: Line
    current: Line | None
    highest_rpm: float
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Generator:
    """`speed_up` is generator rpm divided by rotor rpm."""

    speed_up: float
    bench: Bench | None = None


def fit_line(rpm: Floats, values: Floats) -> Line:
    """Least squares over the rows with output: below cut-in a generator is off its line."""
    rpm, values = rpm[values > 0], values[values > 0]
    if len(np.unique(rpm.round(3))) < 3:
        raise InputError("a generator line needs output at three or more speeds.")
    slope, intercept = np.polyfit(rpm - rpm.mean(), values, 1)
    if np.ptp(values) == 0 or slope <= 0:
        raise InputError("the generator's output does not rise with its speed.")
    r2 = np.corrcoef(rpm, values)[0, 1] ** 2
    return Line(float(slope), float(intercept - slope * rpm.mean()), float(r2))


def read_bench(path: Path, *, options: Tables = USUAL) -> Bench:
    """Fit a bench test with the columns rpm, and power (W) or both voltage and current."""
    columns = read_columns(
        path, ("rpm",), optional=("power", "current", "voltage"), options=options
    )
    rpm, current = columns.values["rpm"], columns.values.get("current")
    watts = columns.watts()
    try:
        power = fit_line(rpm, watts)
        amperes = None if current is None else fit_line(rpm, current)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    warnings = columns.warnings
    if power.r2 < 0.95:
        text = f"A straight line fits the power in {path.name} poorly: R² {power.r2:.2f}."
        warnings += (Notice("bench_fit_poor", text),)
    return Bench(power, amperes, float(rpm.max()), warnings)
