"""Complete a turbine file's [cost]: its model, its fitted quotes and its range of validity."""

from pathlib import Path
from typing import Any

from hkgis.digits import rounded
from hkgis.errors import InputError
from hkgis.notices import Notice
from hkgis.turbines.correlation import read_quotes
from hkgis.turbines.crossflow import TYPES
from hkgis.turbines.design import Design
from hkgis.turbines.schema import TurbineFile, Validity
from hkgis.turbines.table_keys import described

NUNES_RANGE = Validity(diameter=(1.5, 2.2), rotor_kw=(2, 10), count=(1, 3))


def with_cost_model(file: TurbineFile, folder: Path) -> tuple[TurbineFile, tuple[str, ...]]:
    """The file with a way to price it, and any warnings about that."""
    sheet, kind = file.cost, file.rotor.kind
    if sheet.quotes is not None:
        keys = described(sheet.quotes, file)
        fit, warnings = read_quotes(folder / keys.path, options=keys)
        r2 = "too few quotes to test it" if fit.r2 is None else f"R² {fit.r2:.2f}"
        law = f"{rounded(fit.a, 6)} P^{fit.b:.3f} V^{fit.c:.3f}, fitted to {keys.path} ({r2})"
        file = file.model_copy(update={"assumed": file.assumed | {"cost per kW": law}})
        return _updated(file, fit.range, quotes=None, correlation=(fit.a, fit.b, fit.c)), warnings
    if sheet.given("price", "per_kw", "correlation"):
        return file, ()
    model = sheet.model or ("nunes" if kind == "axial" else "crossflow")
    span = NUNES_RANGE if model == "nunes" else TYPES[kind].cost.range
    warning = Notice(
        "turbine_unpriced",
        f"The turbine file of {file.name} gives no price, so it is priced like other {kind} rotors "
        "of its size. Set price under [cost].",
    )
    return _updated(file, span, model=model), () if sheet.model else (warning,)


def with_fixed_price(file: TurbineFile, designs: tuple[Design, ...]) -> TurbineFile:
    """A price applies only to the one machine that it was given for."""
    if len(designs) > 1:
        raise InputError(
            f"One price cannot be right for {len(designs)} sizes and ratings. Keep one of each, "
            "or use per_kw or quotes under [cost]."
        )
    sizes = designs[0].sizes
    own = {key: (float(sizes[key]),) * 2 for key in ("diameter", "rotor_kw", "count")}
    return _updated(file, Validity.model_validate(own))


def _updated(file: TurbineFile, span: Validity, **changes: Any) -> TurbineFile:
    """The file's own range, key by key, overrules the model's."""
    span = span.model_copy(update=file.cost.range.model_dump(exclude_none=True))
    return file.model_copy(update={"cost": file.cost.model_copy(update={"range": span, **changes})})
