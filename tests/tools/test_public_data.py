"""Files that other people's programs wrote read as numpy, Pillow and segyio read them."""

import shlex
from pathlib import Path

import numpy as np
import pytest
import segyio
from PIL import Image


def unquoted(name):
    return shlex.split(name)[0]


@pytest.mark.parametrize("code", [1, 2, 3, 5, 6, 8])
@pytest.mark.parametrize(("order", "endian"), [("msb", "big"), ("lsb", "little")])
def test_segy_sample_formats(amarch, data_file, code, order, endian):
    reference = data_file(f"segy/Format{5 if code == 6 else code}{order}.sgy")
    with segyio.open(unquoted(reference), endian=endian) as file:
        expected = segyio.tools.cube(file)
    read = amarch.array(f"convert {data_file(f'segy/Format{code}{order}.sgy')}")
    np.testing.assert_array_equal(read, expected)


@pytest.mark.parametrize(
    "name", ["small.sgy", "small-lsb.sgy", "small.su", "small-lsb.su", "multi-text.sgy"]
)
def test_small_volumes(amarch, data_file, name):
    path = data_file(f"segy/{name}")
    open_file = segyio.su.open if name.endswith("su") else segyio.open
    endian = "little" if "lsb" in name else "big"
    with open_file(unquoted(path), endian=endian, ignore_geometry=True) as file:
        expected = file.trace.raw[:].reshape((5, 5, 50) if "small" in name else (1, 1))
    np.testing.assert_array_equal(amarch.array(f"convert {path}"), expected)


def test_pre_stack_data(amarch, data_file):
    assert "pre-stack" in amarch.refusal(f"info {data_file('segy/small-ps.sgy')}")


def test_rsf_with_a_long_history(amarch, data_file):
    path = data_file("field2d.rsf")
    expected = np.frombuffer(Path(unquoted(path)).read_bytes()[-4 * 61 * 376 :], "<f4")
    np.testing.assert_array_equal(amarch.array(f"convert {path}"), expected.reshape(61, 376))


def test_salt_model_as_text(amarch, data_file):
    path = data_file("seg_salt_2d.txt")
    np.testing.assert_array_equal(amarch.array(f"convert {path}"), np.loadtxt(unquoted(path)))


def test_coachella(amarch, data_file):
    path = data_file("coachella_19x91x101.f32")
    speeds = np.fromfile(unquoted(path), "<f4").reshape(19, 91, 101)
    model = f"{path} --shape 19,91,101 --dtype float32"
    np.testing.assert_array_equal(amarch.array(f"convert {model}"), speeds)
    times = amarch.array(
        f"solve {model} --nodata -1 --spacing 500,1110,930 --source-node 9,45,50 --verify"
    )
    assert np.isinf(times[speeds == -1]).all()
    # A flood fill from the source leaves this many open nodes cut off.
    assert np.isinf(times[speeds != -1]).sum() == 559


def test_floor_plan(amarch, data_file):
    path = data_file("willow.pgm")
    with Image.open(unquoted(path)) as image:
        levels = np.asarray(image)
    np.testing.assert_array_equal(amarch.array(f"convert {path}"), levels)
    times = amarch.array(f"solve {path} --spacing 0.1 --source-node 300,280 --verify")
    assert np.isinf(times[levels == 0]).all()
    assert np.isfinite(times[levels > 0]).mean() > 0.9


def test_marmousi_as_ibm_floats(amarch, data_file):
    speeds = np.load(unquoted(data_file("marmousi2_10m.npy")))
    segyio.tools.from_array2D("v.sgy", speeds.T.copy(), format=1)
    with segyio.open("v.sgy") as file:
        np.save("v.npy", file.trace.raw[:])
    expected = amarch.array("solve v.npy --spacing 10 --source-node 0,0")
    np.testing.assert_array_equal(
        amarch.array("solve v.sgy --spacing 10 --source-node 0,0"), expected
    )
    amarch.run("solve v.sgy --spacing 10 --source-node 0,0 -o t.sgy")
    with segyio.open("t.sgy") as file:
        np.testing.assert_array_equal(file.trace.raw[:], expected.astype("f4"))
