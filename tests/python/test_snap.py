"""Stations on ground that has air above it."""

import pickle
import shlex
from pathlib import Path

import numpy as np
import pytest

import amarch

SPEED = np.repeat([0.0, 2.0], [3, 9])[:, None] * np.ones(20)


def test_a_solution_keeps_its_snap():
    solution = amarch.solve(SPEED, 1, source=(2.25, 3), source_node=(2, 19), snap=1, factored=True)
    assert solution.stats["snapped"] == {"sources": 2, "receivers": 0, "farthest": 1}
    solution = pickle.loads(pickle.dumps(solution))
    assert solution.at([(2.25, 7), (1.5, 7)]).tolist() == [pytest.approx(2), np.inf]
    assert solution.rays((2.25, 7))[0][[0, -1]].tolist() == [[2.25, 7], [2.25, 3]]


def test_without_snap_the_messages_name_it():
    with pytest.raises(ValueError, match=r"source 2.25,3 is blocked.*snap would"):
        amarch.solve(SPEED, 1, source=(2.25, 3))
    with pytest.warns(UserWarning, match=r"1 of 2 receivers.*first is receiver 1. Give snap="):
        amarch.run_survey(SPEED, 1, sources=(5, 5), receivers=[(3, 3), (2.25, 3)])


@pytest.mark.parametrize("spacing", [0.5, 0.25, 0.1])
@pytest.mark.parametrize("scheme", [{}, {"factored": True, "order": 2}])
def test_every_pick_of_a_real_line_has_a_time_and_a_ray(data_file, spacing, scheme):
    lines = Path(*shlex.split(data_file("koenigsee/koenigsee.sgt"))).read_text().splitlines()
    along, height = np.loadtxt(lines[2:65]).T
    shot, geophone = np.loadtxt(lines[67:781], usecols=(0, 1), dtype=int).T - 1
    shots, shot = np.unique(shot, return_inverse=True)
    stations = np.c_[-height, along]
    z, x = np.mgrid[-2:15:spacing, -5:53:spacing]
    depth = z + np.interp(x, along, height)
    survey = amarch.run_survey(
        np.where(depth >= 0, 500 + 200 * depth, 0),
        spacing,
        origin=(-2, -5),
        sources=stations[shots],
        receivers=stations,
        snap=2 * spacing,
        rays=True,
        **scheme,
    )
    assert survey.stats["snapped"]["sources"] > 0
    assert np.isfinite(survey.receiver_times[shot, geophone]).sum() == 714
    for source, receiver in zip(shot, geophone, strict=True):
        ends = survey.rays[source][receiver][[0, -1]]
        assert np.allclose(ends, stations[[receiver, shots[source]]])
