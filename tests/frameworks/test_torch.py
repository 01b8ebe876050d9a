"""amarch.torch. tools/test-frameworks installs PyTorch and runs these."""

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose, assert_array_equal
from torch.autograd import gradcheck

import amarch
from amarch.torch import travel_time

Z, X = np.indices((7, 9))
SPEED = 1 + 0.05 * Z + 0.1 * np.sin(0.4 * X + 0.3)
SPEEDS = np.stack([SPEED, SPEED[::-1], 2 * SPEED])
SOURCES = np.array([(2.3, 3.4), (5.6, 7.2), (4.4, 1.7)])
LEVELS = np.hypot(Z - 3.2, X - 4.4) - 1.7


def variables(*arrays, dtype=torch.float64):
    return [torch.tensor(each, dtype=dtype, requires_grad=True) for each in arrays]


@pytest.mark.parametrize("scheme", [{}, {"order": 2}, {"factored": True, "order": 2}])
@pytest.mark.parametrize(
    ("speed", "source"),
    [
        (SPEED, SOURCES[0]),
        (SPEED, SOURCES),
        (SPEEDS, SOURCES),
        (SPEEDS, SOURCES[0]),
        (SPEED, SOURCES[:, None]),
    ],
)
def test_derivatives_by_speed_and_source(scheme, speed, source):
    def times(speed, source):
        return travel_time(speed, 1, source=source, **scheme)

    assert gradcheck(times, variables(speed, source), check_forward_ad=True)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("levels", [LEVELS, np.stack([LEVELS, LEVELS - 0.4])])
def test_derivatives_by_the_level_set(order, levels):
    def times(speed, levels):
        return travel_time(speed, (1, 1), level_set=levels, order=order)

    assert gradcheck(times, variables(SPEED, levels), check_forward_ad=True)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("dtype", [torch.float32, torch.float64])
def test_a_batch_has_the_bits_of_single_solves(dtype, threads):
    (speeds,) = variables(SPEEDS, dtype=dtype)
    times = travel_time(speeds, 1, source=SOURCES, order=2, threads=threads)
    times.sum().backward()
    assert times.dtype == speeds.grad.dtype == dtype
    for n, speed in enumerate(speeds.detach().numpy()):
        solution = amarch.solve(speed, 1, source=SOURCES[n], order=2)
        assert_array_equal(times[n].detach(), solution.times.astype(speed.dtype))
        assert_allclose(
            speeds.grad[n] * speeds[n].detach() ** 2, -solution.vjp(1).slowness, rtol=1e-6
        )


def test_the_functional_transforms():
    def total(source):
        return travel_time(SPEED, 1, source=source).sum()

    source = torch.tensor(SOURCES[0])
    expected = amarch.solve(SPEED, 1, source=SOURCES[0]).vjp(1).source[0]
    assert_allclose(torch.func.grad(total)(source), expected)
    assert_allclose(torch.func.jvp(total, (source,), (torch.ones_like(source),))[1], expected.sum())


def test_errors_name_their_cause():
    speed, source = variables(SPEED, SOURCES[0])
    with pytest.raises(ValueError, match=r"map 2: .*outside"):
        travel_time(SPEED, 1, source=SOURCES[:, None] + np.reshape([0, 0, 99], (3, 1, 1)))
    with pytest.raises(TypeError, match="on the CPU"):
        travel_time(speed.to("meta"), 1, source=source)
    (slopes,) = torch.autograd.grad(
        travel_time(speed, 1, source=source).sum(), source, create_graph=True
    )
    with pytest.raises(NotImplementedError, match="no second derivatives"):
        slopes.sum().backward()
