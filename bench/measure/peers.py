"""The serial solvers that we compare with, at first order. Only the call itself is timed."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .models import Model

Times = NDArray[np.float64]


def scikit_fmm(model: Model) -> Callable[[], Times]:
    import skfmm

    speeds = np.array(model.speeds(), np.float64)
    level = np.ones(model.shape)
    for node in model.sources:
        level[node] = 0
    # It takes a speed of 0 for an obstacle, as we do.
    return partial(skfmm.travel_time, level, speeds, dx=list(model.spacing), order=1)


def eikonalfm(model: Model) -> Callable[[], Times]:
    from eikonalfm import fast_marching

    speeds = np.array(model.speeds(), np.float64)
    return partial(fast_marching, speeds, model.sources[0], model.spacing, 1)


PEERS = {"scikit-fmm": scikit_fmm, "eikonalfm": eikonalfm}


def can_solve(peer: str, model: Model) -> bool:
    """eikonalfm takes one source and no obstacles."""
    return peer != "eikonalfm" or (len(model.sources) == 1 and bool(model.speeds().all()))


def timed(peer: str, model: Model) -> tuple[float, Times]:
    call = PEERS[peer](model)
    start = time.perf_counter()
    times = call()
    return time.perf_counter() - start, np.ma.filled(times, np.inf)
