import json
import os
import runpy
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[1]


class Program:
    """Runs amarch in the current folder. Arguments are one string, split as a shell would."""

    path = Path(os.environ.get("AMARCH_PROGRAM", ROOT / "build/release/amarch")).resolve()

    def run(self, arguments, status=0, **options):
        command = [self.path, *shlex.split(arguments)]
        result = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=300, **options
        )
        assert result.returncode == status, result.stderr
        return result

    def start(self, arguments, **options):
        """Runs in the background, and heeds Ctrl-C even if the tests do not."""
        return subprocess.Popen(
            [self.path, *shlex.split(arguments)],
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            **options,
        )

    def report(self, arguments, status=0):
        return json.loads(self.run(f"{arguments} --json", status).stdout)

    def array(self, arguments):
        self.run(f"{arguments} -o result.npy")
        return np.load("result.npy")

    def refusal(self, arguments, **options):
        """The one line with which the program turns down bad input."""
        result = self.run(arguments, status=2, **options)
        assert result.stdout == ""
        assert result.stderr.startswith("amarch: ")
        assert result.stderr.count("\n") == 1
        return result.stderr


@pytest.fixture
def amarch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Program()


@pytest.fixture
def solve(amarch):
    """The arguments that solve a small random model, which is in model.npy."""
    np.save("model.npy", np.random.default_rng(1).uniform(1, 3, (70, 90)))
    return "solve model.npy --spacing 2,3 --source-node 5,7"


@pytest.fixture
def data_file():
    def find(name):
        path = ROOT / os.environ.get("AMARCH_DATA_DIR", "data") / name
        if not path.exists():
            pytest.skip(f"{name} is not in AMARCH_DATA_DIR")
        return shlex.quote(str(path))

    return find


@pytest.fixture
def run_example(tmp_path, monkeypatch):
    """Runs a program of examples/python, and returns its variables."""

    def run(name, *arguments):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        variables = runpy.run_path(f"{ROOT}/examples/python/{name}.py", run_name="__main__")
        assert Path(f"{name}.png").stat().st_size > 0
        return variables

    return run
