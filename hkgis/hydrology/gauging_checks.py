"""Which gaugings represent the river of today, and warnings about the rest."""

from dataclasses import dataclass, replace

import numpy as np

from hkgis.arrays import Bools, Floats
from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.hydrology.gauging_families import Families, two_families
from hkgis.hydrology.gaugings import Gaugings
from hkgis.hydrology.record import Record
from hkgis.notices import Notice
from hkgis.tables import DIMENSIONS


@dataclass(frozen=True)
class Limits:
    """The limits of the checks on gaugings.

    Those of width, area and discharge were chosen on 335 USGS stations (benchmarks/gaugings.py).
    That data set has no stages and no reversed flows, so the limits for those are assumptions.
    """

    moved: float = 1.4  # times the width or the area, at the same discharge
    shifted_m: float = 0.3
    shifted_share: float = 0.1  # A share of the span of the stages
    stray: float = 10.0  # times the nearest other discharge
    reversed_share: float = 0.05
    swing: float = 2.0  # times the least discharge of the same day
    swinging_days: int = 3
    falling: float = -0.5  # a correlation of ranks
    least_span: float = 1.5  # times the least discharge, for a trend to count
    widest_stages_m: float = 50.0  # The Yangtze's gorges had about this.
    speeds_ms: tuple[float, float] = (0.01, 6.0)
    unlike_record: float = 3.0  # times its median
    # in the logarithm: gauged days are not a representative sample of the year
    like_gauge: float = 0.2
    other_river: float = 10.0


LIMITS = Limits()


def checked(found: Gaugings) -> Gaugings:
    """`found` is in the order of time, and may still hold discharges of zero or less."""
    found = _without_strays(_downstream(found))
    _check_sizes(found)
    found = _on_one_datum(_at_one_section(found))
    tide = _tide(found)
    found = _rising(_told(found, tide), bool(tide))
    found = found.only(np.isfinite(found.stage_m) | np.isfinite(found.area_m2))
    if not len(found):
        raise InputError(f"{found.name}: no gauging has a stage, an area or a mean speed.")
    return found


def beside_factor(found: Gaugings, record: Record, factor: float) -> Gaugings:
    """Warns if their discharges are more like the gauge's own than like the reach's."""
    ratio = float(record.exceeded(50) / np.median(found.discharge_m3s))
    if not ratio or abs(np.log(ratio / factor)) + LIMITS.like_gauge > abs(np.log(ratio)):
        return found
    message = (
        f"The record is multiplied by {factor:g}, but the gaugings are not, since their place is "
        "given. Their discharges look like those of the record's gauge, and not of the reach."
    )
    return replace(found, warnings=(*found.warnings, Notice("gaugings_not_scaled", message)))


def beside_record(found: Gaugings, record: Record) -> Gaugings:
    """Refuses gaugings that cannot be of the record's river, and warns of those that may not be."""
    flowing = record.discharge_m3s[record.discharge_m3s > 0]
    if not len(flowing):
        return found
    gauged, usual = float(np.median(found.discharge_m3s)), float(np.median(flowing))
    ratio = max(gauged / usual, usual / gauged)
    least, most = np.percentile(flowing, [1, 99.9])
    if ratio < LIMITS.unlike_record or least <= gauged <= most:
        return found
    sizes = DIMENSIONS["discharge"]
    misses = {unit: abs(np.log(ratio * sizes[unit])) for unit in ("cfs", "l/s")}
    unit = min(misses, key=misses.__getitem__)
    larger = "the gaugings are" if gauged > usual else "the record is"
    cause = "They may be of another station, or of one arm of the river"
    if misses[unit] < np.log(LIMITS.unlike_record):
        cause = f"Probably {larger} in {unit}; or else they are of two different rivers"
    message = (
        f"The gaugings in {found.name} lie far from the river's flows: their median is "
        f"{rounded(gauged)} m³/s, and the river's {rounded(usual)}. {cause}."
    )
    # One discharge for the whole year says too little of the river's range to refuse anything.
    if len(flowing) == 1 and ratio < LIMITS.other_river:
        return found
    if len(flowing) > 1 and ratio > LIMITS.other_river:
        raise InputError(Notice("gaugings_far_from_record", message))
    return _told(found, Notice("gaugings_far_from_record", message, "grave"))


def scaled_gaugings(found: Gaugings, factor: float) -> Gaugings:
    """For a river that is `factor` times as large and as wide, with the same stages and speeds."""
    return replace(
        found,
        discharge_m3s=factor * found.discharge_m3s,
        area_m2=factor * found.area_m2,
        width_m=factor * found.width_m,
    )


def _told(found: Gaugings, notice: Notice | None) -> Gaugings:
    return replace(found, warnings=(*found.warnings, notice)) if notice else found


def _downstream(found: Gaugings) -> Gaugings:
    flows = found.discharge_m3s
    upstream, still = int(np.sum(flows < 0)), int(np.sum(flows <= 0))
    if upstream == len(found):
        raise InputError(
            f"{found.name}: every discharge is negative. Write the flow downstream as positive."
        )
    # A tide reverses the flow by many different amounts; a code for a gap is always the same.
    if len(np.unique(flows[flows < 0])) >= max(2, LIMITS.reversed_share * len(found)):
        message = (
            f"{found.name} comes from a tidal station: the river ran upstream in {upstream:,} of "
            f"its {len(found):,} gaugings. There the level follows the tide, and does not show "
            "how the river rises with its discharge."
        )
        raise InputError(Notice("gaugings_tidal", message))
    if still == len(found):
        raise InputError(f"{found.name}: no gauging has a discharge over zero.")
    message = f"{found.name}: left out {still:,} gaugings with a discharge of zero or less."
    notice = Notice("gaugings_without_flow", message, "note") if still else None
    return _told(found.only(flows > 0), notice)


def _without_strays(found: Gaugings) -> Gaugings:
    """Drops an isolated discharge, which would control the whole curve.

    It is kept if its stage is the extreme one too.
    """
    flows, stages = found.discharge_m3s, found.stage_m
    distinct, strays = np.unique(flows), np.zeros(len(found), bool)
    if len(distinct) < 10 or not np.isfinite(stages).any():
        return found
    if distinct[1] > LIMITS.stray * distinct[0]:
        strays |= (flows == distinct[0]) & (stages > np.nanmin(stages) + LIMITS.shifted_m)
    if distinct[-1] > LIMITS.stray * distinct[-2]:
        strays |= (flows == distinct[-1]) & (stages < np.nanmax(stages) - LIMITS.shifted_m)
    if not strays.any():
        return found
    message = (
        f"{found.name}: left out the gauging of {' and '.join(map(rounded, flows[strays]))} m³/s, "
        f"which is more than {LIMITS.stray:g} times larger or smaller than any other, at an "
        "ordinary stage. It may be a typing error, or of another station."
    )
    return _told(found.only(~strays), Notice("gauging_stray", message, "note"))


def _check_sizes(found: Gaugings) -> None:
    stages, speeds = (v[np.isfinite(v)] for v in (found.stage_m, found.speed_ms))
    # A change of datum can stretch one half of the stages, but not both.
    halves = np.array_split(np.sort(stages), 2) if len(stages) > 11 else [stages]
    if len(stages) and min(np.ptp(half) for half in halves) > LIMITS.widest_stages_m / len(halves):
        message = (
            f"{found.name}: the stages run from {stages.min():,.0f} to {stages.max():,.0f} m, and "
            "no river rises so far. They are probably in centimetres."
        )
        raise InputError(Notice("gauging_unit", message))
    least, most = LIMITS.speeds_ms
    if len(speeds) and not least < np.median(speeds) < most:
        message = (
            f"{found.name}: discharge divided by area is about "
            f"{rounded(float(np.median(speeds)), 2)} m/s, which is not possible as the mean speed "
            "of a river. The discharge or the area is probably in another unit."
        )
        raise InputError(Notice("gauging_unit", message))


def _at_one_section(found: Gaugings) -> Gaugings:
    """The stages stay, since the gauge does not move with the section."""
    notice, flows, least = None, found.discharge_m3s, float(np.log(LIMITS.moved))
    for name, field in (("width", "width_m"), ("area", "area_m2")):
        while parted := two_families(flows, np.log(getattr(found, field)), found.times, least):
            area, width = (_blank(v, parted.others) for v in (found.area_m2, found.width_m))
            found = replace(found, area_m2=area, width_m=width)
            message = (
                f"{found.name}: the measuring section has moved or changed. At the same discharge "
                f"the {name} {_of_others(parted)} is {np.exp(parted.gap):.2f} times that of the "
                f"rest. Only the areas and speeds of the {np.isfinite(area).sum():,} "
                f"{_kept(parted)} are used."
            )
            notice = Notice("gauging_section_moved", message)
    return _told(found, notice)


def _on_one_datum(found: Gaugings) -> Gaugings:
    notice = None
    while np.isfinite(stages := found.stage_m).any():
        span = np.subtract(*np.nanpercentile(stages, [95, 5]))
        least = max(LIMITS.shifted_m, LIMITS.shifted_share * span)
        if not (parted := two_families(found.discharge_m3s, stages, found.times, least)):
            break
        found = replace(found, stage_m=_blank(stages, parted.others))
        message = (
            f"{found.name}: the gauge's datum has shifted, or the riverbed has. At the same "
            f"discharge the stage {_of_others(parted)} is {abs(parted.gap):.2f} m "
            f"{'above' if parted.gap > 0 else 'below'} that of the rest. Only the stages of the "
            f"{np.isfinite(found.stage_m).sum():,} {_kept(parted)} are used."
        )
        notice = Notice("gauging_datum_shifted", message)
    return _told(found, notice)


def _blank(values: Floats, rows: Bools) -> Floats:
    return np.where(rows, np.nan, values)


def _of_others(parted: Families) -> str:
    if parted.since is None:
        return f"in {parted.others.sum():,} of the gaugings"
    return f"before {parted.since.astype('datetime64[D]')}"


def _kept(parted: Families) -> str:
    return "others" if parted.since is None else "gaugings since then"


def _tide(found: Gaugings) -> Notice | None:
    """Below a dam the flow swings within a day too, but there the level rises with it."""
    if found.times is None:
        return None
    has_stage = np.isfinite(found.stage_m).sum() >= np.isfinite(found.area_m2).sum()
    height = found.stage_m if has_stage else found.area_m2
    days, trends = found.times.astype("datetime64[D]"), []
    for day in np.unique(days[1:][days[1:] == days[:-1]]):
        own = (days == day) & np.isfinite(height)
        flows = found.discharge_m3s[own]
        if own.any() and flows.max() > LIMITS.swing * flows.min():
            trends.append(height[own][flows.argmax()] > height[own][flows.argmin()])
    if len(trends) < LIMITS.swinging_days or np.mean(trends) > 2 / 3:
        return None
    message = (
        f"{found.name} seems to come from a tidal station, or from a dam's pool: on "
        f"{len(trends):,} days the discharge doubled or halved within the day, and the level did "
        "not follow it. These gaugings may not show how the river rises from season to season."
    )
    return Notice("gaugings_tidal", message, "grave")


def _rising(found: Gaugings, is_tidal: bool) -> Gaugings:
    flows = found.discharge_m3s
    for name, values, causes in (
        ("stage", found.stage_m, "it is a distance down to the water, as from a bridge"),
        ("area", found.area_m2, "floods were measured at another section"),
    ):
        if _falls(flows, values):
            cause = "the tide sets the level"
            if not is_tidal:
                cause = f"{causes}, or a column is mistaken, or a tide or a dam sets the level"
            message = (
                f"{found.name}: the {name} falls as the discharge rises, which does not happen in "
                f"a free-flowing river. Probably {cause}."
            )
            raise InputError(Notice("gaugings_fall", message))
    if not _falls(flows, found.speed_ms):
        return found
    message = (
        f"{found.name}: the mean speed falls as the discharge rises. Probably a larger river or a "
        "lake holds the floods back, or they were measured at another section."
    )
    return _told(found, Notice("gauged_speed_falls", message, "grave"))


def _falls(flows: Floats, values: Floats) -> bool:
    flows, values = flows[np.isfinite(values)], values[np.isfinite(values)]
    if not len(flows) or flows.max() < LIMITS.least_span * flows.min():
        return False
    # Equal values share a rank, and rounding keeps a constant one from showing a trend.
    ranks = [np.unique(v.round(6), return_inverse=True)[1] for v in (flows, values)]
    return bool(ranks[1].any() and np.corrcoef(ranks[0], ranks[1])[0, 1] < LIMITS.falling)
