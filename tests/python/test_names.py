"""Every name, argument and default of release 0.1.0. Add to these, and change nothing."""

import inspect

import numpy as np
from scipy.sparse.linalg import aslinearoperator

import amarch

MEDIUM = {"origin": None, "max_time": None, "slowness": False, "nodata": None, "upsample": 1}
MEDIUM |= {"snap": None, "periodic": False}
SCHEME = {"factored": False, "order": 1, "precision": "f64", "threads": None, "start_time": 0}
STARTS = dict.fromkeys(["source", "source_node", "level_set", "boundary"])
OPTIONS = "schedule grain operator tracking fim_epsilon tile simd scheduler bin_width chunk_size"
OPTIONS += " bin_order steal steal_amount drift pin topology simulate"
OPTIONS += " parameters costs"

#: The positional arguments, and the keywords with their defaults.
CALLS = {
    amarch.solve: ("speed spacing", MEDIUM | SCHEME | STARTS | {"verify": 0, "count_work": 0}),
    amarch.run_survey: (
        "speed spacing",
        MEDIUM
        | SCHEME
        | {"sources": inspect.Parameter.empty, "receivers": None, "rays": 0, "keep_times": None},
    ),
    amarch.signed_distance: ("level_set spacing", {"order": 1, "threads": None}),
    amarch.read_model: ("path", {"shape": None, "dtype": None}),
    amarch.Solution.at: ("self points", {}),
    amarch.Solution.rays: ("self points", {"threads": None}),
    amarch.Solution.plot: ("self receivers", {"figure": None}),
}

CALLS[amarch.solve][1]["axes"] = None
CALLS[amarch.solve][1]["out"] = None
CALLS[amarch.signed_distance][1]["periodic"] = False
CALLS[amarch.read_model][1].update(axes=None, nodata=None)
CALLS[amarch.read_stations] = ("path", {"axes": None})

STATIONS = dict.fromkeys(["sources", "receivers"], inspect.Parameter.empty)
DERIVATIVES = STATIONS | {"start_time": 0, "origin": None, "slowness": False, "nodata": None}
DERIVATIVES |= {"snap": None, "periodic": False, "factored": False, "order": 1, "threads": None}
CALLS |= {
    amarch.jacobian: ("speed spacing", DERIVATIVES | {"memory": None}),
    amarch.misfit: (
        "speed spacing",
        DERIVATIVES | {"observed": inspect.Parameter.empty, "weights": 1},
    ),
    amarch.ray_lengths: ("speed spacing", DERIVATIVES),
    amarch.Jacobian.matvec: ("self change", {}),
    amarch.Jacobian.rmatvec: ("self factors", {}),
    amarch.Solution.gradient_at: ("self points", {}),
    amarch.Solution.labels: ("self", {"threads": None}),
    amarch.Solution.extend: ("self values", {"threads": None}),
}


LAYERS = dict.fromkeys(["extent", "spacing", "origin", "column", "layers"])
CALLS[amarch.read_model][1].update(LAYERS, array=None, unknown=None, flatten=False, upsample=1)
CALLS[amarch.read_stations][1]["transform"] = None
CALLS[amarch.Solution.to_xarray] = ("self", {})

for call in amarch.solve, amarch.run_survey, amarch.jacobian, amarch.misfit, amarch.ray_lengths:
    CALLS[call][1].update(coordinates=None, radius=None, anisotropy=None, axes=None)
CALLS[amarch.read_model][1].update(radius=None, sharp=False)
CALLS[amarch.solve][1]["source_mask"] = None
CALLS[amarch.signed_distance][1]["inside"] = None
for call in amarch.solve, amarch.run_survey:
    CALLS[call][1].update(targets=None, until="all")
BATCH = dict.fromkeys(["source", "source_node", "out", "progress", "coordinates", "radius"])
BATCH |= MEDIUM | SCHEME | {"anisotropy": None}
del BATCH["upsample"], BATCH["start_time"]
CALLS[amarch.solve_many] = ("speeds spacing", BATCH)
for call in amarch.run_survey, amarch.jacobian, amarch.misfit, amarch.ray_lengths:
    CALLS[call][1]["pairs"] = None
CALLS[amarch.misfit][1]["residuals"] = False
CHANGES = dict.fromkeys(["slowness", "source", "start_time", "boundary", "level_set"])
CALLS |= {amarch.Solution.vjp: ("self weights", {}), amarch.Solution.jvp: ("self", CHANGES)}


def test_arguments():
    for function, (positional, keywords) in CALLS.items():
        given = inspect.signature(function).parameters.values()
        assert [p.name for p in given if p.kind is p.POSITIONAL_OR_KEYWORD] == positional.split()
        assert {p.name: p.default for p in given if p.kind is p.KEYWORD_ONLY} == keywords
        assert function.__doc__


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_names():
    names = "Model Solution SurveyResult read_model run_survey signed_distance skfmm solve"
    names += " Stations read_stations Jacobian jacobian misfit ray_lengths"
    names += " solve_many"
    names += " Gradients"
    assert public(amarch) - {"jax", "torch"} == set(amarch.__all__) == set(names.split())
    assert amarch.skfmm.__all__ == ["distance", "extension_velocities", "travel_time"]
    assert {name for name in amarch.Model.__annotations__ if name[0] != "_"} == {
        "speed",
        "spacing",
        "origin",
        "axes",
        "transform",
        "flattened",
        "coordinates",
        "radius",
    }
    assert set(amarch.Stations.__annotations__) == {"names", "positions", "start_times"}
    assert amarch.__version__.count(".") == 2

    unset = dict.fromkeys(OPTIONS.split())
    assert public(amarch.solve([1], 1, source=0, **unset)) == {
        "times",
        "stats",
        "at",
        "rays",
        "plot",
        "gradient_at",
        "labels",
        "extend",
        "to_xarray",
        "vjp",
        "jvp",
    }
    assert amarch.solve([1], 1, source=0, rank_error=None, trace=None).times == [0]
    operator = amarch.jacobian([1], 1, sources=0, receivers=0, tile=None, simd=None)
    inherited = public(aslinearoperator(np.eye(1))) - {"shape", "dtype", "matvec", "rmatvec", "T"}
    own = {"times", "shape", "dtype", "kept_shots", "matvec", "rmatvec"}
    own |= {"T", "by_source", "by_receiver"}
    assert public(operator) - inherited == own
    assert list(amarch.Gradients.__annotations__) == list(CHANGES)
    survey = amarch.run_survey([1], 1, sources=0, **unset)
    assert public(survey) == {"receiver_times", "times", "rays", "stats"}
