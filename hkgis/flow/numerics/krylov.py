"""Flexible GMRES (Saad, 1993), for use with single-precision or out-of-date factors."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.compiled import kernel

Operator = Callable[[Floats], Floats]


class Answer(NamedTuple):
    solution: Floats
    misfit: float  # The residual's norm divided by that of the right-hand side.


def gmres(
    multiply: Operator, precondition: Operator, right: Floats, tolerance: float, limit: int
) -> Answer:
    """Solve to the relative `tolerance`; gives up once `limit` iterations are clearly too few."""
    size = norm(right)
    if size == 0:
        return Answer(np.zeros_like(right), 0.0)
    basis = np.empty((limit + 1, len(right)))
    basis[0] = right / size
    hessenberg, directions = np.zeros((limit, limit + 1)), []
    for step in range(limit):
        directions.append(precondition(basis[step]))
        basis[step + 1] = multiply(directions[-1])
        _orthogonalise(basis, step + 1, hessenberg[step])
        if not np.isfinite(hessenberg[step]).all():
            return Answer(np.zeros_like(right), math.inf)
        matrix, target = hessenberg[: step + 1, : step + 2].T, np.eye(step + 2)[0]
        weights = np.linalg.lstsq(matrix, target, rcond=None)[0]
        misfit = norm(target - matrix @ weights)
        if misfit <= tolerance or misfit > tolerance ** ((step - 1) / limit):
            break
    solution = np.zeros_like(right)
    for weight, direction in zip(size * weights, directions, strict=True):
        solution += weight * direction
    return Answer(solution, misfit)


def norm(vector: Floats) -> float:
    """The 2-norm, without BLAS, whose threads would make it depend on the machine's load."""
    flat = vector.ravel()
    return math.sqrt(np.einsum("i,i", flat, flat))


@kernel
def _orthogonalise(basis: Floats, count: int, column: Floats) -> None:
    new = basis[count]
    for row in range(count + 1):
        old = basis[row]
        a = b = c = d = 0.0
        whole = len(new) // 4 * 4
        for quad in range(whole // 4):
            at = 4 * quad
            a, b = a + new[at] * old[at], b + new[at + 1] * old[at + 1]
            c, d = c + new[at + 2] * old[at + 2], d + new[at + 3] * old[at + 3]
        for at in range(whole, len(new)):
            a += new[at] * old[at]
        overlap = column[row] = a + b + c + d
        if row < count:
            for at in range(len(new)):
                new[at] -= overlap * old[at]
    length = column[count] = math.sqrt(column[count])
    for at in range(len(new)):
        new[at] *= 1 / max(length, 1e-300)


@kernel
def multiply_blocks(
    indptr: Ints, indices: Ints, values: Floats, vector: Floats, weights: Floats
) -> Floats:
    """A matrix of 3 × 3 blocks times `vector`, each row scaled by its weight."""
    result = np.empty(len(vector))
    blocks, triples = values.reshape(-1, 3, 3), vector.reshape(-1, 3)
    for node in range(len(indptr) - 1):
        a = b = c = 0.0
        for slot in range(np.uint64(indptr[node]), np.uint64(indptr[node + 1])):
            other = indices[slot]
            x, y = np.float64(triples[other, 0]), np.float64(triples[other, 1])
            z = np.float64(triples[other, 2])
            a += blocks[slot, 0, 0] * x + blocks[slot, 0, 1] * y + blocks[slot, 0, 2] * z
            b += blocks[slot, 1, 0] * x + blocks[slot, 1, 1] * y + blocks[slot, 1, 2] * z
            c += blocks[slot, 2, 0] * x + blocks[slot, 2, 1] * y + blocks[slot, 2, 2] * z
        at = 3 * node
        result[at], result[at + 1] = a * weights[at], b * weights[at + 1]
        result[at + 2] = c * weights[at + 2]
    return result
