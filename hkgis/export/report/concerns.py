"""A run's notices as its reader needs them: one plain sentence for each topic.

A notice tells the study's author what to change, with files, keys and numbers. Whoever decides on
the results needs only what may be wrong with them. A sentence must hold for every code of its
topic, on a reach and on a whole river.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from hkgis.notices import Notice

# The weightiest first.
CONCERNS = {
    "no_depths": "No depth was measured, so the energy and its cost may be wrong several times "
    "over.",
    "no_year": "There is no full year of river flows, so the yearly energy may be far too high "
    "or far too low.",
    "units": "Some of the data may have been read in the wrong unit, which would make all the "
    "figures wrong.",
    "record": "The river's discharge may be wrong or incomplete, and the energy depends on it.",
    "levels": "The water levels in the data disagree with each other or with the river bed, so "
    "the depths and speeds may be wrong.",
    "bed": "The shape of the river bed is partly guessed or looks wrong, so the speeds may be "
    "wrong.",
    "misfit": "The computed flow does not agree with the measurements, so the energy may be far "
    "too high or far too low.",
    "gaugings": "The measurements at the gauging station may not show how this part of the river "
    "changes between the dry and the wet season.",
    "survey": "Some of the measurements of the current look faulty, so results that use them may "
    "be wrong.",
    "model": "The flow model is incomplete or does not suit this river, so its speeds may be "
    "wrong.",
    "layout": "Some of the chosen sites break a rule for placing turbines, so the plant may not "
    "work as it is shown.",
    "slowing": "The turbines slow the river more than was counted, so expect less energy than is "
    "shown.",
    "dam": "The dam upstream may lose more energy to these turbines than is shown.",
    "flooding": "The turbines raise the water, and it may then flow over a bank.",
    "idle_site": "At some sites a turbine may not fit or may not turn, so measure the depths "
    "there first.",
    "other": "The study has a serious problem that its author must explain before you use these "
    "figures.",
    # These come from warnings.
    "high_water": "At high flow the water comes near the top of a bank, or over it.",
    "unchecked_speed": "No measured speed checks these figures, and a speed that is 20 % too "
    "high overstates power by 73 %.",
    "loose_fit": "The computed flow agrees only roughly with the measurements.",
    "few_depths": "The depths are uncertain in a part of the river, and so are the speeds there.",
    "thin_record": "The record of river flows is short or has gaps, so other years may give more "
    "or less energy.",
    "price": "The price of the turbines is an estimate, not a supplier's quote.",
    "price_to_beat": "The price to beat is a general figure for diesel power, and power from a "
    "grid costs far less.",
    "cable": "The cost leaves out the cable to the users, and a long cable can cost more than "
    "the turbines.",
    "slow_river": "The river is slow for these turbines, so a small error in speed changes the "
    "cost of energy greatly.",
    "one_slope": "Dams, falls and lakes are not seen, and the water in their pools is slower "
    "than is shown.",
    "small_river": "A part of this river is smaller than the rivers on which the method was "
    "tested, so its errors may be larger.",
}
_SERIOUS_CODES = {
    "no_depths": "screening_estimate river_screening",
    "no_year": "no_record record_under_a_year",
    "units": "heights_may_be_feet values_may_be_feet sections_may_be_feet chainage_short "
    "units_overrule_file rate_like_a_total record_unit_step",
    "record": "one_page design_flow_outside_record implausible_speed width_against_discharge "
    "model_discharge_differs",
    "levels": "datum_in_doubt deep_outlet level_outside_dated_levels tailwater_below_inlet",
    "bed": "poor_ratio_forced width_not_sounded arm_not_sounded section_without_bank "
    "section_has_pit flat_bed bed_upside_down bed_runs_uphill mesh_bed_zero",
    "misfit": "levels_unreachable speed_scatter speed_bias speeds_implausible levels_implausible "
    "correction_not_solved gauged_area_implausible model_misses_gaugings",
    "gaugings": "gauged_rise_implausible gaugings_tidal gaugings_far_from_record "
    "gauged_speed_falls",
    "survey": "adcp_declination_needed adcp_declination_in_doubt adcp_moving_bed "
    "adcp_references_disagree adcp_partial_crossings adcp_line_length adcp_part_of_river "
    "adcp_line_reversed adcp_flows_upstream adcp_part_missing adcp_joined adcp_gap",
    "model": "structures_left_out estimate_in_backwater model_failed model_partition "
    "model_does_not_span_record model_unsteady",
    "layout": "sites_overlap broken_rule",
    "slowing": "drag_disagrees",
    "dam": "dam_loss_disagrees tailwater_far_above_inlet",
    "flooding": "plant_overtops_bank freeboard_not_solved",
    "idle_site": "site_may_yield_nothing",
}
# Other warnings concern the author alone, or repeat what the verdict says.
_WARNING_CODES = {
    "high_water": "bank_overtopped plant_overtops_bank plant_leaves_little_freeboard",
    "unchecked_speed": "no_measured_speed",
    "loose_fit": "level_misfit speed_scatter_held_out",
    "few_depths": "depth_uncertain far_from_soundings one_section_sounded "
    "sites_far_from_soundings sites_between_sections",
    "thin_record": "record_short record_gaps record_empty_months",
    "price": "price_not_quoted",
    "price_to_beat": "price_to_beat_assumed",
    "cable": "cable_not_costed",
    "slow_river": "low_capacity_factor",
    "one_slope": "one_slope",
    "small_river": "small_river",
}
_TOPICS = {
    (severity, code): topic
    for severity, topics in (("grave", _SERIOUS_CODES), ("warning", _WARNING_CODES))
    for topic, codes in topics.items()
    for code in codes.split()
}


@dataclass(frozen=True)
class Concern:
    """A `topic` of `CONCERNS`. It `is_serious` if the figures may be far out."""

    topic: str
    is_serious: bool

    @property
    def sentence(self) -> str:
        return CONCERNS[self.topic]


def topic_of(notice: Notice) -> str | None:
    """Every serious notice has a topic, which is "other" if its code is not known here."""
    code = "broken_rule" if notice.code.startswith("broken_rule_") else notice.code
    return _TOPICS.get((notice.severity, code), "other" if notice.severity == "grave" else None)


def concerns_of(notices: Iterable[Notice], room: int | None = None) -> list[Concern]:
    """The topics of `notices`, the weightiest first.

    With `room`, no more than that many, except that a serious one is never left out.
    """
    topics = set(map(topic_of, notices))
    found = [Concern(topic, topic not in _WARNING_CODES) for topic in CONCERNS if topic in topics]
    return [one for at, one in enumerate(found) if one.is_serious or room is None or at < room]
