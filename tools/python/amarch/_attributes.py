"""What the attributes of a DataArray say of its values, by the CF conventions."""

import re
from typing import Any

import numpy as np

from . import _core

_LENGTHS = {"um", "mm", "cm", "m", "km", "ft", "mi"}
_TIMES = {"us", "ms", "s", "min", "h"}
#: What NetCDF leaves where nothing was written. Bytes have no such value.
_DEFAULT_FILLS = {"i2": -32767, "u2": 65535, "i4": -2147483647, "u4": 4294967295}
_DEFAULT_FLOAT_FILL = 9.969209968386869e36
_MARKS = "_FillValue", "missing_value"


def decoded(array: Any) -> Any:  # noqa: ANN401
    """The values, unpacked, and masked where they are missing. xarray may have done either."""
    values, attributes = np.asarray(array), array.attrs
    if values.dtype.kind not in "iuf":
        return values
    is_float = values.dtype.kind == "f"
    marks = [mark for key in _MARKS if key in attributes for mark in np.ravel(attributes[key])]
    if "_FillValue" not in attributes:
        marks.append(_DEFAULT_FLOAT_FILL if is_float else _DEFAULT_FILLS.get(values.dtype.str[1:]))
    missing = np.zeros(values.shape, bool)
    with np.errstate(over="ignore"):
        for mark in marks:
            if mark is not None:
                missing |= values == (values.dtype.type(mark) if is_float else mark)
    if is_float and any(key in attributes or key in array.encoding for key in _MARKS):
        missing |= np.isnan(values)
    if values.dtype.kind == "i" and str(attributes.get("_Unsigned")).lower() == "true":
        values = values.view(values.dtype.str.replace("i", "u"))
    scale, offset = attributes.get("scale_factor", 1), attributes.get("add_offset", 0)
    if scale != 1 or offset != 0:
        values = values * np.float64(scale) + np.float64(offset)
    return np.ma.MaskedArray(values, missing) if missing.any() else values


def units_of(array: Any) -> list[str]:  # noqa: ANN401
    """In one spelling each, and in their order."""
    words = map(_core.unit_of, re.findall("[A-Za-z]+", _units_text(array)))
    return [word for word in words if word]


def length_unit(array: Any) -> str | None:  # noqa: ANN401
    return next((word for word in units_of(array) if word in _LENGTHS), None)


def is_time(array: Any) -> bool:  # noqa: ANN401
    return length_unit(array) is None and not _TIMES.isdisjoint(units_of(array))


def holds_slowness(array: Any) -> bool | None:  # noqa: ANN401
    """True for a unit such as 's/km' or 'km-1 s', False for a speed's, and None for any other."""
    units = units_of(array)
    if len(units) != 2 or length_unit(array) is None or _TIMES.isdisjoint(units):
        return None
    below = re.search(r"(?:/|\bper\b)\W*([A-Za-z]+)|([A-Za-z]+)[\^*{(]*-1", _units_text(array))
    return None if below is None else _core.unit_of(below[1] or below[2]) in _LENGTHS


def sense_of(coordinate: Any) -> str:  # noqa: ANN401
    """The way that a coordinate grows: "up", "down", "north", "east", or "" if it does not say."""
    if compass := re.fullmatch("degrees?_?(n|e|north|east)", _units_text(coordinate).lower()):
        return "north" if compass[1][0] == "n" else "east"
    sense = str(coordinate.attrs.get("positive", "")).lower()
    return sense if sense in ("up", "down") else ""


def _units_text(array: Any) -> str:  # noqa: ANN401
    plain = str.maketrans("\u00b5\u03bc\u207b\u00b9", "uu-1")
    return str(array.attrs.get("units", "")).translate(plain)
