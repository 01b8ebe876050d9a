"""scikit-fmm's `distance` and `travel_time`, so that `from amarch import skfmm` can replace it."""

import sys
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arrays import Reals
from ._solution import Solution
from ._solve import solve, solve_signed

__all__ = ["distance", "extension_velocities", "travel_time"]
#: amarch's, and not that of a release of scikit-fmm.
__version__: str = _core.version

#: A node faster than this costs nothing to cross. The solver could not hold the square of its step.
_FREE_SPEED = np.float64(1e100)


def distance(
    phi: ArrayLike,
    dx: ArrayLike = 1.0,
    self_test: bool = False,
    order: int = 2,
    narrow: float = 0.0,
    periodic: ArrayLike = False,
) -> Reals:
    """Returns the distance to the zero contour of `phi`, negative where that is.

    The arguments and the result are as for `travel_time`.
    """
    keywords = _keywords(self_test, order, narrow, periodic)
    return _masking_unreached(_checked_times(solve_signed("phi", phi, dx, **keywords)))


def travel_time(
    phi: ArrayLike,
    speed: ArrayLike,
    dx: ArrayLike = 1.0,
    self_test: bool = False,
    order: int = 2,
    narrow: float = 0.0,
    periodic: ArrayLike = False,
) -> Reals:
    """Returns the time that a front takes from the zero contour of `phi` to each node.

    Parameters
    ----------
    phi : array of 1, 2 or 3 axes
        Masked nodes are obstacles. It may be infinite, except where it changes sign.
    speed : array of the same shape
        Nodes that are masked, or slower than the machine epsilon, are obstacles. A node of
        infinite speed costs nothing to cross.
    dx : number, or one for each axis
        The distance between nodes.
    self_test : bool
        Verifies the result.
    order : 1 or 2
        The order of accuracy. First order is several times as fast.
    narrow : number
        Unless 0, the front stops at this time.
    periodic : bool, or one for each axis
        Must be false: amarch has no periodic axes.

    Returns
    -------
    A float64 array; a masked array if the front did not reach every node.
    """
    levels = _arrays.field("phi", phi)
    speeds = _arrays.field("speed", speed, masked_as=0)
    _arrays.require_shape("speed", speeds, levels.shape)
    if np.ma.is_masked(phi) or speeds.min(initial=1) < sys.float_info.epsilon:
        blocked = (speeds < sys.float_info.epsilon) | np.ma.getmask(phi)
        speeds = np.where(blocked, speeds.dtype.type(0), speeds)
        # scikit-fmm sees no contour between a node and an obstacle.
        levels = np.where(blocked, levels.dtype.type(np.nan), levels)
    keywords = _keywords(self_test, order, narrow, periodic)
    if not speeds.max(initial=0) > _FREE_SPEED:
        return _masking_unreached(_checked_times(solve(speeds, dx, level_set=levels, **keywords)))

    # Free nodes get a speed at which crossing them adds less than the times' rounding error.
    free = speeds > _FREE_SPEED
    fastest = np.float64(speeds.max(where=~free, initial=0) or 1)
    speeds = np.where(free, fastest * 2.0**60, speeds)
    times = _checked_times(solve(speeds, dx, level_set=levels, **keywords))
    times[free & (times * fastest < min(_arrays.per_axis("dx", dx)) * 2.0**-36)] = 0
    return _masking_unreached(times)


def extension_velocities(*_arguments: object, **_keywords: object) -> NoReturn:
    """Not supported: raises NotImplementedError."""
    raise NotImplementedError("amarch does not extend velocities; use scikit-fmm for this call")


def _keywords(self_test: bool, order: int, narrow: float, periodic: ArrayLike) -> dict[str, Any]:
    if _arrays.numbers("periodic", periodic).any():
        raise ValueError("amarch does not support periodic axes; use scikit-fmm for this call")
    if not _arrays.number("narrow", narrow) >= 0:
        raise ValueError(f"narrow must be 0 or more, not {narrow}")
    return {"order": order, "max_time": narrow or None, "verify": self_test}


def _checked_times(solution: Solution) -> Reals:
    if solution.stats.get("residual"):
        raise RuntimeError(f"the self-test failed at node {solution.stats['residual_node']}")
    return solution.times


def _masking_unreached(values: Reals) -> Reals:
    unreached = np.isinf(values)
    if not unreached.any():
        return values
    values[unreached] = 0
    return np.ma.MaskedArray(values, unreached)
