"""The cable of a plant, and of a unit that stands alone in each cell of the map."""

from dataclasses import dataclass

from hkgis.arrays import Floats, Ints
from hkgis.economics import Amount, CableSize, Costs, size_cable, yearly_cost
from hkgis.plant.settings import PlantSettings
from hkgis.siting import CableTree, Connect, Router
from hkgis.turbines import Design
from hkgis.units import HOURS_PER_YEAR

_TINY = 1e-9


@dataclass(frozen=True, eq=False)
class PlantCable:
    """The runs, their one size, and the rated power (kW) that each carries."""

    tree: CableTree
    size: CableSize
    rated_kw: Floats


def plan_cable(
    tree: CableTree,
    rated_kw: Floats,
    power: Floats,
    hours: Floats,
    yearly: float,
    settings: PlantSettings,
) -> PlantCable:
    """For units that make `power` (W; conditions, units) for `hours` a year in each condition.

    A lost kWh is worth what it cost to make: `yearly` is the plant's cost without the cable.
    """
    carries, length, water = tree.carries(len(rated_kw)), tree.length_m, tree.water_m.sum()
    kw, peaks = power / 1000, carries @ rated_kw
    energy = max(float(hours @ kw.sum(axis=1)), _TINY)
    squared = (carries @ ((kw.T * hours) @ kw) * carries).sum(axis=1)
    moments = float(((length * peaks) @ carries).max()), float(length @ squared) / energy
    land, peak = max(length.sum() - water, 0.0), rated_kw.sum()
    return PlantCable(tree, _size(land, water, peak, energy, yearly, settings, moments), peaks)


def own_cables(router: Router, xy: Floats, settings: PlantSettings) -> Connect:
    """Gives a unit at any of the points `xy` a cable to itself."""
    land, water = router.to_connection(xy)
    losses = settings.losses

    def connect(design: Design, spots: Ints, kwh: Floats, cost: Floats) -> tuple[Floats, Floats]:
        made = kwh / (1 - losses.transmission_loss)
        size = _size(land[spots], water[spots], design.rated_kw, made.clip(_TINY), cost, settings)
        delivered = made * (1 - size.loss) if losses.follows_cable else kwh
        return delivered, cost + yearly_cost(Costs(size.capex), settings.finance)

    return connect


def _size(
    land: Amount,
    water: Amount,
    peak_kw: float,
    kwh: Amount,
    yearly: Amount,
    settings: PlantSettings,
    moments: tuple[float, float] | None = None,
) -> CableSize:
    finance, terms = settings.finance, settings.cable
    on_land, in_water = terms.per_m(finance)
    value = (yearly + yearly_cost(Costs(land * on_land + water * in_water), finance)) / kwh
    mean_kw = kwh / HOURS_PER_YEAR
    return size_cable(
        land,
        water,
        peak_kw,
        finance,
        mean_kw=mean_kw,
        value_per_kwh=value,
        terms=terms,
        moments=moments,
    )
