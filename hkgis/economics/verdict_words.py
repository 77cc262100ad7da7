"""The sentences of a verdict. Each has a code and named values, so that it can be translated."""

import math
from collections.abc import Mapping
from typing import Any

from hkgis.language import ENGLISH, Language
from hkgis.notices import Notice

# A pair is a singular and a plural, and `_COUNTED` names the value that chooses between them.
SENTENCES: dict[str, str | tuple[str, str]] = {
    # What a kWh costs.
    "wins": "Even at the conservative end (P90), a kWh costs {cost} {currency}.",
    "may_win": "A kWh may cost from {low} to {high} {currency}.",
    "may_cost_far_more": "A kWh may cost {low} {currency} or far more.",
    "loses": "Even at the optimistic end (P10), a kWh costs {cost} {currency}.",
    "no_energy": "Even at the optimistic end (P10), the turbines give no energy to use.",
    "no_site": "No turbine has a site.",
    # What it must beat.
    "beat_tariff": "The price to beat is the tariff, {low}.",
    "beat_diesel": "The price to beat is that of diesel power, {low}.",
    "beat_default": (
        "The price to beat is assumed: {low} to {high}, the cost of fuel for a kWh at small diesel "
        "plants in Alaska."
    ),
    "beat_supply": "The price to beat is {low}, for the cheapest supply without turbines.",
    "beat_supply_span": (
        "The price to beat is {low} to {high}, for the cheapest supply without turbines at assumed "
        "prices of fuel."
    ),
    # How to read that.
    "earned": "That rests on measured depths and a record, and includes the cable.",
    "not_earned": "But that rests on assumptions.",
    "year_may_be_better": "But the rest of the year may have more water.",
    "bed_may_be_better": "But the depths were not measured, and the real river may be good enough.",
    "dam_takes_much": "The dam upstream loses {percent} % of what the plant makes.",
    "dam_may_lose_less": (
        "But the turbines may raise the water at the dam less than that, and then a plant would "
        "gain."
    ),
    "rests_on_estimated_depths": "That rests on depths that were not measured.",
    "rests_on_doubted_inputs": "Read the serious warnings before you give up.",
    "own_sites": (
        "This verdict is for the sites that the study's author chose, not for the whole reach."
    ),
    "own_sites_may_turn": "No unit turns, but the water may be faster or deeper than is known.",
    "better_sites": "Other sites here would give a cheaper kWh.",
    "tie": "The village's supply costs about the same with turbines and without them.",
    "cheaper_without": (
        "The village's cheapest supply has no turbines: they would add {extra} {currency} a year."
    ),
    # What bars "promising".
    "record": "Get a record of discharge that covers a year or more.",
    "depths": "Measure the depths where the turbines would stand.",
    "serious_notices": "Correct the causes of the serious warnings.",
    "price_to_beat": "Find what power costs here.",
    "fuel_price": "Find what fuel costs here.",
    "sunshine": "Find how much sun the village has.",
    "cable": "Choose where the cable ends, so that its cost is counted.",
    "conservative_end": "The conservative end (P90) does not win.",
    "site": "No turbine has a site.",
    # What would narrow the range most.
    "get_quote": "Get a quote for the turbines, installed.",
    "get_firm_prices": "Get firm prices for the construction and the maintenance.",
    "get_availability": "Ask the maker for what share of the time the turbines will work.",
    "get_power_curve": "Ask the maker for tests of the turbine's power at each speed.",
    "get_longer_record": "Find a longer record of discharge.",
    "measure_discharge": "Measure the discharge, to check the record.",
    "check_dam_loss": (
        "Measure how far the water falls from the dam to the sites, and ask the maker with what "
        "force a turbine holds the water back."
    ),
    "measure_speed": "Measure the speed where the turbines would stand.",
    "measure_other_season": "Measure the level or the speed in another season.",
    # Of a whole river and its villages.
    "good_stretch": "This is for a good stretch of the river, without a cable.",
    "no_estimate": "No stretch of the river has an estimate.",
    "villages_gain": (
        "Turbines would lower the cost in {gain} village out of {villages}.",
        "Turbines would lower the cost in {gain} villages out of {villages}.",
    ),
    "villages_may_gain": (
        "Turbines would lower the cost in {gain} village out of {villages}, and cannot be ruled "
        "out in {more} more.",
        "Turbines would lower the cost in {gain} villages out of {villages}, and cannot be ruled "
        "out in {more} more.",
    ),
    "villages_not_ruled_out": (
        "Turbines cannot be ruled out in {more} village out of {villages}.",
        "Turbines cannot be ruled out in {more} villages out of {villages}.",
    ),
    "village_gains": "Turbines would lower the cost in the one village.",
    "village_not_ruled_out": "Turbines cannot be ruled out in the one village.",
    "begin_at_rank_1": "Begin at rank 1.",
    "no_village_gains": "Even at the optimistic end (P10), turbines would help no village.",
    "no_village_pays": (
        "Even at the optimistic end (P10), turbines would pay at the tariff in no village."
    ),
    "villages_left_out": (
        "That leaves out {villages} village whose demand is not given.",
        "That leaves out {villages} villages whose demand is not given.",
    ),
    "load": "The village's demand is not given.",
    "too_far": (
        "It is {away_km:,.1f} km from the river, too far from any water where a turbine may stand "
        "for a cable of {cable_km:g} km."
    ),
    "no_estimate_near": "The river within a cable's reach has no estimate.",
    "at_a_step": "It is at a dam or fall.",
    "in_a_pool": "It is in the pool behind a dam or fall.",
    "level_water": "Its water is level, as in a lake.",
    "rapids": "It is too steep: rapids.",
    "no_levels": "It has no levels.",
    "not_solved": "Its reach could not be solved.",
}
_MONEY = ("cost", "low", "high", "extra")
_COUNTED = ("gain", "more", "villages")  # The first of these that a sentence holds.


def statement(code: str, **values: Any) -> Notice:
    return Notice(code, sentence(code, values), "note", **values)


def sentence(code: str, values: Mapping[str, Any], language: Language = ENGLISH) -> str:
    """Money is shown to `values["digits"]` significant digits, by default 2."""
    shown = dict(values)
    shown |= {key: f"{value:,}" for key, value in values.items() if isinstance(value, int)}
    shown |= {key: money(values[key], values.get("digits", 2)) for key in _MONEY if key in values}
    if isinstance(words := SENTENCES[code], str):
        return language.say(words, **shown)
    counted = next(key for key in _COUNTED if f"{{{key}}}" in words[0])
    return language.count(*words, values[counted], **shown)


def money(value: float, digits: int) -> str:
    places = digits - 1 - math.floor(math.log10(value)) if 0 < value < math.inf else digits
    return f"{round(value, places) if value >= 1000 else value:,.{max(places, 2 * (value < 100))}f}"
