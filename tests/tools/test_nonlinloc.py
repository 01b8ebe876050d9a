"""NonLinLoc's grids and stations, judged by the nllgrid package and by Grid2Time's own results."""

import os
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest
from nllgrid import NLLGrid

LAMBERT = (
    "TRANSFORM  LAMBERT RefEllipsoid Clarke-1880  LatOrig 43.750000  LongOrig 7.500000  "
    "FirstStdParal 43.199300  SecondStdParal 44.996100  RotCW 0.000000"
)
SOLVE = "solve m.hdr --factored --order 2 --sources stations.in"


def write_model(values, kind="VELOCITY", transform=LAMBERT, origin="-4 -5 -1", step=0.5):
    counts = " ".join(map(str, values.shape))
    Path("m.hdr").write_text(f"{counts}  {origin}  {step} {step} {step} {kind}\n{transform}\n")
    values.astype("f8" if "DOUBLE" in kind else "f4").tofile("m.buf")


def speeds(amarch, options=""):
    return amarch.array(f"convert m.hdr {options}")


@pytest.mark.parametrize(
    ("kind", "value"),
    [
        ("VELOCITY FLOAT", 4),
        ("VELOCITY DOUBLE", 4),
        ("VELOCITY_METERS", 4000),
        ("SLOWNESS", 1 / 4),
        ("SLOW_LEN", 0.5 / 4),
        ("VEL2", 16),
        ("SLOW2", 1 / 16),
        ("SLOW2_METERS", 4000**-2),
    ],
)
def test_every_type_of_model_gives_km_per_second(amarch, kind, value):
    write_model(np.full((3, 4, 5), value), kind)
    assert speeds(amarch) == pytest.approx(np.full((3, 4, 5), 4))


def test_a_node_has_the_mean_slowness_of_its_cells(amarch):
    cells = np.random.default_rng(1).uniform(2, 8, (4, 5, 6))
    cells[-1], cells[:, -1], cells[:, :, -1] = 0, np.nan, -1
    write_model(cells)
    padded = np.pad(1 / cells[:-1, :-1, :-1], 1, "edge")
    windows = np.lib.stride_tricks.sliding_window_view(padded, (2, 2, 2))
    assert speeds(amarch) == pytest.approx(1 / windows.mean(axis=(3, 4, 5)), rel=1e-6)


@pytest.mark.parametrize("upsample", [1, 3])
def test_an_interface_stays_at_its_depth(amarch, upsample):
    write_model(np.where(np.arange(21) < 6, 2.0, 8.0) * np.ones((2, 5, 1)), origin="0 0 -1")
    shape = (4 * upsample + 1, 20 * upsample + 1)
    # The plain scheme takes each step at the slowness of its end, which these two ways cancel.
    down = amarch.array(f"solve m.hdr --upsample {upsample} --source 0,-1")
    up = amarch.array(f"solve m.hdr --upsample {upsample} --source 0,9")
    assert down.shape == shape
    assert (down[0, -1] + up[0, 0]) / 2 == pytest.approx(3 / 2 + 7 / 8)


def test_nllgrid_reads_each_stations_times_and_angles(amarch):
    write_model(np.full((17, 21, 13), 5.0))
    Path("stations.in").write_text("# two\nGTSRCE A XYZ 1.25 -2 0 0.5\nGTSRCE B XYZ 0 0 2 0\n")
    amarch.run(f"{SOLVE} -o '{{source}}.time.hdr' --angles '{{source}}.angle.hdr'")
    nodes = np.moveaxis(np.indices((17, 21, 13)), 0, -1) / 2 + (-4, -5, -1)
    for name, at in {"A": (1.25, -2, -0.5), "B": (0, 0, 2)}.items():
        times, angles = NLLGrid(f"{name}.time.hdr"), NLLGrid(f"{name}.angle.hdr")
        for grid, kind in (times, "TIME"), (angles, "ANGLE"):
            assert (grid.nx, grid.ny, grid.nz, grid.type) == (17, 21, 13, kind)
            assert (grid.x_orig, grid.y_orig, grid.z_orig) == (-4, -5, -1)
            assert (grid.dx, grid.dy, grid.dz, grid.float_type) == (0.5, 0.5, 0.5, "FLOAT")
            assert (grid.station, grid.sta_x, grid.sta_y, grid.sta_z) == (name, *at)
            assert grid.get_transform_line() == LAMBERT
        assert Path(f"{name}.time.hdr").read_text().splitlines()[2] == LAMBERT
        east, north, down = np.moveaxis(at - nodes, -1, 0)
        distance = np.sqrt(east**2 + north**2 + down**2)
        assert times.array == pytest.approx(distance / 5, abs=1e-6)
        good = (angles.quality >= 8) & (np.hypot(east, north) > 2)
        assert good.mean() > 0.4
        assert not angles.quality[0].any()
        dip = np.degrees(np.arctan2(np.hypot(east, north), down))
        assert np.abs(angles.dip - dip)[good].max() < 1
        turn = angles.azimuth - np.degrees(np.arctan2(east, north))
        assert np.abs((turn + 180) % 360 - 180)[good].max() < 1
    assert np.array_equal(amarch.array("convert B.time.hdr"), times.array)


def test_another_order_of_axes_is_turned_and_unreached_nodes_are_negative(amarch):
    speed = np.random.default_rng(2).uniform(2, 3, (4, 5, 6))
    speed[3, 1, 2] = 0
    np.save("model.npy", speed)
    solve = "solve model.npy --axes z,x,y --spacing 1,2,3 --origin 7,8,9 --source 7,10,15"
    times = amarch.array(solve).astype("f4").transpose(1, 2, 0)
    amarch.run(f"{solve} -o t.hdr")
    grid = NLLGrid("t.hdr")
    assert np.array_equal(grid.array, np.where(np.isinf(times), -1, times))
    assert (grid.dx, grid.dy, grid.dz, grid.x_orig, grid.z_orig) == (2, 3, 1, 8, 7)
    assert (grid.sta_x, grid.sta_y, grid.sta_z, grid.proj_name) == (10, 15, 7, "NONE")
    assert np.array_equal(amarch.array("convert t.hdr"), times)
    assert "axes x,y,z, but the model has z,x,y" in amarch.refusal(f"{solve} --boundary t.hdr")


@pytest.mark.parametrize(
    ("name", "text"),
    [("stations.in", "GTSRCE A XYZ 70 -80 0.25 1\n"), ("s.csv", "name,y,x,elev\nA,-80,70,0.75\n")],
)
def test_a_distance_depth_table_keeps_the_stations_place_on_the_map(amarch, name, text):
    write_model(np.full((2, 30, 10), 5.0), origin="0 0 -1")
    Path(name).write_text(text)
    amarch.run(f"solve m.hdr --factored --sources {name} -o '{{source}}.hdr'")
    grid = NLLGrid("A.hdr")
    assert (grid.type, grid.sta_x, grid.sta_y, grid.sta_z) == ("TIME2D", 70, -80, -0.75)
    distance, depth = np.indices((30, 10)) / 2
    assert grid.array == pytest.approx(np.hypot(distance, depth - 0.25)[None] / 5, abs=1e-6)
    assert "need a distance" in amarch.refusal(f"solve m.hdr --source 0,0 --receivers {name}")


def station_in_km(amarch, line, transform, control="", **options):
    write_model(np.full((2, 4, 4), 5.0), transform=transform, origin="0 0 -1")
    Path("stations.in").write_text(f"{control}\nGTSRCE A {line} 0 0.5\n")
    amarch.run(f"{SOLVE} -o '{{source}}.hdr'", **options)
    return NLLGrid("A.hdr")


@pytest.mark.parametrize(
    "transform",
    [
        LAMBERT,
        "TRANSFORM TRANS_MERC RefEllipsoid GRS-80 LatOrig 43.75 LongOrig 7.5 RotCW 0",
        "TRANSFORM AZIMUTHAL_EQUIDIST RefEllipsoid Sphere LatOrig 43.75 LongOrig 7.5 RotCW 0",
    ],
)
@pytest.mark.parametrize(
    "line", ["LATLON 44.51 -0.25", "LATLONDM 44 30.6 N 0 15 W", "LATLONDS 44 30 36 n 0 15 0 w"]
)
def test_degrees_are_projected_as_nllgrid_does(amarch, transform, line):
    grid = station_in_km(amarch, line, transform)
    assert (grid.sta_x, grid.sta_y) == pytest.approx(grid.project(-0.25, 44.51), abs=0.002)
    assert grid.sta_z == -0.5


def test_the_simple_transform_needs_no_proj_and_the_others_say_how_to_get_it(amarch):
    without = {"env": os.environ | {"AMARCH_PROJ_LIBRARY": "absent.so"}}
    grid = station_in_km(amarch, "LATLON 60 12", "", "TRANS SIMPLE 59 10 90", **without)
    assert (grid.sta_x, grid.sta_y) == pytest.approx((111.195, -111.195), abs=1e-3)
    assert (grid.proj_name, grid.orig_lat, grid.map_rot) == ("SIMPLE", 59, 90)
    write_model(np.ones((2, 4, 4)), origin="0 0 -1")
    assert "its TRANS is not the model's" in amarch.refusal(SOLVE)
    Path("stations.in").write_text("GTSRCE A LATLON 44 7 0 0\n")
    assert "absent.so: cannot open shared object" in amarch.refusal(SOLVE, **without)


def test_a_control_file_may_include_its_stations(amarch):
    write_model(np.ones((4, 4, 4)), origin="0 0 0")
    Path("more.txt").write_text("GTSRCE\N{NO-BREAK SPACE}B XYZ 1 1 1 0\n", "utf-8")
    Path("stations.in").write_text(
        "CONTROL 1 54321\nTRANS LAMBERT Clarke-1880 43.75 7.5 43.1993 44.9961 0.0\n"
        "GTFILES a b P\n#GTSRCE C XYZ 0 0 0 0\nINCLUDE more.txt\n"
    )
    amarch.run(f"{SOLVE} -o '{{source}}.hdr'")
    assert sorted(path.name for path in Path().glob("*.hdr")) == ["B.hdr", "m.hdr"]


@pytest.mark.parametrize("last_line", ["GTSRCE B XYZ 1 1 1 0", "INCLUDE more.txt"])
def test_a_control_file_is_known_by_any_of_its_lines(amarch, last_line):
    write_model(np.ones((4, 4, 4)), origin="0 0 0")
    Path("more.txt").write_text("GTSRCE B XYZ 1 1 1 0\n")
    Path("stations.in").write_text("VERTEX 1 1.0 1.0\n" * 20_000 + last_line)
    rows = amarch.run("solve m.hdr --source 1,1,0 --receivers stations.in").stdout.splitlines()
    assert [row.split(",")[0] for row in rows[1:]] == ["B"]


@pytest.mark.parametrize(
    "arguments",
    [
        "solve m.hdr --sources stations.in -o B.npy",
        "solve m.hdr --sources stations.in -o {source}.npy",
        "solve m.hdr --source 0,0,0 --receivers stations.in --receiver-times B.npy",
        "gradient m.hdr --sources stations.in --receivers stations.in --picks picks.txt -o B.npy",
    ],
)
def test_an_included_file_is_not_overwritten(amarch, arguments):
    write_model(np.ones((4, 4, 4)), origin="0 0 0")
    Path("B.npy").write_text(station := "GTSRCE B XYZ 1 1 1 0\n")
    Path("stations.in").write_text("GTFILES a b P\nINCLUDE B.npy\n")
    Path("picks.txt").write_text("B B 1\n")
    assert "B.npy: is an input" in amarch.refusal(arguments)
    assert Path("B.npy").read_text() == station


def test_an_included_station_is_refused_by_the_line_that_includes_it(amarch):
    write_model(np.ones((4, 4, 4)), origin="0 0 0")
    Path("more.txt").write_text("GTSRCE B XYZ 9 9 9 0\n")
    Path("stations.in").write_text("GTSRCE A XYZ 1 1 1 0\n\nINCLUDE more.txt\n")
    assert "stations.in: line 3: source B at 9,9,9 is outside" in amarch.refusal(SOLVE)


@pytest.mark.parametrize(
    ("stations", "output", "cause"),
    [
        ("GTSRCE A XYZ 0 0 0", "{source}.hdr", "needs 4 values"),
        ("GTSRCE A XYZ 0 0 0 x", "{source}.hdr", "'x' is not a number"),
        ("GTSRCE A XYZ 0 0 0 0\ngtsrce B XYZ 0 0 0 0", "{source}.hdr", "not quite GTSRCE"),
        ("GTSRCE A UTM 0 0 0 0", "{source}.hdr", "XYZ, LATLON"),
        ("GTSRCE A LATLON 95 0 0 0", "{source}.hdr", "not on the globe"),
        ("GTSRCE A LATLONDM 43 1 E 7 1 N 0 0", "{source}.hdr", "no hemisphere"),
        ("name,x,y,z\nA,0,0,0\nA,1,0,0", "{source}.hdr", "is there twice"),
        ("GTSRCE A XYZ 0 0 0 0\nGTLINESRCE l.txt B XYZ 0 0 0 0", "{source}.hdr", "GTLINESRCE"),
        ("GTSRCE A XYZ 9 9 9 0\nGTSRCE B XYZ 9 9 9 0", "{source}.hdr", "is outside"),
        ("GTSRCE ../A XYZ 0 0 0 0", "{source}.hdr", "another folder"),
        ("GTSRCE m XYZ 0 0 0 0", "{source}.hdr", "is an input"),
        ("GTSRCE A XYZ 0 0 0 0", "all.hdr", "put {source} in the name"),
        ("GTSRCE A XYZ 0 0 0 0", "no/{source}.hdr", "no/A.hdr"),
        ("name,x,y,z\nSt Mary,0,0,0", "{source}.hdr", "has a space"),
    ],
)
def test_bad_stations_leave_no_file(amarch, stations, output, cause):
    write_model(np.ones((4, 4, 4)), origin="0 0 0")
    Path("stations.in").write_text(stations + "\n")
    assert cause in amarch.refusal(f"{SOLVE} -o '{output}'")
    assert sorted(map(str, Path().iterdir())) == ["m.buf", "m.hdr", "stations.in"]


def test_what_is_no_model_is_refused(amarch):
    solve = "solve m.hdr --source-node 0,0,0"
    cells = np.full((3, 3, 3), 5.1)
    for kind, cause in {"TIME": "holds times", "ANGLE": "only its models and times"}.items():
        write_model(cells, kind)
        assert cause in amarch.refusal(solve)
    write_model(cells, transform="TRANSFORM NONE\nCASCADING_GRID 1 5.0,")
    assert "cascading" in amarch.refusal(solve)
    write_model(cells, transform="TRANSFORM  GLOBAL")
    assert "in degrees" in amarch.refusal(solve)
    write_model(cells)
    assert "takes no --slowness" in amarch.refusal(f"{solve} --slowness")
    assert "one point source" in amarch.refusal(f"{solve} --source-node 1,1,1 -o t.hdr")
    assert "one point source" in amarch.refusal("convert m.hdr t.hdr")
    assert "give its .hdr" in amarch.refusal("info m.buf")
    cells.astype(">f4").tofile("m.buf")
    assert "big-endian" in amarch.refusal(solve)
    cells[:2].astype("f4").tofile("m.buf")
    assert "truncated" in amarch.refusal(solve)
    cells[1, 1, 1] = -1
    write_model(cells)
    assert "cell 1,1,1 is -1" in amarch.refusal(solve)
    assert np.array_equal(np.argwhere(speeds(amarch, "--nodata -1") == 0).min(axis=0), [1, 1, 1])


def test_a_time_beyond_float32_is_not_written_as_unreached(amarch):
    solve = "solve model.npy --spacing 1 --axes distance,z --source 0,0 -o t.hdr"
    np.save("model.npy", np.full((4, 5), 1e-40))
    assert "float32 cannot hold" in amarch.refusal(solve)
    assert not list(Path().glob("*t.*"))
    np.save("model.npy", np.full((4, 5), 3.0))
    assert "rounded to float32" in amarch.run(solve).stderr


def test_a_plane_must_have_its_station_at_distance_zero(amarch):
    np.save("model.npy", np.ones((4, 5)))
    solve = "solve model.npy --spacing 1 -o t.hdr --source"
    assert "--axes" in amarch.refusal(f"{solve} 1,0")
    assert "must be at 0, not 2" in amarch.refusal(f"{solve} 1,2 --axes z,x")


@pytest.mark.parametrize("extension", ["npy", "rsf", "sgy"])
def test_a_file_for_each_source_in_any_format(amarch, solve, extension):
    Path("shots.csv").write_text("name,z,x\nA,4,6\nB,50,9\n")
    survey = f"{solve.split(' --source')[0]} --precision f32 --sources shots.csv"
    amarch.run(f"{survey} -o 't.{{source}}.{extension}'")
    each = [amarch.array(f"convert t.{name}.{extension}") for name in "AB"]
    assert np.array_equal(each, amarch.array(survey))


@pytest.mark.skipif("AMARCH_SANITIZED" in os.environ, reason="the sanitizer holds freed memory")
def test_memory_does_not_grow_with_the_stations(amarch):
    write_model(np.ones((60, 60, 60)), origin="0 0 0")
    peaks = []
    for count in 4, 60:
        Path("stations.in").write_text("".join(f"GTSRCE S{n} XYZ 1 1 1 0\n" for n in range(count)))
        solve = shlex.split("solve m.hdr -q --threads 1 --sources stations.in -o {source}.hdr")
        subprocess.run(["time", "-f%M", "-opeak", amarch.path, *solve], check=True, timeout=300)
        peaks.append(int(Path("peak").read_text()))
    assert peaks[1] < peaks[0] + 8000


def test_vintimiglia_agrees_with_grid2time(amarch, data_file):
    model = data_file("vintimiglia/layer.P.mod.hdr")
    folder = Path(shlex.split(model)[0]).parent
    theirs = [NLLGrid(str(folder / f"layer.P.{name}.time")) for name in ("AURF", "AUTN", "REVF")]
    lines = [f"GTSRCE {g.station} XYZ {g.sta_x} {g.sta_y} 0 {-g.sta_z}\n" for g in theirs]
    Path("stations.in").write_text("".join(lines))
    amarch.run(
        f"solve {model} --upsample 2 --factored --order 2 --sources stations.in "
        "-o '{source}.time.hdr' --angles '{source}.angle.hdr'"
    )
    for grid in theirs:
        ours = NLLGrid(f"{grid.station}.time.hdr")
        assert (ours.sta_x, ours.sta_y, ours.sta_z) == (grid.sta_x, grid.sta_y, grid.sta_z)
        assert (ours.type, ours.get_transform_line()) == (grid.type, grid.get_transform_line())
        assert np.mean((ours.array[:, ::2, ::2] - grid.array) ** 2) ** 0.5 < 0.03

    grid, ours = NLLGrid(str(folder / "layer.P.AURF.angle")), NLLGrid("AURF.angle.hdr")
    good = grid.quality >= 9
    differences = np.abs(ours.dip[:, ::2, ::2] - grid.dip)[good]
    assert np.median(differences) < 0.5
    assert np.mean(differences < 5) > 0.97


def test_a_node_on_the_sea_floor_has_the_speed_of_the_rock(amarch):
    cells = np.full((3, 4, 5), 3.0)
    cells[:, :, :2] = 1e-3
    write_model(cells)
    assert speeds(amarch)[1, 1] == pytest.approx([1e-3, 1e-3, 3, 3, 3])
