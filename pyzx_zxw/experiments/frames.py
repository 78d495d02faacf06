"""Sampling stabiliser circuits: each shot is the reference run, times a Weyl operator that is its frame."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .cliffords import Add, Clear, Errors, Randomise, Record, Scale, Shift, Step, Swap, live_steps
from .reference import reference_outcomes

Levels = NDArray[np.int64]

# A batch keeps its registers within this many bytes. The sizes are fixed, so that a seed is the same
# anywhere.
_BATCH_BYTES, _MAX_BATCH = 2**26, 2**16
# About so many errors are drawn at once.
_DRAWN = 2**16


def sample_frames(
    steps: Sequence[Step], wires: int, dim: int, record: Levels, rng: np.random.Generator
) -> Iterator[int]:
    """Fill `record`, which is outcomes × shots. It yields the number of shots done."""
    reference, live = reference_outcomes(steps, wires, dim), live_steps(steps)
    kind = np.min_scalar_type(2 * dim - 1)
    size = max(min(_MAX_BATCH, _BATCH_BYTES // (2 * wires * kind.itemsize)), 1)
    for start in range(0, record.shape[1], size):
        batch = record[:, start : start + size]
        _Frames(wires, dim, kind, batch, rng).run(live, reference)
        yield start + batch.shape[1]


def random_errors(
    rng: np.random.Generator, shots: int, p: float, dims: Sequence[int]
) -> tuple[Levels, Levels]:
    """The shots that are hit, and a column for each that is not all 0. It costs only as much as it finds."""
    hit = rng.choice(shots, rng.binomial(shots, p), replace=False, shuffle=False)
    if len(dims) == 1:
        return hit, rng.integers(1, dims[0], (1, len(hit)))
    bounds: Any = dims[0] if len(set(dims)) == 1 else np.array(dims)[:, None]
    powers = rng.integers(0, bounds, (len(dims), len(hit)))
    while len(idle := np.flatnonzero(~powers.any(axis=0))):
        powers[:, idle] = rng.integers(0, bounds, (len(dims), len(idle)))
    return hit, powers


def multiples(levels: NDArray[Any], factor: int, dim: int) -> NDArray[Any]:
    """factor · levels mod d, in the same type, for every d."""
    wide = levels.astype(np.min_scalar_type(dim * dim))
    return np.asarray(wide * (factor % dim) % dim, levels.dtype)


class _Frames:
    """The registers are unsigned, so the lesser of s and s ∓ d is the one in range.

    That needs no division.
    """

    def __init__(
        self, wires: int, dim: int, kind: np.dtype[Any], record: Levels, rng: np.random.Generator
    ) -> None:
        self._dim, self._kind, self._record, self._rng = dim, kind, record, rng
        self._shots = record.shape[1]
        self._registers = list(np.zeros((2 * wires, self._shots), kind))
        self._spare, self._modulus = np.empty(self._shots, kind), kind.type(dim)

    def _add(self, target: NDArray[Any], amount: Any, sign: int = 1) -> None:
        ways: tuple[Callable[..., Any], ...] = (np.add, np.subtract)[::sign]
        ways[0](target, amount, out=target)
        np.minimum(target, ways[1](target, self._modulus, out=self._spare), out=target)

    def _add_multiple(self, target: NDArray[Any], source: NDArray[Any], factor: int) -> None:
        factor %= self._dim
        if factor in (1, self._dim - 1):
            self._add(target, source, 1 if factor == 1 else -1)
        elif factor:
            self._add(target, multiples(source, factor, self._dim))

    def _errors(self, p: float, width: int, count: int) -> Iterator[tuple[Levels, NDArray[Any]]]:
        """`random_errors` for each of so many steps. Rare ones are drawn for many steps together."""
        shots = self._shots
        together = min(max(int(_DRAWN / (p * shots + 1)), 1), count)
        while True:
            places, powers = random_errors(self._rng, together * shots, p, [self._dim] * width)
            places.sort()
            hit, powers = places % shots, powers.astype(self._kind)
            for start, end in pairwise(np.searchsorted(places, shots * np.arange(together + 1)).tolist()):
                yield hit[start:end], powers[:, start:end]

    def run(self, steps: Sequence[Step], reference: Sequence[int]) -> None:
        registers, record, dim, kind = self._registers, self._record, self._dim, self._kind
        kinds = Counter((step.p, len(step.targets)) for step in steps if isinstance(step, Errors))
        errors = {key: self._errors(*key, count) for key, count in kinds.items()}
        for step in steps:
            match step:
                case Add(target, source, factor):
                    self._add_multiple(registers[target], registers[source], factor)
                case Record(source, outcome):
                    levels = registers[source]
                    if reference[outcome]:
                        self._add(levels := levels.copy(), kind.type(reference[outcome]))
                    record[outcome] = levels
                case Errors(targets, p):
                    hit, powers = next(errors[p, len(targets)])
                    for i, live in enumerate(targets):
                        if live is not None:
                            registers[live].put(hit, (registers[live].take(hit) + powers[i]) % self._modulus)
                case Clear(target):
                    registers[target].fill(0)
                case Randomise(target):
                    registers[target][:] = self._rng.integers(
                        0, dim, self._shots, np.promote_types(kind, "u2")
                    )
                case Swap(a, b):
                    registers[a], registers[b] = registers[b], registers[a]
                case Scale(target, factor):
                    levels = registers[target].copy()
                    registers[target].fill(0)
                    self._add_multiple(registers[target], levels, factor)
                case Shift(target, amount, when, per):
                    times = np.ones(self._shots, kind) if per is None else record[per].astype(kind)
                    for outcome, value in when.items():
                        times *= record[outcome] == value
                    self._add_multiple(registers[target], times, amount)
