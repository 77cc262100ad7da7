"""Whether the river as mapped can carry the discharge at all."""

from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.units import CUBIC_METRES_PER_SECOND_PER, GRAVITY


def froude_number(discharge: float, width: float, depth: float) -> float:
    return discharge / (width * depth * (GRAVITY * depth) ** 0.5)


def too_much_water(
    day: str, discharge: float, width: float, depth: float, other_cause: str
) -> InputError:
    """The error for a `discharge` (m³/s) that a section of this size (m) cannot hold.

    `day` is "soundings" for the survey's discharge, and "flow" for the design flow.
    """
    return InputError.coded(
        "too_much_water",
        f"A discharge of {rounded(discharge, 5)} m³/s is more than this river can carry: through "
        f"a section {width:,.0f} m wide and {rounded(depth, 2)} m deep it would run at "
        f"{discharge / (width * depth):,.1f} m/s, faster than a surface wave (supercritical "
        f"flow). {other_cause}",
        day=day,
        from_cfs=float(f"{discharge * CUBIC_METRES_PER_SECOND_PER['cfs']:.4g}"),
    )
