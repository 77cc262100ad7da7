"""Another model's results, as the flows of a reach."""

from hkgis.models.files.read import read_results
from hkgis.models.flows import compare_given, given_flows, span_warnings
from hkgis.models.result import ModelResult
from hkgis.models.river import GivenRiver, given_channel, given_river

__all__: list[str] = []
