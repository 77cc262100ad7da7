"""How far the banks stand above the water, where cross-sections give their heights."""

from hkgis.results.steps import Step, figure, result


@result
class Freeboard(Step):
    freeboard_m: float | None = figure(
        "Least freeboard, with the turbines",
        "m",
        "The least height of a bank's crest above the water, with the turbines' drag in the flow. "
        "It is negative where the water is over the bank. Only for a bed from cross-sections.",
        default=None,
    )
    freeboard_without_m: float | None = figure(
        "Least freeboard, without them",
        "m",
        "The freeboard without turbines, at the same discharge.",
        default=None,
    )
    freeboard_discharge_m3s: float | None = figure(
        "Flow at that freeboard",
        "m³/s",
        "The discharge at which the freeboard is least.",
        default=None,
    )
    bankfull_discharge_m3s: float | None = figure(
        "Highest flow within the banks",
        "m³/s",
        "The highest solved flow that stays within the banks. Given only where floods go over a "
        "bank even without turbines.",
        default=None,
    )
