"""The generators as diagrams, ready to compose."""

from collections.abc import Sequence, Sized
from typing import Any

from pyzx.symbolic import Poly

from ..algebra.expressions import Value
from ..algebra.labels import check_fits
from ..algebra.modular import as_count, as_dimension
from ..circuit.gate_list import MAX_WIRES
from ..diagram import composition
from ..diagram.generators import (
    Dualiser,
    Generator,
    Hadamard,
    MBox,
    Multiplier,
    Triangle,
    VBox,
    W,
    XSpider,
    ZBox,
    ZSpider,
    label_of,
)
from ..diagram.matrix import Matrix
from .graph import Graph


class Calculus:
    """Make the generators of the calculus as small diagrams, from which larger ones are composed.

    Each call returns a new `Graph`. Join graphs in sequence with `>>`, and side by side with `@`.
    In the formulas, ω is e^{2πi/d} and levels are counted modulo d.

    Args:
        dim: The dimension d of every wire, which is at least 2.

    >>> q = Calculus(3)
    >>> (q.basis_state([1]) >> q.multiplier(2)).to_tensor().real.tolist()
    [0.0, 0.0, 1.0]
    """

    def __init__(self, dim: int) -> None:
        self.dim = as_dimension(dim)

    def __repr__(self) -> str:
        return f"Calculus({self.dim})"

    def _single(self, generator: Generator, inputs: int = 1, outputs: int = 1) -> Graph:
        inputs = as_count(inputs, "The number of inputs", MAX_WIRES)
        outputs = as_count(outputs, "The number of outputs", MAX_WIRES)
        if isinstance(generator, ZBox):
            check_fits(label_of(generator), self.dim, "The new green vertex")
        return Graph._of(composition.single(self.dim, generator, inputs, outputs))

    def z_box(self, inputs: int, outputs: int, label: Any = None) -> Graph:
        """Make a green box, which copies a level to all its legs and weights it: Σ_j a_j |j…j⟩⟨j…j|.

        Args:
            inputs: The number of inputs.
            outputs: The number of outputs.
            label: The d − 1 weights a_1 … a_{d−1}, since a_0 is always 1. One number x stands for
                (0, …, 0, x), and None for all ones.

        >>> Calculus(3).z_box(0, 1, [2, 5]).to_tensor().real.tolist()
        [1.0, 2.0, 5.0]
        """
        return self._single(ZBox(label), inputs, outputs)

    def z_spider(self, inputs: int, outputs: int, angles: Any = None) -> Graph:
        """Make a green spider, which is a green box whose weights are the phases a_j = e^{iπα_j}.

        Args:
            inputs: The number of inputs.
            outputs: The number of outputs.
            angles: The d − 1 angles α_1 … α_{d−1}, in units of π. By default they are all zero.

        >>> Calculus(3).z_spider(0, 1, [1, 0]).to_tensor().real.tolist()
        [1.0, -1.0, 1.0]
        """
        return self._single(ZBox() if angles is None else ZSpider(angles), inputs, outputs)

    def x_spider(self, inputs: int, outputs: int, k: int = 0) -> Graph:
        """Make a pink spider, which adds levels. Its entry is 1 where Σ outputs + k ≡ Σ inputs, else 0.

        Args:
            inputs: The number of inputs.
            outputs: The number of outputs.
            k: The integer that is subtracted from the sum of the inputs.

        >>> q = Calculus(3)
        >>> (q.basis_state([2, 2]) >> q.x_spider(2, 1)).to_tensor().real.tolist()
        [0.0, 1.0, 0.0]
        """
        return self._single(XSpider(k), inputs, outputs)

    def w_node(self, outputs: int = 2) -> Graph:
        """Make a W node, which sends its input level to one of its outputs, and 0 to the others.

        With two outputs, it maps |0⟩ to |00⟩, and any other |j⟩ to |0j⟩ + |j0⟩.

        Args:
            outputs: The number of outputs.

        >>> q = Calculus(2)
        >>> (q.basis_state([1]) >> q.w_node()).to_tensor().real.tolist()
        [[0.0, 1.0], [1.0, 0.0]]
        """
        return self._single(W(), 1, outputs)

    def hadamard(self, weight: int = 1) -> Graph:
        """Make a Hadamard box, the Fourier transform, whose entries are ω^{weight·j·k} / √d.

        Args:
            weight: An integer. The weight −1 gives the inverse of the usual Hadamard.
        """
        return self._single(Hadamard(weight))

    def multiplier(self, m: int) -> Graph:
        """Make a multiplier, which maps |j⟩ to |m·j⟩.

        Args:
            m: An integer. The map is unitary if m has no factor in common with d.
        """
        return self._single(Multiplier(m))

    def dualiser(self) -> Graph:
        """Make the dualiser, which maps |j⟩ to |−j⟩."""
        return self._single(Dualiser())

    def triangle(self, inverse: bool = False) -> Graph:
        """Make the triangle, which keeps |0⟩ and maps any other |j⟩ to |0⟩ + |j⟩.

        Args:
            inverse: Whether to make its inverse, which maps such a |j⟩ to |j⟩ − |0⟩.
        """
        return self._single(Triangle(inverse))

    def v_box(self) -> Graph:
        """Make the V box, which keeps |0⟩, maps |d − 1⟩ to Σ_{j≥1} |j⟩, and maps other levels to 0."""
        return self._single(VBox())

    def m_box(self) -> Graph:
        """Make the M box, which keeps |0⟩, maps |d − 1⟩ to Σ_j |j⟩, and maps other levels to 0."""
        return self._single(MBox())

    def matrix(self, array: Any, name: str = "U", controls: Sequence[int] = ()) -> Graph:
        """Any matrix as one vertex. `zxw.from_matrix` gives its normal form instead.

        Args:
            array: Outputs × inputs, dense or sparse, with sides that are powers of d.
            name: What its box shows.
            controls: A level for each further wire. The matrix acts where those are at their levels.

        >>> Calculus(2).matrix([[1, 2], [3, 4]]).transpose().to_matrix().real.tolist()
        [[1.0, 3.0], [2.0, 4.0]]
        """
        box = Matrix(array, self.dim, name, controls)
        return self._single(box, len(box.input_dims), len(box.output_dims))

    def permutation(self, targets: Sequence[int]) -> Graph:
        """Bare wires that change the order of the qudits.

        Args:
            targets: For each input, the output that it goes to.

        >>> q = Calculus(3)
        >>> float((q.basis_state([0, 1, 2]) >> q.permutation([2, 0, 1])).to_tensor()[1, 2, 0].real)
        1.0
        """
        count = as_count(len(targets) if isinstance(targets, Sized) else 0, "The number of wires", MAX_WIRES)
        return Graph._of(composition.permutation(self.dim, composition.as_wires(targets, count)))

    def identity(self, n: int = 1) -> Graph:
        """Make bare wires, which change nothing.

        Args:
            n: The number of wires.
        """
        return Graph._of(
            composition.permutation(self.dim, range(as_count(n, "The number of wires", MAX_WIRES)))
        )

    def swap(self) -> Graph:
        """Make two wires that cross, which maps |j, k⟩ to |k, j⟩."""
        return Graph._of(composition.permutation(self.dim, (1, 0)))

    def cap(self) -> Graph:
        """Make a bent wire with two outputs, which is the state Σ_j |jj⟩."""
        return self.z_box(0, 2)

    def cup(self) -> Graph:
        """Make a bent wire with two inputs, which is the effect Σ_j ⟨jj|."""
        return self.z_box(2, 0)

    def basis_state(self, levels: str | Sequence[int]) -> Graph:
        """Make a basis state, such as |0, 2⟩.

        Args:
            levels: The level of each output, as a list or as a string of digits.

        >>> Calculus(3).basis_state([2]).to_tensor().real.tolist()
        [0.0, 0.0, 1.0]
        """
        levels = composition.as_levels(levels, "output")
        graph = self.identity(len(levels))
        composition.plug(graph._diagram, levels, "in", "output")
        return graph.translate(1, 0)

    def scalar(self, z: Value | Poly) -> Graph:
        """Make a diagram without wires, whose value is a given number.

        Args:
            z: A number, or an expression in variables.
        """
        graph = Graph(self.dim)
        graph.scalar.add_float(z)
        return graph
