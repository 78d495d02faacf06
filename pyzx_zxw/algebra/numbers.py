"""The numbers in labels: exact where they were given exactly, floats otherwise.

Angles are in units of π. An exact number is a rational modulus at a rational angle.
"""

import cmath
import math
import numbers
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pyzx.symbolic import Poly

from ..errors import DiagramError

Angle: TypeAlias = Fraction | float
ComplexArray: TypeAlias = NDArray[np.complex128]
IntArray: TypeAlias = NDArray[np.int64]

HALF = Fraction(1, 2)
_QUARTER_TURNS = np.array([1, 1j, -1, -1j])
_LARGEST_WHOLE_FLOAT = 2**53
# A float that is a multiple of 1/1024 was meant exactly: 0.25 is π/4.
DYADIC = 1024
# Below this a float starts to lose digits.
SMALLEST = float(np.finfo(float).tiny)


@dataclass(frozen=True, slots=True)
class Polar:
    """The exact number modulus · e^{iπ·angle}, for labels and scalars that are not rational.

    >>> complex(Polar(2, Fraction(1, 2)))
    2j
    """

    modulus: Fraction
    angle: Fraction

    def __init__(self, modulus: int | Fraction, angle: int | Fraction) -> None:
        if not (isinstance(modulus, numbers.Rational) and isinstance(angle, numbers.Rational)):
            raise DiagramError(
                f"Polar takes integers or fractions, not {modulus!r:.40} and {angle!r:.40}. "
                "For floats, use a complex number."
            )
        turned = as_fraction(angle) + int(modulus < 0)
        object.__setattr__(self, "modulus", abs(as_fraction(modulus)))
        object.__setattr__(self, "angle", turned % 2 if modulus else Fraction(0))

    def __complex__(self) -> complex:
        return float(self.modulus) * unit(self.angle)

    def conjugate(self) -> "Polar":
        return Polar(self.modulus, -self.angle)


Number: TypeAlias = int | Fraction | float | complex | Polar


def as_fraction(value: Any) -> Fraction:
    """Any rational, with Python integers inside: NumPy's would wrap around."""
    return Fraction(int(value.numerator), int(value.denominator))


def as_number(value: Any, what: str) -> Number:
    """A user's number, checked, in its simplest type."""
    if isinstance(value, Polar):
        return _simplest(value)
    if isinstance(value, numbers.Rational):
        return int(value.numerator) if value.denominator == 1 else as_fraction(value)
    if isinstance(value, Poly):
        raise DiagramError(
            f"{what} is symbolic ({value!s:.60}). Only the angles of spiders and PHASE gates, and the x of a "
            "box(x), can be."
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
    if isinstance(number, complex | Polar):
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
    return _simplest(Polar(1, angle)) if isinstance(angle, Fraction) else unit(angle)


def exact(number: Number) -> Polar | None:
    """The exact form of a number, if it has one. Whole floats such as 2.0 and 1j do."""
    if isinstance(number, Polar):
        return number
    if isinstance(number, int | Fraction):
        return Polar(number, 0)
    size = number.real + number.imag
    if (number.real and number.imag) or not size.is_integer() or abs(size) >= _LARGEST_WHOLE_FLOAT:
        return None
    return Polar(int(size), HALF if number.imag else 0)


def multiply(a: Number, b: Number) -> Number:
    left, right = exact(a), exact(b)
    if left is not None and right is not None:
        return _simplest(Polar(left.modulus * right.modulus, left.angle + right.angle))
    product = complex(a) * complex(b)
    return product if product.imag else product.real


def divide(a: Number, b: Number) -> Number:
    left, right = exact(a), exact(b)
    if left is not None and right is not None:
        return _simplest(Polar(left.modulus / right.modulus, left.angle - right.angle))
    ratio = complex(a) / complex(b)
    return ratio if ratio.imag else ratio.real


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


def _simplest(number: Polar) -> Number:
    """One representation for each exact number, so that `==` and `hash` compare values."""
    modulus, angle = number.modulus, number.angle
    whole = modulus.denominator == 1
    if angle.denominator == 1:
        signed = -modulus if angle else modulus
        return int(signed) if whole else signed
    if angle.denominator == 2 and whole and modulus < _LARGEST_WHOLE_FLOAT:
        return complex(0, modulus if angle == HALF else -modulus)
    return number
