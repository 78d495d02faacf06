"""Letting what knows one dimension work on a mixed diagram, one region at a time.

The region of a dimension is all the vertices whose legs all have it. Mixed vertices only bound it.
"""

from collections.abc import Callable, Iterable
from functools import partial

from ..diagram import composition
from ..diagram.arranging import separate_if
from ..diagram.wires import Wire
from ..diagram.wiring import Diagram
from .holding import Held
from .options import Options
from .rule import Rewriting, Rule, try_rule
from .site import Match


def region(diagram: Diagram, dim: int) -> Diagram:
    """As a uniform diagram with the same ids and no scalar, where no rule matches the mixed vertices."""
    part = composition.subdiagram(diagram, [v for v in diagram.vertices if diagram.region_of(v) == dim])
    for wire in diagram.wires.values():
        if wire.key not in part.wires and diagram.wire_dim(wire) == dim:
            for v in {*wire[:2]} - part.vertices.keys():
                part.add(Held(), diagram.vertices[v].qubit, diagram.vertices[v].row, v)
            _copy_wires([wire], diagram, part)
    part.inputs, part.outputs = (
        {v: None for v in ends if v in part.vertices} for ends in (diagram.inputs, diagram.outputs)
    )
    part.next_vertex, part.next_wire = diagram.next_vertex, diagram.next_wire
    return part


def regions(diagram: Diagram) -> Iterable[Diagram]:
    """For reading. A uniform diagram is its own."""
    if not diagram.is_mixed:
        return [diagram]
    diagram.check_legs(diagram.vertices)
    return (region(diagram, dim) for dim in diagram.regions())


def in_each_region(strategy: Callable[[Diagram], bool], diagram: Diagram) -> bool:
    """Run a strategy for one dimension, and say whether it changed anything."""
    if not diagram.is_mixed:
        return strategy(diagram)
    diagram.check_legs(diagram.vertices)
    changed = False
    for dim in diagram.regions():
        if dim not in diagram.regions():
            continue
        part = region(diagram, dim)
        inside, wires = [v for v in part.vertices if diagram.region_of(v)], list(part.wires.values())
        part.observer = diagram.observer and partial(_repeat, diagram)
        if strategy(part):
            changed = True
            if diagram.observer is None:
                _put_back(diagram, part, inside, wires)
    diagram.settle()
    return separate_if(changed, diagram)


def _repeat(whole: Diagram, rule: Rule, match: Match, options: Options, rewrite: Rewriting) -> None:
    """A recorded step is made on the whole diagram too, just as a check will make it."""
    rewrite()
    has_matched = try_rule(rule, whole, match, options)
    assert has_matched


def _put_back(whole: Diagram, part: Diagram, inside: list[int], wires: list[Wire]) -> None:
    whole.remove_all(inside)
    for wire in wires:
        if wire.key in whole.wires:
            whole.disconnect(wire)
    for v, vertex in part.vertices.items():
        if v not in whole.vertices:
            whole.vertices[
                whole.add(vertex.generator, vertex.qubit, vertex.row, v, part.dim)
            ].data = vertex.data
    _copy_wires(part.wires.values(), part, whole)
    whole.next_vertex, whole.next_wire = part.next_vertex, part.next_wire
    whole.scalar.mult_with_scalar(part.scalar)


def _copy_wires(wires: Iterable[Wire], source: Diagram, target: Diagram) -> None:
    for u, v, u_side, v_side, key in wires:
        target.connect((u, u_side), (v, v_side), key)
        if key in source.wire_data:
            target.wire_data[key] = source.wire_data[key]
