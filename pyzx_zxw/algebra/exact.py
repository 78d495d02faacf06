"""The exact number: any sum of rationals times square roots times roots of unity."""

import cmath
import math
import numbers
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache, total_ordering
from typing import Any, NamedTuple, NoReturn, TypeVar, cast, overload

from ..errors import DiagramError, TooLargeError
from ..extras import imported
from . import cyclotomic
from .cyclotomic import Combination, collected, scaled
from .inversion import as_quotient
from .modular import as_dimension, as_integer, split_square
from .rounding import rounded
from .spelling import Spelling

MAX_BITS = 2**26

E = TypeVar("E", bound="Exact")


class _RangeError(TooLargeError, OverflowError):
    """Python's own conversions raise the second."""


class _ZeroError(DiagramError, ZeroDivisionError):
    """Python's own numbers raise the second."""


class Term(NamedTuple):
    """coefficient · √radicand · e^{iπ·angle}, with 0 ≤ angle < 1 and no square in the radicand."""

    coefficient: Fraction
    radicand: int
    angle: Fraction


@total_ordering
class Exact:
    """A number without rounding, for labels, scalars and results that are to go into a paper.

    Build one from `zxw.omega`, `zxw.sqrt`, integers and fractions with `+ - * / **`. Arithmetic with a
    float gives a complex float. It is frozen and hashable, and `==` compares values, however written.

    Args:
        value: An integer, a fraction, an `Exact`, or a float whose parts are whole, such as 1 + 2j.

    >>> import pyzx_zxw as zxw
    >>> w = zxw.omega(5)
    >>> 1 + 2 * (w + w**4) == zxw.sqrt(5)
    True
    >>> int((1 + zxw.sqrt(2)) ** 40 + (1 - zxw.sqrt(2)) ** 40)
    2046573816377474
    """

    __slots__ = ("_denominator", "_rounded", "_sum")
    _sum: Combination
    _denominator: int
    _rounded: tuple[complex, int] | None

    def __new__(cls, value: Any = 0) -> "Exact":
        is_whole = isinstance(value, float | complex) and is_whole_float(value)
        number = _of_float(value) if is_whole else _operand(value)
        if number is None:
            raise DiagramError(
                f"Exact takes an integer or a fraction, not {value!r:.60}. A float has been rounded already: "
                "build the number from fractions.Fraction, zxw.sqrt and zxw.omega."
            )
        return _made(cls, number._sum, number._denominator)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("An exact number is frozen. Make a new one.")

    def __reduce__(self) -> tuple[Any, ...]:
        return _made, (type(self), self._sum, self._denominator)

    @property
    def terms(self) -> tuple[Term, ...]:
        """Triples (coefficient, radicand, angle) that add up to it as coefficient · √radicand · e^{iπ·angle}.

        0 has none, and a number that can be written with one term has one.
        """
        terms, half = self._sum
        return tuple(Term(Fraction(c, self._denominator), r, Fraction(e, half)) for r, e, c in terms)

    # Arithmetic

    @overload
    def __add__(self, other: "Exact | int | Fraction") -> "Exact": ...
    @overload
    def __add__(self, other: complex) -> "Exact | complex": ...
    def __add__(self, other: Any) -> Any:
        if (number := _operand(other)) is None:
            return complex(self) + other if _is_float(other) else NotImplemented
        return add_up((self, number))

    __radd__ = __add__

    def __neg__(self) -> "Exact":
        terms, half = self._sum
        return _made(Exact, Combination(tuple((r, e, -c) for r, e, c in terms), half), self._denominator)

    def __pos__(self) -> "Exact":
        return self

    @overload
    def __sub__(self, other: "Exact | int | Fraction") -> "Exact": ...
    @overload
    def __sub__(self, other: complex) -> "Exact | complex": ...
    def __sub__(self, other: Any) -> Any:
        return NotImplemented if (gap := (-self).__add__(other)) is NotImplemented else -gap

    @overload
    def __rsub__(self, other: "Exact | int | Fraction") -> "Exact": ...
    @overload
    def __rsub__(self, other: complex) -> "Exact | complex": ...
    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    @overload
    def __mul__(self, other: "Exact | int | Fraction") -> "Exact": ...
    @overload
    def __mul__(self, other: complex) -> "Exact | complex": ...
    def __mul__(self, other: Any) -> Any:
        if (number := _operand(other)) is None:
            return complex(self) * other if _is_float(other) else NotImplemented
        (a, m), (b, n) = self._sum, number._sum
        denominator = self._denominator * number._denominator
        if len(a) == 1 == len(b):
            (r, e, c), (s, f, d) = a[0], b[0]
            common = math.gcd(r, s)
            return _single(c * d * common, denominator, r * s // common**2, e * n + f * m, m * n)
        product = cyclotomic.product(self._sum, number._sum)
        # A multiple of a sum is no simpler than the sum.
        return (
            _cancelled(product, denominator) if min(len(a), len(b)) < 2 else _simplified(product, denominator)
        )

    __rmul__ = __mul__

    @overload
    def __truediv__(self, other: "Exact | int | Fraction") -> "Exact": ...
    @overload
    def __truediv__(self, other: complex) -> "Exact | complex": ...
    def __truediv__(self, other: Any) -> Any:
        if (number := _operand(other)) is None:
            return complex(self) / other if _is_float(other) else NotImplemented
        return self * _inverse(number)

    @overload
    def __rtruediv__(self, other: "Exact | int | Fraction") -> "Exact": ...
    @overload
    def __rtruediv__(self, other: complex) -> "Exact | complex": ...
    def __rtruediv__(self, other: Any) -> Any:
        if (number := _operand(other)) is None:
            return other / complex(self) if _is_float(other) else NotImplemented
        return number * _inverse(self)

    @overload
    def __pow__(self, exponent: "Exact | int | Fraction") -> "Exact": ...
    @overload
    def __pow__(self, exponent: complex) -> "Exact | complex": ...
    def __pow__(self, exponent: Any) -> Any:
        if _is_float(exponent):
            return complex(self) ** exponent
        if (number := _operand(exponent)) is None:
            return NotImplemented
        if (count := as_rational(number)) is None or count.denominator > 1:
            raise DiagramError(f"A power must be an integer, not {exponent!s:.60}. For a root, use zxw.sqrt.")
        base, result, left = _inverse(self) if count < 0 else self, ONE, abs(count.numerator)
        size = max(sum(c * c * r for r, _, c in base._sum.terms), base._denominator**2)
        if (size.bit_length() - 1) * left > 2 * MAX_BITS:
            raise TooLargeError(
                f"This power would have over {MAX_BITS:,} bits. Use its logarithm, in floats."
            )
        while left:
            result, left = result * base if left & 1 else result, left >> 1
            base = base * base if left else base
        return result

    def conjugate(self) -> "Exact":
        """The complex conjugate."""
        return _galois(self, -1, type(self))

    @property
    def real(self) -> "Exact":
        """The real part."""
        return add_up((self, self.conjugate())) * _HALF

    @property
    def imag(self) -> "Exact":
        """The imaginary part."""
        return (self * -IMAGINARY).real

    # Comparison

    def __bool__(self) -> bool:
        return bool(self._sum.terms)

    def __eq__(self, other: object) -> bool:
        if type(other) is int:
            return self._denominator == 1 and self._sum.terms == (((1, 0, other),) if other else ())
        number = _of_float(other) if _is_float(other) else _operand(other)
        if number is None:
            return NotImplemented
        if self._sum == number._sum and self._denominator == number._denominator:
            return True
        if min(len(self._sum.terms), len(number._sum.terms)) < 2:
            return False
        (a, e), (b, f) = self.frexp(), number.frexp()
        is_near = abs(e - f) < 2 and abs(a * 2.0 ** (e - f) - b) < 2.0**-40
        return is_near and not cyclotomic.in_basis(_over_one_denominator((self, -number))[0]).terms

    def __lt__(self, other: Any) -> bool:
        """For real numbers. A float counts as the rational that it is."""
        if (number := _of_float(other) if _is_float(other) else _operand(other)) is None:
            return NotImplemented
        _check_real(self)
        _check_real(number)
        return (self - number).frexp()[0].real < 0

    def __hash__(self) -> int:
        if (rational := as_rational(self)) is not None:
            return hash(rational)
        mantissa, exponent = self.frexp()
        return hash(complex(self)) if -1073 <= exponent <= 1024 else hash((mantissa, exponent))

    # Conversion

    def frexp(self) -> tuple[complex, int]:
        """(m, e), with the number equal to m · 2^e but for rounding, and |m| near 1. It works at any size."""
        known = self._rounded
        if known is None:
            object.__setattr__(self, "_rounded", known := rounded(self._sum, self._denominator))
        return known

    def __complex__(self) -> complex:
        mantissa, exponent = self.frexp()
        if not -1073 <= exponent <= 1024:
            raise _RangeError(
                f"This number is of the order of 1e{round(exponent * math.log10(2))}, outside the range of "
                "floats. Read it with frexp()."
            )
        return complex(math.ldexp(mantissa.real, exponent), math.ldexp(mantissa.imag, exponent))

    def __abs__(self) -> float:
        return abs(complex(self))

    def __float__(self) -> float:
        _check_real(self)
        return complex(self).real

    def __int__(self) -> int:
        if (rational := as_rational(self)) is None or rational.denominator > 1:
            raise DiagramError(f"{self!s:.60} is no integer. To round it, use round(complex(x).real).")
        return rational.numerator

    def __floor__(self) -> int:
        """Python would go by way of a float."""
        if (rational := as_rational(self)) is not None:
            return math.floor(rational)
        _check_real(self)
        bits, error = cyclotomic.whole_words(0), 1 << cyclotomic.error_bits(self._sum)
        while True:
            real, unit = cyclotomic.fixed_point(self._sum, bits)[0], self._denominator << bits
            if (real - error) // unit == (real + error) // unit:
                return real // unit
            bits *= 2

    def __round__(self) -> int:
        """The nearest integer; of two, the even one."""
        rational = as_rational(self)
        return math.floor(self + _HALF) if rational is None else round(rational)

    def __ceil__(self) -> int:
        return -math.floor(-self)

    def _mpmath_(self, precision: int, rounding: str) -> Any:
        """How mpmath reads it, with all the digits that it works in."""
        import mpmath

        lost = cyclotomic.error_bits(self._sum) - self.frexp()[1] - self._denominator.bit_length()
        bits = cyclotomic.whole_words(max(lost, 0) + precision + 8)
        real, imaginary = cyclotomic.fixed_point(self._sum, bits)
        with mpmath.workprec(precision):
            value = mpmath.mpf(real) if self == self.conjugate() else mpmath.mpc(real, imaginary)
            return value / (self._denominator << bits)

    def to_sympy(self) -> Any:
        """The same number in SymPy, for LaTeX or further algebra. It needs the extra `sympy`."""
        sympy = imported("sympy", "sympy")
        turn = sympy.I * sympy.pi
        parts = (
            sympy.Rational(c) * sympy.sqrt(r) * sympy.exp(turn * sympy.Rational(a)) for c, r, a in self.terms
        )
        return sympy.Add(*parts)

    def __format__(self, spec: str) -> str:
        return format(complex(self), spec) if spec else str(self)

    def __str__(self) -> str:
        """In full, or after ≈ if it has too many terms or digits."""
        spelling = Spelling(digits=15)
        text = spelling.terms(self.terms) if term_count(self) <= spelling.max_terms else None
        return text or "≈" + spelling.scaled(*self.frexp())

    def __repr__(self) -> str:
        return f"Exact({self})"


numbers.Number.register(Exact)


class Polar(Exact):
    """The exact number modulus · e^{iπ·angle}: an `Exact`, given by its size and its phase.

    Args:
        modulus: An integer or a fraction.
        angle: An integer or a fraction, in units of π.

    >>> complex(Polar(2, Fraction(1, 2)))
    2j
    """

    __slots__ = ()
    __match_args__ = ("modulus", "angle")

    def __new__(cls, modulus: int | Fraction, angle: int | Fraction) -> "Polar":
        if not (isinstance(modulus, numbers.Rational) and isinstance(angle, numbers.Rational)):
            raise DiagramError(
                f"Polar takes integers or fractions, not {modulus!r:.40} and {angle!r:.40}. "
                "For floats, use a complex number."
            )
        # NumPy's integers would wrap around.
        top, bottom = int(modulus.numerator), int(modulus.denominator)
        return cast(Polar, _single(top, bottom, 1, int(angle.numerator), int(angle.denominator), cls))

    @property
    def modulus(self) -> Fraction:
        """The size, which is not negative."""
        return as_product(self)[0]

    @property
    def angle(self) -> Fraction:
        """The phase in units of π, from 0 up to 2."""
        return as_product(self)[2]

    def __repr__(self) -> str:
        if max(self.modulus.numerator, self.modulus.denominator, self.angle.denominator) > 10**1000:
            return f"Polar({self})"
        return f"Polar(modulus={self.modulus!r}, angle={self.angle!r})"


def _made(kind: type[E], total: Combination, denominator: int) -> E:
    number = object.__new__(kind)
    object.__setattr__(number, "_sum", total)
    object.__setattr__(number, "_denominator", denominator)
    object.__setattr__(number, "_rounded", None)
    return number


def _single(
    top: int, bottom: int, radicand: int, exponent: int, half: int, kind: type[Exact] = Exact
) -> Exact:
    if not top:
        return _made(kind, Combination((), 1), 1)
    turns, exponent = divmod(exponent, half)
    common, step = math.gcd(bottom, top), math.gcd(exponent, half)
    term = radicand, exponent // step, (-top if turns & 1 else top) // common
    return _made(kind, Combination((term,), half // step), bottom // common)


def _cancelled(total: Combination, denominator: int) -> Exact:
    common = math.gcd(denominator, *(c for _, _, c in total.terms))
    if common > 1:
        total = Combination(tuple((r, e, c // common) for r, e, c in total.terms), total.half)
    return _made(Exact, total, denominator // common)


def _simplified(total: Combination, denominator: int) -> Exact:
    total, divisor = cyclotomic.simplest(total)
    return _cancelled(total, denominator * divisor)


def _operand(value: Any) -> Exact | None:
    if isinstance(value, Exact):
        return value
    if isinstance(value, int | Fraction | numbers.Rational):
        return _single(int(value.numerator), int(value.denominator), 1, 0, 1)
    return None


def _check_real(x: Exact) -> None:
    if x != x.conjugate():
        raise DiagramError(f"{x!s:.60} is not real. Use complex(x), or float(x.real).")


def _is_float(value: Any) -> bool:
    """A number of mpmath's is left to do the arithmetic, since it may have more digits."""
    if hasattr(value, "_mpf_") or hasattr(value, "_mpc_"):
        return False
    return isinstance(value, numbers.Complex) and not isinstance(value, numbers.Rational)


def is_whole_float(z: float | complex) -> bool:
    """Whether it can only have been meant exactly, as 2.0 and 1 + 1j were."""
    return z.real.is_integer() and z.imag.is_integer() and max(abs(z.real), abs(z.imag)) < 2**53


def _of_float(z: Any) -> Exact | None:
    return of_float(complex(z)) if cmath.isfinite(z) else None


def of_float(z: float | complex) -> Exact:
    """The rational number that a finite float is."""
    (a, m), (b, n) = z.real.as_integer_ratio(), z.imag.as_integer_ratio()
    if a and b:
        return from_integers([(1, 0, a * n), (1, 1, b * m)], 2, m * n)
    return _single(a or b, m * n, 1, int(not a), 2)


def _over_one_denominator(parts: Iterable[Exact]) -> tuple[Combination, int]:
    parts = list(parts)
    half, denominator = math.lcm(*(x._sum.half for x in parts)), math.lcm(*(x._denominator for x in parts))
    terms = (term for x in parts for term in scaled(x._sum, half, denominator // x._denominator))
    return collected(terms, half), denominator


def add_up(parts: Iterable[Exact]) -> Exact:
    """Faster than `sum`, since only the total is simplified."""
    return _simplified(*_over_one_denominator(parts))


def from_integers(terms: Iterable[cyclotomic.Term], half: int, denominator: int = 1) -> Exact:
    """Σ c · √r · e^{iπe/half} over the (r, e, c), divided by the denominator. No r may hold a square."""
    return _simplified(collected(terms, half), denominator)


def as_integers(x: Exact) -> tuple[Combination, int]:
    """The numerator and the denominator."""
    return x._sum, x._denominator


def term_count(x: Exact) -> int:
    return len(x._sum.terms)


def as_rational(x: Exact) -> Fraction | None:
    terms = x._sum.terms or ((1, 0, 0),)
    return Fraction(terms[0][2], x._denominator) if len(terms) == 1 and terms[0][:2] == (1, 0) else None


def as_polar(x: Exact) -> Polar | None:
    terms = x._sum.terms
    return _made(Polar, x._sum, x._denominator) if not terms or (len(terms), terms[0][0]) == (1, 1) else None


def as_product(x: Exact) -> tuple[Fraction, int, Fraction]:
    """The rational size, the radicand and the angle below 2 of a number with at most one term."""
    ((r, e, c),), half = x._sum.terms or ((1, 0, 0),), x._sum.half
    return Fraction(abs(c), x._denominator), r, Fraction(e + half * (c < 0), half)


def _galois(x: Exact, power: int, kind: type[Exact] = Exact) -> Exact:
    """With each root of unity raised to this power."""
    terms, half = x._sum
    return _made(kind, collected(((r, e * power, c) for r, e, c in terms), half), x._denominator)


def _inverse(x: Exact) -> Exact:
    terms, half = x._sum
    if not terms:
        raise _ZeroError("An exact number was divided by 0.")
    r, e, c = terms[0]
    factor: Exact = _single(x._denominator * (1 if c > 0 else -1), abs(c) * r, r, -e, half)
    if len(terms) == 1:
        return factor
    turned, bottom = as_integers(x * factor)
    top, rest = as_quotient(turned)
    return _simplified(top, 1) * _inverse(_simplified(rest, bottom)) * factor


def omega(dim: int) -> Exact:
    """The root of unity ω = e^{2πi/d}, exactly. It costs the same at any d.

    Args:
        dim: Its order d. `omega(4)` is the imaginary unit.

    >>> omega(3) ** 2 + omega(3) == -1
    True
    """
    is_one = as_integer(dim, "The order of ω", DiagramError) == 1
    return ONE if is_one else _single(1, 1, 1, 2, as_dimension(dim))


def sqrt(value: int | Fraction | Exact) -> Exact:
    """The square root of a rational number, exactly. That of a negative one is imaginary.

    Args:
        value: An integer or a fraction, or an `Exact` that is one.

    >>> from fractions import Fraction
    >>> sqrt(12) * sqrt(Fraction(1, 3)) == 2
    True
    """
    if (rational := as_rational(Exact(value))) is None:
        raise DiagramError(
            f"Only a rational has an exact root here, not {value!s:.60}. Use complex(x) ** 0.5."
        )
    root = whole_root(abs(rational.numerator)) / whole_root(rational.denominator)
    return root * IMAGINARY if rational < 0 else root


@lru_cache(maxsize=4096)
def whole_root(n: int) -> Exact:
    size, radicand = split_square(n)
    return _single(size, 1, radicand, 0, 1)


ZERO, ONE, IMAGINARY, _HALF = Exact(0), Exact(1), Exact(1j), Exact(Fraction(1, 2))
