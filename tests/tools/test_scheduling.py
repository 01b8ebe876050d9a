"""The scheduler's parameters, metrics, trace and simulation, on the command line."""

import itertools
import json
from pathlib import Path

import pytest


def test_the_report_says_what_was_used(amarch, solve):
    report = amarch.report(f"{solve} --scheduler smq --parameters steal_probability=0.5")
    assert report["scheduling"]["parameters"] == {"steal_probability": 0.5}
    assert (report["options"]["tile"], report["options"]["chunk_size"]) == ("auto", "auto")
    assert 0 < report["lane_fill"] <= 1
    assert report["warnings"] == []
    tile, chunk = ",".join(map(str, report["tile"])), report["scheduling"]["chunk_size"]
    counts = f"{solve} --threads 1 --count-work --scheduler smq"
    given = amarch.report(f"{counts} --tile {tile} --chunk-size {chunk}")
    assert given["updates"] == amarch.report(counts)["updates"]
    assert amarch.report(f"{solve} --tile 70,5")["tile"] == [70, 5]


def test_an_ignored_policy_gets_a_warning(amarch, solve):
    warnings = amarch.report(f"{solve} --scheduler strict --drift 0")["warnings"]
    assert warnings == ["the scheduler strict ignores drift"]


def test_an_exact_order_has_no_rank_error_and_one_useful_pop_a_node(amarch, solve):
    strict, fifo = (
        amarch.report(f"{solve} --grain node --threads 1 --rank-error --scheduler {name}")
        for name in ("strict", "fifo")
    )
    assert strict["scheduling"]["rank_error"] == {"mean": 0, "max": 0}
    assert fifo["scheduling"]["delay"]["max"] > fifo["scheduling"]["rank_error"]["mean"] > 10
    total = strict["scheduling"]["total"]
    assert total["pops"] - total["stale_pops"] == 70 * 90 < total["pops"]
    assert strict["checksum"] == fifo["checksum"]


@pytest.mark.parametrize("more", ["--grain node", "--simulate", "--labels l.npy --verify"])
def test_a_trace_has_every_item_once(amarch, solve, more):
    run = amarch.report(f"{solve} --threads 3 --trace run.json {more}")["scheduling"]
    events = json.loads(Path("run.json").read_text())["traceEvents"]
    for number, worker in enumerate(run["workers"], 1):
        slices = [event for event in events if event["ph"] == "X" and event["tid"] == number]
        assert sum(event["args"]["items"] for event in slices) == worker["pops"]
        for first, second in itertools.pairwise(slices):
            assert first["ts"] + first["dur"] <= second["ts"]
    widths = [event["args"]["width"] for event in events if event["ph"] == "C"]
    assert widths == [change["width"] for change in run["width_history"]]


def test_a_solve_that_fails_leaves_the_earlier_trace(amarch, solve):
    Path("run.json").write_text("earlier")
    amarch.refusal(f"{solve} --trace run.json --tile 0,0")
    assert [path.read_text() for path in Path().glob("run.json*")] == ["earlier"]


def test_fixed_costs_repeat_for_a_whole_solve(amarch, solve):
    simulate = f"{solve} --threads 5 --simulate --costs item=0,batch=3000"
    assert amarch.report(simulate)["scheduling"] == amarch.report(simulate)["scheduling"]


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("--parameters queues", "'queues' is not NAME=VALUE"),
        ("--parameters queues=1,queues=2", "queues is given twice"),
        ("--parameters queues=2", "obim has no parameter 'queues'"),
        ("--costs line=0", "for a simulation"),
        ("--trace model.npy", "is an input"),
        ("--trace nowhere/run.json", "nowhere"),
        ("--rank-error --schedule fmm", "not offered with schedule fmm"),
    ],
)
def test_refusals(amarch, solve, more, cause):
    assert cause in amarch.refusal(f"{solve} {more}")
