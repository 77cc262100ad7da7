"""The .2dm files of SMS, SRH-2D, BASEMENT, TUFLOW FV and QGIS."""

from pathlib import Path

import numpy as np

from hkgis.arrays import Floats, Ints
from hkgis.errors import InputError
from hkgis.mesh.files.raw import RawMesh
from hkgis.mesh.splitting import linear_parts, padded
from hkgis.tables import read_text

# The digit is the number of nodes. Those of a quadratic element go round it from a corner.
_ELEMENTS = ("E3T", "E4Q", "E6T", "E8Q", "E9Q")


def read_2dm(path: Path) -> RawMesh:
    """Nodes may be numbered in any order, with holes.

    BASEMENT 3 leaves the nodes at 0, and gives each element's height after its material.
    """
    numbers: list[int] = []
    points: list[tuple[float, float, float]] = []
    faces: dict[int, list[list[int]]] = {int(card[1]): [] for card in _ELEMENTS}
    heights: dict[int, list[str]] = {int(card[1]): [] for card in _ELEMENTS}
    for line, text in enumerate(read_text(path).split("\n"), 1):
        card, *cells = text.upper().split() or [""]
        try:
            if card == "ND":
                x, y, z = (float(cell.replace(",", ".")) for cell in cells[1:4])
                numbers.append(_number(cells[0]))
                points.append((x, y, z))
            elif card in _ELEMENTS:
                size = int(card[1])
                faces[size].append([_number(cells[1 + at]) for at in range(size)])
                heights[size] += cells[size + 2 :][:1]
        except (ValueError, IndexError):
            raise InputError(f'{path}, line {line}: "{text[:80]}" is not a whole {card}.') from None
    if not points:
        raise InputError(f"{path} has no nodes (ND lines). Is it a .2dm mesh?")
    known = np.array(numbers)
    kinds = [
        _positions(np.array(rows, int).reshape(-1, size), known, path)
        for size, rows in faces.items()
    ]
    xyz = np.array(points)
    bed, of_elements = xyz[:, 2], [cell for kind in heights.values() for cell in kind]
    # Whole numbers there are a second material.
    has_heights = not all(map(str.isdecimal, of_elements))
    if has_heights and not bed.any() and len(of_elements) == sum(map(len, kinds)):
        bed = _at_nodes(xyz[:, :2], kinds, np.array([*map(_height, of_elements)]))
    return RawMesh(xyz[:, :2], bed, padded([*kinds[:2], *map(linear_parts, kinds[2:])]))


def _height(cell: str) -> float:
    """NaN for a remark that stands in its place."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return np.nan


def _at_nodes(nodes: Floats, faces: list[Ints], heights: Floats) -> Floats:
    """The mean of the elements around each node, weighted by the nearness of their centres."""
    corners = np.concatenate([kind.ravel() for kind in faces])
    counts = np.concatenate([np.full(len(kind), kind.shape[1]) for kind in faces])
    centres = np.vstack([nodes[kind].mean(axis=1) for kind in faces]).repeat(counts, axis=0)
    weights = 1 / np.maximum(np.hypot(*(centres - nodes[corners]).T), 1e-9)
    sums, totals = (
        np.bincount(corners, weights * values, len(nodes)) for values in (heights.repeat(counts), 1)
    )
    return sums / np.where(totals > 0, totals, 1)


def _number(cell: str) -> int:
    if len(cell) > 15:
        raise ValueError(cell)
    return int(cell)


def _positions(faces: Ints, numbers: Ints, path: Path) -> Ints:
    distinct, first, uses = np.unique(numbers, return_index=True, return_counts=True)
    if uses.max() > 1:
        raise InputError(f"{path} has node {distinct[uses.argmax()]} more than once.")
    at = np.minimum(np.searchsorted(distinct, faces), len(distinct) - 1)
    if (missing := distinct[at] != faces).any():
        raise InputError(
            f"{path}: an element uses node {faces[missing][0]}, which the file does not have. "
            "Was it cut short?"
        )
    return first[at]
