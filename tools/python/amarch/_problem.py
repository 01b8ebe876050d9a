"""Assembles a problem from keyword arguments. The library checks the values."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _attributes, _core, _tables, _xarray
from ._arrays import Doubles, Reals
from ._files import Model
from ._frame import Frame


class Starts(NamedTuple):
    """Positions or indices in three columns, and a time for each row."""

    at: NDArray[Any]
    time: Doubles


NO_POSITIONS = Starts(np.zeros((0, 3)), np.zeros(0))
NO_NODES = Starts(np.zeros((0, 3), np.int64), np.zeros(0))
#: Keywords that `solve` always passes. At these values they need no check.
_USUAL: dict[str, object] = {"upsample": 1, "order": 1, "precision": "f64"}
_USUAL |= dict.fromkeys(["max_time", "nodata", "snap", "periodic", "threads"])
_USUAL |= dict.fromkeys(["slowness", "factored", "verify", "count_work"], False)


@dataclass(frozen=True, eq=False)
class Problem:
    """Mirrors the C++ struct, which is filled from it for each call."""

    speed: Reals
    spacing: tuple[float, ...]
    origin: tuple[float, ...]
    #: The keywords that are rows of the table of options.
    options: dict[str, Any]
    sources: Starts = NO_POSITIONS
    source_nodes: Starts = NO_NODES
    boundary: Starts = NO_NODES
    level_set: Reals | None = None
    #: Each axis's name, and for plots its direction from `_core.directions_of`.
    axes: tuple[tuple[str, str], ...] = ()
    #: None if the user's positions are the solver's.
    frame: Frame | None = None
    #: The grid is that of a model's file, which a second DataArray must not contradict.
    from_file: bool = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "options" not in state:  # pickled by release 0.1.0
            state["options"] = {"max_time": state.pop("max_time")}
        self.__dict__.update(state)

    def in_axis_order(self, name: str, given: ArrayLike) -> NDArray[Any]:
        """The user's positions, with the coordinates along the last axis."""
        count = self.speed.ndim
        return _arrays.points(name, _tables.by_headings(name, given, self.axes, count), count)

    def stations(self, name: str, given: ArrayLike) -> NDArray[Any]:
        """The same for a survey, which has one list of sources and one of receivers."""
        points = self.in_axis_order(name, given)
        if points.ndim > 2:
            warnings.warn(
                f"{name} has shape {points.shape}, and is taken as one list of "
                f"{points[..., 0].size} positions: every receiver serves every source",
                stacklevel=3,
            )
        return points

    def points(self, name: str, given: ArrayLike) -> NDArray[Any]:
        """The user's positions as the solver's."""
        points = self.in_axis_order(name, given)
        if self.frame is None:
            return points
        found = self.frame.inward(points)
        # The library would refuse these too, but in its own coordinates.
        ends = self.corners()
        margin = 1e-6 * np.array(self.spacing) + np.array(self.frame.rounding or 0)
        periodic = np.resize(self.options.get("periodic", False), self.speed.ndim).astype(bool)
        inside = (found >= ends[0] - margin) & (found <= ends[1] + margin)
        inside |= periodic
        if not inside.all():
            first, last = self.frame.outward(ends).tolist()
            raise ValueError(
                f"{name} has the position {points[~inside.all(axis=-1)][0].tolist()}, outside the "
                f"grid, which runs from {first} to {last}"
            )
        return np.where(periodic, found, np.clip(found, *ends))

    def on_grid(self, name: str, given: ArrayLike) -> Any:  # noqa: ANN401
        """A second array, such as a level set, in the order of the model's nodes."""
        if self.from_file and _xarray.has_coordinates(given):
            self._require_same_nodes(name, _xarray.geometry_of(given), np.shape(given))
        return _xarray.aligned(name, given, self.frame)

    def _require_same_nodes(
        self, name: str, grid: _xarray.Geometry, shape: tuple[int, ...]
    ) -> None:
        if len(shape) != self.speed.ndim:
            return
        lengths = np.multiply(self.speed.shape, self.spacing)
        own = np.multiply(
            grid.frame.signs, np.array([grid.origin, np.multiply(shape, grid.spacing)])
        )
        ours = [axis for axis, _ in self.axes]
        matches = _core.columns_for_axes(grid.names, ours, [way for _, way in self.axes])
        is_turned = any(each not in ([], [(axis, False)]) for axis, each in enumerate(matches))
        errors = np.abs(own - [self.corners()[0], lengths])
        if is_turned or np.any(errors > 1e-3 * np.array(self.spacing) + grid.frame.rounding):
            raise ValueError(
                f"{name} is not on the model's grid, which has the axes {ours} and runs from "
                f"{self.corners()[0].tolist()} to {self.corners()[1].tolist()}"
            )

    def paths(self, rays: list[Doubles]) -> list[Doubles]:
        """The solver's rays in the user's positions."""
        return rays if self.frame is None else [self.frame.outward(ray) for ray in rays]

    def corners(self) -> Doubles:
        """The solver's positions of the first node and of the last."""
        origin = np.full(self.speed.ndim, self.origin or 0, np.float64)
        return np.array([origin, origin + (np.array(self.speed.shape) - 1) * self.spacing])

    def source_positions(self) -> Doubles:
        """In three columns: those given by position, then those given by indices."""
        axes = self.speed.ndim
        origin = np.full(axes, self.origin or 0, np.float64)
        on_nodes = origin + self.source_nodes.at[:, :axes] * np.array(self.spacing)
        return np.concatenate([self.sources.at, _arrays.three_columns(on_nodes)])


def medium(
    speed: ArrayLike | Model,
    spacing: ArrayLike | None,
    origin: ArrayLike | None,
    options: dict[str, Any],
    call: Literal["solve", "survey", "gradient"] = "solve",
) -> Problem:
    """A problem with nowhere to start from."""
    if isinstance(speed, Model):
        return _from_model(speed, spacing, origin, options, call)
    if spacing is None:
        grid = labelled_geometry(speed)
        if origin is not None:
            raise ValueError("the coordinates give the origin; for another, give spacing too")
        problem = medium(speed, grid.spacing, grid.origin, options, call)
        named = zip(_with_own_axes(problem, grid.names).axes, grid.senses, strict=True)
        axes = tuple((name, sense or direction) for (name, direction), sense in named)
        return replace(problem, axes=axes, frame=grid.frame)
    if _xarray.is_labelled(speed):
        options, speed = _with_its_units(speed, options), _attributes.decoded(speed)
    given = {key: value for key, value in options.items() if value is not _USUAL.get(key, ...)}
    slowness, upsample = _core.checked_options(given, call) if given else (False, 1)
    values = _arrays.field("speed", speed, masked_as=np.inf if slowness else 0)
    if given:
        given = {key: value for key, value in given.items() if value is not None}
        values = _core.upsampled(_core.speeds_of(values, given), upsample)
    return Problem(
        values,
        tuple(step / upsample for step in _arrays.per_axis("spacing", spacing)),
        () if origin is None else _arrays.per_axis("origin", origin),
        given,
    )


def _with_its_units(array: object, options: dict[str, Any]) -> dict[str, Any]:
    slowness = _attributes.holds_slowness(array)
    if slowness is False and options.get("slowness"):
        raise ValueError("slowness is given, but the array's units are those of a speed")
    return options | {"slowness": True} if slowness else options


def labelled_geometry(given: object) -> _xarray.Geometry:
    if not _xarray.is_labelled(given):
        raise TypeError("give spacing, the distance between nodes; only a DataArray has its own")
    return _xarray.geometry_of(given)


def _from_model(
    model: Model,
    spacing: ArrayLike | None,
    origin: ArrayLike | None,
    options: dict[str, Any],
    call: Literal["solve", "survey", "gradient"],
) -> Problem:
    if model.flattened and not (spacing is None and origin is None):
        raise ValueError("a flattened model takes no other spacing or origin")
    from_file = spacing is None and origin is None and not model.flattened
    spacing = model.spacing if spacing is None else spacing
    if spacing is None:
        raise TypeError("give spacing, the distance between nodes; the model's file does not say")
    problem = medium(
        model.speed, spacing, model.origin if origin is None else origin, options, call
    )
    frame = Frame((1.0, 1.0), flattened=True) if model.flattened else None
    return replace(_with_own_axes(problem, model.axes or ()), frame=frame, from_file=from_file)


def _with_own_axes(problem: Problem, names: tuple[str, ...]) -> Problem:
    """Unlike the user's, a model's own names are never refused."""
    try:
        return with_axes(problem, names)
    except ValueError:
        return replace(problem, axes=tuple((name, "") for name in names))


def with_sources(
    problem: Problem,
    source: ArrayLike | None,
    source_node: ArrayLike | None,
    start: ArrayLike,
    name: str = "source",
) -> Problem:
    """For a problem that `medium` has just made."""
    axes = problem.speed.ndim
    is_plain = type(start) is float and problem.frame is None and not problem.axes
    if is_plain and (source is None) != (source_node is None):
        by_node = source is None
        at = _arrays.one_point(
            source_node if by_node else source, axes, np.int64 if by_node else float
        )
        if at is not None:
            starts = Starts(at, np.array([start]))
            sources = (NO_POSITIONS, starts) if by_node else (starts, NO_NODES)
            return Problem(
                problem.speed, problem.spacing, problem.origin, problem.options, *sources
            )
    positions, nodes = NO_POSITIONS.at, NO_NODES.at
    if source is not None:
        positions = _arrays.three_columns(problem.points(name, source))
    if source_node is not None:
        nodes = _arrays.nodes("source_node", source_node, axes)
    count = len(positions) + len(nodes)
    given = _arrays.numbers("start_time", start)
    if given.ndim != 0 and given.size != count:
        raise ValueError(f"start_time has {given.size} values, but there are {count} sources")
    if count == 0 and given.any():
        raise ValueError("start_time is for point sources, and there is none")
    times = np.full(count, given.ravel(), np.float64)
    return replace(
        problem,
        sources=Starts(positions, times[: len(positions)]),
        source_nodes=Starts(nodes, times[len(positions) :]),
    )


def with_boundary(problem: Problem, boundary: ArrayLike) -> Problem:
    upsample = problem.options.get("upsample", 1)
    times = _arrays.field("boundary", problem.on_grid("boundary", boundary))
    if tuple(extent * upsample for extent in times.shape) == problem.speed.shape:
        times = _core.upsampled(times, upsample)
    _arrays.require_shape("boundary", times, problem.speed.shape)
    fixed = times < np.inf
    nodes = _arrays.three_columns(np.argwhere(fixed), np.int64)
    return replace(problem, boundary=Starts(nodes, times[fixed].astype(np.float64)))


def with_level_set(problem: Problem, level_set: ArrayLike) -> Problem:
    level_set = problem.on_grid("level_set", level_set)
    levels = _arrays.field("level_set", level_set)
    _arrays.require_shape("level_set", levels, problem.speed.shape)
    speed = problem.speed
    if np.ma.is_masked(level_set):
        speed = np.where(np.ma.getmask(level_set), speed.dtype.type(0), speed)
    return replace(problem, speed=np.ascontiguousarray(speed), level_set=levels)


def with_axes(problem: Problem, axes: str | Sequence[str]) -> Problem:
    names = _arrays.axis_names(axes)
    try:
        directions = _core.directions_of(names, problem.speed.ndim)
    except ValueError as error:
        raise ValueError(str(error).removeprefix("--")) from None
    return replace(problem, axes=tuple(zip(names, directions, strict=True)))
