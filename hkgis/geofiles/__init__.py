"""Users' points, vector files and rasters, in the working coordinate system. All internal."""

from hkgis.geofiles.datasets import files_of
from hkgis.geofiles.extent import file_extent, footprint, height_scale
from hkgis.geofiles.layer_names import is_vector, split_layer, with_layer
from hkgis.geofiles.misplaced import lie_on, likely_slip
from hkgis.geofiles.placing import crs_of_file, is_in_feet, own_crs, vector_crs
from hkgis.geofiles.points import Points, read_points
from hkgis.geofiles.rasters import opened_raster, read_raster
from hkgis.geofiles.vectors import read_features, read_geometries
