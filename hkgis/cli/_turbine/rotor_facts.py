"""The results of `hkgis rotor`, as plain data."""

from dataclasses import asdict
from pathlib import Path

import numpy as np

from hkgis.cli._turbine.terminal import Facts
from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.turbines import (
    TYPES,
    Blade,
    Design,
    TurbineModel,
    advise,
    airfoil_names,
    catalogue_names,
    load_airfoil,
    load_model,
    optimum_blade,
    rotor_power,
    solve_blade,
)
from hkgis.turbines.performance import BEM_RATIOS, DESIGN_RATIO
from hkgis.turbines.validation import validate

CURVE_ROWS = 50
_UNCHECKED = "The blade's strength and cavitation are not checked, and fouling is not included."


def catalogue() -> Facts:
    rows = []
    for model in map(load_model, catalogue_names()):
        designs = model.designs()
        rows.append(
            {
                "name": model.name,
                "description": model.description,
                "mounting": designs[0].mounting,
                "diameter_m": _span([design.sweep.diameter for design in designs]),
                "rated_kw": _span([design.rated_kw for design in designs]),
            }
        )
    return {"catalogue": rows}


def _span(values: list[float]) -> str:
    return " to ".join(dict.fromkeys(rounded(value, 3) for value in (min(values), max(values))))


def turbine(model: TurbineModel, design: Design, speed: float | None) -> Facts:
    sweep, character = design.sweep, model.character
    facts: Facts = {
        "name": design.name,
        "description": model.description,
        "source": model.source,
        "kind": sweep.kind,
        "mounting": design.mounting,
        "rotors": sweep.count,
        "diameter_m": sweep.diameter,
        "height_m": sweep.height,
        "width_m": sweep.width,
        "swept_area_m2": sweep.area,
        "cp": design.cp,
        "ct": design.ct,
        "tsr": design.tip_speed_ratio,
        "drivetrain_efficiency": design.efficiency,
        "cut_in_ms": design.cut_in,
        "rated_speed_ms": design.rated_speed,
        "cut_out_ms": design.cut_out,
        "rated_kw": design.rated_kw,
        "life_years": design.life_years,
        "power_curve": _power_curve(design, speed),
    }
    curve = character.cp_curve
    if curve and design.cp == character.cp:
        points = zip(curve.tsr, curve.cp, curve.ct or [None] * len(curve.cp), strict=True)
        rows = [{"tsr": tsr, "cp": cp, "ct": ct} for tsr, cp, ct in points if cp > 0]
        facts["cp_curve"] = rows[:: -(-len(rows) // CURVE_ROWS)]
    if character.blade and model.file.blade and design.cp == character.cp:
        tsr, design_speed = design.tip_speed_ratio or DESIGN_RATIO, model.file.blade.design_speed
        facts["blade"] = _elements(character.blade, tsr, design_speed)
    if design.generator and (bench := design.generator.bench):
        lines = {"power, W": bench.power, "current, A": bench.current}
        facts["generator_lines"] = [{"of": k, **asdict(v)} for k, v in lines.items() if v]
    facts["assumptions"] = assumption_rows(design.assumptions)
    facts["warnings"] = list(design.warnings)
    return facts


def assumption_rows(rows: tuple[tuple[str, str, str], ...]) -> list[Facts]:
    return [dict(zip(("name", "value", "source"), row, strict=True)) for row in dict.fromkeys(rows)]


def _power_curve(design: Design, speed: float | None) -> list[Facts]:
    stopped = [max(design.cut_in - 0.01, 0.0), design.cut_out + 0.01]
    corners = [*stopped, design.cut_in, min(design.rated_speed, design.cut_out), design.cut_out]
    steps = np.arange(0.25, design.cut_out, 0.25)
    speeds = np.unique([*steps, *corners]) if speed is None else np.array([speed])
    ct = design.thrust_coefficient(speeds)
    columns = {
        "speed_ms": speeds,
        "power_kw": design.power(speeds) / 1000,
        "ct": ct,
        "thrust_kn": rotor_power(design.sweep.area, 1.0, ct) * speeds**2 / 1000,
    }
    if design.tip_speed_ratio:
        columns["rotor_rpm"] = design.rotor_rpm(speeds)
    if design.generator:
        columns["generator_rpm"] = design.generator_rpm(speeds)
    return _rows(columns)


def _rows(columns: dict[str, np.ndarray]) -> list[Facts]:
    rows = np.column_stack(list(columns.values())).tolist()
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _elements(blade: Blade, tsr: float, speed: float) -> list[Facts]:
    solved = solve_blade(blade, tsr, speed=speed)
    flow_kw = float(rotor_power(np.pi * blade.tip_radius**2, speed)) / 1000
    return _rows(
        {
            "radius_m": blade.radius,
            "chord_m": np.array(blade.chord),
            "twist_deg": np.array(blade.twist),
            "attack_deg": solved.alpha[0],
            "induction": solved.axial[0],
            "element_power_kw": solved.element_cp[0] * flow_kw,
        }
    )


def designed_blade(
    diameter: float, speed: float, airfoils: list[str], tsr: float | None, count: int
) -> Facts:
    """An optimum blade of each airfoil, and the shape of the best."""
    tsr = DESIGN_RATIO if tsr is None else tsr
    if not (diameter <= 50 and 0.1 <= speed <= 15 and 0.5 <= tsr <= 12 and count <= 50):
        raise InputError(
            "A blade can be designed for a diameter up to 50 m, 0.1 to 15 m/s, a tip speed ratio "
            "of 0.5 to 12 and up to 50 blades."
        )
    blades = [
        optimum_blade(load_airfoil(name), diameter, speed, tsr=tsr, count=count)
        for name in airfoils or airfoil_names()
    ]
    ratios = np.unique([*BEM_RATIOS, tsr])
    solved = [solve_blade(blade, ratios, speed=speed) for blade in blades]
    at = int(np.searchsorted(ratios, tsr))
    best = int(np.argmax([solution.cp[at] for solution in solved]))
    cp = float(solved[best].cp[at])
    return {
        "airfoil": blades[best].airfoil.name,
        "diameter_m": diameter,
        "speed_ms": speed,
        "blades": count,
        "tsr": tsr,
        "cp": cp,
        "shaft_power_kw": float(rotor_power(np.pi * diameter**2 / 4, speed, cp)) / 1000,
        "airfoils": [
            {
                "airfoil": blade.airfoil.name,
                "cp": float(found.cp[at]),
                "ct": float(found.ct[at]),
                "peak_cp": float(found.cp[found.best]),
                "peak_tsr": float(found.tsr[found.best]),
            }
            for blade, found in zip(blades, solved, strict=True)
        ],
        "cp_curve": _rows({"tsr": ratios, "cp": solved[best].cp, "ct": solved[best].ct}),
        "blade": _elements(blades[best], tsr, speed),
        "warnings": [Notice("blade_unchecked", _UNCHECKED, "note")],
    }


def cross_flow_choice(speed: float, rated_kw: float, depth: float | None) -> Facts:
    advice = advise(speed, rated_kw, depth=depth)
    rows, warnings = [], list(advice.warnings)
    for kind in advice.by_cost:
        sweep = load_model(kind).design(rated_speed=speed, rated_kw=rated_kw).sweep
        fits = None if depth is None else 2 * sweep.height <= depth
        rows.append(
            {
                "kind": kind,
                "diameter_m": sweep.diameter,
                "height_m": sweep.height,
                "fits": fits,
                "equipment_2014_rupees_per_kw": float(TYPES[kind].cost.per_kw(rated_kw, speed)),
            }
        )
        if fits is False and kind == advice.kind:
            message = (
                f"The {kind.title()} rotor is {rounded(sweep.height, 2)} m high, over half the "
                f"depth: use several smaller ones."
            )
            warnings.append(Notice("rotor_too_high", message))
    return {
        "published_choice": advice.kind,
        "reason": advice.reason,
        "cheapest_first": rows,
        "warnings": warnings,
    }


def field_errors(design: Design, path: Path) -> Facts:
    found = validate(design, path)
    return {
        "name": design.label,
        "samples": found.samples,
        "kept": found.kept,
        "errors": [{"of": name, **asdict(errors)} for name, errors in found.errors.items()],
        "warnings": list(found.warnings),
    }
