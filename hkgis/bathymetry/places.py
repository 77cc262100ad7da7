"""What is known of a place in the river before its depth is measured."""

from dataclasses import dataclass, fields

import numpy as np

from hkgis.arrays import Bools, Floats, Ints
from hkgis.reach import Channel

# Beyond this the outer bank of a bend gets no deeper (a radius of twice the width).
_TIGHTEST_BEND = 0.25


@dataclass(frozen=True, eq=False)
class Places:
    """Columns of equal length, one row a place."""

    coordinates: Floats  # (n, 2) along and across the channel, m.
    bank: Floats  # Distance to the nearest bank, m.
    # Logarithm of the discharge per metre of width, relative to the reach's usual value.
    narrowness: Floats
    bend: Floats  # Offset toward the outside of a bend, divided by the bend's radius.
    seen: Floats  # Depth by the band ratio, m; 0 where no image is used.
    too_deep: Floats  # From 0 where the image sees the bed to 1 where it cannot.
    hidden: Floats  # From 0 on clear pixels to 1 far under a cloud or bridge, and 2 in the dark.

    def __len__(self) -> int:
        return len(self.bank)

    def __getitem__(self, rows: Ints | Bools) -> "Places":
        return Places(*(getattr(self, field.name)[rows] for field in fields(self)))


def places_in(channel: Channel, xy: Floats) -> Places:
    nothing = np.zeros(len(xy))
    narrowness = bend = nothing
    if not channel.is_open:
        river = channel.abreast(xy)
        narrowness = np.log(np.maximum(river.share, 1e-3) / river.width * usual_width(channel))
        east, north = (xy - river.xy).T
        left = river.direction[:, 0] * north - river.direction[:, 1] * east
        bend = _TIGHTEST_BEND * np.tanh(-left * river.curvature / _TIGHTEST_BEND)
    bank = channel.reach.bank_distance(xy)
    return Places(
        channel.coordinates(xy), bank, np.clip(narrowness, -1.5, 1.5), bend, *[nothing] * 3
    )


def usual_width(channel: Channel) -> float:
    """The median width of the whole river, all its arms together, in metres."""
    known = channel.stations
    whole = known.width / np.maximum(known.share, 1e-3)
    return float(np.quantile(whole, 0.5, weights=known.share + 1e-9, method="inverted_cdf"))
