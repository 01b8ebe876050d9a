"""Against scikit-fmm and eikonalfm."""

import inspect

import eikonalfm
import numpy as np
import pytest
import skfmm

import amarch

#: The peers take the root of a difference of squares, which loses about half of the digits.
ROUNDING = 1e-9
SHAPES = [(700,), (150, 301), (30, 41, 140)]


def coordinates(shape):
    return np.meshgrid(*(np.linspace(-1, 1, extent) for extent in shape), indexing="ij")


def spacing(shape):
    return [2 / (extent - 1) for extent in shape]


def rough(shape):
    return np.random.default_rng(4).uniform(1, 3, shape)


def sphere(shape, radius=0.43):
    return np.sqrt(sum((x - 0.1) ** 2 for x in coordinates(shape))) - radius


def assert_agree(ours, theirs, tolerance=ROUNDING):
    assert type(ours) is type(theirs)
    assert ours.dtype == theirs.dtype
    assert np.array_equal(np.ma.getmaskarray(ours), np.ma.getmaskarray(theirs))
    assert np.ma.count(ours) > 0
    assert np.abs(np.asarray(ours) - np.asarray(theirs)).max() <= tolerance


@pytest.mark.parametrize("shape", SHAPES)
def test_first_order_from_a_point(shape):
    speed, dx, node = rough(shape), spacing(shape), (20, 9, 100)[: len(shape)]
    ours = amarch.solve(speed, dx, source_node=node).times
    assert_agree(ours, eikonalfm.fast_marching(speed, node, dx, 1))
    phi = np.ones(shape)
    phi[node] = 0
    assert_agree(ours, skfmm.travel_time(phi, speed, dx, order=1))
    assert np.array_equal(ours, amarch.skfmm.travel_time(phi, speed, dx, order=1))


@pytest.mark.parametrize("shape", [(700,), (151, 151)])
@pytest.mark.parametrize("narrow", [0, 0.15])
@pytest.mark.parametrize("obstacles", ["none", "masked", "stopped"])
def test_first_order_from_a_contour(shape, narrow, obstacles):
    phi, dx = sphere(shape), spacing(shape)
    # Even beside the contour, or else scikit-fmm is not upwind there: see the next test.
    speed = np.where(np.abs(phi) < 3 * dx[0], 2, rough(shape))
    blocked = np.random.default_rng(6).random(shape) < (0.15 if len(shape) > 1 else 0.01)
    if obstacles == "masked":
        phi = np.ma.array(phi, mask=blocked)
    if obstacles == "stopped":
        speed[blocked] = np.resize([0, -1, 1e-20], blocked.sum())
    options = {"dx": dx, "order": 1, "narrow": narrow}
    assert_agree(
        amarch.skfmm.distance(phi, self_test=True, **options), skfmm.distance(phi, **options)
    )
    assert_agree(
        amarch.skfmm.travel_time(phi, speed, **options), skfmm.travel_time(phi, speed, **options)
    )


@np.errstate(invalid="ignore")
def breaks_the_upwind_equation(times, speed, dx):
    times = np.ma.filled(times, np.inf)
    padded = np.pad(times, 1, constant_values=np.inf)
    total = np.zeros(times.shape)
    for axis, step in enumerate(dx):
        earlier = np.minimum(np.roll(padded, 1, axis), np.roll(padded, -1, axis))
        total += (np.maximum(times - earlier[(slice(1, -1),) * times.ndim], 0) / step) ** 2
    return np.isfinite(times) & (np.abs(total * speed**2 - 1) > 1e-9)


@pytest.mark.parametrize("shape", [*SHAPES[1:], (61, 61, 61)])
@pytest.mark.parametrize("masked", [0, 0.15])
@pytest.mark.parametrize("function", ["distance", "travel_time"])
def test_contours_differ_only_where_scikit_fmm_is_not_upwind(shape, masked, function):
    """It uses a node beside the contour even to compute an earlier one."""
    phi, dx = sphere(shape), spacing(shape)
    phi = np.ma.array(phi, mask=np.random.default_rng(6).random(shape) < masked)
    speed = rough(shape) if function == "travel_time" else np.ones(shape)
    arguments = (phi, speed, dx) if function == "travel_time" else (phi, dx)
    theirs = np.abs(getattr(skfmm, function)(*arguments, order=1))
    ours = np.abs(getattr(amarch.skfmm, function)(*arguments, order=1))
    beside = ~skfmm.distance(phi, dx, narrow=1e-12).mask
    assert_agree(ours[beside], theirs[beside])
    assert not breaks_the_upwind_equation(ours, speed, dx)[~beside].any()
    assert_agree(ours, theirs, max(dx) / speed.min())

    strays = breaks_the_upwind_equation(theirs, speed, dx) & ~beside
    assert np.abs(phi.data[strays]).max(initial=0) < 3 * max(dx)
    given = np.where(strays, theirs, np.nan)
    mended = amarch.solve(speed, dx, level_set=phi, boundary=given).times
    reached = ~np.ma.getmaskarray(theirs)
    assert_agree(mended[reached], np.asarray(theirs)[reached])


@pytest.mark.parametrize("shape", [(5, 1000), (1000, 3), (7, 9, 300), (40, 50, 3)])
@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_scattered_specks_of_contour_are_all_found(shape, dtype):
    random = np.random.default_rng(7)
    for sign in [1, -1] * 10:
        phi = np.full(shape, sign, dtype)
        phi.flat[random.integers(phi.size, size=3)] = [0, -sign, -2 * sign]
        phi.flat[random.integers(phi.size) // 128 * 128 :] *= -1
        assert_agree(amarch.skfmm.distance(phi, order=1), skfmm.distance(phi, order=1), 1e-6)


@pytest.mark.parametrize("shape", [(151, 201), (51, 61, 71)])
def test_second_order_from_a_contour(shape):
    exact, dx = sphere(shape), spacing(shape)
    phi = (exact + 0.43) ** 2 - 0.43**2
    theirs = skfmm.distance(phi, dx)
    their_error = np.abs(theirs - exact).max()
    ours = amarch.skfmm.distance(phi, dx)
    assert np.abs(ours - exact).max() <= 1.05 * their_error
    assert_agree(ours, theirs, 2 * their_error)
    assert_agree(amarch.skfmm.travel_time(phi, np.full(shape, 2), dx), np.abs(ours) / 2)


@pytest.mark.parametrize("shape", [(121, 161), (41, 51, 61)])
@pytest.mark.parametrize(("factored", "order"), [(False, 2), (True, 1), (True, 2)])
def test_accurate_schemes_from_a_point(shape, factored, order):
    speed, dx, node = 2 + coordinates(shape)[0], spacing(shape), (10, 30, 20)[: len(shape)]
    distance = eikonalfm.distance(shape, dx, node, indexing="ij")
    exact = np.arccosh(1 + distance**2 / (2 * speed * speed[node]))
    if factored:
        theirs = distance * eikonalfm.factored_fast_marching(speed, node, dx, order)
    else:
        theirs = eikonalfm.fast_marching(speed, node, dx, order)
    ours = amarch.solve(speed, dx, source_node=node, factored=factored, order=order).times
    assert_agree(ours, theirs, np.abs(theirs - exact).max())


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("order", [1, 2])
def test_infinite_phi_away_from_the_contour(shape, order):
    phi, dx = sphere(shape), spacing(shape)
    padded = np.where(np.abs(phi) < 1.1 * max(dx), phi, np.copysign(np.inf, phi))
    ours = amarch.skfmm.distance(padded, dx, order=order)
    assert np.array_equal(ours, amarch.skfmm.distance(phi, dx, order=order))
    assert_agree(ours, skfmm.distance(padded, dx, order=order), max(dx))


@pytest.mark.parametrize("shape", SHAPES[1:])
def test_scattered_infinite_speeds_end_at_second_order(shape):
    random = np.random.default_rng(6)
    speed = np.where(random.random(shape) < 0.25, np.inf, random.uniform(1, 3, shape))
    ours = amarch.skfmm.travel_time(sphere(shape), speed, self_test=True)
    assert ours.max() < amarch.skfmm.travel_time(sphere(shape), np.minimum(speed, 3)).max()


@pytest.mark.parametrize("shape", [(40,), (40, 9), (40, 6, 7)])
@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(("free", "dtype"), [(np.inf, "f4"), (np.inf, "f8"), (1e300, "f8")])
def test_infinite_speed_costs_nothing(shape, order, free, dtype):
    phi, speed = np.ones(shape), np.full(shape, 2, dtype)
    phi[0] = 0
    speed[:4] = speed[15:25] = free
    ours = amarch.skfmm.travel_time(phi, speed, 3, order=order, self_test=True)
    assert not ours[:4].any()
    # Second order takes half a step to adjust to any jump in speed.
    assert_agree(ours[-1], np.full(shape, 26 * 1.5)[-1], ROUNDING if order == 1 else 1.5 / 2)


@pytest.mark.parametrize("periodic", [True, (False, True), [1, 0]])
@pytest.mark.parametrize("order", [1, 2])
def test_periodic_axes(periodic, order):
    x, y = coordinates((61, 81))
    # A circle around a corner, and a jump in sign from one edge to the other.
    for phi in np.hypot(x - 0.7, y + 0.7) - 0.21, x + 0.01:
        options = {"dx": [1 / 30, 1 / 40], "order": order, "periodic": periodic}
        ours = amarch.skfmm.distance(phi, self_test=True, **options)
        assert_agree(ours, skfmm.distance(phi, **options), 0.01 if order == 2 else 1e-4)
        options["spacing"] = options.pop("dx")
        assert np.array_equal(ours, amarch.signed_distance(phi, **options))


@pytest.mark.parametrize("shape", [(700,), (101, 121)])
@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("more", ["", "ext_mask", "narrow", "masked", "periodic"])
def test_extension_velocities(shape, order, more):
    phi, dx = sphere(shape), spacing(shape)
    speed = 2 + np.sin(3 * coordinates(shape)[0]) + coordinates(shape)[-1]
    options = {"ext_mask": phi < 0, "narrow": 0.2, "periodic": True}
    options = {key: value for key, value in options.items() if key == more}
    if more == "masked":
        phi = np.ma.array(phi, mask=coordinates(shape)[0] > 0.45)
    distance, ours = amarch.skfmm.extension_velocities(phi, speed, dx, order=order, **options)
    theirs = skfmm.extension_velocities(phi, speed, dx, order=order, **options)[1]
    options.pop("ext_mask", None)
    assert_agree(distance, amarch.skfmm.distance(phi, dx, order=order, **options), 0)
    assert np.array_equal(np.ma.getmaskarray(ours), np.ma.getmaskarray(distance))
    # Inside, paths meet, and there scikit-fmm takes its value from the later of two neighbours.
    apart = np.ma.filled((distance > -0.5 * min(dx)) & (distance < 0.19), False)
    assert np.abs(ours - theirs)[apart].max() < (1e-9 if order == 1 else 0.02)


def test_the_version_is_there():
    assert amarch.skfmm.__version__ == amarch.__version__


@pytest.mark.parametrize("name", ["distance", "travel_time", "extension_velocities"])
def test_the_arguments_are_scikit_fmms(name):
    def arguments(module):
        parameters = inspect.signature(getattr(module, name)).parameters.values()
        return [(parameter.name, parameter.kind, parameter.default) for parameter in parameters]

    assert arguments(amarch.skfmm) == arguments(skfmm)


def test_what_is_not_supported_says_so():
    assert amarch.skfmm.distance([[0, 1]], periodic=(False, False)).tolist() == [[0, 1]]
    with pytest.raises(ValueError, match="at most 3 axes may have more than one node"):
        amarch.skfmm.distance(np.zeros((2, 2, 2, 2)))
    with pytest.raises(ValueError, match="no zero contour"):
        amarch.skfmm.travel_time([1, 1], [1, 1])
    with pytest.raises(ValueError, match="narrow must be 0 or more"):
        amarch.skfmm.distance([0, 1], narrow=-1)


def test_nan_is_an_obstacle():
    phi = np.hypot(*np.ogrid[-9:12, -9:15]) - 4.3
    wall = np.zeros(phi.shape, bool)
    wall[3:, 17] = True
    speed = np.full(phi.shape, 2.0)
    holed, masked = np.where(wall, np.nan, phi), np.ma.MaskedArray(phi, wall)
    ours = amarch.skfmm
    for found, expected in [
        (ours.distance(holed), ours.distance(masked)),
        (ours.travel_time(holed, speed), ours.travel_time(masked, speed)),
        (ours.travel_time(phi, np.where(wall, np.nan, speed)), ours.travel_time(masked, speed)),
        (ours.extension_velocities(holed, phi)[1], ours.extension_velocities(masked, phi)[1]),
    ]:
        assert np.array_equal(found.mask, wall)
        assert np.array_equal(found.compressed(), expected.compressed())


def test_axes_of_one_node_beyond_the_third():
    phi = (np.hypot(*np.ogrid[-9:12, -9:15]) - 4.3).reshape(1, 21, 1, 24, 1)
    keywords = {"dx": (9, 1, 9, 2, 9), "order": 1, "periodic": (False, True, False, False, False)}
    for name, arrays in ("distance", [phi]), ("travel_time", [phi, np.full(phi.shape, 2.0)]):
        found = getattr(amarch.skfmm, name)(*arrays, **keywords)
        assert found.shape == phi.shape
        assert found == pytest.approx(getattr(skfmm, name)(*arrays, **keywords), abs=ROUNDING)
    assert amarch.skfmm.extension_velocities(phi, phi)[1].shape == phi.shape
    with pytest.raises(ValueError, match="speed has shape"):
        amarch.skfmm.travel_time(phi, phi.T)
    with pytest.raises(ValueError, match="dx needs one value, or one for each of the 5 axes"):
        amarch.skfmm.distance(phi, (1, 2))
