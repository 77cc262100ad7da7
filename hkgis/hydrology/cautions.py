"""What an engineer should be told about a record before trusting its energy."""

import numpy as np

from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.hydrology.record import Record
from hkgis.hydrology.seasons import MONTH_NAMES
from hkgis.hydrology.unit_steps import unit_step
from hkgis.notices import Notice
from hkgis.tables import DIMENSIONS

_ENOUGH_YEARS = 10  # what the workflow of IEC TS 62600-301 asks for
_NOTABLE_GAP = 0.1  # A share of a month's time
_NOTABLE_SILENCE = 0.2  # A share of the record's time
_SPIKE = 8  # times the second largest value; a slipped decimal mark gives ten or more
_OTHER_RIVER = 10  # times the design flow; a record in cfs has 35 times its true median


def cautions(record: Record) -> tuple[str, ...]:
    checks = (_length, _step, _silences, _gaps, _empty_months, _still, _spike, unit_step)
    return tuple(filter(None, (check(record) for check in checks)))


def check_size(record: Record, design_m3s: float) -> None:
    """Refuses a record that was only assumed to be in m³/s, and is far too large for the river."""
    notices = map(Notice.of, record.warnings)
    assumed = any(n.code == "units_assumed" and n.values["role"] == "discharge" for n in notices)
    ratio = float(record.exceeded(50)) / design_m3s
    if assumed and ratio > _OTHER_RIVER:
        factors = DIMENSIONS["discharge"]
        likely = min(("cfs", "Ml/d", "l/s"), key=lambda unit: abs(np.log(ratio * factors[unit])))
        raise InputError.coded(
            "record_too_large",
            f"{record.name} gives no unit. In m³/s its median, {ratio * design_m3s:,.0f}, would be "
            f"{ratio:,.0f} times the design flow; in {likely} it would be "
            f"{rounded(ratio * design_m3s * factors[likely])} m³/s.",
            likely=likely,
        )


def _length(record: Record) -> str | None:
    if record.times is None or record.years >= _ENOUGH_YEARS - 0.05:
        return None
    if record.seasons() is None:
        return Notice(
            "record_under_a_year",
            f"The record is short: {record.days:,} days, less than a year. It is taken to "
            "represent all seasons, so the yearly energy may be very wrong. Ten years are advised.",
            "grave",
        )
    return Notice(
        "record_short",
        f"The record is short: {record.years:.1f} years of values, where ten are advised. The "
        "long-term energy may differ greatly from that of these years.",
    )


def _step(record: Record) -> str | None:
    if record.month is None or np.median(record.hours) <= 48:
        return None
    return Notice(
        "record_coarse",
        f"The record has one value for about {np.median(record.hours) / 24:.0f} days. That hides "
        "floods and low flows, so firm power is overstated and energy is approximate.",
    )


def _silences(record: Record) -> str | None:
    """A dam's log may list only the hours in which it releases."""
    hours = record.hours
    silent = hours[(hours > 4 * np.median(hours)) & (hours < 24)]
    if record.times is None or silent.sum() < _NOTABLE_SILENCE * hours.sum():
        return None
    return Notice(
        "record_silences",
        f"For {100 * silent.sum() / hours.sum():.0f} % of its time the record has no value for "
        f"about {rounded(np.median(silent), 2)} hours at a time, and the last value is taken to "
        "continue. If it lists only the hours of release, add a row of zero after each, or the "
        "energy is overstated.",
    )


def _gaps(record: Record) -> str | None:
    missing, span = record.missing_hours()
    share = missing / np.where(span > 0, span, 1)
    if share.max() < _NOTABLE_GAP and missing.sum() < 0.01 * span.sum():
        return None
    worst = [month for month in np.argsort(-share, kind="stable")[:4] if share[month] > 0]
    months = ", ".join(f"{MONTH_NAMES[month]} {100 * share[month]:.0f} %" for month in worst)
    weighted = " Each month is weighted to its share of the year." if record.seasons() else ""
    return Notice(
        "record_gaps",
        f"The record has gaps for {missing.sum() / 24:,.0f} days, "
        f"{100 * missing.sum() / span.sum():.1f} % of its span; by month, most in {months}."
        f"{weighted}",
    )


def _empty_months(record: Record) -> str | None:
    seasons = record.seasons()
    if seasons is None or not seasons.empty.any():
        return None
    names = ", ".join(MONTH_NAMES[month] for month in np.flatnonzero(seasons.empty))
    return Notice(
        "record_empty_months",
        f"The record has no value at all for {names}. The flows of "
        f"{MONTH_NAMES[seasons.stand_in]}, its driest month, are used in their place. If the "
        "river is frozen or dry then, the energy is still overstated.",
    )


def _still(record: Record) -> str | None:
    zero, reversed_ = (
        100 * record.weight[which].sum()
        for which in (record.discharge_m3s == 0, record.discharge_m3s < 0)
    )
    parts = [
        f"{state} for {rounded(share, 3)} % of the year"
        for state, share in (("zero", zero), ("reversed", reversed_))
        if share
    ]
    if not parts:
        return None
    tidal = reversed_ and record.times is not None and np.median(record.hours) >= 24
    hint = " Daily means hide the tide, and with it the power of ebb and flood." if tidal else ""
    return Notice(
        "record_zero_flow", f"The flow is {' and '.join(parts)}, which yields no energy.{hint}"
    )


def _spike(record: Record) -> str | None:
    if record.times is None or len(record.times) < 30:
        return None
    # A code for a gap repeats often. So does a dam's full release, but a dam has few distinct
    # values.
    distinct = np.unique(record.discharge_m3s)
    second, peak = (distinct if len(distinct) >= 30 else np.sort(record.discharge_m3s))[-2:]
    if not 0 < _SPIKE * second < peak:
        return None
    day = record.times[record.discharge_m3s.argmax()].astype("datetime64[D]")
    return Notice(
        "record_spike",
        f"The record's largest value, {peak:,.0f} m³/s on {day}, is {peak / second:,.0f} times "
        "the next. Check that it is not a misplaced decimal mark, or a code for a gap.",
    )
