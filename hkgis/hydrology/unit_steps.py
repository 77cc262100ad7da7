"""Where a record changes its unit, as when two downloads are joined into one file.

A gate that closes can divide the flow by as much. But a change of unit leaves the same river on
both sides, while a gate leaves a leak, which has no seasons and no floods.
"""

import numpy as np

from hkgis.arrays import Floats, Times
from hkgis.digits import rounded
from hkgis.hydrology.record import Record
from hkgis.notices import Notice
from hkgis.units import CUBIC_METRES_PER_SECOND_PER

# What a change from m³/s multiplies by, and the most that a river may change at that moment.
_UNITS = {"l/s": (1000.0, 3.0), "cfs": (1 / CUBIC_METRES_PER_SECOND_PER["cfs"], 2.0)}
_AROUND = 20  # values on either side: enough for a flood to have passed
_MOST_STEPS = 6  # more steps than this are due to a dam's gates
_JUMP = 8  # times
_LEAK_SPREAD = 0.4  # a leak follows the square root of the reservoir's head, so it varies less
_ROUNDING = 0.1  # of a small flow that is written with two digits


def unit_step(record: Record) -> str | None:
    flowing = np.flatnonzero(record.discharge_m3s > 0)
    if record.times is None or len(flowing) < 6:
        return None
    logs, times = np.log(record.discharge_m3s[flowing]), record.times[flowing]
    never_stops = np.diff(flowing) == 1
    for unit, (factor, slack) in _UNITS.items():
        step = np.log(factor)
        near = np.abs(np.abs(np.diff(logs)) - step) < np.log(slack)
        found = np.flatnonzero(near & never_stops)[:1000] + 1
        lasting = [at for at in found if _lasts(logs, at, step)]
        if len(lasting) > _MOST_STEPS:
            continue
        for at in lasting:
            if _is_same_river(logs, times, at, step):
                return Notice(
                    "record_unit_step",
                    f"On {times[at].astype('datetime64[D]')} the record steps from "
                    f"{rounded(np.exp(logs[at - 1]))} to {rounded(np.exp(logs[at]))} m³/s and "
                    f"stays there: about {rounded(factor)} times, as between m³/s and {unit}. "
                    "Check that it keeps to one unit.",
                    "grave",
                )
    return None


def _lasts(logs: Floats, at: int, step: float) -> bool:
    """Whether the values on the two sides lie about `step` apart, and none of them near."""
    low, high = (side[:_AROUND] for side in _sides(logs, at))
    apart = np.median(high) - np.median(low)
    is_clear = high.min() - low.max() > step / 3
    return bool(min(len(low), len(high)) > 2 and is_clear and abs(apart - step) < step / 4)


def _is_same_river(logs: Floats, times: Times, at: int, step: float) -> bool:
    low, high = (_spell(side) for side in _sides(logs, at))
    if not np.ptp(low):
        return False
    if _is_steady(low):
        # The step shows a unit only if the flow is as steady on the other side, and the factor is
        # exact.
        high = high[: len(low)]
        miss = abs(np.median(high) - np.median(low) - step)
        is_exact = miss < 2 * _spread(low) / np.sqrt(len(high))
        return bool(is_exact and 0.5 * _spread(low) < _spread(high) < 2 * _spread(low))
    miss = abs(high[0] - low[0] - step)
    if _spread(low) > min(_spread(high) / 3, _LEAK_SPREAD):
        is_across_gap = times[at] - times[at - 1] > 2 * np.median(np.diff(times))
        return bool(is_across_gap or miss < _ROUNDING + 2 * _change(low[:400], high[:400]))
    # A steady period may be a dry season, but then the river hardly changes at the step.
    return bool(miss < 0.02 + 2 * _change(low[:5]))


def _sides(logs: Floats, at: int) -> tuple[Floats, Floats]:
    """The low side and the high side of a step, each running away from it."""
    before, after = logs[at - 1 :: -1], logs[at:]
    return (before, after) if logs[at] > logs[at - 1] else (after, before)


def _spell(side: Floats) -> Floats:
    """Up to the next jump that a gate might have made."""
    jumps = np.flatnonzero(np.abs(np.diff(side[2:])) > np.log(_JUMP))
    return side[: jumps[0] + 3] if len(jumps) else side


def _change(*sides: Floats) -> float:
    """A large change from one value to the next."""
    return float(np.percentile(np.abs(np.concatenate([np.diff(side) for side in sides])), 95))


def _is_steady(logs: Floats) -> bool:
    """Whether its spread over all its time is no more than its scatter from one value to
    the next.
    """
    return _spread(logs) <= max(4 * float(np.median(np.abs(np.diff(logs)))), 0.02)


def _spread(logs: Floats) -> float:
    return float(np.ptp(np.percentile(logs, [10, 90])))
