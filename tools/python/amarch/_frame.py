"""What the C++ `Frame` needs to take the user's positions to the solver's, and back."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Frame:
    #: -1 where the coordinates fall. The solver sees their negatives, so no array is turned over.
    signs: tuple[float, ...]
    flattened: bool = False
    #: Those of the DataArray that the model came in.
    coordinates: Any = None
    #: On each axis, how far those may be from the numbers that the user means by them.
    rounding: tuple[float, ...] = ()
    #: Of the planet that is flattened.
    radius: float = 6371.0
