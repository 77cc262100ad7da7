import geopandas as gpd
import pytest
import shapely
from pyproj import CRS

import hkgis
from hkgis.economics import CableTerms, Finance
from hkgis.pipeline.frame import Frame, frame_of
from hkgis.pipeline.reading.plant import read_plant_settings
from hkgis.plant.settings import Goal
from hkgis.siting.losses import Losses
from hkgis.siting.rules import Rules
from hkgis.study.load import load_study
from hkgis.turbines.model import CATALOGUE
from tests.pipeline.studies import EAST, NORTH, flume
from tests.refusals import refused

UTM = CRS.from_epsg(32723)
FRAME = Frame(UTM, UTM, (shapely.LineString([(500_000, 8e6), (500_000, 8_000_100)]),))


@pytest.fixture
def read(tmp_path):
    def settings(text):
        (tmp_path / "bed.tif").touch()
        (tmp_path / "study.toml").write_text(f'bed.path = "bed.tif"\n{text}')
        return read_plant_settings(load_study(tmp_path / "study.toml"), FRAME)

    return settings


def test_the_study_and_the_science_have_the_same_defaults(read):
    settings = read("")
    assert (settings.rules, settings.losses, settings.finance) == (Rules(), Losses(), Finance())
    assert {design.name for design in settings.designs} == {"axial"}
    assert settings.cable == CableTerms() and settings.losses.follows_cable


def test_a_loss_or_a_deviation_that_is_set_wins_even_at_its_default(read, tmp_path):
    assert not read("plant.transmission_loss = 0.02\nuncertainty.cost = 0.25").losses.follows_cable
    assert load_study(tmp_path / "study.toml").uncertainty.settings().fixes_capex
    read("uncertainty.members = 5")
    assert not load_study(tmp_path / "study.toml").uncertainty.settings().fixes_capex


def test_a_connection_by_a_long_river_may_be_far_from_both_its_ends(tmp_path):
    course = shapely.LineString([(4e5, 8e6), (4e5, 8.15e6), (4.2e5, 8.15e6), (4.2e5, 8e6)])
    gpd.GeoSeries([course.buffer(500)], crs=UTM).to_file(tmp_path / "river.gpkg")
    (tmp_path / "study.toml").write_text(
        'reach.outline = "river.gpkg"\nplant.connection = [410000, 8150937]\n'
        "inlet.line = [[399000, 8e6], [401000, 8e6]]\noutlet.line = [[419000, 8e6], [421000, 8e6]]"
    )
    study = load_study(tmp_path / "study.toml")
    assert read_plant_settings(study, frame_of(study)).connection == (410_000, 8_150_937)


@pytest.mark.parametrize(
    ("text", "goal"),
    [
        ("", Goal("lcoe", 10)),
        ("plant.max_units = 4", Goal("count", 4)),
        ('plant = { max_units = 40, goal = "lcoe" }', Goal("lcoe", 40)),
        ("plant.target_kwh = 5e4", Goal("energy", 200, 5e4)),
        ("plant = { target_kwh = 5e4, max_units = 3 }", Goal("energy", 3, 5e4)),
        ("demand.daily_kwh = 100", Goal("lcoe", 200)),
    ],
)
def test_the_keys_that_are_given_set_the_goal(read, text, goal):
    assert read(text).goal == goal


def test_files_are_read_from_the_study_folder_into_the_working_crs(read, tmp_path):
    lane, point = shapely.box(500_000, 8e6, 500_020, 8_000_050), shapely.Point(500_100, 8e6)
    for name, shape in {"lane": lane, "hut": point}.items():
        gpd.GeoSeries([shape], crs=UTM).to_crs(4326).to_file(tmp_path / f"{name}.gpkg")
    (tmp_path / "mine.toml").write_bytes((CATALOGUE / "hydro-k.toml").read_bytes())
    settings = read(
        'turbines.models = ["mine.toml", "small-dc"]\n'
        'plant = { exclude = "lane.gpkg", connection = "hut.gpkg" }'
    )
    assert settings.rules.exclude.symmetric_difference(lane).area < 0.01
    assert settings.connection == pytest.approx((500_100, 8e6), abs=0.01)
    assert [design.name for design in settings.designs] == ["mine", "small-dc"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("economics.discount_rate = 11.75", r"\[economics\] discount_rate.*0.1175"),
        ('economics.currency = "XYZ"', "exchange_rates"),
        ("plant.availability = 95", "availability.*write 0.95"),
        ("plant.debris_ice_loss = [0.1, 0.2]", "twelve"),
        ("plant.debris_ice_loss = 1", "no time to run"),
        ("plant.max_units = 100000", "max_units"),
        ("plant.max_units = true", "max_units"),
        ('plant.goal = "count"', "needs max_units"),
        ('plant.goal = "energy"', "target_kwh"),
        ("plant.connection = [8000000, 500000]", "connection is more than 100 km"),
        ("demand.daily_kwh = [1, 2, 3]", "twelve"),
        ("cable.voltages = [0.4, 11]", "voltages"),
        ("cable.max_voltage_drop = 5", "write 0.05"),
        ("cable.land_per_m = -1", "land_per_m"),
        ("demand.daily_kwh = -5", "daily_kwh"),
        ('turbines.models = ["hydrok2"]', "hydro-k"),
        ('turbines.models = ["lost.toml"]', "lost.toml does not exist"),
        ("turbines.models = []", "models"),
    ],
)
def test_a_mistake_is_named(read, text, message):
    with refused(message):
        read(text)


def test_a_run_writes_the_cable_its_connection_and_the_exclusions(tmp_path):
    reserve = shapely.box(EAST + 100, NORTH + 60, EAST + 500, NORTH + 90)
    gpd.GeoSeries([reserve], crs=UTM).to_file(tmp_path / "reserve.gpkg")
    keys = f"max_units = 2\nexclude = 'reserve.gpkg'\nconnection = [{EAST + 300}, {NORTH + 120}]"
    study = flume(tmp_path, more=f"[plant]\n{keys}\n[cable]\nland_per_m = 10")
    plant = hkgis.run(study, out=tmp_path / "out", jobs=1).summary["plant"]
    (path,) = (tmp_path / "out").glob("*.gpkg")
    cable, excluded = (gpd.read_file(path, layer=name) for name in ("cable", "excluded"))
    assert cable.length.sum() == pytest.approx(plant["cable_m"]) and plant["cable_m"] > 200
    assert not cable.intersects(excluded.geometry[0]).any()
    assert cable.distance(gpd.read_file(path, layer="connection").geometry[0]).min() == 0
    assert plant["cable"]["land_per_m"] == 10 + 0.1 * plant["cable"]["section_mm2"]
    assert "Voltage drop" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
