"""What each of the scheduler's policies is worth, at both grains."""

import math

from . import plots, program
from .models import Model
from .report import digits, figure, paragraphs, table
from .study import Study

POLICIES = {
    "steal": ["numa", "random", "none"],
    "drift": ["0", "1", "4", "16"],
}
TILES = {
    1: ["64", "512", "4096"],
    2: ["8,8", "8,16", "16,16", "16,32", "32,64", "64,128"],
    3: ["4,4,4", "4,4,8", "6,6,8", "8,8,8", "16,16,16"],
}
CHUNK_SIZES = {"tile": [1, 4, 16, 64, 256], "node": [4, 16, 64, 256, 1024]}
WIDTH_FACTORS = [1 / 64, 1 / 8, 1, 8, 64]


def grains(study: Study) -> dict[str, Model]:
    return {"tile": study.model, "node": study.small}


def caption(study: Study) -> str:
    return f"Tiles: {study.caption(study.model)} Nodes: {study.caption(study.small)}"


def policies(study: Study) -> str:
    changes = [f"--scheduler {name}" for name in program.listed("schedulers")]
    changes += [f"--{option} {value}" for option in POLICIES for value in POLICIES[option]]
    tiles = [f"--tile {tile}" for tile in TILES[len(study.model.shape)]]
    costs = {}
    for grain, model in grains(study).items():
        tried = ["", *changes, *(tiles if grain == "tile" else [])]
        trials = {flags or "defaults": study.run(model, flags, "--grain", grain) for flags in tried}
        runs = study.session.medians(trials)
        costs[grain] = {
            name: run["seconds"] / runs["defaults"]["seconds"] for name, run in runs.items()
        }

    path = study.figures / "policies.png"
    with plots.panels(path, 2, height=4.6) as both:
        for panel, (grain, values) in zip(both, costs.items(), strict=True):
            plots.bars(panel, f"Time against the defaults, {grain} grain", values, log=True)
    rows = [
        [f"`{name}`", *(digits(by[name]) if name in by else "" for by in costs.values())]
        for name in [*changes, *tiles]
    ]
    return paragraphs(
        caption(study),
        table(["Options", "Time against the defaults: tiles", "nodes"], rows),
        figure("Time by policy", path),
    )


def bins(study: Study) -> str:
    path = study.figures / "bins.png"
    rows = []
    with plots.panels(path, 2) as both:
        for panel, (grain, model) in zip(both, grains(study).items(), strict=True):
            default = study.run(model, f"--grain={grain}")
            chosen = study.session.medians({grain: default}, 1)[grain]["scheduling"]["bin_width"]
            widths = ["auto", *(f"{(chosen or 1) * factor:.2g}" for factor in WIDTH_FACTORS)]
            chunks = [str(size) for size in CHUNK_SIZES[grain]]
            trials = {
                (w, c): study.run(model, f"--grain={grain} --bin-width={w} --chunk-size={c}")
                for w in widths
                for c in chunks
            }
            runs = study.session.medians(trials | {("default", ""): default})
            usual = runs["default", ""]["seconds"]
            times = {key: run["seconds"] / usual for key, run in runs.items()}
            cells = [[times.get((w, c), math.nan) for c in chunks] for w in widths]
            plots.heat_map(
                panel, f"Time against the defaults, {grain} grain", cells, widths, chunks
            )
            panel.set(xlabel="chunk size", ylabel="bin width")
            fixed = [time for (width, _), time in times.items() if width in widths[1:]]
            rows.append([grain, *map(digits, [min(fixed), max(fixed)])])
    return paragraphs(
        caption(study),
        table(["Grain", "Time against the defaults: best fixed width", "worst"], rows),
        figure("Time by bin width and chunk size", path),
    )
