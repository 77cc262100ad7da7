"""Files of loads, sun and villages that are easy to misread, and whose values are known."""

import numpy as np
import pytest

from hkgis.crs import parse_crs
from hkgis.pipeline.reading.supply import read_village
from hkgis.river import read_villages
from hkgis.study import load_study
from hkgis.supply import read_sunshine
from hkgis.tables import AS_FOUND, columns_read
from tests.supply.villages import FINANCE


def understood(folder):
    study = load_study(folder / "study.toml")
    with columns_read() as found:
        village, warnings = read_village(study.supply, study.demand, FINANCE, -8.14)
    serious = [warning for warning in warnings if warning.severity != "note"]
    return village, {row.quantity: row for row in found}, {warning.code for warning in serious}


@pytest.mark.parametrize(
    ("case", "daily_kwh", "rows"),
    [
        ("register_kwh", 30, 336),
        ("meters_stacked", 100, 6720),
        ("load_step", 48, 312),
        ("undated_8760", 100, 8760),
    ],
)
def test_a_load(cases, case, daily_kwh, rows):
    village, read, codes = understood(cases / "misread" / case)
    assert 24 * village.load_kw.mean() == pytest.approx(daily_kwh, rel=0.002)
    assert read["load"].mean == pytest.approx(village.load_kw.mean())
    assert read["load"].rows == rows and codes <= {"part_of_a_year"}


@pytest.mark.parametrize(
    ("case", "daily_kwh_m2", "air"),
    [
        ("sun_kj_dull", 2.5, 8),
        ("sun_inmet_kj", 4.8, 27),
        ("sun_pvgis_hourly", 5.0, 27),
        ("epw_a", 5.0, 26),
        ("tmy3_air", 4.0, 3),
    ],
)
def test_a_year_of_sun(cases, case, daily_kwh_m2, air):
    _, read, codes = understood(cases / "misread" / case)
    assert 0.024 * read["irradiance"].mean == pytest.approx(daily_kwh_m2, rel=0.005)
    assert read["air_temperature"].mean == pytest.approx(air) and not codes
    supply = load_study(cases / "misread" / case / "study.toml").supply
    sunshine, _ = read_sunshine(supply.sun, {}, AS_FOUND, supply.utc_offset)
    assert sunshine.daily_kwh_m2 == pytest.approx(daily_kwh_m2, rel=0.005)
    assert sunshine.noon == pytest.approx(12, abs=0.05) and np.allclose(sunshine.air_c, air)


@pytest.mark.parametrize("utc_offset", [None, 1])
def test_a_real_typical_year_of_pvgis(cases, utc_offset):
    """At 8° E the sun is highest at 12:28 on the clock of UTC+1."""
    sunshine, told = read_sunshine(cases / "sun/pvgis_tmy.csv", {}, AS_FOUND, utc_offset, 45.0)
    assert sunshine.daily_kwh_m2 == pytest.approx(3.93, abs=0.005)
    assert sunshine.noon == pytest.approx(12.47, abs=0.4)
    assert sunshine.air_c[1:4].tolist() == pytest.approx([2.04, 1.98, 1.92])
    assert [notice.code for notice in told] == ["sun_zone_assumed"] * (utc_offset is None)


@pytest.mark.parametrize(
    ("case", "names", "daily_kwh"),
    [
        ("village_yearly", ["Alder", "Birch"], [20, 50]),
        ("village_fuel_used", ["Alder", "Birch"], [200, 400]),
        ("village_hash_name", ["A", "#3 Camp"], [100, 400]),
    ],
)
def test_villages(cases, case, names, daily_kwh):
    path, crs = cases / "misread" / case / "villages.csv", parse_crs("EPSG:32720")
    with columns_read() as read:
        found = read_villages(path, crs, crs, columns={}, format=AS_FOUND)
    assert found.names == names and found.daily_kwh == pytest.approx(daily_kwh, rel=0.001)
    assert np.isnan(found.fuel_per_litre).all() and not found.warnings
    (row,) = (row for row in read if row.quantity != "coordinate")
    assert (row.quantity, row.most) == ("daily_energy", found.daily_kwh.max())
