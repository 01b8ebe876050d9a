"""Uneven axes, the sphere and anisotropy, as Python's users give them."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import amarch

ACCURATE = {"factored": True, "order": 2}
DEPTHS = np.array([0, 3, 8, 20, 35, 60, 100, 150.0])
STATIONS = np.array([(0, -41, 176.5), (20, -35.2, 183.4), (0, -38, 180)])
SOURCE = (90, -38.3, 179.2)


def chords(points, source=SOURCE):
    def cartesian(at):
        depth, north, east = np.atleast_2d(at).T
        north, east = np.radians([north, east])
        unit = [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
        return (6371 - depth) * np.array(unit)

    return np.linalg.norm(cartesian(points) - cartesian(source), axis=0)


def region():
    axes = {"depth": DEPTHS, "lat": np.arange(-42, -34, 0.25), "lon": np.arange(175, 185, 0.25)}
    return xr.DataArray(np.full((8, 32, 40), 6.0), axes, attrs={"units": "km/s"})


def signed(array):
    return array.assign_coords(lon=(array.lon + 180) % 360 - 180)


@pytest.mark.parametrize(
    "change",
    [
        lambda array: array,
        signed,
        lambda array: signed(array)[::-1, ::-1, ::-1],
        lambda array: array.assign_coords(lon=array.lon - 360),
        lambda array: array.assign_coords(lon=array.lon.astype("f4"), lat=array.lat.astype("f4")),
    ],
)
def test_degrees_simply_work(change):
    model = change(region())
    solution = amarch.solve(model, source=SOURCE, verify=True, **ACCURATE)
    assert solution.stats["residual"] == 0
    for turns in 0, -360:
        turned = np.add(STATIONS, (0, 0, turns))
        assert solution.at(turned) == pytest.approx(chords(STATIONS) / 6, rel=1e-6)
    assert solution.to_xarray().coords.equals(model.coords)
    for ray, station in zip(solution.rays(STATIONS), STATIONS, strict=True):
        assert chords(ray) + chords(ray, station) == pytest.approx(chords(station)[0], rel=1e-3)
        assert abs(np.diff(ray[:, 2])).max() < 1
    again = pickle.loads(pickle.dumps(solution))
    assert np.array_equal(again.at(STATIONS), solution.at(STATIONS))


def test_axes_in_any_order_with_elevations_in_metres():
    model = region().transpose("lon", "lat", "depth").rename(depth="elevation") * 1000
    model = model.assign_coords(elevation=-1000 * model.elevation).assign_attrs(units="m/s")
    solution = amarch.solve(model, source=(179.2, -38.3, -90e3), **ACCURATE)
    table = pd.DataFrame(STATIONS * (1000, 1, 1), columns=["depth", "latitude", "longitude"])
    assert solution.at(table) == pytest.approx(chords(STATIONS) / 6, rel=1e-6)


def test_gradients_are_by_the_coordinates():
    solution = amarch.solve(region(), source=SOURCE, **ACCURATE)
    at, steps = STATIONS[1], 1e-4 * np.eye(3)
    slopes = (chords(at + steps) - chords(at - steps)) / 2e-4 / 6
    assert solution.gradient_at(at) == pytest.approx(slopes, rel=0.02)


def test_a_tsunami_goes_round_the_globe():
    north, east = np.arange(-90, 91, 2.0), np.arange(0, 360, 2.0)
    speed = np.full((91, 180), 0.2)
    solution = amarch.solve(
        speed, coordinates=(north, east), radius=6371, source=(70, 10), **ACCURATE
    )
    shores = np.array([(80, 190), (60, -20), (-30, 355)])
    arcs = 2 * 6371 * np.arcsin(chords(np.c_[np.zeros(3), shores], (0, 70, 10)) / 2 / 6371)
    assert solution.at(shores) == pytest.approx(arcs / 0.2, rel=1e-5)


def test_uneven_axes_and_anisotropy():
    x = np.arange(60.0)
    exact = np.hypot((DEPTHS[:, None] - 8) / 0.5, (x - 20) / 2) / 3
    speed, keywords = np.full(exact.shape, 3.0), ACCURATE | {"source": (8, 20)}
    labelled = xr.DataArray(speed, {"z": DEPTHS, "x": x})
    for solution in (
        amarch.solve(speed, 1, coordinates=(DEPTHS, None), anisotropy=(0.5, 2), **keywords),
        amarch.solve(labelled, anisotropy=(0.5, (0 * labelled + 2).T), **keywords),
    ):
        assert solution.times == pytest.approx(exact, rel=1e-6)
        # The ray is straight, although the gradient points elsewhere.
        ray = solution.rays([(60, 59)])[0]
        assert (ray[:, 0] - 8) * 39 / 52 == pytest.approx(ray[:, 1] - 20, abs=0.5)


def test_surveys_and_derivatives():
    model = region() + np.random.default_rng(1).uniform(0, 0.3, (8, 32, 40))
    survey = {"sources": [SOURCE, STATIONS[0]], "receivers": STATIONS[1:], **ACCURATE}
    times = amarch.run_survey(model, **survey).receiver_times
    assert np.array_equal(times[0], amarch.solve(model, source=SOURCE, **ACCURATE).at(STATIONS[1:]))
    slowness = 1 / model.values.ravel()
    assert amarch.jacobian(model, **survey).matvec(slowness) == pytest.approx(times.ravel())
    assert amarch.ray_lengths(model, **survey) @ slowness == pytest.approx(times.ravel(), rel=0.02)


def test_signed_distances_are_lengths():
    levels = xr.DataArray(np.tile(DEPTHS[:, None] - 30, 5), {"z": DEPTHS, "x": np.arange(5)})
    assert amarch.signed_distance(3 * levels) == pytest.approx(levels.values)


def test_a_plot_has_the_grids_own_extent():
    figure = amarch.solve(signed(region())[0], source=(-38, -178)).plot([(-41, 176)])
    assert figure.axes[0].get_xlim() == pytest.approx((174.875, 184.875))
    assert all(175 < x < 185 for line in figure.axes[0].lines for x in line.get_xdata())


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"coordinates": ([0, 1, 1, 2], None)}, "repeat 1"),
        ({"coordinates": ([0, 2, 1, 3], None)}, "rise or fall"),
        ({"coordinates": ([0, 1, 3], None)}, "3 coordinates"),
        ({"coordinates": [0, 1, 3, 4]}, "an entry for each"),
        ({"coordinates": ([0, 1, 3, 4], None), "periodic": True}, "periodic"),
        ({"coordinates": ([0, 1, 3, 4], None), "upsample": 2}, "upsampled"),
        ({"radius": 2, "axes": "depth,longitude"}, "centre"),
        ({"radius": 0}, "positive"),
        ({"radius": 100, "axes": "depth,time"}, "'time'"),
        ({"anisotropy": (1, 0)}, "anisotropy"),
        ({"anisotropy": (1, np.ones((5, 4)))}, "shape"),
        ({"anisotropy": 2}, "an entry for each"),
    ],
)
def test_a_refusal_names_its_cause(keywords, cause):
    with pytest.raises(ValueError, match=cause):
        amarch.solve(np.ones((4, 5)), 1, source_node=(0, 0), **keywords)


def test_degrees_without_a_unit_of_length_get_a_warning():
    with pytest.warns(UserWarning, match="taken to be in km") as caught:
        amarch.solve(region().drop_attrs(), source=SOURCE)
    assert caught[0].filename == __file__
