"""Every public name has a description, and every public function gives its arguments' units."""

import inspect
import re

import pytest

from tools.reference import PAGES, public_packages

FUNCTIONS = {
    f"{package.__name__}.{name}": value
    for package in public_packages()
    for name in package.__all__
    if inspect.isroutine(value := getattr(package, name))
}
# Whole numbers are counts or indices, which have no unit.
IS_A_QUANTITY = re.compile(r"\b(float|float64|Floats|ArrayLike|Amount)\b")
ENDS_IN_A_UNIT = re.compile(r"_(m|m3s|kw|kwh)$")


def without_units(function):
    """The quantities that the docstring does not give as "`depth` (m)" or "depth (m): ..."."""
    said = " ".join((function.__doc__ or "").split())
    return [
        name
        for name, argument in inspect.signature(function).parameters.items()
        if IS_A_QUANTITY.search(str(argument.annotation))
        and not ENDS_IN_A_UNIT.search(name)
        and not re.search(rf"\b{name}`? \(", said)
    ]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_gives_the_unit_of_each_quantity(name):
    assert without_units(FUNCTIONS[name]) == []


def test_a_missing_unit_is_found():
    def flow(depth: float, width: float | None, slope: float, cable_m: float, count: int):
        """`depth` (m) and `width`.

        slope (m/m): that of the surface.
        """

    assert without_units(flow) == ["width"]


def test_every_public_name_is_described_by_a_whole_sentence():
    listed = PAGES["docs/python.md"]().partition("## Public names")[2]
    rows = re.findall(r"(?m)^\| `(\w+)` \| \w+ \| (.*) \|$", listed)
    assert len(rows) == sum(len(package.__all__) for package in public_packages())
    assert [name for name, meaning in rows if not meaning.endswith(".")] == []
