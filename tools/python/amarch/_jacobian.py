"""The operator that `jacobian` returns."""

from __future__ import annotations

from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core, _problem, _xarray
from ._arrays import Doubles


class Jacobian:
    """What `jacobian` returns: an operator with `@` and `.T`.

    If SciPy is installed, it is also a `LinearOperator`, which `lsqr` and `least_squares` take.

    It has a row for each time, in the order of `times.ravel()`, and a column for the slowness of
    each node, in the order of `speed.ravel()`. Rows without a time and the columns of obstacles
    are 0.

    Attributes
    ----------
    times : ndarray
        The `receiver_times` of `run_survey`, bit for bit.
    shape : tuple
        The numbers of rows and of columns.
    dtype : numpy.dtype
        Always float64.
    kept_shots : int
        How many shots fitted in `memory`. Each product solves the others again.
    """

    #: So that `array @ jacobian` comes here.
    __array_ufunc__ = None

    def __init__(
        self, parts: tuple[object, Doubles, int], problem: _problem.Problem, receivers: Doubles
    ) -> None:
        self._owner, times, self.kept_shots = parts
        self._problem, self._receivers = problem, receivers
        self.times = times.reshape(_problem.shape_of_times(problem, receivers))
        self.shape = (self.times.size, problem.speed.size)
        self.dtype = np.dtype(np.float64)

    def __repr__(self) -> str:
        return f"<amarch.Jacobian: {self.shape[0]} times by {self.shape[1]} nodes>"

    def matvec(self, change: ArrayLike) -> Doubles:
        """Returns the flat change of the times for a small change of slowness, flat or not."""
        grid = self._problem.speed.shape
        if np.ndim(change) == len(grid):
            change = _xarray.aligned("change", change, self._problem.frame)
        return _core.product(self._owner, _flat("the change of slowness", change, grid), False)

    def rmatvec(self, factors: ArrayLike) -> Doubles:
        """Returns the flat gradient, by slowness, of the sum of `factors * times`."""
        flat = _flat("the vector of factors", factors, self.times.shape)
        return _core.product(self._owner, flat, True)

    @cached_property
    def by_receiver(self) -> Doubles:
        """Each time's derivatives by its receiver's coordinates, which are on a last axis."""
        return self._by_position(of_sources=False)

    @cached_property
    def by_source(self) -> Doubles:
        """The same by its source's coordinates. The first use solves every shot again."""
        return self._by_position(of_sources=True)

    @property
    def T(self) -> Any:  # noqa: ANN401
        """The transposed operator."""
        return _Transposed(self)

    def __matmul__(self, other: ArrayLike) -> Doubles:
        return _product(self.matvec, other, self.shape)

    def __rmatmul__(self, other: ArrayLike) -> Doubles:
        found: Doubles = _product(self.rmatvec, np.transpose(other), self.shape[::-1]).T
        return found

    def _by_position(self, of_sources: bool) -> Doubles:
        problem = self._problem
        scales = _core.position_scales(problem, None if of_sources else self._receivers)
        if problem.pairs is not None:
            scales = scales[problem.pairs[:, 0 if of_sources else 1]]
        elif of_sources:
            scales = scales[:, None]
        slopes = _core.by_position(self._owner, of_sources).reshape(*self.times.shape, 3)
        return np.ascontiguousarray((slopes * scales)[..., : problem.speed.ndim])


class _Transposed:
    def __init__(self, jacobian: Jacobian) -> None:
        self.T, self.shape, self.dtype = jacobian, jacobian.shape[::-1], jacobian.dtype
        self.matvec, self.rmatvec = jacobian.rmatvec, jacobian.matvec

    def __matmul__(self, other: ArrayLike) -> Doubles:
        return _product(self.matvec, other, self.shape)


@cache
def operator_class() -> type[Jacobian]:
    """SciPy's optimisers ask for its own base class, but `import amarch` must stay quick."""
    try:
        from scipy.sparse.linalg import LinearOperator
    except ModuleNotFoundError:
        return Jacobian

    class Operator(Jacobian, LinearOperator):  # type: ignore[misc]
        T = LinearOperator.T
        _matvec, _rmatvec = Jacobian.matvec, Jacobian.rmatvec

        def __init__(self, *arguments: Any) -> None:  # noqa: ANN401
            Jacobian.__init__(self, *arguments)
            LinearOperator.__init__(self, self.dtype, self.shape)

        def __matmul__(self, other: Any) -> Any:  # noqa: ANN401
            if isinstance(other, LinearOperator):
                return LinearOperator.__matmul__(self, other)
            return Jacobian.__matmul__(self, other)

        def dot(self, x: Any) -> Any:  # noqa: ANN401
            return self @ x if np.ndim(x) == 2 else LinearOperator.dot(self, x)

        def _matmat(self, columns: Doubles) -> Doubles:
            return _product(self.matvec, columns, self.shape)

        def _rmatmat(self, columns: Doubles) -> Doubles:
            return _product(self.rmatvec, columns, self.shape[::-1])

    Operator.__name__ = Operator.__qualname__ = "Jacobian"
    Operator.__doc__ = Jacobian.__doc__
    return Operator


def _product(multiply: Any, other: ArrayLike, shape: tuple[int, ...]) -> Doubles:  # noqa: ANN401
    """With a vector, or with each column of a matrix."""
    found: Doubles
    if np.ndim(other) == 2 and np.shape(other)[0] == shape[1]:
        found = np.reshape([multiply(column) for column in np.transpose(other)], (-1, shape[0])).T
    else:
        found = multiply(other)
    return found


def _flat(name: str, given: ArrayLike, shape: tuple[int, ...]) -> Doubles:
    """Of an array that has that shape, or is flat, or is one column as SciPy may pass it."""
    array = _arrays.numbers(name, given)
    size = int(np.prod(shape))
    if array.shape not in (shape, (size,), (size, 1)):
        raise ValueError(f"{name} has shape {array.shape}, but needs {shape} or ({size},)")
    flat: Doubles = np.require(array, np.float64, ["C", "A"]).ravel()
    return flat
