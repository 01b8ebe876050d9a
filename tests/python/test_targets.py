"""Fronts that stop at their goals."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import amarch as package

SPEED = np.random.default_rng(6).uniform(1, 2, (150, 170))
SOURCE, TARGETS = (20.3, 31), [(40, 42.5), (61.2, 70)]
SCHEMES = [{}, {"order": 2}, {"order": 2, "factored": True}, {"precision": "f32"}]


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_targets_get_all_that_a_whole_solve_gives(scheme):
    whole = package.solve(SPEED, 1, source=SOURCE, **scheme)
    part = package.solve(SPEED, 1, source=SOURCE, targets=TARGETS, verify=True, **scheme)
    cut = package.solve(SPEED, 1, source=SOURCE, max_time=part.stats["max_time"], **scheme)
    assert_array_equal(part.times, cut.times)
    assert np.isinf(part.times).mean() > 0.5
    assert part.stats["residual"] == 0
    assert "max_time" not in whole.stats
    assert_array_equal(part.at(TARGETS), whole.at(TARGETS))
    assert_array_equal(part.gradient_at(TARGETS), whole.gradient_at(TARGETS))
    for ray, expected in zip(part.rays(TARGETS), whole.rays(TARGETS), strict=True):
        assert_array_equal(ray, expected)
    assert_array_equal(part.labels() == 0, np.isfinite(part.times))


def test_any_stops_at_the_earliest():
    near, far = package.solve(SPEED, 1, source=SOURCE, targets=TARGETS, until="any").at(TARGETS)
    assert near == package.solve(SPEED, 1, source=SOURCE).at(TARGETS[0])
    assert far == np.inf


def test_a_target_behind_a_wall_gets_inf():
    walled = np.where(np.arange(170) == 60, 0, SPEED)
    solution = package.solve(walled, 1, source=SOURCE, targets=TARGETS)
    assert list(np.isinf(solution.at(TARGETS))) == [False, True]
    assert solution.stats["max_time"] == np.inf


@pytest.mark.parametrize("until", ["all", "any"])
def test_the_command_stops_at_the_same_time(amarch, until):
    np.save("model.npy", SPEED)
    np.savetxt("goals.csv", TARGETS, delimiter=",")
    problem = f"--spacing 1 --source 20.3,31 --targets goals.csv --until {until}"
    expected = package.solve(SPEED, 1, source=SOURCE, targets=TARGETS, until=until)
    report = amarch.report(f"solve model.npy {problem} -o times.npy")
    assert report["max_time"] == expected.stats["max_time"]
    assert_array_equal(np.load("times.npy"), expected.times)
    amarch.run(f"verify model.npy times.npy {problem}")
    assert "goals.csv" in amarch.refusal(
        f"solve model.npy {problem} --receivers goals.csv --rays goals.csv"
    )


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_survey_that_keeps_no_field_has_the_same_results(scheme):
    stations = {"sources": [SOURCE, (90, 9)], "receivers": TARGETS, "rays": True, **scheme}
    whole = package.run_survey(SPEED, 1, **stations, keep_times=True)
    part = package.run_survey(SPEED, 1, **stations)
    assert np.isfinite(whole.times).all()
    assert_array_equal(part.receiver_times, whole.receiver_times)
    assert_array_equal(part.rays[1][1], whole.rays[1][1])


def test_a_survey_takes_targets_of_its_own():
    survey = package.run_survey(SPEED, 1, sources=[SOURCE], targets=TARGETS, until="any")
    single = package.solve(SPEED, 1, source=SOURCE, targets=TARGETS, until="any")
    assert_array_equal(survey.times[0], single.times)


def test_a_survey_that_writes_fields_solves_them_whole(amarch):
    np.save("model.npy", SPEED)
    np.savetxt("goals.csv", TARGETS, delimiter=",")
    survey = "solve model.npy --spacing 1 --sources goals.csv --receivers goals.csv"
    assert np.isfinite(amarch.array(survey)).all()
    assert amarch.run(survey).stdout == amarch.run(f"{survey} --verify").stdout


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"targets": (1, 999)}, "target.*outside"),
        ({"targets": []}, "targets is empty"),
        ({"targets": (1, 2, 3)}, "targets has shape"),
        ({"until": "any"}, "until needs targets"),
        ({"targets": TARGETS, "until": "some"}, "one of all, any"),
    ],
)
def test_bad_targets_are_named(keywords, words):
    with pytest.raises(ValueError, match=words):
        package.solve(SPEED, 1, source=SOURCE, **keywords)
    with pytest.raises(ValueError, match=words):
        package.run_survey(SPEED, 1, sources=SOURCE, receivers=TARGETS, **keywords)
