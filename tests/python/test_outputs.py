"""Where a solve's times go: into the caller's array, and into pickles."""

import base64
import pickle
import zlib

import numpy as np
import pytest

import amarch

#: solve(np.ones(3), 2, source=1.0, max_time=9), without its stats.
PICKLED_BY_THE_FIRST_RELEASE = (
    "eNqFUctKw0AUTVvTRhCrCFLQlQtpN1l3IVroQjAQxH5AyGPsBJJMmJmIWRTsItXC7Hr9Bn/PP9BJ0tRiI97FzGXuOXPO"
    "nHnZe/9oKkWJIzu0qYt1i5Eg4T6JQGiTql3BYA4z6AvNiilxAhSC6FaEzUnnft1t4CqLEfJAnEZJGKe65RKK9DAJuG9T"
    "aqcgDiyKXBIxThOXS55QC6S8K/JKyAoMJYNxw4FXeIC+0TBaGeCuUD2exiinNB+HsHwrpy3RuALTNO++ZBWLoXBwluNe"
    "+czPm987yLHosNh2/WgKt6PyXEqKNqH+1I9gILTQfra4HyI5v1jn1WEkoS5igNuiPeE25UyawYf4OPeLTyq30u8C8NmO"
    "g5/KHdTwsoKlbaMWMJeRlcJWRLxc/XKXqhSSPdH0t4LB53Wx/CGuFOL4utLUHJLkH5LmesP/8fsBekKBxRAHM3GEmmfH"
    "asJpZXXRVLs2Kj5HZdyW4c4gcfRvlhDwiw=="
)
#: A flattened Model with a speed of 8, and its Solution from (0, 0).
PICKLED_BY_THE_SECOND_RELEASE = (
    "eNqFU89rE0EU3vzYJqGWloKlimjESxUaehEUFBcjRgxZJL0bZncnnYXdmWV21pqDYA+NCQwI9vkfePXiH+G/IF4EvXj1"
    "4MmLvt3NxkBTOofNm8z73jfv+968rr7/WTGypddISKTLWoOhH9AYtNkTHg3gBG4ewSvY0WYcUeqB3uJJGI1aA1dI2gqT"
    "QPlESjICfWEgqSt4rGTiKsRpM8sEXeNennICXeMY2iUH3kAfdrqlbqVbHgNraNNTo4imoPLwDkwn+XlFl+6BbdtP/+LK"
    "Pl1DgTNt733pp3duWv0nfw6/95rWeXtAmK7FEXF9fgAd63ne9DwYg14R0j/wOXSM2ZoHeFglL1NN6p4fK8Jdis15NFIM"
    "8KyhJOHxUMgQbN0YBkQpylGpSeLojULUWASJ8gXHGvtFOJe2PoikcAIagl4vAPN/as9mUZHOTLbOLi/rgV1ZevmaiFK+"
    "GMGogUiki72wW3plXxGpYizM6mw1tYatFcagNVjv4rS9bZyxUkmX4I4zVH0xawxHOB058YDjVCH77dNQI6Pc1GV/YQLY"
    "1jL/zyA3MnLWKzjrjkjS2RulfJ3z8xsBfUGDQUwV2Owqu6YN9Jc1ddUThxxD1NIcShKi/f9fS743H2e/C6/FP0DFOw9+"
    "zfwoAix4Y6JXXSGk53OiUAw7cXBUTOWHqTKnbpm/ERR1rxB1e2Pz86do1/ropZrsWqL8+9LbR3dn+/vW9W9fP7z78TCf"
    "ehMnVqXeJ9hk6x81jWUV"
)
SPEED = np.linspace(1, 2, 30 * 40).reshape(30, 40)


@pytest.mark.parametrize(("precision", "dtype"), [("f64", np.float64), ("f32", np.float32)])
@pytest.mark.parametrize("keywords", [{}, {"factored": True, "order": 2, "max_time": 9}])
def test_out_receives_the_times(precision, dtype, keywords):
    keywords = dict(keywords, source=(3.5, 7), precision=precision)
    stack = np.full((3, *SPEED.shape), -1, dtype)
    solution = amarch.solve(SPEED, 1, out=stack[1], verify=True, **keywords)
    assert np.shares_memory(solution.times, stack)
    assert np.array_equal(stack[1], amarch.solve(SPEED, 1, **keywords).times)
    assert (stack[::2] == -1).all()
    assert solution.stats["residual"] == 0


@pytest.mark.parametrize(
    ("out", "error", "words"),
    [
        (np.zeros((40, 30)), ValueError, "out has shape"),
        (np.zeros((30, 40), np.float32), TypeError, "out holds float32"),
        (np.zeros((30, 40), ">f8"), TypeError, "out holds >f8"),
        (np.zeros((30, 40), order="F"), ValueError, "C order"),
        (np.frombuffer(bytes(9600)).reshape(30, 40), ValueError, "writeable"),
        (np.ma.zeros((30, 40)), TypeError, "not MaskedArray"),
        ([0.0], TypeError, "not list"),
        (SPEED, ValueError, "would overwrite the speeds"),
    ],
)
def test_an_unfit_out_is_refused(out, error, words):
    with pytest.raises(error, match=words):
        amarch.solve(SPEED, 1, source=(0, 0), out=out)


def test_a_solution_pickled_by_the_first_release_still_works():
    solution = pickle.loads(zlib.decompress(base64.b64decode(PICKLED_BY_THE_FIRST_RELEASE)))
    assert solution.times.tolist() == [1, 1, 3]
    assert solution.at(3.0) == 2
    assert solution.rays([4.0])[0][-1] == 1
    assert pickle.loads(pickle.dumps(solution)).at(3.0) == 2


def test_a_model_and_a_solution_pickled_by_the_second_release_still_work():
    model, solution = pickle.loads(zlib.decompress(base64.b64decode(PICKLED_BY_THE_SECOND_RELEASE)))
    assert solution.at((1.5, 40)) == pytest.approx(22.632556685443188, rel=1e-14)
    assert solution.rays((1.5, 40))[0][0] == pytest.approx([1.5, 40])
    assert np.array_equal(amarch.solve(model, source=(0, 0)).times, solution.times)
    assert amarch.solve(model, source=(0, 0), upsample=2).times.size == 4 * model.speed.size
