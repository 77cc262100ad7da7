"""How far a solved flow may be from the river's."""

from dataclasses import dataclass

from hkgis.arrays import Floats


@dataclass(frozen=True, eq=False)
class FlowError:
    """Standard errors at the design flow: of `speed` as a part of it, and of `depth` in metres.

    Each is one number, or one a node. Where the bed was guessed, a survey would probably find only
    the part `probable` (flows, nodes) of each solved speed.
    """

    speed: float | Floats = 0.0
    depth: float | Floats = 0.0
    probable: Floats | None = None
