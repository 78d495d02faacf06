"""The vertices at which a rule is tried, and the questions that rules ask about them."""

from collections.abc import Iterable
from typing import TypeAlias, TypeVar

from ..algebra.labels import Label
from ..diagram.generators import Generator, Labelled, XSpider, ZBox, label_of
from ..diagram.wires import Leg, Side, Wire
from ..diagram.wiring import Diagram

G = TypeVar("G", bound=Generator)
T = TypeVar("T")
Match: TypeAlias = tuple[int, ...]


class Mismatch(Exception):
    """The rule does not match. The text is the condition that failed; users get it from `why_not`."""


def require(value: T | None, condition: str) -> T:
    if value is None or value is False:
        raise Mismatch(condition)
    return value


def label_at(diagram: Diagram, v: int) -> Label:
    generator = diagram.generator(v)
    assert isinstance(generator, Labelled)
    return label_of(generator)


class Site:
    def __init__(self, diagram: Diagram, vertices: Match) -> None:
        self.diagram = diagram
        self.dim = diagram.some_dim
        self.vertices = vertices
        self.degree = diagram.degree
        # Free legs that a rule wants to count as its first inputs.
        self.leading: list[Leg] = []

    def expect(self, count: int) -> Match:
        given = len(self.vertices)
        require(
            given == count,
            f"the rule takes {count} {'vertex' if count == 1 else 'vertices'} here, not {given}",
        )
        return self.vertices

    def all(self, kind: type[Generator]) -> list[int]:
        return [v for v in self.vertices if isinstance(self.diagram.generator(v), kind)]

    def first(self, kind: type[Generator]) -> int:
        return require(next(iter(self.all(kind)), None), f"none of the vertices is a {kind.noun}")

    def only(self, kind: type[Generator]) -> int:
        """The one vertex of the match."""
        self.expect(1)
        return self.first(kind)

    def generators(self, kind: type[G]) -> list[G]:
        return [x for x in map(self.diagram.generator, self.vertices) if isinstance(x, kind)]

    def generator(self, kind: type[G]) -> G:
        self.first(kind)
        return self.generators(kind)[0]

    def label(self) -> Label:
        return label_of(self.generator(ZBox))

    def fan(self, kind: type[Generator]) -> int:
        """How many legs the first vertex of this type has, beside one."""
        v = self.first(kind)
        require(self.degree(v) > 0, f"vertex {v} has no legs")
        return self.degree(v) - 1

    def pink_labels(self, side: Side, hub: int | None = None, default: int | None = None) -> list[int]:
        """k of the first pink spider, turned so that a leg to the hub, or else any leg, is on this side."""
        if default is not None and not self.all(XSpider):
            return [default % self.dim]
        v, k = self.first(XSpider), self.generator(XSpider).k
        legs = self.diagram.legs(v) if hub is None else self.diagram.legs_to(v, hub)
        turns = sorted({leg.side != side for leg in legs}) or [False]
        return [(-k if turned else k) % self.dim for turned in turns]

    def legs(self, v: int, chosen: Iterable[int | Wire], among: list[Leg] | None = None) -> list[Leg]:
        """The legs of v that a user names: by a wire, or by a neighbour for all the legs that go there."""
        left = self.diagram.sorted_legs(v) if among is None else list(among)
        found: list[Leg] = []
        # Wires with the same ends are interchangeable. Only a loop that is named twice gives both its ends.
        bound: dict[Wire, Wire] = {}
        for item in chosen:
            if isinstance(item, Wire):
                same = [leg for leg in left if leg.wire.ends == item.ends]
                if item in bound:
                    same = [leg for leg in same if leg.wire == bound[item]]
                else:
                    same = [leg for leg in same if leg.wire not in bound.values()]
                # Of a loop, the end that it starts from comes first.
                legs = sorted(same, key=lambda leg: (leg.side != item.source_side, leg.wire != item))[:1]
                bound.update((item, leg.wire) for leg in legs)
            else:
                legs = [leg for leg in left if leg.neighbour == item]
            name = f"along {item.ends}" if isinstance(item, Wire) else f"to vertex {item}"
            require(bool(legs), f"vertex {v} has no leg {name} that the rule could take")
            for leg in legs:
                left.remove(leg)
            found += legs
        return found
