"""Assembles a problem from keyword arguments. The library checks the values."""

import warnings
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _attributes, _core, _options, _tables, _xarray
from ._arrays import Doubles, Pairs, Reals
from ._files import Model
from ._frame import Frame


class TimedPoints(NamedTuple):
    """Positions or indices in three columns, and a time for each row."""

    at: NDArray[Any]
    time: Doubles


NO_POSITIONS = TimedPoints(np.zeros((0, 3)), np.zeros(0))
NO_NODES = TimedPoints(np.zeros((0, 3), np.int64), np.zeros(0))
#: As older pickles call it.
Starts = TimedPoints


@dataclass(frozen=True, eq=False)
class Problem:
    """Mirrors the C++ struct, which is filled from it for each call."""

    speed: Reals
    spacing: tuple[float, ...]
    origin: tuple[float, ...]
    #: The keywords that are rows of the table of options.
    options: dict[str, Any]
    sources: TimedPoints = NO_POSITIONS
    source_nodes: TimedPoints = NO_NODES
    boundary: TimedPoints = NO_NODES
    level_set: Reals | None = None
    #: Each axis's name, and for plots its direction from `_core.directions_of`.
    axes: tuple[tuple[str, str], ...] = ()
    #: None if the user's positions are the solver's.
    frame: Frame | None = None
    #: The grid is that of a model's file, which a second DataArray must not contradict.
    from_file: bool = False
    #: An empty array for an axis that has the spacing.
    coordinates: tuple[Doubles, ...] = ()
    radius: float = 0.0
    anisotropy: tuple[float | Reals, ...] = ()
    source_mask: NDArray[np.bool_] | None = None
    #: In three columns.
    targets: Doubles | None = None
    #: Of a survey: a row for each, with the index of its source and of its receiver.
    pairs: NDArray[np.uint64] | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "options" not in state:  # pickled by release 0.1.0
            state["options"] = {"max_time": state.pop("max_time")}
        self.__dict__.update(state)

    def points(self, name: str, given: ArrayLike, in_one_list: bool = False) -> NDArray[Any]:
        """The user's positions as the solver's, with the coordinates along the last axis."""
        count = self.speed.ndim
        points = _arrays.points(name, _tables.by_headings(name, given, self.axes, count), count)
        if in_one_list and points.ndim > 2:
            warnings.warn(
                f"{name} has shape {points.shape}, and is taken as one list of "
                f"{points[..., 0].size} positions: every receiver serves every source",
                stacklevel=5 if name == "sources" else 4,
            )
        if self.frame is None:
            return points
        found = _core.inward(self, name, _arrays.three_columns(points))
        return found[:, :count].reshape(points.shape)

    def on_grid(self, name: str, given: ArrayLike) -> Any:  # noqa: ANN401
        """A second array, such as a level set, in the order of the model's nodes."""
        if self.from_file and _xarray.has_coordinates(given):
            grid = _xarray.geometry_of(given, self.radius or None)
            signed = [] if grid.coordinates else grid.frame.signs
            lines = [line.tolist() for line in grid.coordinates]
            own = (*np.multiply(signed, [grid.spacing, grid.origin]).tolist(), grid.names, lines)
            _core.require_on_grid(self, [axis for axis, _ in self.axes], name, np.shape(given), own)
        return _xarray.aligned(name, given, self.frame)


def medium(
    speed: ArrayLike | Model,
    spacing: ArrayLike | None,
    origin: ArrayLike | None,
    options: Mapping[str, Any],
    call: _options.Call = "solve",
) -> Problem:
    """A problem with nowhere to start from."""
    if "anisotropy" not in options:
        return _isotropic(speed, spacing, origin, options, call)
    rest = dict(options)
    factors = rest.pop("anisotropy")
    problem = _isotropic(speed, spacing, origin, rest, call)
    if factors is None:
        return problem
    each = _arrays.for_each_axis("anisotropy", factors, problem.speed.ndim)
    return replace(problem, anisotropy=tuple(_factor(problem, factor) for factor in each))


def _factor(problem: Problem, given: ArrayLike) -> float | Reals:
    if np.ndim(given) == 0:
        return float(_arrays.numbers("anisotropy", given))
    values = _arrays.field("anisotropy", problem.on_grid("anisotropy", given))
    values = _core.on_finer_grid(problem, values)
    _arrays.require_shape("anisotropy", values, problem.speed.shape)
    return values


def _isotropic(
    speed: ArrayLike | Model,
    spacing: ArrayLike | None,
    origin: ArrayLike | None,
    options: Mapping[str, Any],
    call: _options.Call,
) -> Problem:
    if isinstance(speed, Model):
        return _from_model(speed, spacing, origin, options, call)
    if spacing is not None or options.get("coordinates") is not None:
        return _from_array(speed, () if spacing is None else spacing, origin, options, call)
    grid = labelled_geometry(speed, options.get("radius"))
    if origin is not None:
        raise ValueError("the coordinates give the origin; for another, give spacing too")
    own = {"coordinates": grid.coordinates or None, "radius": grid.radius}
    problem = _from_array(speed, grid.spacing, grid.origin, {**options, **own}, call)
    named = zip(_with_own_axes(problem, grid.names).axes, grid.senses, strict=True)
    axes = tuple((name, sense or direction) for (name, direction), sense in named)
    return replace(problem, axes=axes, frame=grid.frame)


def _from_model(
    model: Model,
    spacing: ArrayLike | None,
    origin: ArrayLike | None,
    options: Mapping[str, Any],
    call: _options.Call,
) -> Problem:
    from_file = spacing is None and origin is None
    given = {key: options.get(key) for key in ("coordinates", "radius")}
    own: dict[str, Any] = {"coordinates": model.coordinates, "radius": model.radius}
    is_laid_out = model.spacing is not None and (model.radius or model.coordinates)
    if (model.flattened or is_laid_out) and not (
        from_file and all(each is None for each in given.values())
    ):
        raise ValueError(
            "a flattened, round or sharp model takes no other spacing or origin, and no other "
            "coordinates or radius"
        )
    if model.coordinates and not from_file:
        if model.radius is None or spacing is None:
            raise ValueError("the model has coordinates of its own, and takes no spacing or origin")
        own = {}
    may_be_as_read = options.get("slowness") and model._checksum is not None
    if may_be_as_read and zlib.crc32(np.ascontiguousarray(model.speed).data) == model._checksum:
        raise ValueError("the model says itself what its values mean, so it takes no slowness")
    if model.flattened:
        own["radius"] = None
    own |= {key: value for key, value in given.items() if value is not None}
    spacing = model.spacing if spacing is None else spacing
    if spacing is None and own.get("coordinates") is None:
        raise TypeError("give spacing, the distance between nodes; the model's file does not say")
    steps = () if spacing is None else spacing
    problem = _from_array(model.speed, steps, origin, {**options, **own}, call, model)
    return replace(
        _with_own_axes(problem, model.axes or ()), from_file=from_file and not model.flattened
    )


def _from_array(
    speed: ArrayLike,
    spacing: ArrayLike,
    origin: ArrayLike | None,
    options: Mapping[str, Any],
    call: _options.Call,
    model: Model | None = None,
) -> Problem:
    if _xarray.is_labelled(speed):
        options, speed = _with_its_units(speed, options), _attributes.decoded(speed)
    if (lines := options.get("coordinates")) is not None:
        options = {**options, "coordinates": None}
    given, slowness = _options.checked(options, call)
    is_placed = origin is not None
    if model is not None and not is_placed:
        origin = model.origin
    problem = Problem(
        _arrays.field("speed", speed, masked_as=np.inf if slowness else 0),
        _arrays.per_axis("spacing", spacing),
        () if origin is None else _arrays.per_axis("origin", origin),
        given,
    )
    if model is not None and model.flattened:
        problem = replace(
            problem, frame=Frame((1.0, 1.0), True, radius=model.radius or Frame.radius)
        )
    if lines is not None:
        each = _arrays.for_each_axis("coordinates", lines, problem.speed.ndim)
        problem = replace(problem, coordinates=tuple(map(_arrays.line, each)))
    if "radius" in given:
        if given["radius"] == 0:
            raise ValueError("radius must be positive")
        problem = replace(problem, radius=float(given["radius"]))
    if given.keys().isdisjoint(["slowness", "nodata", "upsample", "periodic"]):
        return problem
    values, steps, first = _core.prepared(
        problem, bool(model and model._has_pixels), is_placed, model and model._medium
    )
    return replace(problem, speed=values, spacing=steps, origin=first)


def _with_its_units(array: object, options: Mapping[str, Any]) -> Mapping[str, Any]:
    slowness = _attributes.holds_slowness(array)
    if slowness is False and options.get("slowness"):
        raise ValueError("slowness is given, but the array's units are those of a speed")
    return {**options, "slowness": True} if slowness else options


def labelled_geometry(given: object, radius: float | None = None) -> _xarray.Geometry:
    if not _xarray.is_labelled(given):
        raise TypeError("give spacing, the distance between nodes; only a DataArray has its own")
    return _xarray.geometry_of(given, radius)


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
    is_plain = is_plain and not (problem.coordinates or problem.radius or problem.anisotropy)
    if is_plain and (source is None) != (source_node is None):
        by_node = source is None
        at = _arrays.one_point(
            source_node if by_node else source, axes, np.int64 if by_node else float
        )
        if at is not None:
            starts = TimedPoints(at, np.array([start]))
            sources = (NO_POSITIONS, starts) if by_node else (starts, NO_NODES)
            return Problem(
                problem.speed, problem.spacing, problem.origin, problem.options, *sources
            )
    positions, nodes = NO_POSITIONS.at, NO_NODES.at
    if source is not None:
        positions = _arrays.three_columns(
            problem.points(name, source, in_one_list=name == "sources")
        )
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
        sources=TimedPoints(positions, times[: len(positions)]),
        source_nodes=TimedPoints(nodes, times[len(positions) :]),
    )


def survey(
    problem: Problem,
    axes: str | Sequence[str] | None,
    sources: ArrayLike,
    receivers: ArrayLike,
    start: ArrayLike,
    pairs: Pairs | None,
) -> tuple[Problem, Doubles]:
    """The problem with all the sources, and the receivers in three columns."""
    problem = problem if axes is None else with_axes(problem, axes)
    problem = with_sources(problem, sources, None, start, "sources")
    problem = problem if pairs is None else replace(problem, pairs=_arrays.pairs(pairs))
    return problem, _arrays.three_columns(problem.points("receivers", receivers, in_one_list=True))


def shape_of_times(problem: Problem, receivers: Doubles) -> tuple[int, ...]:
    """Of a survey's."""
    if problem.pairs is not None:
        return (len(problem.pairs),)
    return len(problem.sources.at), len(receivers)


def with_targets(problem: Problem, targets: ArrayLike) -> Problem:
    points = _arrays.three_columns(problem.points("targets", targets))
    if len(points) == 0:
        raise ValueError("targets is empty; leave it out for a whole solve")
    return replace(problem, targets=points)


def with_axes(problem: Problem, axes: str | Sequence[str]) -> Problem:
    names = _arrays.axis_names(axes)
    try:
        directions = _core.directions_of(names, problem.speed.ndim)
    except ValueError as error:
        raise ValueError(str(error).removeprefix("--")) from None
    return replace(problem, axes=tuple(zip(names, directions, strict=True)))
