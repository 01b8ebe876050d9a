"""Single solves."""

from collections.abc import Sequence
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core, _problem, _xarray
from ._arrays import Reals
from ._files import Model
from ._options import Options, Precision, with_options_in_help
from ._solution import Solution


@with_options_in_help
def solve(
    speed: ArrayLike | Model,
    spacing: ArrayLike | None = None,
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
    periodic: ArrayLike = False,
    factored: bool = False,
    order: int = 1,
    precision: Precision = "f64",
    threads: int | None = None,
    verify: bool = False,
    count_work: bool = False,
    out: Reals | None = None,
    **options: Unpack[Options],
) -> Solution:
    """Computes the time at which the front first reaches each node.

    Parameters
    ----------
    speed : array of 1, 2 or 3 axes, xarray DataArray or Model
        Finite and not negative; 0 or masked is an obstacle. A C-contiguous float32 or float64
        array is read in place, so leave it unchanged while the solution is in use.
    spacing : number, or one for each axis
        The distance between nodes. Without it, a DataArray's coordinates give the spacing, the
        origin and the names of the axes, and positions are in those coordinates. A Model gives
        what its file did.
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
    periodic : bool, or one for each axis
        Joins an axis's last node to its first. The period is the number of nodes times the spacing.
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
    out : array of the grid's shape
        Receives the times, which saves allocating them in a loop of solves. It must be contiguous
        in C order, and of the type that `precision` names. After an error it holds nothing useful.
    **options
        The command line's method and scheduler options, which are listed below.

    Raises
    ------
    ValueError, TypeError
        For bad input; the message names the cause.
    """
    keywords = dict(options, max_time=max_time, slowness=slowness, nodata=nodata, upsample=upsample)
    keywords.update(snap=snap, factored=factored, order=order, precision=precision, threads=threads)
    keywords.update(verify=verify, count_work=count_work)
    keywords.update(periodic=_arrays.flags("periodic", periodic))
    problem = _problem.medium(speed, spacing, origin, keywords)
    if axes is not None:
        problem = _problem.with_axes(problem, axes)
    problem = _problem.with_sources(problem, source, source_node, start_time)
    if boundary is not None:
        problem = _problem.with_boundary(problem, boundary)
    if level_set is not None:
        problem = _problem.with_level_set(problem, level_set)
    if out is not None:
        out = _arrays.output(out, problem.speed.shape, np.float32 if precision == "f32" else float)
    return Solution(problem, *_core.solve(problem, out))


def signed_distance(
    level_set: ArrayLike,
    spacing: ArrayLike | None = None,
    *,
    order: int = 1,
    periodic: ArrayLike = False,
    threads: int | None = None,
) -> Reals:
    """Returns each node's distance to the zero contour of `level_set`, negative where that is.

    Paths go around masked nodes. Those are at distance inf, and nodes that they cut off at plus or
    minus inf. The other arguments are as for `solve`.
    """
    if spacing is None:
        spacing = _problem.labelled_geometry(level_set).spacing
    level_set = _xarray.aligned("level_set", level_set, None)
    levels = _arrays.field("level_set", level_set)
    steps = _arrays.per_axis("spacing", spacing)
    keywords = {"order": order, "periodic": _arrays.flags("periodic", periodic), "threads": threads}
    return _core.from_contour(levels, None, _arrays.mask_of(level_set), steps, keywords, False)[0]
