"""Python against the command line."""

import pickle

import numpy as np
import pytest

import amarch as package

RANDOM = np.random.default_rng(5)


def model(shape, dtype="f8"):
    speed = RANDOM.uniform(1, 9, shape).astype(dtype)
    np.save("model.npy", speed)
    return speed


def same(ours, theirs):
    return (ours.dtype, ours.shape, ours.tobytes()) == (
        theirs.dtype,
        theirs.shape,
        theirs.tobytes(),
    )


def flags(keywords):
    def flag(name, value):
        name = "--" + name.replace("_", "-")
        return name if value is True else f"{name} {','.join(map(str, np.ravel(value)))}"

    return " ".join(flag(*keyword) for keyword in keywords.items())


@pytest.mark.parametrize("shape", [(150, 170), (21, 33, 40), (500,)])
@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"precision": "f32", "threads": 2},
        {"order": 2},
        {"factored": True, "order": 2},
        {"max_time": 4.5},
        {"slowness": True},
        {"upsample": 2},
        {"schedule": "fim", "fim_epsilon": 0.5},
        {"schedule": "fmm", "operator": "naive", "tracking": "decrease"},
        {"grain": "node", "scheduler": "obim-shared", "bin_width": 0.5, "chunk_size": 8},
        {"bin_width": "auto", "bin_order": "lifo", "steal": "random", "steal_amount": 2},
        {"threads": 4, "simulate": True, "drift": 3, "topology": "pu:4"},
        {"threads": 1, "pin": True},
    ],
    ids=flags,
)
def test_options(amarch, shape, keywords):
    speed = model(shape, "f4")
    axes = len(shape)
    problem = {"spacing": (2, 3, 1.5)[:axes], "origin": (-1, 5, 0)[:axes]}
    problem |= {"source": (7.5, 20, 9.1)[:axes], "source_node": (19, 30, 2)[:axes]} | keywords
    ours = package.solve(speed, **problem)
    assert same(ours.times, amarch.array(f"solve model.npy {flags(problem)}".replace("n -", "n=-")))


def test_boundaries_level_sets_start_times_and_missing_values(amarch):
    speed = model((40, 50), "i2")
    boundary = np.full(speed.shape, np.nan)
    boundary[0] = np.arange(50) / 100
    levels = np.hypot(*np.ogrid[-20:20, -25:25]) - 6.5
    np.save("boundary.npy", boundary)
    np.save("levels.npy", levels)
    node = np.argwhere(speed[35:] != 3)[0] + (35, 0)
    ours = package.solve(
        speed,
        2,
        source_node=node,
        start_time=0.25,
        boundary=boundary,
        level_set=levels,
        nodata=3,
        slowness=True,
    )
    theirs = amarch.array(
        f"solve model.npy --spacing 2 --source-node {node[0]},{node[1]}@0.25 --nodata 3 --slowness"
        " --boundary boundary.npy --level-set levels.npy"
    )
    assert same(ours.times, theirs)
    assert ours.times[tuple(node)] == 0.25

    for order in 1, 2:
        theirs = amarch.array(f"signed-distance levels.npy --spacing 2,3 --order {order}")
        assert same(package.signed_distance(levels, (2, 3), order=order), theirs)


def test_stats_have_the_json_keys(amarch):
    keywords = {
        "spacing": 1,
        "source_node": (3, 4),
        "threads": 2,
        "simulate": True,
        "tile": (8, 16),
    }
    keywords |= {"verify": True, "count_work": True}
    stats = package.solve(model((60, 70)), **keywords).stats
    report = amarch.report(f"solve model.npy {flags(keywords)}")
    assert set(report) - set(stats) == {"checksum", "shape", "spacing", "warnings", "options"}
    for key in "threads", "simd", "residual", "residual_node":
        assert stats[key] == report[key]
    assert stats["updates"]["good"] == 60 * 70 - 1
    assert stats["updates"].keys() == report["updates"].keys()
    assert stats["scheduling"].keys() == report["scheduling"].keys()
    assert stats["scheduling"]["total"].keys() == report["scheduling"]["workers"][1].keys()
    assert 0 < stats["solve_seconds"] < 60


def test_surveys_receivers_and_rays(amarch):
    speed = model((60, 80))
    sources = np.array([[5, 7.5], [100.25, 30], [60, 150]])
    receivers = np.array([[0, 0], [118, 77.7]])
    np.savetxt("sources.txt", sources)
    np.savetxt("receivers.txt", receivers)
    fields = amarch.array(
        "solve model.npy --spacing 2 --factored --sources sources.txt --receivers receivers.txt"
        " --receiver-times picks.csv --rays rays.csv"
    )
    picks = np.loadtxt("picks.csv", delimiter=",", skiprows=1)[:, -1].reshape(3, 2)
    points = np.loadtxt("rays.csv", delimiter=",", skiprows=1)[:, -2:]

    survey = package.run_survey(
        speed, 2, sources=sources, receivers=receivers, rays=True, keep_times=True, factored=True
    )
    assert same(survey.times, fields)
    assert same(survey.receiver_times, picks)
    assert same(np.concatenate([ray for shot in survey.rays for ray in shot]), points)
    assert survey.stats.keys() == {"solve_seconds", "threads", "concurrent_solves"}

    single = pickle.loads(pickle.dumps(package.solve(speed, 2, source=sources[1], factored=True)))
    assert same(single.at(receivers), picks[1])
    assert single.at(receivers[1]) == picks[1, 1]
    assert single.at(np.broadcast_to(receivers, (4, 2, 2))).shape == (4, 2)
    assert same(single.rays(receivers[0])[0], survey.rays[1][0])


def test_a_survey_keeps_its_fields_only_without_receivers():
    speed = np.ones(5)
    fields = package.run_survey(speed, 1, sources=[0, 4], start_time=[0, 1], precision="f32")
    assert same(fields.times, np.float32([[0, 1, 2, 3, 4], [5, 4, 3, 2, 1]]))
    picks = package.run_survey(speed, 1, sources=[0, 4], receivers=[1])
    assert picks.receiver_times.tolist() == [[1], [3]]
    assert picks.times is picks.rays is None


@pytest.mark.parametrize("name", ["m.npy", "m.sgy", "m.rsf", "m.f32"])
def test_reading_models(amarch, tmp_path, name):
    speed = model((30, 20), "f4")
    amarch.run(f"convert model.npy {name} --spacing 2,4 --origin 8,16")
    read = package.read_model(tmp_path / name, shape=(30, 20) if name == "m.f32" else None)
    assert same(read.speed, speed)
    assert (read.spacing, read.origin) == (((2, 4), (8, 16)) if name == "m.rsf" else (None, None))


@pytest.mark.parametrize("dtype", [">i2", np.uint8, "float64", "f32"])
def test_reading_raw_types(tmp_path, dtype):
    np.arange(6).astype("f4" if dtype == "f32" else dtype).tofile(tmp_path / "m.bin")
    read = package.read_model(tmp_path / "m.bin", shape=6, dtype=dtype)
    assert read.speed.tolist() == [0, 1, 2, 3, 4, 5]
