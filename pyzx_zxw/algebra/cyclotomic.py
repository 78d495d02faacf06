"""Sums of exact numbers, so that 1 + ω + ω² is 0 and not rounding noise."""

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import TypeAlias

from . import numbers
from .modular import prime_powers
from .numbers import Number, Polar
from .scalar import Scalar

# Σ coefficient · ζ^exponent, by exponent, where ζ = e^{2πi/order}.
Terms: TypeAlias = dict[int, Fraction | int]

# Reducing a sum takes time in proportion to the order.
MAX_ORDER = 2**14
_MAX_SQUARED = 256


class Roots:
    """Arithmetic on rational combinations of the roots of unity of one order."""

    def __init__(self, order: int) -> None:
        self.order = order

    @classmethod
    def holding(cls, values: Iterable[Number], dim: int = 1) -> "Roots | None":
        """The ring that holds these numbers and ω, unless its order is too large."""
        order = math.lcm(4, dim)
        for value in values:
            if isinstance(value, Polar):
                order = math.lcm(order, (value.angle / 2).denominator)
            if order > MAX_ORDER:
                break
        return cls(order) if order <= MAX_ORDER else None

    def terms(self, value: Number) -> Terms:
        """A float counts as the rational that it is."""
        parts: Terms
        if isinstance(value, Polar):
            parts = {int(value.angle * self.order / 2): value.modulus}
        else:
            parts = {0: Fraction(value.real), self.order // 4: Fraction(value.imag)}
        return {e: c.numerator if c.denominator == 1 else c for e, c in parts.items() if c}

    def times(self, a: Terms, b: Terms) -> Terms:
        product: Terms = defaultdict(int)
        for e, c in a.items():
            for f, d in b.items():
                product[(e + f) % self.order] += c * d
        return product

    @staticmethod
    def add(total: Terms, more: Terms) -> None:
        for e, c in more.items():
            total[e] = total.get(e, 0) + c

    def reduced(self, terms: Terms) -> Terms:
        """The same number in a basis that contains 1, by Σ_s ζ^{e + s·order/p} = 0 for each prime p."""
        result = dict(terms)
        for prime, power in prime_powers(self.order):
            step = self.order // prime
            for e in [e for e in result if e % power // (power // prime) == prime - 1]:
                c = result.pop(e)
                self.add(result, {(e + s * step) % self.order: -c for s in range(1, prime)})
        return {e: c for e, c in result.items() if c}

    def rounded(self, terms: Terms) -> tuple[complex, Fraction]:
        """(z, size), with the number close to z · size and z safely in the range of floats."""
        size = max((abs(Fraction(c)) for c in terms.values()), default=Fraction(1))
        size = Fraction(2) ** (size.numerator.bit_length() - size.denominator.bit_length())
        parts = [float(c / size) * numbers.unit(Fraction(2 * e, self.order)) for e, c in terms.items()]
        return complex(math.fsum(z.real for z in parts), math.fsum(z.imag for z in parts)), size

    def polar(self, terms: Terms) -> Polar | None:
        """The number, if it is a rational times a root of unity."""
        terms = self.reduced(terms)
        z, _ = self.rounded(terms)
        turn = round(math.atan2(z.imag, z.real) / math.tau * self.order)
        rest = self.reduced(self.times(terms, {-turn: 1}))
        return None if rest.keys() - {0} else Polar(rest.get(0, 0), Fraction(2 * turn, self.order))

    def scalar(self, terms: Terms, dim: int) -> Scalar:
        """The number as a scalar: exact if it is a `Polar`, or √d times one."""
        scalar, terms = Scalar(dim), self.reduced(terms)
        if (polar := self.polar(terms)) is not None:
            scalar.add_float(polar)
            return scalar
        z, size = self.rounded(terms)
        square = self.polar(self.times(terms, terms)) if len(terms) <= _MAX_SQUARED else None
        if square is not None and (root := _square_root(square.modulus / dim)) is not None:
            is_negative = (z / numbers.unit(square.angle / 2)).real < 0
            scalar.add_float(Polar(root, square.angle / 2 + is_negative))
            scalar.add_dim_power(1)
        else:
            scalar.add_scaled(z, size.numerator.bit_length() - size.denominator.bit_length())
        return scalar


def _square_root(value: Fraction) -> Fraction | None:
    root = Fraction(math.isqrt(value.numerator), math.isqrt(value.denominator))
    return root if root * root == value else None


def total(values: Iterable[Number]) -> Number:
    """The sum: exact if the values are and it has an exact form, and otherwise rounded once."""
    values = [value for value in values if value != 0]
    if len(values) < 2:
        return values[0] if values else 0
    if all(isinstance(value, int | Fraction) for value in values):
        return numbers.as_number(sum(values), "A sum")
    first = numbers.exact(values[0])
    if first is not None and all(numbers.exact(value) is not None for value in values):
        # Turned, terms that share an angle of any order are rational.
        turned = [numbers.multiply(value, Polar(1, -first.angle)) for value in values]
        if (roots := Roots.holding(turned)) is not None:
            terms: Terms = {}
            for value in turned:
                roots.add(terms, roots.terms(value))
            if (polar := roots.polar(terms)) is not None:
                return numbers.multiply(polar, Polar(1, first.angle))
            z, size = roots.rounded(roots.reduced(terms))
            return _rounded_sum(
                [Fraction(z.real) * size], [Fraction(z.imag) * size], numbers.unit(first.angle)
            )
    parts = [complex(value) if isinstance(value, Polar) else value for value in values]
    return _rounded_sum([Fraction(z.real) for z in parts], [Fraction(z.imag) for z in parts], 1)


def _rounded_sum(reals: list[Fraction], imaginaries: list[Fraction], turn: complex) -> Number:
    try:
        z = complex(sum(reals), sum(imaginaries)) * turn
    except OverflowError:
        return math.inf
    return z if z.imag else z.real
