"""The designs that match a turbine's name, and whatever is given of its size."""

import math
from collections.abc import Sequence

from hkgis.errors import InputError
from hkgis.turbines.design import Design
from hkgis.turbines.model import (
    TurbineModel,
    catalogue_name,
    catalogue_names,
    load_model,
    plain_name,
)

_ROUNDED = 0.005  # A size that was copied to three digits is within this share of its own.


def model_named(name: str, models: Sequence[TurbineModel]) -> TurbineModel:
    """One of `models`, or else of the catalogue."""
    for model in sorted(models, key=lambda model: model.name != name):
        if plain_name(model.name) == plain_name(name):
            return model
    if known := catalogue_name(name):
        return load_model(known)
    names = dict.fromkeys([*(model.name for model in models), *catalogue_names()])
    raise InputError(f'there is no turbine "{name[:60]}". The known ones are {", ".join(names)}.')


def designs_sized(
    models: Sequence[TurbineModel],
    diameter: float | None,
    rated_kw: float | None,
    *,
    beyond_range: bool = False,
) -> tuple[Design, ...]:
    """The designs of that diameter (m) and rating, where given: listed ones, or else made to size.

    Only a family can be made to any size, so fixed machines of other sizes give none.
    """

    def matches(design: Design) -> bool:
        pairs = (diameter, design.sweep.diameter), (rated_kw, design.rated_kw)
        return all(math.isclose(wanted or own, own, rel_tol=_ROUNDED) for wanted, own in pairs)

    for beyond in (beyond_range, True):
        listed = (design for model in models for design in model.designs(beyond_range=beyond))
        if found := tuple(filter(matches, listed)):
            return found
    made, refusals = [], []
    for model in (model for model in models if len(model.all_designs) > 1):
        sizes = (
            (diameter or one.sweep.diameter, None if rated_kw else one.rated_speed, one.sweep.count)
            for one in model.designs(beyond_range=beyond_range)
        )
        for size, speed, count in dict.fromkeys(sizes):
            try:
                made.append(
                    model.design(diameter=size, rated_speed=speed, rated_kw=rated_kw, count=count)
                )
            except InputError as error:
                refusals.append(f"{model.name} cannot be made in that size. {error}")
    if refusals and not made:
        raise InputError(refusals[-1])
    return tuple(dict.fromkeys(made))
