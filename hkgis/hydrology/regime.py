"""The flows to solve for a record, and the year as a blend of them."""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from hkgis.arrays import Floats, Ints
from hkgis.errors import InputError
from hkgis.hydrology.cautions import check_size
from hkgis.hydrology.conditions import Conditions, group_alike
from hkgis.hydrology.ladder import choose_discharges
from hkgis.hydrology.levels import Levels
from hkgis.hydrology.pairs import NOMINAL_DEPTH, blend_matrix, level_columns, usual_levels
from hkgis.hydrology.record import Record
from hkgis.hydrology.seasons import MONTH_DAYS, weight_by_day
from hkgis.notices import Notice

_NO_RECORD = Notice(
    "no_record",
    "There is no discharge record, so the river is taken to have the design flow all year.",
    "grave",
)


@dataclass(frozen=True, eq=False)
class Regime:
    """The flows to solve, and the record that they represent.

    There are F flows. `discharge_m3s` (F,) ascends, and `design` is the index of the design flow.
    With dated outlet levels, `level_m` (F,) is the level of each flow, a discharge may come several
    times with ascending levels, and `record_level_m` is the level of each of the record's samples.
    `repeats` counts each sample that many times in a resampled regime.
    """

    discharge_m3s: Floats
    level_m: Floats | None
    design: int
    record: Record
    record_level_m: Floats | None = None
    repeats: Floats | None = None
    warnings: tuple[str, ...] = ()

    @cached_property
    def history(self) -> Conditions:
        """Every sample of the record. It takes 8 (F + 12) bytes for each."""
        record, count = self.record, len(self.record.hours)
        weight, monthly = self._weight(), self._monthly(np.arange(count), count)
        hours = None if record.times is None else record.hours
        blend, daily = self._blend().toarray(), self._daily(weight, monthly)
        return Conditions(record.discharge_m3s, weight, monthly, blend, record.times, hours, daily)

    def condensed(self, count: int = 40) -> Conditions:
        """The year in at most `count` states (two at the least), by ascending discharge.

        A record of no more distinct states than that is kept exactly. Otherwise similar states are
        merged into their mean, so mean discharge, speed and depth stay exact. With dated levels the
        states spread over a plane, and four times as many give a similar accuracy.
        """
        weight = self._weight()
        group = self._groups(weight, max(count, 2))
        groups = group.max() + 1
        merge = sparse.csr_array((weight, (group, np.arange(len(group)))), (groups, len(group)))
        totals = merge.sum(axis=1)
        discharge = merge @ np.maximum(self.record.discharge_m3s, 0) / totals
        blend = (merge @ self._blend()).toarray() / totals[:, None]
        order = np.argsort(discharge, kind="stable")
        monthly = self._monthly(np.argsort(order)[group], groups)
        daily = self._daily(np.ones(len(weight)), monthly)
        daily = None if daily is None else sparse.csr_array(daily @ merge[order].T)
        return Conditions(discharge[order], totals[order], monthly, blend[order], None, None, daily)

    def resample_years(self, rng: np.random.Generator) -> "Regime":
        """The same flows, weighted as if the record's years were drawn again with replacement.

        Only the weights change. A record of one year or without dates comes back as it is.
        """
        year = self.record.year_index()
        years = int(year.max()) + 1
        if years == 1:
            return self
        return replace(self, repeats=drawn_years(years, 1, rng)[0, year].astype(float))

    def __getstate__(self) -> dict[str, Any]:
        """Leaves the history, which is large, to be derived again in a worker."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def _blend(self) -> sparse.csr_array:
        samples = self.record.discharge_m3s
        return blend_matrix(self.discharge_m3s, self.level_m, samples, self.record_level_m)

    def _weight(self) -> Floats:
        if seasons := self.record.seasons(self.repeats):
            return seasons.weight
        hours = self.record.hours * (1 if self.repeats is None else self.repeats)
        return hours / hours.sum()

    def _monthly(self, group: Ints, groups: int) -> Floats | None:
        if seasons := self.record.seasons(self.repeats):
            return seasons.table(group, groups)
        if len(group) == 1:  # one flow for the whole year
            return (MONTH_DAYS / MONTH_DAYS.sum())[:, None]
        return None

    def _daily(self, weight: Floats, monthly: Floats | None) -> sparse.csr_array | None:
        if self.record.times is None or monthly is None:
            return None
        return weight_by_day(self.record.times, self.record.hours, weight)

    def _groups(self, weight: Floats, count: int) -> Ints:
        """A group for each sample; still water has one to itself. Weightless samples join any."""
        discharge = self.record.discharge_m3s
        still, flowing = (discharge <= 0) & (weight > 0), (discharge > 0) & (weight > 0)
        group = np.zeros(len(discharge), int)
        if not flowing.any():
            return group
        level = 0 if self.record_level_m is None else self.record_level_m[flowing]
        states, state = np.unique(discharge[flowing] + 1j * level, return_inverse=True)
        shares = np.bincount(state, weight[flowing]).astype(float)
        # Both axes are proportional to the square root of the speed, which keeps floods from taking
        # most groups.
        relative = states.real / np.average(states.real, weights=shares)
        depth = states.imag - states.imag.min() + NOMINAL_DEPTH
        points = np.column_stack([np.sqrt(relative), 0.5 * np.log(depth)])
        first = int(still.any())
        group[flowing] = first + group_alike(points, shares, count - first)[state]
        return group


def drawn_years(years: int, count: int, rng: np.random.Generator) -> Ints:
    """How often (count, years) each comes up in Efron's bootstrap. Whole years keep the seasons."""
    return rng.multinomial(years, np.full(years, 1 / years), count)


def plan_regime(
    record: Record | None,
    design_m3s: float,
    *,
    count: int = 15,
    levels: Levels | None = None,
    design_level: float | None = None,
) -> Regime:
    """Choose the flows to solve: `count` or more that span the record, including the design flow.

    Fifteen is what the workflow of IEC TS 62600-301 asks for. Flows below 3 % of the mean get no
    solve of their own, and a record of a single discharge needs only that one. With `levels`, the
    flows are pairs of discharge and outlet level around the observed pairs. `design_level` (m) is
    the outlet's level at the design flow, by default the usual level at that discharge.
    """
    if record is None:
        steady = Record(np.array([float(design_m3s)]), np.array([MONTH_DAYS.sum() * 24]))
        if levels and design_level is None:
            design_level = float(np.median(levels.level_m))
        level = None if levels is None else np.array([design_level])
        return Regime(steady.discharge_m3s, level, 0, steady, level, warnings=(_NO_RECORD,))
    if not (design_m3s > 0 and math.isfinite(design_m3s)):
        raise InputError(f"The design flow must be a positive discharge, not {design_m3s}.")
    if not (record.discharge_m3s > 0).any():
        raise InputError(
            f"{record.name or 'The record'} has no flow downstream: every value is zero or "
            "negative. Is its sign the other way round?"
        )
    flows = choose_discharges(record.discharge_m3s, record.weight, design_m3s, max(count, 3))
    warnings = (*record.warnings, *_design_cautions(record, design_m3s))
    regime = Regime(flows, None, int(np.searchsorted(flows, design_m3s)), record, warnings=warnings)
    return regime if levels is None else _paired(regime, levels, design_level, max(count, 3))


def _design_cautions(record: Record, design: float) -> tuple[str, ...]:
    check_size(record, design)
    low, high = record.discharge_m3s.min(), record.discharge_m3s.max()
    if low * 0.95 <= design <= high * 1.05:
        return ()
    message = (
        f"The design flow, {design:,.1f} m³/s, lies outside the record ({low:,.1f} to "
        f"{high:,.1f} m³/s). Check the record's units and factor."
    )
    return (Notice("design_flow_outside_record", message, "grave"),)


def _paired(regime: Regime, levels: Levels, design_level: float | None, count: int) -> Regime:
    record, flows = regime.record, regime.discharge_m3s
    discharge, design = record.discharge_m3s, flows[regime.design]
    level, notes = _levels_of_samples(record, levels, flows)
    flowing = discharge > 0
    columns = level_columns(flows, discharge[flowing], level[flowing], count)
    if sum(map(len, columns)) > 4 * count:
        # Where the level is independent of the discharge, speed is nearly linear in it, so fewer
        # flows are enough.
        flows = choose_discharges(discharge, record.weight, design, math.ceil(0.6 * count))
        columns = level_columns(flows, discharge[flowing], level[flowing], count)
    at = int(np.searchsorted(flows, design))
    if design_level is None:
        design_level = float(usual_levels(flows, discharge[flowing], level[flowing])[at])
    elif not level.min() - 1 <= design_level <= level.max() + 1:
        message = (
            f"The outlet's level, {design_level:.2f} m, lies outside its dated levels "
            f"({level.min():.2f} to {level.max():.2f} m). Are they on the same datum?"
        )
        notes += (Notice("level_outside_dated_levels", message, "grave"),)
    apart = np.abs(columns[at] - design_level) > 1e-3
    columns[at] = np.sort(np.r_[columns[at][apart], design_level])
    index = sum(map(len, columns[:at])) + int(np.searchsorted(columns[at], design_level))
    discharges = np.repeat(flows, [len(column) for column in columns])
    warnings = (*regime.warnings, *levels.warnings, *notes)
    return Regime(discharges, np.concatenate(columns), index, record, level, warnings=warnings)


def _levels_of_samples(
    record: Record, levels: Levels, flows: Floats
) -> tuple[Floats, tuple[str, ...]]:
    """The outlet level of each sample; where none was observed, the usual one at its discharge."""
    if record.times is None:
        raise InputError.coded(
            "record_undated",
            f"Dated outlet levels need a dated record; {record.name or 'this one'} has no dates.",
        )
    level, discharge = levels.mean_over(record.times, record.hours), record.discharge_m3s
    known = np.isfinite(level)
    if not (known & (discharge > 0)).any():
        first, last = levels.times[[0, -1]].astype("datetime64[D]")
        raise InputError(
            f"The outlet's levels ({first} to {last}) share no date with the record "
            f"({record.first} to {record.last})."
        )
    if known.all():
        return level, ()
    usual = usual_levels(flows, discharge[known], level[known])
    note = Notice(
        "dated_levels_incomplete",
        f"The outlet's levels miss {100 * np.average(~known, weights=record.hours):.1f} % of the "
        "record. For that time, the level is taken as the usual one at each discharge.",
    )
    return np.where(known, level, np.interp(discharge, flows, usual)), (note,)
