"""What the layer and the summary of ADCP transects mean."""

from hkgis.results.fields import Field, Layer

LAYERS = {
    "transects": Layer(
        "ADCP transects",
        "The track of each transect that has a place, with what it measured.",
        {
            "file": Field("File", "", "The file that it was read from."),
            "discharge_m3s": Field(
                "Discharge", "m³/s", "Including the unmeasured top, bottom and edges."
            ),
            "width_m": Field("Width", "m", "Between the ends of the track, plus the edges."),
            "area_m2": Field("Area", "m²", "Wetted area of the section, across that width."),
            "max_depth_m": Field("Greatest depth", "m", "On the day."),
            "mean_speed_ms": Field("Mean speed", "m/s", "Discharge divided by area."),
            "time": Field("Start", "", "By the instrument's clock."),
            "edges_m3s": Field("Edges", "m³/s", "The part between the track and the banks."),
            "reference": Field(
                "Reference", "", "bottom or gps: the source of the boat's velocity."
            ),
            "declination_deg": Field("Declination", "°", "East, as added to the compass."),
            "draft_m": Field("Draft", "m", "Depth of the transducer."),
            "moving_bed": Field(
                "Moving bed",
                "",
                "The speed of a moving bed divided by that of the water; 0 if none was detected.",
            ),
            "ensembles": Field("Ensembles", "", "How many ensembles were read."),
            "damaged_ensembles": Field(
                "Damaged ensembles", "", "How many ensembles could not be read."
            ),
        },
    ),
}

SUMMARY = {
    "adcp.transects": Field("Transects", "", "For each, the figures of `hkgis adcp --json`."),
    "adcp.days": Field("Days", "", "The `date` and `discharge_m3s` of each day of transects."),
    "adcp.profile.weight": Field(
        "Measured profile's weight",
        "",
        "The weight of the measured profile in the vertical profile at rotors and in sections. "
        "The log law has the remaining weight.",
    ),
    "adcp.profile.coefficients": Field(
        "Measured profile", "", "a, b and c of u/U = 1 + a (1 + ln η) + b (η − 1/2) + c (η² − 1/3)."
    ),
}
