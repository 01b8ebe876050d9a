"""Learns how costly each kind of ground is, from the durations of some trips. It needs JAX."""

import jax
import jax.numpy as jnp
import numpy as np
from matplotlib import pyplot
from scipy.ndimage import gaussian_filter

from amarch.jax import travel_time

MAPS, SIZE, TRIPS = 16, 48, 10
TRUE_COSTS = {"road": 1.0, "grass": 1.6, "forest": 2.5, "marsh": 4.0}

random = np.random.default_rng(0)
noise = random.normal(size=(MAPS, SIZE, SIZE, len(TRUE_COSTS)))
ground = gaussian_filter(noise, (0, 3, 3, 0)).argmax(axis=-1)
starts = random.uniform(0, SIZE - 1, (MAPS, 2))
rows, columns = random.integers(0, SIZE, (2, MAPS, TRIPS))


def durations(log_costs: jax.Array) -> jax.Array:
    """Any model could make the cost maps here, such as a neural network."""
    cost_maps = jnp.exp(log_costs)[ground]
    times = travel_time(cost_maps, 1.0, source=starts, slowness=True, order=2)
    return times[np.arange(MAPS)[:, None], rows, columns]


observed = durations(jnp.log(jnp.array(list(TRUE_COSTS.values()))))
observed *= random.normal(1, 0.02, observed.shape)


@jax.jit
@jax.value_and_grad
def loss(log_costs: jax.Array) -> jax.Array:
    return jnp.mean(jnp.log(durations(log_costs) / observed) ** 2)


log_costs, history = jnp.zeros(len(TRUE_COSTS)), []
for _ in range(100):
    value, gradient = loss(log_costs)
    log_costs -= 1.5 * gradient
    history.append(np.exp(log_costs))
for (name, true), found in zip(TRUE_COSTS.items(), history[-1], strict=True):
    print(f"{name}: {found:.2f}, and truly {true:.2f}")

figure, (plan, course) = pyplot.subplots(1, 2, figsize=(9, 4), layout="constrained")
figure.colorbar(plan.imshow(history[-1][ground[0]], "YlOrBr"), label="learnt cost")
plan.plot(*starts[0, ::-1], "k*", columns[0], rows[0], "ko")
course.plot(history, label=list(TRUE_COSTS))
course.hlines(list(TRUE_COSTS.values()), 0, len(history), "grey", "dotted")
course.set(xlabel="step", ylabel="cost")
course.legend()
figure.savefig("learn_costs.png")
