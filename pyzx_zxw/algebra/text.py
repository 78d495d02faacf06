"""Labels, polynomials and scalars as text. Pictures and TeX change the parts that they write otherwise."""

import cmath
import copy
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, Protocol

from . import expressions, symbolic
from .exact import Exact, Polar, as_product, omega, term_count, whole_root
from .expressions import Expression
from .labels import Box, Label, PhasePolynomial, Phases
from .numbers import Number
from .polynomials import Monomial, Polynomial
from .rounding import split_exponent
from .spelling import Spelling, Term
from .symbolic import SymbolicAngles, SymbolicBox

# Vertices are one unit apart, so a longer text runs into its neighbour's.
MAX_LENGTH = 13
_MAX_SUMS = 4


class Factored(Protocol):
    """A `Scalar`, which imports this module."""

    dim: int
    dim_power: int
    mantissa: complex
    exponent: int
    sums: tuple[tuple[Exact, int], ...]
    factors: tuple[tuple[Expression, int], ...]

    @property
    def rational(self) -> Fraction: ...
    @property
    def radicand(self) -> int: ...
    @property
    def angle(self) -> Fraction: ...
    @property
    def is_exact(self) -> bool: ...
    def frexp(self) -> tuple[complex, int]: ...


@dataclass(frozen=True)
class Notation(Spelling):
    # The characters that one label has room for, if that is limited.
    room: int | None = None

    comma: ClassVar[str] = ","
    ellipsis: ClassVar[str] = "…"
    # In front of a scalar that is exact, but shown rounded.
    about: ClassVar[str] = "≈"

    # Numbers

    def number(self, number: Number) -> str:
        if isinstance(number, float | complex):
            return self.inexact(number)
        value = Exact(number)
        return self.exact(value) or self.rounded(value)

    def rounded(self, value: Exact) -> str:
        return self.scaled(*value.frexp())

    def inexact(self, number: float | complex) -> str:
        return self.decimal(number)

    def exact(self, value: Exact) -> str | None:
        """None if it is too long."""
        if term_count(value) > self.max_terms or (text := self.terms(value.terms)) is None:
            return None
        text = self.linear(value) or text
        return text if self.room is None or len(text) <= self.room else None

    def linear(self, value: Exact) -> str | None:
        """a + bω. Where the powers of ω have short relations, the number's own terms may be others."""
        if self.dim is None or not 2 < self.dim <= 60 or abs(value.frexp()[1]) > 20:
            return None
        is_single = term_count(value) < 2
        if is_single and self.named_phase(as_product(value)[2]):
            return None
        z, unit = complex(value), cmath.rect(1, math.tau / self.dim)
        b = Fraction(z.imag / unit.imag).limit_denominator(1 if is_single else 1000)
        a = Fraction(z.real - b * unit.real).limit_denominator(1 if is_single else 1000)
        if not (a and b and a + b * omega(self.dim) == value):
            return None
        return self.added([self.product(a, 1, Fraction(0)), self.product(b, 1, Fraction(2, self.dim))])

    def factor(self, number: Number) -> str:
        text = self.number(number)
        if isinstance(number, complex) and number.imag:
            return f"({text})"
        return self.bracketed(text) if isinstance(number, Exact) else text

    def bracketed(self, text: str) -> str:
        """In brackets if it is a sum. A sign after e, ^ or a bracket belongs to an exponent."""
        return f"({text})" if re.search(r"[^e^({][-+−]", text) else text

    # Scalars

    def scalar(self, scalar: Factored, is_alone: bool = True) -> str:
        """Unless it `is_alone`, a sum is put in brackets."""
        if not scalar.factors:
            return self.number_part(scalar, is_alone)
        number = copy.copy(scalar)
        number.factors = ()
        front, texts = self.number_part(number, False), []
        for x, power in scalar.factors:
            text = self.expression(x)
            is_bare = expressions.term_count(x) == 1 or (
                is_alone and front == "1" and len(scalar.factors) == 1 == power
            )
            texts.append(self.power(text if is_bare else f"({text})", power))
        return self.before(front, self.dot) + self.dot.join(texts)

    def number_part(self, scalar: Factored, is_alone: bool) -> str:
        if not scalar.rational:
            return "0"
        sums = [(self.exact(value), power) for value, power in scalar.sums[: _MAX_SUMS + 1]]
        is_long = not self.is_short(scalar.radicand) or len(sums) > _MAX_SUMS
        if is_long or not all(text for text, _ in sums):
            return self.about * scalar.is_exact + (self.scaled if is_alone else self.rounded_factor)(
                *scalar.frexp()
            )
        if scalar.is_exact and not sums and abs(scalar.dim_power) < 10:
            size = whole_root(scalar.radicand) * whole_root(scalar.dim) ** scalar.dim_power
            if text := self.linear(size * Polar(scalar.rational, scalar.angle)):
                return text if is_alone else f"({text})"
        folded = self._folded(scalar)
        is_rounded = not (scalar.is_exact and (folded or self.is_short(scalar.rational)))
        front = self.product(*folded) if folded else self.factors(scalar, is_rounded)
        about = self.about * (is_rounded and scalar.is_exact)
        if is_alone and front == "1" and len(sums) == 1 == sums[0][1]:
            return sums[0][0] or ""
        rest = self.dot.join(self.power(f"({text})", power) for text, power in sums)
        return about + (self.before(front, self.dot) + rest if rest else front)

    def before(self, factor: str, mark: str) -> str:
        """A factor as it stands before another: 1 vanishes, and −1 is its sign."""
        return factor[:-1] if factor in ("1", self.minus + "1") else factor + mark

    def _folded(self, scalar: Factored) -> Term | None:
        """The scalar less its sums as one term, if that is short and reads better."""
        rational = scalar.rational
        bits = (rational.numerator * rational.denominator).bit_length()
        if not scalar.is_exact or abs(scalar.dim_power) * math.log2(scalar.dim) > 2 * bits + 100:
            return None
        value = rational * whole_root(scalar.radicand) * whole_root(scalar.dim) ** scalar.dim_power
        size, radicand, _ = value.terms[0]
        is_better = self.is_short(size, radicand) and self.folds(scalar, size, radicand)
        return (size, radicand, scalar.angle) if is_better else None

    def folds(self, scalar: Factored, size: Fraction, radicand: int) -> bool:
        """Powers of √d stay apart, unless they cancel against the rest or give a small rational."""
        top, bottom = scalar.rational.as_integer_ratio()
        is_small = radicand == 1 and max(size.numerator, size.denominator) < 1000
        cancels = math.gcd(top if scalar.dim_power < 0 else bottom, scalar.dim) > 1
        return bool(scalar.dim_power) and (is_small or cancels)

    def factors(self, scalar: Factored, is_rounded: bool) -> str:
        """The scalar less its sums, factor by factor."""
        found = []
        if is_rounded:
            mantissa, exponent = Exact(scalar.rational).frexp()
            mantissa, shift = split_exponent(mantissa * scalar.mantissa)
            found.append(self.rounded_factor(mantissa, exponent + shift + scalar.exponent))
        elif scalar.rational != 1:
            found.append(self.product(scalar.rational, 1, Fraction(0)))
        found += [self.root(scalar.radicand)] * (scalar.radicand > 1)
        found += [self.power(self.root(scalar.dim), scalar.dim_power)] * bool(scalar.dim_power)
        is_negative, phase = self.scalar_phase(scalar.angle)
        return self.minus * is_negative + (self.dot.join(found + [phase] * bool(phase)) or "1")

    def rounded_factor(self, mantissa: complex, exponent: int) -> str:
        return f"({self.scaled(mantissa, exponent)})"

    def scalar_phase(self, angle: Fraction) -> tuple[bool, str]:
        return self.named_phase(angle) or (False, self.exponential(angle))

    # Labels

    def polynomial(self, polynomial: Polynomial, is_angle: bool) -> str:
        return self.added([self.monomial(monomial, c, is_angle) for monomial, c in polynomial])

    def expression(self, x: Expression) -> str:
        if (number := expressions.constant(x)) is not None:
            return self.number(number)
        terms = []
        for angle, amplitude in x.parts:
            text = self.polynomial(amplitude, False)
            if angle:
                text = f"({text})" if len(amplitude) > 1 else self.bracketed(text)
                text = self.before(text, self.dot) + self.variable_phase(angle)
            terms.append(text)
        return self.added(terms)

    def variable_phase(self, angle: Polynomial) -> str:
        return f"exp(i{self.pi}({self.polynomial(angle, False)}))"

    def monomial(self, monomial: Monomial, coefficient: Number, is_angle: bool) -> str:
        if not monomial:
            return self.number(coefficient)
        factor = self.factor(coefficient)
        if factor[0] != "(" and (isinstance(coefficient, Exact) or "/" in factor):
            factor = f"({factor})"
        return self.before(factor, "") + self.names(monomial)

    def names(self, monomial: Monomial) -> str:
        return self.dot.join(self.power(x.name, power) for x, power in monomial)

    def fourier(self, index: int) -> str:
        return f"K{index}"

    def entries(self, label: Label, dim: int, as_angles: bool, count: int) -> list[str]:
        """The first few, from level 1. Only these are computed."""
        shown = range(1, min(dim, count + 1))
        if isinstance(label, SymbolicAngles):
            return [self.polynomial(label.polynomial(j), True) for j in shown]
        if label.variables:
            return [self.expression(symbolic.entry(label, j, dim)) for j in shown]
        if as_angles and isinstance(label, Phases):
            return [self.angle(label.angle(j)) for j in shown]
        return [self.number(label.entry(j, dim)) for j in shown]

    def label(self, label: Label, dim: int, as_angles: bool, count: int) -> str:
        """The paper's name for the label, or else up to `count` entries."""
        if label.is_plain:
            return ""
        if isinstance(label, SymbolicBox):
            text = self.expression(label.last)
        elif isinstance(label, Box):
            text = self.number(label.last)
        elif dim > 2 and isinstance(label, PhasePolynomial) and (r := label.fourier_index(dim)) is not None:
            text = self.fourier(r)
        else:
            parts = self.entries(label, dim, as_angles, count)
            while len(text := self.listed(parts, dim)) > (self.room or math.inf) and len(parts) > 1:
                parts.pop()
        return shorten(text, self.room) if self.room else text

    def listed(self, parts: Sequence[str], dim: int) -> str:
        return (
            parts[0]
            if dim == 2
            else f"({self.comma.join([*parts, *[self.ellipsis] * (len(parts) < dim - 1)])})"
        )


def _brief(dim: int | None = None, digits: int = 3, room: int | None = None) -> Notation:
    return Notation(dim, digits, too_large=10**5, max_terms=6, space="", room=room)


def number_text(number: Number, digits: int = 3) -> str:
    return _brief(digits=digits).number(number)


def polynomial_text(polynomial: Polynomial) -> str:
    return _brief().polynomial(polynomial, False)


def label_text(label: Label, dim: int, as_angles: bool) -> str:
    """What `pyzx.draw` shows."""
    return _brief(dim, room=MAX_LENGTH).label(label, dim, as_angles, MAX_LENGTH // 2)


def scalar_text(scalar: Factored) -> str:
    return Notation(scalar.dim if scalar.dim > 1 else None, too_large=10**40, max_terms=16).scalar(scalar)


def shorten(text: str, length: int = MAX_LENGTH) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"
