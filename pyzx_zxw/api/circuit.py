"""The circuit that users hold."""

from ..algebra.numbers import ComplexArray
from ..circuit.gate_list import GateList
from ..guards import closed_to_pyzx
from .graph import Graph


class Circuit(GateList):
    """Gates on `qudits` wires of dimension `dim`.

    >>> c = Circuit(2, 3)
    >>> c.add_gate("H", 0)
    >>> c.add_gate("SUM", 0, 1, power=2)
    >>> c.to_matrix().shape
    (9, 9)
    """

    @closed_to_pyzx()
    def to_graph(self) -> Graph:
        """The diagram with the circuit's matrix, scalar included."""
        return Graph._of(self._to_diagram())

    @closed_to_pyzx()
    def to_tensor(self, preserve_scalar: bool = True, strategy: str = "auto") -> ComplexArray:
        return self.to_graph().to_tensor(preserve_scalar)

    def to_matrix(self, preserve_scalar: bool = True, strategy: str = "auto") -> ComplexArray:
        """The unitary, with the first wire most significant."""
        return self.to_graph().to_matrix(preserve_scalar)
