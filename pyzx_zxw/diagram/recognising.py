"""Finding the basic gates in a unitary matrix."""

import itertools
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ..algebra import labels, numbers, tolerances
from ..algebra.modular import is_unit
from ..algebra.numbers import Angle, ComplexArray, IntArray, Number, reduced, units
from .matrix import Matrix, stored_in, written_out
from .pieces import Piece, Pieces, entries_of

# Entries that differ by less are the same but for rounding.
ROUNDING = 10 * tolerances.LAST_BITS
# The largest matrix vertex that is looked into, and the most entries that are compared exactly.
MAX_SIDE, MAX_EXACT = 2**10, 2**14


def snapped(angle: float, dim: int = 2) -> Angle:
    """The fraction that a float stands for, if it is one with a small denominator."""
    for denominator in 144 * dim, 720 * 2**10:
        if abs(angle - (whole := round(angle * denominator)) / denominator) < tolerances.LAST_BITS:
            return Fraction(whole, denominator)
    return angle


def angle_of(z: complex, dim: int) -> Angle:
    return reduced(snapped(float(np.angle(z)) / np.pi, dim))


def is_close(a: ComplexArray, b: ComplexArray | complex) -> bool:
    return bool(abs(a - b).max() < ROUNDING)


def _phases(values: ComplexArray, wire: int) -> list[Piece]:
    """Up to the phase of level 0."""
    dim = len(values)
    label = labels.from_angles([angle_of(x, dim) for x in values[1:] / values[0]])
    return [] if label.is_plain else [Piece("PHASE", (wire,), label=label)]


def affine_pieces(images: Sequence[int] | IntArray, wire: int) -> list[Piece] | None:
    dim, shift = len(images), int(images[0])
    factor = (int(images[1]) - shift) % dim
    if not np.array_equal(images, (factor * np.arange(dim) + shift) % dim):
        return None
    gates = [Piece("MUL", (wire,), factor)] * (factor != 1)
    return gates + [Piece("X", (wire,), shift)] * (shift != 0)


def basic_pieces(matrix: ComplexArray, wires: Sequence[int], dim: int) -> Pieces | None:
    """The matrix as a few basic gates, if it is that."""
    if not wires:
        return Pieces([], angle_of(matrix[0, 0], dim))
    if len(wires) > 1 and _is_plainly_entangling(matrix, dim):
        return None
    sizes = abs(matrix)
    images = sizes.argmax(axis=0)
    values = matrix[images, np.arange(len(matrix))]
    if np.count_nonzero(sizes > ROUNDING) == len(matrix):
        moves = affine_pieces(images, wires[0]) if len(wires) == 1 else _linear_gates(images, wires, dim)
        turns = _quadratic_gates(values.reshape([dim] * len(wires)), wires)
        if moves is not None and turns is not None:
            return Pieces(turns + moves, angle_of(values[0], dim))
    return _fourier_gates(matrix, wires[0]) if len(wires) == 1 else _side_by_side(matrix, wires, dim)


def _is_plainly_entangling(matrix: ComplexArray, dim: int) -> bool:
    """For most matrices, a glance shows that they neither permute levels nor are a product."""
    rest = len(matrix) // dim
    for column in 0, 1:
        a, b, c, d = (matrix.item(row, column) for row in (0, 1, rest, rest + 1))
        if abs(a * d - b * c) > 100 * ROUNDING:
            return True
    return False


def _linear_gates(images: IntArray, wires: Sequence[int], dim: int) -> list[Piece] | None:
    """Nothing, a power of SUM, or SWAP."""
    if (images == np.arange(len(images))).all():
        return []
    if len(wires) == 2:
        a, b = np.divmod(np.arange(dim * dim), dim)
        down, up = int(images[dim] % dim), int(images[1] // dim)
        for gate, moved in (
            (Piece("SUM", (*wires,), down), a * dim + (b + down * a) % dim),
            (Piece("SUM", (*wires[::-1],), up), (a + up * b) % dim * dim + b),
            (Piece("SWAP", (*wires,)), b * dim + a),
        ):
            if (images == moved).all():
                return [gate]
    return None


def _quadratic_gates(values: ComplexArray, wires: Sequence[int]) -> list[Piece] | None:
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
            gates.append(Piece("CZ", (wires[i], wires[j]), power))
            rest = rest / units(np.asarray(2 * (power * levels[i] * levels[j] % dim) / dim))
    return gates if is_close(rest, 1) else None


def _fourier_gates(matrix: ComplexArray, wire: int) -> Pieces | None:
    """H or H†, after a multiplier and between two diagonals."""
    dim = len(matrix)
    if not is_close(abs(matrix).astype(complex), dim**-0.5):
        return _euler_gates(matrix, wire) if dim == 2 else None
    core = matrix * matrix[0, 0] / np.outer(matrix[:, 0], matrix[0])
    weight, levels = round(float(np.angle(core[1, 1])) / (2 * np.pi) * dim) % dim, np.arange(dim)
    if not is_unit(weight, dim) or not is_close(
        core / dim**0.5, units(2 * (np.outer(levels * weight, levels) % dim) / dim) / dim**0.5
    ):
        return None
    middle = [Piece("MUL", (wire,), weight), Piece("H", (wire,))]
    middle = [Piece("H", (wire,), 1 if weight == 1 else -1)] if weight in (1, dim - 1) else middle
    return Pieces(
        _phases(matrix[0], wire) + middle + _phases(matrix[:, 0], wire), angle_of(matrix[0, 0], dim)
    )


def _euler_gates(matrix: ComplexArray, wire: int) -> Pieces:
    """Any qubit gate is H · PHASE(α) · H = e^{iπα/2} (cos, −i sin; −i sin, cos) between two diagonals."""
    (a, b), (c, d) = matrix
    half = np.arctan2(abs(c), abs(a))
    after = 1j * c / a
    # Of the two entries that give the first diagonal, the larger is the more accurate.
    before = d / a / (after / abs(after)) if abs(a) > abs(b) else 1j * b / a
    first, turn, last = (_phases(np.array([1, z]), wire) for z in (before, np.exp(2j * half), after))
    return Pieces(
        [*first, Piece("H", (wire,)), *turn, Piece("H", (wire,)), *last], angle_of(a / np.exp(1j * half), 2)
    )


def _side_by_side(matrix: ComplexArray, wires: Sequence[int], dim: int) -> Pieces | None:
    rest = len(matrix) // dim
    blocks = matrix.reshape(dim, rest, dim, rest)
    i, j, k, m = np.unravel_index(abs(blocks).argmax(), blocks.shape)
    first = blocks[:, j, :, m] / np.linalg.norm(blocks[:, j, k, m])
    second = blocks[i, :, k, :] / first[i, k]
    if not is_close(np.kron(first, second), matrix):
        return None
    top, others = basic_pieces(first, wires[:1], dim), basic_pieces(second, wires[1:], dim)
    return top and others and Pieces(top.gates + others.gates, reduced(top.phase + others.phase))


def read_gates(matrix: Matrix, dim: int) -> tuple[Pieces, Number] | None:
    """The gates that a vertex is a multiple of, and the multiple. An exact matrix must be that exactly."""
    count, side = len(matrix.input_dims), dim ** min(len(matrix.input_dims), 64)
    if matrix.input_dims != matrix.output_dims or side > MAX_SIDE:
        return None
    sizes = abs(stored_in(matrix).in_floats().values / 2)
    largest = float(sizes.max(initial=0))
    if not 1e-150 < largest < 1e150:
        return None
    # Beyond qubits, all entries of such gates that are not 0 have one size.
    if dim > 2 and ((sizes > ROUNDING * largest) & (sizes < (1 - ROUNDING) * largest)).any():
        return None
    stored = written_out(matrix)
    array = stored.in_floats().dense().reshape(side, side)
    if abs((norm := float(np.linalg.norm(array[:, 0]))) - 1) < tolerances.LAST_BITS:
        norm = 1
    if norm < largest or not is_close((array := array / norm) @ array.conj().T, np.eye(side, dtype=complex)):
        return None
    if (found := basic_pieces(array, range(count), dim)) is None:
        return None
    if not stored.is_exact:
        return found, norm
    if len(stored) > MAX_EXACT or not found.is_exact:
        return None
    given, wanted = stored.entries(), entries_of(found, count, dim)
    if given.keys() != wanted.keys():
        return None
    factor = numbers.divide(given[first := next(iter(given))], wanted[first])
    is_same = all(numbers.exact(numbers.multiply(factor, x)) == given[at] for at, x in wanted.items())
    return (found, factor) if is_same else None
