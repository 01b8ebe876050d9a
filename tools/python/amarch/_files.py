"""Reads the formats that the command line reads."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from . import _arrays, _core
from ._arrays import Reals


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """What `read_model` returns.

    Attributes
    ----------
    speed : ndarray
        The file's values: float32 where that holds every value of their type, else float64.
    spacing, origin : tuple or None
        One value for each axis, if the file reliably gives them.
    """

    speed: Reals
    spacing: tuple[float, ...] | None
    origin: tuple[float, ...] | None


def read_model(
    path: str | bytes | os.PathLike[str],
    *,
    shape: int | Sequence[int] | None = None,
    dtype: DTypeLike | None = None,
) -> Model:
    """Reads .npy, raw, SEG-Y, SU, RSF, text, PGM or PNG.

    A raw file needs `shape` and, unless its name ends in .f32 or .f64, `dtype`. `shape` also folds
    a list of traces or rows. Raises OSError if the file cannot be read, and ValueError for its
    contents.
    """
    name = os.fsencode(path)
    if b"\0" in name:
        raise ValueError("the path holds a null byte")
    extents = _arrays.numbers("shape", () if shape is None else shape).ravel()
    if extents.size > 0 and not np.can_cast(extents.dtype, np.int64):
        raise TypeError(f"shape must hold integers, not {shape!r}")
    if isinstance(dtype, str) and dtype.lstrip("<>") in ("f32", "f64", "float32", "float64"):
        code = dtype
    else:
        code = "" if dtype is None else np.dtype(dtype).str
    try:
        speed, spacing, origin = _core.read_array(name, extents.tolist(), code)
    except ValueError as error:
        raise ValueError(re.sub(r"--(shape|dtype)\b", r"\1", str(error))) from None
    return Model(speed=speed, spacing=tuple(spacing) or None, origin=tuple(origin) or None)
