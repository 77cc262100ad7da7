"""The plant's figures as they would be without the measured speeds and levels."""

from hkgis.results.steps import Step, figure, result

_PER_KWH = "{currency}/kWh"


@result
class Unmeasured:
    speed_ms: float = figure("Speed at the sites", "m/s", "Their mean, at the design flow.")
    net_aep_kwh: float = figure("Yearly energy", "kWh", "Minus a dam's loss, if there is a dam.")
    aep_p10_kwh: float = figure("Yearly energy, P10", "kWh", "The optimistic end of its range.")
    aep_p90_kwh: float = figure("Yearly energy, P90", "kWh", "The conservative end of its range.")
    lcoe_per_kwh: float = figure("LCOE", _PER_KWH, "Of that energy.")
    lcoe_p10_per_kwh: float = figure("LCOE, P10", _PER_KWH, "The optimistic end of its range.")
    lcoe_p90_per_kwh: float = figure("LCOE, P90", _PER_KWH, "The conservative end of its range.")
    fit: dict[str, dict[str, float]] = figure(
        "Fit", "", "The `rmse` and `bias` of that flow, for the `speed` (m/s) and the `level` (m)."
    )


@result
class BeforeMeasuring(Step):
    before_measuring: Unmeasured = figure(
        "Before measuring",
        "",
        "Only where measured speeds or levels corrected the flow, or calibrated its roughness: the "
        "figures of the same units at the same sites, in the flow that was solved without them.",
    )
