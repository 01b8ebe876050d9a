"""One line on standard error, for work that turns out to be long."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 0.5
_BAR_WIDTH = 30


@contextmanager
def progress_line(task: str, wanted: bool | None) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the share done. None wants it on a terminal or in a notebook."""
    start, shown = time.monotonic(), ""

    def show(share: float) -> None:
        nonlocal shown
        seconds = time.monotonic() - start
        if wanted is False or (wanted is None and (seconds < _QUIET_SECONDS or not _is_watched())):
            return
        bar = "#" * int(share * _BAR_WIDTH)
        line = f"{task} [{bar:<{_BAR_WIDTH}}] {int(100 * share):3}% {int(seconds)} s"
        if line != shown:
            print("\r" + (shown := line), end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if shown:
            print("\r" + " " * len(shown) + "\r", end="", file=sys.stderr, flush=True)


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
