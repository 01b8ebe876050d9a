"""Tells the user about sources and receivers that lie among obstacles."""

import warnings

import numpy as np

from . import _arrays, _core
from ._arrays import Doubles
from ._problem import Problem


def report(problem: Problem, receivers: Doubles) -> dict[str, float]:
    """The command line's `snapped`. The receivers are in three columns."""

    def snapped(positions: Doubles) -> list[float]:
        distances = _core.snap_distances(problem, positions)
        return [float(each) for each in distances[np.isfinite(distances) & (distances > 0)]]

    of_sources, of_receivers = snapped(problem.source_positions()), snapped(receivers)
    return {
        "sources": len(of_sources),
        "receivers": len(of_receivers),
        "farthest": max(of_sources + of_receivers, default=0.0),
    }


def warn_of_blocked(problem: Problem, receivers: Doubles) -> None:
    """The receivers have a column for each axis."""
    distances = _core.snap_distances(problem, _arrays.three_columns(receivers))
    blocked = np.flatnonzero(np.isinf(distances))
    if blocked.size == 0:
        return
    advice = "a larger snap" if problem.snap else "snap=DISTANCE"
    warnings.warn(
        f"no time for {blocked.size} of {distances.size} receivers, whose nearest nodes are "
        f"obstacles; the first is receiver {blocked[0]}. Give {advice} to serve them from open "
        "nodes",
        stacklevel=3,
    )
