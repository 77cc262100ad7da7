"""Price any design on equal terms: installed, moored and run, in the project's money."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from hkgis.digits import rounded
from hkgis.economics import nunes
from hkgis.economics.costs import Amount, Costs
from hkgis.economics.equipment import equipment_items, reference_of
from hkgis.economics.finance import Assumption, Finance
from hkgis.economics.money import conversion
from hkgis.notices import Notice
from hkgis.turbines import NUNES_RANGE, RANGE_TOLERANCE, Design

CABLE_USD_PER_M = 25.0  # 2022; an assumption for armoured low-voltage cable, laid

_GROUP_WORDS = {"opex": "upkeep", "shared_capex": "common works", "shared_opex": "common upkeep"}

Kind = Literal["capex", "opex"]


@dataclass(frozen=True)
class CostItem:
    """One line of a budget. OPEX is per year. A shared item is paid once for a whole plant."""

    name: str
    kind: Kind
    shared: bool
    amount: float


@dataclass(frozen=True)
class Price:
    """What a design costs in `currency` of `price_year`, contingency included.

    `unit` is paid for each unit, with its replacements; `shared` once for the plant; and
    `cable_per_m` for each metre to the connection point.
    """

    items: tuple[CostItem, ...]
    unit: Costs
    shared: Costs
    cable_per_m: float
    currency: str
    price_year: int
    assumptions: tuple[Assumption, ...]
    warnings: tuple[str, ...]

    def costs(self, *, units: Amount = 1, cable_m: Amount = 0.0) -> Costs:
        """The costs of a plant of this design; by default of one unit standing alone."""
        return self.unit * units + self.shared + Costs(self.cable_per_m * cable_m)


def contingency_in(capex: float, share: float) -> float:
    """The part of `capex` that is contingency, if that `share` (a fraction) was added to it."""
    return capex * share / (1 + share)


def with_contingency_apart(amounts: dict[str, float], finance: Finance) -> dict[str, float]:
    """CAPEX items that include contingency, as items without it and one item for it."""
    bare = {name: amount / (1 + finance.contingency) for name, amount in amounts.items()}
    items = bare | {"contingency": contingency_in(sum(amounts.values()), finance.contingency)}
    return {name: amount for name, amount in items.items() if amount}


def shared_costs(prices: Iterable[Price]) -> Costs:
    """The shared costs of a plant of mixed designs: for each kind, the most expensive list."""
    shared = [price.shared for price in prices]
    return Costs(
        max((float(costs.capex) for costs in shared), default=0.0),
        max((float(costs.opex_per_year) for costs in shared), default=0.0),
    )


def plant_costs(prices: Iterable[Price], *, cable_m: float = 0.0) -> Costs:
    """The costs of a plant with one unit for each of `prices`, and `cable_m` of cable.

    Shared costs are counted once.
    """
    units = list(prices)
    cable = Costs(cable_m * units[0].cable_per_m if units else 0.0)
    return sum((price.unit for price in units), shared_costs(units) + cable)


class _Budget:
    """Collects items in the project's money, and the conversions that they needed."""

    def __init__(self, finance: Finance) -> None:
        self.finance = finance
        self.items: list[CostItem] = []
        self.assumptions: list[Assumption] = []

    def rate(self, currency: str, year: int) -> float:
        converted = conversion(currency, year, self.finance)
        self.assumptions += converted.assumptions
        return converted.factor

    def add(self, amounts: dict[str, float], kind: Kind, shared: bool, factor: float = 1) -> None:
        self.items += [CostItem(name, kind, shared, factor * a) for name, a in amounts.items()]

    def total(self, kind: Kind, shared: bool) -> float:
        return sum((i.amount for i in self.items if (i.kind, i.shared) == (kind, shared)), 0.0)


def price_design(design: Design, finance: Finance) -> Price:
    """Itemise a design's CAPEX and OPEX.

    Whatever its file leaves out (mooring, installation, OPEX, the costs that a plant shares) comes
    from Nunes et al., so that no model looks cheaper because its file omits a cost. Outside a cost
    model's range the installed cost per swept m² never falls, and the price carries a warning.
    """
    budget = _Budget(finance)
    budget.assumptions += [Assumption(*row) for row in design.assumptions]
    known = reference_of(design, design.cost.range)
    equipment, currency, year = equipment_items(design, known)
    budget.add(equipment, "capex", False, known.scale * budget.rate(currency, year))
    warnings = [*design.warnings, *_range_warning(design)]
    warnings += _add_balance_of_plant(budget, design, known.scale)
    _add_failures(budget, design)
    for shared in (False, True) if finance.contingency else ():
        margin = finance.contingency * budget.total("capex", shared)
        budget.add({"contingency": margin}, "capex", shared)
    cable_per_m = _cable_per_m(budget) * (1 + finance.contingency)
    capex = budget.total("capex", False)
    renewals = range(design.life_years, int(finance.years), design.life_years)
    return Price(
        items=tuple(budget.items),
        unit=Costs(capex, budget.total("opex", False), tuple((n, capex) for n in renewals)),
        shared=Costs(budget.total("capex", True), budget.total("opex", True)),
        cable_per_m=cable_per_m,
        currency=finance.currency,
        price_year=finance.price_year,
        assumptions=tuple(dict.fromkeys(budget.assumptions)),
        warnings=tuple(warnings),
    )


def _add_balance_of_plant(budget: _Budget, design: Design, own_scale: float) -> list[str]:
    sheet = design.cost
    usual = reference_of(design, NUNES_RANGE, as_disc=True)
    groups: list[tuple[str, Kind, bool, dict[str, float]]] = [
        ("installation", "capex", False, nunes.installation(usual.count)),
        ("opex", "opex", False, nunes.opex(usual.count)),
        ("shared_capex", "capex", True, nunes.shared_capex(design.mounting)),
        ("shared_opex", "opex", True, nunes.shared_opex(design.mounting)),
    ]
    borrowed = []
    for key, kind, shared, default in groups:
        own = getattr(sheet, key)
        scales = key != "shared_opex"  # the operator's wage does not grow with the rotor
        if own:
            rate = budget.rate(sheet.currency, sheet.year)
            budget.add(own, kind, shared, rate * (own_scale if scales else 1))
        elif own is None and not (key == "opex" and sheet.opex_share is not None):
            rate = budget.rate(nunes.CURRENCY, nunes.YEAR)
            budget.add(default, kind, shared, rate * (usual.scale if scales else 1))
            borrowed.append(_GROUP_WORDS.get(key, key))
    if sheet.opex_share is not None:
        upkeep = sheet.opex_share * budget.total("capex", False)
        budget.add({"operation and maintenance": upkeep}, "opex", False)
    if not borrowed:
        return []
    source = f"assumption: scaled from {nunes.SOURCE}; set them under [cost] in the turbine file"
    budget.assumptions.append(Assumption(f"{design.name}: costs", ", ".join(borrowed), source))
    if "installation" not in borrowed or sheet.model == "nunes":
        return []
    if usual.scale <= 1 + RANGE_TOLERANCE:
        return []
    message = (
        f"The mooring and installation of {design.label} are scaled up {rounded(usual.scale, 2)} "
        f"times from those of smaller axial plants. Get a quote before relying on its cost."
    )
    return [Notice("installation_scaled_up", message)]


def _add_failures(budget: _Budget, design: Design) -> None:
    sheet = design.cost
    if isinstance(sheet.failures, dict):
        table, rate = sheet.failures, budget.rate(sheet.currency, sheet.year)
    elif sheet.failures:
        table, rate = nunes.FAILURES, budget.rate(nunes.CURRENCY, nunes.YEAR)
    else:
        return
    yearly = design.sweep.count * nunes.expected_failure_cost(table) / nunes.FAILURE_YEARS
    budget.add({"expected failures": yearly}, "opex", False, rate)


def _cable_per_m(budget: _Budget) -> float:
    finance = budget.finance
    per_m, source = finance.cable_per_m, "given"
    if per_m is None:
        per_m = CABLE_USD_PER_M * budget.rate("USD", 2022)
        source = "assumption: armoured low-voltage cable, laid; set cable_per_m"
    budget.assumptions.append(Assumption("Cable", f"{rounded(per_m)} {finance.currency}/m", source))
    return per_m


def _range_warning(design: Design) -> list[str]:
    sides = design.out_of_range
    if not sides:
        return []
    reasons = " and ".join(design.range_in_words(key) for key in sides)
    if "over" in sides.values() or "rated_speed" in sides:
        remedy = (
            "Its installed cost per swept m² is taken to be that at the limit of the model's "
            "range. Get a quote."
        )
    else:
        remedy = "It is priced as the smallest known machine, which probably overstates its cost."
    text = f"{design.label} is outside the range of its cost model: {reasons}. {remedy}"
    return [Notice("outside_cost_model", text)]
