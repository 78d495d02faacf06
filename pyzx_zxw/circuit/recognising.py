"""Finding the named gates in a unitary matrix."""

import itertools
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..algebra import labels, tolerances
from ..algebra.modular import is_unit
from ..algebra.numbers import Angle, ComplexArray, IntArray, reduced, units
from .gates import Gate
from .phases import phase_gates, signed

# Entries that differ by less are the same but for rounding.
ROUNDING = 10 * tolerances.LAST_BITS


class Lowered(NamedTuple):
    """e^{iπ·phase} times the gates."""

    gates: list[Gate]
    phase: Angle = Fraction(0)


def snapped(angle: float, dim: int = 2) -> Angle:
    """The fraction that a float stands for, if it is one with a small denominator."""
    for denominator in 144 * dim, 720 * 2**10:
        if abs(angle - (whole := round(angle * denominator)) / denominator) < tolerances.LAST_BITS:
            return Fraction(whole, denominator)
    return angle


def _angle(z: complex, dim: int) -> Angle:
    return reduced(snapped(float(np.angle(z)) / np.pi, dim))


def _close(a: ComplexArray, b: ComplexArray | complex) -> bool:
    return bool(abs(a - b).max() < ROUNDING)


def _phases(values: ComplexArray, wire: int) -> list[Gate]:
    """Up to the phase of level 0."""
    dim = len(values)
    return phase_gates(labels.from_angles([_angle(x, dim) for x in values[1:] / values[0]]), wire, dim)


def affine_gates(images: Sequence[int] | IntArray, wire: int) -> list[Gate] | None:
    dim, shift = len(images), int(images[0])
    factor = (int(images[1]) - shift) % dim
    if not np.array_equal(images, (factor * np.arange(dim) + shift) % dim):
        return None
    gates = [Gate("MUL", wire, factor=signed(factor, dim))] * (factor != 1)
    return gates + [Gate("X", wire, power=signed(shift, dim))] * (shift != 0)


def basic_gates(matrix: ComplexArray, wires: Sequence[int], dim: int) -> Lowered | None:
    """The matrix as a few basic gates, if it is that."""
    if not wires:
        return Lowered([], _angle(matrix[0, 0], dim))
    if len(wires) > 1 and _is_plainly_entangling(matrix, dim):
        return None
    sizes = abs(matrix)
    images = sizes.argmax(axis=0)
    values = matrix[images, np.arange(len(matrix))]
    if np.count_nonzero(sizes > ROUNDING) == len(matrix):
        moves = affine_gates(images, wires[0]) if len(wires) == 1 else _linear_gates(images, wires, dim)
        turns = _quadratic_gates(values.reshape([dim] * len(wires)), wires)
        if moves is not None and turns is not None:
            return Lowered(turns + moves, _angle(values[0], dim))
    return _fourier_gates(matrix, wires[0]) if len(wires) == 1 else _side_by_side(matrix, wires, dim)


def _is_plainly_entangling(matrix: ComplexArray, dim: int) -> bool:
    """For most matrices, a glance shows that they neither permute levels nor are a product."""
    rest = len(matrix) // dim
    for column in 0, 1:
        a, b, c, d = (matrix.item(row, column) for row in (0, 1, rest, rest + 1))
        if abs(a * d - b * c) > 100 * ROUNDING:
            return True
    return False


def _linear_gates(images: IntArray, wires: Sequence[int], dim: int) -> list[Gate] | None:
    """Nothing, a power of SUM, or SWAP."""
    if (images == np.arange(len(images))).all():
        return []
    if len(wires) == 2:
        a, b = np.divmod(np.arange(dim * dim), dim)
        down, up = int(images[dim] % dim), int(images[1] // dim)
        for gate, moved in (
            (Gate("SUM", *wires, power=signed(down, dim)), a * dim + (b + down * a) % dim),
            (Gate("SUM", *wires[::-1], power=signed(up, dim)), (a + up * b) % dim * dim + b),
            (Gate("SWAP", *wires), b * dim + a),
        ):
            if (images == moved).all():
                return [gate]
    return None


def _quadratic_gates(values: ComplexArray, wires: Sequence[int]) -> list[Gate] | None:
    """Phases on single wires, and powers of CZ."""
    count, dim, gates = len(wires), len(values), []
    rest, levels = values / values.flat[0], np.indices(values.shape, sparse=True)
    for i, wire in enumerate(wires):
        line = rest[tuple(slice(None) if j == i else 0 for j in range(count))]
        gates += _phases(line, wire)
        rest = rest / line[levels[i]]
    for i, j in itertools.combinations(range(count), 2):
        corner = rest[tuple(int(k in (i, j)) for k in range(count))]
        if power := round(float(np.angle(corner)) / (2 * np.pi) * dim) % dim:
            gates.append(Gate("CZ", wires[i], wires[j], power=signed(power, dim)))
            rest = rest / units(np.asarray(2 * (power * levels[i] * levels[j] % dim) / dim))
    return gates if _close(rest, 1) else None


def _fourier_gates(matrix: ComplexArray, wire: int) -> Lowered | None:
    """H or H†, after a multiplier and between two diagonals."""
    dim = len(matrix)
    if not _close(abs(matrix).astype(complex), dim**-0.5):
        return _euler_gates(matrix, wire) if dim == 2 else None
    core = matrix * matrix[0, 0] / np.outer(matrix[:, 0], matrix[0])
    weight, levels = round(float(np.angle(core[1, 1])) / (2 * np.pi) * dim) % dim, np.arange(dim)
    if not is_unit(weight, dim) or not _close(
        core / dim**0.5, units(2 * (np.outer(levels * weight, levels) % dim) / dim) / dim**0.5
    ):
        return None
    middle = [Gate("MUL", wire, factor=signed(weight, dim)), Gate("H", wire)]
    middle = [Gate("H", wire, power=signed(weight, dim))] if weight in (1, dim - 1) else middle
    return Lowered(_phases(matrix[0], wire) + middle + _phases(matrix[:, 0], wire), _angle(matrix[0, 0], dim))


def _euler_gates(matrix: ComplexArray, wire: int) -> Lowered:
    """Any qubit gate is H · PHASE(α) · H = e^{iπα/2} (cos, −i sin; −i sin, cos) between two diagonals."""
    (a, b), (c, d) = matrix
    half = np.arctan2(abs(c), abs(a))
    after = 1j * c / a
    # Of the two entries that give the first diagonal, the larger is the more accurate.
    before = d / a / (after / abs(after)) if abs(a) > abs(b) else 1j * b / a
    first, turn, last = (_phases(np.array([1, z]), wire) for z in (before, np.exp(2j * half), after))
    return Lowered([*first, Gate("H", wire), *turn, Gate("H", wire), *last], _angle(a / np.exp(1j * half), 2))


def _side_by_side(matrix: ComplexArray, wires: Sequence[int], dim: int) -> Lowered | None:
    rest = len(matrix) // dim
    blocks = matrix.reshape(dim, rest, dim, rest)
    i, j, k, m = np.unravel_index(abs(blocks).argmax(), blocks.shape)
    first = blocks[:, j, :, m] / np.linalg.norm(blocks[:, j, k, m])
    second = blocks[i, :, k, :] / first[i, k]
    if not _close(np.kron(first, second), matrix):
        return None
    top, others = basic_gates(first, wires[:1], dim), basic_gates(second, wires[1:], dim)
    return top and others and Lowered(top.gates + others.gates, reduced(top.phase + others.phase))


def named_gate(matrix: ComplexArray, wires: Sequence[int], dim: int) -> Gate:
    """One gate with exactly this matrix: under a name of ours, perhaps with controls, or else a UNITARY."""
    controls, wires = {}, list(wires)
    while True:
        found = basic_gates(matrix, wires, dim)
        if found is not None and not found.phase and len(found.gates) < 2 and wires:
            gate = found.gates[0] if found.gates else Gate("X", wires[0], power=0)
            break
        if len(wires) < 2 or (control := _control(matrix, len(wires), dim)) is None:
            gate = (len(wires) == 1 and _one_wire_gate(matrix, wires[0])) or Gate(
                "UNITARY", *wires, matrix=matrix
            )
            break
        axis, controls[wires[control[0]]], matrix = control
        del wires[axis]
    return gate._with(_controls=tuple(sorted(controls.items())))


def _control(matrix: ComplexArray, count: int, dim: int) -> tuple[int, int, ComplexArray] | None:
    """A wire and a level outside which the matrix is the identity, and the block inside."""
    moved = abs(matrix - np.eye(len(matrix))) > ROUNDING
    active = np.flatnonzero(moved.any(axis=0) | moved.any(axis=1))
    for axis in range(count):
        levels = np.arange(len(matrix)) // dim ** (count - 1 - axis) % dim
        if len(found := np.unique(levels[active])) == 1:
            inside = np.flatnonzero(levels == found[0])
            return axis, int(found[0]), matrix[np.ix_(inside, inside)]
    return None


def _one_wire_gate(matrix: ComplexArray, wire: int) -> Gate | None:
    dim, images = len(matrix), abs(matrix).argmax(axis=0)
    if _close(matrix, np.eye(dim, dtype=complex)[:, images]):
        return Gate("PERM", wire, images=images)
    if _close(matrix, np.diag(np.r_[1, matrix.diagonal()[1:]])):
        return Gate("PHASE", wire, angles=[_angle(x, dim) for x in matrix.diagonal()[1:]])
    active = np.flatnonzero((abs(matrix - np.eye(dim)) > ROUNDING).any(axis=0))
    if len(active) != 2:
        return None
    (c, upper), (lower, other) = matrix[np.ix_(active, active)]
    if not _close(np.array([c, other, upper]), np.array([c.real, c.real, -lower.conjugate()])):
        return None
    theta = snapped(2 * float(np.arctan2(abs(lower), c.real)) / np.pi, dim)
    return Gate("ROT", wire, levels=active.tolist(), theta=theta, phi=_angle(1j * lower, dim))
