"""From a diagram back to a circuit, and from a circuit to a better one."""

from typing import Any, overload

import pyzx

from ..circuit.extraction import extract
from ..circuit.gate_list import checked_gates
from ..circuit.optimizing import optimized
from ..errors import CircuitError
from ..qubits.importing import QubitGraph
from ..rewriting.rule import AnyGraph, as_graph
from ..simplify.reduction import count_non_stabilisers
from .circuit import Circuit
from .conversion import from_pyzx, to_pyzx
from .graph import Graph


@overload
def extract_circuit(g: Graph, *, quiet: bool = ..., progress: bool | None = ...) -> Circuit: ...
@overload
def extract_circuit(g: QubitGraph, *, quiet: bool = ..., progress: bool | None = ...) -> pyzx.Circuit: ...
def extract_circuit(g: Any, *, quiet: bool = True, progress: bool | None = None) -> Circuit | pyzx.Circuit:
    """A circuit with the diagram's matrix, up to a global phase, for prime d. The graph is left as it is.

    >>> import pyzx_zxw as zxw
    >>> zxw.extract_circuit(zxw.Calculus(5).hadamard(2)).gates
    [Gate('MUL', 0, factor=2), Gate('H', 0)]
    """
    graph = from_pyzx(as_graph(g))
    circuit = Circuit(graph.num_inputs(), graph.dim)
    circuit.gates = extract(graph._diagram, progress if quiet else True)
    return circuit if isinstance(g, Graph) else to_pyzx(circuit)


@overload
def optimize(c: Circuit, *, progress: bool | None = ...) -> Circuit: ...
@overload
def optimize(c: pyzx.Circuit, *, progress: bool | None = ...) -> pyzx.Circuit: ...
def optimize(c: Any, *, progress: bool | None = None) -> Circuit | pyzx.Circuit:
    """A new circuit, equal up to a global phase, with no more non-Clifford gates.

    If it has as many, it has no more two-qudit gates.
    """
    if not isinstance(c, Circuit | pyzx.Circuit):
        raise CircuitError(f"Expected a circuit, not {c!r:.60}. A graph goes to zxw.full_reduce.")
    circuit = from_pyzx(c)
    circuit.gates = optimized(checked_gates(circuit), circuit.qudits, circuit.dim, progress)
    return circuit if isinstance(c, Circuit) else to_pyzx(circuit)


def tcount(g: AnyGraph | Circuit | pyzx.Circuit) -> int:
    """A circuit's gates that are not Clifford, or a graph's green labels that are no stabiliser phases."""
    if isinstance(g, Circuit | pyzx.Circuit):
        return g.tcount()
    return count_non_stabilisers(g._diagram) if isinstance(g, Graph) else pyzx.tcount(as_graph(g))
