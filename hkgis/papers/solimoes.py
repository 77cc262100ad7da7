"""A study of axial turbines at three gauging stations on the Solimões river, Brazil."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hkgis.economics import Finance, break_even_capex, lcoe, npv, price_design
from hkgis.papers.check import Check, Paper
from hkgis.turbines import Blade, TurbineModel, load_airfoil, load_model, solve_blade
from hkgis.turbines.performance import blade_curve
from hkgis.units import HOURS_PER_YEAR

PAPER = Paper("Solimões study: blade elements and NPV")
CAPACITY_FACTOR = 0.65
FINANCE = Finance(discount_rate=0.114, tariff=0.27745, currency="BRL", price_year=2023)

# Speed (m/s), power (kW), energy (MWh) and NPV (R$).
STATIONS = {
    "Itapeuá": (1.95, 33.95, 193.31, -583_036.62),
    "Tabatinga": (1.67, 21.32, 121.40, -366_136.69),
    "Santo Antônio do Içá": (1.45, 13.80, 78.58, -236_992.79),
}
_BLADE = "With half the printed chord, and 27.5 inferred for the twist's lost coefficient."
_MONEY = "The rate (11.4 %), O&M (2.5 %) and tariff (277.45 R$/MWh) are inferred from the results."


def checks() -> Iterator[Check]:
    model = load_model("solimoes")
    assert model.character.blade is not None
    yield from _rotor(model, model.character.blade)
    yield from _money(model)


def _rotor(model: TurbineModel, blade: Blade) -> Iterator[Check]:
    design = model.design()
    yield PAPER.corrected("Peak Cp", 0.46, design.cp, 0.03, _BLADE)
    yield PAPER.corrected("Best tip speed ratio", 7.25, design.tip_speed_ratio or 0, 0.5, _BLADE)
    as_printed = replace(blade, chord=tuple(2 * chord for chord in blade.chord))
    yield PAPER.as_printed(
        "Best tip speed ratio with the printed chord",
        7.25,
        blade_curve(as_printed, 1.67).at(None)[0],
        0.5,
        "The printed chord is about twice Glauert's optimum, as if taken from a larger rotor.",
    )
    solved = solve_blade(blade, 7.25, speed=1.67)
    busiest = blade.radius[np.argmax(solved.element_cp[0])] / blade.tip_radius
    rounding = 0.05 + blade.element_length / blade.tip_radius / 2  # the study says "about 0.8"
    yield PAPER.corrected("Most productive radius, r/R", 0.8, busiest, round(rounding, 3), _BLADE)
    for name in ("naca2415", "naca65-618"):
        rival = blade_curve(replace(blade, airfoil=load_airfoil(name)), 1.67).at(None)[1]
        quantity = f"NACA 4412 beats {name} on this blade (1 = yes)"
        note = f"Its peak Cp is {design.cp:.4f} against {rival:.4f}. {_BLADE}"
        yield PAPER.corrected(quantity, 1, design.cp > rival, 0, note)
    for station, (speed, power, _, _) in STATIONS.items():
        shaft = model.design(rated_speed=speed).power(speed) / design.efficiency / 1000
        note = "Called available power, it is the shaft's, with no drivetrain loss. " + _BLADE
        yield PAPER.corrected(f"Power at {station}, kW", power, shaft, 0.03 * power, note)


def _money(model: TurbineModel) -> Iterator[Check]:
    for station, (_, power, published_energy, published_npv) in STATIONS.items():
        design = model.design(rated_kw=power)
        costs = price_design(design, FINANCE).unit  # the study has no costs shared by a plant
        energy = design.rated_kw * CAPACITY_FACTOR * HOURS_PER_YEAR
        yield PAPER.as_printed(f"Energy at {station}, MWh", published_energy, energy / 1000, 0.005)
        value = npv(costs, energy, FINANCE)
        yield PAPER.corrected(f"NPV at {station}, R$", published_npv, value, 1, _MONEY)
    yield PAPER.corrected("LCOE, R$/MWh", 666.14, 1000 * lcoe(costs, energy, FINANCE), 0.01, _MONEY)
    break_even = break_even_capex(costs, energy, FINANCE, opex_follows=True) / design.rated_kw
    yield PAPER.corrected("Break-even cost, R$/kW", 10_266.76, break_even, 0.01, _MONEY)
