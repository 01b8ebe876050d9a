"""The default solver on two threads: against its floor, and on harder problems."""

from dataclasses import dataclass

import numpy as np

from .models import Model, from_far_corner, with_sources
from .program import Json
from .report import digits, duration, ratio, table
from .session import Session, Trial


@dataclass
class Performance:
    session: Session
    #: The first three are earth models.
    models: list[Model]

    def run(self, model: Model, flags: str = "") -> Trial:
        return self.session.amarch(model, f"--threads=2 {flags}")

    def medians(self, trials: dict[str, Trial]) -> dict[str, Json]:
        """Our own runs are short, and so need and afford more repeats."""
        return self.session.medians(trials, 2 * self.session.repeats - 1)


def threads_and_precision(bench: Performance) -> str:
    rows = []
    for model in bench.models:
        floor = f"floor/{'equal' if len(set(model.spacing)) == 1 else 'unequal'}/threads:2"
        runs = bench.medians(
            {
                "two": bench.run(model),
                "one": bench.session.amarch(model, "--threads=1"),
                "single": bench.run(model, "--precision=f32"),
                "floor": bench.session.suite("solver_benchmark", floor, model.path),
            }
        )
        exact = bench.session.times(model)
        rounded = bench.session.times(model, "--precision=f32")
        late = np.isfinite(exact) & (exact > 0)
        drift = np.max(np.abs(rounded[late] / exact[late] - 1))
        beyond = runs["two"]["peak_bytes"] - model.nodes * (model.speeds().itemsize + 8)
        gains = [ratio(runs["two"], runs["floor"]), ratio(runs["one"], runs["two"])]
        gains.append(ratio(runs["two"], runs["single"]))
        rows.append([f"`{model.name}`", *gains, f"{drift:.0e}", f"{beyond / 1e6:.0f} MB"])
    header = ["Over the floor", "Two threads against one", "float32 against float64"]
    return table(["Model", *header, "float32 drift", "Peak memory beyond the arrays"], rows)


def variants(bench: Performance) -> str:
    rows = []
    for model in bench.models:
        times = bench.session.times(model)
        limit = np.quantile(times[np.isfinite(times)], 0.1)
        made = {"transposed": bench.session.models.transposed(model)}
        if model in bench.models[:3]:
            made["larger"] = bench.session.models.resampled(model, 10 * model.nodes)
        runs = bench.medians(
            {name: bench.run(variant) for name, variant in made.items()}
            | {
                "plain": bench.run(model),
                "far": bench.run(from_far_corner(model)),
                "many": bench.run(with_sources(model, 1000)),
                "limited": bench.run(model, f"--max-time={limit}"),
            }
        )
        if "larger" in runs:
            scale = model.nodes / made["larger"].nodes
            runs["larger"] = {"seconds": runs["larger"]["seconds"] * scale}
        names = ["transposed", "far", "many", "limited", "larger"]
        costs = [ratio(runs[name], runs["plain"]) if name in runs else "" for name in names]
        rows.append([f"`{model.name}`", *costs])
        for variant in made.values():
            variant.path.unlink()
    header = ["Transposed", "Far corner", "1000 sources", "`--max-time`, a tenth reached"]
    return table(["Model", *header, "Per node, at ten times the nodes"], rows)


def other_media(bench: Performance) -> str:
    rows = []
    for shape in (2048, 2048), (160, 160, 160):
        for kind in "constant", "checkerboard", "layered", "maze", "random":
            model = bench.session.models.generated(kind, shape, (0,) * len(shape))
            trials = {
                "peer": bench.session.peer("scikit-fmm", model),
                "one": bench.session.amarch(model, "--threads=1"),
                "two": bench.run(model),
            }
            runs = bench.session.medians(trials)
            gains = [ratio(runs[other], runs["two"]) for other in ("peer", "one")]
            rows.append([f"`{kind}`", model.grid, duration(runs["two"]["seconds"]), *gains])
    return table(["Kind", "Nodes", "amarch", "Against scikit-fmm", "Two threads against one"], rows)


def files(bench: Performance) -> str:
    session, model = bench.session, bench.models[0]
    names = "file/read_and_write", "file/plain_copy"
    runs = session.medians({n: session.suite("solver_benchmark", n, model.path) for n in names})
    ours, copy = (duration(run["seconds"]) for run in runs.values())
    size = digits(model.path.stat().st_size / 1e6)
    return f"Reading and writing {size} MB of .npy takes {ours}, and copying the file {copy}."
