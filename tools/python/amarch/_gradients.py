"""The derivatives of a whole solution."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arrays import Doubles, Reals
from ._problem import Problem


@dataclass(frozen=True, eq=False)
class Gradients:
    """What `Solution.vjp` returns: the derivatives of one number by all that the solve was given.

    Attributes
    ----------
    slowness : ndarray of the grid's shape
        By 1/speed. Multiply it by -1/speed**2 for the derivatives by speed. It is 0 at obstacles.
    source, start_time : ndarray
        A row of coordinates, and a number, for each source: those of `source`, then `source_node`.
    boundary : ndarray of the grid's shape, or None
        By the times that `boundary` or `source_mask` fix, and 0 at the other nodes.
    level_set : ndarray of the grid's shape, or None
    """

    slowness: Doubles
    source: Doubles
    start_time: Doubles
    boundary: Doubles | None
    level_set: Doubles | None


def vjp(problem: Problem, times: Reals, weights: ArrayLike) -> Gradients:
    slowness, source, *rest = _core.vjp(problem, times, _on_nodes(problem, "weights", weights))
    if problem.frame is not None:
        source = source * _core.position_scales(problem, None)
    return Gradients(slowness, source[:, : times.ndim].copy(), *rest)  # type: ignore[arg-type]


def jvp(problem: Problem, times: Reals, changes: dict[str, ArrayLike | None]) -> Doubles:
    """`changes` has the members of `Gradients`, in their order."""
    parts = (
        None if given is None else _change(problem, name, given) for name, given in changes.items()
    )
    return _core.jvp(problem, times, tuple(parts))


def _change(problem: Problem, name: str, given: ArrayLike) -> Doubles:
    if name not in ("source", "start_time"):
        return np.asarray(_on_nodes(problem, name, given), np.float64)
    count = len(problem.sources.at) + len(problem.source_nodes.at)
    if count == 0:
        raise ValueError(f"{name} is for point sources, and there is none")
    if name == "source":
        rows = _arrays.three_columns(_arrays.points(name, given, problem.speed.ndim))
    else:
        rows = _arrays.numbers(name, given).reshape(-1, 1)
    if len(rows) not in (1, count):
        raise ValueError(f"{name} is for {len(rows)} sources, but there are {count}")
    scales = _core.position_scales(problem, None) if name == "source" else np.ones((count, 1))
    found: Doubles = rows * scales
    return found


def _on_nodes(problem: Problem, name: str, given: ArrayLike) -> Reals:
    if np.ndim(given) == 0:
        return np.full(problem.speed.shape, _arrays.numbers(name, given), np.float64)
    values = _arrays.field(name, problem.on_grid(name, given), masked_as=0)
    _arrays.require_shape(name, values, problem.speed.shape)
    return values
