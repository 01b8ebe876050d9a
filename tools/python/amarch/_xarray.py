"""Takes a grid's geometry from an xarray DataArray. It never imports xarray itself."""

import sys
from typing import Any, NamedTuple

import numpy as np

from . import _attributes
from ._frame import Frame

_DEGREE_NAMES = {"lon", "long", "longitude", "lat", "latitude"}
#: Of a step. Coordinates that passed through text are seldom more exact.
_UNEVENNESS = 1e-3


class Geometry(NamedTuple):
    """The spacing and the origin are the solver's."""

    spacing: tuple[float, ...]
    origin: tuple[float, ...]
    names: tuple[str, ...]
    #: From the attribute `positive`.
    senses: tuple[str, ...]
    frame: Frame


def is_labelled(given: object) -> bool:
    xarray = sys.modules.get("xarray")
    if xarray is not None and isinstance(given, xarray.Dataset):
        names = ", ".join(map(repr, given.data_vars))
        raise TypeError(f"a Dataset holds several arrays; choose one of {names} with dataset[NAME]")
    return xarray is not None and isinstance(given, xarray.DataArray)


def has_coordinates(given: Any) -> bool:  # noqa: ANN401
    return is_labelled(given) and all(name in given.coords for name in given.dims)


def geometry_of(array: Any) -> Geometry:  # noqa: ANN401
    steps = [_step_along(array, name) for name in array.dims]
    _require_one_unit(array)
    signs = tuple(float(np.sign(step)) for step in steps)
    firsts = (float(array[name][0]) for name in array.dims)
    return Geometry(
        tuple(map(abs, steps)),
        tuple(sign * first for sign, first in zip(signs, firsts, strict=True)),
        tuple(map(str, array.dims)),
        tuple(_attributes.sense_of(array[name]) for name in array.dims),
        Frame(
            signs,
            coordinates=(array.dims, array.coords.to_dataset().coords),
            rounding=tuple(_rounding_of(array[name].values) for name in array.dims),
        ),
    )


def aligned(name: str, given: Any, frame: Frame | None) -> Any:  # noqa: ANN401
    """A second DataArray's values, in the order of the model's nodes. Anything else stays."""
    if not is_labelled(given):
        return given
    if frame is None or frame.coordinates is None:
        return _attributes.decoded(given)
    dims, coordinates = frame.coordinates
    if set(given.dims) != set(dims):
        raise ValueError(f"{name} has the dimensions {given.dims}, but the model has {dims}")
    for dim in dims:
        ours = coordinates[dim].values
        if {_attributes.sense_of(given[dim]), _attributes.sense_of(coordinates[dim])} >= {
            "up",
            "down",
        }:
            raise ValueError(f"{name} and the model disagree on whether {dim!r} is positive up")
        if dim in given.coords and np.array_equal(given[dim][::-1], ours):
            given = given.isel({dim: slice(None, None, -1)})
        if dim in given.coords and not np.array_equal(given[dim], ours):
            raise ValueError(
                f"{name} differs from the model in its coordinates on {dim!r}; resample it with "
                f"{name}.interp_like(model)"
            )
    return _attributes.decoded(given.transpose(*dims))


def _rounding_of(values: Any) -> float:  # noqa: ANN401
    return float(np.spacing(np.abs(values).max())) if values.dtype.kind == "f" else 0.0


def _step_along(array: Any, name: str) -> float:  # noqa: ANN401
    if array.sizes[name] < 2:
        raise ValueError(f"the dimension {name!r} has no spacing; drop it with .squeeze({name!r})")
    if name not in array.coords or array[name].dtype.kind not in "iuf":
        raise ValueError(f"the dimension {name!r} has no numbers as coordinates; give spacing")
    if _is_in_degrees(array, name):
        raise ValueError(
            f"the coordinates on {name!r} are in degrees, which are no lengths; project the array "
            "first, as rioxarray's .rio.reproject(array.rio.estimate_utm_crs()) does"
        )
    if _attributes.is_time(array[name]):
        raise ValueError(
            f"the coordinates on {name!r} are times, which are no lengths; convert the model to "
            "depth first"
        )
    given = array[name].values
    values = given.astype(np.float64)
    step = (values[-1] - values[0]) / (len(values) - 1)
    error = np.abs(values - np.linspace(values[0], values[-1], len(values))).max()
    if step == 0 or not error <= min(_UNEVENNESS * abs(step) + _rounding_of(given), abs(step) / 4):
        raise ValueError(
            f"the coordinates on {name!r} are uneven; resample the array first, as with "
            f".interp({{{name!r}: numpy.linspace({values[0]:g}, {values[-1]:g}, COUNT)}})"
        )
    return float(step)


def _is_in_degrees(array: Any, name: str) -> bool:  # noqa: ANN401
    if unit := str(array[name].attrs.get("units", "")).lower():
        return unit.startswith(("deg", "\N{DEGREE SIGN}"))
    # A GeoTIFF's axes are called x and y, whatever they hold.
    mappings = [other.attrs.get("grid_mapping_name") for other in array.coords.values()]
    on_globe = "latitude_longitude" in mappings and name in ("x", "y")
    return on_globe or str(name).lower() in _DEGREE_NAMES


def _require_one_unit(array: Any) -> None:  # noqa: ANN401
    """Of length, among the axes and in a unit of speed or slowness such as 'km s-1' or 's/km'."""
    units = {}
    for label, part in [*((repr(dim), array[dim]) for dim in array.dims), ("the values", array)]:
        if unit := _attributes.length_unit(part):
            units[label] = unit
    if len(set(units.values())) > 1:
        listed = ", ".join(f"{unit} for {label}" for label, unit in units.items())
        raise ValueError(f"the units of length differ ({listed}); convert them, or give spacing")
