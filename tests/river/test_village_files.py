"""Synthetic lists of villages, headed as people head them."""

import numpy as np
import pandas as pd
import pytest

from hkgis.crs import parse_crs
from hkgis.economics import Finance
from hkgis.errors import InputError
from hkgis.river import read_villages
from hkgis.river.layers import river_verdict
from hkgis.tables import AS_FOUND
from tests.river.builders import river_of, straight
from tests.tables.savers import SAVERS

CRS = parse_crs("EPSG:32720")
NAMES, DAILY, PRICE = (
    ["São João", "El Niño", "Birch"],
    np.array([20.5, 50, 300]),
    np.array([1.5, 2, 1.25]),
)
PLACES = {"x": [403_000.5, 409_000, 411_000], "y": 9_100_400}


@pytest.fixture
def read(tmp_path):
    def villages(columns, save=SAVERS["plain"]):
        path = save(pd.DataFrame(columns | PLACES), tmp_path / "villages.csv")
        return read_villages(path, CRS, CRS, columns={}, format=AS_FOUND)

    return villages


@pytest.mark.parametrize("way", SAVERS)
def test_villages_are_the_same_however_they_are_saved(read, way):
    found = read({"Pueblo": NAMES, "Demand (kWh/day)": DAILY, "Fuel price": PRICE}, SAVERS[way])
    assert found.names == NAMES and found.xy[:, 0].tolist() == PLACES["x"]
    assert found.daily_kwh == pytest.approx(DAILY) and found.fuel_per_litre == pytest.approx(PRICE)


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("daily_kwh", 1),
        ("kWh", 1),
        ("load", 1),
        ("kwh_per_day", 1),
        ("Demand (Wh/day)", 1000),
        ("Demand (kWh/year)", 365),
        ("Demand (K Wh/Year)", 365),
        ("annual_kwh", 365),
        ("kwh_year", 365),
        ("Annual consumption (MWh)", 0.365),
        ("Consumo (kWh/mês)", 365 / 12),
        ("Monthly demand", 365 / 12),
        ("Monatsverbrauch (kWh)", 365 / 12),
        ("Consumos mensuales (kWh)", 365 / 12),
        ("Consommation hebdomadaire (kWh)", 7),
        ("Demand (kWh p.a.)", 365),
        ("Consumo anual", 365),
        ("Demand per year", 365),
    ],
)
def test_a_load_is_a_days_whatever_its_period(read, header, factor):
    found = read({"name": NAMES, "Demand (kW)": 7, header: factor * DAILY})
    assert found.daily_kwh == pytest.approx(DAILY, rel=0.001)


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("Demand (kW)", "is in kW"),
        ("Demand (GJ/year)", "GJ/year"),
        ("Demand per household (kWh/day)", "load of a whole village"),
        ("Consommation par ménage (kWh/j)", "load of a whole village"),
        ("Verbrauch pro Haushalt (kWh/Tag)", "load of a whole village"),
        ("Consumo bimestral (kWh)", "bimestral"),
        ("Demand (kWh/30 days)", "30 days"),
        ("Demand (kWh/capita)", "load of a whole village"),
    ],
)
def test_what_is_no_daily_energy_is_refused(read, header, cause):
    with pytest.raises(InputError, match=cause):
        read({"name": NAMES, header: DAILY})


@pytest.mark.parametrize(
    "header",
    ["Fuel used", "Fuel (litres/day)", "fuel_litres", "Daily fuel", "Fuel cost (USD)", "Diesel"],
)
def test_fuel_that_is_used_is_no_price(read, header):
    columns = {"name": NAMES, "daily_kwh": DAILY, header: [70, 140, 90]}
    assert np.isnan(read(columns).fuel_per_litre).all()
    assert read(columns | {"fuel_per_litre": PRICE}).fuel_per_litre == pytest.approx(PRICE)


@pytest.mark.parametrize(
    ("header", "litres"),
    [("Diesel (R$/L)", 1), ("Fuel price (USD/gal)", 3.785411784), ("fuel", 1), ("diesel_price", 1)],
)
def test_a_price_is_for_a_litre(read, header, litres):
    found = read({"name": NAMES, "daily_kwh": DAILY, header: litres * PRICE})
    assert found.fuel_per_litre == pytest.approx(PRICE)
    assert [notice.code for notice in found.warnings] == ["fuel_column_assumed"] * (
        header == "fuel"
    )


@pytest.mark.parametrize("header", ["Community", "Pueblo", "Village name", "NOM_LOC", "Kijiji"])
def test_names_are_found_beside_other_text(read, header):
    assert read({"River name": "Beni", header: NAMES, "daily_kwh": DAILY}).names == NAMES


@pytest.mark.parametrize("names", [["#3 Camp", "A", "!Kheis"], ["#1", "#2", "#3"]])
def test_a_name_may_start_as_a_comment_does(read, names):
    assert read({"name": names, "daily_kwh": DAILY}).names == names


def test_a_village_can_still_be_commented_out(read):
    assert read({"name": ["A", "#B", "# 3 Camp"], "daily_kwh": DAILY}).names == ["A"]


def test_villages_without_a_load_are_told_of_and_do_not_decide(read):
    (warning,) = read({"name": NAMES, "daily_kwh": [20, None, 0]}).warnings
    assert warning.code == "villages_without_load" and "2 of its 3" in warning
    decisions = ["not_viable", "measure_first"]
    villages = pd.DataFrame({"decision": decisions, "daily_kwh": [20, None], "saving_per_year": 0})
    verdict = river_verdict(river_of(*straight(3000)), None, villages, Finance())
    assert verdict.decision == "not_viable" and "leaves out 1" in verdict.reason


@pytest.mark.parametrize(
    ("header", "told"),
    [("daily_kwh", []), ("Demand (kWh)", ["note"]), ("Demand 2023 (kWh)", ["warning"])],
)
def test_a_period_that_is_not_named_is_told_of(read, header, told):
    assert [notice.severity for notice in read({"name": NAMES, header: DAILY}).warnings] == told


def test_a_day_beside_a_year_and_doubtful_prices(read):
    loads = {"name": NAMES, "Demand (kWh/year)": 365 * DAILY, "Demand (kWh/day)": DAILY}
    found = read(loads | {"Fuel cost": PRICE})
    assert found.daily_kwh == pytest.approx(DAILY) and found.fuel_per_litre == pytest.approx(PRICE)
    assert [notice.code for notice in found.warnings] == ["fuel_column_assumed"]
    for header in ("Fuel price (cents/L)", "Fuel price (per 20 L)"):
        with pytest.raises(InputError, match="price of one litre"):
            read(loads | {header: 100 * PRICE})


def test_a_column_that_is_chosen_as_the_daily_load_is_not_doubted(tmp_path):
    path = SAVERS["plain"](pd.DataFrame({"E2030": DAILY} | PLACES), tmp_path / "villages.csv")
    found = read_villages(path, CRS, CRS, columns={"daily_kwh": "E2030"}, format=AS_FOUND)
    assert found.daily_kwh == pytest.approx(DAILY) and not found.warnings
