"""The report in real Chromium. `open_report` also fails on any console message or request."""

import io
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from hkgis.export.figures.themes import themes_of
from tests.export.report import studies

pytestmark = pytest.mark.slow


def card(page):
    """The chosen site's figures, by label."""
    rows = page.locator("#site dl > div")
    return dict(rows.evaluate_all("rows => rows.map(r => [...r.children].map(c => c.textContent))"))


def value(text):
    return float(text.split()[0].replace(",", ""))


def centre(locator):
    box = locator.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def spot(page, rank):
    return centre(page.locator(f'.site[data-site="{rank}"] .spot'))


def test_a_click_on_a_site_shows_its_figures(open_report, sample_run):
    page = open_report(sample_run)
    for site in sample_run.sites.iloc[[-1, 1, 0]].itertuples():
        page.locator(f'.site[data-site="{site.rank}"] .badge').click()
        expect(page.locator("#site > h3")).to_have_text(f"Site {site.rank}")
        expect(page.locator("#site dl")).to_be_in_viewport(ratio=1)
        shown = card(page)
        assert value(shown["LCOE"]) == pytest.approx(site.lcoe_per_kwh, rel=0.005)
        assert [label for label in shown if "LCOE" in label] == ["LCOE", "Ranking LCOE"]
        assert value(shown["Ranking LCOE"]) == pytest.approx(site.cautious_lcoe_per_kwh, rel=0.005)
        assert value(shown["Yearly energy"]) == pytest.approx(site.aep_kwh, rel=0.005)
        assert value(shown["Hub depth"]) == pytest.approx(site.hub_depth_m, abs=0.0051)
        assert page.locator("#site svg.plot").count() == 3


def test_a_site_is_also_reached_from_its_row_and_by_keyboard(open_report, sample_run):
    page = open_report(sample_run)
    page.locator('#plant a[data-site="3"]').click()
    expect(page.locator("#site > h3")).to_have_text("Site 3")
    page.locator('.site[data-site="2"]').press("Enter")
    expect(page.locator("#site > h3")).to_have_text("Site 2")


@pytest.mark.parametrize("kind", ["sample", *studies.ON_THE_SAMPLE])
def test_each_sites_lcoe_can_be_worked_out_from_the_page(open_report, on_the_sample, kind):
    results = on_the_sample(kind)
    page = open_report(results)
    terms = re.search(r"at ([\d.]+) % a year \(real\) over (\d+) years", page.inner_text("#cost"))
    growth, years = 1 + float(terms[1]) / 100, int(terms[2])
    annuity = sum(growth**-year for year in range(1, years + 1))
    for site in results.sites.itertuples():
        page.locator(f'.site[data-site="{site.rank}"]').press("Enter")
        lines = dict(line.split("\n") for line in page.locator(".working p").all_inner_texts())
        capex, opex = (
            sum(value(part.split()[-1]) for part in lines[name].split(" = ")[1].split(" + "))
            for name in ("CAPEX", "OPEX")
        )
        again = re.findall(r"([\d,]+) \w+ in year (\d+)", lines["Replacements"])
        assert len(again) == (kind in ("own turbine", "pesos"))
        capex += sum(value(price) / growth ** int(year) for price, year in again)
        by_hand = (capex / annuity + opex) / value(lines["Net energy"])  # The sample has a dam.
        assert by_hand == pytest.approx(site.lcoe_per_kwh, rel=0.002)
        assert by_hand == pytest.approx(value(card(page)["LCOE"]), rel=0.01)
        assert value(lines["Annuity factor"].split(",")[0]) == pytest.approx(annuity, abs=0.001)

        row = page.locator("#cost tr", has_text=re.compile(rf"^\s*Site {site.rank}\s+\("))
        assert row.locator("td").last.inner_text() == lines["LCOE"]
        left, right = lines["LCOE"].split(" = ")
        arithmetic = left.translate({ord(","): "", ord("×"): "*", ord("^"): "**"})
        assert page.evaluate(arithmetic) == pytest.approx(value(right), rel=0.01)


@pytest.mark.parametrize(("width", "height"), [(1280, 720), (390, 750)])
def test_choosing_a_site_keeps_its_map_and_card_in_view(open_report, sample_run, width, height):
    page = open_report(sample_run, width, height)
    for choose in ('#plant a[data-site="3"]', '.site[data-site="1"] .badge'):
        page.locator(choose).click()
        for selector in ("#live", "#site > h3", "#site dl"):
            expect(page.locator(selector)).to_be_in_viewport(ratio=0.99)
        assert (
            page.locator("#live").bounding_box()["y"]
            >= page.locator("nav").bounding_box()["height"]
        )


def test_tab_goes_by_rank_and_each_card_leads_to_its_section(open_report, sample_run):
    page = open_report(sample_run)
    page.locator("#live").focus()
    for rank in sample_run.sites["rank"]:
        page.keyboard.press("Tab")
        assert page.evaluate("document.activeElement.dataset.site") == str(rank)
    for rank in sample_run.sites["rank"]:
        page.locator(f'.site[data-site="{rank}"]').press("Enter")
        page.get_by_role("link", name="See its section").click()
        section = page.locator("#sections figure:target")
        expect(section).to_be_in_viewport()
        assert str(rank) in ", ".join(section.locator(".label").all_text_contents()).split(", ")
        section.get_by_role("link", name="Back to the map").click()
        expect(page.locator("#live")).to_be_in_viewport(ratio=0.5)
        expect(page.locator("#site > h3")).to_have_text(f"Site {rank}")


def test_the_chosen_sites_section_is_printed(open_report, sample_run):
    page = open_report(sample_run, width=680)
    last = page.locator('[id^="site-section"]').last
    rank = last.locator("h3").inner_text().split()[-1]
    page.locator(f'.site[data-site="{rank}"]').press("Enter")
    page.emulate_media(media="print")
    expect(last).to_be_hidden()
    page.pdf(format="A4")
    expect(last).to_be_visible()
    expect(page.locator('[id^="site-section"]:visible')).to_have_count(4)


@pytest.mark.parametrize("kind", ["sample", "financed village", "pesos"])
def test_long_numbers_are_neither_cut_nor_run_together(open_report, on_the_sample, kind):
    results = on_the_sample(kind)
    page = open_report(results, 390, 750)
    cut = (
        "boxes => boxes.filter(box => box.scrollWidth > box.clientWidth).map(box => box.innerText)"
    )
    assert page.locator("#return .table > div, .tiles dd").evaluate_all(cut) == []
    touching = """plots => plots.flatMap(plot => {
        const texts = [...plot.querySelectorAll(":scope > text.middle:not(.label)")]
            .filter(text => text.textContent).map(text => [text.textContent, text.getBBox()]);
        return texts.filter(([, b], at) => {
            const a = at && texts[at - 1][1];
            return a && a.y === b.y && a.x + a.width + 2 > b.x;
        }).map(([words]) => words);
    })"""
    assert page.locator("svg.plot:visible").evaluate_all(touching) == []
    table = page.locator("#return .table").first
    size = 1e6 if "millions" in table.locator("h3").inner_text() else 1
    spent = value(table.locator("tbody tr").first.locator("td").nth(3).inner_text())
    assert size * spent == pytest.approx(results.summary["plant"]["capex"], rel=1e-4)
    page.set_viewport_size({"width": 1280, "height": 720})
    assert least_gap_in_a_colour_scale(page) > 4
    page.set_viewport_size({"width": 680, "height": 900})  # The width of A4 within its margins.
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth") <= 680


def test_a_phone_shows_every_supply_of_a_village_in_pesos(open_report, on_the_sample):
    page = open_report(on_the_sample("village in pesos"), 390, 750)
    spare = "box => box.clientWidth - box.scrollWidth"
    assert page.locator("#supply .table > div").evaluate(spare) == 0


def test_the_map_gives_the_value_and_position_under_the_pointer(open_report, sample_run):
    page = open_report(sample_run, height=1400)
    page.get_by_role("button", name="Plant", exact=True).click()
    site = sample_run.sites.geometry[:1]
    (xy,), ((longitude, latitude),) = (
        s.get_coordinates().values for s in (site, site.to_crs(4326))
    )
    for name, theme in themes_of(sample_run).items():
        page.get_by_role("button", name=theme.title, exact=True).click()
        page.mouse.move(*spot(page, 1))
        expect(page.locator("#pointed b")).to_contain_text(f"{theme.title}: ")
        shown = value(page.inner_text("#pointed b").split(": ")[1])
        raster = sample_run.rasters[name]
        around = xy + 0.4 * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
        values = raster.values[raster.grid.cells(around)[:2]]
        assert (
            np.abs(values - shown) <= 0.0051 * (shown if name in ("lcoe", "power_density") else 1)
        ).any()
    x, y, north, east = map(float, re.findall(r"-?[\d.]+", page.inner_text("#pointed span")))
    assert (x, y) == pytest.approx(xy, abs=1)
    assert (north, east) == pytest.approx((latitude, longitude), abs=2e-5)
    page.get_by_role("button", name="Reach", exact=True).click()
    page.locator("#live").hover(position={"x": 5, "y": 5})
    expect(page.locator("#pointed b")).to_contain_text("no value here")


def test_the_map_shows_the_cable_the_exclusions_and_the_lines_to_measure(open_report):
    page = open_report(studies.run("village"))
    for label in ("Cable", "Connection", "Excluded", "Line to measure next"):
        colour = (
            page.locator("#map .key > span", has_text=label).locator("i").get_attribute("style")
        )
        assert page.locator(f'.overlays [stroke="{re.search("#.{6}", colour)[0]}"]').count()


def least_gap_in_a_colour_scale(page):
    gaps = """scales => scales.flatMap(scale => {
        const boxes = [...scale.querySelectorAll("i span")]
            .filter(tick => tick.textContent && tick.checkVisibility({visibilityProperty: true}))
            .map(tick => {
                const range = new Range();
                range.selectNodeContents(tick);
                return range.getBoundingClientRect();
            });
        return boxes.slice(1).map((box, at) => box.left - boxes[at].right);
    })"""
    return min(page.locator(".scale").evaluate_all(gaps))


def test_on_a_phone_all_can_be_read(open_report):
    page = open_report(studies.run("screening"), 390, 750)
    heights = "texts => texts.map(text => text.getBoundingClientRect().height)"
    assert min(page.locator(".map text:visible, .badge text:visible").evaluate_all(heights)) >= 11
    assert least_gap_in_a_colour_scale(page) > 4
    sign = """boxes => boxes.filter(box => box.scrollWidth > box.clientWidth + 8)
        .map(box => getComputedStyle(box, "::before").content)"""
    signs = page.locator(".table > div, .panels > div").evaluate_all(sign)
    assert len(signs) > 1 and all("Scroll" in words for words in signs)
    page.locator("nav a").last.click()
    expect(page.locator("nav b")).to_be_in_viewport(ratio=1)


def test_dragging_pans_and_the_wheel_zooms_about_the_pointer(open_report, sample_run):
    page = open_report(sample_run, height=1400)
    first, second = spot(page, 1), spot(page, 2)
    start = centre(page.locator('.site[data-site="2"] .badge'))
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*(start + np.array([80, 50])), steps=4)
    page.mouse.up()
    assert spot(page, 1) - first == pytest.approx([80, 50], abs=1)
    expect(page.locator("#site > h3")).to_have_text("Site 1")  # A drag is not a click.

    moved, before = spot(page, 1), page.locator("#world").get_attribute("transform")
    page.mouse.move(*moved)
    page.mouse.wheel(0, -150)
    expect(page.locator("#world")).not_to_have_attribute("transform", before)
    assert spot(page, 1) == pytest.approx(moved, abs=1)
    assert np.hypot(*(spot(page, 2) - moved)) > 1.3 * np.hypot(*(second - first))

    page.get_by_role("button", name="Reach", exact=True).click()
    assert spot(page, 1) == pytest.approx(first, abs=1)


def test_the_scale_bar_is_true_at_any_zoom(open_report, sample_run):
    page = open_report(sample_run, height=1400)
    sites = sample_run.sites.set_index("rank").geometry
    farthest = sites.distance(sites[1]).idxmax()
    for button in ("Reach", "Plant", "Zoom in"):
        page.get_by_role("button", name=button, exact=True).click()
        bar = page.locator(".bar")
        metres = value(bar.inner_text()) * (1000 if "km" in bar.inner_text() else 1)
        east, south = (spot(page, farthest) - spot(page, 1)) * metres / bar.bounding_box()["width"]
        true = (sites[farthest].x - sites[1].x, sites[1].y - sites[farthest].y)
        assert (east, south) == pytest.approx(true, abs=0.01 * np.hypot(*true))


def test_the_colour_on_the_map_is_the_legends_for_the_value_there(open_report, sample_run):
    page = open_report(sample_run, height=1400)
    page.get_by_role("button", name="Depth", exact=True).click()
    page.get_by_role("button", name="Plant", exact=True).click()
    expect(page.locator("#map .key:visible").first).to_contain_text("Depth (m)")
    places = [spot(page, rank).round().astype(int) for rank in sample_run.sites["rank"]]
    picture = page.screenshot(style=".site, .cut, .overlays { visibility: hidden }")
    picture = Image.open(io.BytesIO(picture)).convert("RGB")
    raster, scale = sample_run.rasters["depth"], themes_of(sample_run)["depth"].scale
    for site, (x, y) in zip(sample_run.sites.geometry, places, strict=True):
        # A site may stand on the very edge of a pixel.
        around = np.array([site.x, site.y]) + np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
        depths = raster.values[raster.grid.cells(around)[:2]]
        allowed = {scale.colours[sum(depth > np.array(scale.limits[1:-1]))] for depth in depths}
        assert "#" + bytes(picture.getpixel((x, y))).hex() in allowed


def test_the_first_screen_holds_the_verdict_and_the_warnings(open_report, sample_run):
    page = open_report(sample_run)
    for selector in (".headline", ".decision", ".tiles", ".remark", ".warnings"):
        expect(page.locator(selector).first).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize("kind", studies.KINDS)
def test_every_kind_of_run_opens_and_fits_a_phone(open_report, kind):
    results = studies.run(kind)
    page = open_report(results, width=360)
    expect(page.locator("h1")).to_have_text(results.name)
    page.get_by_role("button", name="Zoom in").click()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_awkward_names_stay_text(open_report):
    page = open_report(studies.run("everything"))
    assert page.title().startswith(studies.AWKWARD)
    assert card(page)["Turbine"] == studies.AWKWARD
    expect(page.locator("#sections h3").last).to_contain_text(studies.AWKWARD)
    assert page.locator("img").count() == 0
    assert page.locator("script").count() == 1


def test_it_prints_on_a_few_pages_without_the_buttons(open_report, sample_run):
    page = open_report(sample_run, width=680)  # The width of A4 within its margins.
    page.emulate_media(media="print")
    expect(page.locator("button:visible, nav:visible")).to_have_count(0)
    assert page.evaluate("document.documentElement.scrollWidth") <= 680
    assert 6 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 16


def test_without_scripts_the_map_and_the_sites_are_still_there(open_report, sample_run):
    page = open_report(sample_run, java_script_enabled=False)
    expect(page.locator(".site .spot:visible")).to_have_count(len(sample_run.sites))
    expect(page.locator("#plant a[data-site]")).to_have_count(len(sample_run.sites))
    expect(page.locator("button:visible")).to_have_count(0)
