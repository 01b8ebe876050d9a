"""Reads the formats that the command line reads."""

from __future__ import annotations

import operator
import os
import re
import warnings
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _arrays, _core
from ._arrays import Doubles, Reals
from ._options import with_plain_signature

_KEYWORDS = "shape dtype axes nodata slowness spacing origin array unknown extent column layers"
_KEYWORDS += " flatten sharp radius"


@with_plain_signature
@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """What `read_model` returns. The solving functions take it in place of speed and spacing.

    Attributes
    ----------
    speed : ndarray
        The file's values: float32 where that holds every value of their type, else float64.
        If some are missing, it is a masked array, whose masked nodes are obstacles to a solve.
    spacing : tuple or None
        One value for each axis, if the file reliably gives them.
    origin : tuple or None
        The position of the first node, if the file gives it.
    axes : tuple or None
        The names of the axes, if they were given or the file has them.
    transform : str or None
        NonLinLoc's TRANSFORM line, which `read_stations` needs for stations in degrees.
    flattened : bool
        The grid is that of the flattened Earth. A solve that is given the whole model takes and
        returns positions in degrees and true depth.
    coordinates : tuple or None
        For each axis, its nodes' coordinates, or None if it has the spacing.
    radius : float or None
        Of the sphere that the grid lies on, or that was flattened.
    """

    speed: Reals
    spacing: tuple[float, ...] | None
    origin: tuple[float, ...] | None
    axes: tuple[str, ...] | None = None
    transform: str | None = None
    flattened: bool = False
    coordinates: tuple[Doubles | None, ...] | None = None
    radius: float | None = None
    #: These two say what `upsample` is to make of the values.
    _has_pixels: bool = field(default=False, repr=False)
    _medium: tuple[Any, ...] | None = field(default=None, repr=False)
    #: Sharp layers have no medium, so this says whether their speeds are still as they were read.
    _checksum: int | None = field(default=None, repr=False)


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


@with_plain_signature
def read_model(
    path: str | bytes | os.PathLike[str],
    *,
    shape: int | Sequence[int] | None = None,
    dtype: DTypeLike | None = None,
    axes: str | Sequence[str] | None = None,
    nodata: float | None = None,
    array: str | None = None,
    unknown: float | None = None,
    extent: ArrayLike | None = None,
    spacing: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    column: str | int | None = None,
    layers: Literal["steps", "gradients"] | None = None,
    flatten: bool = False,
    radius: float | None = None,
    sharp: bool = False,
    upsample: int = 1,
) -> Model:
    """Reads a model in any format that the command line reads.

    Those are .npy, .npz, raw, SEG-Y, SU, RSF, ESRI ASCII, text, PGM, PNG, NonLinLoc's .hdr, a ROS
    map's .yaml, and layers in a table, .tvel or .nd. It warns of whatever it leaves out.

    Parameters
    ----------
    path : str or path
        Its extension names the format.
    shape, dtype
        A raw file needs both, unless its name ends in .f32 or .f64. `shape` also folds a list of
        traces or rows.
    axes : names, such as "z,x"
        Names the axes, and orders those of a list of points.
    nodata : number
        Nodes with this value are masked. If it is NaN, so are empty cells in text.
    array : str
        The array to take from an .npz file that has several.
    unknown : number
        The speed in a ROS map's unknown cells; by default they are obstacles.
    extent, spacing, origin
        The grid for a layered model: its length along each axis with depth last, the distance
        between nodes, and the position of the first.
    column : str or int
        The heading of the layers' speeds, or their column's number from 1.
    layers : "steps" or "gradients"
        Whether a speed holds down to the next depth, or changes linearly.
    flatten : bool
        Lays the layers on a spherical Earth. `extent` is then in degrees and km.
    radius : number
        The model lies on a sphere of this radius; with `flatten`, on that of another planet.
    sharp : bool
        Gives layers a close pair of rows at each jump in speed.
    upsample : int
        Divides each cell of a NonLinLoc model or of layers this often along each axis.

    Raises
    ------
    OSError
        If the file cannot be read.
    ValueError
        For its contents.
    """
    extents = _arrays.numbers("shape", () if shape is None else shape).ravel()
    if extents.size > 0 and not np.can_cast(extents.dtype, np.int64):
        raise TypeError(f"shape must hold integers, not {shape!r}")
    if isinstance(dtype, str) and dtype.lstrip("<>") in ("f32", "f64", "float32", "float64"):
        code = dtype
    else:
        code = "" if dtype is None else np.dtype(dtype).str
    mark = None if nodata is None else _arrays.number("nodata", nodata)
    keywords: dict[str, Any] = {"shape": extents.tolist(), "dtype": code, "nodata": mark}
    keywords.update(axes=_arrays.axis_names(axes), upsample=operator.index(upsample))
    keywords.update(flatten=_arrays.flag("flatten", flatten), sharp=_arrays.flag("sharp", sharp))
    keywords.update(radius=None if radius is None else _arrays.number("radius", radius))
    keywords.update(unknown=None if unknown is None else _arrays.number("unknown", unknown))
    for key, word in {"array": array, "column": column, "layers": layers}.items():
        keywords[key] = "" if word is None else str(word)
    for key, values in {"extent": extent, "spacing": spacing, "origin": origin}.items():
        keywords[key] = () if values is None else _arrays.per_axis(key, values)
    with _in_keywords():
        found = _core.read_array(_name_of(path), keywords)
    _warn(found["warnings"])
    speed = found["speed"]
    if "missing" in found and found["missing"].any():
        speed = np.ma.MaskedArray(speed, found["missing"], fill_value=0)
    return Model(
        speed=speed,
        spacing=tuple(found["spacing"]) or None,
        origin=tuple(found["origin"]) or None,
        axes=tuple(found["axes"]) or None,
        transform=found["transform"] or None,
        flattened=keywords["flatten"],
        coordinates=tuple(np.array(line) if line else None for line in found["coordinates"])
        or None,
        radius=found["radius"] or None,
        _has_pixels=found["has_pixels"],
        _medium=found.get("medium"),
        _checksum=zlib.crc32(found["speed"]) if sharp else None,
    )


def read_stations(
    path: str | bytes | os.PathLike[str],
    *,
    axes: str | Sequence[str] | None = None,
    transform: str | None = None,
) -> Stations:
    """Reads a table of sources or receivers, or the GTSRCE lines of a NonLinLoc control file.

    It warns and raises as `read_model` does.

    Parameters
    ----------
    path : str or path
        The file.
    axes : names, such as "z,x" or a `Model`'s
        Coordinates are matched with these by their headings. Otherwise they are taken in the order
        of the columns.
    transform : str
        A `Model`'s, for GTSRCE lines in degrees whose file has no TRANS line.
    """
    with _in_keywords():
        names, positions, start_times, messages = _core.read_stations(
            _name_of(path), _arrays.axis_names(axes), transform or ""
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
    return re.sub(rf"--({'|'.join(_KEYWORDS.split())})\b", r"\1", message)


@contextmanager
def _in_keywords() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(_without_dashes(str(error))) from None


def _warn(messages: list[str]) -> None:
    for message in messages:
        warnings.warn(_without_dashes(message), stacklevel=3)
