"""`hkgis rotor`."""

from pathlib import Path
from typing import Annotated

import typer

from hkgis.cli._turbine.options import (
    Cp,
    Diameter,
    Json,
    Model,
    Plot,
    RatedKw,
    RatedSpeed,
    Rotors,
    option,
    present,
)
from hkgis.errors import InputError


def rotor(
    model: Model = None,
    speed: Annotated[float | None, option("Water speed, m/s.")] = None,
    field: Annotated[
        Path | None, option("Compare the turbine's prediction with this table of field samples.")
    ] = None,
    as_json: Json = False,
    plot: Plot = None,
    diameter: Diameter = None,
    rated_speed: RatedSpeed = None,
    rated_kw: RatedKw = None,
    rotors: Rotors = None,
    cp: Cp = None,
    blade: Annotated[
        bool, typer.Option("--blade", help="Design a blade for --diameter and --speed.")
    ] = False,
    airfoil: Annotated[
        list[str] | None,
        option("Airfoil of that blade: a name or polar file. Repeat it to compare."),
    ] = None,
    tsr: Annotated[float | None, option("The blade's tip speed ratio. Default: 5.")] = None,
    blades: Annotated[int | None, option("How many blades. Default: 3.")] = None,
    cross_flow: Annotated[
        bool,
        typer.Option("--cross-flow", help="Choose a type for --speed and --rated-kw."),
    ] = False,
    depth: Annotated[float | None, option("Water depth for --cross-flow, m.")] = None,
) -> None:
    """Show a turbine's curves, design a blade, or list the catalogue. No river needed."""
    from hkgis.cli._turbine import rotor_facts
    from hkgis.turbines import load_model

    if speed is not None and not 0 <= speed <= 15:
        raise InputError(f"--speed = {speed:g}: give the water's speed in m/s, from 0 to 15.")
    if depth is not None and not cross_flow:
        raise InputError("--depth can be used only with --cross-flow.")
    of_turbine = (model, field, rated_speed, rotors, cp)
    if blade or airfoil or tsr is not None or blades is not None:
        if diameter is None or speed is None or cross_flow or _any_given(*of_turbine, rated_kw):
            raise InputError("A blade is designed from --diameter and --speed, with no turbine.")
        count = 3 if blades is None else blades
        facts = rotor_facts.designed_blade(diameter, speed, airfoil or [], tsr, count)
    elif cross_flow:
        if speed is None or rated_kw is None or _any_given(*of_turbine, diameter):
            raise InputError("--cross-flow takes --speed, --rated-kw and, if known, --depth.")
        facts = rotor_facts.cross_flow_choice(speed, rated_kw, depth)
    elif _any_given(*of_turbine, diameter, rated_kw, speed):
        loaded = load_model() if model is None else load_model(model)
        design = loaded.design(
            diameter=diameter, rated_speed=rated_speed, rated_kw=rated_kw, count=rotors, cp=cp
        )
        if field:
            facts = rotor_facts.field_errors(design, field)
        else:
            facts = rotor_facts.turbine(loaded, design, speed)
    else:
        facts = rotor_facts.catalogue()
    present(facts, as_json=as_json, plot=plot)


def _any_given(*options: object) -> bool:
    return any(value is not None for value in options)
