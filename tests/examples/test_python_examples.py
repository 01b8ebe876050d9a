"""Runs each program of examples/python, and judges what it finds."""

import shlex

import numpy as np
import pytest


def test_tomography_recovers_a_checkerboard(run_example):
    found = run_example("tomography")
    pattern, recovered = ((found[name] / found["start"]).ravel() for name in ("true", "speed"))
    assert np.corrcoef(pattern, recovered)[0, 1] > 0.9


def test_tomography_finds_slow_cover_over_fast_rock_at_koenigsee(run_example, data_file):
    found = run_example("tomography", *shlex.split(data_file("koenigsee/koenigsee.sgt")))
    assert np.isfinite(found["residuals"]).sum() == 714
    assert np.nanmean(found["residuals"] ** 2) ** 0.5 <= 0.73
    speed, depth = found["speed"], found["depth"]
    assert 300 < np.median(speed[(depth >= 0) & (depth < 1)]) < 1000
    assert 2000 < np.median(speed[(depth > 8) & (depth < 12)]) < 5000
    assert found["covered"][(depth >= 0) & (depth < 1)].mean() > 0.9
    assert not found["covered"][-1, :5].any()


def test_tomography_weights_by_the_errors_of_a_file(run_example, tmp_path):
    """The columns are as pyGIMLi writes them. Two picks are far too late, and say so."""
    picks = [(g, s, 1e-4, abs(g - s) / 500, 1) for s in (1, 6, 12) for g in range(1, 13) if g != s]
    picks += [(3, 1, 1.0, 0.05, 1), (4, 1, 1e-4, 0.05, 0)]
    stations = "".join(f"{x}\t0\t0\n" for x in range(12))
    rows = "".join("\t".join(map(str, pick)) + "\n" for pick in picks)
    (tmp_path / "line.sgt").write_text(f"12\n# x y z\n{stations}35\n# g s err t valid \n{rows}0\n")
    residuals = run_example("tomography", "line.sgt")["residuals"]
    assert len(residuals) == 34
    assert np.abs(residuals[:-1]).max() < 0.3 < 40 < -residuals[-1]


def test_the_joint_inversion_finds_speeds_events_and_origin_times(run_example):
    found = run_example("joint_inversion")
    assert np.sqrt(np.mean(found["residuals"] ** 2)) < 1.1 * found["PICK_ERROR"]
    assert np.median(found["distances"]) < 0.3
    assert np.median(np.abs(found["origins"] - found["true_origins"])) < 0.05
    above = found["z"] < 18
    true, speed = found["true_speed"] / found["start"], 1 / found["slowness"] / found["start"]
    assert np.corrcoef(true[above], speed[above])[0, 1] > 0.9


def test_the_grid_search_finds_the_earthquake(run_example):
    found = run_example("locate")
    assert np.abs(found["found"] - found["event"]).max() <= 0.5


def test_a_reflection_comes_from_the_mirror_image_of_the_source(run_example):
    found = run_example("reflection")
    normal = np.array([1, -0.1]) / np.hypot(1, 0.1)
    source = np.array(found["source"])
    image = source + 2 * normal * (normal @ ((600, 0) - source))
    expected = np.linalg.norm(found["receivers"] - image, axis=1) / 2000
    assert found["times"] == pytest.approx(expected, abs=0.005)


def test_the_robot_keeps_clear_of_walls(run_example):
    found = run_example("robot_path")
    nearest = {
        name: found["clearance"][tuple(np.round(path / 0.05).astype(int).T)].min()
        for name, path in found["paths"].items()
    }
    # The narrowest passage is 1.25 m wide.
    assert 0.2 < nearest["shortest"] < 0.3 < 0.6 < nearest["clear of walls"]


def test_the_robot_takes_a_ros_map(run_example, tmp_path):
    (tmp_path / "map.pgm").write_bytes(b"P5 40 30 255 " + bytes([0] * 40 + [254] * 1160))
    (tmp_path / "map.yaml").write_text(
        "{image: map.pgm, resolution: 0.1, origin: [10, 20, 0], negate: 0, occupied_thresh: 0.65, "
        "free_thresh: 0.196}"
    )
    path = run_example("robot_path", "map.yaml", "10.5", "22.5", "13.5", "22.5")["paths"][
        "clear of walls"
    ]
    assert path[[0, -1]] == pytest.approx(np.array([[22.5, 10.5], [22.5, 13.5]]))
    assert path[:, 0].min() < 22.2


def test_without_priorities_far_more_work_is_wasted(run_example):
    waste = {name: rows[:, 0] for name, rows in run_example("ablation")["results"].items()}
    assert np.all(waste["fifo"] > 5 * waste["obim"])


def test_times_in_the_real_earth_are_near_those_of_straight_rays(run_example):
    found = run_example("real_earth")
    # The chords are 397, 293 and 547 km long, and most of each is in the mantle.
    assert found["times"] == pytest.approx(np.array([397, 293, 547]) / 7.9, rel=0.04)
