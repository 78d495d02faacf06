"""Any gate as basic ones, where a few will do, or else as the entries of its matrix."""

import math
from fractions import Fraction

import numpy as np

from ..algebra import labels, numbers
from ..algebra.numbers import Number, Polar
from ..algebra.stabilisers import stabiliser_parts
from .gates import Gate, diagonal, fixed_angles, has_variable_rotation, uncontrolled
from .phases import phase_gates, signed
from .recognising import Lowered, affine_gates, basic_gates
from .rotations import in_eigenbasis


def lowered(gate: Gate, dim: int) -> Lowered | None:
    if gate._is_basic or not gate.power:
        return Lowered([gate] * gate._is_basic)
    if gate._controls:
        return _controlled_qubit_gate(gate) if dim == 2 and len(gate._controls) == 1 else None
    if gate.name in ("TOF", "CCZ"):
        return Lowered(_triple_product(gate, dim))
    if gate.images is not None:
        gates = affine_gates(images_of(gate), *gate.wires)
        return None if gates is None else Lowered(gates)
    if gate.name == "UNITARY":
        return basic_gates(unitary_of(gate), gate.wires, dim)
    return _rotation(gate, dim)


def _controlled_qubit_gate(gate: Gate) -> Lowered | None:
    ((control, level),), bare = gate._controls, lowered(uncontrolled(gate), 2)
    if bare is None or any(part.name not in ("X", "Z") for part in bare.gates):
        return None
    gates = phase_gates(labels.from_angles([bare.phase]), control, 2)
    gates += [Gate("SUM" if x.name == "X" else "CZ", control, *x.wires, power=x.power) for x in bare.gates]
    flip = [Gate("X", control)] * (level == 0)
    return Lowered(flip + gates + flip)


def _triple_product(gate: Gate, dim: int) -> list[Gate]:
    """abc is a signed sum of four cubes at odd d, and of seven at even d. TOF is CCZ between Hadamards."""
    (a, b, c), power = gate.wires, gate.power % dim
    if not power:
        return []
    # Each step adds a multiple of one wire to another, which then takes a power of the cube.
    if dim % 2:
        steps = [(a, c, 1, 0), (b, c, 1, 1), (b, c, -2, -1), (a, c, -2, 1), (b, c, 2, -1)]
        steps += [(b, c, -1, 0), (a, c, 1, 0)]
        cube, gates = _cube(power * pow(4, -1, dim), dim), []
    else:
        steps = [(b, c, 1, -1), (a, c, 1, 1), (b, c, -1, -1), (a, c, -1, 0), (a, b, 1, -1), (a, b, -1, 0)]
        cube = _cube(power, dim)
        gates = [x for wire in gate.wires for x in phase_gates(cube, wire, dim)]
    for source, target, factor, sign in steps:
        gates.append(Gate("SUM", source, target, power=signed(factor, dim)))
        gates += phase_gates(cube.power(sign), target, dim)
    return gates if gate.name == "CCZ" else [Gate("H", c), *gates, Gate("H", c, power=-1 if dim > 2 else 1)]


def _cube(weight: int, dim: int) -> labels.Phases:
    """ω^{weight·k³/6}, with the lower terms that give it the period d. At odd d it is odd in k."""
    if dim % 2 and dim % 3:
        return labels.from_function(dim, lambda k: Fraction(2 * weight * pow(6, -1, dim) * k**3, dim))
    if dim % 2:
        return labels.from_function(dim, lambda k: Fraction(weight * (dim + 1) * k**3, 3 * dim))
    second = Fraction(1 - dim, dim)
    first = -(Fraction(2 * math.comb(dim, 3), dim) + second * math.comb(dim, 2)) / dim
    return labels.polynomial(dim, [first, second, Fraction(2, dim)]).power(weight)


def _rotation(gate: Gate, dim: int) -> Lowered | None:
    if has_variable_rotation(gate):
        return Lowered(in_eigenbasis(gate, dim)) if dim == 2 else None
    if (half := half_angle(gate)) == 0:
        return Lowered([])
    if dim > 2:
        return None
    (wire,), phi = gate.wires, fixed_angles(gate)[1] * (1 if gate.levels == (0, 1) else -1)
    first, turn, last = (phase_gates(labels.from_angles([angle]), wire, 2) for angle in (-phi, 2 * half, phi))
    return Lowered([*first, Gate("H", wire), *turn, Gate("H", wire), *last], numbers.reduced(-half))


def half_angle(gate: Gate) -> numbers.Angle:
    theta = fixed_angles(gate)[0]
    half = Fraction(theta) * gate.power / 2 % 2
    return numbers.reduced(float(half)) if isinstance(theta, float) else half


def images_of(gate: Gate) -> list[int]:
    """Of a PERM, with its power taken."""
    images, result, power = np.array(gate.images), np.arange(len(gate.images or ())), abs(gate.power)
    images = images.argsort() if gate.power < 0 else images
    while power:
        result, images, power = images[result] if power % 2 else result, images[images], power // 2
    return list(result.tolist())


def unitary_of(gate: Gate) -> numbers.ComplexArray:
    """Of a UNITARY, with its power taken and without its controls."""
    matrix = gate.matrix
    assert matrix is not None
    if gate.power == 1:
        return matrix
    return np.linalg.matrix_power(matrix if gate.power > 0 else matrix.conj().T, abs(gate.power))


def entries_of(gate: Gate, dim: int, is_exact: bool = False) -> dict[tuple[int, ...], Number]:
    """Those that are not 0, of a PERM or ROT without its controls: by output and then input.

    A ROT whose angles are fractions can be asked for exactly.
    """
    if gate.images is not None:
        return {(image, level): 1 for level, image in enumerate(images_of(gate))}
    assert gate.levels is not None and gate.phi is not None
    (a, b), half, phi = gate.levels, half_angle(gate), numbers.reduced(fixed_angles(gate)[1])
    turn = Polar(1, Fraction(half)) if is_exact else numbers.unit(half)
    entries: dict[tuple[int, ...], Number] = {(level, level): 1 for level in (0, *labels.levels(dim))}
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
    label = diagonal(gate, dim) if gate.name in ("T", "PHASE") else None
    return label is None or stabiliser_parts(label, dim) is not None
