"""Simulates up to 64 workers under three schedulers, and draws their wasted work and speed-up."""

import numpy as np
from matplotlib import pyplot

import amarch

WORKERS = [1, 2, 4, 8, 16, 32, 64]
z, x = np.mgrid[0:400, 0:800]
speed = 2 + z / 200 + np.sin(z / 9 + 3 * np.sin(x / 70))
expected = amarch.solve(speed, 1, source=(0, 400)).times


def simulate(scheduler: str, workers: int) -> tuple[float, float]:
    """Returns the bad updates for each node, and the simulated time."""
    solution = amarch.solve(
        speed,
        1,
        source=(0, 400),
        grain="node",
        scheduler=scheduler,
        threads=workers,
        simulate=True,
        count_work=True,
    )
    assert np.array_equal(solution.times, expected)
    stats = solution.stats
    return stats["updates"]["bad"] / speed.size, stats["scheduling"]["simulated_seconds"]


results = {
    scheduler: np.array([simulate(scheduler, workers) for workers in WORKERS])
    for scheduler in ["obim", "multiqueue", "fifo"]
}

figure, (waste, gain) = pyplot.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
for scheduler, rows in results.items():
    print(f"{scheduler}: {rows[-1, 0]:.2f} bad updates a node on {WORKERS[-1]} workers")
    waste.loglog(WORKERS, rows[:, 0], "o-", label=scheduler)
    gain.loglog(WORKERS, results["obim"][0, 1] / rows[:, 1], "o-")
waste.set(xlabel="simulated workers", ylabel="bad updates a node")
gain.set(xlabel="simulated workers", ylabel="speed, against one obim worker")
waste.legend()
figure.savefig("ablation.png")
