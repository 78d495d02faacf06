"""A notation for the two sides of an equation, close to the paper's."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

from ..algebra import labels
from ..algebra.expressions import Value
from ..algebra.label_maps import fourier_label
from ..algebra.labels import PLAIN, Label
from ..diagram import composition, generators
from ..diagram.generators import BOUNDARY, Generator
from ..diagram.mixed import Splitter
from ..diagram.wiring import Diagram
from .site import Mismatch

# The most wires that one rewrite may draw.
MAX_WIRES = 200_000


def check_size(wires: int) -> None:
    if wires > MAX_WIRES:
        raise Mismatch(f"one side would have {wires:,} wires, and the limit is {MAX_WIRES:,}")


class Term:
    """`f >> g` is f, then g; `f @ g` is f beside g; `f ** n` is n copies side by side."""

    def __init__(self, diagram: Diagram) -> None:
        self.diagram = diagram

    def __rshift__(self, other: "Term") -> "Term":
        diagram = composition.copy(self.diagram)
        composition.compose(diagram, other.diagram)
        return Term(diagram)

    def __matmul__(self, other: "Term") -> "Term":
        return Term(composition.tensor(self.diagram, other.diagram))

    def __pow__(self, n: int) -> "Term":
        return Term(composition.tensor(Diagram(self.diagram.some_dim), *[self.diagram] * n))

    @property
    def T(self) -> "Term":
        return Term(composition.transpose(self.diagram))

    def times(self, factor: Value = 1, dim_power: int = 0) -> "Term":
        """The term, times factor · √d^dim_power."""
        diagram = composition.copy(self.diagram)
        diagram.scalar.add_float(factor)
        if dim_power:
            diagram.scalar.add_dim_power(dim_power)
        return Term(diagram)


Sides: TypeAlias = tuple[Term, Term]
# From `Terms` and parameters to the left and right side. The defaults give the rule's example.
Equation: TypeAlias = Callable[..., Sides]


class Terms:
    def __init__(self, dim: int) -> None:
        self.dim = dim

    def vertex(self, generator: Generator, inputs: int = 1, outputs: int = 1) -> Term:
        check_size(inputs + outputs)
        return Term(composition.single(self.dim, generator, inputs, outputs))

    def z(self, inputs: int, outputs: int, label: Label = PLAIN) -> Term:
        return self.vertex(generators.green(label), inputs, outputs)

    def k(self, inputs: int, outputs: int, r: int) -> Term:
        """The green K_r."""
        return self.z(inputs, outputs, fourier_label(r, self.dim))

    def x(self, inputs: int, outputs: int, k: int = 0) -> Term:
        return self.vertex(generators.XSpider(k % self.dim), inputs, outputs)

    def w(self, outputs: int = 2) -> Term:
        return self.vertex(generators.W(), 1, outputs)

    def h(self, weight: int = 1) -> Term:
        return self.vertex(generators.Hadamard(weight))

    def mu(self, m: int) -> Term:
        return self.vertex(generators.Multiplier(m % self.dim))

    def triangle(self, inverse: bool = False) -> Term:
        return self.vertex(generators.Triangle(inverse))

    def box(self, inputs: Sequence[int], outputs: Sequence[int], label: Label) -> Term:
        """A Z box whose legs have these dimensions."""
        check_size(len(inputs) + len(outputs))
        return Term(composition.mixed_single(generators.green(label), inputs, outputs))

    def splitter(self, m: int, n: int) -> Term:
        return Term(composition.mixed_single(Splitter(m, n), [m * n], [m, n]))

    def ket(self, dim: int, level: int) -> Term:
        return Terms(dim).x(0, 1, -level) if dim > 1 else self.box([], [1], PLAIN)

    def wires(self, *dims: int) -> Term:
        return Term(composition.permutation(dims, range(len(dims))))

    @property
    def D(self) -> Term:
        return self.vertex(generators.Dualiser())

    @property
    def V(self) -> Term:
        return self.vertex(generators.VBox())

    @property
    def M(self) -> Term:
        return self.vertex(generators.MBox())

    @property
    def wire(self) -> Term:
        return Term(composition.permutation(self.dim, [0]))

    @property
    def swap(self) -> Term:
        return Term(composition.permutation(self.dim, [1, 0]))

    @property
    def bend(self) -> Term:
        """A bare wire from one input round to another."""
        diagram = Diagram(self.dim)
        a, b = diagram.inputs = dict.fromkeys(diagram.add(BOUNDARY, qubit, 0) for qubit in (0, 1))
        diagram.connect((a, "out"), (b, "out"))
        return Term(diagram)

    @property
    def empty(self) -> Term:
        return Term(Diagram(self.dim))

    def beside(self, terms: Iterable[Term]) -> Term:
        return Term(composition.tensor(Diagram(self.dim), *(term.diagram for term in terms)))

    def cross(self, terms: Sequence[Term], join: Term) -> Term:
        """The terms side by side. The j-th copy of `join` takes output j of each."""
        n, m = len(terms), len(terms[0].diagram.outputs)
        check_size(n * m)
        row = self.beside(terms)
        shuffle = composition.permutation(
            row.diagram.output_dims or self.dim, [j * n + i for i in range(n) for j in range(m)]
        )
        return row >> Term(shuffle) >> join**m

    def sample(self, label: Label | None, start: int = 2) -> Label:
        """The label, or for an example (start, start + 1, …); at large d, a stabiliser phase."""
        if label is not None:
            return label
        if self.dim > 64:
            return labels.stabiliser(self.dim, start, 1)
        return labels.from_entries(range(start, start + self.dim - 1))
