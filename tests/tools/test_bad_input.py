"""Whatever is wrong gives one line that names it, and exit status 2."""

import numpy as np
import pytest


@pytest.mark.parametrize("speed", [-1, np.nan, np.inf])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_bad_speed_is_named_by_its_index(amarch, solve, speed, dtype):
    model = np.load("model.npy").astype(dtype)
    model[43, 61] = speed
    np.save("model.npy", model)
    message = amarch.refusal(solve)
    assert "speed" in message
    assert "43,61" in message.replace(" ", "")


@pytest.mark.parametrize(
    ("speed", "precision"), [(1e-200, "f64"), (1e200, "f64"), (1e-25, "f32"), (1e25, "f32")]
)
def test_a_step_whose_square_does_not_fit(amarch, solve, speed, precision):
    model = np.load("model.npy")
    model[43, 61] = speed
    np.save("model.npy", model)
    assert "step" in amarch.refusal(f"{solve} --precision {precision}")


@pytest.mark.parametrize("node", [None, "70,0", "0,90", "-1,0", "1", "1,1,0", "1.5,2", "1,", "3,4"])
def test_a_missing_outside_or_blocked_source(amarch, node):
    model = np.ones((70, 90))
    model[3, 4] = 0
    np.save("model.npy", model)
    source = f"--source-node {node}" if node else ""
    assert "source" in amarch.refusal(f"solve model.npy --spacing 1 {source}")


@pytest.mark.parametrize("spacing", [None, "0", "-1", "nan", "inf", "1,0", "1,1,1", "ten", "1e999"])
def test_a_bad_spacing(amarch, spacing):
    np.save("model.npy", np.ones((4, 4)))
    flag = f"--spacing {spacing}" if spacing else ""
    assert "spacing" in amarch.refusal(f"solve model.npy --source-node 0,0 {flag}")


@pytest.mark.parametrize(
    ("flags", "word"),
    [
        ("--threads -1", "--threads"),
        ("--threads 4000000000", "threads"),
        ("--schedule quick", "amm, fmm"),
        ("--scheduler quick", "scheduler"),
        ("--simd quick", "quick"),
        ("--schedule fmm --grain tile", "tile"),
        ("--bin-width wide", "--bin-width"),
        ("--upsample 0", "--upsample"),
        ("--upsample 4000000000", "memory"),
        ("--spacing 1", "--spacing"),
        ("--colour", "--colour"),
        ("-o ''", "empty"),
    ],
)
def test_a_bad_option(amarch, solve, flags, word):
    assert word in amarch.refusal(f"{solve} {flags}")


@pytest.mark.parametrize(
    "boundary", [np.zeros((90, 70)), np.full((70, 90), -1.0), np.full((70, 90), -np.inf)]
)
def test_a_bad_boundary(amarch, solve, boundary):
    np.save("fixed.npy", boundary)
    assert "boundary" in amarch.refusal(f"{solve} --boundary fixed.npy")


def test_no_command(amarch):
    assert "solve" in amarch.refusal("")
    assert "sovle" in amarch.refusal("sovle")


@pytest.mark.parametrize(
    "command", ["", "solve", "verify", "compare", "info", "convert", "generate"]
)
def test_help_is_not_an_error(amarch, command):
    text = amarch.run(f"{command} --help").stdout
    assert f"Usage: amarch {command}" in text
    assert f"Examples:\n  amarch {command}" in text


def test_the_helps_examples_keep_their_lines(amarch):
    examples = amarch.run("solve --help").stdout.split("Examples:\n")[1].rstrip().splitlines()
    assert all(line.startswith("  amarch solve ") for line in examples)
