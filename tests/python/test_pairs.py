"""Picks as they come: in pairs, as labelled tables, and through SciPy's optimisers."""

import csv
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas
import pytest
import xarray
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import least_squares
from scipy.sparse.linalg import aslinearoperator

import amarch as package

RANDOM = np.random.default_rng(8)
SPEED = RANDOM.uniform(1, 2, (20, 30))
STATIONS = {"sources": RANDOM.uniform(0, 19, (4, 2)), "receivers": RANDOM.uniform(0, 19, (5, 2))}
#: Out of order, with a repeat, and without source 1.
PAIRS = ([3, 0, 2, 0, 3, 3], [4, 1, 1, 0, 2, 4])
PICKS = RANDOM.uniform(5, 9, (4, 5))


@pytest.mark.parametrize("keep_times", [False, True])
def test_a_survey_gives_one_time_and_one_ray_for_each_pair(keep_times):
    whole = package.run_survey(SPEED, 1, **STATIONS, rays=True, keep_times=True)
    some = package.run_survey(SPEED, 1, **STATIONS, pairs=PAIRS, rays=True, keep_times=keep_times)
    assert_array_equal(some.receiver_times, whole.receiver_times[PAIRS], strict=True)
    for ray, source, receiver in zip(some.rays, *PAIRS, strict=True):
        assert_array_equal(ray, whole.rays[source][receiver])
    assert_array_equal(some.times, whole.times if keep_times else None)


@pytest.mark.parametrize("memory", [None, 0])
def test_a_jacobian_and_ray_lengths_have_a_row_for_each_pair(memory):
    rows = np.ravel_multi_index(PAIRS, PICKS.shape)
    whole = package.jacobian(SPEED, 1, **STATIONS)
    some = package.jacobian(SPEED, 1, **STATIONS, pairs=PAIRS, memory=memory)
    for name in "times", "by_source", "by_receiver":
        assert_array_equal(getattr(some, name), getattr(whole, name)[PAIRS], strict=True)
    assert_array_equal(some @ SPEED.ravel(), (whole @ SPEED.ravel())[rows])
    factors = np.arange(6.0)
    assert_allclose(some.T @ factors, whole.T @ np.bincount(rows, factors, 20), atol=1e-12)
    lengths = package.ray_lengths(SPEED, 1, **STATIONS, pairs=PAIRS).toarray()
    assert_array_equal(lengths, package.ray_lengths(SPEED, 1, **STATIONS).toarray()[rows])


def test_a_misfit_of_pairs_is_that_of_a_table_with_gaps():
    table = np.where(PICKS > 7, PICKS, np.nan)
    pairs = np.nonzero(PICKS > 7)
    value, gradient, residuals = package.misfit(
        SPEED, 1, **STATIONS, observed=table, residuals=True
    )
    found = package.misfit(SPEED, 1, **STATIONS, pairs=pairs, observed=table[pairs], residuals=True)
    assert found[0] == value
    assert_array_equal(found[1], gradient)
    assert_array_equal(found[2], residuals[pairs])
    assert_array_equal(residuals, package.run_survey(SPEED, 1, **STATIONS).receiver_times - table)


def test_many_stations_cost_nothing_without_picks():
    many = np.random.default_rng(0).uniform(0, 19, (200_000, 2))
    survey = {"sources": many, "receivers": many, "pairs": ([5, 199_999], [7, 0])}
    times = package.run_survey(SPEED, 1, **survey).receiver_times
    assert package.misfit(SPEED, 1, **survey, observed=times + 1)[0] == pytest.approx(1)
    assert package.jacobian(SPEED, 1, **survey).kept_shots == 2


@pytest.mark.parametrize(
    ("pairs", "words"),
    [
        (([0, 4], [0, 0]), "pair 1 names source 4, but there are only 4"),
        (([0], [5]), "pair 0 names receiver 5"),
        (([0], [-1]), "holds -1"),
        (([0, 1], [0]), "two lists of one length"),
        ([(0, 1), (1, 2), (2, 3)], "two lists of one length"),
        (([0.5], [1]), "integers"),
        (([], []), "empty"),
    ],
)
def test_bad_pairs_are_named(pairs, words):
    for call in package.run_survey, package.jacobian, package.ray_lengths:
        with pytest.raises((TypeError, ValueError), match=words):
            call(SPEED, 1, **STATIONS, pairs=pairs)


def test_labelled_picks_and_weights_are_matched_by_their_coordinates():
    events, names = list("abcd"), list("VWXYZ")
    sources = xarray.DataArray(STATIONS["sources"], {"event": events, "axis": [0, 1]})
    receivers = pandas.DataFrame(STATIONS["receivers"], pandas.Index(names, name="station"))
    weights = np.arange(1.0, 6)
    table = np.where(np.arange(4)[:, None] == 1, np.nan, PICKS)
    expected = package.misfit(SPEED, 1, **STATIONS, observed=table, weights=weights, residuals=True)

    observed = xarray.DataArray(PICKS, {"event": events, "station": names})
    observed = observed.T.isel(event=[3, 0, 2], station=[4, 2, 0, 1, 3])
    by_station = xarray.DataArray(weights, {"station": names})
    labelled = {"sources": sources, "receivers": receivers, "observed": observed, "residuals": True}
    for given in by_station[::-1], weights[[4, 2, 0, 1, 3], None]:
        value, gradient, residuals = package.misfit(SPEED, 1, **labelled, weights=given)
        assert value == expected[0]
        assert_array_equal(gradient, expected[1])
        assert residuals.coords.equals(observed.coords)
        assert residuals.sel(event="c", station="W") == expected[2][2, 1]
    with pytest.raises(ValueError, match="'q' on 'event', but no source has that label"):
        package.misfit(
            SPEED, 1, **labelled | {"observed": observed.assign_coords(event=list("aqc"))}
        )


def test_a_table_whose_dimensions_say_receiver_first_is_turned():
    turned = xarray.DataArray(PICKS.T, dims=("receiver", "source"))
    found, expected = (package.misfit(SPEED, 1, **STATIONS, observed=a) for a in (turned, PICKS))
    assert found[0] == expected[0]


def test_the_jacobian_multiplies_as_its_matrix_does():
    jacobian = package.jacobian(SPEED, 1, **STATIONS)
    matrix = np.array([jacobian.rmatvec(row) for row in np.eye(20)])
    right, left = RANDOM.normal(size=(600, 3)), RANDOM.normal(size=(3, 20))
    for found, expected in [
        (jacobian @ right, matrix @ right),
        (jacobian @ right[:, :1], matrix @ right[:, :1]),
        (jacobian.T @ left.T, matrix.T @ left.T),
        (left @ jacobian, left @ matrix),
        (left[0] @ jacobian, left[0] @ matrix),
        ((jacobian.T @ jacobian) @ right[:, 0], matrix.T @ matrix @ right[:, 0]),
        (
            (aslinearoperator(left) @ jacobian + aslinearoperator(left @ matrix)) @ right,
            2 * left @ matrix @ right,
        ),
    ]:
        assert_allclose(found, expected, atol=1e-9)
        assert found.shape == expected.shape


def test_the_operator_works_without_scipy():
    code = """
import sys; sys.modules["scipy"] = None
import amarch
jacobian = amarch.jacobian([1, 1, 1], 1, sources=0, receivers=[2])
print(*(jacobian @ [1, 1, 1]), *(jacobian.T @ [2]), jacobian.T.shape, jacobian.T.T is jacobian)
"""
    assert subprocess.check_output([sys.executable, "-c", code]) == b"2.0 0.0 2.0 2.0 (3, 1) True\n"


def test_least_squares_takes_it():
    picks = package.run_survey(SPEED, 1, **STATIONS).receiver_times.ravel()

    def linearised(slowness):
        return package.jacobian(slowness.reshape(SPEED.shape), 1, **STATIONS, slowness=True)

    start = np.full(SPEED.size, 0.5)
    fit = least_squares(
        lambda x: linearised(x).times.ravel() - picks,
        start,
        linearised,
        bounds=(0.1, 2),
        max_nfev=30,
    )
    assert np.abs(fit.fun).max() < 0.01 * np.abs(linearised(start).times.ravel() - picks).max()


@pytest.fixture
def survey(amarch):
    np.save("model.npy", SPEED)
    for name, positions in STATIONS.items():
        np.savetxt(f"{name}.csv", positions, delimiter=",")
    return "model.npy --spacing 1 --sources sources.csv --receivers receivers.csv"


@pytest.mark.parametrize("header", ["", "source,receiver\n", "source,receiver,time\n"])
def test_the_command_writes_a_row_for_each_pair(amarch, survey, header):
    end = ",n/a\n" if "time" in header else "\n"
    Path("pairs.csv").write_text(header + "3,4" + end + "2,1" + end + "3,2" + end)
    tables = "--receiver-times {0}t.csv --rays {0}r.csv"
    tables += " --receiver-gradients {0}g.csv --ray-lengths {0}l.csv"
    amarch.run(f"solve {survey} {tables.format('all')}")
    amarch.run(f"solve {survey} --pairs pairs.csv {tables.format('some')}")
    for table in "trgl":
        whole, some = (
            list(csv.reader(Path(f"{n}{table}.csv").read_text().split())) for n in ("all", "some")
        )
        wanted = ["source", "receiver"], ["2", "1"], ["3", "4"], ["3", "2"]
        assert some == [row for pair in wanted for row in whole if row[:2] == pair]


def test_the_command_names_a_bad_pair(amarch, survey):
    Path("pairs.csv").write_text("0,1\n9,1\n")
    assert "line 2: sources.csv has no source named '9'" in amarch.refusal(
        f"solve {survey} --pairs pairs.csv"
    )
    Path("pairs.csv").write_text("0,1,5\n")
    assert "head them source and receiver" in amarch.refusal(f"solve {survey} --pairs pairs.csv")
    assert "needs --sources" in amarch.refusal(
        "solve model.npy --spacing 1 --source 1,1 --pairs pairs.csv"
    )


def test_the_gradient_needs_memory_only_for_its_picks(amarch, survey):
    for name in STATIONS:
        np.savetxt(f"{name}.csv", np.resize(STATIONS[name], (150_000, 2)), delimiter=",")
    Path("picks.csv").write_text("149999,3,5\n2,149998,6\n")
    assert amarch.report(f"gradient {survey} --picks picks.csv -o gradient.npy")["picks"] == 2
