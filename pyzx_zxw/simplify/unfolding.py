"""Unfolding every notation."""

from .. import rules
from ..diagram import normal
from ..diagram.generators import Dualiser, Generator, Hadamard, MBox, Multiplier, Triangle, VBox, XSpider
from ..diagram.matrix import Matrix
from ..diagram.mixed import Splitter
from ..diagram.unfolding import form_size
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from ..rewriting.graphs import AnyGraph, our_diagram
from ..rewriting.rule import try_rule
from ..rewriting.terms import MAX_WIRES
from ..rewriting.worklist import exhaust

MAX_ADDED = 10**7
# Why these end: each replaces a vertex by vertices of types that come later in the list, or by generators.
# H† comes before HW only so that it gets the shorter form.
_DEFINITIONS = (
    rules.Mat,
    rules.MB,
    rules.VB,
    rules.YT,
    rules.Du,
    rules.HDagger,
    rules.HW,
    rules.Mu,
    rules.HZ,
)


def to_generators(g: AnyGraph) -> bool:
    """Write a diagram in the three generators of the calculus: Z boxes, Hadamards and W nodes.

    Every other vertex is replaced by its definition. It returns whether anything changed. In a diagram
    with mixed dimensions, that goes for splitters too, so that only Z boxes have legs that differ.

    Args:
        g: One of our graphs. It is changed in place.

    >>> import pyzx_zxw as zxw
    >>> g = zxw.Calculus(3).triangle()
    >>> zxw.to_generators(g)
    True
    >>> sorted({type(g.generator(v)).__name__ for v in g.vertices()})
    ['Boundary', 'W', 'ZBox']
    """
    diagram = our_diagram(g, "to_generators")
    _check_size(diagram)
    splitters = [v for v, vertex in diagram.vertices.items() if isinstance(vertex.generator, Splitter)]
    for v in splitters:
        # There is no pink spider of dimension 1 × 1.
        if not try_rule(rules.mixed_DD, diagram, (v,), {}):
            try_rule(rules.nf_vertex, diagram, (v,), {})
    return exhaust(diagram, _DEFINITIONS) or bool(splitters)


def _check_size(diagram: Diagram) -> None:
    legs = [
        _pink_legs(vertex.generator, diagram.degree(v), vertex.dim) for v, vertex in diagram.vertices.items()
    ]
    # A pink leg becomes up to three Hadamards.
    if max(legs, default=0) > MAX_WIRES or 3 * sum(legs) > MAX_ADDED:
        raise TooLargeError(
            f"Unfolding would add about {3 * sum(legs):,} vertices, {3 * max(legs):,} for one vertex. "
            f"The limits are {MAX_ADDED:,} and {3 * MAX_WIRES:,}. μ_m takes m wires, and V and M take d²/2: "
            "unfold the others one by one, with the rules in zxw.rules.DEFINITIONS."
        )


def _pink_legs(generator: Generator, degree: int, dim: int) -> int:
    """About how many legs of pink spiders, or entries of a label, the vertex unfolds to."""
    match generator:
        case Matrix():
            boxes, wires = form_size(generator)
            normal.check_size(boxes, wires)
            return boxes * (sum(generator.input_dims + generator.output_dims) + 3 * wires) // 2
        case Splitter():
            return generator.n + 4
        case XSpider() | Dualiser():
            return degree
        case Hadamard(m) if (m + 1) % dim == 0:
            return 1
        case Multiplier(m) | Hadamard(m) if generator != Hadamard():
            return m % dim + 1
        case VBox() | MBox():
            return dim * (dim + 3) // 2
        case Triangle(inverse=True):
            return dim // 1000
    return 0
