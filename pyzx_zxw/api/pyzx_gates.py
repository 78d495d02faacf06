"""PyZX's gates in our circuits."""

from collections.abc import Mapping, Sequence
from typing import Any

import pyzx
from pyzx.circuit.gates import gate_types

from ..circuit.gate_list import GateList, dims_of
from ..circuit.gates import ALIASES, KINDS, Gate, check_gate
from ..errors import CircuitError
from ..formats.circuits.pyzx_gates import import_gates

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
    if (dim := dims_of(into)) != 2:
        remedy = _QUDIT_GATES.get(name, f"one of {', '.join(KINDS)} with its wires in order")
        raise CircuitError(f"Unknown gate at d = {dim!s:.60}: PyZX's {name} is for qubits. Use {remedy}.")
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
    except CircuitError as error:  # It is number 0 only in `theirs`.
        raise CircuitError(str(error).removeprefix("Gate 0, ")) from None
    except (TypeError, ValueError, ArithmeticError, AttributeError, AssertionError) as error:
        raise CircuitError(f"PyZX's {name} does not take these arguments. {error}".strip()) from None
