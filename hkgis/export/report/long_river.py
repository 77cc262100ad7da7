"""The report of a whole river: its first screen and its chapters."""

from collections.abc import Iterator
from itertools import groupby

from geopandas import GeoDataFrame

from hkgis.digits import rounded
from hkgis.export.figures.gallery import Gallery
from hkgis.export.figures.wording import amount, discharge, exists, fixed, listed, number, percent
from hkgis.export.qgis.sheet_text import best_stretches
from hkgis.export.report.assumptions import (
    ASSUMED,
    MANNING,
    STUDY,
    Row,
    assumptions_with,
    file_name,
)
from hkgis.export.report.blocks import Chapter, Fact, Tabular, as_in_the_verdict
from hkgis.export.report.river_map import map_chapter
from hkgis.export.report.river_surveys import surveys_chapter
from hkgis.export.report.river_villages import saving_range, villages_chapter
from hkgis.export.report.understood import understood_chapter
from hkgis.results import Results


def river_headline(results: Results) -> str:
    if results.summary["verdict"] is None:
        return "This run stopped before pricing, so it has no results for energy or cost."
    river = results.summary["river"]
    fall = f"falls {amount(river['fall_m'], 'm', 2)} in {amount(river['length_km'], 'km')}"
    return f"The river {fall}, and is about {amount(river['median_width_m'], 'm', 2)} wide."


def river_facts(results: Results) -> list[Fact]:
    river, facts = results.summary["river"], _good_stretch(results)
    if (villages := results.layers.get("villages")) is not None:
        facts += _of_villages(villages, results)
    if exists(speed := river["median_speed_ms"]):
        note = (
            f"At km {fixed(river['median_speed_km'], 0)}, where the design flow is "
            f"{discharge(river['median_speed_discharge_m3s'])}. Half of the stretches are faster."
        )
        facts.append(Fact("Typical mean speed", amount(speed, "m/s", 2), note))
    estimated = f"{percent(river['estimated_share'])} of it has an estimate."
    return [*facts, Fact("River", amount(river["length_km"], "km"), estimated)]


def _of_villages(villages: GeoDataFrame, results: Results) -> Iterator[Fact]:
    if (best := villages.iloc[0])["saving_per_year"] > 0:
        note = f"Each year, in {best['name']}. Range {saving_range(best)}."
        yield Fact("Saving at rank 1", amount(best["saving_per_year"], results.currency, 2), note)
    count = f"{results.summary['river']['villages_to_measure']:,} of {len(villages):,}"
    yield Fact("Villages to measure", count, "Turbines would pay there, or may pay.")


def _good_stretch(results: Results) -> list[Fact]:
    """The cost that the verdict judges, where no village has a load."""
    cost = results.summary["river"]["judged_per_kwh"]
    if not (cost and exists(cost["hopeful"])):
        return []
    low, estimate, high = (
        as_in_the_verdict(results, cost[end]) if exists(cost[end]) else None
        for end in ("hopeful", "estimate", "cautious")
    )
    note = f"Range {low} to {high}." if high else f"Range from {low}, with no upper limit."
    if estimate:
        note += " The cheapest tenth of the stretches cost this or less, without a cable."
    else:
        note += " As estimated, a turbine fits and runs in a tenth of the stretches or fewer."
    value = f"{estimate} {results.currency}/kWh" if estimate else "No estimate"
    return [Fact("LCOE of a good stretch", value, note)]


def river_chapters(gallery: Gallery, notes: Chapter | None) -> Iterator[Chapter]:
    """Where to send a boat comes before the long list of villages."""
    results = gallery.results
    stretches = results.layers["stretches"]
    yield from filter(
        None, (map_chapter(gallery), surveys_chapter(results), villages_chapter(results))
    )
    tables = [_cheapest(stretches, results.currency), _without_estimate(stretches)]
    yield Chapter("profile", "Long profile", [*gallery.charts("long_profile"), *tables])
    yield from filter(None, (notes, understood_chapter(results)))
    yield assumptions_with(results, {"River": _given(results)})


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
        "LCOE, P10",
        "LCOE, P90",
    )
    note = (
        "The LCOE is that of one unit, without a cable. P10 is the optimistic end of its range, "
        "and P90 the conservative end. A dash means that the chance of no energy is one in ten or "
        "more. The top stretches rank high partly by chance, so expect less from them."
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
    return Tabular("Stretches with no estimate", ("From km", "To km", "Reason"), "rrl", rows)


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
