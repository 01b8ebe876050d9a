"""amarch-mpi on one machine, against the single process."""

import json
import os
import subprocess
import time

import numpy as np

from .models import Model
from .performance import Performance
from .program import AMARCH, Json, MeasurementError
from .ranks import launcher, one_machine
from .report import digits, ratio, table
from .session import Trial, touch_memory


def job(bench: Performance, ranks: int, threads: int, model: Model, *flags: str) -> Trial:
    """0 ranks is the single process. Each run must give the checksum of the first."""
    peaks = bench.session.models.folder / "peaks.txt"
    program = AMARCH.with_name("amarch-mpi") if ranks else AMARCH
    command = [*(launcher(ranks) if ranks else []), "time", "-f", "%M", "-a", "-o", str(peaks)]
    command += [str(program), "solve", *model.arguments(), *flags, f"--threads={threads}", "-q"]

    def trial() -> Json:
        peaks.write_text("")
        touch_memory(24 * model.nodes)
        start = time.perf_counter()
        done = subprocess.run(
            command, capture_output=True, text=True, env=os.environ | one_machine(), check=False
        )
        wall = time.perf_counter() - start
        if done.returncode != 0:
            raise MeasurementError(f"{' '.join(command)}\n{done.stderr}")
        report: Json = json.loads(done.stdout or "{}")
        if report and report["checksum"] != bench.session.checksums.setdefault(
            (model, *flags), report["checksum"]
        ):
            raise MeasurementError(f"{' '.join(command)} gave other times")
        about: Json = {"solver": program.name, "model": model.name, "flags": flags}
        about |= {"peak_bytes": 1024 * max(map(int, peaks.read_text().split()))}
        return bench.session.record(report | about | {"seconds": report.get("solve_seconds", wall)})

    return trial


def two_ranks(bench: Performance) -> str:
    first, folder = bench.models[0], bench.session.models.folder
    coarse = bench.session.models.at_most(first, 2_500_000)
    coarse = Model(coarse.name, coarse.path, coarse.spacing, ())
    extent = (np.array(coarse.shape) - 1) * coarse.spacing
    for name, count in ("shots", 100), ("stations", 200):
        np.savetxt(folder / f"{name}.txt", np.linspace(0, 1, count)[:, None] * extent * (0, 0.99))
    survey = [f"--sources={folder}/shots.txt", f"--receivers={folder}/stations.txt"]
    survey += [f"--receiver-times={folder}/picks.csv", "--json"]

    cases = {f"`{model.name}`": (model, ["--json"]) for model in bench.models}
    cases[f"100 shots in `{coarse.name}` at {coarse.grid}"] = (coarse, survey)
    cases[f"`{first.name}` from launch to exit, with `-o`"] = (first, [f"-o{folder}/times.npy"])
    rows = []
    for case, (model, flags) in cases.items():
        trials = {
            "threads": job(bench, 0, 2, model, *flags),
            "ranks": job(bench, 2, 1, model, *flags),
        }
        runs = bench.medians(trials)
        rows.append([case, ratio(runs["ranks"], runs["threads"])])
    return table(["Case", "Time of two ranks, against one process with two threads"], rows)


def traffic(bench: Performance) -> str:
    def updates(run: Json) -> int:
        return sum(run["updates"].values())

    rows = []
    for model in bench.models:
        trials = {n: job(bench, n, 1, model, "--json", "--count-work") for n in (0, 2, 4, 8)}
        single = trials.pop(0)()
        assert single is not None
        for ranks, trial in trials.items():
            run = trial()
            assert run is not None
            counts = run["mpi"]
            rows.append(
                [
                    f"`{model.name}`" if ranks == 2 else "",
                    " \N{MULTIPLICATION SIGN} ".join(map(str, counts["blocks"])),
                    counts["messages"],
                    digits(counts["bytes"] / 1e6),
                    digits(counts["tile_visits"] / counts["tiles_reached"]),
                    f"{updates(run) / updates(single) - 1:+.0%}",
                ]
            )
    header = ["Model", "Blocks", "Messages", "MB sent", "Visits per tile"]
    return table([*header, "Updates against one process"], rows)


def memory(bench: Performance) -> str:
    model = bench.models[0]
    flags = ["--upsample=2", f"-o{bench.session.models.folder}/times.npy", "--json"]
    runs = bench.session.medians({n: job(bench, n, 1, model, *flags) for n in (0, 4)}, repeats=1)
    single, rank = (run["peak_bytes"] / 1e6 for run in runs.values())
    return (
        f"On `{model.name}` with `--upsample 2` and `-o`, the largest of four ranks peaks at "
        f"{digits(rank)} MB, which is {rank / single:.0%} of one process's {digits(single)} MB."
    )
