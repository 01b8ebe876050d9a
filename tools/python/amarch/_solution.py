"""The result of a solve."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _core, _gradients
from ._arrays import Doubles, Reals
from ._gradients import Gradients
from ._problem import Problem

if TYPE_CHECKING:
    from matplotlib.figure import Figure, SubFigure
    from xarray import DataArray


class Solution:
    """What `solve` returns. It can be pickled, together with the speeds that it refers to.

    Attributes
    ----------
    times : ndarray of the grid's shape
        The array that the solver wrote, with inf where no front arrives.
    """

    def __init__(self, problem: Problem, times: Reals, report: object) -> None:
        self._problem = problem
        self.times = times
        self._report = report

    @cached_property
    def stats(self) -> dict[str, Any]:
        """`solve_seconds`, `threads` and the other keys of the command line's JSON that apply."""
        return _core.stats_of(self._report)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"stats": self.stats, "_report": None}

    def __repr__(self) -> str:
        return f"<amarch.Solution: {self.times.dtype} times of shape {self.times.shape}>"

    def at(self, points: ArrayLike) -> Any:  # noqa: ANN401
        """Returns the time at each position, or inf where its nearest node has none.

        If the solve was given `snap`, a position among obstacles is served from open nodes.

        The last axis of `points` holds the coordinates, and the result has the shape of the
        others: a number for one point, an array for many. A point outside the grid is an error.
        """
        rows = self._problem.points("points", points)
        found = _core.times_at(self._problem, self._checked_times(), _arrays.three_columns(rows))
        return found.reshape(rows.shape[:-1])[()]

    def gradient_at(self, points: ArrayLike) -> Doubles:
        """Returns the gradient of the time at each position, in the shape of `points`.

        It points the way that the front travels, and its length is the slowness. It is NaN where
        `at` gives inf, and 0 at a point source itself. For the derivative of a station's time by an
        event's position, solve from the station and take the gradient at the event.
        """
        rows = self._problem.points("points", points)
        found = _core.gradient_at(self._problem, self._checked_times(), _arrays.three_columns(rows))
        return np.ascontiguousarray(found[:, : rows.shape[-1]]).reshape(rows.shape)

    def labels(self, *, threads: int | None = None) -> NDArray[np.int32]:
        """Returns, for each node, the number of the source that reached it first.

        Those of `source` are counted first, from 0, and then those of `source_node`. It is -1 where
        no front arrives, or where a boundary's or a contour's comes first.
        """
        return _core.labels(self._problem, self._checked_times(), {"threads": threads})

    def extend(self, values: ArrayLike, *, threads: int | None = None) -> Doubles:
        """Returns, for each node, what `values` has where the node's front started.

        `values` has the grid's shape, but is read only at the boundary, around the point sources
        and beside the contour. If it is NaN or masked on one side of the contour, the other side's
        value stands. The result is NaN where no front arrives.
        """
        given = _arrays.field("values", self._problem.on_grid("values", values))
        _arrays.require_shape("values", given, self._problem.speed.shape)
        return _core.extend(self._problem, self._checked_times(), given, None, {"threads": threads})

    def rays(self, points: ArrayLike, *, threads: int | None = None) -> list[Doubles]:
        """Returns a list with the path from each position back to where its front started.

        A path has a row of coordinates for each of its points, and none if no front arrives.
        """
        rows = _arrays.three_columns(self._problem.points("points", points))
        return _core.trace_rays(self._problem, self._checked_times(), rows, {"threads": threads})

    def vjp(self, weights: ArrayLike) -> Gradients:
        """Returns the exact derivatives of the sum of `weights * times` by the solve's inputs.

        For a loss on the times, the weights are its derivatives by them. Nodes that no front
        reaches count as 0, whatever their weight.
        """
        return _gradients.vjp(self._problem, self._checked_times(), weights)

    def jvp(
        self,
        *,
        slowness: ArrayLike | None = None,
        source: ArrayLike | None = None,
        start_time: ArrayLike | None = None,
        boundary: ArrayLike | None = None,
        level_set: ArrayLike | None = None,
    ) -> Doubles:
        """Returns the change of the times for a small change of the solve's inputs.

        Each argument is laid out as in `Gradients`, or is one value for all. The result is 0 where
        no front arrives.
        """
        changes = {"slowness": slowness, "source": source, "start_time": start_time}
        changes |= {"boundary": boundary, "level_set": level_set}
        return _gradients.jvp(self._problem, self._checked_times(), changes)

    def to_xarray(self) -> DataArray:
        """Returns the times with the model's coordinates, without copying them. Needs xarray.

        On a flattened Earth the coordinates are degrees and true depth, and so are uneven.
        """
        try:
            from xarray import DataArray
        except ModuleNotFoundError as error:
            raise ModuleNotFoundError("to_xarray needs xarray: pip install xarray") from error
        problem, frame, times = self._problem, self._problem.frame, self._checked_times()
        if frame is not None and frame.coordinates and problem.options.get("upsample", 1) == 1:
            dims, coordinates = frame.coordinates
            return DataArray(times, coordinates, dims, name="time")
        names = [name for name, _ in problem.axes] or [f"axis{n}" for n in range(times.ndim)]
        return DataArray(
            times, list(zip(names, _core.coordinates(problem), strict=True)), name="time"
        )

    @overload
    def plot(
        self, receivers: ArrayLike | None = None, *, figure: Figure | None = None
    ) -> Figure: ...
    @overload
    def plot(self, receivers: ArrayLike | None = None, *, figure: SubFigure) -> SubFigure: ...
    def plot(
        self, receivers: ArrayLike | None = None, *, figure: Figure | SubFigure | None = None
    ) -> Figure | SubFigure:
        """Draws speeds, isochrones, sources and a ray from each receiver, and returns the figure.

        3D gives three slices through the earliest node, and 1D a curve. It draws on a new pyplot
        figure unless given one. Needs matplotlib, which the extra `amarch[plot]` installs.
        """
        try:
            from ._plot import draw
        except ModuleNotFoundError as error:
            raise ModuleNotFoundError(
                "plotting needs matplotlib: pip install matplotlib"
            ) from error
        rays = [] if receivers is None else self.rays(receivers)
        return draw(self._problem, self._checked_times(), rays, figure)

    def _checked_times(self) -> Reals:
        """Users may have put another array there."""
        times = _arrays.field("times", self.times)
        _arrays.require_shape("times", times, self._problem.speed.shape)
        return times
