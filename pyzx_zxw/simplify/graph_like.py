"""Graph-like form: green spiders, with at most one weighted Hadamard between two."""

from .. import rules
from ..algebra.labels import Phases
from ..algebra.modular import is_unit
from ..diagram.arranging import separate_if
from ..diagram.generators import Boundary, Dualiser, Hadamard, Multiplier, XSpider, ZBox, label_of
from ..diagram.wires import Wire
from ..diagram.wiring import Diagram
from ..quadratic.reading import Reading, is_spider
from ..rewriting.rule import Rule, try_rule
from ..rewriting.worklist import exhaust, long_run

_MERGES = (rules.green_fusion, rules.loop_removal, rules.hadamard_loop, rules.hadamard_sum)


def has_boxes(diagram: Diagram) -> bool:
    """Whether a green label is not made of phases."""
    generators = (vertex.generator for vertex in diagram.vertices.values())
    return any(isinstance(x, ZBox) and not isinstance(label_of(x), Phases) for x in generators)


def fuse_boxes(diagram: Diagram) -> bool:
    """What a `Reading` needs first."""
    diagram.check_legs(diagram.vertices)
    return has_boxes(diagram) and exhaust(diagram, [rules.green_fusion], False)


def _on_wire(rule: Rule, diagram: Diagram, wire: Wire) -> None:
    try_rule(rule.reverse, diagram, wire[:2], {"wire": wire})


def _pad(diagram: Diagram, kind: type) -> bool:
    """Put a plain spider on each wire between a vertex of this type and one that is no spider."""
    bare = [
        wire
        for wire in diagram.wires.values()
        if any(isinstance(diagram.generator(v), kind) for v in wire[:2])
        and not any(is_spider(diagram, v) for v in wire[:2])
    ]
    for wire in bare:
        _on_wire(rules.S2, diagram, wire)
    return bool(bare)


def convert_by_rules(diagram: Diagram) -> None:
    """What a `Reading` does at once, in steps that a derivation can keep. Each variable gets a vertex."""
    for v in list(diagram.vertices):
        generator = diagram.generator(v)
        if isinstance(generator, XSpider):
            try_rule(rules.HZ, diagram, (v,), {})
        elif isinstance(generator, Dualiser):
            try_rule(rules.P1.reverse, diagram, (v,), {})
        elif isinstance(generator, Multiplier):
            _on_wire(rules.hadamard_inverse, diagram, _output(diagram, v)[0])
            try_rule(rules.box_merge, diagram, (v, _output(diagram, v)[1]), {})
    _pad(diagram, Hadamard)
    exhaust(diagram, _MERGES, False)
    # Again, for a spider that was fused into a box that cannot be a variable.
    _pad(diagram, Hadamard)


def _output(diagram: Diagram, v: int) -> tuple[Wire, int]:
    return next((leg.wire, leg.neighbour) for leg in diagram.legs(v) if leg.side == "out")


def make_graph_like(diagram: Diagram) -> bool:
    changed = fuse_boxes(diagram)
    reading = Reading(diagram)
    with long_run():
        if not reading.is_graph_like:
            changed = True
            convert_by_rules(diagram) if diagram.observer else reading.write()
        changed |= _pad(diagram, object)
        while shared := _shared_boundaries(diagram):
            changed = True
            for v in shared:
                _on_wire(rules.hadamard_inverse, diagram, diagram.legs(v)[0].wire)
            _pad(diagram, Hadamard)
    return separate_if(changed, diagram)


def _shared_boundaries(diagram: Diagram) -> list[int]:
    """All but one of the boundaries on each green vertex."""
    boundaries = sorted(v for v, x in diagram.vertices.items() if isinstance(x.generator, Boundary))
    holders = {v: u for v in boundaries for u in diagram.vertices[v].links if is_spider(diagram, u)}
    firsts = {u: v for v, u in reversed(holders.items())}
    return [v for v, u in holders.items() if firsts[u] != v]


def check_graph_like(diagram: Diagram, strict: bool) -> bool:
    diagram.check_legs(diagram.vertices)
    greens = {v for v, x in diagram.vertices.items() if isinstance(x.generator, ZBox)}
    ends = [(wire.source in greens) + (wire.target in greens) for wire in diagram.wires.values()]
    if 2 in ends or not Reading(diagram).is_graph_like:
        return False
    return not strict or (0 not in ends and not _shared_boundaries(diagram))


class _Unpadding:
    """Removes a plain spider with two legs, unless that would leave two Hadamards in a row."""

    _kinds: tuple[type, ...] = (ZBox,)
    _spans_dimensions = False

    def _rewrite_near(self, diagram: Diagram, u: int, v: int) -> bool:
        if u != v or diagram.degree(v) != 2:
            return False
        near = tuple(diagram.vertices[v].links)
        weights = [x.weight for x in map(diagram.generator, near) if isinstance(x, Hadamard)]
        if len(weights) < len(near):
            return try_rule(rules.identity_removal, diagram, (v,), {})
        cancel = len(near) == 2 and sum(weights) % diagram.dim == 0 and is_unit(weights[0], diagram.dim)
        return (
            cancel
            and try_rule(rules.identity_removal, diagram, (v,), {})
            and try_rule(rules.box_merge, diagram, near, {})
        )


def tidy(diagram: Diagram) -> bool:
    """Every rewrite here lowers the number of vertices plus wires."""
    greens = {v for v, x in diagram.vertices.items() if isinstance(x.generator, ZBox)}
    start = [(v, v) for v in sorted(greens)]
    start += sorted({(u, v) for u in greens for v in diagram.vertices[u].links.keys() & greens if u < v})
    return exhaust(diagram, (_Unpadding(), *_MERGES), False, start)
