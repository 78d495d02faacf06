"""Numbers, labels and scalars as the paper writes them: with ω, √d, π and K_r.

A float gets an exact form only if it is within rounding of it. A rounded decimal keeps its trailing zeros, so
1.0001 reads 1.00 and never 1.
"""

import cmath
import math
from dataclasses import dataclass, replace
from fractions import Fraction

from ..algebra import labels, numbers
from ..algebra.exact import Exact
from ..algebra.labels import Label
from ..algebra.numbers import Angle, Number
from ..algebra.polynomials import Monomial, Polynomial
from ..algebra.scalar import NO_DIM
from ..algebra.spelling import FLOAT_RANGE
from ..algebra.text import Factored, Notation, shorten
from ..algebra.tolerances import ROUNDING
from ..diagram.naming import raised

MAX_LABEL = 22
# The entries that hovering shows.
MAX_LISTED = 128
_MAX_GUESSED = 10**7
_LOWERED = str.maketrans("-0123456789", "₋₀₁₂₃₄₅₆₇₈₉")


def lowered(index: int) -> str:
    return str(index).translate(_LOWERED)


@dataclass(frozen=True)
class Printed(Notation):
    digits: int = 3
    too_large: int = 10**7
    max_terms: int = 6
    space: str = ""

    minus = "−"
    comma = ", "

    def power(self, base: str, exponent: int) -> str:
        return base + raised(exponent)

    def exponential(self, angle: Fraction) -> str:
        return f"e^({self.angle(angle - 2 * (angle > 1)).replace('π', 'iπ')})"

    def variable_phase(self, angle: Polynomial) -> str:
        if any(monomial and _needs_radians(c) for monomial, c in angle):
            return f"e^(i({self.polynomial(angle, True)}))"
        text = self.polynomial(angle, False)
        return f"e^(iπ{text})" if text.isalpha() else f"e^(iπ({text}))"

    def fourier(self, index: int) -> str:
        return f"K{lowered(index)}"

    def real(self, x: float) -> str:
        short = f"{x:.{self.digits}g}"
        text = short if abs(float(short) - x) <= ROUNDING * abs(x) else f"{x:#.{self.digits}g}"
        return text.replace("-", "−", x < 0)

    def decimal(self, z: complex) -> str:
        if abs(z.imag) <= ROUNDING * abs(z.real):
            return self.real(z.real)
        return super().decimal(complex(0, z.imag) if abs(z.real) <= ROUNDING * abs(z.imag) else z)

    def angle(self, angle: Angle) -> str:
        guess = (
            _ratio(angle, 9, ROUNDING * abs(angle)) if isinstance(angle, float) and self.digits < 6 else None
        )
        return super().angle(angle if guess is None else guess)

    def rounded(self, value: Exact) -> str:
        """Trailing zeros cannot mark this rounding, which may lie far below that of a float."""
        return self.about + super().rounded(value)

    def inexact(self, number: float | complex) -> str:
        # 0.3 was typed so, and is no clearer as 3/10.
        if isinstance(number, float) and float(f"{number:.{self.digits}g}") == number:
            return self.real(number + 0.0)
        return self.guessed(number) or self.decimal(number)

    def guessed(self, z: complex) -> str | None:
        """An exact form that a float is within rounding of, if there is a short one."""
        if not z:
            return "0"
        if not 1 / _MAX_GUESSED < max(abs(z.real), abs(z.imag)) < _MAX_GUESSED or not cmath.isfinite(z):
            return None
        forms = [
            form for form in (self._as_product(z, self.dim or 2), self._as_sum(z, self.dim or 2)) if form
        ]
        return min(forms, key=lambda form: "e" in form, default=None)

    def _as_product(self, z: complex, dim: int) -> str | None:
        turn = cmath.phase(z) / math.pi
        angle = Fraction(round(turn * 4 * dim), 4 * dim)
        if abs(angle - turn) > ROUNDING:
            angle = Fraction(turn).limit_denominator(100)
        for root in dict.fromkeys((1, dim, 2, 3, 2 * dim if dim % 2 else dim // 2, 5, 6, 7)):
            size = abs(z) / math.sqrt(root)
            if root > 1 and math.isqrt(root) ** 2 == root:
                continue
            # Long products of Hadamards leave a power of d below the line.
            scale = dim ** max(0, math.ceil(-math.log(size, dim)))
            for guess in (
                Fraction(size).limit_denominator(100),
                Fraction(size * scale).limit_denominator(12) / scale,
            ):
                value = float(guess) * math.sqrt(root) * numbers.unit(angle)
                if _is_guessable(guess) and abs(value - z) <= ROUNDING * abs(z):
                    return self.product(guess, root, angle)
        return None

    def _as_sum(self, z: complex, dim: int) -> str | None:
        """a + bi or a + bω."""
        for angle in (numbers.HALF, Fraction(2, dim))[: 1 + (dim > 2)]:
            unit = numbers.unit(angle)
            b = _ratio(z.imag / unit.imag, 32, ROUNDING * abs(z))
            if b and (a := _ratio(z.real - b * unit.real, 32, ROUNDING * abs(z))):
                return self.added([self.product(a, 1, Fraction(0)), self.product(b, 1, angle)])
        return None

    def number_part(self, scalar: Factored, is_alone: bool) -> str:
        if scalar.is_exact:
            return super().number_part(scalar, is_alone)
        mantissa, exponent = scalar.frexp()
        if abs(exponent) >= FLOAT_RANGE:
            return self.scaled(mantissa, exponent)
        text = self.inexact(mantissa * 2.0**exponent)
        return text if is_alone else self.bracketed(text)

    def folds(self, scalar: Factored, size: Fraction, radicand: int) -> bool:
        return abs(scalar.dim_power) < 12 or super().folds(scalar, size, radicand)

    def factors(self, scalar: Factored, is_rounded: bool) -> str:
        if is_rounded or not scalar.dim_power:
            return super().factors(scalar, is_rounded)
        rest = self.product(scalar.rational, scalar.radicand, scalar.angle)
        return self.before(rest, self.dot) + self.power(self.root(scalar.dim), scalar.dim_power)

    def monomial(self, monomial: Monomial, coefficient: Number, is_angle: bool) -> str:
        """An angle's variables are in units of π, so it reads πt + π/2. A factor (1/π)·π is cancelled."""
        if is_angle and monomial and _needs_radians(coefficient):
            return self.before(self.real(complex(coefficient).real * math.pi), "") + self.names(monomial)
        if isinstance(coefficient, complex | Exact):
            text = super().monomial(monomial, coefficient, is_angle)
            return text + self.pi * is_angle if monomial else text
        angle = coefficient if isinstance(coefficient, float) else Fraction(coefficient)
        top, slash, bottom = (self.angle(angle) if is_angle else self.number(coefficient)).partition("/")
        return (self.before(top, "") if monomial else top) + self.names(monomial) + slash + bottom


def _needs_radians(angle: Number) -> bool:
    """Whether it is a float that is no short multiple of π, as an energy in an evolution gives."""
    if not isinstance(angle, float) or not math.isfinite(angle * math.pi):
        return False
    within = ROUNDING * abs(angle)
    return abs(float(f"{angle:.6g}") - angle) > within and _ratio(angle, 100, within) is None


def _is_guessable(x: Fraction) -> bool:
    return max(abs(x.numerator), x.denominator) < _MAX_GUESSED


def _ratio(x: float, denominator: int, within: float) -> Fraction | None:
    guess = Fraction(x).limit_denominator(denominator)
    return guess if abs(guess - x) <= within and _is_guessable(guess) else None


def in_full(dim: int, digits: int) -> Printed:
    """For where there is more room than in a vertex. With `NO_DIM` there is no ω."""
    return Printed(None if dim == NO_DIM else dim, digits, too_large=10**30, max_terms=12)


def angle_text(angle: Angle) -> str:
    return Printed().angle(angle)


def scalar_text(scalar: Factored, is_alone: bool = True) -> str:
    return replace(in_full(scalar.dim, 4), room=60).scalar(scalar, is_alone)


def label_text(label: Label, dim: int, as_angles: bool) -> str:
    return Printed(dim, room=MAX_LABEL).label(label, dim, as_angles, MAX_LABEL // 3 + 1)


def vector_text(label: Label, dim: int, as_angles: bool) -> str:
    """The entries at levels 1 to d − 1."""
    if dim > 9 and isinstance(label, labels.Box):
        return f"(0, …, 0, {in_full(dim, 6).number(label.last)})"
    parts = in_full(dim, 6).entries(label, dim, as_angles, MAX_LISTED)
    more = f", … {dim - 1:,} in all" if len(parts) < dim - 1 else ""
    return shorten(f"({', '.join(parts)}{more})", 20 * MAX_LISTED)
