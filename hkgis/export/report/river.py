"""The chapters on the river: depth, flow, sections, and what to measure next."""

from dataclasses import replace
from math import isclose
from typing import Any

from hkgis.digits import rounded
from hkgis.export.figures.gallery import Gallery
from hkgis.export.figures.wording import amount, counted, exists, fixed, listed, number, percent
from hkgis.export.report.assumptions import file_name
from hkgis.export.report.blocks import Block, Chapter, Fact, Facts, Tabular, facts_of, stated
from hkgis.export.report.sites import section_anchor, shown_sections
from hkgis.results import MESH_BED, Results
from hkgis.results.catalogue import SUMMARY

DEPTH_METHODS = {
    "fused": "Depth comes from the soundings and the image's band ratio together. Each is "
    "weighted by how well it predicts soundings that were held out to test it.",
    "interpolate": "Depth is interpolated between the soundings, along the channel.",
    "band_ratio": "Depth comes from a ratio of two of the image's bands.",
    "hydraulic": "No soundings were used. Depth is estimated from width, discharge and slope by "
    "Manning's law, so the places of pools and bars are guesses.",
    "bed": "The bed was given as a raster.",
    "sections": "The bed is interpolated between cross-sections, along the channel. Each bank "
    "top, bank toe and deepest point is joined to the same point of the next section.",
    "mesh": "The bed was given with the mesh.",
    "model": "The bed and the depths are those of another model's result.",
}
_DEPTH_KEYS = (
    *("mean_depth_m", "mean_sigma_m", "soundings", "sections", "rmse_m", "bias_m", "coverage_90"),
    "interpolation_rmse_m",
)
_MOST_FLOW_ROWS = 40
_NOT_WORTH_A_BOAT = (
    "No more lines are proposed. Even the optimistic (P10) result does not pay, so measuring "
    "is unlikely to change the verdict."
)
_MEASURED_ENOUGH = (
    "No more lines are proposed. The depths and speeds at the sites are already known well enough: "
    "the rest of the range comes from other causes."
)


def depth_chapter(gallery: Gallery) -> Chapter:
    summary = gallery.results.summary
    depth = summary["depth"]
    text = [DEPTH_METHODS.get(depth["method"], ""), _image_words(depth)]
    if error := stated(gallery.results, MESH_BED):
        text.append(f"Its standard error is taken as {error}.")
    if not (exists(depth["rmse_m"]) or summary["screening"]):
        text.append("No soundings were held out to test it.")
    keys = [f"depth.{key}" for key in _DEPTH_KEYS]
    blocks: list[Block] = [
        " ".join(filter(None, text)),
        *gallery.charts("depth_map" if "depth" in gallery.themes else "bed_map"),
        *gallery.charts("depth_sigma_map"),
        Facts("Depth and its errors", facts_of(summary, keys, SUMMARY)),
        *gallery.charts("depth_errors"),
    ]
    return Chapter("depth", "Depth", blocks)


def _image_words(depth: dict[str, Any]) -> str:
    ratio = depth["band_ratio"] or {}
    if not exists(ratio.get("r2")):
        return ""
    words = (
        f"The best ratio, of {' to '.join(ratio['bands'])}, explains "
        f"{percent(max(ratio['r2'], 0))} of the variance of held-out depths"
    )
    if not ratio["usable"]:
        return f"{words}, which is too little to rely on."
    return f"{words}, and is trusted down to {amount(ratio['deepest_visible_m'], 'm', 2)}."


def survey_chapter(gallery: Gallery) -> Chapter | None:
    results = gallery.results
    if (survey := results.layers.get("survey")) is None:
        return None
    season = [n for n in results.notices if n.code == "measure_other_season"]
    if survey.empty:
        is_lost = results.summary["verdict"]["decision"] == "not_viable"
        return Chapter("next", "Next step", [_NOT_WORTH_A_BOAT if is_lost else _MEASURED_ENOUGH])
    what = "Measure depth and velocity along these lines, add them to the study, and run it again."
    if season and results.summary["plant"]["depths_measured"]:
        what = (
            "More measurements at the same discharge as the survey would help little. If you have "
            "a boat when you measure in the other season, measure depth and velocity along this "
            "line."
        )
    ends, header = "{0:.0f}, {1:.0f}", ("From (x, y)", "To (x, y)")
    if not results.crs.is_engineering:
        survey, ends = survey.to_crs(4326), "{1:.5f}°, {0:.5f}°"
        header = ("From (latitude, longitude)", "To")
    rows = [
        (
            f"{line.rank:.0f}",
            *(ends.format(*line.geometry.coords[at]) for at in (0, -1)),
            number(line.length_m),
            percent(line.variance_removed),
        )
        for line in survey.itertuples()
    ]
    note = (
        "The last column shows how much each line reduces the uncertainty (the variance) of the "
        "power, at all the places that may be the best. It assumes that the lines above it have "
        "been measured."
    )
    blocks: list[Block] = [
        *map(str, season),
        what,
        *gallery.charts("survey"),
        Tabular(
            "Lines to measure",
            ("Line", *header, "Length (m)", "Variance removed"),
            "lrrrr",
            rows,
            note,
        ),
    ]
    return Chapter("next", "Next step", blocks)


def flow_chapter(gallery: Gallery) -> Chapter | None:
    summary = gallery.results.summary
    mesh, flows = summary["mesh"], summary["flows"]
    if mesh is None:
        return None
    size = f"{mesh['triangles']:,} triangles of about {amount(mesh['size_m'], 'm', 2)}"
    if not flows:
        angle = f"{mesh['smallest_angle_deg']:g}°"
        return Chapter("flow", "Mesh", [f"The mesh has {size}. Its smallest angle is {angle}."])
    worst = max(abs(flow["imbalance"]) for flow in flows)
    text = (
        f"The steady, depth-averaged Saint-Venant equations were solved on {size}, for "
        f"{counted(len(flows), 'flow')}, with Manning's n = {rounded(summary['manning'], 3)}. "
        f"Outflow differs from inflow by {percent(max(worst, 1e-6))}."
    )
    if model := summary.get("model"):
        text = (
            f"No flow was solved. The flow is that of {model['program']}, in "
            f"{counted(len(model['results']), 'result')}, on {size}. The error of its speeds is "
            "assumed: see the assumptions."
        )
    text += f" {_use_of_measurements(summary)}"
    blocks: list[Block] = [
        text,
        *gallery.charts("speed_map", "speed_sigma_map"),
        *_transects(gallery.results),
        Facts("Against measurements", _validation(summary["validation"] or {})),
        *gallery.charts("level_validation", "speed_validation", "seasons", "water_levels"),
        _flows_table(gallery.results),
    ]
    return Chapter("flow", "Flow", blocks)


def _use_of_measurements(summary: dict[str, Any]) -> str:
    if not (validation := summary["validation"]):
        return "No measured level or speed checks the model."
    measured = f"The measured {listed([f'{quantity}s' for quantity in validation])}"
    if not any(scores["held_out"] for scores in validation.values()):
        if summary["manning_source"] == "calibrated":
            return f"{measured} set the roughness, and do not correct the flow in any other way."
        return f"{measured} check the model, and do not correct it."
    return (
        f"{measured} correct the flow, and the maps show it as corrected. To test that, each "
        "crossing was held out in turn and predicted from the others."
    )


def _transects(results: Results) -> list[Block]:
    if not len(transects := results.layers.get("transects", ())):
        return []
    keys = ("discharge_m3s", "width_m", "max_depth_m", "mean_speed_ms")
    rows = [
        (file_name(row["file"]), *(number(row[key]) for key in keys))
        for row in transects.to_dict("records")
    ]
    header = ("File", "Discharge (m³/s)", "Width (m)", "Deepest (m)", "Mean speed (m/s)")
    return [Tabular("ADCP transects", header, "lrrrr", rows, "The map shows their tracks.")]


def _validation(validation: dict[str, Any]) -> list[Fact]:
    facts = []
    for quantity, scores in validation.items():
        unit = "m" if quantity == "level" else "m/s"
        points = f"At {counted(scores['points'], 'point')}{', held out' * scores['held_out']}."
        facts += [
            Fact(f"RMSE of {quantity}", amount(scores["rmse"], unit, 2), points),
            Fact(
                f"Bias of {quantity}", amount(scores["bias"], unit, 2), "Modelled minus measured."
            ),
        ]
        if exists(share := scores["median_relative_error"]):
            note = "Power grows with the cube of speed, so its error is about three times this."
            facts.append(Fact(f"Median error of {quantity}", percent(share), note))
    return facts


def _flows_table(results: Results) -> Tabular:
    assert results.flows
    flows, design = results.summary["flows"], results.flows.design
    step = 1 + (len(flows) - 1) // _MOST_FLOW_ROWS
    given = [
        one["discharge_m3s"] for one in (results.summary.get("model") or {}).get("results", ())
    ]
    rows = []
    for index, flow in enumerate(flows):
        discharge = flow["discharge_m3s"]
        is_made = given and not any(isclose(discharge, one, rel_tol=1e-6) for one in given)
        holds = {
            "design flow": index == design,
            "interpolated": is_made and min(given) < discharge < max(given),
            "extrapolated": is_made and not min(given) < discharge < max(given),
            "not steady": not flow["steady"],
            "viscosity added": flow["added_viscosity_m2s"],
        }
        notes = ", ".join(note for note in holds if holds[note])
        if index % step == 0 or notes:
            ends = ("; ".join(map(fixed, flow[f"{end}_levels_m"])) for end in ("inlet", "outlet"))
            rows.append((number(discharge, 4), *ends, notes))
    header = ("Flow (m³/s)", "Inlet (m)", "Outlet (m)", "Note")
    note = "" if len(rows) == len(flows) else f"{len(rows)} of {len(flows)}; summary.json has all."
    title = f"Flows {'used' if given else 'solved'}, and their water levels"
    return Tabular(title, header, "rrrl", rows, note)


def sections_chapter(gallery: Gallery) -> Chapter | None:
    shown = shown_sections(gallery)
    if not shown:
        return None
    is_measured = (gallery.results.summary.get("adcp") or {}).get("profile")
    profile = "one profile fitted to the transects" if is_measured else "an assumed profile"
    text = (
        "The model gives the mean speed over the depth. The change in speed from bed to surface "
        f"follows {profile}, which leaves out the secondary currents of bends. "
        f"The output folder has a table for each of the {len(gallery.results.sections)} sections."
    )
    anchors = [section_anchor(section, place) for place, section in enumerate(shown.values())]
    pairs = zip(gallery.charts(*shown), anchors, strict=True)
    linked = [replace(chart, anchor=anchor) for chart, anchor in pairs]
    return Chapter("sections", "Sections", [text, *linked])
