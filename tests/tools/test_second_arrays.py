"""A level set, a boundary or values to extend are on the model's grid, or are refused."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

GRID = "--spacing 2,3 --origin 10,20 --axes z,x"
USES = ["--level-set {}", "--boundary {}", "--source 10,20 --extend {} --extended e.npy"]


@pytest.fixture(autouse=True)
def _arrays(amarch):
    np.save("model.npy", np.ones((5, 5)))
    np.save("second.npy", np.arange(25.0).reshape(5, 5))


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("z,x", "x,z", "has the axes x,z, but the model has z,x"),
        ("z,x", "elevation,x", "has the axes elevation,x"),
        ("2,3", "2,4", "has spacing 2,4 from 10,20, but the grid has spacing 2,3 from 10,20"),
        ("10,20", "11,20", "has spacing 2,3 from 11,20"),
    ],
)
def test_a_header_must_not_contradict_the_grid(amarch, use, old, new, cause):
    solve = f"solve model.npy {GRID} {use.format('second.rsf')}"
    amarch.run(f"convert second.npy second.rsf {GRID}")
    amarch.run(solve)
    amarch.run(f"convert second.npy second.rsf {GRID.replace(old, new)}")
    assert cause in amarch.refusal(solve)


def test_a_copy_of_the_models_file_fits_whatever_the_options_say(amarch):
    for name in "model", "second":
        amarch.run(f"convert {name}.npy {name}.rsf {GRID}")
    solve = "solve model.rsf --spacing 1 --origin 0,0 --level-set"
    assert np.array_equal(amarch.array(f"{solve} second.rsf"), amarch.array(f"{solve} second.npy"))


@pytest.mark.parametrize("name", ["goal.pgm", "goal.png"])
def test_a_goal_that_is_painted_on_a_ros_map_stays_where_it_was_painted(amarch, name):
    pixels = np.full((4, 3), 254, np.uint8)
    Image.fromarray(pixels).save("map.pgm")
    keys = "resolution: 1\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.19"
    Path("map.yaml").write_text(f"image: map.pgm\n{keys}\n")
    pixels[0, 0] = 0
    Image.fromarray(pixels).save(name)
    Path("left.csv").write_text("name,x,y\ntop,0.5,3.5\nbottom,0.5,0.5\n")
    report = amarch.report(f"solve map.yaml --level-set {name} --receivers left.csv")
    assert report["receiver_times"] == [0, 3]
