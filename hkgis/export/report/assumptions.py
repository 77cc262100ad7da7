"""Every assumption with its source, and the files that the run read."""

import re
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any

from hkgis.digits import rounded
from hkgis.export.figures.wording import amount, discharge, exists, fixed
from hkgis.export.report.blocks import Block, Chapter, Tabular
from hkgis.export.report.sites import crs_name
from hkgis.results import Results

Summary = dict[str, Any]
Row = tuple[str, str, str]  # What is assumed, its value, and the source.

STUDY, ASSUMED = "given in the study", "assumed"
# A source may end in the study key that changes it, which is of no use to a reviewer.
_KEY_ADVICE = re.compile(r"; (get a quote, )?(or )?set .*")
_METHODS = {
    "fused": "soundings and band ratio, weighted by cross-validation",
    "interpolate": "soundings, interpolated along the channel",
    "band_ratio": "band ratio",
    "hydraulic": "Manning's law, from width, discharge and slope",
    "bed": "bed raster",
    "sections": "cross-sections, interpolated along the channel",
    "mesh": "heights of the given mesh",
    "model": "another model's result",
}
_RATIOS = {"stumpf": "Stumpf's ratio of logarithms", "log_ratio": "logarithm of the ratio"}
_SURFACES = {
    "levels": "measured levels",
    "slope": "the slope in the study file",
    "inlet level": "the inlet's level in the study file",
    "solver": "the flow model",
    "friction": "Manning's law",
    "level": "assumed to be flat",
}
MANNING = {
    "default": "Chow (1959), for a clean natural stream",
    "given": STUDY,
    "calibrated": "calibrated to the observations",
    "corrected": "the mean, as the observations corrected it",
    "zones": "mean over the study's zones",
    "model": "mean over the model's mesh",
}
_CONTROLS = {
    "natural": "rises with the discharge, as in typical gauged rivers",
    "normal": "follows Manning's law, as in a canal",
    "fixed": "is held, as by a reservoir",
    "rating": "follows a rating",
}
_PROFILES = {
    "log": ("logarithmic; its mean is the depth-mean speed", "law of the wall"),
    "paper": ("6/5 of the mean at the surface, which overstates discharge", "Silva and others"),
}


def assumptions_chapter(results: Results) -> Chapter:
    summary = results.summary
    groups = {
        "Depth": [*_depth(summary), *_levels(summary)],
        "Flow": [*_flow(summary), *_ends(summary)] if summary["flows"] else [],
    }
    if summary.get("model") and summary["flows"]:
        groups["Flow"] = [*_given_flow(summary), *_profile(summary)]
    return assumptions_with(results, groups)


def assumptions_with(results: Results, groups: dict[str, list[Row]]) -> Chapter:
    """`groups`, then the run's own table of assumptions, then its input files."""
    blocks: list[Block] = []
    if (table := results.tables.get("assumptions")) is not None:
        rows = table[["name", "value", "source"]].astype(str).values
        own = [(name, value, source_words(source)) for name, value, source in rows]
        groups = groups | {"Method, plant and cost": own}
    for title, listed in groups.items():
        blocks.append(Tabular(title, ("Assumption", "Value", "Source"), "lll", _cited(listed)))
    files = [(file_name(name), digest[:16]) for name, digest in results.summary["inputs"].items()]
    note = f"summary.json has the whole hashes and every setting. Maps are in {crs_name(results)}."
    if table is not None:
        note += " tables/assumptions.csv says how to change the plant's assumptions."
    blocks.append(Tabular("Input files", ("File", "SHA-256, first 16 digits"), "lc", files, note))
    return Chapter("assumptions", "Assumptions", blocks)


def source_words(source: str) -> str:
    """A source of the plant's tables, as a reviewer reads it."""
    words = _KEY_ADVICE.sub("", source)
    return STUDY if words == "given" else re.sub(r"^assumption\b", ASSUMED, words)


def _cited(rows: list[Row]) -> list[Row]:
    """A long source is spelt out only once in a run of rows."""
    before = ["", *(source for _, _, source in rows)]
    return [
        (name, value, "the same source" if source == last and len(source) > 40 else source)
        for (name, value, source), last in zip(rows, before, strict=False)
    ]


def file_name(path: str) -> str:
    """The name without its folders, which are of no use to a reader."""
    return PurePosixPath(path).name


def _depth(summary: Summary) -> Iterator[Row]:
    depth, settings = summary["depth"], summary["settings"]
    asked, ratio = settings["bathymetry"], depth["band_ratio"] or {}
    chosen = "chosen from the data given" if asked["method"] == "auto" else STUDY
    yield "Source of depth", _METHODS.get(depth["method"], depth["method"]), chosen
    if outline := settings["reach"]["outline"]:
        yield "Banks", file_name(outline), STUDY
    elif settings["image"]:
        yield "Banks", "the water's edge in the image", "water mask"
    if ratio.get("bands") and depth["method"] in ("fused", "band_ratio"):
        fitted = "the study's coefficients" if asked["coefficients"] else "fitted to the soundings"
        form = _RATIOS.get(ratio["form"], ratio["form"])
        yield "Band ratio", f"{' to '.join(ratio['bands'])}; {form}", fitted
        if exists(deepest := ratio.get("deepest_visible_m")):
            source = STUDY if asked["deepest_visible"] else fitted
            yield "Deepest visible bed", amount(deepest, "m", 2), source
    if hydraulic := depth.get("hydraulic"):
        source = STUDY if asked["slope"] or asked["levels"] else ASSUMED
        yield "Slope of the surface", amount(1000 * hydraulic["slope"], "m/km", 2), source
        source = _source(settings["image"], "discharge")
        yield "Discharge on the image's day", discharge(hydraulic["discharge_m3s"]), source
        source = "that of the flow model"
        yield "Manning's n, for depth", rounded(hydraulic["manning"], 3), source
    if soundings := settings["soundings"]:
        hung = soundings["transducer_depth"]
        source = STUDY if hung else ASSUMED
        yield "Depth of the sounder", f"{hung:g} m", source
    if bed := settings["bed"]:
        source = STUDY if bed["sigma"] else "the soundings if any, else an assumption"
        value = amount(bed["sigma"], "m", 2) if bed["sigma"] else "as in the map of depth error"
        yield f"Error of the {'bed raster' if bed['path'] else 'sections'}", value, source


def _levels(summary: Summary) -> Iterator[Row]:
    depth, settings = summary["depth"], summary["settings"]
    for day, table in (("survey", "soundings"), ("image", "image")):
        if settings[table] and exists(level := depth.get("levels_m", {}).get(day)):
            source = _source(settings[table], "water_level")
            yield f"Level on the {day}'s day", f"{fixed(level)} m at the outlet", source
    if settings["soundings"] and exists(flow := depth.get("survey_discharge_m3s")):
        source = _source(settings["soundings"], "discharge")
        yield "Discharge on the survey's day", discharge(flow), source
    if surface := depth.get("surface"):
        source = _SURFACES.get(surface["source"], surface["source"])
        yield "Fall of the water surface", f"{fixed(surface['fall_m'])} m", source
    for name, table in settings.items():
        for part in table if isinstance(table, list) else [table]:
            if isinstance(part, dict) and (offset := part.get("vertical_offset")):
                yield f"Datum offset of the {name}", f"{offset:+g} m", STUDY


def _source(table: dict[str, Any] | None, key: str) -> str:
    given = table and table[key] is not None
    return STUDY if given else "not given, so inferred or assumed"


def _flow(summary: Summary) -> Iterator[Row]:
    settings = summary["settings"]
    flow, record, mesh = settings["flow"], settings["record"], settings["mesh"]
    yield "Flow model", "steady and depth-averaged, over a fixed bed", "Saint-Venant equations"
    source = STUDY if flow["discharge"] else "found from the inlet's level"
    yield "Design flow", discharge(summary["design_discharge_m3s"]), source
    yield _history(record)
    yield "Manning's n", rounded(summary["manning"], 3), MANNING[summary["manning_source"]]
    if flow["eddy_viscosity"] == "mixing_length":
        yield "Eddy viscosity", "mixing-length model", ASSUMED
    else:
        yield "Eddy viscosity", f"{flow['eddy_viscosity']:g} m²/s", STUDY
    source = STUDY if mesh["size"] or mesh["path"] else "from the river's width"
    yield "Mesh size", f"{summary['mesh']['size_m']:g} m", source
    if flow["wind"]:
        yield "Wind", "{:g} m/s eastward, {:g} northward".format(*flow["wind"]), STUDY
    else:
        yield "Wind", "none", ASSUMED
    if flow["coriolis"]:
        yield "Coriolis force", "included", STUDY
    else:
        yield "Coriolis force", "left out", ASSUMED
    yield from _profile(summary)


def _given_flow(summary: Summary) -> Iterator[Row]:
    model, settings = summary["model"], summary["settings"]
    for one in model["results"]:
        source = f"{model['program']}: {file_name(one['file'])}, step {one['step']}"
        yield "Given flow", discharge(one["discharge_m3s"]), source
    source = STUDY if settings["flow"]["discharge"] else "one of the given flows"
    yield "Design flow", discharge(summary["design_discharge_m3s"]), source
    yield _history(settings["record"])
    name = "Manning's n, for the vertical profile"
    yield name, rounded(summary["manning"], 3), MANNING[summary["manning_source"]]


def _history(record: dict[str, Any] | None) -> Row:
    if not record:
        return "Discharge history", "the design flow holds all year", ASSUMED
    value = f"{file_name(record['path'])} × {record['factor']:g}; the future is like the past"
    return "Discharge history", value, STUDY


def _profile(summary: Summary) -> Iterator[Row]:
    settings, adcp = summary["settings"], summary.get("adcp") or {}
    if measured := adcp.get("profile"):
        mix = f"{measured['weight']:.0%} as measured, the rest logarithmic, with the same mean"
        yield "Vertical profile", mix, "the ADCP transects"
    else:
        yield "Vertical profile", *_PROFILES[settings["sections"]["profile"]]
    for day in adcp.get("days", ()):
        source = STUDY if settings["adcp"]["discharge"] else "the ADCP transects"
        yield f"Discharge on {day['date']}", discharge(day["discharge_m3s"]), source


def _ends(summary: Summary) -> Iterator[Row]:
    for end in ("inlet", "outlet"):
        tables = summary["settings"][end]
        for number, table in enumerate(tables, 1):
            name = f"{end.capitalize()} {number}" if len(tables) > 1 else end.capitalize()
            if words := _end_words(table):
                yield name, "; ".join(words), STUDY
            elif end == "outlet":
                yield name, "level from the surveyed surface", ASSUMED
            said = any(table.get(key) for key in ("control", "rating", "slope", "share"))
            if end == "outlet" and not said and len(summary["flows"]) > 1:
                yield f"{name}, at other flows", f"the level {_CONTROLS['natural']}", ASSUMED


def _end_words(end: dict[str, Any]) -> list[str]:
    control = "rating" if end.get("rating") else end.get("control")
    words = [
        end["share"] and f"{100 * end['share']:g} % of the flow",
        end["level"] is not None and f"{fixed(end['level'])} m at the design flow",
        end.get("slope") and f"normal depth on a slope of {1000 * end['slope']:g} m/km",
        control and f"the level {_CONTROLS.get(control) or f'follows {file_name(control)}'}",
    ]
    return [word for word in words if word]
