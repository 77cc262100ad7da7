"""A techno-economic study of Darrieus, Savonius and Gorlov turbines, in 2014 rupees.

Preprints, 2017, doi:10.20944/preprints201704.0072.v1.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from hkgis.economics import equipment_items, reference_of
from hkgis.papers.check import Check, Paper
from hkgis.turbines import (
    TYPES,
    Design,
    TurbineModel,
    advise,
    checked,
    fit_correlation,
    load_model,
    model_of,
)

PAPER = Paper("Cross-flow study: equipment cost")

# The total cost of a Darrieus turbine, by rated speed (m/s) and rating (kW).
TABLE_5 = {
    1: {5: 930_301},
    2: {5: 878_660, 10: 1_628_973, 25: 3_864_939, 50: 7_543_070},
    3: {5: 870_290, 10: 1_613_500, 25: 3_823_230, 50: 7_443_440, 100: 14_449_189},
    4: {5: 867_273, 10: 1_608_401, 25: 3_811_219, 50: 7_417_147, 100: 14_385_681},
    5: {5: 865_793, 10: 1_606_023, 25: 3_806_114, 50: 7_406_755, 100: 14_362_013},
}
# Type, kW, the study's simulated cost per kW, and a speed within range, since it gives none.
TABLE_8 = (
    ("darrieus", 5, 284_448.42, 3),
    ("darrieus", 10, 255_181.68, 3),
    ("darrieus", 25, 260_538.14, 3),
    ("darrieus", 50, 148_699.40, 3),
    ("darrieus", 100, 143_653.36, 3),
    ("savonius", 25, 140_417.18, 3),
    ("gorlov", 5, 323_165.08, 1.5),
)


def checks() -> Iterator[Check]:
    yield from _table_5()
    yield from _correlations()
    yield from _selection()


@cache
def _darrieus() -> TurbineModel:
    """The catalogue's, with no drivetrain loss as in the study, and its one row at 1 m/s."""
    content = load_model("darrieus").file.model_dump()
    content["drivetrain"] = {"bearing": 1, "transmission": 1, "generator": 1}
    content["cost"]["range"]["rated_speed"] = (1, 5)
    return model_of(checked(content))


def _equipment_cost(design: Design) -> float:
    known = reference_of(design, design.cost.range)
    return known.scale * sum(equipment_items(design, known)[0].values())


def _table_5() -> Iterator[Check]:
    sweep = _darrieus().design(rated_kw=5, rated_speed=2).sweep
    note = "The text says that height / diameter is 1.5; the table needs diameter / height."
    yield PAPER.as_printed("Swept area for 5 kW at 2 m/s, m²", 3.57, sweep.area, 0.005)
    yield PAPER.corrected("Its height, m", 1.54, sweep.height, 0.005, note)
    yield PAPER.corrected("Its radius, m", 1.16, sweep.diameter / 2, 0.005, note)
    note = (
        "Table 5 needs π/4 in the shaft's mass, other prices of metal and generators, and mark-ups "
        "of 15 and 20 % for the text's 25 and 2 %."
    )
    for speed, totals in TABLE_5.items():
        for rating, total in totals.items():
            cost = _equipment_cost(_darrieus().design(rated_kw=rating, rated_speed=speed))
            quantity = f"Darrieus, {rating} kW at {speed} m/s, INR"
            yield PAPER.corrected(quantity, total, cost, round(1e-4 * total), note)


def _correlations() -> Iterator[Check]:
    rows = [(kw, v, total / kw) for v, totals in TABLE_5.items() for kw, total in totals.items()]
    rating, speed, per_kw = np.array(rows).T
    refit = fit_correlation(rating, speed, per_kw)
    yield PAPER.as_printed(
        "Darrieus coefficient a, refitted to Table 5",
        TYPES["darrieus"].cost.a,
        refit.a,
        2700,
        "The Darrieus correlation lies 32 to 45 % above the table that it is said to fit.",
    )
    yield PAPER.corrected(
        "Savonius, 5 kW at 2 m/s, INR/kW",
        215_479.35,
        TYPES["savonius"].cost.per_kw(5, 2),
        8600,
        "The printed exponents, −0.748 and −0.848, give 41,537. Moving both decimal points comes "
        "within 4 %: plausible, not proven.",
    )
    note = (
        "Table 8 gives no speeds, and none in range yields it. Gorlov's market price is 372,000 "
        "there and 37,200 in Table 7."
    )
    for kind, kw, simulated, at in TABLE_8:
        quantity = f"Table 8, {kind.title()}, {kw} kW (at {at} m/s), INR/kW"
        computed = TYPES[kind].cost.per_kw(kw, at)
        yield PAPER.as_printed(quantity, simulated, computed, round(0.01 * simulated), note)


def _selection() -> Iterator[Check]:
    choices = ((1.5, 100, "gorlov"), (3, 50, "darrieus"), (5, 100, "darrieus"))
    advice = [(advise(speed, kw), kind) for speed, kw, kind in choices]
    yield PAPER.corrected(
        "Of its three choices of type, those made by the rule",
        3,
        sum(given.kind == kind for given, kind in advice),
        0,
        "The study gives cases, not a rule: hkgis takes Gorlov under 2 m/s and Darrieus above.",
    )
    yield PAPER.as_printed(
        "Of them, those that its correlations make cheapest",
        3,
        sum(given.by_cost[0] == kind for given, kind in advice),
        0,
        "The correlations make Gorlov cheapest everywhere, against the study's conclusion.",
    )
