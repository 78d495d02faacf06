"""Derivatives and averages over a variable."""

import math
from collections import defaultdict
from fractions import Fraction

from ..algebra import numbers, polynomials, symbolic
from ..algebra.labels import Label
from ..algebra.polynomials import Coefficient, Monomial, Variable
from ..algebra.symbolic import SymbolicAngles, SymbolicBox
from ..diagram import composition
from ..diagram.generators import W, ZBox, green
from ..diagram.variables import symbolic_labels
from ..diagram.wiring import Diagram
from ..errors import DiagramError
from .switches import Switch, branch, selector


def _places(diagram: Diagram, name: str) -> dict[int, Label]:
    diagram.check()
    places = {v: label for v, label in symbolic_labels(diagram).items() if name in label.variables}
    if any(Variable(name, True) in symbolic.all_variables(label) for label in places.values()):
        raise DiagramError(f"The variable {name!r:.40} is Boolean. Substitute 0 and 1 for it instead.")
    return places


def _top_left(diagram: Diagram) -> tuple[float, float]:
    vertices = diagram.vertices.values()
    return min((x.qubit for x in vertices), default=0) - 2, min((x.row for x in vertices), default=0) + 1


def derivative(original: Diagram, name: str) -> Diagram:
    """The product rule: X_1 ; W picks the place that is differentiated."""
    places, diagram = _places(original, name), composition.copy(original)
    w = selector(diagram, *_top_left(original))
    for v, label in places.items():
        qubit, row = diagram.vertices[v].qubit - 1, diagram.vertices[v].row
        if isinstance(label, SymbolicBox):
            # At −1, a W leads either to the box or to its derivative.
            switch = branch(diagram, w, qubit, row, symbolic.box(polynomials.derivative(label.last, name)))
            diagram.set_generator(v, ZBox(1))
            diagram.chain(v, fork := diagram.add(W(), qubit + 0.5, row + 0.25), switch.vertex)
            diagram.chain(fork, diagram.add(ZBox(label), qubit + 0.5, row + 0.75))
            continue
        assert isinstance(label, SymbolicAngles)
        slopes: dict[Monomial, list[Coefficient]] = defaultdict(lambda: [0] * diagram.dim)
        for j, part in enumerate(label.parts, 1):
            for monomial, coefficient in polynomials.derivative(part, name):
                slopes[monomial][j] = coefficient
        fork = w
        if len(slopes) > 1:
            diagram.chain(w, fork := diagram.add(W(), qubit - 0.5, row - 0.5))
        for number, (monomial, values) in enumerate(slopes.items()):
            switch = branch(diagram, fork, qubit - number / 4, row, symbolic.box(((monomial, 1j * math.pi),)))
            switch.weigh(v, values)
    return diagram


def average(original: Diagram, name: str) -> Diagram:
    """The tensor is a sum of e^{iπnt} with |n| below some N = 2^L, so its mean is that over N points.

    Each bit of the point's number is a switch that nothing fixes, and so is summed over.
    """
    places, diagram = _places(original, name), composition.copy(original)
    frequencies = {v: _frequencies(v, label, name) for v, label in places.items()}
    highest = max(sum(map(max, frequencies.values())), -sum(map(min, frequencies.values())))
    top, left = _top_left(original)
    for v, label in places.items():
        diagram.set_generator(v, green(symbolic.substituted(label, {name: ()})))
    for bit in range(highest.bit_length()):
        switch = Switch(diagram, top - bit, left)
        diagram.scalar.add_float(Fraction(1, 2))
        for v, some in frequencies.items():
            if any(n % 2 ** (bit + 1) for n in some):
                switch.weigh(v, [numbers.phase_number(Fraction(n, 2**bit) % 2) for n in some])
    return diagram


def _frequencies(v: int, label: Label, name: str) -> list[int]:
    """The coefficient of the variable at each level."""
    if isinstance(label, SymbolicAngles):
        slopes = [polynomials.split(polynomials.derivative(part, name)) for part in label.parts]
        whole = [slope for rest, slope in slopes if not rest and isinstance(slope, int)]
        if len(whole) == len(slopes):
            return [0, *whole]
    raise DiagramError(
        f"Vertex {v}, {green(label)!r:.80}, has {name!r:.40} other than in angles that are linear in it with "
        "integer coefficients, so the diagram is not periodic. Substitute a multiple for the variable, or "
        "integrate numerically."
    )
