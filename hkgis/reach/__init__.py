"""The stretch of river under study: its outline, open ends, centreline and coordinates."""

from hkgis.reach.channel import Channel, channel_of
from hkgis.reach.outline import Reach, cut_reach, edge_on, lengthened, polygons, without_islets
from hkgis.reach.structures import with_structures

__all__ = ["Channel", "Reach", "channel_of", "cut_reach"]
