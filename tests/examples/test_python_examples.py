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


def test_the_grid_search_finds_the_earthquake(run):
    found = run("locate")
    assert np.abs(found["found"] - found["event"]).max() <= 0.5


def test_a_reflection_comes_from_the_mirror_image_of_the_source(run):
    found = run("reflection")
    normal = np.array([1, -0.1]) / np.hypot(1, 0.1)
    source = np.array(found["source"])
    image = source + 2 * normal * (normal @ ((600, 0) - source))
    expected = np.linalg.norm(found["receivers"] - image, axis=1) / 2000
    assert found["times"] == pytest.approx(expected, abs=0.005)


def test_the_robot_keeps_clear_of_walls(run):
    found = run("robot_path")
    nearest = {
        name: found["clearance"][tuple(np.round(path / 0.05).astype(int).T)].min()
        for name, path in found["paths"].items()
    }
    # The narrowest passage is 1.25 m wide.
    assert 0.2 < nearest["shortest"] < 0.3 < 0.6 < nearest["clear of walls"]


def test_the_robot_takes_a_ros_map(run, tmp_path):
    (tmp_path / "map.pgm").write_bytes(b"P5 40 30 255 " + bytes([0] * 40 + [254] * 1160))
    (tmp_path / "map.yaml").write_text(
        "{image: map.pgm, resolution: 0.1, origin: [10, 20, 0], negate: 0, occupied_thresh: 0.65, "
        "free_thresh: 0.196}"
    )
    path = run("robot_path", "map.yaml", "10.5", "22.5", "13.5", "22.5")["paths"]["clear of walls"]
    assert path[[0, -1]] == pytest.approx(np.array([[22.5, 10.5], [22.5, 13.5]]))
    assert path[:, 0].min() < 22.2


def test_without_priorities_far_more_work_is_wasted(run):
    waste = {name: rows[:, 0] for name, rows in run("ablation")["results"].items()}
    assert np.all(waste["fifo"] > 5 * waste["obim"])


def test_times_in_the_real_earth_are_near_those_of_straight_rays(run):
    found = run("real_earth")
    # The chords are 397, 293 and 547 km long, and most of each is in the mantle.
    assert found["times"] == pytest.approx(np.array([397, 293, 547]) / 7.9, rel=0.04)
