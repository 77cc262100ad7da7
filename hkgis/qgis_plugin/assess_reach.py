""" "Assess reach": write a study from layers on the map, and run it."""

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
)

from . import form as ask
from . import map_inputs, plant_form
from .form import Choices, Entries, Form
from .program import Failure
from .run_study import WriteAndRunStudy
from .study_file import parse_bands

_KINDS = {"Depths": "depth", "Negative depths": "negative_depth", "Elevations": "elevation"}
_UNITS: Choices = {
    "As the field's name says, or else metres": None,
    "Metres": "m",
    "Feet": "ft",
    "US survey feet": "us-ft",
}
_CONTROLS: Choices = {
    "Not known: a free-flowing river is assumed": None,
    "Falls with the flow: a free-flowing river": "natural",
    "Stays: a reservoir holds it": "fixed",
    "Follows Manning's law: a uniform canal": "normal",
}


class AssessReach(WriteAndRunStudy):
    NAME, TITLE = "assessreach", "Assess reach"
    HELP = (
        "Finds the best turbine sites between an inlet line and an outlet line. Draw each right "
        "across the river, in its own line layer; a scratch layer is enough.\n"
        "Without soundings or ADCP files, give the slope of the water: the result is then only a "
        "screening estimate. Without a record, the river is taken to have the design discharge "
        "all year. Without a connection, the cost includes no cable.\n"
        "For a village, give its daily use. The sunshine or a price of diesel, panels or "
        "batteries also switches on the comparison with solar and diesel.\n"
        "The answers are saved as study.toml in the output folder. For what this form does "
        "not ask, edit that file and use Run study."
    )

    def inputs(self) -> list[Any]:
        return [
            QgsProcessingParameterRasterLayer("IMAGE", "Image"),
            ask.layer("INLET", "Inlet line", ask.LINES, optional=False),
            ask.layer("OUTLET", "Outlet line", ask.LINES, optional=False),
            ask.number("DISCHARGE", "Design discharge (m³/s)", optional=False),
            ask.layer("SOUNDINGS", "Soundings", ask.POINTS),
            ask.field("DEPTH_FIELD", "Depth field", "SOUNDINGS"),
            ask.number("SURVEY_DISCHARGE", "Discharge during the survey (m³/s)"),
            # Not a list of files: QGIS 3.22 keeps only layers in a list from its history.
            ask.folder("ADCP", "ADCP files: their folder (or type one file, or folder/*.PD0)"),
            ask.number("SLOPE", "Slope of the water surface (m/m)"),
            ask.file("RECORD", "Discharge record"),
            ask.choice("CONTROL", "Water level at the outlet, at other flows", _CONTROLS),
            QgsProcessingParameterPoint(
                "CONNECTION", "Connection: where the cable runs to", optional=True
            ),
            ask.number("DAILY_KWH", "The village's energy use in a day (kWh)"),
            QgsProcessingParameterBoolean(
                "SUPPLY", "Compare with solar, battery and diesel", defaultValue=False
            ),
            *ask.advanced(
                ask.text("BANDS", "Bands (blue=1, green=2, ...)"),
                ask.number("SCALE", "Image scale (reflectance = value × scale + offset)"),
                ask.number("OFFSET", "Image offset"),
                ask.number("IMAGE_DISCHARGE", "Discharge on the image's day (m³/s)"),
                ask.choice("KIND", "The soundings are", _KINDS),
                ask.choice("UNITS", "Unit of the soundings", _UNITS),
                ask.number("SURVEY_LEVEL", "Outlet level during the survey (m)"),
                ask.number("OUTLET_LEVEL", "Outlet level at the design discharge (m)"),
                ask.number("DECLINATION", "Magnetic declination for the ADCP (degrees east)"),
                ask.number("DRAFT", "Depth of the ADCP's transducer (m)"),
                ask.choice("RECORD_UNITS", "Unit of the record", plant_form.RECORD_UNITS),
                ask.number("MANNING", "Manning's n"),
                ask.file("DEMAND_FILE", "The village's load (kW, by date and time)"),
                ask.number("DIESEL_PER_KWH", "Cost of a kWh from diesel"),
            ),
            *plant_form.inputs(),
            ask.number("TARIFF", "Price that a kWh sells for"),
            ask.text("NAME", "Name of the study"),
        ]

    def tables(self, form: Form, folder: Path) -> Entries:
        image = form.read("RasterLayer", "IMAGE")
        if image is None or not image.crs().isValid():
            raise Failure("The image must be a raster with a coordinate system.")
        crs = image.crs()
        inlets = map_inputs.lines(form.features("INLET", crs), "inlet")
        outlets = map_inputs.lines(form.features("OUTLET", crs), "outlet")
        outlet = {
            "level": form.number("OUTLET_LEVEL"),
            "control": form.choice("CONTROL", _CONTROLS),
        }
        return {
            "name": form.text("NAME") or image.name(),
            "crs": map_inputs.crs_text(crs),
            "image": {
                "path": map_inputs.image_path(image),
                "bands": parse_bands(form.text("BANDS")) or None,
                "scale": form.number("SCALE"),
                "offset": form.number("OFFSET"),
                "discharge": form.number("IMAGE_DISCHARGE"),
            },
            "soundings": _soundings(form, crs, folder),
            "adcp": _adcp(form),
            "bathymetry": {"slope": form.number("SLOPE")},
            "flow": {"discharge": form.number("DISCHARGE"), "manning": form.number("MANNING")},
            "inlet": [{"line": line} for line in inlets],
            "outlet": [{"line": line, **outlet} for line in outlets],
            "record": plant_form.record(form),
            **_plant(form, crs, folder),
        }


def _soundings(form: Form, crs: Any, folder: Path) -> "Entries | None":
    if not form.is_given("SOUNDINGS"):
        return None
    points = form.features("SOUNDINGS", crs)
    return {
        "path": map_inputs.save_soundings(points, form.text("DEPTH_FIELD"), folder),
        "columns": {"x": "x", "y": "y", "z": "3"},
        "kind": form.choice("KIND", _KINDS),
        "units": form.choice("UNITS", _UNITS),
        "water_level": form.number("SURVEY_LEVEL"),
        "discharge": form.number("SURVEY_DISCHARGE"),
    }


def _adcp(form: Form) -> "Entries | None":
    if not (path := form.path("ADCP")):
        return None
    return {
        "paths": [path],
        "declination": form.number("DECLINATION"),
        "draft": form.number("DRAFT"),
    }


def _plant(form: Form, crs: Any, folder: Path) -> Entries:
    tables = plant_form.tables(form, folder)
    tables["plant"]["connection"] = form.point("CONNECTION", crs)
    tables["economics"]["tariff"] = form.number("TARIFF")
    tables["economics"]["diesel_per_kwh"] = form.number("DIESEL_PER_KWH")
    if form.read("Bool", "SUPPLY"):
        tables["supply"] = tables["supply"] or {}
    demand = {"daily_kwh": form.number("DAILY_KWH"), "profile": form.path("DEMAND_FILE")}
    if tables["supply"] is not None and set(demand.values()) == {None}:
        raise Failure("The comparison with solar and diesel needs the village's use in a day.")
    return {"demand": demand, **tables}
