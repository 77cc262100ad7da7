"""The plugin's place in the Processing Toolbox."""

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider

from .algorithm import PROGRAM_SETTING
from .assess_reach import AssessReach
from .evaluate_sites import EvaluateSites
from .first_steps import InstallHkgis, WriteExample
from .run_study import RunStudy
from .screen_river import ScreenRiver


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "hkgis"

    def name(self) -> str:
        return "hkgis"

    def load(self) -> bool:
        label = "hkgis program (empty: the plugin's own, or else on PATH)"
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        ProcessingConfig.addSetting(
            Setting(self.name(), PROGRAM_SETTING, label, "", valuetype=Setting.FILE)
        )
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(PROGRAM_SETTING)

    def loadAlgorithms(self) -> None:
        first = InstallHkgis, WriteExample
        for algorithm in (*first, ScreenRiver, AssessReach, RunStudy, EvaluateSites):
            self.addAlgorithm(algorithm())


class Plugin:
    def __init__(self) -> None:
        self.provider = Provider()

    def initProcessing(self) -> None:
        QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider(self.provider)
