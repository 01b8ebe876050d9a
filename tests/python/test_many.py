"""solve_many."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import amarch


def maps_and_sources(count, shape):
    random = np.random.default_rng(count)
    maps = random.uniform(1, 3, (count, *shape))
    return maps, random.uniform(0, 1, (count, len(shape))) * (np.array(shape) - 1)


@pytest.mark.parametrize("shape", [(40,), (21, 30), (7, 9, 11)])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"order": 2, "max_time": 6},
        {"order": 2, "factored": True},
        {"precision": "f32", "slowness": True},
        {"periodic": True, "threads": 1},
    ],
)
def test_each_map_has_the_bits_of_its_own_solve(shape, options):
    maps, sources = maps_and_sources(23, shape)
    alone = [
        amarch.solve(v, 1.5, source=at, **options) for v, at in zip(maps, sources, strict=True)
    ]
    found = amarch.solve_many(maps, 1.5, source=sources, **options)
    assert_array_equal(found, [each.times for each in alone], strict=True)


def test_maps_share_a_geometry_and_may_share_a_source():
    maps, _ = maps_and_sources(5, (6, 8))
    maps = np.ma.masked_greater(maps, 2.8)
    maps[:, 1, 2] = 1
    grid = {"coordinates": ([0, 1, 3, 4, 7, 8], None), "anisotropy": (2, 1), "source_node": (1, 2)}
    out = np.empty(maps.shape)
    assert amarch.solve_many(maps, 2, **grid, out=out) is out
    assert_array_equal(out, [amarch.solve(each, 2, **grid).times for each in maps])


def test_no_maps_give_no_times():
    assert amarch.solve_many(np.ones((0, 4, 5)), 1, source=np.zeros((0, 2))).shape == (0, 4, 5)


@pytest.mark.parametrize("slowness", [False, True])
def test_an_error_names_the_first_bad_map(slowness):
    maps, sources = maps_and_sources(300, (20, 20))
    maps[[137, 280], 3, 4] = -1
    with pytest.raises(ValueError, match=r"^map 137: .*3, ?4"):
        amarch.solve_many(maps, 1, source=sources, slowness=slowness)


def test_bad_arguments_are_named():
    maps, sources = maps_and_sources(4, (5, 6))
    for keywords, words in [
        ({"source": sources[:3]}, "4 maps, but 3 sources"),
        ({"source": sources + np.c_[[0, 0, 9, 0]]}, "map 2: .*outside"),
        ({}, "either source or source_node"),
        ({"source": sources, "out": maps}, "overwrite the speeds"),
        ({"source": sources, "upsample": 2}, "unexpected keyword"),
    ]:
        with pytest.raises((TypeError, ValueError), match=words):
            amarch.solve_many(maps, 1, **keywords)
    with pytest.raises(ValueError, match="an axis of maps"):
        amarch.solve_many([1, 2], 1, source=0)


def test_progress_is_shown_on_request_and_not_in_a_log(capsys):
    maps, sources = maps_and_sources(100, (64, 64))
    batch = {"source": np.tile(sources, (80, 1)), "order": 2, "factored": True, "threads": 1}
    maps = np.tile(maps.astype(np.float32), (80, 1, 1))
    amarch.solve_many(maps, 1, **batch)
    assert capsys.readouterr().err == ""
    amarch.solve_many(maps, 1, **batch, progress=True)
    *lines, blank, end = capsys.readouterr().err.split("\r")[1:]
    assert lines[0].startswith("Solving 8000 maps [")
    assert "#" in lines[-1]
    assert blank.strip() == end == ""
