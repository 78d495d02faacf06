"""Qubit circuits on qudits: on two of their levels, or with each gate's analogue."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from ..algebra import labels, symbolic
from ..algebra.labels import PhasePolynomial
from ..algebra.symbolic import SymbolicAngles
from ..errors import CircuitError
from .assembling import Assembly, gate_matrix
from .gates import Gate, check_gate, diagonal, uncontrolled
from .lowering import lowered
from .phases import phase_gates


def embedded(gates: Sequence[Gate], qudits: int, dim: int) -> list[Gate]:
    """Each gate leaves alone the states in which one of its wires is above level 1."""
    # One more wire brings the dimension in.
    assembly, known = Assembly([2] * qudits + [dim], pad=True), dict[Gate, Gate]()
    for gate in gates:
        if gate not in known:
            known[gate] = _embedded(gate, assembly)
    return [known[gate] for gate in gates]


def _embedded(gate: Gate, assembly: Assembly) -> Gate:
    controls, bare = gate.controls, uncontrolled(gate)
    if gate.name in ("SUM", "CZ", "TOF", "CCZ"):
        controls |= dict.fromkeys(gate.wires[:-1], 1)
        bare = Gate("X" if gate.name in ("SUM", "TOF") else "Z", gate.wires[-1], power=gate.power)
    if (label := diagonal(bare, 2)) is not None:
        rest = len(labels.levels(assembly.dim)) - 1
        if isinstance(label, SymbolicAngles):
            angles = symbolic.angles([label.polynomial(1), *[()] * rest])
        else:
            angles = labels.from_angles([label.angle(1), *[0] * rest])
        return Gate("PHASE", *bare.wires, angles=angles, controls=controls)
    return assembly.from_matrix(gate_matrix(bare, 2), bare.wires, controls)


def analogues(gate: Gate, dim: int) -> Iterator[Gate]:
    """Of a qubit gate."""
    for found in _analogues(gate, dim):
        check_gate(found, max(gate._all_wires, default=0) + 1, dim)
        yield found


def _analogues(gate: Gate, dim: int) -> Iterator[Gate]:
    if dim == 2 or not gate._all_wires or (gate._is_basic and gate.name not in ("PHASE", "MUL")):
        yield gate
    elif gate.name == "PHASE" and gate._is_basic:
        label = diagonal(gate, 2)
        if not isinstance(label, PhasePolynomial) or (4 * label.angle(1)).denominator > 1:
            raise CircuitError("Only phases that are multiples of π/4 have one.")
        yield from phase_gates(label, gate.wires[0], 2)
    elif gate.name in ("X", "Z") and [level for _, level in gate._controls] == [1, 1]:
        yield Gate("TOF" if gate.name == "X" else "CCZ", *gate._all_wires, power=gate.power)
    elif gate.name in ("TOF", "CCZ") and not gate._controls:
        yield gate
    elif gate.name != "MUL" or gate._controls:
        parts = lowered(gate, 2)
        if parts is None or parts.phase != Fraction(0):
            raise CircuitError("It is none of the gates in the table.")
        for part in parts.gates:
            yield from _analogues(part, dim)
