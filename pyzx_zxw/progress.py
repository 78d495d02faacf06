"""A progress bar that appears only once a run has turned out to be long, and only where someone watches."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

# Seconds.
PATIENCE = 2.0
# The packages whose streams lead to a cell.
_NOTEBOOKS = "ipykernel", "google", "marimo", "pyodide_kernel"


def _is_watched() -> bool:
    """Whether errors go to a terminal or a notebook, and not to a log."""
    if type(sys.stderr).__module__.partition(".")[0] in _NOTEBOOKS:
        return True
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # There is no such stream, or it is closed.
        return False


@contextmanager
def progress_bar(title: str, show: bool | None) -> Iterator[Callable[[int, int], None]]:
    """Yields `report(done, total)`. `show` is True for at once, False for never, None for after a while."""
    show = show if show is not None or _is_watched() else False
    due = time.monotonic() + (0 if show else PATIENCE)
    bar: Any = None

    def report(done: int, total: int) -> None:
        nonlocal bar
        if bar is None:
            if show is False or time.monotonic() < due:
                return
            from tqdm.auto import tqdm

            bar = tqdm(desc=title, initial=done, total=total, leave=bool(show))
        bar.total = total
        bar.update(done - bar.n)

    try:
        yield report
    finally:
        if bar is not None:
            bar.close()
