"""Many sources in one model, each solved on its own."""

import time
from dataclasses import dataclass
from typing import Any, Unpack

from numpy.typing import ArrayLike

from . import _arrays, _core, _problem, _snapping
from ._arrays import Doubles, Reals
from ._options import Options, Precision, in_precision


@dataclass(frozen=True, eq=False, kw_only=True)
class SurveyResult:
    """What `run_survey` returns.

    Attributes
    ----------
    receiver_times : ndarray
        A row for each source and a column for each receiver; inf where no front arrives.
    times : ndarray or None
        Each source's times, stacked along a new first axis, if they were kept.
    rays : list or None
        If asked for, `rays[source][receiver]` is a path, as from `Solution.rays`.
    stats : dict
        `solve_seconds`, `threads`, `concurrent_solves`, and with `snap`, `snapped`.
    """

    receiver_times: Doubles
    times: Reals | None
    rays: list[list[Doubles]] | None
    stats: dict[str, Any]


def run_survey(
    speed: ArrayLike,
    spacing: ArrayLike,
    *,
    sources: ArrayLike,
    receivers: ArrayLike | None = None,
    start_time: ArrayLike = 0.0,
    rays: bool = False,
    keep_times: bool | None = None,
    origin: ArrayLike | None = None,
    max_time: float | None = None,
    slowness: bool = False,
    nodata: float | None = None,
    upsample: int = 1,
    snap: float | None = None,
    factored: bool = False,
    order: int = 1,
    precision: Precision = "f64",
    threads: int | None = None,
    **options: Unpack[Options],
) -> SurveyResult:
    """Solves once for each source, with the bits of `solve`, and several at a time where it pays.

    Parameters
    ----------
    sources, receivers : a row of coordinates for each
        All are checked before the first solve.
    rays : bool
        Traces a path from each receiver to each source.
    keep_times : bool
        Keeps every source's whole field. By default they are kept only without receivers.

    The others are as for `solve`.
    """
    problem = _problem.medium(speed, spacing, origin, max_time, slowness, nodata, upsample, snap)
    axes = problem.speed.ndim
    sources = _arrays.points("sources", sources, axes)
    problem = _problem.with_sources(problem, sources, None, start_time)
    if "count_work" in dict(options):
        raise TypeError("unexpected keyword argument 'count_work'")
    if _arrays.flag("rays", rays) and receivers is None:
        raise ValueError("rays need receivers")
    rows = _arrays.points("receivers", [] if receivers is None else receivers, axes)
    keep = receivers is None if keep_times is None else _arrays.flag("keep_times", keep_times)
    keywords = dict(options, factored=factored, order=order, threads=threads)

    start = time.perf_counter()
    run = in_precision(precision, _core.survey_f64, _core.survey_f32)
    picks, times, paths, stats = run(
        problem, _arrays.three_columns(rows), keep, bool(rays), keywords
    )
    stats["solve_seconds"] = time.perf_counter() - start
    _snapping.warn_of_blocked(problem, rows)
    if problem.snap:
        stats["snapped"] = _snapping.report(problem, _arrays.three_columns(rows))
    return SurveyResult(
        receiver_times=picks,
        times=times if keep else None,
        rays=paths if rays else None,
        stats=stats,
    )
