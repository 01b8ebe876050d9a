"""Large grids and long solves: limits, progress and Ctrl-C."""

import json
import os
import pty
import resource
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest

# Some minutes of work.
LONG_SOLVE = "solve maze.npy --spacing 1 --source-node 0,0 --schedule topological -o t.npy"


def test_a_long_thin_grid(amarch):
    np.save("a.npy", np.ones((70000, 2)))
    assert amarch.array("solve a.npy --spacing 1 --source-node 0,0")[69999, 0] == 69999


@pytest.mark.skipif(
    "AMARCH_HUGE_TESTS" not in os.environ, reason="needs 18 GB: set AMARCH_HUGE_TESTS"
)
def test_more_nodes_than_32_bits_can_count(amarch):
    np.save("a.npy", np.ones((363, 363), "f4"))
    side = 363 * 128
    assert side * side > 2**31
    problem = "a.npy --upsample 128 --spacing 128 --source-node 0,0"
    assert amarch.report(f"solve {problem} --precision f32 --verify -o t.npy")["residual"] == 0
    times = np.load("t.npy", mmap_mode="r")
    assert times[-1, 0] == times[0, -1] == side - 1
    assert times[-1, -1] == pytest.approx(np.hypot(side - 1, side - 1), rel=5e-3)
    Path("t.npy").unlink()


def sparse(name, size):
    with Path(name).open("wb") as file:
        file.truncate(size)


@pytest.mark.parametrize(
    ("command", "size"),
    [
        ("info a.bin --shape 1000000,1000000 --dtype u1", "4 TB"),
        ("solve a.bin --shape 1000000,1000000 --dtype u1 --spacing 1 --source-node 0,0", "12 TB"),
        ("solve model.npy --upsample 10000 --spacing 1 --source-node 0,0", "10.1 TB"),
        ("generate constant --shape 1000000,1000000 -o b.npy", "8 TB"),
    ],
)
def test_more_than_the_memory_is_refused_with_the_sizes(amarch, solve, command, size):
    sparse("a.bin", 10**12)
    message = amarch.refusal(command)
    Path("a.bin").unlink()
    assert f"needs {size} of memory" in message
    assert "B is available" in message


@pytest.mark.skipif("AMARCH_SANITIZED" in os.environ, reason="sanitizers map terabytes")
def test_the_times_must_fit_beside_the_model(amarch):
    def limit_memory():
        resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))

    sparse("a.f32", 4 * 10**8)
    command = "solve a.f32 --shape 10000,10000 --spacing 1 --source-node 0,0"
    assert "needs 1.2 GB" in amarch.refusal(command, preexec_fn=limit_memory)


def test_a_terminal_shows_progress_and_ctrl_c_unwinds(amarch):
    amarch.run("generate maze --shape 2000,2000 --cell 3 -o maze.npy")
    Path("t.npy").write_text("earlier")
    screen, terminal = pty.openpty()
    with amarch.start(LONG_SOLVE, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"%" not in shown.partition(b"\rSolving [")[2]:
            shown += os.read(screen, 100)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT
    assert os.read(screen, 100000).endswith(b"  \ramarch: interrupted\r\n")
    os.close(screen)
    assert Path("t.npy").read_text() == "earlier"


def test_ctrl_c_ends_a_wait_for_input(amarch):
    os.mkfifo("pipe")
    with amarch.start("info pipe", stderr=subprocess.PIPE) as process, Path("pipe").open("wb"):
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT


@pytest.mark.skipif("AMARCH_SANITIZED" in os.environ, reason="sanitizers reserve terabytes")
@pytest.mark.parametrize("more", ["", "--schedule fim", "--order 2 --verify", "SURVEY"])
def test_threads_that_the_system_cannot_start_are_done_without(amarch, solve, more):
    np.savetxt("stations.txt", np.random.default_rng(2).uniform(0, 100, (70, 2)))
    survey = "solve model.npy --spacing 2 --sources stations.txt --receivers stations.txt"
    command = f"{survey} --receiver-times picks.csv" if more == "SURVEY" else f"{solve} {more}"
    limited = amarch.run(
        f"{command} --upsample 4 --threads 64 --json",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (900_000_000,) * 2),
    )
    report = json.loads(limited.stdout)
    assert report["checksum"] == amarch.report(f"{command} --upsample 4")["checksum"]
    assert report["threads"] < 64
    assert f"with {report['threads']} thread" in limited.stderr
    assert "of the 64 threads" in report["warnings"][0]
