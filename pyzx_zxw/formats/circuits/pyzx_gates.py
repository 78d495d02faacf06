"""Circuits to and from PyZX, with the same matrix, global phase included."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from typing import Any, cast

import pyzx
from pyzx.circuit import gates as qubit
from pyzx.symbolic import Poly

from ...algebra.numbers import Angle
from ...algebra.symbolic import SymbolicAngles
from ...circuit.assembling import Assembly
from ...circuit.gate_list import GateList, checked_gates
from ...circuit.gates import Gate, all_wires, check_gate, check_wires, diagonal, moved, uncontrolled
from ...circuit.lifting import analogues
from ...circuit.lowering import lowered
from ...circuit.operations import Reset
from ...circuit.synthesis.steps import between
from ...errors import CircuitError, ZXWError
from ...qubits.exporting import check_qubits
from ...qubits.importing import as_angle
from .bits import Bits
from .foreign import errors_of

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
_MAX_CONTROLLED = 10
# H is Z after these gates, and before their inverses.
_FROM_H = [Gate("S", 1), Gate("H", 1), Gate("T", 1), Gate("H", 1), Gate("S", 1, power=-1)]
_TWO_QUBIT = {"SUM": qubit.CNOT, "CZ": qubit.CZ, "SWAP": qubit.SWAP}
_TWO_QUBIT_NAMES: dict[type, str] = {kind: name for name, kind in _TWO_QUBIT.items()}
_THREE_QUBIT_NAMES: dict[type, str] = {qubit.Tofolli: "TOF", qubit.CCZ: "CCZ"}


def import_gates(source: pyzx.Circuit, dim: int | None = None, measurements: bool = False) -> list[Gate]:
    """The same qubit gates, or with `dim`, their analogues in that dimension."""
    gates: list[Gate] = []
    kept = _Kept(source.qubits) if measurements else None
    for number, gate in enumerate(source.gates):
        try:
            with errors_of("PyZX", CircuitError):
                if kept is not None:
                    kept.add(gate)
                    continue
                parts = list(translated(gate) if dim in (None, 2) else _to_lift(gate))
            for part in parts:
                check_wires(part, source.qubits, "It")  # The part is ours, and means nothing to the user.
                check_gate(part, source.qubits, 2)
            gates += parts if dim is None else [found for part in parts for found in analogues(part, dim)]
        except ZXWError as error:
            problem = "" if dim is None else f" has no analogue at d = {dim}"
            name = getattr(gate, "name", type(gate).__name__)
            raise CircuitError(f"Gate {number}, {name}{problem and ','}{problem}: {error}") from None
    if any(getattr(source, "_initialize_qubits", None) or ()):
        raise CircuitError(
            "The circuit has initialised qubits, so it is not unitary. Convert c.to_graph() instead."
        )
    return gates if kept is None else kept.assembly.finish()


class _Kept:
    """PyZX's gates with their measurements, resets and conditions. Its bits have names such as c[0]."""

    def __init__(self, qubits: int) -> None:
        self.assembly = Assembly([2] * qubits, pad=False, measurements=True)
        self._bits = Bits(self.assembly)

    def add(self, gate: Any) -> None:
        if isinstance(gate, qubit.Measurement):
            self._bits.measure([gate.target], [gate.result_symbol or f"c[{gate.result_bit}]"], "")
        elif isinstance(gate, qubit.Reset):
            self.assembly.add_operation(Reset(gate.target))
        elif not isinstance(gate, qubit.DiscardBit):  # Every outcome stays on record.
            if isinstance(gate, qubit.ConditionalGate):
                bits = [f"{gate.condition_register}[{i}]" for i in range(gate.register_size)]
                self.assembly.cases, gate = self._bits.equal(bits, gate.condition_value).true, gate.inner_gate
            self.assembly.extend([self.assembly.named(part) for part in translated(gate)])
            self.assembly.cases = [{}]


def _to_lift(gate: Any) -> Iterator[Gate]:
    """A qubit decomposition would be another gate on qudits, so a gate is taken whole or not at all."""
    # PyZX's CSWAP is a subclass of its CCZ.
    if type(gate) in _THREE_QUBIT_NAMES:
        yield Gate(_THREE_QUBIT_NAMES[type(gate)], gate.ctrl1, gate.ctrl2, gate.target)
    elif isinstance(gate, qubit.XPhase) and gate.phase != 1:
        yield from [
            Gate("H", gate.target),
            phase_gate(gate.target, gate.phase),
            Gate("H", gate.target, power=-1),
        ]
    elif isinstance(gate, qubit.ZPhase | qubit.XPhase | qubit.HAD) or type(gate) in _TWO_QUBIT_NAMES:
        yield from translated(gate)
    else:
        raise CircuitError(
            "It is none of the gates in the table. c.to_basic_gates() gives a circuit that may have one."
        )


def phase_gate(wire: int, phase: Any) -> Gate:
    angle = as_angle(phase, "Its phase")
    if isinstance(angle, Fraction) and angle in _FROM_ANGLE:
        name, power = _FROM_ANGLE[angle]
        return Gate(name, wire, power=power)
    return Gate("PHASE", wire, angles=[angle])


def translated(first: qubit.Gate) -> Iterator[Gate]:
    pending: list[Any] = [first]
    while pending:
        gate = pending.pop()
        if isinstance(gate, _NOT_UNITARY):
            raise CircuitError(
                "it is not unitary. zxw.from_pyzx(c, measurements=True) keeps measurements, resets and "
                "conditions; for ancillas and post-selection, convert c.to_graph() instead."
            )
        if isinstance(gate, qubit.ZPhase):
            yield phase_gate(gate.target, gate.phase)
        elif isinstance(gate, qubit.XPhase):
            turn, hadamard = phase_gate(gate.target, gate.phase), Gate("H", gate.target)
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
    if isinstance(gate, qubit.CRY):  # So does this one, which also halves an int to an int.
        half, flip = gate.phase * Fraction(1, 2), qubit.CNOT(gate.control, gate.target)
        return [qubit.YPhase(gate.target, half), flip, qubit.YPhase(gate.target, -half), flip]
    parts: list[qubit.Gate] = gate.to_basic_gates()
    if any(type(part) is type(gate) for part in parts):
        raise CircuitError("PyZX cannot break it into basic gates. Convert c.to_graph() instead.")
    return parts


def export_circuit(source: GateList) -> pyzx.Circuit:
    check_qubits(source.dim)
    target = pyzx.Circuit(source.qudits, name=source.name)
    for gate in (part for whole in checked_gates(source) for part in basic_qubit_gates(whole)):
        if isinstance(label := diagonal(gate, 2), SymbolicAngles):
            target.add_gate(qubit.ZPhase(gate.wires[0], cast(Poly, label.given_angles()[0])))
        elif label is not None:
            target.add_gate(_qubit_phase(gate.wires[0], Fraction(label.angle(1)) % 2))
        elif gate.power % 2 and gate.name != "MUL":  # The rest square to the identity, and MUL is it.
            target.add_gate({"X": qubit.NOT, "H": qubit.HAD, **_TWO_QUBIT}[gate.name](*gate.wires))
    return target


def basic_qubit_gates(gate: Gate) -> Iterator[Gate]:
    """With the same matrix. PyZX's circuits have no global phase, so that is made of gates too."""
    if (whole := lowered(gate, 2)) is not None:
        yield from whole.gates
        turn = Gate("PHASE", (*all_wires(gate), 0)[0], angles=[whole.phase])
        yield from [turn, Gate("X", *turn.wires)] * 2 if whole.phase else ()
        return
    bare = lowered(uncontrolled(gate), 2)
    if bare is None or len(all_wires(gate)) > _MAX_CONTROLLED:
        raise CircuitError(f"PyZX has no gates for {gate!r}. Convert c.to_graph() instead.")
    yield from _phase_where(gate.controls, bare.phase)
    for part in bare.gates:
        *others, target = part.wires
        controls = gate.controls | dict.fromkeys((*others, target), 1)
        if isinstance(label := diagonal(part, 2), SymbolicAngles):
            raise CircuitError(f"PyZX has no gates for {gate!r}. Convert c.to_graph() instead.")
        if label is not None:
            yield from _phase_where(controls, label.angle(1))
        elif part.power % 2 and part.name != "MUL":
            # The others are Z, in another basis.
            before = {"CZ": [], "H": _FROM_H, "SWAP": [Gate("SUM", 1, 0), Gate("H", 1)]}.get(
                part.name, [Gate("H", 1)]
            )
            before = [moved(x, [part.wires[0], target]) for x in before]
            yield from between(before, [*_phase_where(controls, Fraction(1))])


def _phase_where(levels: dict[int, int], angle: Angle) -> Iterator[Gate]:
    """The product of n bits is a sum of their parities, over 2^{n−1}."""
    flips = [Gate("X", wire) for wire, level in levels.items() if not level]
    yield from flips
    for count in range(1, len(levels) + 1) if angle else ():
        for *others, last in combinations(levels, count):
            sums = [Gate("SUM", wire, last) for wire in others]
            yield from [
                *sums,
                Gate("PHASE", last, angles=[-angle * (-1) ** count / 2 ** (len(levels) - 1)]),
                *sums,
            ]
    yield from flips


def _qubit_phase(wire: int, angle: Fraction) -> qubit.Gate:
    if angle not in _FROM_ANGLE:
        return qubit.ZPhase(wire, angle)
    name, power = _FROM_ANGLE[angle]
    return qubit.Z(wire) if name == "Z" else (qubit.S if name == "S" else qubit.T)(wire, adjoint=power < 0)
