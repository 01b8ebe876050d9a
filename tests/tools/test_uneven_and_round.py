"""Uneven axes, the sphere, anisotropy and sharp layers on the command line."""

import csv
import itertools
import shlex
from pathlib import Path

import numpy as np
import pytest
from nllgrid import NLLGrid

ACCURATE = "--factored --order 2"
DEPTHS = np.array([0, 1, 3, 4, 8, 9.5])


def crust(tops, speeds):
    np.savetxt("crust.csv", np.c_[tops, speeds], delimiter=",", header="depth,vp", comments="")
    return f"solve crust.csv --layers steps --sharp --extent 200,40 --spacing 1 {ACCURATE}"


def head_waves(tops, speeds, x):
    slowness = 1 / np.array(speeds, float)
    delays = [np.diff(tops)[:n] @ np.sqrt(slowness[:n] ** 2 - s**2) for n, s in enumerate(slowness)]
    return np.min(np.outer(x, slowness) + 2 * np.array(delays), axis=1)


@pytest.mark.parametrize(
    ("tops", "speeds"),
    [((0, 10), (5, 7)), ((0, 10.5), (5, 7)), ((0, 2.3, 14.6, 31.2), (3.5, 5.8, 6.6, 8.1))],
)
def test_sharp_layers_give_head_waves(amarch, tops, speeds):
    times = amarch.array(f"{crust(tops, speeds)} --source 0,0")
    assert times[:, 0] == pytest.approx(head_waves(tops, speeds, np.arange(201)), abs=0.035)


def test_sharp_layers_are_resampled_for_nonlinloc(amarch):
    amarch.run(f"{crust((0, 10.5), (5, 7))} --source 0,0 -o s.time.hdr --angles s.angle.hdr")
    grid = NLLGrid("s.time.hdr")
    assert (grid.array.shape, grid.dz) == ((1, 201, 41), 1)
    depths = np.arange(41)
    down = np.minimum(depths, 10.5) / 5 + np.maximum(depths - 10.5, 0) / 7
    assert grid.array[0, 0] == pytest.approx(down, abs=0.01)
    assert NLLGrid("s.angle.hdr").dip[0, 3, 4] == pytest.approx(180 - 36.87, abs=1)


@pytest.mark.parametrize("sphere", ["--radius 6371", "--flatten"])
def test_ak135_agrees_with_taup(amarch, data_file, sphere):
    (path,) = shlex.split(data_file("earth1d/taup_first_arrivals.csv"))
    rows = csv.DictReader(Path(path).read_text().splitlines())
    solve = f"solve {data_file('earth1d/ak135.tvel')} {sphere} --sharp --extent 90,2890 --spacing 5"
    for depth, group in itertools.groupby(rows, lambda row: row["source_depth_km"]):
        degrees, times = np.array([(r["distance_deg"], r["first_P_s"]) for r in group], float).T
        np.savetxt("at.txt", np.c_[degrees, 0 * degrees])
        report = amarch.report(f"{solve} {ACCURATE} --source 0,{depth} --receivers at.txt")
        assert report["receiver_times"] == pytest.approx(times, abs=0.05)


@pytest.mark.parametrize(("sphere", "share"), [("", 1e-6), ("--flatten", 1e-4)])
def test_another_planet(amarch, sphere, share):
    Path("mars.csv").write_text("depth,vp\n0,6\n")
    Path("at.csv").write_text("20,0\n")
    solve = "solve mars.csv --layers steps --extent 20,300 --spacing 5 --radius 3390 --source 0,0"
    report = amarch.report(f"{solve} {sphere} {ACCURATE} --receivers at.csv")
    assert report["receiver_times"] == pytest.approx([2 * 3390 * np.sin(np.radians(10)) / 6], share)


def test_a_list_of_points_in_degrees_across_the_date_line(amarch):
    east = [176, 177, 178, 179, 180, -179, -178, -177]
    points = [(*at, 6) for at in itertools.product(east, range(-3, 4), 10 * DEPTHS)]
    np.savetxt("m.csv", points, delimiter=",", header="lon,lat,depth (km),vp", comments="")
    Path("at.csv").write_text("name,lat,lon,elevation (km)\nA,0,-177.5,-10\nB,0,182.5,-10\n")
    report = amarch.report(f"solve m.csv {ACCURATE} --source 177.5,0,10 --receivers at.csv")
    assert (report["radius"], report["warnings"]) == (6371, [])
    assert report["receiver_times"] == pytest.approx([2 * 6361 * np.sin(np.radians(2.5)) / 6] * 2)


@pytest.fixture
def uneven(amarch):
    np.save("model.npy", np.full((6, 30), 2.0))
    np.savetxt("depths.txt", DEPTHS)
    return "solve model.npy --spacing 1 --coordinates depths.txt, --source 3,5"


def test_coordinates_and_anisotropy_from_files(amarch, uneven):
    np.save("across.npy", np.full((6, 30), 1.5))
    times = amarch.array(f"{uneven} {ACCURATE} --anisotropy 0.5,across.npy --plot times.png")
    exact = np.hypot((DEPTHS[:, None] - 3) / 0.5, (np.arange(30) - 5) / 1.5) / 2
    assert times == pytest.approx(exact, rel=1e-6)
    assert Path("times.png").stat().st_size > 0


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("-o times.rsf", "only even grids"),
        ("-o times.sgy", "only even grids"),
        ("-o depths.txt", "depths.txt"),
        ("--anisotropy 2", "--anisotropy"),
        ("--anisotropy 1,-1", "anisotropy"),
        ("--anisotropy 1,depths.txt", "the anisotropy has"),
        ("--radius 5 --axes depth,lon", "centre"),
        ("--sharp", "layers"),
        ("--operator naive", "exact"),
    ],
)
def test_a_refusal_names_its_cause(amarch, uneven, words, cause):
    assert cause in amarch.refusal(f"{uneven} {words}")
