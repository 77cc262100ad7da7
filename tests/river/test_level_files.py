"""A study's levels give one profile however they are saved, or a message that names the cause."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import CRS

from hkgis.errors import InputError
from hkgis.pipeline.problems import Problems
from hkgis.pipeline.reading.river import read_river
from hkgis.river.files.levels import read_level_file
from hkgis.river.profile import AT_A_STEP, IN_A_POOL
from hkgis.tables import columns_read
from tests.river.builders import UTM, at, write_study

ALONG, SLOPE = np.arange(100, 6000, 200.0), 3.05e-4
IS_LATER = (np.arange(len(ALONG)) % 2 == 1) & (ALONG < 3000)
# Synthetic. On the second day the river stands a metre higher.
LEVELS = pd.DataFrame(at(ALONG), columns=["x", "y"]).astype(int)
LEVELS["level"] = (200 - SLOPE * (ALONG - 100) + IS_LATER).round(3)
LEVELS["date"] = pd.to_datetime(np.where(IS_LATER, "2024-04-02", "2024-03-01"))
FEET = LEVELS.assign(level=LEVELS["level"] / 0.3048)
COMMAS = {"sep": ";", "decimal": ","}


def csv(table=LEVELS, names=None, title="", encoding="utf-8", **keys):
    text = title + table.rename(columns=names or {}).to_csv(index=False, **keys)
    return "a.csv", lambda path: path.write_text(text, encoding)


def workbook(path):
    with pd.ExcelWriter(path) as book:
        FEET.to_excel(book, sheet_name="Old", index=False)
        LEVELS.to_excel(book, sheet_name="New", index=False)


def layer(path):
    gpd.GeoDataFrame(
        LEVELS[["level", "date"]], geometry=shapely.points(at(ALONG)), crs=UTM
    ).to_file(path)


def river_of(folder, file, keys=""):
    name, write = file
    write(folder / name)
    return read_river(write_study(folder, f'levels = "{name}"\n{keys}'), Problems()).river


SAVED = {
    "plain": (csv(), ""),
    "UTF-16 with tabs": (csv(sep="\t", encoding="utf-16"), ""),
    "a title": (csv(title="Levels of the river\n\n"), ""),
    "shuffled": (csv(LEVELS.sample(frac=1, random_state=0)), ""),
    "Portuguese": (csv(names={"level": "Nível (m)", "date": "Data"}, date_format="%d/%m/%Y"), ""),
    "times of day": (csv(LEVELS.assign(date=LEVELS["date"] + pd.to_timedelta(ALONG, "s"))), ""),
    "feet": (csv(FEET, {"level": "Level (ft)"}), ""),
    "wse in feet": (csv(FEET, {"level": "WSE_ft"}), ""),
    "units": (csv(FEET), 'units = "ft"'),
    "decimal": (csv(float_format="%.3f", **COMMAS), 'decimal = ","'),
    "date_order": (csv(date_format="%m/%d/%Y"), 'date_order = "mdy"'),
    "columns": (csv(names={"x": "A", "level": "Z_agua"}), 'columns = { x = "A", level = 3 }'),
    "numbered days": (csv(LEVELS.assign(date=IS_LATER + 1)), 'columns = { time = "date" }'),
    "a column of days": (csv(LEVELS.assign(date=IS_LATER + 1), {"date": "Day"}), ""),
    "SWOT's fields with dates": (csv(LEVELS.assign(node_q=0), {"level": "wse"}), ""),
    "SWOT's seconds": (
        csv(LEVELS.assign(node_q=0, date=7.6e8 + 2e6 * IS_LATER), {"level": "wse", "date": "time"}),
        "",
    ),
    "sheet": (("a.xlsx", workbook), 'sheet = "New"'),
    "GeoPackage": (("a.gpkg", layer), ""),
    "GeoJSON": (("a.geojson", layer), ""),
}


@pytest.mark.parametrize(("file", "keys"), SAVED.values(), ids=SAVED)
def test_levels_give_the_same_profile_however_they_are_saved(tmp_path, file, keys):
    with columns_read() as found:
        profile = river_of(tmp_path, file, keys).profile
    assert profile.level == pytest.approx(200 - SLOPE * (profile.along - 100), abs=0.01)
    (read,) = (column for column in found if column.quantity == "level")
    assert (read.rows, read.most) == (len(ALONG), pytest.approx(LEVELS["level"].max()))


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (csv(float_format="%.3f", **COMMAS), "decimal"),
        (csv(names={"level": "Z_agua"}), "no column for the level.*columns"),
        (csv(names={"level": "level (m3/s)"}), "m3/s"),
        (csv(LEVELS.assign(level=LEVELS["level"] * 100)), "no unit"),
        (("a.xlsx", workbook), "sheet"),
    ],
)
def test_levels_that_are_ambiguous_are_refused_with_the_cause(tmp_path, file, cause):
    with pytest.raises(InputError, match=cause):
        river_of(tmp_path, file)


def test_levels_beside_coordinates_in_feet_may_be_feet(tmp_path):
    LEVELS.to_csv(tmp_path / "a.csv", index=False)
    found = read_level_file(tmp_path / "a.csv").in_crs(CRS(UTM), CRS("EPSG:2227"))
    assert [notice.code for notice in found.warnings] == ["values_may_be_feet"]


def test_a_level_with_no_place_is_told(tmp_path):
    LEVELS.assign(x=LEVELS["x"].where(LEVELS.index != 3)).to_csv(tmp_path / "a.csv", index=False)
    (notice,) = read_level_file(tmp_path / "a.csv").warnings
    assert "left out 1 of 30 rows" in notice


def test_hydrocrons_compact_nodes_are_read(cases):
    profile = read_river(
        cases / "misread/hydrocron_compact_nodes/study.toml", Problems()
    ).river.profile
    assert profile.level[[0, -1]] == pytest.approx([99.50, 98.10], abs=0.01)


@pytest.mark.parametrize(
    ("study", "key", "value"),
    [("levels", "decimal", '","'), ("cotas", "columns", '{ level = "Z_agua" }')],
)
def test_the_advice_on_levels_can_be_followed(cases, tmp_path, study, key, value):
    source = (cases / "misread/levels_no_keys").resolve()
    with pytest.raises(InputError, match=key):
        read_river(source / f"{study}.toml", Problems())
    text = (source / f"{study}.toml").read_text().replace("[river]", f"[river]\n{key} = {value}")
    for name in ("water.geojson", f"{study}.csv"):
        text = text.replace(f'"{name}"', f"'{source / name}'")
    (tmp_path / "study.toml").write_text(text)
    profile = read_river(tmp_path / "study.toml", Problems()).river.profile
    assert profile.mean_slope == pytest.approx(3e-4, rel=0.02)


@pytest.mark.parametrize("study", ["every_2m", "every_20m"])
def test_dense_levels_show_the_fall_and_its_pool(cases, study):
    profile = read_river(
        cases / f"screening/dense_levels_hide_fall/{study}.toml", Problems()
    ).river.profile
    reasons = profile.slopes(np.arange(0, 19_001, 1000.0))[2]
    assert len(profile.steps) == 1 and reasons[12] == AT_A_STEP
    assert set(reasons[7:11]) == {IN_A_POOL} and not any(reasons[:6] + reasons[13:])


@pytest.mark.parametrize("study", ["one_day", "one_file", "two_files"])
def test_two_days_give_the_fall_of_one(cases, study):
    profile = read_river(
        cases / f"screening/levels_two_days/{study}.toml", Problems()
    ).river.profile
    assert np.ptp(profile.level) == pytest.approx(1.98, abs=0.01)


def test_hydrocrons_no_data_is_a_gap_in_any_field(tmp_path):
    rows = ["time_str,wse,p_lon,p_lat", "2024-02-08T13:48:48Z,99.5,-63.9,-8.1"]
    (tmp_path / "a.csv").write_text("\n".join(rows) + "\nno_data,no_data,-63.9,-8.1\n")
    levels = read_level_file(tmp_path / "a.csv").rows["wse"]
    assert levels.tolist() == pytest.approx([99.5, np.nan], nan_ok=True)
