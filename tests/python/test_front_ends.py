"""The command and Python prepare a model by the same rules."""

import dataclasses
import random
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest

import amarch as package

LAYERS = {"extent": (30, 20), "spacing": 2, "layers": "steps"}
#: Each model's file, the keywords that read it, a source, and receivers.
MODELS = {
    "nodes": ("nodes.npy", {}, (3.2, 4), [(0, 0), (9.5, 11)]),
    "pixels": ("map.yaml", {}, (2.3, 1.4), [(2.3, 3.1), (4.6, 3.7)]),
    "raster": ("raster.asc", {}, (25, 17), [(21, 11), (33, 29)]),
    "cells": ("cells.hdr", {}, (1, 1.5, 0), [(0, 0, -1), (3.5, 3, 2)]),
    "layers": ("layers.csv", LAYERS, (3, 1), [(29, 0), (11, 17)]),
    "earth": ("layers.csv", LAYERS | {"extent": (0.3, 20), "flatten": True}, (0, 5), [(0.3, 0)]),
    "sharp": ("layers.csv", LAYERS | {"sharp": True}, (3, 1), [(29, 0), (11, 17)]),
    "section": ("layers.csv", LAYERS | {"extent": (0.3, 20), "radius": 3390}, (0, 5), [(0.3, 0)]),
    "globe": ("globe.csv", {}, (-179.5, 11), [(178, 10), (182.5, 13)]),
}
CHOICES = {
    "upsample": [2, 3, 0],
    "order": [2, 2, 3],
    "factored": [True],
    "precision": ["f32"],
    "slowness": [True],
    "max_time": [3, -1],
    "snap": [2.5],
    "periodic": [True, False],
    "schedule": ["fmm", "fim"],
    "operator": ["naive"],
    "threads": [2],
}


@pytest.fixture(autouse=True)
def _files(amarch):
    speeds = np.random.default_rng(2).uniform(1, 3, (8, 9))
    np.save("nodes.npy", speeds)
    shades = np.full((6, 7), 254, np.uint8)
    shades[1:, 3] = 0
    Path("map.pgm").write_bytes(b"P5 7 6 255\n" + shades.tobytes())
    keys = "resolution: 0.5\norigin: [1, 2, 0]\nnegate: 0\nfree_thresh: 0.19\noccupied_thresh: 0.65"
    Path("map.yaml").write_text(f"image: map.pgm\n{keys}\n")
    header = "ncols 9\nnrows 8\nxllcorner 9\nyllcorner 19\ncellsize 3"
    np.savetxt("raster.asc", speeds, header=header, comments="")
    Path("cells.hdr").write_text("5 4 4 0 0 -1 1 1 1 SLOWNESS\nTRANSFORM  NONE\n")
    np.resize(speeds, 80).astype("f4").tofile("cells.buf")
    Path("layers.csv").write_text("depth,vp\n0,4\n7,8\n")
    points = [(x, y, 2 + y % 3) for x in (-179, -177, 178, 180) for y in (10, 11, 13)]
    np.savetxt("globe.csv", points, delimiter=",", header="lon,lat,v (km/s)", comments="")


def flags(keywords):
    def flag(name, value):
        if name == "periodic":
            value = "yes" if value else "no"
        name = "--" + name.replace("_", "-")
        return [name] if value is True else [f"{name}={','.join(map(str, np.ravel(value)))}"]

    return [word for keyword in keywords.items() for word in flag(*keyword)]


def by_the_command(program, path, keywords, receivers):
    np.savetxt("receivers.txt", receivers)
    tables = ["--receivers=receivers.txt", "--receiver-times=t.csv", "--receiver-gradients=g.csv"]
    command = [program.path, "solve", path, *flags(keywords), *tables, "--rays=r.csv", "--quiet"]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode == 2:
        return result.stderr
    assert result.returncode == 0, result.stderr
    rows = [Path(f"{name}.csv").read_text().splitlines()[1:] for name in "tgr"]
    columns = slice(-1, None), slice(1, None), slice(2, None)
    return [
        [float(cell) for row in table for cell in row.split(",")[wanted]]
        for table, wanted in zip(rows, columns, strict=True)
    ]


def by_python(path, reading, solving, receivers):
    try:
        solution = package.solve(package.read_model(path, **reading), **solving)
        rays = np.concatenate(solution.rays(receivers))
        return [solution.at(receivers), solution.gradient_at(receivers).ravel(), rays.ravel()]
    except ValueError as error:
        return str(error)


@pytest.mark.parametrize("kind", MODELS)
def test_random_options_give_the_same_bits_or_the_same_refusal(amarch, kind):
    path, reading, source, receivers = MODELS[kind]
    draw = random.Random(kind)
    solved = 0
    for _ in range(60):
        solving = {key: draw.choice(CHOICES[key]) for key in draw.sample(list(CHOICES), 3)}
        solving |= draw.choice([{"source": source}, {"source_node": (1,) * len(source)}])
        if kind == "nodes":
            solving |= {"spacing": (1.5, 2), "origin": (-0.5, -1)}
        theirs = by_the_command(amarch, path, reading | solving, receivers)
        with warnings.catch_warnings(action="ignore"):
            ours = by_python(path, reading, solving, receivers)
        assert isinstance(ours, str) == isinstance(theirs, str), (solving, ours, theirs)
        if isinstance(ours, str):
            # The command checks these two sooner, where it reads them.
            is_early = solving.get("slowness") or solving.get("upsample") == 0
            assert is_early or ours in theirs, solving
            continue
        solved += 1
        for one, other in zip(ours, theirs, strict=True):
            assert np.array_equal(one, other, equal_nan=True), solving
    assert solved >= 10


@pytest.mark.parametrize("factor", [1, 2, 5])
def test_upsampling_leaves_a_maps_walls_in_place(amarch, factor):
    # The wall's pixels run from x = 2.5 to 3.
    solution = package.solve(package.read_model("map.yaml"), source=(2.3, 1.4), upsample=factor)
    times = solution.at([(3, x) for x in (2.49, 2.51, 2.99, 3.01)])
    assert np.isinf(times).tolist() == [False, True, True, False]
    amarch.run(f"solve map.yaml --source 2.3,1.4 --upsample {factor} -o times.rsf")
    assert amarch.report("info times.rsf")["origin"] == [2 + 0.25 / factor, 1 + 0.25 / factor]


def test_a_given_origin_is_the_first_nodes(amarch):
    model = package.read_model("map.yaml")
    times = package.solve(model, origin=(0, 0), source_node=(0, 0), upsample=2).to_xarray()
    assert (times.y[0], times.x[0]) == (0, 0)
    amarch.run("solve map.yaml --origin 0,0 --source-node 0,0 --upsample 2 -o times.rsf")
    assert amarch.report("info times.rsf")["origin"] == [0, 0]


def test_layers_are_divided_again_unless_their_speeds_were_changed():
    def times(model, factor):
        return package.solve(model, source=(0, 0), upsample=factor).times

    coarse, fine = (package.read_model("layers.csv", upsample=n, **LAYERS) for n in (1, 2))
    assert np.array_equal(times(coarse, 4), times(fine, 2))
    faster = dataclasses.replace(coarse, speed=2 * coarse.speed)
    repeated = package.solve(faster.speed, 2, source=(0, 0), upsample=2)
    assert np.array_equal(times(faster, 2), repeated.times)
