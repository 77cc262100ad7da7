import pytest

from hkgis.papers import recompute
from hkgis.papers.check import Paper

# Every figure that cannot be had from its paper, with what the paper's own inputs give instead.
NOT_REPRODUCIBLE = {
    "Mean of its profile / U, 5 m deep": 1.0593,
    "Flow below Serra do Facão dam, m³/s": None,
    "Generation 2 LCOE in the conclusion, USD/MWh": 1286.7,
    "Generation 2 power at 1.39 m/s with no losses, W": 1305,
    "Hydro-K energy at 1.25 m/s with no losses, MWh": 4.343 * 8.76,
    "Maintenance of a rotor from the failure table, USD a year": 23.20 / 20,
    "Best tip speed ratio with the printed chord": 4.5,
    "R² of the generator's power line": None,
    "Field nMAE of current, %": None,
    "Field nMAE of power, %": None,
    "Field nMAE of generator speed, %": None,
    "Darrieus coefficient a, refitted to Table 5": 198_234,
    "Table 8, Darrieus, 5 kW (at 3 m/s), INR/kW": 243_649,
    "Table 8, Darrieus, 10 kW (at 3 m/s), INR/kW": 233_061,
    "Table 8, Darrieus, 25 kW (at 3 m/s), INR/kW": 219_766,
    "Table 8, Darrieus, 50 kW (at 3 m/s), INR/kW": 210_216,
    "Table 8, Darrieus, 100 kW (at 3 m/s), INR/kW": 201_080,
    "Table 8, Savonius, 25 kW (at 3 m/s), INR/kW": 178_450,
    "Table 8, Gorlov, 5 kW (at 1.5 m/s), INR/kW": 211_205,
    "Of them, those that its correlations make cheapest": 1,
}


@pytest.fixture(scope="module")
def checks():
    return {check.quantity: check for check in recompute()}


def test_all_else_is_within_its_tolerance(checks):
    missed = {name: c.computed for name, c in checks.items() if c.status == "not_reproducible"}
    assert missed == {
        name: value and pytest.approx(value, rel=5e-4) for name, value in NOT_REPRODUCIBLE.items()
    }
    assert len({check.paper for check in checks.values()}) == 5


@pytest.mark.parametrize(
    ("quantity", "published", "exact"),
    [
        ("Two rotors at 2.5 m/s, kW", 19.2, 19.175),
        ("Generation 2 LCOE, USD/kWh", 1.29, 1.2867),
        ("Hydro-K LCOE at 84 MWh, USD/kWh", 0.14, 0.1426),
    ],
)
def test_the_headline_figures(checks, quantity, published, exact):
    check = checks[quantity]
    assert (check.published, check.status) == (published, "reproduced")
    assert check.computed == pytest.approx(exact, abs=0.0005)


def test_whatever_is_not_simply_reproduced_is_explained(checks):
    assert all(check.note for check in checks.values() if check.status != "reproduced")


def test_the_status_follows_from_the_numbers():
    assert Paper("p").corrected("q", 1, 1.05, 0.1, "why").status == "corrected"
    assert Paper("p").corrected("q", 1, 1.2, 0.1, "why").status == "not_reproducible"
    assert Paper("p").as_printed("q", 1, float("nan"), 0.1).status == "not_reproducible"
