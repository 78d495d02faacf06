"""What the gates of each QASM dialect mean."""

import functools
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from pyzx.circuit.qasmparser import QASMParser

from ...algebra import labels
from ...algebra.modular import is_prime
from ...circuit.assembling import Assembly, check_side
from ...circuit.gates import Gate, moved
from ...errors import FormatError
from .parameters import Value
from .pyzx_gates import translated

REFUSED = dict.fromkeys(("noisex", "noisey"), "is noise, which a circuit here cannot hold. Remove it")
REFUSED |= dict.fromkeys(
    ("cuone", "cutwo", "cumulti", "rdu"), "has its matrix outside the file. Use Circuit.from_mqt"
)
REFUSED |= dict.fromkeys(
    ("opaque", "include"), "refers to gates outside the file. Paste their definitions in"
)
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


def dizx(call: Call, assembly: Assembly) -> list[Gate]:
    name = call.name.removesuffix("dg")
    if name not in _DIZX or call.controls or call.parameters:
        raise call.unknown("DiZX's QASM")
    return [Gate(_DIZX[name], *call.wires, power=call.power if name == call.name else -call.power)]


class _QubitParser(QASMParser):
    """PyZX knows the gates. It rounds and misreads parameters, so it is handed their values."""

    angles: Sequence[Fraction]

    def parse_phase_arg(self, val: str) -> Fraction:
        return self.angles[int(val)]


def openqasm(call: Call, assembly: Assembly) -> list[Gate]:
    if call.name == "gphase" and not call.controls and call.power == 1:
        call.expect(0, 1)
        return [Gate("UNITARY", matrix=[[np.exp(1j * float(call.parameters[0]))]])]
    if call.controls or call.power != 1 or not call.wires:
        raise call.unknown("OpenQASM")
    angles = tuple(value.angle() for value in call.parameters)
    try:
        gates = _qubit_gates(call.name, len(call.wires), angles)
    except (TypeError, ValueError, LookupError):
        raise call.unknown("OpenQASM") from None
    return [moved(gate, call.wires) for gate in gates]


@functools.lru_cache(maxsize=1024)
def _qubit_gates(name: str, count: int, angles: tuple[Any, ...]) -> list[Gate]:
    parser = _QubitParser()
    parser.angles = [*map(Fraction, angles)]
    places = f"({','.join(map(str, range(len(angles))))})" if angles else ""
    wires = ",".join(f"q[{i}]" for i in range(count))
    circuit = parser.parse(f"OPENQASM 2.0;\nqreg q[{count}];\n{name}{places} {wires};")
    gates = [ours for gate in circuit.gates for ours in translated(gate)]
    if {wire for gate in gates for wire in gate.wires} != {*range(count)} and (name, count) != ("id", 1):
        raise ValueError
    is_rounded = any(isinstance(angle, float) for angle in angles)
    return [_rounded(gate) if is_rounded else gate for gate in gates]


def _rounded(gate: Gate) -> Gate:
    """An angle that came from a float must not pass for exact."""
    return Gate("PHASE", *gate.wires, angles=[float(x) for x in gate.angles]) if gate.angles else gate  # type: ignore[arg-type]


def ditqasm(call: Call, assembly: Assembly) -> list[Gate]:
    if call.power != 1:
        raise call.unknown("DITQASM")
    if len(call.wires) == 2 and call.name in ("csum", "cx", "ls", "ms"):
        return _on_two_wires(call, assembly)
    name, values, controls = call.name, call.parameters, call.controls
    counts = {"h": 0, "x": 0, "z": 0, "s": 0, "rxy": 4, "rh": 2, "rz": 3, "virtrz": 2, "pm": len(values)}
    if name not in counts:
        raise call.unknown("DITQASM")
    call.expect(1, counts[name])
    (wire,) = call.wires
    if name in ("rz", "virtrz"):
        *levels, angle = *sorted(x.integer() for x in values[:-1]), values[-1].angle()
        if len({*levels}) < len(levels):
            raise FormatError("rz needs two different levels.")
        turns = [-angle / 2, angle / 2] if name == "rz" else [-angle]
        return assembly.from_angles(wire, dict(zip(map(int, levels), turns, strict=True)), controls)
    if name == "pm":
        gates = [Gate("PERM", wire, images=[x.integer() for x in values])]
    elif name == "s":
        gates = [_mqt_phase(wire, assembly.dims[wire])]
    elif name in ("rxy", "rh"):
        pair, half = sorted(x.integer() for x in values[:2]), Fraction(1, 2)
        angles = (
            [(values[2].angle(), values[3].angle())]
            if name == "rxy"
            else [(half, half), (Fraction(-1), 0 * half)]
        )
        gates = [Gate("ROT", wire, levels=pair, theta=theta, phi=phi) for theta, phi in angles]
    else:
        gates = [Gate(name, wire)]
    return [assembly.named(gate, controls) for gate in gates]


def _mqt_phase(wire: int, dim: int) -> Gate:
    """ω^{k(k+1)/2}."""
    if not is_prime(dim):
        raise FormatError(f"DITQASM's s is defined for prime dimensions only, not {dim}.")
    return (
        Gate("S", wire) if dim == 2 else Gate("PHASE", wire, angles=labels.stabiliser(dim, (dim + 1) // 2, 1))
    )


def _on_two_wires(call: Call, assembly: Assembly) -> list[Gate]:
    (first, second), values = call.wires, call.parameters
    m, n = assembly.dims[first], assembly.dims[second]
    call.expect(2, {"csum": 0, "cx": 4 if values else 0}.get(call.name, 1))
    if call.name == "cx":
        a, b, level = (x.integer() for x in values[:3]) if values else (0, 1, 1)
        gate = Gate(
            "ROT", second, levels=(a, b), theta=Fraction(1), phi=values[3].angle() if values else None
        )
        return [assembly.named(gate, call.controls | {first: level})]
    if call.name == "csum" and m == n:
        return [assembly.named(Gate("SUM", first, second), call.controls)]
    check_side([assembly.dim] * 2)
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
