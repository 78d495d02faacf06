"""Reducing a diagram with mixed dimensions: its regions one by one, and the vertices between them."""

from collections import defaultdict
from collections.abc import Callable

from .. import rules
from ..diagram import composition
from ..diagram.generators import is_mixed, label_of
from ..diagram.mixed import MixedBox
from ..diagram.wires import Wire
from ..diagram.wiring import Diagram
from ..rewriting.regions import in_each_region
from ..rewriting.rule import try_rule
from .strategies import basic_pass


def reduce_regions(diagram: Diagram, reduce: Callable[[Diagram], bool], is_full: bool) -> bool:
    """It ends because it goes round again only if there are fewer mixed vertices."""
    changed = is_full and _remove_mixed_vertices(diagram)
    while True:
        changed |= _give_labels_to_regions(diagram)
        changed |= in_each_region(reduce, diagram)
        if not (is_full and _remove_mixed_vertices(diagram)):
            return changed
        changed = True


def _count(diagram: Diagram) -> int:
    return sum(is_mixed(vertex.generator) for vertex in diagram.vertices.values())


def _remove_mixed_vertices(diagram: Diagram) -> bool:
    """`basic_simp` undoes the graph-like form, so it is first tried on a copy."""
    if not (count := _count(diagram)):
        return False
    basic_pass(trial := composition.copy(diagram), False)
    return _count(trial) < count and basic_pass(diagram, False)


def _give_labels_to_regions(diagram: Diagram) -> bool:
    """Leave each mixed box plain, with one leg of each dimension. So a region sees which wires are equal."""
    changed = False
    for v in [v for v, x in diagram.vertices.items() if isinstance(x.generator, MixedBox)]:
        changed |= try_rule(rules.mixed_loop, diagram, (v,), {})
        if not isinstance(box := diagram.generator(v), MixedBox):
            continue
        least, groups = diagram.vertices[v].dim, _wires_by_dimension(diagram, v)
        if least > 1 and (len(groups[least]) > 1 or not label_of(box).is_plain):
            others = tuple(wire for dim, some in groups.items() if dim != least for wire in some)
            core = diagram.next_vertex
            if not try_rule(rules.mixed_S1.reverse, diagram, (v,), {"legs": others}):
                continue
            v, changed = core, True
        for dim in groups:
            if dim > least and len(some := _wires_by_dimension(diagram, v)[dim]) > 1:
                changed |= try_rule(rules.mixed_S1.reverse, diagram, (v,), {"legs": tuple(some), "dim": dim})
    return changed


def _wires_by_dimension(diagram: Diagram, v: int) -> dict[int, list[Wire]]:
    groups = defaultdict(list)
    for leg in diagram.sorted_legs(v):
        groups[diagram.port_dim(v, leg.side)].append(leg.wire)
    return groups
