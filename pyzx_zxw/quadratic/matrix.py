"""The symmetric matrix of a quadratic form. It is sparse, but takes large updates at NumPy's speed."""

import math
from collections.abc import Collection, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..errors import TooLargeError

# The non-zero entries of a row, by variable.
Vector: TypeAlias = dict[int, int]

MAX_EDGES = 4_000_000
# An update goes to the dense block if it has this many rows and columns, and not too many in all.
_DENSE_FROM, _DENSE_TO = 7, 4096
# Updating an entry of the rows takes this many times as long as one of the block.
_SPARSE_WORK = 100


def check_edges(count: int, limit: int = MAX_EDGES) -> None:
    if count > limit:
        raise TooLargeError(
            f"The reduced diagram would need about {count:,} Hadamards, and the limit is {limit:,}. "
            "Reduce it in parts, or use basic_simp."
        )


class Symmetric:
    """Entries count mod d, and those on the diagonal mod `order`, the order of τ.

    The matrix is the sum of `_rows` and of `_block`, which has a slot for each variable that was in a large
    update lately. When the slots run out, the block is emptied into the rows.
    """

    def __init__(self, dim: int) -> None:
        self.dim = dim
        self.order = dim if dim % 2 else 2 * dim
        self._rows: dict[int, Vector] = {}
        self._kind = np.int64 if self.order < 2**31 else object
        self._block: NDArray[Any] = np.zeros((0, 0), self._kind)
        self._names = np.zeros(0, np.int64)
        self._slots: dict[int, int] = {}
        self._free: list[int] = []
        # The block is reduced only when one more update could overflow.
        self._headroom = 0
        self._uncounted = 0
        self.max_edges = MAX_EDGES
        # How many more entries of the block, or their equivalent, may be updated.
        self.work_left = math.inf

    @property
    def variables(self) -> Collection[int]:
        return self._rows.keys()

    def add_variable(self, v: int) -> None:
        self._rows[v] = {}

    def add(self, u: int, v: int, value: int) -> None:
        """Add to the entry (u, v) and to its mirror image, if it has one."""
        row = self._rows[u]
        if total := (row.get(v, 0) + value) % (self.order if u == v else self.dim):
            row[v] = self._rows[v][u] = total
        elif row.pop(v, None):
            self._rows[v].pop(u, None)

    def entry(self, u: int, v: int) -> int:
        total, slots = self._rows[u].get(v, 0), self._slots
        if u in slots and v in slots:
            total += self._block.item(slots[u], slots[v])
        return total % (self.order if u == v else self.dim)

    def row(self, v: int) -> Vector:
        slot = self._slots.get(v)
        if slot is None:
            return self._rows[v].copy()
        values = self._block[slot] % self.dim
        found = values.nonzero()[0]
        row = dict(zip(self._names[found].tolist(), values[found].tolist(), strict=True))
        for u, value in self._rows[v].items():
            if total := (row.get(u, 0) + value) % self.dim:
                row[u] = total
            else:
                row.pop(u, None)
        row[v] = self.entry(v, v)
        if not row[v]:
            del row[v]
        return row

    def rough_degree(self, v: int) -> int:
        """About the length of the row, at O(1) cost."""
        return len(self._rows[v]) + (len(self._slots) if v in self._slots else 0)

    def remove(self, v: int) -> None:
        for u in self._rows.pop(v):
            if u != v:
                del self._rows[u][v]
        if (slot := self._slots.pop(v, None)) is not None:
            self._block[slot] = self._block[:, slot] = 0
            self._free.append(slot)

    def add_products(self, pairs: Sequence[tuple[Vector, Vector]]) -> None:
        """Add Σ p·rᵀ, which must be symmetric. The entries of p and r are below `order`."""
        size = max(len(p) * len(r) for p, r in pairs)
        check_edges(size // 2, self.max_edges)
        if self.work_left < 0:
            raise TooLargeError("The reduction has used up the work it was allowed.")
        if max(min(len(p), len(r)) for p, r in pairs) >= _DENSE_FROM:
            involved = set[int]().union(*(vector for pair in pairs for vector in pair))
            if len(involved) <= _DENSE_TO and len(involved) ** 2 <= 8 * self.max_edges:
                self._find_slots(involved)
                for p, r in pairs:
                    self._add_dense(p, r)
                    self.work_left -= len(p) * (len(self._names) + _SPARSE_WORK)
                return
        for p, r in pairs:
            for u, x in p.items():
                row = self._rows[u]
                for v, y in r.items():
                    if total := (row.get(v, 0) + x * y) % (self.order if u == v else self.dim):
                        row[v] = total
                    else:
                        row.pop(v, None)
        self._count(size)

    def _count(self, added: int) -> None:
        self._uncounted += added
        self.work_left -= _SPARSE_WORK * added
        if self._uncounted > self.max_edges:
            self._uncounted = 0
            check_edges(sum(map(len, self._rows.values())) // 2, self.max_edges)

    def _find_slots(self, involved: set[int]) -> None:
        fresh = involved - self._slots.keys()
        if len(fresh) > len(self._free):
            old, new = len(self._names), len(involved) * 5 // 4 + 16
            if new > old:
                block = np.zeros((new, new), self._kind)
                block[:old, :old] = self._block
                self._block, self._names = block, np.resize(self._names, new)
                self._free += range(old, new)
            if len(fresh) > len(self._free):
                self.settle()
                fresh = involved
        for v in fresh:
            self._slots[v] = slot = self._free.pop()
            self._names[slot] = v

    def _add_dense(self, p: Vector, r: Vector) -> None:
        if not self._headroom:
            self._block %= self.order
            self._headroom = 2**62 // self.order**2 or 2**20
        self._headroom -= 1
        slots, size = self._slots, len(self._names)
        rows, columns = (np.fromiter(map(slots.__getitem__, vector), np.intp) for vector in (p, r))
        left, right = (np.fromiter(vector.values(), self._kind) for vector in (p, r))
        wide = np.zeros(size, self._kind)
        wide[columns] = right
        if 2 * len(p) < size:
            self._block[rows] += left[:, None] * wide
        else:
            tall = np.zeros((size, 1), self._kind)
            tall[rows, 0] = left
            self._block += tall * wide

    def settle(self) -> None:
        """Empty the block into the rows."""
        if self._slots:
            self._rows |= {v: self.row(v) for v in self._slots}
            self._count(len(self._slots) ** 2)
            self._block[:] = 0
            self._slots, self._free = {}, list(range(len(self._names)))
