"""The output folder: one run at a time, replaced whole, and nothing of the user's lost."""

from hkgis.pipeline.output.folder import SUMMARY, OutputFolder

__all__ = ["SUMMARY", "OutputFolder"]
