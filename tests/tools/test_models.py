"""What happens to a model whatever its format: info, convert, --nodata and --slowness."""

import os
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest


def test_info_counts_what_a_solve_would_refuse(amarch):
    np.save("a.npy", np.array([[0.1, 0, -1], [np.nan, -np.inf, -1]], ">f4"))
    report = amarch.report("info a.npy")
    del report["checksum"]
    assert report == {
        "format": "npy",
        "shape": [2, 3],
        "type": "big-endian float32",
        "spacing": None,
        "origin": None,
        "min": -1,
        "max": float(np.float32(0.1)),
        "zero": 1,
        "negative": 2,
        "nan": 1,
        "infinite": 1,
        "first_bad_node": [0, 2],
    }
    text = amarch.run("info a.npy --nodata -1").stdout
    for part in ("2 x 3", "0 to 0.1\n", "not known", "2 of them by --nodata", "at node 1,0"):
        assert part in text


@pytest.mark.parametrize("mark", ["-999.25", "nan", "NaN", "inf", "0.1"])
def test_nodata_makes_obstacles(amarch, mark):
    np.save("a.npy", np.array([2, 2, float(mark), 2], "f4"))
    times = amarch.array(f"solve a.npy --spacing 1 --source-node 0 --nodata {mark}")
    assert times.tolist() == [0, 0.5, np.inf, np.inf]


def test_a_bad_speed_suggests_nodata(amarch):
    np.save("a.npy", [2, -1.0])
    assert "--nodata" in amarch.refusal("solve a.npy --spacing 1 --source-node 0")


def test_slowness(amarch):
    np.save("a.npy", [4, 0.5, np.inf, -1])
    assert amarch.array("convert a.npy --slowness --nodata -1").tolist() == [0.25, 2, 0, 0]
    for bad in (0, -1, -np.inf, np.nan):
        np.save("a.npy", [[1, 1], [bad, 1]])
        assert "slowness at node 1,0" in amarch.refusal("convert a.npy b.npy --slowness")


@pytest.mark.parametrize(
    "name", ["a.npy", "a.f32", "a.sgy", "a.su", "a.rsf", "a.csv", "a.pgm", "a.png"]
)
def test_an_empty_or_foreign_file(amarch, name):
    Path(name).touch()
    assert "empty" in amarch.refusal(f"info {name}")
    Path(name).write_bytes(np.random.default_rng(1).bytes(10001))
    assert name in amarch.refusal(f"info {name}")


def test_text_whatever_the_locale_and_name(amarch):
    Path("v.DAT").write_text("1,5;2\n3;4\n5;6\n7;8\n")
    german = {**os.environ, "LC_ALL": "de_DE.UTF-8"}
    amarch.run("convert v.DAT v.npy --shape 2,2,2", env=german)
    assert np.load("v.npy").tolist() == [[[1.5, 2], [3, 4]], [[5, 6], [7, 8]]]
    assert "4 x 2" in amarch.refusal("info v.DAT --shape 2,4")


def test_vti_has_our_last_axis_as_x(amarch):
    cube = np.arange(24.0).reshape(2, 3, 4)
    np.save("a.npy", cube)
    assert "--spacing" in amarch.refusal("convert a.npy a.vti")
    amarch.run("convert a.npy a.vti --spacing 5,6,7.5")
    start, rest = Path("a.vti").read_bytes().split(b"   _", 1)
    assert rest[:200] == np.uint64(192).tobytes() + cube.tobytes()
    image = ElementTree.fromstring(start + rest[200:]).find("ImageData")
    assert image.attrib == {"WholeExtent": "0 3 0 2 0 1", "Origin": "0 0 0", "Spacing": "7.5 6 5"}
    assert image.find(".//DataArray").get("type") == "Float64"
