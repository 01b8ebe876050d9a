"""How ranks share the CPUs of a machine."""

import json
import os
from pathlib import Path

import pytest

CPUS = sorted(os.sched_getaffinity(0))


@pytest.fixture(autouse=True)
def several_cpus(amarch, solve):
    if amarch.report(f"{solve} --upsample 8")["threads"] < 2:
        pytest.skip("needs two CPUs")


def bound_to(cpus):
    return ["taskset", "--cpu-list", ",".join(map(str, cpus))]


@pytest.mark.parametrize(
    ("threads", "warned"), [("", True), ("--threads 2", True), ("--threads 1", False)]
)
def test_a_binding_that_leaves_most_cpus_unused_gets_a_warning(ranks, solve, threads, warned):
    output, errors = ranks.run(2, f"{solve} {threads} --json --quiet", before=bound_to(CPUS[:1]))
    assert len(json.loads(output)["warnings"]) == errors.count("bound to 1 of") == warned


def test_unbound_ranks_get_no_warning(ranks, solve):
    assert json.loads(ranks.run(2, f"{solve} --json", before=bound_to(CPUS))[0])["warnings"] == []


def test_pinned_ranks_that_share_cpus_each_keep_to_their_own(ranks, solve):
    # A rank's shell notes its process, and its pipe holds the rank up after the CPUs are shared.
    script = 'cd "${OMPI_COMM_WORLD_RANK:-$PMI_RANK}" && echo $$ >pid && exec "$@"'
    for rank in "01":
        Path(rank).mkdir()
        os.mkfifo(f"{rank}/receivers.txt")
        os.link("model.npy", f"{rank}/model.npy")
    before = [*bound_to(CPUS[:2]), "sh", "-c", script, "sh"]
    masks = []
    with ranks.start(2, f"{solve} --pin --receivers receivers.txt", before=before) as job:
        for rank in "01":
            with Path(rank, "receivers.txt").open("w") as pipe:
                masks.append(os.sched_getaffinity(int(Path(rank, "pid").read_text())))
                pipe.write("4 5\n")
        _, errors = job.communicate(timeout=200)
    assert job.returncode == 0, errors
    assert sorted(map(sorted, masks)) == [CPUS[:1], CPUS[1:2]]


def test_the_environment_gives_each_rank_its_threads(ranks, solve):
    ranks.environment["AMARCH_THREADS"] = "2"
    assert ranks.report(2, f"{solve} --upsample 8")["threads"] == 4
    ranks.environment["AMARCH_THREADS"] = "many"
    assert "AMARCH_THREADS must be" in ranks.refusal(2, solve)
