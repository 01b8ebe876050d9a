"""Starts that are given as arrays of the grid's shape."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _core, _xarray
from ._problem import Problem, TimedPoints


def flags(name: str, given: ArrayLike) -> NDArray[np.bool_]:
    """Masked nodes are false."""
    array = _arrays.numbers(name, given)
    if array.dtype == bool:
        return np.ascontiguousarray(array)
    return _core.flags_of(_arrays.field(name, given, masked_as=0), name)


def with_source_mask(problem: Problem, given: ArrayLike) -> Problem:
    mask = flags("source_mask", problem.on_grid("source_mask", given))
    if mask.shape != problem.speed.shape:
        mask = _core.on_finer_grid(problem, _arrays.field("source_mask", mask)) != 0
    _arrays.require_shape("source_mask", mask, problem.speed.shape)
    return replace(problem, source_mask=mask)


def with_boundary(problem: Problem, boundary: ArrayLike) -> Problem:
    if _is_boolean(boundary) and not np.ma.is_masked(boundary):
        warnings.warn(
            "boundary holds booleans, so every node is fixed, at time 0 or 1; to start from the "
            "true ones, give it as source_mask",
            stacklevel=3,
        )
    times = _arrays.field("boundary", problem.on_grid("boundary", boundary))
    times = _core.on_finer_grid(problem, times)
    _arrays.require_shape("boundary", times, problem.speed.shape)
    fixed = times < np.inf
    if problem.source_mask is None and (zeros := _core.many_zeros_in(times)) is not None:
        problem, fixed = replace(problem, source_mask=zeros), fixed ^ zeros
    indices = np.flatnonzero(fixed)
    nodes = _arrays.three_columns(np.transpose(np.unravel_index(indices, times.shape)), np.int64)
    return replace(problem, boundary=TimedPoints(nodes, times.ravel()[indices].astype(np.float64)))


def with_level_set(problem: Problem, level_set: ArrayLike) -> Problem:
    warn_of_boolean_levels(level_set, stacklevel=4)
    level_set = problem.on_grid("level_set", level_set)
    levels = _arrays.field("level_set", level_set)
    _arrays.require_shape("level_set", levels, problem.speed.shape)
    speed = problem.speed
    if np.ma.is_masked(level_set):
        speed = np.where(np.ma.getmask(level_set), speed.dtype.type(0), speed)
    return replace(problem, speed=np.ascontiguousarray(speed), level_set=levels)


def warn_of_boolean_levels(level_set: ArrayLike, stacklevel: int) -> None:
    if _is_boolean(level_set):
        warnings.warn(
            "level_set holds booleans, so every false node is on the contour, at 0; for a region, "
            "give it as inside to signed_distance, or as source_mask to solve",
            stacklevel=stacklevel,
        )


def levels_around(inside: ArrayLike) -> ArrayLike:
    """A level set that is 0 midway between true and false. It keeps a mask, or coordinates."""
    levels = np.multiply(flags("inside", inside), -2, dtype=np.float32)
    levels += 1
    if _xarray.is_labelled(inside):
        labelled: Any = inside
        return labelled.copy(data=levels).drop_attrs(deep=False)  # type: ignore[no-any-return]
    mask = _arrays.mask_of(inside)
    return levels if mask is None else np.ma.MaskedArray(levels, mask)


def _is_boolean(given: ArrayLike) -> bool:
    return getattr(given, "dtype", None) == np.dtype(bool)
