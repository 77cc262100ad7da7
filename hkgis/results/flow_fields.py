"""Descriptions of what the mesh, flow and sections stages give."""

from hkgis.results.fields import Field, Layer

SCREENING = Field(
    "Screening estimate", "", "True where depth was estimated without soundings: not for design."
)

LAYERS = {
    "reach": Layer(
        "Reach",
        "The water between the inlet and outlet lines.",
        {
            "name": Field("Study", "", "The study's name."),
            "area_m2": Field("Area", "m²", "Area of the water, islands left out."),
            "length_m": Field("Length", "m", "Length along the centreline."),
            "width_m": Field("Mean width", "m", "Of the outline, with any dry ground in it."),
        },
    ),
    "sections": Layer(
        "Sections",
        "Sections across the river at the design flow, drawn from the left bank.",
        {
            "name": Field("Name", "", "The name you gave, or the kind and a number."),
            "kind": Field(
                "Kind", "", "even, fastest, user, or site (through the site of that rank)."
            ),
            "station_m": Field("Station", "m", "Distance downstream of the inlet."),
            "width_m": Field("Wet width", "m", "Width of the water."),
            "area_m2": Field("Area", "m²", "Wetted area."),
            "discharge_m3s": Field("Discharge", "m³/s", "Flow through the section."),
            "max_depth_m": Field("Greatest depth", "m", "Depth of the deepest vertical."),
            "mean_speed_ms": Field("Mean speed", "m/s", "Discharge divided by area."),
            "max_speed_ms": Field("Top speed", "m/s", "The greatest depth-mean speed."),
            "max_surface_speed_ms": Field(
                "Top surface speed", "m/s", "The greatest speed of the vertical profile."
            ),
        },
    ),
    "validation": Layer(
        "Validation",
        "Each observation beside the model at its discharge. Where observations correct the flow, "
        "each modelled value comes from a fit that leaves out the observation's own crossing.",
        {
            "quantity": Field("Quantity", "", "level (m) or speed (m/s)."),
            "observed": Field("Observed", "m or m/s", "The measured value."),
            "modelled": Field("Modelled", "m or m/s", "The model's value at that point."),
            "error": Field("Error", "m or m/s", "Modelled minus observed."),
            "bias": Field("Bias", "m or m/s", "Mean error of all points of this quantity."),
            "rmse": Field("RMSE", "m or m/s", "Their root-mean-square error."),
            "median_error": Field("Median error", "m or m/s", "Their median absolute error."),
        },
    ),
}

RASTERS = {
    "speed": Field("Speed", "m/s", "Depth-mean speed at the design flow."),
    "speed_sigma": Field("Speed error", "m/s", "Standard error of that speed."),
    "speed_change": Field(
        "Change in speed",
        "m/s",
        "What the plant adds to the depth-mean speed at the design flow. Wakes are negative.",
    ),
    "power_density": Field("Power density", "W/m²", "The long-term mean of ½ρU³."),
    "lcoe": Field("LCOE", "{currency}/kWh", "Of the cheapest single unit, where one fits."),
    "dam_loss_share": Field(
        "Dam's loss for each kWh",
        "kWh/kWh",
        "What a dam upstream loses for each kWh of the best unit here. At 1 or more, a unit gains "
        "no energy.",
    ),
}

SUMMARY = {
    "format": Field("Format", "", "Version of the output folder's format."),
    "version": Field("Version", "", "The version of hkgis."),
    "name": Field("Name", "", "The study's name."),
    "stage": Field("Last stage", "", "depth, mesh, flow or plant."),
    "crs": Field("CRS", "", "The coordinate system of all outputs."),
    "currency": Field("Currency", "", "The currency of all costs."),
    "screening": SCREENING,
    "mesh": Field("Mesh", "", "`triangles`, `nodes`, `size_m` and `smallest_angle_deg`."),
    "model": Field(
        "Another model",
        "",
        "With `[[model]]`: its `program`, and for each of its `results` the `file`, `step`, "
        "`discharge_m3s`, `inflow_m3s`, `outflow_m3s` and `steady`. The flows then have no "
        "`converged` or `residual`.",
    ),
    "manning": Field("Manning's n", "", "The value used; with zones, its mean over the mesh."),
    "manning_source": Field(
        "Source of n",
        "",
        "default, given, zones, model, calibrated, or corrected where observations moved it. A "
        "calibration that could not determine n does not count.",
    ),
    "design_discharge_m3s": Field("Design flow", "m³/s", "As given, or as found from levels."),
    "flows": Field(
        "Flows",
        "",
        "For each solve: `discharge_m3s`, `converged` (the residual is within the tolerance, and "
        "a time mean had settled), `residual` (what the flow leaves unbalanced in its equations, "
        "divided by the discharge), `iterations`, `imbalance` (the part of the inflow by which "
        "the outflow differs), `steady`, `added_viscosity_m2s`, `inlet_levels_m`, "
        "`outlet_levels_m` and `outflows_m3s`.",
    ),
    "validation": Field(
        "Validation",
        "",
        "For `level` and `speed`: `points`, `bias`, `rmse`, `median_error`, and for speed "
        "`median_relative_error`. With `held_out`, each crossing was left out in turn; "
        "without it, and after a calibration, these are errors of fit.",
    ),
    "record": Field("Record", "", "What `hkgis record --json` prints; null without a record."),
    "seconds": Field(
        "Time", "s", "`wall` and `cpu` time of `reading` and each stage, workers too."
    ),
    "warnings": Field("Warnings", "", "Every assumption and extrapolation, in plain words."),
    "notices": Field(
        "Notices",
        "",
        "Each warning as `message`, with a stable `code` and a `severity`, the most serious "
        "first: `grave` (shown as Serious: the figures may be very wrong), `warning` (check this) "
        "or `note` (an assumption).",
    ),
    "settings": Field("Settings", "", "The study with every default filled in."),
    "inputs": Field("Inputs", "", "SHA-256 of each input file."),
    "read": Field(
        "What was read",
        "",
        "Each column that was used: its `file`, `column`, `quantity`, `unit` in the file and "
        "`rows`, with the `least`, `mean` and `most` after conversion. See "
        "[checking a study](running.md#checking-a-study).",
    ),
    "sums": Field(
        "Totals and means",
        "",
        "Figures for checking the inputs, such as the mean discharge: each has a stable `code`, a "
        "`label`, `value` and `unit`, and the `file` that it comes from.",
    ),
    "written": Field(
        "Written",
        "",
        "The `files` and `layers` that the next run may replace, and hashes of their `rows`.",
    ),
}
