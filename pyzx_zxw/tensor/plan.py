"""An order of contraction, priced from shapes alone as the kernels would run it."""

import copy
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import islice
from typing import Literal, NamedTuple, TypeAlias

from . import arrays
from .factors import Dense, Diagonal, Fourier, Sparse, Sum
from .limits import ENTRY_BYTES
from .network import Network

# Up to this many values on one side, a matrix product beats an FFT, a sparse product or a gather.
SMALL = 16
# From this d on, a table of characters multiplies an array without being written out.
STREAMED = 256
# Costs are in passes over one entry, about 2 ns.
STEP_COST = 10_000
_TRANSFORM_COST = 3
_GATHER_COST = 3
_SHUFFLE_COST = 5
_PRODUCTS_PER_PASS = 12
# A matrix is applied as a sparse one if at most one in this many entries is not 0.
_SPARSE_FILL = 12
# A sweep that grows a tensor past this many entries is given up.
HOPELESS = 2**50
# Costs stop here, so that they stay within floats.
_ENDLESS = 10**200
_MAX_NEIGHBOURS = 32
_MAX_BRIDGE = 8
# Small tensors are joined before they meet an array of this size, up to these entries and terms for each sum.
_FUSE_FROM, _FUSE_TO, _FUSED_ENTRIES, _FUSED_TERMS = 2**15, 2**32, 2**13, 32
# The plain sweep does not search for them, so it starts sooner, while the products keep many columns.
_WAIT_FROM, _MIN_COLUMNS = 2**12, 128
# NumPy's buffers for one operation.
_BUFFERS = 2**14

# A "diagonal" step multiplies in place. A "transform" or a "gather" applies a factor without its table.
Kind: TypeAlias = Literal["dense", "diagonal", "transform", "gather"]


class Step(NamedTuple):
    """Contract two tensors, summing over `summed`. The result takes the place of `first`."""

    first: int
    second: int
    summed: frozenset[int]
    kind: Kind
    cost: int


def _is_vector(network: Network, name: int) -> bool:
    factor = network.factors[name]
    return isinstance(factor, Dense | Diagonal) and len(factor.indices) < 2


class Plan:
    """Steps on the network's factors, which are named by position, with their cost and peak memory."""

    def __init__(self, network: Network, is_dense: bool = False) -> None:
        # Whether every factor is to be written out, as quimb needs.
        self.network, self.is_dense = network, is_dense
        self._open = frozenset(network.open)
        self.scopes = {i: frozenset(factor.indices) for i, factor in enumerate(network.factors)}
        self._holders: dict[int, dict[int, None]] = defaultdict(dict)
        for i, scope in self.scopes.items():
            for index in scope:
                self._holders[index][i] = None
        # The tensors that a sweep can start from or has made, with their sizes.
        self._arrays = {i: self.size(scope) for i, scope in self.scopes.items() if _is_vector(network, i)}
        self._unbuilt = {i for i, x in enumerate(network.factors) if not isinstance(x, Dense)}
        self._live = self._peak = sum(x.data.size for x in network.factors if isinstance(x, Dense))
        self.steps: list[Step] = []
        self.cost = self.flops = 0
        self.widest = 1

    @property
    def is_complete(self) -> bool:
        return len(self.scopes) <= 1

    @property
    def memory(self) -> int:
        """In bytes, with the copy that puts the result's axes in order."""
        last = 2 * self.size(self._open) + min(self.widest, _BUFFERS)
        last += sum(map(self._building, self._unbuilt))
        gaps = self.widest // 7 * (self.widest >= arrays.LARGE)
        return (max(self._peak, last) + gaps + self.network.overhead) * ENTRY_BYTES

    @property
    def time(self) -> int:
        """The cost, with Python's share."""
        return self.cost + STEP_COST * len(self.steps)

    def copy(self) -> "Plan":
        twin = copy.copy(self)
        twin.scopes, twin._arrays, twin.steps = dict(self.scopes), dict(self._arrays), list(self.steps)
        twin._holders = {index: dict(holders) for index, holders in self._holders.items()}
        twin._unbuilt = set(self._unbuilt)
        return twin

    def size(self, scope: Iterable[int]) -> int:
        return math.prod(map(self.network.sizes.__getitem__, scope))

    def _summed(self, a: int, b: int) -> frozenset[int]:
        shared = self.scopes[a] & self.scopes[b]
        return frozenset([i for i in shared if len(self._holders[i]) == 2 and i not in self._open])

    def _kind(self, a: int, b: int, summed: frozenset[int]) -> Kind:
        scope = self.scopes[b]
        if not summed:
            return "diagonal" if scope <= self.scopes[a] else "dense"
        if b in self._unbuilt and not self.is_dense:
            factor = self.network.factors[b]
            if isinstance(factor, Sum):
                is_worthwhile = len(scope) > 1 and self.size(scope) > SMALL ** len(scope)
                return "gather" if is_worthwhile and summed & factor.solvable else "dense"
            if isinstance(factor, Sparse):
                size = self.size(scope)
                is_large = min(map(self.network.sizes.__getitem__, scope)) > SMALL or size > _FUSED_ENTRIES
                return "transform" if is_large and _SPARSE_FILL * len(factor.values) <= size else "dense"
            is_along_one_axis = len(scope) == 2 and len(scope & self.scopes[a]) == 1
            if is_along_one_axis and min(self.network.sizes[i] for i in scope) > SMALL:
                return "transform"
        return "dense"

    def merge(self, a: int, b: int) -> int:
        """Add the step that contracts two tensors, and return the name of the result."""
        held, scopes, unbuilt = self._arrays, self.scopes, self._unbuilt
        if held.get(b, 0) > held.get(a, 0):
            a, b = b, a
        summed, union = self._summed(a, b), scopes[a] | scopes[b]
        first, second, result = self.size(scopes[a]), self.size(scopes[b]), self.size(union - summed)
        kind = self._kind(a, b, summed)
        cost, flops, scratch = self._price(kind, a, b, first, second, result, summed)
        if a in unbuilt:
            cost, scratch = cost + first, scratch + self._building(a)
        cost = min(cost, _ENDLESS)
        self._peak = max(self._peak, self._live + scratch + min(max(first, result), _BUFFERS))
        self._live += result - first * (a not in unbuilt) - second * (b not in unbuilt)
        self.cost, self.flops, self.widest = self.cost + cost, self.flops + flops, max(self.widest, result)
        unbuilt.difference_update((a, b))
        held.pop(b, None)
        held[a] = result
        for index in scopes.pop(b):
            del self._holders[index][b]
            self._holders[index][a] = None
        scopes[a] = union - summed
        self.steps.append(Step(a, b, summed, kind, cost))
        return a

    def _price(
        self, kind: Kind, a: int, b: int, first: int, second: int, result: int, summed: frozenset[int]
    ) -> tuple[int, int, int]:
        """The cost, the flops, and the entries that are needed beside those held."""
        factor, terms = self.network.factors[b], self.size(summed)
        dim = factor.dim if isinstance(factor, Fourier) else 0
        in_blocks = arrays.THREADS * arrays.BLOCK
        if kind == "transform" and isinstance(factor, Fourier):
            # A transform between narrowed indices still runs over all d values.
            padded = first // terms * dim
            in_place = factor.is_full and factor.weight in (1, dim - 1)
            scratch = (
                padded + (0 if in_place else result) + min(4 * padded, 8 * arrays.THREADS * dim) + 8 * dim
            )
            cost = _TRANSFORM_COST * padded + (0 if in_place else result)
            return cost, 5 * padded * dim.bit_length(), scratch
        if kind == "transform" and isinstance(factor, Sparse):
            count, rows = len(factor.values), second // terms
            products = first // self.size(self.scopes[a] & self.scopes[b]) * count
            cost = first + result + products + _SHUFFLE_COST * count + rows
            return cost, 8 * products, first + result + 4 * count + rows
        if kind == "gather":
            assert isinstance(factor, Sum)
            lengths = sum(self.network.sizes[i] for i in self.scopes[b])
            terms //= max(self.network.sizes[i] for i in summed & factor.solvable)
            scratch = (
                first + result + 4 * min(result * terms, arrays.THREADS * terms + in_blocks) + 4 * lengths
            )
            return _GATHER_COST * result * terms + first, 2 * result * terms, scratch
        is_unbuilt = b in self._unbuilt
        if kind == "diagonal":
            is_streamed = isinstance(factor, Fourier) and factor.is_full and dim >= STREAMED
            if is_unbuilt and is_streamed and not self.is_dense:
                return 2 * first, 12 * first, first + 3 * (in_blocks + arrays.THREADS * dim)
            return first + second * is_unbuilt, 6 * first, first + (self._building(b) if is_unbuilt else 0)
        products = result * terms
        scratch = (first + second if summed else 0) + result + (self._building(b) if is_unbuilt else 0)
        # Two large arrays cannot be brought into order within the cache.
        reading = (first + second) * (_SHUFFLE_COST if summed and 4 * second > arrays.LARGE else 1)
        cost = reading + second * is_unbuilt + 2 * result + products // _PRODUCTS_PER_PASS
        return cost, 8 * products, scratch

    def _building(self, name: int) -> int:
        """The entries that it takes to write a factor out."""
        size = self.size(self.scopes[name])
        return 2 * size + (4 * size if len(self.scopes[name]) < 2 else 4 * min(size, self.network.dim))

    def _neighbours(self, index: int) -> list[int]:
        return list(islice(self._holders[index], _MAX_NEIGHBOURS))

    def _apply(self, a: int, b: int) -> int:
        """Merge b into a, and with it as many small tensors as one pass over a large array can take."""
        if _FUSE_FROM <= self._arrays.get(a, 0) <= _FUSE_TO and self.size(self.scopes[b]) <= SMALL**2:
            growth = max(self.size(self.scopes[b] - self.scopes[a]) / self.size(self._summed(a, b)), 1)
            while (other := self._next_to_fuse(a, b, growth)) is not None:
                b = self.merge(b, other)
        return self.merge(a, b)

    def _next_to_fuse(self, a: int, b: int, growth: float) -> int | None:
        options = []
        for other in {x for index in self.scopes[b] for x in self._neighbours(index)} - {a, b}:
            if self.size(self.scopes[other]) > SMALL**2:
                continue
            size, gone, new = self._fused(a, b, other)
            if size <= _FUSED_ENTRIES and gone <= _FUSED_TERMS and new <= growth * gone:
                options.append((size / gone, other))
        return min(options)[1] if options else None

    def _fused(self, a: int, b: int, other: int) -> tuple[int, int, int]:
        """Sizes: of b joined with another, of what that would sum in a, and of what it would add to a."""
        scope, three = (self.scopes[b] | self.scopes[other]) - self._summed(b, other), {a, b, other}
        gone = [i for i in (scope & self.scopes[a]) - self._open if self._holders[i].keys() <= three]
        return self.size(scope), self.size(gone), self.size(scope - self.scopes[a])

    def absorb(self, a: int, indices: Iterable[int]) -> int:
        """Merge into an array whatever does not make it larger, looking outwards from these indices."""
        pending = list(indices)
        while pending:
            index = pending.pop()
            if index not in self.scopes[a]:
                continue
            free = (b for b in self._neighbours(index) if b != a and self._is_free(a, b))
            if (b := next(free, None)) is not None or (b := self._bridge(a, index)) is not None:
                before, touched, count = self.scopes[a], self.scopes[b], len(self.steps)
                a = self._apply(a, b)
                is_fused = len(self.steps) > count + 1
                pending += [
                    *(before if is_fused else ()),
                    index,
                    *touched - {index},
                    *self.scopes[a] - before,
                ]
        return a

    def _bridge(self, a: int, index: int) -> int | None:
        """Sum out, apart from the array, an index that leads only back to it, as a phase gadget's does."""
        scope = self.scopes[a]
        for b in self._neighbours(index):
            if b != a and len(new := self.scopes[b] - scope) == 1 and new.isdisjoint(self._open):
                holders = self._holders[min(new)]
                if len(holders) <= _MAX_BRIDGE and all(self.scopes[x] - new <= scope for x in holders):
                    return reduce(self.merge, sorted(holders, key=lambda x: len(self.scopes[x])))
        return None

    def _is_free(self, a: int, b: int) -> bool:
        new = self.scopes[b] - self.scopes[a]
        if not new:
            return True
        if b in self._arrays and self.scopes[a] <= self.scopes[b]:
            return True
        summed = self._summed(a, b)
        stays_vector = len(summed) == len(new) == len(self.scopes[a]) == 1
        return stays_vector or self.size(new) <= self.size(summed)

    def absorb_all(self) -> None:
        for a in list(self._arrays):
            if a in self.scopes:
                self.absorb(a, self.scopes[a])

    def shrink(self) -> None:
        """Merge neighbours for as long as that makes no tensor larger than the larger of the two."""
        pending, scopes = list(self.scopes), self.scopes
        while pending:
            if (a := pending.pop()) not in scopes:
                continue
            for b in sorted({b for index in scopes[a] for b in self._neighbours(index)} - {a}):
                result = (scopes[a] | scopes[b]) - self._summed(a, b)
                if self.size(result) <= max(self.size(scopes[a]), self.size(scopes[b])):
                    pending.append(a := self.merge(a, b))
                    pending += (b for index in scopes[a] for b in self._neighbours(index))
                    break

    def in_order(self, max_entries: float = HOPELESS) -> None:
        """Apply the matrices as they are listed, as a state-vector simulator would, without looking ahead.

        Small ones that follow each other on a large state are joined, and so share one pass over it.
        """
        scopes, owners = self.scopes, dict[int, int]()
        vectors = {index: name for name in self._arrays for index in scopes[name]}
        # A state, and the small tensor that is yet to be applied to it.
        waiting: tuple[int, int] | None = None
        for matrix in [name for name in scopes if name not in self._arrays]:
            scope = scopes[matrix]
            states = {owners[index] for index in scope if index in owners}
            fresh = [vectors.pop(index) for index in scope if index in vectors]
            is_small = self.size(scope) <= SMALL**2
            if is_small or matrix not in self._unbuilt:
                matrix, fresh = reduce(self.merge, fresh, matrix), []
            if waiting and is_small and states == {waiting[0]} and self._share_a_pass(*waiting, matrix):
                waiting = waiting[0], self.merge(waiting[1], matrix)
                owners.update(dict.fromkeys(scope, waiting[0]))
                continue
            if waiting and self._arrays[self.merge(*waiting)] > max_entries:
                return
            waiting = None
            if is_small and len(states) == 1 and _WAIT_FROM <= self._arrays[min(states)] <= _FUSE_TO:
                waiting = min(states), matrix
                owners.update(dict.fromkeys(scope, waiting[0]))
                continue
            if fresh:
                states.update(self._inputs(scope, fresh, self.size(scope & owners.keys())))
            parts = sorted(states, key=self._arrays.__getitem__)
            state = self.merge(reduce(self.merge, parts), matrix) if parts else matrix
            state = reduce(self.merge, fresh, state)
            self._arrays[state] = self.size(scopes[state])
            if self._arrays[state] > max_entries:
                return
            owners.update(dict.fromkeys(scopes[state], state))
        if waiting:
            self.merge(*waiting)
        self._finish()

    def _share_a_pass(self, a: int, b: int, other: int) -> bool:
        (size, gone, new), held = self._fused(a, b, other), self._arrays[a]
        is_wide = held * new >= _MIN_COLUMNS * size
        return is_wide and size <= min(_FUSED_ENTRIES, held // 4) and gone <= _FUSED_TERMS

    def _inputs(self, scope: frozenset[int], vectors: list[int], met: int) -> list[int]:
        """Take out the vectors that go before a matrix: as many as leave its two sides about equal."""
        taken = []
        for vector in list(vectors):
            (index,) = self.scopes[vector]
            is_end = len(self._holders[index]) == 2 and index not in self._open
            if is_end and met * met * self._arrays[vector] <= self.size(scope):
                met *= self._arrays[vector]
                vectors.remove(vector)
                taken.append(vector)
        return taken

    def sweep(self, order: Iterable[int], max_cost: float, max_entries: float = HOPELESS) -> None:
        """Apply the matrices in this order, as a state-vector simulator would, unless that costs too much."""
        for matrix in order:
            if matrix not in self.scopes or matrix in self._arrays:
                continue
            scope = self.scopes[matrix]
            nearby = (b for index in scope for b in islice(reversed(self._holders[index]), _MAX_NEIGHBOURS))
            ranks = {b: (self._arrays[b], len(self._summed(b, matrix))) for b in nearby if b in self._arrays}
            partners = sorted(ranks, key=ranks.__getitem__, reverse=True)
            a = matrix
            for b in partners:
                if b in self.scopes and b != a:
                    joined = self.scopes[b] if a != matrix else scope
                    before = self.scopes[b if a == matrix else a]
                    a = self._apply(b, a) if a == matrix else self.merge(a, b)
                    a = self.absorb(a, scope | joined | (self.scopes[a] - before))
            if not partners:
                a = self._start(matrix)
            if self._arrays.get(a, 0) > max_entries or self.cost > max_cost:
                return
        self._finish()

    def _start(self, matrix: int) -> int:
        """Take a matrix that touches no array for one."""
        self._arrays[matrix] = self.size(self.scopes[matrix])
        for index in self.scopes[matrix]:  # Arrays stand last among an index's holders.
            self._holders[index][matrix] = self._holders[index].pop(matrix)
        return self.absorb(matrix, self.scopes[matrix])

    def _finish(self) -> None:
        names = sorted(self.scopes, key=lambda a: self.size(self.scopes[a]))
        if names:
            reduce(self.merge, names)

    def eliminate(self, order: Iterable[int]) -> None:
        """Sum these indices out one by one, each by merging the tensors that hold it."""
        for index in order:
            holders = [a for a in self._holders[index] if index in self.scopes.get(a, ())]
            if holders:  # It may have been summed along with another.
                reduce(self.merge, sorted(holders, key=lambda a: self.size(self.scopes[a])))
        if all(scope <= self._open for scope in self.scopes.values()):
            self._finish()

    def follow(self, path: Iterable[Sequence[int]]) -> None:
        """Contract what is left along a path in cotengra's form."""
        names = list(self.scopes)
        for positions in path:
            names.append(reduce(self.merge, [names.pop(i) for i in sorted(positions, reverse=True)]))
        self._finish()

    def join(self, pairs: Iterable[Sequence[int]]) -> None:
        """The same for a path that numbers each result anew."""
        names = list(self.scopes)
        for numbers in pairs:
            names.append(reduce(self.merge, [names[i] for i in numbers]))
        self._finish()

    def repeated_on(self, network: Network) -> "Plan":
        """The same pairs in the same order, for a slice."""
        plan, names = Plan(network, self.is_dense), list(range(len(network.factors)))
        for step in self.steps:
            names[step.first] = plan.merge(names[step.first], names[step.second])
        return plan
