"""Whole Python calls with default options, beside the serial solvers and an earlier build."""

import importlib.util
import math
import statistics
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from . import peers
from .models import Model
from .program import Json, MeasurementError
from .report import digits, duration, ratio, table
from .session import PEER_TOLERANCE, Session, Trial, touch_memory

CROSS = "\N{MULTIPLICATION SIGN}"
#: Two second-order solvers agree only to the scheme's error: these RMS shares of the latest time.
#: Beside a contour they also start differently.
FACTORED_TOLERANCE = 1e-3
CONTOUR_TOLERANCE = 0.02
#: A short call is repeated for this many seconds, and its median is one measurement.
BURST = 0.25


@dataclass
class Case:
    """One call, made of the peer and of each build of the package."""

    name: str
    nodes: int
    theirs: Callable[[], Any]
    ours: Callable[[ModuleType], Any]
    #: For the RMS difference. None means the same scheme, which must agree at every node.
    tolerance: float | None = None
    #: From the peer's result to times. It is not timed.
    as_times: Callable[[Any], Any] = lambda result: result


@dataclass
class Calls:
    session: Session
    #: At their own size. The first three are seismic sections, and the fourth is a floor plan.
    field: list[Model]
    large: list[Model]
    #: A folder that holds the package `amarch` of another build.
    baseline: Path | None

    def builds(self) -> list[ModuleType]:
        import amarch

        return [amarch] if self.baseline is None else [amarch, other_build(self.baseline)]

    def timed(self, solver: str, case: Case, call: Callable[[], Any], keep: list[Any]) -> Trial:
        def trial() -> Json:
            if case.nodes > 1 << 21:
                touch_memory(24 * case.nodes)
            seconds: list[float] = []
            while sum(seconds) < BURST:
                keep.clear()
                start = time.perf_counter()
                keep.append(call())
                seconds.append(time.perf_counter() - start)
            about = {"solver": solver, "model": case.name, "calls": len(seconds)}
            return self.session.record(about | {"seconds": statistics.median(seconds)})

        return trial

    def measure(self, case: Case) -> list[Json]:
        """The median runs of the peer, this build and the baseline, if any."""
        calls = {"peer": case.theirs}
        calls |= {build.__name__: bound(case.ours, build) for build in self.builds()}
        results: dict[str, list[Any]] = {name: [] for name in calls}
        runs = self.session.medians({n: self.timed(n, case, calls[n], results[n]) for n in calls})
        check(case, results["amarch"][0], case.as_times(results["peer"][0]))
        return list(runs.values())

    def compared(self, first: str, peer: str, cases: Iterable[Case], mean: bool = True) -> str:
        others = [peer, *(build.__version__ for build in self.builds()[1:])]
        rows, gains = [], []
        for case in cases:
            theirs, ours, *older = self.measure(case)
            times = [duration(run["seconds"]) for run in (theirs, ours)]
            rows.append([case.name, *times, *(ratio(run, ours) for run in (theirs, *older))])
            gains.append([run["seconds"] / ours["seconds"] for run in (theirs, *older)])
        if mean:
            means = map(statistics.geometric_mean, zip(*gains, strict=True))
            rows.append(["Geometric mean", "", "", *(f"**{digits(m)}{CROSS}**" for m in means)])
        return table([first, peer, "amarch", *(f"Against {other}" for other in others)], rows)


def bound(call: Callable[[ModuleType], Any], build: ModuleType) -> Callable[[], Any]:
    return lambda: call(build)


def other_build(folder: Path) -> ModuleType:
    """Under another name, so that the two builds can take turns in one process."""
    name, path = "amarch_baseline", folder / "amarch/__init__.py"
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, path)
        if not path.is_file() or spec is None or spec.loader is None:
            raise MeasurementError(f"{folder} does not hold the package amarch")
        sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])
    return sys.modules[name]


def check(case: Case, ours: Any, theirs: Any) -> None:  # noqa: ANN401
    ours, theirs = np.ma.masked_invalid(ours), np.ma.masked_invalid(theirs)
    shares = abs(ours - theirs) / abs(ours).max()
    if case.tolerance is None:
        difference = float(shares.max())
        agree = difference <= PEER_TOLERANCE and shares.count() == ours.count()
    else:
        difference = math.sqrt(np.ma.mean(shares**2))
        agree = difference <= case.tolerance
    # The edge of a narrow band may differ by a node here and there.
    if not agree or not 0.9 < ours.count() / theirs.count() < 1.1:
        raise MeasurementError(f"the peer differs from amarch by {difference} on {case.name}")


def title(model: Model) -> str:
    return f"`{model.name}`, {model.grid}"


def plain_case(model: Model) -> Case:
    speed, source = np.array(model.speeds()), model.sources[0]
    return Case(
        title(model),
        model.nodes,
        peers.scikit_fmm(model),
        lambda amarch: amarch.solve(speed, model.spacing, source_node=source).times,
    )


def accurate_case(model: Model) -> Case:
    import eikonalfm

    speed, doubles = np.array(model.speeds()), np.array(model.speeds(), np.float64)
    spacing, source = model.spacing, model.sources[0]
    return Case(
        title(model),
        model.nodes,
        lambda: eikonalfm.factored_fast_marching(doubles, source, spacing, 2),
        lambda it: it.solve(speed, spacing, source_node=source, factored=True, order=2).times,
        FACTORED_TOLERANCE,
        lambda tau: tau * eikonalfm.distance(model.shape, spacing, source, indexing="ij"),
    )


def drop_in_case(name: str, function: str, *arrays: Any, **keywords: float) -> Case:  # noqa: ANN401
    import skfmm

    return Case(
        name,
        arrays[0].size,
        lambda: getattr(skfmm, function)(*arrays, **keywords),
        lambda amarch: getattr(amarch.skfmm, function)(*arrays, **keywords),
        CONTOUR_TOLERANCE,
    )


def circle(size: int) -> peers.Times:
    rows, columns = np.indices((size, size)) - (size - 1) / 2
    levels: peers.Times = np.hypot(rows, columns) - size / 4
    return levels


def masked_map(size: int) -> peers.Times:
    """A goal in the middle, among square obstacles that cover a fifth of the map."""
    blocks = np.random.default_rng(0).random((size // 4, size // 4)) < 0.2
    blocks[size // 8, size // 8] = False
    levels = np.ones((size, size))
    levels[size // 2, size // 2] = 0
    return np.ma.MaskedArray(levels, blocks.repeat(4, 0).repeat(4, 1))


def field_suite(calls: Calls) -> str:
    return calls.compared("Model", "scikit-fmm", map(plain_case, calls.field))


def accurate_scheme(calls: Calls) -> str:
    return calls.compared("Model", "eikonalfm", map(accurate_case, calls.field[:3]))


def scheme_costs(calls: Calls) -> str:
    """In plain solves. With a baseline, each cell also says how much faster this build is."""
    schemes: list[Json] = [{}, {"order": 2}, {"factored": True}, {"factored": True, "order": 2}]
    rows = []
    for model in calls.field:
        case, speed = plain_case(model), np.array(model.speeds())
        trials = {}
        for build in calls.builds():
            for scheme in schemes:
                name = f"{build.__name__} {scheme}"
                call = partial(
                    build.solve, speed, model.spacing, source_node=model.sources[0], **scheme
                )
                trials[name] = calls.timed(name, case, call, [])
        runs = list(calls.session.medians(trials).values())
        ours, older = runs[: len(schemes)], runs[len(schemes) :]
        cells = [duration(ours[0]["seconds"]), *(ratio(run, ours[0]) for run in ours[1:])]
        for column, run in enumerate(older):
            cells[column] += f" ({ratio(run, ours[column])} faster)"
        rows.append([f"`{model.name}`", *cells])
    return table(["Model", "Plain", "`order=2`", "`factored=True`", "Both"], rows)


def large_models(calls: Calls) -> str:
    return calls.compared("Model", "scikit-fmm", map(plain_case, calls.large), mean=False)


def distances(calls: Calls) -> str:
    plan = calls.field[3]
    point = np.ma.MaskedArray(np.ones(plan.shape), plan.speeds() == 0)
    point[plan.sources[0]] = 0
    cases = [
        drop_in_case(f"`{plan.name}`, from a point", "distance", point),
        drop_in_case(f"A circle on 500 {CROSS} 500", "distance", circle(500)),
        drop_in_case(f"`narrow=3` on 2000 {CROSS} 2000", "distance", circle(2000), narrow=3),
    ]
    return calls.compared("`distance`", "scikit-fmm", cases)


def small_calls(calls: Calls) -> str:
    cases = []
    for size in 16, 32, 64:
        grid = f"{size} {CROSS} {size}"
        speed = 1 + np.indices((size, size))[0] / size
        path = calls.session.models.saved("small", speed)
        cases.append(plain_case(Model("solve", path, (1.0, 1.0), ((size // 2,) * 2,))))
        for order in 1, 2:
            name = f"`travel_time` at order {order}, {grid}"
            cases.append(drop_in_case(name, "travel_time", circle(size), speed, order=order))
    for size in 32, 64:
        name = f"`distance` on a masked map, {size} {CROSS} {size}"
        cases.append(drop_in_case(name, "distance", masked_map(size)))
    return calls.compared("Call", "scikit-fmm", cases, mean=False)
