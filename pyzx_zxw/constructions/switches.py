"""Gadgets of constant size that act on a green vertex only while a switch is on.

A switch is a green vertex that carries 0 for off, or −1 for on, as each leg of X_1 ; W does.
"""

from collections.abc import Sequence
from functools import cached_property

from ..algebra import labels, numbers, symbolic
from ..algebra.expressions import Value
from ..algebra.labels import Box, Label
from ..algebra.numbers import Number
from ..diagram.generators import (
    PLAIN_GREEN,
    Generator,
    Hadamard,
    MBox,
    Multiplier,
    W,
    XSpider,
    ZBox,
    green,
    label_of,
)
from ..diagram.matrix import Matrix, matrix_of, stored_in
from ..diagram.stored import Stored
from ..diagram.unfolding import switched
from ..diagram.wiring import Diagram, numbered
from ..errors import TooLargeError


class Switch:
    """While on, it also multiplies by its vertex's label."""

    def __init__(self, diagram: Diagram, qubit: float, row: float, label: Label | None = None) -> None:
        self.diagram = diagram
        self.vertex = diagram.add(ZBox(label or Box(1)), qubit, row)

    def _add(self, generator: Generator, near: int, down: float, right: float = 0) -> int:
        place = self.diagram.vertices[near]
        return self.diagram.add(generator, place.qubit + down, place.row + right)

    @cached_property
    def opposite(self) -> int:
        """A green vertex that carries −1 while the switch is off."""
        pink, opposite = (
            self._add(XSpider(1), self.vertex, 0.3, 0.3),
            self._add(PLAIN_GREEN, self.vertex, 0.6, 0.6),
        )
        self.diagram.connect((self.vertex, "out"), (pink, "out"))
        self.diagram.chain(pink, opposite)
        return opposite

    def scale(self, factor: Value) -> None:
        """Multiply by a number or an expression while on."""
        generator = self.diagram.generator(self.vertex)
        assert isinstance(generator, ZBox)
        if factor == 1:
            return
        if (label := labels.product(label_of(generator), symbolic.box(factor), self.diagram.dim)) is not None:
            self.diagram.set_generator(self.vertex, ZBox(label))
        else:
            self.diagram.chain(self.vertex, self._add(ZBox(factor), self.vertex, -0.5, 0.5))

    def scale_while_off(self, factor: Number) -> None:
        """The same, as a factor on the whole and its inverse while off, beside the gadgets."""
        self.diagram.scalar.add_float(factor)
        self.diagram.set_generator(self.opposite, ZBox(numbers.divide(1, factor)))

    def zero_while_off(self, v: int) -> None:
        self._exclude(v, self.opposite)

    def zero_while_on(self, v: int) -> None:
        self._exclude(v, self.vertex)

    def _exclude(self, v: int, other: int) -> None:
        """A transposed W into a green effect allows at most one input that is not 0."""
        w = self._add(W(), v, -0.35, 0.25)
        for source in v, other:
            self.diagram.connect((source, "out"), (w, "out"))
        self.diagram.connect((w, "in"), (self._add(PLAIN_GREEN, v, -0.35, 0.5), "in"))

    def shift(self, pink: int, amount: int) -> None:
        """Add to what enters a pink spider."""
        self.diagram.chain(self.vertex, self._add(Multiplier(-amount % self.diagram.dim), pink, -0.5), pink)

    def turn_on(self, v: int, matrix: Matrix) -> None:
        """Give a matrix without controls a last input. While off, it is |0…0⟩⟨0…0|."""
        stored, dim, inputs = stored_in(matrix), self.diagram.dim, len(matrix.input_dims)
        off = Stored.of_entries(stored.shape, {(0,) * len(stored.shape): 1})
        both = switched(stored, off, dim - 1, dim)
        self.diagram.set_generator(v, matrix_of(both, len(matrix.output_dims), matrix.name))
        self.diagram.connect((self.vertex, "out"), (v, numbered("in", inputs + 1)[-1]))

    def clock(self, v: int, power: int) -> None:
        """Multiply by ω^{power·j}."""
        self.diagram.chain(self.vertex, self._add(Hadamard(-power % self.diagram.dim), v, -0.5), v)
        self.diagram.scalar.add_dim_power(1)

    def weigh(self, v: int, values: Sequence[Number]) -> None:
        """Multiply by values[j]."""
        dim = self.diagram.dim
        # A label has 1 at level 0, so the levels are counted from one whose value is large.
        sizes = [abs(complex(value) / 2) for value in values]
        first = 0 if 16 * sizes[0] >= max(sizes) else sizes.index(max(sizes))
        self.scale(values[first])
        if not sizes[first]:
            return
        ratios = [numbers.divide(values[(first + j) % dim], values[first]) for j in range(1, dim)]
        if not all(map(numbers.fits_float, ratios)):
            raise TooLargeError(
                "The entries of a diagonal differ by more than floats can hold. Rescale them."
            )
        self.multiply(v, labels.from_entries(ratios), first)

    def multiply(self, v: int, label: Label, first: int = 0) -> None:
        """By the label at j − first. A W sends j one of two ways; behind a switch at 0, M passes only 0."""
        diagram = self.diagram
        w, box = self._add(W(), v, -0.4, 0.2), self._add(green(label), v, -0.6, 0.4)
        diagram.chain(v, *([self._add(XSpider(first), v, -0.2, 0.1)] if first else []), w, box)
        diagram.chain(self.vertex, self._add(MBox(), v, -0.8, 0.2), box)
        diagram.chain(self.opposite, other := self._add(MBox(), v, -0.6))
        diagram.connect((other, "out"), (w, "out"))


def selector(diagram: Diagram, qubit: float, row: float) -> int:
    """X_1 ; W. Exactly one of the switches that its W feeds is on."""
    diagram.chain(diagram.add(XSpider(1), qubit, row - 0.5), w := diagram.add(W(), qubit, row))
    return w


def branch(diagram: Diagram, w: int, qubit: float, row: float, label: Label | None = None) -> Switch:
    switch = Switch(diagram, qubit, row, label)
    diagram.chain(w, switch.vertex)
    return switch
