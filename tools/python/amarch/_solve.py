"""Single solves."""

from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core, _problem, _regions, _xarray
from ._arrays import Reals
from ._files import Model
from ._options import DistanceOptions, Options, checked, showing_options
from ._solution import Solution


@showing_options("solve")
def solve(
    speed: ArrayLike | Model,
    spacing: ArrayLike | None = None,
    *,
    source: ArrayLike | None = None,
    source_node: ArrayLike | None = None,
    start_time: ArrayLike = 0.0,
    source_mask: ArrayLike | None = None,
    level_set: ArrayLike | None = None,
    boundary: ArrayLike | None = None,
    targets: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    axes: str | Sequence[str] | None = None,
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
    source_mask : array of the grid's shape
        Every true node starts at time 0. Only the rim of a region costs any time.
    level_set : array of the grid's shape
        Its zero contour is a front at time 0, which travels to both sides. Masked is an obstacle.
    boundary : array of the grid's shape
        Finite values are fixed times; NaN, inf and masked nodes are free.
    targets : a position, or a row for each
        The front stops just beyond them, at `stats["max_time"]`. Their times, gradients and rays
        are those of a whole solve. With `until="any"` it stops at the earliest.
    origin : one number for each axis
        The position of the first node; zeros by default.
    axes : names, such as "z,x"
        `Solution.plot` labels the axes with them, and puts depth down and north up.
    out : array of the grid's shape
        Receives the times, which saves allocating them in a loop of solves. It must be contiguous
        in C order, and of the type that `precision` names. After an error it holds nothing useful.

    Raises
    ------
    ValueError, TypeError
        For bad input; the message names the cause.
    """
    problem = _problem.medium(speed, spacing, origin, options)
    if axes is not None:
        problem = _problem.with_axes(problem, axes)
    problem = _problem.with_sources(problem, source, source_node, start_time)
    if source_mask is not None:
        problem = _regions.with_source_mask(problem, source_mask)
    if boundary is not None:
        problem = _regions.with_boundary(problem, boundary)
    if level_set is not None:
        problem = _regions.with_level_set(problem, level_set)
    if targets is not None:
        problem = _problem.with_targets(problem, targets)
    if out is not None:
        dtype = np.float32 if options.get("precision") == "f32" else float
        out = _arrays.output(out, problem.speed.shape, dtype)
    return Solution(problem, *_core.solve(problem, out))


@showing_options("signed_distance")
def signed_distance(
    level_set: ArrayLike | None = None,
    spacing: ArrayLike | None = None,
    *,
    inside: ArrayLike | None = None,
    **options: Unpack[DistanceOptions],
) -> Reals:
    """Returns each node's distance to the zero contour of `level_set`, negative where that is.

    In place of a level set, `inside` takes an array of booleans. The contour then lies midway
    between its true and its false nodes, and the distance is negative at the true ones.

    Paths go around masked nodes. Those are at distance inf, and nodes that they cut off at plus or
    minus inf. The other arguments are as for `solve`.
    """
    keywords, _ = checked(options, "signed_distance")
    if inside is not None and level_set is None:
        level_set = _regions.levels_around(inside)
    elif inside is not None or level_set is None:
        raise TypeError("give either a level set, or inside with spacing= by name")
    _regions.warn_of_boolean_levels(level_set, stacklevel=3)
    if spacing is None:
        grid = _problem.labelled_geometry(level_set)
        if grid.coordinates:
            labelled: Any = level_set
            ones = labelled.copy(data=np.ones(labelled.shape, np.float32)).drop_attrs(deep=False)
            times = solve(ones, level_set=level_set, radius=grid.radius, **options).times
            return np.where(
                np.asarray(_xarray.aligned("level_set", level_set, None)) < 0, -times, times
            )
        spacing = grid.spacing
    level_set = _xarray.aligned("level_set", level_set, None)
    levels = _arrays.field("level_set", level_set)
    steps = _arrays.per_axis("spacing", spacing)
    return _core.from_contour(levels, None, _arrays.mask_of(level_set), steps, keywords, False)[0]
