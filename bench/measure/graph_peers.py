"""Shortest paths beside the GAP benchmark suite and Wasp, which the caller has built."""

import json
import re
import statistics
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from .program import SHORTEST_PATHS, Json, output_of
from .report import ratio, table
from .session import Session

#: Each generated graph, and the widths that the peers may choose from.
GRAPHS = {
    "road": ("road:2000", [512, 2048, 8192, 32768]),
    "kronecker": ("kronecker:20", [1, 2, 4, 16]),
    "uniform": ("uniform:20", [1, 2, 4, 16]),
}
WIDTHS_FOR_FILES = [256, 1024, 2048, 4096, 16384]


@dataclass
class GraphPeers:
    session: Session
    files: list[Path]
    #: GAP's folder, with `sssp` and `converter`, and Wasp's `sssp-int32`.
    gap: Path
    wasp: Path

    def ours(self, graph: str, runs: int) -> Json:
        flags = ["--json", "--threads=2", "--scheduler=obim", f"--repeats={runs}"]
        run = json.loads(output_of(SHORTEST_PATHS, graph, *flags))
        return self.session.record(run | {"solver": "obim", "options": graph, "checksum": None})

    def theirs(self, peer: Path, graph: Path, width: int, runs: int) -> Json:
        flags = ["-f", graph, "-r", 0, "-d", width, "-n", runs]
        printed = output_of("env", "OMP_NUM_THREADS=2", peer, *flags)
        times = sorted(map(float, re.findall(r"Trial Time:\s*(\S+)", printed)))
        # They print few digits, so a median would be coarser than the mean of the middle half.
        seconds = statistics.mean(times[len(times) // 4 : len(times) - len(times) // 4])
        about = {"solver": peer.name, "options": [graph.stem, width], "checksum": None}
        return self.session.record(about | {"seconds": seconds})


def peers(setup: GraphPeers) -> str:
    graphs = GRAPHS | {file.stem: (str(file), WIDTHS_FOR_FILES) for file in setup.files}
    programs = {"GAP": setup.gap / "sssp", "Wasp": setup.wasp}
    rows = []
    for name, (graph, widths) in graphs.items():
        text, binary = (setup.session.models.folder / f"{name}.{kind}" for kind in ("gr", "wsg"))
        output_of(SHORTEST_PATHS, graph, "--write", text)
        output_of(setup.gap / "converter", "-f", text, "-w", "-b", binary)
        runs = 5 if text.stat().st_size > 10**7 else 1001
        text.unlink()
        trials = {"obim": partial(setup.ours, graph, runs)}
        for peer, path in programs.items():
            tried = {width: partial(setup.theirs, path, binary, width, runs) for width in widths}
            tuning = setup.session.medians(tried, 1)
            trials[peer] = tried[min(widths, key=lambda width: tuning[width]["seconds"])]
        timed = setup.session.medians(trials)
        rows.append([f"`{name}`", *(ratio(timed[peer], timed["obim"]) for peer in programs)])
        binary.unlink()
    return table(["Graph", *(f"`obim`'s speed against {peer}" for peer in programs)], rows)
