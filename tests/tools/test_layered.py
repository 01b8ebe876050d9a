"""Layered models, on a flat Earth and on a round one."""

import csv
import io
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from nllgrid import NLLGrid

TABLE = "Depth (km);Vp;Vs\n0;4;2\n2,25;6;3\n"


def profile(amarch, text, options, name="layers.txt"):
    Path(name).write_text(text)
    return amarch.array(f"convert {name} --spacing 1 --extent 4 {options}")


def test_a_jump_is_averaged_in_slowness(amarch):
    expected = np.array([4, 4, 1 / (0.75 / 4 + 0.25 / 6), 6, 6])
    assert profile(amarch, TABLE, "--layers steps --column vp") == pytest.approx(expected)
    assert profile(amarch, TABLE, "--layers steps --column 3") == pytest.approx(expected / 2)
    named = "layer,top,vp,rock\n1,0,4,soft clay\n2,2.25,6,granite\n"
    assert profile(amarch, named, "--layers steps") == pytest.approx(expected)
    by_number = profile(amarch, "clay 0 4 2\nrock 2.25 6 3\n", "--layers steps --column 3")
    assert by_number == pytest.approx(expected)
    assert profile(amarch, "0 4\n2.25 4\n2.25 6\n", "") == pytest.approx(expected)


def test_gradients_are_sampled_and_continued_at_both_ends(amarch):
    speeds = profile(amarch, "0.5 2\n2.5 6\n", "--layers gradients")
    assert speeds == pytest.approx([2, 3, 5, 6, 6])


def test_a_jump_on_the_grids_edge_leaves_the_speed_within(amarch):
    assert profile(amarch, "-1 1\n0 2\n4 9\n", "--layers steps") == pytest.approx([2] * 5)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.tvel", "m - P\nm - S\n0 4 2 2.7\n2.5 4 2 2.7\n2.5 6 0 3 # melt\n9 6 0 3\n"),
        ("m.nd", "# m\n0 4 2 2.7 1 1\n2.5 4 2 2.7 1 1\nouter-core\n2.5 6 0 3\n9 6 0 3\n"),
    ],
)
def test_taup_models(amarch, name, text):
    assert profile(amarch, text, "", name) == pytest.approx([4, 4, 4, 6, 6])
    assert profile(amarch, text, "--column vs", name) == pytest.approx([2, 2, 2, 0, 0])
    assert "give --spacing, and --extent" in amarch.refusal(f"solve {name} --source 0,0")


def lost_gain(amarch, arguments):
    """The percentage that the warning about a shallow grid gives, or 0."""
    warnings = amarch.report(f"info {arguments}").get("warnings", [])
    return sum(float(re.search(r"too shallow.* ([\d.]+)% less", text)[1]) for text in warnings)


def test_a_grid_that_cuts_off_a_head_wave_gets_a_warning(amarch):
    Path("crust.txt").write_text("0 6\n30 8\n")
    crust = "crust.txt --layers steps --spacing 1 --extent"
    head_wave = 400 / 8 + 2 * 30 * np.sqrt(6**-2 - 8**-2)
    gain = pytest.approx(100 * (1 - head_wave / (400 / 6)), abs=0.2)
    assert lost_gain(amarch, f"{crust} 400,25") == gain
    assert lost_gain(amarch, f"{crust} 240,30,320 --axes x,z,y") == gain
    # Between points at the surface, the head wave comes first only beyond 159.
    assert lost_gain(amarch, f"{crust} 150,24") > 0
    for harmless in "100,24", "400,31", "400,0", "25":
        assert lost_gain(amarch, f"{crust} {harmless}") == 0


@pytest.mark.parametrize(
    ("layers", "warns"),
    [("0 6\n30 4", False), ("0 6\n26 0\n30 8", False), ("0 0\n3 6\n30 8", True), ("0 0", False)],
)
def test_only_a_faster_layer_that_waves_can_reach_is_missed(amarch, layers, warns):
    Path("crust.txt").write_text(layers + "\n")
    assert (lost_gain(amarch, "crust.txt --layers steps --spacing 1 --extent 400,25") > 0) == warns


def test_a_shallow_grid_cuts_off_the_chords_of_a_uniform_sphere(amarch):
    Path("ball.txt").write_text("0 5\n")
    solve = "solve ball.txt --layers steps --flatten --spacing 20 --source 0,0 --extent"
    assert "dives to 8" in amarch.run(f"{solve} 60,300 -q").stderr  # R (1 - cos 30) is 854
    assert amarch.run(f"{solve} 60,3000 -q").stderr == ""


def test_info_takes_the_options_that_its_refusal_asks_for(amarch):
    Path("crust.nd").write_text("0 4 2 2.7\n9 6 3 2.9\n")
    assert "give --spacing, and --extent" in amarch.refusal("info crust.nd")
    report = amarch.report("info crust.nd --extent 3,9 --spacing 1 --origin 5,0 --column vs")
    assert (report["shape"], report["origin"]) == ([4, 10], [5, 0])
    assert (report["min"], report["max"]) == pytest.approx((2, 3), abs=0.05)


def test_depth_follows_the_axes_and_upsampling_keeps_the_extent(amarch):
    column = profile(amarch, "0 4\n2.25 6\n", "--layers steps --origin -1")
    convert = "convert layers.txt --layers steps --spacing 1"
    volume = amarch.array(f"{convert} --extent 2,4,2.5 --axes x,z,y --origin 5,-1,0")
    assert np.array_equal(volume, np.broadcast_to(column[:, None], (3, 5, 4)))
    solve = "solve layers.txt --layers steps --source 0,0 --extent 3,4 --spacing"
    assert np.array_equal(amarch.array(f"{solve} 1 --upsample 2"), amarch.array(f"{solve} 0.5"))


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (TABLE, "--layers steps", "give --column"),
        (TABLE, "--layers steps --column rho", "no speeds in a column 'rho'"),
        (TABLE, "--layers steps --column 1", "no speeds in a column '1'"),
        (TABLE, "--column vp", "give --layers steps"),
        (TABLE, "--column vp --layers smooth", "steps or gradients"),
        ("thickness,v\n2,4\n3,6\n", "--layers steps", "headed depth"),
        ("depth (km),v (m/s)\n0,4000\n", "", "no unit is converted"),
        ("depth (m),v\n0,4000\n", "--flatten", "depths in km"),
        ("0 4\n3 5\n2 6\n", "--layers steps", "must not fall"),
        ("0 4\n3 -5\n", "--layers steps", "the speed -5"),
        ("0 4\n", "--slowness", "no --slowness"),
        ("0 4\n", "--axes x,y", "z or depth"),
        ("0 4\n", "--flatten --periodic yes,no", "not offered on a flattened Earth"),
        ("0 4\n", "--flatten --source 6,0", "runs from 0,0 to 5.0"),
    ],
)
def test_doubtful_layers_are_refused(amarch, text, options, cause):
    Path("layers.csv").write_text(text)
    solve = "solve layers.csv --spacing 1 --extent 5,4 --source 0,0"
    assert cause in amarch.refusal(f"{solve} {options}")


def test_options_for_layers_are_refused_for_a_grid(amarch):
    np.save("model.npy", np.ones((3, 4)))
    solve = "solve model.npy --spacing 1 --source 0,0"
    for option in "--extent 1,2", "--column 2", "--layers steps", "--flatten":
        assert f"{option.split()[0]} is for lay" in amarch.refusal(f"{solve} {option}")


def chord(degrees, depth, source_depth):
    first, second = 6371 - depth, 6371 - source_depth
    return np.sqrt(first**2 + second**2 - 2 * first * second * np.cos(np.radians(degrees)))


def test_in_a_uniform_sphere_rays_are_chords(amarch):
    Path("earth.txt").write_text("0 8\n")
    Path("r.csv").write_text("distance (deg),depth (km)\n40,0\n13.5,777\n")
    amarch.run(
        "solve earth.txt --flatten --extent 40,1500 --spacing 20 --factored --order 2"
        " --source 0,300 --receivers r.csv --receiver-times t.csv --rays rays.csv"
        " -o t.hdr --angles a.hdr"
    )
    _, degrees, depth, time = np.loadtxt("t.csv", delimiter=",", skiprows=1).T
    assert (list(degrees), list(depth)) == ([40, 13.5], [0, 777])
    assert time == pytest.approx(chord(degrees, depth, 300) / 8, abs=0.02)
    _, time, degrees, depth = np.loadtxt("rays.csv", delimiter=",", skiprows=1).T
    assert time == pytest.approx(chord(degrees, depth, 300) / 8, abs=0.05)

    grid = NLLGrid("t.hdr")
    assert Path("t.hdr").read_text().endswith("TRANSFORM  GLOBAL\n")
    assert (grid.dz, grid.nz, grid.sta_z) == (20, 76, pytest.approx(300))
    degrees, depth = np.indices((grid.ny, grid.nz)) * np.array([grid.dy, grid.dz])[:, None, None]
    # Longer chords to the lowest nodes would pass below the grid.
    above = depth < 1000
    assert grid.array[0][above] == pytest.approx(chord(degrees, depth, 300)[above] / 8, abs=0.03)
    towards_centre = (6371 - depth[150, 20]) - 6071 * np.cos(np.radians(degrees[150, 20]))
    dip = np.degrees(np.arccos(towards_centre / chord(degrees, depth, 300)[150, 20]))
    assert NLLGrid("a.hdr").dip[0, 150, 20] == pytest.approx(dip, abs=0.2)

    Path("r.csv").write_text("distance (km),depth (km)\n40,0\n")
    solve = "solve earth.txt --flatten --extent 40,1500 --spacing 20 --source 0,0"
    assert "are in degrees" in amarch.refusal(f"{solve} --receivers r.csv")


def test_ak135_agrees_with_taup(amarch, data_file):
    with Path(*shlex.split(data_file("earth1d/taup_first_arrivals.csv"))).open() as file:
        rows = [row for row in csv.DictReader(file) if float(row["source_depth_km"]) >= 100]
    depths, distances = (
        list(dict.fromkeys(row[key] for row in rows)) for key in ("source_depth_km", "distance_deg")
    )
    Path("events.txt").write_text("".join(f"0 {depth}\n" for depth in depths))
    Path("stations.txt").write_text("".join(f"{distance} 0\n" for distance in distances))
    table = amarch.run(
        f"solve {data_file('earth1d/ak135.tvel')} --flatten --extent 90,2890 --spacing 5 "
        "--factored --order 2 --sources events.txt --receivers stations.txt"
    ).stdout
    ours = np.loadtxt(io.StringIO(table), delimiter=",", skiprows=1)[:, -1]
    assert ours == pytest.approx([float(row["first_P_s"]) for row in rows], abs=0.06)


def test_a_ratio_of_speeds_is_no_speed(amarch):
    options = "--layers steps --column vp"
    assert profile(amarch, "Depth to top (km),Vp/Vs,Vp\n0,1.8,5\n", options).tolist() == [5] * 5
    Path("ratio.csv").write_text("depth,Vp/Vs,Vs\n0,1.8,3\n")
    assert "no speeds in a column" in amarch.refusal(
        f"info ratio.csv --spacing 1 --extent 4 {options}"
    )


def test_a_token_speed_for_water_is_an_obstacle(amarch):
    Path("sea.csv").write_text("depth,vs\n0,0.0001\n2.2,2\n")
    Path("floor.csv").write_text("20 2.2\n")
    solve = "solve sea.csv --layers steps --extent 20,8 --spacing 0.5 --factored --order 2 --snap 1"
    report = amarch.report(f"{solve} --source 0,2.2 --receivers floor.csv")
    assert report["receiver_times"] == pytest.approx([10], rel=0.01)
    assert "is taken as 0, an obstacle" in report["warnings"][0]
