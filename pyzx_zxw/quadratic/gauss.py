"""Quadratic Gauss sums in closed form, for every d."""

import math
from fractions import Fraction
from functools import lru_cache

from ..algebra.exact import ONE, ZERO, Exact, Polar, whole_root
from ..algebra.modular import prime_powers


def single(quadratic: int, linear: int, dim: int) -> Exact:
    """Σ_x τ^{quadratic·x²} ω^{linear·x}."""
    return _reciprocity((dim + 1 if dim % 2 else 1) * quadratic, 2 * linear, dim)


@lru_cache(maxsize=1024)
def _reciprocity(a: int, b: int, n: int) -> Exact:
    """S(a, b, n) = Σ_{y<n} e^{iπ(ay² + by)/n}, for an + b even.

    For a > 0 it is √(n/a) · e^{iπ(an − b²)/4an} · S(−n, −b, a), which shrinks as in Euclid's algorithm.
    """
    first, top, bottom, sign = n, 0, 1, 1
    while True:
        whole = (2 * a + n) // (2 * n)
        a, b = a - whole * n, (b + whole * n) % (2 * n)
        if not a:
            return ZERO if b else whole_root(first) * whole_root(n) * Polar(1, Fraction(top, bottom))
        if a < 0:
            a, b, sign = -a, -b, -sign
        top, bottom = top * 4 * a * n + sign * (a * n - b * b) * bottom, bottom * 4 * a * n
        a, b, n = -n, -b, a


def pair(a: int, w: int, c: int, first: int, second: int, dim: int) -> Exact:
    """Σ_{x,y} τ^{ax² + 2wxy + cy²} ω^{first·x + second·y}: a product over the prime powers in d."""
    total = ONE
    for _, power in prime_powers(dim):
        scale = (dim + 1 if dim % 2 else 1) * (dim // power)
        total *= _local_pair(scale * a, scale * w, scale * c, first, second, power)
    return total


def _local_pair(a: int, w: int, c: int, first: int, second: int, n: int) -> Exact:
    """Σ e^{iπ(ax² + 2wxy + cy² + 2·first·x + 2·second·y)/n}, for a prime power n."""
    common = math.gcd(a, w, c, n)
    if math.gcd(a, n) > common:
        if math.gcd(c, n) == common:
            a, c, first, second = c, a, second, first
        elif n % 2:  # y ↦ y + x
            a, w, first = a + 2 * w + c, w + c, first + second
        else:
            return _even_pair(a // 2, w, c // 2, first, second, n, common)
    # x ↦ x − ty parts the two.
    t = w // common * pow(a // common, -1, n // common)
    rest = _reciprocity(c - 2 * w * t + a * t * t, 2 * (second - first * t), n)
    return _reciprocity(a, 2 * first, n) * rest


def _even_pair(a: int, w: int, c: int, first: int, second: int, n: int, common: int) -> Exact:
    """Σ e^{2πi(ax² + wxy + cy² + first·x + second·y)/n}, for n = 2^k. No change of variable parts these."""
    if first % common or second % common:
        return ZERO
    a, w, c, first, second, n = (value // common for value in (a, w, c, first, second, n))
    inverse = pow(4 * a * c - w * w, -1, n)
    x, y = inverse * (w * second - 2 * c * first), inverse * (w * first - 2 * a * second)
    stationary = a * x * x + w * x * y + c * y * y + first * x + second * y
    return Polar(common * common * n, Fraction(2 * stationary, n) + a * c * (n.bit_length() - 1))
