"""The check of the layering notices each kind of fault."""

import subprocess
import sys
from pathlib import Path

import pytest

CHECK = Path(__file__).resolve().parents[2] / "tools/check-layers"
SOUND = {
    "solver/src/geometry/grid.hpp": "#include <vector>",
    "solver/src/tiles/kernel.hpp": '#include "geometry/grid.hpp"',
    "tools/cli/plot/plot.hpp": "",
}


@pytest.mark.parametrize(
    ("files", "fault"),
    [
        ({}, ""),
        ({"solver/src/geometry/a.cpp": '#include "tiles/kernel.hpp"'}, "not in a lower layer"),
        ({"solver/src/carry/a.cpp": '#include "tiles/kernel.hpp"'}, "not in a lower layer"),
        ({"tools/mpi/job.cpp": '#include "cli/plot/plot.hpp"'}, "which is private"),
        ({"solver/src/extras/a.cpp": ""}, "no place among the layers"),
        ({f"runtime/src/{n}.cpp": "" for n in range(13)}, "13 files lie loose"),
    ],
)
def test_faults(tmp_path, files, fault):
    for name, text in (SOUND | files).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    result = subprocess.run([sys.executable, CHECK, tmp_path], capture_output=True, text=True)
    assert result.returncode == bool(fault)
    assert fault in result.stderr
