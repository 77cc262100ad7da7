"""The sites' figures: a card for each, and a table of all."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import shapely

from hkgis.export.figures import svg
from hkgis.export.figures.chart import Chart, Panel
from hkgis.export.figures.gallery import Gallery
from hkgis.export.figures.sections import site_of, units_in
from hkgis.export.figures.wording import amount, exists, fixed, number, percent
from hkgis.export.report.blocks import Fact, Tabular, facts_of, stated
from hkgis.export.report.dam import has_dam, net_kwh
from hkgis.export.report.working import site_working
from hkgis.results import CAUTION, Results
from hkgis.results.catalogue import LAYERS
from hkgis.sections import Section

SITES_WITH_CURVES = 30
_OWN_SECTIONS = 8
_NEED_A_RECORD = (
    *("firm_kw", "firm_p90_kw", "running_share"),
    *("longest_outage_days", "longest_shortfall_days"),
)
_SITE_KEYS = (
    *("lcoe_per_kwh", "cautious_lcoe_per_kwh", "aep_kwh", "dam_loss_kwh", "net_aep_kwh"),
    "aep_p90_kwh",
    *("rated_kw", "firm_kw", "capacity_factor", "wake_loss", "running_share", "turbine"),
    *("diameter_m", "hub_depth_m", "rotor_speed_ms"),
)


@dataclass(frozen=True)
class Site:
    """`x` and `y` are on the map, in its pixels. `section` is the anchor and words of a link."""

    rank: int
    x: float
    y: float
    facts: list[Fact]
    working: list[Fact]
    curves: list[Chart]
    section: tuple[str, str] | None


def site_cards(gallery: Gallery, view: Panel) -> list[Site]:
    results = gallery.results
    if results.sites is None or results.sites.empty:
        return []
    places = svg.pixels(view, shapely.get_coordinates(results.sites.geometry))
    keys, fields = supported(_SITE_KEYS, results), LAYERS["sites"].fields
    on_earth = None if results.crs.is_engineering else results.sites.geometry.to_crs(4326)
    items, sections = results.tables["site_costs"], list(shown_sections(gallery).values())
    sites = []
    for at, row in enumerate(results.sites.to_dict("records")):
        rank, facts = row["rank"], facts_of(row, keys, fields, results.currency)
        facts[:0] = facts_of(row, [key for key in ("name", "broken_rules") if row[key]], fields)
        facts += [
            Fact("Speed", _with_error(row["speed_ms"], row["speed_sigma_ms"], "m/s")),
            Fact("Depth", _with_error(row["depth_m"], row["depth_sigma_m"], "m")),
        ]
        if on_earth is not None:  # For a GPS.
            point = on_earth.iloc[at]
            facts += [Fact("Latitude", f"{point.y:.5f}°"), Fact("Longitude", f"{point.x:.5f}°")]
        working = site_working(results, items[items["rank"] == rank], net_kwh(row))
        curves = gallery.charts(f"site {rank}") if rank <= SITES_WITH_CURVES else []
        link = _section_link(sections, row)
        sites.append(Site(rank, places[at, 0], places[at, 1], facts, working, curves, link))
    return sites


def _with_error(value: float, error: float, unit: str) -> str:
    return f"{fixed(value)}{f' ± {fixed(error)}' * bool(exists(error) and error)} {unit}"


def section_anchor(section: Section, place: int) -> str:
    """`place` is that among the `shown_sections`."""
    return f"{section.kind}-section-{place + 1}"


def _section_link(sections: list[Section], site: dict[str, Any]) -> tuple[str, str] | None:
    if not sections:
        return None
    distances = shapely.distance([section.line for section in sections], site["geometry"])
    nearest, metres = int(distances.argmin()), distances.min()
    words = "See its section"
    if metres > site["diameter_m"]:
        words = f"See the nearest section, {amount(metres, 'm', 2)} away"
    return section_anchor(sections[nearest], nearest), words


def shown_sections(gallery: Gallery) -> dict[str, Section]:
    """Those through the best sites, or else the fastest, and the first few of the user's own."""
    sites, drawn = gallery.results.sites, set[int]()
    kinds: dict[str, list[str]] = {}
    for name, section in gallery.sections.items():
        if site := site_of(section, sites):
            if site.rank in drawn:  # It stands beside a better site, and is in that one's section.
                continue
            drawn |= {unit.rank for unit in units_in(section, sites)}
        kinds.setdefault(section.kind, []).append(name)
    best = kinds.get("site") or kinds.get("fastest") or kinds.get("even", [])[:3]
    own = kinds.get("user", [])[:_OWN_SECTIONS]
    return {name: gallery.sections[name] for name in [*best, *own]}


def supported(keys: Iterable[str], results: Results) -> list[str]:
    """`keys`, without those that need a discharge record, if the study has none."""
    return [key for key in keys if results.summary["record"] or not key.endswith(_NEED_A_RECORD)]


def sites_table(results: Results) -> Tabular:
    assert results.sites is not None
    header = (
        *("Site", "x (m)", "y (m)", "Turbine", "Rotor (m)", "Rated (kW)", "Depth (m)"),
        *("Speed (m/s)", "Energy (kWh/yr)", "Capacity factor", f"LCOE ({results.currency}/kWh)"),
        "Ranking LCOE",
    )
    rows = [
        (
            str(site.rank),
            *(f"{at:.0f}" for at in (site.geometry.x, site.geometry.y)),
            site.turbine,
            *(number(at) for at in (site.diameter_m, site.rated_kw, site.depth_m, site.speed_ms)),
            number(site.aep_kwh),
            percent(site.capacity_factor),
            number(site.lcoe_per_kwh),
            number(site.cautious_lcoe_per_kwh),
        )
        for site in results.sites.itertuples()
    ]
    note = (
        f"Coordinates are in {crs_name(results)}. Depth and speed are at the design flow. Energy "
        "is after wakes and losses. The LCOE includes a share of the plant's common costs. The "
        "ranking LCOE only sets the order of the sites. It allows for the errors of the map: it "
        f"is the LCOE in water that is {stated(results, CAUTION)}."
    )
    note += " Energy is before the dam's loss, and both LCOEs are after it." * has_dam(results)
    return Tabular("Sites", header, "lrrlrrrrrrrr", rows, note, of_sites=True)


def crs_name(results: Results) -> str:
    if results.crs.is_engineering:
        return "local metres"
    code = results.summary["crs"]
    return f"{results.crs.name} ({code})" if code.startswith("EPSG:") else results.crs.name
