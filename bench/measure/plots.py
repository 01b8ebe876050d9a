"""The few kinds of plot that the study draws."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from .report import digits

Panel = Any


@contextmanager
def panels(path: Path, columns: int, rows: int = 1, height: float = 3.2) -> Iterator[list[Panel]]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, height * rows), layout="constrained")
    yield list(figure.subplots(rows, columns, squeeze=False).flat)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100, metadata={"Software": None})


def bars(panel: Panel, title: str, values: Mapping[str, float], log: bool = False) -> None:
    drawn = panel.barh(list(values), list(values.values()), log=log)
    panel.bar_label(drawn, [digits(value) for value in values.values()], padding=2, fontsize=8)
    panel.margins(x=0.18)
    panel.invert_yaxis()
    panel.set_title(title, fontsize=10)


def grouped_bars(panel: Panel, title: str, groups: Mapping[str, Mapping[str, float]]) -> None:
    """On a logarithmic scale, where stacked bars would mislead."""
    kinds = list(next(iter(groups.values())))
    height = 0.8 / len(kinds)
    for place, kind in enumerate(kinds):
        at = np.arange(len(groups)) + (place + 0.5) * height - 0.4
        panel.barh(at, [group[kind] for group in groups.values()], height, label=kind, log=True)
    panel.set_yticks(range(len(groups)), list(groups))
    panel.invert_yaxis()
    panel.legend(fontsize=8)
    panel.set_title(title, fontsize=10)


def against_threads(
    panel: Panel, title: str, lines: Mapping[str, Mapping[int, float]], legend: bool = True
) -> None:
    """A line of one point is a serial solver, and is drawn across."""
    for place, (name, line) in enumerate(lines.items()):
        if len(line) == 1:
            panel.axhline(*line.values(), linestyle="--", color=f"C{place}", label=name)
        else:
            panel.plot(list(line), list(line.values()), "o-", color=f"C{place}", label=name)
    threads = sorted({count for line in lines.values() for count in line})
    panel.set(xscale="log", yscale="log", xlabel="workers")
    panel.set_xticks(threads, [str(count) for count in threads])
    panel.set_xticks([], minor=True)
    panel.yaxis.set_major_formatter("{x:g}")
    low, high = panel.get_ylim()
    panel.yaxis.set_minor_formatter("{x:g}" if high < 10 * low else "")
    if legend:
        panel.legend(fontsize=8)
    panel.set_title(title, fontsize=10)


def heat_map(
    panel: Panel,
    title: str,
    values: Sequence[Sequence[float]],
    rows: Sequence[str],
    columns: Sequence[str],
) -> None:
    """Coloured by the ratio to the best cell. NaN is left blank."""
    cells = np.array(values)
    panel.imshow(np.log2(cells / np.nanmin(cells)), cmap="YlOrRd", vmin=0, vmax=2.5, aspect="auto")
    for (row, column), value in np.ndenumerate(cells):
        text = "" if np.isnan(value) else digits(float(value))
        panel.text(column, row, text, ha="center", va="center", fontsize=8)
    panel.set_yticks(range(len(rows)), rows)
    panel.set_xticks(range(len(columns)), columns)
    panel.set_title(title, fontsize=10)
