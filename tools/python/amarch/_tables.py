"""Takes positions from a pandas table by their headings. It never imports pandas itself."""

import sys
import warnings
from typing import Any

import numpy as np

from . import _arrays, _core


def by_headings(name: str, given: Any, axes: tuple[tuple[str, str], ...], count: int) -> Any:  # noqa: ANN401
    """A DataFrame's columns, or one of its rows, in the order of the axes. Anything else stays."""
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(given, pandas.DataFrame | pandas.Series):
        return given
    is_row = isinstance(given, pandas.Series)
    table = given.to_frame().T.infer_objects() if is_row else given
    labels = list(table.columns)
    if (is_row and count == 1) or not all(isinstance(label, str) for label in labels):
        return given
    found = _core.columns_for_axes(labels, [axis for axis, _ in axes], [way for _, way in axes])
    if found and all(len(columns) == 1 for columns in found):
        columns, negated = zip(*(each[0] for each in found), strict=True)
        points = _arrays.numbers(name, table.iloc[:, list(columns)]) * np.where(negated, -1, 1)
        return points[0] if is_row else points
    is_misplaced = any(column != axis for axis, each in enumerate(found) for column, _ in each)
    if found and (is_misplaced or len(labels) != count):
        raise ValueError(
            f"{name} has the columns {labels}, but needs one for each of the axes "
            f"{[axis for axis, _ in axes]}"
        )
    if len(labels) == count > 1:
        warnings.warn(
            f"the columns {labels} of {name} are taken in their order; give the model's axes those "
            "names to match them, or pass .to_numpy() if the order is right",
            stacklevel=4,
        )
    return given
