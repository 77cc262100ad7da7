"""The constants for another model's results. All were chosen, not derived."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ResultConstants:
    """Each is assumed, unless it says otherwise. Errors are relative standard deviations."""

    # m. Models leave a film of water on dry ground, and its speed means nothing.
    film: float = 0.01
    # Water crosses the boundary where the cosine of its angle to the normal is above `crossing`.
    # An open end carries at least `least_end` of what the largest one does.
    crossing: float = 0.25
    least_end: float = 0.03
    # A result is still changing if its outflow differs from its inflow, or its speeds have changed
    # since the step before, by more than `steady`. Beyond `far_from_steady`, the notice is serious.
    steady: float = 0.05
    far_from_steady: float = 0.15
    # A reach that no water leaves is filling, unless its volume has changed by less than this
    # share.
    same_volume: float = 0.001
    # A stated discharge may differ from the measured one by this share without a warning.
    same_discharge: float = 0.1
    # A result is used for any flow within the factor `serves` of its own. No flow is added within
    # the factor `near` of one.
    serves: float = 1.02
    near: float = 1.3
    # Water slower than this part of the stream's speed is left out of the river's mean speed.
    slack: float = 0.05
    # The error of a result's wetted area, when several results show how it grows with the
    # discharge.
    area_noise: float = 0.002
    # The error of speed, times the number of cells across the main stream, which is about 0.7 of
    # the river. On a synthetic river, 10 cells from bank to bank gave speeds 3.2 % too high.
    coarseness: float = 0.2
    # What is added to the error of a model that leaves out the water's inertia.
    without_inertia: float = 0.1
    most_error: float = 0.5
    # A model's n shapes the vertical profile only within these bounds, which are about those of
    # natural channels in Chow (1959).
    manning: tuple[float, float] = (0.01, 0.2)


RESULTS = ResultConstants()
