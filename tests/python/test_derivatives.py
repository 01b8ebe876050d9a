"""The Jacobian, the misfit and ray lengths, as SciPy's users meet them."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.sparse.linalg import aslinearoperator, lsqr

import amarch
from measure.field import other_build

SPEED = np.random.default_rng(1).uniform(1, 1.5, (20, 30))
SURVEY = {
    "sources": [(z, 0.3) for z in np.linspace(0.5, 18.5, 6)],
    "receivers": [(z, 28.6) for z in np.linspace(0.2, 18.9, 9)],
}
SCHEMES = [{}, {"order": 2}, {"factored": True}, {"factored": True, "order": 2}]


def times_of(speed, **scheme):
    return amarch.run_survey(speed, 1, **SURVEY, **scheme).receiver_times


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_jacobian_is_an_operator_for_scipy(scheme):
    jacobian = amarch.jacobian(SPEED, 1, **SURVEY, **scheme)
    assert np.array_equal(jacobian.times, times_of(SPEED, **scheme))
    assert jacobian.shape == (54, 600)
    assert np.allclose(jacobian.matvec(1 / SPEED), jacobian.times.ravel(), rtol=1e-13, atol=0)
    dense = aslinearoperator(jacobian).T @ np.eye(54)
    assert np.allclose(dense.T @ SPEED.ravel(), jacobian.matvec(SPEED.ravel()))

    residual = (times_of(SPEED * 1.01, **scheme) - jacobian.times).ravel()
    step = lsqr(jacobian, residual, damp=0.1)[0].reshape(SPEED.shape)
    left = times_of(SPEED * 1.01, **scheme) - times_of(1 / (1 / SPEED + step), **scheme)
    assert np.linalg.norm(left) < 0.15 * np.linalg.norm(residual)


def test_memory_changes_no_bit():
    kept = amarch.jacobian(SPEED, 1, **SURVEY)
    some = amarch.jacobian(1 / (1 / SPEED), 1, **SURVEY, memory=6e4, threads=2)
    again = amarch.jacobian(1 / (1 / SPEED), 1, **SURVEY, memory=np.inf)
    assert (kept.kept_shots, some.kept_shots, again.kept_shots) == (6, 2, 6)
    assert np.array_equal(some.rmatvec(kept.times), again.rmatvec(kept.times))


def test_a_misfit_leads_an_optimiser_down():
    observed = np.ma.array(times_of(SPEED), mask=np.eye(6, 9))
    weights = np.linspace(1, 2, 9)

    def objective(slowness):
        model = slowness.reshape(SPEED.shape)
        value, gradient = amarch.misfit(
            model, 1, slowness=True, **SURVEY, observed=observed, weights=weights
        )
        assert gradient.shape == SPEED.shape
        return value, gradient.ravel()

    start = np.ones(SPEED.size)
    expected = (weights * (times_of(np.ones(SPEED.shape)) - observed) ** 2).sum() / 2
    assert objective(start)[0] == pytest.approx(expected, rel=1e-13)
    bounds = [(0.5, 2)] * SPEED.size
    best = minimize(objective, start, jac=True, bounds=bounds, options={"maxiter": 30})
    assert best.fun < 1e-3 * expected


def test_ray_lengths_have_the_jacobians_layout():
    speed = np.linspace(1, 2, 20)[:, None] * np.ones(30)
    scheme = {"factored": True, "order": 2}
    matrix = amarch.ray_lengths(speed, 1, **SURVEY, **scheme)
    survey = amarch.run_survey(speed, 1, **SURVEY, **scheme, rays=True)
    lengths = [np.hypot(*np.diff(ray.T)).sum() for shot in survey.rays for ray in shot]
    assert np.allclose(matrix.sum(axis=1), lengths)
    assert np.allclose(matrix @ (1 / speed).ravel(), survey.receiver_times.ravel(), rtol=0.01)


def test_a_receiver_in_a_wall_has_no_row():
    speed = SPEED.copy()
    speed[0, 29] = 0
    with pytest.warns(match="no time for 1 of 9 receivers"):
        jacobian = amarch.jacobian(speed, 1, **SURVEY)
    assert np.isinf(jacobian.times[:, 0]).all()
    assert not jacobian.matvec(speed).reshape(6, 9)[:, 0].any()
    with pytest.raises(ValueError, match=r"receiver 0 \(at 0.2,28.6\) cannot be fitted"):
        amarch.misfit(speed, 1, **SURVEY, observed=np.ones((6, 9)))


def test_bad_arguments():
    with pytest.raises(ValueError, match=r"observed has shape \(9, 6\), but there are 6 sources"):
        amarch.misfit(SPEED, 1, **SURVEY, observed=np.ones((9, 6)))
    with pytest.raises(ValueError, match=r"weights has shape \(6,\)"):
        amarch.misfit(SPEED, 1, **SURVEY, observed=np.ones((6, 9)), weights=np.ones(6))
    with pytest.raises(ValueError, match=r"has shape \(30, 20\), but needs \(20, 30\)"):
        amarch.jacobian(SPEED, 1, **SURVEY).matvec(SPEED.T)
    with pytest.raises(ValueError, match="memory must be 0 or more"):
        amarch.jacobian(SPEED, 1, **SURVEY, memory=-1)
    for keyword in {"precision": "f32"}, {"upsample": 2}, {"max_time": 5}:
        with pytest.raises(TypeError, match="unexpected keyword"):
            amarch.jacobian(SPEED, 1, **SURVEY, **keyword)


def test_a_second_build_works_in_the_same_process(tmp_path):
    shutil.copytree(Path(amarch.__file__).parent, tmp_path / "amarch")
    ours, theirs = (build.jacobian(SPEED, 1, **SURVEY) for build in (amarch, other_build(tmp_path)))
    assert np.array_equal(ours.matvec(SPEED), theirs.matvec(SPEED))


def test_a_negative_pick_is_refused_unless_it_could_be_noise():
    def misfit(pick):
        return amarch.misfit(np.ones(9), 1, sources=[0], receivers=[0, 8], observed=[pick, 8])[0]

    assert misfit(-0.25) == 0.25**2 / 2
    for mark in -1, -999.25:
        with pytest.raises(ValueError, match="negative"):
            misfit(mark)
