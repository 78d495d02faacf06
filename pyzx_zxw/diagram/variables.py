"""A diagram's labels, and the variables in them and in its scalar."""

from collections.abc import Iterator
from typing import Any

from pyzx.symbolic import Poly

from ..algebra import expressions, polynomials, scalar, symbolic
from ..algebra.expressions import Expression
from ..algebra.labels import Label
from ..algebra.numbers import Angle
from ..algebra.polynomials import Polynomial, Values, Variable
from .generators import Labelled, XSpider, ZBox, ZSpider, green
from .wiring import Diagram


def labels_of(diagram: Diagram) -> Iterator[tuple[Label, int]]:
    """Those of all green vertices, each with its number of levels."""
    return (
        (x.generator._label, x.dim) for x in diagram.vertices.values() if isinstance(x.generator, Labelled)
    )


def symbolic_labels(diagram: Diagram) -> dict[int, Label]:
    """The scalar may have variables too. `unpack_scalar` moves those into labels."""
    found = ((v, vertex.generator) for v, vertex in diagram.vertices.items())
    return {v: x._label for v, x in found if isinstance(x, Labelled) and x._label.variables}


def variables_of(diagram: Diagram) -> set[str]:
    return set(diagram.scalar.variables).union(*(x.variables for x in symbolic_labels(diagram).values()))


def polynomials_in(diagram: Diagram) -> Iterator[Polynomial]:
    for label in symbolic_labels(diagram).values():
        yield from symbolic.polynomials_of(label)
    for factor, _ in diagram.scalar.factors:
        yield from expressions.polynomials_in(factor)


def variables_in(diagram: Diagram) -> set[Variable]:
    """Each with its kind, where `variables_of` gives the names."""
    return {x for terms in polynomials_in(diagram) for monomial, _ in terms for x, _ in monomial}


def substitute(diagram: Diagram, given: Any) -> None:
    """In place. If it fails, nothing has changed."""
    bind(diagram, polynomials.checked_values(given))


def bind(diagram: Diagram, values: Values) -> None:
    some = ((v, x) for v, x in symbolic_labels(diagram).items() if not x.variables.isdisjoint(values))
    generators = [(v, _relabelled(diagram, v, symbolic.substituted(label, values))) for v, label in some]
    if diagram.scalar.factors:
        diagram.scalar = scalar.substituted(diagram.scalar, values)
    for v, generator in generators:
        diagram.set_generator(v, generator)


def _relabelled(diagram: Diagram, v: int, label: Label) -> Labelled:
    box = diagram.generator(v)
    assert isinstance(box, Labelled)
    return box._relabelled(label)


def unpack_scalar(diagram: Diagram) -> None:
    """In place, each factor x of the scalar that has variables becomes the closed piece ⟨−1| box(x)⟩."""
    factors = scalar.listed_factors(diagram.scalar)
    top = min((x.qubit for x in diagram.vertices.values()), default=1) - 1 if factors else 0
    dim = 2 if diagram.is_mixed else diagram.dim
    for number, factor in enumerate(factors):
        pink = diagram.add(XSpider(1), top, 2 * number + 1, dim=dim)
        diagram.chain(pink, diagram.add(_holder(factor, dim), top, 2 * number + 2, dim=dim))
    if factors:
        diagram.scalar = scalar.number_part(diagram.scalar)


def _holder(factor: Expression, dim: int) -> ZBox:
    """A qubit's phase becomes a spider, which PyZX can take."""
    return green(symbolic.made([factor], dim) or symbolic.box(factor))


def multiply_by_phase(diagram: Diagram, angle: Angle | Poly) -> None:
    """An angle with variables becomes the closed piece ⟨−1| spider⟩, which files of every version hold."""
    if not isinstance(angle, Poly):
        diagram.scalar.add_phase(angle)
        return
    dim = 2 if diagram.is_mixed else diagram.dim
    spider = ZSpider([0] * (dim - 2) + [angle])
    diagram.chain(diagram.add(XSpider(1), -1, 1, dim=dim), diagram.add(spider, -1, 2, dim=dim))
