"""SEG-Y and SU, judged by Python's segyio."""

from pathlib import Path

import numpy as np
import pytest
import segyio
from segyio import TraceField as Field

CUBE = np.random.default_rng(1).uniform(1, 120, (3, 4, 7)).astype("f4")
PLACES = [(line, cross) for line in range(3) for cross in range(4)]


def create(traces, headers=None, code=5, endian="big", ext_headers=0, name="v.sgy"):
    spec = segyio.spec()
    spec.format, spec.endian, spec.ext_headers = code, endian, ext_headers
    spec.tracecount, spec.samples = len(traces), range(len(traces[0]))
    with segyio.create(name, spec) as file:
        for index, trace in enumerate(traces):
            file.header[index] = headers[index] if headers else {}
            file.trace[index] = trace.astype(file.dtype)
    with segyio.open(name, ignore_geometry=True, endian=endian) as file:
        return file.trace.raw[:]


def volume(places, **options):
    headers = [{Field.INLINE_3D: 100 + 2 * i, Field.CROSSLINE_3D: 20 - j} for i, j in places]
    return create([CUBE[place] for place in places], headers, **options)


def patch(offset, data):
    contents = bytearray(Path("v.sgy").read_bytes())
    contents[offset : offset + len(data)] = data
    Path("v.sgy").write_bytes(contents)


@pytest.mark.parametrize("code", [1, 2, 3, 5, 6, 8, 9, 10, 11, 12, 16])
@pytest.mark.parametrize("endian", ["big", "little"])
def test_every_sample_format(amarch, code, endian):
    expected = volume(PLACES, code=code, endian=endian, ext_headers=code % 3)
    np.testing.assert_array_equal(amarch.array("convert v.sgy"), expected.reshape(CUBE.shape))


def test_a_volume_sorted_by_crossline_keeps_the_same_axes(amarch):
    volume(sorted(PLACES, key=lambda place: place[::-1]))
    np.testing.assert_array_equal(amarch.array("convert v.sgy"), CUBE)


@pytest.mark.parametrize(
    "header",
    [
        lambda n: {},
        lambda n: {Field.INLINE_3D: 1, Field.CROSSLINE_3D: n, Field.offset: 1},
        lambda n: {Field.INLINE_3D: n, Field.CROSSLINE_3D: 2 * n},
        lambda n: {Field.offset: 25 * n},
        lambda n: {Field.offset: 25 * n, Field.CDP: n + 1},
    ],
)
def test_a_line_is_trace_by_sample(amarch, header):
    create(CUBE[0], [header(n) for n in range(4)], name="V.SEGY")
    np.testing.assert_array_equal(amarch.array("convert V.SEGY"), CUBE[0])


def test_traces_longer_than_a_signed_count(amarch):
    expected = create(np.random.default_rng(1).uniform(1, 2, (2, 40000)), code=1)
    np.testing.assert_array_equal(amarch.array("convert v.sgy"), expected)


def test_text_headers_that_say_where_they_end(amarch):
    volume(PLACES, ext_headers=2)
    patch(3500, b"\1\0\0\1\xff\xff")
    patch(6800, "((SEG: EndText))".encode("cp037"))
    np.testing.assert_array_equal(amarch.array("convert v.sgy"), CUBE)


def test_shape_folds_traces_that_have_no_line_numbers(amarch):
    create(CUBE.reshape(12, 7))
    np.testing.assert_array_equal(amarch.array("convert v.sgy --shape 3,4,7"), CUBE)
    assert "12 traces of 7" in amarch.refusal("info v.sgy --shape 3,7,4")


@pytest.mark.parametrize("endian", ["big", "little"])
@pytest.mark.parametrize("samples", [50, 257])
def test_su_in_either_byte_order(amarch, endian, samples):
    line = np.random.default_rng(1).uniform(1500, 4500, (5, samples))
    expected = create(line, [{Field.TRACE_SAMPLE_COUNT: samples}] * 5, endian=endian)
    traces = Path("v.sgy").read_bytes()[3600:]
    Path("v.su").write_bytes(traces)
    np.testing.assert_array_equal(amarch.array("convert v.su"), expected)
    Path("v.su").write_bytes(traces[:-8])
    assert "truncated" in amarch.refusal("info v.su")


@pytest.mark.parametrize(
    ("places", "reason"),
    [
        (PLACES[:-1], "last line has 3 traces of 4"),
        (PLACES[:5] + PLACES[6:], "trace 6 is at inline 102, crossline 18"),
        (PLACES[4:8] + PLACES[:4] + PLACES[8:], "not a sorted"),
    ],
)
def test_an_irregular_volume_is_refused(amarch, places, reason):
    volume(places)
    assert reason in amarch.refusal("info v.sgy")


@pytest.mark.parametrize(
    ("header", "reason"),
    [
        (lambda n: {Field.CDP: 1 + n // 2, Field.offset: n % 2}, "pre-stack"),
        (lambda n: {Field.FieldRecord: n // 2, Field.offset: 50 + n % 2}, "pre-stack"),
        (lambda n: {Field.DelayRecordingTime: n // 3}, "trace 4 differs"),
    ],
)
def test_traces_that_are_no_grid_are_refused(amarch, header, reason):
    create(CUBE[0], [header(n) for n in range(4)])
    assert reason in amarch.refusal("info v.sgy")


@pytest.mark.parametrize("length", [1, 3599, 3600, 3700, 3900])
def test_truncated_file(amarch, length):
    volume(PLACES)
    Path("v.sgy").write_bytes(Path("v.sgy").read_bytes()[:length])
    assert "truncated" in amarch.refusal("info v.sgy")


@pytest.mark.parametrize(
    ("offset", "data", "reason"),
    [
        (3224, b"\0\4", "sample format 4"),
        (3224, b"ab", "not SEG-Y"),
        (3220, b"\0\0", "no number of samples"),
        (3220, b"\xff\xff", "65535 samples"),
        (3500, b"\1\0\0\1\x7f\xff", "headers take"),
    ],
)
def test_a_bad_header(amarch, offset, data, reason):
    volume(PLACES)
    patch(offset, data)
    assert reason in amarch.refusal("info v.sgy")


def test_samples_in_the_wrong_byte_order(amarch):
    create(np.full((3, 7), 1500, "f4").byteswap())
    assert "byte-swapped" in amarch.refusal("info v.sgy")


def test_the_sample_interval_is_not_taken_for_a_spacing(amarch):
    volume(PLACES)
    assert "--spacing" in amarch.refusal("solve v.sgy --source-node 0,0,0")


def test_a_volume_that_we_write_opens_in_segyio(amarch):
    np.save("v.npy", CUBE)
    amarch.run("convert v.npy v.sgy --spacing 25,12.5,4")
    with segyio.open("v.sgy") as file:
        np.testing.assert_array_equal(segyio.tools.cube(file), CUBE)
        assert file.samples[1] == 4
        last = file.header[-1]
        assert (last[Field.CDP_X], last[Field.CDP_Y]) == (50000, 37500)
        assert last[Field.SourceGroupScalar] == -1000
        assert b"Spacing: 25, 12.5, 4" in bytes(file.text[0])


def test_times_open_in_segyio(amarch, solve):
    times = amarch.array(solve)
    assert "rounded to float32" in amarch.run(f"{solve} -o t.sgy").stderr
    amarch.run("convert result.npy whole.sgy --precision f64")
    for name, expected in (("t.sgy", times.astype("f4")), ("whole.sgy", times)):
        with segyio.open(name) as file:
            np.testing.assert_array_equal(file.trace.raw[:], expected)
        np.testing.assert_array_equal(amarch.array(f"convert {name}"), expected)


def test_unnormalised_ibm_floats(amarch):
    create(np.ones((1, 5)), code=1)
    patch(3840, bytes.fromhex("435dc000 4405dc00 460005dc 40000000 c6000001"))
    assert amarch.array("convert v.sgy").tolist() == [[1500, 1500, 1500, 0, -1]]


@pytest.mark.parametrize("endian", ["big", "little"])
@pytest.mark.parametrize(
    ("traces", "gap", "trailers"), [(12, 0, 0), (0, 77, 0), (0, 0, 2), (12, 9, -1)]
)
def test_revision_2_says_where_its_traces_are(amarch, endian, traces, gap, trailers):
    volume(PLACES, endian=endian)
    whole = Path("v.sgy").read_bytes()
    Path("v.sgy").write_bytes(
        whole[:3600] + bytes(gap) + whole[3600:] + b" " * 3200 * abs(trailers)
    )
    patch(3500, b"\2\0")
    patch(3512, traces.to_bytes(8, endian) + (3600 + gap if gap else 0).to_bytes(8, endian))
    patch(3528, trailers.to_bytes(4, endian, signed=True))
    np.testing.assert_array_equal(amarch.array("convert v.sgy"), CUBE)
    patch(3512, (40).to_bytes(8, endian))
    assert "declares 40 traces, but is cut short" in amarch.refusal("info v.sgy")
    patch(3512, (8).to_bytes(8, endian))
    assert "longer than described" in amarch.refusal("info v.sgy")


@pytest.mark.parametrize("encoding", ["cp037", "ascii"])
def test_the_last_text_header_in_any_case(amarch, encoding):
    volume(PLACES, ext_headers=2)
    patch(3500, b"\1\0\0\1\xff\xff")
    patch(6800, "((seg: END TEXT))".encode(encoding))
    np.testing.assert_array_equal(amarch.array("convert v.sgy"), CUBE)


def test_what_the_headers_say_and_we_do_not_use(amarch):
    def warnings(flags=""):
        return " ".join(amarch.report(f"info v.sgy {flags}").get("warnings", []))

    volume(PLACES)
    assert warnings() == warnings("--shape 3,4,7") == ""
    assert "they give 3 inlines and 4 crosslines" in warnings("--shape 4,3,7")
    volume(sorted(PLACES, key=lambda place: place[::-1]))
    assert "sorted by crossline" in warnings("--shape 3,4,7")
    create(CUBE.reshape(12, 7), [{Field.FieldRecord: i + 1, Field.CDP: j + 1} for i, j in PLACES])
    assert "--shape 3,4,7 reads it" in warnings()
    assert warnings("--shape 3,4,7") == ""
    create(CUBE[0], [{Field.TraceWeightingFactor: n} for n in range(4)])
    assert "trace 2 has the weighting factor 1" in warnings()


def test_the_names_of_the_axes(amarch):
    create(CUBE[0])
    Path("r.csv").write_text("depth,x\n6,0\n")
    report = amarch.report("solve v.sgy --spacing 1 --source 0,6 --receivers r.csv")
    assert (report["axes"], report["receiver_times"]) == (["x", "z"], [0])
    # Our own files hold any array, so they have only the names that they were given.
    np.save("v.npy", CUBE[0])
    for flags, names in ("", None), ("--axes z,x", ["z", "x"]):
        for name in "v.sgy", "v.rsf":
            amarch.run(f"convert v.npy {name} {flags}")
            assert amarch.report(f"info {name}").get("axes") == names


def test_writing_says_what_it_loses(amarch, solve):
    assert amarch.report(f"{solve} -o t.sgy")["warnings"] == []
    flags = "solve model.npy --source-node 0,0 -o t.sgy --spacing 0.00001,50 --origin 0,100"
    lost = " ".join(amarch.report(flags)["warnings"])
    for part in "spacing of the samples, 50", "origin of the samples, 100", "of the traces":
        assert part in lost
