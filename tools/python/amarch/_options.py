"""The keywords that are rows of the table of options, which the command line uses too."""

import inspect
import textwrap
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypedDict, TypeVar

from numpy.typing import ArrayLike

from . import _arrays, _core

Call = Literal["solve", "survey", "gradient", "signed_distance", "batch"]
Function = TypeVar("Function", bound=Callable[..., Any])

#: The options that signatures show, with their defaults. At these values they need no check.
_USUAL: dict[str, object] = {"upsample": 1, "order": 1, "precision": "f64", "until": "all"}
_USUAL |= dict.fromkeys(
    ["max_time", "nodata", "snap", "threads", "coordinates", "radius", "anisotropy"]
)
_USUAL |= dict.fromkeys(["slowness", "periodic", "factored", "verify", "count_work"], False)
#: What the command line's placeholders stand for.
_TYPES = dict.fromkeys(["VALUE", "T", "D", "R", "E"], "number")
_TYPES |= dict.fromkeys(["N", "K", "BINS"], "int") | dict.fromkeys(["TARGET", "SYNTHETIC"], "str")
_TYPES |= {"": "bool", "FILE.json": "path", "FILE.xml": "path"}


class DistanceOptions(TypedDict, total=False):
    """These classes are for type checkers. None leaves an option at its default."""

    order: int
    periodic: ArrayLike
    threads: int | None


class GradientOptions(DistanceOptions, total=False):
    slowness: bool
    nodata: float | None
    snap: float | None
    coordinates: Sequence[ArrayLike | None] | None
    radius: float | None
    anisotropy: Sequence[ArrayLike] | None
    factored: bool
    tile: int | Sequence[int] | None
    simd: str | None


class BatchOptions(GradientOptions, total=False):
    max_time: float | None
    precision: Literal["f64", "f32"]


class SurveyOptions(BatchOptions, total=False):
    until: Literal["all", "any"]
    upsample: int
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


class Options(SurveyOptions, total=False):
    verify: bool
    count_work: bool
    rank_error: bool | None
    trace: str | PathLike[str] | None


def checked(options: Mapping[str, Any], call: Call) -> tuple[dict[str, Any], bool]:
    """Those that are set, and whether the model holds slownesses."""
    given = {key: value for key, value in options.items() if value is not _USUAL.get(key, ...)}
    if not given:
        return given, False
    if "periodic" in given:
        given["periodic"] = _arrays.flags("periodic", given["periodic"])
    slowness = _core.check_options(given, call)
    return {key: value for key, value in given.items() if value is not None}, slowness


class _WrappedSignature(inspect.Signature):
    """Before Python 3.13, `help` prints a signature on one line."""

    def __str__(self) -> str:
        return textwrap.fill(super().__str__(), 72, subsequent_indent="    ")


def with_plain_signature(function: Function) -> Function:
    """Shows it without its annotations, which would run to thousands of characters."""
    shown: Any = vars(function).get("__init__", function)
    parameters = inspect.signature(shown).parameters.values()
    shown.__signature__ = _WrappedSignature(
        [each.replace(annotation=each.empty) for each in parameters]
    )
    return function


def _python_type(form: str) -> str:
    """From the form of a value on the command line."""
    if form.startswith("NAME="):
        return "dict"
    if "," in form:
        return "bool, or one for each axis" if form.startswith("yes") else "one for each axis"
    return " or ".join(
        _TYPES.get(word, repr(word) if word.islower() else word) for word in form.split("|")
    )


def showing_options(call: Call) -> Callable[[Function], Function]:
    """Adds the usual options of a call to a function's signature, and all of them to its help."""

    def complete(function: Any) -> Any:  # noqa: ANN401
        rows = _core.option_rows(call)
        *own, rest = inspect.signature(with_plain_signature(function)).parameters.values()
        usual = (key for key, _, _ in rows if key in _USUAL)
        own += [
            rest.replace(name=key, kind=rest.KEYWORD_ONLY, default=_USUAL[key]) for key in usual
        ]
        function.__signature__ = _WrappedSignature([*own, rest])
        if function.__doc__ is not None:
            lines = ["", "Other Parameters", "----------------"]
            for key, form, summary in rows:
                lines += [f"{key} : {_python_type(form)}", f"    {summary}."]
            function.__doc__ = "\n".join([inspect.cleandoc(function.__doc__), *lines])
        return function

    return complete
