from collections.abc import Mapping, Sequence
from typing import Any

from ._arrays import Doubles, Reals
from ._problem import Problem

_Options = Mapping[str, object]
_Shots = tuple[Doubles, Reals, list[list[Doubles]], dict[str, Any]]

version: str

def solve_f64(problem: Problem, options: _Options, /) -> tuple[Reals, dict[str, Any]]: ...
def solve_f32(problem: Problem, options: _Options, /) -> tuple[Reals, dict[str, Any]]: ...
def survey_f64(
    problem: Problem, receivers: Doubles, keep_times: bool, keep_rays: bool, options: _Options, /
) -> _Shots: ...
def survey_f32(
    problem: Problem, receivers: Doubles, keep_times: bool, keep_rays: bool, options: _Options, /
) -> _Shots: ...
def residual(problem: Problem, times: Reals, options: _Options, /) -> tuple[float, list[int]]: ...
def times_at(problem: Problem, times: Reals, points: Doubles, /) -> Doubles: ...
def trace_rays(
    problem: Problem, times: Reals, points: Doubles, options: _Options, /
) -> list[Doubles]: ...
def read_array(
    path: str | bytes, shape: Sequence[int], dtype: str, /
) -> tuple[Reals, list[float], list[float]]: ...
