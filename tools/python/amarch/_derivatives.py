"""Derivatives of a survey's times by slowness, for fitting a model to picks."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core, _problem, _xarray
from ._arrays import Doubles
from ._files import Model
from ._options import GradientOptions, showing_options
from ._survey import warn_of_blocked

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class Jacobian:
    """What `jacobian` returns: an operator that SciPy's `lsqr` and `aslinearoperator` accept.

    It has a row for each source and receiver, in the order of `times.ravel()`, and a column for the
    slowness of each node, in the order of `speed.ravel()`. Rows without a time and the columns of
    obstacles are 0.

    Attributes
    ----------
    times : ndarray
        A row for each source and a column for each receiver, with the bits of `run_survey`.
    shape : tuple
        The numbers of rows and of columns.
    dtype : numpy.dtype
        Always float64.
    kept_shots : int
        How many shots fitted in `memory`. Each product solves the others again.
    """

    def __init__(
        self, parts: tuple[object, Doubles, int], pairs: tuple[int, int], problem: _problem.Problem
    ) -> None:
        self._owner, times, self.kept_shots = parts
        self._pairs = pairs
        self._grid = problem.speed.shape
        self._frame = problem.frame
        self.times = times.reshape(pairs)
        self.shape = (self.times.size, problem.speed.size)
        self.dtype = np.dtype(np.float64)

    def __repr__(self) -> str:
        return f"<amarch.Jacobian: {self.shape[0]} times by {self.shape[1]} nodes>"

    def matvec(self, change: ArrayLike) -> Doubles:
        """Returns the flat change of the times for a small change of slowness, flat or not."""
        if np.ndim(change) == len(self._grid):
            change = _xarray.aligned("change", change, self._frame)
        flat = _flat("the change of slowness", change, self._grid)
        return _core.product(self._owner, flat, False)

    def rmatvec(self, factors: ArrayLike) -> Doubles:
        """Returns the flat gradient, by slowness, of the sum of `factors * times`."""
        return _core.product(
            self._owner, _flat("the vector of factors", factors, self._pairs), True
        )


@showing_options("gradient")
def jacobian(
    speed: ArrayLike | Model,
    spacing: ArrayLike | None = None,
    *,
    sources: ArrayLike,
    receivers: ArrayLike,
    memory: float | None = None,
    start_time: ArrayLike = 0.0,
    origin: ArrayLike | None = None,
    axes: str | Sequence[str] | None = None,
    **options: Unpack[GradientOptions],
) -> Jacobian:
    """Solves a survey, and returns its times with their exact derivatives by each node's slowness.

    Parameters
    ----------
    sources, receivers : a row of coordinates for each
        As for `run_survey`.
    memory : number
        The most bytes to spend on keeping shots; by default, a quarter of those available. It
        changes only the time that a product takes.

    The others are as for `solve`. The derivatives are by slowness even if `speed` holds speeds.
    """
    model = _problem.medium(speed, spacing, origin, options, "gradient")
    problem, stations = _problem.survey(model, axes, sources, receivers, start_time)
    if memory is not None and not _arrays.number("memory", memory) >= 0:
        raise ValueError(f"memory must be 0 or more, not {memory}")
    parts = _core.jacobian(problem, stations, None if memory is None else int(min(memory, 2**63)))
    warn_of_blocked(problem, stations)
    return Jacobian(parts, (len(problem.sources.at), len(stations)), problem)


@showing_options("gradient")
def misfit(
    speed: ArrayLike | Model,
    spacing: ArrayLike | None = None,
    *,
    sources: ArrayLike,
    receivers: ArrayLike,
    observed: ArrayLike,
    weights: ArrayLike = 1.0,
    start_time: ArrayLike = 0.0,
    origin: ArrayLike | None = None,
    axes: str | Sequence[str] | None = None,
    **options: Unpack[GradientOptions],
) -> tuple[float, Doubles]:
    """Returns half the sum of `weights * (times - observed)**2`, and its gradient by slowness.

    The gradient has the grid's shape. Memory does not grow with the number of sources.

    Parameters
    ----------
    observed : a row for each source and a column for each receiver
        The picks. NaN, inf or a mask means that there is none. A pick at a receiver that no front
        reaches is an error.
    weights : a number, or an array that broadcasts to the picks
        Usually one over the square of each pick's error.

    The others are as for `jacobian`.
    """
    model = _problem.medium(speed, spacing, origin, options, "gradient")
    problem, stations = _problem.survey(model, axes, sources, receivers, start_time)
    pairs = (len(problem.sources.at), len(stations))
    picks = np.atleast_2d(_arrays.numbers("observed", observed))
    if picks.shape != pairs:
        raise ValueError(
            f"observed has shape {picks.shape}, but there are {pairs[0]} sources and {pairs[1]} "
            "receivers"
        )
    given = _arrays.numbers("weights", weights, masked_as=0)
    try:
        given = np.broadcast_to(given, pairs)
    except ValueError:
        raise ValueError(f"weights has shape {given.shape}, but observed has {pairs}") from None
    return _core.misfit(
        problem, stations, _flat("observed", picks, pairs), _flat("weights", given, pairs)
    )


@showing_options("gradient")
def ray_lengths(
    speed: ArrayLike | Model,
    spacing: ArrayLike | None = None,
    *,
    sources: ArrayLike,
    receivers: ArrayLike,
    start_time: ArrayLike = 0.0,
    origin: ArrayLike | None = None,
    axes: str | Sequence[str] | None = None,
    **options: Unpack[GradientOptions],
) -> "csr_array":
    """Returns the length of each ray that falls to each node, as a sparse matrix. Needs SciPy.

    Its rows and columns, and the arguments, are those of `jacobian`. A row adds up to its ray's
    length, and is empty if no front arrives. Its product with the slowness is about the ray's time.
    """
    try:
        from scipy.sparse import csr_array
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError("a sparse matrix needs SciPy: pip install scipy") from error
    model = _problem.medium(speed, spacing, origin, options, "gradient")
    problem, stations = _problem.survey(model, axes, sources, receivers, start_time)
    arrays = _core.ray_lengths(problem, stations)
    warn_of_blocked(problem, stations)
    return csr_array(arrays, shape=(len(problem.sources.at) * len(stations), problem.speed.size))


def _flat(name: str, given: ArrayLike, shape: tuple[int, ...]) -> Doubles:
    """Of an array that has that shape, or is flat, or is one column as SciPy may pass it."""
    array = _arrays.numbers(name, given)
    size = int(np.prod(shape))
    if array.shape not in (shape, (size,), (size, 1)):
        raise ValueError(f"{name} has shape {array.shape}, but needs {shape} or ({size},)")
    flat: Doubles = np.require(array, np.float64, ["C", "A"]).ravel()
    return flat
