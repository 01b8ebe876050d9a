"""Draws a solution with matplotlib."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator

from . import _core
from ._arrays import Doubles, Reals
from ._problem import Problem

#: A screen shows no more nodes than this along an axis, and contours of more are slow.
MOST_NODES = 1500


@dataclass
class Scene:
    speed: Reals
    times: Reals
    #: Of the nodes along each axis, rising.
    coordinates: list[Doubles]
    #: None if the axes have coordinates of their own.
    spacing: Doubles | None
    is_to_scale: bool
    sources: Doubles
    rays: list[Doubles]
    names: list[str]
    directions: list[str]


def draw(
    problem: Problem, times: Reals, rays: list[Doubles], figure: Figure | SubFigure | None
) -> Figure | SubFigure:
    if figure is None:
        # Only now, because importing pyplot chooses a backend.
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=(13 if times.ndim == 3 else 9, 5), layout="constrained")
    axes = times.ndim
    named = problem.axes or [(f"axis {axis}", "") for axis in range(axes)]
    names, directions = (list(each) for each in zip(*named, strict=True))
    if problem.frame is not None and problem.frame.flattened:
        # It is drawn as it is solved, since an image needs even steps.
        names = ["distance (km)", "flattened depth (km)"]
        rays = [problem.points("rays", ray) for ray in rays]
        problem = replace(problem, frame=None)
    along = _core.coordinates(problem)
    falling = tuple(axis for axis, nodes in enumerate(along) if nodes[-1] < nodes[0])
    scene = Scene(
        np.flip(problem.speed, falling),
        np.flip(times, falling),
        [np.sort(nodes) for nodes in along],
        None if problem.coordinates else np.full(axes, problem.spacing, np.float64),
        problem.radius == 0,
        _turned_into(problem, along, _core.source_positions(problem)),
        [ray + (_turned_into(problem, along, ray[:1]) - ray[:1]) for ray in rays if len(ray)],
        names,
        directions,
    )
    if axes == 1:
        panel = figure.add_subplot(xlabel=names[0], ylabel="time")
        panel.plot(scene.coordinates[0], scene.times)
    else:
        _draw_slices(scene, figure)
    return figure


def _turned_into(problem: Problem, along: list[list[float]], points: Doubles) -> Doubles:
    """Adds whole turns to the longitudes that would miss the picture. Nothing else can."""
    points = points.copy()
    for axis, nodes in enumerate(along if problem.radius else []):
        middle = (nodes[0] + nodes[-1]) / 2
        outside = abs(points[:, axis] - middle) > max(180, abs(nodes[-1] - middle) + 1)
        points[outside, axis] -= 360 * np.round((points[outside, axis] - middle) / 360)
    return points


def _draw_slices(scene: Scene, figure: Figure | SubFigure) -> None:
    # The axis that comes first here is upright in its panels.
    ranks = [{"down": 0, "up": 0, "north": 1}.get(direction, 2) for direction in scene.directions]
    order = sorted(range(scene.times.ndim), key=ranks.__getitem__)
    planes = list(combinations(order, 2))[::-1]
    earliest = np.unravel_index(scene.times.argmin(), scene.times.shape)
    cuts = [
        tuple(
            slice(None, None, -(-extent // MOST_NODES)) if axis in plane else int(earliest[axis])
            for axis, extent in enumerate(scene.times.shape)
        )
        for plane in planes
    ]
    speeds = np.concatenate([scene.speed[cut].ravel() for cut in cuts])
    times = np.concatenate([scene.times[cut].ravel() for cut in cuts])
    colours = Normalize(speeds.min(where=speeds > 0, initial=speeds.max()), speeds.max())
    levels = MaxNLocator(24).tick_values(0, times.max(where=np.isfinite(times), initial=0))
    panels = [figure.add_subplot(1, len(planes), 1 + place) for place in range(len(planes))]
    for panel, plane, cut in zip(panels, planes, cuts, strict=True):
        image = _draw_slice(scene, panel, plane, cut, colours, np.asarray(levels))
    figure.colorbar(image, ax=panels, label="speed", shrink=0.7)


def _draw_slice(
    scene: Scene,
    panel: Axes,
    plane: tuple[int, int],
    cut: tuple[slice | int, ...],
    colours: Normalize,
    levels: Doubles,
) -> ScalarMappable:
    down, across = plane
    speed, times = (
        each[cut] if down < across else each[cut].T for each in (scene.speed, scene.times)
    )
    x, y = (scene.coordinates[axis][cut[axis]] for axis in (across, down))
    speed, palette = np.ma.masked_equal(speed, 0), colormaps["viridis"].with_extremes(bad="0.25")
    image: ScalarMappable
    if scene.spacing is None:
        image = panel.pcolormesh(x, y, speed, cmap=palette, norm=colours, rasterized=True)
        panel.invert_yaxis()
    else:
        top, left = (scene.coordinates[axis][0] - scene.spacing[axis] / 2 for axis in plane)
        height, width = (scene.spacing * scene.times.shape)[[down, across]]
        is_equal = scene.is_to_scale and 0.1 < height / width < 10
        extent = (left, left + width, top + height, top)
        image = panel.imshow(
            speed, palette, colours, aspect="equal" if is_equal else "auto", extent=extent
        )
    panel.set(xlabel=scene.names[across], ylabel=scene.names[down], autoscale_on=False)
    if scene.directions[down] in ("up", "north"):
        panel.invert_yaxis()
    times = np.ma.masked_invalid(times)
    if min(times.shape) > 1 and times.count() > 0 and times.min() < times.max():
        panel.contour(x, y, times, levels, colors="white", linewidths=0.6)
    for ray in scene.rays:
        panel.plot(ray[:, across], ray[:, down], "-v", color="tab:orange", lw=1, markevery=[0])
    sources = scene.sources[:, across], scene.sources[:, down]
    panel.plot(*sources, "*", color="tab:red", markeredgecolor="white", ms=14, clip_on=False)
    return image
