"""What `amarch.jax` and `amarch.torch` share: solves and their derivatives along leading axes."""

import math
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _options, _problem, _regions
from ._arrays import Doubles
from ._many import solve_many
from ._solution import Solution

Array = NDArray[Any]


class Inputs(NamedTuple):
    """Or their changes, or derivatives. `source` has a row for each. Leading axes broadcast."""

    speed: Any
    source: Any
    level_set: Any


class Layout(NamedTuple):
    """The grid's axes, the shape in which `source` has rows, and which inputs have a batch axis."""

    axes: int
    source_shape: tuple[int, ...]
    is_batched: Inputs


def layout_of(given: Inputs, spacing: ArrayLike | None) -> Layout:
    speed, source, levels = (None if each is None else tuple(each.shape) for each in given)
    assert speed is not None
    if source is None and levels is None:
        raise TypeError("give source or level_set")
    if source is not None:
        axes = source[-1] if source else 1
    else:
        axes = np.size(spacing) if spacing is not None and np.ndim(spacing) == 1 else len(speed)
    if not 1 <= axes <= 3 or len(speed) - axes not in (0, 1):
        cause = "" if source is None else f", as source has shape {source}"
        raise ValueError(
            f"speed has shape {speed}, but needs the grid's {axes} axes{cause}, after at most one "
            "batch axis. A grid has 1, 2 or 3 axes"
        )
    if levels is not None and (levels[-axes:] != speed[-axes:] or len(levels) > axes + 1):
        raise ValueError(f"level_set has shape {levels}, but the grid has shape {speed[-axes:]}")
    batches = [shape[: len(shape) - axes] for shape in (speed, levels or speed)]
    rows = (source or (1,))[:-1]
    if len(rows) > 2:
        raise ValueError(f"source has shape {source}, but may have at most 3 axes")
    # Beside a batch of maps, a table of sources has one for each map.
    rows = (*rows, 1) if not rows or (len(rows) == 1 and any(batches)) else rows
    if len(sizes := {each[0] for each in (*batches, rows[:-1]) if each}) > 1:
        raise ValueError(f"the batch axes differ in length: {sorted(sizes)}")
    is_batched = Inputs(bool(batches[0]), len(rows) == 2, levels is not None and bool(batches[1]))
    return Layout(axes, (*rows, axes), is_batched)


@dataclass(frozen=True, eq=False)
class Solver:
    """All of a call that is not differentiated. It computes in float64."""

    axes: int
    spacing: ArrayLike | None
    origin: ArrayLike | None
    options: Mapping[str, Any]

    def __post_init__(self) -> None:
        _options.checked({**self.options, "coordinates": None, "anisotropy": None}, "gradient")
        if self.spacing is None and self.options.get("coordinates") is None:
            raise TypeError("give spacing, the distance between nodes")

    def times(self, given: Inputs) -> Doubles:
        batch = self._batch_of(given)
        times = np.empty(batch + given.speed.shape[-self.axes :])
        if batch and given.speed.shape == times.shape and self._is_one_source(given):
            maps = (math.prod(batch), *times.shape[-self.axes :])
            source = np.broadcast_to(given.source, (*batch, 1, self.axes)).reshape(-1, self.axes)
            grid = {"origin": self.origin, "progress": False, **self.options}
            solve_many(
                given.speed.reshape(maps),
                self.spacing,
                source=source,
                out=times.reshape(maps),
                **grid,
            )
            return times
        self._for_each(given, batch, lambda index, problem: _core.solve(problem, times[index]))
        return times

    def gradients(self, given: Inputs, times: Doubles, weights: Array) -> Inputs:
        """Each has all the leading axes, and the type of its input."""
        batch = np.broadcast_shapes(self._batch_of(given), weights.shape[: -self.axes])
        shapes = zip(given, self._own_axes, strict=True)
        found = Inputs(
            *(None if a is None else np.empty(batch + a.shape[-n:], a.dtype) for a, n in shapes)
        )

        def pull_back(index: tuple[int, ...], problem: _problem.Problem) -> None:
            solution = Solution(problem, _item(times, index), None)
            own = solution.vjp(_item(weights, index))
            np.multiply(own.slowness, self._slowness_per_speed(problem), found.speed[index])
            for all_maps, values in (found.source, own.source), (found.level_set, own.level_set):
                if all_maps is not None:
                    all_maps[index] = values

        self._for_each(given, batch, pull_back)
        return found

    def change(self, given: Inputs, times: Doubles, changes: Inputs) -> Array:
        batch = np.broadcast_shapes(self._batch_of(given), self._batch_of(changes))
        found = np.empty(batch + times.shape[-self.axes :], given.speed.dtype)

        def push_forward(index: tuple[int, ...], problem: _problem.Problem) -> None:
            speed, source, levels = (_item(each, index) for each in changes)
            slowness = None if speed is None else speed * self._slowness_per_speed(problem)
            solution = Solution(problem, _item(times, index), None)
            found[index] = solution.jvp(slowness=slowness, source=source, level_set=levels)

        self._for_each(given, batch, push_forward)
        return found

    @property
    def _own_axes(self) -> Inputs:
        return Inputs(self.axes, 2, self.axes)

    def _batch_of(self, given: Inputs) -> tuple[int, ...]:
        shapes = zip(given, self._own_axes, strict=True)
        return np.broadcast_shapes(*(each.shape[:-own] for each, own in shapes if each is not None))

    @staticmethod
    def _is_one_source(given: Inputs) -> bool:
        return given.level_set is None and given.source.shape[-2] == 1

    def _slowness_per_speed(self, problem: _problem.Problem) -> Array | float:
        if self.options.get("slowness"):
            return 1.0
        square = np.square(problem.speed, dtype=np.float64)
        found: Array = np.divide(-1, square, out=square, where=square > 0)
        return found

    def _for_each(
        self,
        given: Inputs,
        batch: tuple[int, ...],
        work: Callable[[tuple[int, ...], _problem.Problem], object],
    ) -> None:
        indices = list(np.ndindex(batch))
        threads = self.options.get("threads") or _core.default_threads()
        workers = max(1, min(threads, len(indices)))
        options = {**self.options, "threads": threads // workers} if workers > 1 else self.options

        def run(number: int) -> None:
            speed, source, levels = (_item(each, indices[number]) for each in given)
            try:
                problem = _problem.medium(speed, self.spacing, self.origin, options, "gradient")
                problem = _problem.with_sources(problem, source, None, 0.0)
                if levels is not None:
                    problem = _regions.with_level_set(problem, levels)
                work(indices[number], problem)
            except ValueError as error:
                raise ValueError(f"map {number}: {error}" if batch else error) from None

        with ThreadPoolExecutor(workers) as pool:
            for _ in (pool.map if workers > 1 else map)(run, range(len(indices))):
                pass


def _item(array: Array | None, index: tuple[int, ...]) -> Any:  # noqa: ANN401
    """The array has as many leading axes as the index, of which some may have length 1."""
    if array is None:
        return None
    return array[tuple(min(at, size - 1) for at, size in zip(index, array.shape, strict=False))]
