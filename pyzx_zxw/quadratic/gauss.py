"""Quadratic Gauss sums in closed form, for every d."""

import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ..algebra.modular import prime_powers


class Sum(NamedTuple):
    """√square · e^{iπ·angle}."""

    square: int
    angle: Fraction

    def times(self, other: "Sum") -> "Sum":
        return Sum(self.square * other.square, self.angle + other.angle)


_ZERO = Sum(0, Fraction(0))


def single(quadratic: int, linear: int, dim: int) -> Sum:
    """Σ_x τ^{quadratic·x²} ω^{linear·x}."""
    return _reciprocity((dim + 1 if dim % 2 else 1) * quadratic, 2 * linear, dim)


@lru_cache(maxsize=1024)
def _reciprocity(a: int, b: int, n: int) -> Sum:
    """S(a, b, n) = Σ_{y<n} e^{iπ(ay² + by)/n}, for an + b even.

    For a > 0 it is √(n/a) · e^{iπ(an − b²)/4an} · S(−n, −b, a), which shrinks as in Euclid's algorithm.
    """
    first, top, bottom, sign = n, 0, 1, 1
    while True:
        whole = (2 * a + n) // (2 * n)
        a, b = a - whole * n, (b + whole * n) % (2 * n)
        if not a:
            return _ZERO if b else Sum(first * n, Fraction(top % (2 * bottom), bottom))
        if a < 0:
            a, b, sign = -a, -b, -sign
        top, bottom = top * 4 * a * n + sign * (a * n - b * b) * bottom, bottom * 4 * a * n
        a, b, n = -n, -b, a


def pair(a: int, w: int, c: int, first: int, second: int, dim: int) -> Sum:
    """Σ_{x,y} τ^{ax² + 2wxy + cy²} ω^{first·x + second·y}: a product over the prime powers in d."""
    total = Sum(1, Fraction(0))
    for _, power in prime_powers(dim):
        scale = (dim + 1 if dim % 2 else 1) * (dim // power)
        total = total.times(_local_pair(scale * a, scale * w, scale * c, first, second, power))
    return total


def _local_pair(a: int, w: int, c: int, first: int, second: int, n: int) -> Sum:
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
    return _reciprocity(a, 2 * first, n).times(rest)


def _even_pair(a: int, w: int, c: int, first: int, second: int, n: int, common: int) -> Sum:
    """Σ e^{2πi(ax² + wxy + cy² + first·x + second·y)/n}, for n = 2^k. No change of variable parts these."""
    if first % common or second % common:
        return _ZERO
    a, w, c, first, second, n = (value // common for value in (a, w, c, first, second, n))
    inverse = pow(4 * a * c - w * w, -1, n)
    x, y = inverse * (w * second - 2 * c * first), inverse * (w * first - 2 * a * second)
    stationary = a * x * x + w * x * y + c * y * y + first * x + second * y
    return Sum((common * common * n) ** 2, (Fraction(2 * stationary, n) + a * c * (n.bit_length() - 1)) % 2)
