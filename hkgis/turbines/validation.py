"""Compare a turbine's predicted output with samples logged in the field (Ringgau et al., 2025)."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.turbines.columns import read_columns
from hkgis.turbines.design import Design
from hkgis.turbines.generator import rotor_rpm

# The paper keeps ratios that round to 4.8, 4.9, 5.0 or 5.1, for a design ratio of 5.
TSR_WINDOW = (-0.25, 0.15)


@dataclass(frozen=True)
class Errors:
    """Mean absolute and root-mean-square error and mean bias, as fractions of `capacity`."""

    nmae: float
    nrmse: float
    bias: float
    capacity: float


@dataclass(frozen=True)
class Validation:
    samples: int
    kept: int
    errors: dict[str, Errors]
    warnings: tuple[str, ...]


def normalised_errors(actual: ArrayLike, predicted: ArrayLike, capacity: float) -> Errors:
    miss = np.subtract(predicted, actual) / capacity
    rms = np.sqrt(np.mean(miss**2))
    return Errors(float(np.abs(miss).mean()), float(rms), float(miss.mean()), capacity)


def validate(design: Design, path: Path) -> Validation:
    """Score a table of water speed and any of power (W), current (A) and generator rpm.

    Only samples near the design's tip speed ratio are kept, as the prediction holds only there.
    That ratio is a column, or follows from the rotor's or the generator's rpm. Each prediction
    comes from the water speed alone, and each capacity is the prediction at rated speed.
    """
    measured = ("power", "voltage", "current", "rpm", "rotor_rpm", "tsr")
    columns = read_columns(path, ("speed",), optional=measured)
    values, speed = dict(columns.values), columns.values["speed"]
    if "power" in values or {"voltage", "current"} <= values.keys():
        values["power"] = columns.watts()
    tsr, warnings = _measured_tsr(design, values, speed), columns.warnings
    if tsr is None or design.tip_speed_ratio is None:
        keep = np.ones(len(speed), dtype=bool)
        warnings += (Notice("no_tsr", "No tip speed ratio is known, so every sample is kept."),)
    else:
        low, high = np.add(design.tip_speed_ratio, TSR_WINDOW)
        keep = (tsr >= low) & (tsr < high)
        if not keep.any():
            raise InputError(f"{path}: no sample has a tip speed ratio of {low:g} to {high:g}.")
    predicted, capacity = _predict(design, speed[keep]), _predict(design, design.rated_speed)
    errors = {
        name: normalised_errors(values[name][keep], predicted[name], float(capacity[name]))
        for name in predicted
        if name in values and capacity[name] > 0
    }
    if not errors:
        raise InputError(
            f"{path}: no column holds what this turbine predicts: {', '.join(predicted)}."
        )
    return Validation(len(speed), int(keep.sum()), errors, warnings)


def _measured_tsr(
    design: Design, values: dict[str, np.ndarray], speed: np.ndarray
) -> np.ndarray | None:
    if "tsr" in values:
        return values["tsr"]
    rpm = values.get("rotor_rpm")
    if rpm is None and "rpm" in values and design.generator:
        rpm = values["rpm"] / design.generator.speed_up
    if rpm is None:
        return None
    return rpm / rotor_rpm(np.where(speed > 0, speed, np.nan), 1.0, design.sweep.diameter)


def _predict(design: Design, speed: ArrayLike) -> dict[str, np.ndarray]:
    predicted = {"power": design.power(speed)}
    if design.generator:
        rpm = predicted["rpm"] = design.generator_rpm(speed)
        if design.generator.bench and design.generator.bench.current:
            predicted["current"] = design.generator.bench.current.at(rpm) * design.runs(speed)
    return predicted
