"""Where in a river turbines should go, how large, and what a kilowatt-hour will cost."""

from typing import TYPE_CHECKING

from hkgis.errors import ConvergenceError, HkgisError, InputError
from hkgis.lazy import on_first_use
from hkgis.version import __version__

if TYPE_CHECKING:
    from hkgis.pipeline.study_run import run

__getattr__, __dir__ = on_first_use(__name__)

__all__ = ["ConvergenceError", "HkgisError", "InputError", "__version__", "run"]
