"""The schedulers alone, from their Google Benchmark suite."""

import statistics
from pathlib import Path

from . import program
from .report import digits, paragraphs, table
from .session import Session


def schedulers(session: Session, graphs: list[Path]) -> str:
    passes = [program.suite("scheduler_benchmark", ".", *graphs) for _ in range(session.repeats)]
    for results in passes:
        for result in results.values():
            # Each benchmark checks its own result, and its name holds its options.
            about = {"solver": "scheduler_benchmark", "options": result["name"], "checksum": None}
            session.record(result | about)
    # Names are WORKLOAD/SCHEDULER[/width:W]/threads:N.
    cost = {
        tuple(name.split("/")): 1e9 * statistics.median(each[name]["per_item"] for each in passes)
        for name in passes[0]
    }
    workloads = list(dict.fromkeys(name[0] for name in cost))
    names = list(dict.fromkeys(name[1] for name in cost))
    threads = list(dict.fromkeys(name[-1] for name in cost))

    def cell(workload: str, scheduler: str) -> str:
        return " / ".join(digits(cost[workload, scheduler, count]) for count in threads)

    def best_fixed(workload: str) -> str:
        fixed = [ns for name, ns in cost.items() if name[0] == workload and len(name) == 4]
        return f"{digits(min(fixed))} on 2"

    rows = [[f"`{name}`", *(cell(workload, name) for workload in workloads)] for name in names]
    rows.append(["`obim`, best fixed width", *map(best_fixed, workloads)])
    counts = " / ".join(count.removeprefix("threads:") for count in threads)
    return paragraphs(
        f"Nanoseconds per useful item with {counts} workers:",
        table(["Scheduler", *(f"`{workload}`" for workload in workloads)], rows),
    )
