from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from hkgis.errors import ConvergenceError
from hkgis.flow import FlowProblem, Inlet, Outlet, Physics, fallback, solve_flow
from hkgis.flow.eddies import few_to_march, lends_eddies
from hkgis.flow.newton import Newton
from hkgis.flow.solve import solve_steadily
from hkgis.hydrology.solving import _with_time_means
from tests.flow.builders import flow_across, meshed, valley


def pier(viscosity):
    """A blunt island, 24 m wide, in a stream of 1 m/s."""
    outline = shapely.box(0, 0, 220, 80) - shapely.box(55, 29, 65, 53)
    mesh, (west, east) = meshed(outline, 4, [(0, 0), (0, 80)], [(220, 0), (220, 80)])
    ends = (Inlet(west),), (Outlet(east, 5.0),)
    return FlowProblem(mesh, np.zeros(len(mesh.nodes)), 400.0, *ends, Physics(0.02, viscosity))


def speed_behind(problem, field):
    """Along the stream, four widths behind the island."""
    return problem.mesh.interpolate(field.velocity[:, 0], np.array([[160.0, 41.0]]))[0]


def at_normal_depth(problem, ratio):
    outlet = Outlet(problem.outlets[0].edges, 5 * ratio**0.6)
    return replace(problem, discharge=400 * ratio, outlets=(outlet,))


@pytest.fixture(scope="module")
def series():
    """Three discharges past the island: their problems, steady flows and time means."""
    problem = pier(0.01)
    problems = [at_normal_depth(problem, ratio) for ratio in (0.7, 1, 1.4)]
    steady = [solve_steadily(one, None) for one in problems]
    return problems, steady, _with_time_means(problems, list(steady), map)


@pytest.fixture(scope="module")
def shedding(series):
    problems, _, means = series
    return problems[1], means[1]


def test_a_wake_that_sheds_eddies_gives_its_time_mean(shedding):
    problem, field = shedding
    assert not field.steady
    assert field.converged
    assert "no steady state" in field.warnings[0]
    assert field.imbalance < 1e-4
    assert flow_across(problem, field, 160) == pytest.approx(400, rel=0.01)
    assert speed_behind(problem, field) > 0.3  # The unstable steady flow still runs backwards here.


def test_a_small_change_to_a_time_mean_needs_no_new_mean(shedding):
    problem, field = shedding
    again = solve_flow(replace(problem, bed=problem.bed + 0.05), start=field)
    assert not again.steady
    assert again.warnings == field.warnings
    assert again.iterations < field.iterations / 10
    assert again.imbalance < 1e-4
    assert np.median(again.speed / field.speed) == pytest.approx(5 / 4.95, abs=0.003)


def test_eddies_carried_to_another_discharge_give_its_own_mean(shedding):
    problem, field = shedding
    lower = at_normal_depth(problem, 0.66)
    carried, own = solve_flow(lower, start=field), solve_flow(lower)
    main = own.speed > 0.5 * np.median(own.speed)
    assert np.percentile(abs(carried.speed / own.speed - 1)[main], 95) < 0.04
    assert (carried.eddy_discharge, own.eddy_discharge) == (400, None)
    assert carried.iterations < own.iterations / 10
    assert carried.converged and own.converged and not own.steady
    assert "scaled from those at 400 m³/s" in carried.warnings[0]
    assert not lends_eddies(carried, 0.5 * 400)


def test_carried_eddies_do_not_move_with_rounding(shedding):
    problem, field = shedding
    lower = at_normal_depth(problem, 0.66)
    noise = 1e-9 * np.random.default_rng(0).standard_normal((12, *field.state.shape))
    starts = [replace(field, state=field.state * (1 + one)) for one in noise]
    speeds = [solve_flow(lower, start=start).speed for start in starts]
    assert np.ptp(speeds, axis=0).max() < 1e-3


def test_a_series_of_unstable_flows_takes_time_steps_at_one(series):
    _, steady, means = series
    assert all(field.steady and field.unstable for field in steady)
    assert [mean.eddy_discharge for mean in means] == [400, None, 400]
    assert not any(mean.steady or mean.unstable for mean in means)


@given(st.lists(st.floats(1, 1000), unique=True, max_size=20))
def test_every_discharge_is_near_one_that_is_marched(discharges):
    discharges = np.sort(discharges)
    marched = discharges[few_to_march(discharges)]
    assert all(abs(np.log(marched / one)).min() < np.log(1.6) + 1e-9 for one in discharges)


def test_a_wake_below_the_critical_reynolds_number_is_steady():
    assert solve_flow(pier(1.0)).steady


def fail_unless(monkeypatch, allowed):
    """Make Newton's method stall, except where `allowed(equations)`."""
    run = Newton.run

    def stalling(self, state, **options):
        return run(self, state, **options if allowed(self.equations) else {"limit": 0})

    monkeypatch.setattr(Newton, "run", stalling)


def test_viscosity_that_has_to_stay_is_reported_with_its_effect(monkeypatch):
    fail_unless(monkeypatch, lambda equations: equations.switches.added > 0.01)
    field = solve_flow(valley())
    assert field.added_viscosity > 0
    assert not field.converged
    assert f"{field.added_viscosity:.2g} m²/s of added viscosity" in field.warnings[0]
    assert "changes main-channel speeds" in field.warnings[0]
    assert field.imbalance < 1e-4


@pytest.mark.parametrize("easing", fallback.EASINGS)
def test_every_easing_leads_to_the_same_flow(monkeypatch, easing):
    expected = solve_flow(valley())
    runs = iter([False])
    fail_unless(monkeypatch, lambda _: next(runs, True))
    monkeypatch.setattr(fallback, "EASINGS", (easing,))
    field = solve_flow(valley())
    assert field.iterations > expected.iterations
    assert (field.steady, field.added_viscosity, field.warnings) == (True, 0, ())
    np.testing.assert_allclose(field.velocity, expected.velocity, atol=2e-3)


def test_a_solve_that_is_stopped_early_does_not_pass_for_converged(monkeypatch):
    assert solve_flow(valley()).converged
    run = Newton.run
    monkeypatch.setattr(Newton, "run", lambda self, state, **_: run(self, state, tolerance=0.5))
    field = solve_flow(valley())
    assert not field.converged
    assert 1e-4 < field.residual < 0.5


def test_a_solve_that_fails_says_where(monkeypatch):
    fail_unless(monkeypatch, lambda _: False)
    with pytest.raises(ConvergenceError, match=r"150 m³/s .* near \(\d+, \d+\), about \d+ %"):
        solve_flow(valley())
