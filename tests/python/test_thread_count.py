"""AMARCH_THREADS stands in wherever no count is given."""

import os
import subprocess
import sys

import numpy as np
import pytest

import amarch as package

SPEED = np.ones((700, 700))
#: Prints how many threads every kind of call has added to the process.
CALLS = """
import os, numpy as np, amarch
speed, phi = np.ones((700, 700)), np.hypot(*np.ogrid[:700, :700]) - 99.5
before = len(os.listdir("/proc/self/task"))
def call():
    amarch.skfmm.distance(phi), amarch.skfmm.extension_velocities(phi, speed)
    solution = amarch.solve(speed, 1, source=(5, 5))
    solution.labels(), solution.rays([(600, x) for x in range(99)])
    stations = {"sources": [(1, 1), (9, 9)], "receivers": [(600, 600)]}
    amarch.run_survey(speed, 1, **stations)
    amarch.misfit(speed, 1, **stations, observed=[[1], [2]])
    print(len(os.listdir("/proc/self/task")) - before - 1)
import threading
threading.Thread(target=call).start()
"""


def threads_started(value):
    environment = os.environ | {"AMARCH_THREADS": value}
    return int(subprocess.check_output([sys.executable, "-c", CALLS], env=environment))


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two CPUs")
def test_one_thread_starts_no_others():
    assert threads_started("1") == 0 < threads_started("")


def test_a_count_that_is_given_wins(amarch, monkeypatch):
    monkeypatch.setenv("AMARCH_THREADS", "1")
    np.save("model.npy", SPEED)
    solve = "solve model.npy --spacing 1 --source 5,5"
    assert package.solve(SPEED, 1, source=(5, 5)).stats["threads"] == 1
    assert amarch.report(solve)["threads"] == 1
    assert amarch.report(f"{solve} --threads 3")["threads"] == 3


@pytest.mark.parametrize("value", ["0", "-1", "two", "2.5", "2 ", "5000"])
def test_a_bad_value_is_named(amarch, solve, monkeypatch, value):
    monkeypatch.setenv("AMARCH_THREADS", value)
    message = f"AMARCH_THREADS must be a whole number from 1 to 4096, not '{value}'"
    assert message in amarch.refusal(solve)
    with pytest.raises(ValueError, match=message):
        package.solve(SPEED, 1, source=(5, 5))
