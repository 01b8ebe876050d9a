"""Fits speeds to first-arrival picks: tomography.py [PICKS.sgt]

The file is in pyGIMLi's format. Without one, the picks come from a checkerboard.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib import pyplot
from numpy.typing import NDArray
from scipy.optimize import minimize

import amarch

Array = NDArray[np.float64]
SPACING = 0.5  # metres
PICK_ERROR = 0.5e-3  # seconds
SMOOTHING = 30


def read_sgt(path: Path) -> tuple[Array, Array]:
    """Stations as (depth, x), and a time from each to each, or NaN."""
    rows = [row for line in path.read_text().splitlines() if (row := line.split("#")[0].split())]
    count = int(rows[0][0])
    x, elevation = np.array(rows[1 : count + 1], float).T
    picks = np.full((count, count), np.nan)
    for shot, geophone, time in rows[count + 2 :][: int(rows[count + 1][0])]:
        picks[int(shot) - 1, int(geophone) - 1] = float(time)
    return np.column_stack([-elevation, x]), picks


if len(sys.argv) > 1:
    stations, observed = read_sgt(Path(sys.argv[1]))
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
    observed = amarch.run_survey(true, SPACING, sources=stations, receivers=stations).receiver_times
    observed += np.random.default_rng(1).normal(0, PICK_ERROR, observed.shape)

fired = ~np.isnan(observed).all(axis=1)
shots, observed, ground = stations[fired], observed[fired], start > 0
survey = {"sources": shots, "receivers": stations, "origin": origin, "snap": 2 * SPACING}


def cost(unknowns: Array) -> tuple[float, Array]:
    """The unknowns are log(slowness / its start), so that speeds stay positive."""
    change = unknowns.reshape(start.shape)
    speed = start * np.exp(-change)
    value, by_slowness = amarch.misfit(
        speed, SPACING, observed=observed, weights=PICK_ERROR**-2, **survey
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
print(f"{np.isfinite(observed).sum()} picks fitted to {np.nanmean(residuals**2) ** 0.5:.3f} ms RMS")
np.save("speed.npy", speed)

figure, (section, table) = pyplot.subplots(2, figsize=(9, 7), layout="constrained")
image = section.pcolormesh(x, z, np.ma.masked_equal(speed, 0))
for shot, station in np.argwhere(np.isfinite(observed))[:: observed.size // 400 + 1]:
    section.plot(*result.rays[shot][station].T[::-1], "w", linewidth=0.4, alpha=0.5)
section.set(xlabel="x (m)", ylabel="depth (m)", aspect="equal", ylim=(z.max(), z.min()))
figure.colorbar(image, label="speed (m/s)")
image = table.imshow(residuals, "coolwarm", vmin=-2, vmax=2, aspect="auto")
table.set(xlabel="station", ylabel="shot")
figure.colorbar(image, label="time \N{MINUS SIGN} pick (ms)")
figure.savefig("tomography.png")
