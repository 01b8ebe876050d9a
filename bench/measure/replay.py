"""More workers than there are cores, simulated in virtual time on the real scheduler and solver."""

import math
from functools import partial

from . import plots
from .program import Json, MeasurementError
from .report import digits, figure, paragraphs, table
from .study import Study, per_node

WORKERS = [1, 2, 4, 8, 16, 28, 56, 112]
#: The paper's machine has four such sockets.
CORES_PER_SOCKET = 14
COSTS = {"free": "--costs=line=0", "charged": ""}


def sockets_for(workers: int) -> str:
    sockets = math.ceil(workers / CORES_PER_SOCKET)
    return f"--topology=pack:{sockets} [numa] l3:1 core:{CORES_PER_SOCKET} pu:1"


def virtual_seconds(run: Json) -> float:
    return float(run["scheduling"]["simulated_seconds"])


def simulate(study: Study, grain: str, workers: int, flags: str) -> Json | None:
    flags = f"--grain={grain} --threads={workers} --simulate {flags}"
    run = study.session.amarch(study.model, flags, sockets_for(workers))()
    return run and run | {"seconds": virtual_seconds(run)}


def check_one_worker(study: Study, grain: str, simulated: Json | None) -> None:
    real = study.session.amarch(study.model, f"--grain={grain} --threads=1 --count-work")()
    if real and simulated and real["updates"] != simulated["updates"]:
        raise MeasurementError(f"one simulated worker did other work than a real one, on {grain}s")


def replay(study: Study) -> str:
    rows = []
    speed_up: dict[str, dict[int, float]] = {}
    work: dict[str, dict[int, float]] = {}
    for grain in "tile", "node":
        timed = study.session.medians(
            {
                (kind, count): partial(simulate, study, grain, count, flag)
                for count in WORKERS
                for kind, flag in COSTS.items()
            }
        )
        for count in WORKERS:
            # Counting takes time, and so has a run of its own.
            counted = simulate(study, grain, count, "--count-work")
            if count == 1:
                check_one_worker(study, grain, counted)
            if not counted or any((kind, n) not in timed for kind in COSTS for n in (1, count)):
                continue
            gains = [timed[kind, 1]["seconds"] / timed[kind, count]["seconds"] for kind in COSTS]
            for kind, gain in zip(COSTS, gains, strict=True):
                speed_up.setdefault(f"{grain}s, {kind}", {})[count] = gain
            work.setdefault(f"{grain}s", {})[count] = updates = sum(per_node(counted).values())
            cells = [1e3 * timed["free", count]["seconds"], *gains, updates]
            tile = " \N{MULTIPLICATION SIGN} ".join(map(str, counted.get("tile", [])))
            rows.append([tile or "One node", count, *map(digits, cells)])

    path = study.figures / "replay.png"
    with plots.panels(path, 2) as (left, right):
        plots.against_threads(left, "Simulation: speed-up", speed_up)
        plots.against_threads(right, "Simulation: updates per node", work)
    header = ["Item", "Workers", "Contention free: ms", "speed-up", "Charged: speed-up"]
    return paragraphs(
        f"**Simulation**: `{study.model.name}`, {study.model.grid} nodes.",
        table([*header, "Updates per node"], rows),
        figure("Simulated speed-up and work", path),
    )
