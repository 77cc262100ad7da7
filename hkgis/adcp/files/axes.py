"""From the four beams of a TRDI instrument to east, north and up."""

import numpy as np

from hkgis.arrays import Floats

BEAM, INSTRUMENT, SHIP, EARTH = range(4)


def nominal_matrix(beam_angle: float, is_convex: bool) -> Floats:
    """Beams to x, y, z and error velocity, for beams `beam_angle` degrees off the axis."""
    angle = np.radians(beam_angle)
    across, up = 1 / (2 * np.sin(angle)), 1 / (4 * np.cos(angle))
    error, across = across / np.sqrt(2), across if is_convex else -across
    return np.array(
        [[across, -across, 0, 0], [0, 0, -across, across], [up] * 4, [error, error, -error, -error]]
    )


def from_beams(beams: Floats, matrix: Floats) -> Floats:
    """Velocities (..., 4) from beams. One missing beam is filled so that the error
    velocity is 0.
    """
    missing = np.isnan(beams)
    lone = missing & (missing.sum(axis=-1, keepdims=True) == 1)
    error_of_the_rest = (np.nan_to_num(beams) @ matrix[3])[..., None]
    velocity = np.where(lone, -error_of_the_rest / matrix[3], beams) @ matrix.T
    velocity[lone.any(axis=-1), 3] = np.nan
    return velocity


def levelled(velocity: Floats, pitch: Floats, roll: Floats) -> Floats:
    """(ensembles, cells, 4) in a tilted instrument's axes, as starboard, forward, up and error."""
    roll = np.radians(roll)[:, None]
    # The sensor's pitch is that of a pendulum, and not of a gimbal.
    pitch = np.arctan(np.tan(np.radians(pitch))[:, None] * np.cos(roll))
    x, y, z, error = np.moveaxis(velocity, -1, 0)
    starboard = x * np.cos(roll) + z * np.sin(roll)
    rolled = z * np.cos(roll) - x * np.sin(roll)
    forward = y * np.cos(pitch) - rolled * np.sin(pitch)
    up = y * np.sin(pitch) + rolled * np.cos(pitch)
    return np.stack([starboard, forward, up, error], axis=-1)
