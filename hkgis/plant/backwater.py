"""The head that a plant takes from the river, and what that costs a dam upstream."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hkgis.arrays import Floats, Map
from hkgis.digits import rounded
from hkgis.economics import Assumption, source_of
from hkgis.hydrology import Conditions
from hkgis.notices import Notice
from hkgis.plant.array import TurbineArray
from hkgis.plant.drag_check import DragCheck, flows_by_energy, spread_over_flows
from hkgis.results import DAM_PLACE, DAM_REACHED
from hkgis.siting import (
    DAM_MODEL,
    Currents,
    Dam,
    DamResponse,
    Sizing,
    Stream,
    backwater_by_thrust,
)
from hkgis.siting.units import positions
from hkgis.units import GRAVITY, WATER_DENSITY

_ENERGY_SHARES = (1 / 6, 1 / 2, 5 / 6)  # Each flow stands for a third of the plant's energy.
# A share of the depth. A smaller rise is lost in the tolerance of two solves.
_RESOLVED_RISE = 5e-4
_DISAGREES = 0.2
_NOTABLE_SHARE, _MUCH = 0.05, 0.25  # A share of the plant's energy.
_STEEPER = 3.0  # Times the reach's own slope.
_LEVEL_ERROR = 0.3  # m
_ANOTHER_DATUM = 20.0  # m. Above this, a wrong datum is more likely than so high a fall.
# Two errors are independent, so each moves by 1/√2 of the P10 deviation (in standard errors).
_EACH_OF_TWO = 1.2816 / 2**0.5
_ONE_DEVIATION = " (one standard deviation)"


@dataclass(frozen=True, eq=False)
class Backwater:
    """The yearly ρ g Q Δh at the inlet, and the decay length above it at the median flow.

    `rise_m` is the Δh in each solved flow. `by_drag` is the rise in the flows solved with drag
    divided by that Δh, unless the rise is too small for them to show.
    """

    kwh: float
    decay_m: float
    by_drag: float | None
    rise_m: Floats

    @property
    def at_the_inlet_kwh(self) -> float:
        """What a usual dam there would lose."""
        return Dam.efficiency * self.kwh


def plant_backwater(
    array: TurbineArray, currents: Currents, drag: DragCheck | None, map: Map
) -> Backwater:
    operation, basis = array.operation, array.basis
    by_thrust = _at_the_units(array, currents, map)
    watts = (basis.conditions.blend @ by_thrust) * operation.thrust(basis.conditions)
    middle = int(flows_by_energy(array, (0.5,))[0])
    stream = Stream.of(currents.problems[middle], currents.fields[middle])
    taken = (by_thrust * operation.solved_thrust()).sum(axis=1)
    rise, by_drag = taken / (WATER_DENSITY * GRAVITY * currents.discharge), None
    if drag and rise[drag.flows].mean() > _RESOLVED_RISE * stream.depth:
        by_drag = float(drag.level_rise_m.sum() / rise[drag.flows].sum())
    return Backwater(float(basis.while_working(watts).sum()), stream.decay_length, by_drag, rise)


def _at_the_units(array: TurbineArray, currents: Currents, map: Map) -> Floats:
    """W for each newton (flows, units). It is nearly proportional to speed, so a few
    flows suffice.
    """
    to_units = currents.mesh.interpolator(positions(array.units))
    if currents.dam:
        return (to_units @ currents.dam.backwater.T).T
    flows, speed = flows_by_energy(array, _ENERGY_SHARES), array.operation.water.speed
    found = map(backwater_by_thrust, [(currents.problems[f], currents.fields[f]) for f in flows])
    ratio = (to_units @ np.array(list(found)).T).T / np.maximum(speed[flows], 1e-3)
    return speed * spread_over_flows(ratio, flows, currents.discharge)


def no_gain_reason(sizing: Sizing) -> Notice | None:
    """Where units could run, but each would cost the dam more than it makes."""
    if not (sizing.dam_loss_share > 0).any():
        return None
    best = int(np.nanargmin(sizing.dam_loss_share))
    share, km = max(sizing.dam_loss_share[best], 1), _gains_from_km(sizing, best)
    return Notice(
        "no_site_dam",
        f"No place gains energy: at best the dam loses {share:.2f} "
        "kWh for each kWh that a unit makes, and in a river like this a plant would begin to gain "
        f"about {rounded(km, 2)} km below the dam.",
        share=share,
        km=km,
        least_share=share * _at_best(sizing.problem.currents, sizing.problem.conditions),
    )


def _at_best(currents: Currents, conditions: Conditions) -> float:
    """The factor on the dam's loss in the optimistic case (P10)."""
    response = currents.dam
    assert response
    factors = response.factors(np.array([-_EACH_OF_TWO]), np.array([_EACH_OF_TWO]))[:, 0]
    lost = response.turbined * np.exp(-response.decays)
    return _usual(lost * factors, currents, conditions) / _usual(lost, currents, conditions)


def _gains_from_km(sizing: Sizing, spot: int) -> float:
    """How far below the dam the water of that spot would have to lie."""
    currents = sizing.problem.currents
    assert currents.dam
    inlet = currents.mesh.nodes[currents.open_ends[0]].mean(axis=(0, 1))
    here = currents.dam.dam.distance + float(np.linalg.norm(sizing.spots.xy[spot] - inlet))
    decay = _usual(currents.dam.decay_m, currents, sizing.problem.conditions)
    return float(here + decay * np.log(max(sizing.dam_loss_share[spot], 1))) / 1000


def _usual(values: Floats, currents: Currents, conditions: Conditions) -> float:
    """The mean of a value for each solved flow, over the year's water."""
    weights = (conditions.weight @ conditions.blend) * currents.discharge
    return float(np.average(values, weights=weights))


def dam_warnings(
    sizing: Sizing, array: TurbineArray | None, backwater: Backwater | None
) -> Iterator[Notice]:
    currents = sizing.problem.currents
    if currents.dam is None:
        return
    if currents.dam.levelled:
        yield from _about_the_fall(currents.dam, currents)
    if array and array.dam_loss_kwh > _MUCH * array.aep_kwh:
        yield _takes_much(sizing, array)
    if not (array and backwater and backwater.by_drag):
        return
    loss, change = array.dam_loss_kwh, backwater.by_drag - 1
    if abs(change) > _DISAGREES and abs(change) * loss > _NOTABLE_SHARE * array.aep_kwh:
        yield Notice(
            "dam_loss_disagrees",
            f"With the turbines' drag in the flow, the dam loses {abs(change):.0%} "
            f"{'less' if change < 0 else 'more'} than was counted ({loss * (1 + change):,.0f} "
            f"against {loss:,.0f} kWh a year). Plan on the higher figure.",
            "warning" if change < 0 else "grave",
        )


def _takes_much(sizing: Sizing, array: TurbineArray) -> Notice:
    shares, speed = sizing.dam_loss_share, sizing.spots.water.speed[sizing.spots.design]
    fastest = int(np.argmax(speed * np.isfinite(shares)))
    percent = round(100 * array.dam_loss_kwh / array.aep_kwh)
    message = f"The dam loses {percent} % of what the plant makes."
    if shares[fastest] >= 1:
        km = rounded(_gains_from_km(sizing, fastest), 2)
        message += (
            f" In the fastest water it would lose {shares[fastest]:.1f} kWh for each kWh, and a "
            f"plant there would begin to gain about {km} km below the dam."
        )
    return Notice("dam_takes_much", message, percent=percent)


def _about_the_fall(response: DamResponse, currents: Currents) -> Iterator[Notice]:
    """Checks the fall from the dam: a wrong datum can look like a waterfall, or hide one."""
    design = currents.design
    stream = Stream.of(currents.problems[design], currents.fields[design])
    fall, usual = response.fall_m[design], stream.slope * response.dam.distance
    if fall < -_LEVEL_ERROR:
        yield Notice(
            "tailwater_below_inlet",
            f"The dam's tailwater lies {-fall:.2f} m below the water at the inlet, so one of the "
            "two is wrong. The whole rise is taken to reach the dam.",
            "grave",
        )
    elif fall > _STEEPER * usual + _LEVEL_ERROR:
        yield Notice(
            "tailwater_far_above_inlet",
            f"The dam's tailwater lies {fall:.2f} m above the water at the inlet, where the "
            f"reach's own slope would give {usual:.2f} m. The difference is taken to be a "
            "waterfall or rapids, which reduce the dam's loss. If there are none, the loss is "
            "understated.",
            "grave" if fall > usual + _ANOTHER_DATUM else "warning",
        )


def dam_assumptions(currents: Currents, conditions: Conditions) -> list[Assumption]:
    if (response := currents.dam) is None:
        return [Assumption(DAM_PLACE, "none is near enough to lose any head", "assumption")]
    dam, inlets = response.dam, len(currents.problems[0].inlets)
    place = f"{dam.distance:,.0f} m above" if dam.distance else "at"
    place += " the inlet" if inlets == 1 else " every inlet"
    flow = f"up to {dam.capacity:g} m³/s" if dam.capacity else "all of it"
    reaching = _usual(np.exp(-response.decays), currents, conditions)
    river = "the reach's depth, and the fall from the tailwater"
    river = river if response.levelled else "the reach's slope and depth, and no fall"
    errors = f"{100 * DAM_MODEL.loss_error:g} %"
    if dam.distance:
        errors += f", and {response.decay_error:g} in the log of the decay length"
    rows = [
        Assumption(DAM_PLACE, place, source_of(dam, "distance")),
        Assumption("Dam's efficiency", f"{100 * dam.efficiency:g} %", source_of(dam, "efficiency")),
        Assumption("Flow through the dam's turbines", flow, source_of(dam, "capacity")),
        Assumption("Uncertainty of the dam's loss", errors + _ONE_DEVIATION, "assumption"),
    ]
    if dam.distance:
        value = (
            f"{rounded(100 * reaching, 2)} %, if the river between the dam and the inlet has "
            f"{river}"
        )
        rows.insert(1, Assumption(DAM_REACHED, value, "assumption"))
    return rows
