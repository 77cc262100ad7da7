"""Synthetic logs of one known load, as meters and people write them."""

import numpy as np
import pandas as pd
import pytest

from hkgis.errors import InputError
from hkgis.tables import rates_over_time, read_table

DAYS = 20
TIMES = pd.date_range("2022-03-01", periods=24 * DAYS, freq="h")
KW = np.round(np.random.default_rng(1).uniform(1, 2, len(TIMES)) + 4 * (TIMES.hour >= 18), 2)
TOTAL = np.r_[0, KW.cumsum()[:-1]].round(2)
QUARTERS = pd.date_range(TIMES[0], periods=4 * len(TIMES), freq="15min")


@pytest.fixture
def read(tmp_path):
    def hourly(*parts, column="kWh", quantity="load"):
        pd.concat(map(pd.DataFrame, parts)).to_csv(tmp_path / "log.csv", index=False)
        table = read_table(tmp_path / "log.csv")
        series, _ = rates_over_time(table, column, quantity, table.converted(column, quantity))
        codes = {warning.code: warning.severity for warning in series.warnings}
        return series.hourly(*series.days).ravel(), codes

    return hourly


@pytest.mark.parametrize(
    "readings",
    [
        TOTAL,
        TOTAL + 52_000,
        (TOTAL + 99_500) % 100_000,
        np.where(TOTAL > 500, TOTAL - TOTAL[TOTAL <= 500][-1], TOTAL),
    ],
    ids=["from 0", "old meter", "rolls over", "is reset"],
)
@pytest.mark.parametrize("column", ["kWh", "Meter reading"])
def test_a_register_gives_the_load_of_each_hour(read, readings, column):
    found, codes = read({"time": TIMES, column: readings.round(2)}, column=column)
    assert found[:-1] == pytest.approx(KW[:-1]) and codes == {"running_total": "note"}


@pytest.mark.parametrize(
    "readings",
    [
        np.where(np.arange(len(TOTAL)) % 50 == 7, 0, TOTAL + 7000),
        np.where(np.arange(len(TOTAL)) < 3, 0, TOTAL + 7000),
        np.where(np.arange(len(TOTAL)) % 5 == 2, np.nan, TOTAL),
        np.where(TOTAL > 500, TOTAL + 30_000, TOTAL),
        np.where(TOTAL > 500, TOTAL + 3000, TOTAL + 40_000),
        TOTAL - TOTAL[::24].repeat(24),
        np.floor(TOTAL),
    ],
    ids=["dropouts", "late start", "gaps", "higher meter", "lower meter", "daily", "whole kWh"],
)
def test_a_faulty_register_keeps_its_energy(read, readings):
    found, _ = read({"time": TIMES, "kWh": readings.round(2)})
    assert np.nanmean(found) == pytest.approx(KW.mean(), rel=0.01) and np.nanmax(found) < 7.1


@pytest.mark.parametrize("shape", [KW, np.full(len(KW), 2.0), KW * (TIMES.hour >= 18)])
def test_energy_in_each_step_is_no_register(read, shape):
    found, codes = read({"time": TIMES, "kWh": shape})
    assert found == pytest.approx(shape) and not codes


@pytest.mark.parametrize("hour", [30, 240, 470])
def test_the_step_may_change_either_way(read, hour):
    hours = pd.DataFrame({"time": TIMES, "kWh": KW})
    quarters = pd.DataFrame({"time": QUARTERS, "kWh": KW.repeat(4) / 4})
    assert read(hours[:hour], quarters[4 * hour :])[0] == pytest.approx(KW)
    assert read(quarters[: 4 * hour], hours[hour:])[0] == pytest.approx(KW)


def test_an_amount_is_not_spread_over_missing_rows(read):
    kept = np.random.default_rng(2).random(len(QUARTERS)) > 0.3
    found, _ = read({"time": QUARTERS[kept], "kWh": KW.repeat(4)[kept] / 4})
    known = np.isfinite(found)
    assert known.mean() > 0.85 and found[known] == pytest.approx(KW[known])


def test_amounts_over_uneven_steps_are_each_of_their_own(read):
    minutes = np.random.default_rng(3).integers(5, 90, 500)
    times = TIMES[0] + pd.to_timedelta(minutes.cumsum() - minutes, "min")
    found, _ = read({"time": times, "kWh": minutes / 30})
    assert found[:-50] == pytest.approx(2)


@pytest.mark.parametrize("late", [0, 7], ids=["one clock", "own clocks"])
@pytest.mark.parametrize("values", [KW, TOTAL], ids=["amounts", "registers"])
def test_meters_are_summed(read, values, late):
    meters = (
        {"Meter ID": n, "time": TIMES + pd.Timedelta(seconds=late * n), "kWh": values}
        for n in range(3)
    )
    found, codes = read(*meters)
    assert found[: len(KW) - 1] == pytest.approx(3 * KW[:-1], rel=0.02)
    assert codes["several_series"] == "note"


def test_a_meter_that_is_out_counts_with_its_usual_load(read):
    found, codes = read(
        {"who": "school", "time": TIMES, "kWh": KW},
        {"who": "mill", "time": TIMES[:240], "kWh": 1.0 + (TIMES[:240].hour == 9)},
    )
    assert found == pytest.approx(KW + 1 + (TIMES.hour == 9))
    assert codes == {"several_series": "warning", "meters_incomplete": "warning"}


def test_one_meter_after_another_is_one_series(read):
    assert read({"meter": 1 + (TIMES.day > 9), "time": TIMES, "kWh": KW})[0] == pytest.approx(KW)


def test_stations_are_averaged(read):
    stations = ({"station": name, "time": TIMES, "ghi": n * KW} for n, name in enumerate("AB", 1))
    assert read(*stations, column="ghi", quantity="irradiance")[0] == pytest.approx(1.5 * KW)


def test_a_repeated_row_or_hour_is_counted_once(read):
    log = {"meter": "A", "time": TIMES, "kWh": KW}
    found, codes = read(log, log)
    assert found == pytest.approx(KW) and codes == {"times_counted_once": "warning"}
    found, codes = read(log, {"meter": "A", "time": TIMES[50:51], "kWh": KW[50] + 0.2})
    assert found == pytest.approx(KW + 0.1 * (np.arange(len(KW)) == 50))
    assert codes == {"times_counted_once": "note"}


@pytest.mark.parametrize(
    ("header", "labels", "cause"),
    [
        ("note", ["ok", "ok"], "several values.*several meters"),
        ("meter", ["school", "Main"], '"Main" may not be a part'),
        ("variable", ["volts", "energy"], "may not all be parts"),
    ],
)
def test_rows_that_cannot_be_summed_are_refused(read, header, labels, cause):
    with pytest.raises(InputError, match=cause):
        read(*({header: label, "time": TIMES, "kWh": KW + n} for n, label in enumerate(labels)))


@pytest.mark.parametrize(
    "when",
    [
        {"date": TIMES.date, "hour": TIMES.hour},
        {"date": TIMES.date, "hour": TIMES.hour + 1},
        {"date": TIMES.date, "Hora": 100 * TIMES.hour},
        {"date": TIMES.date, "time": [f"{hour + 1:02}:00" for hour in TIMES.hour]},
        {"Interval end": TIMES + pd.Timedelta(hours=1)},
        {"start": TIMES, "end": TIMES + pd.Timedelta(hours=1)},
        {"hour": TIMES.hour},
    ],
)
def test_each_way_of_labelling_hours(read, when):
    assert read({**when, "kWh": KW})[0] == pytest.approx(KW)


@pytest.mark.parametrize("hours", [24, 8760, 8784])
@pytest.mark.parametrize("rows", [1, 2, 4])
def test_undated_rows_are_a_day_or_a_year(read, hours, rows):
    load = np.resize(KW, hours)
    found, codes = read({"kWh": load.repeat(rows) / rows})
    assert found == pytest.approx(load) and codes == {"rows_undated": "note"}


def test_two_years_of_undated_hours_are_not_one_of_half_hours(read):
    load = np.resize(KW, 2 * 8760)
    assert read({"kWh": load})[0] == pytest.approx(load)
    with pytest.raises(InputError, match="no column of dates, and its 480 rows"):
        read({"kWh": KW})


def test_like_meters_need_a_column_that_tells_them_apart(read):
    assert read(*({"n": n, "time": TIMES, "kWh": KW} for n in range(3)))[0] == pytest.approx(3 * KW)
    with pytest.raises(InputError, match="several meters"):
        read(*[{"time": TIMES, "kWh": KW}] * 3)


def test_minutes_in_their_own_column_and_energy_in_an_hour(read):
    when = {"date": QUARTERS.date, "hour": QUARTERS.hour, "minute": QUARTERS.minute}
    assert read(when | {"kWh": KW.repeat(4) / 4})[0] == pytest.approx(KW)
    assert read(when | {"kWh/h": KW.repeat(4)}, column="kWh/h")[0] == pytest.approx(KW)


def test_a_register_that_is_headed_as_a_power_is_told_of(read):
    assert read({"time": TIMES, "kW": TOTAL}, column="kW")[1] == {"rate_like_a_total": "grave"}


def test_a_sharp_peak_is_no_change_of_meter(read):
    """A mill runs for an hour each day, at 30 times the rest. The meter is changed too."""
    kw = np.where(TIMES.hour == 10, 30.0, 1.0)
    total = np.r_[0, kw.cumsum()[:-1]] + 40_000 * (TIMES.day > 9)
    assert read({"time": TIMES, "kWh": total})[0][:-1] == pytest.approx(kw[:-1])


def test_a_total_of_evenings_that_is_reset_each_day(read):
    kw = np.where((TIMES.hour >= 18) & (TIMES.hour < 22), 12.0, 0)
    today = (kw.reshape(-1, 24).cumsum(axis=1).ravel() - kw).round(2)
    found, _ = read({"time": TIMES, "Energy today (kWh)": today}, column="Energy today (kWh)")
    assert found[:-1] == pytest.approx(kw[:-1])


@pytest.mark.parametrize("end", ["End time", "Interval end"])
def test_rows_with_a_start_and_an_end(read, end):
    ends = TIMES + pd.Timedelta(hours=1)
    assert read({end: ends, "Start time": TIMES, "kWh": KW})[0] == pytest.approx(KW)


@pytest.mark.parametrize("count", [2, 10])
def test_meters_under_any_header_whose_clocks_differ_by_seconds(read, count):
    logs = (
        {"time": TIMES + pd.Timedelta(seconds=7 * n), "Vivienda": f"V{n}", "kW": KW}
        for n in range(count)
    )
    found, codes = read(*logs, column="kW")
    assert np.nanmean(found) == pytest.approx(count * KW.mean(), rel=0.002)
    assert codes == {"several_series": "warning"}


@pytest.mark.parametrize(
    "labels",
    [
        np.where(QUARTERS.hour >= 18, "peak", "off"),
        QUARTERS.strftime("Q%M"),
        QUARTERS.day_name(),
        np.random.default_rng(2).choice(["A", "E", "S"], len(QUARTERS)),
    ],
    ids=["tariff", "quarter", "weekday", "flag"],
)
def test_other_labels_are_no_meters(read, labels):
    found, codes = read({"time": QUARTERS, "Label": labels, "kW": KW.repeat(4)}, column="kW")
    assert found == pytest.approx(KW) and not codes


def test_a_tariff_is_no_meter_where_the_step_changes(read):
    times = TIMES[:-24].append(pd.date_range(TIMES[-24], periods=288, freq="5min"))
    found, codes = read(
        {"time": times, "Tariff": np.where(times.hour > 17, "P", "O"), "kW": 2}, column="kW"
    )
    assert found == pytest.approx(2) and not codes
