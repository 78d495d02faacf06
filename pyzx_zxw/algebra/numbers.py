"""The numbers in labels: exact where they were given exactly, floats otherwise.

Angles are in units of π.
"""

import cmath
import math
import numbers
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pyzx.symbolic import Poly

from ..errors import DiagramError
from .exact import Exact, add_up, as_integers, as_polar, as_rational, is_whole_float, of_float
from .exact import Polar as Polar

Angle: TypeAlias = Fraction | float
ComplexArray: TypeAlias = NDArray[np.complex128]
IntArray: TypeAlias = NDArray[np.int64]

HALF = Fraction(1, 2)
_QUARTER_TURNS = np.array([1, 1j, -1, -1j])
# A float that is a multiple of 1/1024 was meant exactly: 0.25 is π/4.
DYADIC = 1024
# Below this a float starts to lose digits.
SMALLEST = float(np.finfo(float).tiny)


Number: TypeAlias = int | Fraction | float | complex | Exact


def as_fraction(value: Any) -> Fraction:
    """Any rational, with Python integers inside: NumPy's would wrap around."""
    return Fraction(int(value.numerator), int(value.denominator))


def as_number(value: Any, what: str) -> Number:
    """A user's number, checked, in its simplest type."""
    if isinstance(value, Exact):
        return simplest(value)
    if isinstance(value, numbers.Rational):
        return int(value.numerator) if value.denominator == 1 else as_fraction(value)
    if isinstance(value, Poly):
        raise DiagramError(
            f"{what} is symbolic ({value!s:.60}). It must be a number here: substitute a value first."
        )
    try:
        if isinstance(value, str | bytes) or getattr(value, "ndim", 0) > 0:
            raise TypeError
        number = complex(value)
    except (TypeError, ValueError):
        raise DiagramError(f"{what} must be a number, not {value!r:.60}.") from None
    if not cmath.isfinite(number):
        raise DiagramError(f"{what} is {value}. It must be finite: no NaN, no infinity.")
    return number if number.imag else number.real


def as_angle(value: Any, what: str) -> Angle:
    number = as_number(value, what)
    if isinstance(number, Exact) and number == number.conjugate():
        number = float(number)
    if isinstance(number, complex | Exact):
        raise DiagramError(f"{what} must be a real number in units of π, not {value!r:.60}.")
    return reduced(number)


def reduced(angle: Angle | int) -> Angle:
    """The angle mod 2. A float keeps its sign, since adding 2 would round it."""
    if isinstance(angle, float):
        angle = math.fmod(angle, 2)
        if not (angle * DYADIC).is_integer():
            return angle
    return Fraction(angle) % 2


def unit(angle: Angle) -> complex:
    """e^{iπ·angle}, exact at the quarter turns."""
    quarters = round(2 * angle)
    return complex(_QUARTER_TURNS[quarters % 4]) * cmath.exp(1j * math.pi * (angle - Fraction(quarters, 2)))


def units(angles: NDArray[np.float64]) -> ComplexArray:
    """`unit` of every entry."""
    quarters = np.rint(2 * angles)
    values: ComplexArray = np.exp(1j * np.pi * (angles - quarters / 2))
    values *= _QUARTER_TURNS[quarters.astype(np.int64) % 4]
    return values


def phase_number(angle: Angle) -> Number:
    """e^{iπ·angle}, as exact as the angle."""
    return simplest(Polar(1, angle)) if isinstance(angle, Fraction) else unit(angle)


def is_exact(number: Number) -> bool:
    """Whole floats such as 2.0 and 1j count as exact."""
    return not isinstance(number, float | complex) or is_whole_float(number)


def exact(number: Number) -> Exact | None:
    """The exact form of a number, if it has one."""
    if isinstance(number, Exact):
        return number
    return Exact(number) if is_exact(number) else None


def unrounded(number: Number) -> Exact:
    """A float is read as the fraction that it is."""
    return of_float(number) if isinstance(number, float | complex) else Exact(number)


def polar(number: Number) -> Polar | None:
    """The number, if it is exactly a rational times a root of unity."""
    return None if (value := exact(number)) is None else as_polar(value)


def multiply(a: Number, b: Number) -> Number:
    if type(a) is int and type(b) is int:
        return a * b
    if is_exact(a) and is_exact(b):
        return simplest(Exact(a) * Exact(b))
    product = complex(a) * complex(b)
    return product if product.imag else product.real


def divide(a: Number, b: Number) -> Number:
    """It raises `TooLargeError` for an exact sum whose inverse is too long."""
    if is_exact(a) and is_exact(b):
        return simplest(Exact(a) / Exact(b))
    ratio = complex(a) / complex(b)
    return ratio if ratio.imag else ratio.real


def total(values: Iterable[Number]) -> Number:
    """The sum: exact if the values are, and otherwise rounded once, to infinity if need be."""
    values = [value for value in values if value != 0]
    if len(values) < 2:
        return values[0] if values else 0
    if all(type(value) is int for value in values):
        return sum(values)
    whole = add_up(of_float(x) if isinstance(x, float | complex) else Exact(x) for x in values)
    if all(map(is_exact, values)):
        return simplest(whole)
    if not fits_float(whole):
        return math.inf if whole.frexp()[1] > 0 else 0.0
    rounded = complex(whole)
    return rounded if rounded.imag else rounded.real


def is_normal(number: Number) -> bool:
    """Whether the number is not 0, and a float holds it with all its digits."""
    return fits_float(number) and abs(complex(number) / 2) >= SMALLEST


def fits_float(number: Number) -> bool:
    """Whether the number neither overflows a float nor is lost in one."""
    try:
        rounded = complex(number)
    except OverflowError:
        return False
    return cmath.isfinite(rounded) and (rounded != 0 or number == 0)


def simplest(number: Exact) -> Number:
    """In Python's own type, if one holds it exactly, or else as a `Polar` if it is one."""
    if (rational := as_rational(number)) is not None:
        return rational.numerator if rational.denominator == 1 else rational
    (terms, half), denominator = as_integers(number)
    is_gaussian = (
        all(r == 1 for r, _, _ in terms) if half == 2 else (half, len(terms), terms[0][0]) == (4, 1, 2)
    )
    if is_gaussian and denominator == 1 and all(abs(c) < 2**53 for _, _, c in terms):
        return complex(number) + 0
    return as_polar(number) or number
