"""The steady Saint-Venant equations on linear triangles: residual and Jacobian.

The unknowns at each node are u, v and the level η. Streamline upwinding (Brooks and Hughes, 1982)
and its counterpart in the continuity equation keep equal orders stable. docs/flow.md has the
formulas. D and U are the river's local scales of depth and speed, so no constant is in metres.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.compiled import inline, kernel
from hkgis.flow.numerics.dual import (
    Dual,
    Number,
    chain,
    held,
    inverse_cube_root,
    positive_part,
    sqrt,
    variable,
)
from hkgis.flow.numerics.lanes import lane, only, plus, splat
from hkgis.units import GRAVITY, VON_KARMAN

FILM = 0.006  # × D: the depth that dry ground keeps.
THIN = 0.1  # × D: in less water than this, advection, jumps and wind fade out.
CREEP = 0.01  # × U: the speed that friction feels in still water.
SEEPAGE = 0.005  # × D √(gD): the transmissivity that carries the level on under dry ground.
MIXING = 0.6  # × u* H: transverse mixing in natural rivers (Fischer and others, 1979).

# Columns of the table of constants by node.
BED, SHORE, ROUGHNESS, DRAG, DEPTH, SPEED, WALL_X, WALL_Y, EXIT_X, EXIT_Y = range(10)
WIND_X, WIND_Y, PAST_X, PAST_Y = range(10, 14)
NODE_COLUMNS = 14
# Columns of the table of constants by face.
FACE_ROUGHNESS, FACE_DRAG, FACE_DEPTH, FACE_SPEED, FACE_VISCOSITY, FACE_SEEPAGE = range(6)
# Rows of what `prepare_nodes` works out, each with its derivatives by u, v and η.
_H, _FRICTION, _FORCE_X, _FORCE_Y = range(4)

Triple = tuple[Number, Number, Number]


class Switches(NamedTuple):
    mixing: float  # 1 for the mixing-length model, 0 without it
    coriolis: float  # 1/s
    inertia: float  # 1/s; the rate of change of u is inertia × u − past
    added: float  # Extra viscosity, in units of h √(gD)
    freedom: float  # 1 for the exact Jacobian; 0 holds τ and ν fixed in it


def smooth_depth(excess: Any, shore: Any, scale: Any) -> tuple[Any, Any]:
    """The depth where the level is `excess` above the bed, and its derivative.

    The corner at the shoreline is rounded over ± `shore`, and dry ground keeps a film.
    """
    wetness = np.minimum(np.maximum((excess + shore) / (2 * shore), 0.0), 1.0)
    depth = shore * wetness * wetness + np.maximum(excess - shore, 0.0)
    padded = np.sqrt(depth * depth + (FILM * scale) ** 2)
    return padded, wetness * depth / padded


_smooth_depth = inline(smooth_depth)


@kernel
def prepare_nodes(
    state: Floats,
    nodes: Floats,
    options: Floats,
    prepared: Floats,
    residual: Floats,
    diagonal: Floats,
) -> None:
    """Work out what faces need from each node, and start the residual with the lumped forces."""
    coriolis, inertia = options[1], options[2]
    for node in range(len(nodes)):
        at = nodes[node]
        u, v = variable(state[node, 0], 0), variable(state[node, 1], 1)
        depth, slope = _smooth_depth(state[node, 2] - at[BED], at[SHORE], at[DEPTH])
        h = chain(variable(state[node, 2], 2), depth, slope)
        speed = sqrt(u * u + v * v + (CREEP * at[SPEED]) ** 2)
        windage = h * h * h / (h * h * h * h + (THIN * at[DEPTH]) ** 4)
        force_x = inertia * u - at[PAST_X] - coriolis * v - at[WIND_X] * windage
        force_y = inertia * v - at[PAST_Y] + coriolis * u - at[WIND_Y] * windage
        _write(prepared[node, _H], h)
        _write(prepared[node, _FRICTION], at[ROUGHNESS] * speed * inverse_cube_root(h) / h)
        _write(prepared[node, _FORCE_X], force_x)
        _write(prepared[node, _FORCE_Y], force_y)

        backflow = positive_part(0.0 - at[EXIT_X] * u - at[EXIT_Y] * v)
        braking = at[DRAG] * speed + h * backflow
        into_wall = h * (at[WALL_X] * u + at[WALL_Y] * v)
        lumped = (braking * u + at[WALL_X] * into_wall, braking * v + at[WALL_Y] * into_wall)
        for row in range(2):
            residual[node, row] = lumped[row].value
            for column in range(3):
                diagonal[node, row, column] = lane(lumped[row].slopes, column)
        residual[node, 2] = 0.0


@inline
def _write(target: Floats, number: Dual) -> None:
    target[0] = number.value
    for direction in range(3):
        target[direction + 1] = lane(number.slopes, direction)


@inline
def _sum(values: Triple) -> Number:
    return values[0] + values[1] + values[2]


@inline
def _gradient(values: Triple, dx: Triple, dy: Triple) -> tuple[Number, Number]:
    first, second = values[1] - values[0], values[2] - values[0]
    return first * dx[1] + second * dx[2], first * dy[1] + second * dy[2]


@inline
def _face(fields: Any, shape: Floats, constants: Floats, options: Floats) -> Any:
    """One face's part in the three equations of each of its corners."""
    us, vs, levels, hs, frictions, forces_x, forces_y = fields
    dx, dy = (shape[0], shape[1], shape[2]), (shape[3], shape[4], shape[5])
    area, size = shape[6], shape[7]
    scale, roughness = constants[FACE_DEPTH], constants[FACE_ROUGHNESS]
    mixing, added, freedom = options[0], options[3], options[4]

    u, v, h = _sum(us) * (1 / 3), _sum(vs) * (1 / 3), _sum(hs) * (1 / 3)
    (ux, uy), (vx, vy) = _gradient(us, dx, dy), _gradient(vs, dx, dy)
    (hx, hy), (level_x, level_y) = _gradient(hs, dx, dy), _gradient(levels, dx, dy)
    qxs = (hs[0] * us[0], hs[1] * us[1], hs[2] * us[2])
    qys = (hs[0] * vs[0], hs[1] * vs[1], hs[2] * vs[2])
    qx, qy = 0.75 * (h * u) + _sum(qxs) * (1 / 12), 0.75 * (h * v) + _sum(qys) * (1 / 12)
    spreading, shear = ux + vy, uy + vx
    leak = h * spreading + u * hx + v * hy

    speed2, h2 = u * u + v * v, h * h
    speed, h4, thin2 = (
        sqrt(speed2 + (CREEP * constants[FACE_SPEED]) ** 2),
        h2 * h2,
        (THIN * scale) ** 2,
    )
    fade = h4 / (h4 + thin2 * thin2)
    per_depth = 1.0 / h
    froude2 = speed2 * per_depth * (1 / GRAVITY)
    bed_drag = roughness * inverse_cube_root(h)  # (u*/U)²
    friction = (bed_drag + constants[FACE_DRAG]) * speed * per_depth

    strain2 = 2.0 * (ux * ux + vy * vy) + shear * shear
    eddies2 = h2 * (MIXING**2 * bed_drag * speed * speed + VON_KARMAN**4 * h2 * strain2)
    viscosity = held(sqrt(mixing * eddies2 + constants[FACE_VISCOSITY] ** 2), freedom)
    viscosity = viscosity + added * size * math.sqrt(GRAVITY * scale)
    sweeping, damping, mixed = speed * (2 / size), 2.0 * friction, viscosity * (6 / size**2)
    tau = held(1.0 / sqrt(sweeping * sweeping + damping * damping + mixed * mixed), freedom)
    squeeze = positive_part(-size * spreading)
    jump = (2 * size * squeeze * squeeze * froude2 * h2) / (
        (squeeze + 0.05 * speed) * (froude2 + 0.25) * (h2 + thin2)
    )
    stiffness = h * (viscosity + jump)

    gx, gy = GRAVITY * level_x, GRAVITY * level_y
    (ax, bx), (ay, by) = (fade * ux, fade * uy), (fade * vx, fade * vy)
    lag = tau * h
    missed_x = lag * (ax * u + bx * v + gx + friction * u + _sum(forces_x) * (1 / 3))
    missed_y = lag * (ay * u + by * v + gy + friction * v + _sum(forces_y) * (1 / 3))
    carry_x, carry_y = fade * u, fade * v
    bulk = 0.25 * size * held(speed, freedom) * leak
    xx, xy = (
        2.0 * stiffness * ux + bulk + missed_x * carry_x,
        stiffness * shear + missed_x * carry_y,
    )
    yx, yy = (
        stiffness * shear + missed_y * carry_x,
        2.0 * stiffness * vy + bulk + missed_y * carry_y,
    )

    froude4 = froude2 * froude2
    rapid = tau * leak * froude4 / (1.0 + froude4)
    seepage = constants[FACE_SEEPAGE] / (1.0 + h4 * (1 / (0.2 * scale) ** 4))
    flux_x = missed_x - qx + rapid * carry_x + seepage * level_x
    flux_y = missed_y - qy + rapid * carry_y + seepage * level_y

    def corner(i: int) -> Triple:
        # Exact integrals of H w, H u w and H v w, with w this corner's test function.
        mass = (0.25 * area) * h + (area / 12) * hs[i]
        mu = (area / 20) * (4.0 * qx + hs[i] * u + us[i] * h + (2 / 3) * qxs[i])
        mv = (area / 20) * (4.0 * qy + hs[i] * v + vs[i] * h + (2 / 3) * qys[i])
        wx, wy = area * dx[i], area * dy[i]
        push_x = gx + frictions[i] * us[i] + forces_x[i]
        push_y = gy + frictions[i] * vs[i] + forces_y[i]
        return (
            mass * push_x + ax * mu + bx * mv + xx * wx + xy * wy,
            mass * push_y + ay * mu + by * mv + yx * wx + yy * wy,
            flux_x * wx + flux_y * wy,
        )

    return corner(0), corner(1), corner(2)


@inline
def _values(table: Floats, corners: Ints, column: int) -> Triple:
    return table[corners[0], column], table[corners[1], column], table[corners[2], column]


@inline
def _variables(state: Floats, corners: Ints, column: int) -> Triple:
    a, b, c = _values(state, corners, column)
    return variable(a, column), variable(b, 3 + column), variable(c, 6 + column)


@inline
def _read(source: Floats, first: int) -> Dual:
    slopes = plus(only(splat(source[1]), first), only(splat(source[2]), first + 1))
    return Dual(source[0], plus(slopes, only(splat(source[3]), first + 2)))


@inline
def _duals(prepared: Floats, corners: Ints, row: int) -> Triple:
    a, b, c = prepared[corners[0], row], prepared[corners[1], row], prepared[corners[2], row]
    return _read(a, 0), _read(b, 3), _read(c, 6)


@kernel
def add_faces(
    state: Floats,
    prepared: Floats,
    faces: Ints,
    shapes: Floats,
    constants: Floats,
    options: Floats,
    residual: Floats,
) -> None:
    values = prepared[:, :, 0]
    for face in range(len(faces)):
        corners = (faces[face, 0], faces[face, 1], faces[face, 2])
        fields = (
            _values(state, corners, 0),
            _values(state, corners, 1),
            _values(state, corners, 2),
            _values(values, corners, _H),
            _values(values, corners, _FRICTION),
            _values(values, corners, _FORCE_X),
            _values(values, corners, _FORCE_Y),
        )
        parts = _face(fields, shapes[face], constants[face], options)
        for corner in range(3):
            for row in range(3):
                residual[corners[corner], row] += parts[corner][row]


@kernel
def add_face_slopes(
    state: Floats,
    prepared: Floats,
    faces: Ints,
    shapes: Floats,
    constants: Floats,
    options: Floats,
    slots: Ints,
    blocks: Floats,
) -> None:
    for face in range(len(faces)):
        corners = (faces[face, 0], faces[face, 1], faces[face, 2])
        fields = (
            _variables(state, corners, 0),
            _variables(state, corners, 1),
            _variables(state, corners, 2),
            _duals(prepared, corners, _H),
            _duals(prepared, corners, _FRICTION),
            _duals(prepared, corners, _FORCE_X),
            _duals(prepared, corners, _FORCE_Y),
        )
        a, b, c = _face(fields, shapes[face], constants[face], options)
        _scatter(a, slots[face, 0], blocks)
        _scatter(b, slots[face, 1], blocks)
        _scatter(c, slots[face, 2], blocks)


@inline
def _scatter(equations: Triple, slots: Ints, blocks: Floats) -> None:
    x, y, mass = equations
    for corner in range(3):
        first = np.uint64(9) * slots[corner]
        for column in range(3):
            at = first + np.uint64(column)
            blocks[at] += lane(x.slopes, 3 * corner + column)
            blocks[at + np.uint64(3)] += lane(y.slopes, 3 * corner + column)
            blocks[at + np.uint64(6)] += lane(mass.slopes, 3 * corner + column)
