"""A river's water as polygons: from the pixels of masks, or from a line with widths."""

from collections.abc import Sequence

import numpy as np
import shapely
from affine import Affine
from rasterio import features
from scipy import ndimage
from scipy.spatial import KDTree
from shapely import Polygon
from shapely.geometry.base import BaseGeometry

from hkgis.arrays import Bools, Floats
from hkgis.reach import polygons, without_islets

_SPECK = 6  # Pixels. Less water or land than this is noise.
_NODES_APART = 2000.0  # m; SWORD's are 200 m apart.


def pixel_outlines(wet: Bools, transform: Affine) -> list[Polygon]:
    """The wet pixels, with their stepped edges, so that neighbouring windows fit exactly."""
    shapes = features.shapes(wet.astype(np.uint8), mask=wet, transform=transform)
    return [shapely.geometry.shape(shape) for shape, _ in shapes]


def water_of_pixels(outlines: Sequence[BaseGeometry], pixel: float) -> BaseGeometry:
    """The `outlines` of any number of tiles as one body of water, with smooth banks.

    `pixel` (m) is a pixel's side. Pixels that touch at a corner are joined, and so are tiles whose
    grids do not quite meet.
    """
    grown = shapely.buffer(np.array(outlines, object), 0.2 * pixel, join_style="mitre")
    whole = shapely.union_all(grown)
    bodies = [body for body in polygons(whole) if body.area > _SPECK * pixel**2]
    # Steps grow by 4/π of that, in the mean over all the directions of a bank.
    shrunk = shapely.buffer(
        [_smoothed(body, pixel) for body in bodies], -0.8 / np.pi * pixel, quad_segs=1
    )
    return shapely.MultiPolygon(polygons(shapely.GeometryCollection(list(shrunk))))


def water_of_line(xy: Floats, width: Floats, to_outlet: Floats | None = None) -> BaseGeometry:
    """Banks for nodes at `xy` (m), each with a `width` (m).

    Each node is joined to its neighbour downstream. The distances `to_outlet` (m) distinguish that
    neighbour from nodes of other bends and rivers. Without them, the nodes are joined in order.
    """
    first, second = np.arange(len(xy) - 1), np.arange(1, len(xy))
    if to_outlet is not None:
        apart, near = KDTree(xy).query(xy, k=min(12, len(xy)))
        ahead = to_outlet[:, None] - to_outlet[near]
        cost = np.where(ahead > 0, np.maximum(apart, ahead), np.inf)
        first = np.flatnonzero(cost.min(axis=1) < _NODES_APART)
        second = near[first, cost[first].argmin(axis=1)]
    discs = shapely.buffer(shapely.points(xy), width / 2, quad_segs=4)
    links = shapely.convex_hull(shapely.multipolygons(np.c_[discs[first], discs[second]]))
    return shapely.union_all(links)


def arm_width(water: BaseGeometry) -> float:
    """The mean width (m) of one channel: twice the area, divided by the length of the banks."""
    return float(2 * water.area / water.length)


def _smoothed(body: Polygon, pixel: float) -> BaseGeometry:
    rings = []
    for ring in shapely.get_rings(without_islets(body, _SPECK * pixel**2 / 2)):
        xy = shapely.get_coordinates(ring.segmentize(pixel))[:-1]
        rings.append(ndimage.gaussian_filter1d(xy, 1.0, axis=0, mode="wrap"))
    smooth = shapely.simplify(Polygon(rings[0], rings[1:]), pixel / 8, preserve_topology=False)
    return shapely.make_valid(smooth, method="structure", keep_collapsed=False)
