"""Numbers as people write them in TeX. They are parsed, never run."""

import cmath
import math
import re
from fractions import Fraction
from typing import NamedTuple

from ...algebra import numbers
from ...algebra.exact import Exact
from ...algebra.numbers import Angle, Number, Polar

MAX_DEPTH = 20
_MAX_BITS = 4000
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
        if isinstance(self.number, complex | Exact) or (self.pis != 1 and self.number != 0):
            raise ValueError
        return self.number if isinstance(self.number, float) else Fraction(self.number)

    def integer(self) -> int:
        if self.pis or not isinstance(self.number, int):
            raise ValueError
        return self.number


def values(found: list[str], dim: int) -> list[Value]:
    """Numbers between commas. Raises `ValueError` or `ArithmeticError` for anything else."""
    parser = _Parser(found, dim)
    result = [parser.sum(0)]
    while parser.take(","):
        result.append(parser.sum(0))
    if parser.rest:
        raise ValueError
    return result


def value(found: list[str], dim: int) -> Value:
    (only,) = values(found, dim)
    return only


def _checked(number: Number, pis: int = 0) -> Value:
    number = numbers.as_number(number, "A number")
    parts = (number.modulus, number.angle) if isinstance(number, Polar) else (number,)
    exact = [x for x in parts if isinstance(x, int | Fraction)]
    if any(max(abs(x.numerator), x.denominator).bit_length() > _MAX_BITS for x in exact):
        raise OverflowError
    return Value(number, pis)


def _times(a: Value, b: Value) -> Value:
    product = numbers.multiply(a.number, b.number)
    if product == 0 and a.number != 0 != b.number:
        raise OverflowError
    return _checked(product, a.pis + b.pis)


def _over(a: Value, b: Value) -> Value:
    return _times(a, _checked(numbers.divide(1, b.number), -b.pis))


def _plus(a: Value, b: Value) -> Value:
    x, y, pis = (a.number, b.number, a.pis) if a.pis == b.pis else (a.plain(), b.plain(), 0)
    if isinstance(x, int | Fraction) and isinstance(y, int | Fraction):
        return _checked(x + y, pis)
    return _checked(complex(x) + complex(y), pis)


def _power(base: Value, exponent: int) -> Value:
    if abs(exponent) > _MAX_BITS:
        raise OverflowError
    result = Value(1)
    for bit in f"{abs(exponent):b}":
        result = _times(result, result)
        result = _times(result, base) if bit == "1" else result
    return result if exponent >= 0 else _over(Value(1), result)


class _Parser:
    """It recurses `MAX_DEPTH` brackets deep at most."""

    def __init__(self, found: list[str], dim: int) -> None:
        self.rest, self.dim = found[::-1], dim

    def peek(self) -> str:
        return self.rest[-1] if self.rest else ""

    def take(self, token: str) -> bool:
        return self.peek() == token and bool(self.rest.pop())

    def sum(self, depth: int) -> Value:
        total = None
        while total is None or self.peek() in ("+", "-"):
            sign = 1 if self.take("+") or not self.take("-") else -1
            term = _times(Value(sign), self.product(depth))
            total = term if total is None else _plus(total, term)
        return total

    def product(self, depth: int) -> Value:
        after_digit = self.peek() in _DIGITS
        result, divided = self.factor(depth), False
        while self.peek() not in ("", "+", "-", ",", *_CLOSING.values()):
            if self.take("/"):
                result, divided = _over(result, self.factor(depth)), True
                continue
            # 1/2π, 2½ and √2 3 each have two readings.
            unclear = divided or self.peek() in _DIGITS or (after_digit and self.peek() in (r"\frac", "{"))
            if not self.take(r"\cdot") and unclear:
                raise ValueError
            after_digit = self.peek() in _DIGITS
            result = _times(result, self.factor(depth))
        return result

    def factor(self, depth: int) -> Value:
        if self.take("e"):
            if not self.take("^"):
                raise ValueError
            exponent = self.atom(depth)
            turn = numbers.divide(exponent.number, 1j)
            if exponent.pis == 1 and not isinstance(turn, complex | Exact):
                return Value(numbers.phase_number(numbers.reduced(turn)))
            return _checked(cmath.exp(complex(exponent.plain())))
        digits = []
        while self.peek() in _DIGITS:
            digits.append(self.rest.pop())
        if len(text := "".join(digits)) > 400:
            raise OverflowError
        base = _checked(float(text) if "." in text else int(text)) if text else self.atom(depth)
        return _power(base, self.atom(depth).integer()) if self.take("^") else base

    def atom(self, depth: int) -> Value:
        """One token or one bracket, as TeX takes an argument."""
        if depth > MAX_DEPTH or not self.rest:
            raise ValueError
        token = self.rest.pop()
        if token in ("{", "("):
            inner = self.sum(depth + 1)
            if not self.take(_CLOSING[token]):
                raise ValueError
            return inner
        if token == r"\frac":
            return _over(self.atom(depth + 1), self.atom(depth + 1))
        if token == r"\sqrt":
            return _checked(cmath.sqrt(complex(self.atom(depth + 1).plain())))
        if token in _DIGITS:
            return Value(int(token))
        if token == r"\omega":
            return Value(numbers.phase_number(Fraction(2, self.dim)))
        if token not in ("i", "d", r"\pi"):
            raise ValueError
        return Value(1, 1) if token == r"\pi" else Value(1j if token == "i" else self.dim)
