"""The questions about turbines, supply and prices, which a reach and a river share."""

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterEnum

from .form import POLYGONS, Choices, Entries, Form, advanced, file, layer, number, text, whole
from .program import Failure

# Scripts choose by position, so a new model goes at the end.
TURBINES = {
    "Generic axial rotor under a float, in any size": "axial",
    "Darrieus: vertical axis, straight blades": "darrieus",
    "Generation 2: a 1.5 m rotor on an arm from the bank": "generation-2",
    "Gorlov: vertical axis, helical blades": "gorlov",
    "Hydro-K: three 2.2 m rotors under one platform": "hydro-k",
    "Reference Model 2: two large cross-flow rotors": "rm2",
    "Savonius: a drag rotor": "savonius",
    "A 0.6 m rotor with a 24 V DC generator": "small-dc",
    "Solimões: a 5 m rotor": "solimoes",
}
RECORD_UNITS: Choices = {"As the file says, or else m³/s": None, "m³/s": "m3/s", "ft³/s": "cfs"}


def inputs() -> list[Any]:
    models = "Turbines to choose among (empty: the generic axial rotor)"
    return [
        number("SUN", "Sunshine (kWh/m² a day)"),
        number("FUEL_PER_LITRE", "Price of a litre of diesel, delivered"),
        layer("EXCLUDE", "Places where no turbine may go", POLYGONS),
        QgsProcessingParameterEnum(
            "TURBINES", models, list(TURBINES), allowMultiple=True, optional=True
        ),
        text("CURRENCY", "Currency of all prices and results (empty: USD)"),
        *advanced(
            file("TURBINE_FILE", "A turbine file of your own"),
            whole("MAX_UNITS", "Most turbines"),
            number("EXCHANGE_RATE", "Units of the currency per US dollar"),
            whole("PRICE_YEAR", "Year of the prices"),
            number("DISCOUNT_RATE", "Real discount rate (0.1 is 10 %)"),
            whole("YEARS", "Life of the project (years)"),
            number("CABLE_PER_M", "Price of a metre of cable, laid"),
            number("SOLAR_PER_KW", "Price of a kW of solar panels"),
            number("BATTERY_PER_KWH", "Price of a kWh of battery"),
            number("DIESEL_PER_KW", "Price of a kW of diesel set"),
            number("RELIABILITY", "Share of the load to serve (0.99 is 99 %)"),
        ),
    ]


def tables(form: Form, folder: Path) -> Entries:
    """`supply` is None unless one of its questions was answered."""
    models = [*form.choices("TURBINES", TURBINES), *filter(None, [form.path("TURBINE_FILE")])]
    currency, rate = form.text("CURRENCY").strip().upper(), form.number("EXCHANGE_RATE")
    if rate is not None and currency in ("", "USD"):
        raise Failure("An exchange rate needs its currency, such as BRL.")
    keys = "sun", "fuel_per_litre", "solar_per_kw", "battery_per_kwh", "diesel_per_kw"
    supply = {key: form.number(key.upper()) for key in (*keys, "reliability")}
    return {
        "turbines": {"models": models or None},
        "plant": {
            "max_units": form.whole("MAX_UNITS"),
            "exclude": form.polygons("EXCLUDE", "exclusions", folder),
        },
        "supply": {key: value for key, value in supply.items() if value is not None} or None,
        "economics": {
            "currency": currency or None,
            "exchange_rates": None if rate is None else {currency: rate},
            "price_year": form.whole("PRICE_YEAR"),
            "discount_rate": form.number("DISCOUNT_RATE"),
            "years": form.whole("YEARS"),
            "cable_per_m": form.number("CABLE_PER_M"),
        },
    }


def record(form: Form) -> Entries:
    path = form.path("RECORD")
    return {"path": path, "units": path and form.choice("RECORD_UNITS", RECORD_UNITS)}
