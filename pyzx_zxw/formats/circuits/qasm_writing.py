"""OpenQASM out, in the gates that both PyZX and Qiskit read."""

import math
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction

import numpy as np

from ...algebra.numbers import Angle
from ...algebra.polynomials import Polynomial
from ...algebra.symbolic import SymbolicAngles
from ...circuit.assembling import phase_sum
from ...circuit.gate_list import GateList, checked_gates, one_dim
from ...circuit.gates import Gate, all_wires, diagonal, uncontrolled
from ...circuit.lowering import lowered
from ...errors import CircuitError, FormatError
from ..values import located
from .parameters import CONSTANTS, FUNCTIONS
from .pyzx_gates import basic_qubit_gates
from .qasm import KEYWORDS
from .qubit_gates import GATES

_HEADERS = {
    2: ("OPENQASM 2.0;", 'include "qelib1.inc";', "qreg q[{}];"),
    3: ("OPENQASM 3.0;", 'include "stdgates.inc";', "qubit[{}] q;"),
}
_NAMES = {"X": "x", "H": "h", "SUM": "cx", "CZ": "cz", "SWAP": "swap"}
_QUARTERS = {1: "t", 2: "s", 4: "z", 6: "sdg", 7: "tdg"}
# Variables share their names' space with all of these.
_TAKEN = {*GATES, *CONSTANTS, *FUNCTIONS, *KEYWORDS, "q", "in", "im", "case", "default", "true", "false"}
_TAKEN |= {"ctrl", "negctrl", "inv", "measure", "barrier", "delay", "void", "readonly", "mutable", "nop"}


def radians(angle: Angle) -> str:
    if isinstance(angle, float) or angle.denominator > 10**9:
        # PyZX reads no exponent.
        return np.format_float_positional(math.pi * float(angle), trim="0")
    return f"{angle.numerator}*pi" + f"/{angle.denominator}" * (angle.denominator > 1)


def to_openqasm(source: GateList, version: int) -> str:
    if version not in (2, 3):
        raise FormatError(f"The version of OpenQASM is 2 or 3, not {version!r:.40}. None gives DITQASM.")
    if one_dim(source, "OpenQASM", "Without a version, you get DITQASM.") != 2:
        raise FormatError(f"OpenQASM holds qubits, not d = {source.dim}. Without a version, you get DITQASM.")
    gates, names = checked_gates(source), _identifiers(source.free_vars())
    if names and version == 2:
        raise FormatError("OpenQASM 2 has no variables. Give them values, or pass version=3.")
    lines = [line.format(source.qudits) for line in _HEADERS[version][: 3 if source.qudits else 2]]
    lines += [f"input float[64] {name};" for name in names.values()]
    writer = _Writer(version, names)
    phase: Angle = Fraction(0)
    for number, gate in enumerate(gates):
        with located(f"Gate {number}, {gate!r:.100}"):
            if gate.name in ("TOF", "CCZ") and not gate.controls:
                turn = [_line("h", gate.wires[2:])] * (gate.name == "CCZ")
                lines += [*turn, _line("ccx", gate.wires), *turn] * (gate.power % 2)
            elif (whole := lowered(gate, 2)) is None:
                lines += writer.controlled_lines(gate)
            else:
                lines += [line for part in whole.gates for line in writer.lines(part)]
                phase = phase_sum(phase, whole.phase) if whole.phase else phase
    if phase and not source.qudits:
        raise FormatError("A global phase needs a wire.")
    # PyZX has no gphase, so the global phase is made of gates.
    lines += [*writer.lines(Gate("PHASE", 0, angles=[phase])), "x q[0];"] * 2 if phase else ()
    return "\n".join(lines) + "\n"


def _identifiers(variables: list[str]) -> dict[str, str]:
    """A variable keeps its name if OpenQASM allows that."""
    names, taken = {}, _TAKEN | {*variables}
    for variable in variables:
        name = re.sub(r"\W|^(?=\d)", "_", variable)
        while name in taken and (name != variable or name in _TAKEN):
            name += "_"
        names[variable] = name
        taken.add(name)
    return names


class _Writer:
    def __init__(self, version: int, names: Mapping[str, str]) -> None:
        self._version, self._names = version, names

    def lines(self, gate: Gate, modifiers: str = "", controls: tuple[int, ...] = ()) -> Iterator[str]:
        """Of a basic gate."""
        name = self._name(gate)
        if name == "swap" and self._version == 2:  # The standard's qelib1.inc does not have it.
            yield from (_line("cx", gate.wires[::step]) for step in (1, -1, 1))
        elif name:
            yield _line(modifiers + name, controls + gate.wires)

    def controlled_lines(self, gate: Gate) -> list[str]:
        """Modifiers are the last resort, since PyZX does not read them."""
        if gate.name == "X" and len(gate.controls) == 2:
            flips = [_line("x", (wire,)) for wire, level in gate.controls.items() if not level]
            return [*flips, _line("ccx", all_wires(gate)), *flips] * (gate.power % 2)
        try:
            return [line for part in basic_qubit_gates(gate) for line in self.lines(part)]
        except CircuitError:
            bare = lowered(uncontrolled(gate), 2)
        if bare is None or self._version == 2:
            remedy = "Save the circuit as JSON." if bare is None else "Pass version=3."
            raise FormatError(f"The gates of OpenQASM {self._version} cannot express it. {remedy}")
        modifiers = "".join("ctrl @ " if level else "negctrl @ " for level in gate.controls.values())
        lines = [line for part in bare.gates for line in self.lines(part, modifiers, (*gate.controls,))]
        return lines + [_line(f"{modifiers}gphase({radians(bare.phase)})", (*gate.controls,))] * bool(
            bare.phase
        )

    def _name(self, gate: Gate) -> str:
        """With its parameter. The identity has none."""
        if isinstance(label := diagonal(gate, 2), SymbolicAngles):
            return f"p({self._polynomial(label.polynomial(1))})"
        if label is None:
            return _NAMES[gate.name] if gate.power % 2 and gate.name != "MUL" else ""
        angle = label.angle(1)
        if isinstance(angle, Fraction) and 4 * angle % 8 in _QUARTERS:
            return _QUARTERS[int(4 * angle % 8)]
        return f"{'u1' if self._version == 2 else 'p'}({radians(angle)})" if angle else ""

    def _polynomial(self, terms: Polynomial) -> str:
        parts = []
        for monomial, coefficient in terms:
            if any(x.is_bool for x, _ in monomial):
                raise FormatError("OpenQASM's angles cannot hold a Boolean variable. Give it a value.")
            factors = [self._names[x.name] for x, power in monomial for _ in range(power)]
            angle = (
                Fraction(coefficient)
                if isinstance(coefficient, int | Fraction)
                else complex(coefficient).real
            )
            parts.append("*".join([radians(angle), *factors]))
        return " + ".join(parts)


def _line(name: str, wires: tuple[int, ...]) -> str:
    return f"{name} {', '.join(f'q[{wire}]' for wire in wires)};"
