"""Satellite and aerial images: products to reflectance, and the water in them."""

from typing import TYPE_CHECKING

from hkgis.lazy import on_first_use

if TYPE_CHECKING:
    from hkgis.imagery.combine import WaterMap, combine_water, read_other_date
    from hkgis.imagery.image import Image, has_red_and_blue_swapped
    from hkgis.imagery.products import bands_of, guess_bands
    from hkgis.imagery.products.product import BandChoice
    from hkgis.imagery.rasters import is_url
    from hkgis.imagery.read import image_extent, image_files, read_image
    from hkgis.imagery.water import Water, find_water
    from hkgis.imagery.water.banks import traced
    from hkgis.imagery.water.ends import count_openings, crossings, other_channels
    from hkgis.imagery.window import convert_bounds

__getattr__, __dir__ = on_first_use(__name__)

__all__ = ["Image", "Water", "WaterMap", "combine_water", "find_water", "read_image"]
