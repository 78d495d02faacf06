"""A diagram, and the one way to change it: cut out one side of an equation, and wire the other in.

The matcher does not search. It is told where each vertex and each open end of the equation lies, and confirms
that exactly this side is there.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from .arithmetic import Refusal, demand, same
from .notation import SIDED, Node, Port, Side

# The smaller port is first.
Wire: TypeAlias = tuple[Port, Port]
# Its own side, and the port that it leads to.
Leg: TypeAlias = tuple[str, Port]


def same_node(a: Node | None, b: Node | None) -> bool:
    if a is None or b is None or not isinstance(a.label, tuple) or (a.kind, a.shape) != (b.kind, b.shape):
        return a == b
    return a.label == b.label or (len(a.label) == len(b.label) and all(map(same, a.label, b.label)))


def placed(side: Side, ids: Sequence[int], ends: Sequence[Port]) -> Iterator[Wire]:
    """The wires of a side whose vertices have these ids, and whose open ends lead to these ports."""
    for a, b in side.wires:
        p = ends[a] if isinstance(a, int) else (ids[a[0]], a[1])
        q = ends[b] if isinstance(b, int) else (ids[b[0]], b[1])
        yield (p, q) if p <= q else (q, p)


class Graph:
    def __init__(self, dim: int) -> None:
        self.dim = dim
        self.nodes: dict[int, Node] = {}
        # How often each vertex has each leg. A loop is two legs.
        self.legs: dict[int, dict[Leg, int]] = {}

    def add(self, v: int, node: Node) -> None:
        if v in self.nodes:
            raise Refusal(f"it adds vertex {v}, which is there already")
        self.nodes[v], self.legs[v] = node, {}

    def connect(self, wire: Wire, count: int = 1) -> None:
        """Add so many of this wire, or with a negative count remove them."""
        for (v, side), far in wire, wire[::-1]:
            legs, leg = self.legs.get(v), (side, far)
            if legs is None or bool(side) != (self.nodes[v].kind in SIDED):
                raise Refusal(f"a wire ends at vertex {v}, which is not there or has no such side")
            legs[leg] = left = legs.get(leg, 0) + count
            if left < 0:
                raise Refusal(f"it needs a wire between {v} and {far[0]} that is not there")
            if not left:
                del legs[leg]

    def wires(self, v: int) -> Iterator[Wire]:
        """Those that have their smaller port on v."""
        for (side, far), count in self.legs[v].items():
            if (v, side) <= far:
                yield from [((v, side), far)] * (count // 2 if (v, side) == far else count)

    def rewrite(
        self, taken: Side, given: Side, old: Sequence[int], new: Sequence[int], ends: Sequence[Port]
    ) -> tuple[list[Wire], list[Wire]]:
        """Returns the wires that it removes, and those that it adds."""
        inside = {*old}
        demand(len(inside) == len(old) == len(taken.nodes), "it names the wrong number of vertices")
        demand(len(new) == len(given.nodes), "it adds the wrong number of vertices")
        demand(all(v in self.nodes and v not in inside for v, _ in ends), "an open end does not lead outside")
        for v, wanted in zip(old, taken.nodes, strict=True):
            if not same_node(found := self.nodes.get(v), wanted):
                raise Refusal(f"vertex {v} is {found or 'not there'}, but the equation has {wanted}")
        removed, added = list(placed(taken, old, ends)), list(placed(given, new, ends))
        for wire in removed:
            self.connect(wire, -1)
        for v in old:
            if self.legs.pop(v):
                raise Refusal(f"vertex {v} has more legs than in the equation")
            del self.nodes[v]
        for v, node in zip(new, given.nodes, strict=True):
            self.add(v, node)
        for wire in added:
            self.connect(wire)
        return removed, added

    def rename(self, ids: Mapping[int, int]) -> tuple[list[Wire], list[Wire]]:
        """Returns the wires that it removes, and those that it adds."""
        demand(ids.keys() <= self.nodes.keys(), "it renames a vertex that is not there")
        near = {far for v in ids for _, (far, _) in self.legs[v]} | ids.keys()
        removed = [(p, q) for v in near for p, q in self.wires(v) if p[0] in ids or q[0] in ids]
        for wire in removed:
            self.connect(wire, -1)
        for v, node in [(ids[v], self.nodes.pop(v)) for v in ids if not self.legs.pop(v)]:
            self.add(v, node)
        moved = ([(ids.get(v, v), side) for v, side in wire] for wire in removed)
        added = [(min(ports), max(ports)) for ports in moved]
        for wire in added:
            self.connect(wire)
        return removed, added
