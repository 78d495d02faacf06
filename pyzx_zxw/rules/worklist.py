"""Applying rules until none matches, looking only where something has changed."""

from collections import deque
from collections.abc import Iterable, Sequence
from typing import Protocol

from ..diagram.wiring import Diagram

Place = tuple[int, int]


class LocalRule(Protocol):
    # The vertex types that occur in the rule's left side.
    _kinds: tuple[type, ...]

    def _rewrite_near(self, diagram: Diagram, u: int, v: int) -> bool:
        """Rewrite one match at vertex u, if u == v, or else at the wires between u and v."""


def places(diagram: Diagram) -> list[Place]:
    """Every vertex, and every pair of neighbours."""
    return [
        (u, v) for u, vertex in diagram.vertices.items() for v in dict.fromkeys((u, *vertex.links)) if u <= v
    ]


def exhaust(diagram: Diagram, rules: Sequence[LocalRule]) -> bool:
    """It ends because each rule lowers the number of vertices plus wires."""
    diagram.check_legs(diagram.vertices)
    queue = deque(places(diagram))
    waiting = set(queue)

    by_types: dict[tuple[type, type], list[LocalRule]] = {}
    changed = False
    touched = diagram.touched = []
    try:
        while queue:
            u, v = place = queue.popleft()
            waiting.remove(place)
            if u not in diagram.vertices or not (u == v or diagram.connected(u, v)):
                continue
            types = type(diagram.generator(u)), type(diagram.generator(v))
            if types not in by_types:
                by_types[types] = [rule for rule in rules if all(issubclass(t, rule._kinds) for t in types)]
            if any(rule._rewrite_near(diagram, u, v) for rule in by_types[types]):
                changed = True
                for again in _around([place, *touched]):
                    if again not in waiting:
                        waiting.add(again)
                        queue.append(again)
                touched.clear()
    finally:
        diagram.touched = None
    return changed


def _around(pairs: Iterable[Place]) -> Iterable[Place]:
    for u, v in pairs:
        yield from ((u, u), (v, v), (min(u, v), max(u, v)))
