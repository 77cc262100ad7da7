"""summary.json: the figures of a run, and all that is needed to repeat it."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS

from hkgis.economics.verdict import Verdict
from hkgis.flow import Comparison, FlowField
from hkgis.hydrology import SolvedFlows, summarise
from hkgis.json_values import json_value
from hkgis.mesh import Mesh
from hkgis.models import GivenRiver
from hkgis.notices import SEVERITIES, Notice
from hkgis.pipeline.fingerprint import file_hash
from hkgis.pipeline.inputs import Inputs
from hkgis.pipeline.layers import scores
from hkgis.pipeline.stages import Findings
from hkgis.pipeline.understood import Understood
from hkgis.results import RESULTS_FORMAT
from hkgis.results.catalogue import PLANT_KEYS
from hkgis.study import Study
from hkgis.study.advice import advised, to_tell
from hkgis.version import __version__

_OF_STAGES = ("mesh", "validation", "record", "plant", "supply", "verdict", "river", "model")


def summary_of(inputs: Inputs, found: Findings) -> dict[str, Any]:
    study, riverbed, river = inputs.study, found.riverbed, found.flows
    comparison = found.flows.comparison if found.flows else None
    figures = {
        "verdict": found.verdict,
        "stage": inputs.until,
        "currency": inputs.plant.finance.currency if inputs.plant else study.economics.currency,
        "screening": found.screening,
        "depth": riverbed.summary if riverbed else _given_depth(inputs),
        "mesh": _mesh(found.domain.mesh) if found.domain else None,
        "model": _model(inputs.given) if inputs.given else None,
        "manning": _manning(river.mesh, river.manning) if river else None,
        "manning_source": _manning_source(inputs, river) if river else None,
        "design_discharge_m3s": river.regime.discharge_m3s[river.regime.design] if river else None,
        "flows": [_flow(field) for field in river.fields] if river else [],
        "validation": _validation(comparison) if comparison else None,
        "adcp": inputs.transects.summary() if inputs.transects else None,
        "record": summarise(inputs.setup.record) if inputs.setup.record and river else None,
        "plant": _plant(found.plant.summary) if found.plant else None,
        "supply": found.supply.summary() if found.supply else None,
    }
    return whole_summary(study, inputs.frame.crs, inputs.files, figures, found.warnings)


def whole_summary(
    study: Study, crs: CRS, files: Iterable[Path], figures: dict[str, Any], warnings: Iterable[str]
) -> dict[str, Any]:
    """Every key is always there; one that belongs to a stage that did not run is None."""
    folder = _folder_of(study)
    summary = {
        "format": RESULTS_FORMAT,
        "version": __version__,
        "name": study.name,
        "crs": "local" if crs.is_engineering else crs.to_string(),
        **figures,
        **({"verdict": _verdict(figures["verdict"])} if figures.get("verdict") else {}),
        **{key: None for key in _OF_STAGES if key not in figures},
        "seconds": {},
        "warnings": [],
        "notices": [],
        "settings": study.model_dump(),
        # A GeoPackage's log goes when QGIS closes it, which may be during the run.
        "inputs": {_relative(file, folder): file_hash(file) for file in files if file.exists()},
    }
    add_notices(summary, warnings)
    return json_ready(summary, folder)


def understood_summary(study: Study, understood: Understood) -> dict[str, Any]:
    """The summary's `read` and `sums`."""
    return dict(json_ready(understood.figures(), _folder_of(study)))


def _folder_of(study: Study) -> Path:
    return study._source.files[0].parent if study._source.files else Path.cwd()


def add_notices(summary: dict[str, Any], warnings: Iterable[str]) -> None:
    """Adds to the summary's `notices` and `warnings`, with advice and the most serious first."""
    summary["notices"] += [
        {"code": notice.code, "severity": notice.severity, "message": str(notice)}
        for notice in to_tell(warnings)
    ]
    summary["notices"].sort(key=lambda notice: SEVERITIES.index(notice["severity"]))
    summary["warnings"] = [notice["message"] for notice in summary["notices"]]


def json_ready(value: Any, folder: Path) -> Any:
    """`value` in JSON's types: paths as seen from `folder`, and None for what is not finite."""
    return json_value(value, lambda single: _portable(single, folder))


def _portable(value: Any, folder: Path) -> Any:
    if isinstance(value, Path):
        return _relative(value, folder)
    if isinstance(value, str):
        # A report that is handed to a client should not show its author's folders.
        return value.replace(f"{folder}{os.sep}", "") if folder.name else value
    return value if value is None or isinstance(value, int | float) else str(value)


def _relative(path: Path, folder: Path) -> str:
    return (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()


def _verdict(verdict: Verdict) -> dict[str, Any]:
    def coded(said: Iterable[Notice]) -> list[dict[str, Any]]:
        return [{"code": one.code, "values": one.values, "message": str(one)} for one in said]

    return {
        "decision": verdict.decision,
        "reason": verdict.reason,
        "missing": verdict.missing,
        "statements": coded(verdict.statements),
        "lacking": coded(verdict.lacking),
    }


def _plant(figures: dict[str, Any]) -> dict[str, Any]:
    reason = figures["reason"] and advised(figures["reason"])
    return dict.fromkeys(PLANT_KEYS) | figures | {"reason": reason}


def _given_depth(inputs: Inputs) -> dict[str, Any]:
    return {"method": "model" if inputs.given else "mesh", "rmse_m": None, "band_ratio": None}


def _model(river: GivenRiver) -> dict[str, Any]:
    results = [
        {
            "file": one.path,
            "step": one.step,
            "discharge_m3s": one.discharge,
            "inflow_m3s": one.inflow,
            "outflow_m3s": one.outflow,
            "steady": not one.unsettled,
        }
        for one in river.results
    ]
    return {"program": river.main.program, "results": results}


def _mesh(mesh: Mesh) -> dict[str, float]:
    return {
        "triangles": len(mesh.face_nodes),
        "nodes": len(mesh.nodes),
        "size_m": round(mesh.typical_edge, 2),
        "smallest_angle_deg": round(mesh.smallest_angles().min(), 1),
    }


def _manning(mesh: Mesh, nodal: np.ndarray) -> float:
    return round(float(np.average(nodal, weights=mesh.node_areas)), 6)


def _manning_source(inputs: Inputs, river: SolvedFlows) -> str:
    flow, given = inputs.study.flow, inputs.given
    if given and given.main.manning is not None and "manning" not in flow.model_fields_set:
        return "model"
    if river.calibrated:
        return "calibrated"
    if river.comparison and river.comparison.held_out:
        return "corrected"
    if isinstance(flow.manning, float):
        return "given" if "manning" in flow.model_fields_set else "default"
    return "zones" if isinstance(flow.manning, Path) else "default"


def _flow(field: FlowField) -> dict[str, Any]:
    return {
        "discharge_m3s": float(f"{field.discharge:.10g}"),
        "converged": field.converged if field.solved else None,
        "residual": field.residual if field.solved else None,
        "iterations": field.iterations,
        "imbalance": field.imbalance,
        "steady": field.steady,
        "added_viscosity_m2s": field.added_viscosity,
        "inlet_levels_m": field.inlet_levels,
        "outlet_levels_m": field.outlet_levels,
        "outflows_m3s": field.outflows,
    }


def _validation(comparison: Comparison) -> dict[str, Any]:
    return {
        misfit.quantity: {
            "points": len(misfit.xy),
            **scores(misfit),
            "median_relative_error": misfit.median_relative_error,
            "held_out": comparison.held_out,
        }
        for misfit in comparison.misfits
    }
