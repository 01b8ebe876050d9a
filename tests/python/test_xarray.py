"""Models that bring their own geometry: DataArrays, and what `read_model` returns."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

import amarch

SPEED = np.random.default_rng(1).uniform(1, 2, (20, 30))
Y, X = 100 + 2.0 * np.arange(20), -5 + 3.0 * np.arange(30)
SOURCE, POINTS = (111.0, 20.5), [(100, -5), (133.3, 70)]


def model(y=Y, x=X):
    return xr.DataArray(SPEED, {"y": y, "x": x})


@pytest.mark.parametrize("flips", [(1, 1), (-1, 1), (-1, -1)])
def test_positions_are_in_the_coordinates_whether_they_rise_or_fall(flips):
    given = model()[:: flips[0], :: flips[1]]
    ours = amarch.solve(given, source=SOURCE)
    plain = amarch.solve(SPEED, (2, 3), origin=(100, -5), source=SOURCE)
    assert ours.times[:: flips[0], :: flips[1]] == pytest.approx(plain.times)
    assert ours.at(POINTS) == pytest.approx(plain.at(POINTS))
    assert ours.gradient_at(POINTS[1]) == pytest.approx(plain.gradient_at(POINTS[1]))
    assert ours.rays(POINTS)[1][[0, -1]] == pytest.approx(np.array([POINTS[1], SOURCE]))
    back = pickle.loads(pickle.dumps(ours)).to_xarray()
    assert back.coords.equals(given.coords)
    assert back.sel(y=100, x=-5) == pytest.approx(plain.times[0, 0])

    stations = {"sources": [SOURCE], "receivers": POINTS}
    survey = amarch.run_survey(given, rays=True, **stations)
    assert np.array_equal(survey.receiver_times[0], ours.at(POINTS))
    assert np.array_equal(survey.rays[0][1], ours.rays(POINTS)[1])
    assert np.array_equal(amarch.jacobian(given, **stations).times, survey.receiver_times)
    assert amarch.misfit(given, observed=survey.receiver_times, **stations)[0] == 0
    assert amarch.ray_lengths(given, **stations).shape == (2, SPEED.size)

    panel = ours.plot(POINTS, figure=Figure()).axes[0]
    assert (panel.get_xlim(), panel.get_ylim()) == ((-6.5, 83.5), (99, 139))
    assert np.array_equal(panel.images[0].get_array(), SPEED)


def test_a_netcdf_file_goes_to_times_and_back(tmp_path):
    given = model(Y[::-1].astype("f4") / 7, X).rename("vp").assign_coords(crs=0)
    given.y.attrs["units"] = "km"
    given.to_netcdf(tmp_path / "model.nc")
    with xr.open_dataset(tmp_path / "model.nc") as dataset:
        with pytest.raises(TypeError, match="choose one of 'vp'"):
            amarch.solve(dataset, source_node=(0, 0))
        solution = amarch.solve(dataset.vp, source=(given.y[-1], 1))
    solution.to_xarray().to_netcdf(tmp_path / "times.nc")
    back = xr.load_dataarray(tmp_path / "times.nc")
    assert back.coords.identical(given.coords)
    assert np.array_equal(back, solution.times)
    assert back[-1, 2] == pytest.approx(0, abs=1e-9)


def test_other_arrays_are_matched_by_their_coordinates():
    levels = model() * 0 + model().x + model().y - 150.5
    expected = amarch.solve(SPEED, (2, 3), level_set=levels.values).times
    assert np.array_equal(amarch.solve(model(), level_set=levels.T[::-1]).times, expected)
    assert np.array_equal(amarch.signed_distance(levels), amarch.signed_distance(levels, (2, 3)))
    with pytest.raises(ValueError, match="interp_like"):
        amarch.solve(model(), boundary=model(Y + 1))


def test_a_change_of_slowness_is_matched_by_its_coordinates():
    jacobian = amarch.jacobian(model(), sources=[(Y[1], X[2])], receivers=[(Y[-2], X[-3])])
    change = 1 / model()
    for same in change[::-1], change.T, change.stack(node=change.dims):
        assert jacobian.matvec(same) == pytest.approx(jacobian.times[0])
    with pytest.raises(ValueError, match="interp_like"):
        jacobian.matvec(model(Y + 1))


def test_with_a_spacing_the_coordinates_play_no_part():
    solution = amarch.solve(model(Y**2), 0.5, source=(1, 1), axes="z,x", upsample=2)
    assert solution.times[4, 4] == 0
    assert np.array_equal(solution.to_xarray().z, np.arange(40) / 4)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (model(np.r_[Y[:-1], np.nan]), "must be finite"),
        (model().rename(y="lat"), "'lat' is in degrees, so 'x' must be too"),
        (model(xr.Variable("y", Y, {"units": "degrees_north"})), "degrees"),
        (
            model()
            .assign_coords(crs=((), 0, {"grid_mapping_name": "latitude_longitude"}))
            .assign_attrs(units="km/s"),
            "latitude 100 is beyond a pole",
        ),
        (model(xr.Variable("y", Y, {"units": "km"})).assign_attrs(units="m s-1"), "km for 'y'"),
        (model().expand_dims("band"), "squeeze"),
        (xr.DataArray(SPEED), "give spacing"),
        (
            model(Y[::-1] + 50),
            r"111,20.5 is outside the grid, which runs from 188,-5 to",
        ),
    ],
)
def test_a_message_says_what_to_do(given, cause):
    with pytest.raises(ValueError, match=cause):
        amarch.solve(given, source=SOURCE)


def test_xarray_is_not_imported_for_plain_arrays():
    script = (
        "import amarch, sys; amarch.solve([1], 1, source=0); assert 'xarray' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
    with pytest.raises(TypeError, match="give spacing"):
        amarch.solve(SPEED, source=SOURCE)


def test_a_flattened_model_is_solved_in_degrees_and_true_depth(tmp_path):
    (path := tmp_path / "earth.txt").write_text("0 8\n")
    earth = amarch.read_model(path, extent=(30, 1500), spacing=20, flatten=True)
    solution = amarch.solve(earth, source=(0, 0), factored=True, order=2)
    assert solution.at([(30, 0), (0, 800)]) == pytest.approx([412.235, 100], abs=0.02)
    assert solution.rays((30, 0))[0][:, 1].max() == pytest.approx(217.1, abs=5)
    slopes = [
        np.diff(solution.at(pair))[0]
        for pair in ([(9.5, 500), (10.5, 500)], [(10, 499.5), (10, 500.5)])
    ]
    assert solution.gradient_at((10, 500)) == pytest.approx(slopes, rel=0.01)
    times = solution.to_xarray()
    assert times.isel(distance=0).values == pytest.approx(times.depth.values / 8, abs=0.02)


def test_read_model_takes_the_choices_of_the_command_line(tmp_path):
    np.savez(tmp_path / "two.npz", vp=SPEED, vs=SPEED / 2)
    assert np.array_equal(amarch.read_model(tmp_path / "two.npz", array="vp").speed, SPEED)
    with pytest.raises(ValueError, match="give array with"):
        amarch.read_model(tmp_path / "two.npz")
    with pytest.raises(ValueError, match="are for layers"):
        amarch.read_model(tmp_path / "two.npz", array="vp", spacing=1)

    transform = "TRANSFORM  SIMPLE LatOrig 0 LongOrig 0 RotCW 0"
    (tmp_path / "m.hdr").write_text(f"3 3 3 0 0 -1 1 1 1 SLOWNESS\n{transform}\n")
    np.full(27, 0.25, "f4").tofile(tmp_path / "m.buf")
    cells = amarch.read_model(tmp_path / "m.hdr", upsample=2)
    assert (cells.speed.shape, cells.spacing, cells.transform) == ((5, 5, 5), (0.5,) * 3, transform)
    (tmp_path / "s.in").write_text("GTSRCE A LATLON 0.01 0 0 1\n")
    stations = amarch.read_stations(tmp_path / "s.in", axes=cells.axes, transform=cells.transform)
    solution = amarch.solve(cells, source=stations.positions, factored=True)
    assert solution.at((0, 0, -1)) == pytest.approx(1.11195 / 4, rel=1e-5)
