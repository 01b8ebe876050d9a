"""What planners and imaging programs ask: masks, paths to a goal, and many small maps."""

import math
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .field import CROSS, Calls, Case, drop_in_case
from .models import Model, Node
from .program import MeasurementError
from .report import digits, duration, ratio, table

#: A* moves along the axes and diagonals, and pyastar2d charges the same for both.
PATH_TOLERANCE = 0.45
NEAR_CELLS = 40
#: Prints by how many kB a call raises the peak of a process that has loaded its input.
PEAK = """
import importlib, sys, numpy
module, mask = importlib.import_module(sys.argv[1]), numpy.load(sys.argv[2])
open("/proc/self/clear_refs", "w").write("5")
def peak():
    return int(next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1])
before = peak()
module.distance(mask)
print(peak() - before)
"""


def blobs(shape: Node, share: float) -> NDArray[np.float64]:
    """Ones in smooth random regions, which cover that share of the grid."""
    frequencies = np.meshgrid(*map(np.fft.fftfreq, shape), indexing="ij", sparse=True)
    low_pass = np.exp(-800 * sum(each**2 for each in frequencies))
    noise = np.fft.fftn(np.random.default_rng(0).normal(size=shape))
    smooth = np.fft.ifftn(noise * low_pass).real
    return np.ascontiguousarray(smooth <= np.quantile(smooth, share), np.float64)


def masks(calls: Calls) -> str:
    rows = []
    for shape in (1500, 1500), (90, 148, 145):
        for share in 0.001, 0.1, 0.5, 0.99:
            mask = blobs(shape, share)
            name = f"{f' {CROSS} '.join(map(str, shape))}, {100 * share:g}% ones"
            # At second order scikit-fmm starts a third of a step early beside a plateau.
            calls.measure(drop_in_case(name, "distance", mask, order=1))
            case = drop_in_case(name, "distance", mask)
            case.tolerance = math.inf
            theirs, ours, *_ = calls.measure(case)
            path = calls.session.models.saved("mask", mask)
            peaks = [peak_kilobytes(module, path) for module in ("skfmm", "amarch.skfmm")]
            memory = f"{digits(peaks[1] / peaks[0])}{CROSS}"
            rows.append([name, duration(ours["seconds"]), ratio(theirs, ours), memory])
    return table(["Mask", "amarch", "Against scikit-fmm", "Share of its memory"], rows)


def peak_kilobytes(module: str, path: Path) -> int:
    return int(subprocess.check_output([sys.executable, "-c", PEAK, module, path]))


def floor_plans(calls: Calls, inputs: Path | None) -> list[Model]:
    maze = calls.session.models.generated("maze", (512, 512), (0, 0))
    if not inputs:
        return [calls.session.models.generated("maze", (1674, 1006), (0, 0)), maze]
    return [Model("warehouse", inputs / "warehouse.npy", (1, 1), ()), maze]


def queries(free: NDArray[Any], near: bool, count: int = 12) -> list[tuple[Node, Node]]:
    """Random starts, each with a goal `NEAR_CELLS` along the way, or among the farthest tenth."""
    import amarch

    random = np.random.default_rng(0)
    found: list[tuple[Node, Node]] = []
    while len(found) < count:
        start = random.choice(np.argwhere(free))
        times = amarch.solve(free, 1, source_node=start).times
        reached = times[np.isfinite(times)]
        if reached.size < np.count_nonzero(free) / 2:
            continue
        fits = abs(times - NEAR_CELLS) < 0.5 if near else times >= np.quantile(reached, 0.9)
        goal = random.choice(np.argwhere(fits & np.isfinite(times)))
        found.append((tuple(start.tolist()), tuple(goal.tolist())))
    return found


def our_paths(speed: NDArray[Any], pairs: list[tuple[Node, Node]]) -> list[NDArray[Any]]:
    import amarch

    return [amarch.solve(speed, 1, source=a, targets=b).rays(b)[0] for a, b in pairs]


def their_paths(costs: NDArray[Any], pairs: list[tuple[Node, Node]]) -> list[NDArray[Any]]:
    import pyastar2d

    return [pyastar2d.astar_path(costs, a, b, allow_diagonal=True) for a, b in pairs]


def check_paths(ours: list[NDArray[Any]], theirs: list[NDArray[Any]]) -> None:
    for pair in zip(ours, theirs, strict=True):
        own, other = (np.linalg.norm(np.diff(path, axis=0), axis=1).sum() for path in pair)
        if not abs(own - other) <= PATH_TOLERANCE * own:
            raise MeasurementError(f"the peer's path is {other} long, and amarch's {own}")


def paths(calls: Calls, inputs: Path | None) -> str:
    import amarch

    rows = []
    for model in floor_plans(calls, inputs):
        speed = np.array(model.speeds())
        costs = np.where(speed > 0, 1, np.inf).astype(np.float32)
        for near in False, True:
            pairs = queries(speed, near)
            name = f"`{model.name}`, {model.grid}, {'near' if near else 'far'}"
            case = Case(name, 0, partial(their_paths, costs, pairs), lambda _: None)
            front = amarch.solve(speed, 1, source=pairs[0][0])
            kept: dict[str, list[Any]] = {"pyastar2d": [], "amarch": [], "ray": []}
            each: list[Any] = [
                case.theirs,
                partial(our_paths, speed, pairs),
                partial(front.rays, pairs[0][1]),
            ]
            theirs, ours, ray = calls.session.medians(
                {n: calls.timed(n, case, call, kept[n]) for n, call in zip(kept, each, strict=True)}
            ).values()
            check_paths(kept["amarch"][0], kept["pyastar2d"][0])
            times = [duration(run["seconds"] / len(pairs)) for run in (theirs, ours)]
            point = "" if near else duration(ray["seconds"] / len(kept["ray"][0][0]))
            rows.append([name, *times, ratio(theirs, ours), point])
    return table(["Map", "pyastar2d", "amarch", "Against pyastar2d", "A ray's point"], rows)


def batches(calls: Calls) -> str:
    return calls.compared("Maps", "scikit-fmm", map(batch_case, (32, 64, 128)), mean=False)


def batch_case(size: int) -> Case:
    """Two speeds, among square obstacles, at second order."""
    import skfmm

    count = (1 << 22) // size**2
    shape = count, size, size
    walls = np.random.default_rng(1).random((count, size // 4, size // 4)) < 0.15
    speeds = np.where(walls.repeat(4, 1).repeat(4, 2), 0, 1 + blobs(shape, 0.5))
    random = np.random.default_rng(0)
    sources = np.array([random.choice(np.argwhere(each)) for each in speeds])
    levels = np.ones(shape)
    levels[np.arange(count), *sources.T] = 0
    return Case(
        f"{count} of {size} {CROSS} {size}",
        0,
        lambda: [skfmm.travel_time(*each) for each in zip(levels, speeds, strict=True)],
        lambda amarch: amarch.solve_many(speeds, 1, source_node=sources, order=2, progress=False),
        0.02,
        np.ma.stack,
    )
