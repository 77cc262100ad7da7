"""What a gauge's file says of itself. All files are synthetic, in the layouts of their agencies."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hkgis.errors import InputError
from hkgis.hydrology import plan_regime, read_levels, read_rating, read_record
from tests.hydrology.builders import days
from tests.tables.damage import damaged, read_or_refuse

CFS = 0.3048**3
DAYS = days("2020-01-13", 4)
FLOWS, STAGES = np.array([10.5, 20, 30, 40]), np.array([1.5, 2, 2.5, 3])


def rows(pattern, values=FLOWS):
    pairs = zip(DAYS.astype("datetime64[D]").tolist(), values, strict=True)
    return "".join(pattern.format(day=day, value=f"{value:.4f}") + "\n" for day, value in pairs)


def plain(values=FLOWS):
    return rows("{day},{value}", values)


def features(parameter="00060", unit="ft^3/s", values=FLOWS / CFS, **more):
    shared = {"monitoring_location_id": "USGS-07", "parameter_code": parameter}
    entries = [
        {"properties": {**shared, "time": str(day), "value": str(value), "unit_of_measure": unit}}
        for day, value in zip(DAYS, values, strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": entries, **more})


def saved(tmp_path, text):
    (tmp_path / "gauge.csv").write_text(text, encoding="utf-8")
    return tmp_path / "gauge.csv"


def codes(record):
    return {notice.code for notice in record.warnings} - {"record_under_a_year", "rows_not_data"}


API = "monitoring_location_id,parameter_code,statistic_id,time,value,unit_of_measure\n"
HUBEAU = "code_site;code_station;date_obs_elab;resultat_obs_elab;date_prod;grandeur_hydro_elab\n"
CDEC = "STATION_ID,DURATION,SENSOR_NUMBER,SENSOR_TYPE,DATE TIME,OBS DATE,VALUE,DATA_FLAG,UNITS\n"
BOTH = {
    "usgs api": API
    + rows("USGS-07,00065,00003,{day},{value},ft", STAGES / 0.3048)
    + rows("USGS-07,00060,00001,{day},{value},ft^3/s", 2 * FLOWS / CFS)
    + rows("USGS-07,00060,00003,{day},{value},ft^3/s", FLOWS / CFS),
    "usgs codes without their zeros": "parameter_code,time,value\n"
    + rows("65,{day},{value}", STAGES / 0.3048)
    + rows("60,{day},{value}", FLOWS / CFS),
    "canada by code": " ID,Date,Parameter/Paramètre,Value/Valeur,Symbol/Symbole\n"
    + rows("01A,{day},46,{value},", STAGES)
    + rows("01A,{day},47,{value},"),
    "hub'eau": "code_station;date_obs;resultat_obs;grandeur_hydro\n"
    + rows("K1;{day};{value};H", STAGES * 1000)
    + rows("K1;{day};{value};Q", FLOWS * 1000),
    "cdec": CDEC
    + rows("ABC,H,1,RIV STG,{day:%Y%m%d} 0000,,{value}, ,FEET", STAGES / 0.3048)
    + rows("ABC,H,20,FLOW,{day:%Y%m%d} 0000,,{value}, ,CFS", FLOWS / CFS),
    "names and units": "Fecha,Variable,Valor,Unidad\n"
    + rows("{day},Nivel,{value},cm", STAGES * 100)
    + rows("{day},Precipitación,{value},mm")
    + rows("{day},Caudal,{value},l/s", FLOWS * 1000),
    "england": "measure,dateTime,date,value,quality\n"
    + rows("http://x/measures/a1-level-i-900-m-qualified,{day}T00:00,{day},{value},Good", STAGES)
    + rows("http://x/measures/a1-flow-m-86400-m3s-qualified,{day}T00:00,{day},{value},Good"),
    "switzerland": "Stationsnummer;Parameter;Zeitreihe;Parametereinheit;Zeitstempel;Wert\n"
    + rows("2;Pegel;Tagesmittel;m ü.M.;{day};{value}", STAGES)
    + rows("2;Abfluss;Tagesmaxima;l/s;{day};{value}", FLOWS * 2000)
    + rows("2;Abfluss;Tagesmittel;l/s;{day};{value}", FLOWS * 1000),
    "beside an altitude": "id,Altitud,IdParametro,Fecha,Valor,Unidad\n"
    + rows("{day.day},200,NIVEL,{day},{value},m", STAGES)
    + rows("1{day.day},200,CAUDAL,{day},{value},m^3/s").replace("CAUDAL", "Caudal.", 1),
    "units alone": "date,value,unit\n"
    + rows("{day},{value},m", STAGES)
    + rows("{day},{value},kcfs", FLOWS / CFS / 1000).replace("0.3708", "0.370804"),
}
STATED = BOTH | {
    "geojson": features(),
    "metric geojson": features("30208", "m^3/s", FLOWS),
    "hub'eau daily": HUBEAU
    + rows("K;K1;{day};{value};2024-01-01T03:00:00Z;QmnJ", FLOWS * 1000)
    + rows("K;K1;{day};{value};2024-01-01T03:00:00Z;QIXnJ", FLOWS * 3000),
    "hub'eau json": json.dumps(
        {
            "count": 4,
            "next": None,
            "data": [
                {"date_obs": str(day), "resultat_obs": 1000 * flow, "grandeur_hydro": "Q"}
                for day, flow in zip(DAYS, FLOWS, strict=True)
            ],
        }
    ),
    "keys and values": "station,id,1\ndataType,units,l/s\ndata,last,2020-01-16\n"
    + plain(FLOWS * 1000),
    "commented keys": "#Parameter Type Name,Water Course Discharge\n#Unit Name,Ml/day\n"
    "#Timestamp,Value,Quality Code,Interpolation Type\n"
    + rows("{day}T00:00:00.000+10:00,{value},10,603", FLOWS * 86.4),
    "austria": "Messstelle: ;Au\nPegelnullpunkt: ;Höhe [m ü.A.]\nEinheit: ;[l/s]\nWerte:\n"
    + rows("{day:%d.%m.%Y} 00:00:00;  {value}", FLOWS * 1000).replace(".0000", ",0"),
    "bavaria": 'Messstellen-Nr.:;1\n\n"Tageswerte Abfluss [m³/s]"\n'
    "Datum;Mittelwert;Maximum;Minimum;Prüfstatus\n" + rows("{day};{value};99;1;Geprueft"),
    "notes in the header": "Datum,Wert,Abfluss in l/s,Fehlwert: -1\n" + plain(FLOWS * 1000),
    "a sentence": "Mean daily discharge, cubic feet per second\ndate,value\n" + plain(FLOWS / CFS),
    "a footer": "date,flow\n" + plain(FLOWS / CFS) + "\nAll flows in cfs\n",
    "a unit that changes": "date,flow,unit\n2020-01-13,10.5,cumecs\n2020-01-14,20000,l/s\n"
    "2020-01-15,30000,\n2020-01-16,40,m³/s\n",
    "french": "Jour;Mois;Année;Débit (l/s)\n" + rows("{day.day};janv.;2020;{value}", FLOWS * 1e3),
    "german": "Tag;Monat;Jahr;Abfluss [m³/s]\n" + rows("{day.day};Januar;2020;{value}"),
    "aquarius": "# Value units: ft^3/s\n# Value parameter: Discharge\n"
    "Timestamp (UTC+12:00),Value,Approval Level,Grade\n" + rows("{day},{value},900,5", FLOWS / CFS),
    "hydstra": 'Time,"410001",\nand,"141.00",\nDate,"Discharge (ML/day)",\n,"Mean","Qual"\n'
    + rows("{day:%d/%m/%Y} 00:00,{value},130", FLOWS * 86.4),
    "hydroportail": '"Date (TU)","Valeur (en l/s)","Statut"\n'
    + rows('"{day}T00:00:00.000Z",{value},16', FLOWS * 1000),
    "renamed usgs": "agency_cd,site_no,Date,Flow,Flow_cd\n"
    + rows("USGS,01234567,{day},{value},A", FLOWS / CFS),
}


@pytest.mark.parametrize("layout", STATED)
def test_the_unit_is_found_wherever_it_stands(tmp_path, layout):
    record = read_record(saved(tmp_path, STATED[layout]))
    assert record.discharge_m3s == pytest.approx(FLOWS, rel=2e-4)
    assert (record.times == DAYS).all() and codes(record) == set()


@pytest.mark.parametrize("layout", BOTH)
def test_stages_are_found_beside_discharges(tmp_path, layout):
    assert read_levels(saved(tmp_path, BOTH[layout])).level_m == pytest.approx(STAGES, rel=1e-4)


STAGES_ONLY = {
    "code": API + rows("USGS-07,00065,00003,{day},{value},ft"),
    "json": features("00065", "ft"),
    "name": "ID,Date,Parameter/Paramètre,Value/Valeur\n"
    + rows("A,{day},water level/niveau,{value}"),
    "unit column": "date,value,unit\n" + rows("{day},{value},m"),
    "header": "date,value (m)\n" + plain(),
    "title": "Tageswerte Wasserstand [cm]\nDatum,Mittelwert\n" + plain(),
    "title without a unit": "# Cotas diárias\n" + plain(),
    "key": "Units: m\ndate,value\n" + plain(),
    "years by months": "Gauge height\nYear,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n2020"
    + ",2" * 12,
}


@pytest.mark.parametrize("layout", STAGES_ONLY)
@pytest.mark.parametrize("units", [None, "m3/s"])
def test_stages_never_pass_for_discharges(tmp_path, layout, units):
    with pytest.raises(InputError, match="needs a rating"):
        read_record(saved(tmp_path, STAGES_ONLY[layout]), units=units)


@pytest.mark.parametrize(
    "text",
    [
        "Daily rainfall\ndate,value\n" + plain(),
        "Stage at the discharge station\ndate,value\n" + plain(),
        "date,parameter,value\n" + rows("{day},Temperature,{value}"),
        "date,value,unit\n" + rows("{day},{value},NTU"),
        "date,flow velocity\n" + plain(),
    ],
)
def test_nor_does_anything_else(tmp_path, text):
    with pytest.raises(InputError):
        read_record(saved(tmp_path, text))


@pytest.mark.parametrize("layout", ["usgs api", "a sentence", "renamed usgs"])
def test_units_overrule_the_file_with_a_notice(tmp_path, layout):
    record = read_record(saved(tmp_path, STATED[layout]), units="M³/S")
    assert record.discharge_m3s == pytest.approx(FLOWS / CFS)
    assert codes(record) == {"units_overrule_file"}


@pytest.mark.parametrize(("factor", "likely"), [(1 / CFS, "cfs"), (1000, "l/s")])
def test_an_assumed_unit_is_stated_and_checked_against_the_river(tmp_path, factor, likely):
    path = saved(tmp_path, "date,value\n" + plain(FLOWS * factor))
    assert codes(read_record(path)) == {"units_assumed"}
    with pytest.raises(InputError, match=f"in {likely} it would be"):
        plan_regime(read_record(path), 25.0)
    assert plan_regime(read_record(path, units=likely), 25.0).discharge_m3s.max() == pytest.approx(
        40
    )


@pytest.mark.parametrize(
    ("header", "station"),
    [
        ("CodigoEstacion,NombreEstacion", "2"),
        ("Messstelle,Ort", "02"),
        ("gauge_id,Gauge name", "b"),
    ],
)
def test_several_stations_in_one_table(tmp_path, header, station):
    text = f"{header},Opened,Date,Value\n" + rows("1,A,1990-01-01,{day},{value}", STAGES)
    path = saved(tmp_path, text + rows("2,B,1995-01-01,{day},{value}"))
    assert read_record(path, station=station).discharge_m3s.tolist() == FLOWS.tolist()
    with pytest.raises(InputError, match='station to "1" or "2"'):
        read_record(path)


def test_a_column_for_each_station(tmp_path):
    path = saved(
        tmp_path, "Flows in l/s\ndate,Upper,Lower\n" + rows("{day},1,{value}", FLOWS * 1e3)
    )
    assert read_record(path, station="lower").discharge_m3s == pytest.approx(FLOWS)


def test_days_that_do_not_exist_may_only_be_empty(tmp_path):
    text = "Dia,Mes,Ano,Caudal\n28,FEB,2021,4\n29,FEB,2021,\n30,FEB,2021,-999\n1,MAR,2021,6\n"
    assert read_record(saved(tmp_path, text)).discharge_m3s.tolist() == [4, 6]
    with pytest.raises(InputError, match=r"line 4.*not a day"):
        read_record(saved(tmp_path, text.replace("-999", "5")))


def test_days_by_months(tmp_path):
    text = "Año,Día,Ene,Feb,Mar,Abr,May,Jun,Jul,Ago,Sep,Oct,Nov,Dic\n"
    text += "".join(f"2021,{day}" + f",{day}" * 12 + "\n" for day in range(1, 32))
    record = read_record(saved(tmp_path, text))
    assert record.discharge_m3s.tolist() == [day.day for day in record.times.tolist()]
    assert record.days == 365


@pytest.mark.parametrize(
    ("title", "values", "kept"),
    [
        ("# 9999 = missing\n", [9999, 2, 3, 4], [2, 3, 4]),
        ("", [-1, 2, -1, 4], [2, 4]),
        ("", [-777, 2, 3, 4], [2, 3, 4]),
        ("", [-1, 2, -2, 4], [-1, 2, -2, 4]),
    ],
)
def test_gap_codes(tmp_path, title, values, kept):
    record = read_record(saved(tmp_path, f"{title}date,flow\n" + plain(values)))
    assert record.discharge_m3s.tolist() == kept


def test_a_stage_just_below_zero_is_no_gap(tmp_path):
    path = saved(tmp_path, "date,level\n" + plain([-0.01, -0.01, 0.5, 1]))
    assert len(read_levels(path).level_m) == 4


def series(tmp_path, flows):
    lines = (f"{day},{flow:.4f}" for day, flow in zip(days("2020-01-01", 400), flows, strict=True))
    return read_record(saved(tmp_path, "date,flow (m3/s)\n" + "\n".join(lines)))


@pytest.mark.parametrize("factor", [1000, 0.001, 1 / CFS, CFS])
def test_a_change_of_unit_is_pointed_out(tmp_path, factor):
    flows = 80 * np.exp(np.random.default_rng(1).normal(0, 0.1, 400).cumsum() / 2)
    assert "record_unit_step" not in codes(series(tmp_path, flows))
    flows[150:] *= factor
    assert "record_unit_step" in codes(series(tmp_path, flows))


def test_a_flash_flood_and_a_dam_change_no_unit(tmp_path):
    day = np.arange(400)
    flood = 2 + 68 * np.exp(-np.abs(day - 100) / 3) * (day >= 100)
    for flows in (flood, np.where(day // 25 % 2, 353, 10)):
        assert "record_unit_step" not in codes(series(tmp_path, flows))


@pytest.mark.parametrize("more", [{"links": [{"rel": "next"}]}, {"numberMatched": 9}])
def test_one_page_of_a_reply_is_pointed_out(tmp_path, more):
    assert codes(read_record(saved(tmp_path, features(**more)))) == {"one_page"}


@pytest.mark.parametrize(
    "text", ['{"station": 1}', '{"value": 3}', '[{"timestamp": "2020-01-01", "value": 312}]']
)
def test_unknown_json_gets_a_plain_message(tmp_path, text):
    with pytest.raises(InputError, match="layout that hkgis does not know"):
        read_record(saved(tmp_path, text))


def test_a_usgs_rating(tmp_path):
    text = '# //STATION AGENCY="USGS "\n# //RATING_DEP PARAMETER="Discharge (ft^3/s)"\n'
    text += "INDEP\tSHIFT\tDEP\tSTOR\n16N\t16N\t16N\t1S\n2.00\t0.00\t50.00\t*\n3.00\t0.00\t200.00\n"
    rating = read_rating(saved(tmp_path, text), default_units="cm")
    assert rating.level_m == pytest.approx([0.6096, 0.9144])
    assert rating.discharge_m3s == pytest.approx([50 * CFS, 200 * CFS])


@settings(max_examples=300)
@given(st.sampled_from([*STATED.values()]).map(str.encode).flatmap(damaged))
@pytest.mark.slow
def test_damage_gives_a_record_or_our_own_error(tmp_path, data):
    record = read_or_refuse(read_record, tmp_path / "a.txt", data)
    assert record is None or np.isfinite(record.discharge_m3s).all()
