"""ROS occupancy maps."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

PIXELS = np.array([[0, 205, 254], [254, 254, 140]], np.uint8)


def write_map(pixels=PIXELS, image="map.pgm", **changes):
    keys = {"image": image, "resolution": 0.5, "origin": "[-10, 20, 0.0]", "negate": 0}
    keys |= {"occupied_thresh": 0.65, "free_thresh": 0.196} | changes
    Path("maps").mkdir(exist_ok=True)
    Image.fromarray(pixels).save(Path("maps", image))
    lines = [f"{key}: {value}\n" for key, value in keys.items() if value is not None]
    Path("maps/map.yaml").write_text("".join(lines))


def speeds(amarch, options=""):
    """With the rows as the image has them."""
    return amarch.array(f"convert maps/map.yaml {options}")[::-1]


@pytest.mark.parametrize("image", ["map.pgm", "map.png"])
def test_only_free_cells_are_open(amarch, image):
    for pixels, negate in (PIXELS, "false"), (255 - PIXELS, 1), (255 - PIXELS, "true"):
        write_map(pixels, image, negate=negate)
        assert speeds(amarch).tolist() == [[0, 0, 1], [1, 1, 0]]
    assert speeds(amarch, "--unknown 0.25").tolist() == [[0, 0.25, 1], [1, 1, 0.25]]


def test_positions_are_in_the_maps_frame(amarch):
    write_map()
    info = amarch.report("info maps/map.yaml")
    assert (info["origin"], info["spacing"]) == ([20.25, -9.75], [0.5, 0.5])
    Path("goal.csv").write_text("x,y\n-9.25,20.25\n")
    table = amarch.run("solve maps/map.yaml --source 20.25,-9.75 --receivers goal.csv").stdout
    assert table.endswith(",0.5\n")


def test_colours_become_luma_and_transparent_pixels_are_unknown(amarch):
    pixels = [[(255, 255, 255, 255), (255, 255, 255, 254), (0, 0, 0, 0), (0, 255, 0, 255)]]
    pixels[0] += [(0, 0, 255, 255), (255, 255, 0, 255)]
    write_map(np.array(pixels, np.uint8), "map.png")
    assert speeds(amarch, "--unknown 0.5").tolist() == [[1, 0.5, 0.5, 0.5, 0, 1]]


def test_a_shade_on_a_threshold_counts_and_a_rounded_yaw_is_none(amarch):
    pixels = np.array([[0, 1, 254, 255]], np.uint8)
    write_map(pixels, free_thresh=0, occupied_thresh=1, origin="[0, 0, -1e-17]")
    assert speeds(amarch, "--unknown 0.5").tolist() == [[0, 0.5, 0.5, 1]]


def test_partly_occupied_cells_are_slow_in_the_other_modes(amarch):
    write_map(np.array([[255, 153, 0]], np.uint8), mode="scale", free_thresh=0.2, occupied_thresh=1)
    assert speeds(amarch)[0] == pytest.approx([1, 0.75, 0])
    write_map(np.array([[0, 25, 100, 255]], np.uint8), mode="raw")
    assert speeds(amarch, "--unknown 0.5")[0] == pytest.approx([1, 0.75, 0, 0.5])


def test_a_threshold_that_frees_the_unknown_gets_a_warning(amarch):
    write_map(free_thresh=0.25)
    assert "grey 205 free" in amarch.run("convert maps/map.yaml out.npy").stderr


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"origin": "[0, 0, 1.57]"}, "yaw of 1.57"),
        ({"origin": "[0, 0]"}, "[x, y, yaw]"),
        ({"resolution": None}, "has no resolution"),
        ({"resolution": "0,05"}, "line 2: the resolution is '0,05'"),
        ({"resolution": 0}, "not positive"),
        ({"resolution": "1\nresolution: 2"}, "twice"),
        ({"free_thresh": 0.9}, "thresholds"),
        ({"mode": "fancy"}, "not trinary"),
        ({"negate": "[1"}, "is not a ROS map"),
        ({"image": "map.bmp"}, "neither a PGM nor a PNG"),
    ],
)
def test_a_bad_map_is_refused(amarch, changes, cause):
    write_map(**changes)
    assert cause in amarch.refusal("info maps/map.yaml")


def test_a_bare_image_keeps_its_grey_levels(amarch):
    write_map()
    assert np.array_equal(amarch.array("convert maps/map.pgm"), PIXELS)
    assert "--unknown is for ROS maps" in amarch.refusal("info maps/map.pgm --unknown 1")
