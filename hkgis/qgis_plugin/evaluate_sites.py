""" "Evaluate my sites": run a study with its turbines at the points of a layer."""

from pathlib import Path
from typing import Any

from . import map_inputs
from .form import POINTS, Form, layer
from .run_study import RunStudy, saved


class EvaluateSites(RunStudy):
    NAME, TITLE = "evaluatesites", "Evaluate my sites"
    HELP = (
        "Runs a study with a turbine at each point of a layer, such as the Sites layer after you "
        "have moved, added or deleted points. Edits that are not saved yet count too.\n"
        "A point may have the fields name, turbine, diameter_m, rated_kw and hub_height_m. hkgis "
        "chooses what is left empty.\n"
        "Give the output folder of the study's last run, so that its flows are not solved again."
    )
    STOPS_EARLY = False

    def inputs(self) -> list[Any]:
        return [*super().inputs(), layer("SITES", "Sites", POINTS, optional=False)]

    def study(self, form: Form, folder: Path, feedback: Any) -> Path:
        """A new study that extends the user's study, which is left unchanged."""
        base, crs = super().study(form, folder, feedback), form.source("SITES").sourceCrs()
        points = form.all_features("SITES", "sites", crs)
        folder.mkdir(parents=True, exist_ok=True)
        tables = {
            "extends": base.as_posix(),
            "plant": {"sites": map_inputs.save_sites(points, crs, folder)},
        }
        return saved(tables, folder / f"{base.stem}-own-sites.toml", feedback)
