"""What the rows of a listing are worth: in floats, or as a record to replay in another arithmetic."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..algebra.numbers import IntArray
from .arrays import shifted, split_exponents
from .factors import exact_roots, roots
from .jitter import Jitter


class FloatWeights:
    """Row i is worth values[i] · 2^exponents[i]. `twins` are the same in a run with jitter."""

    # Entries that it holds beside those of the rows.
    kept = 0

    def __init__(self, count: int) -> None:
        self.values, self.twins = np.ones(count, complex), np.ones(count, complex)
        self.exponents = np.zeros(count, np.int64)
        self._jitter = Jitter(0)

    def take(self, rows: IntArray) -> None:
        self.values, self.twins, self.exponents = self.values[rows], self.twins[rows], self.exponents[rows]

    def multiply(self, table: NDArray[Any], codes: IntArray) -> None:
        factors, exponents = (table, None) if (abs(table) == 1).all() else split_exponents(table + 0j)
        factors = factors[codes]
        self.values, self.twins = self.values * factors, self.twins * factors
        if exponents is not None:
            self._rescale(self.exponents + exponents[codes])

    def turn(self, dim: int, powers: IntArray) -> None:
        factors = roots(dim, powers)
        self.values, self.twins = self.values * factors, self.twins * factors

    def add_runs(self, order: IntArray, firsts: IntArray) -> None:
        """Put the rows in this order, and add up each run that begins at one of the `firsts`."""
        self.take(order)
        # A row that has cancelled to nothing must not set the scale of its run.
        exponents = np.where((self.values != 0) | (self.twins != 0), self.exponents, -(2**40))
        largest = np.maximum.reduceat(exponents, firsts)
        shifts = np.maximum(exponents - np.repeat(largest, np.diff(firsts, append=len(order))), -2000)
        self.values = np.add.reduceat(shifted(self.values, shifts), firsts)
        self.twins = np.add.reduceat(self._jitter(shifted(self.twins, shifts)), firsts)
        self._rescale(largest)

    def _rescale(self, exponents: IntArray) -> None:
        shifts = np.frexp(np.maximum(abs(self.values), abs(self.twins)))[1]
        self.values, self.twins = shifted(self.values, -shifts), shifted(self.twins, -shifts)
        self.exponents = exponents + shifts


class Line(NamedTuple):
    """One line of a record.

    It takes these `rows`; or multiplies by `table[rows]`; or adds runs from the `firsts`.
    """

    rows: IntArray
    table: NDArray[Any] | None = None
    firsts: IntArray | None = None


class Record:
    def __init__(self, count: int) -> None:
        self.lines = [Line(np.zeros(count, np.int64))]
        self.kept = 0

    def _add(self, line: Line) -> None:
        self.lines.append(line)
        self.kept += len(line.rows) * (1 if line.firsts is None else 2)

    def take(self, rows: IntArray) -> None:
        self._add(Line(rows))

    def multiply(self, table: NDArray[Any], codes: IntArray) -> None:
        if not (table == 1).all():
            self._add(Line(codes, table))

    def turn(self, dim: int, powers: IntArray) -> None:
        used, codes = np.unique(powers, return_inverse=True)
        self.multiply(exact_roots(dim, used), codes)

    def add_runs(self, order: IntArray, firsts: IntArray) -> None:
        self._add(Line(order, None, firsts))


Weights: TypeAlias = FloatWeights | Record
