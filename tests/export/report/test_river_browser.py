"""A whole river's report in real Chromium, on the synthetic river and on variants of it."""

import re
import tomllib
from dataclasses import replace
from itertools import combinations
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import shapely
from playwright.sync_api import expect
from pyproj import Transformer

import hkgis
from hkgis.export.report import write_report
from hkgis.results import DECISION_WORDS
from hkgis.sample import long_river
from tests.conftest import ROOT
from tests.river.builders import UTM, at, write_study

pytestmark = pytest.mark.slow
SCREENS = [(1280, 720), (390, 750)]


@pytest.fixture(scope="module")
def river(run_once):
    return run_once(ROOT / "pipelines" / "river.toml")


@pytest.fixture(scope="module")
def crowded(river, tmp_path_factory):
    """The report alone, with sixty made-up villages on the banks and savings as large as pesos."""
    villages = river.layers["villages"].iloc[[0] + [1] * 59].reset_index(drop=True)
    km = np.r_[villages["km"][0], np.random.default_rng(0).uniform(1, 39, 59)]
    names = [f"São José do <b>Rio</b> {n}" if n % 10 == 3 else f"Vila {n}" for n in range(60)]
    savings = {name: 4000 * villages[name] for name in villages if name.startswith("saving")}
    points = shapely.points(long_river.position(1000 * km) + np.array([0, 300]))
    villages = villages.assign(rank=range(1, 61), name=names, km=km, geometry=points, **savings)
    folder = tmp_path_factory.mktemp("crowded")
    results = replace(river, layers=river.layers | {"villages": villages}, folder=folder)
    write_report(results, folder / "report.html")
    return results


@pytest.fixture(scope="module")
def no_villages(tmp_path_factory):
    """A straight river whose discharge doubles, so that no two stretches are alike."""
    folder = tmp_path_factory.mktemp("no_villages")
    pd.DataFrame({"month": range(1, 13), "discharge_m3s": 900}).to_csv(folder / "q.csv")
    gauges = "".join(
        f'[[gauge]]\nat = {at(along).tolist()}\npath = "q.csv"\nfactor = {factor}\n'
        for along, factor in ((0, 1), (6000, 2))
    )
    return hkgis.run(write_study(folder, rest=gauges), out=folder / "out", jobs=1)


def figures(text):
    found = re.findall(r"[-+−]?\d[\d,]*(?:\.\d+)?", text)
    return [float(one.replace(",", "").replace("−", "-")) for one in found]


def facts(locator):
    pairs = "rows => rows.map(r => [r.firstElementChild.textContent, r.innerText])"
    rows = locator.locator("dl > div").evaluate_all(pairs)
    return {label: text.removeprefix(label).strip() for label, text in rows}


def boxes(locator):
    sides = "all => all.map(e => e.getBoundingClientRect()).map(b => [b.x, b.y, b.right, b.bottom])"
    return shapely.box(*np.reshape(locator.evaluate_all(sides), (-1, 4)).T)


def assert_apart(texts):
    # A text's box is taller than its letters.
    assert not any(a.intersects(b) for a, b in combinations(shapely.buffer(texts, -2.5), 2))


def test_each_village_has_its_signed_saving_range_verdict_and_reason(open_report, river):
    page = open_report(river)
    table = pd.read_csv(river.folder / "tables/villages.csv")
    assert (table["saving_estimate_per_year"] < 0).any()
    for village in table.itertuples():
        row = page.locator(f"#village-{village.rank}")
        expect(row.locator(".name")).to_have_text(village.name)
        expect(row.locator(".verdict")).to_have_text(DECISION_WORDS[village.decision])
        expect(row.locator(".reason")).to_have_text(village.reason)
        saving, ends = (row.locator(name).inner_text() for name in (".saving", ".range"))
        if np.isnan(village.saving_estimate_per_year):
            assert saving == ends == "–"
            continue
        assert saving[0] == "−+"[village.saving_estimate_per_year > 0]
        expected = [
            getattr(village, f"saving_{end}_per_year")
            for end in ("estimate", "cautious", "hopeful")
        ]
        assert figures(f"{saving} {ends}") == pytest.approx(expected, rel=0.05)


def test_the_rows_follow_the_rule_that_the_page_gives(open_report, river):
    page = open_report(river)
    rule = page.locator("#villages > p").first.inner_text()
    assert re.search("first, by their estimated saving.*optimistic saving.*not viable.*last", rule)
    keys = []
    for row in page.locator(".villages tbody").all():
        saving, *_, best = figures(row.locator(".saving").inner_text()) + (
            figures(row.locator(".range").inner_text()) or [-np.inf] * 2
        )
        keys.append((row.locator(".verdict").inner_text() == "Not viable", -max(saving, 0), -best))
    assert len(keys) == 7 and keys == sorted(keys)


def test_the_next_step_sends_a_boat_to_the_village(open_report, river):
    page, village = open_report(river), river.layers["villages"].iloc[0]
    card = page.locator("#survey-1")
    expect(card.locator("h3")).to_have_text("1. The Narrows")
    shown = facts(card)
    given = pd.read_csv(ROOT / "sample_data/river/villages.csv").set_index("name")
    place = Transformer.from_crs(river.crs, 4326).transform(*given.loc["The Narrows", ["x", "y"]])
    assert figures(shown["Village: latitude, longitude"]) == pytest.approx(place, abs=6e-6)
    assert figures(shown["Village: river km"]) == pytest.approx([village["km"]], abs=0.051)
    links = card.locator("dd a").evaluate_all("all => all.map(a => a.getAttribute('href'))")
    gpx, study = (river.folder / unquote(link) for link in links)
    assert tomllib.loads(study.read_text("utf-8"))["name"] == "The Narrows"
    start = ElementTree.parse(gpx).find("{*}wpt").attrib
    assert figures(shown["Start of line 1: latitude, longitude"]) == pytest.approx(
        [float(start["lat"]), float(start["lon"])], abs=6e-6
    )
    lines = ElementTree.parse(gpx).findall("{*}rte")
    drawn = set(card.locator("svg text").all_text_contents())
    assert drawn >= {"1. The Narrows", *(str(line + 1) for line in range(len(lines)))}


def test_links_reach_a_folder_whose_name_needs_quoting(open_report, tmp_path):
    x, y = at(3000, 250)
    (tmp_path / "v.csv").write_text(f"name,x,y,daily_kwh\nSão #1 <i>,{x},{y},400\n", "utf-8")
    study = write_study(tmp_path, "slope = 6e-4\ndischarge = 1500", '[villages]\npath = "v.csv"')
    found = hkgis.run(study, out=tmp_path / "out", jobs=1)
    card = open_report(found).locator("#survey-1")
    expect(card.locator("h3")).to_have_text("1. São #1 <i>")
    links = card.locator("dd a").evaluate_all("all => all.map(a => a.getAttribute('href'))")
    assert [(found.folder / unquote(link)).is_file() for link in links] == [True, True]
    place = Transformer.from_crs(UTM, 4326).transform(x, y)
    assert figures(facts(card)["Village: latitude, longitude"]) == pytest.approx(place, abs=6e-6)


@pytest.mark.parametrize(("width", "height"), SCREENS)
def test_every_village_is_found_from_its_row(open_report, crowded, width, height):
    page = open_report(crowded, width, height)
    assert_apart(boxes(page.locator("#live text:not([hidden])")))
    for village in crowded.layers["villages"].itertuples():
        page.locator(f"#village-{village.rank} a").dispatch_event("click")
        name = page.locator(".site.chosen text:not([hidden])")
        assert name.text_content() == page.inner_text("#site > h3")
        assert name.text_content() == f"{village.rank}. {village.name}"
        frame, *shown = boxes(page.locator("#live, .site.chosen text, .site.chosen .spot"))
        assert frame.contains(shown).all()
    assert_apart(boxes(page.locator("#live text:not([hidden])")))


@pytest.mark.parametrize(("width", "height"), SCREENS)
def test_the_map_and_the_table_link_each_way(open_report, river, width, height):
    page = open_report(river, width, height)
    names = river.layers["villages"]["name"].tolist()
    assert page.locator(".site text:not([hidden])").all_text_contents() == [
        f"{rank}. {name}" for rank, name in enumerate(names, 1)
    ]
    page.locator('.site[data-site="5"] text').click()
    page.get_by_role("link", name="See its row in the table").click()
    expect(page.locator("tbody:target .name")).to_have_text(names[4])
    expect(page.locator("tbody:target")).to_be_in_viewport(ratio=0.99)
    page.locator("#village-3 a").click()
    expect(page.locator("#site > h3")).to_have_text(f"3. {names[2]}")
    for selector in ('.site[data-site="3"] text', "#site dl"):
        expect(page.locator(selector)).to_be_in_viewport(ratio=0.99)
    page.get_by_label("Find a village").select_option("1")
    page.get_by_role("link", name="See its survey").click()
    expect(page.locator("#survey-1 h3")).to_be_in_viewport()


def test_kilometre_marks_lie_on_the_river_and_point_downstream(open_report, river):
    page = open_report(river)
    page.locator("#live").scroll_into_view_if_needed()
    villages = shapely.get_coordinates(river.layers["villages"].geometry) @ [1, -1j]
    tips = """all => all.map(g => [0, 10].map(x => new DOMPoint(x, 0)
        .matrixTransform(g.querySelector('polygon').getScreenCTM())).flatMap(p => [p.x, p.y]))"""
    steps = []
    for _ in range(3):
        # The villages' own places give the scale and the origin of the screen.
        spots = shapely.get_coordinates(shapely.centroid(boxes(page.locator(".spot")))) @ [1, 1j]
        scale, origin = np.polyfit(spots, villages, 1)
        marks = page.locator("#kilometres > g")
        km = np.array(figures(" ".join(marks.all_text_contents())))
        middle, tip = (scale * (np.reshape(marks.evaluate_all(tips), (-1, 2, 2)) @ [1, 1j])).T
        behind, true, ahead = (
            long_river.position(1000 * km + d) @ [1, -1j] for d in (-500, 0, 500)
        )
        assert np.abs(middle + origin - true).max() < 250
        assert np.abs(np.angle((tip - middle) / (ahead - behind), deg=True)).max() < 45
        steps.append(np.diff(km).min())
        page.get_by_role("button", name="Zoom in").click()
    assert steps[0] > steps[-1]


def test_the_map_zooms_pans_and_returns_to_the_whole_river(open_report, river):
    page = open_report(river)
    page.locator("#live").scroll_into_view_if_needed()

    def spots():
        frame, *found = shapely.centroid(boxes(page.locator("#live, .spot")))
        return shapely.get_coordinates(found) - frame.coords[0]

    whole = spots()
    page.get_by_role("button", name="Zoom in").click()
    assert spots() == pytest.approx(2 * whole, abs=1)
    page.locator("#live").press("ArrowLeft")
    across, down = (spots() - 2 * whole).mean(axis=0)
    assert across > 30 and down == pytest.approx(0, abs=1)
    page.get_by_role("button", name="Whole river").click()
    assert spots() == pytest.approx(whole, abs=1)


def test_a_phone_shows_each_name_beside_its_saving(open_report, crowded):
    page = open_report(crowded, 390, 750)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    cells = boxes(page.locator(".villages td:is(.name, .saving, .range, .verdict)")).reshape(60, 4)
    for row in cells:
        left, top, right, bottom = shapely.total_bounds(row)
        assert left >= 0 and right <= 390 and bottom - top < 120
    cut = "all => all.filter(cell => cell.scrollWidth > cell.clientWidth + 1).length"
    assert page.locator(".villages td, .survey dd, #site dd").evaluate_all(cut) == 0
    lines = """cell => {
        const range = document.createRange();
        range.selectNodeContents(cell);
        return range.getClientRects().length;
    }"""
    assert page.locator("#site dd").nth(1).evaluate(lines) == 1  # The saving is not split in two.
    assert page.locator("#profile .table > div").evaluate_all(cut) == 0


def test_the_next_step_counts_the_villages_that_it_leaves_out(open_report, river, tmp_path):
    assert "more to measure" not in open_report(river).locator("#next").inner_text()
    count = river.layers["survey"]["study"].nunique() + 4
    summary = river.summary | {"river": river.summary["river"] | {"villages_to_measure": count}}
    write_report(replace(river, summary=summary), tmp_path / "more.html")
    expect(open_report(tmp_path / "more.html").locator("#next")).to_contain_text("has 4 more to")


@pytest.mark.parametrize("on_paper", [True, False])
def test_paper_and_a_page_with_no_script_get_a_still_map(open_report, river, on_paper):
    page = open_report(river, java_script_enabled=on_paper)
    page.emulate_media(media="print" if on_paper else "screen")
    expect(page.locator("#live")).to_be_hidden()
    expect(page.locator(".river-still .plot")).to_be_visible()
    expect(page.locator("#survey-1 .plot")).to_be_visible()
    texts = set(page.locator(".river-still text").all_text_contents())
    names = {f"{row.rank}. {row.name}" for row in river.layers["villages"].itertuples()}
    assert texts >= names | {"km 0", "km 20"}


def test_names_on_a_crowded_still_map_do_not_overlap(open_report, crowded):
    page = open_report(crowded)
    page.emulate_media(media="print")
    texts = page.locator(".river-still text")
    assert_apart(boxes(texts))
    ranks = {int(text.split(".")[0]) for text in texts.all_text_contents() if ". " in text}
    assert ranks >= set(range(1, 11)) and len(ranks) > 30


def test_the_headline_speed_stands_beside_its_own_discharge(open_report, no_villages):
    tile = facts(open_report(no_villages).locator("#verdict"))["Typical mean speed"]
    speed, km, discharge = figures(tile)
    assert discharge == pytest.approx(900 * (1 + km / 6), abs=76)  # The km is rounded.
    assert discharge < 0.85 * no_villages.summary["design_discharge_m3s"]
    by_manning = (discharge / 200) ** 0.4 * 3e-4**0.3 / 0.03**0.6
    assert speed == pytest.approx(by_manning, abs=0.08)


def test_the_verdict_and_its_tile_give_one_range(open_report, no_villages):
    page = open_report(no_villages)
    tile = facts(page.locator("#verdict"))["LCOE of a good stretch"]
    ends = re.search(r"may cost from (\S+ to \S+) USD", page.inner_text(".decision"))[1]
    assert f"Range {ends}." in tile
    estimate, low, high = figures(tile)
    assert low < estimate < high


def test_a_river_with_no_villages_shows_where_to_survey(open_report, no_villages):
    page = open_report(no_villages)
    (study,) = no_villages.folder.glob("studies/*")
    expect(page.locator("#survey-1 h3")).to_have_text(
        f"1. Survey at {study.name.replace('-', ' ')}"
    )
    page.locator("#survey-1").get_by_role("link", name="Show on the river's map").click()
    expect(page.locator(".site.chosen text")).to_be_in_viewport()
