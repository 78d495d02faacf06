"""Controlled diagrams, and sums of diagrams."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from ..algebra.expressions import Value
from ..algebra.numbers import Number
from ..algebra.scalar import Scalar, as_label, listed_factors, multiply_by_root, number_part
from ..diagram import composition, unfolding
from ..diagram.generators import BOUNDARY, PLAIN_GREEN, Hadamard, Labelled, Multiplier, W, XSpider
from ..diagram.greens import add_green
from ..diagram.matrix import Matrix
from ..diagram.wiring import Diagram
from ..errors import DimensionError, TooLargeError
from .switches import Switch, selector, switch_dim

# The binary exponent that the label of one switch may have.
_MAX_EXPONENT = 100
_MAX_SWITCHES = 10**5


def controlled(original: Diagram, dim: int | None = None) -> Diagram:
    """While off, every wire is forced to 0. Each vertex is then 1, once its constant is switched off too.

    `dim` is that of the switch.
    """
    original.check()
    diagram, dim = composition.copy(original), dim or switch_dim(original)
    for v, matrix in unfolding.matrices_in(original).items():
        if matrix.controls:
            unfolding.unfold_controls(diagram, v)
    for wire in list(diagram.wires.values()):
        has_green = any(isinstance(diagram.generator(v), Labelled) for v in wire[:2])
        if not has_green and (levels := diagram.wire_dim(wire)) > 1:
            spider = diagram.add(PLAIN_GREEN, *diagram.midpoint(*wire[:2]), dim=levels)
            diagram.reconnect(wire, (wire.source, wire.source_side), (spider, "in"))
            diagram.connect((spider, "out"), (wire.target, wire.target_side))
    vertices = sorted(diagram.vertices, key=lambda v: diagram.vertices[v].row)
    hadamards = Counter(x.dim for x in diagram.vertices.values() if isinstance(x.generator, Hadamard))
    weight, diagram.scalar = diagram.scalar, Scalar(diagram.scalar.dim)
    for levels, count in hadamards.items():
        multiply_by_root(weight, levels, -count)
        multiply_by_root(diagram.scalar, levels, count)

    top = min((x.qubit for x in diagram.vertices.values()), default=2) - 2
    rows = [diagram.vertices[v].row for v in vertices] or [0]
    previous = diagram.add(BOUNDARY, top, rows[0], dim=dim)
    diagram.inputs = {previous: None} | diagram.inputs
    factors = _spread(number_part(weight))
    for number, factor in enumerate(factors):
        start, stop = (len(vertices) * i // len(factors) for i in (number, number + 1))
        switch = Switch(diagram, top, rows[min(start, len(rows) - 1)] + 0.5, dim=dim)
        switch.scale(factor) if number == len(factors) - 1 else switch.scale_while_off(factor)
        row = diagram.vertices[switch.vertex].row - 0.25
        link = [diagram.add(Multiplier(1), top, row, dim=dim)] if number else []
        diagram.chain(previous, *link, switch.vertex)
        previous = switch.vertex
        for v in vertices[start:stop]:
            generator, levels = diagram.generator(v), diagram.vertices[v].dim
            if isinstance(generator, Labelled) and levels > 1:
                switch.zero_while_off(v)
            elif isinstance(generator, XSpider) and generator.k % levels:
                diagram.set_generator(v, XSpider())
                switch.shift(v, -generator.k)
            elif isinstance(generator, Matrix):
                switch.turn_on(v, generator)
    for variable_factor in listed_factors(weight):
        switch.scale(variable_factor)
    return diagram


def _spread(weight: Scalar) -> list[Number]:
    """Factors that fit a label. Spread along the diagram, they keep on and off alike in size."""
    exponent = weight.frexp()[1]
    count = 1 + abs(exponent) // _MAX_EXPONENT
    if count > _MAX_SWITCHES:
        raise TooLargeError(
            f"The scalar, about 2^{exponent:,}, is too extreme to go into labels. Take it out."
        )
    factors: list[Number] = [Fraction(2) ** (exponent // count)] * (count - 1)
    rest = weight.copy()
    rest.add_float(Fraction(2) ** -(exponent // count * (count - 1)))
    return [*factors, as_label(rest)]


def linear_combination(terms: Sequence[tuple[Value, Diagram]]) -> Diagram:
    """X_1 ; W turns one term on. A W sends each input to it, and a transposed W collects each output."""
    first = terms[0][1]
    shape = len(first.inputs), len(first.outputs)
    for number, (_, term) in enumerate(terms):
        if (found := (len(term.inputs), len(term.outputs))) != shape:
            raise DimensionError(f"Term {number} has (inputs, outputs) = {found}, but term 0 has {shape}.")
        _check_wires(first, term, number)
    dims = {switch_dim(term) for _, term in terms}
    dim, parts = dims.pop() if len(dims) == 1 else 2, []
    for coefficient, term in terms:
        term = composition.copy(term)
        term.scalar.add_float(coefficient)
        parts.append(controlled(term, dim))
    diagram = composition.tensor(*parts)
    starts, ends = list(diagram.inputs), list(diagram.outputs)
    left, right = diagram.vertices[starts[0]].row, diagram.right_edge + 1
    heights = [x.qubit for x in diagram.vertices.values()]
    middle, stride = (min(heights) + max(heights)) / 2, shape[0] + 1

    def join(w: int, boundaries: list[int], side: str = "out") -> None:
        for v in boundaries:
            diagram.move_legs(v, w, side)
            diagram.remove(v)

    def fan(boundaries: list[int], qubit: float, row: float, step: int) -> int:
        if (levels := diagram.vertices[boundaries[0]].dim) > 1:
            w, sides = diagram.add(W(), qubit, row, dim=levels), ("in", "out")
        else:  # There is nothing to choose on a wire of one level.
            w, sides = add_green(diagram, PLAIN_GREEN, qubit, row, 1), ("in1", "out1")
        join(w, boundaries, sides[1])
        end = diagram.add(BOUNDARY, qubit, row + step, dim=levels)
        diagram.join((w, sides[0]), (end, "out" if step < 0 else "in"))
        return end

    join(selector(diagram, middle - 1, left - 1), starts[::stride])
    inputs = [fan(starts[i + 1 :: stride], middle + i, left - 1, -1) for i in range(shape[0])]
    outputs = [fan(ends[i :: shape[1]], middle + i, right + 1, 1) for i in range(shape[1])]
    diagram.inputs, diagram.outputs = dict.fromkeys(inputs), dict.fromkeys(outputs)
    return diagram


def _check_wires(first: Diagram, term: Diagram, number: int) -> None:
    for kind, dims in (
        ("input", zip(first.input_dims, term.input_dims, strict=True)),
        ("output", zip(first.output_dims, term.output_dims, strict=True)),
    ):
        for i, (wanted, found) in enumerate(dims):
            if wanted != found:
                raise DimensionError(
                    f"Cannot add term {number}, whose {kind} {i} has d = {found}, to term 0, where it has "
                    f"d = {wanted}. Build both in the same dimension."
                )
