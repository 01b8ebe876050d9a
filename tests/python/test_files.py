"""Tables and text models, which share the command line's readers."""

import warnings

import numpy as np
import pytest

import amarch


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "file.txt").write_text(text)
        return tmp_path / "file.txt"

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        yield write


def test_stations_are_matched_by_heading(file):
    path = file("station,x,elevation,time\n007,30,-2,0.5\nB,40,-4,1\n")
    stations = amarch.read_stations(path, axes="z,x")
    assert stations.names == ["007", "B"]
    assert stations.positions.tolist() == [[2, 30], [4, 40]]
    assert stations.start_times.tolist() == [0.5, 1]
    with pytest.warns(
        UserWarning, match="'x' as axis 0, 'elevation' as axis 1; axes names"
    ) as heard:
        assert amarch.read_stations(path).positions.tolist() == [[30, -2], [40, -4]]
    assert heard[0].filename == __file__
    with pytest.raises(ValueError, match="has 2 coordinates"):
        amarch.read_stations(path, axes=["z", "y", "x"])
    with pytest.raises(OSError, match="cannot read"):
        amarch.read_stations(path.with_name("absent"))


def test_start_times_that_are_no_numbers_are_never_zero(file):
    with pytest.warns(UserWarning, match="no start times"):
        assert (
            amarch.read_stations(file("z,x,time\n1,2,10:00:04\n"), axes="z,x").start_times is None
        )


def test_a_list_of_points_brings_its_geometry(file):
    model = amarch.read_model(file("x,z,v\n0,5,1\n10,5,2\n0,7,3\n10,7,4\n"), axes="z,x")
    assert model.speed.tolist() == [[1, 2], [3, 4]]
    assert (model.spacing, model.origin, model.axes) == ((2, 10), (5, 0), ("z", "x"))


def test_missing_nodes_are_masked_obstacles(file):
    header = "ncols 3\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 2\nnodata_value 9\n"
    model = amarch.read_model(file(f"{header}1 9 1\n"))
    assert model.speed.tolist() == [[1, None, 1]]
    times = amarch.solve(model.speed, model.spacing, origin=model.origin, source=(1, 1)).times
    assert times.tolist() == [[0, np.inf, np.inf]]
    with pytest.warns(UserWarning, match=r"line 1 left out.*give nodata nan"):
        assert amarch.read_model(file(",\n1,2\n3,4\n")).speed.shape == (2, 2)
    speed = amarch.read_model(file("1,\n3,4\n"), nodata=np.nan).speed
    assert np.asarray(speed).tolist() == [[1, 0], [3, 4]]
