"""An error on any rank gives one message and leaves the files as they were."""

from pathlib import Path

import numpy as np
import pytest


@pytest.fixture
def untouched(solve):
    """Checks afterwards that no file came or changed."""
    Path("times.npy").write_text("earlier")
    yield
    assert sorted(path.name for path in Path().iterdir()) == ["model.npy", "times.npy"]
    assert Path("times.npy").read_text() == "earlier"


@pytest.mark.usefixtures("untouched")
@pytest.mark.parametrize("limit", ["", "--max-time 1"], ids=["reached", "unreached"])
def test_a_bad_speed_on_the_last_rank(amarch, ranks, solve, limit):
    speed = np.load("model.npy")
    speed[68, 87] = np.nan
    np.save("model.npy", speed)
    message = ranks.refusal(4, f"{solve} {limit} -o times.npy")
    assert message == amarch.refusal(solve).replace("amarch", "amarch-mpi").strip()
    assert "node 68,87" in message


@pytest.mark.usefixtures("untouched")
@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("--no-such-option", "--no-such-option"),
        ("--source-node 70,0", "source node 70,0 is outside the 70 x 90 grid"),
        ("--schedule fmm", "--schedule fmm is not offered for one grid"),
        ("--grain node", "--grain node is not offered for one grid"),
        ("--periodic yes", "--periodic true is not offered for one grid"),
        ("--labels labels.npy", "--labels is not offered across ranks"),
        ("--simulate", "--simulate is not offered"),
        ("--level-set model.npy", "no zero contour"),
        ("--boundary absent.npy", "absent.npy: cannot read"),
        ("--shape 70,91", "has shape 70 x 90"),
        ("--upsample 100000", "of memory"),
    ],
)
def test_bad_arguments(ranks, solve, more, cause):
    assert cause in ranks.refusal(2, f"{solve} {more} -o times.npy")


@pytest.mark.usefixtures("untouched")
def test_outputs_that_cannot_be_written(ranks, solve):
    assert "only as .npy, .raw, .bin or .f64" in ranks.refusal(2, f"{solve} -o times.sgy")
    assert "is an input" in ranks.refusal(2, f"{solve} -o model.npy")
    # MPI's own shared memory needs a few megabytes of files.
    limit = ["prlimit", "--fsize=8000000"]
    message = ranks.refusal(2, f"{solve} --upsample 15 -o times.npy", before=limit)
    assert "times.npy: cannot write: File too large" in message


@pytest.mark.parametrize("start", ["--source 0,0,0", "--sources stations.in"])
def test_an_included_file_is_not_overwritten(ranks, start):
    np.save("cube.npy", np.ones((4, 4, 4)))
    Path("more.txt").write_text(station := "GTSRCE B XYZ 1 1 1 0\n")
    Path("stations.in").write_text("GTFILES a b P\nINCLUDE more.txt\n")
    solve = f"solve cube.npy --spacing 1 --axes x,y,z {start} --receivers stations.in"
    assert "more.txt: is an input" in ranks.refusal(2, f"{solve} --receiver-times more.txt")
    assert Path("more.txt").read_text() == station


def test_models_that_cannot_be_shared(amarch, ranks):
    Path("model.txt").write_text("1 2\n3 4\n")
    amarch.run("convert model.txt model.npy")
    problem = "--spacing 1 --source-node 0,0"
    assert "only a .npy or raw file" in ranks.refusal(2, f"solve model.txt {problem}")
    assert "cannot be cut into 3 blocks" in ranks.refusal(3, f"solve model.npy {problem}")
    Path("model.npy").write_bytes(Path("model.npy").read_bytes()[:-1])
    assert "truncated" in ranks.refusal(2, f"solve model.npy {problem}")


#: Starts each rank in the folder that has its number.
IN_OWN_FOLDER = ["sh", "-c", 'cd "${OMPI_COMM_WORLD_RANK:-$PMI_RANK}" && exec "$@"', "sh"]
GRID = "--boundary boundary.npy --level-set phi.npy"
SURVEY = "--sources sources.txt"


@pytest.mark.parametrize(
    ("start", "changed"),
    [
        *((GRID, name) for name in ("model.npy", "boundary.npy", "phi.npy", "receivers.txt")),
        *((SURVEY, name) for name in ("model.npy", "sources.txt", "receivers.txt")),
    ],
)
def test_ranks_that_see_different_copies_of_an_input(ranks, start, changed):
    boundary = np.full((30, 40), np.inf)
    boundary[0, 20:] = 1
    inputs = {
        "model.npy": np.ones((30, 40)),
        "boundary.npy": boundary,
        "phi.npy": np.indices((30, 40))[1] - 7.5,
        "sources.txt": np.array([[1.0, 2], [3, 4]]),
        "receivers.txt": np.array([[5.0, 6], [7, 8]]),
    }

    def save(path, values):
        path.parent.mkdir(exist_ok=True)
        (np.save if path.suffix == ".npy" else np.savetxt)(path, values)

    for rank in "012":
        for name, values in inputs.items():
            save(Path(rank, name), values)
    command = f"solve model.npy --spacing 1 {start} --receivers receivers.txt --receiver-times"
    ranks.run(3, f"{command} alike.csv", before=IN_OWN_FOLDER)

    inputs[changed][0, -1] += 1
    save(Path("2", changed), inputs[changed])
    message = ranks.refusal(3, f"{command} mixed.csv", before=IN_OWN_FOLDER)
    assert f"{changed}: rank 2 reads other contents than rank 0" in message
    assert not list(Path().rglob("*mixed*"))


def test_one_grid_takes_no_targets(ranks, solve):
    np.savetxt("goals.csv", [(9, 9)])
    assert "--targets is not offered" in ranks.refusal(2, f"{solve} --targets goals.csv")
