"""Threads, forks and Ctrl-C. Each case runs in a process of its own, so that a hang fails."""

import os
import signal
import subprocess
import sys
import textwrap

import pytest

SET_UP = """
import multiprocessing, os, signal, threading, time
from concurrent.futures import ThreadPoolExecutor
import numpy as np
import amarch

signal.signal(signal.SIGINT, signal.default_int_handler)
speed = np.random.default_rng(3).uniform(1, 2, (400, 500))

def shot(row):
    solution = amarch.solve(speed, 1, source_node=(row, 0), threads=2, order=1 + row % 2)
    return solution.times.tobytes()

expected = [shot(row) for row in range(8)]

# One winding corridor, which takes hours under this schedule.
maze = np.ones((1500, 1500))
maze[1::4, 1:] = maze[3::4, :-1] = 0
slow = {"schedule": "topological", "threads": 2}
"""


def run(code):
    command = [sys.executable, "-W", "ignore", "-c", SET_UP + textwrap.dedent(code)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def passes(code):
    done = run(code)
    return (done.returncode, done.stderr) == (0, "") or pytest.fail(done.stderr)


def test_threads_solve_together():
    assert passes("assert list(ThreadPoolExecutor(4).map(shot, [*range(8)] * 3)) == expected * 3")


def test_forked_children_solve_on_several_threads():
    assert passes("""
        def workers(_):
            large = np.ones((3000, 3000))
            runs = (amarch.solve(large, 1, source=(0, 0), threads=2) for _ in range(20))
            return any(run.stats["scheduling"]["workers_ran"] == 2 for run in runs)

        for _ in range(3):
            with multiprocessing.get_context("fork").Pool(2) as pool:
                assert pool.map(shot, range(8)) == expected
                assert pool.map(workers, [0]) == [True]
            assert shot(0) == expected[0]
    """)


def test_other_threads_run_during_a_solve_and_python_exits_in_spite_of_it():
    assert passes("""
        solving = threading.Thread(
            target=amarch.solve, args=(maze, 1), kwargs=slow | {"source": (0, 0)}, daemon=True
        )
        solving.start()
        time.sleep(0.3)
        assert shot(1) == expected[1] and solving.is_alive()
    """)


def test_python_exits_while_daemon_threads_finish_solves():
    assert passes("""
        def keep_solving():
            while True:
                amarch.solve(speed[:50, :50], 1, source=(0, 0))

        for _ in range(3):
            threading.Thread(target=keep_solving, daemon=True).start()
        time.sleep(0.1)
    """)


@pytest.mark.parametrize(
    "call",
    [
        "amarch.solve(maze, 1, source=(0, 0), **slow)",
        "amarch.run_survey(speed, 1, sources=np.zeros((10**6, 2)), receivers=(5, 5))",
        "amarch.solve(maze, 1, source=(0, 0)).rays([(1496, 0)] * 1000)",
    ],
)
def test_ctrl_c_interrupts_and_leaves_the_solver_usable(call):
    done = run(f"""
        threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            {call}
        finally:
            print(shot(1) == expected[1], flush=True)
    """)
    assert done.stderr.endswith("KeyboardInterrupt\n")
    assert (done.returncode, done.stdout) == (-signal.SIGINT, "True\n")


def test_a_child_that_is_forked_during_a_product_can_take_products():
    assert passes("""
        jacobian = amarch.jacobian(speed, 1, sources=[(0, 0), (9, 9)], receivers=[(399, 499)])
        ones = np.ones(speed.size)
        product = jacobian.matvec(ones)

        def keep_multiplying():
            while True:
                jacobian.matvec(ones)

        threading.Thread(target=keep_multiplying, daemon=True).start()
        for _ in range(5):
            time.sleep(0.02)
            if (child := os.fork()) == 0:
                signal.alarm(60)
                os._exit(int(not np.array_equal(jacobian.matvec(ones), product)))
            assert os.waitpid(child, 0)[1] == 0
    """)


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two CPUs")
def test_threads_follow_the_callers_cpus_whatever_they_were_at_first():
    code = """
        import os, amarch, numpy as np
        cpus = sorted(os.sched_getaffinity(0))
        for mask in cpus[:1], cpus, cpus[:1]:
            os.sched_setaffinity(0, mask)
            print(amarch.solve(np.ones((300, 300)), 1, source=(0, 0), threads=2).stats["threads"])
    """
    command = [sys.executable, "-c", textwrap.dedent(code)]
    assert subprocess.check_output(command, text=True, timeout=120).split() == ["1", "2", "1"]
