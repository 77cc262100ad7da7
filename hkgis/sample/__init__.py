"""A synthetic reach with a known bed, for trying hkgis and for testing it."""

from hkgis.sample.long_river import write_river_sample
from hkgis.sample.write import Sample, write_sample

__all__ = ["Sample", "write_sample"]
