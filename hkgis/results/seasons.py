"""The reach at the other flows of its year, beside what was measured of them."""

from pandas import DataFrame

from hkgis.results.fields import Field
from hkgis.results.steps import Step, result, table

_DISCHARGE = Field("Discharge", "m³/s", "The river's flow.")
_LOW = (
    "The low end of the 80 % range, due to the uncertainty of how the level rises with the "
    "discharge. Empty if that rise is given."
)
_HIGH = "The high end of that range."


@result
class Seasons(Step):
    rating: DataFrame = table(
        "Level and speed by discharge",
        "A row for each flow that was solved.",
        {
            "discharge_m3s": _DISCHARGE,
            "level_m": Field("Level", "m", "At the main outlet."),
            "level_low_m": Field("Level, low", "m", _LOW),
            "level_high_m": Field("Level, high", "m", _HIGH),
            "mean_speed_ms": Field(
                "Mean speed",
                "m/s",
                "Discharge divided by area where the gaugings were made, if that is in the reach. "
                "Otherwise the mean over all the water of the reach.",
            ),
            "mean_speed_low_ms": Field("Mean speed, low", "m/s", _LOW),
            "mean_speed_high_ms": Field("Mean speed, high", "m/s", _HIGH),
        },
    )
    gaugings: DataFrame = table(
        "Measured levels and speeds",
        "The gaugings that were used, and the days whose level and discharge were both given.",
        {
            "kind": Field(
                "Kind",
                "",
                "`gauging` in the reach, `gauging elsewhere` (or at no known place), or `day`.",
            ),
            "discharge_m3s": _DISCHARGE,
            "level_m": Field(
                "Level",
                "m",
                "A gauge has its own datum, so its stages are all moved by one height, to fit the "
                "outlet's levels.",
            ),
            "mean_speed_ms": Field("Mean speed", "m/s", "Discharge divided by the measured area."),
        },
    )
