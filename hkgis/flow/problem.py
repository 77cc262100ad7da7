"""What a flow solve is asked: the mesh and bed, the open ends and the physics."""

from dataclasses import dataclass, field

from hkgis.arrays import Floats, Ints
from hkgis.mesh import Mesh


@dataclass(frozen=True, eq=False)
class Inlet:
    """An inlet: the boundary `edges` (k, 2) through which water enters.

    With `level` (m), the solve finds the discharge that gives the section that mean level.
    Otherwise the inlet takes `share` of the problem's discharge; inlets with neither divide what is
    left by their conveyance.
    """

    edges: Ints
    share: float | None = None
    level: float | None = None


@dataclass(frozen=True, eq=False)
class Outlet:
    """An outlet: the boundary `edges` (k, 2) through which water leaves, under one control.

    `level` is in metres. `rating` is (discharges in m³/s, levels in m), both ascending, read at the
    outlet's own discharge. `slope` gives Manning's normal depth at that energy slope. `share` sends
    that part of the inflow this way, at whatever level it takes. If several are given, the first of
    `share`, `level`, `rating` and `slope` is used.
    """

    edges: Ints
    level: float | None = None
    rating: tuple[Floats, Floats] | None = None
    slope: float | None = None
    share: float | None = None


@dataclass(frozen=True, eq=False)
class Physics:
    """Friction, turbulence and outside forces.

    `manning` (s/m^⅓) is one number, or one for each node; 0.03 is a clean natural stream (Chow,
    1959). `eddy_viscosity` is a constant in m²/s, or None for the mixing-length model. `latitude`
    (degrees, negative south) turns on the Coriolis force, and `wind` (m/s at 10 m, towards x and y)
    the wind stress. `drag` (m², one for each node) puts the force ρ × drag × |u| u on each node,
    against the flow. `bed_manning` is the n of the bed itself, where `manning` also stands for
    obstacles and other losses; the solver does not use it. `bank_factor` multiplies `manning` in
    the friction, for banks that make the wetted perimeter longer than the width.
    """

    manning: float | Floats = 0.03
    eddy_viscosity: float | None = None
    latitude: float | None = None
    wind: tuple[float, float] | None = None
    drag: Floats | None = None
    bed_manning: float | Floats | None = None
    bank_factor: float | Floats = 1.0

    @property
    def friction_manning(self) -> float | Floats:
        """The n that holds the flow back."""
        return self.manning * self.bank_factor

    @property
    def profile_manning(self) -> float | Floats:
        """The n that shapes the vertical profile of speed."""
        return self.manning if self.bed_manning is None else self.bed_manning


@dataclass(frozen=True, eq=False)
class FlowProblem:
    """The inputs of one steady flow solve. `bed` (m) is given at the nodes.

    `discharge` (m³/s) is what enters through the inlets that have no `level`; it is None when they
    all have one.
    """

    mesh: Mesh
    bed: Floats
    discharge: float | None
    inlets: tuple[Inlet, ...]
    outlets: tuple[Outlet, ...]
    physics: Physics = field(default_factory=Physics)
