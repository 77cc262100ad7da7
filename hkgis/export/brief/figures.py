"""The few figures that a decision needs, each with its range."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from hkgis.export.figures.wording import amount, discharge, energy_unit, exists, fixed, number
from hkgis.export.report.dam import has_dam, net_kwh
from hkgis.export.spoken import digits_of, ranked_villages, tariff_of
from hkgis.language import Language, marked
from hkgis.results import Results

_TARIFF = marked("The tariff at which the energy would be sold.")


@dataclass(frozen=True)
class Figure:
    """`values` are the estimate and, if it has a range, the optimistic and conservative ends."""

    label: str
    values: list[str]
    note: str = ""


class _Writer:
    """Figures in one language, with the digits that one run deserves."""

    def __init__(self, results: Results, language: Language) -> None:
        self.language, self.digits, self.money = language, digits_of(results), results.currency

    def figure(self, label: str, unit: str, *values: float | None, note: str = "") -> Figure:
        texts = [self.language.figure(amount(value, unit, self.digits)) for value in values]
        return Figure(label, texts, note.strip())

    def cost(self, label: str, cost: Mapping[str, float | None], note: str = "") -> Figure:
        """A cost that does not exist is that of an outcome with no energy."""
        say = self.language.say
        lacking = dict.fromkeys(("estimate", "hopeful"), say("No energy"))
        lacking["cautious"] = say("No upper limit")
        texts = [
            self.language.figure(amount(cost[end], self.money, self.digits))
            if exists(cost[end])
            else words
            for end, words in lacking.items()
        ]
        return Figure(label, texts, note)


def figures_of(results: Results, language: Language) -> list[Figure]:
    plant, write = results.summary["plant"], _Writer(results, language)
    if results.summary["river"]:
        return [*_of_river(results, write)]
    return [*(_of_plant if plant and plant["units"] else _of_water)(results, write)]


def _of_plant(results: Results, write: _Writer) -> Iterator[Figure]:
    say, plant = write.language.say, results.summary["plant"]
    investment = plant["investment"]
    is_of_village = investment["covers"] == "supply"
    label = say("Cost of a kWh that is used") if plant["demand"] else say("Cost of a kWh")
    rival = say("The cost of a kWh from diesel.")
    if is_of_village:
        label = say("Cost of a kWh in the village")
        rival = say("The village's cheapest supply without turbines.")
    elif tariff_of(results) is not None:
        rival = say(_TARIFF)
    yield write.cost(label, plant["judged_per_kwh"])

    ends = dict.fromkeys(number(plant["yardstick"][end], write.digits) for end in ("low", "high"))
    price = write.language.figure(f"{' – '.join(ends)} {write.money}")
    yield Figure(say("Price to beat"), [price], rival)
    if is_of_village:
        savings = (plant[f"saving{end}_per_year"] for end in ("", "_p10", "_p90"))
        label, note = say("Village's saving in a year"), say("A saving below zero is a loss.")
        yield write.figure(label, write.money, *savings, note=note)
    yield _energy(results, write)

    note = write.language.count(
        "For {count} turbine of {power}.",
        "For {count} turbines, of {power} in all.",
        plant["units"],
        power=amount(plant["rated_kw"], "kW", write.digits),
    )
    note += f" {say('It includes any solar panels, battery and diesel generator.')}" * is_of_village
    sums = (investment[end] for end in ("estimate", "p10", "p90"))
    yield write.figure(say("Investment"), write.money, *sums, note=note)


def _energy(results: Results, write: _Writer) -> Figure:
    say, plant, note = write.language.say, results.summary["plant"], ""
    kwh = net_kwh(plant), plant["aep_p10_kwh"], plant["aep_p90_kwh"]
    size, unit = energy_unit(max(kwh))
    if has_dam(results):
        loss = amount(plant["dam_loss_kwh"] / size, unit, 2)
        note = say("The dam upstream loses {energy}, which is already taken off.", energy=loss)
    if min(kwh) < 0:
        note += " " + say("Below zero, the dam loses more than the turbines make.")
    label = say("Turbines' energy in a year")
    return write.figure(label, unit, *(one / size for one in kwh), note=note)


def _of_water(results: Results, write: _Writer) -> Iterator[Figure]:
    """With no plant, there is only the river to describe."""
    say, summary = write.language.say, results.summary
    if exists(depth := summary["depth"].get("mean_depth_m")):
        error = amount(summary["depth"]["mean_sigma_m"], "m", 2)
        note = say("At any one point, the depth is uncertain by about {error}.", error=error)
        yield write.figure(say("Mean depth"), "m", depth, note=note)
    if (sections := results.layers.get("sections")) is not None:
        note = say("At a discharge of {flow}.", flow=discharge(summary["design_discharge_m3s"]))
        yield write.figure(say("Fastest current"), "m/s", sections["max_speed_ms"].max(), note=note)
    if supply := summary["supply"]:
        label, cost = (
            say("Cost of a kWh in the village"),
            supply["without_turbines"]["cost_per_kwh"],
        )
        note = say("The village's cheapest supply without turbines.")
        yield write.figure(label, write.money, cost, note=note)


def _of_river(results: Results, write: _Writer) -> Iterator[Figure]:
    language, river = write.language, results.summary["river"]
    say, villages = language.say, ranked_villages(results)
    if cost := river["judged_per_kwh"]:
        note = say("This is for a good stretch of the river, without a cable.")
        yield write.cost(say("Cost of a kWh"), cost, note)
    elif villages is not None:
        yield from _of_first_village(villages.iloc[0], write)
        note = language.count(
            "Out of {count} village in the study.",
            "Out of {count} villages in the study.",
            river["villages"],
        )
        count = language.figure(f"{river['villages_to_measure']:,}")
        yield Figure(say("Villages worth measuring"), [count], note)
    if results.summary["verdict"] and (tariff := tariff_of(results)) is not None:
        yield write.figure(say("Price to beat"), write.money, tariff, note=say(_TARIFF))
    share = fixed(100 * river["estimated_share"], 0)
    note = say("The speed is estimated along {percent} % of it.", percent=share)
    yield Figure(say("Length of river"), [language.figure(amount(river["length_km"], "km"))], note)
    if exists(speed := river["median_speed_ms"]):
        note = say("Half of the stretches with an estimate are faster than this.")
        yield write.figure(say("Typical current"), "m/s", speed, note=note)


def _of_first_village(village: Any, write: _Writer) -> Iterator[Figure]:
    say = write.language.say
    savings = [village[f"saving_{end}_per_year"] for end in ("estimate", "hopeful", "cautious")]
    if all(map(exists, savings)):
        label = say("Saving in a year at {name}", name=village["name"])
        yield write.figure(label, write.money, *savings, note=say("A saving below zero is a loss."))
