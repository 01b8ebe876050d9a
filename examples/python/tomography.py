"""Fits speeds to first-arrival picks: tomography.py [PICKS.sgt]

The file is in pyGIMLi's format, and its column err, if any, weights the picks. Without a file,
the picks come from a checkerboard.
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import pyplot
from matplotlib.colors import ListedColormap
from numpy.typing import NDArray
from scipy.ndimage import binary_closing
from scipy.optimize import minimize

import amarch

Array = NDArray[np.float64]
SPACING = 0.5  # metres
PICK_ERROR = 0.5e-3  # seconds, where none is given
SMOOTHING = 30


def take_table(lines: list[str], usual_headings: str) -> dict[str, Array]:
    """Removes a count, any comments, and so many rows. The last comment heads the columns."""
    while lines[0].startswith("#"):
        del lines[0]
    count, headings = int(lines.pop(0).split("#")[0]), usual_headings
    while lines[0].startswith("#"):
        headings = lines.pop(0)[1:].lower()
    rows = np.loadtxt([lines.pop(0) for _ in range(count)], ndmin=2)
    return dict(zip(headings.split(), rows.T, strict=True))


def read_sgt(path: Path) -> tuple[Array, NDArray[np.int64], Array, Array]:
    """Stations as (depth, x), and the picks' pairs of stations, times and errors."""
    lines = [line.strip() for line in path.read_text().splitlines() if line.strip()]
    places, picks = take_table(lines, "x y"), take_table(lines, "s g t")
    elevation = places["z"] if "y" not in places or np.any(places.get("z", 0)) else places["y"]
    # pyGIMLi writes 0 for an error that was never set.
    errors = picks.get("err", np.zeros_like(picks["t"]))
    errors = np.where(errors > 0, errors, PICK_ERROR)
    valid = picks.get("valid", errors) != 0
    pairs = np.array([picks["s"], picks["g"]], np.int64) - 1
    return (
        np.column_stack([-elevation, places["x"]]),
        pairs[:, valid],
        picks["t"][valid],
        errors[valid],
    )


if len(sys.argv) > 1:
    stations, pairs, observed, errors = read_sgt(Path(sys.argv[1]))
    origin = stations.min(axis=0) - SPACING
    length = np.ptp(stations[:, 1]) + 3 * SPACING
    z, x = np.mgrid[0 : length / 3 : SPACING, 0:length:SPACING] + origin[:, None, None]
    line = stations[stations[:, 1].argsort()]
    depth = z - np.interp(x, line[:, 1], line[:, 0])
    # Air has speed 0. The stations lie between it and the ground, hence `snap` below.
    start = np.where(depth >= 0, 500 + 250 * depth, 0)
else:
    origin = np.zeros(2)
    z, x = np.mgrid[0:18.1:SPACING, 0:24.1:SPACING]
    on_edge = (z % 18 == 0) | (x % 24 == 0)
    stations = np.column_stack([z.ravel(), x.ravel()])[(on_edge & ((z + x) % 2 == 0)).ravel()]
    start = np.full(z.shape, 250.0)
    true = start * (1 + 0.2 * np.sin(z * np.pi / 6) * np.sin(x * np.pi / 6))
    pairs = np.indices((len(stations), len(stations))).reshape(2, -1)
    errors = np.full(pairs.shape[1], PICK_ERROR)
    times = amarch.run_survey(true, SPACING, sources=stations, receivers=stations).receiver_times
    observed = np.random.default_rng(1).normal(times.ravel(), errors)

ground = start > 0
survey: dict[str, Any] = {"sources": stations, "receivers": stations, "pairs": pairs}
survey |= {"origin": origin, "snap": 2 * SPACING}


def cost(unknowns: Array) -> tuple[float, Array]:
    """The unknowns are log(slowness / its start), so that speeds stay positive."""
    change = unknowns.reshape(start.shape)
    speed = start * np.exp(-change)
    value, by_slowness = amarch.misfit(
        speed, SPACING, observed=observed, weights=errors**-2, **survey
    )
    gradient = np.divide(by_slowness, speed, out=np.zeros_like(speed), where=ground)
    for axis in 0, 1:
        steps = np.diff(change, axis=axis) * ~np.diff(ground, axis=axis)
        value += SMOOTHING * np.sum(steps**2) / 2
        gradient -= SMOOTHING * np.diff(steps, axis=axis, prepend=0, append=0)
    return value, gradient.ravel()


fit = minimize(cost, np.zeros(start.size), jac=True, method="L-BFGS-B", options={"maxiter": 300})
speed = start * np.exp(-fit.x.reshape(start.shape))
result = amarch.run_survey(speed, SPACING, rays=True, **survey)
assert result.rays is not None
residuals = 1000 * (result.receiver_times - observed)
print(f"{observed.size} picks fitted to {np.mean(residuals**2) ** 0.5:.3f} ms RMS")
np.save("speed.npy", speed)

# Where no ray passes, the speeds are only the smoothed start.
lengths = amarch.ray_lengths(speed, SPACING, **survey).sum(axis=0).reshape(speed.shape)
covered = binary_closing(np.pad(lengths > 0, 2, "edge"), iterations=2)[2:-2, 2:-2]

figure, (section, table) = pyplot.subplots(2, figsize=(9, 7), layout="constrained")
section.pcolormesh(x, z, np.ma.masked_equal(ground, False), cmap=ListedColormap(["lightgrey"]))
image = section.pcolormesh(x, z, np.ma.masked_where(~(ground & covered), speed))
for ray in result.rays[:: observed.size // 400 + 1]:
    section.plot(*ray.T[::-1], "w", linewidth=0.4, alpha=0.5)
section.set(xlabel="x (m)", ylabel="depth (m)", aspect="equal", ylim=(z.max(), z.min()))
figure.colorbar(image, label="speed (m/s)")
dots = table.scatter(*stations[pairs[::-1], 1], 20, residuals, cmap="coolwarm", vmin=-2, vmax=2)
table.set(xlabel="station's x (m)", ylabel="shot's x (m)")
figure.colorbar(dots, label="time \N{MINUS SIGN} pick (ms)")
figure.savefig("tomography.png")
