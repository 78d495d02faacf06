"""The part of a diagram that one step rewrites, before and after, for a script to work on."""

from collections import Counter
from collections.abc import Collection, Iterable
from typing import NamedTuple

from ..algebra.scalar import Scalar
from ..diagram.changes import Change, KeptWire
from ..diagram.generators import Boundary, Hadamard, ZBox
from ..diagram.translation import node_of, wire_of
from ..diagram.vertex import VertexState
from ..diagram.wiring import Diagram
from ..kernel.arithmetic import box
from ..kernel.matcher import Wire
from ..kernel.notation import Node
from ..rewriting.scripts import Sheet, new_handle


class View(NamedTuple):
    """Some vertices, all their wires, and the vertices outside at which those end."""

    inside: tuple[int, ...]
    states: dict[int, VertexState]
    wires: list[KeptWire]

    def canonical(self, kept: KeptWire) -> Wire:
        wire = kept[0]
        return wire_of(wire, self.states[wire.source].generator, self.states[wire.target].generator)


class Piece(NamedTuple):
    """before = factor · after. The two lists have the vertices outside, in the same order."""

    before: View
    after: View
    outside: tuple[list[int], list[int]]
    factor: Scalar

    def sheets(self, limit: int) -> tuple[Sheet, Sheet]:
        """Each has `at`, the handle of each id. A factor of 0 is a last vertex on the second sheet."""
        dim, shared = self.factor.dim, [new_handle() for _ in self.outside[0]]
        p, q = Sheet(dim, shared, limit), Sheet(dim, shared, limit)
        for sheet, view, outside in zip((p, q), self[:2], self.outside, strict=True):
            sheet.start = tuple(new_handle() for _ in view.inside)
            at = sheet.names["at"] = dict(zip((*outside, *view.inside), (*shared, *sheet.start), strict=True))
            for v, handle in at.items():
                sheet.add(handle, node_of(view.states[v].generator, dim))
            for (u, near), (v, far) in map(view.canonical, view.wires):
                sheet.connect(((at[u], near), (at[v], far)))
        if self.factor.is_zero:
            q.start += (new_handle(),)
            q.add(q.start[-1], Node("Z", box(dim, -1)))
        else:
            q.factor.mult_with_scalar(self.factor)
        return p, q


def _states(diagram: Diagram, vertices: Iterable[int]) -> dict[int, VertexState]:
    return {v: state for v in vertices if (state := diagram.state(v))}


def whole_piece(before: Diagram, after: Diagram) -> Piece:
    """The scalar before is not 0."""
    views = [
        View(
            tuple(v for v, vertex in x.vertices.items() if not isinstance(vertex.generator, Boundary)),
            _states(x, x.vertices),
            [(wire, x.wire_data.get(key)) for key, wire in x.wires.items()],
        )
        for x in (before, after)
    ]
    factor = before.scalar.inverse()
    factor.mult_with_scalar(after.scalar)
    outside = [*before.inputs, *before.outputs], [*after.inputs, *after.outputs]
    return Piece(views[0], views[1], outside, factor)


def local_piece(diagram: Diagram, change: Change, matched: Collection[int], is_wide: bool) -> Piece:
    """It has what the step matched or changed. If `is_wide`, it has the spiders at the ends of that too."""
    old, new = change.before, change.after
    states = _states(diagram, {v for wire, _ in old.wires + new.wires for v in wire[:2]})
    legs = Counter(
        (v, side if v in states and states[v].generator.sided else "")
        for wire, _ in old.wires
        for v, side in wire.ends
    )
    legs.subtract(
        (v, side if v in states and states[v].generator.sided else "")
        for wire, _ in new.wires
        for v, side in wire.ends
    )
    region = {*matched, *old.vertices, *new.vertices, *(v for (v, _), count in legs.items() if count)}
    if is_wide:
        boxes = (v for v in region if v in diagram.vertices and not isinstance(diagram.generator(v), ZBox))
        near = {u for v in boxes for u in diagram.vertices[v].links} | states.keys()
        region |= {u for u in near if isinstance(diagram.generator(u), ZBox)}
    there = sorted(
        v for v in region & diagram.vertices.keys() if not isinstance(diagram.generator(v), Boundary)
    )
    wires = {leg.wire.key: leg.wire for v in there for leg in diagram.legs(v)}
    before = [(wire, diagram.wire_data.get(key)) for key, wire in wires.items()]
    # A wire that the step cuts may have both its ends outside.
    before += [kept for kept in old.wires if {*there}.isdisjoint(kept[0][:2])]
    after = without(before, old.wires) + list(new.wires)
    states |= _states(diagram, [*there, *(v for wire, _ in before for v in wire[:2])])
    outside = sorted(states.keys() - {*there})
    later = {v: state for v, state in states.items() if v not in old.vertices} | new.vertices
    views = View(tuple(there), states, before), View(tuple(sorted(later.keys() - {*outside})), later, after)
    return Piece(*views, (outside, outside), change.factor)


def hadamards_at(diagram: Diagram, vertices: Iterable[int]) -> list[int]:
    near = (u for v in vertices for u in diagram.vertices[v].links)
    return [u for u in near if isinstance(diagram.generator(u), Hadamard)]


def without(wires: Iterable[KeptWire], gone: Iterable[KeptWire]) -> list[KeptWire]:
    """Wires with the same ends are interchangeable."""
    counts, rest = Counter(wire.ends for wire, _ in gone), []
    for kept in wires:
        counts[kept[0].ends] -= 1
        if counts[kept[0].ends] < 0:
            rest.append(kept)
    return rest
