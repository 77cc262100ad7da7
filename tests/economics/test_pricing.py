import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hkgis.economics import Finance, lcoe, plant_costs, price_design
from hkgis.economics.crossflow import darrieus_parts, generator_price
from hkgis.economics.money import conversion
from hkgis.errors import InputError
from hkgis.turbines import catalogue_names, load_model
from hkgis.turbines.correlation import fit_correlation
from hkgis.turbines.crossflow import TYPES
from tests.turbines.builders import PLAIN, model_from

AXIAL = load_model("axial")


def price_of(name, finance=None, **size):
    return price_design(load_model(name).design(**size), finance or Finance())


def installed_per_m2(design):
    return price_design(design, Finance()).costs().capex / design.sweep.area


def test_the_scaling_law_passes_through_both_published_plants():
    triple = price_of("axial", diameter=2.2, rated_kw=30, count=3).costs()
    assert (triple.capex, triple.opex_per_year) == pytest.approx((50_745.54, 5_994.19), rel=2e-4)
    single = price_of("axial", diameter=1.5, rated_kw=2).costs()
    assert (single.capex, single.opex_per_year) == pytest.approx((22_680 + 780, 3_883.95 + 780))


@given(st.floats(2.21, 20), st.floats(1, 4), st.integers(1, 6))
def test_a_large_axial_rotor_is_never_cheaper_per_square_metre(diameter, speed, count):
    design = AXIAL.design(diameter=diameter, rated_speed=speed, count=count)
    known = AXIAL.design(diameter=2.2, rated_speed=2, count=min(count, 3))
    assert installed_per_m2(design) >= installed_per_m2(known) * (1 - 1e-9)
    assert "that at the limit of the model's range" in price_design(design, Finance()).warnings[0]


@given(st.floats(0.3, 1.49))
def test_a_small_axial_rotor_costs_as_much_as_the_smallest_known(diameter):
    price = price_design(AXIAL.design(diameter=diameter, rated_speed=1.5), Finance())
    assert price.costs().capex == pytest.approx(23_460)
    assert "outside the range" in price.warnings[0]


@given(st.sampled_from(list(TYPES)), st.floats(101, 900), st.floats(1, 5))
def test_a_large_or_slow_cross_flow_rotor_is_never_cheaper_per_square_metre(kind, rating, speed):
    model = load_model(kind)
    design = model.design(rated_kw=rating * min(speed / 2, 1) ** 3, rated_speed=speed)
    known = model.design(rated_kw=100, rated_speed=max(speed, design.cost.range.rated_speed[0]))
    if design.sweep.area > known.sweep.area:
        assert installed_per_m2(design) >= installed_per_m2(known) * (1 - 1e-9)
        assert "outside the range" in price_design(design, Finance()).warnings[0]


def test_a_fixed_price_does_not_stretch_to_a_larger_rotor():
    price = price_of("hydro-k", diameter=4.4, rated_kw=30)
    assert price.costs().capex == pytest.approx(4 * 50_745.54)
    assert price.warnings


@pytest.mark.parametrize("name", catalogue_names())
def test_every_model_is_priced_installed_and_run(name):
    price = price_of(name)
    names = {item.name for item in price.items}
    assert {"compliance", "operator"} <= names
    assert "structure" in names or name == "solimoes"  # whose cost per kW is the installed one
    assert price.unit.opex_per_year > 0
    capex = sum(item.amount for item in price.items if item.kind == "capex")
    assert price.costs().capex == pytest.approx(capex)


def test_shared_costs_count_once_and_cable_by_the_metre():
    finance = Finance(cable_per_m=10)
    floating, bank = price_of("hydro-k", finance), price_of("generation-2", finance)
    plant = plant_costs([floating, floating, bank], cable_m=100)
    assert plant.capex == pytest.approx(2 * 46_605.54 + 19_320 + 3_360 + 780 + 1000)
    assert plant.opex_per_year == pytest.approx(2 * 1_995.36 + 665.12 + 3_998.83)
    assert bank.costs(cable_m=np.array([0, 50])).capex == pytest.approx([22_680, 23_180])


def test_contingency_is_on_all_capex():
    costs = price_of("hydro-k", Finance(contingency=0.2, cable_per_m=10)).costs(cable_m=100)
    assert (costs.capex, costs.opex_per_year) == pytest.approx((1.2 * 51_745.54, 5_994.19))


def test_a_turbine_is_replaced_at_the_end_of_its_life_but_not_of_the_projects():
    finance = Finance(years=30, discount_rate=0.1)
    costs = price_of("generation-2", finance).costs()
    assert costs.replacements == ((10, 19_320), (20, 19_320))
    present = 22_680 + 19_320 * (1.1**-10 + 1.1**-20)
    assert lcoe(costs, 1, finance) == pytest.approx(present * 0.1 / (1 - 1.1**-30) + 3_883.95)


@pytest.mark.parametrize(
    ("failures", "yearly"), [("true", 23.20 / 20), ("{ seal = [0.5, 400] }", 10)]
)
def test_expected_failures(tmp_path, failures, yearly):
    design = model_from(tmp_path, f"{PLAIN}failures = {failures}").design()
    items = {item.name: item.amount for item in price_design(design, Finance()).items}
    assert items["expected failures"] == pytest.approx(yearly, abs=0.001)


def test_a_file_mixes_its_own_money_with_the_borrowed_items(tmp_path):
    text = f'{PLAIN}currency = "BRL"\ninstallation = {{ raft = 5000 }}'
    price = price_design(model_from(tmp_path, text).design(), Finance(exchange_rates={"BRL": 5}))
    assert (price.unit.capex, price.shared.capex) == pytest.approx((3000, 4140))
    assert ("BRL to the US dollar, 2022", "5", "given") in price.assumptions


def test_conversions_are_stated_and_editable():
    usual = conversion("INR", 2014, Finance())
    assert usual.factor == pytest.approx(1.027**8 / 62)
    assert [row.value for row in usual.assumptions] == ["62", "2.7 % a year"]
    edited = Finance(currency="BRL", inflation=0, exchange_rates={"INR 2014": 50, "BRL": 5})
    assert conversion("INR", 2014, edited).factor == pytest.approx(0.1)
    today = Finance(currency="INR", inflation=0, exchange_rates={"INR": 93})
    assert conversion("INR", 2014, today).factor == pytest.approx(1.5)
    with pytest.raises(InputError, match="No exchange rate is known for KES in 2022"):
        price_of("axial", Finance(currency="KES"))


def test_the_ranking_does_not_depend_on_the_currency():
    for name in catalogue_names():
        in_reais = price_of(name, Finance(currency="BRL")).costs().capex
        assert in_reais == pytest.approx(5.16 * price_of(name).costs().capex)


def test_darrieus_parts_match_the_published_table():
    height = np.sqrt(50_000 / (500 * 8 * 0.35) / 1.5)
    parts = darrieus_parts(50, 2, 1.5 * height, height)
    masses = (parts.blade_mass, parts.strut_mass, parts.shaft_mass)
    assert masses == pytest.approx((23.71, 123.5, 1110), rel=5e-4)
    assert (parts.items["material"], parts.total) == pytest.approx((113_091, 7_543_070), rel=1e-4)
    with pytest.raises(InputError, match="up to 100 kW"):
        generator_price(150)


@pytest.mark.parametrize(
    ("kind", "rating", "speed", "per_kw"),
    [("darrieus", 5, 3, 243_649), ("savonius", 25, 3, 178_450), ("gorlov", 5, 1.5, 211_205)],
)
def test_published_correlations(kind, rating, speed, per_kw):
    assert TYPES[kind].cost.per_kw(rating, speed) == pytest.approx(per_kw, abs=1)


def test_quotes_are_fitted_and_set_the_range(tmp_path):
    sizes = [(2, 1.5), (5, 1.5), (5, 3), (20, 2)]
    rows = [f"{kw},{v},{4000 * kw**0.8 * v**-0.5}" for kw, v in sizes]
    text = PLAIN.replace("price = 10000", 'quotes = "quotes.csv"')
    model = model_from(tmp_path, text, quotes="rated_kw,speed,price\n" + "\n".join(rows))
    design = model.design()
    assert design.cost.correlation == pytest.approx((4000, -0.2, -0.5))
    price = price_design(design, Finance())
    assert price.items[0].amount == pytest.approx(4000 * design.rated_kw**0.8 / 2**0.5)
    assert not price.warnings
    assert "over 2 to 20 kW" in price_design(model.design(diameter=6), Finance()).warnings[0]


def test_quotes_that_cannot_fix_an_exponent():
    assert fit_correlation([5, 10], [2, 2], [1000, 900]).c == 0
    assert fit_correlation([5, 10], [2, 2], [1000, 900]).r2 is None
    with pytest.raises(InputError, match="cannot separate"):
        fit_correlation([5, 10], [2, 3], [1000, 900])
