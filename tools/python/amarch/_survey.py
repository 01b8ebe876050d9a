"""Many sources in one model, each solved on its own."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core, _problem
from ._arrays import Doubles, Pairs, Reals
from ._files import Model
from ._options import SurveyOptions, showing_options


@dataclass(frozen=True, eq=False, kw_only=True)
class SurveyResult:
    """What `run_survey` returns.

    Attributes
    ----------
    receiver_times : ndarray
        A row for each source and a column for each receiver; inf where no front arrives. With
        `pairs`, one time for each.
    times : ndarray or None
        Each source's times, stacked along a new first axis, if they were kept.
    rays : list or None
        If asked for, `rays[source][receiver]` is a path, as from `Solution.rays`. With `pairs`,
        it is `rays[pair]`.
    stats : dict
        `solve_seconds`, `threads`, `concurrent_solves`, and with `snap`, `snapped`.
    """

    receiver_times: Doubles
    times: Reals | None
    rays: list[Any] | None
    stats: dict[str, Any]


@showing_options("survey")
def run_survey(
    speed: ArrayLike | Model,
    spacing: ArrayLike | None = None,
    *,
    sources: ArrayLike,
    receivers: ArrayLike | None = None,
    pairs: Pairs | None = None,
    start_time: ArrayLike = 0.0,
    rays: bool = False,
    keep_times: bool | None = None,
    targets: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    axes: str | Sequence[str] | None = None,
    **options: Unpack[SurveyOptions],
) -> SurveyResult:
    """Solves once for each source, with the bits of `solve`, and several at a time where it pays.

    Parameters
    ----------
    sources, receivers : a row of coordinates for each
        All are checked before the first solve.
    pairs : two arrays of indices, into `sources` and into `receivers`
        Only these get a time, in this order. Sources in no pair cost nothing, unless their times
        are kept.
    rays : bool
        Traces a path from each receiver to each source.
    keep_times : bool
        Keeps every source's whole field. By default they are kept only without receivers.
        If they are not, each front stops at its last receiver.

    The others are as for `solve`.
    """
    model = _problem.medium(speed, spacing, origin, options, "survey")
    stations: ArrayLike = [] if receivers is None else receivers
    problem, positions = _problem.survey(model, axes, sources, stations, start_time, pairs)
    if targets is not None:
        problem = _problem.with_targets(problem, targets)
    if _arrays.flag("rays", rays) and receivers is None:
        raise ValueError("rays need receivers")
    keep = receivers is None if keep_times is None else _arrays.flag("keep_times", keep_times)
    picks, times, paths, stats = _core.survey(problem, positions, keep, bool(rays))
    warn_of_blocked(problem, positions)
    shape = _problem.shape_of_times(problem, positions)
    traced: list[Any] = paths
    if pairs is None:
        traced = [paths[row * shape[1] : (row + 1) * shape[1]] for row in range(shape[0])]
    return SurveyResult(
        receiver_times=picks.reshape(shape),
        times=times if keep else None,
        rays=traced if rays else None,
        stats=stats,
    )


def warn_of_blocked(problem: _problem.Problem, receivers: Doubles) -> None:
    blocked = np.flatnonzero(np.isinf(_core.snap_distances(problem, receivers)))
    if problem.pairs is not None:
        blocked = blocked[np.isin(blocked, problem.pairs[:, 1])]
    if blocked.size == 0:
        return
    advice = "a larger snap" if problem.options.get("snap") else "snap=DISTANCE"
    warnings.warn(
        f"no time for {blocked.size} of {len(receivers)} receivers, whose nearest nodes are "
        f"obstacles; the first is receiver {blocked[0]}. Give {advice} to serve them from open "
        "nodes",
        stacklevel=3,
    )
