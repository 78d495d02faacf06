"""What the gates of each QASM dialect mean."""

from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...algebra import labels
from ...algebra.modular import is_prime
from ...algebra.polynomials import from_pyzx, to_exact_poly
from ...circuit.assembling import Assembly, check_side, not_unitary
from ...circuit.gates import Gate
from ...circuit.rotations import phases_at
from ...errors import FormatError
from .parameters import Symbolic, Value
from .qubit_gates import GATES
from .turns import Step

# The gates whose global phase is in doubt, which a control or a root brings to light.
DISPUTED = dict.fromkeys(
    ("U", "u2", "u3"),
    "U, u2 and u3 have Qiskit's global phase. The text of OpenQASM 3 gives them another, which under "
    "ctrl @ or pow @ is another gate.",
)
# With the number of parameters of each, or None for any.
_ON_ONE_WIRE = {"h": 0, "x": 0, "z": 0, "s": 0, "rxy": 4, "rh": 2, "rz": 3, "virtrz": 2, "pm": None}
_ON_TWO_WIRES = ("csum", "cx", "ls", "ms")
_DIZX = {"x": "X", "z": "Z", "s": "S", "h": "H", "cx": "SUM", "cz": "CZ", "swap": "SWAP"}


class Call(NamedTuple):
    name: str
    power: int
    parameters: Sequence[Value]
    wires: tuple[int, ...]
    controls: dict[int, int]

    def expect(self, wires: int, parameters: int) -> None:
        if (len(self.wires), len(self.parameters)) != (wires, parameters):
            raise FormatError(
                f"{self.name!s:.40} takes {wires} wire(s) and {parameters} parameter(s), "
                f"not {len(self.wires)} and {len(self.parameters)}."
            )

    def unknown(self, dialect: str) -> FormatError:
        return FormatError(
            f"{dialect} has no gate {self.name!r:.40} in this form. Write it out in other gates."
        )


class Dialect(NamedTuple):
    name: str
    gates: Collection[str]
    steps: Callable[[Call, Assembly], Sequence[Step]]

    def check_name(self, name: str) -> None:
        if name in self.gates:
            return
        if name in ("noisex", "noisey", "measure"):
            raise not_unitary(f"{name} in this place" if name == "measure" else f"The noise {name}")
        if name in ("cuone", "cutwo", "cumulti", "rdu"):
            raise FormatError(f"{name} has its matrix outside the file. Use Circuit.from_mqt.")
        raise FormatError(f"{self.name} has no gate {name!r:.40}. Define it with `gate` before its use.")


def _dizx(call: Call, assembly: Assembly) -> list[Gate]:
    name = call.name.removesuffix("dg")
    if call.parameters:
        raise call.unknown("DiZX's QASM")
    return [Gate(_DIZX[name], *call.wires, power=call.power if name == call.name else -call.power)]


def _openqasm(call: Call, assembly: Assembly) -> Sequence[Step]:
    if call.power != 1:
        raise call.unknown("OpenQASM")
    return GATES[call.name].on(call.name, call.wires, [x.angle_or_variable() for x in call.parameters])


def _ditqasm(call: Call, assembly: Assembly) -> list[Gate]:
    if call.power != 1:
        raise call.unknown("DITQASM")
    if call.name in _ON_TWO_WIRES:
        return _on_two_wires(call, assembly)
    name, values, controls = call.name, call.parameters, call.controls
    call.expect(1, len(values) if (count := _ON_ONE_WIRE[name]) is None else count)
    (wire,) = call.wires
    if name in ("rz", "virtrz"):
        *levels, angle = *sorted(x.integer() for x in values[:-1]), _turns(values[-1])
        if len({*levels}) < len(levels):
            raise FormatError("rz needs two different levels.")
        turns = [-angle / 2, angle / 2] if name == "rz" else [-angle]
        by_level = dict(zip(map(int, levels), turns, strict=True))
        if not values[-1].has_variable():
            return assembly.from_angles(wire, by_level, controls)
        assembly.from_angles(wire, dict.fromkeys(by_level, Fraction(0)))  # It checks the levels.
        parts = (phases_at(wire, {level: from_pyzx(x)}, assembly.dims[wire]) for level, x in by_level.items())
        return [assembly.named(x, controls if x.name == "PHASE" else None) for part in parts for x in part]
    if name == "pm":
        gates = [Gate("PERM", wire, images=[x.integer() for x in values])]
    elif name == "s":
        gates = [_mqt_phase(wire, assembly.dims[wire])]
    elif name in ("rxy", "rh"):
        pair, half = sorted(x.integer() for x in values[:2]), Fraction(1, 2)
        angles = (
            [(_turns(values[2]), _turns(values[3]))]
            if name == "rxy"
            else [(half, half), (Fraction(-1), 0 * half)]
        )
        gates = [Gate("ROT", wire, levels=pair, theta=theta, phi=phi) for theta, phi in angles]
    else:
        gates = [Gate(name, wire)]
    return [assembly.named(gate, controls) for gate in gates]


def _turns(value: Value) -> Any:
    angle = value.angle_or_variable()
    return to_exact_poly(angle.terms) if isinstance(angle, Symbolic) else angle


def _mqt_phase(wire: int, dim: int) -> Gate:
    """ω^{k(k+1)/2}."""
    if not is_prime(dim):
        raise FormatError(f"DITQASM's s is defined for prime dimensions only, not {dim}.")
    return (
        Gate("S", wire) if dim == 2 else Gate("PHASE", wire, angles=labels.stabiliser(dim, (dim + 1) // 2, 1))
    )


def _on_two_wires(call: Call, assembly: Assembly) -> list[Gate]:
    values = call.parameters
    call.expect(2, {"csum": 0, "cx": 4 if values else 0}.get(call.name, 1))
    first, second = call.wires
    m, n = assembly.dims[first], assembly.dims[second]
    if call.name == "cx":
        a, b, level = (x.integer() for x in values[:3]) if values else (0, 1, 1)
        gate = Gate(
            "ROT", second, levels=(a, b), theta=Fraction(1), phi=_turns(values[3]) if values else None
        )
        return [assembly.named(gate, call.controls | {first: level})]
    if call.name == "csum" and (m == n or not isinstance(assembly.held, int)):
        return [assembly.named(Gate("SUM", first, second), call.controls)]
    check_side(assembly.sizes(call.wires))
    xs, ys = np.divmod(np.arange(m * n), n)
    if call.name == "csum":
        matrix = np.eye(m * n, dtype=complex)[:, xs * n + (xs + ys) % n]
    elif call.name == "ls":
        matrix = np.diag(np.exp(-1j * float(values[0]) * (xs == ys)))
    else:
        flips = [np.pad([[0, 1], [1, 0]], (0, size - 2)) for size in (m, n)]
        spins, basis = np.linalg.eigh(np.kron(flips[0], np.eye(n)) + np.kron(np.eye(m), flips[1]))
        matrix = (basis * np.exp(-1j * float(values[0]) * spins.round() ** 2 / 4)) @ basis.T
    return [assembly.from_matrix(matrix, call.wires, call.controls)]


OPENQASM = Dialect("OpenQASM", GATES, _openqasm)
DITQASM = Dialect("DITQASM", {*_ON_ONE_WIRE, *_ON_TWO_WIRES}, _ditqasm)
DIZX = Dialect("DiZX's QASM", {name + end for name in _DIZX for end in ("", "dg")}, _dizx)
