"""The price of the turbines themselves, by whichever model their file names."""

import math
from dataclasses import dataclass

from hkgis.digits import rounded
from hkgis.economics import crossflow, nunes
from hkgis.turbines import TYPES, Correlation, Design, Validity


@dataclass(frozen=True)
class Reference:
    """The nearest machine that a cost model covers, and how many of it make the real one.

    `scale` is never under 1: a smaller machine costs as much as the smallest that is known, and
    a larger one at least as much per swept m² and per kW as the largest.
    """

    diameter: float
    height: float
    rated_kw: float  # of one rotor
    rated_speed: float
    count: float
    scale: float


def reference_of(design: Design, validity: Validity, *, as_disc: bool = False) -> Reference:
    """`as_disc` takes a cross-flow rotor for the axial one of the same swept area."""
    sweep, sizes = design.sweep, design.sizes
    if as_disc:
        sizes["diameter"] = math.sqrt(4 / math.pi * sweep.area / sweep.count)
    # Rating a rotor for slower water does not make it smaller, so it is priced as if rated for
    # the slowest water known.
    slowest = _clip(sizes["rated_speed"], validity.rated_speed)
    sizes["rotor_kw"] *= max(1.0, slowest / sizes["rated_speed"]) ** 3
    held = {key: _clip(size, getattr(validity, key)) for key, size in sizes.items()}
    ratio = {key: sizes[key] / held[key] for key in sizes}
    widening = ratio["diameter"] if validity.diameter else math.sqrt(ratio["rotor_kw"])
    return Reference(
        diameter=sizes["diameter"] / widening,
        height=sweep.rotor_height / widening,
        rated_kw=held["rotor_kw"],
        rated_speed=held["rated_speed"],
        count=held["count"],
        scale=max(1.0, ratio["count"]) * max(1.0, widening**2, ratio["rotor_kw"]),
    )


def _clip(size: float, span: tuple[float, float] | None) -> float:
    return min(max(size, span[0]), span[1]) if span else size


def equipment_items(design: Design, known: Reference) -> tuple[dict[str, float], str, int]:
    """The equipment of the reference machine, item by item, with its currency and price year."""
    sheet = design.cost
    if sheet.model == "darrieus_parts":
        parts = crossflow.darrieus_parts(
            known.rated_kw, known.rated_speed, known.diameter, known.height
        )
        items = {name: known.count * amount for name, amount in parts.items.items()}
        return items, crossflow.CURRENCY, crossflow.YEAR
    law, money = None, (sheet.currency, sheet.year)
    if sheet.model == "crossflow":
        law, money = TYPES[design.sweep.kind].cost, (crossflow.CURRENCY, crossflow.YEAR)
    elif sheet.price is not None:
        return {"turbines": sheet.price}, *money
    elif sheet.per_kw is not None or sheet.correlation:
        law = Correlation(*(sheet.correlation or (sheet.per_kw or 0.0, 0.0, 0.0)))
    if law:
        per_kw = float(law.per_kw(known.rated_kw, known.rated_speed))
        return {"turbines": per_kw * known.rated_kw * known.count}, *money
    each = nunes.rotor_price(known.diameter, known.rated_kw)
    return {"turbines": known.count * each}, nunes.CURRENCY, nunes.YEAR


def price_law(design: Design) -> str:
    """How `equipment_items` prices the design, in words."""
    sheet = design.cost
    if sheet.model == "darrieus_parts":
        return f"built up from its parts, in {crossflow.CURRENCY} of {crossflow.YEAR}"
    law, money = None, f"{sheet.currency} of {sheet.year}"
    if sheet.model == "crossflow":
        law, money = TYPES[design.sweep.kind].cost, f"{crossflow.CURRENCY} of {crossflow.YEAR}"
    elif sheet.price is not None:
        return f"{rounded(sheet.price, 7)} {money} a unit, as its turbine file gives"
    elif sheet.correlation:
        law = Correlation(*sheet.correlation)
    elif sheet.per_kw is not None:
        return f"{rounded(sheet.per_kw, 7)} {money} a kW, as its turbine file gives"
    if law is None:
        return nunes.ROTOR_PRICE_WORDS
    return (
        f"{rounded(law.a, 6)} × P^{rounded(law.b)} × V^{rounded(law.c)} {money} a kW, where P is "
        "a rotor's rating in kW and V its rated speed in m/s"
    )
