"""Runs the built programs."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
AMARCH = Path(os.environ.get("AMARCH_PROGRAM", ROOT / "build/release/amarch"))
SHORTEST_PATHS = AMARCH.with_name("shortest_paths")

Json = dict[str, Any]


class MeasurementError(Exception):
    """A run failed, or its result was wrong."""


def output_of(*command: object) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise MeasurementError(f"{' '.join(words)}\n{done.stderr.strip()}")
    return done.stdout


def listed(heading: str) -> list[str]:
    """The program's "schedulers" or "simd targets"."""
    return output_of(AMARCH, "--version").split(f"{heading}:")[1].splitlines()[0].split()


def solve(arguments: list[str], time_limit: float) -> Json | None:
    """The program's report with its peak memory; None if it took too long."""
    # A child of this large process would inherit its peak, and a child of `time` does not.
    command = ["time", "--format=%M", "timeout", "--foreground", str(time_limit), str(AMARCH)]
    command += ["solve", *arguments, "--json", "--quiet"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode == 124:
        return None
    if done.returncode != 0:
        raise MeasurementError(f"amarch solve {' '.join(arguments)}\n{done.stderr.splitlines()[0]}")
    report: Json = json.loads(done.stdout)
    return report | {"peak_bytes": 1024 * int(done.stderr.split()[-1])}


def results_of(name: str, pattern: str, *arguments: object) -> list[Json]:
    """Of the benchmarks that match in a Google Benchmark suite."""
    flags = [f"--benchmark_filter={pattern}", "--benchmark_format=json"]
    results: list[Json] = json.loads(output_of(AMARCH.with_name(name), *flags, *arguments))[
        "benchmarks"
    ]
    unit = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0}
    for result in results:
        if result.get("error_occurred"):
            raise MeasurementError(f"{result['name']}: {result['error_message']}")
        result["seconds"] = result["real_time"] * unit[result["time_unit"]]
    return [result for result in results if result["run_type"] == "iteration"]


def suite(name: str, pattern: str, *inputs: Path) -> dict[str, Json]:
    """One pass, by the name of each benchmark."""
    results = results_of(name, pattern, *inputs)
    return {result["name"].removesuffix("/real_time"): result for result in results}


def shuffled(name: str, pattern: str, repeats: int, *inputs: Path) -> list[Json]:
    """Short passes in a random order, so that a machine that changes its speed slows all alike."""
    flags = [f"--benchmark_repetitions={repeats}", "--benchmark_enable_random_interleaving=true"]
    return results_of(name, pattern, *flags, "--benchmark_min_time=0.02", *inputs)
