"""Derivatives and averages over a variable."""

import math
from collections import defaultdict
from fractions import Fraction
from itertools import zip_longest

from ..algebra import expressions, numbers, polynomials, symbolic
from ..algebra.expressions import Part
from ..algebra.labels import Label
from ..algebra.polynomials import Coefficient, Monomial, Polynomial, Variable
from ..algebra.symbolic import SymbolicAngles, SymbolicBox
from ..diagram import composition
from ..diagram.generators import PLAIN_GREEN, VBox, W, ZBox, green
from ..diagram.greens import link
from ..diagram.mixed import MixedBox
from ..diagram.variables import symbolic_labels, unpack_scalar
from ..diagram.wiring import Diagram
from ..errors import DiagramError
from .switches import Switch, branch, selector

_I_PI = 1j * math.pi


def _unpacked(original: Diagram, name: str) -> tuple[Diagram, dict[int, Label]]:
    """A copy with all its variables in labels, and those labels that have this one."""
    original.check()
    diagram = composition.copy(original)
    if name in diagram.scalar.variables:
        unpack_scalar(diagram)
    places = {v: label for v, label in symbolic_labels(diagram).items() if name in label.variables}
    if any(Variable(name, True) in symbolic.all_variables(label) for label in places.values()):
        raise DiagramError(f"The variable {name!r:.40} is Boolean. Substitute 0 and 1 for it instead.")
    return diagram, {_unfused(diagram, v): label for v, label in places.items()}


def _unfused(diagram: Diagram, v: int) -> int:
    """The vertex, or for a mixed box a new one beside it that takes over its label."""
    vertex = diagram.vertices[v]
    if not isinstance(box := vertex.generator, MixedBox):
        return v
    diagram.set_generator(v, MixedBox(PLAIN_GREEN))
    leaf = diagram.add(box.green, vertex.qubit - 0.5, vertex.row + 0.25, dim=vertex.dim)
    link(diagram, (v, "out"), (leaf, "in"), vertex.dim)
    return leaf


def _top_left(diagram: Diagram) -> tuple[float, float]:
    vertices = diagram.vertices.values()
    return min((x.qubit for x in vertices), default=0) - 2, min((x.row for x in vertices), default=0) + 1


def derivative(original: Diagram, name: str) -> Diagram:
    """The product rule: X_1 ; W picks the place that is differentiated."""
    diagram, places = _unpacked(original, name)
    w = selector(diagram, *_top_left(diagram))
    for v, label in places.items():
        if isinstance(label, SymbolicAngles):
            _differentiate_angles(diagram, w, v, label, name)
        else:
            _differentiate_entries(diagram, w, v, label, name)
    return diagram


def _differentiate_angles(diagram: Diagram, w: int, v: int, label: SymbolicAngles, name: str) -> None:
    qubit, row = diagram.vertices[v].qubit - 1, diagram.vertices[v].row
    slopes: dict[Monomial, list[Coefficient]] = defaultdict(lambda: [0] * label.dim)
    for j, part in enumerate(label.parts, 1):
        for monomial, coefficient in polynomials.derivative(part, name):
            slopes[monomial][j] = coefficient
    fork = w
    if len(slopes) > 1:
        diagram.chain(w, fork := diagram.add(W(), qubit - 0.5, row - 0.5, dim=diagram.vertices[w].dim))
    for number, (monomial, values) in enumerate(slopes.items()):
        factor = symbolic.box(expressions.of_polynomial(((monomial, _I_PI),)))
        branch(diagram, fork, qubit - number / 4, row, factor).weigh(v, values)


def _differentiate_entries(diagram: Diagram, w: int, v: int, label: Label, name: str) -> None:
    """At a level other than 0, a W leads either to the label or to its derivative, which is 0 at level 0."""
    dim, qubit, row = diagram.vertices[v].dim, diagram.vertices[v].qubit - 1, diagram.vertices[v].row
    is_box = isinstance(label, SymbolicBox)
    pairs = (expressions.derivative(x, name) for x in symbolic.entries(label, 2 if is_box else dim))
    slopes = [plain + turning * _I_PI for plain, turning in pairs]
    switch = branch(diagram, w, qubit, row, symbolic.box(slopes[0]) if is_box else None, dim)
    diagram.set_generator(v, ZBox(1) if is_box else PLAIN_GREEN)
    diagram.chain(v, fork := diagram.add(W(), qubit + 0.5, row + 0.25, dim=dim))
    diagram.chain(fork, diagram.add(ZBox(label), qubit + 0.5, row + 0.75, dim=dim))
    if is_box:
        diagram.chain(fork, switch.vertex)
        return
    slope = diagram.add(ZBox(symbolic.listed(slopes)), qubit + 0.25, row + 0.5, dim=dim)
    diagram.chain(fork, slope)
    # V gives 0 while the switch is off, and every other level while it is on.
    diagram.chain(switch.vertex, diagram.add(VBox(), qubit + 0.1, row + 0.25, dim=dim), slope)


def average(original: Diagram, name: str) -> Diagram:
    """The tensor is a sum of e^{iπnt} with |n| below some N = 2^L, so its mean is that over N points.

    Each bit of the point's number is a switch that nothing fixes, and so is summed over.
    """
    diagram, places = _unpacked(original, name)
    frequencies: dict[int, list[int]] = {}
    for v, label in places.items():
        waves = _waves(v, label, name, dim := diagram.vertices[v].dim)
        if len(waves) > 1:
            diagram.set_generator(v, PLAIN_GREEN)
            qubit, row = diagram.vertices[v].qubit, diagram.vertices[v].row
            diagram.chain(v, w := diagram.add(W(), qubit - 0.3, row + 0.3, dim=dim))
        for number, (wave, some) in enumerate(waves):
            if len(waves) > 1:
                diagram.chain(w, v := diagram.add(PLAIN_GREEN, qubit - 0.6 - number / 2, row + 0.6, dim=dim))
            diagram.set_generator(v, green(wave))
            frequencies[v] = some
    highest = max(sum(map(max, frequencies.values())), -sum(map(min, frequencies.values())))
    top, left = _top_left(diagram)
    for bit in range(highest.bit_length()):
        switch = Switch(diagram, top - bit, left)
        diagram.scalar.add_float(Fraction(1, 2))
        for v, some in frequencies.items():
            if any(n % 2 ** (bit + 1) for n in some):
                switch.weigh(v, [numbers.phase_number(Fraction(n, 2**bit) % 2) for n in some])
    return diagram


def _waves(v: int, label: Label, name: str, dim: int) -> list[tuple[Label, list[int]]]:
    """Labels without the variable that add up to this one, once level j is multiplied by e^{iπ·n_j·t}."""

    def frequency(angle: Polynomial, amplitude: Polynomial = ()) -> int:
        rest, slope = polynomials.split(polynomials.derivative(angle, name))
        if rest or not isinstance(slope, int) or name in polynomials.names([amplitude]):
            raise DiagramError(
                f"Vertex {v}, {green(label)!r:.80}, has {name!r:.40} other than in angles that are linear "
                "in it with integer coefficients, so the diagram is not periodic. Substitute a multiple for "
                "the variable, or integrate numerically."
            )
        return slope

    if isinstance(label, SymbolicAngles):
        return [(symbolic.substituted(label, {name: ()}), [0, *map(frequency, label.parts)])]
    waves = []
    for column in zip_longest(*(x.parts for x in symbolic.entries(label, dim)), fillvalue=Part((), ())):
        some = [0, *(frequency(*part) for part in column)]
        wave = symbolic.listed([expressions.collected([part]) for part in column])
        waves.append((symbolic.substituted(wave, {name: ()}), some))
    return waves
