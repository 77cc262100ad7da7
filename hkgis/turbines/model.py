"""Load a turbine model from the catalogue or from a user's file."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from hkgis.errors import InputError
from hkgis.turbines.cost_sheet import with_cost_model, with_fixed_price
from hkgis.turbines.design import Design
from hkgis.turbines.performance import Character, characterise
from hkgis.turbines.reading import read_turbine_file, suggestion
from hkgis.turbines.schema import TurbineFile
from hkgis.turbines.sizing import Size, designs_of, resized
from hkgis.turbines.table_keys import check_table_keys

CATALOGUE = Path(__file__).parent / "catalogue"
DEFAULT_MODEL = "axial"


@dataclass(frozen=True)
class TurbineModel:
    """A turbine file, read in full: one fixed machine, or a family of sizes and ratings."""

    name: str
    file: TurbineFile = field(repr=False, hash=False)
    character: Character = field(repr=False)
    all_designs: tuple[Design, ...] = field(repr=False)

    @property
    def description(self) -> str:
        return self.file.description

    @property
    def source(self) -> str:
        return self.file.source

    def designs(self, *, beyond_range: bool = False) -> tuple[Design, ...]:
        """The machines to try, from the smallest rotor and the lowest rating up.

        By default these are the ones that the cost model covers, and rotors that are smaller than
        its range. The smaller ones are priced as the smallest in the range, so they win only where
        nothing larger fits. A fixed machine is always offered. Pricing warns of any design that is
        out of range.
        """
        if beyond_range or len(self.all_designs) == 1:
            return self.all_designs
        covered = tuple(design for design in self.all_designs if _is_covered(design))
        if not covered:
            raise InputError(
                f"No size of the turbine {self.name} lies within the range of its cost model. "
                "Add one, state [cost.range] in its file, or allow designs beyond the range."
            )
        return covered

    def design(
        self,
        *,
        diameter: float | None = None,
        rated_speed: float | None = None,
        rated_kw: float | None = None,
        count: int | None = None,
        cp: float | None = None,
    ) -> Design:
        """One machine of any size (m, m/s, kW, rotors), in or out of the cost model's range.

        What is not given is that of the last of `designs()`, the largest.
        """
        largest = self.designs()[-1]
        wanted = Size(diameter, rated_speed, rated_kw, count)
        if wanted == Size() and cp is None:
            return largest
        return resized(self.file, self.character, largest, wanted, cp)


def _is_covered(design: Design) -> bool:
    sides = design.out_of_range
    return not sides or (sides.get("diameter") == "under" and "over" not in sides.values())


def catalogue_names() -> tuple[str, ...]:
    """The names of the turbine models that come with hkgis."""
    return tuple(sorted(path.stem for path in CATALOGUE.glob("*.toml")))


def catalogue_name(written: str) -> str | None:
    return next((n for n in catalogue_names() if plain_name(n) == plain_name(written)), None)


def find_turbine_file(model: str | Path, folder: Path | None = None) -> Path:
    """The file of a catalogue name (in any case, with or without hyphens), or a user's own."""
    if isinstance(model, str):
        if name := catalogue_name(model):
            return CATALOGUE / f"{name}.toml"
        if not re.search(r"[./\\]", model):
            raise InputError(
                f"There is no turbine {model!r} in the catalogue."
                f"{suggestion(model.lower(), catalogue_names())} It has "
                f"{', '.join(catalogue_names())}; the name of a turbine file ends in .toml."
            )
    return (folder or Path()) / model


def plain_name(name: str) -> str:
    return re.sub(r"[-_ ]", "", name.lower()).replace("õ", "o")


def load_model(model: str | Path = DEFAULT_MODEL, *, folder: Path | None = None) -> TurbineModel:
    """Read a model by its catalogue name, or from a TOML file (relative to `folder`)."""
    path = find_turbine_file(model, folder)
    file = read_turbine_file(path)
    try:
        return model_of(file.model_copy(update={"name": file.name or path.stem}), path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def model_of(file: TurbineFile, folder: Path = CATALOGUE) -> TurbineModel:
    """Read the tables that `file` names, from `folder`, and work out every design."""
    check_table_keys(file, folder)
    character = characterise(file, folder)
    file, warnings = with_cost_model(file, folder)
    character = replace(character, warnings=character.warnings + warnings)
    designs = designs_of(file, character)
    if file.cost.price is not None:
        file = with_fixed_price(file, designs)
        designs = designs_of(file, character)
    return TurbineModel(file.name or "turbine", file, character, designs)


def load_models(
    models: Iterable[str | Path], *, folder: Path | None = None
) -> tuple[TurbineModel, ...]:
    """Read several models. Results tell them apart by name, so two may not share one."""
    loaded: dict[str, TurbineModel] = {}
    for entry in models:
        model = load_model(entry, folder=folder)
        if loaded.setdefault(model.name, model) != model:
            raise InputError(f"{entry}: another turbine is called {model.name}; change its name.")
    return tuple(loaded.values())
