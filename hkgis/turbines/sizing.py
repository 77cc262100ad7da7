"""A turbine file's sizes. Any two of diameter, rated speed and rating fix the third."""

import math
from dataclasses import asdict, dataclass, replace
from itertools import product
from typing import Any

from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.turbines.design import Design, Sweep
from hkgis.turbines.momentum import rotor_power
from hkgis.turbines.performance import Character
from hkgis.turbines.rating import design_of
from hkgis.turbines.reading import checked
from hkgis.turbines.schema import Drivetrain, Rotor, TurbineFile

MOST_DESIGNS = 500  # siting tries each one at every spot


@dataclass(frozen=True)
class Size:
    diameter: float | None = None
    rated_speed: float | None = None
    rated_kw: float | None = None
    count: int | None = None


def designs_of(file: TurbineFile, character: Character) -> tuple[Design, ...]:
    rotor, given = file.rotor, file.performance
    choices: list[list[Any]] = [
        sorted(set(values)) or [None]
        for values in (rotor.diameter, given.rated_speed, given.rated_kw, rotor.count)
    ]
    total = math.prod(map(len, choices))
    if total > MOST_DESIGNS:
        raise InputError(f"Its lists make {total:,} designs; the limit is {MOST_DESIGNS}.")
    if character.power_curve and (total > 1 or not rotor.diameter):
        raise InputError("A power_curve is that of one machine: give one diameter and one count.")
    sizes = [Size(*values) for values in product(*choices)]
    designs = [
        design_of(file, character, _sweep(file, character, size), size.rated_speed, size.rated_kw)
        for size in sizes
    ]
    # A generator's speed limit can make several ratings one and the same.
    return tuple(sorted(dict.fromkeys(designs), key=lambda d: (d.sweep.area, d.rated_power)))


def _sweep(file: TurbineFile, character: Character, size: Size) -> Sweep:
    count = size.count or 1
    if size.diameter:
        return _sweep_of(file.rotor, size.diameter, count)
    if not (size.rated_speed and size.rated_kw and character.cp):
        raise InputError(
            "Give diameter under [rotor], or both rated_speed and rated_kw under [performance]."
        )
    efficiency = (file.drivetrain or Drivetrain()).efficiency
    area = 1000 * size.rated_kw / float(rotor_power(1, size.rated_speed, character.cp * efficiency))
    in_unit_areas = area / _sweep_of(file.rotor, 1.0, count).area
    diameter = in_unit_areas if file.rotor.height else math.sqrt(in_unit_areas)
    if not 0.01 <= diameter <= 50:
        raise InputError(
            f"{size.rated_kw:g} kW at {size.rated_speed:g} m/s needs a rotor of "
            f"{rounded(diameter, 3)} m. Is rated_kw in kW?"
        )
    return _sweep_of(file.rotor, diameter, count)


def _sweep_of(rotor: Rotor, diameter: float, count: int) -> Sweep:
    height = rotor.height or diameter * (rotor.height_ratio or 1.0)
    return Sweep(rotor.kind, diameter, height, count, rotor.gap, rotor.diffuser_ratio or 1.0)


def resized(
    file: TurbineFile, character: Character, usual: Design, wanted: Size, cp: float | None
) -> Design:
    """The design of the size `wanted`, completed from the `usual` one."""
    if character.power_curve:
        raise InputError(f"{file.name} has a maker's power curve, so its size and Cp are fixed.")
    size = asdict(wanted)
    count = size.pop("count")
    fallback = {"diameter": usual.sweep.diameter, "rated_speed": usual.rated_speed}
    if not file.rotor.diameter:  # a family that is sized from its rating
        fallback = {"rated_speed": usual.rated_speed, "rated_kw": usual.rated_kw}
    for key, value in fallback.items():
        if size[key] is None and sum(given is not None for given in size.values()) < 2:
            size[key] = value
    lists = {key: [] if value is None else [value] for key, value in size.items()}
    content = file.model_dump()
    count = usual.sweep.count if count is None else count
    content["rotor"] |= {"diameter": lists.pop("diameter"), "count": count}
    content["performance"] |= lists
    if cp is not None:
        if not cp >= 0.001:
            raise InputError(f"Cp = {cp:g}: it must be above 0.")
        character = replace(character, cp=cp, cp_curve=None, blade=None)
    return designs_of(checked(content), character)[0]
