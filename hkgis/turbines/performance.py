"""What a turbine file says of power and thrust, with every table that it names read in."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from hkgis.errors import InputError
from hkgis.turbines.bem import solve_blade
from hkgis.turbines.blade import Blade, blade_from_stations, optimum_blade
from hkgis.turbines.curves import CpCurve, columns_of, read_cp_curve, read_power_curve
from hkgis.turbines.design import PowerCurve
from hkgis.turbines.generator import Generator, empirical_cp, read_bench
from hkgis.turbines.polar_files import load_airfoil
from hkgis.turbines.schema import BladeSection, Drivetrain, GeneratorSection, TurbineFile
from hkgis.turbines.table_keys import described

BEM_RATIOS = np.arange(1, 12.01, 0.25)
DESIGN_RATIO = 5.0  # an assumption, usual for three blades in water


@dataclass(frozen=True)
class Character:
    """A rotor's behaviour whatever its size. `cp` is None for a maker's power curve."""

    cp: float | None
    ct: float | None = None
    tip_speed_ratio: float | None = None
    cp_curve: CpCurve | None = None
    power_curve: PowerCurve | None = None
    blade: Blade | None = None
    generator: Generator | None = None
    warnings: tuple[str, ...] = ()


def characterise(file: TurbineFile, folder: Path) -> Character:
    character = _rotor(file, folder)
    if file.generator is None:
        return character
    if character.tip_speed_ratio is None:
        raise InputError("A [generator] needs tip_speed_ratio under [performance].")
    generator = _generator(file.generator, file, folder)
    warnings = character.warnings + (generator.bench.warnings if generator.bench else ())
    return replace(character, generator=generator, warnings=warnings)


def _rotor(file: TurbineFile, folder: Path) -> Character:
    given = file.performance
    if given.cp is not None:
        return Character(given.cp, given.ct, given.tip_speed_ratio)
    if given.power_curve is not None:
        power, warnings = read_power_curve(given.power_curve, file, folder)
        return Character(None, given.ct, given.tip_speed_ratio, None, power, warnings=warnings)
    blade, warnings = None, ()
    if given.cp_curve is not None:
        curve, warnings = read_cp_curve(given.cp_curve, file, folder)
    elif file.blade is not None:
        blade = _blade(file.blade, file, folder)
        curve = blade_curve(blade, file.blade.design_speed)
    else:
        ratios = np.arange(10, 2001) / 100
        cp = empirical_cp(ratios, given.pitch or 0.0)
        curve = CpCurve(tuple(ratios.tolist()), tuple(cp.tolist()))
    tsr, best_cp, ct = curve.at(given.tip_speed_ratio)
    if best_cp < 0.001 or tsr <= 0:
        raise InputError(f"The rotor gives no power at a tip speed ratio of {tsr:g}.")
    return Character(best_cp, given.ct or ct, tsr, curve, blade=blade, warnings=warnings)


def blade_curve(blade: Blade, speed: float) -> CpCurve:
    solved = solve_blade(blade, BEM_RATIOS, speed=speed)
    return CpCurve(*(tuple(values.tolist()) for values in (solved.tsr, solved.cp, solved.ct)))


def _blade(section: BladeSection, file: TurbineFile, folder: Path) -> Blade:
    """The blade of a family's smallest size, whose Reynolds numbers, and so its Cp, are lowest."""
    diameters, hub = file.rotor.diameter, section.hub_ratio
    if not diameters or (section.stations is not None and len(diameters) > 1):
        raise InputError("A [blade] needs diameter under [rotor], and only one if it has stations.")
    airfoil, diameter = load_airfoil(section.airfoil, folder=folder), min(diameters)
    if section.stations is None:
        tsr = file.performance.tip_speed_ratio or DESIGN_RATIO
        return optimum_blade(
            airfoil,
            diameter,
            section.design_speed,
            tsr=tsr,
            count=section.count,
            hub_ratio=0.2 if hub is None else hub,
        )
    columns = columns_of(section.stations, ("radius", "chord", "twist"), (), file, folder)
    stations = np.column_stack([columns.values[role] for role in ("radius", "chord", "twist")])
    hub_radius = None if hub is None else hub * diameter / 2
    return blade_from_stations(
        stations, airfoil, diameter, count=section.count, hub_radius=hub_radius
    )


def _generator(section: GeneratorSection, file: TurbineFile, folder: Path) -> Generator:
    # Ringgau et al. multiply speed by the transmission's efficiency; a rigid gear does not slip.
    slip = (file.drivetrain or Drivetrain()).transmission if section.gearing == "paper" else 1.0
    keys = described(section.bench, file) if section.bench else None
    bench = read_bench(folder / keys.path, options=keys) if keys else None
    return Generator(section.gear_ratio * slip, bench)
