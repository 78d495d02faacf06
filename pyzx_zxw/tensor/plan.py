"""The order of contraction, chosen from shapes alone.

cotengra prices a Fourier transform as a dense matrix, so it cannot see what an FFT saves. Its orders
therefore compete with a sweep across the diagram each way, all priced as the kernels would run them.
"""

import copy
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import islice
from typing import Any, NamedTuple

from ..errors import ZXWError
from .factors import SMALL, Dense, Fourier
from .limits import ENTRY_BYTES
from .network import Network

# Costs are in passes over one entry, about 2 ns.
_TRANSFORM_COST = 4
_PRODUCTS_PER_PASS = 12
_SEARCH_COST_PER_TENSOR = 50_000
_MAX_SEARCHES = 64
# A sweep that grows a tensor past this many entries is given up.
_HOPELESS = 2**50
# If the greedy order costs this much, searching on would only delay the refusal.
_BEYOND_SEARCH = 10**24
_MAX_NEIGHBOURS = 32
# How many d × d Fourier matrices the kernels keep for later steps.
KEPT_MATRICES = 2


class Step(NamedTuple):
    """Contract two tensors, summing over `summed`. The result takes the place of `first`."""

    first: int
    second: int
    summed: frozenset[int]
    # Whether `second` is applied along one axis of `first`, without its matrix.
    matrix_free: bool


class Plan:
    """Steps on the network's factors, which are named by position, with their cost and peak memory."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._open = frozenset(network.open)
        self.scopes = {i: frozenset(factor.indices) for i, factor in enumerate(network.factors)}
        self._holders: dict[int, dict[int, None]] = defaultdict(dict)
        for i, scope in self.scopes.items():
            for index in scope:
                self._holders[index][i] = None
        # The tensors that exist as arrays, with their sizes.
        self._arrays = {i: f.data.size for i, f in enumerate(network.factors) if isinstance(f, Dense)}
        self._live = self._peak = sum(self._arrays.values())
        self._weights: frozenset[int] = frozenset()
        self.steps: list[Step] = []
        self.cost = 0

    @property
    def memory(self) -> int:
        return (self._peak + min(len(self._weights), KEPT_MATRICES) * self._network.dim**2) * ENTRY_BYTES

    def copy(self) -> "Plan":
        twin = copy.copy(self)
        twin.scopes, twin._arrays, twin.steps = dict(self.scopes), dict(self._arrays), list(self.steps)
        twin._holders = {index: dict(holders) for index, holders in self._holders.items()}
        return twin

    def _size(self, scope: Iterable[int]) -> int:
        return math.prod(map(self._network.sizes.__getitem__, scope))

    def _summed(self, a: int, b: int) -> frozenset[int]:
        shared = self.scopes[a] & self.scopes[b]
        return frozenset(i for i in shared if len(self._holders[i]) == 2 and i not in self._open)

    def merge(self, a: int, b: int) -> int:
        """Add the step that contracts two tensors, and return the name of the result."""
        arrays, scopes = self._arrays, self.scopes
        if arrays.get(b, 0) > arrays.get(a, 0):
            a, b = b, a
        summed, union = self._summed(a, b), scopes[a] | scopes[b]
        first, second, result = self._size(scopes[a]), self._size(scopes[b]), self._size(union - summed)
        matrix_free = (
            b not in arrays
            and len(scopes[b]) == 2
            and len(summed) == len(scopes[a] & scopes[b]) == 1
            and min(self._network.sizes[i] for i in scopes[b]) > SMALL
        )
        if matrix_free:
            # A transform between narrowed indices still runs over all d values.
            padded = first // self._size(summed) * self._network.dim
            self.cost += _TRANSFORM_COST * max(first, result, padded)
            scratch = max(first, padded) + result
        else:
            self.cost += first + second + result + self._size(union) // _PRODUCTS_PER_PASS
            scratch = first + second + result if summed else 0 if union == scopes[a] else result
            scratch += 0 if b in arrays else self._build(b)
        scratch += 0 if a in arrays else self._build(a) + result
        self._peak = max(self._peak, self._live + scratch)
        self._live += result - arrays.get(a, 0) - arrays.pop(b, 0)
        arrays[a] = result
        for index in scopes.pop(b):
            del self._holders[index][b]
            self._holders[index][a] = None
        scopes[a] = union - summed
        self.steps.append(Step(a, b, summed, matrix_free))
        return a

    def _build(self, matrix: int) -> int:
        """Account for making a matrix dense, and return the scratch space that takes."""
        factor, size = self._network.factors[matrix], self._size(self.scopes[matrix])
        self.cost += size
        if isinstance(factor, Fourier) and factor.is_full:
            self._weights |= {factor.weight}
            return size // 2
        return 2 * size

    def absorb(self, a: int, indices: Iterable[int]) -> int:
        """Merge into an array whatever does not make it larger, looking outwards from these indices."""
        pending = list(indices)
        while pending:
            index = pending.pop()
            if index not in self.scopes[a]:
                continue
            for b in islice(self._holders[index], _MAX_NEIGHBOURS):
                if b != a and self._is_free(a, b):
                    pending += [index, *(self.scopes[b] - {index})]
                    a = self.merge(a, b)
                    break
        return a

    def _is_free(self, a: int, b: int) -> bool:
        new = self.scopes[b] - self.scopes[a]
        if not new:
            return True
        summed = self._summed(a, b)
        if b in self._arrays and self.scopes[a] <= self.scopes[b]:
            return True
        stays_vector = len(summed) == len(new) == len(self.scopes[a]) == 1
        return stays_vector or self._size(new) <= self._size(summed)

    def absorb_all(self) -> None:
        for a in list(self._arrays):
            if a in self.scopes:
                self.absorb(a, self.scopes[a])

    def sweep(self, order: Iterable[int]) -> None:
        """Apply the matrices in this order, as a state-vector simulator would."""
        for matrix in order:
            if matrix not in self.scopes or matrix in self._arrays:
                continue
            scope = self.scopes[matrix]
            nearby = (b for index in scope for b in islice(reversed(self._holders[index]), _MAX_NEIGHBOURS))
            partners = sorted({b for b in nearby if b in self._arrays}, key=lambda b: -self._arrays[b])
            a = matrix
            for b in partners:
                if b in self.scopes and b != a:
                    joined = self.scopes[b] if a != matrix else scope
                    a = self.absorb(self.merge(a, b), scope | joined)
            if not partners:
                a = self._start(matrix)
            if self._arrays.get(a, 0) > _HOPELESS:
                self.cost = self._arrays[a]
                return
        self._finish()

    def _start(self, matrix: int) -> int:
        """Turn a matrix that touches no array into one."""
        self._arrays[matrix] = size = self._size(self.scopes[matrix])
        self._live += size
        self._peak = max(self._peak, self._live + self._build(matrix))
        for index in self.scopes[matrix]:  # Arrays stand last among an index's holders.
            self._holders[index][matrix] = self._holders[index].pop(matrix)
        return self.absorb(matrix, self.scopes[matrix])

    def _finish(self) -> None:
        names = sorted(self.scopes, key=lambda a: self._size(self.scopes[a]))
        if names:
            reduce(self.merge, names)

    def follow(self, optimize: Any) -> None:
        """Contract what is left in the order that cotengra finds."""
        import cotengra

        names = list(self.scopes)
        inputs = [tuple(sorted(scope)) for scope in self.scopes.values()]
        sizes = {index: self._network.sizes[index] for scope in inputs for index in scope}
        path: Sequence[Sequence[int]] = ()
        if len(names) > 2:
            path = cotengra.array_contract_path(
                inputs, self._network.open, sizes, optimize=optimize, cache=False
            )
        for positions in path:
            names.append(reduce(self.merge, [names.pop(i) for i in sorted(positions, reverse=True)]))
        self._finish()


def choose_plan(network: Network, optimize: Any, budget: int) -> Plan:
    """The cheapest plan found that fits the budget, or failing that the smallest."""
    start = Plan(network)
    start.absorb_all()
    if optimize != "auto":
        try:
            start.follow(optimize)
        except (KeyError, TypeError, IndexError) as error:
            raise ZXWError(
                f'cotengra cannot use optimize={optimize!r:.60}. Try "auto", "greedy" or an optimizer.'
            ) from error
        return start

    search_cost = _SEARCH_COST_PER_TENSOR * len(start.scopes)
    plans: list[Plan] = []

    def best() -> Plan:
        return min(plans, key=lambda plan: (len(plan.scopes) > 1, max(plan.memory, budget), plan.cost))

    def is_good(searches: int) -> bool:
        plan = best()
        return len(plan.scopes) <= 1 and plan.memory <= budget and plan.cost <= searches * search_cost

    for order in start.scopes, reversed(start.scopes):
        plans.append(start.copy())
        plans[-1].sweep(order)
        if len(start.scopes) <= 2 or is_good(1):
            return best()
    plans.append(start.copy())
    plans[-1].follow("greedy")
    if not is_good(16) and plans[-1].cost < _BEYOND_SEARCH:
        import cotengra

        # Searching may take a fraction of the time it could save, and less on a large network.
        repeats = min(max(best().cost // (8 * search_cost), 2), _MAX_SEARCHES, 1 + 5000 // len(start.scopes))
        plans.append(start.copy())
        plans[-1].follow(cotengra.RandomGreedyOptimizer(max_repeats=repeats, seed=0, parallel=False))
    return best()
