from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from hkgis.flow import Outlet, solve_flow
from hkgis.uncertainty import EnsembleSettings
from hkgis.uncertainty.belief import Belief
from hkgis.uncertainty.evidence import belief_about
from hkgis.uncertainty.inference import Inference, ScaleGroup
from hkgis.uncertainty.sensitivity import FlowSensitivity
from tests.siting.rivers import valley


@pytest.fixture(scope="module", params=["level", "slope"])
def linearised(request):
    problem = valley().problems[valley().regime.design]
    if request.param == "slope":
        problem = replace(problem, outlets=(Outlet(problem.outlets[0].edges, slope=5e-4),))
    field = solve_flow(problem)
    causes = belief_about(problem, field, None, None, EnsembleSettings()).causes
    causes = replace(causes, fall=field.level - field.outlet_levels[0])
    return causes, problem, field, FlowSensitivity(causes, np.zeros(causes.size), problem, field)


def test_a_linear_answer_is_the_difference_of_two_solves(linearised):
    causes, problem, field, sensitivity = linearised
    steps = 0.3 * np.random.default_rng(0).standard_normal((3, causes.size))
    deep = field.depth > 1.5
    for step, *answers in zip(steps, *(v.T for v in sensitivity.changes(steps)), strict=True):
        more, less = (
            causes.adjusted(other, solve_flow(other, start=field), normals)
            for normals in (step, -step)
            for other in [causes.changed(problem, normals)]
        )
        for answer, name in zip(answers, ("speed", "level"), strict=True):
            solved = (getattr(more, name) - getattr(less, name))[deep] / 2
            assert np.linalg.norm(answer[deep] - solved) < 0.1 * np.linalg.norm(solved)


def test_the_adjoint_agrees_with_the_forward_answer(linearised):
    causes, problem, _, sensitivity = linearised
    rng = np.random.default_rng(1)
    weights = sparse.csr_array(problem.mesh.interpolator(rng.uniform([5, -15], [395, 15], (6, 2))))
    steps = rng.standard_normal((4, causes.size))
    speed, level = sensitivity.changes(steps)
    rise = 2 * np.outer(causes.fall, causes.log_roughness(steps))
    rise -= causes.depth[:, None] * causes.log_depth(steps)
    expected = np.vstack([weights @ speed, weights @ level, weights @ (level - rise)])
    found = sensitivity.gradients(weights, weights, weights) @ steps.T
    assert found == pytest.approx(expected, abs=1e-3)


def test_inference_gives_the_textbook_posterior():
    rng = np.random.default_rng(2)
    gradients, misfit, noise = rng.normal(size=(5, 9)), rng.normal(size=5), rng.uniform(0.5, 2, 5)
    found = Inference.most_probable(gradients, misfit, noise, [])
    covariance = np.linalg.inv(np.eye(9) + (gradients.T / noise**2) @ gradients)
    assert found.estimate == pytest.approx(covariance @ gradients.T @ (misfit / noise**2))
    directions, removed = found.measured(6)
    root = np.eye(6) - (directions.T * removed) @ directions
    assert root @ root == pytest.approx(covariance[:6, :6])


@pytest.mark.parametrize("measurements", [3, 12])
def test_the_error_of_a_damped_estimate_is_that_of_many_trials(measurements):
    rng = np.random.default_rng(4)
    gradients, noise = rng.normal(size=(measurements, 9)), rng.uniform(0.5, 2, measurements)
    scales, damping = rng.uniform(0.5, 3, 9), np.array([0.03, 0.1, 0.3, 0.3, 1, 1, 1, 1, 1])
    found = Inference(gradients, np.zeros(measurements), noise, scales, damping)
    # The estimate is linear in the misfit, so its answers to unit misfits are its gain.
    gain = np.array([replace(found, misfit=unit).estimate for unit in np.eye(measurements)]).T
    truths = scales * rng.standard_normal((200_000, 9))
    misfits = truths @ gradients.T + noise * rng.standard_normal((len(truths), measurements))
    trials = np.cov((truths - misfits @ gain.T).T)[:7, :7]
    kept = np.eye(9) - gain @ gradients
    exact = ((kept * scales**2) @ kept.T + (gain * noise**2) @ gain.T)[:7, :7]

    root = Belief(None, np.zeros(7), scales[:7], *found.measured(7), 0.0).steps(np.eye(7))
    unit = np.outer(scales[:7], scales[:7])
    assert root.T @ root / unit == pytest.approx(exact / unit, abs=2e-3)
    assert root.T @ root / unit == pytest.approx(trials / unit, abs=0.02)
    undamped = np.linalg.inv(np.diag(scales**-2) + (gradients.T / noise**2) @ gradients)
    assert np.trace(exact) > 1.2 * np.trace(undamped[:7, :7])


def test_a_group_takes_the_scale_that_its_measurements_have():
    rng = np.random.default_rng(3)
    misfit = np.r_[rng.normal(0, 5, 60), rng.normal(0, 1, 60)]
    groups = [ScaleGroup(slice(at, at + 60), ((1, 1), (5, 0.1), (25, 0.1))) for at in (0, 60)]
    found = Inference.most_probable(np.eye(120), misfit, np.full(120, 0.1), groups)
    assert found.scales[[0, 60]].tolist() == [5, 1]
