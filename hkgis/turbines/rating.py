"""Give a rotor of known size its speeds and its rating, and refuse what physics forbids."""

from dataclasses import replace

import numpy as np

from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.turbines.clearance import clearance_of
from hkgis.turbines.design import Design, PowerCurve, Sweep
from hkgis.turbines.generator import Bench, rotor_rpm
from hkgis.turbines.momentum import BETZ_LIMIT, rotor_power
from hkgis.turbines.performance import Character
from hkgis.turbines.schema import Drivetrain, TurbineFile

# Assumptions, for a file that does not say.
CUT_IN, CUT_OUT = 0.5, 4.0  # m/s
THRUST_COEFFICIENT = 0.8  # on the frontal area; Betz's optimum has 8/9

RATING_TOLERANCE = 0.1


def design_of(
    file: TurbineFile,
    character: Character,
    sweep: Sweep,
    rated_speed: float | None,
    rated_kw: float | None,
) -> Design:
    given, curve = file.performance, character.power_curve
    unrated = Design(
        name=file.name or "turbine",
        sweep=sweep,
        mounting=file.mounting,
        cp=character.cp or 0.0,
        ct=character.ct or THRUST_COEFFICIENT * sweep.frontal_area / sweep.area,
        efficiency=1.0 if curve else (file.drivetrain or Drivetrain()).efficiency,
        cut_in=CUT_IN if given.cut_in is None else given.cut_in,
        rated_speed=np.inf,
        cut_out=max(CUT_OUT, rated_speed or 0) if given.cut_out is None else given.cut_out,
        rated_power=np.inf,
        life_years=file.life_years,
        tip_speed_ratio=character.tip_speed_ratio,
        generator=character.generator,
        cost=file.cost,
        assumptions=_assumptions(file, character),
        warnings=character.warnings,
        limits=file.limits,
        source=file.source,
    )
    clearance_of(sweep.height, file.limits)  # Refuses limits that the rotor cannot keep.
    if curve:
        design = _rated_by_curve(unrated, curve, file, rated_kw)
    else:
        _check_betz(unrated, f"Cp = {rounded(unrated.cp, 3)}")
        design = _rated_by_cp(unrated, file, rated_speed, rated_kw)
    _check(design)
    return design


def _rated_by_cp(
    design: Design, file: TurbineFile, speed: float | None, rated_kw: float | None
) -> Design:
    gain = float(rotor_power(design.sweep.area, 1.0, design.cp * design.efficiency))
    if rated_kw:
        if speed and abs(gain * speed**3 / (1000 * rated_kw) - 1) > RATING_TOLERANCE:
            raise InputError(
                f"A {design.sweep.diameter:g} m rotor of this Cp and drivetrain gives "
                f"{rounded(gain * speed**3 / 1000, 3)} kW at {speed:g} m/s, not "
                f"{rounded(rated_kw, 7)} kW. Give only two of diameter, rated_speed and rated_kw."
            )
        from_rating = (1000 * rated_kw / gain) ** (1 / 3)
        speed = speed if speed and np.isclose(speed, from_rating) else from_rating
    design = _within_generator_limits(replace(design, rated_speed=speed or np.inf), file)
    if design.rated_speed == np.inf:
        raise InputError("Give rated_speed or rated_kw under [performance].")
    bench = design.generator.bench if design.generator else None
    if bench:
        return _rated_by_bench(design, bench, file)
    power = 1000 * rated_kw if rated_kw and design.rated_speed == speed else None
    return replace(design, rated_power=power or gain * design.rated_speed**3)


def _within_generator_limits(design: Design, file: TurbineFile) -> Design:
    section = file.generator
    if not (section and design.generator and design.tip_speed_ratio):
        return design
    bench = design.generator.bench
    rotor = float(rotor_rpm(1.0, design.tip_speed_ratio, design.sweep.diameter))
    rpm_per_speed = rotor * design.generator.speed_up
    if section.cut_in_rpm:
        cut_in = max(file.performance.cut_in or 0.0, section.cut_in_rpm / rpm_per_speed)
        design = replace(design, cut_in=cut_in)
    # A line is not trusted beyond the bench test that it came from.
    max_rpm = section.max_rpm or (bench.highest_rpm if bench else np.inf)
    limit = max_rpm / rpm_per_speed
    cut_out = min(design.cut_out, limit) if section.overspeed == "stop" else design.cut_out
    return replace(design, rated_speed=min(design.rated_speed, limit), cut_out=cut_out)


def _rated_by_bench(design: Design, bench: Bench, file: TurbineFile) -> Design:
    """Power from the generator's line, but never more than the rotor can put into it."""
    _check(design)
    speeds = np.linspace(max(design.cut_in, 0.01), design.rated_speed, 101)
    line = bench.power.at(replace(design, cut_out=np.inf).generator_rpm(speeds))
    to_shaft = design.efficiency / (file.drivetrain or Drivetrain()).generator
    shaft = rotor_power(design.sweep.area, speeds, design.cp * to_shaft)
    power, warnings = np.minimum(line, shaft), design.warnings
    if power[-1] <= 0:
        raise InputError("The generator gives no power at the speeds that this rotor turns it.")
    if np.any(line > 1.01 * shaft):
        message = (
            f"The bench load of {design.name} needs more power than its rotor delivers at some "
            "speeds. At those speeds the power is limited to the shaft power. That is still too "
            "high, because the rotor will slow."
        )
        warnings += (Notice("bench_load_too_high", message),)
    curve = PowerCurve(tuple(speeds.tolist()), tuple(power.tolist()))
    return replace(design, curve=curve, rated_power=float(power[-1]), warnings=warnings)


def _rated_by_curve(
    design: Design, curve: PowerCurve, file: TurbineFile, rated_kw: float | None
) -> Design:
    given, most = file.performance, max(curve.power)
    cp = np.array(curve.power) / rotor_power(design.sweep.area, curve.speed)
    rated_power = 1000 * rated_kw if rated_kw else most
    reached = np.maximum.accumulate(curve.power) >= min(rated_power, most)
    design = replace(
        design,
        cp=float(cp.max()),
        curve=curve,
        cut_in=max(curve.speed[0], given.cut_in or 0.0),
        cut_out=curve.speed[-1] if given.cut_out is None else given.cut_out,
        rated_speed=curve.speed[int(np.argmax(reached))],
        rated_power=rated_power,
    )
    best = curve.speed[int(cp.argmax())]
    claim = f"At {best:g} m/s the power_curve implies Cp = {rounded(design.cp, 3)}"
    _check_betz(design, claim, ' If its power is in watts, set power_units = "W".')
    if design.cp < 0.01 or rated_power > 3 * most:
        raise InputError(
            f"{claim} at best, and {rounded(most / 1000, 3)} kW at most: far too little for this "
            f"diameter and rating. Check the units of each."
        )
    if curve.ct and np.any(np.array(curve.ct) < cp):
        raise InputError(
            "The power_curve's Ct falls below its Cp: no rotor has that little thrust."
        )
    return design


def _check_betz(design: Design, claim: str, hint: str = "") -> None:
    widening = design.sweep.frontal_area / design.sweep.area
    if design.cp <= BETZ_LIMIT * widening * (1 + 1e-3):
        return
    if 1 < design.cp <= 60 and not hint:
        hint = f" Cp is a fraction: {design.cp:g} % is {design.cp / 100:g}."
    if widening > 1:
        raise InputError(
            f"{claim}, above the Betz limit for the area of this diffuser, "
            f"{BETZ_LIMIT * widening:.3f}.{hint}"
        )
    raise InputError(
        f"{claim}, above the Betz limit of {BETZ_LIMIT:.3f}, which no rotor passes without a "
        f"diffuser (diffuser_ratio under [rotor]).{hint}"
    )


def _check(design: Design) -> None:
    if design.ct < design.cp:
        raise InputError(
            f"ct = {design.ct:g} is below Cp = {rounded(design.cp, 3)}: a rotor cannot take more "
            f"power than its thrust times the water's speed."
        )
    if design.cut_in >= design.cut_out or design.cut_in > design.rated_speed:
        raise InputError(
            f"The cut-in speed ({rounded(design.cut_in, 3)} m/s) must be below the rated speed "
            f"({rounded(design.rated_speed, 3)}) and the cut-out speed "
            f"({rounded(design.cut_out, 3)})."
        )
    if design.rated_speed > 3 * design.cut_out:
        raise InputError(
            f"A {rounded(design.sweep.diameter, 3)} m rotor would reach its rating only at "
            f"{rounded(design.rated_speed, 3)} m/s, far beyond its cut-out speed. Is rated_kw in "
            "kW?"
        )


def _assumptions(file: TurbineFile, character: Character) -> tuple[tuple[str, str, str], ...]:
    given, curve = file.performance, character.power_curve
    assumed = dict(file.assumed)
    if character.ct is None and not (curve and curve.ct):
        assumed["thrust coefficient"] = f"{THRUST_COEFFICIENT} on the frontal area"
    if not curve:
        if file.drivetrain is None:
            assumed["drivetrain efficiency"] = f"{Drivetrain().efficiency:.2f}"
        if given.cut_in is None and not (file.generator and file.generator.cut_in_rpm):
            assumed["cut-in"] = f"{CUT_IN} m/s"
        if given.cut_out is None:
            assumed["cut-out"] = f"{CUT_OUT:g} m/s"
    source = "assumption; set in the turbine file"
    return tuple((f"{file.name}: {name}", value, source) for name, value in assumed.items())
