"""The derivatives of whole fields, and those by the stations' positions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import amarch

SCHEMES = [{}, {"order": 2}, {"factored": True}, {"factored": True, "order": 2}]
ROWS = np.cumsum(np.linspace(0.5, 1.5, 19))
#: A shape, and the keywords that lay it out.
GRIDS = {
    "line": ((40,), {"spacing": 0.7}),
    "plane": ((19, 27), {"spacing": (1, 0.8), "origin": (-3, 5)}),
    "volume": ((9, 11, 13), {"spacing": (1, 0.8, 1.3)}),
    "sheet": ((14, 1, 17), {"spacing": 1}),
    "uneven": ((19, 27), {"spacing": 1, "coordinates": (-ROWS, None)}),
    "ball": ((9, 11, 13), {"spacing": (1, 2, 2), "origin": (0, 30, 170), "radius": 40}),
    "globe": ((13, 24), {"spacing": (10, 15), "origin": (-60, 0), "radius": 5}),
    "stretched": ((19, 27), {"spacing": 1, "anisotropy": (1.3, 0.8)}),
    "varying": ((19, 27), {"spacing": 1, "anisotropy": (np.outer(1 + ROWS / 30, np.ones(27)), 1)}),
}


class Case:
    def __init__(self, grid, seed=0):
        self.shape, self.grid = GRIDS[grid]
        self.random = np.random.default_rng(seed)
        self.slowness = 1 + 0.3 * self.wave()
        nodes = amarch.solve(self.slowness, **self.grid, source_node=[0] * len(self.shape))
        self.lines = [line.values for line in nodes.to_xarray().coords.values()]
        self.can_move = np.array(self.shape) > 1

    def wave(self):
        phase = np.tensordot(self.random.normal(0, 0.2, len(self.shape)), np.indices(self.shape), 1)
        return np.sin(phase + self.random.uniform(0, 6))

    def positions(self, count):
        return np.transpose([self.random.uniform(a.min(), a.max(), count) for a in self.lines])

    def solve(self, slowness, **keywords):
        return amarch.solve(slowness, slowness=True, **self.grid, **keywords)


def assert_matches_differences(found, times_at, least_share=0.99):
    """A step may cross a kink at a few nodes, but hardly for both sizes."""
    steps = 1e-6, 1e-7
    with np.errstate(invalid="ignore"):
        slopes = [np.nan_to_num((times_at(h) - times_at(-h)) / (2 * h)) for h in steps]
    assert np.abs(found).max() > 0
    errors = np.abs(np.array(slopes) - found).min(axis=0)
    assert np.mean(errors < 2e-6 * np.abs(found).max()) >= least_share


def check_all_derivatives(case, inputs, changes, options):
    solution = case.solve(**inputs, **options)
    weights = case.random.normal(size=case.shape)
    gradients = solution.vjp(np.where(np.isfinite(solution.times), weights, np.nan))
    for name, change in changes.items():
        found = solution.jvp(**{name: change})
        assert not found[np.isinf(solution.times)].any()
        assert_matches_differences(
            found,
            lambda h, n=name: (
                case.solve(**inputs | {n: inputs[n] + h * changes[n]}, **options).times
            ),
        )
        scale = np.abs(weights * found).sum()
        assert (
            abs(np.sum(weights * found) - np.sum(getattr(gradients, name) * change)) < 1e-12 * scale
        )


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("count", [1, 3])
def test_point_sources(grid, scheme, count):
    case = Case(grid, count)
    inputs = {"slowness": case.slowness, "source": case.positions(count)}
    inputs["start_time"] = case.random.uniform(0.1, 1, count)
    changes = {"slowness": case.wave(), "start_time": case.random.normal(size=count)}
    changes["source"] = case.random.normal(size=inputs["source"].shape) * case.can_move
    check_all_derivatives(case, inputs, changes, scheme)


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("order", [1, 2])
def test_a_level_set_and_a_boundary(grid, order):
    case = Case(grid)
    levels = np.indices(case.shape)[-1] - 3.3 + case.wave()
    boundary = np.full(case.shape, np.nan)
    boundary[..., -3] = 2 + case.wave()[..., -3]
    inputs = {"slowness": case.slowness, "level_set": levels, "boundary": boundary}
    check_all_derivatives(case, inputs, {name: case.wave() for name in inputs}, {"order": order})


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("limit", [{}, {"max_time": 9}, {"targets": (2, 12)}])
def test_obstacles_snapping_and_fronts_that_stop(scheme, limit):
    case = Case("plane")
    slowness = np.where(np.indices(case.shape)[0] < 3, np.inf, case.slowness)
    slowness[8:12, 5:20] = np.inf
    inputs = {"slowness": slowness, "source": np.array([(-1.3, 9.1), (11.2, 20.3)])}
    changes = {"slowness": case.wave(), "source": case.random.normal(size=(2, 2))}
    check_all_derivatives(case, inputs, changes, scheme | limit | {"snap": 3})


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(
    "method", [{"precision": "f32"}, {"operator": "newton"}, {"schedule": "fmm"}]
)
def test_other_methods_have_the_derivatives_of_the_exact_one(scheme, method):
    if "operator" in method and scheme:
        pytest.skip("the accurate schemes have one operator")
    case = Case("plane")
    usual = case.solve(case.slowness, source=case.positions(2), **scheme)
    other = case.solve(case.slowness, source=usual._problem.sources.at[:, :2], **scheme, **method)
    assert_array_equal(other.vjp(1).slowness, usual.vjp(1).slowness)
    assert_array_equal(other.jvp(source=(1, 2)), usual.jvp(source=(1, 2)))


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_bits_are_the_same_on_any_threads(scheme):
    speed, weights = np.random.default_rng(0).uniform(1, 2, (2, 230, 310))
    found = []
    for method in (
        {"threads": 1},
        {"threads": 2},
        {"threads": 2, "tile": (7, 9), "simd": "portable"},
    ):
        solution = amarch.solve(speed, 1, source=[(20.3, 30.1), (200, 250)], **scheme, **method)
        gradients = solution.vjp(weights)
        change = solution.jvp(slowness=weights, source=(1, 2))
        parts = gradients.slowness, gradients.source, gradients.start_time, change
        found.append(b"".join(part.tobytes() for part in parts))
    assert len(set(found)) == 1


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("row", [0, 20])
def test_a_source_on_a_node_still_moves_the_times(scheme, row):
    solution = amarch.solve(np.full((41, 61), 2.0), 1, source_node=(row, 30), **scheme)
    ways = np.indices((41, 61)) - np.reshape((row, 30), (2, 1, 1))
    length = np.hypot(*ways)
    for axis, move in enumerate(np.eye(2)):
        errors = (solution.jvp(source=move) + ways[axis] / np.maximum(length, 1) / 2)[length > 5]
        assert np.abs(errors).max() < (1e-6 if scheme.get("factored") else 0.25)


@pytest.mark.parametrize("order", [1, 2])
def test_a_contour_through_nodes_still_moves_the_times(order):
    levels = 3 * (np.indices((9, 21))[1] - 10.0)
    solution = amarch.solve(np.full(levels.shape, 2.0), 1, level_set=levels, order=order)
    assert_allclose(solution.jvp(level_set=1), np.sign(levels) / 6, atol=1e-12)


def test_sources_are_counted_as_the_start_times_are():
    solution = amarch.solve(np.ones(30), 1, source=[25.5], source_node=[[0]], start_time=(0, 1))
    gradients = solution.vjp(1)
    assert list(gradients.start_time) == [np.sum(solution.labels() == n) for n in (0, 1)]
    assert gradients.boundary is gradients.level_set is None


def test_a_source_mask_is_a_boundary():
    mask = np.arange(10) < 4
    assert list(amarch.solve(np.ones(10), 1, source_mask=mask).vjp(1).boundary[:5]) == [
        1,
        1,
        1,
        7,
        0,
    ]


def test_changes_that_do_not_fit_are_refused():
    solution = amarch.solve(np.ones((4, 5)), 1, source=[(0, 0), (2, 2)])
    for keywords, words in [
        ({"slowness": np.ones((5, 4))}, "slowness has shape"),
        ({"source": np.ones((3, 2))}, "for 3 sources, but there are 2"),
        ({"level_set": 1}, "level set has 20 values, but the problem has 0"),
        ({"boundary": 1}, "boundary has 20 values, but the problem has 0"),
    ]:
        with pytest.raises(ValueError, match=words):
            solution.jvp(**keywords)
    with pytest.raises(ValueError, match="weights has shape"):
        solution.vjp(np.ones(20))


def check_positions(slowness, grid, stations, moves, options):
    def times_at(name, step):
        moved = stations | {name: stations[name] + step * moves}
        return amarch.run_survey(slowness, slowness=True, **grid, **moved, **options).receiver_times

    jacobian = amarch.jacobian(slowness, slowness=True, **grid, **stations, **options)
    assert_matches_differences(jacobian.by_source @ moves, lambda h: times_at("sources", h), 1)
    assert_matches_differences(jacobian.by_receiver @ moves, lambda h: times_at("receivers", h), 1)


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_jacobian_by_the_stations(grid, scheme):
    case = Case(grid, 5)
    stations = {"sources": case.positions(3), "receivers": case.positions(20)}
    moves = case.random.normal(size=len(case.shape)) * case.can_move
    check_positions(case.slowness, case.grid, stations, moves, scheme | {"start_time": (0, 1, 2)})


@pytest.mark.parametrize("scheme", SCHEMES)
def test_stations_on_sloping_ground(scheme):
    z, x = np.indices((25, 60))
    slowness = np.where(z > 3 + x / 5, 1 + 0.1 * np.sin(x / 3) - z / 300, np.inf)
    along = np.random.default_rng(3).uniform(1, 58, 33)
    ground = np.column_stack([3.1 + along / 5, along])
    stations = {"sources": ground[:3], "receivers": ground[3:]}
    check_positions(slowness, {"spacing": 1}, stations, np.array([0.6, -0.8]), scheme | {"snap": 3})


def test_a_receiver_on_a_node_has_the_mean_of_both_sides():
    stations = {"sources": [(3.3, 4.6)], "receivers": [(10, 12), (0, 15), (14, 19)]}
    found = amarch.jacobian(np.ones((15, 20)), 1, **stations, factored=True, order=2).by_receiver[0]
    ways = np.subtract(stations["receivers"], stations["sources"])
    assert_allclose(found, ways / np.linalg.norm(ways, axis=1, keepdims=True), atol=1e-6)


def test_positions_are_the_users_where_coordinates_fall():
    xarray = pytest.importorskip("xarray")
    model = xarray.DataArray(np.ones((9, 12)), {"y": -np.arange(9.0), "x": np.arange(12.0)})
    scheme = {"factored": True, "order": 2}
    jacobian = amarch.jacobian(model, sources=(-1.5, 2.5), receivers=(-5.5, 5.5), **scheme)
    assert_allclose(jacobian.by_receiver, [[(-0.8, 0.6)]], atol=1e-6)
    assert_allclose(jacobian.by_source, [[(0.8, -0.6)]], atol=1e-6)
    solution = amarch.solve(model, source=(-1, 2), **scheme)
    at_one_node = np.zeros(model.shape)
    at_one_node[5, 5] = 1
    assert_allclose(solution.vjp(at_one_node).source, [(0.8, -0.6)], atol=1e-6)
    assert solution.jvp(source=(1, 0))[5, 5] == pytest.approx(0.8)
