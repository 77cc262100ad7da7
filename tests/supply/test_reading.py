"""A village's load and sun, from the study's keys and files."""

import re

import numpy as np
import pandas as pd
import pytest
from pvlib import iotools, irradiance, solarposition

from hkgis.errors import InputError
from hkgis.pipeline.reading.supply import read_village
from hkgis.siting.demand import HOURS, MONTH_HOURS, VILLAGE_PROFILE, daily_means
from hkgis.study.advice import advised
from hkgis.study.supply import DemandSection, SupplySection
from hkgis.supply import read_load, sun
from hkgis.tables import AS_FOUND
from tests.pipeline.studies import write_table
from tests.supply.villages import FINANCE

TIMES = np.datetime64("2021-01-01T00:00") + np.arange(HOURS) * np.timedelta64(1, "h")
LOAD = (np.tile(VILLAGE_PROFILE, 365) * np.linspace(8, 12, HOURS)).round(3)
GHI = sun.synthetic_sunshine(5.0, -10.0).ghi_wm2.round(2)


@pytest.fixture
def read(tmp_path):
    def village(load=None, sunshine=None, daily_kwh=None, **keys):
        for name, columns in (("load.csv", load), ("sun.csv", sunshine)):
            if columns:
                write_table(tmp_path / name, **{"time": TIMES} | columns)
        demand = load and DemandSection(profile=tmp_path / "load.csv", daily_kwh=daily_kwh)
        keys = {"sun": tmp_path / "sun.csv" if sunshine else 5.0, "fuel_per_litre": 1} | keys
        return read_village(SupplySection(**keys), demand, FINANCE, -10.0)

    return village


@pytest.mark.parametrize(
    "columns",
    [
        {"load_kw": LOAD},
        {"Carga (W)": 1000 * LOAD},
        {"meter 7 kW": LOAD},
        {"load_MW": LOAD / 1000},
        {"value": 1000 * LOAD, "unit": ["W"] * HOURS},
        {"value": LOAD, "unit": ["kWh"] * HOURS},
        {"time": np.r_[TIMES, TIMES + 30], "energy_Wh": 500 * np.r_[LOAD, LOAD]},
        {"time": TIMES[::-1], "demand (kW)": LOAD[::-1]},
        {"time": np.r_[TIMES, TIMES + 30], "kW": np.r_[0.5 * LOAD, 1.5 * LOAD]},
        {"time": np.r_[TIMES[4344:], TIMES[:4344] + 365 * 1440], "kW": np.roll(LOAD, -4344)},
    ],
)
def test_a_load_is_the_same_however_it_was_logged(read, columns):
    village, warnings = read(columns)
    assert np.abs(village.load_kw - LOAD).max() < 1e-6 and not warnings


@pytest.mark.parametrize("header", ["meter 7", "demand", "load"])
def test_a_load_without_a_unit_is_in_kilowatts_with_a_note(read, header):
    village, (note,) = read({header: LOAD})
    assert note.code == "load_unit_assumed" and np.abs(village.load_kw - LOAD).max() < 1e-6
    assert not read({header: LOAD}, daily_kwh=100)[1]


def test_a_unit_above_the_table_counts(tmp_path):
    rows = map("{},{:.0f}".format, TIMES, 1000 * LOAD)
    (path := tmp_path / "load.csv").write_text("\n".join(["Units: W", "time,load", *rows]))
    village, _ = read_village(SupplySection(), DemandSection(profile=path), FINANCE, -10.0)
    assert village.load_kw == pytest.approx(LOAD)


@pytest.mark.parametrize("mark", ["Z", "+00:00"])
def test_a_load_that_is_stamped_in_utc_keeps_its_peak_in_the_evening(read, mark):
    logged = {"time": [f"{time}{mark}" for time in TIMES + 240], "load_kw": LOAD}
    village, warnings = read(logged, utc_offset=-4)
    assert village.load_kw == pytest.approx(LOAD) and not warnings
    assert [warning.code for warning in read(logged)[1]] == ["load_in_utc"]
    assert read({"load_kw": LOAD}, utc_offset=-4)[0].load_kw == pytest.approx(LOAD)


def test_a_daily_energy_scales_a_dated_load_and_keeps_its_seasons(read):
    village, _ = read({"load": LOAD}, daily_kwh=100)
    assert village.load_kw == pytest.approx(LOAD * 36_500 / LOAD.sum())
    village, _ = read({"load": LOAD}, daily_kwh=tuple(range(1, 13)))
    assert daily_means(village.load_kw) == pytest.approx(range(1, 13))


def test_a_part_of_a_year_of_load_is_repeated_with_a_warning(read):
    april = MONTH_HOURS[3]
    village, (warning,) = read({"time": TIMES[april], "load_kw": LOAD[april]})
    assert warning.code == "part_of_a_year" and "30 of its 365" in warning and "May" in warning
    assert village.load_kw.mean() == pytest.approx(LOAD[april].mean(), rel=0.002)
    assert (village.load_kw.reshape(-1, 24).argmax(axis=1) >= 19).all()


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"load": {"load_kw": 1000 * LOAD}}, "in W and not kW"),
        ({"load": {"load": np.r_[LOAD[:5], -9, LOAD[6:]]}}, "line 7.*negative"),
        ({"load": {"load": 0 * LOAD}}, "0 in every hour"),
        ({"load": {"time": TIMES[::24], "load": LOAD[::24]}}, "every 24 hours"),
        ({"load": {"time": TIMES[:12], "load": LOAD[:12]}}, "no value at 12:00"),
        ({"sunshine": {"ghi": np.roll(GHI, 4)}}, "wrong time zone.*utc_offset.*-4"),
        ({"sunshine": {"ghi": GHI}, "utc_offset": -4}, r"wrong time zone.*\+4"),
        ({"sunshine": {"time": TIMES[:4344], "ghi": GHI[:4344]}}, "part of a year.*July"),
        ({"sunshine": {"ghi": GHI / 1000}}, "W/m²"),
        ({"sunshine": {"ghi": GHI, "temperature": GHI * 0 + 298}}, "air temperature in degC"),
        ({"sun": 18.0}, r"Sunshine of 18 .*\[supply\] sun.*MJ"),
    ],
)
def test_bad_input_names_its_cause(read, given, cause):
    with pytest.raises(InputError) as error:
        read(**given)
    assert re.search(cause, advised(error.value.args[0]))


def test_a_large_load_that_is_confirmed_only_warns(read):
    _, (warning,) = read({"load": 1000 * LOAD}, daily_kwh=240_000)
    assert warning.code == "load_too_large"


def test_sun_in_utc_or_without_its_nights_is_the_same_as_in_local_time(read):
    local, warnings = read(sunshine={"ghi": GHI})
    utc, _ = read(sunshine={"time": TIMES + 240, "GHI (W/m2)": GHI}, utc_offset=-4)
    assert utc.solar_yield == pytest.approx(local.solar_yield) and not warnings
    assert np.abs(local.solar_yield - read()[0].solar_yield).mean() < 1e-3
    assert read(sunshine={"ghi": np.roll(GHI, 2)})[1][0].code == "sun_time_zone"
    by_day, warnings = read(sunshine={"time": TIMES[GHI > 0], "ghi": GHI[GHI > 0]})
    assert by_day.solar_yield == pytest.approx(local.solar_yield, abs=1e-6) and not warnings


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Elevation (m): 90\ntime(UTC),T2m,G(h),Gb(n),Gd(h)", "{0:%Y%m%d:%H%M},25.0,{1},1,1"),
        (
            "-BEGIN HEADER-\nHourly\n-END HEADER-\nYEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,T2M",
            "{0.year},{0.month},{0.day},{0.hour},{1},25.0",
        ),
    ],
    ids=["like PVGIS", "like NASA POWER"],
)
def test_sun_laid_out_as_the_public_services_do_is_read(read, tmp_path, header, row):
    rows = map(row.format, pd.DatetimeIndex(TIMES), GHI)
    (tmp_path / "export.csv").write_text("\n".join([header, *rows]))
    found, _ = read(sun=tmp_path / "export.csv")
    assert np.abs(found.solar_yield - read(sunshine={"ghi": GHI})[0].solar_yield).max() < 1e-9


@pytest.mark.parametrize("latitude", [-45.0, 0.0, 30.0, 70.0])
def test_synthetic_sunshine_keeps_its_means_and_is_dark_at_night(latitude):
    means = 1.1 * daily_means(sun.synthetic_sunshine(None, latitude).ghi_wm2) / 1000
    year = sun.synthetic_sunshine(means, latitude)
    assert daily_means(year.ghi_wm2) / 1000 == pytest.approx(means, abs=0.05)
    assert sun.synthetic_sunshine(2.5, latitude).daily_kwh_m2 == pytest.approx(2.5)
    assert 0 <= sun.solar_yield(year, latitude).min() < sun.solar_yield(year, latitude).max() < 1.1
    assert abs(latitude) > 66 or not year.ghi_wm2[::24].any()


def test_panels_yield_what_measured_beam_and_diffuse_light_would_give_them():
    """Greensboro's typical year, which comes with pvlib; its hours are stamped at their ends."""
    path = f"{irradiance.__file__.removesuffix('irradiance.py')}data/723170TYA.CSV"
    year, place = iotools.read_tmy3(path, coerce_year=2021, map_variables=True)
    latitude, middles = place["latitude"], year.index - pd.Timedelta(minutes=30)
    sky = solarposition.get_solarposition(middles, latitude, place["longitude"])
    light = (year[name].to_numpy(float) for name in ("dni", "ghi", "dhi"))
    angles = sky["zenith"].to_numpy(), sky["azimuth"].to_numpy()
    on_panel = irradiance.get_total_irradiance(latitude, 180, *angles, *light)["poa_global"]
    measured, _ = sun.measured_sunshine(
        year["ghi"].to_numpy(float), year["temp_air"].to_numpy(), ""
    )
    found = sun.solar_yield(measured, latitude).sum()
    assert found == pytest.approx(on_panel.sum() / 1000 * 0.86 * 0.96 * 0.95, rel=0.05)
    from_means = sun.synthetic_sunshine(daily_means(measured.ghi_wm2) / 1000, latitude)
    assert sun.solar_yield(from_means, latitude).sum() == pytest.approx(found, rel=0.05)


@pytest.mark.parametrize("row", ["{1}.5", "{1},5", "{0},{1}.5", "{0:02}:00;{1},5"])
@pytest.mark.parametrize("header", [False, True])
def test_a_day_without_dates_stands_for_every_day(tmp_path, row, header):
    day = [hour % 5 * 2 for hour in range(24)]
    title = {"{0}": "hour,kW", "{0:": "hora;kW"}.get(row[:3], "kW")
    rows = [title] * header + [row.format(*cells) for cells in enumerate(day)]
    (path := tmp_path / "load.txt").write_text("\n".join(rows))
    village, told = read_village(SupplySection(), DemandSection(profile=path), FINANCE, -10.0)
    assert village.load_kw == pytest.approx(np.tile(day, 365) + 0.5)
    assert "part_of_a_year" not in [notice.code for notice in told]


def test_a_second_column_of_load_is_told_of(read):
    _, (warning,) = read({"School load (kW)": LOAD, "Mill (kW)": LOAD, "Export (kW)": LOAD})
    assert warning.code == "load_column_left_out" and '"Mill (kW)"' in warning
    assert read({"P_avg (kW)": LOAD, "V": LOAD + 230})[0].load_kw == pytest.approx(LOAD)


@pytest.mark.parametrize("header", ["Meter {} (kW)", "house_{}_kwh", "Power L{} (kW)", "Casa {}"])
def test_meters_side_by_side_are_added_but_not_to_their_total(tmp_path, header):
    hours = pd.date_range("2021-01-01", periods=48, freq="h")
    kw = 1.0 + hours.hour % 3
    log = pd.DataFrame({"time": hours, **{header.format(n): n * kw for n in (1, 2, 3)}})

    def read(table):
        table.to_csv(tmp_path / "load.csv", index=False)
        return read_load(tmp_path / "load.csv", {}, AS_FOUND, None, any_unit=False)

    load, told = read(log.assign(**{"Voltage L1 (V)": 230}))
    assert load[:48] == pytest.approx(6 * kw) and told[-1].code == "several_series"
    assert read(log.assign(**{"Load (kW)": 7 * kw}))[0][:48] == pytest.approx(7 * kw)
    with pytest.raises(InputError, match="could each be"):
        read(pd.DataFrame({"time": hours, "Load 2030 (kW)": kw, "Load 2040 (kW)": kw}))
