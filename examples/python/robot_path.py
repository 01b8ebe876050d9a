"""Plans a path that keeps clear of walls: robot_path.py [MAP.yaml X Y GOAL_X GOAL_Y]

The map is one of ROS's, and positions are in metres. Without them, it draws a floor plan itself.
"""

import sys

import numpy as np
from matplotlib import pyplot

import amarch

RADIUS = 0.2  # of the robot, in metres
COMFORT = 1.0  # beyond this distance, a wall no longer matters

if len(sys.argv) > 1:
    model = amarch.read_model(sys.argv[1])
    assert model.spacing is not None
    free, spacing, origin = model.speed > 0, model.spacing[0], model.origin
    # The map's axes are y and x, in that order.
    start, goal = np.array(sys.argv[2:6], float).reshape(2, 2)[:, ::-1]
else:
    spacing, origin = 0.05, (0, 0)
    free = np.pad(np.ones((158, 238), bool), 1)
    free[:110, 70:74] = free[50:, 150:154] = free[70:90, 100:125] = False
    start, goal = np.array([1.0, 1.0]), np.array([7.0, 11.0])

clearance = amarch.signed_distance(inside=~free, spacing=spacing, order=2)
fits = clearance > RADIUS
front = amarch.solve(fits, spacing, origin=origin, source=goal, order=2, axes="y,x")
front.plot(start).savefig("floor_front.png")
if np.isinf(front.at(start)):
    sys.exit("There is no way from the start to the goal that is wide enough.")

# The front is slow beside a wall, so the quickest path is the one that keeps its distance.
speed = np.where(fits, np.minimum(clearance, COMFORT), 0)
careful = amarch.solve(speed, spacing, origin=origin, source=goal, targets=start, order=2)
paths = {"shortest": front.rays(start)[0], "clear of walls": careful.rays(start)[0]}

figure, panel = pyplot.subplots(layout="constrained")
y, x = np.indices(free.shape) * spacing + np.reshape(origin or (0, 0), (2, 1, 1))
panel.set(xlabel="x (m)", ylabel="y (m)", aspect="equal", facecolor="black")
image = panel.pcolormesh(x, y, np.ma.masked_less(clearance, 0), cmap="Blues_r", vmax=COMFORT)
for (name, path), colour in zip(paths.items(), ["tab:red", "tab:orange"], strict=True):
    length = np.linalg.norm(np.diff(path, axis=0), axis=1).sum()
    print(f"{name}: {length:.1f} m")
    panel.plot(path[:, 1], path[:, 0], color=colour, linewidth=2, label=f"{name}, {length:.1f} m")
panel.legend()
figure.colorbar(image, label="distance to a wall (m)", shrink=0.7)
figure.savefig("robot_path.png")
