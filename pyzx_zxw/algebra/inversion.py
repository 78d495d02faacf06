"""Dividing by an exact sum: it is multiplied by its conjugates until one term is left."""

import math

from ..errors import TooLargeError
from . import cyclotomic
from .cyclotomic import Combination, collected, scaled

# The inverse of a sum has about as many terms as the order of its roots of unity, and doubles with each √p.
MAX_INVERTED_ORDER, MAX_INVERTED_RADICALS = 2**12, 10


def as_quotient(rest: Combination) -> tuple[Combination, Combination]:
    """The inverse, as a sum over a number that can be written with one term."""
    primes = _coprime_parts({r for r, _, _ in rest.terms})
    if rest.half > MAX_INVERTED_ORDER or len(primes) > MAX_INVERTED_RADICALS:
        raise TooLargeError(
            f"Division is exact by sums with at most {MAX_INVERTED_RADICALS} independent square roots, "
            f"and roots of unity of an order up to {MAX_INVERTED_ORDER:,}. Divide by complex(x)."
        )
    # Simplifying could bring radicals back, so the products stay as they come.
    top = Combination(((1, 0, 1),), 1)
    for part in primes:
        other = Combination(tuple((r, e, c if r % part else -c) for r, e, c in rest.terms), rest.half)
        if not cyclotomic.in_basis(other).terms:  # The two halves are equal.
            rest = collected(((r, e, 2 * c) for r, e, c in rest.terms if r % part), rest.half)
        elif other != rest:
            top, rest = cyclotomic.product(top, other), cyclotomic.product(rest, other)
    for power in range(-1, 2 * rest.half, 2):
        if len((rest := cyclotomic.in_basis(rest)).terms) == 1:
            break
        if math.gcd(power, rest.half) == 1 and (orbit := _other_conjugates(rest, power)) is not None:
            top, rest = cyclotomic.product(top, orbit), cyclotomic.product(rest, orbit)
    return top, rest


def _other_conjugates(x: Combination, power: int) -> Combination | None:
    """The product of what x becomes as its roots of unity are raised to this power again and again."""

    def moved(y: Combination, times: int) -> Combination:
        step = pow(power, times, 2 * x.half)
        return collected(((r, e * step, c) for r, e, c in y.terms), y.half)

    def is_back(times: int) -> bool:
        gap = collected([*scaled(moved(x, times), x.half), *scaled(x, x.half, -1)], x.half)
        return not cyclotomic.in_basis(gap).terms

    order = next(n for n in range(1, 2 * x.half + 1) if pow(power, n, 2 * x.half) == 1 % (2 * x.half))
    count = next(n for n in range(1, order + 1) if not order % n and is_back(n)) - 1
    if not count:
        return None
    # Doubling takes few products, but of long sums.
    singly, doubling = count * len(x.terms), x.half * (count.bit_length() - 1) + len(x.terms)
    if x.half * min(singly, doubling) > cyclotomic.MAX_PRODUCTS:
        raise TooLargeError(
            f"This division would take over {cyclotomic.MAX_PRODUCTS:,} products. Divide by complex(x)."
        )
    result, done = moved(x, 1), 1
    while done < count:
        is_doubled = doubling < singly and count >> (count.bit_length() - done.bit_length()) == done
        more, added = (result, done) if is_doubled else (moved(x, 1), 1)
        result, done = cyclotomic.in_basis(cyclotomic.product(result, moved(more, done))), done + added
    return result


def _coprime_parts(radicands: set[int]) -> list[int]:
    """Pairwise coprime numbers of which each radicand is a product."""
    parts: list[int] = []
    for r in sorted(radicands):
        parts = [x for part in parts for x in (math.gcd(part, r), part // math.gcd(part, r)) if x > 1]
        parts += [rest] if (rest := r // math.gcd(r, math.prod(parts))) > 1 else []
    return parts
