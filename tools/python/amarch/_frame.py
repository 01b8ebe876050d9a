"""How users' positions relate to the solver's, whose axes always rise in even steps."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Doubles

EARTH_RADIUS = 6371.0
KM_PER_DEGREE = EARTH_RADIUS * np.pi / 180


@dataclass(frozen=True, eq=False)
class Frame:
    #: -1 where the coordinates fall. The solver sees their negatives, so no array is turned over.
    signs: tuple[float, ...]
    #: The axes are degrees and true depth, and the solver sees the flattened Earth.
    flattened: bool = False
    #: Those of the DataArray that the model came in.
    coordinates: Any = None
    #: On each axis, how far those may be from the numbers that the user means by them.
    rounding: tuple[float, ...] = ()

    def inward(self, points: NDArray[Any]) -> Doubles:
        found: Doubles = points * np.array(self.signs)
        if self.flattened:
            found[..., 0] *= KM_PER_DEGREE
            with np.errstate(invalid="ignore", divide="ignore"):
                found[..., 1] = -EARTH_RADIUS * np.log1p(-found[..., 1] / EARTH_RADIUS)
        return found

    def outward(self, points: Doubles) -> Doubles:
        found: Doubles = points * np.array(self.signs) + 0.0
        if self.flattened:
            found[..., 0] /= KM_PER_DEGREE
            found[..., 1] = -EARTH_RADIUS * np.expm1(-found[..., 1] / EARTH_RADIUS)
        return found

    def outward_gradient(self, gradient: Doubles, points: Doubles) -> Doubles:
        """At those of the solver's positions."""
        found: Doubles = gradient * np.array(self.signs)
        if self.flattened:
            found[..., 0] *= KM_PER_DEGREE
            found[..., 1] *= np.exp(points[..., 1] / EARTH_RADIUS)
        return found
