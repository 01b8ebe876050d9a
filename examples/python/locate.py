"""Makes a table of times for each station, and finds a made-up earthquake by a grid search."""

import numpy as np
from matplotlib import pyplot

import amarch

SPACING = 0.5  # km
x, y, z = np.mgrid[0:40.1:SPACING, 0:40.1:SPACING, 0:20.1:SPACING]
basin = np.exp(-((x - 25) ** 2 + (y - 15) ** 2) / 80 - z / 3)
speed = 5 + 0.08 * z - 2 * basin
stations = np.array([(4, 6, 0), (35, 3, 0), (38, 30, 0), (20, 37, 0), (3, 28, 0), (22, 17, 0)])

# A time is the same in both directions, so one solve from a station serves every earthquake.
solutions = [amarch.solve(speed, SPACING, source=at, factored=True, order=2) for at in stations]
tables = np.array([solution.times for solution in solutions])

event, origin_time = np.array([14.2, 22.7, 9.4]), 12.0
picks = amarch.solve(speed, SPACING, source=event, factored=True, order=2).at(stations)
picks += origin_time + np.random.default_rng(1).normal(0, 0.02, len(stations))

# At each node, the best origin time is the mean delay, and the misfit is the spread around it.
delays = picks[:, None, None, None] - tables
misfit = delays.std(axis=0)
best = np.unravel_index(misfit.argmin(), misfit.shape)
found = SPACING * np.array(best)

# Between the nodes, a station's time changes with the position as the gradient says.
for _ in range(3):
    slopes = [(*solution.gradient_at(found), 1) for solution in solutions]
    *step, start = np.linalg.lstsq(slopes, picks - [each.at(found) for each in solutions])[0]
    found += step
print(f"Found at {found.round(1)} km and {start:.2f} s; it was at {event} km and {origin_time} s.")

figure, panel = pyplot.subplots(layout="constrained")
image = panel.contourf(x[..., 0], y[..., 0], misfit[..., best[2]], 16, cmap="viridis_r")
panel.plot(*stations.T[:2], "w^", markeredgecolor="k", markersize=10, label="stations")
panel.plot(*event[:2], "r*", markersize=14, label="earthquake")
panel.plot(*found[:2], "k+", markersize=10, label="found")
panel.set(xlabel="east (km)", ylabel="north (km)", aspect="equal")
panel.legend(loc="lower center")
figure.colorbar(image, label=f"RMS misfit at a depth of {SPACING * best[2]} km (s)")
figure.savefig("locate.png")
