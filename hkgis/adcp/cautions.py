"""Warnings about a set of transects."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from hkgis.adcp.boat import Disagreement
from hkgis.adcp.declination import Declination
from hkgis.adcp.recording import Recording
from hkgis.adcp.run import Run
from hkgis.adcp.transect import Transect
from hkgis.notices import Notice, Severity

_CLEARLY_OFF = 5.0  # Degrees
_REFERENCES_APART = 0.05  # A share of the discharge.


def few_of(names: Iterable[str]) -> str:
    names = list(names)
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if names[3:] else "")


def of_left_out(
    recordings: Sequence[Recording], idle: Sequence[str], errors: Sequence[str]
) -> Iterator[Notice]:
    for error in errors:
        yield Notice("adcp_file_unread", f"{error} It is left out.")
    reasons = {
        "moving-bed tests": [one.name for one in recordings if one.role == "bed_test"],
        "unchecked in the .mmt": [one.name for one in recordings if one.role == "unchecked"],
        "runs that do not cross the river": idle,
    }
    for reason, names in reasons.items():
        if names:
            yield Notice("adcp_not_transects", f"Left out as {reason}: {few_of(names)}.", "note")


def of_transects(made: Mapping[Run, Transect]) -> Iterator[Notice]:
    for run, one in made.items():
        if run.recording.role == "unchecked":
            message = (
                f"{one.name} is unchecked in the .mmt, and is used because there is no other "
                "transect."
            )
            yield Notice("adcp_unchecked_used", message)
    if names := [one.name for one in made.values() if not one.is_crossing]:
        message = f"These runs do not cross the river, and measure no discharge: {few_of(names)}."
        yield Notice("adcp_no_crossing", message)
    if bare := [one for run, one in made.items() if not run.knows_draft]:
        depth = np.mean([np.nanmean(one.depth) for one in bare])
        message = (
            f"No draft is given for {few_of(one.name for one in bare)}, so about "
            f"{np.mean([one.draft_m for one in bare]):.2f} m is assumed. Each 0.1 m more would add "
            f"{0.1 / depth:.1%} to the discharge."
        )
        yield Notice("adcp_no_draft", message)
    if names := [one.name for run, one in made.items() if one.is_crossing and not _has_edges(run)]:
        message = (
            f"No distances to the banks are given for {few_of(names)}, so the discharge and width "
            "are those of the track alone."
        )
        yield Notice("adcp_no_edges", message, "note")
    yield from _of_moving_bed(list(made.values()))


def _has_edges(run: Run) -> bool:
    return any(edge.distance or edge.discharge for edge in run.recording.edges or ())


def _of_moving_bed(transects: list[Transect]) -> Iterator[Notice]:
    remedies = {
        "gps": "GPS gives the boat's velocity",
        "bottom": "bottom track is corrected for it",
    }
    for reference, remedy in remedies.items():
        if moving := [one for one in transects if one.bed_share and one.reference == reference]:
            share = float(np.mean([one.bed_share for one in moving]))
            message = (
                f"The bed moves at about {share:.0%} of the water's speed under "
                f"{few_of(one.name for one in moving)}, so {remedy}."
            )
            severity: Severity = "note" if reference == "gps" else "warning"
            yield Notice("adcp_moving_bed", message, severity, share=share)


def of_compass(
    made: Mapping[Run, Transect],
    used: Mapping[Run, Declination | None],
    found: Declination | None,
    given: float | None,
) -> Iterator[Notice]:
    """For the runs of one outing."""
    with_gps = {run: one for run, one in made.items() if run.share_with(run.gps_velocity)}
    if found and (names := [one.name for run, one in with_gps.items() if used[run] is found]):
        message = (
            f"The declination is taken as {found.degrees:.1f}° east, from {found.source}, for "
            f"{few_of(names)}."
        )
        yield Notice("adcp_declination_found", message, "note", degrees=found.degrees)
    for run, one in with_gps.items():
        angle = used[run]
        if found and angle and _disagree(angle, found):
            message = (
                f"A declination of {angle.degrees:.1f}° east is used on {one.date}, but that "
                f"from {found.source} is {found.degrees:.1f}°. West is negative."
            )
            severity: Severity = "grave" if one.reference == "gps" else "warning"
            yield Notice("adcp_declination_in_doubt", message, severity)
    unknown = [one for run, one in with_gps.items() if used[run] is None]
    if names := [one.name for one in unknown if one.reference == "gps"]:
        message = (
            f"GPS gives the boat's velocity in {few_of(names)}, but the declination is unknown "
            "and is taken as 0. An error of ten degrees can change speeds and discharge by 10 % "
            "or more."
        )
        yield Notice("adcp_declination_needed", message, "grave")
    if names := [one.name for one in unknown if one.reference == "bottom"]:
        message = (
            f"The declination is unknown, so GPS cannot show whether the bed moves under "
            f"{few_of(names)}. If it does, speeds and discharge are too low."
        )
        yield Notice("adcp_declination_needed", message)
    names = [one.name for run, one in made.items() if run.recording.is_corrected]
    if names and given is not None:
        message = (
            f"The given declination is not added to {few_of(names)}, whose headings are already "
            "corrected."
        )
        yield Notice("adcp_declination_unused", message, "note")


def _disagree(used: Declination, found: Declination) -> bool:
    apart = abs((used.degrees - found.degrees + 180) % 360 - 180)
    return apart > max(_CLEARLY_OFF, 3 * found.error)


def of_references(
    made: Mapping[Run, Transect], compared: Mapping[Run, Disagreement]
) -> Iterator[Notice]:
    """Warns where bottom track and GPS differ in discharge by more than a moving bed explains."""
    for run, one in made.items():
        if (found := compared.get(run)) is None or not one.is_crossing:
            continue
        apart = found.across + (0 if one.bed_share else found.along)
        if abs(apart) > _REFERENCES_APART:
            used = "GPS" if one.reference == "gps" else "Bottom track"
            message = (
                f"Bottom track and GPS disagree in {one.name}: the discharge by GPS is "
                f"{abs(apart):.0%} {'higher' if apart > 0 else 'lower'}, which is more than "
                "any moving bed that was found can explain. The compass or GPS is the likely "
                f"cause. {used} is used."
            )
            # Bottom track needs no compass, and is wrong only if the bed moves after all.
            is_safe = one.reference == "bottom" and found.along < _REFERENCES_APART
            severity: Severity = "note" if is_safe else "warning"
            yield Notice("adcp_references_disagree", message, severity, share=apart)
