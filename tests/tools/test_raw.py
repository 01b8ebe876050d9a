from pathlib import Path

import numpy as np
import pytest

MODEL = np.random.default_rng(1).uniform(1500, 4500, (4, 5, 6))
SHAPE = "--shape 4,5,6"


def records(data, length, order="<"):
    """As Fortran's unformatted sequential files are."""
    parts = [data[start : start + length] for start in range(0, len(data), length)]
    marks = [np.array(len(part), order + "i4").tobytes() for part in parts]
    return b"".join(mark + part + mark for mark, part in zip(marks, parts, strict=True))


@pytest.mark.parametrize(
    ("name", "dtype"),
    [("float32", "<f4"), ("f64", "<f8"), (">f4", ">f4"), (">int16", ">i2"), ("u4", "<u4")],
)
def test_reads_the_type_given(amarch, name, dtype):
    MODEL.astype(dtype).tofile("v.dat")
    read = amarch.array(f"convert v.dat {SHAPE} --dtype '{name}'")
    np.testing.assert_array_equal(read, MODEL.astype(dtype))


@pytest.mark.parametrize("length", [960, 48, 101])
@pytest.mark.parametrize("order", "<>")
def test_fortran_records(amarch, length, order):
    Path("v.bin").write_bytes(records(MODEL.astype(order + "f8").tobytes(), length, order))
    np.testing.assert_array_equal(amarch.array(f"convert v.bin {SHAPE} --dtype '{order}f8'"), MODEL)


WRONG = {
    "needs 480 bytes, but there are 476": MODEL.astype("f4").tobytes()[:-4],
    "needs 480 bytes, but there are 960": MODEL.tobytes(),
    "byte-swapped: its values": MODEL.astype(">f4").tobytes(),
    "give --dtype '>f4'": np.full(120, 1500, ">f4").tobytes(),
    "byte-swapped": np.where(MODEL < 3000, np.nan, MODEL).astype(">f4").tobytes(),
    "byte-swapped: its Fortran": records(MODEL.astype(">f4").tobytes(), 480, ">"),
    "does not end with its length": records(MODEL.astype("f4").tobytes(), 480)[:-1] + b"\1",
    "--dtype int32": MODEL.astype("i4").tobytes(),
    "an .npy file": b"\x93NUMPY" + bytes(474),
}


@pytest.mark.parametrize("reason", WRONG)
def test_a_wrong_description_is_caught(amarch, reason):
    Path("v.bin").write_bytes(WRONG[reason])
    assert reason in amarch.refusal(f"info v.bin {SHAPE} --dtype float32")


@pytest.mark.parametrize("mark", [1e30, -3.4028235e38, np.nan])
def test_missing_data_is_not_mistaken_for_a_byte_swap(amarch, mark):
    np.where(MODEL < 4000, mark, MODEL).astype("f4").tofile("v.f32")
    read = amarch.array(f"convert v.f32 {SHAPE} --nodata {mark}")
    np.testing.assert_array_equal(read, np.where(MODEL < 4000, 0, MODEL).astype("f4"))


def test_asks_for_what_it_cannot_know(amarch):
    for name in ("v.bin", "v.dat", "v"):
        MODEL.tofile(name)
        assert "--shape and --dtype" in amarch.refusal(f"info {name}")
    assert "--shape and --dtype" in amarch.refusal(f"info v.bin {SHAPE}")
    assert "complex64" in amarch.refusal(f"info v.bin {SHAPE} --dtype complex64")
    np.save("v.npy", MODEL)
    assert "--dtype" in amarch.refusal("info v.npy --dtype float32")
    assert "--shape" in amarch.refusal("info v.npy --shape 20,6")


def test_raw_times_can_be_checked(amarch, solve):
    times = amarch.array(solve)
    amarch.run(f"{solve} -o t.raw")
    assert Path("t.raw").read_bytes() == times.tobytes()
    amarch.run("compare result.npy t.raw --shape 70,90 --dtype f64")
    amarch.run(f"{solve} -o t.f64")
    amarch.run("verify model.npy t.f64 --spacing 2,3 --source-node 5,7")
