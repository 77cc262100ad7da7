"""Reading gaugings. All are synthetic, but for those that need the real cases."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hkgis.hydrology import Record
from hkgis.hydrology.files.gaugings import read_gaugings
from hkgis.hydrology.gauging_checks import beside_record, checked
from hkgis.hydrology.gaugings import Gaugings
from hkgis.tables import TableFormat, columns_read
from tests.refusals import refused

FT = 0.3048
FLOWS = np.array([100.0, 400.0, 200.0])
AREAS, STAGES = np.array([200.0, 320.0, 250.0]), np.array([1.0, 2.2, 1.5])


def written(tmp_path, text, **keys):
    (path := tmp_path / "gaugings.txt").write_text(text, "utf-8")
    return read_gaugings(path, **keys)


def table(columns, **how):
    return pd.DataFrame(columns).to_csv(index=False, **how)


def codes(found):
    return [notice.code for notice in found.warnings]


def station(seed=0, count=60):
    """A free river 100 m wide, gauged every two months with 3 % of scatter."""
    rng = np.random.default_rng(seed)
    flow = rng.lognormal(5.5, 0.8, count)
    depth = 0.3 * flow**0.4 * rng.lognormal(0, 0.03, count)
    width = 100 * rng.lognormal(0, 0.03, count)
    times = np.datetime64("2000-01-01", "s") + np.arange(count) * np.timedelta64(61, "D")
    return Gaugings(flow, depth + 7, depth * width, width, times)


@pytest.mark.parametrize(
    "section",
    [
        {"Area (m²)": AREAS},
        {"area (ft^2)": AREAS / FT**2},
        {"Flow area, sq ft": AREAS / FT**2, "Drainage area (km2)": 9000},
        {"Área mojada (m2)": AREAS},
        {"speed_ms": FLOWS / AREAS, "width_m": 100},
        {"Mean velocity (ft/s)": FLOWS / AREAS / FT},
        {"Velocidade média (cm/s)": 100 * FLOWS / AREAS},
        {"Width (m)": 100, "Mean depth (m)": AREAS / 100, "Max depth (m)": 9},
        {"A (m2)": AREAS, "V (m/s)": FLOWS / AREAS, "B (m)": 100},
    ],
)
def test_the_area_follows_from_any_columns_that_give_it(tmp_path, section):
    columns = {"Q (m3/s)": FLOWS, "H (cm)": 100 * STAGES, **section}
    found = written(tmp_path, table(columns, sep=";", decimal=","))
    assert found.discharge_m3s == pytest.approx(FLOWS)
    assert found.area_m2 == pytest.approx(AREAS)
    assert found.stage_m == pytest.approx(STAGES)
    assert found.times is None and not found.warnings


def test_the_users_names_and_units_hold_without_a_header(tmp_path):
    text = table({"a": AREAS / FT**2, "q": FLOWS}, header=False)
    format = TableFormat(units={"area": "ft2", "discharge": "m3/s"})
    found = written(tmp_path, text, columns={"area": 1, "discharge": 2}, format=format)
    assert found.area_m2 == pytest.approx(AREAS)


def test_rows_that_disagree_with_themselves_are_left_out_and_counted(tmp_path):
    rows = [
        "100,200,0.5,100,2",
        "200,250,0.08,100,2.5",
        "300,300,1,100,4",
        "400,320,1.25,,",
        ",1,,,",
    ]
    header = "flow_m3s,area_m2,speed_ms,width_m,depth_m\n"
    found = written(tmp_path, header + "\n".join(rows))
    assert found.discharge_m3s.tolist() == [100, 400]
    assert codes(found) == ["rows_incomplete", "gaugings_disagree"]
    assert "2 of 4" in found.warnings[1] and "lines 3, 4" in found.warnings[1]


ANA = """NivelConsistencia: 1 = Bruto, 2 = Consistido

EstacaoCodigo;NivelConsistencia;Data;Hora;NumMedicao;Cota;Vazao;AreaMolhada;Largura;VelMedia;Profundidade
10000001;1;03/04/2020;01/01/1900 07:26:00;3;150;200;0;0;0,800;0;
10000001;1;01/02/2020;01/01/1900 07:26:00;2;225;390;320;100,0;1,219;3,20;
10000001;2;01/02/2020;01/01/1900 07:26:00;2;220;400;320;100,0;1,250;3,20;
10000001;2;05/01/2020;01/01/1900 07:26:00;1;100;100;200;100,0;0,500;2,00;
10000001;2;05/01/2020;01/01/1900 07:26:00;1;100;100;200;100,0;0,500;2,00;
"""


def test_anas_checked_gauging_beats_its_raw_one(tmp_path):
    with columns_read() as read:
        found = written(tmp_path, ANA)
    assert found.discharge_m3s == pytest.approx(FLOWS)
    assert (found.stage_m, found.area_m2) == (pytest.approx(STAGES), pytest.approx(AREAS))
    assert str(found.times[1]).startswith("2020-02-01") and not found.warnings
    assert {one.column: one.unit for one in read}["Cota"] == "cm"


RDB = """# Surface water measurements
agency_cd|site_no|measurement_nu|measurement_dt|tz_cd|q_meas_used_fg|gage_height_va|discharge_va|gage_va_change|control_type_cd|chan_nu|chan_discharge|chan_width|chan_area|chan_velocity|chan_loc_cd|chan_loc_dist
5s|15s|6s|19d|12s|1s|12s|12s|7s|21s|11n|14s|14s|14s|14s|7s|14s
USGS|01000001|1|1990-09-29||Yes|3.00|300|-0.02|Clear|1|300||||UNSP
USGS|01000001|2|2010-03-08 10:15:00|EST|Yes|9.00|7000|0.62|Clear|1|6000|200|1500|4.00|UNSP
USGS|01000001|2|2010-03-08 10:15:00|EST|Yes|9.00|7000|0.62|Clear|2|1000|100|500|2.00|UNSP
USGS|01000001|3A|2011-01-08 11:00:00|EST|Yes|8.00|500|0.00|IceCover|1|500|150|500|1.00|UNSP
USGS|01000001|4|2011-06-08 11:00:00|EDT|No|4.00|900|0.00|Clear|1|900|150|600|1.50|UNSP
USGS|01000002|1|2011-06-08 11:00:00|EDT|Yes|1.00|9|0.00|Clear|1|9|10|9|1.00|UNSP
""".replace("|", "\t")


def test_the_usgss_channels_add_up_and_ice_is_left_out(tmp_path):
    found = written(tmp_path, RDB, station="01000001")
    assert found.discharge_m3s / FT**3 == pytest.approx([300, 7000])
    assert found.stage_m / FT == pytest.approx([3, 9])
    assert (found.area_m2[1] / FT**2, found.width_m[1] / FT) == pytest.approx((2000, 300))
    assert codes(found) == ["gaugings_not_used", "gaugings_under_ice"]
    with refused("several stations"):
        written(tmp_path, RDB)


def reply(rows, form):
    rows = [{"monitoring_location_id": "USGS-01000001", **row} for row in rows]
    features = [{"properties": row} for row in rows]
    return table(rows) if form == "csv" else json.dumps({"features": features})


@pytest.mark.parametrize("form", ["csv", "json"])
def test_a_field_visits_discharge_takes_its_mean_stage(tmp_path, form):
    keys = "field_visit_id", "parameter_code", "reading_type", "value", "unit_of_measure", "time"
    readings = [
        ("a", "00065", "ReferencePrimary", "3.3", "ft", "2020-01-05T10:00:00+00:00"),
        ("a", "00060", "Discharge", "300", "ft^3/s", "2020-01-05T10:00:00+00:00"),
        ("b", "00065", "ReferencePrimary", "9.0", "ft", "2020-03-05T10:10:00+00:00"),
        ("a", "00065", "MeanGageHeight", "3.0", "ft", "2020-01-05T10:30:00+00:00"),
        ("b", "00065", "ReferencePrimary", "9.5", "ft", "2020-03-05T16:00:00+00:00"),
        ("b", "00060", "Discharge", "7000", "ft^3/s", "2020-03-05T10:00:00+00:00"),
        ("c", "00065", "ReferencePrimary", "5.0", "ft", "2020-04-05T10:00:00+00:00"),
    ]
    found = written(tmp_path, reply([dict(zip(keys, r, strict=True)) for r in readings], form))
    assert found.discharge_m3s / FT**3 == pytest.approx([300, 7000])
    assert found.stage_m / FT == pytest.approx([3, 9])


@pytest.mark.parametrize("form", ["csv", "json"])
def test_the_channel_measurements_of_one_gauging_add_up(tmp_path, form):
    units = {"flow": "ft^3/s", "width": "ft", "area": "ft^2", "velocity": "ft/s"}
    rows = [
        {"field_visit_id": visit, "measurement_number": number, "time": f"2020-0{number}-05T10:00Z"}
        | {f"channel_{key}": str(value) for key, value in zip(units, values, strict=True)}
        | {f"channel_{key}_unit": unit for key, unit in units.items()}
        for visit, number, *values in [
            ("a", 1, 300, 100, 300, 1),
            ("b", 2, 6000, 200, 1500, 4),
            ("b", 2, 1000, 100, 500, 2),
        ]
    ]
    found = written(tmp_path, reply(rows, form))
    assert found.discharge_m3s / FT**3 == pytest.approx([300, 7000])
    assert found.area_m2 / FT**2 == pytest.approx([300, 2000])


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"date": ["2020-01-01", "2020-01-02", "2020-01-03"]}, "Is it a discharge record"),
        ({"stage": 100 * STAGES}, "probably in centimetres.*`units`"),
        ({"stage_m": 9 - STAGES}, "stage falls as the discharge rises.*down to the water"),
        ({"area_m2": 600 - AREAS}, "area falls as the discharge rises"),
        ({"area_m2": AREAS, "speed": FLOWS / AREAS / FT}, "speed is 3.28 times"),
        ({"area_m2": AREAS / 35}, "not possible as the mean speed of a river"),
        ({"area_m2": AREAS, "flow_m3s": [-90, 80, -40]}, "tidal station"),
        ({"stage_m": STAGES, "flow_m3s": -FLOWS}, "every discharge is negative"),
    ],
)
def test_a_refusal_names_the_cause(tmp_path, columns, cause):
    with refused(cause):
        written(tmp_path, table({"flow_m3s": FLOWS} | columns))


@pytest.mark.parametrize("seed", range(8))
def test_a_steady_station_is_quiet_and_whole(seed):
    found = checked(station(seed, 15 + 20 * seed))
    assert not found.warnings and np.isfinite(found.area_m2 + found.stage_m).sum() == 15 + 20 * seed


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("is_dated", [True, False])
def test_only_todays_section_keeps_its_areas_and_every_stage_stays(seed, is_dated):
    true, old = station(seed), np.arange(60) < (40 if is_dated else 20)
    times = true.times if is_dated else None
    found = checked(replace(true, width_m=true.width_m * (1 + old), times=times))
    assert codes(found) == ["gauging_section_moved"]
    assert np.array_equal(np.isnan(found.area_m2), old)
    assert np.array_equal(found.stage_m, true.stage_m)
    assert ("before 2006-09-06" in found.warnings[0]) == is_dated


@pytest.mark.parametrize("shift", [-1.5, 680])
def test_only_the_stages_on_todays_datum_stay(shift):
    true, old = station(), np.arange(60) < 25
    found = checked(replace(true, stage_m=true.stage_m + shift * old))
    assert codes(found) == ["gauging_datum_shifted"]
    assert np.array_equal(np.isnan(found.stage_m), old)


@pytest.mark.parametrize(("stage", "left"), [(7.1, 60), (10, 59)])
def test_a_lone_low_discharge_stays_only_if_its_stage_is_low_too(stage, left):
    found = station()
    found.discharge_m3s[5], found.stage_m[5] = 1, stage
    assert len(checked(found)) == left


def test_a_tide_within_the_day_is_told_from_a_dams_releases():
    swinging = station()
    hours = np.arange(60) // 6 * 2400 + np.arange(60) % 6
    swinging = replace(swinging, times=swinging.times[0] + hours * np.timedelta64(1, "h"))
    assert not checked(swinging).warnings
    level = np.random.default_rng(1).normal(7, 0.3, 60)
    assert codes(checked(replace(swinging, stage_m=level))) == ["gaugings_tidal"]


def test_gaugings_far_from_the_record_are_told_with_the_likely_cause():
    found = station()

    def beside(factor):
        return beside_record(found, Record(factor * np.linspace(150, 400, 12), np.ones(12)))

    assert not beside(1).warnings and not beside(2).warnings
    assert "another station" in beside(5).warnings[0]
    with refused("the gaugings are in cfs"):
        beside(FT**3)
    with refused("the record is in l/s"):
        beside(1000)


def test_the_madeira_keeps_the_section_that_it_has_had_since_1975(cases):
    found = read_gaugings(cases / "madeira" / "ResumoDescarga_T_15400000.txt")
    assert "gauging_section_moved" in codes(found) and np.isfinite(found.stage_m).sum() > 450
    for flow, speed in {5300: 0.54, 11_000: 0.88, 20_000: 1.31, 35_000: 1.79}.items():
        near = np.abs(np.log(found.discharge_m3s / flow)) < 0.2
        assert flow / np.nanmedian(found.area_m2[near]) == pytest.approx(speed, rel=0.1)
