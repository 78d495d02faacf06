"""Qubit gates in a form that is easy to control, invert and raise to a power, with its global phase."""

import functools
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from pyzx.circuit import gates as qubit

from ...algebra import polynomials, tolerances
from ...algebra.numbers import HALF, reduced
from ...circuit.assembling import Assembly, check_gate_count, phase_sum
from ...circuit.diagrams import draw
from ...circuit.gates import Gate, all_wires, controlled_by, moved
from ...circuit.recognising import Lowered
from ...errors import FormatError
from ...tensor.evaluate import evaluate
from .parameters import Real, Symbolic
from .pyzx_gates import phase_gate, translated

# For a power that is no integer, and has to be found from the matrix.
MAX_ROOT_WIRES = 8
MAX_EXPONENT = 10**18
_NOTHING = Lowered([])

# Wires with their levels.
Controls: TypeAlias = tuple[tuple[int, int], ...]
Exponent: TypeAlias = Real


class Turn(NamedTuple):
    """The phase e^{iπ·angle} where the controls hold and the gate `axis` has the eigenvalue −1.

    So the angle 1 gives that gate. Without an axis, the controls alone decide.
    A rotation is e^{−iπ·angle·axis/2}, which differs by a phase.
    """

    axis: str
    wires: tuple[int, ...]
    angle: Real = 1
    controls: Controls = ()
    is_rotation: bool = False


Step: TypeAlias = Turn | Gate

# The gates that turn each axis into X or Z on its last wire. For SWAP, the first wire then controls that.
_FRAMES = {
    "X": ([], "X"),
    "Z": ([], "Z"),
    "Y": ([Gate("S", 0, power=-1)], "X"),
    "H": ([Gate("S", 0), Gate("H", 0), Gate("T", 0)], "X"),
    "SWAP": ([Gate("SUM", 1, 0)], "X"),
    "XX": ([Gate("SUM", 1, 0)], "X"),
    "YY": ([Gate("S", 0, power=-1), Gate("S", 1, power=-1), Gate("SUM", 1, 0)], "X"),
    "ZZ": ([Gate("SUM", 0, 1)], "Z"),
}
# By the number of controls. Toffolis come in PyZX's Clifford+T gates, so that T-counts agree with its own.
_FLIPS = {
    "X": ([Gate("X", 0)], [Gate("SUM", 0, 1)], [*translated(qubit.Tofolli(0, 1, 2))]),
    "Z": ([Gate("Z", 0)], [Gate("CZ", 0, 1)], [*translated(qubit.CCZ(0, 1, 2))]),
}


def controlled(steps: Sequence[Step], controls: Controls) -> Sequence[Step]:
    if not controls:
        return steps
    return [
        Turn(x.axis, x.wires, x.angle, controls + x.controls, x.is_rotation)
        if isinstance(x, Turn)
        else controlled_by(x, controls)
        for x in steps
    ]


def inverse(steps: Sequence[Step]) -> Sequence[Step]:
    return [x._replace(angle=-x.angle) if isinstance(x, Turn) else x.to_adjoint() for x in reversed(steps)]


def placed(steps: Sequence[Step], wires: Sequence[int]) -> Sequence[Step]:
    """With wire i on wires[i]."""
    return [
        Turn(
            x.axis,
            tuple([wires[wire] for wire in x.wires]),
            x.angle,
            tuple([(wires[wire], level) for wire, level in x.controls]),
            x.is_rotation,
        )
        if isinstance(x, Turn)
        else moved(x, wires)
        for x in steps
    ]


def power(steps: Sequence[Step], exponent: Exponent, assembly: Assembly) -> Sequence[Step]:
    """As OpenQASM defines it: each eigenvalue's angle is taken in (−π, π], and multiplied."""
    if not steps:
        return steps
    if isinstance(exponent, Symbolic):
        if len(steps) == 1 and isinstance(only := steps[0], Turn) and -1 < float(only.angle) <= 1:
            return [only._replace(angle=only.angle * exponent)]
        exponent = float(exponent)
    if not -MAX_EXPONENT <= exponent <= MAX_EXPONENT:
        raise FormatError(f"The power is past the limit of {MAX_EXPONENT:.0e}.")
    is_whole = not exponent % 1
    if len(steps) == 1 and isinstance(turn := steps[0], Turn):
        if is_whole:
            return [turn._replace(angle=_within_period(turn.angle * int(exponent)))]
        angle = float(turn.angle) if isinstance(turn.angle, Symbolic) else turn.angle
        if not -1 - turn.is_rotation <= angle <= 1 + turn.is_rotation:
            assembly.warn(
                "pow @ takes each eigenvalue's angle in (−π, π]. Qiskit just scales a gate's angle."
            )
        if not turn.is_rotation and not -1 < angle <= 1:
            angle = 1 - (1 - angle) % 2
        if -2 < angle < 2:
            return [turn._replace(angle=angle * exponent)]
    if not is_whole:
        return [_power_of_matrix(steps, float(exponent), assembly)]
    check_gate_count(len(steps) * abs(int(exponent)))
    return [*(steps if exponent > 0 else inverse(steps))] * abs(int(exponent))


def _within_period(angle: Real) -> Real:
    return angle if isinstance(angle, Symbolic) or -4 < angle < 4 else angle % 4


def _power_of_matrix(steps: Sequence[Step], exponent: float, assembly: Assembly) -> Gate:
    from scipy.linalg import schur

    gates, phase = as_gates([x._replace(angle=float(x.angle)) if isinstance(x, Turn) else x for x in steps])
    wires = {wire: i for i, wire in enumerate(sorted({wire for gate in gates for wire in all_wires(gate)}))}
    if len(wires) > MAX_ROOT_WIRES:
        raise FormatError(f"A power that is no integer is limited to gates on {MAX_ROOT_WIRES} wires.")
    side = 2 ** len(wires)
    assembly.reserve(side**2)
    matrix = evaluate(draw([moved(gate, wires) for gate in gates], len(wires), 2)[0], progress=False)
    triangle, basis = schur(matrix.reshape(side, side) * np.exp(1j * np.pi * float(phase)), output="complex")
    angles = np.angle(triangle.diagonal())
    # Rounding must not move the eigenvalue −1 across the cut.
    angles[angles < tolerances.ROUNDING - np.pi] = np.pi
    return assembly.from_matrix((basis * np.exp(1j * exponent * angles)) @ basis.conj().T, [*wires])


def as_gates(steps: Iterable[Step]) -> Lowered:
    """Basic gates, but for those with more controls than a Toffoli or a controlled phase has."""
    gates: list[Gate] = []
    phase = _NOTHING.phase
    for step in steps:
        if isinstance(step, Turn):
            part = _turn_gates(*step)
            gates += part.gates
            phase = phase_sum(phase, part.phase) if part.phase else phase
            check_gate_count(len(gates))
        else:
            gates.append(step)
    return Lowered(gates, phase)


# Typed, since a float must not get the gates of the fraction that it equals.
@functools.lru_cache(maxsize=2**14, typed=True)
def _turn_gates(
    axis: str, wires: tuple[int, ...], angle: Real, controls: Controls, is_rotation: bool
) -> Lowered:
    if is_rotation and len(controls) != 1:
        phase = _phase_where(controls, angle * -HALF, wires[0])
        return Lowered(_turn_gates(axis, wires, angle, controls, False).gates + phase.gates, phase.phase)
    if not axis:
        return _phase_where(controls, angle, 0)
    if not is_rotation and not isinstance(angle, Symbolic) and not (angle := reduced(angle)):
        return _NOTHING
    is_flip = angle == 1 and not is_rotation
    if is_flip and not controls and axis in ("H", "SWAP"):
        return Lowered([Gate(axis, *wires)])
    frame, inner = _FRAMES[axis]
    before, target = [moved(gate, wires) for gate in frame], wires[-1]
    controls += ((wires[0], 1),) * (axis == "SWAP")
    if inner == "X" and not is_flip:
        before.append(Gate("H", target))
    if len(controls) > 1 + is_flip:
        core = [controlled_by(Gate(inner, target) if is_flip else _phase(target, angle), controls)]
    else:
        before += [Gate("X", wire) for wire, level in controls if not level]
        if is_flip:
            places = [*dict(controls), target]
            core = [moved(gate, places) for gate in _FLIPS[inner][len(controls)]]
        elif controls:
            flip, half = Gate("SUM", controls[0][0], target), angle * HALF
            core = [] if is_rotation else [_phase(controls[0][0], half)]
            core += [_phase(target, half), flip, _phase(target, -half), flip]
        else:
            core = [_phase(target, angle)]
    after = [gate.to_adjoint() if gate.name in ("S", "T") else gate for gate in reversed(before)]
    return Lowered(before + core + after)


def _phase_where(controls: Controls, angle: Real, spare: int) -> Lowered:
    """A global phase with a variable has to be made of gates, which go on the wire `spare`."""
    if controls:
        wire, level = controls[-1]
        flip = [] if level else [Gate("X", wire)]
        return Lowered(flip + _turn_gates("Z", (wire,), angle, controls[:-1], False).gates + flip)
    if isinstance(angle, Symbolic):
        return Lowered([_phase(spare, angle), Gate("X", spare)] * 2)
    return Lowered([], reduced(angle))


def _phase(wire: int, angle: Real) -> Gate:
    return phase_gate(wire, polynomials.to_pyzx(angle.terms) if isinstance(angle, Symbolic) else angle)
