"""Any gate as basic ones, where a few will do, or else as the entries of its matrix."""

from fractions import Fraction

import numpy as np

from ..algebra import labels, numbers
from ..algebra.numbers import Number
from ..algebra.stabilisers import stabiliser_parts
from ..diagram import normal
from .gates import Gate, diagonal, uncontrolled
from .phases import phase_gates
from .recognising import ROUNDING, Lowered, affine_gates, basic_gates


def lowered(gate: Gate, dim: int) -> Lowered | None:
    if gate._is_basic or not gate.power:
        return Lowered([gate] * gate._is_basic)
    if gate._controls:
        return _controlled_qubit_gate(gate) if dim == 2 and len(gate._controls) == 1 else None
    if gate.images is not None:
        gates = affine_gates(_images(gate), *gate.wires)
        return None if gates is None else Lowered(gates)
    if gate.matrix is not None:
        return basic_gates(_matrix(gate), gate.wires, dim)
    return _rotation(gate, dim)


def _controlled_qubit_gate(gate: Gate) -> Lowered | None:
    ((control, level),), bare = gate._controls, lowered(uncontrolled(gate), 2)
    if bare is None or any(part.name not in ("X", "Z") for part in bare.gates):
        return None
    gates = phase_gates(labels.from_angles([bare.phase]), control, 2)
    gates += [Gate("SUM" if x.name == "X" else "CZ", control, *x.wires, power=x.power) for x in bare.gates]
    flip = [Gate("X", control)] * (level == 0)
    return Lowered(flip + gates + flip)


def _rotation(gate: Gate, dim: int) -> Lowered | None:
    assert gate.levels is not None and gate.phi is not None
    if (half := _half_angle(gate)) == 0:
        return Lowered([])
    if dim > 2:
        return None
    (wire,), phi = gate.wires, gate.phi if gate.levels == (0, 1) else -gate.phi
    first, turn, last = (phase_gates(labels.from_angles([angle]), wire, 2) for angle in (-phi, 2 * half, phi))
    return Lowered([*first, Gate("H", wire), *turn, Gate("H", wire), *last], numbers.reduced(-half))


def _half_angle(gate: Gate) -> numbers.Angle:
    assert gate.theta is not None
    half = Fraction(gate.theta) * gate.power / 2 % 2
    return numbers.reduced(float(half)) if isinstance(gate.theta, float) else half


def _images(gate: Gate) -> list[int]:
    """Of a PERM, with its power taken."""
    images, result, power = np.array(gate.images), np.arange(len(gate.images or ())), abs(gate.power)
    images = images.argsort() if gate.power < 0 else images
    while power:
        result, images, power = images[result] if power % 2 else result, images[images], power // 2
    return list(result.tolist())


def _matrix(gate: Gate) -> numbers.ComplexArray:
    assert gate.matrix is not None
    return np.linalg.matrix_power(gate.matrix if gate.power > 0 else gate.matrix.conj().T, abs(gate.power))


def entries_of(gate: Gate, dim: int) -> normal.Entries:
    """Those that are not 0, of a PERM, ROT or UNITARY without its controls: by outputs and then inputs."""
    if gate.images is not None:
        return {(image, level): 1 for level, image in enumerate(_images(gate))}
    if gate.matrix is not None:
        matrix, count = _matrix(gate), len(gate.wires)
        rows, columns = np.nonzero(abs(matrix) > ROUNDING / 100)
        normal.check_size(len(rows), 2 * count)
        places = (rows * len(matrix) + columns).tolist()
        return {normal.digits(place, 2 * count, dim): complex(matrix.flat[place]) for place in places}
    assert gate.levels is not None and gate.phi is not None
    (a, b), turn, phi = gate.levels, numbers.unit(_half_angle(gate)), numbers.reduced(gate.phi)
    entries: dict[normal.Levels, Number] = {(level, level): 1 for level in (0, *labels.levels(dim))}
    entries[a, a] = entries[b, b] = turn.real
    for place, angle in ((a, b), -phi), ((b, a), phi):
        entries[place] = numbers.multiply(
            turn.imag, numbers.phase_number(numbers.reduced(angle - numbers.HALF))
        )
    return {place: value for place, value in entries.items() if value != 0}


def is_clifford(gate: Gate, dim: int) -> bool:
    """A gate that is not basic counts only if it lowers to Clifford gates."""
    if not gate._is_basic:
        parts = lowered(gate, dim)
        return parts is not None and all(is_clifford(part, dim) for part in parts.gates)
    label = diagonal(gate, dim)
    return label is None or stabiliser_parts(label, dim) is not None
