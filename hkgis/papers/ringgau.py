"""Ringgau, Chen Wong Keong and Bong Siaw Wee (2025): a small turbine with a DC generator."""

from collections.abc import Iterator

from hkgis.papers.check import Check, Paper
from hkgis.turbines import Design, checked, load_model, model_of
from hkgis.turbines.validation import normalised_errors

PAPER = Paper("Ringgau et al.: small turbine")
_RADIUS = "0.3 m is mostly called the diameter, but every number needs it to be the radius."


def checks() -> Iterator[Check]:
    yield from _power_coefficient()
    yield from _speeds_and_power()
    errors = normalised_errors([10, 20, 30], [12, 18, 33], 50)
    yield PAPER.derived("nMAE of a worked example", 0.04667, errors.nmae, 1e-5)
    yield PAPER.derived("nRMSE of a worked example", 0.04761, errors.nrmse, 1e-5)
    note = "The generator lines' coefficients and the bench data are not printed."
    yield PAPER.as_printed("R² of the generator's power line", 0.9965, None, 0, note)
    note = (
        "The samples are missing, and each prediction was picked as the nearest to its measurement."
    )
    for name, published in (("current", 21), ("power", 16), ("generator speed", 5)):
        yield PAPER.as_printed(f"Field nMAE of {name}, %", published, None, 0, note)


def _small_turbine(gearing: str = "paper", **performance: float | None) -> Design:
    """The catalogue's machine with no generator loss, as the paper gives shaft power."""
    content = load_model("small-dc").file.model_dump()
    content["performance"] |= performance
    content["generator"]["gearing"] = gearing
    content["drivetrain"]["generator"] = 1.0
    return model_of(checked(content)).design()


def _power_coefficient() -> Iterator[Check]:
    note = (
        "The formula for 1/λi is printed with 1/λ on its left. It is a wind-turbine fit, not BEM."
    )
    best = _small_turbine(tip_speed_ratio=None)
    yield PAPER.corrected("Cp at λ = 5 and 13° pitch", 0.25, _small_turbine().cp, 0.0005, note)
    yield PAPER.corrected("Best λ at 13° pitch", 5, best.tip_speed_ratio or 0, 0.1, note)
    flat = _small_turbine(tip_speed_ratio=None, pitch=0.0)
    yield PAPER.derived("Peak Cp at 0° pitch", 0.43821, flat.cp, 1e-4)
    yield PAPER.derived("Best λ at 0° pitch", 6.325, flat.tip_speed_ratio or 0, 0.01)


def _speeds_and_power() -> Iterator[Check]:
    design = _small_turbine(cut_in=None)
    for speed, rotor, generator, power in ((0.8, 127, 196, 15.8), (1.4, 222.7, 343, 84.6)):
        at = f"at {speed} m/s"
        yield PAPER.corrected(f"Rotor rpm {at}", rotor, design.rotor_rpm(speed), 0.5, _RADIUS)
        rpm = design.generator_rpm(speed)
        yield PAPER.corrected(f"Generator rpm {at}", generator, rpm, 0.5, _RADIUS)
        watts = design.power(speed)
        yield PAPER.corrected(f"Shaft power {at}, W", power, watts, 0.015 * power, _RADIUS)
    yield PAPER.corrected("Cut-in at 190 rpm, m/s", 0.78, design.cut_in, 0.01, _RADIUS)
    yield PAPER.derived("Speed at the limit of 378 rpm, m/s", 1.543, design.rated_speed, 0.01)
    yield PAPER.derived(
        "Generator rpm at 0.8 m/s with a rigid gear",
        222.8,
        _small_turbine("rigid").generator_rpm(0.8),
        0.5,
        "The paper applies the gear's efficiency to speed as well as power. A gear does not slip.",
    )
