"""Depth from soundings, an image or hydraulics, with its error."""

from typing import TYPE_CHECKING

from hkgis.lazy import on_first_use

if TYPE_CHECKING:
    from hkgis.bathymetry.bands import Form, Ratio, WaterPixels
    from hkgis.bathymetry.banks import KNOLL_PIXELS, around, with_banks
    from hkgis.bathymetry.contours import region, without_steps
    from hkgis.bathymetry.depth_map import DepthMap, WetGrid
    from hkgis.bathymetry.error_field import (
        SURVEY_ERROR,
        SmoothField,
        log_spread,
        matern,
        survey_errors,
        survey_sigma,
    )
    from hkgis.bathymetry.fusion import fuse_depth, sounded_pixels
    from hkgis.bathymetry.gaps import bridged, survey_gaps
    from hkgis.bathymetry.manning import (
        BORROWED_SLOPE,
        FASTEST_PLACE,
        SECTION_ERROR,
        SPEED_GROUPS,
        UniformFlow,
        manning_depth,
        mean_speed,
        mean_speed_error,
    )
    from hkgis.bathymetry.places import usual_width
    from hkgis.bathymetry.ratio_score import ImageEvidence
    from hkgis.bathymetry.riverbed import Riverbed, Source
    from hkgis.bathymetry.soundings import as_depths, per_pixel, spikes
    from hkgis.bathymetry.surface import (
        SurfaceProfile,
        friction_profile,
        measured_profile,
        surface_over,
    )
    from hkgis.bathymetry.unsounded import hydraulic_depth, ratio_depth
    from hkgis.bathymetry.walls import behind_walls, walled

__getattr__, __dir__ = on_first_use(__name__)

__all__ = ["DepthMap", "Riverbed", "Source", "WetGrid", "fuse_depth", "hydraulic_depth"]
