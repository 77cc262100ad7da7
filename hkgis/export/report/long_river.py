"""The report of a whole river: its first screen and its chapters."""

from collections.abc import Iterator
from itertools import groupby

from geopandas import GeoDataFrame

from hkgis.digits import rounded
from hkgis.export.figures.gallery import Gallery
from hkgis.export.figures.wording import MISSING, amount, discharge, fixed, listed, number, percent
from hkgis.export.qgis.sheet_text import best_stretches
from hkgis.export.report.assumptions import (
    ASSUMED,
    MANNING,
    STUDY,
    Row,
    assumptions_with,
    file_name,
)
from hkgis.export.report.blocks import Block, Chapter, Fact, Tabular, stated
from hkgis.export.report.understood import understood_chapter
from hkgis.results import DECISION_WORDS, DRAWS, OPTIMISTIC_END, PROBABLE_SITE, Results


def river_headline(results: Results) -> str:
    if results.summary["verdict"] is None:
        return "This run stopped before pricing, so it says nothing yet of energy or cost."
    river = results.summary["river"]
    fall = f"falls {amount(river['fall_m'], 'm', 2)} in {amount(river['length_km'], 'km')}"
    return f"The river {fall}, and is about {amount(river['median_width_m'], 'm', 2)} wide."


def river_facts(results: Results) -> list[Fact]:
    river, villages = results.summary["river"], results.layers.get("villages")
    facts = []
    if villages is not None:
        if (best := villages.iloc[0])["saving_per_year"] > 0:
            ends = (number(best[f"saving_{end}_per_year"], 2) for end in ("cautious", "hopeful"))
            note = f"A year, in {best['name']}. Range {' to '.join(ends)}."
            saving = amount(best["saving_per_year"], results.currency, 2)
            facts.append(Fact("Greatest saving", saving, note))
        count = f"{river['villages_to_measure']:,} of {river['villages']:,}"
        facts.append(Fact("Villages to measure", count, "Where turbines cannot be ruled out."))
    elif len(priced := best_stretches(results.layers["stretches"])):
        best = priced.iloc[0]
        low, high = (number(best[f"lcoe_{end}_per_kwh"], 2) for end in ("hopeful", "cautious"))
        span = f"Range {low} to {high}" if high != MISSING else f"From {low}, with no upper limit"
        note = f"At km {fixed(best['km'], 0)}, without a cable. {span}."
        cost = amount(best["lcoe_per_kwh"], f"{results.currency}/kWh", 2)
        facts.append(Fact("Cheapest stretch (LCOE)", cost, note))
    design = f"Of the median stretch, at {discharge(results.summary['design_discharge_m3s'])}."
    estimated = f"{percent(river['estimated_share'])} of it has an estimate."
    return [
        *facts,
        Fact("Mean speed", amount(river["median_speed_ms"], "m/s", 2), design),
        Fact("River", amount(river["length_km"], "km"), estimated),
    ]


def river_chapters(gallery: Gallery, notes: Chapter | None) -> Iterator[Chapter]:
    results = gallery.results
    stretches = results.layers["stretches"]
    yield Chapter("map", "Map", gallery.charts("river_map", "river_close_up"))
    if (villages := results.layers.get("villages")) is not None:
        yield Chapter("villages", "Villages", list(_villages(villages, results)))
    tables = [_cheapest(stretches, results.currency), _without_estimate(stretches)]
    yield Chapter("profile", "Long profile", [*gallery.charts("long_profile"), *tables])
    if len(lines := results.layers.get("survey", ())):
        yield Chapter("next", "Next step", _next_step(lines))
    yield from filter(None, (notes, understood_chapter(results)))
    yield assumptions_with(results, {"River": _given(results)})


def _villages(villages: GeoDataFrame, results: Results) -> Iterator[Block]:
    currency = results.currency
    yield (
        "Each village's cheapest mix of turbines, panels, battery and diesel, against the "
        f"cheapest without turbines. The turbines stand {stated(results, PROBABLE_SITE)}. The "
        f"hopeful and cautious savings are the P10 and P90 of {stated(results, DRAWS)} draws. The "
        f"hopeful one is that of {stated(results, OPTIMISTIC_END)}."
    )
    is_open = villages["decision"] != "not_viable"
    yield _ranked(
        villages[is_open & villages["daily_kwh"].notna()], "Villages to measure first", currency
    )
    yield _supplies(villages[villages["saving_per_year"] > 0])
    has_site = villages["site_km"].notna()
    yield _ranked(villages[~is_open & has_site], "Villages where turbines lose", currency)
    reasons = [
        (str(row.rank), row.name, DECISION_WORDS[row.decision], row.reason)
        for row in villages[~has_site].itertuples()
    ]
    header = ("Rank", "Village", "Verdict", "Reason")
    yield Tabular("Villages with no site", header, "rlnl", reasons)


def _ranked(villages: GeoDataFrame, title: str, currency: str) -> Tabular:
    header = (
        *("Rank", "Village", "River km", "Load (kWh/day)", "Speed at the site (m/s)"),
        *(f"With turbines ({currency}/kWh)", f"Without ({currency}/kWh)"),
        *(f"Saving ({currency} a year)", "Cautious saving", "Hopeful saving"),
    )
    rows = [
        (
            *(str(row["rank"]), row["name"], fixed(row["km"], 0), fixed(row["daily_kwh"], 0)),
            fixed(row["site_speed_ms"], 1),
            *(fixed(row[f"cost_{way}_per_kwh"]) for way in ("with_turbines", "without_river")),
            *(number(row[f"saving{end}_per_year"], 2) for end in ("", "_cautious", "_hopeful")),
        )
        for row in villages[villages["site_km"].notna()].to_dict("records")
    ]
    note = "A saving of 0 means that, as estimated, the cheapest supply has no turbines."
    return Tabular(title, header, "rlrrrrrrrr", rows, note)


def _supplies(villages: GeoDataFrame) -> Tabular:
    header = ("Village", "Turbines", "Cable (m)", "Panels (kW)", "Battery (kWh)", "Diesel set (kW)")
    rows = [
        (
            *(row.name, f"{row.units} × {row.turbine}"),
            *(number(v, 2) for v in (row.cable_m, row.solar_kw, row.battery_kwh, row.diesel_kw)),
        )
        for row in villages.itertuples()
    ]
    note = "tables/villages.csv has every field."
    return Tabular("The supply of those that would save", header, "nnrrrr", rows, note)


def _cheapest(stretches: GeoDataFrame, currency: str) -> Tabular:
    rows = [
        (
            *(
                fixed(row.km, 0),
                number(row.width_m, 2),
                f"{fixed(row.mean_speed_ms, 1)} ± {fixed(row.speed_sigma_ms, 1)}",
            ),
            *(
                number(v, 2)
                for v in (row.lcoe_per_kwh, row.lcoe_hopeful_per_kwh, row.lcoe_cautious_per_kwh)
            ),
        )
        for row in best_stretches(stretches).itertuples()
    ]
    header = (
        "River km",
        "Width (m)",
        "Mean speed (m/s)",
        f"LCOE ({currency}/kWh)",
        "Hopeful",
        "Cautious",
    )
    note = (
        "One unit, without a cable. The top stretches rank high partly by chance, so expect less "
        "from them. A dash means that one outcome in ten has no energy."
    )
    return Tabular("The cheapest stretches", header, "rrrrrr", rows, note)


def _without_estimate(stretches: GeoDataFrame) -> Tabular:
    reasons = stretches["reason"].where(stretches["mean_speed_ms"].isna()).fillna("")
    rows = []
    for reason, run in groupby(
        stretches.assign(reason=reasons).itertuples(), lambda row: row.reason
    ):
        first, last = (own := list(run))[0], own[-1]
        ends = first.km - first.length_m / 2000, last.km + last.length_m / 2000
        rows += [(*(fixed(end, 1) for end in ends), reason)] * bool(reason)
    return Tabular("Without an estimate", ("From km", "To km", "Reason"), "rrl", rows)


def _next_step(lines: GeoDataFrame) -> list[Block]:
    rows = [
        (f"studies/{study}/study.toml", str(len(own)), number(own["length_m"].sum() / 1000, 2))
        for study, own in lines.groupby("study", sort=False)
    ]
    return [
        "Each of these is the study of one reach, and runs as it is. Sound its lines, add the "
        "depths to it, and run it again for a plant that rests on measurements.",
        Tabular("Reach studies", ("Study", "Lines to sound", "Their length (km)"), "crr", rows),
    ]


def _given(results: Results) -> list[Row]:
    summary = results.summary
    asked, gauges = summary["settings"]["river"], summary["settings"]["gauge"]
    slope = "fitted to the levels given", STUDY
    if asked["slope"]:
        slope = f"{amount(1000 * asked['slope'], 'm/km', 2)} all along", STUDY
    records = [record for record in (*gauges, summary["settings"]["record"]) if record]
    flows = listed([f"{file_name(one['path'])} × {one['factor']:g}" for one in records])
    history = (flows, STUDY) if flows else ("the design flow holds all year", ASSUMED)
    return [
        ("Slope of the surface", *slope),
        ("Manning's n", rounded(summary["manning"], 3), MANNING[summary["manning_source"]]),
        ("Design flow", discharge(summary["design_discharge_m3s"]), "at the downstream end"),
        ("Discharge history", *history),
    ]
