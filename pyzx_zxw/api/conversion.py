"""To and from PyZX."""

from typing import Any, Literal, TypeAlias, overload

import pyzx
from pyzx.graph.base import BaseGraph

from ..circuit.gate_list import one_dim
from ..diagram import composition
from ..diagram.doubling import Half
from ..diagram.wiring import Diagram
from ..errors import DiagramError, DimensionError
from ..experiments.channels import mark_doubled
from ..formats.circuits.pyzx_gates import export_circuit, import_gates
from ..memory import within_limits
from ..qubits.exporting import export_graph
from ..qubits.importing import QubitGraph, import_channel, import_graph
from .circuit import Circuit
from .graph import Graph

Evaluable: TypeAlias = QubitGraph | Circuit | pyzx.Circuit


@overload
def from_pyzx(graph_or_circuit: QubitGraph, *, doubled: bool = ...) -> Graph: ...
@overload
def from_pyzx(graph_or_circuit: pyzx.Circuit | Circuit, *, doubled: Literal[True]) -> Graph: ...
@overload
def from_pyzx(graph_or_circuit: pyzx.Circuit | Circuit, *, measurements: bool = ...) -> Circuit: ...
@within_limits
def from_pyzx(graph_or_circuit: Any, *, measurements: bool = False, doubled: bool = False) -> Graph | Circuit:
    """Convert a PyZX graph to a `Graph`, or a PyZX circuit to a `Circuit`, with d = 2 and the same matrix.

    Args:
        graph_or_circuit: What to convert. It is not changed. One of ours is copied.
        measurements: Whether a circuit keeps its measurements, resets and conditions. Otherwise they are
            refused.
        doubled: Whether to give the doubled diagram, as `Circuit.to_graph` does. A graph with grounds needs
            it.

    >>> import pyzx
    >>> g = pyzx.Circuit(1).to_graph()
    >>> from_pyzx(g).num_inputs(), from_pyzx(g, doubled=True).num_inputs()
    (1, 2)
    """
    source = graph_or_circuit
    if doubled and isinstance(source, Circuit | pyzx.Circuit):
        return from_pyzx(source, measurements=True).to_graph(doubled=True)
    if doubled and isinstance(source, Graph):
        source._diagram.check()
        return Graph._of(mark_doubled(Half(source._diagram).doubled()))
    if isinstance(source, Graph | Circuit):
        return source.copy()
    if isinstance(source, BaseGraph):
        return Graph._of(mark_doubled(import_channel(source)) if doubled else import_graph(source))
    if not isinstance(source, pyzx.Circuit):
        raise DiagramError(f"Expected a graph or a circuit, not {source!r:.60}.")
    circuit = Circuit(source.qubits, 2, source.name)
    circuit.gates = import_gates(source, measurements=measurements)
    return circuit


@overload
def to_pyzx(g: QubitGraph) -> QubitGraph: ...
@overload
def to_pyzx(g: pyzx.Circuit | Circuit) -> pyzx.Circuit: ...
@within_limits
def to_pyzx(g: Any) -> QubitGraph | pyzx.Circuit:
    """Convert a `Graph` or `Circuit` with d = 2 to PyZX's own, so that PyZX's routines accept it.

    The matrix stays the same.

    Args:
        g: What to convert. It is not changed. One of PyZX's is copied.

    >>> import pyzx_zxw as zxw
    >>> zxw.to_pyzx(zxw.Calculus(2).x_spider(1, 1, 1)).to_matrix().real.round(6).tolist()
    [[0.0, 1.0], [1.0, 0.0]]
    """
    if isinstance(g, Graph | Circuit):
        uniform_dim(g, "to_pyzx")
    if isinstance(g, Graph):
        return export_graph(g._diagram)
    if isinstance(g, Circuit):
        return export_circuit(g)
    if isinstance(g, BaseGraph | pyzx.Circuit):
        return g.copy()
    raise DiagramError(f"Expected a graph or a circuit, not {g!r:.60}.")


def uniform_dim(x: Graph | Circuit, name: str) -> int:
    """For the calls that cannot take mixed dimensions."""
    remedy = "Apply it to a part whose wires agree."
    if isinstance(x, Circuit):
        return one_dim(x, name, remedy)
    if x._diagram.is_mixed:
        raise DimensionError(f"{name} needs wires of one dimension, and this diagram mixes them. {remedy}")
    return x.dim


def diagram_of(g: Evaluable) -> Diagram:
    ours = g if isinstance(g, Graph | Circuit) else from_pyzx(g)
    return ours._diagram if isinstance(ours, Graph) else ours._to_diagram()


def state_of(x: Evaluable) -> Diagram:
    """A circuit starts from |0…0⟩."""
    state = diagram_of(x)
    if isinstance(x, Circuit | pyzx.Circuit):
        composition.plug(state, [0] * len(state.inputs), "in")
    state.check()
    if state.inputs:
        raise DimensionError(f"The state has {len(state.inputs)} inputs. Close them with apply_state.")
    return state
