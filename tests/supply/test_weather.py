"""Weather files: the real ones that come with pvlib, and synthetic ones laid out as PVGIS does."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from hkgis.errors import InputError
from hkgis.supply import read_load, read_sunshine, sun
from hkgis.tables import AS_FOUND
from tests.tables.savers import SAVERS

TIMES = pd.date_range("2021-01-01", periods=8760, freq="h")
GHI = sun.synthetic_sunshine(5.0, -10.0).ghi_wm2.round(1)
AIR = (20 + GHI / 100).round(1)
UTC = pd.DataFrame({"T2m": np.roll(AIR, 4), "G": np.roll(GHI, 4)}, TIMES)  # at 60° W
PLACE = "Latitude (decimal degrees): -10\nLongitude (decimal degrees): -60\nElevation (m): 90\n"
INPUTS = {"location": {"latitude": -10, "longitude": -60}}


def tmy_csv():
    months = "".join(f"{month},2021\n" for month in range(1, 13))
    rows = UTC.rename(columns={"G": "G(h)"}).rename_axis("time(UTC)")
    return f"{PLACE}month,year\n{months}{rows.to_csv(date_format='%Y%m%d:%H%M')}\nPVGIS\n"


def hourly_csv(slope=0, parts=False):
    light = (
        {"Gb(i)": 0.75 * UTC["G"], "Gd(i)": UTC["G"] / 4, "Gr(i)": 0}
        if parts
        else {"G(i)": UTC["G"]}
    )
    rows = UTC[["T2m"]].assign(**light, Int=0).rename_axis("time").to_csv(date_format="%Y%m%d:%H10")
    return f"{PLACE}Radiation database: ERA5\n\n\nSlope: {slope} deg. \nAzimuth: 0 deg. \n{rows}\n"


def as_json(outputs, time, light, **inputs):
    rows = UTC.rename(columns={"G": light}).assign(Int=0, **{time: TIMES.strftime("%Y%m%d:%H%M")})
    found = {outputs: rows.to_dict("records"), "months_selected": []}
    return json.dumps({"inputs": INPUTS | inputs, "outputs": found, "meta": {"inputs": {}}})


def hourly_json(mounting="fixed", slope=0):
    return as_json(
        "hourly", "time", "G(i)", mounting_system={mounting: {"slope": {"value": slope}}}
    )


def epw(origin, ghi, air):
    rows = (
        f"2021,{time.month},{time.day},{time.hour + 1},0,?,{degrees},0,0,0,0,0,0,{light}"
        + ",0" * 21
        for time, light, degrees in zip(TIMES, ghi, air, strict=True)
    )
    return "\n".join(
        [f"LOCATION,unknown,-,unknown,{origin},0,-10,-60,-4,90", *["COMMENTS"] * 7, *rows]
    )


LAYOUTS = {
    "TMY as CSV": tmy_csv,
    "TMY from a spreadsheet": lambda: (
        tmy_csv().replace(",", ";").replace(".", ",").replace("\n", ";;\n")
    ),
    "TMY as JSON": lambda: as_json("tmy_hourly", "time(UTC)", "G(h)"),
    "TMY as EPW, in UTC": lambda: epw("ECMWF/ERA", UTC["G"], UTC["T2m"]),
    "TMY as EPW, local": lambda: epw("ECMWF/ERA", GHI, AIR),
    "hourly as CSV": hourly_csv,
    "hourly in parts": lambda: hourly_csv(parts=True),
    "hourly as JSON": hourly_json,
    "EPW": lambda: epw("IWEC", GHI, AIR),
}


@pytest.fixture
def read(tmp_path):
    def sunshine(text, utc_offset=None, names=None, latitude=-10.0):
        (tmp_path / "sun.txt").write_text(text, "utf-8")
        return read_sunshine(tmp_path / "sun.txt", names or {}, AS_FOUND, utc_offset, latitude)

    return sunshine


@pytest.mark.parametrize("utc_offset", [None, -4])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_local_hours(read, layout, utc_offset):
    found, told = read(LAYOUTS[layout](), utc_offset)
    assert np.abs(found.ghi_wm2 - GHI).max() < 1e-6 and np.abs(found.air_c - AIR).max() < 1e-6
    assert {notice.code for notice in told} <= {"sun_zone_assumed"}


def test_the_gaps_of_an_epw_are_filled(read):
    gaps = np.arange(8760) % 100 == 12
    found, _ = read(epw("IWEC", np.where(gaps, 9999, GHI), np.where(gaps, 99.9, AIR)))
    assert (
        found.daily_kwh_m2 == pytest.approx(5, rel=0.005) and found.air_c.max() <= AIR.max() + 1e-6
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (lambda: hourly_csv(slope=30), "tilted"),
        (lambda: hourly_json(slope=30), "tilted"),
        (lambda: hourly_json("two_axis"), "tracking"),
        (lambda: hourly_json()[:9000], "cut short"),
        (lambda: epw("IWEC", GHI, AIR)[:90], "cut short"),
        (lambda: epw("IWEC", GHI, AIR).partition("\n2021,7,")[0], "lacks July"),
        (lambda: UTC[["G"]].to_csv(header=["Diffuse radiation (W/m2)"]), "no column for"),
    ],
)
def test_what_is_not_a_year_on_level_ground_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text())


def test_columns_cannot_be_chosen_in_an_epw_and_a_far_place_is_told(read):
    with pytest.raises(InputError, match="fixes its columns"):
        read(epw("IWEC", GHI, AIR), names={"ghi": "15"})
    assert read(epw("IWEC", GHI, AIR), latitude=10)[1][0].code == "sun_of_another_place"


@pytest.mark.parametrize(("name", "noon"), [("723170TYA.CSV", 12.33), ("703165TY.csv", 13.70)])
@pytest.mark.parametrize(("delimiter", "names"), [(",", {}), (";", {}), (",", {"ghi": "5"})])
def test_real_files_of_tmy3_also_as_plain_tables(read, name, noon, delimiter, names):
    """Noon is by the longitude and the time zone of Greensboro and of Sand Point."""
    path = Path(pvlib.__file__).parent / "data" / name
    rows = pd.read_csv(path, skiprows=1)
    found, _ = read(path.read_text("utf-8").replace(",", delimiter), names=names, latitude=None)
    assert np.abs(found.ghi_wm2 - rows["GHI (W/m^2)"]).max() < 1e-6
    assert np.abs(found.air_c - rows["Dry-bulb (C)"]).max() < 1e-6
    assert found.noon == pytest.approx(noon, abs=0.2)


@pytest.mark.parametrize("way", SAVERS)
def test_sun_and_load_are_the_same_however_they_are_saved(tmp_path, way):
    columns = {
        "Radiação (kJ/m²)": (3.6 * GHI).round(2),
        "Temperatura (°F)": (32 + 1.8 * AIR).round(2),
    }
    path = SAVERS[way](pd.DataFrame({"Data": TIMES, **columns}), tmp_path / "sun.csv")
    found, told = read_sunshine(path, {}, AS_FOUND, None)
    assert np.abs(found.ghi_wm2 - GHI).max() < 1e-6 and np.abs(found.air_c - AIR).max() < 1e-6
    log = pd.DataFrame({"Data": TIMES, "Consumo (kWh)": (AIR / 10).round(2)})
    load, more = read_load(
        SAVERS[way](log, tmp_path / "load.csv"), {}, AS_FOUND, None, any_unit=False
    )
    assert np.abs(load - AIR / 10).max() < 1e-6 and not told and not more


def test_sun_that_is_summed_through_each_day_and_afternoons_that_are_lost(read):
    totals = (0.0036 * GHI).reshape(-1, 24).cumsum(axis=1).ravel()
    found, _ = read(pd.DataFrame({"ssrd (MJ/m2)": totals}, TIMES + pd.Timedelta(hours=1)).to_csv())
    assert found.daily_kwh_m2 == pytest.approx(5, rel=0.005)
    kept = (GHI > 0) & ~((TIMES.day_of_year % 5 == 0) & (TIMES.hour > 11))
    found, _ = read(pd.DataFrame({"ghi": GHI}, TIMES)[kept].to_csv())
    assert found.daily_kwh_m2 == pytest.approx(5, rel=0.02)


def test_inmets_database_labels_hours_by_their_ends(read):
    columns = {
        "Data Medicao": TIMES.date,
        "Hora Medicao": TIMES.strftime("%H%M"),
        "RADIACAO GLOBAL(Kj/m²)": (3.6 * np.roll(GHI, 5)).round(2),
        "TEMPERATURA DA CPU DA ESTACAO(°C)": 40,
        "TEMPERATURA DO AR - BULBO SECO, HORARIA(°C)": 20,
        "TEMPERATURA MAXIMA NA HORA ANT. (AUT)(°C)": 22,
    }
    rows = pd.DataFrame(columns).to_csv(index=False, sep=";", decimal=",")
    found, told = read(f"Nome: X\nPeriodicidade da Medicao: Horaria\n\n{rows}", -4)
    assert np.abs(found.ghi_wm2 - GHI).max() < 1e-6 and np.allclose(found.air_c, 20) and not told


@pytest.mark.parametrize(("clock", "codes"), [("LST", []), ("UTC", ["sun_in_utc"])])
def test_nasa_power_in_megajoules(read, clock, codes):
    notes = (
        f"-BEGIN HEADER-\nDates (month/day/year): 01/01/2021 through 12/31/2021 in {clock}\n"
        "T2M   MERRA-2 Temperature at 2 Meters (C)\nALLSKY_SFC_SW_DWN   CERES SYN1deg All Sky "
        "Surface Shortwave Downward Irradiance (MJ/hr)\n-END HEADER-\n"
    )
    rows = pd.DataFrame({"YEAR": 2021, "MO": TIMES.month, "DY": TIMES.day, "HR": TIMES.hour})
    rows = rows.assign(T2M=AIR, ALLSKY_SFC_SW_DWN=(0.0036 * GHI).round(2))
    found, told = read(notes + rows.to_csv(index=False))
    assert found.daily_kwh_m2 == pytest.approx(5, rel=0.002)
    assert [notice.code for notice in told] == codes
