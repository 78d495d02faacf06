"""MQT Qudits: its circuits in and out, and DITQASM out."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...algebra import labels
from ...algebra.numbers import Angle, ComplexArray
from ...circuit.assembling import MAX_GATES, Assembly, NotUnitaryError, gate_matrix, not_unitary
from ...circuit.gate_list import GateList, checked_gates, dims_of
from ...circuit.gates import Gate, all_wires, crosses, diagonal, fixed_angles, target_dim, uncontrolled
from ...circuit.lowering import lowered
from ...circuit.recognising import ROUNDING, snapped
from ...diagram.sheet import dim_at
from ...errors import FormatError
from ...extras import imported
from ..values import located
from .foreign import errors_of
from .qasm_writing import radians

_DROPPED = "MQT's own reader drops parameters: open a file with Circuit.load instead."


class _Operation(NamedTuple):
    tag: str
    wires: tuple[int, ...]
    integers: tuple[int, ...] = ()
    # In units of π.
    angles: tuple[Angle, ...] = ()
    controls: tuple[tuple[int, int], ...] = ()


@errors_of("MQT Qudits")
def import_circuit(source: Any, pad: bool) -> Assembly:
    if not isinstance(source, imported("mqt.qudits.quantum_circuit", "mqt").QuantumCircuit):
        raise FormatError(f"Expected a QuantumCircuit of MQT Qudits, not {source!r:.60}.")
    assembly = Assembly(list(source.dimensions), pad)
    for number, gate in enumerate(source.instructions):
        with located(f"Gate {number}, {gate.qasm_tag}"), errors_of("MQT Qudits", remedy=_DROPPED):
            if gate.qasm_tag == "rdu":
                raise NotUnitaryError("It is another random matrix each time. Use cu_multi with a fixed one.")
            if gate.qasm_tag in ("noisex", "noisey"):
                raise not_unitary("This noise")
            matrix, control = np.asarray(gate.__array__()), gate.control_info["controls"]
            controls = dict(zip(control.indices, control.ctrl_states, strict=True)) if control else {}
            wires = sorted(np.atleast_1d(gate.target_qudits).tolist())
            assembly.extend(
                [assembly.from_matrix(matrix.conj().T if gate.dagger else matrix, wires, controls)]
            )
    return assembly


@errors_of("MQT Qudits")
def export_circuit(source: GateList) -> Any:
    package = imported("mqt.qudits.quantum_circuit", "mqt")
    target = package.QuantumCircuit(source.qudits, [*source.dims], 0)
    for gate in checked_gates(source):
        if (operations := _operations(gate, source)) is None:
            order = np.argsort(all_wires(gate))
            shape = [dim_at(dims_of(source), wire) for wire in all_wires(gate)]
            tensor = gate_matrix(gate, dims_of(source)).reshape(shape * 2)
            matrix = tensor.transpose(*order, *(order + len(order))).reshape(math.prod(shape), -1)
            (target.cu_two if len(order) == 2 else target.cu_multi)(sorted(all_wires(gate)), matrix.copy())
        for tag, wires, integers, angles, controls in operations or ():
            parameters = [*integers, *(math.pi * float(angle) for angle in angles)]
            method = getattr(target, "r" if tag == "rxy" else tag)
            made = method(list(wires) if tag == "csum" else wires[0], *[parameters] * bool(parameters))
            if controls:
                made.control(*map(list, zip(*controls, strict=True)))
    return target


def to_ditqasm(source: GateList) -> str:
    dims = ",".join(map(str, source.dims))
    lines = ["DITQASM 2.0;", *[f"qreg q [{source.qudits}][{dims}];"] * bool(dims)]
    for number, gate in enumerate(checked_gates(source)):
        with located(f"Gate {number}, {gate!r:.100}"):
            if (operations := _operations(gate, source)) is None:
                raise FormatError("DITQASM cannot express it. Save the circuit as JSON.")
            lines += map(_line, operations)
            _check_count(len(lines))
    return "\n".join(lines) + "\n"


def _line(operation: _Operation) -> str:
    tag, wires, integers, angles, controls = operation
    parameters = ", ".join([*map(str, integers), *map(radians, angles)])
    text = f"{tag} {f'({parameters}) ' * bool(parameters)}{', '.join(f'q[{wire}]' for wire in wires)}"
    if controls:
        text += f" ctl {' '.join(f'q[{wire}]' for wire, _ in controls)} {[level for _, level in controls]}"
    return text + ";"


def _check_count(count: int) -> int:
    if count > MAX_GATES:
        raise FormatError(f"It takes over {MAX_GATES:,} of MQT's gates. Save the circuit as JSON.")
    return count


def _operations(gate: Gate, circuit: GateList) -> list[_Operation] | None:
    """None for a gate on several wires that is not made of basic ones."""
    dims, bare = dims_of(circuit), uncontrolled(gate)
    dim = target_dim(gate, dims)
    if crosses(bare, dims):
        return _sum_across(gate, dim_at(dims, gate.wires[0]), dim) if gate.name == "SUM" else None
    parts = None if gate.name in ("ROT", "PERM") else lowered(bare, dim)
    if parts is None and len(gate.wires) > 1:
        return None
    found = [x for part in (parts.gates if parts else [bare]) for x in _basic(part, dim, bool(gate.controls))]
    found = [x._replace(controls=tuple(sorted([*x.controls, *gate.controls.items()]))) for x in found]
    if parts and parts.phase and gate.controls:
        (wire, level), *others = gate.controls.items()
        found.append(_Operation("virtrz", (wire,), (level,), (-parts.phase,), tuple(others)))
    elif parts and parts.phase:
        if not circuit.qudits:
            raise FormatError("A global phase needs a wire.")
        found += [
            _Operation("virtrz", (0,), (level,), (-parts.phase,))
            for level in range(_check_count(dim_at(dims, 0)))
        ]
    return found


def _sum_across(gate: Gate, control_dim: int, dim: int) -> list[_Operation]:
    if not gate.controls:
        return [_Operation("csum", gate.wires)] * _check_count(gate.power % dim)
    _check_count(control_dim * dim)
    return [
        _Operation("x", gate.wires[1:], controls=tuple(sorted({**gate.controls, gate.wires[0]: x}.items())))
        for x in range(control_dim)
        for _ in range(x * gate.power % dim)
    ]


def _basic(gate: Gate, dim: int, is_controlled: bool) -> Iterator[_Operation]:
    """MQT controls only gates on one wire, and not its pm."""
    name, wires, power = gate.name, gate.wires, gate.power
    if name == "H" or (name in ("X", "Z") and power % dim == 1):
        yield from [_Operation(name.lower(), wires)] * (power % (4 if name == "H" else dim))
    elif name == "SUM" and not is_controlled:
        yield from [_Operation("csum", wires)] * _check_count(power % dim)
    elif name == "SUM":
        _check_count(dim * dim)
        for level in labels.levels(dim):
            yield from [_Operation("x", wires[1:], controls=((wires[0], level),))] * (level * power % dim)
    elif name in ("CZ", "SWAP"):
        a, b = wires
        cz = [Gate("H", b, power=-1), Gate("SUM", a, b, power=power), Gate("H", b)]
        swap = [Gate("SUM", a, b), Gate("SUM", b, a, power=-1), Gate("SUM", a, b), Gate("H", a, power=2)]
        for part in cz if name == "CZ" else swap * (power % 2):
            yield from _basic(part, dim, is_controlled)
    elif (label := diagonal(gate, dim)) is not None:
        angles = enumerate(label.angles(_check_count(dim)), 1)
        yield from (_Operation("virtrz", wires, (level,), (-angle,)) for level, angle in angles if angle)
    elif gate.levels is not None:
        given, phi = fixed_angles(gate)
        theta, phi = Fraction(given) * power % 4, phi if gate.levels[0] < gate.levels[1] else -phi
        turn = float(theta) if isinstance(gate.theta, float) else theta
        yield _Operation("rxy", wires, tuple(sorted(gate.levels)), (turn, phi))
    elif name != "UNITARY" and not is_controlled:
        yield _Operation("pm", wires, tuple(abs(gate_matrix(gate, dim)).argmax(axis=0).tolist()))
    else:
        yield from _rotations(gate_matrix(gate, dim), wires)


def _rotations(given: ComplexArray, wires: tuple[int, ...]) -> Iterator[_Operation]:
    """Rotations clear the matrix below its diagonal. It is then that diagonal, and their inverses."""
    matrix, undone = given.copy(), []
    for a in range(len(matrix)):
        for b in (np.flatnonzero(abs(matrix[a + 1 :, a]) > ROUNDING) + a + 1).tolist():
            x, y = matrix[a, a], matrix[b, a]
            half, phi = np.arctan2(abs(y), abs(x)), np.angle(y) - np.angle(x) - np.pi / 2
            c, s, turn = np.cos(half), np.sin(half), np.exp(1j * phi)
            matrix[[a, b]] = np.array([[c, -1j * s / turn], [-1j * s * turn, c]]) @ matrix[[a, b]]
            angles = snapped(float(-2 * half / np.pi)), snapped(float(phi / np.pi))
            undone.append(_Operation("rxy", wires, (a, b), angles))
    for level, phase in enumerate(np.angle(matrix.diagonal()).tolist()):
        if angle := snapped(phase / np.pi):
            yield _Operation("virtrz", wires, (level,), (-angle,))
    yield from reversed(undone)
