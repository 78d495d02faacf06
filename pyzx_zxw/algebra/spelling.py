"""How a number is written, from its terms or its digits. It knows no type of number, so `Exact` can use it.

This is the skeleton of all three notations: plain text, which it gives as it stands, pictures and TeX.
"""

import decimal
import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import ClassVar, TypeAlias

# coefficient · √radicand · e^{iπ·angle}
Term: TypeAlias = tuple[Fraction, int, Fraction]

# Decimals have room for exponents that floats lack.
WIDE_DECIMALS = decimal.Context(prec=40, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)
_HALF = Fraction(1, 2)
# Up to 2 to this power, and down to its inverse, a float holds a number with room to spare.
FLOAT_RANGE = 1000


@dataclass(frozen=True)
class Spelling:
    """Without `dim` there is no ω. `digits` is for what must be rounded."""

    dim: int | None = None
    digits: int = 6
    # A number is rounded if it has an integer this large, or more terms than this. Python may refuse to print
    # an integer of over 640 digits.
    too_large: int = 10**600
    max_terms: int = 64
    # On either side of + and −.
    space: str = " "

    minus: ClassVar[str] = "-"
    dot: ClassVar[str] = "·"
    pi: ClassVar[str] = "π"
    omega: ClassVar[str] = "ω"

    # What differs between the notations

    def power(self, base: str, exponent: int) -> str:
        return base if exponent == 1 else f"{base}^{exponent}"

    def root(self, radicand: int) -> str:
        return f"√{radicand}"

    def fraction(self, top: str, bottom: str) -> str:
        return f"{top}/{bottom}" if bottom.removeprefix("√").isdigit() else f"{top}/({bottom})"

    def exponential(self, angle: Fraction) -> str:
        return f"exp(i·{self.angle(angle)})"

    def real(self, x: float) -> str:
        return f"{x:.{self.digits}g}"

    def times_ten(self, factor: str, exponent: int) -> str:
        return f"{factor}e{exponent:+}"

    # Rounded numbers

    def decimal(self, z: complex) -> str:
        if not z.imag:
            return self.real(z.real)
        size = "" if abs(z.imag) == 1 else self.real(abs(z.imag))
        imaginary = self.minus * (z.imag < 0) + size + "i"
        return self.real(z.real) + "+" * (not z.imag < 0) + imaginary if z.real else imaginary

    def scaled(self, mantissa: complex, exponent: int) -> str:
        """mantissa · 2^exponent, at any size."""
        if abs(exponent) < FLOAT_RANGE:
            return self.decimal(mantissa * 2.0**exponent)
        with decimal.localcontext(WIDE_DECIMALS):
            size = exponent * Decimal(2).log10() + Decimal(abs(mantissa)).log10()
            # So that what rounds to 10 reads 1.
            tens = math.floor(size + Decimal(10) ** -self.digits / 5)
            z = mantissa / abs(mantissa) * 10 ** float(size - tens)
        return self.times_ten(f"({self.decimal(z)})" if z.imag else self.decimal(z), tens)

    # Exact numbers

    def is_short(self, *parts: int | Fraction) -> bool:
        return all(max(abs(x.numerator), x.denominator) < self.too_large for x in parts)

    def angle(self, angle: Fraction | float) -> str:
        """In units of π."""
        if not angle:
            return "0"
        if isinstance(angle, float) or not self.is_short(angle):
            return self.real(float(angle)) + self.pi
        top = str(abs(angle.numerator)) * (abs(angle.numerator) != 1) + self.pi
        return self.minus * (angle < 0) + self._over(top, str(angle.denominator))

    def _over(self, top: str, bottom: str) -> str:
        return top if bottom in ("", "1") else self.fraction(top, bottom)

    def named_phase(self, angle: Fraction) -> tuple[bool, str] | None:
        """Whether e^{iπ·angle} has a minus sign, and the rest, if it is made of i and ω."""
        angle %= 2
        if (2 * angle).denominator == 1:
            return angle >= 1, "i" * (angle.denominator == 2)
        for turned, unit in (0, ""), (1, ""), (_HALF, "i"), (3 * _HALF, "i"):
            power = (angle - turned) % 2 * (self.dim or 0) / 2
            if power and power.denominator == 1 and self.is_short(power) and (self.dim == 3 or not unit):
                return turned >= 1, unit + self.power(self.omega, int(power))
        return None

    def product(self, coefficient: Fraction, radicand: int, angle: Fraction) -> str:
        """A negative coefficient keeps its sign, where the phase could have taken it in."""
        named = self.named_phase(angle)
        is_negative, phase = named or (False, self.exponential(angle % 2))
        top, bottom = abs(coefficient.numerator), coefficient.denominator
        above, below = self.root(radicand) * (radicand > 1), ""
        if radicand > 1 and not bottom % radicand:
            above, below, bottom = "", above, bottom // radicand
        needs_dot = phase and (above or (top != 1 and not named))
        above = str(top) * (top != 1 or not (above or phase)) + above + self.dot * bool(needs_dot) + phase
        sign = self.minus * (is_negative != (coefficient < 0))
        return sign + self._over(above, str(bottom) * (bottom > 1) + below)

    def added(self, terms: Sequence[str]) -> str:
        text = terms[0] if terms else "0"
        for term in terms[1:]:
            sign = self.minus if term.startswith(self.minus) else "+"
            text += self.space + sign + self.space + term.removeprefix(self.minus)
        return text

    def terms(self, terms: Sequence[Term]) -> str | None:
        """None if the sum is too long to write in full."""
        if len(terms) > self.max_terms or not all(
            self.is_short(c, r) and (self.is_short(a) or self.named_phase(a)) for c, r, a in terms
        ):
            return None
        if len(terms) == 1:
            c, r, angle = terms[0]
            return self.product(abs(c), r, angle + (c < 0))
        # A root of odd order is written as itself, and not as minus one of twice that order.
        turned = [(-c, r, a + 1) if a.numerator * a.denominator % 2 else (c, r, a) for c, r, a in terms]
        is_even = self.dim is not None and not self.dim % 2
        return self.added(
            [self.product(*x) for x in sorted(terms if is_even else turned, key=lambda x: x[:0:-1])]
        )
