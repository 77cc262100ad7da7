"""The keys of `[[closure]]`."""

import pytest

import hkgis
from hkgis.plant import Closure
from hkgis.study import load_study
from tests.refusals import refused
from tests.river.builders import write_study

ICE = '[[closure]]\nname = "Ice"\nstart = "10-15"\nend = "05-01"\ncost = 8000\n'
FISH = '[[closure]]\nstart = "07-05"\nend = "07-20"\n'
BOTH = Closure("10-15", "05-01", "Ice", 8000), Closure("07-05", "07-20")


@pytest.fixture
def load(tmp_path):
    def study(text):
        (tmp_path / "bed.tif").touch()
        (tmp_path / "study.toml").write_text(f'bed.path = "bed.tif"\n{text}')
        return load_study(tmp_path / "study.toml")

    return study


def test_closures_are_read_and_an_alternative_may_drop_them(load, tmp_path):
    assert load(ICE + FISH).losses().closures == BOTH
    (tmp_path / "other.toml").write_text('extends = "study.toml"\nclosure = false')
    assert load_study(tmp_path / "other.toml").losses().closures == ()


@pytest.mark.parametrize(
    ("start", "told"),
    [
        ('"15-10"', 'The month comes first: write "10-15"'),
        ('"04-31"', 'There is no day "04-31"'),
        ('"00-10"', 'There is no day "00-10"'),
        ('"October"', "October is not a day of every year"),
        ("2024-10-15", "in quotes and with no year"),
        ("10.15", "in quotes and with no year"),
    ],
)
def test_a_bad_date_is_named(load, start, told):
    with refused(rf"\[\[closure\]\] 2 start: .*{told}"):
        load(f'{ICE}[[closure]]\nstart = {start}\nend = "11-01"')


def test_a_study_must_leave_time_to_run(load):
    with refused(r"\[\[closure\]\]: The closures take the whole year"):
        load('[[closure]]\nstart = "01-01"\nend = "12-31"')
    with refused("with the months that are wholly lost to debris and ice, take the whole year"):
        load(f"plant.debris_ice_loss = [0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 0, 0]\n{ICE}")


@pytest.mark.slow
def test_a_river_tells_of_its_closures_and_hands_them_over(tmp_path):
    study = write_study(tmp_path, rest=f"[flow]\ndischarge = 2500\n{ICE}{FISH}")
    folder = hkgis.run(study, out=tmp_path / "out", jobs=1).folder
    assert "15 October to 1 May" in (folder / "report.html").read_text("utf-8")
    handed = list(folder.rglob("*/*/study.toml"))
    assert handed and all(load_study(path).losses().closures == BOTH for path in handed)
