"""The named qubit gates, under OpenQASM's names and with Qiskit's matrices. Angles are in units of π."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from ...algebra.numbers import HALF
from ...errors import FormatError
from .parameters import Real
from .turns import Controls, Step, Turn, controlled, placed

QUARTER = Fraction(1, 4)


class QubitGate(NamedTuple):
    wires: int
    parameters: int
    # From the parameters, on the wires 0, 1, …
    steps: Callable[..., Sequence[Step]]

    def on(self, name: str, wires: Sequence[int], angles: Sequence[Real] = ()) -> Sequence[Step]:
        if (len(wires), len(angles)) != (self.wires, self.parameters):
            raise FormatError(
                f"There is no gate {name!r:.40} on {len(wires)} wire(s) with {len(angles)} parameter(s). "
                f"It takes {self.wires} and {self.parameters}."
            )
        return placed(self.steps(*angles), wires)


def check_distinct(wires: Sequence[int], controls: Controls = ()) -> None:
    if len({*wires, *dict(controls)}) < len(wires) + len(controls):
        raise FormatError("The gate names a wire twice.")


def fixed(wires: int, *steps: Step) -> QubitGate:
    return QubitGate(wires, 0, lambda: steps)


def phase(angle: Real, wire: int = 0) -> Turn:
    return Turn("Z", (wire,), angle)


def rotation(axis: str, angle: Real) -> Turn:
    return Turn(axis, tuple(range(len(axis))), angle, is_rotation=True)


def _rotations(axis: str) -> QubitGate:
    return QubitGate(len(axis), 1, lambda angle: [rotation(axis, angle)])


def _u(theta: Real, phi: Real, lam: Real, gamma: Real = 0) -> list[Turn]:
    if not theta:
        return [phase(phi + lam), Turn("", (), gamma)]
    return [phase(lam + -HALF), rotation("X", theta), phase(phi + HALF), Turn("", (), gamma)]


def _with_controls(gate: QubitGate, count: int = 1) -> QubitGate:
    targets, controls = range(count, count + gate.wires), tuple((wire, 1) for wire in range(count))
    return QubitGate(
        count + gate.wires,
        gate.parameters,
        lambda *angles: controlled(placed(gate.steps(*angles), targets), controls),
    )


def _relative_toffoli(target: int, words: str) -> QubitGate:
    """By its gates on the last wire. A number is a CNOT from that wire."""
    named = {"h": Turn("H", (target,)), "t": phase(QUARTER, target), "tdg": phase(-QUARTER, target)}
    named |= {str(wire): Turn("X", (target,), 1, ((wire, 1),)) for wire in range(target)}
    return fixed(target + 1, *(named[word] for word in words.split()))


GATES = {name.lower(): fixed(1, Turn(name, (0,))) for name in "XYZH"}
GATES |= {
    "id": fixed(1),
    "s": fixed(1, phase(HALF)),
    "sdg": fixed(1, phase(-HALF)),
    "t": fixed(1, phase(QUARTER)),
    "tdg": fixed(1, phase(-QUARTER)),
    "sx": fixed(1, Turn("X", (0,), HALF)),
    "sxdg": fixed(1, Turn("X", (0,), -HALF)),
    "swap": fixed(2, Turn("SWAP", (0, 1))),
    "gphase": QubitGate(0, 1, lambda angle: [Turn("", (), angle)]),
    "p": QubitGate(1, 1, lambda angle: [phase(angle)]),
    # It only waits.
    "u0": QubitGate(1, 1, lambda _: []),
    "u2": QubitGate(1, 2, lambda phi, lam: _u(HALF, phi, lam)),
    "u3": QubitGate(1, 3, _u),
    "cu": _with_controls(QubitGate(1, 4, _u)),
    "rccx": _relative_toffoli(2, "h t 1 tdg 0 t 1 tdg h"),
    "rc3x": _relative_toffoli(3, "h t 2 tdg h 0 t 1 tdg 0 t 1 tdg h t 2 tdg h"),
}
GATES |= {"r" + axis.lower(): _rotations(axis) for axis in ("X", "Y", "Z", "XX", "YY", "ZZ")}
GATES |= {
    "c" + name: _with_controls(GATES[name])
    for name in ("x", "y", "z", "h", "sx", "swap", "p", "rx", "ry", "rz", "u3")
}
GATES |= {
    name: _with_controls(GATES[base], count)
    for name, base, count in (
        ("ccx", "x", 2),
        ("ccz", "z", 2),
        ("c3x", "x", 3),
        ("c4x", "x", 4),
        ("c3sqrtx", "sx", 3),
    )
}
_ALIASES = {"U": "u3", "u": "u3", "CX": "cx", "phase": "p", "u1": "p", "cphase": "cp", "cu1": "cp"}
GATES |= {alias: GATES[name] for alias, name in _ALIASES.items()}
