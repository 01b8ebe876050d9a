import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

COLOURS = np.random.default_rng(1).integers(0, 256, (9, 13, 3), dtype="u1")


@pytest.mark.parametrize("mode", ["1", "L", "P", "RGB", "RGBA", "LA"])
def test_a_png_reads_as_its_grey_levels(amarch, mode):
    image = Image.fromarray(COLOURS).convert(mode)
    image.save("plan.PNG")
    np.testing.assert_array_equal(amarch.array("convert plan.PNG"), image.convert("L"))


@pytest.mark.parametrize("name", ["plan.png", "plan.pgm"])
@pytest.mark.parametrize("dtype", ["u1", "u2"])
def test_both_depths(amarch, name, dtype):
    levels = np.random.default_rng(1).integers(0, np.iinfo(dtype).max, (9, 13), dtype=dtype)
    Image.fromarray(levels).save(name)
    np.testing.assert_array_equal(amarch.array(f"convert {name}"), levels)


def png(width, height, interlaced, rows):
    header = struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, interlaced)
    chunks = [b"IHDR" + header, b"IDAT" + zlib.compress(rows), b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )


def test_an_interlaced_png(amarch):
    Path("plan.png").write_bytes(png(2, 2, True, bytes([0, 1, 0, 2, 0, 3, 4])))
    assert amarch.array("convert plan.png").tolist() == [[1, 2], [3, 4]]


def test_a_transparent_background_is_open_floor(amarch):
    Image.fromarray(np.array([[[0, 0, 0, 0], [0, 0, 0, 255]]], "u1")).save("plan.png")
    assert amarch.array("convert plan.png").tolist() == [[255, 0]]


@pytest.mark.parametrize(("flag", "step"), [("", 0.25), ("--slowness", 4)])
def test_black_is_an_obstacle(amarch, flag, step):
    Path("plan.pgm").write_text("P2 # plain\n4 1\n# levels\n9\n4 4 0 4\n")
    times = amarch.array(f"solve plan.pgm --spacing 1 --source-node 0,0 {flag}")
    assert times.tolist() == [[0, step, np.inf, np.inf]]


@pytest.mark.parametrize(
    ("name", "contents", "reason"),
    [
        ("a.pgm", b"P5 3 2 255\nabcde", "need 6 bytes, but there are 5"),
        ("a.pgm", b"P5\r\n3 2\r\n255\r\nabcdef", "longer than described"),
        ("a.pgm", b"P2 99999 99999 255 1 2", "truncated"),
        ("a.pgm", b"P2 2 1 9 1 10", "9 is the largest"),
        ("a.pgm", b"P6 1 1 255\nabc", "not a PGM"),
        ("a.pgm", png(1, 1, False, bytes(2)), "a PNG image"),
        ("a.png", png(2, 2, False, bytes(6))[:-20], "truncated"),
        ("a.png", png(2, 3, False, bytes(6)), "damaged"),
        ("a.png", png(10**6, 10**6, False, bytes(6)), "cannot hold 1000000 x 1000000"),
        ("a.png", b"\xff\xd8\xff\xe0JFIF", "JPEG"),
    ],
)
def test_says_why_it_cannot_read(amarch, name, contents, reason):
    Path(name).write_bytes(contents)
    assert reason in amarch.refusal(f"info {name}")


MOVING_AI = "type octile\nheight 2\nwidth 4\nmap\n.@GT\nSOW.\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_a_moving_ai_map_is_open_on_ground_and_swamp(amarch, ending):
    Path("arena.map").write_bytes(MOVING_AI.replace("\n", ending).encode())
    assert amarch.array("convert arena.map").tolist() == [[1, 0, 1, 0], [1, 0, 0, 1]]
    assert amarch.array("solve arena.map --source 0,0")[1, 0] == 1


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("height 2", "height 3", "3 rows"),
        ("width 4", "wide 4", "its width on line 3"),
        ("SOW.", "SOW", "line 6 is not a row of 4"),
        ("SOW.", "SOX.", "line 6: 'X' is no kind of cell"),
    ],
)
def test_a_bad_moving_ai_map(amarch, old, new, cause):
    Path("arena.map").write_text(MOVING_AI.replace(old, new))
    assert cause in amarch.refusal("info arena.map")
