"""Circuits that make a state from |0…0⟩."""

import numpy as np

from ...algebra.numbers import ComplexArray, IntArray
from ...errors import TooLargeError
from ..gates import Gate
from . import fitting
from .breaking import steps_of
from .dense import resolved
from .diagonals import MAX_DIAGONAL
from .products import dense_state, one_wire_state
from .steps import Step, adjoint, check_count, euclid

MAX_SPARSE = 4096


def prepared(levels: IntArray, values: ComplexArray, dim: int) -> list[Gate]:
    """For a state of norm 1 whose entries that are not 0 are `values`, with a row of `levels` for each."""
    count, wires = levels.shape
    size, options = dim**wires, list[list[Step]]()
    can_be_dense = wires > 1 and size <= MAX_DIAGONAL and dim * dim <= fitting.MAX_ENTRIES
    if count <= MAX_SPARSE and (not can_be_dense or count <= max(dim, size // (4 * wires))):
        options.append(_sparse(levels.copy(), values.copy(), dim))
    if can_be_dense and (not options or size < _two_qudit_count(options[0]) * dim):
        state = np.zeros([dim] * wires, complex)
        state[tuple(levels.T)] = values
        options.append(dense_state(state, tuple(range(wires)), dim))
    if not options:
        raise TooLargeError(
            f"A state is limited to {MAX_SPARSE:,} non-zero entries, or else to {MAX_DIAGONAL:,} entries "
            f"in all with d ≤ {int(fitting.MAX_ENTRIES**0.5)}. Prepare its factors one by one, if it has any."
        )
    return resolved(min(options, key=_two_qudit_count), dim)


def _two_qudit_count(steps: list[Step]) -> int:
    return sum(len(step.wires) == 2 for step in steps)


def _sparse(levels: IntArray, values: ComplexArray, dim: int) -> list[Step]:
    """Backwards: SUMs make two entries differ on one wire only, and there a controlled ROT merges them."""
    undone: list[Step] = []
    while len(varied := np.flatnonzero(np.ptp(levels, axis=0)).tolist()) > 1:
        first = _easiest(levels)
        distances = (levels != levels[first]).sum(axis=1)
        second = int(np.where(distances > 0, distances, distances.max() + 1).argmin())
        moves, wire = euclid(dict(enumerate((levels[second] - levels[first]).tolist())), dim)
        for source, target, factor in moves:
            undone.append(Gate("SUM", source, target, power=factor))
            levels[:, target] = (levels[:, target] + factor * levels[:, source]) % dim
        if np.count_nonzero(np.ptp(levels, axis=0)) == 1:
            continue
        pair, (x, y) = levels[[second, first], wire].tolist(), values[[second, first]]
        # The other entries that the rotation would reach. Each control is the one that rules out the most.
        differences = (levels != levels[second])[np.isin(levels[:, wire], pair)]
        differences[:, wire], controls = False, {}
        while differences.any():
            control = int(differences.sum(axis=0).argmax())
            controls[control], differences = (
                int(levels[second, control]),
                differences[~differences[:, control]],
            )
        theta, phi = 2 * np.arctan2(abs(y), abs(x)) / np.pi, np.angle(y / x) / np.pi - 0.5
        undone += steps_of(Gate("ROT", wire, levels=pair, theta=theta, phi=phi, controls=controls), dim)
        check_count(len(undone))
        values[second] *= np.hypot(abs(x), abs(y)) / abs(x)
        levels, values = np.delete(levels, first, axis=0), np.delete(values, first)
    steps: list[Step] = [
        Gate("X", wire, power=level)
        for wire, level in enumerate(levels[0].tolist())
        if level and wire not in varied
    ]
    for wire in varied:
        vector = np.zeros(dim, complex)
        vector[levels[:, wire]] = values
        steps += one_wire_state(vector, wire)
    return steps + adjoint(undone)


def _easiest(levels: IntArray) -> int:
    """An entry that the levels of a few wires tell from all the others."""
    left = np.arange(len(levels))
    while len(left) > 1:
        options = []
        for wire in np.flatnonzero(np.ptp(levels[left], axis=0)):
            found, counts = np.unique(levels[left, wire], return_counts=True)
            options.append((counts.min(), wire, found[counts.argmin()]))
        _, wire, level = min(options)
        left = left[levels[left, wire] == level]
    return int(left[0])
