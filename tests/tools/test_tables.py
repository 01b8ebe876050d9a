"""Tables of stations and text models, on the command line."""

import csv
import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

SOLVE = "solve model.npy --spacing 10 --source 0,0"


@pytest.fixture(autouse=True)
def _model(amarch):
    np.save("model.npy", np.linspace(1000, 3000, 21)[:, None] * np.ones(31))


def test_axes_make_the_order_of_the_columns_irrelevant(amarch):
    tables = {"a": "z,x\n20,150", "b": "name,X (m),Depth (m)\nA,150,20", "c": "# x elev\n150 -20"}
    times = {}
    for name, text in tables.items():
        Path(name).write_text(text)
        report = amarch.report(f"{SOLVE} --receivers {name} --axes z,x")
        assert (report["warnings"], report["axes"]) == ([], ["z", "x"])
        times[name] = report["receiver_times"]
    assert times["a"] == times["b"] == times["c"]

    report = amarch.report(f"{SOLVE} --receivers b")
    assert report["receiver_times"] != times["b"]
    assert "'X (m)' as axis 0, 'Depth (m)' as axis 1" in report["warnings"][0]
    assert report["warnings"][0] in amarch.run(f"{SOLVE} --receivers b -q").stderr
    survey = "solve model.npy --spacing 10 --sources a --receivers b"
    assert "has 'Depth (m)' as axis 1, but a has 'z' as axis 0" in amarch.refusal(survey)
    assert amarch.report(f"{survey} --axes z,x")["unreachable"] == 0
    assert "'x' as axis 0" in amarch.refusal(f"{SOLVE} --receivers c")


@pytest.mark.parametrize(
    ("axes", "cause"), [("z", "1 names"), ("z,depth", "twice"), ("z,", "empty")]
)
def test_bad_axes(amarch, axes, cause):
    assert cause in amarch.refusal(f"{SOLVE} --axes {axes}")


def test_our_own_table_reads_back(amarch):
    names = ["007", "-AB", "1E5", "a,b", "#2", "NA"]
    Path("in.csv").write_text("name,z,x\n" + "".join(f'"{name}",5,{len(name)}\n' for name in names))
    amarch.run(f"{SOLVE} --receivers in.csv --receiver-times out.csv")
    assert amarch.run(f"{SOLVE} --receivers out.csv").stdout == Path("out.csv").read_text()
    text = Path("out.csv").read_text().split("\n", 1)[1]
    cells = [row[0] for row in csv.reader(io.StringIO(text), quoting=csv.QUOTE_NONNUMERIC)]
    assert cells == [name.replace("-", "'-") for name in names]


def test_a_list_of_points_is_solved_as_its_grid(amarch):
    speed = np.load("model.npy")
    z, x = np.indices(speed.shape) * 10
    points = np.random.default_rng(1).permutation(np.c_[x.ravel(), z.ravel(), speed.ravel()])
    np.savetxt("list.txt", points, header="x z vp")
    expected = amarch.array(SOLVE)
    assert np.array_equal(amarch.array("solve list.txt --source 0,0 --axes z,x"), expected)
    assert np.array_equal(amarch.array("solve list.txt --source 0,0"), expected.T)


def test_rows_of_nan_keep_their_place(amarch):
    Path("m.csv").write_text(",,\n5,,5\n5,5,5\n")
    assert amarch.array("convert m.csv --nodata nan").tolist() == [[0, 0, 0], [5, 0, 5], [5, 5, 5]]
    assert "--nodata nan" in amarch.refusal("info m.csv")


def test_an_esri_grid_is_solved_in_its_map_coordinates(amarch):
    header = "ncols 3\nnrows 2\nxllcorner 500\nyllcorner 4000\ncellsize 30\nNODATA_value 77\n"
    Path("m.asc").write_text(f"{header}1 1 1 2\n77 2\n")
    Path("r.csv").write_text("easting,northing\n575,4015\n575,4045\n")
    report = amarch.report("solve m.asc --source 4015,515 --receivers r.csv")
    assert report["receiver_times"] == pytest.approx([30 + 60 + 15, 30 + 60])
    assert report["warnings"] == []
    assert amarch.report("info m.asc")["nodata"] == 1
    assert amarch.array("convert m.asc --slowness").tolist() == [[0.5, 0, 0.5], [1, 1, 1]]
    assert "give --spacing 30,30 --origin 4015,515" in amarch.run("convert m.asc m.npy -q").stderr
    assert (
        "row 0 is the file's last" in amarch.run("solve m.asc --spacing 1 --source-node 0,0").stderr
    )
    assert "NaN" in amarch.refusal("signed-distance m.asc -o d.npy").replace("nan", "NaN")


@pytest.mark.parametrize(
    ("name", "start", "words"),
    [
        ("m.nc", b"CDF\1", "NetCDF"),
        ("m.dat", b"\x89HDF\r\n\x1a\n", "HDF5"),
        ("m.raw", b"MM\0*", "TIFF"),
        ("m", bytes(344) + b"n+1\0", "NIfTI"),
        ("m.mat", b"MATLAB 7.3 MAT-file", "MATLAB"),
        ("m.mat", b"\1\2\3", "MATLAB"),
        ("m.grd", b"DSAA\n2 2\n", "Surfer"),
        ("m.txt", b"# vtk DataFile Version 3.0\n", "VTK"),
        ("m.vti", b'<?xml version="1.0"?>\n<VTKFile type', "VTK"),
    ],
)
def test_other_formats_are_refused_by_name(amarch, name, start, words):
    Path(name).write_bytes(start + b"1 2\n3 4\n")
    message = amarch.refusal(f"info {name}")
    assert words in message
    assert "numpy.save(" in message
    assert "--dtype" not in message


def drawn(amarch, model, flags):
    np.save("drawn.npy", model)
    amarch.run(f"solve drawn.npy --spacing 1 {flags} --plot t.png")
    with Image.open("t.png") as picture:
        # Below the title, which gives the shape.
        return np.asarray(picture.convert("RGB"))[90:]


def test_plots_put_depth_down_and_north_up(amarch):
    model = np.ones((20, 50))
    model[15:, 40:] = 0
    upright = drawn(amarch, model, "--axes z,x --source 2,5")
    assert np.mean(drawn(amarch, model.T, "--axes x,z --source 5,2") != upright) < 0.01

    def height_of_obstacle(pixels):
        return np.median(np.argwhere((abs(pixels - (64, 61, 64)) <= 1).all(axis=-1))[:, 0]) / len(
            pixels
        )

    assert height_of_obstacle(upright) > 0.6
    assert height_of_obstacle(drawn(amarch, model, "--axes y,x --source 2,5")) < 0.3


@pytest.mark.parametrize("table", ["x,z (masl)\n70,-30", "East,Up\n70,-30", "down,x\n30,70"])
def test_a_heading_says_which_way_the_vertical_grows(amarch, table):
    Path("r.csv").write_text(table)
    result = amarch.run(f"{SOLVE} --axes z,x --receivers r.csv --receiver-times - -q")
    assert (result.stdout.splitlines()[1].split(",")[1:3], result.stderr) == (["30", "70"], "")


def test_advice_fits_what_was_given(amarch):
    Path("r.csv").write_text("a,b\n30,70\n")
    (warning,) = amarch.report(f"{SOLVE} --axes z,x --receivers r.csv")["warnings"]
    assert "not every axis has a column headed for it" in warning
    rows = "ST1 XX 70.0 30.0 0.0 0.0\n"
    Path("STATIONS").write_text(rows)
    solve = f"{SOLVE} --axes z,x --receivers STATIONS"
    assert "add a first line that heads every column" in amarch.refusal(solve)
    Path("STATIONS").write_text(f"name network x z a b\n{rows}")
    assert ",30,70," in amarch.run(f"{solve} --receiver-times - -q").stdout


@pytest.mark.parametrize(("shape", "warns"), [((60, 5), True), ((90, 7), True), ((20, 8), False)])
def test_a_matrix_as_narrow_as_a_list_of_points_gets_a_warning(amarch, shape, warns):
    np.savetxt("m.txt", np.random.default_rng(1).uniform(1, 2, shape))
    assert ("as narrow as a list" in amarch.run("info m.txt").stderr) == warns
