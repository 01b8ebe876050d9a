import numpy as np
import pytest


def test_constant(amarch):
    assert amarch.array("generate constant --shape 2,2 --speed 0.1").tolist() == [[0.1, 0.1]] * 2


def test_gradient_runs_down_the_first_axis(amarch):
    model = amarch.array("generate gradient --shape 3,2 --speed 1,2")
    assert model.tolist() == [[1, 1], [1.5, 1.5], [2, 2]]


@pytest.mark.parametrize("shape", [(9,), (9, 7), (9, 7, 5)])
def test_checkerboard(amarch, shape):
    extents = ",".join(map(str, shape))
    model = amarch.array(f"generate checkerboard --shape {extents} --speed 1,2 --cell 2")
    np.testing.assert_array_equal(model, 1 + (np.indices(shape) // 2).sum(axis=0) % 2)


def test_random_is_uniform_and_uncorrelated(amarch):
    model = amarch.array("generate random --shape 300,300 --speed 1,3")
    counts, _ = np.histogram(model, bins=10, range=(1, 3))
    assert counts.sum() == model.size
    np.testing.assert_allclose(counts, model.size / 10, rtol=0.05)
    for other in np.roll(model, 1, 0), np.roll(model, 1, 1), model.T:
        assert abs(np.corrcoef(model.ravel(), other.ravel())[0, 1]) < 0.02


@pytest.mark.parametrize("shape", ["101,143", "100,140", "21,30,18", "1,9"])
def test_a_maze_is_connected(amarch, shape):
    maze = amarch.array(f"generate maze --shape {shape} --cell 4")
    np.save("maze.npy", maze)
    corner = ",".join("0" * maze.ndim)
    times = amarch.array(f"solve maze.npy --spacing 1 --source-node {corner}")
    np.testing.assert_array_equal(np.isfinite(times), maze > 0)
    assert np.isfinite(times.flat[-1])


def test_a_maze_has_no_loops(amarch):
    rooms = 20 * 30
    assert amarch.array("generate maze --shape 39,59 --cell 1").sum() == rooms + (rooms - 1)


@pytest.mark.parametrize("shape", ["200", "200,300", "100,30,40"])
def test_layered_has_water_over_ever_faster_rock(amarch, shape):
    model = amarch.array(f"generate layered --shape {shape} --speed 1500,4500")
    assert (model[0] == 1500).all()
    assert 1500 <= model.min() < model.max() <= 4500
    assert len(np.unique(model)) > 15
    top, middle, bottom = (part.mean() for part in np.array_split(model, 3))
    assert top < middle < bottom


@pytest.mark.parametrize("kind", ["random", "maze", "layered"])
def test_the_seed_decides_the_model(amarch, kind):
    first, again, other = (
        amarch.array(f"generate {kind} --shape 90,120 --seed {seed}") for seed in (7, 7, 8)
    )
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        ("swirl --shape 4", "layered"),
        ("constant --shape 4,0", "--shape"),
        ("constant --shape 2,2,2,2", "--shape"),
        ("constant --shape 4000000000,4000000000", "memory"),
        ("constant --shape 4 --speed 1,2", "--speed"),
        ("constant --shape 4 --speed 1e300 --precision f32", "--speed"),
        ("gradient --shape 4 --speed 1,-2", "--speed"),
        ("random --shape 4 --cell 0", "--cell"),
        ("maze --shape 40", "axes"),
    ],
)
def test_a_bad_recipe(amarch, arguments, word):
    assert word in amarch.refusal(f"generate {arguments} -o model.npy")
