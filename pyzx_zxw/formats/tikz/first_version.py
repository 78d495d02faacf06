"""The labels of figures without a version mark, whose notes count only beside exactly this text.

So what this writes must never change. It also tells whether the reader of such figures can read a new one.
"""

from fractions import Fraction

from ...algebra.exact import Exact, as_polar
from ...algebra.numbers import Number
from ...algebra.spelling import FLOAT_RANGE
from ...algebra.text import Factored
from .lettering import Tex


class FirstTex(Tex):
    def number(self, number: Number) -> str:
        if isinstance(number, Exact) and (polar := as_polar(number)):
            return self.number(polar.modulus) * (polar.modulus != 1) + self.exponential(polar.angle)
        if isinstance(number, int | Fraction) and self.is_short(number):
            return super().number(number)
        try:
            return self.decimal(complex(number))
        except OverflowError:
            return self.ellipsis

    def factor(self, number: Number) -> str:
        return self.number(number) if isinstance(number, Exact) else super().factor(number)

    def linear(self, value: Exact) -> str | None:
        return None

    def folds(self, scalar: Factored, size: Fraction, radicand: int) -> bool:
        return False

    def rounded_factor(self, mantissa: complex, exponent: int) -> str:
        if abs(exponent) < FLOAT_RANGE:
            return super().rounded_factor(mantissa, exponent)
        return self.factor(mantissa) + self.dot + self.power("2", exponent)
