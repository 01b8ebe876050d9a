"""The experiments of Henriksen, You and Pingali: threads, schedules, work and operators."""

from dataclasses import dataclass
from pathlib import Path

from . import peers, plots
from .models import Model
from .program import Json
from .report import digits, duration, figure, paragraphs, ratio, table
from .session import Session, Trial


@dataclass
class Study:
    session: Session
    model: Model
    #: The model on a coarser grid, for what would take hours on a large one.
    small: Model
    threads: int
    figures: Path

    def run(self, model: Model, flags: str, *more: str) -> Trial:
        return self.session.amarch(model, f"--threads={self.threads} {flags}", *more)

    def caption(self, model: Model) -> str:
        return f"`{model.name}`, {model.grid} nodes, {self.threads} threads."


def per_node(run: Json) -> dict[str, float]:
    """Each kind of update, for each node reached."""
    return {kind: count / run["updates"]["good"] for kind, count in run["updates"].items()}


def threads(study: Study) -> str:
    session, model = study.session, study.model
    counts = sorted({study.threads, *(2**n for n in range(study.threads.bit_length()))})
    trials = {(p, 1): session.peer(p, model) for p in peers.PEERS if peers.can_solve(p, model)}
    trials["fmm", 1] = session.amarch(model, "--schedule=fmm")
    for grain in "node", "tile":
        for count in counts:
            flags = f"--grain={grain} --threads={count}"
            trials[f"amm, {grain}s", count] = session.amarch(model, flags)
    runs = session.medians(trials)

    peer = runs["scikit-fmm", 1]
    lines: dict[str, dict[int, float]] = {}
    for (name, count), run in runs.items():
        lines.setdefault(name, {})[count] = peer["seconds"] / run["seconds"]
    path = study.figures / "threads.png"
    with plots.panels(path, 1) as (panel,):
        plots.against_threads(panel, "Speed against scikit-fmm", lines)
    rows = [(*key, ratio(peer, run)) for key, run in runs.items()]
    return paragraphs(
        f"`{model.name}`, {model.grid} nodes.",
        table(["Solver", "Threads", "Against scikit-fmm"], rows),
        figure("Speed against threads", path),
    )


def schedules(study: Study) -> str:
    flags = {"amm, tiles": "--grain=tile", "amm, nodes": "--grain=node"}
    flags |= {name: f"--schedule={name}" for name in ("fmm", "fim", "fsm", "topological")}
    timed = study.session.medians({name: study.run(study.small, flags[name]) for name in flags})
    counting = {name: study.run(study.small, flags[name], "--count-work") for name in timed}
    work = {name: per_node(run) for name, run in study.session.medians(counting, 1).items()}

    path = study.figures / "schedules.png"
    with plots.panels(path, 2) as (left, right):
        plots.bars(left, "Seconds", {name: run["seconds"] for name, run in timed.items()}, log=True)
        plots.grouped_bars(right, "Updates per node", work)
    gave_up = [f"over {duration(study.session.time_limit)}", "", "", ""]
    rows = [
        [name, duration(timed[name]["seconds"]), *map(digits, work[name].values())]
        if name in work
        else [name, *gave_up]
        for name in flags
    ]
    return paragraphs(
        study.caption(study.small),
        table(["Schedule", "Time", "Good per node", "Empty", "Bad"], rows),
        figure("Time and work by schedule", path),
    )


def operators(study: Study) -> str:
    flags = {name: f"--operator={name}" for name in ("naive", "rearranged", "newton", "exact")}
    flags["rearranged, tracking change"] = "--operator=rearranged --tracking=change"
    runs = study.session.medians(
        {name: study.run(study.model, flags[name], "--grain=node", "--verify") for name in flags}
    )
    path = study.figures / "operators.png"
    with plots.panels(path, 1, height=2.2) as (panel,):
        seconds = {f"{name} ({run['residual']:.1e})": run["seconds"] for name, run in runs.items()}
        plots.bars(panel, "Seconds, by operator (and its residual)", seconds)
    rows = [(name, f"{r['residual']:.2g}", duration(r["seconds"])) for name, r in runs.items()]
    return paragraphs(
        f"{study.caption(study.model)} `amm` at node grain.",
        table(["Operator", "Residual", "Time"], rows),
        figure("Cost by operator", path),
    )
