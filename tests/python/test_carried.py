"""Gradients, labels and extended values of a solution."""

import numpy as np
import pytest

import amarch


def test_gradients_have_the_shape_of_the_points():
    solution = amarch.solve(np.full((30, 40), 2), (1, 2), source=(10.5, 20.5), factored=True)
    assert solution.gradient_at((13.5, 24.5)) == pytest.approx([0.3, 0.4])
    assert solution.gradient_at(np.ones((4, 5, 2))).shape == (4, 5, 2)
    assert solution.gradient_at([]).shape == (0, 2)
    line = amarch.solve([1, 1, 1, 0, 1], 1, source=1)
    assert np.array_equal(line.gradient_at([0, 2, 4]), [[-1], [1], [np.nan]], equal_nan=True)


@pytest.mark.parametrize("precision", ["f64", "f32"])
def test_labels_index_the_sources(precision):
    speed = [1, 1, 1, 1, 1, 1, 0, 1]
    labels = amarch.solve(speed, 1, source=[5], source_node=[0], precision=precision).labels()
    assert labels.dtype == np.int32
    assert labels.tolist() == [1, 1, 1, 0, 0, 0, -1, -1]


def test_values_on_a_boundary_are_carried_straight_down():
    boundary = np.full((6, 8), np.nan)
    boundary[0] = 0
    solution = amarch.solve(np.ones((6, 8)), 1, boundary=boundary)
    values = np.ma.masked_all((6, 8))
    values[0] = np.arange(8)
    assert np.array_equal(solution.extend(values), np.indices((6, 8))[1])
    with pytest.raises(ValueError, match=r"values has shape \(8,\)"):
        solution.extend(np.arange(8))
