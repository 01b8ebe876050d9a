"""The result of a solve."""

from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arrays import Doubles, Reals
from ._problem import Problem

if TYPE_CHECKING:
    from matplotlib.figure import Figure, SubFigure


class Solution:
    """What `solve` returns. It can be pickled, together with the speeds that it refers to.

    Attributes
    ----------
    times : ndarray of the grid's shape
        The array that the solver wrote, with inf where no front arrives.
    stats : dict
        `solve_seconds`, `threads`, `simd`, and where they apply `scheduling`, `updates`,
        `snapped`, `residual` and `residual_node`, as in the command line's JSON.
    """

    def __init__(self, problem: Problem, times: Reals, stats: dict[str, Any]) -> None:
        self._problem = problem
        self.times = times
        self.stats = stats

    def __repr__(self) -> str:
        return f"<amarch.Solution: {self.times.dtype} times of shape {self.times.shape}>"

    def at(self, points: ArrayLike) -> Any:  # noqa: ANN401
        """Returns the time at each position, or inf where its nearest node has none.

        If the solve was given `snap`, a position among obstacles is served from open nodes.

        The last axis of `points` holds the coordinates, and the result has the shape of the
        others: a number for one point, an array for many. A point outside the grid is an error.
        """
        rows = _arrays.points("points", points, self._problem.speed.ndim)
        found = _core.times_at(self._problem, self._checked_times(), _arrays.three_columns(rows))
        return found.reshape(rows.shape[:-1])[()]

    def rays(self, points: ArrayLike, *, threads: int | None = None) -> list[Doubles]:
        """Returns a list with the path from each position back to where its front started.

        A path has a row of coordinates for each of its points, and none if no front arrives.
        """
        rows = _arrays.three_columns(_arrays.points("points", points, self._problem.speed.ndim))
        return _core.trace_rays(self._problem, self._checked_times(), rows, {"threads": threads})

    def plot(
        self, receivers: ArrayLike | None = None, *, figure: "Figure | SubFigure | None" = None
    ) -> "Figure | SubFigure":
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
