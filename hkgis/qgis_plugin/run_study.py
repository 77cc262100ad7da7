""" "Run study": run hkgis on a study file and load what it finds."""

import json
from pathlib import Path
from typing import Any

import qgis.utils
from qgis.core import (
    Qgis,
    QgsLayerDefinition,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
)
from qgis.PyQt.QtCore import QDir, Qt
from qgis.PyQt.QtWidgets import QLabel, QSizePolicy

from . import findings, program
from .algorithm import Algorithm, hkgis_command
from .form import Choices, Entries, Form, choice
from .study_file import save_study

_LOADED_FROM = "hkgis/definition"
_GRAVE_SHOWN = 3
_STAGES: Choices = {"Sites and costs": None, "Flow": "flow", "Mesh": "mesh", "Depth": "depth"}
_FILES = {"GEOPACKAGE": "results.gpkg", "PROJECT": "map.qgz", "REPORT": "report.html"}
_FILES |= {"BRIEF": "brief.html"}


class RunStudy(Algorithm):
    NAME, TITLE = "runstudy", "Run study"
    HELP = (
        "Runs hkgis on a study file and adds the results to the map.\n"
        "Keep the same output folder from run to run: only what has changed is computed again."
    )
    STOPS_EARLY = True

    def __init__(self) -> None:
        super().__init__()
        self._outputs: Entries = {}
        self._summary: Entries = {}
        self._to_load: Path | None = None

    def initAlgorithm(self, configuration: Any = None) -> None:
        for parameter in (
            *self.inputs(),
            *([choice("UNTIL", "Stop after", _STAGES)] if self.STOPS_EARLY else []),
            QgsProcessingParameterBoolean("LOAD", "Add the results to the map", defaultValue=True),
            QgsProcessingParameterFolderDestination("OUTPUT", "Output folder"),
        ):
            self.addParameter(parameter)
        self.addOutput(QgsProcessingOutputFile("STUDY_FILE", "Study file"))
        self.addOutput(QgsProcessingOutputFile("GEOPACKAGE", "GeoPackage"))
        self.addOutput(QgsProcessingOutputFile("PROJECT", "QGIS project"))
        self.addOutput(QgsProcessingOutputHtml("REPORT", "Report"))
        self.addOutput(QgsProcessingOutputHtml("BRIEF", "Brief"))
        self.addOutput(QgsProcessingOutputString("VERDICT", "Verdict"))

    def work(self, form: Form, feedback: Any) -> Entries:
        hkgis, folder = hkgis_command(feedback), form.folder("OUTPUT")
        study = self.study(form, folder, feedback)
        command = [*hkgis, "run", str(study), "--out", str(folder), "--progress-json"]
        if self.STOPS_EARLY and (until := form.choice("UNTIL", _STAGES)):
            command += ["--until", until]
        # While QGIS holds the earlier results open, hkgis puts the new ones beside them.
        last_step = program.run_with_progress(command, feedback)
        folder = Path(last_step.get("folder", folder))
        self._summary = json.loads((folder / "summary.json").read_bytes())
        for warning in last_step.get("warnings", ()):
            if warning not in self._summary["warnings"]:  # It arose as the files were written.
                feedback.pushWarning(warning)
        findings.tell(self._summary, feedback)
        feedback.pushInfo(f"The results are in {folder}.")
        if form.read("Bool", "LOAD"):
            self._to_load = folder / "map.qlr"
        self._outputs = {
            "OUTPUT": str(folder),
            "STUDY_FILE": str(study),
            **{name: str(folder / file) for name, file in _FILES.items()},
            "VERDICT": findings.verdict_line(self._summary),
        }
        return self._outputs

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> Entries:
        """Runs in the main thread, which alone may change the project."""
        if self._to_load is not None and context.project() is not None:
            _load(self._to_load, context.project(), feedback)
            if qgis.utils.iface is not None:
                _announce(self._summary, qgis.utils.iface.messageBar())
        return self._outputs

    def inputs(self) -> list[Any]:
        return [QgsProcessingParameterFile("STUDY", "Study file", extension="toml")]

    def study(self, form: Form, folder: Path, feedback: Any) -> Path:
        return Path(form.read("File", "STUDY")).absolute()


class WriteAndRunStudy(RunStudy):
    """A subclass gives `inputs`, and the `tables` of the study that their answers make."""

    def study(self, form: Form, folder: Path, feedback: Any) -> Path:
        folder.mkdir(parents=True, exist_ok=True)
        return saved(self.tables(form, folder), folder / "study.toml", feedback)

    def tables(self, form: Form, folder: Path) -> Entries:
        raise NotImplementedError


def saved(tables: Entries, path: Path, feedback: Any) -> Path:
    if (kept := save_study(tables, path)) is not None:
        feedback.pushWarning(f"{path} had been edited, so it is kept as {kept.name}.")
    return path


def _announce(summary: Entries, bar: Any) -> None:
    """Puts the verdict and the serious notices above the map, until they are closed."""
    grave = findings.notices(summary, "grave")
    lines = [findings.verdict_line(summary), *(f"Serious: {text}" for text in grave[:_GRAVE_SHOWN])]
    if len(grave) > _GRAVE_SHOWN:
        lines.append(f"The report has {len(grave) - _GRAVE_SHOWN} more.")
    if any(lines):
        label = QLabel("\n".join(lines).strip())  # The bar's own text shows only one line.
        label.setTextFormat(Qt.TextFormat.PlainText)
        label.setWordWrap(True)
        label.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        bar.pushWidget(label, Qgis.MessageLevel.Warning if grave else Qgis.MessageLevel.Info, 0)


def _load(definition: Path, project: Any, feedback: Any) -> None:
    """Adds the study's group of layers at the top of the layer panel."""
    root = project.layerTreeRoot()
    for group in root.children():
        # An earlier run's classes and names no longer fit the files, which have been replaced.
        if group.customProperty(_LOADED_FROM) == str(definition):
            group.setName(f"{group.name()} (out of date)")
            group.setItemVisibilityChecked(False)
            group.removeCustomProperty(_LOADED_FROM)
    holder = root.insertGroup(0, "hkgis")
    start = QDir.currentPath()
    loaded, error = QgsLayerDefinition.loadLayerDefinition(str(definition), project, holder)
    QDir.setCurrent(start)  # QGIS 3.22 stays in the file's folder, which breaks relative paths.
    if not loaded:
        feedback.reportError(f"{definition} could not be loaded: {error}")
    for group in holder.children():
        group.setCustomProperty(_LOADED_FROM, str(definition))
        root.insertChildNode(0, group.clone())
    root.removeChildNode(holder)
