import json
import shlex

import pytest
import typer
from typer.testing import CliRunner

from hkgis.cli.cost import cost
from hkgis.cli.papers import papers
from hkgis.cli.rotor import rotor
from hkgis.errors import InputError
from hkgis.turbines import catalogue_names
from tests.turbines.builders import PLAIN

APP = typer.Typer()
for command in (rotor, cost, papers):
    APP.command()(command)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line):
    return CliRunner().invoke(APP, shlex.split(line), catch_exceptions=False).stdout


def data(line):
    return json.loads(run(f"{line} --json"), parse_constant=pytest.fail)


@pytest.mark.parametrize("name", catalogue_names())
def test_every_model_is_listed_shown_and_priced(name):
    assert name in [row["name"] for row in data("rotor")["catalogue"]]
    facts = data(f"rotor {name}")
    assert max(row["power_kw"] for row in facts["power_curve"]) == pytest.approx(facts["rated_kw"])
    assert "Power curve" in run(f"rotor {name}")
    assert "LCOE per kWh" in run(f"cost {name} --speed 2 --tariff 0.3")


def test_hydro_k_on_the_papers_terms():
    facts = data("cost hydro-k --aep-kwh 84000 --discount-rate 0.1175 --first-year 0")
    assert facts["lcoe_per_kwh"] == pytest.approx(0.1426, abs=1e-4)
    assert facts["npv"] is None


def test_the_budget_of_a_plant_adds_up():
    facts = data("cost darrieus --speed 2 --units 3 --cable-m 200 --contingency 0.1 --currency brl")
    for kind, total in (("capex", "capex"), ("opex", "opex_per_year")):
        amounts = [item["amount"] for item in facts["items"] if item["kind"] == kind]
        assert sum(amounts) == pytest.approx(facts[total])
    capex = [item for item in facts["items"] if item["kind"] == "capex"]
    margin = sum(item["amount"] for item in capex if item["item"] == "contingency")
    assert margin == pytest.approx(facts["capex"] / 11)  # The cable's is in it too.
    assert any(row["name"].startswith("INR") for row in facts["assumptions"])


def test_contingency_on_own_totals_is_a_row_of_its_own():
    facts = data("cost --capex 1000 --opex 10 --contingency 0.2")
    assert [item["amount"] for item in facts["items"]] == [1000, 200] and facts["capex"] == 1200


def test_own_totals_give_the_solimoes_npv():
    facts = data(
        "cost --capex 836867.5 --opex 20921.6875 --rated-kw 33.95 --capacity-factor 0.65 "
        "--discount-rate 0.114 --tariff 0.27745 --currency BRL"
    )
    assert facts["npv"] == pytest.approx(-583_036.62, abs=1)


def test_still_water_has_no_lcoe():
    facts = data("cost --speed 0.2")
    assert facts["lcoe_per_kwh"] is None
    assert "no energy" in facts["warnings"][0]


def test_a_blade_is_designed_with_the_best_of_three_airfoils():
    facts = data("rotor --blade --diameter 2.2 --speed 1.5")
    assert len(facts["airfoils"]) == 3
    assert facts["cp"] == max(row["cp"] for row in facts["airfoils"])
    along = sum(row["element_power_kw"] for row in facts["blade"])
    assert along == pytest.approx(facts["shaft_power_kw"])


def test_a_cross_flow_rotor_too_tall_for_the_river_is_warned_of():
    facts = data("rotor --cross-flow --speed 2 --rated-kw 25 --depth 2")
    assert facts["published_choice"] == "darrieus"
    assert "over half the depth" in facts["warnings"][-1]


def test_field_samples_and_quotes(tmp_path):
    (tmp_path / "field.csv").write_text("speed,tsr,power\n1,5,20\n1,3,5\n")
    assert data("rotor small-dc --field field.csv")["kept"] == 1
    (tmp_path / "quotes.csv").write_text("kW,speed,price per kW\n1,2,1000\n4,2,500\n")
    assert data("cost --quotes quotes.csv")["b"] == pytest.approx(-0.5)


@pytest.mark.parametrize("line", ["rotor mine.toml", "cost mine.toml --speed 2"])
def test_a_users_text_stays_text_in_tables_and_plots(tmp_path, line):
    (tmp_path / "mine.toml").write_text("name = '[/red]$\\x$'" + PLAIN)
    assert "[/red]$\\x$" in run(f"{line} --plot out.png")
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rotor --cp 0.7", "Betz"),
        ("rotor --diameter -1", "diameter"),
        ("rotor rm2 --diameter 3", "fixed"),
        ("rotor --blade --speed 2", "--diameter"),
        ("rotor axial --plot out.doc", r"\.png"),
        ("cost --discount-rate 11.75", r"write 0\.1175"),
        ("cost --capex -5 --opex 1", "negative"),
        ("cost hydro-k --aep-kwh 1e6", "more than 30 kW can make"),
        ("cost --capacity-factor 33", r"write 0\.33"),
        ("cost --speed 2 --aep-kwh 5", "only one"),
        ("cost --exchange-rate 5", "BRL=5"),
    ],
)
def test_impossible_input_is_refused_with_the_reason(line, message):
    with pytest.raises(InputError, match=message):
        run(line)


def test_papers():
    rows = data("papers")
    assert {"paper", "quantity", "published", "computed", "tolerance", "status"} <= rows[0].keys()
    assert {row["status"] for row in rows} == {"reproduced", "corrected", "not_reproducible"}
    assert "19.175" in run("papers")
