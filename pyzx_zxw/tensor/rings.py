"""The arithmetics that a `Program` runs in. An array's first axis is the ring's own.

Every term of the sum takes one entry from each table. So a ring may scale a table or a partial result as it
likes, and put that right at the end.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..algebra import cyclotomic
from ..algebra.cyclotomic import Combination
from ..algebra.exact import Exact, add_up, as_integers, term_count
from ..algebra.numbers import IntArray
from ..errors import TooLargeError

Array: TypeAlias = NDArray[Any]

# This many products of residues below `MAX_PRIME` add up within an int64.
MAX_PRIME, _MAX_TERMS = 2**25, 2**12


class Values:
    """A table of exact numbers. Only `formulas` takes one that is `given` with expressions too."""

    def __init__(self, entries: Iterable[Any]) -> None:
        self.given = list(entries)

    @cached_property
    def entries(self) -> list[Exact]:
        return [x if isinstance(x, Exact) else Exact(x) for x in self.given]

    @cached_property
    def denominator(self) -> int:
        return math.lcm(*(as_integers(x)[1] for x in self.entries))

    @cached_property
    def numerators(self) -> list[Combination]:
        """Over the one denominator."""
        return [
            Combination(tuple(cyclotomic.scaled(top, top.half, self.denominator // bottom)), top.half)
            for top, bottom in map(as_integers, self.entries)
        ]


class Meter:
    """Work that may still be done, in passes over one float."""

    def __init__(self, work: float) -> None:
        self.left = work

    def spend(self, work: float) -> None:
        self.left -= work
        if self.left < 0:
            raise TooLargeError(
                "Working this out without rounding would take too long. Simplify the diagram, ask for single "
                "amplitudes, or use floats."
            )


class Ring(Protocol):
    # The bytes for one number, and what stands for 0.
    entry_bytes: int
    zero: Any

    def lift(self, values: Values) -> Array:
        """Called once for each use of the table."""

    def multiply(self, a: Array, b: Array) -> Array: ...

    def matmul(self, a: Array, b: Array) -> Array: ...

    def add_runs(self, a: Array, firsts: IntArray) -> Array:
        """Along the second axis."""


class Bounds:
    """The natural logarithm of a bound on the sum of the sizes of all terms."""

    entry_bytes, zero = 8, -np.inf

    def __init__(self, log_sizes: Callable[[Values], Sequence[float]]) -> None:
        self._log_sizes, self._known = log_sizes, dict[Values, Array]()

    def lift(self, values: Values) -> Array:
        if values not in self._known:
            self._known[values] = np.array([self._log_sizes(values)], float)
        return self._known[values]

    def multiply(self, a: Array, b: Array) -> Array:
        return np.asarray(a + b)

    def matmul(self, a: Array, b: Array) -> Array:
        tops = [np.maximum(x.max(axis, keepdims=True), -1e300) for x, axis in ((a, -1), (b, -2))]
        # What would underflow is rounded up, so that it stays a bound.
        left, right = (
            np.exp(np.maximum(x - top, -300)) * (x > -np.inf) for x, top in zip((a, b), tops, strict=True)
        )
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(left @ right) + tops[0] + tops[1])

    def add_runs(self, a: Array, firsts: IntArray) -> Array:
        return np.logaddexp.reduceat(a, firsts, axis=1)


class Residues:
    """Machine integers modulo primes p, with an integer for e^{iπ/half}. Each pair of the two has its own
    row.

    A row's `powers` are those of its root, and `written` gives a table's numerators without radicals.
    """

    zero = 0

    def __init__(self, primes: IntArray, powers: IntArray, written: dict[Values, list[Combination]]) -> None:
        self._primes, self._powers, self._written = primes, powers, written
        self.entry_bytes, self._known = 8 * len(primes), dict[Values, Array]()

    def _reduced(self, a: Array) -> Array:
        a %= self._primes.reshape(-1, *[1] * (a.ndim - 1))
        return a

    def lift(self, values: Values) -> Array:
        if values not in self._known:
            half, entries = self._powers.shape[1] // 2, self._written[values]
            rows = [list(cyclotomic.scaled(x, half)) or [(1, 0, 0)] for x in entries]
            _, exponents, coefficients = zip(*(term for row in rows for term in row), strict=True)
            primes, places = np.unique(self._primes, return_inverse=True)
            residues = (np.array(coefficients, object) % primes.astype(object)[:, None]).astype(np.int64)
            terms = self.multiply(residues[places], self._powers[:, list(exponents)])
            self._known[values] = self.add_runs(terms, np.cumsum([0, *map(len, rows[:-1])]))
        return self._known[values]

    def multiply(self, a: Array, b: Array) -> Array:
        return self._reduced(a * b)

    def matmul(self, a: Array, b: Array) -> Array:
        total = self._reduced(a[..., :_MAX_TERMS] @ b[..., :_MAX_TERMS, :])
        for first in range(_MAX_TERMS, a.shape[-1], _MAX_TERMS):
            part = slice(first, first + _MAX_TERMS)
            total = self._reduced(total + a[..., part] @ b[..., part, :])
        return total

    def add_runs(self, a: Array, firsts: IntArray) -> Array:
        return self._reduced(np.add.reduceat(a, firsts, axis=1))


class Symbols:
    """`Exact` numbers themselves. They are slow, but hold any roots, and as many radicals as there are."""

    entry_bytes, zero = 300, 0
    # For a pair of entries, and for a pair of terms.
    VISIT_COST, _TERM_COST = 150, 2_500

    def __init__(self, meter: Meter) -> None:
        self._meter = meter

    def lift(self, values: Values) -> Array:
        return np.array([[x or 0 for x in values.entries]], object)

    def _times(self, x: Any, y: Any) -> Any:
        if type(x) is int or type(y) is int:
            return 0
        self._meter.spend(self._TERM_COST * term_count(x) * term_count(y))
        return x * y

    def _total(self, parts: Iterable[Any]) -> Any:
        if len(kept := [x for x in parts if type(x) is not int]) < 2:
            return kept[0] if kept else 0
        self._meter.spend(self._TERM_COST * (6 + sum(map(term_count, kept))))
        return add_up(kept) or 0

    def multiply(self, a: Array, b: Array) -> Array:
        self._meter.spend(self.VISIT_COST * math.prod(map(max, a.shape, b.shape)))
        return np.asarray(np.frompyfunc(self._times, 2, 1)(a, b), object)

    def matmul(self, a: Array, b: Array) -> Array:
        result = np.zeros((*a.shape[:-1], b.shape[-1]), object)
        self._meter.spend(self.VISIT_COST * (a.shape[-1] + 4) * result.size)
        for at in np.ndindex(a.shape[:-2]):
            rows, columns = a[at].tolist(), b[at].T.tolist()
            result[at] = [[self._total(map(self._times, row, column)) for column in columns] for row in rows]
        return result

    def add_runs(self, a: Array, firsts: IntArray) -> Array:
        self._meter.spend(self.VISIT_COST * a.size)
        runs = np.split(a[0].reshape(a.shape[1], -1), firsts[1:])
        totals = np.array([[self._total(column) for column in run.T.tolist()] for run in runs], object)
        return totals.reshape(1, len(firsts), *a.shape[2:])


_bit_lengths = np.frompyfunc(int.bit_length, 1, 1)


class LongFloats:
    """Python's integers, for the real and imaginary parts of numbers that are to be multiplied by
    2^`exponent`.

    Each of the `roundings` has changed every entry by less than 2^−`bits` of its own size.
    """

    zero = 0

    def __init__(self, bits: int, meter: Meter) -> None:
        self.bits, self._meter, self.entry_bytes = bits, meter, 100 + bits
        self.exponent = self.roundings = 0
        self._known: dict[Values, tuple[Array, int, bool]] = {}
        self._longest = bits

    def lift(self, values: Values) -> Array:
        if values not in self._known:
            self._known[values] = self._rounded(values)
        table, shift, is_rounded = self._known[values]
        self.exponent, self.roundings = self.exponent - shift, self.roundings + is_rounded
        return table

    def _rounded(self, values: Values) -> tuple[Array, int, bool]:
        self._meter.spend(10 * self.bits * sum(map(term_count, values.entries)))
        pairs = [as_integers(x) for x in values.entries]
        if all(bottom == 1 == top.half and all(r == 1 for r, _, _ in top.terms) for top, bottom in pairs):
            return np.array([[int(x) for x in values.entries], [0] * len(pairs)], object), 0, False
        shift = self.bits + 4 - min(x.frexp()[1] for x in values.entries if x)
        columns = []
        for x, (top, bottom) in zip(values.entries, pairs, strict=True):
            lost = cyclotomic.error_bits(top) - x.frexp()[1] - bottom.bit_length()
            bits = cyclotomic.whole_words(self.bits + 8 + max(lost, 0))
            up, down = max(shift - bits, 0), max(bits - shift, 0)
            columns.append([(part << up) // (bottom << down) for part in cyclotomic.fixed_point(top, bits)])
        return np.array(columns, object).T, shift, True

    def _product(self, times: Callable[[Array, Array], Array], a: Array, b: Array, count: int) -> Array:
        self._meter.spend(count * (150 + self._longest**2 // 600))
        (p, q), (r, s) = (a[:1], a[1:]), (b[:1], b[1:])
        result = np.concatenate([times(p, r) - times(q, s), times(p, s) + times(q, r)])
        lengths = _bit_lengths(result).astype(np.int64).max(axis=0)
        if lengths.any():
            if (spare := int(lengths[lengths > 0].min()) - self.bits - 4) > 0:
                result, self.exponent, self.roundings = (
                    result >> spare,
                    self.exponent + spare,
                    self.roundings + 1,
                )
            self._longest = int(lengths.max()) - max(spare, 0)
            self.entry_bytes = 100 + self._longest
        return result

    def multiply(self, a: Array, b: Array) -> Array:
        return self._product(np.multiply, a, b, math.prod(map(max, a.shape, b.shape)))

    def matmul(self, a: Array, b: Array) -> Array:
        return self._product(np.matmul, a, b, (a.size + 2 * a.size // a.shape[-1]) * b.shape[-1] // 2)

    def add_runs(self, a: Array, firsts: IntArray) -> Array:
        return np.add.reduceat(a, firsts, axis=1)
