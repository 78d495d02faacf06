"""A progress bar that appears only once a run has turned out to be long."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

# Seconds.
PATIENCE = 2.0


@contextmanager
def progress_bar(title: str, show: bool | None) -> Iterator[Callable[[int, int], None]]:
    """Yields `report(done, total)`. `show` is True for at once, False for never, None for after a while."""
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
