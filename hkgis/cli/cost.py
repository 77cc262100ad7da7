"""`hkgis cost`."""

from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any

import typer

from hkgis.cli._turbine.options import (
    Cp,
    Diameter,
    Json,
    Model,
    Plot,
    RatedKw,
    RatedSpeed,
    Rotors,
    option,
    present,
)
from hkgis.errors import InputError


def cost(
    context: typer.Context,
    model: Model = None,
    as_json: Json = False,
    plot: Plot = None,
    quotes: Annotated[Path | None, option("Only fit cost per kW to this table of quotes.")] = None,
    aep_kwh: Annotated[float | None, option("The whole plant's energy in a year, kWh.")] = None,
    speed: Annotated[float | None, option("Or a steady speed at the rotor, m/s.")] = None,
    capacity_factor: Annotated[
        float | None, option("Or mean power divided by rated power.")
    ] = None,
    units: Annotated[int, option("How many turbines. Default: 1.")] = 1,
    cable_m: Annotated[float, option("Length of cable to the connection, m.")] = 0.0,
    capex: Annotated[float | None, option("Your own total CAPEX, in place of a model.")] = None,
    opex: Annotated[float | None, option("Your own yearly OPEX, with --capex.")] = None,
    diameter: Diameter = None,
    rated_speed: RatedSpeed = None,
    rated_kw: RatedKw = None,
    rotors: Rotors = None,
    cp: Cp = None,
    discount_rate: Annotated[
        float | None, option("Real discount rate, as a fraction. Default: 0.10.")
    ] = None,
    years: Annotated[int | None, option("The project's life. Default: 20.")] = None,
    first_year: Annotated[int | None, option("Discount from year 0 or year 1. Default: 1.")] = None,
    tariff: Annotated[float | None, option("Price of a kWh, for the NPV.")] = None,
    currency: Annotated[str | None, option("Currency of all money. Default: USD.")] = None,
    price_year: Annotated[int | None, option("Price year of all money. Default: 2022.")] = None,
    contingency: Annotated[float | None, option("Fraction added to CAPEX. Default: 0.")] = None,
    cable_per_m: Annotated[
        float | None, option("Price of a metre of cable. Default: 25 USD.")
    ] = None,
    diesel_per_kwh: Annotated[float | None, option("Local cost of a kWh from diesel.")] = None,
    exchange_rate: Annotated[
        list[str] | None, option('Units per US dollar, as BRL=5.16 or "INR 2014=62".')
    ] = None,
    inflation: Annotated[
        float | None, option("Yearly inflation of the US dollar. Default: 0.027.")
    ] = None,
    displaced_co2: Annotated[
        float | None, option("CO2 of the supply replaced, g/kWh. Default: 475.")
    ] = None,
) -> None:
    """Price a plant: its budget, LCOE, NPV and what they are sensitive to. No river needed."""
    from hkgis.cli._turbine import cost_facts
    from hkgis.economics import Finance
    from hkgis.turbines import load_model

    # Each option for a term of finance has that term's name.
    given = context.params | {"currency": currency and currency.upper()}
    terms = _given(**{term.name: given.get(term.name) for term in fields(Finance)})
    finance = Finance(**terms, exchange_rates=cost_facts.exchange_rates(exchange_rate or []))
    plant = cost_facts.PlantOptions(units, cable_m, aep_kwh, speed, capacity_factor)
    size = _given(
        diameter=diameter, rated_speed=rated_speed, rated_kw=rated_kw, count=rotors, cp=cp
    )
    if quotes:
        facts = cost_facts.of_quotes(quotes)
    elif capex is not None or opex is not None:
        if capex is None or opex is None or model or size.keys() - {"rated_kw"}:
            raise InputError(
                "Give --capex and --opex together, in place of a turbine and its size."
            )
        facts = cost_facts.of_totals(capex, opex, rated_kw, plant, finance)
    else:
        loaded = load_model() if model is None else load_model(model)
        design = (
            loaded.design(**size) if size else cost_facts.cheapest_design(loaded, plant, finance)
        )
        facts = cost_facts.of_design(design, plant, finance)
    present(facts, as_json=as_json, plot=plot)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}
