"""The plant on the sample reach: how many flows it needs, and what the search gains.

usage: python benchmarks/plant.py [flows] [layout]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from hkgis.plant.array import ReachBasis
from hkgis.plant.reach_sizing import size_reach
from hkgis.sample import write_sample
from hkgis.siting.candidates import layout_choices
from hkgis.siting.layout import best_layout, greedy_layout
from tests.siting.layout_cases import best_worth, jet, worth
from tests.uncertainty.studies import findings


def variant(study, name, old, new):
    path = study.with_name(f"{name}.toml")
    text = study.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")
    return path


def flows(study):
    """Energy from 15 solved flows against 60: of the same ten units, and of every map cell."""
    (inputs, few), (_, many) = (
        findings(variant(study, f"flows{count}", "[record]", f"[record]\nflows = {count}"))
        for count in (15, 60)
    )
    same = ReachBasis.of(many.flows, inputs.plant).array(few.plant.units).unit_kwh
    energy = few.plant.sites.aep_kwh.to_numpy()
    print(f"{len(few.flows.fields)} flows against {len(many.flows.fields)}")
    print(f"  the same plant: {energy.sum() / same.sum() - 1:+.3%}")
    print(f"  its worst site: {np.abs(energy / same - 1).max():.3%}")
    print(f"  each run's own plant: {energy.sum() / many.plant.summary['aep_kwh'] - 1:+.3%}")
    lcoe = few.plant.summary["lcoe_per_kwh"] / many.plant.summary["lcoe_per_kwh"]
    print(f"  and its LCOE: {lcoe - 1:+.3%}")
    cells = np.abs(few.plant.lcoe_raster.values / many.plant.lcoe_raster.values - 1)
    print(f"  LCOE map, 95th percentile: {np.nanpercentile(cells, 95):.3%}")


def layout(study):
    """The search against enumeration, then against the best cells one by one on the sample."""
    gaps, losses, seed = [], [], 0
    while len(gaps) < 100:
        choices, seed = jet(seed, 24), seed + 1
        best, greedy = best_worth(choices, 4), worth(choices, greedy_layout(choices, 4))
        if best and greedy <= 0.95 * best:
            gaps.append(1 - worth(choices, best_layout(choices, 4)) / best)
            losses.append(1 - greedy / best)
    print(f"100 cases (of {seed}) where greedy loses {min(losses):.0%} to {max(losses):.0%}")
    print(f"  the search's worst gap to the best: {max(gaps):.3%}")
    inputs, found = findings(study)
    basis = ReachBasis.of(found.flows, inputs.plant)
    _, sizing = size_reach(found.flows.regime, basis)
    for count in (5, 10, 20, 40):
        candidates, choices = layout_choices(sizing, count, basis.cable)
        greedy, searched, long = (
            basis.array(tuple(candidates[member] for member in members))
            for members in (
                greedy_layout(choices, count),
                best_layout(choices, count),
                best_layout(choices, count, moves=40_000),
            )
        )
        lcoe = [array.cost_per(array.aep_kwh) for array in (greedy, searched, long)]
        print(
            f"{count} units on the sample, against greedy: energy "
            f"{searched.aep_kwh / greedy.aep_kwh - 1:+.1%}, LCOE {lcoe[1] / lcoe[0] - 1:+.1%} "
            f"({lcoe[2] / lcoe[0] - 1:+.1%} after 40,000 moves)"
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (flows, layout)}
    with tempfile.TemporaryDirectory() as folder:
        sample = write_sample(Path(folder)).study
        for name in sys.argv[1:] or parts:
            parts[name](sample)
