"""What the plant's figures assume, and where each assumption comes from."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from hkgis.digits import rounded
from hkgis.economics import Assumption, cable_assumptions, finance_assumptions, source_of
from hkgis.plant.array import Basis, TurbineArray
from hkgis.plant.settings import PlantSettings
from hkgis.results import CAUTION
from hkgis.siting import CAUTIOUS_WATER, PUBLISHED_DEPTH, PUBLISHED_SPEED
from hkgis.turbines import Design

_SILVA = (
    "Silva et al., 'Quasi 3D modeling of streamflow in hydro power plants downstream reservoirs'"
)
_OWN_UPKEEP = "set opex and life_years in the turbine file"
_LOSSES = {
    "availability": "Availability",
    "debris_ice_loss": "Time lost to debris and ice",
}
_DIP = Assumption(
    "Speed at the rotors",
    "the log law, made slower near the surface and faster below, with the same mean",
    "fitted on the measured profiles of three rivers",
)


def unit_assumptions(basis: Basis, designs: Sequence[Design]) -> list[Assumption]:
    """The assumptions for a unit of these designs, in a reach or anywhere along a river."""
    settings, rules = basis.settings, basis.settings.rules
    season = " while the units are in the water" * settings.losses.seasonal
    low = (
        f"the level exceeded {100 * rules.low_water_exceedance:g} % of the time that the river "
        f"flows{season}"
    )
    gain = "; the gain in power that it brings is not counted"
    rows = [
        *map(_clearance, designs),
        *([] if settings.profile == "paper" else [_DIP]),
        Assumption("Low water, for sizing", low, source_of(rules, "low_water_exceedance")),
        Assumption(CAUTION, CAUTIOUS_WATER, "assumption"),
        percentage("Limit on a section's blockage", rules, "max_blockage", gain),
        *(percentage(name, settings.losses, field) for field, name in _LOSSES.items()),
        *_closures(settings),
        *finance_assumptions(settings.finance),
        *(row for d in designs for row in basis.price(d).assumptions if row.name != "Cable"),
    ]
    if planned := _planned_upkeep(designs):
        source = (
            "optimistic: these are planned figures, and no field record was found that confirms "
            "them"
        )
        value = f"{planned}, with no repairs after debris"
        rows.append(Assumption("Upkeep and life of the units", value, f"{source}; {_OWN_UPKEEP}"))
    if any(basis.mooring(design).capex for design in designs):
        grows = (
            " of the structure's cost; it grows beyond the published plants' "
            f"{PUBLISHED_DEPTH:g} m and {PUBLISHED_SPEED:.1f} m/s, in the highest flow{season}"
        )
        rows.append(percentage("Mooring", settings, "mooring_share", grows))
    return rows


def _planned_upkeep(designs: Sequence[Design]) -> str:
    """Says which of their upkeep and life does not come from the maker; empty if both do."""
    sheets = [design.cost for design in designs]
    has_upkeep = all(s.is_quote and (s.opex or s.opex_share) is not None for s in sheets)
    parts = ["upkeep as in published designs"] * (not has_upkeep)
    if any(design.life_years == Design.life_years for design in designs):
        parts.append(f"a life of {Design.life_years} years")
    return " and ".join(parts)


def plant_assumptions(basis: Basis, array: TurbineArray | None) -> tuple[Assumption, ...]:
    settings, rules = basis.settings, basis.settings.rules
    designs = [unit.design for unit in array.units] if array else settings.designs
    rows = [
        Assumption(
            "Spacing",
            f"{rules.spacing_along:g} diameters along the flow, or {rules.spacing_across:g} "
            "diameters of clear water across it",
            source_of(rules, "spacing_along", "spacing_across", usual=_SILVA),
        ),
        Assumption("Wakes", "Gaussian, along streamlines", "Bastankhah and Porté-Agel (2014)"),
        percentage("Turbulence intensity", rules, "turbulence_intensity"),
        *unit_assumptions(basis, designs),
        _transmission(settings, array),
    ]
    if settings.connection is None:
        rows.append(Assumption("Cable", "none is costed", "assumption; set connection"))
    else:
        rows += cable_assumptions(settings.cable, settings.finance)
    if settings.daily_kwh is not None:
        shape = "by its hourly profile" if settings.load_profile else "constant through the day"
        met = f"{shape}, with no storage"
        rows.append(Assumption("Demand met by the turbines alone", met, "assumption"))
    return tuple(rows)


def percentage(name: str, settings: Any, field: str, remark: str = "") -> Assumption:
    """The row for a field of a dataclass that holds a fraction, or one for each month."""
    shares = ", ".join(f"{100 * share:g}" for share in np.atleast_1d(getattr(settings, field)))
    return Assumption(name, f"{shares} %{remark}", source_of(settings, field))


def _closures(settings: PlantSettings) -> Iterator[Assumption]:
    losses = settings.losses
    for number, closure in enumerate(losses.closures, 1):
        value = f"{closure.dates}, {closure.days.sum()} of 365 days"
        cost = f"{closure.cost:,.10g} {settings.finance.currency} for each unit and year"
        name = f"Closure {number}" + f": {closure.name}" * bool(closure.name)
        yield Assumption(name, f"{value}; {cost if closure.cost else 'no cost'}", "given")
    if losses.seasonal:
        value = (
            f"{(~losses.days_in_water).sum()} of 365 days, the same in every year. Low water and "
            "floods on those days do not affect the units or their moorings. If the record does "
            "not show the seasons, the lost time is spread evenly over all flows"
        )
        yield Assumption("Time out of the water", value, "assumption")


def _transmission(settings: PlantSettings, array: TurbineArray | None) -> Assumption:
    losses = settings.losses
    row = percentage("Transmission loss", losses, "transmission_loss")
    if not losses.follows_cable:
        return row._replace(source="given")
    if not (array and array.cable):
        return row
    size = array.cable.size
    value = f"{rounded(100 * size.loss, 2)} %, in {size.section_mm2:g} mm² at {size.volts:,.0f} V"
    return Assumption(
        row.name, value, source_of(losses, "transmission_loss", usual="aluminium, IEC 60228")
    )


def _clearance(design: Design) -> Assumption:
    if limits := design.limits.model_dump(exclude_none=True):
        value = ", ".join(f"{key.replace('_', ' ')} {metres:g} m" for key, metres in limits.items())
        return Assumption(f"{design.name}: limits", value, "its turbine file")
    size = "at most half the depth; one radius from the bed and half a radius from the surface"
    return Assumption("Rotor size and clearance", size, _SILVA)
