"""The scalar of a diagram."""

import decimal
import math
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn

from ..errors import DiagramError, DimensionError, TooLargeError
from ..guards import closed_to_pyzx, qubit_only
from . import numbers
from .modular import as_integer, prime_powers
from .numbers import Number
from .text import angle_text, number_text

# Decimals have room for exponents that floats lack.
_WIDE = decimal.Context(prec=40, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)
_PYZX_NAMES = frozenset(
    {
        *("power2", "phase", "phasenodes", "sum_of_phases", "floatfactor", "is_unknown", "set_unknown"),
        *("add_power", "add_node", "add_spider_pair", "multiply_sum_of_phases", "to_dict", "to_json"),
    }
)
_REMEDY = "to_number(), add_float(z), add_phase(angle) or add_dim_power(n), which counts in √d"


class Scalar:
    """rational · √radicand · √d^dim_power · e^{iπ·angle} · mantissa · 2^exponent.

    The first four are exact. The last two collect whatever came as a float, and never overflow. `radicand` is
    a product of some of the primes in d. It comes from Gauss sums, and is 1 unless d is composite.
    """

    __slots__ = ("angle", "dim", "dim_power", "exponent", "mantissa", "radicand", "rational")

    def __init__(self, dim: int) -> None:
        self.dim = dim
        self.rational = Fraction(1)
        self.radicand = 1
        self.dim_power = 0
        self.angle = Fraction(0)
        self.mantissa: complex = 1
        self.exponent = 0

    @property
    def is_zero(self) -> bool:
        return not self.rational

    @property
    def is_exact(self) -> bool:
        """Whether no float has gone into it."""
        return self.is_zero or (self.mantissa == 1 and not self.exponent)

    def add_dim_power(self, n: int) -> None:
        """Multiply by √d^n."""
        self.dim_power += as_integer(n, "A power of √d", DiagramError)

    def add_root(self, square: int) -> None:
        """Multiply by the square root of 0, or of a product of primes that divide d."""
        square, self.radicand = square * self.radicand, 1
        if not square:
            self.rational = Fraction(0)
            return
        for prime, _ in prime_powers(self.dim):
            while not square % prime**2:
                square //= prime**2
                self.rational *= prime
        if square == self.dim:
            self.dim_power += 1
        else:
            self.radicand = square

    @closed_to_pyzx()
    def add_phase(self, phase: Fraction | float) -> None:
        """Multiply by e^{iπ·phase}."""
        self.add_float(numbers.phase_number(numbers.as_angle(phase, "The scalar's phase")))

    @closed_to_pyzx()
    def add_float(self, f: Number) -> None:
        """Multiply by any number. Integers, fractions and `Polar`s stay exact."""
        number = numbers.as_number(f, "A scalar")
        polar = numbers.exact(number)
        if polar is None:
            self.add_scaled(complex(number), 0)
        else:
            self.rational *= polar.modulus
            self.angle = (self.angle + polar.angle) % 2

    def mult_with_scalar(self, other: "Scalar") -> None:
        if not isinstance(other, Scalar) or other.dim != self.dim:
            raise DimensionError(f"Expected the scalar of a diagram with d = {self.dim}. Use add_float(z).")
        self.rational *= other.rational
        self.dim_power += other.dim_power
        if other.radicand > 1:
            self.add_root(other.radicand)
        self.angle = (self.angle + other.angle) % 2
        if not other.is_exact:
            self.add_scaled(other.mantissa, other.exponent)

    def add_scaled(self, mantissa: complex, exponent: int) -> None:
        """Multiply by mantissa · 2^exponent, as `frexp` gives them."""
        mantissa, size = _split(mantissa)
        if not mantissa:
            self.rational = Fraction(0)
            return
        self.mantissa, shift = _split(self.mantissa * mantissa)
        self.exponent += exponent + size + shift

    def inverse(self) -> "Scalar":
        """1 over the scalar."""
        if self.is_zero:
            raise DiagramError("The scalar is 0, so it has no inverse.")
        scalar = Scalar(self.dim)
        scalar.rational, scalar.dim_power, scalar.angle = 1 / self.rational, -self.dim_power, -self.angle % 2
        scalar.rational, scalar.radicand = scalar.rational / self.radicand, self.radicand
        if not self.is_exact:
            scalar.add_scaled(1 / self.mantissa, -self.exponent)
        return scalar

    def copy(self, conjugate: bool = False) -> "Scalar":
        scalar = Scalar(self.dim)
        scalar.rational, scalar.dim_power, scalar.exponent = self.rational, self.dim_power, self.exponent
        scalar.radicand = self.radicand
        scalar.angle = -self.angle % 2 if conjugate else self.angle
        scalar.mantissa = self.mantissa.conjugate() if conjugate else self.mantissa
        return scalar

    def conjugate(self) -> "Scalar":
        return self.copy(conjugate=True)

    def frexp(self) -> tuple[complex, int]:
        """(m, e) with the scalar equal to m · 2^e and |m| near 1, or (0, 0). It works at any size."""
        if self.is_zero:
            return 0j, 0
        top, bottom = self.rational.numerator, self.rational.denominator
        shift = top.bit_length() - bottom.bit_length()
        ratio = (top << max(-shift, 0)) / (bottom << max(shift, 0))
        twos = round(self.dim_power * math.log2(self.dim) / 2)
        with decimal.localcontext(_WIDE):
            root = float((self.radicand * Decimal(self.dim) ** self.dim_power / Decimal(4) ** twos).sqrt())
        mantissa, extra = _split(ratio * root * self.mantissa * numbers.unit(self.angle))
        return mantissa, self.exponent + shift + twos + extra

    def to_number(self) -> complex:
        """The scalar as a complex number. Raises `TooLargeError` rather than return inf or a false 0."""
        mantissa, exponent = self.frexp()
        check_float_range(exponent, "The scalar", "It is kept exactly: read it with frexp().")
        return complex(math.ldexp(mantissa.real, exponent), math.ldexp(mantissa.imag, exponent))

    def __complex__(self) -> complex:
        return self.to_number()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Scalar):
            return NotImplemented
        if self.is_zero or other.is_zero:
            return self.is_zero == other.is_zero
        if not (self.is_exact and other.is_exact and self.dim == other.dim):
            return self.frexp() == other.frexp()
        ratio = (self.rational / other.rational) ** 2 * self.radicand / other.radicand
        gap = other.dim_power - self.dim_power
        digits = ratio.numerator.bit_length() + ratio.denominator.bit_length()
        return self.angle == other.angle and abs(gap) <= digits and ratio == Fraction(self.dim) ** gap

    def is_close(self, other: "Scalar") -> bool:
        """Whether the two are equal: exactly if both are exact, and otherwise to eleven digits."""
        if self.is_zero or other.is_zero or (self.is_exact and other.is_exact):
            return self == other
        (a, e), (b, f) = self.frexp(), other.frexp()
        return abs(e - f) < 3 and abs(a * 2.0 ** (e - f) - b) < 1e-11

    def to_unicode(self) -> str:
        if self.is_zero:
            return "0"
        factors = []
        short = max(self.rational.numerator, self.rational.denominator) < 10**12
        if not (self.is_exact and short):
            rest = self.copy()
            rest.dim_power, rest.radicand, rest.angle = 0, 1, Fraction(0)
            factors.append(_scaled_text(*rest.frexp()))
        elif self.rational != 1:
            factors.append(str(self.rational))
        if self.radicand > 1:
            factors.append(f"√{self.radicand}")
        if self.dim_power:
            factors.append(f"√{self.dim}" + (f"^{self.dim_power}" if self.dim_power != 1 else ""))
        if self.angle not in (0, 1):
            factors.append(f"exp(i·{angle_text(self.angle)})")
        return ("-" if self.angle == 1 else "") + ("·".join(factors) or "1")

    def to_latex(self) -> str:
        """The text that `pyzx.draw` shows in matplotlib, which reads Unicode as it is."""
        return self.to_unicode()

    __str__ = to_unicode

    def __repr__(self) -> str:
        return f"Scalar({self})"

    def __getattr__(self, name: str) -> NoReturn:
        if name in _PYZX_NAMES:
            raise qubit_only(f"scalar.{name}", _REMEDY)
        raise AttributeError(f"'Scalar' object has no attribute {name!r}")

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _PYZX_NAMES:
            raise qubit_only(f"scalar.{name}", _REMEDY)
        object.__setattr__(self, name, value)


def in_float_range(exponent: int) -> bool:
    """Whether a number near 2^exponent fits a float with all its digits."""
    return -1021 <= exponent <= 1024


def check_float_range(exponent: int, what: str, remedy: str) -> None:
    if not in_float_range(exponent):
        digits = round(exponent * math.log10(2))
        raise TooLargeError(f"{what} is of the order of 1e{digits}, outside the range of floats. {remedy}")


def _split(z: complex) -> tuple[complex, int]:
    _, exponent = math.frexp(max(abs(z.real), abs(z.imag)))
    return complex(math.ldexp(z.real, -exponent), math.ldexp(z.imag, -exponent)), exponent


def _scaled_text(mantissa: complex, exponent: int) -> str:
    if abs(exponent) < 1000:
        return f"({number_text(mantissa * 2.0**exponent, digits=6)})"
    return f"({number_text(mantissa, digits=6)})·2^{exponent}"
