"""The commands verify and compare."""

import numpy as np
import pytest


@pytest.mark.parametrize("precision", ["f64", "f32"])
def test_verify_notices_one_ulp(amarch, solve, precision):
    verify = solve.replace("solve model.npy", "verify model.npy result.npy")
    times = amarch.array(f"{solve} --precision {precision}")
    assert amarch.report(verify) == {"residual": 0, "residual_node": None}

    latest = np.unravel_index(times.argmax(), times.shape)
    times[latest] = np.nextafter(times[latest], times.dtype.type(np.inf))
    np.save("result.npy", times)
    report = amarch.report(verify, status=1)
    assert 0 < report["residual"] <= np.finfo(times.dtype).eps
    assert report["residual_node"] == list(latest)


def test_shapes_must_agree(amarch, solve):
    np.save("t.npy", np.zeros((90, 70)))
    assert "90 x 70" in amarch.refusal(solve.replace("solve model.npy", "verify model.npy t.npy"))
    assert "90 x 70" in amarch.refusal("compare model.npy t.npy")


def test_compare_is_by_value(amarch):
    np.save("a.npy", np.array([0, 1.5, np.inf], np.float32))
    np.save("b.npy", np.array([0, 1.5, np.inf], np.float64))
    report = amarch.report("compare a.npy b.npy")
    assert (report["match"], report["differing"], report["worst_node"]) == (True, 0, None)


def test_compare_measures_differences(amarch):
    np.save("a.npy", [[1.0, 96], [4, 1]])
    np.save("b.npy", [[1.0, 100], [1, 1]])
    assert amarch.report("compare a.npy b.npy", status=1) == {
        "match": False,
        "nodes": 4,
        "differing": 2,
        "differing_not_finite": 0,
        "max_absolute": 4,
        "max_relative": 0.75,
        "rms": 2.5,
        "worst_node": [1, 0],
    }
    assert amarch.report("compare a.npy b.npy --tolerance 0.75")["match"]
    assert not amarch.report("compare a.npy b.npy --tolerance 0.74", status=1)["match"]
    assert "--tolerance" in amarch.refusal("compare a.npy b.npy --tolerance nan")


@pytest.mark.parametrize("value", [np.inf, np.nan])
def test_no_tolerance_covers_a_value_that_is_not_finite(amarch, value):
    np.save("a.npy", [1.0, 2, 3])
    np.save("b.npy", [1.0, value, 30])
    report = amarch.report("compare a.npy b.npy --tolerance 10", status=1)
    assert (report["differing_not_finite"], report["worst_node"]) == (1, [1])
