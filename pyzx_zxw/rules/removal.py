"""Vertices and loops that do nothing, or only scale."""

from fractions import Fraction

from ..algebra import labels, tolerances
from ..diagram.generators import (
    PLAIN_GREEN,
    Dualiser,
    Generator,
    Hadamard,
    Multiplier,
    W,
    XSpider,
    ZBox,
    label_of,
)
from ..diagram.wires import Wire
from ..diagram.wiring import Diagram
from ..rewriting.direct import VertexRule
from ..rewriting.equations import Readings, Way, undoing
from ..rewriting.finders import nowhere, path, wires
from ..rewriting.rule import Rewriting, Rule, two_way
from ..rewriting.site import Site, label_at, require
from ..rewriting.terms import Sides, Terms
from .fusion import OUT_OF_RANGE, can_multiply, multiply_label

# What is left of 1 when floats that undo each other have been multiplied.
_ROUNDING = tolerances.LAST_BITS


def _identity(q: Terms, generator: Generator = PLAIN_GREEN) -> Sides:
    """Z(1→1) = X_0(1→1) = W_1 = μ_1 = the wire, and at d = 2 so is D."""
    left = q.vertex(generator)
    require(_is_identity(left.diagram, 1), f"{generator!r} is not the identity")
    return left, q.wire


def _choose_identity(site: Site, generator: Generator = PLAIN_GREEN) -> Readings:
    yield {"generator": generator}


def _is_identity(diagram: Diagram, v: int) -> bool:
    vertex, dim = diagram.vertices[v], diagram.dim
    match vertex.generator:
        case ZBox():
            label = label_at(diagram, v)
            if label.is_float and abs(complex(label.entry(1, dim)) - 1) < _ROUNDING:
                return bool(abs(label.floats(dim) - 1).max() < _ROUNDING)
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


def _loop(q: Terms) -> Sides:
    """A loop on Z_a = 1. A loop from an output of X_k to an input = d."""
    return q.z(1, 3, q.sample(None)) >> q.wire @ q.bend, q.z(1, 1, q.sample(None))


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
    for loop in _removable_loops(diagram, v):
        diagram.disconnect(loop)
        if isinstance(diagram.generator(v), XSpider):
            diagram.scalar.add_dim_power(2)


def _add_loop(site: Site) -> Rewriting:
    (v,) = site.expect(1)
    require(bool(site.all(ZBox) or site.all(XSpider)), "the vertex is neither green nor pink")

    def rewrite() -> None:
        site.diagram.chain(v, v)
        site.diagram.scalar.add_dim_power(-2 * len(site.all(XSpider)))

    return rewrite


def _squares(weight: int, dim: int) -> labels.Label:
    return labels.from_function(dim, lambda j: Fraction(2 * weight * j * j, dim))


def _hadamard_loop(q: Terms, a: labels.Label | None = None, weight: int = 1, n: int = 1) -> Sides:
    """H_w with both legs on Z_a = Z_b / √d, with b_j = a_j ω^{wj²}."""
    a = q.sample(a)
    b = require(labels.product(a, _squares(weight, q.dim), q.dim), OUT_OF_RANGE)
    return q.z(0, n + 2, a) >> q.wire**n @ (q.h(weight) @ q.wire >> q.bend), q.z(0, n, b).times(dim_power=-1)


def _choose_hadamard_loop(site: Site, weight: int = 1) -> Readings:
    a = require(labels.product(site.label(), _squares(-weight, site.dim), site.dim), OUT_OF_RANGE)
    yield {"a": a, "weight": weight, "n": site.degree(site.first(ZBox))}


def _loop_label(diagram: Diagram, box: int) -> labels.Label:
    hadamard = diagram.generator(box)
    assert isinstance(hadamard, Hadamard)
    return _squares(hadamard.weight, diagram.dim)


def _check_hadamard_loop(diagram: Diagram, box: int) -> str | None:
    if not isinstance(diagram.generator(box), Hadamard):
        return "the vertex is not a Hadamard"
    spider, *others = diagram.vertices[box].links
    if others or not isinstance(diagram.generator(spider), ZBox):
        return "its two legs are not on one green vertex"
    fits = can_multiply(label_at(diagram, spider), _loop_label(diagram, box), diagram.dim)
    return None if fits else OUT_OF_RANGE


def _remove_hadamard_loop(diagram: Diagram, box: int) -> None:
    (spider,) = diagram.vertices[box].links
    multiply_label(diagram, spider, _loop_label(diagram, box))
    diagram.remove(box)
    diagram.scalar.add_dim_power(-1)


def _legless(q: Terms) -> Sides:
    """Z(0→0) = d. X_k(0→0) = 1 if k = 0, else 0."""
    return q.z(0, 0), q.empty.times(dim_power=2)


def _check_legless(diagram: Diagram, v: int) -> str | None:
    if diagram.degree(v):
        return "the vertex has legs"
    generator = diagram.generator(v)
    if isinstance(generator, XSpider) or (isinstance(generator, ZBox) and label_of(generator).is_plain):
        return None
    return "the vertex is neither pink nor plain green"


def _remove_legless(diagram: Diagram, v: int) -> None:
    generator = diagram.generator(v)
    diagram.remove(v)
    if isinstance(generator, XSpider):
        diagram.scalar.add_float(int(generator.k % diagram.dim == 0))
    else:
        diagram.scalar.add_dim_power(2)


identity_removal = two_way(
    "identity_removal",
    _identity,
    VertexRule((ZBox, XSpider, W, Multiplier, Dualiser), _check_identity, Diagram.dissolve),
    undoing(_identity, Way(wires, _choose_identity, is_wire=True)),
)
loop_removal = two_way(
    "loop_removal",
    _loop,
    VertexRule((ZBox, XSpider), _check_loops, _remove_loops),
    Rule(path((ZBox, XSpider)), _add_loop),
)
hadamard_loop = two_way(
    "hadamard_loop",
    _hadamard_loop,
    VertexRule((Hadamard,), _check_hadamard_loop, _remove_hadamard_loop),
    undoing(_hadamard_loop, Way(path(ZBox), _choose_hadamard_loop)),
)
legless_removal = two_way(
    "legless_removal",
    _legless,
    VertexRule((ZBox, XSpider), _check_legless, _remove_legless),
    undoing(_legless, Way(nowhere)),
)
