"""Gadgets of constant size that act on a green vertex only while a switch is on.

A switch is a green vertex that carries 0 for off, or −1 for on, as each leg of X_1 ; W does. Among mixed
dimensions it is a qubit, and a switch of the vertex's own dimension follows it.
"""

from collections.abc import Sequence
from functools import cached_property

from ..algebra import labels, numbers, symbolic
from ..algebra.expressions import Value
from ..algebra.labels import Box, Label
from ..algebra.numbers import Number
from ..algebra.scalar import multiply_by_root
from ..diagram.generators import (
    PLAIN_GREEN,
    Dualiser,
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
from ..diagram.greens import add_green, green_port, link
from ..diagram.matrix import Matrix, matrix_of, stored_in
from ..diagram.stored import Stored
from ..diagram.unfolding import switched
from ..diagram.wires import numbered
from ..diagram.wiring import Diagram
from ..errors import TooLargeError


def switch_dim(diagram: Diagram) -> int:
    """A qubit, unless the diagram has one dimension or is seen in one."""
    return diagram.dim if diagram.has_dim else 2


class Switch:
    """While on, it also multiplies by its vertex's label. Its gadgets take vertices of any dimension."""

    def __init__(
        self, diagram: Diagram, qubit: float, row: float, label: Label | None = None, dim: int | None = None
    ) -> None:
        self.diagram, self.dim = diagram, dim or switch_dim(diagram)
        self.vertex = diagram.add(ZBox(label or Box(1)), qubit, row, dim=self.dim)
        self._followers: dict[int, Switch] = {}

    def _add(self, generator: Generator, near: int, down: float, right: float = 0) -> int:
        place = self.diagram.vertices[near]
        return self.diagram.add(generator, place.qubit + down, place.row + right, dim=self.dim)

    def _at(self, v: int) -> "Switch":
        """Itself, or the switch that follows it in the dimension of this vertex."""
        if (dim := (place := self.diagram.vertices[v]).dim) == self.dim:
            return self
        if dim not in self._followers:
            self._followers[dim] = branch(self.diagram, self.vertex, place.qubit - 0.75, place.row, dim=dim)
        return self._followers[dim]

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
        if (label := labels.product(label_of(generator), symbolic.box(factor), self.dim)) is not None:
            self.diagram.set_generator(self.vertex, ZBox(label))
        else:
            self.diagram.chain(self.vertex, self._add(ZBox(factor), self.vertex, -0.5, 0.5))

    def scale_while_off(self, factor: Number) -> None:
        """The same, as a factor on the whole and its inverse while off, beside the gadgets."""
        self.diagram.scalar.add_float(factor)
        self.diagram.set_generator(self.opposite, ZBox(numbers.divide(1, factor)))

    def zero_while_off(self, v: int) -> None:
        switch = self._at(v)
        switch._exclude(v, switch.opposite)

    def zero_while_on(self, v: int) -> None:
        switch = self._at(v)
        switch._exclude(v, switch.vertex)

    def _exclude(self, v: int, other: int) -> None:
        """A transposed W into a green effect allows at most one input that is not 0."""
        w = self._add(W(), v, -0.35, 0.25)
        for source in v, other:
            self.diagram.connect(green_port(self.diagram, (source, "out"), self.dim), (w, "out"))
        self.diagram.connect((w, "in"), (self._add(PLAIN_GREEN, v, -0.35, 0.5), "in"))

    def shift(self, pink: int, amount: int) -> None:
        """Add to what enters a pink spider."""
        switch = self._at(pink)
        self.diagram.chain(switch.vertex, switch._add(Multiplier(-amount % switch.dim), pink, -0.5), pink)

    def turn_on(self, v: int, matrix: Matrix) -> None:
        """Give a matrix without controls a last input. While off, it is |0…0⟩⟨0…0|."""
        stored, dim, inputs = stored_in(matrix), self.dim, len(matrix.input_dims)
        off = Stored.of_entries(stored.shape, {(0,) * len(stored.shape): 1})
        both = switched(stored, off, dim - 1, dim)
        self.diagram.set_generator(v, matrix_of(both, len(matrix.output_dims), matrix.name), dim)
        self.diagram.connect((self.vertex, "out"), (v, numbered("in", inputs + 1)[-1]))

    def clock(self, v: int, power: int) -> None:
        """Multiply by ω^{power·j}."""
        switch = self._at(v)
        self.diagram.chain(switch.vertex, switch._add(Hadamard(-power % switch.dim), v, -0.5), v)
        multiply_by_root(self.diagram.scalar, switch.dim, 1)

    def weigh(self, v: int, values: Sequence[Number]) -> None:
        """Multiply by values[j]."""
        dim = len(values)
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
        diagram, switch = self.diagram, self._at(v)
        w, box = switch._add(W(), v, -0.4, 0.2), switch._add(green(label), v, -0.6, 0.4)
        diagram.chain(v, *([switch._add(XSpider(first), v, -0.2, 0.1)] if first else []), w, box)
        diagram.chain(switch.vertex, switch._add(MBox(), v, -0.8, 0.2), box)
        diagram.chain(switch.opposite, other := switch._add(MBox(), v, -0.6))
        diagram.connect((other, "out"), (w, "out"))


def selector(diagram: Diagram, qubit: float, row: float) -> int:
    """X_1 ; W. Exactly one of the switches that its W feeds is on."""
    dim = switch_dim(diagram)
    seed = diagram.add(XSpider(1), qubit, row - 0.5, dim=dim)
    diagram.chain(seed, w := diagram.add(W(), qubit, row, dim=dim))
    return w


def branch(
    diagram: Diagram, v: int, qubit: float, row: float, label: Label | None = None, dim: int | None = None
) -> Switch:
    """A switch on a new leg of a W or of another switch. By default it has the same dimension."""
    given = diagram.vertices[v].dim
    switch = Switch(diagram, qubit, row, label, dim or given)
    if switch.dim == given:
        diagram.chain(v, switch.vertex)
        return switch
    # A Z box keeps 1 as it changes the dimension, so −1 becomes that on the way.
    if given > 2:
        diagram.chain(v, v := diagram.add(Dualiser(), qubit - 0.3, row - 0.6, dim=given))
    box, end = add_green(diagram, PLAIN_GREEN, qubit - 0.2, row - 0.4, min(given, switch.dim)), switch.vertex
    if switch.dim > 2:
        diagram.chain(end := diagram.add(Dualiser(), qubit - 0.1, row - 0.2, dim=switch.dim), switch.vertex)
    link(diagram, (v, "out"), (box, "in"), given)
    link(diagram, (box, "out"), (end, "in"), switch.dim)
    return switch
