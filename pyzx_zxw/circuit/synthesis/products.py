"""Dense states, and the structure that makes a dense array cheap: tensor factors, and reflections."""

from collections.abc import Sequence

import numpy as np

from ...algebra.numbers import ComplexArray
from ..gates import Gate
from ..recognising import ROUNDING, snapped
from . import fitting
from .dense import multiplexed_rotations
from .diagonals import as_array, gadgets, one_wire
from .steps import Dense, Step

Factors = list[tuple[ComplexArray, tuple[int, ...]]]


def factors(tensor: ComplexArray, wires: tuple[int, ...]) -> Factors:
    """Tensors whose product it is, with an axis for each of their wires. All but the last have the norm 1.

    The cuts that are tried take off one wire, or the first few.
    """
    count = len(wires)
    singles = [[axis] for axis in range(count if count > 2 else count - 1)]
    for axes in singles + [list(range(size)) for size in range(2, count - 1)]:
        table = np.moveaxis(tensor, axes, range(len(axes))).reshape(len(tensor) ** len(axes), -1)
        row, column = np.unravel_index(abs(table).argmax(), table.shape)
        first = table[:, column] / table[row, column]
        if abs(np.outer(first, table[row]) - table).max() < ROUNDING / 10:
            norm, taken = np.linalg.norm(first), tuple(wires[axis] for axis in axes)
            parts = (first / norm, taken), (table[row] * norm, tuple(x for x in wires if x not in taken))
            return [x for part, some in parts for x in factors(part.reshape(tensor.shape[: len(some)]), some)]
    return [(tensor, wires)]


def unitary_factors(matrix: ComplexArray, wires: tuple[int, ...], dim: int) -> Factors:
    """Unitary matrices whose product it is, with its phase."""
    order = np.arange(2 * len(wires)).reshape(2, -1).T.ravel()
    tensor, found = matrix.reshape([dim] * len(order)).transpose(order), []
    for part, some in factors(tensor.reshape([dim * dim] * len(wires)), wires):
        side, back = dim ** len(some), np.arange(2 * len(some)).reshape(-1, 2).T.ravel()
        part = part.reshape([dim] * len(back)).transpose(back).reshape(side, side)
        found.append((part * side**0.5 / np.linalg.norm(part), some))
    return found


def as_reflection(matrix: ComplexArray) -> tuple[ComplexArray, complex, complex] | None:
    """A state, its eigenvalue, and the one that all states orthogonal to it share. The side is at least 3."""
    sizes = abs(matrix)
    np.fill_diagonal(sizes, 0)
    i, j = np.unravel_index(sizes.argmax(), sizes.shape)
    if sizes[i, j] < ROUNDING:
        return None
    # Less the common eigenvalue on its diagonal, the matrix has the rank 1.
    k = min({0, 1, 2} - {int(i), int(j)})
    common = matrix[k, k] - matrix[k, j] * matrix[i, k] / matrix[i, j]
    rest = matrix - common * np.eye(len(matrix))
    state = rest[:, j] / np.linalg.norm(rest[:, j])
    change = np.vdot(state, rest @ state)
    is_reflection = abs(rest - change * np.outer(state, state.conj())).max() < ROUNDING / 10
    return (state, common + change, common) if is_reflection else None


def dense_state(state: ComplexArray, wires: tuple[int, ...], dim: int) -> list[Step]:
    """Steps that make a state of norm 1 from |0…0⟩, a factor at a time."""
    steps: list[Step] = []
    for part, some in factors(state.reshape([dim] * len(wires)), wires):
        steps += one_wire_state(part, *some) if len(some) == 1 else _entangled(part, some, dim)
    return steps


def one_wire_state(vector: ComplexArray, wire: int) -> list[Step]:
    dim, sizes = len(vector), abs(vector)
    if np.count_nonzero(sizes > ROUNDING / 10) == 1:
        return [Gate("X", wire, power=level)] if (level := int(sizes.argmax())) else []
    if np.ptp(sizes) < ROUNDING / 10:
        angles = as_array([snapped(x, dim) for x in (np.angle(vector / vector[0]) / np.pi).tolist()])
        return [Gate("H", wire), *one_wire({(): angles}, wire, dim)]
    fitting.check_size(dim, 1)
    vector = vector / np.linalg.norm(vector)
    columns = [vector, vector[::-1].conj() * [-1, 1]] if dim == 2 else [vector]
    return [Dense(np.column_stack(columns), (wire,))]


def _entangled(state: ComplexArray, wires: Sequence[int], dim: int) -> list[Step]:
    """The sizes a wire at a time, by rotations that halve the ranges of its levels; and then the phases."""
    weights, count = abs(state) ** 2, state.ndim
    steps = one_wire_state(weights.reshape(dim, -1).sum(axis=1) ** 0.5 + 0j, wires[0])
    for wire in range(1, count):
        shares, ranges = weights.reshape(dim**wire, dim, -1).sum(axis=2), [(0, dim)]
        if np.ptp(shares, axis=1).max() < ROUNDING * shares.max() / 100 and shares.min() > shares.max() / 100:
            steps.append(Gate("H", wires[wire]))
            continue
        while splits := [(low, (low + high) // 2, high) for low, high in ranges if high - low > 1]:
            pairs = {
                (a, b): np.arctan2(shares[:, b:c].sum(axis=1) ** 0.5, shares[:, a:b].sum(axis=1) ** 0.5)
                for a, b, c in splits
            }
            steps += multiplexed_rotations(pairs, wires[wire], wires[:wire], dim)
            ranges = [part for a, b, c in splits for part in ((a, b), (b, c))]
    return [*steps, *gadgets({(): np.angle(state) / np.pi}, wires, dim)]
