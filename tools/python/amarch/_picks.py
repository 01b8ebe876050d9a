"""Lays picks and their weights out as the rows of a survey."""

import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _xarray
from ._arrays import Doubles

#: What a table of picks may call its two dimensions.
_WORDS = (("source", "shot", "src"), ("receiver", "geophone", "rec", "rcv"))


class Picks:
    """`times` and `weights` are flat. `stations` are the sources and receivers as given."""

    def __init__(
        self,
        observed: Any,  # noqa: ANN401
        weights: Any,  # noqa: ANN401
        shape: tuple[int, ...],
        stations: tuple[ArrayLike, ArrayLike],
    ) -> None:
        self._shape, self._given, self._matched = shape, observed, None
        if _xarray.is_labelled(observed):
            if observed.ndim == len(shape) == 2:
                observed = _in_order_of(observed, [_labels_of(each) for each in stations])
            self._matched = observed
            if _xarray.is_labelled(weights):
                weights = _weights_like(weights, observed, self._given)
        picks = np.array(_arrays.numbers("observed", observed), np.float64, ndmin=len(shape))
        if picks.shape != shape:
            wanted = "{} pairs" if len(shape) == 1 else "{} sources and {} receivers"
            raise ValueError(
                f"observed has shape {picks.shape}, but there are {wanted.format(*shape)}"
            )
        given = _arrays.numbers("weights", weights, masked_as=0)
        if self._matched is not None and given.ndim and not _xarray.is_labelled(weights):
            given = self._like_observed(given)
        try:
            given = np.broadcast_to(given, shape)
        except ValueError:
            raise ValueError(f"weights has shape {given.shape}, but observed has {shape}") from None
        self.times: Doubles = np.ascontiguousarray(picks).ravel()
        self.weights: Doubles = np.ascontiguousarray(given, np.float64).ravel()

    def laid_out_as_given(self, rows: Doubles) -> Any:  # noqa: ANN401
        if self._matched is None:
            return rows.reshape(self._shape)
        found = self._matched.copy(data=rows.reshape(self._matched.shape)).drop_attrs(deep=False)
        return found.transpose(*self._given.dims).reindex_like(self._given).rename("residual")

    def _like_observed(self, weights: ArrayLike) -> Any:  # noqa: ANN401
        """Weights without labels go with the picks as those were given."""
        try:
            spread = self._given.copy(data=np.broadcast_to(weights, self._given.shape))
        except ValueError:
            raise ValueError(
                f"weights has shape {np.shape(weights)}, but observed has {self._given.shape}"
            ) from None
        return _weights_like(spread, self._matched, self._given).values


def _labels_of(stations: Any) -> tuple[Any, Any]:  # noqa: ANN401
    """The name of the stations' dimension, and their labels. Either may be None."""
    pandas = sys.modules.get("pandas")
    if pandas is not None and isinstance(stations, pandas.DataFrame):
        is_unlabelled = stations.index.name is None and stations.index.dtype.kind == "i"
        return stations.index.name, None if is_unlabelled else stations.index
    if _xarray.is_labelled(stations) and stations.ndim == 2:
        return stations.dims[0], stations.indexes.get(stations.dims[0])
    return None, None


def _in_order_of(observed: Any, stations: list[tuple[Any, Any]]) -> Any:  # noqa: ANN401
    """With a row for each source and a column for each receiver. Absent stations have no picks."""
    (first, _), (second, _) = stations
    if first != second and {first, second} & set(observed.dims):
        is_turned = first == observed.dims[1] or second == observed.dims[0]
    else:
        names = [str(dim).lower() for dim in observed.dims]
        is_turned = names[1].startswith(_WORDS[0]) or names[0].startswith(_WORDS[1])
    observed = observed.T if is_turned else observed
    for dim, (_, labels), role in zip(observed.dims, stations, ("source", "receiver"), strict=True):
        if labels is None or dim not in observed.indexes or labels.equals(observed.indexes[dim]):
            continue
        if len(unknown := observed.indexes[dim].difference(labels)):
            raise ValueError(
                f"observed has {unknown[0]!r} on {dim!r}, but no {role} has that label"
            )
        observed = observed.reindex({dim: labels.to_numpy()})
    return observed


def _weights_like(weights: Any, observed: Any, given: Any) -> Any:  # noqa: ANN401
    if extra := set(weights.dims) - set(observed.dims):
        raise ValueError(f"weights has the dimension {extra.pop()!r}, which observed lacks")
    weights = weights.assign_coords(
        {
            dim: given[dim]
            for dim in weights.dims
            if dim in given.indexes and dim not in weights.indexes
        }
    )
    return weights.reindex_like(observed).broadcast_like(observed).transpose(*observed.dims)
