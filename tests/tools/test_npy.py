import io
import json
import subprocess
from pathlib import Path

import numpy as np
import pytest

READ = "compare a.npy a.npy"


def npy_bytes(array, version=None):
    stream = io.BytesIO()
    np.lib.format.write_array(stream, array, version)
    return stream.getvalue()


def with_header(text):
    return b"\x93NUMPY\x01\x00" + len(text).to_bytes(2, "little") + text.encode()


def with_shape(shape):
    return with_header(f"{{'descr': '<f8', 'fortran_order': False, 'shape': {shape}}}")


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_reads_what_numpy_writes(amarch, version, dtype):
    Path("a.npy").write_bytes(npy_bytes(np.array([1, 2, 4, 0.5], dtype), version))
    times = amarch.array("solve a.npy --spacing 1 --source-node 0")
    assert times.tolist() == [0, 0.5, 0.75, 2.75]


@pytest.mark.parametrize(
    "code", ["b1", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8", "g"]
)
@pytest.mark.parametrize("order", "<>")
def test_every_real_type_in_either_byte_order(amarch, code, order):
    dtype = np.dtype(order + code)
    if dtype.kind in "iu":
        values = [np.iinfo(dtype).min, np.iinfo(dtype).max, 0, 1, 2, 100]
    else:
        values = [0, 6e-8, -1.5, 65504, np.inf, np.nan]
    stored = np.array(values, dtype).reshape(2, 3)
    np.save("a.npy", stored)
    np.testing.assert_array_equal(amarch.array("convert a.npy"), stored.astype(float))


@pytest.mark.parametrize("shape", [(5,), (3, 4), (70000, 2), (2, 70000), (90, 80, 37)])
@pytest.mark.parametrize("dtype", ["<f8", ">i2"])
def test_fortran_order(amarch, shape, dtype):
    stored = np.asfortranarray(np.random.default_rng(1).uniform(0, 3e4, shape).astype(dtype))
    np.save("a.npy", stored)
    np.testing.assert_array_equal(amarch.array("convert a.npy"), stored)


def test_reads_other_writers_headers(amarch):
    header = with_header('{"shape":(2L, 1L),"fortran_order":False,"descr":"<f8"}\n')
    Path("a.npy").write_bytes(header + np.ones(2).tobytes())
    assert amarch.report(READ)["nodes"] == 2


def test_reads_a_pipe(amarch, solve):
    with subprocess.Popen(["cat", "model.npy"], stdout=subprocess.PIPE) as cat:
        assert "Equal" in amarch.run("compare /dev/stdin model.npy", stdin=cat.stdout).stderr


@pytest.mark.parametrize("shape", [(7,), (3, 4), (2, 3, 4)])
@pytest.mark.parametrize(("precision", "dtype"), [("f64", np.float64), ("f32", np.float32)])
def test_writes_what_numpy_writes(amarch, shape, precision, dtype):
    extents = ",".join(map(str, shape))
    amarch.run(f"generate constant --shape {extents} --precision {precision} -o A.NPY")
    assert Path("A.NPY").read_bytes() == npy_bytes(np.ones(shape, dtype))


UNREADABLE = {
    "empty": b"",
    "not an .npy": b"1500 1500\n1500 1500\n",
    "version 9": b"\x93NUMPY\x09\x00",
    "'<c16'": npy_bytes(np.ones(3, complex)),
    "'<U1'": npy_bytes(np.array(["a"])),
    "'<M8[s]'": npy_bytes(np.ones(3, "M8[s]")),
    "longer than described": npy_bytes(np.ones(3)) * 2,
    "zip archive": b"PK\x03\x04" + bytes(50),
    "plain array": npy_bytes(np.ones(3, [("v", "f8")])),
    "0 axes": npy_bytes(np.ones(())),
    "4 axes": npy_bytes(np.ones((2, 2, 2, 2))),
    "no nodes": npy_bytes(np.ones((3, 0))),
    "does not describe": with_shape((-3, -4)),
    "too large": with_shape((2**40, 2**40)),
    "needs 8000000000000 bytes": with_shape((10**6, 10**6)),
}


@pytest.mark.parametrize("reason", UNREADABLE)
def test_says_why_it_cannot_read(amarch, reason):
    Path("a.npy").write_bytes(UNREADABLE[reason])
    message = amarch.refusal(READ)
    assert "a.npy" in message
    assert reason in message


@pytest.mark.parametrize("length", [6, 7, 9, 10, 60, 127, 128, 223])
def test_truncated_file(amarch, length):
    Path("a.npy").write_bytes(npy_bytes(np.ones((3, 4)))[:length])
    assert "truncated" in amarch.refusal(READ)


def test_missing_file_or_folder(amarch):
    assert "No such file" in amarch.refusal("compare 'two\nlines' a.npy")
    assert "directory" in amarch.refusal("compare . .")


def test_a_file_that_is_read_in_several_pieces_arrives_whole(amarch):
    speeds = np.random.default_rng(1).uniform(1, 2, 2_500_001)
    np.save("large.npy", speeds)
    # A pipe is read from start to end, by one thread.
    with subprocess.Popen(["cat", "large.npy"], stdout=subprocess.PIPE) as pipe:
        result = amarch.run("compare large.npy /dev/stdin --json", stdin=pipe.stdout)
    report = json.loads(result.stdout)
    assert (report["nodes"], report["differing"]) == (speeds.size, 0)
