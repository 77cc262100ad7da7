"""What a flow's misfit to measurements means for the figures that rest on it."""

from collections.abc import Iterator

from hkgis.flow.observations import Comparison
from hkgis.notices import Notice

_NOTABLE_BIAS = 0.05  # A share of the mean speed: a sixth of the power
NOTABLE_SPEED_ERROR = 0.2  # A speed that is 20 % too high overstates power by 73 %.
NOTABLE_LEVEL_ERROR = 0.15  # m


def validation_warnings(comparison: Comparison | None) -> Iterator[str]:
    speed, level = (comparison.speed, comparison.level) if comparison else (None, None)
    yield from comparison.warnings if comparison else ()
    if speed is None:
        yield Notice(
            "no_measured_speed",
            "No measured speed checks this model. Power grows with the cube of speed, so a "
            "small error in speed matters.",
        )
    elif comparison and comparison.held_out:
        if (missed := speed.median_relative_error or 0) > NOTABLE_SPEED_ERROR:
            yield Notice(
                "speed_scatter_held_out",
                "When each crossing is left out in turn (cross-validation), the model misses half "
                f"of its speeds by more than {missed:.0%}. The flow follows the measurements, but "
                "away from them its error may be this large.",
            )
        speed = None
    elif abs(speed.bias) > _NOTABLE_BIAS * speed.observed.mean() > 0:
        ratio = speed.modelled.mean() / speed.observed.mean()
        yield Notice(
            "speed_bias",
            f"The model's speeds are {abs(ratio - 1):.0%} {'above' if ratio > 1 else 'below'} the "
            f"measured ones on average, which changes power by {abs(ratio**3 - 1):.0%}. Check "
            "the depths, and that the measurements were made at the design flow.",
            "grave",
        )
    if speed is not None and (speed.median_relative_error or 0) > NOTABLE_SPEED_ERROR:
        yield Notice(
            "speed_scatter",
            "The model misses half of the measured speeds by more than "
            f"{speed.median_relative_error:.0%}, so the power of any one site may be very wrong.",
            "grave",
        )
    if level is not None and level.rmse > NOTABLE_LEVEL_ERROR:
        yield Notice(
            "level_misfit",
            f"The model misses the measured levels by {level.rmse:.2f} m (RMSE; bias "
            f"{level.bias:+.2f} m).",
        )
