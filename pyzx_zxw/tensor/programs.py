"""A route for a model of exact numbers, as a program that runs in any `Ring`."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np

from ..algebra.numbers import IntArray
from .factors import Dense, Factor, Fourier, Positions, Sparse, Sum, exact_roots
from .kernels import aligned
from .limits import check_memory
from .listing import NonZeroEntries
from .plan import Step
from .rings import Array, Ring, Values
from .routes import Route
from .slicing import Slices, positions_of
from .weights import Record

_ONE, _BITS = Values([1]), Values([0, 1])
# A step holds about this many arrays of its largest size.
COPIES = 4


class _Tensor(NamedTuple):
    indices: tuple[int, ...]
    # With the ring's axis in front.
    data: Array


class Replay:
    """Gives the entries at `levels`."""

    def __init__(self, entries: NonZeroEntries, budget: int) -> None:
        assert isinstance(entries.weights, Record)
        self.scalar, self.levels, self._budget = entries.scalar, entries.levels, budget
        self._lines = [(x, None if x.table is None else Values(x.table)) for x in entries.weights.lines]
        self.uses = Counter([_ONE, *(values for _, values in self._lines if values)])
        self.steps, self.count = len(self._lines), self.levels.shape[1]
        self.widest = max(len(line.rows) for line, _ in self._lines)
        self.products = sum(len(line.rows) for line, _ in self._lines)

    def run(self, ring: Ring) -> Array:
        weights = ring.lift(_ONE)
        for line, values in self._lines:
            _check(len(line.rows), ring, self._budget)
            if values:
                weights = ring.multiply(weights, ring.lift(values)[:, line.rows])
            else:
                weights = weights[:, line.rows]
                weights = weights if line.firsts is None else ring.add_runs(weights, line.firsts)
        return weights


class Contraction:
    """Gives all entries, in order. In its factors, each value is replaced by its place in a table."""

    levels = None

    def __init__(self, slices: Slices, budget: int) -> None:
        self._network, self._sliced, self._steps = slices.network, slices.indices, slices.plan.steps
        self.scalar, self._budget = slices.network.scalar, budget
        self._roots: dict[int, Values] = {}
        self._factors = [self._coded(factor) for factor in slices.network.factors]
        self.uses = Counter([_ONE, *(values for _, values in self._factors)])
        self.steps, self.count = slices.count * len(self._steps), slices.plan.size(slices.network.open)
        self.widest = max(slices.plan.widest, self.count)
        # Without an FFT, a transform is a matrix product.
        transforms = ((x.cost, self._factors[x.second][0]) for x in self._steps if x.kind == "transform")
        dense = sum(cost * x.dim for cost, x in transforms if isinstance(x, Fourier)) // 3
        self.products = slices.count * (slices.plan.flops // 6 + slices.plan.cost // 4 + dense)

    def _coded(self, factor: Factor) -> tuple[Factor, Values]:
        if isinstance(factor, Dense):
            codes = np.arange(factor.data.size).reshape(factor.data.shape)
            return Dense(factor.indices, codes.astype(complex)), Values(factor.data.flat)
        if isinstance(factor, Sparse):
            if (factor.values == 1).all():
                return replace(factor, values=np.ones(len(factor.values))), _BITS
            return replace(factor, values=np.arange(len(factor.values)) + 1), Values([0, *factor.values])
        if isinstance(factor, Fourier):
            check_memory(300 * factor.dim, self._budget, "A table of exact roots of unity")
            if factor.dim not in self._roots:
                self._roots[factor.dim] = Values(exact_roots(factor.dim, np.arange(factor.dim)))
            return factor, self._roots[factor.dim]
        return factor, _BITS

    def run(self, ring: Ring) -> Array:
        network = self._network
        _check(self.count, ring, self._budget)
        outer = [index for index in self._sliced if index in network.open]
        inner = [index for index in self._sliced if index not in network.open]
        parts = []
        for place in range(math.prod(network.sizes[index] for index in outer)):
            at = positions_of(place, outer, network)
            total = self._slice(ring, at | positions_of(0, inner, network))
            for number in range(1, math.prod(network.sizes[index] for index in inner)):
                both = np.stack([total, self._slice(ring, at | positions_of(number, inner, network))], axis=1)
                total = ring.add_runs(both, np.zeros(1, np.int64))[:, 0]
            parts.append(total)
        # The first of the outer indices runs fastest.
        order = [*reversed(outer), *(index for index in network.open if index not in outer)]
        whole = np.stack(parts, axis=1).reshape(-1, *(network.sizes[index] for index in order))
        return whole.transpose(0, *(1 + order.index(index) for index in network.open)).reshape(len(whole), -1)

    def _slice(self, ring: Ring, at: Positions) -> Array:
        made: dict[int, _Tensor] = {}
        for step in self._steps:
            a = made.pop(step.first, None) or self._written(step.first, ring, at)
            factor, values = self._factors[step.second]
            if step.kind in ("gather", "transform") and isinstance(factor, Sparse | Sum):
                made[step.first] = self._apply(ring, a, as_sparse(factor, at), ring.lift(values), step)
            else:
                b = made.pop(step.second, None) or self._written(step.second, ring, at)
                made[step.first] = self._contract(ring, a, b, step.summed)
        if not self._factors:
            return ring.lift(_ONE)
        last = made.popitem()[1] if made else self._written(0, ring, at)
        return _arranged(last, [index for index in self._network.open if index not in at])

    def _size(self, indices: Sequence[int]) -> int:
        return math.prod(self._network.sizes[index] for index in indices)

    def _written(self, name: int, ring: Ring, at: Positions) -> _Tensor:
        factor, values = self._factors[name]
        indices = tuple(index for index in factor.indices if index not in at)
        _check(self._size(indices), ring, self._budget)
        if isinstance(factor, Fourier):
            codes = factor.exponents(at)
        else:
            codes = (factor if indices == factor.indices else factor.fixed(at)).dense().real.astype(np.int64)
        return _Tensor(indices, ring.lift(values)[:, codes])

    def _contract(self, ring: Ring, a: _Tensor, b: _Tensor, summed: frozenset[int]) -> _Tensor:
        inner = [index for index in a.indices if index in summed]
        batch = [index for index in a.indices if index in b.indices and index not in summed]
        left = [index for index in a.indices if index not in b.indices]
        right = [index for index in b.indices if index not in a.indices]
        _check(self._size(batch + left + right), ring, self._budget)
        if not summed:
            indices = (*right, *a.indices)
            return _Tensor(
                indices, ring.multiply(*(aligned(x.data, (-1, *x.indices), (-1, *indices)) for x in (a, b)))
            )
        product = ring.matmul(_arranged(a, batch, left, inner), _arranged(b, batch, inner, right))
        return self._unfolded(product, (*batch, *left, *right))

    def _apply(self, ring: Ring, a: _Tensor, b: Sparse, table: Array, step: Step) -> _Tensor:
        """One product for each entry of b that is not 0."""
        columns = dict(zip(b.indices, b.positions, strict=True))
        shared = [index for index in b.indices if index in a.indices]
        kept = [index for index in b.indices if index not in step.summed]
        rest = [index for index in a.indices if index not in b.indices]
        _check(max(len(b.values), self._size(kept)) * self._size(rest), ring, self._budget)
        sources, targets = (
            sum(
                (columns[i] * self._size(some[n + 1 :]) for n, i in enumerate(some)),
                np.zeros(len(b.values), int),
            )
            for some in (shared, kept)
        )
        order = targets.argsort(kind="stable")
        places, firsts = np.unique(targets[order], return_index=True)
        terms = _arranged(a, shared, rest)[:, sources[order]]
        if b.values.dtype != float:
            terms = ring.multiply(terms, table[:, b.values[order], None])
        result = np.full((len(terms), self._size(kept), self._size(rest)), ring.zero, terms.dtype)
        if len(places):
            result[:, places] = ring.add_runs(terms, firsts)
        return self._unfolded(result, (*kept, *rest))

    def _unfolded(self, data: Array, indices: tuple[int, ...]) -> _Tensor:
        return _Tensor(indices, data.reshape(len(data), *(self._network.sizes[index] for index in indices)))


def as_sparse(factor: Sparse | Sum, at: Positions) -> Sparse:
    """Values that are floats are all 1. The plan does not slice a `Sparse` that it applies as such."""
    if isinstance(factor, Sparse):
        return factor
    factor = factor.fixed(at)
    terms = dict(zip(factor.indices, factor.terms, strict=True))
    solved = max(factor.solvable, key=lambda index: len(terms[index]))
    others = [index for index in factor.indices if index != solved]
    grid = np.indices([len(terms[index]) for index in others]).reshape(len(others), -1)
    found = factor.solver(solved)(np.asarray(sum(terms[i][x] for i, x in zip(others, grid, strict=True))))
    positions: tuple[IntArray, ...] = tuple(column[found >= 0] for column in (*grid, found))
    return Sparse((*others, solved), (), positions, np.ones(len(positions[0])))


def _arranged(tensor: _Tensor, *groups: Sequence[int]) -> Array:
    """With one axis for each group of indices."""
    axes = [[1 + tensor.indices.index(index) for index in group] for group in groups]
    shape = [math.prod(tensor.data.shape[axis] for axis in group) for group in axes]
    return tensor.data.transpose(0, *(axis for group in axes for axis in group)).reshape(-1, *shape)


def _check(entries: int, ring: Ring, budget: int) -> None:
    check_memory(
        COPIES * entries * ring.entry_bytes // 2, budget, "Contracting this diagram without rounding"
    )


Program: TypeAlias = Replay | Contraction


def program_of(route: Route, budget: int) -> Program:
    return Replay(route, budget) if isinstance(route, NonZeroEntries) else Contraction(route, budget)


def levels_of(listed: IntArray | None, positions: IntArray, shape: Sequence[int]) -> IntArray:
    """Where some entries stand in a tensor, of those `listed` or else of all in order."""
    if listed is not None:
        return listed[:, positions]
    return np.array(np.unravel_index(positions, shape) if shape else np.zeros((0, len(positions))), np.int64)
