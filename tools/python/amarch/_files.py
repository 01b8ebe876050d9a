"""Reads the formats that the command line reads."""

import os
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from . import _arrays, _core
from ._arrays import Doubles, Reals


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """What `read_model` returns.

    Attributes
    ----------
    speed : ndarray
        The file's values: float32 where that holds every value of their type, else float64.
        If some are missing, it is a masked array, whose masked nodes are obstacles to a solve.
    spacing, origin : tuple or None
        One value for each axis, if the file reliably gives them.
    axes : tuple or None
        The names of the axes, if they were given or the file has them.
    """

    speed: Reals
    spacing: tuple[float, ...] | None
    origin: tuple[float, ...] | None
    axes: tuple[str, ...] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Stations:
    """What `read_stations` returns.

    Attributes
    ----------
    names : list of str
        From the file, or else the rows' numbers from 0.
    positions : ndarray
        A row for each station, and a column for each axis.
    start_times : ndarray or None
        Zeros unless the file has a column for them, and None if that does not hold numbers.
    """

    names: list[str]
    positions: Doubles
    start_times: Doubles | None


def read_model(
    path: str | bytes | os.PathLike[str],
    *,
    shape: int | Sequence[int] | None = None,
    dtype: DTypeLike | None = None,
    axes: str | Sequence[str] | None = None,
    nodata: float | None = None,
) -> Model:
    """Reads .npy, raw, SEG-Y, SU, RSF, ESRI ASCII, text, PGM or PNG.

    A raw file needs `shape` and, unless its name ends in .f32 or .f64, `dtype`. `shape` also folds
    a list of traces or rows. `axes`, such as "z,x", names the axes, and orders those of a list of
    points. Nodes with the value `nodata` are masked; if that is NaN, so are empty cells in text.

    Warns of whatever it leaves out. Raises OSError if the file cannot be read, and ValueError for
    its contents.
    """
    extents = _arrays.numbers("shape", () if shape is None else shape).ravel()
    if extents.size > 0 and not np.can_cast(extents.dtype, np.int64):
        raise TypeError(f"shape must hold integers, not {shape!r}")
    if isinstance(dtype, str) and dtype.lstrip("<>") in ("f32", "f64", "float32", "float64"):
        code = dtype
    else:
        code = "" if dtype is None else np.dtype(dtype).str
    mark = None if nodata is None else _arrays.number("nodata", nodata)
    with _in_keywords():
        speed, spacing, origin, names, marks_missing, messages = _core.read_array(
            _name_of(path),
            extents.tolist(),
            code,
            _arrays.axis_names(axes),
            mark is not None and bool(np.isnan(mark)),
        )
    _warn(messages)
    for value in [np.nan] * marks_missing + ([] if mark is None else [mark]):
        if (missing := _core.marked_nodes(np.ma.getdata(speed), value)).any():
            speed = np.ma.MaskedArray(speed, missing, fill_value=0)
    if np.ma.is_masked(speed):
        # So that they stay obstacles if the mask is dropped.
        np.ma.getdata(speed)[np.ma.getmask(speed)] = 0
    return Model(
        speed=speed,
        spacing=tuple(spacing) or None,
        origin=tuple(origin) or None,
        axes=tuple(names) or None,
    )


def read_stations(
    path: str | bytes | os.PathLike[str], *, axes: str | Sequence[str] | None = None
) -> Stations:
    """Reads a table of sources or receivers, as the command line does.

    With `axes`, such as "z,x" or a `Model`'s, coordinates are matched by their headings. Otherwise
    they are taken in the order of the columns. It warns and raises as `read_model` does.
    """
    with _in_keywords():
        names, positions, start_times, messages = _core.read_stations(
            _name_of(path), _arrays.axis_names(axes)
        )
    _warn(messages)
    return Stations(
        names=names, positions=positions, start_times=np.array(start_times) if start_times else None
    )


def _name_of(path: str | bytes | os.PathLike[str]) -> bytes:
    name = os.fsencode(path)
    if b"\0" in name:
        raise ValueError("the path holds a null byte")
    return name


def _without_dashes(message: str) -> str:
    """The readers name the command line's options."""
    return re.sub(r"--(shape|dtype|axes|nodata|slowness|spacing)\b", r"\1", message)


@contextmanager
def _in_keywords() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(_without_dashes(str(error))) from None


def _warn(messages: list[str]) -> None:
    for message in messages:
        warnings.warn(_without_dashes(message), stacklevel=3)
