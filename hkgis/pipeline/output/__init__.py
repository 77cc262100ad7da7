"""The output folder: one run at a time, replaced whole, and nothing of the user's lost."""

from hkgis.pipeline.output.folder import GEOPACKAGE, SUMMARY, OutputFolder

__all__ = ["GEOPACKAGE", "SUMMARY", "OutputFolder"]
