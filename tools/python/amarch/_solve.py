"""Single solves."""

import time
from collections.abc import Sequence
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core, _problem, _snapping
from ._arrays import Reals
from ._options import Options, Precision, in_precision
from ._solution import Solution


def solve(
    speed: ArrayLike,
    spacing: ArrayLike,
    *,
    source: ArrayLike | None = None,
    source_node: ArrayLike | None = None,
    start_time: ArrayLike = 0.0,
    level_set: ArrayLike | None = None,
    boundary: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    axes: str | Sequence[str] | None = None,
    max_time: float | None = None,
    slowness: bool = False,
    nodata: float | None = None,
    upsample: int = 1,
    snap: float | None = None,
    factored: bool = False,
    order: int = 1,
    precision: Precision = "f64",
    threads: int | None = None,
    verify: bool = False,
    count_work: bool = False,
    **options: Unpack[Options],
) -> Solution:
    """Computes the time at which the front first reaches each node.

    Parameters
    ----------
    speed : array of 1, 2 or 3 axes
        Finite and not negative; 0 or masked is an obstacle. A C-contiguous float32 or float64
        array is read in place, so leave it unchanged while the solution is in use.
    spacing : number, or one for each axis
        The distance between nodes.
    source, source_node : a point, or a row for each
        Where fronts start: by position anywhere in the grid, or by indices.
    start_time : number, or one for each source
        When they start, those of `source` first. An earlier front may overtake a late source.
    level_set : array of the grid's shape
        Its zero contour is a front at time 0, which travels to both sides. Masked is an obstacle.
    boundary : array of the grid's shape
        Finite values are fixed times; NaN, inf and masked nodes are free.
    origin : one number for each axis
        The position of the first node; zeros by default.
    axes : names, such as "z,x"
        `Solution.plot` labels the axes with them, and puts depth down and north up.
    max_time : number
        The front stops here, and later times are inf.
    slowness : bool
        `speed` holds 1/speed, and inf is an obstacle.
    nodata : number
        Nodes with this value, which may be NaN, are obstacles.
    upsample : int
        Repeats each node this often along each axis. Indices refer to the finer grid.
    snap : number
        A source or receiver whose nearest node is an obstacle, such as a station on sloping ground
        under air, is served from the nearest open node within this distance.
    factored : bool
        Removes the error that a point source causes. Costs one solve for each source.
    order : 1 or 2
        The order of accuracy.
    precision : "f64" or "f32"
        The type of the times.
    threads : int
        By default, up to the CPUs available. It never changes the result.
    verify, count_work : bool
        Add `residual` (0 for the solution and nothing else) and `updates` to the stats.
    **options
        The command line's method and scheduler options, such as `schedule` and `bin_width`.

    Raises
    ------
    ValueError, TypeError
        For bad input; the message names the cause.
    """
    problem = _problem.medium(speed, spacing, origin, max_time, slowness, nodata, upsample, snap)
    problem = _problem.with_sources(problem, source, source_node, start_time)
    if boundary is not None:
        problem = _problem.with_boundary(problem, boundary, upsample)
    if level_set is not None:
        problem = _problem.with_level_set(problem, level_set)
    if axes is not None:
        problem = _problem.with_axes(problem, axes)
    keywords = dict(options, factored=factored, order=order, threads=threads, count_work=count_work)

    verify = _arrays.flag("verify", verify)
    start = time.perf_counter()
    times, stats = in_precision(precision, _core.solve_f64, _core.solve_f32)(problem, keywords)
    stats["solve_seconds"] = time.perf_counter() - start
    if problem.snap:
        stats["snapped"] = _snapping.report(problem, _problem.NO_POSITIONS.at)
    if verify:
        stats["residual"], node = _core.residual(problem, times, keywords)
        stats["residual_node"] = node[: times.ndim] if stats["residual"] else None
    return Solution(problem, times, stats)


def signed_distance(
    level_set: ArrayLike, spacing: ArrayLike, *, order: int = 1, threads: int | None = None
) -> Reals:
    """Returns each node's distance to the zero contour of `level_set`, negative where that is.

    Paths go around masked nodes. Those are at distance inf, and nodes that they cut off at plus or
    minus inf. The other arguments are as for `solve`.
    """
    levels = _arrays.field("level_set", level_set)
    speed = np.ones(levels.shape, np.float32)
    speed[np.ma.getmask(level_set)] = 0
    times = solve(speed, spacing, level_set=levels, order=order, threads=threads).times
    return np.negative(times, out=times, where=levels < 0)
