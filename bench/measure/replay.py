"""More workers than there are cores, simulated in virtual time on the real scheduler and solver."""

import math
from collections.abc import Mapping

from . import plots
from .program import Json, MeasurementError
from .report import digits, figure, paragraphs, table
from .session import Key
from .study import Study, per_node

WORKERS = [1, 2, 4, 7, 14, 28, 56, 112, 256]
#: The paper's machine has four such sockets.
CORES_PER_SOCKET = 14
PAPER_WORKERS = 4 * CORES_PER_SOCKET


def real(grain: str, workers: int) -> list[str]:
    return [f"--grain={grain}", f"--threads={workers}"]


def simulated(grain: str, workers: int, steal: str = "numa") -> list[str]:
    sockets = math.ceil(workers / CORES_PER_SOCKET)
    topology = f"--topology=pack:{sockets} [numa] l3:1 core:{CORES_PER_SOCKET} pu:1"
    return [*real(grain, workers), "--simulate", f"--steal={steal}", topology]


def timed_and_counted(study: Study, cases: Mapping[Key, list[str]]) -> dict[Key, Json]:
    """Each case's median run, with the updates of one more run, since counting takes time."""

    def medians(more: str, repeats: int = 0) -> dict[Key, Json]:
        trials = {key: study.session.amarch(study.model, more, *cases[key]) for key in cases}
        return study.session.medians(trials, repeats)

    timed, counted = medians(""), medians("--count-work", 1)
    return {
        key: timed[key] | {"updates": counted[key]["updates"]} for key in timed if key in counted
    }


def virtual_seconds(run: Json) -> float:
    return float(run["scheduling"]["simulated_seconds"])


def updates(run: Json) -> float:
    return sum(per_node(run).values())


def against_real_runs(study: Study, grain: str) -> list[list[object]]:
    cases = {}
    for workers in 1, 2:
        cases["real", workers] = real(grain, workers)
        cases["simulated", workers] = simulated(grain, workers)
    runs = timed_and_counted(study, cases)
    if runs["real", 1]["updates"] != runs["simulated", 1]["updates"]:
        raise MeasurementError(f"one simulated worker did other work than a real one, on {grain}s")
    return [
        [
            grain,
            workers,
            digits(updates(runs["real", workers])),
            digits(updates(runs["simulated", workers])),
            digits(runs["real", 1]["seconds"] / runs["real", workers]["seconds"]),
            digits(
                virtual_seconds(runs["simulated", 1]) / virtual_seconds(runs["simulated", workers])
            ),
        ]
        for workers in (1, 2)
    ]


def replay(study: Study) -> str:
    rows, checks = [], []
    speed_up: dict[str, dict[int, float]] = {}
    work: dict[str, dict[int, float]] = {}
    for grain in "tile", "node":
        checks += against_real_runs(study, grain)
        cases = sorted([(workers, "numa") for workers in WORKERS] + [(PAPER_WORKERS, "random")])
        runs = timed_and_counted(study, {case: simulated(grain, *case) for case in cases})
        for (workers, steal), run in runs.items():
            bound = virtual_seconds(runs[1, "numa"]) / virtual_seconds(run)
            steals = run["scheduling"]["total"]["steal_hits"].values()
            rows.append([grain, workers, steal, digits(bound), digits(updates(run)), *steals])
            if steal == "numa":
                speed_up.setdefault(f"{grain}s", {})[workers] = bound
                work.setdefault(f"{grain}s", {})[workers] = updates(run)

    path = study.figures / "replay.png"
    with plots.panels(path, 2) as (left, right):
        plots.against_threads(left, "Simulation: bound on speed-up", speed_up)
        plots.against_threads(right, "Simulation: updates per node", work)
    header = ["Grain", "Simulated workers", "Steal", "Bound on speed-up", "Updates per node"]
    return paragraphs(
        f"**Simulation**: `{study.model.name}`, {study.model.grid} nodes.",
        table([*header, "Steals: cache", "node", "remote"], rows),
        figure("Simulated speed-up and work", path),
        "The simulation beside real runs:",
        table(
            ["Grain", "Workers", "Updates per node", "simulated", "Speed-up", "simulated"], checks
        ),
    )
