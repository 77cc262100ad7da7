"""The uncertainty of a solved flow."""

from dataclasses import dataclass

from hkgis.arrays import Floats


@dataclass(frozen=True, eq=False)
class FlowError:
    """Standard errors at the design flow: relative for `speed`, and in metres for `depth`.

    Each is one number, or one for each node. Where the bed was guessed, a survey would probably
    find only the share `probable` (flows, nodes) of each solved speed.
    """

    speed: float | Floats = 0.0
    depth: float | Floats = 0.0
    probable: Floats | None = None
