from pathlib import Path

import numpy as np
import pytest

MODEL = np.random.default_rng(1).uniform(1500, 4500, (3, 5)).astype("f4")
SEPARATOR = b"\f\f\4"


def one_file(header, data=MODEL):
    Path("v.rsf").write_bytes(
        f'n1=5 n2=3 {header} in="stdin"\n'.encode() + SEPARATOR + data.tobytes()
    )


def test_the_last_value_of_a_key_stands_and_axis_1_is_last(amarch):
    one_file('d1=9 label1="n1=7 deep"\nsfput\there:\tuser@host\n\td1=2 d2=4 o2=-10 n3=1\n# d1=8\n')
    report = amarch.report("info v.rsf")
    assert (report["shape"], report["spacing"], report["origin"]) == ([3, 5], [4, 2], [-10, 0])
    np.testing.assert_array_equal(amarch.array("convert v.rsf"), MODEL)
    own = amarch.report("solve v.rsf --source-node 0,0")
    assert (
        own["checksum"]
        == amarch.report("solve result.npy --spacing 4,2 --source-node 0,0")["checksum"]
    )
    assert amarch.report("solve v.rsf --source-node 0,0 --spacing 7")["spacing"] == [7, 7]


@pytest.mark.parametrize(
    ("form", "dtype"), [("xdr_float", ">f4"), ("native_double", "<f8"), ("native_short", "<i2")]
)
def test_other_types(amarch, form, dtype):
    one_file(f'data_format="{form}"', MODEL.astype(dtype))
    np.testing.assert_array_equal(amarch.array("convert v.rsf"), MODEL.astype(dtype))


@pytest.mark.parametrize("named", ["my data.rsf@", "/no/longer/here/my data.rsf@"])
def test_a_pair_of_files(amarch, named):
    Path("moved").mkdir()
    Path("moved/v.RSF").write_text(f'in="{named}"\r\nn1=5\r\nn2=3\r\n')
    assert "my data.rsf@ is not there" in amarch.refusal("info moved/v.RSF")
    MODEL.tofile("moved/my data.rsf@")
    np.testing.assert_array_equal(amarch.array("convert moved/v.RSF"), MODEL)


def test_values_as_text(amarch):
    Path("v.rsf").write_text("n1=3 n2=2 data_format=ascii_float in=v.asc")
    Path("v.asc").write_text("1 2 3 4\n5 6.5\n")
    assert amarch.array("convert v.rsf").tolist() == [[1, 2, 3], [4, 5, 6.5]]
    Path("v.asc").write_text("1 2 3 4\n5\n")
    assert "needs 6 numbers" in amarch.refusal("info v.rsf")


@pytest.mark.parametrize(
    ("header", "doubt"),
    [
        ("d1=1", "no d2"),
        ("d1=1 d2=-1", "d2 is -1"),
        ('d1=4 d2=0.1 unit1="m" unit2="km"', "different units"),
        ('d1=0.004 d2=1 unit1="s"', "time"),
        ('d1=0.004 d2=1 label1="Time (s)"', "axis 1 is time, in s"),
        ("d1=0.004 d2=1 label1=Time", "axis 1 is time"),
        ('d1=4 d2=0.1 label1="Depth [m]" unit2=kilometers', "'m' and 'km'"),
        ("d1=1 d2=1 unit1=km unit2=km unit=m/s", "axes are in km, but its values are in m/s"),
        ('d1=1 d2=1 unit1=ft label="Slowness (s/m)"', "axes are in ft, but its values are in s/m"),
    ],
)
def test_a_doubtful_spacing_is_asked_for(amarch, header, doubt):
    one_file(header)
    message = amarch.refusal("solve v.rsf --source-node 0,0")
    assert "--spacing" in message
    assert doubt in message


@pytest.mark.parametrize(
    ("header", "reason"),
    [
        ("n2=4", "needs 80 bytes, but there are 60"),
        ("n2=2", "longer than described"),
        ("n2=three", "n2 is 'three'"),
        ("n2=-3", "no nodes"),
        ("n3=2 n4=2", "4 axes"),
        ("n1=99999999999 n2=99999999999", "too large"),
        ("data_format=native_complex", "native_complex"),
        ("esize=8", "contradicts"),
        ("data_format=xdr_float", "byte-swapped"),
    ],
)
def test_a_bad_header(amarch, header, reason):
    one_file(header)
    assert reason in amarch.refusal("info v.rsf")


def test_times_keep_the_models_geometry(amarch):
    one_file("d1=2 d2=4 o1=0.1 o2=-10")
    times = amarch.array("solve v.rsf --source-node 0,0 --upsample 2")
    amarch.run("solve v.rsf --source-node 0,0 --upsample 2 -o t.rsf")
    header, data = Path("t.rsf").read_bytes().split(SEPARATOR, 1)
    expected = 'n1=10 d1=1 o1=0.1 n2=6 d2=2 o2=-10 data_format="native_float" esize=4 in="stdin"'
    assert header.decode().split()[1:] == expected.split()
    assert data == times.astype("f4").tobytes()


def test_labels_name_the_axes_and_units_may_be_spelt_differently(amarch):
    one_file('d1=2 d2=4 label1=Depth label2="Distance (m)" unit1=meters unit="m/sec"')
    Path("r.csv").write_text("z,x\n8,4\n")
    assert amarch.report("solve v.rsf --source 4,8 --receivers r.csv")["receiver_times"] == [0]
    Path("r.csv").write_text("z (km),x (km)\n8,4\n")
    assert "axes are in m" in amarch.refusal("solve v.rsf --source 4,8 --receivers r.csv")
