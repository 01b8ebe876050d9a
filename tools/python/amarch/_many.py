"""Many maps of one shape, each with its own source."""

from dataclasses import replace
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core, _problem
from ._arrays import Reals
from ._options import BatchOptions, checked, showing_options
from ._progress import progress_line


@showing_options("batch")
def solve_many(
    speeds: ArrayLike,
    spacing: ArrayLike | None = None,
    *,
    source: ArrayLike | None = None,
    source_node: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    out: Reals | None = None,
    progress: bool | None = None,
    **options: Unpack[BatchOptions],
) -> Reals:
    """Solves the maps along the first axis, and returns their times in the same shape.

    Each has the bits of a `solve` of its own. Small maps are much faster this way than in a loop.

    Parameters
    ----------
    speeds : array of 2, 3 or 4 axes
        0 or masked is an obstacle. An error names the first map that is at fault.
    source, source_node : a row for each map, or one point for all
        Where each front starts: by position, or by indices.
    progress : bool
        Shows a line of progress on standard error. By default that appears on a terminal or in a
        notebook, after half a second.

    The others are as for `solve`, and hold for every map.
    """
    given, slowness = checked({**options, "coordinates": None, "anisotropy": None}, "batch")
    stack = _arrays.numbers("speeds", speeds, masked_as=np.inf if slowness else 0)
    if not 2 <= stack.ndim <= 4:
        raise ValueError(
            f"speeds needs an axis of maps and then 1, 2 or 3 more, but has shape {stack.shape}"
        )
    maps: Reals = np.require(stack, _arrays.real_type(stack), ["C", "A"])
    if spacing is None and options.get("coordinates") is None:
        raise TypeError("give spacing, the distance between nodes")
    as_speeds = {**options, "slowness": False, "nodata": None}
    one_map = np.empty(maps.shape[1:], np.float32)
    problem = replace(_problem.medium(one_map, spacing, origin, as_speeds, "batch"), options=given)
    problem = _with_a_source_each(problem, source, source_node, len(maps))

    dtype = np.float32 if options.get("precision") == "f32" else float
    if out is not None:
        out = _arrays.output(out, maps.shape, dtype)
    if len(maps) == 0:
        return np.empty(maps.shape, dtype) if out is None else out
    wanted = None if progress is None else _arrays.flag("progress", progress)
    with progress_line(f"Solving {len(maps)} maps", wanted) as show:
        return _core.solve_many(problem, maps, out, show)


def _with_a_source_each(
    problem: _problem.Problem, source: ArrayLike | None, source_node: ArrayLike | None, maps: int
) -> _problem.Problem:
    if (source is None) == (source_node is None):
        raise TypeError("give either source or source_node")
    problem = _problem.with_sources(problem, source, source_node, 0.0)
    at, _ = problem.source_nodes if source is None else problem.sources
    if len(at) not in (1, maps):
        raise ValueError(f"there are {maps} maps, but {len(at)} sources")
    each = _problem.TimedPoints(np.broadcast_to(at, (maps, 3)).copy(), np.zeros(maps))
    return replace(problem, source_nodes=each) if source is None else replace(problem, sources=each)
