"""The stages of a run whose flow is another model's. Those after the flow are a solved reach's."""

from dataclasses import replace

from hkgis.flow import length_warnings, validation_warnings
from hkgis.hydrology import DesignFlow
from hkgis.models import compare_given, given_channel, given_flows
from hkgis.pipeline.reading.plant import ensemble_settings
from hkgis.pipeline.stages import Stages
from hkgis.siting import with_tailwater
from hkgis.uncertainty import missed_gauged_area, seasons_of, weigh_given


class GivenStages(Stages):
    def mesh(self) -> None:
        found, river = self.found, self.inputs.given
        assert river
        found.domain, found.channel = river.domain, self.cache.call(given_channel, river.reach)
        found.screening = any(result.screening for result in river.results)
        found.warnings += length_warnings(river.reach)
        if self.inputs.transects:
            found.warnings += self.inputs.transects.warnings_in(found.channel)

    def flow(self) -> None:
        inputs, found = self.inputs, self.found
        assert inputs.given and found.channel
        river, setup = inputs.given, inputs.setup.placed(found.channel)
        own = "manning" not in inputs.study.flow.model_fields_set
        flows = given_flows(river, setup, own_roughness=own)
        design = DesignFlow(flows.problems[flows.regime.design], flows.design_field)
        if observed := with_tailwater(inputs.observations, inputs.dam, design, setup.record):
            flows = replace(flows, comparison=compare_given(river, setup, observed))
        found.flows, found.seasons = flows, seasons_of(flows, setup, found.channel)
        found.warnings += validation_warnings(flows.comparison)
        if setup.record or inputs.plant:
            found.warnings += flows.regime.warnings

    def error(self) -> None:
        found, river = self.found, self.inputs.given
        assert river and found.flows and found.channel
        clues = self.inputs.setup.placed(found.channel).clues
        missed, warnings = missed_gauged_area(found.flows, found.channel, clues)
        found.warnings += warnings
        found.flows, found.belief = weigh_given(
            found.flows,
            found.channel,
            ensemble_settings(self.inputs.study),
            shared=(river.shared_error, missed),
            local=river.local_error,
            stated=river.main.error,
            depths_measured=river.main.depths_measured and not found.screening,
        )
