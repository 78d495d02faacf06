"""Vertices and loops that do nothing, or only scale."""

from fractions import Fraction

from ..algebra import labels
from ..diagram.generators import Dualiser, Hadamard, Multiplier, W, XSpider, ZBox
from ..diagram.wiring import Diagram, Wire
from .fusion import OUT_OF_RANGE, can_multiply, label_of, multiply_label
from .rule import VertexRule


def _is_identity(diagram: Diagram, v: int) -> bool:
    vertex, dim = diagram.vertices[v], diagram.dim
    match vertex.generator:
        case ZBox():
            label = label_of(diagram, v)
            return label.is_plain or (dim == 2 and label.entry(1, dim) == 1)
        case XSpider(k):
            return k % dim == 0 and (vertex.inputs == 1 or dim == 2)
        case Multiplier(m):
            return m % dim == 1
        case Dualiser():
            return dim == 2
        case other:
            return isinstance(other, W)


def _check_identity(diagram: Diagram, v: int) -> str | None:
    if diagram.degree(v) != 2:
        return "the vertex does not have two legs"
    return None if _is_identity(diagram, v) else "the vertex is not the identity"


def _remove_identity(diagram: Diagram, v: int) -> None:
    """Z(1→1) = X_0(1→1) = W_1 = μ_1 = the wire (S2), and at d = 2 so is D."""
    diagram.dissolve(v)


def _removable_loops(diagram: Diagram, v: int) -> list[Wire]:
    generator, loops = diagram.generator(v), diagram.between(v, v)
    if isinstance(generator, XSpider):
        return [loop for loop in loops if loop.source_side != loop.target_side or diagram.dim == 2]
    return list(loops) if isinstance(generator, ZBox) else []


def _check_loops(diagram: Diagram, v: int) -> str | None:
    if not diagram.connected(v, v):
        return "the vertex has no loop"
    if not _removable_loops(diagram, v):
        return "the loop is neither on a green vertex nor from a pink output to a pink input"
    return None


def _remove_loops(diagram: Diagram, v: int) -> None:
    """A loop on Z_a = 1. A loop from an output of X_k to an input = d."""
    for loop in _removable_loops(diagram, v):
        diagram.disconnect(loop)
        if isinstance(diagram.generator(v), XSpider):
            diagram.scalar.add_dim_power(2)


def _loop_label(diagram: Diagram, box: int) -> labels.Label:
    hadamard = diagram.generator(box)
    assert isinstance(hadamard, Hadamard)
    return labels.from_function(diagram.dim, lambda j: Fraction(2 * hadamard.weight * j * j, diagram.dim))


def _check_hadamard_loop(diagram: Diagram, box: int) -> str | None:
    if not isinstance(diagram.generator(box), Hadamard):
        return "the vertex is not a Hadamard"
    spider, *others = diagram.vertices[box].links
    if others or not isinstance(diagram.generator(spider), ZBox):
        return "its two legs are not on one green vertex"
    fits = can_multiply(label_of(diagram, spider), _loop_label(diagram, box), diagram.dim)
    return None if fits else OUT_OF_RANGE


def _remove_hadamard_loop(diagram: Diagram, box: int) -> None:
    """H_w with both legs on Z_a = Z_b / √d, with b_j = a_j ω^{wj²}."""
    (spider,) = diagram.vertices[box].links
    multiply_label(diagram, spider, _loop_label(diagram, box))
    diagram.remove(box)
    diagram.scalar.add_dim_power(-1)


def _check_legless(diagram: Diagram, v: int) -> str | None:
    if diagram.degree(v):
        return "the vertex has legs"
    generator = diagram.generator(v)
    if isinstance(generator, XSpider) or (isinstance(generator, ZBox) and generator._label.is_plain):
        return None
    return "the vertex is neither pink nor plain green"


def _remove_legless(diagram: Diagram, v: int) -> None:
    """Z(0→0) = d. X_k(0→0) = 1 if k = 0, else 0."""
    generator = diagram.generator(v)
    diagram.remove(v)
    if isinstance(generator, XSpider):
        diagram.scalar.add_float(int(generator.k % diagram.dim == 0))
    else:
        diagram.scalar.add_dim_power(2)


identity_removal = VertexRule(
    "identity_removal", (ZBox, XSpider, W, Multiplier, Dualiser), _check_identity, _remove_identity
)
loop_removal = VertexRule("loop_removal", (ZBox, XSpider), _check_loops, _remove_loops)
hadamard_loop = VertexRule("hadamard_loop", (Hadamard,), _check_hadamard_loop, _remove_hadamard_loop)
legless_removal = VertexRule("legless_removal", (ZBox, XSpider), _check_legless, _remove_legless)
