"""Runs each program of examples/python, and judges what it finds."""

import runpy
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples/python"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Returns the program's variables."""

    def run(name, *arguments):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        variables = runpy.run_path(EXAMPLES / f"{name}.py", run_name="__main__")
        assert Path(f"{name}.png").stat().st_size > 0
        return variables

    return run


def test_tomography_recovers_a_checkerboard(run):
    found = run("tomography")
    pattern, recovered = ((found[name] / found["start"]).ravel() for name in ("true", "speed"))
    assert np.corrcoef(pattern, recovered)[0, 1] > 0.9


def test_tomography_finds_slow_cover_over_fast_rock_at_koenigsee(run, data_file):
    found = run("tomography", *shlex.split(data_file("koenigsee/koenigsee.sgt")))
    assert np.isfinite(found["residuals"]).sum() == 714
    assert np.nanmean(found["residuals"] ** 2) ** 0.5 <= 0.73
    speed, depth = found["speed"], found["depth"]
    assert 300 < np.median(speed[(depth >= 0) & (depth < 1)]) < 1000
    assert 2000 < np.median(speed[(depth > 8) & (depth < 12)]) < 5000
