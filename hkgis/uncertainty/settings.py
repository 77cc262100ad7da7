"""How wide the errors are that no data measure."""

from dataclasses import dataclass


@dataclass(frozen=True)
class EnsembleSettings:
    """The settings of the random draws, and the errors that no data measure.

    `members` random rivers are drawn for the map of the speed's error.

    The rest are relative standard deviations, all assumed: of Manning's n, of a turbine's power at
    a given speed, of CAPEX and of OPEX, of the gauge's discharges, and of the model's own speeds
    over a bed that is known. Without a quote the range of CAPEX is wider, unless `cost` is changed
    or `cost_given`.

    `downtime` is that of the time out of order. By default it is 0 where `performance` is 0, and
    0.5 where the availability is changed or `availability_given`. Otherwise the range extends down
    toward what pilot plants achieved.

    `profile` is that of the speed at a rotor, for a given depth mean. By default it is 0 where
    `model` is 0. Otherwise it is what other rivers show, or less where transects measured it.
    """

    members: int = 96
    seed: int = 0
    roughness: float = 0.15
    performance: float = 0.08
    cost: float = 0.25
    gauge: float = 0.05
    model: float = 0.08
    cost_given: bool = False
    downtime: float | None = None
    availability_given: bool = False
    profile: float | None = None

    @property
    def fixes_capex(self) -> bool:
        return self.cost_given or self.cost != EnsembleSettings.cost
