"""Wires the science packages into a run: input checks, stages, their cache, workers."""

from typing import TYPE_CHECKING

from hkgis.lazy import on_first_use

if TYPE_CHECKING:
    from hkgis.pipeline.river_run import RiverStages as RiverStages

__getattr__, __dir__ = on_first_use(__name__)

__all__: list[str] = []
