"""Regions as sources, in Python and on the command line."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import amarch as package

RANDOM = np.random.default_rng(4)
SPEED = RANDOM.uniform(1, 3, (40, 50))
MASK = np.hypot(*np.ogrid[-15:25, -20:30]) < 11


@pytest.mark.parametrize("order", [1, 2])
def test_a_mask_has_the_bits_of_its_nodes_as_sources(amarch, order):
    expected = package.solve(SPEED, 2, source_node=np.argwhere(MASK), order=order).times
    boundary = np.where(MASK, 0, np.nan)
    np.save("model.npy", SPEED)
    for keyword, array in [
        ("source_mask", MASK),
        ("source_mask", MASK * np.uint8(255)),
        ("source_mask", np.asfortranarray(MASK)),
        ("boundary", boundary),
    ]:
        assert_array_equal(package.solve(SPEED, 2, order=order, **{keyword: array}).times, expected)
        np.save("start.npy", array)
        flags = f"--spacing 2 --order {order} --{keyword.replace('_', '-')} start.npy --verify"
        assert_array_equal(amarch.array(f"solve model.npy {flags}"), expected)


def test_a_boundary_keeps_its_other_times_among_many_zeros(amarch):
    boundary = np.where(MASK, 0, np.nan)
    boundary[35, 45] = 0.25
    expected = package.solve(SPEED, 2, source_mask=MASK, boundary=np.where(MASK, np.nan, boundary))
    assert expected.times[35, 45] == 0.25
    assert_array_equal(package.solve(SPEED, 2, boundary=boundary).times, expected.times)
    np.save("model.npy", SPEED)
    np.save("start.npy", boundary)
    found = amarch.array("solve model.npy --spacing 2 --boundary start.npy")
    assert_array_equal(found, expected.times)


def test_a_ray_ends_on_the_region_also_after_pickling():
    solution = pickle.loads(pickle.dumps(package.solve(np.ones(MASK.shape), 1, source_mask=MASK)))
    assert solution.rays((15, 49))[0][-1] == pytest.approx((15, 30), abs=0.5)


def test_a_mask_is_upsampled_with_its_model():
    times = package.solve(SPEED, 2, source_mask=MASK, upsample=2).times
    assert_array_equal(times == 0, MASK.repeat(2, 0).repeat(2, 1))


def test_masked_nodes_are_no_sources():
    hidden = np.ma.MaskedArray(MASK, np.arange(MASK.size).reshape(MASK.shape) % 2)
    assert_array_equal(package.solve(SPEED, 1, source_mask=hidden).times == 0, hidden.filled(False))


@pytest.mark.parametrize("order", [1, 2])
def test_the_contour_of_inside_is_midway(amarch, order):
    assert list(package.signed_distance(inside=[1, 1, 0, 0], spacing=2)) == [-3, -1, 1, 3]
    expected = package.signed_distance(np.where(MASK, -1, 1), 0.5, order=order)
    assert_array_equal(package.signed_distance(inside=MASK, spacing=0.5, order=order), expected)
    np.save("mask.npy", MASK)
    found = amarch.array(f"signed-distance --inside mask.npy --spacing 0.5 --order {order}")
    assert_array_equal(found, expected)


def test_inside_keeps_its_obstacles_and_its_coordinates():
    blocked = np.ma.MaskedArray([True, False, False, False], [0, 0, 1, 0])
    assert list(package.signed_distance(inside=blocked, spacing=1)) == [-0.5, 0.5, np.inf, np.inf]
    labelled = pytest.importorskip("xarray").DataArray([True, False, False], {"x": [0.0, 4, 8]})
    assert list(package.signed_distance(inside=labelled)) == [-2, 2, 6]


@pytest.mark.parametrize(
    ("mask", "words"),
    [
        (MASK - 0.5, "holds -0.5, but a mask"),
        (MASK * SPEED, "compare it with a threshold"),
        (np.where(MASK, np.nan, 0), "holds nan"),
        (MASK[1:], "shape"),
        (MASK & False, "false everywhere"),
    ],
)
def test_what_is_no_mask_is_refused(amarch, mask, words):
    with pytest.raises(ValueError, match=words) as refusal:
        package.solve(SPEED, 1, source_mask=mask)
    np.save("model.npy", SPEED)
    np.save("mask.npy", mask)
    message = amarch.refusal("solve model.npy --spacing 1 --source-mask mask.npy")
    assert str(refusal.value).removeprefix("source_mask")[:10] in message


def test_a_level_set_and_inside_exclude_each_other():
    for arguments in {}, {"level_set": SPEED - 2, "inside": MASK}:
        with pytest.raises(TypeError, match="either a level set, or inside"):
            package.signed_distance(spacing=1, **arguments)


def test_booleans_under_the_wrong_keyword_get_the_right_one(amarch):
    np.save("model.npy", SPEED)
    np.save("mask.npy", MASK)
    for keyword in "boundary", "level_set":
        with pytest.warns(UserWarning, match="booleans.*source_mask") as caught:
            package.solve(SPEED, 1, **{keyword: MASK})
        assert caught[0].filename == __file__
        report = amarch.report(
            f"solve model.npy --spacing 1 --{keyword.replace('_', '-')} mask.npy"
        )
        assert "--source-mask" in report["warnings"][0]
    with pytest.warns(UserWarning, match="booleans.*inside") as caught:
        package.signed_distance(MASK, 1)
    assert caught[0].filename == __file__
    assert "--inside" in amarch.run("signed-distance mask.npy --spacing 1 -o out.npy").stderr
