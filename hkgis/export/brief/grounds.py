"""What a run's figures rest on: what was measured, and what was assumed."""

from collections.abc import Iterator
from typing import Any

from hkgis.digits import rounded
from hkgis.export.figures.wording import amount, discharge, energy, exists
from hkgis.export.spoken import ranked_villages
from hkgis.language import Language
from hkgis.results import Results
from hkgis.siting import Losses

Summary = dict[str, Any]
Ground = tuple[bool, str]  # Whether it was measured, and the sentence.
_MEASURED, _ASSUMED = True, False


def grounds_of(results: Results, language: Language) -> tuple[list[str], list[str]]:
    summary = results.summary
    lacks = set((summary["verdict"] or {}).get("missing", ()))
    grounds = [*_depths(summary, lacks, language)]
    if summary["river"]:
        grounds += _river(results, language)
    if summary["flows"] or summary["river"]:
        grounds += [*_speeds(summary, language), *_year(summary, language)]
        grounds += _gaugings(results, language)
    if summary["verdict"]:
        grounds += [*_plant(summary, language), *_money(summary, lacks, language)]
    measured, assumed = (
        [words for kind, words in grounds if kind == wanted] for wanted in (_MEASURED, _ASSUMED)
    )
    nothing = [language.say("Nothing.")]
    return measured or nothing, assumed or nothing


def _depths(summary: Summary, lacks: set[str], language: Language) -> Iterator[Ground]:
    say, depth = language.say, summary["depth"]
    if summary["screening"]:
        yield _ASSUMED, say("All the depths are estimates.")
        return
    if count := depth.get("soundings"):
        words = language.count(
            "The depth, at {count} point.", "The depth, at {count} points.", count
        )
        if exists(depth["rmse_m"]):
            error = amount(depth["rmse_m"], "m", 2)
            words += " " + say(
                "Between them, the depth map is typically wrong by {error}.", error=error
            )
        yield _MEASURED, words
    elif count := depth.get("sections"):
        words = language.count(
            "The river bed, at {count} cross-section.",
            "The river bed, at {count} cross-sections.",
            count,
        )
        yield _MEASURED, words
    else:
        yield _MEASURED, say("The shape of the river bed, as the study's author gave it.")
    if "depths" in lacks:
        yield _ASSUMED, say("The depth at some sites is an estimate, far from any measurement.")


def _river(results: Results, language: Language) -> Iterator[Ground]:
    say = language.say
    yield _MEASURED, say("The course and the width of the river, from maps or images.")
    if results.summary["settings"]["river"]["slope"]:
        yield _ASSUMED, say("The river has the same slope everywhere.")
    else:
        yield _MEASURED, say("The level of the water along the river.")
    if ranked_villages(results) is not None:
        yield _ASSUMED, say("Each village needs the energy that the study gives for it.")
    if any(notice.code == "stretches_below_dam" for notice in results.notices):
        words = say(
            "The river has a dam or a waterfall. If it is a hydropower dam, it loses energy to "
            "turbines just below it, and no figure here counts that loss."
        )
        yield _ASSUMED, words


def _speeds(summary: Summary, language: Language) -> Iterator[Ground]:
    say, checked = language.say, summary["validation"] or {}
    if speed := checked.get("speed"):
        words = language.count(
            "The speed of the current, at {count} point. The computed speed differs by {error}.",
            "The speed of the current, at {count} points. The computed speed typically differs "
            "by {error}.",
            speed["points"],
            error=amount(speed["rmse"], "m/s", 2),
        )
        if summary["manning_source"] == "calibrated" and not speed["held_out"]:
            words += " " + say("It was fitted to measurements, so elsewhere it may differ more.")
        yield _MEASURED, words
    else:
        yield _ASSUMED, say("The speed of the current is computed, not measured.")
    if level := checked.get("level"):
        words = language.count(
            "The level of the water, at {count} point.",
            "The level of the water, at {count} points.",
            level["points"],
        )
        yield _MEASURED, words


def _year(summary: Summary, language: Language) -> Iterator[Ground]:
    say, record, settings = language.say, summary["record"], summary["settings"]
    if not (record or settings["record"] or settings["gauge"]):
        flow = discharge(summary["design_discharge_m3s"])
        yield _ASSUMED, say("The river carries {flow} all year.", flow=flow)
        return
    if record and record["first"] and record["first"][:4] != record["last"][:4]:
        years = {end: record[end][:4] for end in ("first", "last")}
        yield _MEASURED, say("The river's discharge, from {first} to {last}.", **years)
    else:
        yield _MEASURED, say("The river's discharge, from the records that the study gives.")
    yield _ASSUMED, say("The river will flow in future as it did in the record.")


def _gaugings(results: Results, language: Language) -> Iterator[Ground]:
    used = results.tables.get("gaugings")
    if used is not None and (count := int((used["kind"] != "day").sum())):
        words = language.count(
            "How the river changes with its discharge, from {count} field measurement.",
            "How the river changes with its discharge, from {count} field measurements.",
            count,
        )
        yield _MEASURED, words


def _plant(summary: Summary, language: Language) -> Iterator[Ground]:
    say, plant = language.say, summary["plant"] or {}
    if plant.get("demand"):
        load = energy(plant["demand"]["demand_kwh"])
        yield _ASSUMED, say("The users need {energy} a year.", energy=load)
    elif plant.get("units"):
        yield _ASSUMED, say("All the energy is sold or used.")
    if priced := summary["river"] or (plant.get("units") and plant):
        yield _price(priced["price_quoted"], language)
        share = summary["settings"]["plant"]["availability"] or Losses.availability
        words = say(
            "The turbines are in working order {percent} % of the time.",
            percent=rounded(100 * share),
        )
        yield _ASSUMED, words
    if not plant.get("units"):
        return
    if not plant["cable_costed"]:
        yield _ASSUMED, say("No cable to the users is counted in the cost.")
    if not exists(plant["dam_loss_kwh"]) and plant["dam_at_inlet_loss_kwh"]:
        words = say(
            "There is no hydropower dam just upstream. One would lose {energy} a year.",
            energy=energy(plant["dam_at_inlet_loss_kwh"], 2),
        )
        yield _ASSUMED, words


def _price(is_quoted: bool, language: Language) -> Ground:
    if is_quoted:
        return _MEASURED, language.say("The price of the turbines is a supplier's quote.")
    words = language.say("The price of the turbines is an estimate, not a supplier's quote.")
    return _ASSUMED, words


def _money(summary: Summary, lacks: set[str], language: Language) -> Iterator[Ground]:
    say, terms = language.say, summary["settings"]["economics"]
    # A verdict at a tariff or with no site does not ask for these, but a village's costs use them.
    supply = summary["settings"]["supply"] if summary["supply"] else None
    if "fuel_price" in lacks or (supply and supply["fuel_per_litre"] is None):
        yield _ASSUMED, say("The price of fuel is a general figure, not a local one.")
    if "sunshine" in lacks or (supply and supply["sun"] is None):
        yield _ASSUMED, say("The sunshine is a general figure, not a local one.")
    words = language.count(
        "The project lasts {count} year. Money costs {rate} % a year above inflation.",
        "The project lasts {count} years. Money costs {rate} % a year above inflation.",
        terms["years"],
        rate=rounded(100 * terms["discount_rate"]),
    )
    yield _ASSUMED, words
    year, extra = terms["price_year"], rounded(100 * terms["contingency"])
    words = say("Prices are of {year}, with nothing added for contingencies.", year=year)
    if terms["contingency"]:
        words = say(
            "Prices are of {year}. The investment includes {extra} % for contingencies.",
            year=year,
            extra=extra,
        )
    yield _ASSUMED, words
