"""Records that could pass for something else, and keys that cannot be honoured.

The files are synthetic, but for those that are read from the cases.
"""

import json

import numpy as np
import pytest

from hkgis.errors import InputError
from hkgis.hydrology import Rating, read_levels, read_record
from hkgis.tables import TableFormat, columns_read, read_table
from tests.hydrology.builders import days, write
from tests.hydrology.test_files import DURATION, MONTHLY, rdb
from tests.hydrology.test_stated import CFS, DAYS, FLOWS, STAGES, features, plain, rows, saved


@pytest.mark.parametrize(
    ("name", "station", "mean", "days"),
    [
        ("usgs_code/daily.csv", None, 50, 365),
        ("nines_imgw/imgw.csv", None, 49.6, 355),
        ("station_cedex/afliq.csv", "7001", 50, 365),
        ("station_sar/sar.csv", "99001", 50, 365),
        ("station_sar/sar.csv", "alfa", 50, 365),
        ("json_nve/nve.json", None, 50, 365),
    ],
)
def test_cases_that_are_read(cases, name, station, mean, days):
    record = read_record(cases / "misread" / name, station=station)
    assert (record.mean_m3s, record.days) == (pytest.approx(mean, abs=0.05), days)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("station_cedex/afliq.csv", 'several stations in the column "indroea"'),
        ("station_sar/sar.csv", 'station to "99001" or "99002"'),
        ("withdrawal/res.csv", '"Drawal in MLD" may be a withdrawal'),
    ],
)
def test_cases_that_are_refused(cases, name, cause):
    with pytest.raises(InputError, match=cause):
        read_record(cases / "misread" / name)


@pytest.mark.parametrize(
    "header",
    [
        "00060",
        "00060_Mean",
        "X_00060_00003",
        "30208_00060_00003",
        "00060_upstream_Mean",
        "USGS:01234567:00060:00003",
        "Flow (00061)",
        "p00060",
    ],
)
def test_a_code_in_a_header_gives_the_unit(tmp_path, header):
    text = f"date,00060_Maximum,00010_Mean,{header},{header}_cd\n"
    path = saved(tmp_path, text + rows("{day},9000,12.5,{value},A", FLOWS / CFS))
    assert read_record(path).discharge_m3s == pytest.approx(FLOWS)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("datetime,00060", "{day},{value}"),
        ("site_no,datetime,00060,00060_cd,00065,00065_cd", "01234567,{day},{value},A,3.2,A"),
        ("site_no,Date,Flow,Flow_cd", "01234567,{day},{value},A"),
    ],
)
def test_usgs_tables_as_its_libraries_save_them(tmp_path, header, row):
    path = saved(tmp_path, f"{header}\n" + rows(row, FLOWS / CFS))
    assert read_record(path).discharge_m3s == pytest.approx(FLOWS)


def test_a_coded_stage_is_no_discharge(tmp_path):
    path = saved(tmp_path, "date,00065_Mean\n" + plain(STAGES / 0.3048))
    assert read_levels(path).level_m == pytest.approx(STAGES, rel=1e-4)
    with pytest.raises(InputError, match="needs a rating"):
        read_record(path)


def test_any_table_profits_from_the_codes(tmp_path):
    table = read_table(saved(tmp_path, "x,y,00065_Mean,72255\n1,2,10.0,2.0\n"))
    assert table.measure(table.column("level"), "level") == pytest.approx([3.048])
    assert table.measure(table.column("speed"), "speed") == pytest.approx([0.6096])
    table = read_table(saved(tmp_path, "x,parameter_code,value\n1,00065,10.0\n2,30207,4.0\n"))
    assert table.measure("value", "level") == pytest.approx([3.048, 4])
    with pytest.raises(InputError, match="not a unit of discharge"):
        table.measure("value", "discharge")


def test_what_is_shown_is_the_rows_that_are_used(tmp_path):
    text = "station,date,flow (l/s)\n" + rows("A,{day},{value}")
    text += 2 * rows("B,{day},{value}", 1000 * FLOWS) + "B,2020-01-17,999999\nB,,5\n"
    with columns_read() as found:
        read_record(saved(tmp_path, text), station="B", factor=2)
    (read,) = found
    assert (read.column, read.quantity, read.unit, read.rows) == (
        "flow (l/s)",
        "discharge",
        "l/s",
        4,
    )
    assert (read.least, read.mean, read.most) == pytest.approx((10.5, FLOWS.mean(), 40))


def test_columns_of_months_are_shown_as_one(tmp_path):
    text = "Year,Jan (l/s),Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n2020,99999" + ",2000" * 11
    with columns_read() as found:
        read_record(saved(tmp_path, text))
    assert [(read.column, read.rows, read.mean) for read in found] == [("Jan (l/s) to Dec", 11, 2)]


def series(station, name, unit, values):
    listed = [{"time": f"{day}T11:00:00Z", "value": x} for day, x in zip(DAYS, values, strict=True)]
    return {"stationId": station, "parameterName": name, "unit": unit, "observations": listed}


def test_json_with_its_values_under_each_series(tmp_path):
    data = [
        series("1.2.0", "Vannstand", "m", STAGES),
        series("1.2.0", "Vannføring", "m³/s", FLOWS),
        series("12.0.0", "Vannføring", "m³/s", 3 * FLOWS),
    ]
    path = saved(tmp_path, json.dumps({"data": data}))
    assert read_record(path, station="1.2.0").discharge_m3s == pytest.approx(FLOWS)
    assert read_levels(path).level_m == pytest.approx(STAGES)
    with pytest.raises(InputError, match="several stations"):
        read_record(path)


LATER = "2021-{day:%m-%d}"
TWO_STATIONS = {
    "one after the other": "clave,date,flow\n"
    + rows("7001,{day},{value}")
    + rows(f"7002,{LATER},{{value}}", 5 * FLOWS),
    "on the same days": "date,sted,flow\n" + rows("{day},7001,{value}\n{day},Foss,{value}"),
    "named once": "station,date,flow\n7001"
    + rows(",{day},{value}")
    + "7002"
    + rows(f",{LATER},{{value}}", 5 * FLOWS),
    "on one river": "river,clave,date,flow\n"
    + rows("Ebro,7001,{day},{value}")
    + rows(f"Ebro,7002,{LATER},{{value}}", 5 * FLOWS),
    "under a word for east": "est,date,flow\n"
    + rows("7001,{day},{value}")
    + rows(f"7002,{LATER},{{value}}", 5 * FLOWS),
    "saved as decimals": "station,date,flow\n"
    + rows("7001.0,{day},{value}")
    + rows(f"7002.0,{LATER},{{value}}", 5 * FLOWS),
    "at other hours": "punto,date,flow\n" + rows("7001,{day} 00:00,{value}\nB,{day} 12:00,9.5"),
    "reservoirs": "date,nome_reservatorio,flow\n"
    + rows("{day},7001,{value}")
    + rows(f"{LATER},Beta,{{value}}", 5 * FLOWS),
}


@pytest.mark.parametrize("layout", TWO_STATIONS)
def test_stations_are_never_merged(tmp_path, layout):
    path = saved(tmp_path, TWO_STATIONS[layout])
    assert read_record(path, station="7001").discharge_m3s == pytest.approx(FLOWS)
    with pytest.raises(InputError, match=r'several stations.*Set station to "7001" or'):
        read_record(path)
    with pytest.raises(InputError, match=r'no station "7003".*"7001" or'):
        read_record(path, station="7003")


@pytest.mark.parametrize("times", [1, 5])
def test_plain_labels_are_stations_if_the_flow_jumps_between_them(tmp_path, times):
    flows = 50 + 20 * np.sin(np.arange(200) / 58)
    flows[100:] *= times
    labels = ["Alto"] * 100 + ["Bajo"] * 100
    path = write(tmp_path / "a.csv", "sted,date,flow", labels, days("2020-01-01", 200), flows)
    if times == 1:
        assert read_record(path).days == 200
    else:
        with pytest.raises(InputError, match='station to "Alto" or "Bajo"'):
            read_record(path)


def test_a_river_may_head_its_own_flows(tmp_path):
    path = saved(tmp_path, "date,River\n2020-01-01,5\n2020-01-02,7\n")
    assert read_record(path, columns={"discharge": "River"}).mean_m3s == 6


def test_stations_in_a_duration_table(tmp_path):
    pairs = ((5, 90), (50, 30), (95, 10))
    lines = [f"{name},{p},{k * q}" for name, k in (("A", 1), ("B", 2)) for p, q in pairs]
    path = saved(tmp_path, "station,exceedance,flow\n" + "\n".join(lines))
    assert read_record(path, station="B").exceeded(50) == pytest.approx(60, rel=0.01)
    with pytest.raises(InputError, match="several stations"):
        read_record(path)


def test_usgs_sites_under_one_header(tmp_path):
    text = "agency_cd,site_no,Date,X_00060_00003\n" + rows("USGS,01234567,{day},{value}")
    path = saved(tmp_path, text + rows("USGS,07654321,{day},{value}", FLOWS / CFS))
    assert read_record(path, station="07654321").discharge_m3s == pytest.approx(FLOWS)


def test_one_name_for_two_stations(tmp_path):
    text = "station_id,station_name,date,flow\n" + rows("1,Mill,{day},{value}")
    path = saved(tmp_path, text + rows(f"2,Mill,{LATER},{{value}}"))
    with pytest.raises(InputError, match='several stations in the column "station_id"'):
        read_record(path, station="Mill")


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [("rating_no", 1001, 1002), ("hy", 2020, 2021), ("state", "final", "draft"), ("k", 1, 2)],
)
def test_other_labels_are_no_stations(tmp_path, header, first, second):
    text = f"date,flow,{header}\n" + rows(f"{{day}},{{value}},{first}")
    path = saved(tmp_path, text + rows(f"{LATER},{{value}},{second}"))
    assert read_record(path).days == 8


@pytest.mark.parametrize(
    "text",
    [
        "date,Q_7001 (m3/s),Q_7002 (m3/s)\n" + rows("{day},{value},1.5"),
        "date,7001 stage,7001 flow,7002 flow\n" + rows("{day},1.5,{value},2.5"),
        "# Station: 7001\ndate,flow\n" + plain(),
        "clave,date,flow\n" + rows("7001,{day},{value}"),
    ],
)
def test_other_places_that_name_the_station(tmp_path, text):
    path = saved(tmp_path, text)
    assert read_record(path, station="7001").discharge_m3s == pytest.approx(FLOWS)
    with pytest.raises(InputError, match="7003"):
        read_record(path, station="7003")


DATED = "date,flow,level,quality\n" + rows("{day},{value},1.5,1")
RATING = Rating(np.array([0.0, 100]), np.array([0.0, 5]))


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        (DATED, {"station": "1"}, 'no column of stations, so station "1"'),
        (DURATION, {"station": "A"}, "no column of stations"),
        (MONTHLY, {"station": "A"}, "no column of stations"),
        (rdb(["5", "6"]), {"station": "7654321"}, 'no station "7654321"'),
        (DATED, {"format": TableFormat(sheet="Daily")}, 'sheet.*"Daily"'),
        (features(), {"format": TableFormat(sheet="Daily")}, 'sheet.*"Daily"'),
        (features(), {"format": TableFormat(decimal=",")}, "Remove decimal"),
        (DURATION, {"format": TableFormat(date_order="dmy")}, "Remove date_order"),
        (DATED, {"columns": {"level": "level"}}, "as the level.*need a rating"),
        (DATED, {"columns": {"discharge": "flow"}, "rating": RATING}, "as the discharge"),
        (DATED, {"columns": {"exceedance": "quality"}}, "as the exceedance"),
        (DATED, {"columns": {"depth": "level"}}, "as the depth"),
        (DATED, {"columns": {"discharge": "Q"}}, 'no column "Q"'),
        (DATED, {"columns": {"time": "Day"}}, 'no column "Day"'),
        (MONTHLY, {"columns": {"exceedance": 1}}, "as the exceedance"),
        (DATED, {"format": TableFormat(units="ft")}, "units = 'ft'"),
        (DATED, {"units": "ft"}, 'units = "ft"'),
        (DATED, {"units": "buckets"}, 'units = "buckets"'),
        (DATED, {"units": "cfs", "rating": RATING}, 'units = "cfs"'),
    ],
)
def test_a_key_that_cannot_be_honoured_is_named(tmp_path, text, keys, cause):
    with pytest.raises(InputError, match=cause):
        read_record(saved(tmp_path, text), **keys)


@pytest.mark.parametrize(
    "header",
    [
        "Abstraction (m3/s),Note",
        "Pumped flow (l/s),Note",
        "Vazão captada (l/s),Note",
        "Town (Ml/d),Level",
        "Works (Ml/d),Level",
        "Irrigation (cfs),Level",
        "Town (m3/s),Storage (hm3)",
    ],
)
def test_a_withdrawal_is_not_the_river(tmp_path, header):
    path = saved(tmp_path, f"date,{header}\n" + rows("{day},{value},1.5"))
    with pytest.raises(InputError, match="no column for the river's discharge"):
        read_record(path)
    assert read_record(path, columns={"discharge": 2}).days == 4
