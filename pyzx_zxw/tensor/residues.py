"""Exact entries from runs in machine integers.

An entry is Σ c_e ζ^e with ζ^half = −1 and whole c_e, over a known denominator. Modulo a prime p ≡ 1 mod
2·half, ζ can be any of `half` integers. A Fourier transform over those gives each c_e mod p, and enough
primes give c_e.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from functools import lru_cache

import numpy as np

from ..algebra import cyclotomic
from ..algebra.exact import Exact, from_integers
from ..algebra.modular import is_prime, prime_powers
from ..algebra.numbers import IntArray
from .limits import check_memory
from .plan import STEP_COST
from .programs import COPIES, Program
from .rings import MAX_PRIME, Bounds, Residues, Values

MAX_HALF = 2**12
# The rows of one run are as many as keep its arrays about this large.
_ENTRIES_AT_ONCE = 2**20
_PRODUCT_COST = 2


def common_half(program: Program) -> int | None:
    """The least `half` whose roots of unity give all the program's numbers, unless it is too large."""
    half = radicands = 1
    for values in program.uses:
        for x in values.numerators:
            half, radicands = math.lcm(half, x.half), math.lcm(radicands, *(r for r, _, _ in x.terms))
            if max(half, radicands) > MAX_HALF:
                return None
    half = math.lcm(half, *(cyclotomic.root_of_prime(prime).half for prime, _ in prime_powers(radicands)))
    return half if half <= MAX_HALF else None


def least_cost(program: Program, half: int) -> int:
    """For one prime."""
    return _PRODUCT_COST * half * (program.products + half * program.count) + 8 * STEP_COST * (
        program.steps + 8
    )


class Modular:
    """Making one runs the program once in floats, to learn how many primes it takes."""

    def __init__(self, program: Program, half: int) -> None:
        self._program, self._half = program, half
        self._written = {x: [*map(cyclotomic.as_roots_of_unity, x.numerators)] for x in program.uses}
        bound = program.run(Bounds(self._log_sizes)).max(initial=0) * (1 + 2.0**-30) + 1
        self._primes: list[int] = []
        for prime in _primes(half):
            if bound < 0:
                break
            self._primes.append(prime)
            bound -= math.log(prime)
        self.cost = least_cost(program, half) * len(self._primes) if bound < 0 else math.inf

    def _log_sizes(self, values: Values) -> list[float]:
        sizes = (sum(abs(c) for _, _, c in x.terms) for x in self._written[values])
        return [math.log(size) if size else -math.inf for size in sizes]

    def _run(self, rows: range) -> IntArray:
        order, numbers = 2 * self._half, np.array(rows)
        primes = np.array(self._primes)[numbers // self._half]
        exponents = np.multiply.outer(2 * (numbers % self._half) + 1, np.arange(order)) % order
        powers = np.array([_powers(p, order)[row] for p, row in zip(primes.tolist(), exponents, strict=True)])
        return self._program.run(Residues(primes, powers, self._written))

    def entries(
        self, budget: int, executor: Executor | None, report: Callable[[int, int], None]
    ) -> tuple[list[Exact], IntArray]:
        """The different numbers that come out, without the scalar, and which of them each entry is."""
        program, half, total = self._program, self._half, self._half * len(self._primes)
        widest = max(program.widest, 2 * half, *(len(values.entries) for values in program.uses))
        step = max(min(_ENTRIES_AT_ONCE, budget // (16 * COPIES)) // widest, 1)
        batches = [range(first, min(first + step, total)) for first in range(0, total, step)]
        check_memory(2 * 8 * total * program.count, budget, "The exact form of this tensor")
        parts = []
        for part in (map if executor is None else executor.map)(self._run, batches):
            parts.append(part)
            report(len(parts), len(batches))
        residues, places = _distinct_columns(np.concatenate(parts))
        modulus, coefficients = math.prod(self._primes), np.zeros((half, residues.shape[1]), object)
        for prime, some in zip(self._primes, np.split(residues, len(self._primes)), strict=True):
            exponents = np.multiply.outer(-np.arange(half), 2 * np.arange(half) + 1) % (2 * half)
            transformed = _powers(prime, 2 * half)[exponents] @ some % prime
            coefficients += transformed.astype(object) * (
                modulus // prime * pow(modulus // prime * half, -1, prime)
            )
        coefficients = (coefficients + modulus // 2) % modulus - modulus // 2
        denominator = math.prod(values.denominator**count for values, count in program.uses.items())
        columns = coefficients.T.tolist()
        return [
            from_integers([(1, e, c) for e, c in enumerate(x) if c], half, denominator) for x in columns
        ], places


def _distinct_columns(table: IntArray) -> tuple[IntArray, IntArray]:
    rows = np.ascontiguousarray(table.T).view(np.dtype((np.void, 8 * len(table)))).ravel()
    _, firsts, places = np.unique(rows, return_index=True, return_inverse=True)
    return table[:, firsts], places


def _primes(half: int) -> Iterator[int]:
    below: int | None = MAX_PRIME
    while below and (below := _prime_below(below, 2 * half)):
        yield below


@lru_cache(maxsize=2**14)
def _prime_below(limit: int, order: int) -> int | None:
    return next(filter(is_prime, range((limit - 2) // order * order + 1, order, -order)), None)


@lru_cache(maxsize=256)
def _powers(prime: int, order: int) -> IntArray:
    """Those of a root of unity of just this order."""
    roots = (pow(base, (prime - 1) // order, prime) for base in range(2, prime))
    root = next(x for x in roots if all(pow(x, order // p, prime) > 1 for p, _ in prime_powers(order)))
    powers = np.ones(1, np.int64)
    while len(powers) < order:
        powers = np.concatenate([powers, powers * pow(root, len(powers), prime) % prime])
    return powers[:order]
