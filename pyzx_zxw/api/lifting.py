"""From qubits to qudits."""

from typing import Any, overload

import pyzx

from ..algebra.modular import as_dimension
from ..circuit import lifting
from ..circuit.gate_list import checked_gates
from ..constructions.embedding import embedded
from ..errors import CircuitError, DimensionError, ZXWError
from ..formats.circuits.pyzx_gates import import_gates
from ..memory import within_limits
from ..qubits.importing import QubitGraph
from ..simplify.unfolding import to_generators
from .circuit import Circuit
from .conversion import from_pyzx, uniform_dim
from .graph import Graph


def _check_qubits(x: Graph | Circuit, name: str) -> None:
    if uniform_dim(x, name) != 2:
        raise DimensionError(f"Expected qubits, but this has d = {x.dim} already.")


@overload
def embed(graph_or_circuit: QubitGraph, dim: int) -> Graph: ...
@overload
def embed(graph_or_circuit: pyzx.Circuit | Circuit, dim: int) -> Circuit: ...
@within_limits
def embed(graph_or_circuit: Any, dim: int) -> Graph | Circuit:
    """Run a qubit graph or circuit on qudits, so that it does the same on levels 0 and 1.

    On other levels a graph is 0, and each gate of a circuit is the identity. To use all the levels, see
    `generalise`.

    Args:
        graph_or_circuit: A graph or circuit with d = 2, ours or PyZX's. It is not changed.
        dim: The dimension of the new wires.

    >>> import pyzx_zxw as zxw
    >>> c = zxw.Circuit(1, 2)
    >>> c.add_gate("X", 0)
    >>> zxw.embed(c, 3).to_matrix().real.tolist()
    [[0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]]
    """
    qubits, dim = from_pyzx(graph_or_circuit), as_dimension(dim)
    _check_qubits(qubits, "embed")
    if dim == 2:
        return qubits  # type: ignore[no-any-return]
    if isinstance(qubits, Graph):
        qubits._diagram.check()
        to_generators(qubits)
        return Graph._of(embedded(qubits._diagram, dim))
    circuit = Circuit(qubits.qudits, dim, qubits.name)
    circuit.gates = lifting.embedded(checked_gates(qubits), qubits.qudits, dim)
    return circuit


@within_limits
def generalise(circuit: pyzx.Circuit | Circuit, dim: int) -> Circuit:
    """Make the qudit analogue of a qubit circuit: H becomes the Fourier gate, CNOT becomes SUM, and so on.

    A gate that has no analogue raises `CircuitError`. To keep the action on levels 0 and 1, see `embed`.

    Args:
        circuit: A circuit with d = 2, ours or PyZX's. It is not changed.
        dim: The dimension of the new wires.

    >>> import pyzx_zxw as zxw
    >>> c = zxw.Circuit(2, 2)
    >>> c.add_gate("CNOT", 0, 1)
    >>> zxw.generalise(c, 5).to_matrix().shape
    (25, 25)
    """
    if isinstance(circuit, pyzx.Circuit):
        result = Circuit(circuit.qubits, dim, circuit.name)
        result.gates = import_gates(circuit, result.dim)
        return result
    if not isinstance(circuit, Circuit):
        raise CircuitError(f"Expected a circuit, not {circuit!r:.60}. A graph goes to zxw.embed.")
    _check_qubits(circuit, "generalise")
    result = Circuit(circuit.qudits, dim, circuit.name)
    for number, gate in enumerate(checked_gates(circuit)):
        try:
            result.gates += lifting.analogues(gate, result.dim)
        except ZXWError as error:
            raise CircuitError(f"Gate {number}, {gate!r}, has no analogue at d = {dim}: {error}") from None
    return result
