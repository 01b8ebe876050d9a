"""In place of today's Grid2Time. The expected values are those of NonLinLoc 7.1.05."""

from pathlib import Path

import numpy as np
import pytest
from nllgrid import NLLGrid

SOLVE = "solve run.in --factored --order 2 --sources run.in"
SECTION = "VGGRID 2 41 21  0 0 -1  1 1 1  SLOW_LEN\nLAYER 0  5 0  3 0  2 0\n"
VOLUME = SECTION.replace("2 41 21", "9 9 9")


def control(text):
    Path("run.in").write_text(f"CONTROL 1 54321\n{text}\n")


def test_a_ray_in_a_section_leaves_towards_the_station_or_away(amarch):
    control(SECTION.replace("0 0 -1", "0 -10 -1") + "GTSRCE A XYZ 50 60 0 0")
    report = amarch.report(f"{SOLVE} -o '{{source}}.time.hdr' --angles '{{source}}.angle.hdr'")
    azimuths = np.fromfile("A.angle.buf", "<u2")[1::2].reshape(41, 21)[:, 1:-1]
    assert (azimuths[11:-1] == 10).all()
    assert (azimuths[1:10] == 65535).all()
    assert ["Grid2Time would put it at the first node" in w for w in report["warnings"]] == [True]


@pytest.mark.parametrize("threads", [1, 3])
def test_angles_are_right_to_a_tenth_of_a_degree(amarch, threads):
    np.save("model.npy", np.random.default_rng(1).uniform(2, 3, (20, 21, 22)))
    solve = f"solve model.npy --axes x,y,z --spacing 1,2,3 --source 9,22,31 --threads {threads}"
    east, north, down = (-slope for slope in np.gradient(amarch.array(solve), 1, 2, 3))
    amarch.run(f"{solve} --angles a.hdr")
    grid = NLLGrid("a.hdr")
    assert (rated := grid.quality > 0).mean() > 0.7
    dip = np.degrees(np.arctan2(np.hypot(east, north), down))
    assert np.abs(grid.dip - dip)[rated].max() < 0.052
    turn = grid.azimuth - np.degrees(np.arctan2(east, north))
    assert np.abs((turn + 180) % 360 - 180)[rated].max() < 0.052


def test_a_default_grid_is_big_endian_and_says_so(amarch):
    control(SECTION + "GTSRCE A XYZ 0 0 0 0\nGTSRCE DEFAULT XYZ 0 0 0 0")
    names = "-o 'P.{source}.time.hdr' --angles 'P.{source}.angle.hdr'"
    assert "LOCFILES line with 1" in amarch.run(f"{SOLVE} {names}").stderr
    for kind in "time", "angle":
        swapped = np.fromfile(f"P.DEFAULT.{kind}.buf", ">u4")
        assert np.array_equal(swapped, np.fromfile(f"P.A.{kind}.buf", "<u4"))
    amarch.run("compare P.DEFAULT.time.hdr P.A.time.hdr")


@pytest.mark.parametrize(
    ("transform", "place"),
    [
        ("TRANS_MERC WGS-84 47 8 30 1 400000 0.9996 # remark", (480.973463, -161.250691)),
        ("TRANS_MERC NAD-83 47 8 0 0 my note", (97.201905, 100.878193)),
        ("TRANS_MERC NAD-27 47 8 0", (97.202513, 100.879595)),
        ("LAMBERT NAD-27 47 8 45 49 10 km here", (113.181182, 82.409023)),
    ],
)
def test_stations_are_projected_as_grid2time_does(amarch, transform, place):
    control(f"TRANS {transform}\n{SECTION}GTSRCE A LATLON 47.9 9.3 0 0")
    Path("table.csv").write_text("station,lat,lon,elev (km)\nB,47.9,9.3,0.5\n")
    amarch.run(f"{SOLVE} -o '{{source}}.hdr'")
    report = amarch.report("solve run.in --factored --sources table.csv -o '{source}.hdr'")
    assert report["warnings"] == []
    for name, depth in ("A", 0), ("B", -0.5):
        line = Path(f"{name}.hdr").read_text().splitlines()[1]
        assert [*map(float, line.split()[1:])] == pytest.approx([*place, depth], abs=2e-6)


@pytest.mark.parametrize(
    ("tail", "agrees"), [("", True), ("0", True), ("0 500000 1.0", True), ("0 500000 0.9", False)]
)
def test_a_trans_line_may_leave_out_what_the_header_has(amarch, tail, agrees):
    Path("m.hdr").write_text(
        "3 3 3 0 0 0 1 1 1 SLOW_LEN FLOAT\nTRANSFORM  TRANS_MERC RefEllipsoid WGS-84  LatOrig "
        "47.000000  LongOrig 8.000000  RotCW 0.000000  UseFalseEasting 0  FalseEasting 500000  "
        "ScaleFactor 1.000000\n"
    )
    np.ones(27, "f4").tofile("m.buf")
    control(f"TRANS TRANS_MERC WGS-84 47 8 0 {tail}\nGTSRCE A XYZ 1 1 1 0")
    done = amarch.run("solve m.hdr --sources run.in", status=0 if agrees else 2)
    assert ("is not the model's" in done.stderr) != agrees


def test_grid2times_second_sheet_is_left_out(amarch):
    Path("t.hdr").write_text("1 4 5 0 0 0 1 1 1 TIME2D FLOAT\nA 0 0 0\nTRANSFORM  NONE\n")
    (sheets := np.arange(40, dtype="f4").reshape(2, 4, 5)).tofile("t.buf")
    assert np.array_equal(amarch.array("convert t.hdr"), sheets[0])
    sheets.ravel()[:30].tofile("t.buf")
    assert "t.buf" in amarch.refusal("info t.hdr")


@pytest.mark.parametrize(("column", "top", "below"), [("", 4, 7), ("--column vs", 2, 4)])
def test_layer_lines_are_a_model(amarch, column, top, below):
    control(SECTION.splitlines()[0] + "\nLAYER 0  4 0.1  2 0.1  2 0\nLAYER 9.5  7 0.2  4 0.2  2 0")
    depth = np.arange(-1, 20)
    expected = np.where(depth < 9.5, top + 0.1 * depth, below + 0.2 * (depth - 9.5))
    assert amarch.array(f"convert run.in {column}") == pytest.approx(np.tile(expected, (41, 1)))
    assert amarch.array("convert run.in --spacing 0.5").shape == (81, 41)
    control(SECTION + "DISK 1 2 3")
    assert "only LAYER, not DISK; run Vel2Grid" in amarch.refusal("info run.in")


def test_a_station_outside_is_skipped_and_a_repeated_one_takes_its_last_line(amarch):
    control(VOLUME + "GTSRCE A XYZ 1 1 1 0\nGTSRCE FAR XYZ 99 1 1 0\nGTSRCE A XYZ 2 3 4 0")
    outside, repeated = amarch.report(f"{SOLVE} -o '{{source}}.hdr'")["warnings"]
    assert outside.endswith("get no times: FAR")
    assert repeated.endswith("last lines are used: A")
    assert [path.name for path in Path().glob("*.hdr")] == ["A.hdr"]
    assert NLLGrid("A.hdr").array[2, 3, 5] == 0


def test_a_table_from_the_plain_scheme_gets_one_warning(amarch):
    control(VOLUME + "GTSRCE A XYZ 1 1 1 0\nGTSRCE B XYZ 2 1 1 0")
    plain = "solve run.in --sources run.in -o"
    (warning,) = amarch.report(f"{plain} '{{source}}.hdr'")["warnings"]
    assert "--factored --order 2" in warning
    assert amarch.report(f"{plain} '{{source}}.npy'")["warnings"] == []
