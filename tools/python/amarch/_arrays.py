"""From whatever users pass to the arrays that the library reads. No input is ever changed."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Doubles = NDArray[np.float64]
#: float64 or float32.
Reals = NDArray[np.floating[Any]]
#: Indices of sources, and as many of receivers.
Pairs = Sequence[ArrayLike] | NDArray[Any]

_READY_TYPES = np.dtype(np.float64), np.dtype(np.float32)
#: Usual arguments are recognised before NumPy is asked, which would take longer than a small solve.
_PLAIN_NUMBERS = {int, float}


def numbers(name: str, given: ArrayLike, masked_as: float = np.nan) -> NDArray[Any]:
    """An ndarray of real numbers, which is `given` itself where possible."""
    try:
        array = np.asarray(given)
    except ValueError as error:
        raise ValueError(f"{name} is not an array: its rows differ in length") from error
    if array.dtype.kind not in "biuf":
        found = type(given).__name__ if array.ndim == 0 else array.dtype
        raise TypeError(f"{name} must hold real numbers, not {found}")
    if not np.ma.is_masked(given):
        return array
    return np.where(np.ma.getmask(given), np.array(masked_as, real_type(array)), array)


def real_type(array: NDArray[Any]) -> type[np.floating[Any]]:
    """As for files: float32 if that holds every value of the array's type."""
    return np.float32 if np.can_cast(array.dtype, np.float32) else np.float64


def field(name: str, given: ArrayLike, masked_as: float = np.nan) -> Reals:
    """One value for each node. Copied only if it is not an aligned C array of floats."""
    if type(given) is np.ndarray and given.dtype in _READY_TYPES and 1 <= given.ndim <= 3:
        flags = given.flags
        if flags.c_contiguous and flags.aligned:
            return given
    array = numbers(name, given, masked_as)
    if not 1 <= array.ndim <= 3:
        raise ValueError(f"a grid has 1, 2 or 3 axes, but {name} has {array.ndim}")
    ready: Reals = np.require(array, real_type(array), ["C", "A"])
    return ready


def require_shape(name: str, array: NDArray[Any], shape: tuple[int, ...]) -> None:
    if array.shape != shape:
        raise ValueError(f"{name} has shape {array.shape}, but the grid has shape {shape}")


def mask_of(given: ArrayLike) -> NDArray[np.bool_] | None:
    """The masked nodes, if there are any."""
    if not isinstance(given, np.ma.MaskedArray) or not np.ma.is_masked(given):
        return None
    return np.ascontiguousarray(np.ma.getmaskarray(given))


def output(given: object, shape: tuple[int, ...], dtype: type) -> Reals:
    """An array that the library can write its times into."""
    if type(given) is np.ma.MaskedArray or not isinstance(given, np.ndarray):
        raise TypeError(f"out must be an ndarray, not {type(given).__name__}")
    if given.dtype != dtype:
        raise TypeError(f"out holds {given.dtype}, but the precision asks for {np.dtype(dtype)}")
    require_shape("out", given, shape)
    if not (given.flags.c_contiguous and given.flags.aligned and given.flags.writeable):
        raise ValueError("out must be writeable, aligned and contiguous in C order")
    return given


def number(name: str, given: float) -> float:
    if type(given) is float:
        return given
    array = numbers(name, given)
    if array.ndim != 0:
        raise TypeError(f"{name} must be one number, not an array of shape {array.shape}")
    return float(array)


def flag(name: str, given: object) -> bool:
    if isinstance(given, str):
        raise TypeError(f"{name} must be True or False, not {given!r}")
    return bool(given)


def flags(name: str, given: ArrayLike) -> list[bool] | None:
    """One for all axes or one for each; None if it is False."""
    if given is False or given is None:
        return None
    array = numbers(name, given)
    if array.ndim > 1 or array.size == 0 or not np.isin(array, (0, 1)).all():
        raise ValueError(f"{name} must be a bool, or one for each axis, not {given!r}")
    return [bool(value) for value in array.flat]


def per_axis(name: str, given: ArrayLike) -> tuple[float, ...]:
    values: Sequence[Any] = given if isinstance(given, tuple | list) else (given,)
    if set(map(type, values)) <= _PLAIN_NUMBERS:
        return tuple(map(float, values))
    array = numbers(name, given)
    if array.ndim > 1:
        raise ValueError(f"{name} needs one value for each axis, not shape {array.shape}")
    return tuple(map(float, array.flat))


def for_each_axis(name: str, given: Any, axes: int) -> list[Any]:  # noqa: ANN401
    if not isinstance(given, tuple | list | np.ndarray) or len(given) != axes:
        raise ValueError(f"{name} needs an entry for each of the grid's {axes} axes")
    return list(given)


def line(given: ArrayLike | None) -> Doubles:
    """The coordinates along one axis; empty for None."""
    array = np.array(numbers("coordinates", () if given is None else given), np.float64)
    if array.ndim != 1:
        raise ValueError(f"the coordinates of an axis are a list, and not of shape {array.shape}")
    return array


def axis_names(given: str | Sequence[str] | None) -> list[str]:
    names = given.split(",") if isinstance(given, str) else [] if given is None else list(given)
    if not all(isinstance(name, str) for name in names):
        raise TypeError(f"axes must be names, such as 'z,x', not {given!r}")
    return [name.strip() for name in names]


def points(name: str, given: ArrayLike, axes: int) -> NDArray[Any]:
    """An array whose last axis has one value for each of the grid's."""
    array = numbers(name, given)
    if array.shape == (0,):
        return array.reshape(0, axes)
    if axes == 1 and array.ndim < 2:
        return array[..., None]
    if array.shape[-1:] != (axes,):
        raise ValueError(
            f"{name} has shape {array.shape}, but each point needs one value for each of the "
            f"grid's {axes} axes"
        )
    return array


def three_columns(rows: NDArray[Any], dtype: type = np.float64) -> NDArray[Any]:
    """Points as the library takes them."""
    axes = rows.shape[-1]
    padded: NDArray[Any] = np.zeros((rows.size // axes, 3), dtype)
    padded[:, :axes] = rows.reshape(-1, axes)
    return padded


def nodes(name: str, given: ArrayLike, axes: int) -> NDArray[np.int64]:
    indices = points(name, given, axes)
    if indices.dtype.kind == "b" or np.any(indices != np.trunc(indices)):
        raise TypeError(f"{name} must hold integers; source takes positions between nodes")
    if np.any(np.abs(indices.astype(np.float64)) > 2**62):
        raise ValueError(f"{name} is outside the grid")
    return three_columns(indices, np.int64)


def pairs(given: Pairs) -> NDArray[np.uint64]:
    """With a row for each."""
    ends = [numbers("pairs", each) for each in given] if np.iterable(given) else []
    if len(ends) != 2 or ends[0].ndim != 1 or ends[0].shape != ends[1].shape:
        raise ValueError("pairs needs two lists of one length: of sources, and of receivers")
    if ends[0].size == 0:
        raise ValueError("pairs is empty")
    if any(each.dtype.kind not in "iu" for each in ends):
        raise TypeError("pairs must hold integers, which count the sources and receivers from 0")
    if (least := min(each.min() for each in ends)) < 0:
        raise ValueError(f"pairs holds {least}, but sources and receivers are counted from 0")
    return np.column_stack([each.astype(np.uint64) for each in ends])


def one_point(given: object, axes: int, dtype: type) -> NDArray[Any] | None:
    """A tuple of plain numbers as a row of three columns; None for anything else."""
    allowed = {int} if dtype is np.int64 else _PLAIN_NUMBERS
    if type(given) is not tuple or len(given) != axes or not set(map(type, given)) <= allowed:
        return None
    if max(map(abs, given)) > 2**62:
        return None
    return np.array([given + (0,) * (3 - axes)], dtype)
