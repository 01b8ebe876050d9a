"""A solve that PyTorch can differentiate."""

from typing import Any, Unpack

import numpy as np
import torch
from numpy.typing import ArrayLike
from torch import Tensor

from ._batched import Inputs, Solver, layout_of
from ._options import GradientOptions, showing_options

__all__ = ["travel_time"]


@showing_options("gradient")
def travel_time(
    speed: Tensor | ArrayLike,
    spacing: ArrayLike | None = None,
    *,
    source: Tensor | ArrayLike | None = None,
    level_set: Tensor | ArrayLike | None = None,
    origin: ArrayLike | None = None,
    **options: Unpack[GradientOptions],
) -> Tensor:
    """Returns the times of `amarch.solve`, differentiable by `speed`, `source` and `level_set`.

    It works with autograd in both modes, but has no second derivatives. It takes tensors on the
    CPU, and the maps of a batch run in parallel.

    Parameters
    ----------
    speed : array of the grid's shape, or a batch of them along a first axis
        With `slowness=True` it holds slownesses, and the derivatives are by those.
    spacing : number, or one for each axis
        Without a source, only one for each axis can say that `speed` is a batch.
    source : a position, or a row for each
        Beside a batch, a row for each map. For several sources in each map, or for a batch that
        shares one map, give it the shape (maps, sources, axes).
    level_set : array of the grid's shape, or a batch of them

    The others are as for `amarch.solve`, and are not differentiated.

    Returns
    -------
    The times in the type of `speed`, though they are computed in float64. They are inf where no
    front arrives, and those nodes count as 0 in every derivative.
    """
    given = Inputs(*(None if each is None else _reals(each) for each in (speed, source, level_set)))
    layout = layout_of(given, spacing)
    if source is not None:
        given = given._replace(source=given.source.reshape(layout.source_shape))
    if maps := [len(each) for each, flag in zip(given, layout.is_batched, strict=True) if flag]:
        # These are views, and autograd adds up the derivatives of what the maps share.
        given = Inputs(
            *(
                each if flag or each is None else each.expand(maps[0], *each.shape)
                for each, flag in zip(given, layout.is_batched, strict=True)
            )
        )
    times = _Times.apply(Solver(layout.axes, spacing, origin, options), *given)
    return times.to(given.speed.dtype)


def _reals(given: Tensor | ArrayLike) -> Tensor:
    # PyTorch would round a tuple of coordinates to float32.
    tensor = given if isinstance(given, Tensor) else torch.from_numpy(np.array(given))
    if tensor.device.type != "cpu":
        raise TypeError(f"travel_time takes tensors on the CPU, not on {tensor.device}; use .cpu()")
    if tensor.is_complex():
        raise TypeError(f"travel_time takes real numbers, not {tensor.dtype}")
    if tensor.is_floating_point():
        return tensor.to(torch.promote_types(tensor.dtype, torch.float32))
    return tensor.to(torch.get_default_dtype())


def _arrays(*tensors: Tensor | None) -> list[Any]:
    return [None if each is None else each.detach().numpy() for each in tensors]


class _Times(torch.autograd.Function):  # type: ignore[misc]
    """In float64, which the derivatives need."""

    @staticmethod
    def forward(solver: Solver, *given: Tensor | None) -> Tensor:
        return torch.from_numpy(solver.times(Inputs(*_arrays(*given))))

    @staticmethod
    def setup_context(context: Any, inputs: tuple[Any, ...], times: Tensor) -> None:  # noqa: ANN401
        context.solver, *given = inputs
        context.save_for_backward(times, *given)
        context.save_for_forward(times, *given)

    @staticmethod
    def backward(context: Any, weights: Tensor) -> tuple[Tensor | None, ...]:  # noqa: ANN401
        return None, *_Gradients.apply(context.solver, weights, *context.saved_tensors)

    @staticmethod
    def jvp(context: Any, _: None, *changes: Tensor | None) -> Tensor:  # noqa: ANN401
        return _Change.apply(context.solver, *context.saved_tensors, *changes).double()


class _Derivative(torch.autograd.Function):  # type: ignore[misc]
    """`torch.func` hands plain tensors only to the `forward` of a function."""

    @staticmethod
    def setup_context(*_: object) -> None:
        pass

    @staticmethod
    def backward(*_: object) -> None:
        raise NotImplementedError("amarch.torch.travel_time has no second derivatives")


class _Gradients(_Derivative):
    @staticmethod
    def forward(solver: Solver, *tensors: Tensor | None) -> tuple[Tensor | None, ...]:
        weights, times, *given = _arrays(*tensors)
        found = solver.gradients(Inputs(*given), times, weights)
        return tuple(None if each is None else torch.from_numpy(each) for each in found)


class _Change(_Derivative):
    @staticmethod
    def forward(solver: Solver, *tensors: Tensor | None) -> Tensor:
        times, *rest = _arrays(*tensors)
        return torch.from_numpy(solver.change(Inputs(*rest[:3]), times, Inputs(*rest[3:])))
