""" "Screen river": write the study of a whole river from layers on the map, and run it."""

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingParameterCrs, QgsProcessingParameterPoint

from . import form as ask
from . import map_inputs, plant_form
from .form import Entries, Form
from .program import Failure
from .run_study import WriteAndRunStudy

_VILLAGE_FIELDS = {
    "name": "NAME_FIELD",
    "daily_kwh": "DAILY_KWH_FIELD",
    "households": "HOUSEHOLDS_FIELD",
    "fuel_per_litre": "FUEL_FIELD",
}


class ScreenRiver(WriteAndRunStudy):
    NAME, TITLE = "screenriver", "Screen river"
    HELP = (
        "Ranks the stretches and villages of a long river, to find the few that are worth a "
        "survey. It cannot place a turbine.\n"
        "Click the river's two ends on the map, and give:\n"
        "1. Its water: masks, polygons or satellite images.\n"
        "2. Its fall: one slope, or files of water levels (SWORD, SWOT or any points).\n"
        "3. Its flow: a record, gauges or one discharge. Gauges are points, with the path of "
        "each one's record in a field.\n"
        "Villages are points with a name, and their use in a day or their households. Fields "
        "named name, daily_kwh, households and fuel_per_litre need not be chosen.\n"
        "The answers are saved as study.toml in the output folder. The subfolder studies holds "
        "a study of each of the best places, for Run study."
    )
    STOPS_EARLY = False

    def inputs(self) -> list[Any]:
        return [
            QgsProcessingParameterPoint("UPSTREAM", "Upstream end"),
            QgsProcessingParameterPoint("DOWNSTREAM", "Downstream end"),
            ask.several("WATER", "Water: masks or occurrence", ask.RASTERS),
            ask.layer("WATER_POLYGONS", "Water: polygons", ask.POLYGONS),
            ask.several("IMAGES", "Water: satellite images, in place of those", ask.RASTERS),
            ask.number("SLOPE", "Fall: one slope of the water surface (m/m)"),
            ask.several("LEVELS", "Fall: files of water levels, in place of a slope", ask.FILES),
            ask.file("RECORD", "Flow: one discharge record"),
            ask.layer("GAUGES", "Flow: gauges, in place of one record", ask.POINTS),
            ask.field("RECORD_FIELD", "Field with the path of each gauge's record", "GAUGES"),
            ask.number("DISCHARGE", "Flow: design discharge (m³/s; empty: the record's median)"),
            ask.layer("VILLAGES", "Villages", ask.POINTS),
            ask.field("NAME_FIELD", "Field with each village's name", "VILLAGES"),
            ask.field("DAILY_KWH_FIELD", "Field with its energy use in a day (kWh)", "VILLAGES"),
            ask.field("HOUSEHOLDS_FIELD", "Or field with its households", "VILLAGES"),
            *ask.advanced(
                QgsProcessingParameterCrs(
                    "CRS", "CRS of files that carry none (empty: the water's)", optional=True
                ),
                ask.number("THRESHOLD", "Lowest raster value that counts as water"),
                ask.number("WATER_DISCHARGE", "Discharge when the water was mapped (m³/s)"),
                ask.choice("RECORD_UNITS", "Unit of the records", plant_form.RECORD_UNITS),
                ask.field("FACTOR_FIELD", "Field that scales each gauge's discharge", "GAUGES"),
                ask.number("MANNING", "Manning's n"),
                ask.field("FUEL_FIELD", "Field with each village's price of diesel", "VILLAGES"),
                ask.number("HOUSEHOLD_KWH", "A household's energy use in a day (kWh)"),
                ask.number("LONGEST_CABLE", "Longest cable (m)"),
                ask.whole("STUDIES", "Reach studies to write", least=0),
            ),
            *plant_form.inputs(),
            ask.text("NAME", "Name of the study"),
        ]

    def tables(self, form: Form, folder: Path) -> Entries:
        masks, images = form.layers("WATER"), form.layers("IMAGES")
        crs = _crs(form, masks + images)
        polygons = form.polygons("WATER_POLYGONS", "water", folder)
        return {
            "name": form.text("NAME") or "River",
            "crs": map_inputs.crs_text(crs),
            "river": {
                "upstream": form.point("UPSTREAM", crs),
                "downstream": form.point("DOWNSTREAM", crs),
                "water": [*map(map_inputs.image_path, masks), *filter(None, [polygons])] or None,
                "images": [*map(map_inputs.image_path, images)] or None,
                "threshold": form.number("THRESHOLD"),
                "slope": form.number("SLOPE"),
                "levels": form.paths("LEVELS"),
                "discharge": form.number("WATER_DISCHARGE"),
                "studies": form.whole("STUDIES"),
            },
            "flow": {"discharge": form.number("DISCHARGE"), "manning": form.number("MANNING")},
            "record": plant_form.record(form),
            "gauge": _gauges(form, crs),
            "villages": _villages(form, folder),
            **plant_form.tables(form, folder),
        }


def _crs(form: Form, rasters: list[Any]) -> Any:
    """The map's own CRS comes last, since it is often a web map's and not the data's."""
    known = [form.read("Crs", "CRS")] if form.is_given("CRS") else []
    known += [raster.crs() for raster in rasters]
    if form.is_given("WATER_POLYGONS"):
        known.append(form.source("WATER_POLYGONS").sourceCrs())
    for crs in (*known, form.read("PointCrs", "UPSTREAM")):
        if crs.isValid():
            return crs
    raise Failure("Nothing has a coordinate system. Choose one under Advanced Parameters.")


def _gauges(form: Form, crs: Any) -> list[Entries]:
    if not form.is_given("GAUGES"):
        return []
    if not form.text("RECORD_FIELD"):
        raise Failure("Choose the field that holds the path of each gauge's record.")
    project = form.context.project()
    start = Path(project.homePath() if project else "")
    gauges = []
    for number, gauge in enumerate(form.all_features("GAUGES", "gauges", crs), 1):
        path = str(map_inputs.value(gauge, form.text("RECORD_FIELD")) or "").strip().strip('"')
        if not path:
            raise Failure(f'Gauge {number} has no record in "{form.text("RECORD_FIELD")}".')
        at = gauge.geometry().centroid().asPoint()
        gauges.append(
            {
                "at": [round(at.x(), 8), round(at.y(), 8)],
                "path": (start / Path(path).expanduser()).absolute().as_posix(),
                "units": form.choice("RECORD_UNITS", plant_form.RECORD_UNITS),
                "factor": map_inputs.value(gauge, form.text("FACTOR_FIELD")),
            }
        )
    if not gauges:
        raise Failure("The layer of gauges has no points.")
    return gauges


def _villages(form: Form, folder: Path) -> "Entries | None":
    if not form.is_given("VILLAGES"):
        return None
    columns = {role: form.text(name) for role, name in _VILLAGE_FIELDS.items() if form.text(name)}
    return {
        "path": map_inputs.save_villages(form.all_features("VILLAGES", "villages"), folder),
        "columns": columns or None,
        "household_kwh": form.number("HOUSEHOLD_KWH"),
        "longest_cable": form.number("LONGEST_CABLE"),
    }
