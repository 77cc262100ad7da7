"""Every table of a study takes the same five keys, and they reach its reader. All is synthetic."""

import csv
from pathlib import Path
from typing import get_args

import numpy as np
import openpyxl
import pytest

from hkgis import InputError
from hkgis.pipeline.checking import check_study
from hkgis.study import Study, load_study
from hkgis.study.base import TableFile, TableKeys, TableSection
from hkgis.tables import QUANTITIES, tables, toml_value
from tests.pipeline.studies import EAST, NORTH, flume, with_record, write_table

ROOT = Path(__file__).parents[2]
KEYS = {"decimal", "date_order", "sheet", "columns", "units"}
# Rasters, meshes, instruments' files, lines and polygons.
NO_TABLES = {
    *("extends", "image.path", "image.bands", "image.other_dates", "bed.path", "reach.outline"),
    *("mesh.path", "flow.manning", "inlet.line", "outlet.line", "sections.lines", "adcp.paths"),
    *("adcp.lines", "plant.exclude", "plant.connection", "river.water", "river.images"),
    *("bed.centreline", "model.path"),
    "turbines.models",  # A turbine file has the keys of its own tables.
}


def holds_a_path(annotation):
    return annotation is Path or any(map(holds_a_path, get_args(annotation)))


def keys_with_files():
    for path, model in tables(Study):
        for key, field in model.model_fields.items() if model is not TableFile else ():
            name = ".".join((*path, key))
            if holds_a_path(field.annotation) and name not in NO_TABLES:
                yield name, model, key


def test_every_key_that_names_a_table_stands_with_the_five_keys():
    assert set(TableKeys.model_fields) == KEYS
    for name, model, key in keys_with_files():
        assert issubclass(model, TableSection), f"{name} is a table, or belongs in NO_TABLES"
        roles = model.model_construct().roles()[key]
        assert set(filter(None, roles.values())) <= set(QUANTITIES), name


def sample(name, column):
    with (ROOT / "sample_data" / name).open() as file:
        return [float(row[column]) for row in csv.DictReader(file)]


def place(name):
    return {axis: sample(name, axis) for axis in "xy"}


def days(count, *hours):
    """The first twelve of January, day first: nothing shows that they are not twelve months."""
    return [f"{day:02}/01/2021{hour}" for day in range(1, count + 1) for hour in hours or [""]]


def a_year():
    hours = np.datetime64("2021-01-01T00") + np.arange(8760)
    return [hour.strftime("%d/%m/%Y %H:%M") for hour in hours.tolist()]


FT, CFS = 0.3048, 0.3048**3
POINTS = {"x": EAST + np.linspace(50, 550, 12), "y": np.full(12, NORTH + 20)}
RISING = np.linspace(1, 1.1, 12)
SUN = np.tile(800 * np.sin(np.pi * (np.arange(24) - 5.5) / 12).clip(0), 365)
SAMPLE, RIVER = (f"extends = '{ROOT}/pipelines/{name}.toml'\n" for name in ("sample", "river"))
DEPTHS, LEVELS = sample("soundings.csv", "depth_m"), sample("river/levels.csv", "level_m")
RECORD = {"time": days(12), "discharge": 150 * RISING}, "discharge", "cfs", CFS
RATING = {"discharge": np.linspace(10, 400, 12), "level": np.linspace(1, 7, 12)}, "level", "ft", FT
GAUGED = {"discharge": 300 * RISING, "area": 160 * RISING}, "area", "ft2", FT**2
STAGES = "path = 'stages.csv'\nrating = TABLE"
# For each key: the study, its table by role, the role to judge, and that one's unit with its size.
CASES = {
    "soundings.path": (
        f"{SAMPLE}[soundings]\nKEYS",
        *(place("soundings.csv") | {"z": DEPTHS}, "z", "ft", FT),
    ),
    "soundings.water_level": (
        f"{SAMPLE}[soundings]\nwater_level = TABLE",
        {"time": ["13/03/2023 09:00", "15/03/2023 09:00"], "level": [680.55, 680.65]},
        *("level", "ft", FT),
    ),
    "bathymetry.levels": (
        f"{SAMPLE}[bathymetry]\nlevels = TABLE",
        place("soundings.csv") | {"level": np.linspace(681, 680.6, len(DEPTHS))},
        *("level", "ft", FT),
    ),
    "bed.sections": (
        "crs = 32723\n[[outlet]]\nlevel = 4\n[flow]\ndischarge = 9\n"
        f"[bed]\ncentreline = [[{EAST}, {NORTH}], [{EAST + 99}, {NORTH}]]\nsections = TABLE",
        {"chainage": [0.0] * 3 + [99.0] * 3, "offset": [-9.0, 0.0, 9.0] * 2, "z": [5, 1, 5] * 2},
        *("z", "ft", FT),
    ),
    "outlet.rating": ("rating = TABLE", *RATING),
    "outlet.control": (
        "level = 4\ncontrol = TABLE",
        *({"time": days(12), "level": 4 * RISING}, "level", "ft", FT),
    ),
    "dam.tailwater": ("level = 4\n[dam]\ntailwater = TABLE", *RATING),
    "observations.levels": (
        "level = 4\n[observations]\nlevels = TABLE",
        *(POINTS | {"level": 4 * RISING}, "level", "ft", FT),
    ),
    "observations.velocities": (
        "level = 4\n[observations]\nvelocities = TABLE",
        *(POINTS | {"speed": 1.8 * RISING}, "speed", "ft/s", FT),
    ),
    "record.path": ("level = 4\ncontrol = 'normal'\n[record]\nKEYS", *RECORD),
    "record.rating": (f"level = 4\ncontrol = 'normal'\n[record]\n{STAGES}", *RATING),
    "gauge.path": (f"{RIVER}[[gauge]]\nKEYS", *RECORD),
    "gauge.rating": (f"{RIVER}[[gauge]]\n{STAGES}", *RATING),
    "gaugings.path": ("level = 4\n[gaugings]\nKEYS", *GAUGED),
    "gauge.gaugings": (f"{RIVER}[[gauge]]\ngaugings = TABLE", *GAUGED),
    "plant.sites": (
        "level = 4\n[plant]\nsites = TABLE",
        *(POINTS | {"diameter_m": 1.5 * RISING}, "diameter_m", "ft", FT),
    ),
    "demand.profile": (
        "level = 4\n[demand]\nprofile = TABLE",
        {"time": days(12, *(f" {hour:02}:00" for hour in range(24))), "load": np.tile(RISING, 24)},
        *("load", "W", 0.001),
    ),
    "supply.sun": (
        "level = 4\n[demand]\ndaily_kwh = 50\n[supply]\nsun = TABLE",
        *({"time": a_year(), "ghi": SUN}, "ghi", "kW/m2", 1000),
    ),
    "river.levels": (
        f"{RIVER}[river]\nlevels = [TABLE]",
        *(place("river/levels.csv") | {"level": LEVELS}, "level", "ft", FT),
    ),
    "villages.path": (
        f"{RIVER}[villages]\nKEYS",
        place("river/villages.csv") | {"daily_kwh": sample("river/villages.csv", "daily_kwh")},
        *("daily_kwh", "MWh/year", 1000 / 365),
    ),
}


def test_every_table_has_its_case():
    assert set(CASES) == {name for name, _, _ in keys_with_files()}


@pytest.mark.parametrize("name", CASES)
def test_the_keys_reach_the_reader(tmp_path, name):
    text, columns, judged, unit, size = CASES[name]
    written = columns | {judged: np.divide(columns[judged], size)}
    book = openpyxl.Workbook()
    book.active.append([1, 2])
    sheet = book.create_sheet("Right")
    headers = dict(zip(columns, ("Alfa", "Bravo", "Charlie"), strict=False))
    sheet.append(list(headers.values()))
    for row in zip(*written.values(), strict=True):
        sheet.append([c if isinstance(c, str) else f"{c:.3f}".replace(".", ",") for c in row])
    book.save(tmp_path / "book.xlsx")
    write_table(tmp_path / "stages.csv", date=days(20), stage_m=np.linspace(3, 5, 20))
    keys = {"path": "book.xlsx", "sheet": "Right", "decimal": ",", "date_order": "dmy"}
    keys |= {"columns": headers, "units": {judged: unit}}
    lines = "\n".join(f"{key} = {toml_value(value)}" for key, value in keys.items())
    text = text.replace("TABLE", toml_value(keys)).replace("KEYS", lines)
    study = flume(tmp_path, outlet=text)
    if text.startswith(("extends", "crs")):
        study.write_text(text)

    checked = check_study(study)
    assert checked.error is None
    read = {one["column"]: one for one in checked.understood["read"] if one["file"] == "book.xlsx"}
    assert read[headers[judged]]["mean"] == pytest.approx(np.mean(columns[judged]), rel=1e-3)


@pytest.mark.parametrize(
    ("outlet", "more", "cause"),
    [
        ("", "sheet = 'A'", 'sheet = "A" needs a workbook, which days.csv is not'),
        ("", "rating = {path = 'days.csv', sheet = 'A'}", "rating.sheet"),
        ("", "rating = {path = 'days.csv', shet = 'A'}", "Did you mean sheet"),
        ("", "rating = {path = 'days.csv', columns = {time = 1}}", "but not time"),
        ("", "columns = {speed = 1}", "but not speed"),
        ("", "units = {speed = 'm/s'}", "units takes discharge, but not speed"),
        ("", "units = {discharge = 'ft'}", "is not a unit of discharge"),
        ("", "units = 'buckets'", '"buckets" is not a unit of discharge'),
        ("", "discharge_units = 'cfs'", "describes a rating, but there is none"),
        ("units = 'ft'", "", "no file under rating or control"),
        ("", "[supply]\nsun = 5\nsheet = 'A'", "no file under sun"),
        ("", "[observations]\nlevels = 'days.csv'\ncolumns = {u = 2}", "but not u"),
    ],
)
def test_a_key_that_cannot_be_honoured_is_an_error(tmp_path, outlet, more, cause):
    with pytest.raises(InputError, match=cause):
        load_study(with_record(tmp_path, f"level = 4\n{outlet}", more))


def test_metres_beside_a_typed_level_mislead_nobody(tmp_path):
    study = load_study(with_record(tmp_path, "level = 4\nunits = 'm'", "discharge_units = 'm3/s'"))
    assert study.outlet[0].level == 4


def observed(folder, keys):
    write_table(folder / "a.csv", **POINTS, level=4 * RISING / FT)
    write_table(folder / "b.csv", **POINTS, speed=180 * RISING)
    more = f"[observations]\nlevels = 'a.csv'\nvelocities = 'b.csv'\n{keys}"
    return flume(folder, more=more)


def test_a_sections_keys_serve_each_table_that_can_take_them(tmp_path):
    keys = "units = {level = 'ft', speed = 'cm/s'}\ncolumns = {level = 3, speed = 3}"
    read = check_study(observed(tmp_path, keys)).understood["read"]
    means = {one["quantity"]: one["mean"] for one in read}
    assert (means["level"], means["speed"]) == pytest.approx((4.2, 1.89))


def test_a_unit_for_a_column_that_the_file_lacks_is_an_error(tmp_path):
    keys = "units = {level = 'ft', speed = 'cm/s', discharge = 'cfs'}"
    (problem,) = check_study(observed(tmp_path, keys)).problems
    assert problem.code == "units_unused" and '"discharge"' in problem


@pytest.mark.parametrize(
    ("columns", "cause"), [("u = 3", "no column for the v"), ("u = 3, speed = 3", "Keep one")]
)
def test_a_named_part_of_the_velocity_is_never_passed_over(tmp_path, columns, cause):
    assert cause in str(check_study(observed(tmp_path, f"columns = {{{columns}}}")).error)


def test_a_study_with_keys_in_braces_is_the_same_when_built_from_its_dump(tmp_path):
    more = "rating = {path = 'days.csv', units = 'cm', columns = {level = 2}}"
    study = load_study(with_record(tmp_path, "level = 4", more))
    again = Study.model_validate(study.model_dump(exclude={"extends"}))
    assert again.record.table("rating") == study.record.table("rating")
    assert again.record.table("rating").unit("level") == "cm"
