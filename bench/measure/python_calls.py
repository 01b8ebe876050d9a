"""What the Python package adds to a solve, and what scikit-fmm's users gain by the import alone."""

import time
from collections.abc import Callable

import numpy as np

from .performance import Performance
from .program import Json
from .report import duration, ratio, table
from .session import Trial, touch_memory


def from_python(bench: Performance) -> str:
    import skfmm

    import amarch

    model = bench.models[0]
    speed, spacing = np.array(model.speeds()), list(model.spacing)
    phi = np.ones(model.shape)
    phi[model.sources[0]] = 0

    def timed(name: str, call: Callable[[], object]) -> Trial:
        def trial() -> Json:
            touch_memory(24 * model.nodes)
            start = time.perf_counter()
            result = call()
            seconds = time.perf_counter() - start
            del result
            return bench.session.record({"solver": name, "model": model.name, "seconds": seconds})

        return trial

    def solve() -> object:
        return amarch.solve(speed, spacing, source_node=model.sources, threads=2)

    def travel_time(name: str, function: Callable[..., object], order: int) -> Trial:
        return timed(name, lambda: function(phi, speed, spacing, order=order))

    # The difference sought is small beside the noise.
    trials = {"ours": timed("amarch.solve", solve), "other": bench.run(model)}
    runs = {
        "`amarch.solve`, against the program's `solve_seconds`": bench.session.medians(trials, 31)
    }
    for order in 1, 2:
        ours = bench.session.steadied(travel_time("amarch.skfmm", amarch.skfmm.travel_time, order))
        trials = {"ours": ours, "other": travel_time("skfmm", skfmm.travel_time, order)}
        case = f"`amarch.skfmm.travel_time` at order {order}, against scikit-fmm's"
        runs[case] = bench.session.medians(trials)
    rows = [
        [case, duration(ours["seconds"]), duration(other["seconds"]), ratio(other, ours)]
        for case, (ours, other) in ((case, pair.values()) for case, pair in runs.items())
    ]
    return table([f"On `{model.name}`", "amarch", "Other", "Speed"], rows)
