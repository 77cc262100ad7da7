"""Signs that a transect is not one whole crossing, or that its draft is wrong.

The limits on interpolated discharge are those at which the USGS's QRev warns.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from hkgis.adcp.cautions import few_of
from hkgis.adcp.recording import RECTANGULAR, Edge
from hkgis.adcp.run import Run
from hkgis.adcp.series import bridged, weighted_mean
from hkgis.adcp.transect import Transect
from hkgis.digits import rounded
from hkgis.notices import Notice, Severity

# Shares of the discharge: in all gaps together, and in one gap.
_MUCH_BRIDGED, _LONG_GAP = 0.25, 0.05
_STRIPS = 25
_FULL_CURRENT, _SLACK = 1.1, 0.7  # Discharge per unit width, divided by its mean.
_LEAST_MEASURED = 0.5  # A share of the discharge between the edges.
_DEEP_DRAFT, _TELLING_DRAFT = 0.25, 0.1  # A share of the mean depth.
_SHALLOW_MOUNT = 0.1  # m. No draft this small can be much too large.
_DRAFTS_APART = 0.02  # A share of the mean depth, and so about as much of the discharge.


def is_doubtful(run: Run, one: Transect) -> bool:
    """Whether the transect's discharge may be very wrong."""
    is_broken = any(_breaks(run, one)) or one.bridged_share > _MUCH_BRIDGED
    return is_broken or _hangs_too_deep(one)


def of_wholeness(made: Mapping[Run, Transect]) -> Iterator[Notice]:
    for run, one in made.items():
        yield from _breaks(run, one)
        if count := run.recording.repeated:
            message = (
                f"{one.name} holds {count:,} of its ensembles more than once, as when a file is "
                "joined to itself. Each is used once."
            )
            yield Notice("adcp_repeated", message)
        if one.damaged:
            message = (
                f"{one.name} is cut off or damaged: {len(one.times):,} ensembles were read and "
                f"{one.damaged:,} lost. If the end of the crossing is missing, the discharge is "
                "too low."
            )
            yield Notice("adcp_damaged", message, read=len(one.times), lost=one.damaged)
        if one.gap_share > _LONG_GAP:
            message = (
                f"A part of the crossing is missing in {one.name}: {one.gap_share:.0%} of the "
                "discharge is interpolated across one gap with no velocities."
            )
            severity: Severity = "grave" if one.gap_share > _MUCH_BRIDGED else "warning"
            yield Notice("adcp_gap", message, severity, share=one.gap_share)
        elif one.bridged_share > _MUCH_BRIDGED:
            message = (
                f"{one.name}: {one.bridged_share:.0%} of the discharge is interpolated across "
                "ensembles without a velocity."
            )
            yield Notice("adcp_much_bridged", message)


def of_drafts(outing: Mapping[Run, Transect]) -> Iterator[Notice]:
    known = [one for run, one in outing.items() if run.knows_draft and one.is_crossing]
    if deep := [one for one in known if _hangs_too_deep(one)]:
        worst = min(deep, key=_measured_share)
        message = (
            f"The draft of {few_of(one.name for one in deep)} is {worst.draft_m:.2f} m, in water "
            f"{_mean_depth(worst):.2f} m deep on average. So {1 - _measured_share(worst):.0%} of "
            "the discharge is extrapolated, not measured. If the draft is too large, so are the "
            "depths and the discharge."
        )
        yield Notice("adcp_deep_draft", message, draft=worst.draft_m)
    drafts = [one.draft_m for one in known]
    if known and np.ptp(drafts) > _DRAFTS_APART * np.median([_mean_depth(one) for one in known]):
        groups = (
            f"{draft:.2f} m in {few_of(one.name for one in known if one.draft_m == draft)}"
            for draft in sorted(set(drafts))
        )
        message = (
            f"The draft differs between the transects of {known[0].date}: {'; '.join(groups)}. "
            "Unless the instrument was moved, one draft is wrong, and so are the depths and "
            "discharge that were measured with it."
        )
        yield Notice("adcp_drafts_differ", message)


def _breaks(run: Run, one: Transect) -> Iterator[Notice]:
    recording = run.recording
    if recording.missing:
        message = (
            f"A part of the crossing is missing in {one.name}: {recording.missing}. Its discharge "
            f"of {rounded(abs(one.discharge_m3s))} m³/s may be far too low."
        )
        yield Notice("adcp_part_missing", message, "grave")
    elif end := _end_in_full_current(run, one):
        message = (
            f"{one.name} {end} in deep, fast water, unlike its other end. Unless that bank is a "
            "wall, a part of the crossing is missing and the discharge is too low."
        )
        yield Notice("adcp_ends_midstream", message)
    if len(recording.seams):
        before, after = recording.times[recording.seams[0] :][:2].astype("datetime64[s]")
        message = (
            f"The clock of {one.name} jumps from {before} to {after}, as when two recordings are "
            "joined in one file. Its width and discharge may not be those of one crossing."
        )
        yield Notice("adcp_joined", message, "grave")


def _end_in_full_current(run: Run, one: Transect) -> str | None:
    """Finds a track that ends in fast water, and so may stop short of the bank.

    The flow slows toward a sloping bank. Between two walls it slows at neither end.
    """
    if not one.is_crossing:
        return None
    flow = bridged(np.hypot(*one.velocity.T), run.recording.seconds) * run.verticals.depth
    along = one.offset * np.sign(one.offset[-1] - one.offset[0])
    counts, bounds = np.histogram(along, _STRIPS)
    strips = np.histogram(along, bounds, weights=flow)[0][counts > 0] / counts[counts > 0]
    first, last = strips[[0, -1]] / strips.mean()
    edges = run.recording.edges or (Edge(), Edge())
    ends = zip(("starts", "ends"), edges, (first, last), (last, first), strict=True)
    for word, edge, own, other in ends:
        is_allowed_for = edge.coefficient >= RECTANGULAR or edge.discharge is not None
        if own > _FULL_CURRENT and other < _SLACK and not is_allowed_for:
            return word
    return None


def _hangs_too_deep(one: Transect) -> bool:
    if not one.is_crossing or one.draft_m <= _SHALLOW_MOUNT:
        return False
    limit = _TELLING_DRAFT if _measured_share(one) < _LEAST_MEASURED else _DEEP_DRAFT
    return one.draft_m > limit * _mean_depth(one)


def _measured_share(one: Transect) -> float:
    return one.parts.middle / (one.parts.top + one.parts.middle + one.parts.bottom)


def _mean_depth(one: Transect) -> float:
    """The mean depth by distance along the track, so that waiting at a bank does not count."""
    steps = np.abs(np.gradient(one.offset))
    return float(weighted_mean(one.depth, steps))
