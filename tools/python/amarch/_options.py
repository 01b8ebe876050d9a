"""The keywords that choose a scheme, a method and a scheduler."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Literal, TypedDict, TypeVar

from . import _core

Precision = Literal["f64", "f32"]
Function = TypeVar("Function")


class KernelOptions(TypedDict, total=False):
    """For type checkers: the options that derivatives take too."""

    tile: int | Sequence[int] | None
    simd: str | None


class Options(KernelOptions, total=False):
    """For type checkers: the options that no signature names. None leaves one at its default."""

    schedule: Literal["amm", "fmm", "fim", "fsm", "topological"] | None
    grain: Literal["tile", "node"] | None
    operator: Literal["exact", "newton", "rearranged", "naive"] | None
    tracking: Literal["decrease", "change"] | None
    fim_epsilon: float | None
    scheduler: str | None
    parameters: Mapping[str, float] | None
    bin_width: float | Literal["auto"] | None
    chunk_size: int | None
    bin_order: Literal["fifo", "lifo"] | None
    steal: Literal["numa", "random", "none"] | None
    steal_amount: int | None
    drift: int | None
    pin: bool | None
    topology: str | None
    simulate: bool | None
    costs: Mapping[str, float] | None
    rank_error: bool | None
    trace: str | PathLike[str] | None


def with_options_in_help(function: Function) -> Function:
    """Adds a line for each of those keywords, from the table that the command line uses too."""
    lines = [
        f"    {key} : {form or 'bool'}\n        {summary}.\n"
        for key, form, summary in _core.option_rows()
        if key in Options.__annotations__
    ]
    if function.__doc__ is not None:
        heading = "\n    Other Parameters\n    ----------------\n"
        function.__doc__ = function.__doc__.rstrip(" ") + heading + "".join(lines)
    return function
