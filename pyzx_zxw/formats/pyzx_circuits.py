"""Circuits to and from PyZX, with the same matrix, global phase included."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, cast

import pyzx
from pyzx.circuit import gates as qubit
from pyzx.symbolic import Poly

from ..algebra.symbolic import SymbolicAngles
from ..circuit.gate_list import GateList
from ..circuit.gates import Gate, check_gate, diagonal
from ..errors import CircuitError, ZXWError
from ..qubits.exporting import check_qubits
from ..qubits.importing import as_angle

_NOT_UNITARY = (
    qubit.Measurement,
    qubit.Reset,
    qubit.DiscardBit,
    qubit.ConditionalGate,
    qubit.InitAncilla,
    qubit.PostSelect,
)
_FROM_ANGLE = {Fraction(1): ("Z", 1)} | {
    Fraction(sign, denominator) % 2: (name, sign)
    for name, denominator in (("S", 2), ("T", 4))
    for sign in (1, -1)
}
_TWO_QUBIT = {"SUM": qubit.CNOT, "CZ": qubit.CZ, "SWAP": qubit.SWAP}
_TWO_QUBIT_NAMES: dict[type, str] = {kind: name for name, kind in _TWO_QUBIT.items()}


def import_gates(source: pyzx.Circuit, target: GateList) -> None:
    for number, gate in enumerate(source.gates):
        try:
            for ours in _translated(gate):
                target.add_gate(ours)
        except ZXWError as error:
            raise CircuitError(f"Gate {number}, {gate.name}: {error}") from None
    if any(getattr(source, "_initialize_qubits", None) or ()):
        raise CircuitError(
            "The circuit has initialised qubits, so it is not unitary. Convert c.to_graph() instead."
        )


def _phase_gate(wire: int, phase: Any) -> Gate:
    angle = as_angle(phase, "Its phase")
    if isinstance(angle, Fraction) and angle in _FROM_ANGLE:
        name, power = _FROM_ANGLE[angle]
        return Gate(name, wire, power=power)
    return Gate("PHASE", wire, angles=[angle])


def _translated(first: qubit.Gate) -> Iterator[Gate]:
    pending: list[Any] = [first]
    while pending:
        gate = pending.pop()
        if isinstance(gate, _NOT_UNITARY):
            raise CircuitError(
                "it is not unitary. Remove measurements and resets; for ancillas and post-selection, "
                "convert c.to_graph() instead."
            )
        if isinstance(gate, qubit.ZPhase):
            yield _phase_gate(gate.target, gate.phase)
        elif isinstance(gate, qubit.XPhase):
            turn, hadamard = _phase_gate(gate.target, gate.phase), Gate("H", gate.target)
            yield from [Gate("X", gate.target)] if turn.name == "Z" else [hadamard, turn, hadamard]
        elif isinstance(gate, qubit.HAD):
            yield Gate("H", gate.target)
        elif type(gate) in _TWO_QUBIT_NAMES:
            yield Gate(_TWO_QUBIT_NAMES[type(gate)], gate.control, gate.target)
        else:
            pending += reversed(_parts(gate))


def _parts(gate: Any) -> list[qubit.Gate]:
    if isinstance(gate, qubit.FSim):  # PyZX has a diagram for it, but no decomposition.
        a, b, half = gate.control, gate.target, gate.phi * Fraction(1, 2)
        parity = qubit.ParityPhase(half - Fraction(1, 2), a, b)
        return [qubit.SWAP(a, b), qubit.ZPhase(a, -half), qubit.ZPhase(b, -half), parity]
    if isinstance(gate, qubit.ParityPhase):  # PyZX 0.10.5 does not decompose one marked as a gadget.
        return qubit.ParityPhase(gate.phase, *gate.targets).to_basic_gates()
    if isinstance(gate, qubit.YPhase):  # PyZX's own decomposition rounds a float.
        quarter = qubit.S(gate.target)
        return [quarter, qubit.XPhase(gate.target, -gate.phase), quarter.to_adjoint()]
    parts: list[qubit.Gate] = gate.to_basic_gates()
    if any(type(part) is type(gate) for part in parts):
        raise CircuitError("PyZX cannot break it into basic gates. Convert c.to_graph() instead.")
    return parts


def export_circuit(source: GateList) -> pyzx.Circuit:
    check_qubits(source.dim)
    target = pyzx.Circuit(source.qudits, name=source.name)
    for gate in source.gates:
        check_gate(gate, source.qudits, source.dim)
        if isinstance(label := diagonal(gate, 2), SymbolicAngles):
            target.add_gate(qubit.ZPhase(gate.wires[0], cast(Poly, label.given_angles()[0])))
        elif label is not None:
            target.add_gate(_qubit_phase(gate.wires[0], Fraction(label.angle(1)) % 2))
        elif gate.power % 2 and gate.name != "MUL":  # The rest square to the identity, and MUL is it.
            target.add_gate({"X": qubit.NOT, "H": qubit.HAD, **_TWO_QUBIT}[gate.name](*gate.wires))
    return target


def _qubit_phase(wire: int, angle: Fraction) -> qubit.Gate:
    if angle not in _FROM_ANGLE:
        return qubit.ZPhase(wire, angle)
    name, power = _FROM_ANGLE[angle]
    return qubit.Z(wire) if name == "Z" else (qubit.S if name == "S" else qubit.T)(wire, adjoint=power < 0)
