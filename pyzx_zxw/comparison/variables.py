"""Diagrams with variables are compared at values: all those of a Boolean, and random ones of a real."""

import itertools
import random
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

from pyzx.symbolic import new_var

from ..algebra import numbers
from ..algebra.modular import prime_powers
from ..algebra.polynomials import Coefficient, Monomial, Variable
from ..diagram import composition
from ..diagram.variables import polynomials_in, substitute
from ..errors import TooLargeError, UnboundError
from .verdict import Method, Pair, Verdict

MAX_BOOLEANS = 12
# With more than this, it pays to try first whether the two are equal for all real values.
_FEW_BOOLEANS = 3
_SAMPLES = 2
_GUESSES = 64


def terms_of(pair: Pair) -> list[tuple[Monomial, Coefficient]]:
    return [term for side in pair.sides for terms in polynomials_in(side) for term in terms if term[0]]


def at_values(pair: Pair, decide: Callable[[Pair], Verdict], prove: Method | None = None) -> Verdict:
    """`decide` takes a pair without variables. `prove` is tried first where only the Booleans have values."""
    booleans = sorted({x.name for monomial, _ in terms_of(pair) for x, _ in monomial if x.is_bool})
    if len(booleans) > _FEW_BOOLEANS and not pair.up_to_scalar:
        relaxed = _substituted(pair, {name: new_var(name, False) for name in booleans})
        try:
            if (verdict := _at_reals(relaxed, decide)).is_equal:
                return verdict
        except TooLargeError:
            pass
    gap = 0.0
    for bits in _assignments(len(booleans)):
        values = dict(zip(booleans, bits, strict=True))
        case, proved = _substituted(pair, values), None
        with suppress(TooLargeError):
            proved = prove(case) if prove and values else None
        if not (verdict := proved or _at_reals(case, decide)).is_equal:
            return _located(verdict, values)
        gap = max(gap, verdict.gap)
    if len(booleans) > MAX_BOOLEANS:
        raise TooLargeError(
            f"Equality cannot be decided: every value of {len(booleans)} Boolean variables would have to be "
            f"tried, and the limit is {MAX_BOOLEANS}. Substitute some, or compare the diagrams in parts."
        )
    return Verdict(True, gap=gap)


def _assignments(count: int) -> Iterator[tuple[int, ...]]:
    """All of them if they are few enough, and otherwise some that may show a difference."""
    if count <= MAX_BOOLEANS:
        yield from itertools.product((1, 0), repeat=count)
        return
    rng = random.Random(0)
    yield from ((bit,) * count for bit in (1, 0))
    yield from (tuple(rng.randrange(2) for _ in range(count)) for _ in range(_GUESSES))


def _at_reals(pair: Pair, decide: Callable[[Pair], Verdict]) -> Verdict:
    """Analytic functions that agree at random points are the same."""
    if not (terms := terms_of(pair)):
        return decide(pair)
    rng, gap = random.Random(0), 0.0
    points: list[Mapping[str, Any]] = [_float_point(terms, rng) for _ in range(_SAMPLES)]
    # A root of unity of a low order could be a coincidence, and a float could miss a tiny difference.
    points += [_exact_point(terms, pair.dims, rng)] if pair.is_exact else []
    for values in points:
        if not (verdict := decide(_substituted(pair, values))).is_equal:
            return _located(verdict, values)
        gap = max(gap, verdict.gap)
    if pair.up_to_scalar:
        raise UnboundError(
            f"The two are multiples of each other at random values of {min(points[0])!r:.40}, but the factor "
            "may be 0 at others. Use substitute_variables first."
        )
    return Verdict(True, gap=0 if pair.is_exact else gap)


def _float_point(terms: list[tuple[Monomial, Coefficient]], rng: random.Random) -> dict[str, float]:
    """The largest term of each variable is about 1 there, so it is neither lost nor all rounding."""
    scales: dict[Variable, tuple[float, int]] = {}
    for monomial, coefficient in terms:
        degree = sum(power for _, power in monomial)
        size = abs(complex(coefficient)) if numbers.is_normal(coefficient) else 1
        for x, _ in monomial:
            scale, highest = scales.get(x, (float("inf"), 1))
            scales[x] = min(scale, size ** (-1 / degree)), max(highest, degree)
    return {
        x.name: rng.choice((-1, 1)) * scale * rng.uniform(0.3, 1.7) ** (1 / degree)
        for x, (scale, degree) in sorted(scales.items())
    }


def _exact_point(
    terms: list[tuple[Monomial, Coefficient]], dims: set[int], rng: random.Random
) -> dict[str, Fraction]:
    """Fractions over a prime that no coefficient cancels."""
    tops = {*dims, *(x.numerator for _, x in terms if isinstance(x, int | Fraction))}
    primes = (n for n in itertools.count(11) if [*prime_powers(n)] == [(n, n)])
    bottom = next(p for p in primes if all(top % p for top in tops))
    names = sorted({x.name for monomial, _ in terms for x, _ in monomial})
    tops_given = rng.sample([n for n in range(2, 2 * bottom + 2 * len(names)) if n % bottom], len(names))
    return {name: Fraction(top, bottom) for name, top in zip(names, tops_given, strict=True)}


def _substituted(pair: Pair, values: Mapping[str, Any]) -> Pair:
    if not values:
        return pair
    sides = [composition.copy(side) for side in pair.sides]
    for side in sides:
        substitute(side, values)
    return pair.about(*sides)


def _located(verdict: Verdict, values: Mapping[str, Any]) -> Verdict:
    shown = [f"{name:.40} = {value}" for name, value in values.items()]
    return verdict._replace(values=", ".join(filter(None, [*shown, verdict.values])))
