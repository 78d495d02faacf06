"""Applying rules until none matches, looking only where something has changed."""

import gc
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Protocol, TypeVar

from ..diagram.arranging import separate_if
from ..diagram.wiring import Diagram
from ..progress import progress_bar

Place = tuple[int, int]
T = TypeVar("T")

_REPORT_EVERY = 256
_notes: dict[Diagram, dict[str, dict[int, int]]] = {}


class LocalRule(Protocol):
    # The vertex types at which the rule's matches are found.
    _kinds: tuple[type, ...]
    _spans_dimensions: bool

    def _rewrite_near(self, diagram: Diagram, u: int, v: int) -> bool:
        """Rewrite one match at vertex u, if u == v, or else at the wires between u and v."""


def notes(diagram: Diagram, topic: str) -> dict[int, int]:
    """What a finder remembers about vertices until the work list ends. Outside one, nothing is kept."""
    return _notes.get(diagram, {}).setdefault(topic, {})


def places(diagram: Diagram) -> list[Place]:
    """Every vertex, and every pair of neighbours."""
    return [
        (u, v) for u, vertex in diagram.vertices.items() for v in dict.fromkeys((u, *vertex.links)) if u <= v
    ]


@contextmanager
def without_collector() -> Iterator[None]:
    """Rewriting makes no cycles, and the scans of the garbage collector grow with the diagram."""
    collects = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collects:
            gc.enable()


@contextmanager
def long_run() -> Iterator[Callable[[], None]]:
    """Yields a function to call between rewrites: only there does Ctrl-C stop the run, so no diagram is torn.

    The garbage collector rests meanwhile.
    """
    interrupts: list[int] = []

    def pause() -> None:
        if interrupts:
            raise KeyboardInterrupt

    is_main = threading.current_thread() is threading.main_thread()
    defers = is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if defers:
        signal.signal(signal.SIGINT, lambda number, _: interrupts.append(number))
    try:
        with without_collector():
            yield pause
        pause()
    finally:
        if defers:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def exhaust(
    diagram: Diagram,
    rules: Sequence[LocalRule],
    progress: bool | None = None,
    start: Iterable[Place] | None = None,
) -> bool:
    """It is for the caller to say why these rules come to an end, and why `start` has all the matches."""
    if start is None:
        diagram.check_legs(diagram.vertices)
    by_types: dict[tuple[type, type], list[LocalRule]] = {}
    changed, done = False, 0
    vertices = diagram.vertices
    touched = diagram.touched = []
    _notes[diagram] = {}
    try:
        with long_run() as pause, progress_bar("Rewriting", progress) as report:
            queue = deque(places(diagram) if start is None else start)
            waiting = set(queue)
            while queue:
                if not done % _REPORT_EVERY:
                    report(done, done + len(queue))
                done += 1
                u, v = place = queue.popleft()
                waiting.remove(place)
                if u not in vertices or not (u == v or v in vertices[u].links):
                    continue
                pause()
                types = type(vertices[u].generator), type(vertices[v].generator)
                if types not in by_types:
                    by_types[types] = [r for r in rules if all(issubclass(t, r._kinds) for t in types)]
                for rule in by_types[types]:
                    if (
                        _across(rule, diagram, u, v)
                        if diagram.is_mixed
                        else rule._rewrite_near(diagram, u, v)
                    ):
                        changed = True
                        fresh = [again for again in _around([place, *touched]) if again not in waiting]
                        waiting.update(fresh)
                        queue.extend(fresh)
                        touched.clear()
                        break
            report(done, done)
    finally:
        diagram.touched = None
        _notes.pop(diagram, None)
    return separate_if(changed, diagram) if start is None else changed


def _across(rule: LocalRule, diagram: Diagram, u: int, v: int) -> bool:
    """In a mixed diagram, most rules see only the dimension of the place."""
    if rule._spans_dimensions:
        return rule._rewrite_near(diagram, u, v)
    if not (dim := diagram.region_of(u)) or not diagram.region_of(v):
        return False
    return in_region(diagram, dim, partial(rule._rewrite_near, diagram, u, v))


def in_region(diagram: Diagram, dim: int, work: Callable[[], T]) -> T:
    """Rewrite a mixed diagram as one of this dimension. It may be uniform afterwards."""
    with diagram.seen_in(dim):
        result = work()
    diagram.settle()
    return result


def _around(pairs: Iterable[Place]) -> Iterable[Place]:
    return dict.fromkeys(x for u, v in pairs for x in ((u, u), (v, v), (u, v) if u < v else (v, u)))
