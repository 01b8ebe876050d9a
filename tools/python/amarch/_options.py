"""The keywords that choose a scheme, a method and a scheduler."""

from collections.abc import Sequence
from typing import Literal, TypedDict, TypeVar

Precision = Literal["f64", "f32"]
Function = TypeVar("Function")


class Options(TypedDict, total=False):
    """The command line's options of the same names. None leaves one at its default."""

    schedule: Literal["amm", "fmm", "fim", "fsm", "topological"] | None
    grain: Literal["tile", "node"] | None
    operator: Literal["exact", "newton", "rearranged", "naive"] | None
    tracking: Literal["decrease", "change"] | None
    fim_epsilon: float | None
    tile: int | Sequence[int] | None
    simd: str | None
    scheduler: str | None
    bin_width: float | Literal["auto"] | None
    chunk_size: int | None
    bin_order: Literal["fifo", "lifo"] | None
    steal: Literal["numa", "random", "none"] | None
    steal_amount: int | None
    drift: int | None
    pin: bool | None
    topology: str | None
    simulate: bool | None


def in_precision(precision: Precision, f64: Function, f32: Function) -> Function:
    if not isinstance(precision, str) or precision not in ("f64", "f32"):
        raise ValueError(f"precision must be one of f64, f32, not {precision!r}")
    return f64 if precision == "f64" else f32
