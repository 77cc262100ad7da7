"""A level on another datum is told from deep water between walls."""

import numpy as np
import pytest

import hkgis
from hkgis.hydrology.flow_cautions import is_drowned

ACROSS = np.linspace(-1, 1, 21)


def drowned(width, depth, discharge):
    return is_drowned(np.full(20, width / 20), np.c_[depth[:-1], depth[1:]], discharge)


@pytest.mark.parametrize("speed", [0.5, 1.5, 3.0])
@pytest.mark.parametrize("offset", [0, 5.5, 30, 600])
def test_a_river_whose_level_is_too_high_is_found(speed, offset):
    depth = 5 * (1 - ACROSS**2)
    assert drowned(50, depth + offset, speed * 50 * depth.mean()) == bool(offset)


@pytest.mark.parametrize("speed", [1.0, 2.0, 3.0])
@pytest.mark.parametrize("offset", [0, 20, 600])
def test_a_walled_channel_is_drowned_only_by_a_wrong_level(speed, offset):
    assert drowned(30, np.full(21, 6.0 + offset), speed * 30 * 6) == bool(offset)


@pytest.mark.parametrize("level", [5.86, 15.86])
def test_the_confluence_is_on_its_own_datum(cases, tmp_path, level):
    text = (cases / "confluence/study.toml").read_text().replace("5.86", str(level))
    for name in ("bed.tif", "outline.gpkg", "velocities.csv"):
        text = text.replace(f'"{name}"', f"'{(cases / 'confluence' / name).resolve()}'")
    (tmp_path / "study.toml").write_text(text.replace("size = 1.5", "size = 4"))
    found = hkgis.run(tmp_path / "study.toml", out=tmp_path / "out", until="flow", jobs=1)
    assert any("datum" in notice for notice in found.notices) == (level > 6)
