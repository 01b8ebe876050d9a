"""Every kind of array, and bad input."""

import tracemalloc

import numpy as np
import pytest

import amarch

SPEED = np.random.default_rng(2).integers(1, 9, (12, 14, 9)).astype(float)
PROBLEM = {"spacing": (1, 2, 3), "source_node": (1, 2, 3)}


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def unaligned(array):
    return np.frombuffer(b"." + array.tobytes(), offset=1).reshape(array.shape)


FORMS = {
    "list": np.ndarray.tolist,
    "fortran": np.asfortranarray,
    "strided": lambda a: np.repeat(a, 2, axis=2)[..., ::2],
    "reversed": lambda a: a[::-1, :, ::-1].copy()[::-1, :, ::-1],
    "read-only": read_only,
    "unaligned": unaligned,
    "memoryview": memoryview,
    "unmasked": np.ma.array,
} | {
    dtype: lambda a, dtype=dtype: a.astype(dtype)
    for dtype in ("u1", "i8", "u8", "f2", "f4", ">f8", ">f4", "longdouble")
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_any_array_gives_the_same_times(form):
    given = form(SPEED.copy())
    assert np.array_equal(
        amarch.solve(given, **PROBLEM).times, amarch.solve(SPEED, **PROBLEM).times
    )
    assert np.array_equal(given, SPEED)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
@pytest.mark.parametrize("mapped", [False, True])
def test_neither_speeds_nor_times_are_copied(tmp_path, dtype, mapped):
    np.save(tmp_path / "m.npy", np.ones((1000, 1000), dtype))
    speed = np.load(tmp_path / "m.npy", mmap_mode="r" if mapped else None)
    # It sees numpy's allocations, and not the solver's.
    tracemalloc.start()
    solution = amarch.solve(speed, 1, source_node=(0, 0))
    assert solution.at((0, 999)) == 999
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200_000
    times = solution.times
    del solution, speed
    assert type(times) is np.ndarray
    assert times.flags.writeable
    assert not times.flags.owndata
    assert times[999, 0] == 999


@pytest.mark.parametrize("slowness", [False, True])
def test_masked_nodes_are_obstacles_whatever_they_hide(slowness):
    speed = np.ma.masked_invalid([1, 1, np.nan, 1])
    times = amarch.solve(speed, 1, source_node=0, slowness=slowness).times
    assert times.tolist() == [0, 1, np.inf, np.inf]
    assert np.isnan(speed.data[2])


def test_other_masks():
    levels = np.ma.array([-1, 1, -1, -1], mask=[0, 0, 1, 0])
    assert amarch.solve([1] * 4, 1, level_set=levels).times.tolist() == [0.5, 0.5, np.inf, np.inf]
    assert amarch.signed_distance(levels, 1).tolist() == [-0.5, 0.5, np.inf, -np.inf]
    boundary = np.ma.array([7, 0, 0], mask=[0, 1, 1])
    assert amarch.solve([True] * 3, 1, boundary=boundary).times.tolist() == [7, 8, 9]


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"speed": [[1, -2]]}, ValueError, "the speed at node 0,1 is -2"),
        ({"speed": [[1, np.nan]]}, ValueError, "the speed at node 0,1 is NaN"),
        ({"speed": [[1, 2], [3]]}, ValueError, "rows differ"),
        ({"speed": [[1j]]}, TypeError, "real numbers, not complex"),
        ({"speed": "model.npy"}, TypeError, "real numbers, not str"),
        ({"speed": None}, TypeError, "real numbers, not NoneType"),
        ({"speed": 5}, ValueError, "1, 2 or 3 axes"),
        ({"speed": np.ones((2, 2, 2, 2))}, ValueError, "1, 2 or 3 axes"),
        ({"speed": np.ones((0, 3))}, ValueError, "an axis without nodes"),
        ({"speed": [[1, 0]], "slowness": True}, ValueError, "slowness at node 0,1 is 0"),
        ({"spacing": 0}, ValueError, "spacing must be positive"),
        ({"spacing": None}, TypeError, "give spacing"),
        ({"spacing": "1"}, TypeError, "spacing must hold real numbers"),
        ({"spacing": (1, 2, 3)}, ValueError, "the spacing has 3 values"),
        ({"origin": [1]}, ValueError, "origin needs one value for each"),
        ({"source_node": None}, ValueError, "there is no source"),
        ({"source_node": (4, 0)}, ValueError, "source node 4,0 is outside the 4 x 5 grid"),
        ({"source_node": (-1, 0)}, ValueError, "outside"),
        ({"source_node": (np.inf, 0)}, ValueError, "outside"),
        ({"source_node": (0.5, 0)}, TypeError, "must hold integers"),
        ({"source_node": (0, 0, 0)}, ValueError, "each of the grid's 2 axes"),
        ({"source": (9, 0)}, ValueError, "source 9,0 is outside the grid"),
        ({"start_time": -1}, ValueError, "time must be 0 or more"),
        ({"start_time": [1, 2]}, ValueError, "start_time has 2 values"),
        ({"boundary": np.ones((5, 4))}, ValueError, r"boundary has shape \(5, 4\)"),
        ({"level_set": np.ones((5, 4))}, ValueError, r"level_set has shape \(5, 4\)"),
        ({"level_set": np.ones((4, 5))}, ValueError, "no zero contour"),
        ({"max_time": [1, 2]}, TypeError, "one number"),
        ({"upsample": 0}, ValueError, "upsample must be 1 or more"),
        ({"upsample": 1.5}, TypeError, "upsample must be an integer"),
        ({"order": 3}, ValueError, "order must be 1 or 2"),
        ({"order": 1.5}, TypeError, "order must be an integer"),
        ({"factored": "no"}, TypeError, "factored must be True or False"),
        ({"slowness": "no"}, TypeError, "slowness must be True or False"),
        ({"precision": "f16"}, ValueError, "precision must be one of"),
        ({"threads": -1}, ValueError, "threads must be small and not negative, not -1"),
        ({"threads": 10**6}, ValueError, "at most 4096"),
        ({"schedule": "best"}, ValueError, "schedule must be one of amm, fmm"),
        ({"schedule": "fmm", "grain": "tile"}, ValueError, "not offered at grain tile"),
        ({"scheduler": "best"}, ValueError, "scheduler"),
        ({"simd": 5}, TypeError, "simd must be a string"),
        ({"tile": "big"}, TypeError, "tile must be"),
        ({"sources": [(0, 0)]}, TypeError, "unexpected keyword argument 'sources'"),
    ],
)
def test_bad_input_is_refused_by_name(change, error, message):
    with pytest.raises(error, match=message):
        amarch.solve(**{"speed": np.ones((4, 5)), "spacing": 1, "source_node": (0, 0)} | change)


def test_bad_receivers_and_surveys():
    solution = amarch.solve([[1, 1, 0, 1]], 1, source=(0, 0))
    assert solution.at((0, 3)) == np.inf
    assert solution.rays([(0, 3)])[0].shape == (0, 2)
    assert solution.at([]).shape == (0,)
    for method in solution.at, solution.rays:
        with pytest.raises(ValueError, match="receiver 1,0 is outside the grid"):
            method((1, 0))
    with pytest.raises(ValueError, match="rays need receivers"):
        amarch.run_survey([1, 1], 1, sources=[0], rays=True)
    with pytest.raises(TypeError, match="count_work"):
        amarch.run_survey([1, 1], 1, sources=[0], count_work=True)
    with pytest.raises(MemoryError, match="needs 8 TB"):
        amarch.run_survey(np.ones(10**6), 1, sources=np.zeros(10**6))


def test_bad_files(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"absent\.npy"):
        amarch.read_model(tmp_path / "absent.npy")
    path = tmp_path / "caf\udce9.bin"
    path.write_bytes(b"12345678")
    with pytest.raises(ValueError, match=r"caf.\.bin: .* shape"):
        amarch.read_model(path)
    with pytest.raises(TypeError, match="shape must hold integers"):
        amarch.read_model(path, shape=(2.5, 2), dtype="u1")
