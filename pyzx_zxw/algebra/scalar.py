"""The scalar of a diagram."""

import decimal
import math
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn

from pyzx.symbolic import Poly

from ..errors import DiagramError, DimensionError, TooLargeError
from ..guards import closed_to_pyzx, qubit_only, qubit_only_attribute
from . import expressions, numbers, polynomials, tolerances
from .exact import (
    ONE,
    ZERO,
    Exact,
    Polar,
    as_integers,
    as_product,
    of_float,
    sqrt,
    term_count,
    whole_root,
)
from .expressions import Expression, Value
from .modular import as_integer
from .numbers import Number
from .polynomials import Values
from .rounding import split_exponent
from .spelling import WIDE_DECIMALS
from .text import scalar_text

# Two sums are multiplied out if that takes at most this many products.
_MULTIPLIED_OUT = 2**10
_MAX_LISTED = 10**5
# The `dim` of the scalar of a diagram with mixed dimensions. It counts no powers of √d.
NO_DIM = 1
_PYZX_NAMES = frozenset(
    {
        *("power2", "phase", "phasenodes", "sum_of_phases", "floatfactor", "is_unknown", "set_unknown"),
        *("add_power", "add_node", "add_spider_pair", "multiply_sum_of_phases", "to_dict", "to_json"),
    }
)
_REMEDY = "to_number(), add_float(z), add_phase(angle) or add_dim_power(n), which counts in √d"


class Scalar:
    """The number that a diagram is multiplied by. It stays exact until a float goes in, and never overflows.

    It is rational · √radicand · e^{iπ·angle} · √d^dim_power, times each of the `sums` to its power, times
    mantissa · 2^exponent. Only the last two hold floats. Its `factors` with variables, each to its power,
    multiply all that, and while it has any, reading it as a number raises `UnboundError`.
    """

    __slots__ = ("_term", "dim", "dim_power", "exponent", "factors", "mantissa", "sums")

    def __init__(self, dim: int) -> None:
        self.dim = dim
        self._term = ONE
        # Long sums are not multiplied out or inverted until they must be, which would cost d² for each.
        self.sums: tuple[tuple[Exact, int], ...] = ()
        self.factors: tuple[tuple[Expression, int], ...] = ()
        self.dim_power = 0
        self.mantissa: complex = 1
        self.exponent = 0

    @property
    def rational(self) -> Fraction:
        """The rational factor, which is not negative."""
        return as_product(self._term)[0]

    @rational.setter
    def rational(self, value: Fraction) -> None:
        self._term = Polar(value, self.angle) * whole_root(self.radicand)

    @property
    def radicand(self) -> int:
        """The number under the root, beside the powers of √d. It holds no square."""
        return as_product(self._term)[1]

    @radicand.setter
    def radicand(self, value: int) -> None:
        self._term = Polar(self.rational, self.angle) * whole_root(value)

    @property
    def angle(self) -> Fraction:
        """The exact phase in units of π, from 0 up to 2, beside that of the sums and the mantissa."""
        return as_product(self._term)[2]

    @angle.setter
    def angle(self, value: Fraction) -> None:
        self._term *= Polar(1, value - self.angle)

    @property
    def is_zero(self) -> bool:
        """Whether it is exactly 0."""
        return not self._term

    @property
    def is_exact(self) -> bool:
        """Whether no float has gone into it."""
        if self.factors and not all(expressions.is_exact(x) for x, _ in self.factors):
            return False
        return (self.mantissa == 1 and not self.exponent) or self.is_zero

    @property
    def variables(self) -> frozenset[str]:
        """The names of the variables in it."""
        return frozenset().union(*(x.variables for x, _ in self.factors))

    def add_dim_power(self, n: int) -> None:
        """Multiply by √d^n."""
        if self.dim == NO_DIM:
            raise DimensionError(
                "A diagram with mixed dimensions has no one d. Use add_float(zxw.sqrt(d) ** n)."
            )
        self.dim_power += as_integer(n, "A power of √d", DiagramError)

    def add_root(self, square: int) -> None:
        """Multiply by the square root of an integer."""
        self._multiply(sqrt(square))

    @closed_to_pyzx()
    def add_phase(self, phase: Fraction | float | Poly) -> None:
        """Multiply by e^{iπ·phase}."""
        if isinstance(phase, Poly):
            self._add_factor(Expression.phase(phase), 1)
            return
        self.add_float(numbers.phase_number(numbers.as_angle(phase, "The scalar's phase")))

    @closed_to_pyzx()
    def add_float(self, f: Value | Poly) -> None:
        """Multiply by any number or variable. Integers, fractions and `Exact` numbers stay exact."""
        if isinstance(f, Expression | Poly):
            self._add_factor(expressions.of(f), 1)
            return
        number = f if isinstance(f, Exact) else numbers.as_number(f, "A scalar")
        if (value := numbers.exact(number)) is None:
            self.add_scaled(complex(number), 0)
        else:
            self._multiply(value)

    def _add_factor(self, factor: Expression, power: int) -> None:
        """Sums are not multiplied out. A single term is taken apart, and all phases are kept as one."""
        found = dict(self.factors)
        if expressions.term_count(factor) > 1:
            found[factor] = found.get(factor, 0) + power
        elif not factor:
            self._term = ZERO
        else:
            ((angle, ((monomial, number),)),) = factor.parts
            if number != 1:
                self._add_power(number, power)
            for variable, count in monomial:
                x = expressions.of_polynomial(((((variable, 1),), 1),))
                found[x] = found.get(x, 0) + count * power
            if angle:
                phase = expressions.collected([(polynomials.combined((power, angle)), polynomials.ONE)])
                for x in [x for x in found if expressions.as_unit(x)]:
                    phase *= x
                    del found[x]
                found |= {phase: 1} if phase.variables else {}
        self.factors = () if self.is_zero else tuple(found.items())

    def _add_power(self, number: Number, power: int, is_rounded: bool = False) -> None:
        value = numbers.exact(number)
        if value is None or (is_rounded and value):
            self.add_scaled(*_rounded_power(value or of_float(complex(number)), power))
        else:
            multiply_by_power(self, value, power)

    def _multiply(self, value: Exact, power: int = 1) -> None:
        """`power` is for a long sum."""
        if term_count(value) > 1:
            sums = dict(self.sums)
            # The latest sum takes short ones in, so that those which cancel do.
            last, count = self.sums[-1] if self.sums else (value, 0)
            if power == count == 1 and term_count(last) * term_count(value) <= _MULTIPLIED_OUT:
                del sums[last]
                value *= last
            if term_count(value) > 1:
                sums[value] = sums.get(value, 0) + power
                value = ONE
            self.sums = tuple(pair for pair in sums.items() if pair[1])
        term = self._term * value
        terms = as_integers(term)[0].terms
        if terms and not terms[0][0] % self.dim and self.dim != NO_DIM:
            term /= whole_root(self.dim)
            self.dim_power += 1
        self._term = term
        if not terms:
            self.factors = ()

    def mult_with_scalar(self, other: "Scalar") -> None:
        """Multiply by the scalar of another diagram."""
        if not isinstance(other, Scalar):
            raise DimensionError(f"Expected the scalar of a diagram, not {other!r:.60}. Use add_float(z).")
        if other is self or (other.dim != self.dim and other.dim_power):
            other = in_dimension(other, self.dim)
        self.dim_power += other.dim_power
        if other._term is not ONE:
            self._multiply(other._term)
        for value, power in other.sums:
            self._multiply(value, power)
        if not other.is_zero and (other.mantissa != 1 or other.exponent):
            self.add_scaled(other.mantissa, other.exponent)
        for factor, power in other.factors:
            self._add_factor(factor, power)

    def add_scaled(self, mantissa: complex, exponent: int) -> None:
        """Multiply by mantissa · 2^exponent, as `frexp` gives them."""
        mantissa, size = split_exponent(mantissa)
        if not mantissa:
            self._term, self.factors = ZERO, ()
            return
        self.mantissa, shift = split_exponent(self.mantissa * mantissa)
        self.exponent += exponent + size + shift

    def inverse(self) -> "Scalar":
        """1 over the scalar."""
        if self.is_zero:
            raise DiagramError("The scalar is 0, so it has no inverse.")
        scalar = Scalar(self.dim)
        scalar._term, scalar.dim_power = 1 / self._term, -self.dim_power
        scalar.sums = tuple((value, -power) for value, power in self.sums)
        scalar.factors = tuple((expressions.inverse(x), power) for x, power in self.factors)
        if self.mantissa != 1 or self.exponent:
            scalar.add_scaled(1 / self.mantissa, -self.exponent)
        return scalar

    def copy(self, conjugate: bool = False) -> "Scalar":
        """An independent copy, or that of the complex conjugate."""
        scalar = Scalar(self.dim)
        scalar.dim_power, scalar.exponent = self.dim_power, self.exponent
        scalar._term = self._term.conjugate() if conjugate else self._term
        scalar.sums = tuple((x.conjugate(), power) for x, power in self.sums) if conjugate else self.sums
        scalar.factors = tuple((x.conjugate(), n) for x, n in self.factors) if conjugate else self.factors
        scalar.mantissa = self.mantissa.conjugate() if conjugate else self.mantissa
        return scalar

    def conjugate(self) -> "Scalar":
        """The complex conjugate."""
        return self.copy(conjugate=True)

    def frexp(self) -> tuple[complex, int]:
        """(m, e) with the scalar equal to m · 2^e and |m| near 1, or (0, 0). It works at any size."""
        if self.factors:
            expressions.refuse(self.variables)
        if self.is_zero:
            return 0j, 0
        mantissa, exponent = self._term.frexp()
        if self.dim_power:
            twos = round(self.dim_power * math.log2(self.dim) / 2)
            with decimal.localcontext(WIDE_DECIMALS):
                mantissa *= float((Decimal(self.dim) ** self.dim_power / Decimal(4) ** twos).sqrt())
            exponent += twos
        for value, power in self.sums:
            factor, size = _rounded_power(value, power)
            mantissa, shift = split_exponent(mantissa * factor)
            exponent += size + shift
        mantissa, shift = split_exponent(mantissa * self.mantissa)
        return mantissa, exponent + shift + self.exponent

    def to_exact(self) -> Exact:
        """The scalar as a `zxw.Exact`. It is an error if a float has gone into it."""
        if self.factors:
            expressions.refuse(self.variables)
        if not self.is_exact:
            raise DiagramError(
                "The scalar holds a float, so it has no exact value. Give factors as integers, fractions or "
                "zxw.Exact numbers, or use to_number()."
            )
        if self.is_zero:
            return self._term
        value: Exact = self._term * whole_root(self.dim) ** self.dim_power
        for factor, power in self.sums:
            value *= factor**power
        return value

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
        if self.factors or other.factors:
            return all(a == b for a, b in coefficient_pairs(self, other))
        if not (self.is_exact and other.is_exact):
            return self.frexp() == other.frexp()
        if self.dim != other.dim:
            return self._is_near(other) and self.to_exact() == other.to_exact()
        if (self.dim_power, self.sums) == (other.dim_power, other.sums):
            return self._term == other._term
        if not self._is_near(other):
            return False
        ratio, below = other.inverse(), Scalar(self.dim)
        ratio.mult_with_scalar(self)
        below.sums = tuple((value, -power) for value, power in ratio.sums if power < 0)
        ratio.sums = tuple(pair for pair in ratio.sums if pair[1] > 0)
        return ratio.to_exact() == below.to_exact()

    def is_close(self, other: "Scalar") -> bool:
        """Whether the two are equal: exactly if both are exact, and otherwise up to rounding."""
        if self.is_zero or other.is_zero or (self.is_exact and other.is_exact):
            return self == other
        return all(a._is_near(b) for a, b in coefficient_pairs(self, other))

    def _is_near(self, other: "Scalar") -> bool:
        (a, e), (b, f) = self.frexp(), other.frexp()
        return abs(e - f) < 3 and abs(a * 2.0 ** (e - f) - b) < tolerances.EQUAL * abs(b)

    def to_unicode(self) -> str:
        """Short text with √d and ω. An exact scalar that is too long for that is rounded, after ≈."""
        return scalar_text(self)

    def to_latex(self) -> str:
        """The text that `pyzx.draw` shows in matplotlib, which reads Unicode as it is."""
        return self.to_unicode()

    __str__ = to_unicode

    def __repr__(self) -> str:
        return f"Scalar({self})"

    def __getattr__(self, name: str) -> NoReturn:
        if name in _PYZX_NAMES:
            raise qubit_only_attribute(f"scalar.{name}", _REMEDY)
        raise AttributeError(f"'Scalar' object has no attribute {name!r}")

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _PYZX_NAMES:
            raise qubit_only(f"scalar.{name}", _REMEDY)
        object.__setattr__(self, name, value)


def multiply_by_power(scalar: Scalar, value: Exact | Expression, power: int) -> None:
    """A sum is not multiplied out, or inverted. The power of an expression is positive."""
    if isinstance(value, Expression):
        scalar._add_factor(value, power)
    elif term_count(value) > 1:
        scalar._multiply(value, power)
    else:
        scalar._multiply(value**power)


def number_part(scalar: Scalar) -> Scalar:
    """A copy without the factors that have variables."""
    number = scalar.copy()
    number.factors = ()
    return number


def listed_factors(scalar: Scalar) -> list[Expression]:
    """Those with variables, each as often as its power says."""
    if sum(power for _, power in scalar.factors) > _MAX_LISTED:
        raise TooLargeError(f"The scalar has over {_MAX_LISTED:,} factors with variables. Substitute some.")
    return [factor for factor, power in scalar.factors for _ in range(power)]


def may_vanish(scalar: Scalar) -> bool:
    """Whether it may be 0 at some values of its variables, so that nothing can be divided by it."""
    return scalar.is_zero or any(expressions.as_unit(x) is None for x, _ in scalar.factors)


def substituted(scalar: Scalar, values: Values) -> Scalar:
    result = number_part(scalar)
    for factor, power in scalar.factors:
        value, is_rounded = expressions.unrounded(factor, values)
        if (number := expressions.constant(value)) is None:
            result._add_factor(expressions.substituted(factor, values), power)
        else:
            result._add_power(number, power, is_rounded)
    return result


def coefficient_pairs(a: Scalar, b: Scalar) -> Iterator[tuple[Scalar, Scalar]]:
    """Numbers that are pairwise equal if the two scalars are equal for all real values, and only then."""
    left, right = Counter(dict(a.factors)), Counter(dict(b.factors))
    sides = []
    for rest in left - right, right - left:
        product = math.prod((x**power for x, power in rest.items()), start=expressions.ONE)
        sides.append(expressions.coefficients(product))
    for key in sides[0] | sides[1]:
        pair = number_part(a), number_part(b)
        for scalar, side in zip(pair, sides, strict=True):
            scalar.add_float(side.get(key, 0))
        yield pair


def as_label(scalar: Scalar) -> Number:
    """The scalar as an entry of a label: exact if it is."""
    if scalar.is_zero:
        return 0
    check_float_range(scalar.frexp()[1], "An entry", "No box holds it. Scale the diagram first.")
    number = scalar.to_exact() if scalar.is_exact else scalar.to_number()
    # A whole float is written as the integer, so that equal forms have equal files.
    return numbers.as_number(numbers.exact(number) or number, "An entry")


def in_dimension(scalar: Scalar, dim: int) -> Scalar:
    """The same number, as the scalar of a diagram with another d."""
    rebase(moved := scalar.copy(), dim)
    return moved


def rebase(scalar: Scalar, dim: int) -> None:
    """`in_dimension`, in place."""
    if dim != scalar.dim:
        old, power, scalar.dim, scalar.dim_power = scalar.dim, scalar.dim_power, dim, 0
        multiply_by_root(scalar, old, power)


def multiply_by_root(scalar: Scalar, dim: int, power: int) -> None:
    """By √dim^power, whichever d the scalar counts in."""
    if dim == scalar.dim != NO_DIM:
        scalar.dim_power += power
    elif power:
        scalar._multiply(whole_root(dim) ** power)


def in_float_range(exponent: int) -> bool:
    """Whether a number near 2^exponent fits a float with all its digits."""
    return -1021 <= exponent <= 1024


def check_float_range(exponent: int, what: str, remedy: str) -> None:
    if not in_float_range(exponent):
        digits = round(exponent * math.log10(2))
        raise TooLargeError(f"{what} is of the order of 1e{digits}, outside the range of floats. {remedy}")


def _rounded_power(value: Exact, power: int) -> tuple[complex, int]:
    """As `frexp`. A high power would multiply the rounding of its base, so that is taken with more bits."""
    if power == 1:
        return value.frexp()
    import mpmath

    with mpmath.workprec(power.bit_length() + 64):
        result = mpmath.mpmathify(value) ** power
        exponent = int(mpmath.mag(result))
        return complex(result * mpmath.ldexp(1, -exponent)), exponent
