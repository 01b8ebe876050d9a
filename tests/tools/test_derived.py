"""The outputs of `solve` that are made from its times."""

from pathlib import Path

import numpy as np
import pytest


def table(name):
    return np.genfromtxt(name, delimiter=",", names=True)


@pytest.mark.parametrize("start", ["--source 10,20", "--sources shots.txt"])
def test_gradients_and_ray_lengths_of_receivers(amarch, start):
    np.save("model.npy", np.full((30, 40), 2.0))
    Path("shots.txt").write_text("10 20\n")
    Path("stations.txt").write_text("13 24\n10 5\n")
    command = f"solve model.npy --spacing 1 --factored {start} --receivers stations.txt"
    result = amarch.run(f"{command} --receiver-gradients slopes.csv --ray-lengths lengths.csv")
    assert result.stdout == ""
    slopes, lengths = table("slopes.csv"), table("lengths.csv")
    assert np.allclose([slopes["slope0"], slopes["slope1"]], [[0.3, 0], [0.4, -0.5]])
    assert np.allclose(np.bincount(lengths["receiver"].astype(int), lengths["length"]), [5, 15])
    along_the_row = lengths[(lengths["receiver"] == 1) & (lengths["length"] > 1e-6)]
    assert along_the_row["node"].tolist() == list(range(405, 421))


def test_labels_and_extended_values(amarch):
    np.save("model.npy", [1, 1, 1, 1, 1, 1, 0, 1])
    np.save("values.npy", np.arange(8.0))
    command = "solve model.npy --spacing 1 --source-node 0 --source 4.5"
    amarch.run(f"{command} --labels labels.npy --extend values.npy --extended carried.npy")
    assert np.load("labels.npy").dtype == np.int32
    assert np.load("labels.npy").tolist() == [1, 1, 1, 0, 0, 0, -1, -1]
    expected = [0, 0, 0, 4.5, 4.5, 4.5, np.nan, np.nan]
    assert np.array_equal(np.load("carried.npy"), expected, equal_nan=True)
    amarch.run(f"{command} --labels labels.f32")
    assert np.array_equal(np.fromfile("labels.f32", "f4"), np.load("labels.npy"))


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("--source 0,0 --extend model.npy", "--extend and --extended need each other"),
        ("--source 0,0 --ray-lengths out.csv", "need --receivers"),
        ("--sources shots.txt --labels out.npy", "are for one field"),
        ("--source 0,0 --extend short.npy --extended out.npy", "the values have shape 3"),
        ("--source 0,0 --extend short.npy --extended short.npy", "is an input"),
        ("--source 0,0 --labels out.npy -o out.npy", "is named as two outputs"),
    ],
)
@pytest.mark.usefixtures("solve")
def test_refusals_come_before_the_solve(amarch, more, cause):
    np.save("short.npy", np.ones(3))
    assert cause in amarch.refusal(f"solve model.npy --spacing 1 {more}")
    assert not list(Path().glob("out.*"))
