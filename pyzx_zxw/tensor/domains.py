"""The values each variable can take.

Basis states and zero entries rule values out. Dropping those keeps a W's bond small, and keeps zeros
exact where a Fourier transform would leave rounding noise.
"""

import math
from collections import defaultdict, deque

import numpy as np
from numpy.typing import NDArray

from ..algebra.labels import Box, Entries
from ..algebra.modular import is_unit
from ..algebra.numbers import IntArray
from .model import Linear, Model, Table

# Stopping early is sound, and keeps a cycle from shrinking one value at a time.
_MAX_VISITS = 8
# Arithmetic on a variable's values takes a few arrays of that length.
SCRATCH = 4


class Domains:
    def __init__(self, model: Model) -> None:
        self._model = model
        # Sorted values, for the variables that cannot take all.
        self.levels: dict[int, IntArray] = {}
        self.is_empty = False
        for v, labels in model.labels.items():
            for label in labels:
                if isinstance(label, Box):
                    self._narrow(v, np.array([0] if label.last == 0 else [0, model.dim - 1]))
                elif isinstance(label, Entries):
                    self._narrow(v, np.flatnonzero(label.vector(model.dim)))
        self._propagate()

    def size(self, v: int) -> int:
        return len(self.levels[v]) if v in self.levels else self._model.sizes[v]

    def values(self, v: int) -> IntArray:
        if v in self.levels:
            return self.levels[v]
        self._model.allowance.borrow(SCRATCH * self.size(v))
        return np.arange(self.size(v))

    def positions(self, v: int, values: IntArray) -> IntArray:
        """Where these values stand in `values(v)`."""
        return np.searchsorted(self.levels[v], values) if v in self.levels else values

    def unknowns(self, linear: Linear) -> tuple[list[tuple[int, int]], int]:
        """The terms and constant that are left once the variables with one value are filled in."""
        terms, constant = [], linear.constant
        for v, coefficient in linear.terms:
            if self.size(v) == 1:
                constant += coefficient * int(self.levels[v][0])
            else:
                terms.append((v, coefficient))
        return terms, constant % self._model.dim

    def solved(self, linear: Linear) -> Table | None:
        """The equation's solutions, if it has one unknown, or two of which one fixes the other."""
        dim = self._model.dim
        terms, constant = self.unknowns(linear)
        if len(terms) == 1:
            ((x, a),) = terms
            step = dim // (common := math.gcd(a, dim))
            first = -constant // common * pow(a // common, -1, step) % step
            self._model.allowance.borrow(SCRATCH * common)
            xs = np.arange(first, 0 if constant % common else dim, step)
            return Table(linear.place, (x, x), (xs, xs), np.ones(len(xs), np.int64))
        if len(terms) == 2:
            terms.sort(key=lambda term: self.size(term[0]))
            for (x, a), (y, b) in terms, terms[::-1]:
                if is_unit(b, dim):
                    xs = self.values(x)
                    ys = (a * xs + constant) % dim * pow(-b, -1, dim) % dim
                    return Table(linear.place, (x, y), (xs, ys), np.ones(len(xs), np.int64))
        return None

    def restricted(self, table: Table) -> Table:
        """The entries of the table that can occur."""
        (x, y), (xs, ys) = table.variables, table.levels
        if x != y and x not in self.levels and y not in self.levels:
            return table
        kept = self._contains(x, xs) & self._contains(y, ys)
        if x == y:
            kept &= xs == ys
        return Table(table.place, (x, y), (xs[kept], ys[kept]), table.values[kept])

    def _contains(self, v: int, values: IntArray) -> NDArray[np.bool_]:
        levels = self.levels.get(v)
        if levels is None:
            return np.ones(len(values), bool)
        found: IntArray = levels.take(np.searchsorted(levels, values), mode="clip")
        return np.equal(found, values)

    def _narrow(self, v: int, values: IntArray) -> bool:
        """Keep only these values, and say whether that ruled any out."""
        values = values[self._contains(v, values)]
        size = self._model.sizes[v]
        values = np.flatnonzero(np.bincount(values)) if 8 * len(values) > size else np.unique(values)
        if not len(values):
            self.is_empty = True
        elif len(values) < self.size(v):
            if v not in self.levels:
                self._model.allowance.keep(len(values) // 2)
            self.levels[v] = values
            return True
        return False

    def _rules_nothing_out(self, linear: Linear) -> bool:
        dim = self._model.dim
        return sum(v not in self.levels and is_unit(a, dim) for v, a in linear.terms) > 1

    def _propagate(self) -> None:
        model = self._model
        constraints: list[Linear | Table] = [*model.linears, *model.tables]
        constraints.sort(key=lambda constraint: constraint.place)
        watchers = defaultdict(list)
        for constraint in constraints:
            for v in constraint.variables if isinstance(constraint, Table) else dict(constraint.terms):
                watchers[v].append(constraint)
        visits = dict.fromkeys(constraints, 0)
        queue, waiting = deque(constraints), set(constraints)
        while queue and not self.is_empty:
            constraint = queue.popleft()
            waiting.remove(constraint)
            visits[constraint] += 1
            if isinstance(constraint, Linear) and self._rules_nothing_out(constraint):
                continue
            table = constraint if isinstance(constraint, Table) else self.solved(constraint)
            if table is None:
                continue
            table = self.restricted(table)
            for v, values in zip(table.variables, table.levels, strict=True):
                if self._narrow(v, values):
                    for other in watchers[v]:
                        if other is not constraint and other not in waiting and visits[other] < _MAX_VISITS:
                            queue.append(other)
                            waiting.add(other)
