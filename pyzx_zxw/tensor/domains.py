"""The values each variable can take.

Basis states and zero entries rule values out. Dropping those makes the cost of sums independent of d, and
keeps zeros exact where a Fourier transform would leave rounding noise.
"""

import math
from collections import defaultdict, deque
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..algebra.expressions import unrounded_value
from ..algebra.label_maps import value
from ..algebra.labels import Box, Label, VectorLabel
from ..algebra.modular import is_unit
from ..algebra.numbers import IntArray
from ..algebra.symbolic import SymbolicBox, SymbolicEntries
from ..diagram.semantics import Run
from ..diagram.stored import Stored
from .limits import Allowance, check_dimension
from .model import Linear, Model, Table

# Stopping early is sound, and keeps a cycle from shrinking one value at a time.
_MAX_VISITS = 8
_MAX_SUMS = 1024
# Arithmetic on a variable's values takes a few arrays of that length.
SCRATCH = 4
# An exact number takes the room of this many floats.
EXACT_ENTRIES = 20


class Listed(NamedTuple):
    """A sparse tensor, entry by entry: the levels of each variable, and the values."""

    variables: tuple[int, ...]
    levels: tuple[IntArray, ...]
    values: NDArray[Any]


class Domains:
    def __init__(self, model: Model, budget: int) -> None:
        check_dimension(model.dim)
        self.model, self.dim_of = model, model.dim_of
        self.allowance = Allowance(budget)
        # Sorted values, for the variables that cannot take all.
        self.levels: dict[int, IntArray] = {}
        self.is_empty = False
        for v, labels in model.labels.items():
            for label in labels:
                if isinstance(label, Box):
                    self._narrow(v, np.array([0] if label.last == 0 else [0, model.dim_of(v) - 1]))
                elif isinstance(label, VectorLabel):
                    self._narrow(v, np.flatnonzero(label.vector(model.dim_of(v))))
                elif isinstance(label, SymbolicBox):
                    self._narrow(v, np.array([0, model.dim_of(v) - 1]))
                elif isinstance(label, SymbolicEntries):
                    self._narrow(v, np.flatnonzero([True, *map(bool, label.values)]))
        if model.linears or model.tables:
            self._propagate()

    def size(self, v: int) -> int:
        return len(self.levels[v]) if v in self.levels else self.dim_of(v)

    def values(self, v: int) -> IntArray:
        if v in self.levels:
            return self.levels[v]
        self.allowance.borrow(SCRATCH * (dim := self.dim_of(v)))
        return np.arange(dim)

    def positions(self, v: int, values: IntArray) -> IntArray:
        """Where these values stand in `values(v)`."""
        return self.levels[v].searchsorted(values) if v in self.levels else values

    def contains(self, v: int, values: IntArray) -> NDArray[np.bool_]:
        levels = self.levels.get(v)
        if levels is None:
            return np.ones(len(values), bool)
        return np.equal(levels.take(levels.searchsorted(values), mode="clip"), values)

    def entries(self, label: Label, v: int) -> NDArray[Any]:
        """The label at `values(v)`: in floats, unless the model is exact."""
        dim = self.dim_of(v)
        if self.model.is_exact:
            self.allowance.borrow(EXACT_ENTRIES * self.size(v))
            return np.array([unrounded_value(value(label, j, dim)) for j in self.values(v).tolist()], object)
        levels = self.levels.get(v)
        if levels is None:
            return label.vector(dim)
        if 64 * len(levels) > dim > len(levels) > 2:
            return label.vector(dim)[levels]
        return np.array([complex(label.entry(j, dim)) if j else 1 for j in levels.tolist()], complex)

    def unknowns(self, linear: Linear) -> tuple[list[tuple[int, int]], int]:
        """The terms and constant that are left once the variables with one value are filled in."""
        terms, constant = [], linear.constant
        for v, coefficient in linear.terms:
            if self.size(v) == 1:
                constant += coefficient * int(self.levels[v][0])
            else:
                terms.append((v, coefficient))
        return terms, constant % self.model.modulus(linear)

    def solved(self, linear: Linear) -> Listed | None:
        """The equation's solutions, if it has one unknown, or two of which one fixes the other."""
        dim = self.model.modulus(linear)
        terms, constant = self.unknowns(linear)
        if len(terms) == 1:
            ((x, a),) = terms
            step = dim // (common := math.gcd(a, dim))
            first = -constant // common * pow(a // common, -1, step) % step
            self.allowance.borrow(SCRATCH * common)
            xs = np.arange(first, 0 if constant % common else dim, step)
            xs = xs[self.contains(x, xs)]
            return Listed((x,), (xs,), np.ones(len(xs), np.int64))
        if len(terms) == 2:
            terms.sort(key=lambda term: self.size(term[0]))
            for (x, a), (y, b) in terms, terms[::-1]:
                if is_unit(b, dim):
                    xs = self.values(x)
                    ys = (a * xs + constant) % dim * pow(-b, -1, dim) % dim
                    kept = self.contains(y, ys)
                    return Listed((x, y), (xs[kept], ys[kept]), np.ones(np.count_nonzero(kept), np.int64))
        return None

    def runs(self, table: Table) -> Iterator[tuple[Run, IntArray | None]]:
        """The runs that can occur, each with its values of j, or None for all. A single entry has one."""
        for run in table.runs:
            fixed: dict[int, int] = {}
            pairs = list(zip(table.variables, run.levels, strict=True))
            if any(x is not None and (fixed.setdefault(v, x) != x or not self._has(v, x)) for v, x in pairs):
                continue
            js: IntArray | None = None if None in run.levels else np.ones(1, np.int64)
            for v in [v for v, x in pairs if x is None]:
                if v in fixed:
                    js = np.array([fixed[v]]) if js is None else js[js == fixed[v]]
                elif v in self.levels:
                    js = self.levels[v] if js is None else js[self.contains(v, js)]
            if js is not None and len(js) and not js[0]:
                js = js[1:]
            if js is None or len(js):
                yield run, js

    def listed(self, table: Table) -> Listed:
        if isinstance(table.runs, Stored):
            return self._kept_entries(table.variables, table.runs)
        columns: list[list[IntArray]] = [[np.zeros(0, np.int64)] for _ in range(len(table.variables) + 1)]
        for run, js in self.runs(table):
            if js is None:
                self.allowance.borrow(2 * SCRATCH * (dim := self.dim_of(table.variables[0])))
                js = np.arange(1, dim)
            for column, x in zip(columns, (*run.levels, run.value), strict=True):
                column.append(js if x is None else np.full(len(js), x))
        *levels, values = map(np.concatenate, columns)
        return Listed(table.variables, tuple(levels), values)

    def _kept_entries(self, variables: tuple[int, ...], stored: Stored) -> Listed:
        levels, values = stored.listed
        if self.is_free(variables):
            return Listed(variables, tuple(levels), values)
        self.allowance.borrow(len(values) * len(variables))
        for axis, v in enumerate(variables):
            if v in self.levels:
                kept = self.contains(v, levels[axis])
                levels, values = levels[:, kept], values[kept]
            if (first := variables.index(v)) < axis:
                kept = levels[axis] == levels[first]
                levels, values = levels[:, kept], values[kept]
        return Listed(variables, tuple(levels), values)

    def is_free(self, variables: tuple[int, ...]) -> bool:
        """Whether these are distinct, and each takes all d values."""
        return self.levels.keys().isdisjoint(variables) and len({*variables}) == len(variables)

    def _has(self, v: int, level: int) -> bool:
        levels = self.levels.get(v)
        return levels is None or (level in levels if level else not levels[0])

    def _narrow(self, v: int, values: IntArray) -> bool:
        """Keep only these values, and say whether that ruled any out."""
        values, dim = values[self.contains(v, values)], self.dim_of(v)
        values = np.flatnonzero(np.bincount(values)) if 8 * len(values) > dim else np.unique(values)
        if not len(values):
            self.is_empty = True
        # Ruling out a few of many would only take the FFTs their speed.
        elif len(values) < self.size(v) and len(values) <= max(dim // 2, 16):
            if v not in self.levels:
                self.allowance.keep(len(values) // 2)
            self.levels[v] = values
            return True
        return False

    def _table_values(self, table: Table) -> Iterator[tuple[int, IntArray]]:
        if isinstance(stored := table.runs, Stored):
            is_full = stored.full is not None and len(stored) == stored.full.size
            # A full gate rules nothing out until one of its legs does. The flags of controls are lists.
            if not is_full and not (
                ((table.is_gate and stored.full is not None) or table.is_reshape)
                and self.is_free(table.variables)
            ):
                yield from zip(
                    table.variables, self._kept_entries(table.variables, stored).levels, strict=True
                )
            return
        runs = list(self.runs(table))
        for i, v in enumerate(table.variables):
            parts = [js if run.levels[i] is None else (run.levels[i],) for run, js in runs]
            if not any(part is None for part in parts):
                yield v, np.concatenate([np.zeros(0, np.int64), *parts])

    def _linear_values(self, linear: Linear) -> Iterator[tuple[int, IntArray]]:
        dim = self.model.modulus(linear)
        free = [(v, a) for v, a in linear.terms if v not in self.levels]
        if sum(is_unit(a, dim) for _, a in free) > 1:
            return
        if (solutions := self.solved(linear)) is not None:
            yield from zip(solutions.variables, solutions.levels, strict=True)
        elif len(free) == 1 and is_unit(free[0][1], dim):
            sums = np.array([linear.constant])
            for v, a in linear.terms:
                if v in self.levels:
                    if len(sums) == dim or len(sums) * self.size(v) > _MAX_SUMS:
                        return
                    sums = np.unique(np.add.outer(sums, self.levels[v] * a % dim) % dim)
            yield free[0][0], sums * pow(-free[0][1], -1, dim) % dim

    def _propagate(self) -> None:
        constraints: list[Linear | Table] = [*self.model.linears, *self.model.tables]
        constraints.sort(key=lambda constraint: constraint.place)
        watchers = defaultdict(list)
        for constraint in constraints:
            for v in constraint.variables:
                watchers[v].append(constraint)
        visits = dict.fromkeys(constraints, 0)
        queue, waiting = deque(constraints), set(constraints)
        while queue and not self.is_empty:
            x = queue.popleft()
            waiting.remove(x)
            visits[x] += 1
            for v, values in self._table_values(x) if isinstance(x, Table) else self._linear_values(x):
                if self._narrow(v, values):
                    for other in watchers[v]:
                        if other is not x and other not in waiting and visits[other] < _MAX_VISITS:
                            queue.append(other)
                            waiting.add(other)
