"""The section of the study file that says where to cut the river across."""

from typing import Literal

from hkgis.study.base import InputFile, KeyGroup, Positive


class SectionsSection(KeyGroup):
    """Quasi-3D sections across the river."""

    spacing: Positive | None = None
    """Distance between evenly spaced sections, m. By default there are about twenty."""
    lines: InputFile | None = None
    """A line file of your own sections; a `name` field names them."""
    profile: Literal["log", "paper"] = "log"
    """The vertical profile: the law of the wall, which conserves discharge, or the 6/5 profile of
    Silva and others, which overstates the discharge. The profile also sets the speed at each rotor,
    where the law of the wall is given a [dip near the surface](flow.md#the-speed-at-a-rotor)."""
