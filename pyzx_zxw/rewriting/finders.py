"""Finders for the shapes that many rules share. They propose; the rule's plan decides."""

from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import combinations
from typing import Any

from ..diagram.generators import Generator, W
from ..diagram.wires import Side
from ..diagram.wiring import Diagram
from .equations import sides
from .pattern import Pattern
from .rule import Finder
from .site import Match
from .terms import MAX_WIRES, Equation

Kind = type[Generator] | tuple[type[Generator], ...]


def at_each(kind: Kind) -> Callable[[Callable[[Diagram, int], Iterable[Match]]], Finder]:
    """Make a finder from a function that looks at one vertex of this type."""

    def decorate(find: Callable[[Diagram, int], Iterable[Match]]) -> Finder:
        return lambda diagram, anchors: (
            match for v in anchors if isinstance(diagram.generator(v), kind) for match in find(diagram, v)
        )

    return decorate


def around(diagram: Diagram, v: int, kind: Kind, side: Side | None = None) -> list[int]:
    """The other vertices of this type that v is wired to, from this side of it."""
    near = (leg.neighbour for leg in diagram.legs(v) if side in (None, leg.side))
    return sorted({u for u in near if u != v and isinstance(diagram.generator(u), kind)})


def nowhere(diagram: Diagram, anchors: Collection[int]) -> Iterable[Match]:
    """For the empty diagram."""
    return [()]


def wires(diagram: Diagram, anchors: Collection[int]) -> Iterable[Match]:
    return [(wire.source, wire.target) for wire in diagram.wires.values()]


def path(*kinds: Kind) -> Finder:
    """Vertices of these types, each wired to the next."""

    def find(diagram: Diagram, v: int) -> Iterable[Match]:
        paths: list[Match] = [(v,)]
        for kind in kinds[1:]:
            paths = [(*p, u) for p in paths for u in around(diagram, p[-1], kind) if u not in p]
        return [min(p, p[::-1]) for p in paths] if kinds == kinds[::-1] else paths

    return at_each(kinds[0])(find)


def any_of(*finders: Finder) -> Finder:
    return lambda diagram, anchors: (match for find in finders for match in find(diagram, anchors))


def rays(diagram: Diagram, hub: int, kind: Kind, free: int) -> Iterator[Match]:
    """A different vertex of this type on each leg of the hub, but for `free` legs (0 or 1). Inputs first."""
    legs = sorted(diagram.sorted_legs(hub), key=lambda leg: leg.side)
    near = [leg.neighbour for leg in legs]
    others = [i for i, u in enumerate(near) if u == hub or not isinstance(diagram.generator(u), kind)]
    if isinstance(diagram.generator(hub), W):
        others = sorted({0, *others})
    if len(others) <= free <= len(near):
        for skipped in [len(near)] if not free else others or range(len(near)):
            chosen = near[:skipped] + near[skipped + 1 :]
            if len(set(chosen)) == len(chosen):
                yield tuple(chosen)


def star(hub: Kind, kind: Kind, free: int = 1) -> Finder:
    return at_each(hub)(lambda diagram, v: ((v, *some) for some in rays(diagram, v, kind, free)))


def bipartite(first: Kind, second: Kind) -> Finder:
    """Vertices of one type, each wired to all of some of another type, and each with one more leg."""

    def find(diagram: Diagram, v: int) -> Iterator[Match]:
        for seconds in filter(None, rays(diagram, v, second, 1)):
            for firsts in rays(diagram, seconds[0], first, 1):
                if v in firsts:
                    yield *sorted(firsts), *sorted(seconds)

    return at_each(first)(find)


def states(kind: Kind, count: int) -> Finder:
    """This many vertices of this type with one leg each, wherever they are."""
    return lambda diagram, anchors: combinations(
        sorted(v for v in anchors if diagram.degree(v) == 1 and isinstance(diagram.generator(v), kind)), count
    )


def like(equation: Equation, start: int, fewer: int, **parameters: Any) -> Finder:
    """A side that has a W with d − `fewer` outputs, whatever its green labels are."""

    def find(diagram: Diagram, anchors: Collection[int]) -> Iterator[Match]:
        wanted = diagram.dim - fewer
        hubs = [v for v in anchors if isinstance(diagram.generator(v), W) and diagram.degree(v) == wanted + 1]
        if hubs and 8 * diagram.dim <= MAX_WIRES:
            side = sides(equation, start, diagram.dim, parameters)[0].diagram
            pattern = Pattern(side, any_green_label=True)
            # The first vertex of each such side is the W or next to it.
            near = sorted({u for v in hubs for u in (v, *diagram.vertices[v].links)})
            for embedding in pattern.embeddings(diagram, anchors=near):
                yield tuple(embedding[p][0] for p in pattern.inner)

    return find
