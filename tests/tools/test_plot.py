import os
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

SOURCE = (222, 28, 33)
OBSTACLE = (64, 61, 64)
SLOWEST = (255, 252, 224)


def draw(amarch, model, flags):
    np.save("model.npy", model)
    amarch.run(f"solve model.npy --spacing 1 {flags} --plot t.png")
    with Image.open("t.png") as picture:
        return np.asarray(picture.convert("RGB")).astype(int)


def where(pixels, colour):
    return (abs(pixels - colour) <= 1).all(axis=-1)


def test_features_are_drawn_where_they_are(amarch):
    model = np.ones((201, 401))
    model[150:, 300:] = 0
    model[-1, 0] = 2
    pixels = draw(amarch, model, "--source-node 50,100")

    slow = where(pixels, SLOWEST)
    rows, columns = (np.flatnonzero(slow.sum(axis=axis) > 100) for axis in (1, 0))
    panel = pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    height, width, _ = panel.shape
    assert width / height == pytest.approx(401 / 201, rel=0.01)

    def centre(colour):
        return np.median(np.argwhere(where(panel, colour)), axis=0) / (height, width)

    assert centre(SOURCE) == pytest.approx((0.25, 0.25), abs=0.01)
    assert centre(OBSTACLE) == pytest.approx((0.875, 0.875), abs=0.01)

    # Along the source's row, time is distance, so there is an isochrone at every tenth node.
    row = panel[round(height * 50.5 / 201), :, 0]
    nodes = (np.flatnonzero(row < 200) + 0.5) * 401 / width - 0.5
    nodes = nodes[(nodes > 105) & (nodes < 395)]
    assert set(np.round(nodes)) == set(range(110, 400, 10))


def test_a_cube_has_three_slices_through_the_source(amarch):
    plane, cube = (
        where(draw(amarch, np.ones(shape), f"--source-node {node}"), SOURCE).sum()
        for shape, node in [((20, 30), "5,6"), ((20, 30, 40), "5,6,7")]
    )
    # The legend has a star too.
    assert cube / plane == pytest.approx(4 / 2, rel=0.1)


@pytest.mark.parametrize("shape", [(1,), (2,), (50000,), (1, 1), (1, 300), (3000, 2), (1, 1, 1)])
def test_odd_shapes(amarch, shape):
    pixels = draw(amarch, np.ones(shape), "--source-node " + ",".join("0" * len(shape)))
    assert where(pixels, SOURCE).any()
    assert max(pixels.shape) < 2500


def test_a_boundary_alone_on_obstacles(amarch):
    boundary = np.full((4, 5, 6), np.nan)
    boundary[1, 2, 3] = 7
    np.save("fixed.npy", boundary)
    pixels = draw(amarch, np.zeros((4, 5, 6)), "--boundary fixed.npy")
    assert where(pixels, OBSTACLE).mean() > 0.3
    assert not where(pixels, SOURCE).any()


@pytest.mark.parametrize("name", ["a<b&c.npy", os.fsdecode(b"caf\xe9.npy")])
def test_svg_is_well_formed_whatever_the_title(amarch, name):
    np.save(name, np.ones((30, 40)))
    amarch.run(f"solve '{name}' --spacing 1 --source-node 3,4 --plot t.SVG")
    tags = {element.tag.split("}")[1] for element in ElementTree.parse("t.SVG").iter()}
    assert {"svg", "image", "path"} <= tags


@pytest.mark.skipif("AMARCH_SANITIZED" in os.environ, reason="the sanitizer holds freed memory")
def test_many_rays_take_little_memory_and_leave_their_receivers_visible(amarch):
    np.save("v.npy", np.linspace(1, 3, 100)[:, None] * np.ones(200))
    np.savetxt("r.txt", [(0, x) for x in np.linspace(0, 199, 1000)])

    def peak_kilobytes(more):
        solve = f"solve v.npy --spacing 1 --source 90,100 --receivers r.txt -q --plot p.png {more}"
        command = ["time", "--format=%M", amarch.path, *solve.split()]
        return int(subprocess.run(command, capture_output=True, check=True).stderr)

    assert peak_kilobytes("--rays r.csv") < peak_kilobytes("--receiver-times t.csv") + 80_000
    with Image.open("p.png") as picture:
        is_dark = np.asarray(picture.convert("L")) < 60
    # The frame's top edge is one such row.
    assert np.count_nonzero(is_dark[: len(is_dark) // 4].mean(axis=1) > 0.3) > 4
