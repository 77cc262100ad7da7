from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hkgis import InputError
from hkgis.study import Study, load_study

STUDY = """\
name = "São Marcos"
crs = "EPSG:32723"

[bed]
path = "data/bed.tif"

[flow]
discharge = 95
manning = 0.03

[[inlet]]
line = [[0, 0], [0, 50]]

[[outlet]]
line = [[900, 0], [900, 50]]
level = 0
"""


@pytest.fixture
def load(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "bed.tif").touch()

    def load(content):
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / "study.toml").write_bytes(data)
        return load_study(tmp_path / "study.toml")

    return load


def test_paths_count_from_the_file_and_defaults_fill_the_rest(load, tmp_path):
    study = load(STUDY)
    assert study.bed.path == tmp_path / "data" / "bed.tif"
    assert (study.flow.eddy_viscosity, study.outlet[0].level) == ("mixing_length", 0)
    assert study.flow_problems() == []


@pytest.mark.parametrize(
    "saved",
    [
        STUDY.encode("utf-8-sig"),
        STUDY.encode("utf-16"),
        STUDY.replace("\n", "\r\n").encode("cp1252"),
        STUDY.replace('"data/bed.tif"', r"'data\bed.tif'"),
        STUDY.replace("[[inlet]]", "[inlet]"),
        STUDY.replace('"EPSG:32723"', "32723"),
    ],
)
def test_a_study_reads_the_same_however_it_was_saved(load, saved):
    assert load(saved) == load(STUDY)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "discharge",
            "dischrage",
            r"\[flow\] dischrage is not a known key. Did you mean discharge",
        ),
        ("[flow]", "[flows]", "Did you mean flow"),
        ("manning = 0.03", "tariff = 1", r"belongs under \[economics\]"),
        ("bed.tif", "bad.tif", r"\[bed\] path: .*bad.tif does not exist"),
        ("95", "-95", r"\[flow\] discharge = -95: should be greater than 0"),
        ("95", "nan", "finite"),
        ("95", "true", "not true or false"),
        ("95", "95,5", "line 8.*decimal point"),
        ("0.03", "33", r"\[flow\] manning = 33"),
        ("[0, 50]]", "[0, 0]]", r"\[\[inlet\]\] 1 line: needs two different points"),
        ("[0, 50]]", "[50]]", "a point needs two numbers"),
        ("level = 0", "level = 0\nshare = 0.5", "level and share each set"),
        ("EPSG:32723", "UTM 23", "not a coordinate system"),
        ('"data/bed.tif"', r'"C:\data\bed.tif"', "Windows path"),
        ('[bed]\npath = "data/bed.tif"', "", "Nothing says where the river is"),
        ("name", "format = 2\nname", "newer hkgis"),
    ],
)
def test_a_mistake_is_named_with_its_file(load, old, new, message):
    with pytest.raises(InputError, match=f"study.toml.*{message}"):
        load(STUDY.replace(old, new))


def test_all_mistakes_come_in_one_message(load):
    with pytest.raises(InputError, match="has 3 problems"):
        load(STUDY.replace("95", "-1").replace("level", "levle").replace("bed.tif", "x.tif"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("discharge = 95", "", "discharge is missing"),
        ("[0, 50]]", "[0, 50]]\nlevel = 1", "each set the inflow"),
        ("[0, 50]]", "[0, 50]]\nshare = 0.5", "add up to 0.5"),
        ("level = 0", "share = 0.5", "must hold the water level"),
        ("0.03", '"calibrate"', "needs [observations]"),
    ],
)
def test_what_keeps_a_study_from_a_flow_solve(load, old, new, message):
    (problem,) = load(STUDY.replace(old, new)).flow_problems()
    assert message in problem


VALUES = ["[]", "{}", "true", '""', "1e400", "[[1]]", "[{a = 1}]", "2020-01-01", '"\\u0000"', "-0"]
VALUES += ['"~nobody-here/x"', '"' + "x" * 5000 + '"']


@settings(max_examples=300)
@given(st.integers(0, len(STUDY)), st.integers(0, 20), st.binary(max_size=4))
def test_damage_gives_a_study_or_our_own_error(load, at, lost, junk):
    data = STUDY.encode()
    with suppress(InputError):
        assert load(data[:at] + junk + data[at + lost :]).format == 1


@pytest.mark.parametrize("value", VALUES, ids=range(len(VALUES)))
def test_any_value_for_any_key_gives_a_study_or_our_own_error(load, value):
    lines = STUDY.splitlines()
    changed = [f"flow = {value}\ninlet = {value}", f"bed = {value}"] + [
        STUDY.replace(line, f"{line.split('=')[0]}= {value}") for line in lines if "=" in line
    ]
    for text in changed:
        with suppress(InputError):
            assert load(text).format == 1


@pytest.mark.parametrize("is_set", [False, True])
def test_a_study_built_from_its_dump_leaves_the_same_keys_to_be_found(tmp_path, is_set):
    (tmp_path / "bed.tif").touch()
    keys = {
        "bed": {"path": tmp_path / "bed.tif"},
        "cable": {"voltages": 400},
        "plant": {"transmission_loss": 0.02} if is_set else {},
        "uncertainty": {"cost": 0.25} if is_set else {},
    }
    again = Study(**Study(**keys).model_dump())
    assert ("transmission_loss" in again.plant.model_fields_set) == is_set
    assert again.uncertainty.settings().cost_given == is_set
    assert (again.plant.transmission_loss, again.cable.voltages) == (0.02, (400,))
