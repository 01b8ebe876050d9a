"""Surveys across ranks, and their journals."""

import hashlib
import os
import signal
import struct
import time
from pathlib import Path

import numpy as np
import pytest

SURVEY = "solve model.npy --spacing 2 --sources sources.txt --receivers receivers.txt"
JOURNAL = Path("picks.csv.journal")


def prepare(shape, shots):
    random = np.random.default_rng(3)
    np.save("model.npy", random.uniform(1, 2, shape))
    np.savetxt("sources.txt", random.uniform(0, 50, (shots, 2)))
    np.savetxt("receivers.txt", random.uniform(0, 50, (4, 2)))


def same_files(first, second):
    return Path(first).read_bytes() == Path(second).read_bytes()


@pytest.mark.parametrize(
    ("count", "scheme"),
    [
        (1, "--count-work"),
        (2, "--factored --order 2 --verify"),
        (3, "--schedule fmm --precision f32"),
        (4, "--max-time 20"),
    ],
)
def test_the_tables_are_the_single_processs(amarch, ranks, count, scheme):
    prepare((40, 50), 13)
    ours = ranks.report(count, f"{SURVEY} {scheme} --receiver-times picks.csv --rays rays.csv")
    single = amarch.report(f"{SURVEY} {scheme} --receiver-times one.csv --rays one-rays.csv")
    assert same_files("picks.csv", "one.csv")
    assert same_files("rays.csv", "one-rays.csv")
    for key in "checksum", "sources", "unreachable", "residual", "options", "simd":
        assert ours.get(key) == single.get(key)
    assert ours.get("updates", {}).get("good") == single.get("updates", {}).get("good")
    assert ours["mpi"] == {"ranks": count, "resumed": 0}
    assert not JOURNAL.exists()


def kill_a_rank(job):
    children = Path(f"/proc/{job.pid}/task/{job.pid}/children")
    while pids := children.read_text().split():
        pid = int(pids[-1])
        children = Path(f"/proc/{pid}/task/{pid}/children")
    os.kill(pid, signal.SIGKILL)


def crash(ranks, command):
    prepare((60, 60) if "AMARCH_SANITIZED" in os.environ else (300, 300), 600)
    with ranks.start(2, command) as job:
        while not (JOURNAL.exists() and JOURNAL.stat().st_size > 2000):
            assert job.poll() is None
            time.sleep(0.005)
        kill_a_rank(job)
        job.communicate(timeout=60)
    assert job.returncode != 0
    assert not Path("picks.csv").exists()


def test_an_inexact_survey_resumes_only_under_its_own_schedule(ranks):
    command = f"{SURVEY} --receiver-times picks.csv --operator naive"
    crash(ranks, f"{command} --schedule fmm")
    assert "repeat that command" in ranks.refusal(2, f"{command} --schedule fsm")


def test_a_rerun_after_a_crash_skips_what_was_done(amarch, ranks):
    command = f"{SURVEY} --receiver-times picks.csv"
    crash(ranks, command)
    kept = JOURNAL.read_bytes()
    assert "delete it to start afresh" in ranks.refusal(2, f"{command} --order 2")
    assert "delete it to start afresh" in ranks.refusal(2, f"{command} --snap 1")
    assert JOURNAL.read_bytes() == kept
    JOURNAL.write_bytes(kept[:-30])
    assert 5 < ranks.report(3, command)["mpi"]["resumed"] < 600
    amarch.run(f"{SURVEY} --receiver-times one.csv")
    assert same_files("picks.csv", "one.csv")
    assert not JOURNAL.exists()


def entry(source, time):
    record = struct.pack("<Q56xQ4sQdQ", source, 4, b"none", 1, time, 0)
    return struct.pack("<Q", len(record)) + record + hashlib.sha256(record).hexdigest().encode()


def test_a_version_1_journal_is_trusted_up_to_its_first_damage(amarch, ranks):
    np.save("model.npy", np.ones(9))
    Path("sources.txt").write_text("0\n2\n4\n")
    Path("receivers.txt").write_text("16\n")
    header = b"amarch survey journal 1\n"
    header += b"baa1e3faa8779f7a3acd7463333b80f7b70563709a041cc22718ecb85b96a2f6\n"
    JOURNAL.write_bytes(header + entry(2, 77.0) + entry(0, 88.0)[:-1] + b"?" + entry(1, 99.0))
    assert ranks.report(2, f"{SURVEY} --receiver-times picks.csv")["mpi"]["resumed"] == 1
    assert np.loadtxt("picks.csv", delimiter=",", skiprows=1)[:, -1].tolist() == [16, 14, 77]

    JOURNAL.write_text("someone's notes")
    assert "is not a journal" in ranks.refusal(2, f"{SURVEY} --receiver-times picks.csv")
    assert JOURNAL.read_text() == "someone's notes"


def test_a_journal_that_a_crash_left_as_zeros_is_started_afresh(ranks):
    prepare((40, 50), 3)
    command = f"{SURVEY} --receiver-times picks.csv"
    JOURNAL.write_bytes(bytes(100_000) + b"someone's data")
    assert "is not a journal" in ranks.refusal(2, command)
    JOURNAL.write_bytes(bytes(100_000))
    assert ranks.report(2, command)["mpi"]["resumed"] == 0
    assert not JOURNAL.exists()


def test_a_failing_survey_leaves_nothing(ranks):
    prepare((40, 50), 9)
    assert "a file for --receiver-times" in ranks.refusal(2, SURVEY)
    speed = np.load("model.npy")
    speed[39, 49] = -1
    np.save("model.npy", speed)
    assert "node 39,49 is -1" in ranks.refusal(3, f"{SURVEY} --receiver-times picks.csv")
    assert not list(Path().glob("*picks*"))


@pytest.mark.parametrize("version", [1, 2, 3])
def test_only_an_older_releases_shots_get_a_warning(ranks, version):
    np.save("model.npy", np.ones(9))
    Path("sources.txt").write_text("0\n2\n4\n")
    Path("receivers.txt").write_text("16\n")
    header = f"amarch survey journal {version}\n".encode()
    header += b"baa1e3faa8779f7a3acd7463333b80f7b70563709a041cc22718ecb85b96a2f6\n"
    JOURNAL.write_bytes(header + entry(2, 77.0))
    report = ranks.report(2, f"{SURVEY} --receiver-times picks.csv")
    assert report["mpi"]["resumed"] == 1
    assert ["earlier release" in each for each in report["warnings"]] == [True] * (version < 3)


@pytest.mark.parametrize(
    ("flags", "fingerprint"),
    [
        (
            "--factored --order 2 --verify --count-work --max-time 50 --precision f32",
            "12b26830ee28312cb7b22ebb06b057a54b1cb7e2e7d7229cc1d0dbed0836775a",
        ),
        (
            "--operator naive --schedule fim --fim-epsilon 0.25 --tracking change --slowness",
            "dc320d4c2a833f36d113e4d9e49559937e1eb03df158dbaba3848dccd39a5d67",
        ),
    ],
)
def test_fingerprints_are_those_of_the_first_release(ranks, flags, fingerprint):
    np.save("model.npy", np.ones(9))
    Path("sources.txt").write_text("0\n2\n4\n")
    Path("receivers.txt").write_text("16\n")
    JOURNAL.write_bytes(f"amarch survey journal 1\n{fingerprint}\n".encode() + entry(2, 77.0))
    report = ranks.report(1, f"{SURVEY} {flags} --threads 1 --receiver-times picks.csv")
    assert report["mpi"]["resumed"] == 1


def test_a_journal_from_before_upsampled_pixels_kept_their_edges_is_continued(ranks):
    Path("model.asc").write_text(
        "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 4\n1 1 1\n1 1 1\n"
    )
    Path("sources.txt").write_text("2 2\n4 4\n")
    Path("receivers.txt").write_text("6 10\n")
    survey = "solve model.asc --upsample 2 --sources sources.txt --receivers receivers.txt"
    stored = b"8461290392fb89ad2fe52d3b986eedfbd357a1b4cc19edafef0c23d123fdd21e\n" + entry(1, 77.0)
    JOURNAL.write_bytes(b"amarch survey journal 3\n" + stored)
    assert "another model" in ranks.refusal(1, f"{survey} --receiver-times picks.csv")
    JOURNAL.write_bytes(b"amarch survey journal 2\n" + stored)
    report = ranks.report(1, f"{survey} --receiver-times picks.csv")
    assert report["mpi"]["resumed"] == 1
    assert any("earlier release" in each for each in report["warnings"])


def test_snapped_shots_are_the_single_processs(amarch, ranks):
    prepare((40, 50), 5)
    speed = np.load("model.npy")
    speed[::2, ::2] = 0
    np.save("model.npy", speed)
    ours = ranks.report(2, f"{SURVEY} --snap 3 --receiver-times picks.csv")
    single = amarch.report(f"{SURVEY} --snap 3 --receiver-times one.csv")
    assert same_files("picks.csv", "one.csv")
    assert ours["snapped"] == single["snapped"]
    assert ours["snapped"]["sources"] > 0


@pytest.mark.parametrize(("count", "scheme"), [(1, ""), (2, "--factored --order 2"), (4, "")])
def test_a_gradient_is_the_single_processs(amarch, ranks, count, scheme):
    prepare((40, 50), 11)
    random = np.random.default_rng(5)
    pairs = [(shot, station) for shot in range(11) for station in range(4) if shot % 5 != station]
    rows = [f"{shot} {station} {random.uniform(5, 40)}\n" for shot, station in pairs if shot != 3]
    Path("picks.txt").write_text("".join(rows))
    command = f"{SURVEY.replace('solve', 'gradient')} {scheme} --picks picks.txt"
    ours = ranks.report(count, f"{command} -o ours.npy")
    single = amarch.report(f"{command} -o single.npy")
    assert same_files("ours.npy", "single.npy")
    assert (ours["misfit"], ours["mpi"]) == (single["misfit"], {"ranks": count})

    speed = np.load("model.npy")
    speed[tuple(np.round(np.loadtxt("receivers.txt")[1] / 2).astype(int))] = 0
    np.save("model.npy", speed)
    assert "cannot be fitted" in ranks.refusal(count, f"{command} -o never.npy")
    assert not Path("never.npy").exists()
