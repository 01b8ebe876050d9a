"""The command line of bench/run."""

import argparse
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from . import (
    ablations,
    accuracy,
    comparison,
    derivatives,
    distributed,
    field,
    geometry,
    graph_peers,
    performance,
    planning,
    replay,
    report,
    runtime,
    study,
)
from .models import Model, Models
from .program import ROOT, MeasurementError
from .session import Session

Sections = dict[str, Callable[[], str]]


def parse_arguments() -> argparse.Namespace:
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument("--out", type=Path, help="for the results (default: build/results/PAGE)")
    shared.add_argument("--only", metavar="SECTION,...", help="measure only these sections")
    shared.add_argument("--repeats", type=int, default=3, help="runs of each case (default: 3)")
    shared.add_argument("--update-docs", action="store_true", help="also fill in the manual's page")

    parser = argparse.ArgumentParser("bench/run", description="Measures one page of the manual.")
    pages = parser.add_subparsers(dest="page", required=True)
    speed = pages.add_parser("performance", parents=[shared], help="speed, beside other solvers")
    schemes = pages.add_parser("accuracy", parents=[shared], help="each scheme's error and cost")
    ranks = pages.add_parser("mpi", parents=[shared], help="amarch-mpi, beside one process")
    adjoint = pages.add_parser("derivatives", parents=[shared], help="the cost of a gradient")
    alone = pages.add_parser("scheduler", parents=[shared], help="the schedulers, side by side")
    warped = pages.add_parser("geometry", parents=[shared], help="uneven axes and the sphere")
    for page in speed, schemes, ranks, adjoint, alone, warped:
        page.add_argument(
            "--inputs", type=Path, help="a folder of earth models (default: generated)"
        )
    speed.add_argument(
        "--baseline", type=Path, metavar="DIR", help="holds an earlier build's Python package"
    )
    paper = pages.add_parser("study", parents=[shared], help="the paper's study, and ablations")
    paper.add_argument("model", type=Path, nargs="?", help="an .npy file (default: generated)")
    paper.add_argument("--spacing", default="1", metavar="H[,H[,H]]")
    paper.add_argument("--source-node", metavar="I,J[,K]", help="(default: the first node)")
    paper.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    paper.add_argument("--quick", action="store_true", help="on coarser grids, in a few minutes")
    alone.add_argument("graphs", type=Path, nargs="*", help="more inputs, as DIMACS .gr files")
    alone.add_argument("--gap", type=Path, metavar="DIR", help="holds GAP's sssp and converter")
    alone.add_argument("--wasp", type=Path, metavar="PROGRAM", help="Wasp's sssp-int32")

    arguments = parser.parse_args()
    if arguments.repeats < 1:
        parser.error("--repeats must be at least 1")
    if arguments.page == "scheduler" and bool(arguments.gap) != bool(arguments.wasp):
        parser.error("--gap and --wasp go together")
    arguments.out = arguments.out or ROOT / "build/results" / arguments.page
    return arguments


def study_model(arguments: argparse.Namespace, models: Models) -> Model:
    if arguments.model is None:
        return models.generated("layered", (2400, 6400), (0, 0))
    axes = Model("", arguments.model, (), ()).speeds().ndim
    spacing = tuple(map(float, arguments.spacing.split(",")))
    source = tuple(map(int, arguments.source_node.split(","))) if arguments.source_node else None
    spacing *= axes if len(spacing) == 1 else 1
    return Model(arguments.model.stem, arguments.model, spacing, (source or (0,) * axes,))


def study_sections(arguments: argparse.Namespace, session: Session) -> Sections:
    model = study_model(arguments, session.models)
    small = session.models.at_most(model, 200_000 if arguments.quick else 1_000_000)
    if arguments.quick:
        model = session.models.at_most(model, 2_000_000)
    setup = study.Study(session, model, small, arguments.threads, arguments.out / "figures")
    parts = [study.threads, study.schedules, study.operators]
    parts += [ablations.policies, ablations.bins, replay.replay]
    return {part.__name__: partial(part, setup) for part in parts}


def performance_sections(arguments: argparse.Namespace, session: Session) -> Sections:
    large = session.models.standard(arguments.inputs)
    calls = field.Calls(session, session.models.field(arguments.inputs), large, arguments.baseline)
    whole = [field.accurate_scheme, field.field_suite, field.scheme_costs]
    whole += [field.distances, field.small_calls]
    sections: Sections = {p.__name__: partial(p, calls) for p in [*whole, field.large_models]}
    sections |= {part.__name__: partial(part, calls) for part in (planning.masks, planning.batches)}
    sections["paths"] = partial(planning.paths, calls, arguments.inputs)
    setup = performance.Performance(session, large)
    parts = [performance.threads_and_precision, performance.variants]
    parts += [performance.other_media, performance.files]
    return sections | {part.__name__: partial(part, setup) for part in parts}


def accuracy_sections(arguments: argparse.Namespace, session: Session) -> Sections:
    setup = accuracy.Accuracy(session, session.models.standard(arguments.inputs)[:2])
    parts = [accuracy.closed_forms, accuracy.smoothed_model, accuracy.cost]
    return {part.__name__: partial(part, setup) for part in parts}


def derivatives_sections(arguments: argparse.Namespace, session: Session) -> Sections:
    calls = field.Calls(session, session.models.field(arguments.inputs), [], None)
    return {p.__name__: partial(p, calls) for p in (derivatives.vjp_cost, derivatives.misfit_cost)}


def geometry_sections(arguments: argparse.Namespace, session: Session) -> Sections:
    volume = session.models.standard(arguments.inputs)[1:2]
    calls = field.Calls(session, session.models.field(arguments.inputs), volume, None)
    return {"convergence": geometry.convergence, "node_cost": partial(geometry.node_cost, calls)}


def mpi_sections(arguments: argparse.Namespace, session: Session) -> Sections:
    setup = performance.Performance(session, session.models.standard(arguments.inputs))
    parts = [distributed.two_ranks, distributed.memory, distributed.traffic]
    return {part.__name__: partial(part, setup) for part in parts}


def scheduler_sections(arguments: argparse.Namespace, session: Session) -> Sections:
    workloads = runtime.Workloads(session, arguments.graphs)
    parts = [runtime.schedulers, runtime.baseline, runtime.widths]
    model = session.models.field(arguments.inputs)[0]
    setup = comparison.Comparison(session, model, arguments.out / "figures")
    sections: Sections = {
        part.__name__: partial(part, setup)
        for part in (comparison.comparison, comparison.simulator)
    }
    if arguments.gap:
        built = graph_peers.GraphPeers(session, arguments.graphs, arguments.gap, arguments.wasp)
        sections["peers"] = partial(graph_peers.peers, built)
    return sections | {part.__name__: partial(part, workloads) for part in parts}


def chosen(sections: Sections, only: str | None) -> Sections:
    names = only.split(",") if only else list(sections)
    if unknown := set(names) - set(sections):
        raise ValueError(f"no section is called {min(unknown)}; there are {', '.join(sections)}")
    return {name: sections[name] for name in names}


def update_docs(page: str, texts: dict[str, str], figures: Path) -> None:
    path = next(ROOT.glob(f"docs/*/{page}.md"))
    placed = {name: text.replace("](figures/", "](../figures/") for name, text in texts.items()}
    path.write_text(report.with_sections(path.read_text("utf-8"), placed), "utf-8")
    for figure in figures.glob("*.png"):
        if any(figure.name in text for text in texts.values()):
            shutil.copy(figure, ROOT / "docs/figures")


def measure(arguments: argparse.Namespace, models: Models) -> None:
    session = Session(models, arguments.repeats, 10 if vars(arguments).get("quick") else 300)
    plan = {
        "performance": performance_sections,
        "study": study_sections,
        "mpi": mpi_sections,
        "accuracy": accuracy_sections,
        "derivatives": derivatives_sections,
        "geometry": geometry_sections,
    }
    sections = plan.get(arguments.page, scheduler_sections)(arguments, session)
    texts = {"setting": report.setting(session.machine)}
    for name, section in chosen(sections, arguments.only).items():
        print(f"==> {name}", file=sys.stderr)
        timings = len(session.records)
        texts[name] = section()
        if len(session.records) > timings and name not in ("memory", "traffic", "simulator"):
            texts[name] += f"\n\nMedians with `--repeats {session.repeats}`."
        # After each section, so that an interruption loses little.
        (arguments.out / "results.json").write_text(json.dumps(session.records, indent=1))
        parts = [
            f"## {title.replace('_', ' ').capitalize()}\n\n{texts[title]}\n" for title in texts
        ]
        (arguments.out / "report.md").write_text("\n".join(parts), "utf-8")
        if arguments.update_docs:
            update_docs(arguments.page, texts, arguments.out / "figures")


def main() -> None:
    arguments = parse_arguments()
    try:
        arguments.out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=arguments.out) as scratch:
            measure(arguments, Models(Path(scratch)))
    except (MeasurementError, OSError, ValueError) as error:
        sys.exit(f"bench/run: {error}")
    print(f"==> The report and the records are in {arguments.out}", file=sys.stderr)


if __name__ == "__main__":
    main()
