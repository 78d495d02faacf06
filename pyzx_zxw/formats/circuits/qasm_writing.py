"""OpenQASM out, in the gates that both PyZX and Qiskit read."""

import math
from collections.abc import Iterator
from fractions import Fraction

from ...algebra.numbers import Angle
from ...algebra.symbolic import SymbolicAngles
from ...circuit.gate_list import GateList, checked_gates
from ...circuit.gates import Gate, all_wires, diagonal
from ...errors import CircuitError, FormatError
from ..values import located
from .pyzx_gates import basic_qubit_gates

_HEADERS = {
    2: ("OPENQASM 2.0;", 'include "qelib1.inc";', "qreg q[{}];"),
    3: ("OPENQASM 3.0;", 'include "stdgates.inc";', "qubit[{}] q;"),
}
_NAMES = {"X": "x", "H": "h", "SUM": "cx", "CZ": "cz", "SWAP": "swap"}
_QUARTERS = {1: "t", 2: "s", 4: "z", 6: "sdg", 7: "tdg"}


def radians(angle: Angle) -> str:
    if isinstance(angle, float) or angle.denominator > 10**9:
        return repr(math.pi * float(angle))
    return f"{angle.numerator}*pi" + f"/{angle.denominator}" * (angle.denominator > 1)


def to_openqasm(source: GateList, version: int) -> str:
    if version not in (2, 3):
        raise FormatError(f"The version of OpenQASM is 2 or 3, not {version!r:.40}. None gives DITQASM.")
    if source.dim != 2:
        raise FormatError(f"OpenQASM holds qubits, not d = {source.dim}. Without a version, you get DITQASM.")
    lines = [line.format(source.qudits) for line in _HEADERS[version][: 3 if source.qudits else 2]]
    for number, gate in enumerate(checked_gates(source)):
        with located(f"Gate {number}, {gate!r:.100}"):
            if not source.qudits:
                raise FormatError("A global phase needs a wire.")
            try:
                lines += [line for part in basic_qubit_gates(gate) for line in _lines(part, version)]
            except CircuitError:
                raise FormatError("OpenQASM's gates cannot express it. Save the circuit as JSON.") from None
    return "\n".join(lines) + "\n"


def _lines(gate: Gate, version: int) -> Iterator[str]:
    wires = [f"q[{wire}]" for wire in all_wires(gate)]
    if isinstance(label := diagonal(gate, 2), SymbolicAngles):
        raise FormatError("It has a variable. Give that a value first.")
    if label is not None:
        angle = label.angle(1)
        if isinstance(angle, Fraction) and 4 * angle % 8 in _QUARTERS:
            yield f"{_QUARTERS[int(4 * angle % 8)]} {wires[0]};"
        elif angle:
            yield f"{'u1' if version == 2 else 'p'}({radians(angle)}) {wires[0]};"
    elif gate.power % 2 and gate.name == "SWAP" and version == 2:  # The standard's qelib1.inc has no swap.
        yield from (f"cx {', '.join(pair)};" for pair in (wires, wires[::-1], wires))
    elif gate.power % 2 and gate.name != "MUL":
        yield f"{_NAMES[gate.name]} {', '.join(wires)};"
