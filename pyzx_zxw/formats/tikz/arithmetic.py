"""Numbers as people write them in TeX. They are parsed, never run."""

import cmath
import math
import re
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import ClassVar, NamedTuple

from ...algebra import numbers
from ...algebra.exact import Exact, as_integers, as_rational, sqrt, term_count
from ...algebra.numbers import Angle, Number
from ...errors import TooLargeError
from ..arithmetic import MAX_BITS, Parser, is_too_long

# A longer sum is rounded, and so is a quotient by a sum whose roots of unity have a higher order.
MAX_TERMS, MAX_ORDER = 256, 256
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|\S", re.DOTALL)
_SIZES = ("tiny", "scriptsize", "footnotesize", "small", "normalsize", "large", "scriptstyle", "textstyle")
_SILENT = {
    "$",
    "~",
    *("\\" + x for x in (*_SIZES, *",;:! ", "displaystyle", "left", "right", "null", "mathrm")),
}
_SAME = {r"\minu": "-", "−": "-", r"\tfrac": r"\frac", r"\dfrac": r"\frac", r"\times": r"\cdot", "π": r"\pi"}
_SAME |= {"ω": r"\omega", "†": r"\dagger", r"\dag": r"\dagger"}
_CLOSING = {"{": "}", "(": ")", "[": "]"}
_DIGITS = frozenset("0123456789.")


def tokens(label: str) -> list[str]:
    """What a label shows, less spacing, sizes and outer braces."""
    found = [_SAME.get(token, token) for token in _TOKEN.findall(label) if token not in _SILENT]
    for _ in range(3):
        if found[:2] == ["{", "}"]:
            found = found[2:]
        elif found[:1] == ["{"] and is_group(found):
            found = found[1:-1]
    return found


def is_group(found: list[str]) -> bool:
    """Whether the first token is a bracket that the last one closes."""
    depth = 0
    for place, token in enumerate(found):
        depth += (token in _CLOSING) - (token in _CLOSING.values())
        if depth <= 0:
            return place == len(found) - 1 and _CLOSING.get(found[0]) == token
    return False


class Value(NamedTuple):
    """number · π^pis"""

    number: Number
    pis: int = 0

    def plain(self) -> Number:
        return complex(self.number) * math.pi**self.pis if self.pis else self.number

    def angle(self) -> Angle:
        """In units of π. Without a π, the unit would be a guess."""
        if self.pis != 1 and self.number != 0:
            raise ValueError
        if isinstance(self.number, complex | Exact):
            return numbers.as_angle(self.number, "An angle")
        return self.number if isinstance(self.number, float) else Fraction(self.number)

    def integer(self) -> int:
        if self.pis or not isinstance(self.number, int):
            raise ValueError
        return self.number


def values(found: list[str], dim: int) -> list[Value]:
    """Numbers between commas. Raises `ValueError` or `ArithmeticError` for anything else."""
    return _Tex(found, dim).values()


def value(found: list[str], dim: int) -> Value:
    return _Tex(found, dim).value()


def _checked(number: Number, pis: int = 0) -> Value:
    number = numbers.as_number(number, "A number")
    if isinstance(number, Exact) and term_count(number) > MAX_TERMS:
        return _checked(complex(number), pis)
    parts = [x for term in number.terms for x in term] if isinstance(number, Exact) else [number]
    if any(is_too_long(x) for x in parts if isinstance(x, int | Fraction)):
        raise OverflowError
    return Value(number, pis)


def _times(a: Value, b: Value) -> Value:
    product = numbers.multiply(a.number, b.number)
    if product == 0 and a.number != 0 != b.number:
        raise OverflowError
    return _checked(product, a.pis + b.pis)


def _over(a: Value, b: Value) -> Value:
    divisor = b.number
    if isinstance(divisor, Exact) and term_count(divisor) > 1:
        terms, half = as_integers(divisor)[0]
        # Each further root doubles the inverse.
        if half * 2 ** len({r for r, _, _ in terms} - {1}) > MAX_ORDER:
            divisor = complex(divisor)
    return _times(a, _checked(numbers.divide(1, divisor), -b.pis))


def _plus(a: Value, b: Value) -> Value:
    x, y, pis = (a.number, b.number, a.pis) if a.pis == b.pis else (a.plain(), b.plain(), 0)
    return _checked(numbers.total([x, y]), pis)


def _power(base: Value, exponent: Value) -> Value:
    if abs(count := exponent.integer()) > MAX_BITS:
        raise OverflowError
    result = Value(1)
    for bit in f"{abs(count):b}":
        result = _times(result, result)
        result = _times(result, base) if bit == "1" else result
    return result if count >= 0 else _over(Value(1), result)


def _root(square: Value) -> Value:
    exact = numbers.exact(square.plain())
    if exact is not None and as_rational(exact) is not None:
        with suppress(TooLargeError):  # It cannot be factored.
            return _checked(sqrt(exact))
    return _checked(cmath.sqrt(complex(square.plain())))


def _exponential(exponent: Value) -> Value:
    turn = numbers.divide(exponent.number, 1j)
    if exponent.pis == 1 and not isinstance(turn, complex | Exact):
        return Value(numbers.phase_number(numbers.reduced(turn)))
    return _checked(cmath.exp(complex(exponent.plain())))


_OPERATIONS: dict[str, Callable[..., Value]] = {
    "+": _plus,
    "-": lambda a, b: _plus(a, _times(Value(-1), b)),
    "negate": lambda a: _times(Value(-1), a),
    "*": _times,
    "/": _over,
    "^": _power,
    r"\frac": _over,
    r"\sqrt": _root,
}


class _Tex(Parser[Value]):
    """Each digit is a token, since TeX takes one token or one group as an argument."""

    brackets: ClassVar = {"{": "}", "(": ")"}
    times = (r"\cdot",)
    functions: ClassVar = {r"\frac": 2, r"\sqrt": 1}

    def __init__(self, found: list[str], dim: int) -> None:
        super().__init__(found)
        self.dim = dim

    def apply(self, operation: str, *operands: Value) -> Value:
        return _OPERATIONS[operation](*operands)

    def leaf(self, token: str) -> Value:
        if token in _DIGITS:
            return Value(int(token))
        if token == r"\omega":
            return Value(numbers.phase_number(Fraction(2, self.dim)))
        if token not in ("i", "d", r"\pi"):
            raise ValueError
        return Value(1, 1) if token == r"\pi" else Value(1j if token == "i" else self.dim)

    def implies_product(self, first: str, is_divided: bool) -> bool:
        # 1/2π, 2½ and √2 3 each have two readings.
        following = self.peek()
        return not (is_divided or following in _DIGITS or (first in _DIGITS and following in (r"\frac", "{")))

    def base(self) -> Value:
        if self.take("e"):
            self.expect("^")
            return _exponential(self.nested(self.atom))
        digits = []
        while self.peek() in _DIGITS:
            digits.append(self.pop())
        if len(text := "".join(digits)) > 400:
            raise OverflowError
        return _checked(float(text) if "." in text else int(text)) if text else self.atom()

    def exponent(self) -> Value:
        return self.atom()

    def arguments(self, count: int) -> list[Value]:
        return [self.nested(self.atom) for _ in range(count)]
