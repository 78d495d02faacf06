"""Exact entries from runs in machine integers.

An entry is Σ c_e ζ^e with ζ^half = −1 and whole c_e, over a known denominator. Modulo a prime p ≡ 1 mod
2·half, ζ can be any of `half` integers. A Fourier transform over those gives each c_e mod p, and enough
primes give c_e.
"""

import math
import random
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor
from functools import lru_cache
from itertools import islice

import numpy as np

from ..algebra import cyclotomic
from ..algebra.exact import Exact, from_integers
from ..algebra.modular import is_prime, prime_powers
from ..algebra.numbers import IntArray
from ..diagram.normal import Levels
from ..errors import TooLargeError
from .limits import check_memory
from .plan import STEP_COST
from .programs import COPIES, Program, levels_of
from .rings import MAX_PRIME, Bounds, Meter, Residues, Values

MAX_HALF = 2**12
# The rows of one run are as many as keep its arrays about this large.
_ENTRIES_AT_ONCE = 2**20
_PRODUCT_COST = 2
# A fingerprint takes this many primes. Up to this `half`, there are dozens above 2^23 to draw from.
_FINGERS, _MAX_FINGERPRINT_HALF = 2, 2**15


def common_half(program: Program) -> int | None:
    """The least `half` whose roots of unity give all the program's numbers, unless it is too large."""
    return _half_of(program.uses, MAX_HALF)


def _half_of(tables: Iterable[Values], limit: int) -> int | None:
    half = radicands = 1
    for values in tables:
        for x in values.numerators:
            half, radicands = math.lcm(half, x.half), math.lcm(radicands, *(r for r, _, _ in x.terms))
            if max(half, radicands) > limit:
                return None
    half = math.lcm(half, *(cyclotomic.root_of_prime(prime).half for prime, _ in prime_powers(radicands)))
    return half if half <= limit else None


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


def fingerprints(
    programs: Sequence[Program], shape: Sequence[int], meter: Meter
) -> list[dict[Levels, tuple[int, ...]]]:
    """For each program, its entries that are not 0, modulo the same random primes and with the scalar.

    Numbers that differ, by however little, agree modulo one such prime about once in ten million times.
    """
    meter.spend(_PRODUCT_COST * _FINGERS * sum(program.products for program in programs))
    scalars = [Values([program.scalar.to_exact()]) for program in programs]
    tables = {*scalars, *(values for program in programs for values in program.uses)}
    half = _half_of(tables, _MAX_FINGERPRINT_HALF)
    primes = _random_primes(half, [values.denominator for values in tables]) if half else []
    if half is None or len(primes) < _FINGERS:
        raise TooLargeError("The roots of unity in this diagram are of too high an order for a fingerprint.")
    written = {x: [*map(cyclotomic.as_roots_of_unity, x.numerators)] for x in tables}
    ring = Residues(np.array(primes), np.array([_powers(p, 2 * half) for p in primes]), written)
    found = []
    for program, scalar in zip(programs, scalars, strict=True):
        entries = np.zeros((_FINGERS, 0), np.int64)
        if program.count and not program.scalar.is_zero:
            uses = [(scalar, 1), *program.uses.items()]
            inverses = [[math.prod(pow(x.denominator, -n, p) for x, n in uses) % p] for p in primes]
            entries = ring.multiply(program.run(ring), ring.multiply(ring.lift(scalar), np.array(inverses)))
        kept = np.flatnonzero(entries.any(axis=0))
        strings = levels_of(program.levels, kept, shape).T.tolist()
        found.append({tuple(xs): tuple(x) for xs, x in zip(strings, entries.T[kept].tolist(), strict=True)})
    return found


def _random_primes(half: int, denominators: list[int]) -> list[int]:
    """Unseeded, so that no number is missed every time."""
    candidates = range(1, MAX_PRIME, 2 * half)[MAX_PRIME // (8 * half) :]
    drawn = random.Random().sample(candidates, min(len(candidates), 500))
    return [*islice((p for p in drawn if is_prime(p) and all(x % p for x in denominators)), _FINGERS)]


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
