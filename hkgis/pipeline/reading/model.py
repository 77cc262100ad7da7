"""Reading another model's results."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import shapely

from hkgis.crs import parse_crs
from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.hydrology import FlowSetup, check_size
from hkgis.models import GivenRiver, ModelResult, given_river, read_results, span_warnings
from hkgis.notices import Notice
from hkgis.pipeline.frame import Frame, read_line
from hkgis.pipeline.understood import Sum, note_sums
from hkgis.study import ModelSection, Study, unused_with_model
from hkgis.units import METRES_PER


def read_models(study: Study) -> list[ModelResult]:
    """In the order of the study, and all in one CRS. Each file is opened once."""
    crs, into = parse_crs(study.crs) if study.crs else None, None
    tables: dict[tuple[Path, str | None], list[ModelSection]] = {}
    for table in study.model:
        tables.setdefault((table.path, table.units), []).append(table)
    results: list[ModelResult] = []
    for (path, units), own in tables.items():
        steps, unit = [table.step for table in own], METRES_PER[units] if units else None
        found = read_results(path, steps, crs=crs, into=into, unit=unit)
        into = found[0][0].crs
        for table, flows in zip(own, found, strict=True):
            results += _as_stated(table, flows)
    for one in results:
        note_sums(
            Sum("model_discharge", f"Discharge in step {one.step}", one.carried, "m3/s", one.path)
        )
    return results


def _as_stated(table: ModelSection, flows: list[ModelResult]) -> list[ModelResult]:
    if table.discharge is None:
        return flows
    if len(flows) > 1:
        raise InputError(
            f"{table.path} holds {len(flows)} flows, each with its own discharge. Remove [[model]] "
            "discharge, or choose one of them with step."
        )
    return [flows[0].stated_as(table.discharge)]


def frame_of_models(study: Study, results: list[ModelResult]) -> Frame:
    first = results[0]
    frame = Frame(first.crs, parse_crs(study.crs) if study.crs else first.given_crs)
    inlets, outlets = (
        tuple(read_line(end.line, frame, f"[[{kind}]]") for end in getattr(study, kind) if end.line)
        for kind in ("inlet", "outlet")
    )
    extent = shapely.box(*first.mesh.nodes.min(axis=0), *first.mesh.nodes.max(axis=0))
    return replace(frame, inlets=inlets, outlets=outlets, extent=extent)


def river_of(
    study: Study, results: list[ModelResult], frame: Frame, setup: FlowSetup
) -> GivenRiver:
    usual = setup.record.mean_m3s if setup.record else None
    river = given_river(results, setup.discharge, usual, frame.inlets, frame.outlets)
    if setup.record and not setup.discharge:
        check_size(setup.record, river.design_m3s)
    if study.dam and not (river.domain.inlets and river.domain.outlets):
        raise InputError(
            "[dam] counts the rise at the inlet, but the model's water does not both enter and "
            "leave across the edge of its mesh. Draw [[inlet]] and [[outlet]] lines along it."
        )
    return river


def model_warnings(study: Study, river: GivenRiver, setup: FlowSetup) -> list[str]:
    return [*river.warnings(), *span_warnings(river, setup), *_notes(study, river, setup)]


def _notes(study: Study, river: GivenRiver, setup: FlowSetup) -> Iterator[Notice]:
    if unused := unused_with_model(study):
        message = f"No flow is solved with [[model]], so {', '.join(unused)} are not used."
        yield Notice("unused_with_model", message, "note")
    if len(river.results) > 1 and not setup.record:
        message = f"Without a [record], only the flow of {rounded(river.design_m3s)} m³/s is used."
        yield Notice("model_results_unused", message, "note")
    if study.dam:
        message = (
            "With no solve, the dam's loss is estimated from the work that the turbines' thrust "
            "does on the water. That loss is not checked by solving the flow with the turbines' "
            "drag."
        )
        yield Notice("dam_loss_not_solved", message)
    yield Notice(
        "model_not_solved",
        f"The flow is that of {river.main.program}, and is not solved again. Its error is "
        "assumed, and is in the range. Measurements can widen that error, but cannot correct the "
        "flow. The flow cannot be solved with the turbines' drag, so their wakes are not checked, "
        "and there is no rise in level and no map of the change in speed.",
        "note",
    )
