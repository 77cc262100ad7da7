"""`hkgis example`."""

from pathlib import Path
from typing import Annotated

import typer


def example(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the sample.")],
    river: Annotated[
        bool, typer.Option("--river", help="A whole river with villages, in place of the reach.")
    ] = False,
) -> None:
    """Write a synthetic sample reach and its study.toml, ready for `hkgis run`."""
    from hkgis.sample import write_river_sample, write_sample

    study = write_river_sample(folder) if river else write_sample(folder, transects=True).study
    kind = "river" if river else "reach"
    typer.echo(f"Wrote the synthetic sample {kind} to {folder}. Run it with:")
    typer.echo(f'  hkgis run "{study}"')
