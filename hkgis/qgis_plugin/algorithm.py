"""What the plugin's algorithms share."""

from pathlib import Path
from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsApplication, QgsProcessingAlgorithm, QgsProcessingException

from .form import Entries, Form
from .installation import find_hkgis
from .program import Cancelled, Failure

PROGRAM_SETTING = "HKGIS_PROGRAM"


class Algorithm(QgsProcessingAlgorithm):
    """A subclass gives these three texts, `initAlgorithm` and `work`."""

    NAME = TITLE = HELP = ""

    def name(self) -> str:
        return self.NAME

    def displayName(self) -> str:
        return self.TITLE

    def shortHelpString(self) -> str:
        return self.HELP

    def createInstance(self) -> "Algorithm":
        return type(self)()

    def processAlgorithm(self, parameters: Entries, context: Any, feedback: Any) -> Entries:
        try:
            return self.work(Form(self, parameters, context), feedback)
        except Cancelled:
            feedback.pushInfo("Cancelled.")
            return {}
        except (Failure, OSError) as error:
            raise QgsProcessingException(str(error)) from None

    def work(self, form: Form, feedback: Any) -> Entries:
        """Returns the outputs."""
        raise NotImplementedError


def home() -> Path:
    """Where hkgis is installed: in the profile, outside the plugin, which updates replace."""
    return Path(QgsApplication.qgisSettingsDirPath(), "hkgis").absolute()


def program_setting() -> str:
    return (ProcessingConfig.getSetting(PROGRAM_SETTING) or "").strip()


def hkgis_command(feedback: Any) -> list[str]:
    return find_hkgis(program_setting(), home(), feedback)
