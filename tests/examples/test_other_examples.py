"""Runs the examples in C++ and in the shell, and holds the tutorials to the examples."""

import os
import re
import subprocess
import textwrap
from pathlib import Path

import numpy as np
import pytest
from nllgrid import NLLGrid

ROOT = Path(__file__).resolve().parents[2]
BUILT = Path(os.environ.get("AMARCH_CPP_EXAMPLES", ROOT / "build/release/tests/examples/cpp"))


@pytest.fixture
def lines_of(amarch, monkeypatch):
    monkeypatch.setenv("PATH", f"{amarch.path.parent}:{os.environ['PATH']}")
    return lambda program: subprocess.check_output(program, text=True, timeout=300).splitlines()


def test_the_head_wave_overtakes_the_direct_one(lines_of):
    rows = [re.findall(r"[\d.]+", line) for line in lines_of(BUILT / "head_wave")]
    offsets, times, depths = np.array(rows, float).T
    head = offsets / 4000 + 2 * 99.5 * np.sqrt(1500**-2 - 4000**-2)
    assert times == pytest.approx(np.minimum(offsets / 1500, head), abs=0.001)
    assert depths == pytest.approx([0, 0, 100, 100], abs=3)


def test_every_scheduler_finds_the_same_routes(lines_of):
    rows = {line.split()[0]: line.split() for line in lines_of(BUILT / "cheapest_routes")}
    assert len({row[-1] for row in rows.values()}) == 1
    assert float(rows["fifo"][1]) > 2 * float(rows["strict"][1])


def test_the_ablation_changes_the_work_and_not_the_times(lines_of):
    rows = [line.split() for line in lines_of(ROOT / "examples/shell/ablation.sh")[1:]]
    assert len({row[-1] for row in rows}) == 1
    assert len(rows[0][-1]) == 12
    assert int(rows[2][2]) > int(rows[0][2])


def test_each_station_gets_its_tables(lines_of):
    lines_of(ROOT / "examples/shell/station_tables.sh")
    for station in "HILL", "PEAK", "PORT":
        p, s = (NLLGrid(f"crust.{phase}.{station}.time.hdr").array for phase in "PS")
        assert s[0, -1] / p[0, -1] == pytest.approx(1.73, abs=0.02)
        assert NLLGrid(f"crust.P.{station}.angle.hdr").proj_name == "SIMPLE"


def test_a_scheduler_of_ones_own_passes_the_kit_and_runs_the_solver(lines_of):
    """The program is made of "try_it" and "own_heaps"."""
    rows = [line.split() for line in lines_of(BUILT.parent / "scheduler/try_own_heaps")]
    assert [row[0] for row in rows] == ["obim:", "own-heaps:"]
    assert all(int(row[1]) - int(row[5]) >= 300 * 300 for row in rows)


def test_every_example_has_a_test():
    files = [*Path(__file__).parent.glob("test_*.py"), *ROOT.glob("tests/frameworks/test_*.py")]
    tests = "".join(path.read_text() for path in files)
    for example in ROOT.glob("examples/*/*"):
        if example.suffix in (".py", ".cpp", ".sh"):
            assert re.search(rf'["/]{example.stem}(\.sh)?"', tests), example


def test_the_tutorials_code_is_that_of_the_examples():
    def plain(text):
        return re.sub(r"\s+", " ", textwrap.dedent(text)).strip()

    examples = [plain(path.read_text()) for path in ROOT.glob("examples/*/*.*")]
    pages = "".join(path.read_text("utf-8") for path in ROOT.glob("docs/tutorials/*.md"))
    pages += (ROOT / "README.md").read_text("utf-8").split("## The scheduler")[1]
    blocks = re.findall(r"```(?:python|cpp|bash)\n(.*?)```", pages, re.DOTALL)
    assert len(blocks) > 8
    for block in blocks:
        assert any(plain(block) in example for example in examples), block
