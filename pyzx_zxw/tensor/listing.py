"""The non-zero entries of a tensor, found by following the non-zero terms of its sum.

A row holds the values of the variables that are still needed, and the total so far of each equation that is
under way. Rows that come to agree are added up. Behind a W there are few, whatever d and the width are.
"""

import heapq
import math
from collections import defaultdict
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..algebra.numbers import IntArray, Number
from ..algebra.scalar import Scalar
from ..diagram.stored import Stored
from ..errors import TooLargeError
from .domains import SCRATCH, Domains
from .model import Character, Linear, Table
from .weights import FloatWeights, Record, Weights

Rows: TypeAlias = NDArray[Any]
_OPERATION_COST = 2_000
_SORT_COST = 20


class NonZeroEntries(NamedTuple):
    """Entry i is `scalar` times the weight of row i, at the levels[:, i] of the open variables."""

    scalar: Scalar
    levels: IntArray
    weights: Weights
    # What finding them took, in passes over an entry and in bytes.
    work: int
    memory: int


def listed_entries(domains: Domains, max_work: float, budget: int) -> NonZeroEntries | None:
    """None if there are too many terms."""
    try:
        return _Listing(domains, max_work, budget).run()
    except TooLargeError:
        return None


class _Listing:
    def __init__(self, domains: Domains, max_work: float, budget: int) -> None:
        self._domains, self._model = domains, domains.model
        self._max_work, self._budget = max_work, budget
        self._work = self._memory = 0
        self._columns: dict[int | Linear, IntArray] = {}
        count = int(not domains.is_empty)
        self._count = count
        self._weights: Weights = Record(count) if self._model.is_exact else FloatWeights(count)
        self._merged_at = 1
        model = self._model
        self._open, self._assigned = set(model.open), set[int]()
        self._unknowns = {linear: dict(linear.terms) for linear in model.linears}
        self._linears: dict[int, list[Linear]] = defaultdict(list)
        # The tables and characters that still need each variable.
        self._users: dict[int, dict[Table | Character, None]] = defaultdict(dict)
        users: list[Table | Character] = [*model.tables, *model.characters]
        for user in users:
            for v in user.variables:
                self._users[v][user] = None
        # What to do next: by the number of cases that it makes, and then the latest first.
        self._agenda: list[tuple[float, int, int | Linear | Table]] = []
        self._offered = 0
        for v in sorted(model.starts, key=model.starts.__getitem__, reverse=True):
            self._offer(max(domains.size(v), 2) + 0.5, v)
        for linear in model.linears:
            for v in linear.variables:
                self._linears[v].append(linear)
            if not linear.terms:
                self._keep(np.full(self._count, not linear.constant))

    def run(self) -> NonZeroEntries:
        while self._agenda and self._count:
            _, _, item = heapq.heappop(self._agenda)
            if isinstance(item, Linear):
                self._solve(item)
            elif isinstance(item, Table):
                self._look_up(item)
            elif item not in self._assigned:
                self._assign({item: self._branch(self._domains.size(item), item)})
            if self._count > 2 * self._merged_at:
                self._merge()
        self._merge()
        count = self._count
        levels = np.array([self._columns[v] if count else () for v in self._model.open], np.int64)
        found = levels.reshape(len(self._model.open), count), self._weights
        return NonZeroEntries(self._model.scalar.copy(), *found, self._work, self._memory)

    def _offer(self, cases: float, item: int | Linear | Table) -> None:
        self._offered += 1
        heapq.heappush(self._agenda, (cases, -self._offered, item))

    def _spend(self, rows: int, passes: int) -> None:
        self._work += rows * passes
        self._memory = max(
            self._memory, rows * SCRATCH * 8 * (len(self._columns) + 8) + 8 * self._weights.kept
        )
        self._max_work -= _OPERATION_COST * passes
        if self._work > self._max_work or self._memory > self._budget:
            raise TooLargeError

    def _take(self, rows: Rows) -> None:
        self._spend(len(rows), len(self._columns) + 4)
        self._columns = {key: column[rows] for key, column in self._columns.items()}
        self._weights.take(rows)
        self._count = len(rows)

    def _keep(self, mask: Rows) -> None:
        if not mask.all():
            self._take(np.flatnonzero(mask))

    def _branch(self, cases: int, v: int | None = None) -> IntArray:
        """Repeat each row, and return the number of each copy, or the value of v that it stands for."""
        count = self._count
        self._spend(count * cases, 1)
        if cases > 1:
            self._take(np.repeat(np.arange(count), cases))
        return np.tile(np.arange(cases) if v is None else self._domains.values(v), count)

    def _solve(self, linear: Linear) -> None:
        if len(self._unknowns[linear]) == 1:
            ((v, a),) = self._unknowns[linear].items()
            step = (dim := self._model.dim_of(v)) // (common := math.gcd(a, dim))
            copies = self._branch(common)
            # Rows without a solution go when the equation is checked.
            first = (-self._total(linear) % dim // common) * pow(a // common, -1, step) % step
            self._assign({v: first + step * copies})

    def _total(self, linear: Linear) -> IntArray:
        return self._columns[linear] if linear in self._columns else np.full(self._count, linear.constant)

    def _look_up(self, table: Table) -> None:
        if table not in self._users[table.variables[0]]:
            return
        rows, *levels, numbers, values = (
            self._join_entries(table) if isinstance(table.runs, Stored) else self._join_runs(table)
        )
        fresh = {v: x for v, x in zip(table.variables, levels, strict=True) if v not in self._columns}
        self._take(rows)
        self._weights.multiply(values, numbers)
        for v in table.variables:
            self._users[v].pop(table, None)
        self._assign(fresh)
        self._drop(table.variables)

    def _join_entries(self, table: Table) -> list[Rows]:
        """For each entry that fits a row: that row, its levels and its number. The values come last."""
        variables, levels, values = self._domains.listed(table)
        count = self._count
        # Rows and then entries, numbered alike where they agree on what is known.
        keys = np.zeros(count + len(values), np.int64)
        for v, column in zip(variables, levels, strict=True):
            if v in self._columns:
                self._spend(len(keys), _SORT_COST)
                keys = np.unique(
                    keys * self._model.dim_of(v) + np.r_[self._columns[v], column], return_inverse=True
                )[1]
        order = keys[count:].argsort(kind="stable")
        ordered = keys[count:][order]
        firsts = ordered.searchsorted(keys[:count])
        sizes = ordered.searchsorted(keys[:count], "right") - firsts
        self._spend(total := int(sizes.sum()), 2 * len(variables))
        numbers = order[np.repeat(firsts - (sizes.cumsum() - sizes), sizes) + np.arange(total)]
        return [np.repeat(np.arange(count), sizes), *(x[numbers] for x in levels), numbers, values]

    def _join_runs(self, table: Table) -> list[Rows]:
        """The same for a table of runs."""
        known, count, dim = self._columns, self._count, self._model.dim_of(table.variables[0])
        parts: list[list[IntArray]] = [[np.zeros(0, np.int64)] * (len(table.variables) + 2)]
        values: list[Number] = []
        for run, js in self._domains.runs(table):
            self._spend(count, 2 * len(table.variables))
            pairs = list(zip(table.variables, run.levels, strict=True))
            given = next((known[v] for v, x in pairs if x is None and v in known), None)
            fits = np.ones(count, bool) if given is None else given > 0
            for v, x in pairs:
                if v in known:
                    fits &= known[v] == (given if x is None else x)
            rows = np.flatnonzero(fits)
            if given is not None:
                rows = rows if js is None else rows[np.isin(given[rows], js)]
                j = given[rows]
            else:
                self._spend(max(len(rows), 1) * (dim if js is None else len(js)), 2)
                js = np.arange(1, dim) if js is None else js
                rows, j = np.repeat(rows, len(js)), np.tile(js, len(rows))
            parts.append(
                [rows, *(j if x is None else np.full(len(j), x) for x in (*run.levels, len(values)))]
            )
            values.append(run.value)
        return [*map(np.concatenate, zip(*parts, strict=True)), np.array(values)]

    def _assign(self, fresh: dict[int, IntArray]) -> None:
        self._columns.update(fresh)  # type: ignore[arg-type]
        self._assigned.update(fresh)
        for v in fresh:
            self._spend(self._count, 2 + 3 * len(self._linears[v]))
            if v in self._domains.levels:
                self._keep(self._domains.contains(v, self._columns[v]))
            self._multiply_by_labels(v)
            for linear in self._linears[v]:
                self._add_term(linear, v)
            for user in list(self._users[v]):
                if isinstance(user, Table):
                    sizes = [self._domains.size(u) for u in user.variables if u not in self._assigned]
                    self._offer(
                        min(sizes) if len(sizes) > 1 or len(user.variables) - 1 == len(sizes) > 0 else 1, user
                    )
                elif self._assigned.issuperset(user.variables):
                    self._multiply_by_character(user, fresh)
        self._drop(tuple(fresh))

    def _multiply_by_labels(self, v: int) -> None:
        for label in self._model.labels.get(v, ()):
            self._spend(self._count + self._domains.size(v), 12)
            entries = self._domains.entries(label, v)
            self._keep((entries != 0)[self._domains.positions(v, self._columns[v])])
            self._weights.multiply(entries, self._domains.positions(v, self._columns[v]))

    def _multiply_by_character(self, character: Character, fresh: dict[int, IntArray]) -> None:
        self._spend(self._count, 6)
        a, b = (self._columns[v] for v in character.variables)
        dim = self._model.modulus(character)
        self._weights.turn(dim, a * character.weight % dim * b % dim)
        for v in character.variables:
            self._users[v].pop(character, None)
        self._drop(tuple(v for v in character.variables if v not in fresh))

    def _add_term(self, linear: Linear, v: int) -> None:
        unknowns, dim = self._unknowns[linear], self._model.dim_of(v)
        total = (self._total(linear) + unknowns.pop(v) * self._columns[v]) % dim
        self._columns[linear] = total
        if not unknowns:
            del self._columns[linear]
            self._keep(total == 0)
        elif len(unknowns) == 1:
            self._offer(math.gcd(*unknowns.values(), dim) - 0.5, linear)

    def _drop(self, variables: tuple[int, ...]) -> None:
        for v in variables:
            if not self._users[v] and v not in self._open:
                self._columns.pop(v, None)

    def _merge(self) -> None:
        if (count := self._count) < 2:
            return
        self._spend(count, _SORT_COST * (len(self._columns) + 1))
        keys = list(self._columns.values()) or [np.zeros(count, np.int64)]
        order = np.lexsort(keys[::-1])
        is_first = np.r_[True, np.any([np.diff(key[order]) != 0 for key in keys], axis=0)]
        firsts = np.flatnonzero(is_first)
        self._spend(len(firsts), len(self._columns) + 4)
        self._weights.add_runs(order, firsts)
        self._columns = {key: column[order[firsts]] for key, column in self._columns.items()}
        self._count = self._merged_at = len(firsts)
