"""Takes, checks and keeps measurements."""

import hashlib
import os
import platform
import statistics
import sys
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

import numpy as np

from . import peers, program
from .models import Model, Models
from .program import AMARCH, ROOT, Json, MeasurementError, output_of

Key = TypeVar("Key", bound=Hashable)
#: Takes one measurement, which has "seconds". None means that it ran out of time.
Trial = Callable[[], Json | None]

#: Rounding explains differences up to here, over paths of many thousand nodes.
PEER_TOLERANCE = 1e-6
RESIDUAL_TOLERANCE = 1e-6


def describe_machine() -> Json:
    fields = (line.partition(":") for line in output_of("lscpu").splitlines())
    cpu = {name: value.strip() for name, _, value in fields}
    return {
        "cpu": cpu.get("Model name", platform.machine()),
        "cpus": len(os.sched_getaffinity(0)),
        "l2": cpu.get("L2 cache"),
        "virtual": "Hypervisor vendor" in cpu,
        "simd": program.listed("simd targets")[0],
        "system": platform.platform(),
    }


def describe_commit() -> str:
    try:
        return output_of("git", "-C", ROOT, "describe", "--always", "--dirty").strip()
    except MeasurementError:
        return "unknown"


def touch_memory(size: int) -> None:
    """A virtual machine hands idle memory back to its host, and is slow to get it again.

    Without this, a run would be charged for needing more memory than the run before it.
    """
    np.empty(size + (64 << 20), np.uint8)[::4096] = 1


@dataclass
class Session:
    models: Models
    repeats: int
    time_limit: float
    records: list[Json] = field(default_factory=list)
    machine: Json = field(default_factory=describe_machine)
    commit: str = field(default_factory=describe_commit)
    checksums: dict[Hashable, str] = field(default_factory=dict)

    def medians(self, trials: Mapping[Key, Trial], repeats: int = 0) -> dict[Key, Json]:
        """Each trial's median run, without those that ran out of time.

        The trials take turns, so that a machine that changes its speed slows them all alike.
        """
        runs: dict[Key, list[Json]] = {key: [] for key in trials}
        for _ in range(repeats or self.repeats):
            for key in list(runs):
                result = trials[key]()
                print(f"  {key}: {result and round(result['seconds'], 6)}", file=sys.stderr)
                if result is None:
                    del runs[key]
                else:
                    runs[key].append(result)
        middle = {key: statistics.median_high(r["seconds"] for r in runs[key]) for key in runs}
        return {key: next(r for r in runs[key] if r["seconds"] == middle[key]) for key in runs}

    def steadied(self, trial: Trial) -> Trial:
        """The median of several runs, for a short trial that takes turns with long ones."""
        return lambda: self.medians({"one run": trial}).get("one run")

    def amarch(self, model: Model, flags: str = "", *more: str) -> Trial:
        return partial(self._solve, model, [*flags.split(), *more])

    def peer(self, name: str, model: Model) -> Trial:
        return partial(self._solve_with_peer, name, model)

    def suite(self, name: str, benchmark: str, *inputs: Path) -> Trial:
        def run() -> Json:
            touch_memory(3 * sum(path.stat().st_size for path in inputs))
            result = program.suite(name, f"^{benchmark}/real_time", *inputs)[benchmark]
            options = {"inputs": [path.name for path in inputs]}
            return self.record(result | {"solver": name, "options": options, "checksum": None})

        return run

    def record(self, result: Json) -> Json:
        self.records.append(result | {"machine": self.machine, "commit": self.commit})
        return self.records[-1]

    def times(self, model: Model, *flags: str) -> peers.Times:
        """The exact solution."""
        path = self.models.folder / "times.npy"
        output_of(AMARCH, "solve", *model.arguments(), *flags, "--verify", "-o", path)
        times: peers.Times = np.load(path)
        return times

    def _solve(self, model: Model, flags: list[str]) -> Json | None:
        touch_memory(model.nodes * (model.speeds().itemsize + 8))
        report = program.solve([*model.arguments(), *flags], self.time_limit)
        about = {"solver": "amarch", "model": model.name, "flags": flags}
        if report is None:
            self.record(about | {"options": None, "checksum": None, "gave_up": self.time_limit})
            return None
        if report["options"]["operator"] != "exact":
            right = report["residual"] <= RESIDUAL_TOLERANCE
        else:
            right = report["checksum"] == self._checksum(model, report["options"])
        if not right:
            raise MeasurementError(f"{model.name} with {' '.join(flags)} gave wrong times")
        return self.record(about | report | {"seconds": report["solve_seconds"]})

    def _checksum(self, model: Model, options: Json) -> str:
        """Of the default method's times, which a residual of 0 proves right."""
        flags = [f"--precision={options['precision']}", "--verify"]
        flags += [f"--order={options['order']}", *["--factored"] * options["factored"]]
        if options["max_time"] is not None:
            flags.append(f"--max-time={options['max_time']}")
        key = (model, *flags)
        if key not in self.checksums:
            report = program.solve([*model.arguments(), *flags], time_limit=0)
            assert report is not None
            self.checksums[key] = report["checksum"]
        return self.checksums[key]

    def _solve_with_peer(self, name: str, model: Model) -> Json:
        seconds, theirs = peers.timed(name, model)
        ours = self.times(model)
        reached = np.isfinite(ours)
        difference = float(np.abs(theirs[reached] - ours[reached]).max() / ours[reached].max())
        if not difference <= PEER_TOLERANCE:
            raise MeasurementError(f"{name} differs from amarch by {difference} on {model.name}")
        return self.record(
            {
                "solver": name,
                "model": model.name,
                "shape": model.shape,
                "options": {"order": 1, "version": version(name)},
                "checksum": hashlib.sha256(np.ascontiguousarray(theirs).data).hexdigest(),
                "difference": difference,
                "seconds": seconds,
            }
        )
