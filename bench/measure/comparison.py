"""Every scheduler that the program has, by time, wasted work and rank error."""

import json
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from . import plots, program
from .models import Model
from .program import SHORTEST_PATHS, Json, MeasurementError, output_of
from .replay import sockets_for
from .report import digits, figure, paragraphs, table
from .session import Session

SIMULATED = [1, 2, 4, 8, 16, 56]
#: The rank error is measured with so many, in a run of its own.
RANKED = 16
GRAPHS = {"road": "road:1000", "kronecker": "kronecker:18"}

#: Runs once with these flags. The result has "seconds", and "work" or "rank_error" if asked.
Workload = Callable[..., Json]


@dataclass
class Comparison:
    session: Session
    model: Model
    figures: Path

    @property
    def workloads(self) -> dict[str, Workload]:
        paths = {name: partial(self._paths, graph) for name, graph in GRAPHS.items()}
        return {"eikonal": self._eikonal, **paths}

    def _eikonal(self, *flags: str, counting: bool = False) -> Json:
        counts = ["--count-work"] * counting
        run = self.session.amarch(self.model, "--grain=node", *flags, *counts)()
        if run is None:
            raise MeasurementError(f"{' '.join(flags)} took too long")
        found = {"seconds": run["scheduling"].get("simulated_seconds", run["seconds"])}
        if "rank_error" in run["scheduling"]:
            found["rank_error"] = run["scheduling"]["rank_error"]["mean"]
        if counting:
            found["work"] = 1 + run["updates"]["bad"] / run["updates"]["good"]
        return found

    def _paths(self, graph: str, *flags: str, counting: bool = False) -> Json:
        # The first search of a graph finds the caches cold.
        repeats = f"--repeats={1 if counting else 3}"
        run = json.loads(output_of(SHORTEST_PATHS, graph, "--json", repeats, *flags))
        about = {"solver": "shortest_paths", "options": [graph, *flags], "checksum": None}
        return self.session.record(run | about)


def simulated(scheduler: str, workers: int) -> list[str]:
    return [f"--scheduler={scheduler}", f"--threads={workers}", "--simulate", sockets_for(workers)]


def comparison(setup: Comparison) -> str:
    names = program.listed("schedulers")
    path = setup.figures / "schedulers.png"
    rows = []
    with plots.panels(path, 3, len(setup.workloads), height=2.9) as panels:
        for row, (title, run) in enumerate(setup.workloads.items()):
            cases = {(name, count): simulated(name, count) for name in names for count in SIMULATED}
            timed = setup.session.medians({key: partial(run, *cases[key]) for key in cases})
            work = {key: run(*cases[key], counting=True)["work"] for key in cases}
            ranks = {
                name: run(*cases[name, RANKED], "--rank-error", counting=True)["rank_error"]
                for name in names
            }
            alone = timed["obim", 1]["seconds"]
            speed = {n: {c: alone / timed[n, c]["seconds"] for c in SIMULATED} for n in names}
            left, middle, right = panels[3 * row : 3 * row + 3]
            plots.against_threads(left, f"{title}: speed against one obim worker", speed, False)
            wasted = {name: {count: work[name, count] for count in SIMULATED} for name in names}
            plots.against_threads(middle, "work against the least", wasted, row == 0)
            plots.bars(right, f"mean rank error, {RANKED} workers", ranks, log=True)
            for name in names:
                cells = [
                    *(speed[name][c] for c in (1, RANKED, 56)),
                    work[name, RANKED],
                    ranks[name],
                ]
                rows.append([f"`{title}`", f"`{name}`", *map(digits, cells)])
    header = ["Workload", "Scheduler", "Speed: 1 worker", str(RANKED), "56"]
    return paragraphs(
        f"**Simulation.** `eikonal` is `{setup.model.name}`, {setup.model.grid} nodes.",
        figure("Speed, work and rank error by scheduler", path),
        table([*header, f"Work at {RANKED}", f"Rank error at {RANKED}"], rows),
    )


def real_beside_simulated(run: Workload, scheduler: str) -> tuple[float, float, int]:
    """Their seconds and the cost of a line, which a virtual machine may change at any time."""
    flags = [f"--scheduler={scheduler}", "--threads=2"]
    for _ in range(10):
        before = int(output_of(SHORTEST_PATHS, "--line-cost"))
        real = run(*flags)["seconds"]
        after = int(output_of(SHORTEST_PATHS, "--line-cost"))
        if max(before, after) < 1.5 * min(before, after):
            break
    line = min(before, after)
    return real, run(*flags, "--simulate", f"--costs=line={line}")["seconds"], line


def simulator(setup: Comparison) -> str:
    names = program.listed("schedulers")
    cells: dict[str, list[str]] = {name: [] for name in names}
    lines = []
    for run in setup.workloads.values():
        rounds = [
            {name: real_beside_simulated(run, name) for name in names}
            for _ in range(setup.session.repeats)
        ]
        lines += [line for each in rounds for _, _, line in each.values()]
        for name in names:
            # The quickest real run is the one that the machine disturbed least.
            real, virtual, _ = min(each[name] for each in rounds)
            cells[name].append(f"{digits(1e3 * real)}, {digits(1e3 * virtual)}")
    return paragraphs(
        "Milliseconds on two real threads, and on two simulated workers:",
        table(
            ["Scheduler", *(f"`{title}`" for title in setup.workloads)],
            ([f"`{name}`", *cells[name]] for name in names),
        ),
        f"A line took {min(lines)} to {max(lines)} ns, and {statistics.median(lines):.0f} ns in "
        f"the median. Each pair has the quickest of {setup.session.repeats} real runs.",
    )
