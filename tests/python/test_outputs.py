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
