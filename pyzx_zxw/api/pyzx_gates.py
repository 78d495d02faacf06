"""PyZX's gates in our circuits, and its habit of breaking gates into basic ones."""

from collections.abc import Mapping, Sequence
from typing import Any

import pyzx
from pyzx.circuit.gates import gate_types

from ..algebra import labels
from ..circuit.gate_list import GateList
from ..circuit.gates import ALIASES, KINDS, Gate, all_wires, check_gate
from ..circuit.lowering import lowered
from ..circuit.phases import phase_gates
from ..errors import CircuitError
from ..formats.circuits.pyzx_gates import export_circuit, import_gates

_QUDIT_GATES = {
    "ZPhase": '"PHASE" with angles=',
    "XPhase": '"PHASE" with angles=, between "H" and its adjoint',
    "CPhase": '"PHASE" with angles= and controls=',
    "Tof": '"TOF" with its wires in order',
    "CHAD": '"H" with controls=',
    "CSWAP": '"SWAP" with controls=',
}


def is_for_pyzx(gate: object, options: Mapping[str, Any]) -> bool:
    """Whether `add_gate` was given one of PyZX's gates, or a name or a keyword that only PyZX has."""
    if not isinstance(gate, str):
        return isinstance(gate, pyzx.gates.Gate)
    is_ours = ALIASES.get(gate, gate) in KINDS
    return gate in gate_types and (not is_ours or "target" in options)


def gates_of_pyzx(
    gate: Any, arguments: Sequence[Any], options: Mapping[str, Any], into: GateList
) -> list[Gate]:
    """With the matrix that the gate has in PyZX, global phase included."""
    name = gate if isinstance(gate, str) else gate.name
    if into.dim != 2:
        remedy = _QUDIT_GATES.get(name, f"one of {', '.join(KINDS)} with its wires in order")
        raise CircuitError(f"Unknown gate at d = {into.dim}: PyZX's {name} is for qubits. Use {remedy}.")
    if not isinstance(gate, str) and (arguments or options):
        raise CircuitError("Give wires and options with a gate's name, or a gate by itself.")
    theirs = pyzx.Circuit(into.qudits)
    try:
        theirs.add_gate(gate, *arguments, **options)
        added: Any = theirs.gates[0]
        if type(added) in (pyzx.gates.Tofolli, pyzx.gates.CCZ):
            whole = "TOF" if isinstance(added, pyzx.gates.Tofolli) else "CCZ"
            check_gate(ours := Gate(whole, added.ctrl1, added.ctrl2, added.target), into.qudits, 2)
            return [ours]
        return import_gates(theirs)
    except CircuitError:
        raise
    except (TypeError, ValueError, ArithmeticError, AttributeError, AssertionError) as error:
        raise CircuitError(f"PyZX's {name} does not take these arguments. {error}".strip()) from None


def as_basic_gates(gate: Gate, circuit: GateList) -> list[Gate]:
    """With the same matrix, so a global phase is made of gates too."""
    dim, whole = circuit.dim, lowered(gate, circuit.dim)
    if whole is not None and not whole.phase:
        return whole.gates
    if whole is not None and circuit.qudits:
        # The phase on every level but 0, and then on level 0, which X moves to level 1.
        wire, zeros = (*all_wires(gate), 0)[0], [0] * (dim - 2)
        rest, first = (
            phase_gates(labels.from_angles(x), wire, dim)
            for x in ([whole.phase] * (dim - 1), [whole.phase, *zeros])
        )
        return [*whole.gates, *rest, Gate("X", wire), *first, Gate("X", wire, power=-1)]
    if dim != 2:
        raise CircuitError(
            f"No decomposition of {gate!r} into basic gates is known. "
            "to_graph and zxw.optimize take it as it is."
        )
    alone = GateList(circuit.qudits, 2)
    alone.gates = [gate]
    return import_gates(export_circuit(alone))
