"""Teledyne RDI's PD0: the Rio Grande, StreamPro, RiverRay, RiverPro and Workhorse."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hkgis.adcp.files import axes
from hkgis.adcp.files.ensembles import Ensemble, read_ensembles, starts_cut
from hkgis.adcp.files.mmt import Entry
from hkgis.adcp.recording import Recording, Vectors, turned, vectors_of
from hkgis.adcp.series import bridged, wild
from hkgis.arrays import Floats
from hkgis.errors import InputError

_FEW_LOST = 0.03  # A share of a run's ensembles. At its ends the boat hardly moves.


def read_pd0(path: Path, data: bytes, entry: Entry) -> Recording:
    """`entry` is what the .mmt says of the file."""
    ensembles, damaged = read_ensembles(data)
    if not ensembles:
        raise InputError(f"{path} has no whole PD0 ensemble: it is cut off or damaged.")
    missing = _missing(data, entry, [one.number for one in ensembles])
    if entry.ensembles:
        first, last = entry.ensembles
        ensembles = [one for one in ensembles if first <= one.number <= last] or ensembles

    def column(name: str) -> np.ndarray:
        return np.array([getattr(one, name) for one in ensembles])

    cells = stacked([one.water for one in ensembles])
    velocity = _level(np.concatenate([column("bottom")[:, None], cells], axis=1), ensembles)
    heading, declination, is_true = _heading(ensembles, entry)
    horizontal = turned(vectors_of(velocity), heading[:, None])
    is_wild = wild(velocity[:, 0, 3])
    lonlat, gps_velocity = _gps(ensembles)
    heard = [angle for one in ensembles for angle in one.navigation.declinations]
    return Recording(
        file=path,
        name=path.name,
        format="PD0",
        times=column("time").astype("datetime64[ms]"),
        water=horizontal[:, 1:],
        water_error=velocity[:, 1:, 3],
        cell_range=stacked([one.cell_range for one in ensembles]),
        cell_size=stacked([one.cell_size for one in ensembles]),
        beam_range=column("beam_range"),
        vertical_range=column("vertical_range"),
        # The file gives the bed's velocity relative to the boat.
        bottom_track=np.where(is_wild, np.nan, -horizontal[:, 0]),
        lonlat=lonlat,
        gps_velocity=gps_velocity,
        clear_share=float(np.cos(np.radians(np.median(column("beam_angle"))))),
        clear_margin=column("pulse"),
        draft=entry.draft or float(np.median(column("draft"))) or None,
        declination=declination,
        receiver_declination=float(np.median(heard)) if heard else None,
        is_corrected=is_true,
        edges=entry.edges,
        role=entry.role,
        damaged=damaged,
        numbers=column("number"),
        missing=missing,
    )


def _missing(data: bytes, entry: Entry, numbers: list[int]) -> str | None:
    """If a file was cut between two ensembles, only the .mmt shows that a part is missing."""
    least, most = min(numbers), max(numbers)
    first, last = entry.summed or (0, 0)
    if first < last and first <= most and least <= last:
        if max(least - first, 0) + max(last - most, 0) <= _FEW_LOST * (last - first):
            return None
        listed = f"the .mmt lists ensembles {first:.0f} to {last:.0f}"
        return f"{listed}, but the file has {least} to {most}"
    if starts_cut(data) and not (entry.ensembles and entry.ensembles[0] >= least):
        return "the file starts inside an ensemble, so its start was cut off"
    return None


def stacked(rows: Sequence[Floats]) -> Floats:
    """One array of ensembles with different numbers of cells, filled out with NaN."""
    table = np.full((len(rows), max(1, *map(len, rows)), *rows[0].shape[1:]), np.nan)
    for index, row in enumerate(rows):
        table[index, : len(row)] = row
    return table


def _level(velocity: Floats, ensembles: list[Ensemble]) -> Floats:
    """Horizontal axes, which have still to be turned by the heading."""
    for index, one in enumerate(ensembles):
        if one.axes == axes.BEAM:
            velocity[index] = axes.from_beams(velocity[index], one.matrix)
    is_tilted = np.array(
        [
            one.axes < axes.SHIP or (one.axes == axes.SHIP and not one.is_levelled)
            for one in ensembles
        ]
    )
    pitch, roll = np.array([(one.pitch, one.roll) for one in ensembles]).T
    return np.where(is_tilted[:, None, None], axes.levelled(velocity, pitch, roll), velocity)


def _heading(ensembles: list[Ensemble], entry: Entry) -> tuple[Floats, float | None, bool]:
    """What turns each ensemble to north, the declination, and whether that north is true."""
    own, bias, alignment, frame = np.array(
        [(one.heading, one.bias, one.alignment, one.axes) for one in ensembles]
    ).T
    applied = np.where(frame == axes.EARTH, own, np.where(frame == axes.SHIP, 0, -alignment))
    external = np.array([(one.navigation.headings or [np.nan])[-1] for one in ensembles])
    if entry.heading_offset is not None and np.isfinite(external).any():
        bows = bridged(np.exp(1j * np.radians(external)), np.arange(len(own), dtype=float))
        return np.angle(bows, deg=True) + entry.heading_offset - applied, 0.0, True
    # A declination that was set in the instrument is taken out, so that it is applied only once.
    declination = float(np.median(bias)) + (entry.declination or 0)
    return own - bias - applied, declination or None, False


def _gps(ensembles: list[Ensemble]) -> tuple[Floats, Vectors]:
    lonlat = np.full((len(ensembles), 2), np.nan)
    velocity = np.full(len(ensembles), np.nan, complex)
    known: set[float] = set()
    for index, one in enumerate(ensembles):
        # The last sentence is repeated until the receiver sends another.
        fixes = one.navigation.fixes
        if fresh := [place for clock, place in fixes.items() if clock not in known]:
            lonlat[index] = np.median(fresh, axis=0)
        if one.navigation.velocities and (fresh or not fixes):
            velocity[index] = np.mean(one.navigation.velocities)
        known = set(fixes) or known
    return lonlat, velocity
