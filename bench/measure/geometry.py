"""What uneven axes, a sphere and anisotropy cost, and how fast they converge."""

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from . import field
from .derivatives import SCHEMES
from .models import Model
from .report import duration, ratio, table

RADIUS = 6371
ACCURATE: dict[str, Any] = {"factored": True, "order": 2}


def geometries(model: Model) -> dict[str, dict[str, Any]]:
    """Each is nearly the even grid, so that the fronts, and so the work, stay the same."""
    lines = [step * np.arange(size) for step, size in zip(model.spacing, model.shape, strict=True)]
    wobble = 0.1 * model.spacing[0] * np.sin(np.arange(model.shape[0]))
    radius = 20 * max(line[-1] for line in lines)
    degrees = [np.degrees(line / radius) for line in lines[1:]]
    axes = "depth,longitude" if len(lines) == 2 else None
    factors = np.full(model.shape, 1.05, model.speeds().dtype)
    return {
        "Even": {},
        "Uneven rows": {"coordinates": [lines[0] + wobble, *lines[1:]]},
        "Sphere": {"coordinates": [lines[0], *degrees], "radius": radius, "axes": axes},
        "Anisotropy by node": {"anisotropy": [factors, *[1] * len(degrees)]},
    }


def node_cost(calls: field.Calls) -> str:
    import amarch

    rows = []
    for model in [*calls.field[:2], *calls.large]:
        case, kinds = field.plain_case(model), geometries(model)
        speed = np.array(model.speeds())
        solve = partial(amarch.solve, speed, model.spacing, source_node=model.sources[0])
        for scheme, keywords in SCHEMES.items():
            trials = {
                name: calls.timed(f"{scheme}, {name}", case, partial(solve, **keywords, **kind), [])
                for name, kind in kinds.items()
            }
            even, *others = calls.session.medians(trials).values()
            cells = [duration(even["seconds"]), *(ratio(run, even) for run in others)]
            rows.append([f"`{model.name}`", scheme, *cells])
    return table(["Model", "Scheme", *kinds], rows)


def error_in_a_gradient(kind: str, per_unit: int) -> float:
    """The RMS where v = 0.5 + z, from a source at the origin."""
    import amarch

    rows, columns = np.linspace(0, 1, per_unit + 1), np.linspace(0, 2, 2 * per_unit + 1)
    if kind != "Even":
        rows = rows * (0.6 + 0.4 * rows)
    z, x = np.meshgrid(rows, columns, indexing="ij")
    keywords: dict[str, Any] = {"coordinates": (rows, columns)}
    if kind == "Sphere":
        keywords = {"coordinates": (rows, np.degrees(columns / 8)), "radius": 8}
        z, x = 8 - (8 - z) * np.cos(x / 8), (8 - z) * np.sin(x / 8)
    if kind == "Anisotropy":
        keywords["anisotropy"], x = (1, 1.5), x / 1.5
    solution = amarch.solve(0.5 + z, source=(0, 0), axes="depth,x", **keywords, **ACCURATE)
    errors = solution.times - np.arccosh(1 + (z**2 + x**2) / (0.5 + z))
    # Rays to the deeper half may leave the grid.
    return float(np.sqrt(np.mean(errors[: per_unit // 2] ** 2)))


def convergence() -> str:
    resolutions, rows = (40, 80, 160), []
    for kind in "Even", "Uneven rows", "Sphere", "Anisotropy":
        errors = [error_in_a_gradient(kind, per_unit) for per_unit in resolutions]
        rates = ", ".join(f"{np.log2(coarse / fine):.2f}" for coarse, fine in pairwise(errors))
        rows.append([kind, *(f"{error:.1e}".replace("e-0", "e-") for error in errors), rates])
    return table(["Grid", *(f"{count} rows" for count in resolutions), "Order"], rows)
