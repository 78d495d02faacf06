"""The kernel's numbers and labels. Exact numbers are compared exactly, and floats to the common tolerance."""

from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from ..algebra import numbers
from ..algebra.numbers import Number, is_exact
from ..algebra.tolerances import EQUAL, ROUNDING

# (a_1, …, a_{d−1}). a_0 is 1.
Label: TypeAlias = tuple[Number, ...]


class Refusal(Exception):
    """The step is no instance of its equation. The text says why."""


def demand(condition: bool, reason: str) -> None:
    if not condition:
        raise Refusal(reason)


def same(x: Number, y: Number) -> bool:
    if x == y or (is_exact(x) and is_exact(y)):
        return x == y
    a, b = complex(x) / 4, complex(y) / 4
    return abs(a - b) <= EQUAL * max(abs(a), abs(b))


def _checked(result: Number, x: Number, y: Number) -> Number:
    is_sound = (is_exact(x) and is_exact(y)) or x == 0 or y == 0 or numbers.is_normal(result)
    demand(is_sound, "a number leaves the range of floats")
    return result


def times(x: Number, y: Number) -> Number:
    return y if x == 1 else x if y == 1 else _checked(numbers.multiply(x, y), x, y)


def over(x: Number, y: Number) -> Number:
    demand(y != 0, "it divides by 0")
    return _checked(numbers.divide(x, y), x, y)


def plus(x: Number, y: Number) -> Number:
    """Floats that cancel but for their rounding give 0."""
    total = numbers.total((x, y))
    if is_exact(x) and is_exact(y):
        return total
    demand(numbers.fits_float(total), "a number leaves the range of floats")
    return 0 if abs(complex(total) / 4) <= ROUNDING * abs(complex(x) / 4) else total


def entry(a: Label, j: int) -> Number:
    """a_j, with j taken mod d."""
    return (1, *a)[j % (len(a) + 1)]


def plain(d: int) -> Label:
    return (1,) * (d - 1)


def only(d: int, level: int, x: Number) -> Label:
    """x at this level, and 0 at the others but level 0."""
    return tuple(x if j == level % d else 0 for j in range(1, d))


def box(d: int, x: Number) -> Label:
    return only(d, -1, x)


@lru_cache(maxsize=256)
def fourier(d: int, r: int) -> Label:
    """K_r, with a_j = ω^{rj}."""
    return tuple(numbers.phase_number(Fraction(2 * r * j, d) % 2) for j in range(1, d))
