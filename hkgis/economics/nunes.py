"""Itemised costs of small axial plants, in 2022 US dollars.

Nunes, Mendes, Frontin, Oliveira, van Els and Brasil Junior, "Levelized Cost of Electricity for
Hydrokinetic Turbines", price two plants: one 1.5 m rotor of 2 kW, and three 2.2 m rotors of 10 kW
each. They give no scaling law. The laws here are assumptions that pass through both plants.
"""

from hkgis.turbines import Mounting

CURRENCY, YEAR = "USD", 2022
SOURCE = "Nunes et al., 'Levelized Cost of Electricity for Hydrokinetic Turbines'"
EMBODIED_CO2 = 13.64  # g CO2-equivalent per kWh
VESSEL = 780.0  # once, and again each year

# Each part's chance of failing within FAILURE_YEARS, and its cost on a 50 kW, 6.3 m turbine.
FAILURE_YEARS = 20
FAILURES = {
    "generator": (0.0095, 819.45),
    "gearbox": (0.0139, 621.61),
    "converter": (0.0160, 247.91),
    "transformer": (0.0010, 36.64),
    "commutator": (0.0037, 45.19),
    "cooling": (0.0244, 14.65),
    "control": (0.0059, 59.84),
    "blades": (0.0026, 101.31),
    "shaft": (0.0005, 239.36),
    "bearing": (0.0044, 343.17),
}


ROTOR_PRICE_WORDS = (
    "6,300 USD of 2022 a rotor, times the greater of (diameter / 1.5 m)^0.987 and "
    "(rating / 2 kW)^0.2348, fitted to the two plants of Nunes et al."
)


def rotor_price(diameter: float, rated_kw: float) -> float:
    """The price of one turbine: the higher of two laws, by diameter and by rating.

    Both laws fit the two plants.
    """
    return 6300 * max((diameter / 1.5) ** 0.987, (rated_kw / 2) ** 0.2348)


def installation(rotors: float) -> dict[str, float]:
    """CAPEX of one unit besides its turbines. The structure is the float or arm and its mooring."""
    more = rotors - 1
    return {
        "structure": 5670 + 2376.625 * more,
        "transport": 2725 + 3.025 * more,
        "assembly": 2725 + 62.62 * more,
        "manpower": 1900 + 561 * more,
    }


def opex(rotors: float) -> dict[str, float]:
    return {"insurance": 350 * rotors, "maintenance": 315.12 * rotors}


def shared_capex(mounting: Mounting) -> dict[str, float]:
    return {"compliance": 3360.0} | _vessel(mounting)


def shared_opex(mounting: Mounting) -> dict[str, float]:
    return {"operator": 3113.83, "supplies": 105.0} | _vessel(mounting)


def _vessel(mounting: Mounting) -> dict[str, float]:
    return {} if mounting == "bank" else {"vessel": VESSEL}


def expected_failure_cost(failures: dict[str, tuple[float, float]]) -> float:
    """Chance times cost, summed over the parts of one rotor, for FAILURE_YEARS."""
    return sum(chance * cost for chance, cost in failures.values())
