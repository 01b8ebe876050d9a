"""A solve that JAX can differentiate."""

# JAX hands its rules arrays, tracers or shapes alike.
# ruff: noqa: ANN401

from collections.abc import Callable
from functools import partial
from typing import Any, Unpack

import jax
import jax.numpy as jnp
import numpy as np
from jax.extend.core import Primitive
from jax.interpreters import ad, batching, mlir
from numpy.typing import ArrayLike

from ._batched import Array, Inputs, Solver, layout_of
from ._options import GradientOptions, showing_options

__all__ = ["travel_time"]


@showing_options("gradient")
def travel_time(
    speed: ArrayLike,
    spacing: ArrayLike | None = None,
    *,
    source: ArrayLike | None = None,
    level_set: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    **options: Unpack[GradientOptions],
) -> jax.Array:
    """Returns the times of `amarch.solve`, differentiable by `speed`, `source` and `level_set`.

    It works under `jit`, `vmap`, `grad` and `jvp`, but has no second derivatives. It runs on the
    CPU, and the maps of a batch or a `vmap` run in parallel.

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
    solve: Callable[[Inputs], jax.Array] = partial(
        _times, Solver(layout.axes, spacing, origin, options)
    )
    if any(layout.is_batched):
        solve = jax.vmap(solve, [Inputs(*(0 if flag else None for flag in layout.is_batched))])
    return solve(given)


def _reals(given: ArrayLike) -> jax.Array:
    array = jnp.asarray(given)
    if jnp.iscomplexobj(array):
        raise TypeError(f"travel_time takes real numbers, not {array.dtype}")
    if jnp.issubdtype(array.dtype, jnp.floating):
        return array.astype(jnp.promote_types(array.dtype, jnp.float32))
    return array.astype(float)


def _on_host(function: Callable[..., Any], like: Any, *arguments: Any) -> Any:
    """`like` has the shapes and types of the results. Under `vmap` all gain leading axes."""
    results = jax.tree.map(lambda each: jax.ShapeDtypeStruct(each.shape, each.dtype), like)

    def call(*arrays: jax.Array) -> Any:
        return function(*jax.tree.map(np.asarray, arrays))

    return jax.pure_callback(call, results, *arguments, vmap_method="expand_dims")


@partial(jax.custom_jvp, nondiff_argnums=(0,))
def _times(solver: Solver, given: Inputs) -> Any:
    def solve(own: Inputs) -> Array:
        return solver.times(own).astype(own.speed.dtype, copy=False)

    return _on_host(solve, given.speed, given)


def _times_with_all_digits(solver: Solver, given: Inputs) -> Any:
    """The derivatives need the times in float64, which JAX may hold only as pairs of words."""
    if given.speed.dtype == np.float64:
        return (_on_host(solver.times, given.speed, given),) * 2

    def solve(own: Inputs) -> tuple[Array, Array]:
        times = solver.times(own)
        return times.astype(np.float32), times.view(np.uint32)

    *rows, columns = given.speed.shape
    words = jax.ShapeDtypeStruct((*rows, 2 * columns), np.uint32)
    return _on_host(solve, (given.speed, words), given)


@_times.defjvp
def _times_and_change(
    solver: Solver, primals: tuple[Inputs], tangents: tuple[Inputs]
) -> tuple[jax.Array, jax.Array]:
    (given,) = primals
    times, digits = _times_with_all_digits(solver, given)
    fixed, layout = jax.tree.flatten((given, digits))
    (change,) = _linear.bind(
        *fixed, *jax.tree.leaves(tangents), solver=solver, layout=layout, is_transposed=False
    )
    return times, change


#: From the inputs' changes to that of the times, or the transpose. JAX can batch and transpose a
#: linear map only if it is a primitive. Its first operands are fixed: the inputs, and the times.
_linear = Primitive("amarch_linear")
_linear.multiple_results = True


def _result_shapes(*operands: Any, solver: Solver, layout: Any, is_transposed: bool) -> list[Any]:
    given, _ = layout.unflatten(operands[: layout.num_leaves])
    batch = operands[layout.num_leaves].shape[: -solver.axes]
    wanted = jax.tree.leaves(given) if is_transposed else [given.speed]
    return [jax.core.ShapedArray(batch + each.shape[len(batch) :], each.dtype) for each in wanted]


def _apply(*operands: Any, solver: Solver, layout: Any, is_transposed: bool) -> Any:
    def product(*arrays: Array) -> list[Array]:
        given, digits = layout.unflatten(arrays[: layout.num_leaves])
        times, vectors = digits.view(np.float64), arrays[layout.num_leaves :]
        if is_transposed:
            return jax.tree.leaves(solver.gradients(given, times, vectors[0]))
        changes = jax.tree.unflatten(jax.tree.structure(given), vectors)
        return [solver.change(given, times, changes)]

    shapes = _result_shapes(*operands, solver=solver, layout=layout, is_transposed=is_transposed)
    return _on_host(product, shapes, *operands)


def _transpose(weights: list[Any], *operands: Any, is_transposed: bool, **call: Any) -> list[Any]:
    count = call["layout"].num_leaves
    full = map(ad.instantiate_zeros, weights)
    found = _linear.bind(*operands[:count], *full, is_transposed=not is_transposed, **call)
    wanted = zip(found, operands[count:], strict=True)
    return [None] * count + [each if ad.is_undefined_primal(own) else None for each, own in wanted]


def _batch(operands: list[Any], axes: list[int | None], **call: Any) -> tuple[Any, list[int]]:
    """What is fixed may be shared. Each result belongs to vectors of its own."""
    size = next(
        each.shape[axis] for each, axis in zip(operands, axes, strict=True) if axis is not None
    )
    stacked = [
        jnp.broadcast_to(each, (1 if number < call["layout"].num_leaves else size, *each.shape))
        if axis is None
        else jnp.moveaxis(each, axis, 0)
        for number, (each, axis) in enumerate(zip(operands, axes, strict=True))
    ]
    found = _linear.bind(*stacked, **call)
    return found, [0] * len(found)


def _differentiate(operands: list[Any], changes: list[Any], **call: Any) -> tuple[Any, Any]:
    count = call["layout"].num_leaves
    if not all(isinstance(each, ad.Zero) for each in changes[:count]):
        raise NotImplementedError("amarch.jax.travel_time has no second derivatives")
    full = map(ad.instantiate_zeros, changes[count:])
    return _linear.bind(*operands, **call), _linear.bind(*operands[:count], *full, **call)


_linear.def_impl(_apply)
_linear.def_abstract_eval(_result_shapes)
mlir.register_lowering(_linear, mlir.lower_fun(_apply, multiple_results=True))
ad.primitive_transposes[_linear] = _transpose
ad.primitive_jvps[_linear] = _differentiate
batching.primitive_batchers[_linear] = _batch
