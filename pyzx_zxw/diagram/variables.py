"""The variables in a diagram's labels."""

import random
from collections.abc import Iterator
from typing import Any

from pyzx.symbolic import Poly

from ..algebra import polynomials, symbolic
from ..algebra.labels import Label
from ..algebra.numbers import Angle
from . import composition
from .generators import XSpider, ZBox, ZSpider, green
from .wiring import Diagram

_SAMPLES = 2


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


def at_sample_values(left: Diagram, right: Diagram) -> Iterator[tuple[Diagram, Diagram]]:
    """The pair at a few random values of its variables. Analytic functions that agree there are the same."""
    labels = [*symbolic_labels(left).values(), *symbolic_labels(right).values()]
    if not labels:
        yield left, right
        return
    found = {x for label in labels for x in symbolic.all_variables(label)}
    rng = random.Random(0)
    for sample in range(_SAMPLES):
        bits = {x.name: (sample + i) % 2 for i, x in enumerate(sorted(found)) if x.is_bool}
        values = {x.name: rng.uniform(0.2, 1) for x in sorted(found)} | bits
        pair = composition.copy(left), composition.copy(right)
        for side in pair:
            substitute(side, values)
        yield pair


def multiply_by_phase(diagram: Diagram, angle: Angle | Poly) -> None:
    """The scalar holds no variables, so an angle with any becomes the closed piece ⟨−1| spider⟩."""
    if not isinstance(angle, Poly):
        diagram.scalar.add_phase(angle)
        return
    spider = ZSpider([0] * (diagram.dim - 2) + [angle])
    diagram.chain(diagram.add(XSpider(1), -1, 1), diagram.add(spider, -1, 2))
