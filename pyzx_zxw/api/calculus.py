"""The generators as diagrams, ready to compose."""

from collections.abc import Sequence, Sized
from typing import Any

from pyzx.symbolic import Poly

from ..algebra.expressions import Value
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
)
from ..diagram.matrix import Matrix
from .graph import Graph


class Calculus:
    """Builds the generators in one dimension. Each call returns a new `Graph`.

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
        return Graph._of(composition.single(self.dim, generator, inputs, outputs))

    def z_box(self, inputs: int, outputs: int, label: Any = None) -> Graph:
        """Σ_j a_j |j…j⟩⟨j…j|, with `label` as for `ZBox`."""
        return self._single(ZBox(label), inputs, outputs)

    def z_spider(self, inputs: int, outputs: int, angles: Any = None) -> Graph:
        """The Z box with a_j = e^{iπα_j}. No angles means all zero."""
        return self._single(ZBox() if angles is None else ZSpider(angles), inputs, outputs)

    def x_spider(self, inputs: int, outputs: int, k: int = 0) -> Graph:
        """1 where Σ outputs + k ≡ Σ inputs."""
        return self._single(XSpider(k), inputs, outputs)

    def w_node(self, outputs: int = 2) -> Graph:
        return self._single(W(), 1, outputs)

    def hadamard(self, weight: int = 1) -> Graph:
        return self._single(Hadamard(weight))

    def multiplier(self, m: int) -> Graph:
        return self._single(Multiplier(m))

    def dualiser(self) -> Graph:
        return self._single(Dualiser())

    def triangle(self, inverse: bool = False) -> Graph:
        return self._single(Triangle(inverse))

    def v_box(self) -> Graph:
        return self._single(VBox())

    def m_box(self) -> Graph:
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
        return Graph._of(
            composition.permutation(self.dim, range(as_count(n, "The number of wires", MAX_WIRES)))
        )

    def swap(self) -> Graph:
        return Graph._of(composition.permutation(self.dim, (1, 0)))

    def cap(self) -> Graph:
        """Σ_j |jj⟩."""
        return self.z_box(0, 2)

    def cup(self) -> Graph:
        """Σ_j ⟨jj|."""
        return self.z_box(2, 0)

    def basis_state(self, levels: str | Sequence[int]) -> Graph:
        """|levels⟩, with one output for each level."""
        levels = composition.as_levels(levels, "output")
        graph = self.identity(len(levels))
        graph.apply_state(levels)
        return graph.translate(1, 0)

    def scalar(self, z: Value | Poly) -> Graph:
        """The empty diagram, times a number or a variable."""
        graph = Graph(self.dim)
        graph.scalar.add_float(z)
        return graph
