"""The cable's size and the range of CAPEX, against hand calculations."""

from itertools import product

import numpy as np
import pytest

from hkgis.economics import CableTerms, Finance, capex_factors, size_cable
from hkgis.economics.cable import CONDUCTORS

ANNUITY = (1 - 1.1**-20) / 0.1


def sized(land, water, kw, finance=None, value=0.2, **terms):
    finance, terms = finance or Finance(), CableTerms(**terms)
    return size_cable(land, water, kw, finance, mean_kw=kw, value_per_kwh=value, terms=terms)


def by_hand(land, water, kw, volts, section, ohms_per_km, circuits):
    """Current, drop, loss and price at a steady load and a power factor of 0.9."""
    amps, km = 1000 * kw / (3**0.5 * volts * 0.9) / circuits, (land + water) / 1000
    ohms = 1.12 * ohms_per_km * km
    drop = 3**0.5 * amps * (0.9 * ohms + 0.19**0.5 * 0.08 * km) / volts
    loss = circuits * 3 * amps**2 * ohms / (1000 * kw)
    laying = (11.5 * land + 21.5 * water) * (1.65 if volts > 1000 else 1)
    capex = circuits * (laying + 0.1 * section * (land + water))
    if volts != 400:
        capex, loss = capex + 2 * (6600 + 32 * kw / 0.9), 1 - (1 - loss) * 0.985**2
    return amps, drop, loss, capex


def test_a_short_cable_is_the_thinnest_at_400_volts():
    size = sized(60, 40, 5)
    assert (size.volts, size.section_mm2, size.circuits, size.transformers) == (400, 35, 1, 0)
    assert size.capex == pytest.approx(60 * 15 + 40 * 25)
    assert size.loss == pytest.approx(3 * 8.019**2 * 0.0972 / 5000, rel=1e-3)


def test_the_default_prices_are_those_of_onssets_scenario():
    high = sized(1000, 0, 0.9 * 75, voltages=(11_000,), value=0)
    assert sized(1000, 0, 1).land_per_m == 15 and 20 <= high.land_per_m <= 25
    assert high.transformers == pytest.approx(2 * 9000)


def test_six_kilometres_are_not_run_at_400_volts():
    assert sized(6400, 0, 30).volts == 11_000
    forced = sized(6400, 0, 30, voltages=(400,))
    assert forced.voltage_drop <= 0.05 and forced.capex > 3 * sized(6400, 0, 30).capex


@pytest.mark.parametrize("seed", range(25))
def test_the_choice_is_the_cheapest_that_keeps_the_limits(seed):
    land, water, kw = 10 ** np.random.default_rng(seed).uniform((1, 1, 0), (4.3, 3.3, 3))
    costs = []
    for volts, (section, ohms, most_amps) in product((400, 1000, 11_000), CONDUCTORS):
        for circuits in range(1, 30):
            amps, drop, loss, capex = by_hand(land, water, kw, volts, section, ohms, circuits)
            if amps <= most_amps and drop <= 0.05:
                costs.append((capex / ANNUITY + 0.2 * 8760 * kw * loss, capex, loss, drop))
                break
    size = sized(land, water, kw)
    assert (size.capex, size.loss, size.voltage_drop) == pytest.approx(min(costs)[1:])


def test_one_given_price_is_the_whole_price_and_arrays_broadcast():
    size = sized(np.array([10.0, 6400.0]), 100, 30, Finance(cable_per_m=90, contingency=0.1))
    assert size.capex == pytest.approx(99 * np.array([110, 6500]))
    assert size.loss[0] < size.loss[1]


def test_default_prices_are_converted_and_given_ones_are_not():
    size = sized(60, 40, 5, Finance(currency="BRL"), value=1, land_per_m=100)
    assert size.capex == pytest.approx(60 * (100 + 3.5 * 5.16) + 40 * 25 * 5.16)


def test_without_a_quote_the_range_on_a_fast_river_spans_the_published_prices():
    assert 3000 * capex_factors([0.1, 0.5, 0.9]) == pytest.approx([1700, 3000, 11_300])


@pytest.mark.parametrize("per_kw", [500, 1700, 5000, 11_300, 60_000])
def test_the_range_is_the_same_on_any_river_and_never_narrower_than_a_quotes(per_kw):
    quantiles = (np.arange(2000) + 0.5) / 2000
    quote, other = (capex_factors(quantiles, per_kw, Finance(), quoted=q) for q in (True, False))
    assert quote.std() / quote.mean() == pytest.approx(0.25, abs=0.002)
    assert (np.diff(other) > 0).all() and (abs(np.log(other)) >= abs(np.log(quote)) - 1e-12).all()
    assert other == pytest.approx(capex_factors(quantiles))
