"""Derivatives of a survey's times by slowness, for fitting a model to picks."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Unpack

from numpy.typing import ArrayLike

from . import _arrays, _core, _picks, _problem
from ._arrays import Pairs
from ._files import Model
from ._jacobian import Jacobian, operator_class
from ._options import GradientOptions, showing_options
from ._survey import warn_of_blocked

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@showing_options("gradient")
def jacobian(
    speed: ArrayLike | Model,
    spacing: ArrayLike | None = None,
    *,
    sources: ArrayLike,
    receivers: ArrayLike,
    pairs: Pairs | None = None,
    memory: float | None = None,
    start_time: ArrayLike = 0.0,
    origin: ArrayLike | None = None,
    axes: str | Sequence[str] | None = None,
    **options: Unpack[GradientOptions],
) -> Jacobian:
    """Solves a survey, and returns its times with their exact derivatives by each node's slowness.

    Parameters
    ----------
    sources, receivers, pairs
        As for `run_survey`.
    memory : number
        The most bytes to spend on keeping shots; by default, a quarter of those available. It
        changes only the time that a product takes.

    The others are as for `solve`. The derivatives are by slowness even if `speed` holds speeds.
    """
    model = _problem.medium(speed, spacing, origin, options, "gradient")
    problem, stations = _problem.survey(model, axes, sources, receivers, start_time, pairs)
    if memory is not None and not _arrays.number("memory", memory) >= 0:
        raise ValueError(f"memory must be 0 or more, not {memory}")
    parts = _core.jacobian(problem, stations, None if memory is None else int(min(memory, 2**63)))
    warn_of_blocked(problem, stations)
    return operator_class()(parts, problem, stations)


@showing_options("gradient")
def misfit(
    speed: ArrayLike | Model,
    spacing: ArrayLike | None = None,
    *,
    sources: ArrayLike,
    receivers: ArrayLike,
    pairs: Pairs | None = None,
    observed: ArrayLike,
    weights: ArrayLike = 1.0,
    residuals: bool = False,
    start_time: ArrayLike = 0.0,
    origin: ArrayLike | None = None,
    axes: str | Sequence[str] | None = None,
    **options: Unpack[GradientOptions],
) -> tuple[Any, ...]:
    """Returns half the sum of `weights * (times - observed)**2`, and its gradient by slowness.

    The gradient has the grid's shape. No shot is kept, and sources without picks cost nothing.

    Parameters
    ----------
    observed : a row for each source and a column for each receiver, or one for each pair
        The picks. NaN, inf or a mask means that there is none. A pick at a receiver that no front
        reaches is an error. A DataArray is matched to the stations by its coordinates, if they are
        DataArrays or DataFrames with those labels, and the weights are matched to it.
    weights : a number, or an array that broadcasts to the picks
        Usually one over the square of each pick's error.
    residuals : bool
        Also returns `times - observed`, with NaN where there is no pick or no weight.

    The others are as for `jacobian`.
    """
    model = _problem.medium(speed, spacing, origin, options, "gradient")
    problem, stations = _problem.survey(model, axes, sources, receivers, start_time, pairs)
    shape = _problem.shape_of_times(problem, stations)
    picks = _picks.Picks(observed, weights, shape, (sources, receivers))
    value, gradient, found = _core.misfit(problem, stations, picks.times, picks.weights)
    if _arrays.flag("residuals", residuals):
        return value, gradient, picks.laid_out_as_given(found)
    return value, gradient


@showing_options("gradient")
def ray_lengths(
    speed: ArrayLike | Model,
    spacing: ArrayLike | None = None,
    *,
    sources: ArrayLike,
    receivers: ArrayLike,
    pairs: Pairs | None = None,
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
    problem, stations = _problem.survey(model, axes, sources, receivers, start_time, pairs)
    arrays = _core.ray_lengths(problem, stations)
    warn_of_blocked(problem, stations)
    return csr_array(arrays, shape=(len(arrays[2]) - 1, problem.speed.size))
