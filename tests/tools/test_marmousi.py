"""Real data gives the same bits however it is solved."""

import hashlib

import numpy as np
import pytest
from PIL import Image

CHECKSUM = "eeea18e0a462107fb3f1e4cf219016600939ccc665f3e057cfbf7a118fcda64b"


@pytest.fixture
def marmousi(data_file):
    return f"solve {data_file('marmousi2_10m.npy')} --spacing 10 --source-node 0,0"


def test_times_and_picture(amarch, marmousi):
    times = amarch.array(f"{marmousi} --plot t.png --verify")
    assert times[0, 1699] == 6.0408450116773755
    assert hashlib.sha256(np.ascontiguousarray(times)).hexdigest() == CHECKSUM
    with Image.open("t.png") as picture:
        assert picture.width > 2 * picture.height


@pytest.mark.parametrize("threads", [1, 2, 8])
def test_every_vector_target(amarch, marmousi, threads):
    targets = amarch.run("--version").stdout.split("simd targets:")[1].split()
    assert targets
    for target in targets:
        report = amarch.report(f"{marmousi} --threads {threads} --simd {target}")
        assert (report["threads"], report["simd"]) == (threads, target)
        assert report["checksum"] == CHECKSUM


def test_serial_marching(amarch, marmousi):
    assert amarch.report(f"{marmousi} --schedule fmm")["checksum"] == CHECKSUM
