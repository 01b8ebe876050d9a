"""`amarch gradient`, and its tables of picks."""

from pathlib import Path

import numpy as np
import pytest

STATIONS = "--spacing 2 --sources shots.csv --receivers stations.csv"
GRADIENT = f"gradient model.npy {STATIONS} --picks picks.txt -o gradient.npy"


@pytest.fixture(autouse=True)
def line(amarch):
    """The times from A are 4 and 10, and from B 12 and 6."""
    np.save("model.npy", np.ones(9))
    Path("shots.csv").write_text("name,x\nA,0\nB,16\n")
    Path("stations.csv").write_text("4\n10\n")


def picks(text):
    Path("picks.txt").write_text(text)
    return GRADIENT


def test_the_gradient_is_the_residual_times_the_path(amarch):
    report = amarch.report(picks("source,receiver,time,weight\nA,0,3,2\nB,1,9,1\nB,0,,\n"))
    assert (report["misfit"], report["picks"]) == (5.5, 2)
    assert report["rms"] == pytest.approx((11 / 3) ** 0.5)
    assert np.load("gradient.npy").tolist() == [0, 4, 4, 0, 0, -6, -6, -6, 0]


@pytest.mark.parametrize("scheme", ["", "--factored --order 2", "--snap 3 --periodic yes"])
def test_a_surveys_own_table_fits_it_and_shows_the_way_to_it(amarch, scheme):
    random = np.random.default_rng(1)
    speed = random.uniform(1, 2, (30, 40))
    np.savetxt("shots.csv", random.uniform(0, 58, (5, 2)))
    np.savetxt("stations.csv", random.uniform(0, 58, (7, 2)))
    np.save("model.npy", speed)
    amarch.run(f"solve model.npy {STATIONS} {scheme} --receiver-times picks.txt")
    report = amarch.report(f"{GRADIENT} {scheme}")
    assert (report["misfit"], report["picks"], report["warnings"]) == (0, 35, [])

    # The misfit is quadratic in the scale of the slowness, and 0 at scale 1.
    np.save("model.npy", speed / 1.5)
    report = amarch.report(f"{GRADIENT} {scheme} --threads 3")
    assert (np.load("gradient.npy") / speed).sum() == pytest.approx(4 * report["misfit"])
    assert amarch.report(f"{GRADIENT} {scheme} --threads 1")["checksum"] == report["checksum"]


@pytest.mark.parametrize(
    "table",
    [
        "A 0 3.5\nB 1 7\n",
        "A 0.0 3.5\nB 1.000000000000000000e+00 7\n",
        "Line 7\r\n\r\nTime (s);Station;Shot\r\n3,5;0;A\r\n;1;A\r\n7;1;B\r\n",
        "3 # measurements\n#s\tg\tt\nA\t0\t3.5\nB\t1\t7\nB\t0\tnan\n",
        "source_name receiver_id t (s) error (s)\nA 0 3.5 1\nB 1 7 1\nB 0 - -\n",
        ',source,receiver,time\n0,"A",0,3.5\n1,"B",1,7\n2,"B",0,inf\n',
    ],
)
def test_ways_to_write_the_picks(amarch, table):
    assert amarch.report(picks(table))["misfit"] == 0.625


def test_errors_weigh_by_their_inverse_square_and_other_columns_are_named(amarch):
    report = amarch.report(picks("shot,station,phase,time,sigma\nA,0,P,3,0.5\n"))
    assert report["misfit"] == 2
    assert report["warnings"] == ["picks.txt: ignores the columns 'phase'"]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("A 2 3\n", "line 1: stations.csv has no receiver named '2'; its names run from '0'"),
        ("A 0.5 3\n", "stations.csv has no receiver named '0.5'"),
        ("C 1 3\n", "shots.csv has no source named 'C'"),
        ("A 1 3\nA 1 4\n", "line 2: source 'A' and receiver '1' have a pick already"),
        ("A 1 3 0.1\n", "no header says which are which"),
        ("A 1 3\nA 0 soon\nB 0 1\n", "line 2: 'soon' is not a number"),
        ("A 1\nA 0 3\n", "line 1 has 2 columns"),
        ("A 1 -999\n", "is -999, which is negative"),
        ("A 0 -1\nA 1 10\n", "is -1, which is negative"),
        ("shot,station,P,S\nA,1,3,5\n", "no column is headed time"),
        ("A 1 nan\n", "has no pick"),
        ("s,g,t (ms)\nA,1,3\n", "is not in seconds"),
        ("s,g,t,weight\nA,1,3,\n", "line 2: the weight is nan"),
        ("s,g,t,error\nA,1,3,0\n", "line 2: the error is 0"),
        ("s,g,t,time\nA,1,3,4\n", "means the same as an earlier one"),
        ("s,g,t\nA,1,3,5\n", "line 2 has 4 columns"),
    ],
)
def test_bad_picks(amarch, table, cause):
    assert cause in amarch.refusal(picks(table))
    assert not Path("gradient.npy").exists()


def test_a_pick_behind_a_wall_and_an_output_over_the_picks(amarch):
    np.save("model.npy", [1, 1, 1, 0, 1, 1, 1, 1, 1])
    assert "no front reaches the receiver" in amarch.refusal(picks("A 1 3\n"))
    Path("picks.npy").write_text("A 0 3\n")
    over = f"gradient model.npy {STATIONS} --picks picks.npy -o picks.npy"
    assert "is an input" in amarch.refusal(over)


def test_a_pick_that_is_a_spreadsheets_error_is_named(amarch):
    report = amarch.report(picks("shot,station,arrival_time\nA,0,4\nA,1,#DIV/0!\n"))
    assert report["picks"] == 1
    assert "takes '#DIV/0!', first on line 3" in report["warnings"][0]


def test_picks_must_include_the_start_times(amarch):
    Path("shots.csv").write_text("name,x,time\nA,0,100\n")
    assert "must include the start time" in amarch.refusal(picks("s,g,t\nA,0,4\nA,1,10\n"))
    report = amarch.report(picks("s,g,traveltime\nA,0,104\nA,1,110\n"))
    assert report["misfit"] == 0
    assert "are taken to include the sources' start times" in report["warnings"][0]
