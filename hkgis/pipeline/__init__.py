"""Wires the science packages into a run: input checks, stages, their cache, workers."""

from typing import TYPE_CHECKING

from hkgis.lazy import on_first_use

if TYPE_CHECKING:
    from hkgis.pipeline.assessment import Assessment
    from hkgis.pipeline.workers import Workers

__getattr__, __dir__ = on_first_use(__name__)

__all__: list[str] = []
