"""Takes a grid's geometry from an xarray DataArray. It never imports xarray itself."""

import sys
import warnings
from typing import Any, NamedTuple

import numpy as np

from . import _attributes, _core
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
    #: If the axes are uneven or on a sphere, these stand in for the spacing and the origin.
    coordinates: tuple[Any, ...] = ()
    radius: float | None = None


def is_labelled(given: object) -> bool:
    xarray = sys.modules.get("xarray")
    if xarray is not None and isinstance(given, xarray.Dataset):
        names = ", ".join(map(repr, given.data_vars))
        raise TypeError(f"a Dataset holds several arrays; choose one of {names} with dataset[NAME]")
    return xarray is not None and isinstance(given, xarray.DataArray)


def has_coordinates(given: Any) -> bool:  # noqa: ANN401
    return is_labelled(given) and all(name in given.coords for name in given.dims)


def geometry_of(array: Any, radius: float | None = None) -> Geometry:  # noqa: ANN401
    angles = [name for name in array.dims if name in array.coords and _is_in_degrees(array, name)]
    found = [_step_along(array, name, may_be_single=bool(angles)) for name in array.dims]
    unit = _one_unit(array)
    steps = [step for step in found if step is not None]
    if angles or radius is not None or len(steps) < len(found):
        if angles:
            _require_sphere(array, angles)
            radius = _radius_in(unit) if radius is None else radius
        frame = Frame(
            (1.0,) * array.ndim, coordinates=(array.dims, array.coords.to_dataset().coords)
        )
        senses = tuple(_attributes.sense_of(array[name]) for name in array.dims)
        lines = tuple(array[name].values for name in array.dims)
        return Geometry((), (), tuple(map(str, array.dims)), senses, frame, lines, radius)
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


def _step_along(array: Any, name: str, may_be_single: bool) -> float | None:  # noqa: ANN401
    """None unless the coordinates are even."""
    if array.sizes[name] < 2 and not may_be_single:
        raise ValueError(f"the dimension {name!r} has no spacing; drop it with .squeeze({name!r})")
    if name not in array.coords or array[name].dtype.kind not in "iuf":
        raise ValueError(f"the dimension {name!r} has no numbers as coordinates; give spacing")
    if _attributes.is_time(array[name]):
        raise ValueError(
            f"the coordinates on {name!r} are times, which are no lengths; convert the model to "
            "depth first"
        )
    given = array[name].values
    values = given.astype(np.float64)
    step = (values[-1] - values[0]) / max(len(values) - 1, 1)
    error = np.abs(values - np.linspace(values[0], values[-1], len(values))).max()
    is_even = step != 0 and error <= min(
        _UNEVENNESS * abs(step) + _rounding_of(given), abs(step) / 4
    )
    return float(step) if is_even else None


def _require_sphere(array: Any, angles: list[str]) -> None:  # noqa: ANN401
    ways = _core.directions_of(list(map(str, array.dims)), array.ndim)
    for name, way in zip(array.dims, ways, strict=True):
        if name not in angles and (_attributes.sense_of(array[name]) or way) not in ("up", "down"):
            raise ValueError(
                f"{angles[0]!r} is in degrees, so {name!r} must be too, or be called depth or "
                "elevation"
            )
    for name, fixed in array.coords.items():
        is_latitude = (
            str(name).lower() in ("lat", "latitude") or _attributes.sense_of(fixed) == "north"
        )
        if is_latitude and fixed.ndim == 0 and fixed != 0:
            raise ValueError(
                f"a slice at one {name} follows no great circle; to keep fronts on that parallel, "
                f"select it as a list: .sel({name}=[{float(fixed):g}])"
            )


def _radius_in(unit: str | None) -> float:
    if radius := _core.earth_radius_in(unit or ""):
        return radius
    if unit:
        raise ValueError(f"give radius, in {unit}")
    warnings.warn(
        "the array is in degrees and names no unit of length, so its speeds are taken to be in km, "
        "on a sphere of 6371 km; give radius, or the attribute units",
        stacklevel=7,
    )
    return _core.earth_radius_in("km")


def _is_in_degrees(array: Any, name: str) -> bool:  # noqa: ANN401
    if unit := str(array[name].attrs.get("units", "")).lower():
        return unit.startswith(("deg", "\N{DEGREE SIGN}"))
    # A GeoTIFF's axes are called x and y, whatever they hold.
    mappings = [other.attrs.get("grid_mapping_name") for other in array.coords.values()]
    on_globe = "latitude_longitude" in mappings and name in ("x", "y")
    return on_globe or str(name).lower() in _DEGREE_NAMES


def _one_unit(array: Any) -> str | None:  # noqa: ANN401
    """Of length, among the axes and in a unit of speed or slowness such as 'km s-1' or 's/km'."""
    units = {}
    for label, part in [*((repr(dim), array[dim]) for dim in array.dims), ("the values", array)]:
        if unit := _attributes.length_unit(part):
            units[label] = unit
    if len(set(units.values())) > 1:
        listed = ", ".join(f"{unit} for {label}" for label, unit in units.items())
        raise ValueError(f"the units of length differ ({listed}); convert them, or give spacing")
    return next(iter(units.values()), None)
