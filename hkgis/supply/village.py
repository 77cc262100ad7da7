"""What a village needs, and what it can buy."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hkgis.arrays import Floats
from hkgis.economics import Assumption, check_amount
from hkgis.errors import InputError
from hkgis.siting.demand import DAYS, HOURS
from hkgis.supply.equipment import Equipment, Existing


@dataclass(frozen=True, eq=False)
class Village:
    """A village's load and sunshine in each of the 8,760 hours from 1 January, in local time.

    `solar_yield` is the kW that a kW of panels delivers. `reliability` is the least share of the
    load to serve. `assumptions` say where the load and the sun come from. `existing` is the kW of
    panels, kWh of battery and kW of diesel set that the village owns. `fuel_assumed` and
    `sun_assumed` say that the price of fuel, or the sunshine, is not this village's own.
    """

    load_kw: Floats
    solar_yield: Floats
    equipment: Equipment
    reliability: float = 0.99
    assumptions: tuple[Assumption, ...] = ()
    existing: Existing = field(default_factory=Existing, kw_only=True)
    fuel_assumed: bool = field(default=False, kw_only=True)
    sun_assumed: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        for name in ("load_kw", "solar_yield"):
            values = np.asarray(getattr(self, name), float)
            if values.shape != (HOURS,) or not (np.isfinite(values) & (values >= 0)).all():
                raise InputError(f"{name} needs {HOURS:,} hourly values, none negative or missing.")
            object.__setattr__(self, name, values)
        object.__setattr__(self, "existing", Existing(*map(float, self.existing)))
        for name, size in self.existing._asdict().items():
            check_amount(f"existing {name}", size)
        if not self.load_kw.any():
            raise InputError("The village uses no energy.")
        if not 0 < self.reliability <= 1:
            raise InputError(f"reliability = {self.reliability:g}: give a fraction, such as 0.99.")

    @property
    def yearly_kwh(self) -> float:
        return float(self.load_kw.sum())

    @cached_property
    def peak_kw(self) -> float:
        return float(self.load_kw.max())

    def scaled_to(self, daily_kwh: float) -> "Village":
        """With a load of the same shape, and this much on a mean day."""
        return replace(self, load_kw=self.load_kw * daily_kwh * DAYS / self.yearly_kwh)

    def with_fuel(self, per_litre: float) -> "Village":
        equipment = replace(self.equipment, fuel_per_litre=per_litre)
        return replace(self, equipment=equipment, fuel_assumed=False)
