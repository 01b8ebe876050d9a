"""What derivatives cost, beside the solve or the survey alone."""

from functools import partial
from typing import Any

import numpy as np

from . import field
from .models import Model
from .program import MeasurementError
from .report import duration, ratio, table

SHOTS = 8
RECEIVERS = 100
SCHEMES: dict[str, dict[str, Any]] = {
    "Plain": {},
    "Second order": {"order": 2},
    "Factored second order": {"factored": True, "order": 2},
}


def survey_of(model: Model) -> dict[str, Any]:
    """Stations on random nodes that the model's own source reaches."""
    import amarch

    times = amarch.solve(model.speeds(), model.spacing, source_node=model.sources[0]).times
    nodes = np.random.default_rng(1).choice(np.argwhere(np.isfinite(times)), SHOTS + RECEIVERS)
    positions = nodes * np.array(model.spacing)
    return {"sources": positions[:SHOTS], "receivers": positions[SHOTS:]}


def check(speed: Any, times: Any, value: float, gradient: Any) -> None:  # noqa: ANN401
    """For picks of 0. The misfit is then quadratic in the scale of the slowness."""
    along_slowness = np.sum(gradient[speed > 0] / speed[speed > 0])
    if not np.allclose([value, along_slowness / 2], np.sum(times**2) / 2, rtol=1e-6, atol=0):
        raise MeasurementError("the misfit or its gradient disagrees with the survey's times")


def cells(calls: field.Calls, model: Model, keywords: dict[str, Any]) -> list[str]:
    import amarch

    speed, picks = np.array(model.speeds()), np.zeros((SHOTS, RECEIVERS))
    case = field.Case(
        model.name,
        model.nodes,
        lambda: amarch.run_survey(speed, model.spacing, **keywords).receiver_times,
        lambda build: build.misfit(speed, model.spacing, observed=picks, **keywords),
    )
    work = {"survey": case.theirs, "misfit": field.bound(case.ours, amarch)}
    kept: dict[str, list[Any]] = {name: [] for name in work}
    runs = calls.session.medians({n: calls.timed(n, case, work[n], kept[n]) for n in work})
    check(speed, kept["survey"][0], *kept["misfit"][0])
    return [duration(runs["misfit"]["seconds"]), ratio(runs["misfit"], runs["survey"])]


def misfit_cost(calls: field.Calls) -> str:
    rows = []
    for model in calls.field:
        survey = survey_of(model)
        measured = (cells(calls, model, survey | scheme) for scheme in SCHEMES.values())
        rows.append([field.title(model), *(f"{time}, {share}" for time, share in measured)])
    return table(["Model", *SCHEMES], rows)


def vjp_cell(calls: field.Calls, model: Model, scheme: dict[str, Any]) -> str:
    import amarch

    speed, weights = np.array(model.speeds()), np.ones(model.shape)
    solve = partial(amarch.solve, speed, model.spacing, source_node=model.sources[0], **scheme)
    case = field.Case(model.name, model.nodes, solve, lambda _: solve().vjp(weights))
    work = {"solve": case.theirs, "vjp": field.bound(case.ours, amarch)}
    kept: dict[str, list[Any]] = {name: [] for name in work}
    runs = calls.session.medians({n: calls.timed(n, case, work[n], kept[n]) for n in work})
    times, gradient = kept["solve"][0].times, kept["vjp"][0].slowness
    along_slowness = np.sum(gradient[speed > 0] / speed[speed > 0])
    if not np.isclose(along_slowness, times[np.isfinite(times)].sum(), rtol=1e-6, atol=0):
        raise MeasurementError("the gradient disagrees with the times")
    return f"{duration(runs['vjp']['seconds'])}, {ratio(runs['vjp'], runs['solve'])}"


def vjp_cost(calls: field.Calls) -> str:
    rows = [
        [field.title(model), *(vjp_cell(calls, model, scheme) for scheme in SCHEMES.values())]
        for model in calls.field
    ]
    return table(["Model", *SCHEMES], rows)
