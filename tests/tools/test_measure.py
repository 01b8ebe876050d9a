"""The benchmarks' own checks: a wrong result must never become a figure."""

import subprocess
import sys

import numpy as np
import pytest
import segyio

from measure import comparison, derivatives, field, peers, planning, program, replay, report
from measure.models import Models
from measure.session import Session
from measure.study import Study


@pytest.fixture
def session(tmp_path):
    return Session(Models(tmp_path), repeats=1, time_limit=60)


@pytest.fixture
def model(session):
    return session.models.generated("layered", (60, 80), (0, 0))


def test_a_record_says_where_it_came_from(session, model):
    record = session.amarch(model, "--schedule=fsm")()
    assert record["options"]["schedule"] == "fsm"
    assert record["machine"]["cpus"] >= 1
    assert record["commit"]
    assert len(record["checksum"]) == 64
    assert session.records == [record]


def test_wrong_times_end_the_measurement(session, model):
    with pytest.raises(program.MeasurementError, match="wrong times"):
        session.amarch(model, "--source-node=30,40")()


def test_a_simulation_is_not_timed_while_it_counts(session, model, tmp_path, monkeypatch):
    monkeypatch.setattr(replay, "WORKERS", [1, 4])
    text = replay.replay(Study(session, model, model, 1, tmp_path))
    flags = ["--grain=tile", "--threads=4", "--simulate", "--costs=line=0", replay.sockets_for(4)]
    (run,) = (record for record in session.records if record["flags"] == flags)
    assert f"| 4 | {report.digits(1e3 * replay.virtual_seconds(run))} |" in text


def test_the_comparison_has_every_scheduler_of_the_program(session, model, tmp_path, monkeypatch):
    monkeypatch.setattr(comparison, "GRAPHS", {"road": "road:20"})
    monkeypatch.setattr(comparison, "SIMULATED", [1, 16, 56])
    text = comparison.comparison(comparison.Comparison(session, model, tmp_path))
    for name in program.listed("schedulers"):
        assert text.count(f"| `{name}` |") == 2
    assert "| `eikonal` | `obim` | 1.00 |" in text
    assert (tmp_path / "schedulers.png").exists()


def test_a_peer_that_solves_another_problem_ends_the_measurement(session, model, monkeypatch):
    monkeypatch.setitem(peers.PEERS, "idle", lambda model: lambda: np.zeros(model.shape))
    with pytest.raises(program.MeasurementError, match="idle differs"):
        session.peer("idle", model)()


def test_a_python_call_must_agree_with_its_peer_in_times_and_in_reach():
    case = field.Case("ramp", 10, None, None, field.CONTOUR_TOLERANCE)
    times = np.arange(10.0)
    field.check(case, times, times + 0.01)
    for theirs in times + 1, np.where(times < 5, times, np.inf):
        with pytest.raises(program.MeasurementError, match="differs"):
            field.check(case, times, theirs)


def test_the_plain_scheme_must_agree_with_its_peer_at_every_node():
    case = field.Case("ramp", 10_000, None, None)
    times = np.linspace(0, 1, 10_000)
    field.check(case, times, times + 1e-8)
    for wrong in times[7] + 1e-5, np.inf:
        with pytest.raises(program.MeasurementError, match="differs"):
            field.check(case, times, np.where(times == times[7], wrong, times))


def test_a_misfit_and_its_gradient_must_agree_with_the_survey():
    speed, times = np.array([2.0, 0.0]), np.array([3.0])
    derivatives.check(speed, times, 4.5, np.array([18.0, 0.0]))
    for value, slope in (4.6, 18.0), (4.5, 18.1):
        with pytest.raises(program.MeasurementError, match="disagrees"):
            derivatives.check(speed, times, value, np.array([slope, 0.0]))


def test_only_measured_sections_of_a_page_change():
    page = "a\n<!-- measured: x -->\nold\n<!-- end -->\nb\n<!-- measured: y -->\nkept\n<!-- end -->"
    assert report.with_sections(page, {"x": r"new \1"}) == page.replace("old", r"new \1")


def test_inputs_are_made_from_the_downloads_that_are_there_and_are_compared(tmp_path):
    traces = np.random.default_rng(1).uniform(1, 4, (17, 25)).astype("f4")
    segyio.tools.from_array2D(tmp_path / "MODEL_P-WAVE_VELOCITY_1.25m.segy", traces, format=5)
    np.full(19 * 91 * 101, -1, "f4").tofile(tmp_path / "vp.dat")
    script = [sys.executable, program.ROOT / "bench/inputs", tmp_path, tmp_path / "inputs"]
    done = subprocess.run(script, capture_output=True, text=True, check=False)
    assert done.returncode == 1
    assert "salt: left out" in done.stderr
    assert "coachella: DIFFERS" in done.stdout
    assert not np.load(tmp_path / "inputs/coachella.npy").any()
    assert np.array_equal(np.load(tmp_path / "inputs/marmousi_10m.npy"), 1000 * traces[:9:8, ::8].T)


def test_a_path_must_be_about_as_long_as_its_peer():
    straight = np.array([(0, 0), (0, 10)])
    planning.check_paths([straight], [np.array([(0, 0), (3, 5), (0, 10)])])
    with pytest.raises(program.MeasurementError, match="path is"):
        planning.check_paths([straight], [straight / 3])
