"""What a DataArray's attributes and a DataFrame's headings say."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import amarch

Z, X = np.arange(5.0), 10 + 2 * np.arange(7.0)
SPEED = np.full((5, 7), 4.0)
SOURCE = (0, 10)


def model(values=SPEED, z=Z, x=X, **attributes):
    return xr.DataArray(values, {"z": z, "x": x}, ("z", "x"), attrs=attributes)


def times(given, **options):
    return amarch.solve(given, source=SOURCE, **options).times


@pytest.mark.parametrize(
    ("fill", "dtype", "attributes"),
    [
        (9999, "f8", {"_FillValue": 9999}),
        (1e20, "f4", {"missing_value": 1e20}),
        (np.nan, "f4", {"_FillValue": np.nan}),
        (9.969209968386869e36, "f4", {}),
        (65535, "u2", {}),
    ],
)
def test_a_missing_value_is_an_obstacle(fill, dtype, attributes):
    values, walled = SPEED.astype(dtype), SPEED.copy()
    values[:4, 3], walled[:4, 3] = fill, 0
    assert np.array_equal(times(model(values, **attributes)), times(model(walled)))


def test_packed_values_are_unpacked_once():
    packed = model(np.full((5, 7), 300, "i2"), scale_factor=0.01, add_offset=1)
    assert times(packed) == pytest.approx(times(model()))
    assert times(xr.decode_cf(packed.to_dataset(name="v"))["v"]) == pytest.approx(times(model()))


@pytest.mark.parametrize("units", ["s/km", "s km-1", "km^-1 s"])
def test_units_tell_a_slowness_from_a_speed(units):
    assert np.array_equal(times(model(1 / SPEED, units=units)), times(model(units="km/s")))
    with pytest.raises(ValueError, match="those of a speed"):
        times(model(units="km s-1"), slowness=True)


def test_an_axis_of_times_is_refused():
    with pytest.raises(ValueError, match="are times"):
        times(model(z=("z", Z, {"units": "ms"})))


def test_positive_says_which_way_z_grows():
    upward = model(z=("z", -Z, {"positive": "up"}))
    solution = amarch.solve(upward, source=SOURCE)
    assert solution.at(pd.DataFrame({"x": [10], "depth": [4]})) == [1]
    with pytest.raises(ValueError, match="positive up"):
        amarch.solve(upward, level_set=model(z=("z", -Z, {"positive": "down"})))


def test_the_last_node_of_float32_coordinates_is_inside():
    given = model(x=(1000.1 + 0.1 * np.arange(7)).astype("f4"))
    solution = amarch.solve(given, source=(0, 1000.1))
    for last in 1000.7, float(given.x[-1]):
        assert solution.at((0, last)) == pytest.approx(0.15, rel=1e-3)


def test_a_tables_columns_are_matched_by_their_headings():
    table = pd.DataFrame({"name": ["A", "B"], "easting": [22, 10], "elevation": [0, -4]})
    survey = amarch.run_survey(
        model(), sources=pd.DataFrame({"x": [10], "z": [0]}), receivers=table
    )
    assert survey.receiver_times.tolist() == [[3, 1]]
    assert amarch.solve(model(), source=table.iloc[0]).at(SOURCE) == 3
    with pytest.raises(ValueError, match="needs one for each of the axes"):
        amarch.solve(model(), source=pd.DataFrame({"x": [10], "gain": [1]}))
    with pytest.warns(UserWarning, match="taken in their order"):
        amarch.solve(SPEED, 1, source=pd.DataFrame({"x": [1], "z": [2]}))


def test_receivers_for_each_source_get_a_warning():
    with pytest.warns(UserWarning, match="one list of 6 positions"):
        amarch.run_survey(SPEED, 1, sources=[(0, 0), (1, 1)], receivers=np.ones((2, 3, 2)))


def test_a_second_array_must_be_on_the_grid_of_a_models_file(tmp_path):
    rows = [f"{z},{x},4" for z in Z for x in X]
    (tmp_path / "points.csv").write_text("\n".join(["z,x,vp", *rows]))
    stored = amarch.read_model(tmp_path / "points.csv")
    levels = SPEED * Z[:, None]
    assert amarch.solve(stored, level_set=model(levels)).times[4, 0] == 1
    for other in model(levels, x=X + 1), model(levels, z=-Z), model(levels).rename(z="x", x="z"):
        with pytest.raises(ValueError, match="not on the model's grid"):
            amarch.solve(stored, level_set=other)
