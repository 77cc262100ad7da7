""" "Install hkgis" and "Write example": the first steps, with no command line."""

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingOutputFile,
    QgsProcessingOutputFolder,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFolderDestination,
)

from . import form as ask
from . import installation, program, pythons
from .algorithm import Algorithm, hkgis_command, home, program_setting
from .form import Entries, Form

_EXAMPLES = {"A reach below a dam": [], "A whole river with villages": ["--river"]}


class InstallHkgis(Algorithm):
    NAME, TITLE = "install", "Install hkgis"
    HELP = (
        "Installs the hkgis program that came with this plugin. Run it once: a newer plugin "
        "replaces it by itself.\n"
        "It downloads the Python packages that hkgis needs, so it needs the internet, a few "
        "minutes and about 1 GB of disk.\n"
        "All goes into the folder hkgis in your QGIS profile, and nothing into QGIS's own Python. "
        "If it fails or you cancel it, an earlier install stays as it was."
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.addParameter(ask.file("PYTHON", "Python to use (empty: find one)"))
        again = "Install again, even if it is up to date"
        self.addParameter(QgsProcessingParameterBoolean("AGAIN", again, defaultValue=False))
        self.addOutput(QgsProcessingOutputFolder("ENVIRONMENT", "Environment"))

    def work(self, form: Form, feedback: Any) -> Entries:
        wheel, own = installation.carried_wheel(), installation.installed(home())
        chosen = form.path("PYTHON")
        again = chosen or form.read("Bool", "AGAIN")
        if own and not again and own.is_from(wheel) and own.starts(feedback):
            feedback.pushInfo(f"hkgis {own.version} is already installed, in {own.folder}.")
        else:
            tried = [Path(chosen)] if chosen else pythons.candidates()
            own = installation.install(wheel, home(), tried, feedback)
            feedback.pushInfo(f"hkgis {own.version} is installed, in {own.folder}.")
        feedback.pushInfo('To try it, use "Write example" and then "Run study".')
        if setting := program_setting():
            feedback.pushWarning(
                f"The plugin still uses {setting}. To use this install, empty the program in "
                "Settings > Options > Processing > Providers > hkgis."
            )
        return {"ENVIRONMENT": str(own.folder)}


class WriteExample(Algorithm):
    NAME, TITLE = "writeexample", "Write example"
    HELP = (
        "Writes a synthetic river's files, and a study.toml to give to Run study. Nothing in "
        "them was measured.\n"
        "No file in the folder is replaced."
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.addParameter(ask.choice("EXAMPLE", "Example", _EXAMPLES))
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", "Folder"))
        self.addOutput(QgsProcessingOutputFile("STUDY_FILE", "Study file"))

    def work(self, form: Form, feedback: Any) -> Entries:
        command, folder = hkgis_command(feedback), form.folder("OUTPUT")
        feedback.setProgressText("Writing the example, which takes longest the first time")
        program.run(
            [*command, "example", str(folder), *form.choice("EXAMPLE", _EXAMPLES)], feedback
        )
        study = folder / "study.toml"
        feedback.pushInfo(f'Give {study} to "Run study".')
        return {"OUTPUT": str(folder), "STUDY_FILE": str(study)}
