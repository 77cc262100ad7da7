"""The layout problem as arrays, and the compiled steps that every search is made of."""

from typing import NamedTuple

import numpy as np

from hkgis.arrays import Bools, Floats, Ints
from hkgis.compiled import inline, kernel

DEFICITS = np.linspace(0, 0.5, 26)  # The speed deficits at which `Choices.energy` is tabulated.
_DEFICIT_STEP = float(DEFICITS[1])
_SWEEPS = 4
_FAINT = 1e-10  # A squared deficit that is not worth counting.


class Choices(NamedTuple):
    """What each of c candidate spots would yield and cost, and how they affect each other.

    energy: (c, len(DEFICITS)) kWh a year at each speed deficit, reduced as for the ranking LCOE.
    cost: (c,) what the unit adds to the plant's cost, spread over the years; `shared_cost` is paid
        once.
    wakes: (c, c) the squared deficit that the row's wake leaves at the column.
    clash: (c, c) pairs that stand too close; true on the diagonal.
    crowding: (c, c) the share of the row's blockage allowance that the column uses.
    budgets: (c, b) each candidate's share of allowances that apply to the whole plant.
    cable: (c + 1, c + 1) the yearly cost of joining two spots; the last is the connection point.
    """

    energy: Floats
    cost: Floats
    shared_cost: float
    wakes: Floats
    clash: Bools
    crowding: Floats
    budgets: Floats
    cable: Floats


@inline
def _energy(table: Floats, spot: int, squared_deficit: float) -> float:
    position = min(np.sqrt(squared_deficit) / _DEFICIT_STEP, table.shape[1] - 1.000001)
    below = int(position)
    return table[spot, below] + (position - below) * (table[spot, below + 1] - table[spot, below])


@kernel
def spanning_tree(lengths: Floats, members: Ints) -> float:
    """Length of the shortest tree (Prim) that joins `members` to the last row of `lengths`."""
    nearest = lengths[-1][members]
    joined = np.zeros(len(members), np.bool_)
    total = 0.0
    for _ in range(len(members)):
        new = -1
        for index in range(len(members)):
            if not joined[index] and (new < 0 or nearest[index] < nearest[new]):
                new = index
        total += nearest[new]
        joined[new] = True
        for index in range(len(members)):
            nearest[index] = min(nearest[index], lengths[members[new], members[index]])
    return total


@kernel
def totals(choices: Choices, members: Ints) -> tuple[float, float]:
    """The layout's energy after wakes and its cost, both for a year."""
    energy, cost = 0.0, choices.shared_cost + spanning_tree(choices.cable, members)
    for spot in members:
        felt = 0.0
        for source in members:
            felt += choices.wakes[source, spot]
        energy += _energy(choices.energy, spot, felt)
        cost += choices.cost[spot]
    return energy, cost


@kernel
def additions(choices: Choices, members: Ints) -> Floats:
    """Energy per cost of the layout with each candidate added; −1 where a rule forbids it.

    A candidate that would yield nothing, or cost the others more than it yields, is forbidden.
    """
    table, wakes, crowding = choices.energy, choices.wakes, choices.crowding
    energy, cost = totals(choices, members)
    felt, free, link = _surroundings(choices, members)
    before = np.array([_energy(table, member, felt[member]) for member in members])
    worth = np.full(len(free), -1.0)
    for spot in np.flatnonzero(free):
        gain, crowd = _energy(table, spot, felt[spot]), crowding[spot, spot]
        for index, member in enumerate(members):
            crowd += crowding[spot, member]
            if wakes[spot, member] > _FAINT:
                gain += _energy(table, member, felt[member] + wakes[spot, member]) - before[index]
        if gain > 0 and crowd <= 1:
            worth[spot] = (energy + gain) / (cost + choices.cost[spot] + link[spot])
    return worth


@kernel
def _surroundings(choices: Choices, members: Ints) -> tuple[Floats, Bools, Floats]:
    """For each candidate: the members' wakes on it, whether they leave it room, and its cable."""
    count, budgets = len(choices.cost), choices.budgets
    felt, free = np.zeros(count), np.ones(count, np.bool_)
    link, left = choices.cable[-1, :count].copy(), np.ones(budgets.shape[1])
    for member in members:
        wakes, clash = choices.wakes[member], choices.clash[member]
        crowding, cable = choices.crowding[member], choices.cable[member]
        room = 1 - crowding[members].sum()
        left -= budgets[member]
        for spot in range(count):
            felt[spot] += wakes[spot]
            free[spot] &= (not clash[spot]) & (crowding[spot] <= room)
            link[spot] = min(link[spot], cable[spot])
    for spot in range(count):
        for budget in range(len(left)):
            free[spot] &= budgets[spot, budget] <= left[budget]
    return felt, free, link


@kernel
def merit(choices: Choices, members: Ints) -> tuple[int, float]:
    """What the search maximises: first the count, then the energy per cost."""
    energy, cost = totals(choices, members)
    return len(members), energy / cost if len(members) else 0.0


@kernel
def fill(choices: Choices, members: Ints, count: int) -> Ints:
    """Add the best spot again and again, until there are `count` or no more are allowed."""
    while len(members) < count:
        worth = additions(choices, members)
        if worth.max() <= 0:
            break
        members = np.append(members, worth.argmax())
    return members


@kernel
def settle(choices: Choices, members: Ints, count: int) -> Ints:
    """Move each unit in turn to its best spot, until none gains by moving."""
    size, worth = merit(choices, members)
    unmoved = 0
    for _ in range(_SWEEPS * len(members)):
        if unmoved == len(members):
            break
        trial = fill(choices, members[1:], count)
        new_size, new_worth = merit(choices, trial)
        if new_size > size or (new_size == size and new_worth > worth * (1 + 1e-6)):
            members, size, worth, unmoved = trial, new_size, new_worth, 0
        else:
            members, unmoved = np.append(members[1:], members[0]), unmoved + 1
    return members
