"""Records as agencies ship them. Those written here are synthetic, in the agencies' layouts."""

import datetime as dt
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hkgis.errors import InputError
from hkgis.hydrology import Rating, read_levels, read_rating, read_record
from hkgis.hydrology.summary import summarise
from hkgis.tables import read_table
from tests.hydrology.builders import days, write
from tests.tables.damage import damaged, read_or_refuse

CFS = 0.028316846592


@pytest.mark.parametrize(
    ("name", "count", "first", "last", "mean"),
    [
        ("vazoes_T_64685000.txt", 22_573, "1953-03-14", "2014-12-31", "563.23"),
        ("vazoes_C_87170000.csv", 26_493, "1947-04-11", "2020-04-10", "62.5"),
        ("04JD005_Daily_Flow_ts.csv", 17_898, "1968-01-01", "2016-12-31", "23.011"),
        ("RDB1Example.txt", 31, "2012-09-01", "2012-10-01", "10.867"),
        ("USGS_08313000_Jan2019_daily.json", 31, "2019-01-01", "2019-01-31", "15.87"),
        ("USGS_08313000_Jan2019_instantaneous.json", 31, "2019-01-01", "2019-01-31", "15.87"),
    ],
)
def test_real_records(cases, name, count, first, last, mean):
    record = read_record(cases / "records" / name)
    assert (record.days, str(record.first), str(record.last)) == (count, first, last)
    assert f"{record.mean_m3s:.{len(mean.partition('.')[2])}f}" == mean


def test_the_tanana_energy_of_mhkit(cases):
    folder = cases / "tanana"
    record = read_record(folder / "usgs_discharge_TRTS_20090801_20190801_daily.csv")
    tables = (read_table(folder / f"tanana_{name}_curve.csv") for name in ("DV", "VP"))
    to_speed, to_kw = (
        np.polyfit(*(table.measure(column, "number") for column in table.columns), 2)
        for table in tables
    )
    speed = np.polyval(to_speed, record.discharge_m3s)
    kw = np.where((speed >= 1) & (speed <= 3), np.polyval(to_kw, speed), 0)
    assert record.mean_m3s == pytest.approx(718.5, abs=0.05)
    assert 8760 * record.weight @ kw == pytest.approx(5210, rel=0.005)


def rdb(values, site="01234567", names="9_00060_00003\t9_00060_00003_cd"):
    rows = [f"USGS\t{site}\t2020-01-{day:02}\t{value}" for day, value in enumerate(values, 1)]
    head = f"# A synthetic site\n#\nagency_cd\tsite_no\tdatetime\t{names}\n5s\t15s\t20d\t14n\t10s\n"
    return head + "\n".join(rows) + "\n"


def usgs_json(*series):
    def block(site, code, values):
        entries = [
            {"value": value, "qualifiers": flags, "dateTime": f"2020-01-{day:02}T00:00:00.000"}
            for day, (value, *flags) in enumerate(values, 1)
        ]
        return {
            "sourceInfo": {"siteCode": [{"value": site}]},
            "variable": {"variableCode": [{"value": code}], "noDataValue": -999999.0},
            "values": [{"value": entries}],
        }

    return json.dumps({"value": {"timeSeries": [block(*one) for one in series]}})


def ana(*rows, prefix="Vazao"):
    header = "EstacaoCodigo;NivelConsistencia;Data;" + ";".join(
        f"{prefix}{day:02}" for day in range(1, 32)
    )
    lines = [f"1;{level};{month};" + ";".join(values) for level, month, values in rows]
    return "\n".join(["Sistema de Informações", "Código da Estação:1", "", header, *lines])


GRDC = (
    "# Title: GRDC STATION DATA FILE\n# River: Paraná\n# Catchment area (km²): 1200.000\n"
    "#  YYYY-MM-DD - Date\n# Data lines: 3\n# DATA\nYYYY-MM-DD;hh:mm; Value\n"
    "2020-01-01;--:--;     12.345\n2020-01-02;--:--;   -999.000\n2020-01-03;--:--;    112.000\n"
)
CANADA = (
    " ID,PARAM,Date,Flow,SYM\n01AA001,1,2020/01/01,4.5,B\n01AA001,1,2020/01/02,5.5,\n"
    '01AA001,2,2020/01/01,101.2,\n\nDISCLAIMER\n"No warranty, of any kind"\n'
)
JSON = usgs_json(
    ("1", "00065", [["3.5"]]),
    ("1", "00060", [["100"], ["-999999", "P", "Ice"], ["-999999", "P", "ZFl"]]),
)
DURATION = "exceedance (%),discharge\n0,400\n50,100\n100,25\n"
MONTHLY = "Mês;Vazão\n" + "\n".join(
    f"{name};{10 * month},0"
    for month, name in enumerate(
        ["jan", "fev", "mar", "abr", "mai", "jun", "jul", "ago", "set", "out", "nov", "dez"], 1
    )
)


def saved(tmp_path, text):
    path = tmp_path / "record.txt"
    path.write_bytes(text.encode("latin-1"))
    return path


def record_of(tmp_path, text, **options):
    return read_record(saved(tmp_path, text), **options)


def test_usgs_codes_are_gaps_or_zero_before_conversion(tmp_path):
    values = ["Ice", "Eqp", "Ssn", "***", "-999999", "Dry", "ZFl", "\tP:ZFl", "100\tA"]
    record = record_of(tmp_path, rdb(values))
    np.testing.assert_allclose(record.discharge_m3s, [0, 0, 0, 100 * CFS])
    assert record.first == dt.date(2020, 1, 6)
    assert "5 of 9 times have no value" in record.warnings[0]


def test_an_rdb_file_gives_the_mean_discharge_among_its_columns(tmp_path):
    text = rdb(["3\t900\t100"], names="1_00065_00003\t2_00060_00001\t2_00060_00003")
    assert record_of(tmp_path, text).mean_m3s == pytest.approx(100 * CFS)
    assert read_levels(saved(tmp_path, text)).level_m == pytest.approx([3 * 0.3048])


def test_an_rdb_file_through_the_end_of_summer_time(tmp_path):
    clocks = ["00:30\tEDT", "01:30\tEDT", "01:30\tEST", "02:30\tEST"]
    rows = "".join(f"USGS\t01234567\t2019-11-03 {clock}\t{q}\n" for q, clock in enumerate(clocks))
    record = record_of(tmp_path, "agency_cd\tsite_no\tdatetime\ttz_cd\t1_00060\n" + rows)
    assert record.hours.tolist() == [1, 1, 1, 1]


def test_usgs_json(tmp_path):
    np.testing.assert_allclose(record_of(tmp_path, JSON).discharge_m3s, [100 * CFS, 0])
    entry = {"monitoring_location_id": "USGS-1", "parameter_code": "00060", "time": "2020-01-01"}
    features = json.dumps({"features": [{"properties": {**entry, "value": "100"}}]})
    assert record_of(tmp_path, features).mean_m3s == pytest.approx(100 * CFS)


@pytest.mark.parametrize(
    ("text", "mean"),
    [
        (rdb([1], "01111111") + rdb([2], "02222222", "7_00060_00003\tcd"), 2 * CFS),
        (usgs_json(("01111111", "00060", [["1"]]), ("02222222", "00060", [["2"]])), 2 * CFS),
        ("station,date,flow\n01111111,2020-01-01,1\n02222222,2020-01-02,2\n", 2),
    ],
    ids=["rdb", "json", "csv"],
)
def test_several_stations_need_station(tmp_path, text, mean):
    with pytest.raises(InputError, match='station to "01111111" or "02222222"'):
        record_of(tmp_path, text)
    assert record_of(tmp_path, text, station="02222222").mean_m3s == pytest.approx(mean)


def test_ana_checked_values_beat_raw_ones_in_any_order(tmp_path):
    text = ana(
        (1, "01/03/2021", ["7,125"] * 31),
        (2, "01/02/2021", ["2,5"] * 27 + [""] * 4),
        (1, "01/02/2021", ["9,5"] * 31),
    )
    record = record_of(tmp_path, text)
    assert record.discharge_m3s.tolist() == [2.5] * 27 + [9.5] + [7.125] * 31
    assert (record.first, record.last) == (dt.date(2021, 2, 1), dt.date(2021, 3, 31))


def test_ana_stages_are_in_centimetres(tmp_path):
    path = saved(tmp_path, ana((2, "01/03/2021", ["150"] * 31), prefix="Cota"))
    rating = Rating(np.array([0, 200.0]), np.array([1, 2.0]))
    assert read_record(path, rating=rating).mean_m3s == pytest.approx(100)
    with pytest.raises(InputError, match="needs a rating"):
        read_record(path)


def test_grdc(tmp_path):
    assert record_of(tmp_path, GRDC).discharge_m3s.tolist() == [12.345, 112]
    older = (
        "YYYY-MM-DD;hh:mm; Original; Calculated; Flag\n2020-01-01;--:--; 5.000; -999.000; -999\n"
    )
    older += "2020-01-02;--:--; -999.000; 6.000; 1\n"
    assert record_of(tmp_path, older).discharge_m3s.tolist() == [5, 6]


def test_canada_keeps_levels_out_of_the_flows(tmp_path):
    assert record_of(tmp_path, CANADA).discharge_m3s.tolist() == [4.5, 5.5]
    assert read_levels(saved(tmp_path, CANADA)).level_m.tolist() == [101.2]


@pytest.mark.parametrize(
    ("header", "units", "factor"),
    [
        ("date,discharge\n", None, 1),
        ("date,discharge\n", "cfs", CFS),
        ("Date,Flow (cfs)\n", None, CFS),
        ("Fecha,Caudal medio diario\n", None, 1),
        ("Data,Itaipu (m³/s)\n", None, 1),
        ("", None, 1),
    ],
)
def test_any_table_of_date_and_discharge(tmp_path, header, units, factor):
    record = record_of(tmp_path, header + "2020-01-02,20\n2020-01-01,10", units=units, factor=1.5)
    np.testing.assert_allclose(record.discharge_m3s, np.array([15, 30]) * factor)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("date,rain\n2020-01-01,5", {}, "no column for the discharge"),
        ("date,stage\n2020-01-01,5", {}, "needs a rating"),
        ("date,flow\n2020-01-01,5\n2020-01-01,9", {}, "time of day is missing"),
        ("date,flow\n2020-01-01,9999999", {}, "outside -100,000 to 400,000"),
        ("date,flow\n2020-01-01,5\n2020-01-02,1234567", {}, "more than any river"),
        ("date,flow\n2020-01-01,Ice", {}, "every value is missing"),
        ("date,flow\n2020-01-01,5", {"factor": 0}, "factor"),
        (DURATION.replace("50,100", "50,500"), {}, "line 3"),
        (MONTHLY.replace("dez", "nov"), {}, "each of the twelve"),
    ],
)
def test_refusals_name_their_cause(tmp_path, text, options, cause):
    with pytest.raises(InputError, match=cause):
        record_of(tmp_path, text, **options)


def test_overlapping_downloads_count_once(tmp_path):
    dates = np.r_[days("2020-01-01", 20), days("2020-01-11", 20)]
    record = read_record(write(tmp_path / "a.csv", "date,q", dates, [1] * 10 + [4] * 30))
    assert (record.days, record.mean_m3s) == (30, 3)


def test_hours_counted_from_one(tmp_path):
    dates, hours = np.repeat(days("2020-01-01", 2), 24), np.tile(np.arange(1, 25), 2)
    record = read_record(write(tmp_path / "a.csv", "Data,Hora,Vazão", dates, hours, hours))
    assert (record.days, record.discharge_on(dt.date(2020, 1, 2))) == (2, 12.5)


@pytest.mark.parametrize(
    "text",
    [
        DURATION,
        "Permanência;Q\n1,0;25\n0,5;100\n0;400\n",
        "Q,time exceeded\n400,0%\n100,50%\n25,100%\n",
        "percentile,flow\n0,25\n50,100\n100,400\n",
    ],
)
def test_a_duration_table(tmp_path, text):
    record = record_of(tmp_path, text)
    assert record.exceeded([25, 50, 75]) == pytest.approx([200, 100, 50], rel=0.005)
    assert record.mean_m3s == pytest.approx(375 / np.log(16), rel=1e-5)  # of 400 × 16^-p
    assert record.days is None and record.discharge_on(dt.date(2020, 1, 1)) is None


@pytest.mark.parametrize(
    "text",
    [
        MONTHLY,
        MONTHLY + "\nMédia;65,0",
        "\n".join(f"{month},{10 * month}" for month in range(1, 13)),
        "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n10,20,30,40,50,60,70,80,90,100,110,120",
        "Ano,Ene,Feb,Mar,Abr,May,Jun,Jul,Ago,Sep,Oct,Nov,Dic\n"
        "2021,10,20,30,40,50,60,70,80,90,100,110,120",
        "year,month,flow\n" + "\n".join(f"2021,{month},{10 * month}" for month in range(1, 13)),
        "month,flow\n" + "\n".join(f"2021-{month:02},{10 * month}" for month in range(1, 13)),
    ],
)
def test_twelve_monthly_means(tmp_path, text):
    record = record_of(tmp_path, text)
    assert record.discharge_m3s.tolist() == list(range(10, 130, 10))
    assert 365 * record.weight == pytest.approx([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    assert any("hides floods" in warning for warning in record.warnings)


def test_a_stage_record_with_a_rating(tmp_path):
    stages = np.linspace(0, 5, 11)
    table = write(tmp_path / "r.csv", "stage_ft,Q", stages[::-1] / 0.3048, 30 * stages[::-1] ** 1.6)
    path = write(tmp_path / "h.csv", "date,stage_m", days("2020-01-01", 4), [1.2, 2.7, 4.1, 5.2])
    record = read_record(path, rating=read_rating(table))
    assert record.discharge_m3s == pytest.approx(30 * np.array([1.2, 2.7, 4.1, 5.2]) ** 1.6, 0.005)
    assert "1 stages lie outside the rating" in record.warnings[0]
    with pytest.raises(InputError, match="same datum"):
        read_record(path, rating=read_rating(table, vertical_offset=680))


def test_a_rating_is_monotone_between_its_points(tmp_path):
    rating = read_rating(saved(tmp_path, "q,level\n0,1\n10,1.01\n11,3\n500,3.1\n"))
    levels = rating.level_at(np.linspace(0, 500, 2001))
    assert (np.diff(levels) >= 0).all() and levels.max() == pytest.approx(3.1)
    with pytest.raises(InputError, match=r"line 4.*must rise"):
        read_rating(saved(tmp_path, "q,level\n0,1\n10,2\n20,1.5\n"))


def test_levels_between_readings(tmp_path):
    times = ["2020-01-01 08:00", "2020-01-01 10:00", "2020-01-01 12:00", "2020-03-01 08:00"]
    path = write(tmp_path / "a.csv", "time,level", times, [10, 12, 14, 50])
    levels = read_levels(path, units="ft", vertical_offset=100)
    at = levels.at(["2020-01-01T09:00", "2020-01-01T07:00", "2020-02-01", "2019-12-31", "NaT"])
    np.testing.assert_allclose(at, 100 + 0.3048 * np.array([11, 10, np.nan, np.nan, np.nan]))


def test_a_daily_level_holds_for_its_day(tmp_path):
    levels = read_levels(write(tmp_path / "a.csv", "date,level", days("2020-01-01", 2), [1, 2]))
    assert levels.at(["2020-01-01T23:00", "2020-01-02T15:00"]).tolist() == [1, 2]


FILES = [
    *(rdb(["5\tA", "Ice\tP", "7\tA"]), JSON, GRDC, CANADA, DURATION, MONTHLY),
    ana((2, "01/02/2021", ["2,5"] * 31), (1, "01/03/2021", ["7"] * 31)),
    "Ano;Mes;Dia;Hora;Q\n2020;1;1;1;5\n2020;1;1;2;6\n",
]


@settings(max_examples=400)
@given(st.sampled_from(FILES).map(str.encode).flatmap(damaged))
@pytest.mark.slow
def test_damage_gives_a_record_or_our_own_error(tmp_path, data):
    record = read_or_refuse(read_record, tmp_path / "a.txt", data)
    if record is not None:
        assert record.weight.sum() == pytest.approx(1)
        json.dumps(summarise(record), allow_nan=False)


@given(damaged(b"discharge,level\n0,1.5\n10,2\n200,3.25\n"))
def test_damage_gives_a_rating_or_our_own_error(tmp_path, data):
    rating = read_or_refuse(read_rating, tmp_path / "a.csv", data)
    assert rating is None or np.isfinite(rating.level_at(5))
