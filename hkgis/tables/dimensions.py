"""The units that are converted, by what they measure. Each has its size in the first one's."""

from hkgis.units import CUBIC_METRES_PER_SECOND_PER, HOURS_PER_YEAR, METRES_PER

_KILOWATT_HOURS_PER = {"kWh": 1.0, "Wh": 0.001, "MWh": 1000.0}
HOURS_IN = {"d": 24.0, "week": 168.0, "month": HOURS_PER_YEAR / 12, "yr": HOURS_PER_YEAR}
_KILOWATT_HOURS_A_DAY_PER = {
    f"{energy}/{period}": size * 24 / hours
    for energy, size in _KILOWATT_HOURS_PER.items()
    for period, hours in HOURS_IN.items()
}
_WATT_HOURS_ON_A_SQUARE_METRE_PER = {
    "Wh/m2": 1.0,
    "kWh/m2": 1000.0,
    "J/m2": 1 / 3600,
    "kJ/m2": 1 / 3.6,
    "MJ/m2": 1000 / 3.6,
    "J/cm2": 10 / 3.6,
}

DIMENSIONS: dict[str, dict[str, float]] = {
    "length": METRES_PER,
    "distance": {**METRES_PER, "km": 1000.0},
    "area": {"m2": 1.0, "ft2": 0.3048**2},
    "discharge": {
        **CUBIC_METRES_PER_SECOND_PER,
        "cms": 1.0,
        "l/s": 0.001,
        "l/min": 0.001 / 60,
        "kcfs": 1000 * 0.3048**3,
        "m3/min": 1 / 60,
        "m3/h": 1 / 3600,
        "m3/d": 1 / 86400,
        "Ml/d": 1000 / 86400,
    },
    "speed": {
        "m/s": 1.0,
        "cm/s": 0.01,
        "cms": 0.01,
        "mm/s": 0.001,
        "ft/s": 0.3048,
        "knots": 1852 / 3600,
        "km/h": 1 / 3.6,
        "mph": 0.44704,
    },
    "power": {"W": 1.0, "kW": 1000.0},
    "mean power": {
        "kW": 1.0,
        "W": 0.001,
        "MW": 1000.0,
        **{unit: daily / 24 for unit, daily in _KILOWATT_HOURS_A_DAY_PER.items()},
        **{f"{unit}/h": size for unit, size in _KILOWATT_HOURS_PER.items()},
    },
    "energy": _KILOWATT_HOURS_PER,
    # Not kW: beside a village's name that is its peak load, which does not give its energy.
    "energy in a period": _KILOWATT_HOURS_A_DAY_PER,
    "irradiance": {
        "W/m2": 1.0,
        "kW/m2": 1000.0,
        **{f"{unit}/d": size / 24 for unit, size in _WATT_HOURS_ON_A_SQUARE_METRE_PER.items()},
        **{f"{unit}/h": size for unit, size in _WATT_HOURS_ON_A_SQUARE_METRE_PER.items()},
    },
    "irradiation": _WATT_HOURS_ON_A_SQUARE_METRE_PER,
    "temperature": {"degC": 1.0, "degF": 1 / 1.8, "K": 1.0},
    "price of fuel": {"per litre": 1.0, "per US gallon": 1 / 3.785411784},
    "angle": {"deg": 1.0, "rad": 57.29577951308232},
    "current": {"A": 1.0, "mA": 0.001},
    "voltage": {"V": 1.0, "mV": 0.001},
    "rotation": {"rpm": 1.0, "rad/s": 9.549296585513721},
}

# What is added after the factor, where a unit does not start from the same zero.
ZERO_OF = {"degF": -32 / 1.8, "K": -273.15}

# What a short spelling means in a column of that dimension. The ³ is often lost when a file is
# saved.
SHORT_FOR = {
    "discharge": {"m/s": "m3/s", "ft/s": "cfs"},
    "mean power": {"mW or MW": "MW"},  # No village counts in milliwatts.
    "energy in a period": {"kWh": "kWh/d"},
    "irradiance": {"MJ/h": "MJ/m2/h"},  # as NASA POWER writes it
    "temperature": {"deg": "degC"},
    "price of fuel": {"money": "per litre"},
}


def unit_of(unit: str | None, dimension: str | None) -> str | None:
    """The name of `unit` among those of `dimension`; None if it is not one of them."""
    unit = SHORT_FOR.get(dimension or "", {}).get(unit or "", unit)
    return unit if unit in DIMENSIONS.get(dimension or "", ()) else None
