"""The printed sheet, as QGIS itself exports it for plants and rivers of many shapes."""

import re
from dataclasses import replace

import numpy as np
import pytest
import shapely
from geopandas import GeoDataFrame
from PIL import Image

from hkgis.crs import LOCAL
from hkgis.export.folder import write_data
from tests.conftest import ROOT
from tests.export.builders import AWKWARD, BOTTOM, LEFT, UNIT, channel_results
from tests.export.real_qgis import run_in_qgis
from tests.export.sheets import assert_in_order, labels_of
from tests.test_language import assert_translated

pytestmark = pytest.mark.slow

REASON = "Against <i>diesel</i> & [% 1 + 1 %] on $CURRENT_DATE, at [[5]] US$."
NAME = "<b>&[% 1 + 1 %]"
CYAN = (25, 227, 255)
DATES = {
    "sample in pt": r"impresso em \d\d/\d\d/\d{4}\.",
    "river in es": r"impreso el \d\d?/\d\d?/\d{4}\.",
}


def with_plant(xy, **fields):
    """The channel, with units at `xy` from its lower left corner."""
    results = channel_results(screening=True, name=AWKWARD)
    unit = UNIT | {"turbine": NAME, "lcoe_per_kwh": 0.125} | fields
    points = shapely.points(np.add(xy, (LEFT, BOTTOM)))
    sites = GeoDataFrame({"rank": range(1, len(xy) + 1), **unit}, geometry=points, crs=results.crs)
    verdict = {"decision": "measure_first", "reason": REASON}
    return replace(
        results,
        layers=results.layers | {"sites": sites},
        summary=results.summary | {"verdict": verdict},
    )


def made_tall(results):
    outline = shapely.box(LEFT, BOTTOM - 600, LEFT + 400, BOTTOM + 700)
    reach = results.layers["reach"].set_geometry([outline], crs=results.crs)
    return replace(results, layers=results.layers | {"reach": reach})


def in_language(results, code):
    settings = results.summary["settings"] | {"language": code}
    return replace(results, summary=results.summary | {"settings": settings})


@pytest.fixture(scope="module")
def sheets(run_once, sample_run, tmp_path_factory):
    scratch = tmp_path_factory.mktemp("sheets")
    river = run_once(ROOT / "pipelines" / "river.toml")
    villages = river.layers["villages"].copy()
    villages.loc[villages["rank"] == 1, "name"] = NAME
    no_villages = {name: layer for name, layer in river.layers.items() if name != "villages"}
    rows = [(10 + 20 * row, 5 + 10 * place) for row in range(20) for place in range(10)]
    results = {
        "one": with_plant([(200, 50)], flow_bearing_deg=120.0),
        "round": with_plant([(200, 50)], rotors=1, width_m=2.0, rotor_shape="rectangle"),
        "many": with_plant(rows),
        "tall": made_tall(with_plant([(20, 50), (20, 57), (20, 64), (380, 50), (380, 57)])),
        "barren": channel_results(sites=0, name="Long name " * 14),
        "local": channel_results(crs=LOCAL, stage="mesh"),
        "river": replace(river, layers=river.layers | {"villages": villages}),
        "stretches": replace(river, layers=no_villages),
        "sample in pt": in_language(sample_run, "pt"),
        "river in es": in_language(river, "es"),
    }
    for name, result in results.items():
        write_data(result, scratch / name)
    return run_in_qgis("print_sheets.py", {name: scratch / name for name in results}, scratch)


def rotors_drawn(sheet):
    """Where the close-up has the sites' colour, in m from the middle of it."""
    left, top, right, bottom = (round(150 / 25.4 * mm) for mm in sheet["boxes"]["close-up"])
    pixels = np.asarray(Image.open(sheet["picture"]).convert("RGB"), int)[top:bottom, left:right]
    rows, columns = np.nonzero(abs(pixels - CYAN).sum(axis=2) < 90)
    west, _, east, _ = sheet["maps"]["close-up"]["extent"]
    offsets = np.column_stack([columns - (right - left) / 2, (bottom - top) / 2 - rows])
    return offsets * (east - west) / (right - left)


def test_nothing_overlaps_and_each_sheet_has_a_grid_and_a_date(sheets):
    for name, sheet in sheets.items():
        assert_in_order(sheet)
        west, _, east, _ = sheet["maps"]["map"]["extent"]
        (step,) = sheet["maps"]["map"]["grids"]
        assert 2 < (east - west) / step < 12, name
        assert re.search(DATES.get(name, r"printed on \d{4}-\d\d-\d\d"), sheet["footer"]), name
        assert sheet["maps"]["map"]["frames"] == (["close-up"] if "table" in sheet else []), name


def test_the_page_lies_the_way_that_the_reach_does(sheets):
    assert sheets["one"]["boxes"]["page"] == [0, 0, 297, 210]
    assert sheets["tall"]["boxes"]["page"] == [0, 0, 210, 297]


def test_rotors_are_to_scale_and_turned_to_the_flow(sheets):
    bearing = np.radians(120)
    drawn = rotors_drawn(sheets["one"])
    across, down = (
        drawn @ (np.cos(bearing), -np.sin(bearing)),
        drawn @ (np.sin(bearing), np.cos(bearing)),
    )
    assert np.ptp(across) == pytest.approx(UNIT["width_m"], abs=0.3)
    assert abs(across).min() > 0.3  # There is a metre between the two rotors.
    assert down.min() > -0.4 and down.max() > 0.8  # Their tails point downstream.


def test_a_cross_flow_rotor_is_round_from_above(sheets):
    drawn = rotors_drawn(sheets["round"])
    upstream = drawn[drawn[:, 0] < 0]  # The half without the tail.
    assert np.hypot(*upstream.T).max() == pytest.approx(1, abs=0.15)
    assert np.ptp(upstream, axis=0) == pytest.approx([1, 2], abs=0.3)


def test_sites_too_close_to_tell_apart_share_a_label(sheets):
    assert sorted(labels_of(sheets["tall"], "map", "sites")) == ["1–3", "4, 5"]
    assert sorted(labels_of(sheets["tall"], "close-up", "sites")) == ["1", "2", "3"]
    assert "site 1, with 3 of the 5 units" in sheets["tall"]["caption"]


def test_a_large_plant_lists_its_first_sites_and_shows_the_water_round_the_best(sheets):
    sheet = sheets["many"]
    assert sheet["heading"].startswith("The first 10 of 200 sites")
    assert [row[0] for row in sheet["table"][1:]] == [str(rank) for rank in range(1, 11)]
    assert {str(rank) for rank in range(1, 11)} <= set(labels_of(sheet, "close-up", "sites"))


def test_names_and_reasons_stay_text(sheets):
    sheet, river = sheets["one"], sheets["river"]
    assert (sheet["verdict"], sheet["reason"]) == ("Measure first", REASON)
    assert sheet["table"][1][:4] == ["1", NAME, "500200", "8000050"]
    assert river["table"][1][1] == NAME and NAME in river["caption"]
    assert labels_of(river, "close-up", "villages") == [f"1. {NAME}"]


def test_a_run_with_no_site_has_no_table_or_close_up(sheets):
    for name in ("barren", "local"):
        assert "table" not in sheets[name] and list(sheets[name]["maps"]) == ["map"]
    assert sheets["local"]["reason"] == "This run stopped before it computed the flow."
    assert "Coordinates: local" in sheets["local"]["footer"]


def test_a_whole_river_shows_its_squares_only_in_the_close_up(sheets):
    for name in ("river", "stretches"):
        legends = sheets[name]["legends"]
        assert "stretches" in legends["legend"] and "power" not in legends["legend"]
        assert "power" in legends["close-up legend"]
        assert sheets[name]["footer"].startswith("Screening estimate")
    costs = [float(row[4]) for row in sheets["stretches"]["table"][1:]]
    assert len(costs) == 10 and costs == sorted(costs)


@pytest.mark.parametrize("name", DATES)
def test_a_sheet_in_another_language_has_its_words_and_its_numbers(name, sheets):
    sheet = sheets[name]
    labels = [text for one in sheet["maps"].values() for _, text, _ in one["labels"]]
    named = (row[1] for row in sheet["table"][1:])  # Turbines and villages keep their names.
    texts = [sheet[item] for item in ("verdict", "reason", "heading", "caption")]
    texts += [*labels, *sheet["legend_texts"], *(cell for row in sheet["table"] for cell in row)]
    assert len(sheet["legend_texts"]) > 10
    assert not re.search(r"\b0\.\d|\d\.\d\d?\b", " ".join(texts))
    footer = sheet["footer"].replace("WGS", "")
    assert_translated(" ".join([*texts, footer]), name[-2:], named)
