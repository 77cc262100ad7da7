"""The sample's study file and its label."""

import datetime
from collections.abc import Mapping

import numpy as np

from hkgis.sample.river import LENGTH, MANNING, TOP_FLOW, TOP_LEVEL, position

README = """\
# Synthetic sample reach

Nothing here was measured. `hkgis example` makes these files from a seeded model of 1.5 km of river
20 km below a dam, with narrows, a bend, a deep pool and an island. The coordinates (WGS 84 / UTM
zone 23S) place it in Brazil, but it shows no real river.

| File | Holds |
|---|---|
| `image.tif` | Reflectance in four bands at 10 m, from a model of light in water |
| `soundings.csv` | Depths in metres on ten crossings |
| `releases.csv` | Fifteen years of daily discharge, m³/s |
| `adcp/` | A second visit: four ADCP transects of the flow over the true bed, in the narrows |
| `true_bed.tif` | The bed and banks that the others were made from, in metres; no study reads it |
"""


def study_text(
    image: tuple[float, float],
    survey: Mapping[datetime.date, float],
    survey_flow: float,
    banks: bool,
) -> str:
    """`image` is that day's level and discharge; `survey` the level of each day of soundings."""
    if len(survey) > 1:
        survey_day = (
            'water_level = "survey_levels.csv"  # at the outlet; the flows are in the record'
        )
    else:
        survey_day = (
            f"water_level = {next(iter(survey.values())):g}  # at the outlet during the survey, m\n"
            f"discharge = {survey_flow:.1f}"
        )
    terrain = '[bed]\npath = "banks.tif"\n\n' if banks else ""
    return f"""\
# A synthetic reach: nothing in it was measured. Paths are relative to this file.
name = "Synthetic reach"
crs = "EPSG:32723"

[image]
path = "image.tif"  # it names its own bands, scale and date
water_level = {image[0]:g}  # at the outlet on the image's day, m
discharge = {image[1]:.1f}

[soundings]
path = "soundings.csv"
{survey_day}

{terrain}[flow]
discharge = {TOP_FLOW}  # the design flow, m³/s
manning = {MANNING}

[[inlet]]
line = {_line(0)}

[[outlet]]
line = {_line(LENGTH)}
level = {TOP_LEVEL}  # at the design flow, m
control = "natural"  # the river runs free below, so the level falls with the flow

[record]
path = "releases.csv"

[dam]
distance = 20000  # above the inlet, m. Turbines cost a dam that is near more than they make.

[plant]
max_units = 10
connection = [217560, 8000440]  # the end of the cable, on the left bank

[economics]
tariff = 0.45  # what an isolated grid would pay, USD/kWh; invented
"""


def _line(station: float) -> list[list[int]]:
    return np.rint(position(np.full(2, station), np.array([80.0, -80.0]))).astype(int).tolist()
