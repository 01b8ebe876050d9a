import hashlib
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest


def test_line_with_two_sources_and_an_obstacle(amarch):
    np.save("line.npy", [2.0, 2, 2, 2, 2, 0, 2])
    times = amarch.array("solve line.npy --spacing 4 --source-node 0 --source-node 4")
    assert times.tolist() == [0, 2, 4, 2, 0, np.inf, np.inf]


def test_spacing_and_indices_are_in_array_order(amarch):
    np.save("cube.npy", np.ones((4, 5, 6)))
    times = amarch.array("solve --source-node 1,2,3 cube.npy --spacing 1,10,100")
    assert [times[1, 2, 3], times[2, 2, 3], times[1, 3, 3], times[1, 2, 4]] == [0, 1, 10, 100]


@pytest.mark.parametrize(("precision", "dtype"), [("f64", np.float64), ("f32", np.float32)])
def test_report_describes_the_times(amarch, solve, precision, dtype):
    report = amarch.report(f"{solve} --precision {precision} --threads 3 --verify -o t.npy")
    times = np.load("t.npy")
    assert times.dtype == dtype
    assert report["checksum"] == hashlib.sha256(times).hexdigest()
    assert report["solve_seconds"] > 0
    assert (report["shape"], report["spacing"]) == ([70, 90], [2, 3])
    assert (report["threads"], report["residual"]) == (3, 0)
    scheduling = report["scheduling"]
    assert len(scheduling["workers"]) == 3
    assert scheduling["total"]["pops"] == sum(each["pops"] for each in scheduling["workers"]) > 0
    assert "simulated_seconds" not in scheduling
    assert "updates" not in report


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--schedule fmm", {"schedule": "fmm", "grain": "node"}),
        ("--schedule fim", {"schedule": "fim"}),
        ("--schedule fim --fim-epsilon 0.5 --verify", {"fim_epsilon": 0.5}),
        ("--schedule fsm", {"schedule": "fsm"}),
        ("--schedule topological", {"schedule": "topological"}),
        ("--grain node --tracking change", {"grain": "node", "tracking": "change"}),
        ("--tile 16,32 --bin-width auto", {"grain": "tile", "tile": [16, 32], "bin_width": "auto"}),
        ("--bin-width 2.5 --chunk-size 4", {"bin_width": 2.5, "chunk_size": 4}),
        ("--bin-order lifo --drift 0", {"bin_order": "lifo", "drift": 0}),
        ("--steal random --steal-amount 2", {"steal": "random", "steal_amount": 2}),
        ("--scheduler obim --pin", {"scheduler": "obim", "pin": True}),
        ("--topology 'pack:2 core:2 pu:1'", {"topology": "pack:2 core:2 pu:1"}),
    ],
)
def test_options_are_reported_and_keep_the_bits(amarch, solve, flags, options):
    report = amarch.report(f"{solve} {flags}")
    assert options.items() <= report["options"].items()
    assert report["checksum"] == amarch.report(solve)["checksum"]


def test_an_accurate_scheme_reports_the_method_that_ran(amarch, solve):
    usual = amarch.report(f"{solve} --order 2")
    asked = f"{solve} --order 2 --schedule fim --fim-epsilon 0.5 --tracking change"
    report = amarch.report(asked)
    assert (report["checksum"], report["options"]) == (usual["checksum"], usual["options"])
    assert report["schedule"] == "amm"
    assert f"(amm on {report['simd']} tiles" in amarch.run(asked).stderr
    serial = amarch.report(f"{solve} --order 2 --schedule fmm")
    assert (serial["checksum"], serial["schedule"]) == (usual["checksum"], "fmm")


def test_each_node_has_one_good_update(amarch, solve):
    updates = amarch.report(f"{solve} --schedule fmm --count-work")["updates"]
    assert updates.keys() == {"good", "empty", "bad"}
    assert updates["good"] == 70 * 90 - 1


def test_a_simulation_says_so(amarch, solve):
    simulate = f"{solve} --simulate --threads 16"
    assert "simulation" in amarch.run(simulate).stderr
    assert amarch.report(simulate)["scheduling"]["simulated_seconds"] > 0


def test_an_inexact_operator_only_reports_its_residual(amarch):
    amarch.run("generate layered --shape 400,1200 -o model.npy")
    solve = "solve model.npy --spacing 1 --source-node 0,0 --schedule fim --threads 1"
    assert 0 < amarch.report(f"{solve} --operator naive --verify")["residual"] < 1e-9


def test_max_time_cuts_the_solution(amarch, solve):
    full = amarch.array(solve)
    cut = amarch.array(f"{solve} --max-time 40")
    np.testing.assert_array_equal(cut, np.where(full <= 40, full, np.inf))


@pytest.mark.parametrize("free", [np.nan, np.inf])
def test_boundary_values_stay_fixed(amarch, free):
    np.save("model.npy", np.ones((4, 3)))
    boundary = np.full((4, 3), free, np.float32)
    boundary[0], boundary[3] = 5, 100
    np.save("boundary.npy", boundary)
    times = amarch.array("solve model.npy --spacing 1 --boundary boundary.npy")
    assert times.T.tolist() == [[5, 6, 7, 100]] * 3


@pytest.mark.parametrize("shape", [(5,), (4, 5), (3, 4, 5)])
def test_upsampling_equals_repeating_nodes(amarch, shape):
    def finer(array):
        return np.kron(array, np.ones([3] * len(shape), array.dtype))

    speed = np.random.default_rng(2).uniform(1, 3, shape).astype(np.float32)
    boundary = np.full(shape, np.nan)
    boundary.flat[0] = 1
    for name, array in ("speed", speed), ("boundary", boundary):
        np.save(f"{name}.npy", array)
        np.save(f"fine_{name}.npy", finer(array))

    source = "--source-node " + ",".join(str(3 * extent - 1) for extent in shape)
    expected = amarch.array(
        f"solve fine_speed.npy --spacing 2 {source} --boundary fine_boundary.npy"
    )
    for name in "boundary.npy", "fine_boundary.npy":
        times = amarch.array(f"solve speed.npy --upsample 3 --spacing 6 {source} --boundary {name}")
        np.testing.assert_array_equal(times, expected)


def test_only_json_goes_to_standard_output(amarch, solve):
    result = amarch.run(f"{solve} -o t.npy")
    assert result.stdout == ""
    assert "70 x 90" in result.stderr
    assert "t.npy" in result.stderr
    assert amarch.run(f"{solve} --quiet").stderr == ""


@pytest.mark.skipif("AMARCH_SANITIZED" in os.environ, reason="sanitizers use memory of their own")
def test_peak_memory_is_the_two_arrays(amarch):
    amarch.run("generate gradient --shape 4000,6000 --precision f32 -o big.npy")
    solve = "solve big.npy --spacing 1 --source-node 0,0 --threads 2 --verify --json -o /dev/null"
    # A child's peak starts from its parent's, so the parent must be small.
    measure = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = subprocess.check_output([sys.executable, "-c", measure, amarch.path, *solve.split()])
    assert 1024 * int(peak) <= 1.05 * 4000 * 6000 * (4 + 8) + 64e6


def test_periodic_axes(amarch):
    np.save("ring.npy", np.ones((2, 6)))
    Path("station.txt").write_text("0 5.5\n")
    ring = "solve ring.npy --spacing 1 --source-node 0,1 --periodic"
    assert amarch.array(f"{ring} no,yes")[0].tolist() == [1, 0, 1, 2, 3, 2]
    assert amarch.report(f"{ring} yes --receivers station.txt")["receiver_times"] == [1.5]
    assert "outside the grid" in amarch.refusal(f"{ring} yes,no --receivers station.txt")
    assert "'1' is not yes or no" in amarch.refusal(f"{ring} 1")
    assert "not offered with periodic axes" in amarch.refusal(f"{ring} yes --factored")


@pytest.mark.parametrize("start", ["--source 0@43200", "--sources late.csv", "--boundary b.npy"])
def test_a_start_that_leaves_float32_too_few_digits_is_refused(amarch, start):
    np.save("model.npy", np.full(101, 5.0))
    np.save("b.npy", [43200] + [np.nan] * 100)
    Path("late.csv").write_text("x,time\n0,43200\n")
    solve = f"solve model.npy --spacing 0.01 {start}"
    assert "holds a time only to 0.0039" in amarch.refusal(f"{solve} --precision f32 -o t.npy")
    assert amarch.array(solve).max() == pytest.approx(43200.2, abs=1e-8)
    if "source" in start:
        factored = amarch.array(f"{solve} --precision f32 --factored")
        assert float(factored.max()) == pytest.approx(43200.2, abs=0.002)
