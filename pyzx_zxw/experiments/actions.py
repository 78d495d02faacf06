"""What a gate does to levels, and to a batch of state vectors."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..algebra.numbers import ComplexArray
from ..circuit.assembling import gate_matrix
from ..circuit.gates import DIAGONAL_GATES, Gate, diagonal, moved, repeated, uncontrolled
from ..circuit.lowering import entries_of, images_of, unitary_of
from ..circuit.operations import Conditional
from .frames import Levels, multiples

PERMUTATIONS = frozenset(("X", "MUL", "PERM", "SUM", "SWAP", "TOF"))
# Up to this d, H is faster as a matrix than as a Fourier transform.
_MAX_SMALL = 32


def permuted(gate: Gate, levels: Sequence[NDArray[Any]], dim: int) -> list[NDArray[Any]]:
    """The levels of its wires after one of the `PERMUTATIONS`, without its controls."""
    *others, last = levels
    if gate.name == "SWAP":
        return [last, *others] if gate.power % 2 else [*levels]
    if gate.factor is not None:
        return [multiples(last, pow(gate.factor, gate.power, dim), dim)]
    if gate.images is not None:
        return [np.array(images_of(gate))[last]]
    product = np.array(gate.power % dim, np.int64 if dim < 2**31 else object)
    for factor in others:
        product = product * factor.astype(product.dtype) % dim
    return [*others, np.asarray((last.astype(np.int64 if dim < 2**31 else object) + product) % dim, np.int64)]


def cases(step: Conditional, record: Levels, shots: Levels) -> tuple[Levels, list[list[Gate]]]:
    """For each shot a number, and for each number the gates that it stands for."""
    times = np.ones(len(shots), np.int64) if step.per is None else record[step.per, shots]
    for outcome, value in step.when.items():
        times = times * (record[outcome, shots] == value)
    found, numbers = np.unique(times, return_inverse=True)
    return numbers, [[repeated(step.gate, n)] * bool(n) for n in found.tolist()]


def weyl_gates(kind: str, wires: Sequence[int], powers: Sequence[int]) -> list[Gate]:
    """For a column from `random_errors`."""
    places = [(name, wire) for wire in wires for name in ("XZ" if kind == "DEPOLARISE" else kind)]
    return [Gate(name, wire, power=n) for (name, wire), n in zip(places, powers, strict=True) if n]


def chosen(weights: NDArray[Any], rows: Levels, rng: np.random.Generator) -> Levels:
    """For each of `rows`, a column drawn by the weights in that row. One of weight 0 never comes."""
    sums = np.cumsum(weights, axis=1)
    draws = (1 - rng.random(len(rows))) * sums[rows, -1]
    if len(sums) == 1:
        return np.asarray(np.searchsorted(sums[0], draws))
    # A binary search in all rows at once.
    low, high = np.zeros(len(rows), np.int64), np.full(len(rows), sums.shape[1] - 1)
    for _ in range(sums.shape[1].bit_length()):
        middle = (low + high) // 2
        is_past = sums[rows, middle] < draws
        low, high = np.where(is_past, middle + 1, low), np.where(is_past, high, middle)
    return low


def with_matrix(states: ComplexArray, matrix: ComplexArray, wires: Sequence[int]) -> ComplexArray:
    """The first axis of `states` is the batch, and each wire has one of the others."""
    axes, last = [1 + wire for wire in wires], range(-len(wires), 0)
    behind = np.moveaxis(states, axes, last)
    return np.moveaxis((behind.reshape(-1, len(matrix)) @ matrix.T).reshape(behind.shape), last, axes)


class Applier:
    """It applies gates to batches of states, and remembers the small matrices."""

    def __init__(self, dims: Sequence[int]) -> None:
        self._dims = dims
        self._matrices: dict[tuple[Gate, int], ComplexArray] = {}

    def applied(self, gate: Gate, states: ComplexArray) -> ComplexArray:
        """It may overwrite `states`."""
        if not gate.controls:
            return self._bare(gate, states)
        where = _at(gate.controls, states.ndim)
        states[where] = self._bare(uncontrolled(gate), states[where])
        return states

    def _bare(self, gate: Gate, states: ComplexArray) -> ComplexArray:
        dim, axes = self._dims[gate.wires[-1] if gate.wires else 0], [1 + wire for wire in gate.wires]
        if gate.name in DIAGONAL_GATES or gate.name in PERMUTATIONS:
            behind = np.moveaxis(states, axes, last := range(-len(axes), 0))
            levels = np.indices(behind.shape[-len(axes) :], sparse=True)
            if gate.name in PERMUTATIONS:
                sources: Any = ..., *permuted(gate.to_adjoint(), levels, dim)
                return np.moveaxis(np.asarray(behind[sources], complex), last, axes)
            if (label := diagonal(gate, dim)) is not None:
                behind *= label.vector(dim)
            else:
                behind *= np.exp(2j * np.pi / dim * (math.prod(levels) % dim * (gate.power % dim) % dim))
            return states
        if gate.name == "H" and dim > _MAX_SMALL:
            for _ in range(gate.power % 4):
                states = np.fft.ifft(states, axis=axes[0], norm="ortho")
            return states
        if gate.levels is not None:
            entries, rows = entries_of(gate, dim), [_at({gate.wires[0]: x}, states.ndim) for x in gate.levels]
            block = [[complex(entries.get((a, b), 0)) for b in gate.levels] for a in gate.levels]
            states[rows[0]], states[rows[1]] = (a * states[rows[0]] + b * states[rows[1]] for a, b in block)
            return states
        if gate.matrix is not None:
            return with_matrix(states, unitary_of(gate), gate.wires)
        if (key := (moved(gate, {wire: i for i, wire in enumerate(gate.wires)}), dim)) not in self._matrices:
            self._matrices[key] = gate_matrix(*key)
        return with_matrix(states, self._matrices[key], gate.wires)


def _at(levels: Mapping[int, int], axes: int) -> tuple[slice, ...]:
    """It keeps every axis."""
    return tuple(slice(levels[w], levels[w] + 1) if w in levels else slice(None) for w in range(-1, axes - 1))
