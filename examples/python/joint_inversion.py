"""Inverts synthetic picks for speeds, hypocentres and origin times together.

A time from an event to a station equals the time back. So the few stations are the sources, each
solved once an iteration, and the many events are the receivers.
"""

from typing import Any

import numpy as np
from matplotlib import pyplot
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, lsqr

import amarch

Array = NDArray[np.float64]
SPACING = 1.0  # km
PICK_ERROR = 0.02  # seconds
SMOOTHING = 25
EVENT_SCALE = 5  # so that events converge about as fast as speeds

random = np.random.default_rng(2)
z, x = np.mgrid[0:31, 0:81] * SPACING
start = 5 + 0.05 * z
true_speed = start * (1 + 0.1 * np.sin(x * np.pi / 20) * np.exp(-(((z - 8) / 5) ** 2)))
stations = np.column_stack([np.zeros(27), np.linspace(1, 79, 27)])
true_events = random.uniform((6, 8), (26, 72), (150, 2))
true_origins = random.uniform(0, 600, 150)

# Each station picks only some of the events.
station_of, event_of = np.nonzero(random.random((27, 150)) < 0.7)
survey: dict[str, Any] = {"sources": stations, "pairs": (station_of, event_of)}
survey |= {"factored": True, "order": 2}
picks = amarch.run_survey(true_speed, SPACING, receivers=true_events, **survey).receiver_times
picks += true_origins[event_of] + random.normal(0, PICK_ERROR, picks.shape)


def roughness(field: Array) -> Array:
    """The differences between neighbours, on both axes."""
    return SMOOTHING * np.array(
        [np.diff(field, axis=0, append=field[-1:]), np.diff(field, append=field[:, -1:])]
    )


def step_from(jacobian: amarch.Jacobian, slowness: Array, residuals: Array) -> tuple[Array, Array]:
    """One of Gauss and Newton's: for log(slowness), and for each event's z, x and origin time."""
    by_event = np.column_stack([jacobian.by_receiver, np.ones(len(picks))])

    def split(step: Array) -> tuple[Array, Array]:
        return step[: z.size].reshape(z.shape), EVENT_SCALE * step[z.size :].reshape(-1, 3)

    def multiply(step: Array) -> Array:
        field, moves = split(step)
        times = jacobian.matvec(slowness * field) + np.sum(by_event * moves[event_of], axis=1)
        return np.append(times / PICK_ERROR, roughness(field))

    def multiply_transposed(rows: Array) -> Array:
        times, rough = rows[: len(picks)] / PICK_ERROR, rows[len(picks) :].reshape(2, *z.shape)
        field = slowness * jacobian.rmatvec(times).reshape(z.shape)
        field -= SMOOTHING * np.diff(rough[0, :-1], axis=0, prepend=0, append=0)
        field -= SMOOTHING * np.diff(rough[1, :, :-1], prepend=0, append=0)
        moves = np.zeros((len(true_events), 3))
        np.add.at(moves, event_of, by_event * times[:, None])
        return np.append(field, EVENT_SCALE * moves)

    wanted = np.append(residuals / PICK_ERROR, -roughness(np.log(slowness * start)))
    system = LinearOperator(
        (wanted.size, z.size + 3 * len(true_events)), multiply, multiply_transposed
    )
    return split(lsqr(system, wanted, iter_lim=150)[0])


first_events = true_events + random.normal(0, 1.5, true_events.shape)
slowness, events, origins = 1 / start, first_events, true_origins + random.normal(0, 0.5, 150)
for iteration in range(5):
    jacobian = amarch.jacobian(slowness, SPACING, slowness=True, receivers=events, **survey)
    residuals = picks - origins[event_of] - jacobian.times
    print(f"iteration {iteration}: {1000 * np.sqrt(np.mean(residuals**2)):.0f} ms RMS")
    field, moves = step_from(jacobian, slowness, residuals)
    slowness = slowness * np.exp(field)
    events = np.clip(events + moves[:, :2], 0, (z.max(), x.max()))
    origins = origins + moves[:, 2]

distances = np.linalg.norm(events - true_events, axis=1)
lateness = np.abs(origins - true_origins)
print(f"The median event is {np.median(distances):.2f} km and {np.median(lateness):.3f} s off.")

figure, panels = pyplot.subplots(2, figsize=(8, 6), layout="constrained")
for panel, title, speed, shown in zip(
    panels, ["true", "found"], [true_speed, 1 / slowness], [true_events, events], strict=True
):
    image = panel.pcolormesh(x, z, 100 * (speed / start - 1), cmap="RdBu", vmin=-10, vmax=10)
    panel.plot(*shown.T[::-1], "k.", markersize=4)
    panel.plot(*stations.T[::-1], "kv", clip_on=False)
    panel.set(title=title, ylabel="depth (km)", aspect="equal", ylim=(z.max(), 0))
panels[1].set(xlabel="x (km)")
figure.colorbar(image, ax=panels, label="speed above the starting model (%)")
figure.savefig("joint_inversion.png")
