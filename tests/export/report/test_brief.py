"""The brief in a browser: in each language, at both widths and on paper."""

import functools
import json
import math
import re
import shutil
from dataclasses import replace

import pandas
import pytest
from babel.numbers import parse_decimal

import hkgis
from hkgis import language
from hkgis.export.brief import write_brief
from hkgis.export.report.concerns import CONCERNS, Concern
from hkgis.study import Study, load_study
from tests.conftest import ROOT
from tests.export.report import studies
from tests.test_language import assert_translated

pytestmark = pytest.mark.slow

LANGUAGES = ("en", "pt", "es")
EXAMPLES = ("sample", "village", "tailrace", "river")
A4_WIDTH = round((210 - 2 * 14) / 25.4 * 96)  # Pixels between the margins.
SIZES = {"kWh": 1, "MWh": 1e3, "GWh": 1e6}
# Text that lies off the page, or outside the cell or the map that should hold it.
CUT = """() => {
  const cut = [];
  const walker = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const node = walker.currentNode, range = document.createRange();
    range.selectNodeContents(node);
    const holder = node.parentElement.closest("td, th, li, .plot, main").getBoundingClientRect();
    for (const box of range.getClientRects()) {
      const left = Math.max(holder.left, 0), right = Math.min(holder.right, innerWidth);
      if (box.width && (box.left < left - 1 || box.right > right + 1)) cut.push(node.data);
    }
  }
  return document.documentElement.scrollWidth > innerWidth ? [...cut, "the page"] : cut;
}"""
ALL_TEXT = """() => [...document.querySelectorAll("title, body *")]
  .flatMap(one => [one.ariaLabel, one.dataset.heading, ...[...one.childNodes].map(n => n.data)])
  .join(" ")"""
ROWS = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"


@pytest.fixture(scope="module")
def run(sample_run, run_once, tmp_path_factory):
    @functools.cache
    def results(kind):
        if kind not in EXAMPLES:
            return studies.run(kind.removeprefix("flume "))
        if kind in ("sample", "river"):
            return run_once(ROOT / "pipelines" / f"{kind}.toml")
        out = tmp_path_factory.mktemp(kind)
        shutil.copytree(sample_run.folder / ".hkgis", out / ".hkgis")
        return hkgis.run(ROOT / "pipelines" / f"{kind}.toml", out=out, jobs=1)

    return results


@pytest.fixture
def open_brief(open_report, tmp_path, monkeypatch):
    """Writes the brief in a language and opens it. A message with no translation fails."""

    class Lacking:
        def gettext(self, message, *_):
            pytest.fail(f"no catalogue has {message!r}")

        ngettext = gettext

    for code in language.catalogues():
        monkeypatch.setattr(language.translations(code), "_fallback", Lacking())

    def open_page(results, code, width=1280):
        settings = results.summary["settings"] | {"language": code}
        write_brief(replace(results, summary=results.summary | {"settings": settings}), file)
        return open_report(file, width)

    file = tmp_path / "brief.html"
    return open_page


def read(text, code):
    """The first number in `text`, as a reader in that language takes it, in kWh if an energy."""
    found = re.search(r"(−?\d[\d.,]*)(?: (\w+))?", text)
    if not found:
        return None
    number = parse_decimal(found[1].replace("−", "-"), code, strict=False)
    return float(number) * SIZES.get(found[2], 1)


def wanted_figures(summary, folder):
    """What each row should show, from the files that the run wrote."""
    if river := summary["river"]:
        first = pandas.read_csv(folder / "tables" / "villages.csv").iloc[0]
        saving = [first[f"saving_{end}_per_year"] for end in ("estimate", "hopeful", "cautious")]
        rest = ("villages_to_measure", "length_km", "median_speed_ms")
        return [saving, *([river[key]] for key in rest)]
    plant = summary["plant"]
    rows = [
        [plant["judged_per_kwh"][end] for end in ("estimate", "hopeful", "cautious")],
        [plant["yardstick"]["low"]],
        [plant[key] for key in ("net_aep_kwh", "aep_p10_kwh", "aep_p90_kwh")],
        [plant["investment"][end] for end in ("estimate", "p10", "p90")],
    ]
    if supply := summary["supply"]:
        ends = plant["saving_p10_per_year"], plant["saving_p90_per_year"]
        rows.insert(2, [supply["saving_per_year"], *ends])
    return rows


def assert_no_english(page, results, code):
    month = page.inner_text(".kicker").split(" de ")[-2]
    names = [results.name, month, *results.layers.get("villages", {"name": []})["name"]]
    assert_translated(page.evaluate(ALL_TEXT), code, names)


def pages_of(page):
    return len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True)))


@pytest.mark.parametrize("code", LANGUAGES)
@pytest.mark.parametrize("kind", EXAMPLES)
def test_it_shows_the_summarys_figures_whole_and_in_its_language(kind, code, run, open_brief):
    results = run(kind)
    summary = json.loads((results.folder / "summary.json").read_text(encoding="utf-8"))
    wanted, close = wanted_figures(summary, results.folder), 0.05 if kind == "river" else 0.005
    for width, media in ((1280, "screen"), (390, "screen"), (A4_WIDTH, "print")):
        page = open_brief(results, code, width)
        page.emulate_media(media=media)
        assert page.evaluate(CUT) == [], (width, media)
        rows = page.eval_on_selector_all("#figures tbody tr", ROWS)
        shown = [[read(cell, code) for cell in row[1:]] for row in rows]
        assert shown == [[v and pytest.approx(v, rel=close) for v in row] for row in wanted]
        assert all(cell.is_visible() for cell in page.locator("tbody td").all())
        assert page.locator("#map .plot:visible").count() == 1
    assert pages_of(page) == 2
    assert page.get_attribute("html", "lang") == code
    assert page.locator(f".decision.{summary['verdict']['decision']}").count() == 1
    assert all(page.locator(f"{part} li").count() for part in ("#next", "#grounds > :first-child"))
    if code == "en":
        measured, assumed = page.locator("#grounds > div").all_inner_texts()
        assert "discharge" in measured and ("441 points" in measured) == (kind != "river")
        assert "computed, not measured" in assumed and "not a supplier's quote" in assumed
        assert "in working order 95 % of the time" in " ".join(assumed.split())

    places = results.layers["villages" if kind == "river" else "sites"].to_crs(4326).head(10)
    rows, first = page.eval_on_selector_all("#places tbody tr", ROWS), 3 if kind == "river" else 1
    shown = [[read(cell, code) for cell in row[first : first + 2]] for row in rows]
    assert shown == [pytest.approx([at.y, at.x], abs=1e-5) for at in places.geometry]
    if code != "en":
        assert_no_english(page, results, code)


@pytest.mark.parametrize("kind", [f"flume {kind}" for kind in studies.KINDS])
def test_every_kind_of_run_writes_one_that_fits(kind, run, open_brief):
    results = run(kind)
    assert 'lang="en"' in (results.folder / "brief.html").read_text(encoding="utf-8")
    for code in ("pt", "es"):
        page = open_brief(results, code, 390)
        assert page.evaluate(CUT) == [] and pages_of(page) <= 2
        assert page.inner_text("h1") == results.name
        assert_no_english(page, results, code)


@pytest.mark.parametrize("has_names", [False, True])
def test_a_river_without_loads_lists_its_cheapest_stretches(has_names, run, open_brief):
    river = run("river")
    layers = river.layers | {"villages": river.layers["villages"].assign(daily_kwh=math.nan)}
    if not has_names:
        del layers["villages"]
    cost = {"hopeful": 0.1, "estimate": 0.25, "cautious": None}
    summary = river.summary | {"river": river.summary["river"] | {"judged_per_kwh": cost}}
    summary["verdict"] = summary["verdict"] | {"statements": []}
    page = open_brief(replace(river, layers=layers, summary=summary), "pt")
    first = page.eval_on_selector_all("#figures tbody tr", ROWS)[0]
    assert first[1:] == ["0,25 USD", "0,10 USD", "Sem limite superior"]
    costs = [read(row[4], "pt") for row in page.eval_on_selector_all("#places tbody tr", ROWS)]
    assert costs == pytest.approx(
        sorted(layers["stretches"]["lcoe_per_kwh"].dropna())[:10], rel=0.05
    )


@pytest.mark.parametrize(
    ("code", "more"), [("es", "{} advertencias más"), ("pt", "mais {} alertas")]
)
@pytest.mark.parametrize("kind", ["village", "river"])
def test_the_fullest_brief_still_has_two_pages(kind, code, more, run, open_brief, monkeypatch):
    """With every warning and step, long names, ten rows, a tall map, and money in pesos."""
    results = run(kind)
    longest = sorted(CONCERNS, key=lambda topic: -len(CONCERNS[topic]))
    monkeypatch.setattr(
        "hkgis.export.brief.advice.concerns_of", lambda _: [Concern(t, True) for t in longest]
    )
    steps = ("record", "depths", "serious_notices", "fuel_price", "sunshine", "check_dam_loss")
    said = [*results.summary["verdict"]["statements"], *({"code": c, "values": {}} for c in steps)]
    verdict = results.summary["verdict"] | {"statements": said, "missing": steps}
    settings = results.summary["settings"]
    settings = settings | {"economics": settings["economics"] | {"tariff": 1900}}
    summary = results.summary | {"verdict": verdict, "screening": True, "settings": settings}
    name = "villages" if kind == "river" else "sites"
    places = results.layers[name].iloc[[0] * 12].reset_index(drop=True)
    money = {field: 4000 * places[field] for field in places if field.startswith("saving")}
    layers = results.layers | {
        name: places.assign(**money, name=f"{'San Francisco ' * 2}de Yarina")
    }
    for key in ("reach", "stretches", "villages") if kind == "river" else ():
        layers[key] = layers[key].set_geometry(layers[key].rotate(90, (315e3, 8095e3)))
    full = replace(results, name="Río Ucayali " * 8, summary=summary, layers=layers)
    for width, media in ((390, "screen"), (A4_WIDTH, "print")):
        page = open_brief(full, code, width)
        page.emulate_media(media=media)
        assert page.evaluate(CUT) == []
    assert pages_of(page) == 2
    assert more.format(len(CONCERNS) - 3 - 4) in page.inner_text(".warnings")


@pytest.mark.parametrize("kind", EXAMPLES)
def test_it_names_no_study_key_and_no_acronym(kind, run, open_brief):
    text = open_brief(run(kind), "en").inner_text("main")
    tables = "|".join(Study.model_fields)
    assert not re.search(rf"\w_\w|\[({tables})\]|\.(toml|csv|json|gpkg)\b", text)
    assert set(re.findall(r"\b[A-Z]{3,}\b", text)) <= {"USD", "SCREENING", "ESTIMATE"}


def test_a_rivers_language_reaches_its_brief_and_its_reach_studies(run, tmp_path):
    study = tmp_path / "rio.toml"
    river = (ROOT / "pipelines" / "river.toml").as_posix()
    study.write_text(f'extends = "{river}"\nlanguage = "es-pe"\n', encoding="utf-8")
    shutil.copytree(run("river").folder / ".hkgis", tmp_path / "out" / ".hkgis")
    results = hkgis.run(study, out=tmp_path / "out", jobs=1)
    brief = (results.folder / "brief.html").read_text(encoding="utf-8")
    assert "Medir primero" in brief and "así: 12,345.6." in brief
    assert "Measure first" in (results.folder / "report.html").read_text(encoding="utf-8")
    (handed,) = results.folder.glob("studies/*/study.toml")
    assert load_study(handed).language == "es-PE"
