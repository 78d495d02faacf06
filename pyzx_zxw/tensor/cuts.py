"""Choosing the indices that slices hold fixed."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from .factors import Sparse
from .plan import STEP_COST, Plan

# No one can wait for 2 to this power of slices.
_MAX_BITS = 100
# Of indices that add no work, the one that narrows most goes first.
_LEAST_OVERHEAD = 1e-3


class Cuts:
    """Each of the `indices` in turn adds the least work for what it takes off the widest tensors."""

    def __init__(self, plan: Plan, max_entries: int) -> None:
        network = plan.network
        self.indices: list[int] = []
        self._names = list(network.sizes)
        self._numbers = {index: number for number, index in enumerate(self._names)}
        self._bits = np.log2([*network.sizes.values()])
        scopes = [frozenset(factor.indices) for factor in network.factors]
        met, held = [], []
        for step in plan.steps:
            met.append(scopes[step.first] | scopes[step.second])
            held += [scopes[step.first], *[scopes[step.second]] * (step.kind in ("dense", "diagonal"))]
            scopes[step.first] = met[-1] - step.summed
        held.append(frozenset(network.open))
        self._met, self._held = self._incidence(met), self._incidence(held)
        self._widths = np.bincount(self._held[0], self._bits[self._held[1]], len(held))
        self._costs = np.array([step.cost for step in plan.steps], float)
        self._is_free = self._bits > 0
        # A slice of a sparse factor is written out.
        for factor in network.factors:
            if isinstance(factor, Sparse):
                for index, size in zip(factor.indices, factor.shape, strict=True):
                    self._is_free[self._numbers[index]] &= math.prod(factor.shape) <= size * max_entries

    def _incidence(self, scopes: Sequence[Collection[int]]) -> np.ndarray:
        """Two rows: the number of a scope, and that of an index in it."""
        pairs = [(i, self._numbers[index]) for i, scope in enumerate(scopes) for index in scope]
        return np.array(pairs, np.int64).reshape(-1, 2).T

    def narrow_to(self, entries: int) -> bool:
        """Add indices until no tensor has more entries than this. False if that is out of reach."""
        (steps, met), (tensors, held), count = self._met, self._held, len(self._names)
        while (excess := self._widths - math.log2(entries) - 1e-9).max() > 0:
            # The widest tensors count most, since each needs several indices.
            relief = np.clip(excess[tensors], 0, self._bits[held]) * (1 + excess[tensors].clip(0))
            gains = np.bincount(held, relief, count) * self._is_free
            if not gains.any() or sum(self._bits[self._numbers[i]] for i in self.indices) > _MAX_BITS:
                return False
            total = self._costs.sum() + STEP_COST * len(self._costs)
            repeated = (1 - np.bincount(met, self._costs[steps], count) / total).clip(0)
            overheads = np.log2(1 + repeated * (np.exp2(self._bits) - 1)) + _LEAST_OVERHEAD
            number = int((gains / overheads).argmax())
            self.indices.append(self._names[number])
            self._is_free[number] = False
            self._widths[tensors[held == number]] -= self._bits[number]
            self._costs[steps[met == number]] /= 2 ** self._bits[number]
        return True
