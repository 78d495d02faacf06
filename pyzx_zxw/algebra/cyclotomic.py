"""Integer combinations of √r · ζ^e, where ζ = e^{iπ/half}: the arithmetic inside `Exact`.

The work depends on the number of terms and not on the order of ζ, since a relation among the p-th roots
of unity needs p terms, and one with √p needs about 2√p.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from ..errors import TooLargeError

MAX_TERMS = 2**21
MAX_PRODUCTS = 2**25
# Up to this `half`, every sum passes through one fixed basis, so equal numbers come out written alike.
_FIXED_BASIS = 2**12

# (r, e, coefficient), with r free of squares.
Term: TypeAlias = tuple[int, int, int]


class Combination(NamedTuple):
    """The terms are sorted and none is 0. Each e is below `half`, which is as small as that allows."""

    terms: tuple[Term, ...]
    half: int


def collected(terms: Iterable[Term], half: int) -> Combination:
    sums: dict[tuple[int, int], int] = defaultdict(int)
    for r, e, c in terms:
        turns, e = divmod(e, half)
        sums[r, e] += -c if turns & 1 else c
    kept = sorted((r, e, c) for (r, e), c in sums.items() if c)
    common = math.gcd(half, *(e for _, e, _ in kept))
    return Combination(tuple((r, e // common, c) for r, e, c in kept), half // common)


def scaled(x: Combination, half: int, factor: int = 1) -> Iterator[Term]:
    """The terms of factor · x, for a multiple of its own `half`."""
    step = half // x.half
    return ((r, e * step, c * factor) for r, e, c in x.terms)


def product(x: Combination, y: Combination) -> Combination:
    if len(x.terms) * len(y.terms) > MAX_PRODUCTS:
        raise _too_long()
    half = math.lcm(x.half, y.half)
    others = list(scaled(y, half))
    return collected(
        (
            (r * s // (common := math.gcd(r, s)) ** 2, e + f, c * d * common)
            for r, e, c in scaled(x, half)
            for s, f, d in others
        ),
        half,
    )


def _too_long() -> TooLargeError:
    return TooLargeError(
        f"An exact number would take over {MAX_PRODUCTS:,} products or {MAX_TERMS:,} terms. "
        "Go on in floats, with complex(x)."
    )


def small_primes(n: int, limit: int) -> Iterator[int]:
    """The prime factors of n up to the limit."""
    prime = 2
    while prime <= limit and n > 1:
        prime = n if prime * prime > n else prime
        if prime <= limit and not n % prime:
            yield prime
            while not n % prime:
                n //= prime
        prime += 1


def _longest_radical(x: Combination) -> int:
    """For a larger prime p, A + B√p = 0 makes A and B 0: shifted Legendre symbols are nearly orthogonal."""
    return len(x.terms) ** 2 // 4 + 2 * len(x.terms)


@lru_cache(maxsize=64)
def root_of_prime(prime: int) -> Combination:
    """√p, by Gauss's sum."""
    if prime == 2:
        return collected([(1, 1, 1), (1, -1, 1)], 4)
    turn = prime if prime % 4 == 3 else 0
    return collected(((1, 4 * (s * s % prime) - turn, 1) for s in range(prime)), 2 * prime)


def _without_radicals(x: Combination) -> Combination:
    """Write out each √p that only some terms have, and that the other terms could cancel."""
    radicands = {r for r, _, _ in x.terms}
    if len(radicands) < 2:
        return x
    mixed = math.lcm(*radicands) // math.gcd(*radicands)
    for prime in small_primes(
        math.gcd(mixed, x.half // 2 if x.half % 4 == 2 else x.half), _longest_radical(x)
    ):
        x = _written_out(x, prime)
    return x


def as_roots_of_unity(x: Combination) -> Combination:
    """With every radical written out. Its primes must be small."""
    radicands = math.lcm(*(r for r, _, _ in x.terms))
    for prime in small_primes(radicands, radicands):
        x = _written_out(x, prime)
    return x


def _written_out(x: Combination, prime: int) -> Combination:
    if len(x.terms) * prime > MAX_TERMS:
        raise _too_long()
    inner = Combination(tuple((r // prime, e, c) for r, e, c in x.terms if not r % prime), x.half)
    rest = Combination(tuple(term for term in x.terms if term[0] % prime), x.half)
    written = product(inner, root_of_prime(prime))
    half = math.lcm(x.half, written.half)
    return collected([*scaled(written, half), *scaled(rest, half)], half)


def _cosets(x: Combination, prime: int) -> dict[tuple[int, int], dict[int, int]]:
    """x as Σ √r ζ^e Σ_s c_s e^{2πis/p}, for an odd prime p in `half`: the c_s, by (r, e)."""
    order = 2 * x.half
    power = math.gcd(order, prime ** order.bit_length())
    inverse, step = pow(order // power, -1, power), order // prime
    cosets: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
    for r, e, c in x.terms:
        s = e * inverse % power // (power // prime)
        turns, start = divmod(e - s * step, x.half)
        cosets[r, start][s] = -c if turns & 1 else c
    return cosets


def _shifted(x: Combination, prime: int, by_mode: bool) -> Combination:
    """Take a multiple of Σ_s e^{2πis/p} = 0 from each coset, to clear one s in all or the most in each."""
    if x.half % prime:
        return x
    cosets, step = _cosets(x, prime), 2 * x.half // prime
    cleared = prime - 1
    if x.half > _FIXED_BASIS:
        uses = Counter(s for coset in cosets.values() for s in coset)
        cleared = min(range(prime), key=uses.__getitem__)
    terms: list[Term] = []
    for (r, e), coset in cosets.items():
        shift = coset.get(cleared, 0)
        if by_mode:
            ((mode, count),) = Counter(coset.values()).most_common(1)
            shift = mode if count > prime - len(coset) else 0
        terms += [(r, e + s * step, coset.get(s, 0) - shift) for s in (range(prime) if shift else coset)]
    if len(terms) > MAX_TERMS:
        raise _too_long()
    return collected(terms, x.half)


def _odd_primes(x: Combination) -> list[int]:
    return [prime for prime in small_primes(x.half, 2 * len(x.terms)) if prime > 2]


def in_basis(x: Combination) -> Combination:
    """The same number in terms that are linearly independent. So it has none just if it is 0."""
    x = _without_radicals(x)
    for prime in _odd_primes(x):
        x = _shifted(x, prime, by_mode=False)
    return x


def simplest(x: Combination) -> tuple[Combination, int]:
    """(y, n) with x = y/n. y has no term if x is 0, one if that is possible, and otherwise few."""
    if (
        x.half == 2 == len(x.terms)
        and x.terms[0][0] == x.terms[1][0]
        and abs(x.terms[0][2]) != abs(x.terms[1][2])
    ):
        return x, 1  # As nearly every complex float is.
    if len(x.terms) < 2 or len((y := in_basis(x)).terms) < 2:
        return (x if len(x.terms) < 2 else y), 1
    if (single := _as_single(y)) is not None:
        return single, 1
    primes, divisor = _odd_primes(y), 1
    for prime in primes:
        y = _shifted(y, prime, by_mode=True)
    for prime in [*primes, 2] if len(y.terms) > 2 else ():
        if (twice := _with_radical(y, prime)) is not None and len(twice.terms) < len(y.terms):
            y, divisor = twice, 2 * divisor
    return (x, 1) if len(x.terms) < len(y.terms) else (y, divisor)


def _with_radical(x: Combination, prime: int) -> Combination | None:
    """2x as A + B√p, with no p-th roots of unity (for p = 2, no eighth roots), if it can be so written."""
    half, terms = x.half, list[Term]()
    if prime == 2:
        if half % 8 != 4 or any(not r % 2 for r, _, _ in x.terms):
            return None
        for r, e, c in x.terms:  # 2 = √2 (e^{iπ/4} + e^{−iπ/4})
            terms += [(2 * r, e + half // 4, c), (2 * r, e - half // 4, c)] if e % 2 else [(r, e, 2 * c)]
        return collected(terms, half)
    if half % prime or any(not r % prime for r, _, _ in x.terms):
        return None
    squares = {s * s % prime for s in range(1, prime)}
    for (r, e), coset in _cosets(x, prime).items():
        plus, minus = (
            {coset.get(s, 0) for s in range(1, prime) if (s in squares) == b} for b in (True, False)
        )
        if len(plus) + len(minus) > 2:
            return None
        a, b = plus.pop(), minus.pop()
        terms += [
            (r, 2 * e, 2 * coset.get(0, 0) - a - b),
            (r * prime, 2 * e + half * (prime % 4 == 3), a - b),
        ]
    return collected(terms, 2 * half)


def _as_single(x: Combination) -> Combination | None:
    """x is an algebraic integer times √r, so its size and angle name the one term that it could be."""
    radicand = math.gcd(*(r for r, _, _ in x.terms))
    # Radicals make no new roots of unity but the 24th, as in 1 + i√3 = 2e^{iπ/3}.
    if any(6 * radicand % r for r, _, _ in x.terms):
        return None
    bare = Combination(tuple((r // radicand, e, c) for r, e, c in x.terms), x.half)
    bits = whole_words(2 * error_bits(bare) + x.half.bit_length() + 40)
    real, imaginary = fixed_point(bare, bits)
    square, rest = divmod(real * real + imaginary * imaginary + (1 << 2 * bits - 31), 1 << 2 * bits)
    if not square or rest >> 2 * bits - 30:
        return None
    root = 1
    for prime in small_primes(6 * x.half, 4 * _longest_radical(x)):
        power = math.gcd(square, prime ** (square.bit_length() // (prime.bit_length() - 1)))
        root *= prime if math.isqrt(power) ** 2 != power else 1
    if root * (size := math.isqrt(square // root)) ** 2 != square:
        return None
    half = math.lcm(12, x.half)
    guess = root, _nearest_exponent(real, imaginary, half), size
    if in_basis(collected([guess, *scaled(bare, half, -1)], half)).terms:
        return None
    return product(collected([guess], half), Combination(((radicand, 0, 1),), 1))


def _nearest_exponent(real: int, imaginary: int, half: int) -> int:
    from mpmath import libmp

    bits = half.bit_length() + 20
    angle = libmp.mpf_atan2(libmp.from_int(imaginary), libmp.from_int(real), bits)
    turns = libmp.to_fixed(libmp.mpf_div(angle, libmp.mpf_pi(bits), bits), bits)
    return (int(turns) * half + (1 << bits - 1)) >> bits


def whole_words(bits: int) -> int:
    """Few precisions are used, so that roots of unity can be kept."""
    return 1 << max(bits - 1, 127).bit_length()


def error_bits(x: Combination) -> int:
    """`fixed_point` is off by less than 2 to this power."""
    return sum(4 * abs(c) * (math.isqrt(r) + 1) for r, _, c in x.terms).bit_length()


def fixed_point(x: Combination, bits: int) -> tuple[int, int]:
    """The real and imaginary parts of x · 2^bits."""
    real = imaginary = 0
    for r, e, c in x.terms:
        cosine, sine = root_of_unity(e, x.half, bits)
        if r > 1:
            root = math.isqrt(r << 2 * bits)
            cosine, sine = cosine * root >> bits, sine * root >> bits
        real, imaginary = real + c * cosine, imaginary + c * sine
    return real, imaginary


@lru_cache(maxsize=2**14)
def root_of_unity(exponent: int, half: int, bits: int) -> tuple[int, int]:
    """The real and imaginary parts of e^{iπ·exponent/half} · 2^bits."""
    from mpmath import libmp

    cosine, sine = libmp.mpf_cos_sin_pi(libmp.from_rational(exponent, half, bits + 16), bits + 16)
    return int(libmp.to_fixed(cosine, bits)), int(libmp.to_fixed(sine, bits))
