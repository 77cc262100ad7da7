"""The files of a reach study that a river's screening hands over."""

import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame
from pydantic import BaseModel
from pyproj import CRS
from shapely.geometry.base import BaseGeometry

from hkgis.crs import crs_text, transform_geometry, working_crs
from hkgis.export import is_reserved
from hkgis.hydrology import Gaugings, Record
from hkgis.reach import lengthened
from hkgis.river import ReachToSurvey
from hkgis.siting.demand import scaled_daily
from hkgis.study.schema import Study
from hkgis.tables import toml_value

_PASSED_ON = ("turbines", "plant", "cable", "economics", "uncertainty", "demand", "supply")
_PAST_THE_BANK = 2.0  # m, so that rounding leaves no line short of it.
_HEAD = """\
# A reach from the screening of a whole river. It runs as it is, on a guessed bed.
# Measure the depths along lines.geojson, save them as soundings.csv, and fill in [soundings].
"""
_SOUNDINGS = """
# [soundings]
# path = "soundings.csv"
# discharge = 0.0  # on the day of the survey, m³/s
"""
_DAM = """
# The levels show a dam or fall upstream. If it makes power, switch this on to count its loss.
# [dam]
# distance = {:.0f}  # above the inlet, m
"""
_REMARKS = {
    ("flow", "discharge"): "the flow that water.geojson shows, m³/s",
    ("gaugings", "path"): "the gauge's stages, at this reach's own discharges",
    ("outlet", "control"): "the river is taken to run free",
}


def folder_names(names: Sequence[str]) -> list[str]:
    """A different name for each, that is safe for a folder on any system."""
    taken: dict[str, str] = {}
    for name in names:
        letters = unicodedata.normalize("NFC", name)
        words = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in letters).split()
        stem = "-".join(words)[:40].strip("-")
        stem = f"village-{stem}".strip("-") if not stem or is_reserved(stem) else stem
        choices = (stem, *(f"{stem}-{number}" for number in range(2, len(names) + 2)))
        free = next(choice for choice in choices if choice.casefold() not in taken)
        taken[free.casefold()] = free
    return list(taken.values())


def study_files(
    study: Study,
    reach: ReachToSurvey,
    crs: CRS,
    village: dict[str, Any] | None = None,
    excluded: BaseGeometry | None = None,
) -> dict[str, bytes]:
    """study.toml and what it names. `village` has its `xy`, `daily_kwh` and `fuel_per_litre`.

    All that is given is in `crs`, and the files are in one that is true to scale there.
    """
    local = working_crs(crs, reach.water.centroid.coords[0])

    def points(shape: BaseGeometry) -> list[list[float]]:
        return shapely.get_coordinates(transform_geometry(shape, crs, local)).round(2).tolist()

    def layer(shapes: Sequence[BaseGeometry]) -> bytes:
        placed = [transform_geometry(shape, crs, local) for shape in shapes]
        frame = GeoDataFrame({"rank": range(1, len(placed) + 1)}, geometry=placed)
        return (frame if local.is_engineering else frame.set_crs(local)).to_json().encode()

    files = {"water.geojson": layer([reach.water]), "lines.geojson": layer(reach.lines)}
    part, ends = reach.part, (reach.part.reach.inlets, reach.part.reach.outlets)
    inlets: list[dict[str, Any]]
    inlets, outlets = (
        [{"line": points(lengthened(e, _PAST_THE_BANK))} for e in end] for end in ends
    )
    for index in np.argsort(part.inflows)[:-1]:  # The largest takes the rest.
        inlets[index]["share"] = max(round(float(part.inflows[index]), 4), 1e-4)
    tables: dict[str, Any] = {
        "reach": {"outline": "water.geojson"},
        "bathymetry": {"slope": float(f"{reach.slope:.3g}")},
        "flow": {"discharge": float(f"{reach.discharge:.4g}"), "manning": study.flow.manning},
        "inlet": inlets,
        "outlet": [outlet | {"control": "natural"} for outlet in outlets],
    }
    if not np.allclose(reach.record.discharge_m3s, reach.discharge):
        files["record.csv"], tables["record"] = _record_csv(reach.record), {"path": "record.csv"}
    if gaugings := reach.clues.gaugings:
        files["gaugings.csv"], at = _gaugings_csv(gaugings), reach.clues.at
        place = {"at": points(shapely.Point(at))[0]} if at else {}
        tables["gaugings"] = {"path": "gaugings.csv"} | place
    tables |= {
        key: _given(getattr(study, key), key, files)
        for key in _PASSED_ON
        if key in study.model_fields_set
    }
    tables["closure"] = [closure.model_dump(exclude_unset=True) for closure in study.closure]
    tables.setdefault("plant", {}).pop("exclude", None)
    if excluded is not None and excluded.intersects(reach.water.envelope):
        files["exclude.geojson"] = layer([excluded.intersection(reach.water.envelope.buffer(1000))])
        tables["plant"]["exclude"] = "exclude.geojson"
    if village is None:
        tables = {key: table for key, table in tables.items() if key not in ("demand", "supply")}
    else:
        tables["plant"]["connection"] = points(shapely.Point(village["xy"]))[0]
        demand = tables.setdefault("demand", {})
        demand["daily_kwh"] = scaled_daily(demand.get("daily_kwh"), village["daily_kwh"])
        tables.setdefault("supply", {})
        if np.isfinite(village["fuel_per_litre"]):
            tables["supply"]["fuel_per_litre"] = village["fuel_per_litre"]
    top = {"name": reach.name, "crs": crs_text(local)}
    top |= study.model_dump(include={"language"}, exclude_defaults=True)
    text = _HEAD + "".join(f"{key} = {toml_value(value)}\n" for key, value in top.items())
    text += _SOUNDINGS
    text += "" if reach.below_step is None else _DAM.format(reach.below_step)
    return files | {
        "study.toml": (text + "".join(_table(*item) for item in tables.items())).encode()
    }


def _given(section: BaseModel | None, table: str, files: dict[str, bytes]) -> dict[str, Any]:
    """The keys that the user set. A table of sun or load is copied; a turbine's file is named."""
    keys = section.model_dump(exclude_unset=True, exclude_none=True) if section else {}
    for key, value in keys.items():
        if isinstance(value, Path) and table in ("demand", "supply"):
            keys[key] = f"{key}{value.suffix}"
            files[keys[key]] = value.read_bytes()
    return keys


def _table(name: str, keys: dict[str, Any] | list[dict[str, Any]]) -> str:
    if isinstance(keys, list):
        return "".join(_table(name, each).replace(f"[{name}]", f"[[{name}]]", 1) for each in keys)
    lines = (
        f"{key} = {toml_value(value)}"
        + (f"  # {_REMARKS[name, key]}" if (name, key) in _REMARKS else "")
        for key, value in keys.items()
    )
    return "\n".join(["", f"[{name}]", *lines, ""])


def _record_csv(record: Record) -> bytes:
    first: dict[str, Any]
    flows = record.discharge_m3s
    if record.times is not None:
        first = {"time": record.times}
    elif len(flows) == 1:
        first, flows = {"month": np.arange(1, 13)}, np.repeat(flows, 12)
    elif record.month is not None:
        first = {"month": record.month + 1}
    else:
        percents = np.linspace(0, 100, 101)
        first, flows = {"exceedance (%)": percents}, record.exceeded(percents)
    return _csv(pd.DataFrame(first | {"discharge_m3s": flows}))


def _gaugings_csv(gaugings: Gaugings) -> bytes:
    names = ("discharge_m3s", "stage_m", "area_m2", "width_m")
    columns = {"time": gaugings.times} | {name: getattr(gaugings, name) for name in names}
    return _csv(pd.DataFrame(columns).dropna(axis=1, how="all"))


def _csv(table: pd.DataFrame) -> bytes:
    return table.to_csv(index=False, float_format="%.6g", lineterminator="\n").encode()
