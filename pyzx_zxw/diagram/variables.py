"""The variables in a diagram's labels."""

from collections.abc import Sequence
from typing import Any

from pyzx.symbolic import Poly

from ..algebra import polynomials, symbolic
from ..algebra.labels import Label
from ..algebra.numbers import Angle
from ..algebra.polynomials import Polynomial
from .generators import XSpider, ZBox, ZSpider, green
from .wiring import Diagram


def symbolic_labels(diagram: Diagram) -> dict[int, Label]:
    found = ((v, vertex.generator) for v, vertex in diagram.vertices.items())
    return {v: x._label for v, x in found if isinstance(x, ZBox) and x._label.variables}


def variables_of(diagram: Diagram) -> set[str]:
    return {name for label in symbolic_labels(diagram).values() for name in label.variables}


def substitute(diagram: Diagram, given: Any) -> None:
    """In place. If it fails, nothing has changed."""
    values = polynomials.checked_values(given)
    some = ((v, x) for v, x in symbolic_labels(diagram).items() if not x.variables.isdisjoint(values))
    for v, generator in [(v, green(symbolic.substituted(label, values))) for v, label in some]:
        diagram.set_generator(v, generator)


def polynomials_of(label: Label) -> Sequence[Polynomial]:
    """The parts of a label that hold its variables."""
    if isinstance(label, symbolic.SymbolicAngles):
        return label.parts
    return [label.last] if isinstance(label, symbolic.SymbolicBox) else []


def multiply_by_phase(diagram: Diagram, angle: Angle | Poly) -> None:
    """The scalar holds no variables, so an angle with any becomes the closed piece ⟨−1| spider⟩."""
    if not isinstance(angle, Poly):
        diagram.scalar.add_phase(angle)
        return
    spider = ZSpider([0] * (diagram.dim - 2) + [angle])
    diagram.chain(diagram.add(XSpider(1), -1, 1), diagram.add(spider, -1, 2))
