"""scikit-fmm's functions, so that `from amarch import skfmm` can replace it."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _core, _problem
from ._arrays import Reals

__all__ = ["distance", "extension_velocities", "travel_time"]
#: amarch's, and not that of a release of scikit-fmm.
__version__: str = _core.version

#: A node faster than this costs nothing to cross. The solver could not hold the square of its step.
_FREE_SPEED = np.float64(1e100)

_Keywords = dict[str, Any]
#: Takes arrays, of which `phi` is the first, then `dx` and the keywords.
_Call = Callable[..., list[Reals]]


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
    return _leniently(_distance, [phi], dx, keywords)[0]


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
    phi : array with at most 3 axes of more than one node
        Masked and NaN nodes are obstacles. It may be infinite, except where it changes sign.
    speed : array of the same shape
        Nodes that are masked, NaN or slower than the machine epsilon are obstacles. A node of
        infinite speed costs nothing to cross.
    dx : number, or one for each axis
        The distance between nodes.
    self_test : bool
        Verifies the result.
    order : 1 or 2
        The order of accuracy.
    narrow : number
        Unless 0, the front stops at this time.
    periodic : bool, or one for each axis
        Joins an axis's last node to its first.

    Returns
    -------
    A float64 array; a masked array if the front did not reach every node.
    """
    keywords = _keywords(self_test, order, narrow, periodic)
    return _leniently(_travel_time, [phi, speed], dx, keywords)[0]


def extension_velocities(
    phi: ArrayLike,
    speed: ArrayLike,
    dx: ArrayLike = 1.0,
    self_test: bool = False,
    order: int = 2,
    ext_mask: ArrayLike | None = None,
    narrow: float = 0.0,
    periodic: ArrayLike = False,
) -> tuple[Reals, Reals]:
    """Returns the distance to the zero contour of `phi`, and `speed` extended from the contour.

    The extended speed is constant along the contour's normals. A node beside the contour where
    `ext_mask` is true gives way to the node across from it. The other arguments are as for
    `travel_time`, and both results are masked as its is.
    """
    keywords = _keywords(self_test, order, narrow, periodic)
    distances, extended = _leniently(_extension, [phi, speed, ext_mask], dx, keywords)
    return distances, extended


def _leniently(call: _Call, arrays: list[Any], dx: ArrayLike, keywords: _Keywords) -> list[Reals]:
    """Takes NaN, and surplus axes of one node. They are rare, so only a refusal looks for them."""
    try:
        return call(*arrays, dx, keywords)
    except ValueError:
        shape = _arrays.numbers("phi", arrays[0]).shape
        if len(shape) <= 3:
            # A speed to extend is no speed of the front, and makes no obstacle.
            count = 2 if call is _travel_time else 1
            if not any(np.isnan(_arrays.numbers("phi", each, 0)).any() for each in arrays[:count]):
                raise
            arrays = [*map(_with_nan_masked, arrays[:count]), *arrays[count:]]
            return call(*arrays, dx, keywords)

    kept = [axis for axis, extent in enumerate(shape) if extent != 1] or [0]
    if len(kept) > 3:
        raise ValueError(f"at most 3 axes may have more than one node, but phi has shape {shape}")
    for name, each in zip(["speed", "ext_mask"], arrays[1:], strict=False):
        if each is not None:
            _arrays.require_shape(name, _arrays.numbers(name, each), shape)
    fewer = [shape[axis] for axis in kept]
    arrays = [None if each is None else np.reshape(each, fewer) for each in arrays]
    if "periodic" in keywords:
        keywords["periodic"] = _on_axes("periodic", keywords["periodic"], kept, len(shape))
    dx = _on_axes("dx", _arrays.per_axis("dx", dx), kept, len(shape))
    return [found.reshape(shape) for found in _leniently(call, arrays, dx, keywords)]


def _with_nan_masked(given: ArrayLike) -> Any:  # noqa: ANN401
    array: Any = np.ma.asanyarray(given)
    return np.ma.masked_where(np.isnan(array.data), array)


def _on_axes(name: str, values: Sequence[Any], kept: list[int], axes: int) -> list[Any]:
    if len(values) not in (1, axes):
        raise ValueError(f"{name} needs one value, or one for each of the {axes} axes")
    return [values[axis % len(values)] for axis in kept]


def _distance(phi: ArrayLike, dx: ArrayLike, keywords: _Keywords) -> list[Reals]:
    blocked = _arrays.mask_of(phi)
    levels = _arrays.field("phi", phi if blocked is None else np.ma.getdata(phi))
    return [_times(levels, None, blocked, dx, keywords)]


def _travel_time(
    phi: ArrayLike, speed: ArrayLike, dx: ArrayLike, keywords: _Keywords
) -> list[Reals]:
    levels = _arrays.field("phi", phi)
    speeds = _arrays.field("speed", speed, masked_as=0)
    _arrays.require_shape("speed", speeds, levels.shape)
    slowest, fastest = _core.extremes(speeds)
    if _arrays.mask_of(phi) is not None or slowest < sys.float_info.epsilon:
        blocked = (speeds < sys.float_info.epsilon) | np.ma.getmask(phi)
        speeds = np.where(blocked, speeds.dtype.type(0), speeds)
        # scikit-fmm sees no contour between a node and an obstacle.
        levels = np.where(blocked, levels.dtype.type(np.nan), levels)
    if fastest <= _FREE_SPEED:
        return [_times(levels, speeds, None, dx, keywords)]

    # Free nodes get a speed at which crossing them adds less than the times' rounding error.
    free = speeds > _FREE_SPEED
    usual = np.float64(speeds.max(where=~free, initial=0) or 1)
    times = _times(levels, np.where(free, usual * 2.0**60, speeds), None, dx, keywords)
    values = np.ma.getdata(times)
    values[free & (values * usual < min(_arrays.per_axis("dx", dx)) * 2.0**-36)] = 0
    return [times]


def _extension(
    phi: ArrayLike, speed: ArrayLike, ext_mask: ArrayLike | None, dx: ArrayLike, keywords: _Keywords
) -> list[Reals]:
    levels = _arrays.field("phi", phi)
    speeds = _arrays.field("speed", speed)
    _arrays.require_shape("speed", speeds, levels.shape)
    mask = None
    if ext_mask is not None:
        mask = np.ascontiguousarray(_arrays.numbers("ext_mask", ext_mask) != 0)
        _arrays.require_shape("ext_mask", mask, levels.shape)
    distances = _times(levels, None, _arrays.mask_of(phi), dx, keywords)

    unreached = np.ma.getmaskarray(distances)
    open_nodes = np.ones(levels.shape, np.float32)
    if (blocked := _arrays.mask_of(phi)) is not None:
        open_nodes[blocked] = 0
    spacing = _arrays.per_axis("spacing", dx)
    problem = _problem.Problem(open_nodes, spacing, (), keywords, level_set=levels)
    times = np.where(unreached, np.inf, np.abs(np.ma.getdata(distances)))
    extended = _core.extend(problem, times, speeds, mask, {})
    if not np.ma.isMaskedArray(distances):
        return [distances, extended]
    extended[unreached] = 0
    return [distances, np.ma.MaskedArray(extended, unreached.copy())]


def _keywords(self_test: bool, order: int, narrow: float, periodic: ArrayLike) -> _Keywords:
    if not _arrays.number("narrow", narrow) >= 0:
        raise ValueError(f"narrow must be 0 or more, not {narrow}")
    keywords: _Keywords = {"order": order}
    if periodic is not False:
        keywords["periodic"] = _arrays.flags("periodic", periodic)
    if narrow:
        keywords["max_time"] = narrow
    if self_test is not False:
        keywords["verify"] = self_test
    return keywords


def _times(
    levels: Reals,
    speeds: Reals | None,
    blocked: NDArray[np.bool_] | None,
    dx: ArrayLike,
    keywords: _Keywords,
) -> Reals:
    """Without speeds, signed distances around the blocked nodes."""
    spacing = _arrays.per_axis("spacing", dx)
    times, unreached, wrong = _core.from_contour(levels, speeds, blocked, spacing, keywords, True)
    if wrong is not None:
        raise RuntimeError(f"the self-test failed at node {wrong}")
    return times if unreached is None else np.ma.MaskedArray(times, unreached)
