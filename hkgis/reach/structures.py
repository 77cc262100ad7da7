"""Telling the piers and walls of a drawn outline from its banks and islands."""

from dataclasses import replace

import numpy as np
import shapely

from hkgis.reach.outline import ON_LINE, Reach, polygons

# Land in the water that is thinner than this is a structure: it has no room for a sloping bank.
# A share of the river's width, within these bounds.
_THICKEST, _THICKEST_METRES = 0.15, (3.0, 25.0)
# A share of the width. In a large river, an islet this thin counts as a structure too.
_LOST_IN_A_MESH = 0.04
# The share of its edge that is in water. A wall three times as long as it is thick has this, and so
# has a point of 17°.
_IN_WATER = 0.87


def with_structures(reach: Reach) -> Reach:
    """`reach`, whose outline was drawn, with its piers, piles, groynes and walls picked out."""
    outline = reach.outline
    thickest = float(np.clip(_THICKEST * reach.mean_width, *_THICKEST_METRES))
    half = max(thickest, _LOST_IN_A_MESH * reach.mean_width) / 2
    closed = outline.buffer(half, join_style="mitre").buffer(-half, join_style="mitre")
    # The margin separates a groyne from the thin sliver that rounding leaves along its bank.
    thin = polygons(closed.difference(outline.buffer(ON_LINE, join_style="mitre")))
    shore = outline.boundary.buffer(3 * ON_LINE, quad_segs=1)
    built = [
        part.buffer(2 * ON_LINE, join_style="mitre")
        for part in thin
        if part.boundary.intersection(shore).length > _IN_WATER * part.length
        and part.area > 10 * ON_LINE * part.length
    ]
    return replace(reach, structures=shapely.union_all(built)) if built else reach
