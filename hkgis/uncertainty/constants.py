"""The constants of the correction that were chosen, not derived."""

from dataclasses import dataclass

Odds = tuple[tuple[float, float], ...]  # The scales that an error may take, each with its odds.


@dataclass(frozen=True)
class CorrectionConstants:
    """Errors are standard deviations. The synthetic rivers are seeds under 100 of those of
    benchmarks/plant_coverage.py, which reports on other seeds.
    """

    # Assumed. In river widths: the gap that separates two crossings, the longest crossing, and a
    # cell.
    crossing_gap: float = 0.25
    longest_crossing: float = 1.5
    cell: tuple[float, float] = (0.25, 1 / 12)

    # Assumed. A cell's own error, and those that a crossing and a day share, as shares of the
    # speed.
    speed_noise: float = 0.03
    crossing_error: float = 0.01
    day_error: float = 0.01
    # Assumed. A cell's own error of level and a day's (m). Then the error of the outlet's rise from
    # the design flow to the day's, as a part of that rise, unless the outlet is a natural one.
    level_noise: float = 0.02
    datum_error: float = 0.02
    rating_error: float = 0.2
    # Assumed. The error of a gauged area that comes from the section's place. Gaugings whose width
    # is off by more than the factor `other_section` were made elsewhere.
    gauged_place_error: float = 0.04
    other_section: float = 1.4
    # Assumed. In a uniform channel, four fifths of the sections are within this factor in width
    # and in mean speed.
    uniform: float = 1.2
    # Depth is proportional to this power of the discharge by Manning's law. Speed is given the
    # same.
    by_discharge: float = 0.6
    # Assumed. This part of the river's speed is added before taking logarithms, because of still
    # water.
    slack: float = 0.25
    # Assumed. A cell that is missed by more deviations than this counts for less (Huber's weights).
    outlier: float = 2.0
    # Assumed. The error of a calibrated n, so wide that its first fit counts for nothing.
    calibrated_spread: float = 0.4

    # Chosen on the synthetic rivers.
    bed_odds: Odds = ((1, 1), (1.5, 0.1))
    pattern_odds: Odds = ((0.7, 0.3), (1, 1), (1.4, 0.5), (2, 0.1), (3, 0.02), (4.5, 0.005))
    arm_odds: Odds = ((1, 1), (3, 0.1), (6, 0.03))
    # Assumed. A day whose error takes the `implausible` scale had another flow, unit or datum. If
    # its speeds are wrong by more than the log factor `useless`, not even their pattern is used. It
    # adds at most `widest` to the log deviation of all speeds.
    day_odds: Odds = ((1, 1), (4, 0.07), (30, 0.02), (150, 0.01), (1e4, 0.01))
    implausible: float = 30.0
    useless: float = 0.3
    widest: float = 0.5

    # Chosen on the synthetic rivers and the San Joaquin. The fit moves the bed only within this
    # share of its error. Otherwise it would explain fast water on a line by a shoal beside it, and
    # the sites would go there. The share is reduced again by how much of the error lies under the
    # measurements, down to `least_seen` of it.
    relief_damping: float = 0.3
    least_seen: float = 0.1
    # Chosen on the San Joaquin. The same for Manning's n, where no level is used. Otherwise slow
    # water by the banks would be explained by a far rougher bed, which gives wrong levels at other
    # flows.
    roughness_damping: float = 0.3

    # Assumed. The fit ends when a step moves the cells by less than `settled` of their error. No
    # step changes the logarithm of depth or roughness by more than `longest_step`.
    most_steps: int = 6
    settled: float = 0.3
    longest_step: float = 0.7


CORRECTION = CorrectionConstants()
