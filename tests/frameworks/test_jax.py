"""amarch.jax. tools/test-frameworks installs JAX and runs these."""

import re
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.test_util import check_grads
from numpy.testing import assert_allclose, assert_array_equal

import amarch
from amarch.jax import travel_time

Z, X = np.indices((11, 14))
SPEED = 1 + 0.05 * Z + 0.1 * np.sin(0.4 * X + 0.3)
SPEEDS = np.stack([SPEED, SPEED[::-1], 2 * SPEED])
SOURCES = np.array([(2.3, 3.4), (7.6, 9.2), (4.4, 11.7)])
LEVELS = np.hypot(Z - 5.2, X - 6.4) - 2.7
SCHEMES = [{}, {"order": 2}, {"factored": True}, {"factored": True, "order": 2}]


@pytest.fixture
def doubles():
    with jax.enable_x64(True):
        yield


@pytest.mark.usefixtures("doubles")
@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("source", [SOURCES[0], SOURCES[:2]])
def test_derivatives_by_speed_and_source(scheme, source):
    times = jax.jit(lambda v, at: travel_time(v, 1.0, source=at, **scheme))
    assert_array_equal(times(SPEED, source), amarch.solve(SPEED, 1, source=source, **scheme).times)
    check_grads(times, (SPEED, source), order=1, eps=1e-6)


@pytest.mark.usefixtures("doubles")
@pytest.mark.parametrize("options", [{}, {"order": 2}, {"slowness": True}])
def test_derivatives_by_the_level_set(options):
    check_grads(
        lambda v, phi: travel_time(v, 1, level_set=phi, **options), (SPEED, LEVELS), 1, eps=1e-6
    )


@pytest.mark.usefixtures("doubles")
@pytest.mark.parametrize("in_axes", [(0, 0), (None, 0), (0, None)])
def test_vmap_and_a_batch_axis_are_a_loop(in_axes):
    def loss(speed, source):
        return jnp.sum(travel_time(speed, 1, source=source, order=2) ** 2)

    given = [
        each[0] if axis is None else each
        for each, axis in zip((SPEEDS, SOURCES), in_axes, strict=True)
    ]
    slopes = jax.grad(loss, (0, 1))
    found = jax.jit(jax.vmap(slopes, in_axes))(*given)
    for n in range(3):
        own = slopes(
            *(each if axis is None else each[n] for each, axis in zip(given, in_axes, strict=True))
        )
        assert_array_equal(found[0][n], own[0])
        assert_array_equal(found[1][n], own[1])
    together = slopes(given[0], given[1][:, None] if in_axes[0] is None else given[1])
    for each, summed, axis in zip(found, together, in_axes, strict=True):
        assert_allclose(
            summed.reshape(each.shape[axis is None :]), each.sum(0) if axis is None else each
        )


@pytest.mark.usefixtures("doubles")
def test_both_modes_give_one_jacobian_under_nested_maps():
    def corner(source):
        return travel_time(SPEEDS, 1, source=source, factored=True)[:, -1, -3:]

    forward, backward = (jax.vmap(mode(corner))(SOURCES[:2]) for mode in (jax.jacfwd, jax.jacrev))
    assert forward.shape == (2, 3, 3, 2)
    assert_allclose(forward, backward, atol=1e-12)


def test_float32_has_the_derivatives_of_float64():
    speed = np.where(X == 10, 0, SPEED).astype(np.float32)
    source = np.float32([2.25, 3.5])
    solution = amarch.solve(speed, 1, source=source, order=2)
    times, pull_back = jax.vjp(lambda v, at: travel_time(v, 1, source=at, order=2), speed, source)
    assert_array_equal(np.asarray(times), solution.times.astype(np.float32), strict=True)
    # The weights are inf where no front arrives.
    by_speed, by_source = pull_back(times)
    expected = solution.vjp(np.asarray(times))
    assert_allclose(by_speed * speed**2, -expected.slowness, rtol=1e-5)
    assert_allclose(by_source, expected.source[0], rtol=1e-5)


def test_errors_name_their_cause():
    with pytest.raises(TypeError, match="give source or level_set"):
        travel_time(SPEED, 1)
    with pytest.raises(ValueError, match=r"batch axes differ in length: \[2, 3\]"):
        travel_time(SPEEDS, 1, source=SOURCES[:2])
    with pytest.raises(ValueError, match="needs the grid's 3 axes"):
        travel_time(SPEED, 1, source=(1, 2, 3))
    with pytest.raises(Exception, match=r"map 1: .*speed"):
        travel_time(
            SPEEDS * np.reshape([1, -1, 1], (3, 1, 1)), 1, source=SOURCES
        ).block_until_ready()
    with pytest.raises(ValueError, match="do not support JVP"):
        jax.hessian(lambda at: travel_time(SPEED, 1, source=at).sum())(SOURCES[0])


def test_the_example_learns_the_costs(run_example):
    found = run_example("learn_costs")
    assert_allclose(found["history"][-1], list(found["TRUE_COSTS"].values()), rtol=0.05)


def test_the_manuals_example_runs():
    page = Path(__file__).resolve().parents[2] / "docs/reference/derivatives.md"
    names = {}
    exec("".join(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)[:2]), names)
    expected = 2 * names["gradients"].source[0] / names["speed"].size
    assert_allclose(names["by_source"], expected, rtol=1e-3)
