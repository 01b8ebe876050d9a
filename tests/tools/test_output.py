"""Writing never costs the user a file."""

import io
import os
import resource
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest


@pytest.mark.parametrize(
    "flags", ["-o no/t.npy", "-o .", "-o t.xyz", "--plot no/t.png", "--plot t.gif"]
)
def test_a_bad_output_is_reported_before_the_model_is_read(amarch, flags):
    message = amarch.refusal(f"solve absent.npy --spacing 1 --source-node 0 {flags}")
    assert message.startswith(f"amarch: {flags.split()[1]}: ")


@pytest.mark.parametrize("output", ["./model.npy", "link.npy", "fixed.npy"])
def test_an_input_is_never_overwritten(amarch, solve, output):
    Path("link.npy").symlink_to("model.npy")
    np.save("fixed.npy", np.full((70, 90), np.nan))
    before = Path(output).read_bytes()
    assert "input" in amarch.refusal(f"{solve} --boundary fixed.npy -o {output}")
    assert Path(output).read_bytes() == before


@pytest.mark.parametrize("name", ["t.npy", "t.raw", "t.sgy", "t.rsf", "t.vti"])
def test_a_failed_write_keeps_the_earlier_file(amarch, solve, name):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    Path(name).write_text("earlier")
    assert "cannot write" in amarch.refusal(f"{solve} -o {name}", preexec_fn=limit_file_size)
    assert Path(name).read_text() == "earlier"
    assert sorted(path.name for path in Path().iterdir()) == ["model.npy", name]


def test_replacing_a_file_keeps_its_links_and_privacy(amarch, solve):
    Path("t.npy").touch(0o600)
    Path("link.npy").symlink_to("t.npy")
    amarch.run(f"{solve} -o link.npy")
    assert np.load("t.npy").shape == (70, 90)
    assert Path("t.npy").stat().st_mode & 0o777 == 0o600


def test_a_mode_outlives_the_umask_and_a_link_may_lead_to_a_new_file(amarch, solve):
    Path("t.npy").touch()
    Path("t.npy").chmod(0o666)
    amarch.run(f"{solve} -o t.npy", umask=0o077)
    assert Path("t.npy").stat().st_mode & 0o777 == 0o666
    Path("runs").mkdir()
    Path("runs/latest.npy").symlink_to("new.npy")
    amarch.run(f"{solve} -o runs/latest.npy")
    assert Path("runs/latest.npy").is_symlink()
    assert np.load("runs/new.npy").shape == (70, 90)


@pytest.mark.parametrize("name", ["-", "/dev/stdout", "/dev/fd/1", "link"])
def test_standard_output_is_appended_to(amarch, solve, name):
    Path("link").symlink_to("/dev/stdout")
    Path("r.txt").write_text("10 21\n")
    Path("log.csv").write_text("earlier\n")
    with Path("log.csv").open("a") as log:
        assert (
            amarch.start(f"{solve} --receivers r.txt --receiver-times {name}", stdout=log).wait()
            == 0
        )
    assert Path("log.csv").read_text() == "earlier\nreceiver,axis0,axis1,time\n0,10,21,0\n"
    assert "standard output" in amarch.refusal(f"{solve} -o {name} --json")
    with Path("model.npy").open("a") as model:
        assert amarch.start(f"{solve} -o {name}", stdout=model).wait() == 2


def test_writes_into_a_pipe(amarch):
    os.mkfifo("pipe")
    with subprocess.Popen(["timeout", "60", "cat", "pipe"], stdout=subprocess.PIPE) as cat:
        amarch.run("generate constant --shape 3 -o pipe")
        assert np.load(io.BytesIO(cat.stdout.read())).tolist() == [1, 1, 1]


def test_the_data_file_of_a_pair_is_an_input_too(amarch):
    np.ones(4, "f4").tofile("v.bin")
    Path("v.rsf").write_text("n1=4 d1=1 in=v.bin")
    for command in (
        "convert v.rsf v.bin",
        "solve v.rsf --source-node 0 -o v.bin",
        "convert v.rsf ./v.rsf",
    ):
        assert "input" in amarch.refusal(command)
    assert np.fromfile("v.bin", "f4").tolist() == [1, 1, 1, 1]


def test_a_full_disk_is_named(amarch, solve):
    assert "No space left" in amarch.refusal(f"{solve} -o /dev/full")


def test_a_grid_that_the_format_cannot_hold_is_refused_before_the_solve(amarch):
    # The solve would have refused these speeds.
    np.save("a.npy", np.full((2, 70000), -1.0))
    assert "65535" in amarch.refusal("solve a.npy --spacing 1 --source-node 0,0 -o t.sgy")


def test_narrowing_is_announced_and_never_overflows(amarch):
    np.save("a.npy", [0.1, np.inf, 0])
    assert "rounded to float32" in amarch.run("convert a.npy b.f32").stderr
    assert np.fromfile("b.f32", "f4").tolist() == [np.float32(0.1), np.inf, 0]
    assert "f32" in amarch.refusal("convert a.npy c.f32 --precision f64")
    for value in (1e300, 1e-300):
        np.save("a.npy", [1, value])
        assert "node 1" in amarch.refusal("convert a.npy b.rsf")


def is_writing(process):
    for link in Path(f"/proc/{process.pid}/fd").iterdir():
        try:
            target = link.readlink()
            if target.parent == Path.cwd() and link.stat().st_size > 0:
                return True
        except FileNotFoundError:
            pass
    return False


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_in_mid_write_keeps_the_earlier_file(amarch, ending):
    Path("t.sgy").write_text("earlier")
    # A header for every value makes this long to write and quick to generate.
    with amarch.start("generate constant --shape 4000000,1 -o t.sgy") as process:
        while not is_writing(process):
            assert process.poll() is None
            time.sleep(0.001)
        process.send_signal(ending)
        assert process.wait(60) == -ending
    assert Path("t.sgy").read_text() == "earlier"
    if ending != signal.SIGKILL:
        assert [path.name for path in Path().iterdir()] == ["t.sgy"]
