"""Finds the times and rays of a reflection, by restarting the front from the reflector."""

import numpy as np
from matplotlib import pyplot

import amarch

SPACING = 5.0  # metres
z, x = np.mgrid[0:1001:SPACING, 0:3001:SPACING]
reflector = 600 + 0.1 * x
# Both legs stay above the reflector, so the rock below it is an obstacle.
speed = np.where(z <= reflector, 2000.0, 0)
source = (0, 800)
receivers = np.array([(0, offset) for offset in range(100, 3000, 200)])

down = amarch.solve(speed, SPACING, source=source, factored=True, order=2)
on_reflector = (speed > 0) & (z + SPACING > reflector)
boundary = np.where(on_reflector, down.times, np.nan)
up = amarch.solve(speed, SPACING, boundary=boundary, order=2, axes="z,x")

times = up.at(receivers)
print("Reflection times in s:", times.round(3))

# A ray of the second solve ends where it bounced, and the first solve leads on to the source.
bounces = [ray[-1] for ray in up.rays(receivers)]
figure = pyplot.figure(figsize=(9, 3.2), layout="constrained")
panel = up.plot(receivers, figure=figure).axes[0]
for ray in down.rays(bounces):
    panel.plot(ray[:, 1], ray[:, 0], color="tab:red", linewidth=1)
figure.savefig("reflection.png")
