"""The MATLAB export of SonTek's RiverSurveyor Live, for the M9 and S5."""

from pathlib import Path
from typing import Any

import numpy as np

from hkgis.adcp.recording import (
    RECTANGULAR,
    TRIANGULAR,
    Edge,
    Recording,
    Vectors,
    turned,
    vectors_of,
)
from hkgis.adcp.series import weighted_mean, wild
from hkgis.arrays import Floats
from hkgis.errors import InputError
from hkgis.units import CUBIC_METRES_PER_SECOND_PER, METRES_PER

PARTS = ("Setup", "System", "Summary", "BottomTrack", "WaterTrack", "GPS", "RawGPSData")
_IN_SI = {"ft": METRES_PER["ft"], "ft/s": METRES_PER["ft"], "cm": 0.01, "cm/s": 0.01}
_IN_SI |= CUBIC_METRES_PER_SECOND_PER
_EPOCH = np.datetime64("2000-01-01", "ms")
_START_EDGE, _CROSSING, _END_EDGE = 2, 3, 4  # Values of System.Step.
_EARTH_AXES, _GPS_COMPASS = 2, 2


def read_sontek(path: Path, content: dict[str, Any]) -> Recording:
    setup, system, summary, bottom, water = (content[part] for part in PARTS[:5])
    if setup["coordinateSystem"] != _EARTH_AXES:
        raise InputError(
            f"{path} was exported in beam or XYZ axes. Set the coordinate system to ENU in "
            "RiverSurveyor Live, and export it again."
        )
    step = _si(system, "Step")
    count, draft = len(step), float(_si(setup, "sensorDepth"))
    cells = _si(water, "Velocity").reshape(-1, 4, count).T
    size, top = (_si(system, key)[:, None] for key in ("Cell_Size", "Cell_Start"))
    centres = top + size * (np.arange(cells.shape[2]) + 0.5)
    # Velocities are over the ground, and the boat's is given as that of the ground past the boat.
    past = cells[:, 0] + 1j * cells[:, 1] + vectors_of(_si(summary, "Boat_Vel"))[:, None]
    past[centres < _si(setup, "screeningDistance", 0.0)] = np.nan
    by_gps_compass = setup.get("headingSource") == _GPS_COMPASS
    declination = 0.0 if by_gps_compass else float(setup["magneticDeclination"])
    pulse = _si(summary, "Transmit_Length", size[:, 0])
    seconds = np.clip(np.nan_to_num(_si(system, "Time")), 0, 5e9)
    return Recording(
        file=path,
        name=path.name,
        format="SonTek",
        times=_EPOCH + np.rint(1000 * seconds).astype("timedelta64[ms]"),
        water=turned(past, -declination),
        water_error=cells[:, 3],
        cell_range=centres - draft,
        cell_size=size + np.zeros_like(centres),
        beam_range=_si(bottom, "BT_Beam_Depth") - draft,
        vertical_range=_si(bottom, "VB_Depth") - draft,
        bottom_track=turned(_bottom_track(_si(bottom, "BT_Vel")), -declination),
        lonlat=_lonlat(content.get("GPS", {}), count),
        gps_velocity=_gps_velocity(content.get("RawGPSData", {}), count),
        clear_share=1 - float(setup.get("extrapolation_dDiscardPercent", 10)) / 100,
        clear_margin=(pulse + size[:, 0]) / 2,
        draft=draft or None,
        declination=0.0 if by_gps_compass else declination or None,
        is_corrected=by_gps_compass,
        edges=_edges(setup, step),
        under_way=step == _CROSSING if (step == _CROSSING).any() else None,
    )


def _si(part: dict[str, Any], key: str, default: Floats | float | None = None) -> Floats:
    """Each part names the unit of each of its fields."""
    if key not in part and default is not None:
        return np.asarray(default, float)
    unit = str(part.get("Units", {}).get(key, "")).strip().lower()
    return np.asarray(part[key], float) * _IN_SI.get(unit, 1.0)


def _bottom_track(velocity: Floats) -> Vectors:
    """Where the bed is lost, the export repeats the last velocity or gives zeros."""
    repeated = np.r_[False, (np.diff(velocity, axis=0) == 0).all(axis=1)]
    lost = repeated | (velocity == 0).all(axis=1) | wild(velocity[:, 3])
    return np.where(lost, np.nan, -vectors_of(velocity))


def _lonlat(gps: dict[str, Any], count: int) -> Floats:
    if np.size(gps.get("Longitude", ())) != count:
        return np.full((count, 2), np.nan)
    lonlat = np.column_stack([_si(gps, "Longitude"), _si(gps, "Latitude")])
    return np.where(_si(gps, "GPS_Quality")[:, None] > 0, lonlat, np.nan)


def _gps_velocity(raw: dict[str, Any], count: int) -> Vectors:
    """The mean of each ensemble's VTG sentences, whose unused places hold zeros."""
    if not np.size(raw.get("VtgSogMPS", ())):
        return np.full(count, np.nan, complex)
    speed, course = (_si(raw, key).reshape(count, -1) for key in ("VtgSogMPS", "VtgTmgTrue"))
    heard = (speed != 0) | (course != 0)
    if "VtgMode" in raw:
        heard &= _si(raw, "VtgMode").reshape(count, -1) != ord("N")
    return weighted_mean(turned(1j * speed, course), heard)


def _edges(setup: dict[str, Any], step: Floats) -> tuple[Edge, Edge]:
    def edge(side: int, at: int) -> Edge:
        """`side` 0 is the left bank. Method 0 is a typed discharge, and 1 a vertical wall."""
        method = setup.get(f"Edges_{side}__Method")
        return Edge(
            float(np.fmax(_si(setup, f"Edges_{side}__DistanceToBank", 0.0), 0)),
            RECTANGULAR if method == 1 else TRIANGULAR,
            int((step == at).sum()) or Edge.ensembles,
            float(_si(setup, f"Edges_{side}__EstimatedQ", 0.0)) if method == 0 else None,
        )

    first = int(setup.get("startEdge", 0) > 0)
    return edge(first, _START_EDGE), edge(1 - first, _END_EDGE)
