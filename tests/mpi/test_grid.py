"""One grid across ranks, against the single process."""

import os
from pathlib import Path

import numpy as np
import pytest

SHAPES = {"2D": (132, 204), "3D": (36, 48, 60)}
ACCURATE = "--factored --order 2"


def listed(values):
    return ",".join(map(str, values))


def rough(shape):
    random = np.random.default_rng(9)
    return random.uniform(1, 5, shape) * (random.random(shape) > 0.1)


def same_as_one_process(amarch, ranks, count, problem, ours="", name="times.npy"):
    report = ranks.report(count, f"solve {problem} {ours} --verify -o '{name}'")
    single = amarch.report(f"solve {problem} -o 'single-{name}'")
    assert Path(name).read_bytes() == Path(f"single-{name}").read_bytes()
    assert report["residual"] == 0
    for key in "checksum", "shape", "spacing", "receiver_times":
        assert report.get(key) == single.get(key)
    assert set(report["mpi"]) >= {"messages", "bytes", "tiles_reached", "tile_visits"}
    assert np.prod(report["mpi"]["blocks"]) == report["mpi"]["ranks"] == count
    return report, single


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
@pytest.mark.parametrize(
    ("count", "scheme"),
    [(1, ""), (2, ""), (3, ""), (4, ""), (2, "--factored"), (3, "--order 2"), (4, ACCURATE)],
)
def test_sources_and_receivers_on_the_borders(amarch, ranks, shape, count, scheme):
    speed = rough(shape)
    # Whichever axes are cut, they are cut at these nodes.
    cuts = np.array([np.array(shape) // parts for parts in (2, 3, 4)])
    for cut in cuts:
        speed[tuple(slice(at - 1, at + 1) for at in cut)] = 2
    np.save("model.npy", speed)
    np.savetxt("receivers.txt", [*cuts - 0.3, *cuts - 0.7, *cuts, np.array(shape) - 1])
    sources = f"--source-node {listed(cuts[0])} --source {listed(cuts[0] - 0.4)}"
    sources += f" --source {listed(cuts[1] - 0.5)}@1.5 --source-node {listed(cuts[2] - 1)}"
    problem = f"model.npy --spacing 1 {sources} --receivers receivers.txt --count-work {scheme}"
    report, single = same_as_one_process(amarch, ranks, count, problem, "--threads 2")
    assert report["updates"]["good"] == single["updates"]["good"]
    assert (report["mpi"]["messages"] > 0) == (count > 1)


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
@pytest.mark.parametrize(("count", "scheme"), [(2, ""), (4, ""), (4, ACCURATE)])
def test_snapped_stations_and_their_sources_in_other_blocks(amarch, ranks, shape, count, scheme):
    random = np.random.default_rng(2)
    nodes, middle = np.indices(shape), np.array(shape) // 2
    speed = random.uniform(1, 1.05, shape)
    # The ground slopes through the middle, where the cuts meet at a hollow.
    speed[nodes[0] < middle[0] + 0.3 * (nodes[1] - middle[1])] = 0
    speed[tuple(slice(at - 3, at + 3) for at in middle)] = 0
    np.save("model.npy", speed)
    stations = random.uniform(0, np.array(shape) - 1, (200, len(shape)))
    stations[:, 0] = middle[0] + 0.3 * (stations[:, 1] - middle[1])
    np.savetxt("receivers.txt", [*stations, *middle + random.uniform(-3, 3, (50, len(shape)))])
    sources = f"--source {listed(middle - 0.5)}@3 --source {listed(stations[0])}"
    sources += f" --source-node {listed(middle - 1)}@2"
    problem = f"model.npy --spacing 1 {sources} --receivers receivers.txt --snap 3.9 {scheme}"
    report, single = same_as_one_process(amarch, ranks, count, problem)
    assert (report["snapped"], report["warnings"]) == (single["snapped"], single["warnings"])
    assert report["snapped"]["receivers"] > 50
    assert "within the snap distance, 1" in ranks.refusal(
        count, f"solve model.npy --spacing 1 {sources} --snap 1"
    )


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
@pytest.mark.parametrize("count", [2, 3, 4])
def test_a_maze_that_keeps_crossing_the_borders(amarch, ranks, shape, count):
    amarch.run(f"generate maze --shape {listed(shape)} --cell 2 -o maze.npy")
    problem = f"maze.npy --spacing 1 --source-node {listed([0] * len(shape))}"
    report, _ = same_as_one_process(amarch, ranks, count, problem)
    assert report["mpi"]["messages"] > 10


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
@pytest.mark.parametrize("count", [2, 3, 4])
def test_ranks_that_are_all_obstacle(amarch, ranks, shape, count):
    speed = np.zeros(shape)
    speed[tuple(slice(extent // 2) for extent in shape)] = 1
    np.save("model.npy", speed)
    problem = f"model.npy --spacing 1 --source-node {listed([0] * len(shape))}"
    same_as_one_process(amarch, ranks, count, problem)


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
@pytest.mark.parametrize(("count", "scheme"), [(2, "--order 2"), (4, ACCURATE)])
def test_fast_pockets_on_the_borders(amarch, ranks, shape, count, scheme):
    random = np.random.default_rng(4)
    speed = random.uniform(1, 3, shape)
    pockets = random.random([extent // 4 + 1 for extent in shape]) < 0.15
    speed[pockets[np.ix_(*((np.arange(extent) + 1) // 4 for extent in shape))]] = 1e12
    np.save("model.npy", speed)
    problem = f"model.npy --spacing 1 --source {listed([1.5] * len(shape))} {scheme}"
    same_as_one_process(amarch, ranks, count, problem)


def test_an_accurate_scheme_needs_blocks_two_nodes_thick(amarch, ranks):
    np.save("model.npy", np.ones((3, 7)))
    problem = "model.npy --spacing 1 --source 1,1 --order 2"
    same_as_one_process(amarch, ranks, 3, problem)
    assert "cannot be cut into 4 blocks" in ranks.refusal(4, f"solve {problem}")


@pytest.mark.parametrize("order", [1, 2])
def test_every_way_to_state_a_problem(amarch, ranks, order):
    speed = rough((21, 17, 26)) * 10
    np.save("model.npy", np.asfortranarray(np.where(speed == 0, -9, speed).astype(">i2")))
    boundary = np.full(speed.shape, np.nan, "f4")
    boundary[:, :, 0] = 3
    np.save("boundary.npy", boundary)
    z, y, x = np.ogrid[:63, :51, :78]
    (np.sqrt((z - 30) ** 2 + (y - 25) ** 2 + (x - 40) ** 2) - 14.3).tofile("levels.f64")
    problem = "model.npy --nodata=-9 --slowness --upsample 3 --spacing 3,2,1 --origin 5,6,7"
    problem += " --boundary boundary.npy --level-set levels.f64 --max-time 300 --precision f32"
    problem += f" --order {order}"
    same_as_one_process(amarch, ranks, 4, problem, "--tile 5,6,7", "times.f32")


@pytest.mark.parametrize("shape", [(4,), (1, 900), (2, 1, 2), (2, 1100, 1100)], ids=str)
def test_raw_files_and_odd_shapes(amarch, ranks, shape):
    # Some MPI libraries take what comes before a colon for the name of a file system.
    np.random.default_rng(1).integers(200, 210, shape, "u1").tofile("v:1.bin")
    problem = f"v:1.bin --shape {listed(shape)} --dtype u1 --spacing 1"
    problem += f" --source-node {listed([0] * len(shape))}"
    same_as_one_process(amarch, ranks, 4, problem, name="12:00 times.raw")


def test_a_raw_file_is_judged_as_a_whole(amarch, ranks):
    # Alone, a block of these would look byte-swapped.
    speed = np.full((100, 100), 1e30, "f4")
    speed[:20, :20] = np.random.default_rng(1).uniform(1, 2, (20, 20))
    speed.tofile("model.f32")
    problem = "--shape 100,100 --nodata 1e30 --spacing 1 --source-node 0,0"
    same_as_one_process(amarch, ranks, 4, f"model.f32 {problem}")
    np.full((100, 100), 1500, ">f4").tofile("swapped.f32")
    assert "byte-swapped" in ranks.refusal(2, f"solve swapped.f32 {problem}")


@pytest.mark.skipif("AMARCH_SANITIZED" in os.environ, reason="sanitizers map terabytes")
def test_a_limit_on_address_space_is_each_ranks_own(ranks):
    np.save("model.npy", np.ones((100, 100), "f4"))
    problem = (
        "solve model.npy --upsample 100 --spacing 1 --source-node 0,0 --max-time 1 --threads 1"
    )
    assert "Solved" in ranks.run(4, problem, before=["prlimit", "--as=1100000000"])[1]


def test_only_one_rank_speaks(amarch, ranks, solve):
    Path("receivers.txt").write_text("4 5\n")
    output, summary = ranks.run(3, f"{solve} --receivers receivers.txt")
    single = amarch.run(f"{solve} --receivers receivers.txt")
    assert output == single.stdout
    assert summary.count("Solved") == summary.count("on 3 ranks") == 1
    assert single.stderr.splitlines()[1] in summary
    assert ranks.run(3, "--help")[0].count("Usage") == 1


@pytest.mark.parametrize("scheme", ["", ACCURATE])
@pytest.mark.parametrize(
    "geometry",
    [
        "--spacing 1 --coordinates rows.txt,, --anisotropy 1,factors.npy,0.7",
        "--spacing 1,0.1,0.1 --coordinates rows.txt,, --radius 6371",
        "--spacing 40,1.5,6 --radius 6371",
    ],
    ids=["uneven", "region", "ring"],
)
def test_other_geometries(amarch, ranks, geometry, scheme):
    shape, random = SHAPES["3D"], np.random.default_rng(4)
    speed = rough(shape)
    speed[:3, :20, :20] = 2
    np.save("model.npy", speed)
    np.save("factors.npy", random.uniform(0.8, 1.3, shape))
    np.savetxt("rows.txt", np.cumsum(random.uniform(0.5, 3, shape[0])) - 3)
    np.savetxt("receivers.txt", random.uniform(0, 4, (20, 3)) * (8, 1, 1))
    problem = f"model.npy {geometry} --source 0.2,1.2,1.3 --receivers receivers.txt {scheme}"
    same_as_one_process(amarch, ranks, 4, problem)


def test_a_source_mask_has_the_bits_of_one_process(amarch, ranks, solve):
    np.save("mask.npy", np.hypot(*np.ogrid[-35:35, -45:45]) < 20)
    masked = f"{solve} --source-mask mask.npy --order 2"
    assert ranks.report(3, masked)["checksum"] == amarch.report(masked)["checksum"]
