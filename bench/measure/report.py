"""Markdown for the results, in a report of its own or in a page of the manual."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from .program import Json


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    rule = ["---", *["--:"] * (len(header) - 1)]
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in [header, rule, *rows])


def figure(caption: str, path: Path) -> str:
    return f"![{caption}]({path.parent.name}/{path.name})"


def paragraphs(*parts: str) -> str:
    return "\n\n".join(parts)


def digits(value: float) -> str:
    """Three significant digits, without an exponent."""
    return f"{value:.0f}" if value >= 99.95 else f"{value:#.3g}"


def duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{digits(seconds)} s"
    return f"{digits(seconds * 1e3)} ms" if seconds >= 1e-3 else f"{digits(seconds * 1e6)} µs"


def ratio(first: Json, second: Json) -> str:
    return f"{digits(first['seconds'] / second['seconds'])}\N{MULTIPLICATION SIGN}"


def setting(machine: Json) -> str:
    kind = "virtual CPUs" if machine["virtual"] else "CPUs"
    return (
        f"Measured on {machine['cpus']} {kind}: {machine['cpu']}, vector target "
        f"`{machine['simd']}`, L2 cache {machine['l2']}."
    )


def with_sections(page: str, sections: dict[str, str]) -> str:
    """Replaces what stands between <!-- measured: NAME --> and <!-- end -->."""

    def fill(match: re.Match[str]) -> str:
        text = sections.get(match[1])
        return match[0] if text is None else f"<!-- measured: {match[1]} -->\n{text}\n<!-- end -->"

    return re.sub(r"<!-- measured: (\w+) -->.*?<!-- end -->", fill, page, flags=re.DOTALL)
