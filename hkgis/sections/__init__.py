"""Vertical profiles of speed, and quasi-3D sections across the river."""

from hkgis.sections.cutting import NamedLines, cut_sections, section_spacing
from hkgis.sections.profiles import Profile, band_speed_factor, disc_speed_factor, relative_speed
from hkgis.sections.transect import Quasi3D, Section

__all__ = [
    "Profile",
    "Quasi3D",
    "Section",
    "band_speed_factor",
    "disc_speed_factor",
    "relative_speed",
]
