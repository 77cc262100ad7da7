"""What a screening's figures assume."""

from collections.abc import Iterator, Sequence

from hkgis.bathymetry import SECTION_ERROR
from hkgis.economics import Assumption, cable_assumptions, price_law
from hkgis.plant import Basis, PlantSettings, percentage, unit_assumptions
from hkgis.results import OPTIMISTIC_END, PROBABLE_SITE
from hkgis.river.layout import River
from hkgis.river.other_flows import OTHER_FLOWS
from hkgis.river.sites import OTHER_WATERS, gauge_regime
from hkgis.river.village_sites import DETOUR
from hkgis.river.villages import Settlement
from hkgis.supply import equipment_assumptions
from hkgis.uncertainty import (
    EnsembleSettings,
    availability_assumptions,
    capex_assumption,
    ensemble_assumptions,
    profile_assumption,
)

OF_THE_FLOW = (
    Assumption("Depth", "Manning's law, from width, discharge and slope", "no depth was measured"),
    Assumption(
        "Uncertainty of a stretch's speed",
        f"{100 * SECTION_ERROR:g} % (one standard error), more if the slope is uncertain",
        "measured sections of rivers",
    ),
    OTHER_FLOWS,
)


def plant_assumptions(
    river: River,
    settings: PlantSettings,
    uncertainty: EnsembleSettings,
    settlements: Sequence[Settlement],
) -> Iterator[Assumption]:
    """What is assumed of the turbines, the finance, the range, and the first village's supply."""
    models = list({design.name: design for design in settings.designs}.values())
    site = "in the mean depth and speed of one quarter of the water, usually its fastest quarter"
    yield Assumption(PROBABLE_SITE, site, "assumption")
    for design in models:
        yield Assumption(f"{design.name}: price", price_law(design), "its turbine file")
    yield from unit_assumptions(Basis(gauge_regime(river, 0).history, settings), models)
    yield percentage("Transmission loss, with no cable", settings.losses, "transmission_loss")
    yield from ensemble_assumptions(uncertainty)
    yield profile_assumption(settings.profile, uncertainty)
    yield from availability_assumptions(settings.losses, uncertainty)
    if not (uncertainty.fixes_capex or all(design.cost.is_quote for design in models)):
        yield capex_assumption(settings.finance)
    other = f"water that is {OTHER_WATERS[0]:g} standard error faster or slower"
    yield Assumption(
        OPTIMISTIC_END,
        f"the better of two plants: the one shown, and one for {other}",
        "assumption",
    )
    if village := next((place.village for place in settlements if place.village), None):
        yield Assumption("Wakes", "none: a village's units stand side by side", "assumption")
        yield Assumption("Length of a cable", f"{DETOUR:g} times the straight line", "assumption")
        yield from cable_assumptions(settings.cable, settings.finance)
        yield from village.assumptions
        yield from equipment_assumptions(village.equipment, settings.finance)
