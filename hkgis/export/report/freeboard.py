"""The chapter on how far the banks stand above the water."""

from hkgis.export.figures.wording import exists
from hkgis.export.report.blocks import Chapter, Facts, facts_of
from hkgis.results import Results
from hkgis.results.catalogue import PLANT_SUMMARY

_KEYS = ("freeboard_m", "freeboard_without_m", "freeboard_discharge_m3s", "bankfull_discharge_m3s")


def freeboard_chapter(results: Results) -> Chapter | None:
    plant = results.summary["plant"] or {}
    if not exists(plant.get("freeboard_without_m")):
        return None
    text = (
        "Turbines raise the water upstream of them. Freeboard is the height of a bank's crest "
        "above the water. These figures leave out waves, debris caught on the units, and the banks "
        "above the inlet, where the water also rises."
    )
    facts = Facts("Freeboard", facts_of(plant, _KEYS, PLANT_SUMMARY))
    return Chapter("freeboard", "The banks", [text, facts])
