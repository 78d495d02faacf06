"""Matrices without structure: cosine–sine decompositions down to single wires, which are fitted."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...algebra.numbers import ComplexArray
from ...errors import TooLargeError
from ..gates import Gate
from ..recognising import basic_gates
from . import fitting
from .diagonals import gadgets
from .steps import Dense, Step, adjoint, between

MAX_SIDE = 256
_ROUNDING = 1e-15


def check_dense(dim: int, wires: int, columns: int) -> None:
    if wires == 1:
        fitting.check_size(dim, columns)
    elif dim**wires > MAX_SIDE:
        raise TooLargeError(f"A matrix with no structure that we know is limited to a side of {MAX_SIDE}.")


def eigenvectors(unitary: ComplexArray) -> tuple[NDArray[np.float64], ComplexArray]:
    """The angles of the eigenvalues, and a basis that is orthonormal even where they coincide."""
    from scipy.linalg import schur

    triangle, basis = schur(unitary, output="complex", check_finite=False)
    return np.angle(triangle.diagonal()) / np.pi, basis


def resolved(steps: Sequence[Step], dim: int) -> list[Gate]:
    """All that need a fit get it together, and equal matrices share theirs."""
    flat: list[Step] = []
    for step in steps:
        if isinstance(step, Dense) and len(step.wires) > 1:
            parts = _shannon(step.columns, step.wires, dim)
            flat += adjoint(parts) if step.is_adjoint else parts
        else:
            flat.append(step)
    known: dict[bytes, list[Gate]] = {}
    waiting: dict[int, dict[bytes, ComplexArray]] = defaultdict(dict)
    for columns in (step.columns for step in flat if isinstance(step, Dense)):
        if (key := columns.tobytes()) not in known and key not in waiting[columns.size]:
            if columns.size == dim * dim and (whole := basic_gates(columns, [0], dim)):
                known[key] = whole.gates
            else:
                waiting[columns.size][key] = columns
    for some in filter(None, waiting.values()):
        known.update(zip(some, fitting.fitted([*some.values()]), strict=True))
    gates = []
    for step in flat:
        if isinstance(step, Dense):
            found = [gate._with(wires=step.wires) for gate in known[step.columns.tobytes()]]
            gates += adjoint(found) if step.is_adjoint else found
        else:
            gates.append(step)
    return gates


def multiplexed_rotations(
    pairs: dict[tuple[int, int], NDArray[Any]], wire: int, others: Sequence[int], dim: int
) -> list[Step]:
    """(cos, −sin; sin, cos) on each pair of levels, with an angle in radians for each state of the others."""
    basis, angles = np.eye(dim, dtype=complex), np.zeros((dim ** len(others), dim))
    for (a, b), turns in pairs.items():
        basis[np.ix_((a, b), (a, b))] = np.array([[1, 1], [-1j, 1j]]) / 2**0.5
        angles[:, a], angles[:, b] = turns / np.pi, -turns / np.pi
    outer: list[Step] = [Dense(basis, (wire,), True)]
    return between(outer, gadgets({(): angles.reshape([dim] * (len(others) + 1))}, [*others, wire], dim))


def _shannon(matrix: ComplexArray, wires: tuple[int, ...], dim: int) -> list[Step]:
    if len(wires) == 1:
        return [Dense(matrix, wires)]
    return _halved([matrix], wires, dim)


def _halved(blocks: list[ComplexArray], wires: tuple[int, ...], dim: int) -> list[Step]:
    """A block-diagonal matrix. Each block takes some levels of the first wire, and is split in two."""
    from scipy.linalg import cossin

    if len(blocks) == dim:
        return _multiplexed(blocks, wires, dim)
    side, level = dim ** (len(wires) - 1), 0
    before, after, pairs = list[Any](), list[Any](), {}
    for block in blocks:
        count = len(block) // side
        if half := count // 2:
            left, turns, right = cossin(block, half * side, half * side, separate=True)
            for i, some in enumerate(turns.reshape(half, side)):
                pairs[level + i, level + count - half + i] = some
        before += right if half else [np.eye(side, dtype=complex)]
        after += left if half else [block]
        level += count
    middle = multiplexed_rotations(pairs, wires[0], wires[1:], dim)
    return [*_halved(before, wires, dim), *middle, *_halved(after, wires, dim)]


def _multiplexed(blocks: list[ComplexArray], wires: tuple[int, ...], dim: int) -> list[Step]:
    """The first block everywhere, and then at each other level the rest, as V · diagonal · V†."""
    steps, pending = list[Step](), blocks[0]
    for level in range(1, dim):
        rest = blocks[level] @ blocks[0].conj().T
        if abs(rest - np.eye(len(rest))).max() > _ROUNDING:
            angles = np.zeros((dim, len(rest)))
            angles[level], basis = eigenvectors(rest)
            steps += _shannon(basis.conj().T @ pending, wires[1:], dim)
            steps += gadgets({(): angles.reshape([dim] * len(wires))}, wires, dim)
            pending = basis
    return steps + _shannon(pending, wires[1:], dim)
