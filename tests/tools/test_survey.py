"""Sources by position, level sets, receivers, rays and surveys, on the command line."""

import csv
import hashlib
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

UNIFORM = "solve one.npy --spacing 10 --factored"


@pytest.fixture(autouse=True)
def _files(amarch):
    np.save("one.npy", np.ones((6, 6)))
    Path("stations.csv").write_text('name;x;y\nnear;23,3;37,4\n"=2+2, ok";50;0\n')


def rows(name):
    with Path(name).open(newline="") as file:
        return list(csv.reader(file))


def test_a_source_between_nodes_with_an_origin_and_a_start_time(amarch):
    problem = "--spacing 10 --origin -100,500 --source -77,537@2 --factored --order 2"
    times = amarch.array(f"solve one.npy {problem} --verify")
    x, y = 10 * np.indices((6, 6))
    np.testing.assert_allclose(times, 2 + np.hypot(x - 23, y - 37), atol=1e-12, rtol=0)
    amarch.run(f"verify one.npy result.npy {problem}")
    amarch.run(f"verify one.npy result.npy {problem.replace('@2', '')}", status=1)


def test_receiver_times_and_rays(amarch):
    solve = f"{UNIFORM} --source 23,37 --receivers stations.csv"
    report = amarch.report(f"{solve} --receiver-times t.csv --rays r.csv")
    assert report["receiver_times"] == pytest.approx([0.5, np.hypot(27, 37)], abs=1e-12)
    header, near, far = rows("t.csv")
    assert header == ["receiver", "axis0", "axis1", "time"]
    assert near[:3] == ["near", "23.3", "37.4"]
    assert (far[0], float(far[-1])) == ("'=2+2, ok", report["receiver_times"][1])
    assert amarch.run(solve).stdout == Path("t.csv").read_text()

    header, *points = rows("r.csv")
    assert header == ["receiver", "time", "axis0", "axis1"]
    ray = [point[2:] for point in points if point[0] == far[0]]
    assert (ray[0], ray[-1]) == (["50", "0"], ["23", "37"])


def test_names_with_line_breaks_or_in_a_code_page(amarch):
    solve = f"{UNIFORM} --source 0,0 --receivers r.csv --receiver-times t.csv"
    Path("r.csv").write_bytes(b'name,"x\n(m)","y\n(m)"\r\n"Caf\xe9\r\nNord",30,40\r\n')
    assert "Windows-1252" in amarch.run(solve).stderr
    assert Path("t.csv").read_bytes().splitlines()[1].startswith("Café Nord,30,40,".encode())
    Path("r.csv").write_text('"A\nB",1,1\nC,60,1\n')
    assert "line 3: receiver C" in amarch.refusal(solve)


def test_rays_through_a_maze_and_an_unreachable_receiver(amarch):
    maze = amarch.array("generate maze --shape 61,61 --cell 2")
    wall = np.argwhere(maze == 0)[0]
    Path("r.txt").write_text(f"exit 60 60\nwall {wall[0]} {wall[1]}\n")
    solve = "solve result.npy --spacing 1 --source 0,0 --order 2 --receivers r.txt"
    assert "receiver wall" in amarch.run(f"{solve} --rays r.csv --receiver-times t.csv").stderr
    assert rows("t.csv")[2][-1] == "inf"
    assert {row[0] for row in rows("r.csv")[1:]} == {"exit"}
    ray = np.array([row[1:] for row in rows("r.csv")[1:]], float)
    assert ray[-1].tolist() == [0, 0, 0]
    assert (np.diff(ray[:, 0]) < 0).all()
    assert maze[tuple(np.round(ray[:, 1:]).astype(int).T)].all()


@pytest.mark.parametrize("shape", [(40, 60), (20, 30, 25)])
def test_rays_are_drawn(amarch, shape):
    np.save("v.npy", np.ones(shape))
    Path("r.txt").write_text(" ".join(str(extent - 1) for extent in shape))
    solve = f"solve v.npy --spacing 1 --source {','.join(['2.5'] * len(shape))} --receivers r.txt"

    def red_pixels(flags):
        amarch.run(f"{solve} {flags} --plot p.png")
        with Image.open("p.png") as picture:
            red, green, _ = np.moveaxis(np.asarray(picture.convert("RGB"), int), 2, 0)
        return np.count_nonzero(red > green + 100)

    assert red_pixels("--rays r.csv") > red_pixels("") + 500


@pytest.mark.parametrize("threads", [1, 3])
def test_a_survey_equals_its_single_solves(amarch, solve, threads):
    Path("shots.csv").write_text("id,x,y,time\n7,3.5,4,0\n8,100,200.25,1.5\n9,138,0,0\n")
    Path("r.csv").write_text("1,1\n70.5,80.5\n")
    common = "solve model.npy --spacing 2,3 --factored --order 2 --receivers r.csv"
    report = amarch.report(
        f"{common} --sources shots.csv --threads {threads} --verify -o all.npy"
        " --receiver-times t.csv --rays rays.csv --plot p.png"
    )
    assert (report["sources"], report["concurrent_solves"], report["residual"]) == (3, threads, 0)
    header, *table = rows("t.csv")
    assert header == ["source", "receiver", "axis0", "axis1", "time"]
    assert [row[0] + row[1] for row in table] == ["70", "71", "80", "81", "90", "91"]
    picks = np.array([row[-1] for row in table], float).reshape(3, 2)
    assert report["checksum"] == hashlib.sha256(picks).hexdigest()
    assert rows("rays.csv")[-1] == ["9", "1", "0", "138", "0"]
    for shot, source in enumerate(["3.5,4", "100,200.25@1.5", "138,0"]):
        single = amarch.report(f"{common} --source {source} -o one.npy")
        assert np.load("all.npy")[shot].tobytes() == np.load("one.npy").tobytes()
        assert picks[shot].tolist() == single["receiver_times"]


@pytest.mark.skipif("AMARCH_SANITIZED" in os.environ, reason="the sanitizer holds freed memory")
def test_many_solves_do_not_grow_memory(amarch):
    np.save("v.npy", np.ones((24, 24)))

    def peak_kilobytes(count):
        np.savetxt("shots.txt", np.random.default_rng(1).uniform(0, 230, (count, 2)))
        flags = "--spacing 10 --factored --order 2 --sources shots.txt --receivers stations.csv"
        flags += " --axes x,y"
        outputs = "-o all.npy --receiver-times t.csv --rays r.csv -q"
        command = [
            "time",
            "--format=%M",
            amarch.path,
            "solve",
            "v.npy",
            *f"{flags} {outputs}".split(),
        ]
        return int(subprocess.run(command, capture_output=True, check=True).stderr)

    # The list of sources itself takes some 300 bytes for each; one field takes 4608.
    few = peak_kilobytes(100)
    assert peak_kilobytes(10_000) - few < 4000
    assert len(rows("t.csv")) == 20_001


def test_a_level_set(amarch):
    levels = np.arange(6) - 2.499
    np.savetxt("phi.txt", levels)
    np.save("two.npy", np.full(6, 2.0))
    for order in (1, 2):
        distances = amarch.array(f"signed-distance phi.txt --spacing 1 --order {order}")
        np.testing.assert_allclose(distances, levels, atol=1e-14, rtol=0)
        times = amarch.array(
            f"solve two.npy --spacing 1 --level-set phi.txt --order {order} --verify"
        )
        np.testing.assert_allclose(times, abs(levels) / 2, atol=1e-14, rtol=0)
    assert "shape 6" in amarch.refusal("solve one.npy --spacing 1 --level-set phi.txt")


@pytest.mark.parametrize(
    ("flags", "table", "words"),
    [
        (
            "--source 0,0 --receivers x.csv",
            "A,1,1\n\nB,50.1,3",
            "line 3: receiver B at 50.1,3 is outside",
        ),
        ("--source 0,0 --receivers x.csv", "1,1,1", "3 numbers"),
        ("--source 0,0 --receivers x.csv --receiver-times x.csv", "1,1", "is an input"),
        (
            "--source 0,0 --receivers x.csv --receiver-times a.csv --rays ./a.csv",
            "1,1",
            "two outputs",
        ),
        ("--source 0,0 --rays r.csv", "", "--receivers"),
        ("--source 0,60", "", "source 0,60 is outside"),
        ("--source 1", "", "each axis"),
        ("--source 1,1@soon", "", "'soon'"),
        ("--source 1,1 --order 3", "", "order"),
        ("--source 1,1 --origin 5", "", "--origin"),
        ("--sources x.csv", "1,1,0.5", "'time'"),
        ("--sources x.csv", "x,y,t\n1,1,-1", "time -1"),
        ("--sources x.csv --source 1,1", "1,1", "cannot be combined"),
        ("--sources x.csv -o all.sgy", "1,1", ".npy"),
    ],
)
def test_bad_input(amarch, flags, table, words):
    Path("x.csv").write_text(table)
    assert words in amarch.refusal(f"{UNIFORM} {flags}")


@pytest.mark.parametrize("flag", ["--plot", "--rays", "--receiver-times", "--receiver-gradients"])
def test_the_mark_for_a_sources_name_is_never_taken_literally(amarch, flag):
    solve = "solve v.npy --spacing 1 --receivers one.txt"
    np.save("v.npy", np.ones((4, 4)))
    Path("one.txt").write_text("1 1\n")
    assert "is one file" in amarch.refusal(f"{solve} --sources one.txt {flag} {{source}}.png")
    assert "is not given" in amarch.refusal(f"{solve} --source 0,0 -o {{source}}.npy")
