"""The errors of each scheme, and the cost of the most accurate, beside eikonalfm."""

import hashlib
import math
import time
from dataclasses import dataclass, replace
from importlib.metadata import version

import numpy as np

from .models import Model
from .peers import Times
from .program import Json, MeasurementError
from .report import paragraphs, ratio, table
from .session import Session

SCHEMES = {
    "Plain": "",
    "`--order 2`": "--order=2",
    "`--factored`": "--factored",
    "Both": "--factored --order=2",
}


@dataclass
class Accuracy:
    session: Session
    #: A 2D earth model, and then a 3D one.
    models: list[Model]

    def errors(self, model: Model, flags: str, exact: Times) -> tuple[float, float]:
        return errors_of(self.session.times(model, *flags.split()), exact)


def errors_of(times: Times, exact: Times) -> tuple[float, float]:
    difference = times - exact
    return float(np.abs(difference).max()), float(np.sqrt(np.mean(difference**2)))


def shown(errors: tuple[float, float]) -> str:
    return " / ".join(f"{error:.2e}".replace("e-0", "e-") for error in errors)


def analytic_case(
    bench: Accuracy, medium: int, size: tuple[int, ...], per_unit: int
) -> tuple[Model, Times]:
    shape = tuple(extent * per_unit + 1 for extent in size)
    source = (0, *(extent // 2 for extent in shape[1:]))
    offsets = [
        (i - at) / per_unit for i, at in zip(np.indices(shape, sparse=True), source, strict=True)
    ]
    z = np.broadcast_to(offsets[0], shape)
    r2 = sum(offset**2 for offset in offsets)
    if medium == 1:
        speeds = 1 / np.sqrt(4 - 0.8 * z)
        mean = 4 - 0.4 * z
        sigma = np.sqrt(2 * r2 / (mean + np.sqrt(mean**2 - 0.16 * r2)))
        exact = mean * sigma - 0.16 * sigma**3 / 6
    else:
        speeds = 0.5 + z
        exact = np.arccosh(1 + r2 / speeds)
    path = bench.session.models.saved("analytic", speeds)
    return Model("analytic", path, (1 / per_unit,) * len(shape), (source,)), exact


def closed_forms(bench: Accuracy) -> str:
    rows = []
    for size, resolutions in ((4, 8), (40, 80, 160)), ((1, 2, 2), (20, 40, 80)):
        for medium in 1, 2:
            for per_unit in resolutions:
                model, exact = analytic_case(bench, medium, size, per_unit)
                errors = [shown(bench.errors(model, flags, exact)) for flags in SCHEMES.values()]
                rows.append([f"{medium}, {len(size)}D", str(per_unit), *errors])
    return table(["Medium", "1/h", *SCHEMES], rows)


def eikonalfm_factored(model: Model) -> tuple[float, Times]:
    """At second order. Only the march is timed, and not multiplying its result by the distance."""
    import eikonalfm

    speeds = np.array(model.speeds(), np.float64)
    start = time.perf_counter()
    factor = eikonalfm.factored_fast_marching(speeds, model.sources[0], model.spacing, 2)
    seconds = time.perf_counter() - start
    return seconds, factor * eikonalfm.distance(
        model.shape, model.spacing, model.sources[0], indexing="ij"
    )


def blurred(speeds: Times, nodes: float) -> Times:
    """By a Gaussian of that standard deviation."""
    reach = math.ceil(4 * nodes)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / nodes) ** 2)
    speeds = np.pad(speeds, reach, "edge")
    for axis in range(speeds.ndim):
        speeds = np.apply_along_axis(np.convolve, axis, speeds, kernel / kernel.sum(), "valid")
    return speeds


def smoothed_model(bench: Accuracy) -> str:
    model, saved = bench.models[0], bench.session.models.saved
    rows = []
    for nodes in 8, 20, 40:
        speeds = blurred(np.array(model.speeds()[::2, ::2], np.float64), nodes)
        step = 2 * model.spacing[0]
        for place, column in ("corner", 0), ("middle", speeds.shape[1] // 8):
            fine = Model("fine", saved("fine", speeds), (step, step), ((0, 4 * column),))
            coarse = replace(
                fine,
                path=saved("coarse", speeds[::4, ::4]),
                spacing=(4 * step,) * 2,
                sources=((0, column),),
            )
            reference = eikonalfm_factored(fine)[1][::4, ::4]
            ours = bench.errors(coarse, SCHEMES["Both"], reference)
            theirs = errors_of(eikonalfm_factored(coarse)[1], reference)
            rows.append(
                [
                    f"{nodes * step:g}",
                    place,
                    shown(ours),
                    shown(theirs),
                    f"{ours[1] / theirs[1]:.2f}",
                ]
            )
    return paragraphs(
        f"`{model.name}`, {coarse.grid} nodes at spacing {4 * step:g}.",
        table(["Blur", "Source", "amarch", "eikonalfm", "Ratio of RMS"], rows),
    )


def cost(bench: Accuracy) -> str:
    session = bench.session
    rows = []
    for model in bench.models:
        ours = session.times(model, *SCHEMES["Both"].split())

        def peer(model: Model = model, ours: Times = ours) -> Json:
            seconds, theirs = eikonalfm_factored(model)
            # The two treat sharp contrasts differently, so they agree only to the scheme's error.
            difference = errors_of(theirs, ours)[1] / ours.max()
            if not difference <= 1e-3:
                raise MeasurementError(f"eikonalfm differs by {difference} on {model.name}")
            options = {"factored": True, "order": 2, "version": version("eikonalfm")}
            checksum = hashlib.sha256(np.ascontiguousarray(theirs).data).hexdigest()
            about = {"solver": "eikonalfm", "model": model.name, "options": options}
            return session.record(about | {"checksum": checksum, "seconds": seconds})

        trials = {
            name: session.steadied(session.amarch(model, f"--threads=2 {flags}"))
            for name, flags in SCHEMES.items()
        }
        runs = session.medians(trials | {"peer": peer})
        costs = [ratio(runs[name], runs["Plain"]) for name in list(SCHEMES)[1:]]
        rows.append([f"`{model.name}`", *costs, f"**{ratio(runs['peer'], runs['Both'])}**"])
    return table(["Model", *list(SCHEMES)[1:], "Both, against eikonalfm"], rows)
