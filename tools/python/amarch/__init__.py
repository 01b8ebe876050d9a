"""First-arrival times on regular grids: a parallel solver of `|grad t| = 1/v`.

Shapes, spacings, positions and indices are in the array's axis order. Speed 0, or a mask, is an
obstacle, and a node that no front reaches has time inf. `amarch.skfmm` has scikit-fmm's functions,
and `amarch.jax` and `amarch.torch`, which you import yourself, make a solve differentiable there.
"""

from . import _core, skfmm
from ._derivatives import jacobian, misfit, ray_lengths
from ._files import Model, Stations, read_model, read_stations
from ._gradients import Gradients
from ._jacobian import Jacobian
from ._many import solve_many
from ._solution import Solution
from ._solve import signed_distance, solve
from ._survey import SurveyResult, run_survey

__version__: str = _core.version
__all__ = [
    "Gradients",
    "Jacobian",
    "Model",
    "Solution",
    "Stations",
    "SurveyResult",
    "jacobian",
    "misfit",
    "ray_lengths",
    "read_model",
    "read_stations",
    "run_survey",
    "signed_distance",
    "skfmm",
    "solve",
    "solve_many",
]
