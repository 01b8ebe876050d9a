"""The schedulers alone, from their Google Benchmark suite."""

import statistics
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from . import program
from .program import Json
from .report import digits, paragraphs, ratio, table
from .session import Session

GENERATED = ["hold", "road", "kronecker", "uniform"]


class Variant(NamedTuple):
    """A chunk size or a width of 0 is the default."""

    scheduler: str
    threads: int
    chunk: int
    width: int


@dataclass
class Workloads:
    session: Session
    graphs: list[Path]

    @property
    def names(self) -> list[str]:
        return [*GENERATED, *(graph.stem for graph in self.graphs)]

    def medians(self, workload: str, pattern: str) -> dict[Variant, Json]:
        """Of the variants that match, which run in a shuffled order."""
        runs: dict[Variant, list[Json]] = {}
        for result in program.shuffled(
            "scheduler_benchmark", f"^{workload}/({pattern})/", self.session.repeats, *self.graphs
        ):
            # Each benchmark checks its own result, and its name holds its options.
            about = {"solver": "scheduler_benchmark", "options": result["name"], "checksum": None}
            _, scheduler, *numbers, _ = result["name"].split("/")
            variant = Variant(scheduler, *(int(number.partition(":")[2]) for number in numbers))
            runs.setdefault(variant, []).append(self.session.record(result | about))
        return {
            variant: {
                key: statistics.median(run[key] for run in runs[variant])
                for key in ("seconds", "work", "width")
            }
            for variant in sorted(runs)
        }


def fastest(runs: list[Json]) -> Json:
    return min(runs, key=lambda run: run["seconds"])


def schedulers(workloads: Workloads) -> str:
    cells: dict[str, dict[str, list[str]]] = {}
    for name in workloads.names:
        for variant, run in workloads.medians(name, ".*/chunk:0/width:0").items():
            row = cells.setdefault(f"`{variant.scheduler}`", {})
            row.setdefault(name, []).append(digits(1e3 * run["seconds"]))
    rows = [[scheduler, *map(" / ".join, row.values())] for scheduler, row in cells.items()]
    return paragraphs(
        "Milliseconds with 1 / 2 / 16 workers:",
        table(["Scheduler", *(f"`{name}`" for name in workloads.names)], rows),
    )


def baseline(workloads: Workloads) -> str:
    rows = []
    for name in workloads.names[1:]:
        runs = workloads.medians(name, "baseline/.*|obim/threads:2/chunk:0/width:0")
        ours = runs.pop(Variant("obim", 2, 0, 0))
        best = fastest(list(runs.values()))
        rows.append([f"`{name}`", ratio(ours, best), f"{best['width']:.0f}"])
    return table(["Graph", "`obim`'s time against the baseline's", "The baseline's width"], rows)


def widths(workloads: Workloads) -> str:
    rows = []
    for name in workloads.names:
        runs = workloads.medians(name, "obim/threads:2/.*")
        chunks = sorted({variant.chunk for variant in runs})
        row = [f"`{name}`"]
        for chunk in chunks:
            automatic, *fixed = (run for variant, run in runs.items() if variant.chunk == chunk)
            best = fastest(fixed)
            row.append(f"{ratio(automatic, best)} ({automatic['work']:.2f}, {best['work']:.2f})")
        rows.append(row)
    return table(["Workload", *(f"Chunks of {c}" if c else "Default" for c in chunks)], rows)
