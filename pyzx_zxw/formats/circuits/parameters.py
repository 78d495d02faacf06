"""Parameters such as -3*pi/4. They are parsed, never run."""

import ast
import functools
import math
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from ...algebra.numbers import Angle
from ...circuit.recognising import snapped
from ...errors import FormatError
from ..files import MAX_NESTING

MAX_LENGTH = 1000
_FUNCTIONS = {
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "exp": math.exp,
    "ln": math.log,
    "sqrt": math.sqrt,
}
_WORD = re.compile(r"(\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[^\W\d]\w*|\*\*|[-+*/^()]")
_MAX_BITS = 2000


class Value(NamedTuple):
    """factor · π^power, exact for as long as that is possible."""

    factor: Fraction
    power: int = 0

    def __float__(self) -> float:
        return float(self.factor) * math.pi**self.power

    def angle(self) -> Angle:
        """In units of π."""
        if self.power == 1 or not self.factor:
            return self.factor
        turns = float(self) / math.pi
        return snapped(turns) if 1e-6 < abs(turns) < 100 else turns

    def integer(self) -> int:
        if (self.power and self.factor) or self.factor.denominator > 1:
            raise FormatError(f"Expected an integer, not {float(self):g}.")
        return int(self.factor)


def evaluate(text: str, names: Mapping[str, Value]) -> Value:
    if len(text) > MAX_LENGTH:
        raise FormatError(f"A parameter is past the limit of {MAX_LENGTH:,} characters.")
    try:
        tree, words = _parsed(text)
        value = _value(tree, [_leaf(word, names) for word in words], 0)
        if math.isfinite(float(value)):
            return value
    except FormatError:
        raise
    except (SyntaxError, ArithmeticError, ValueError, TypeError, RecursionError, MemoryError):
        pass
    raise FormatError(f"The parameter {text.strip()!r:.60} is no finite real number.")


@functools.lru_cache(maxsize=1024)
def _parsed(text: str) -> tuple[ast.expr, list[str]]:
    """Python's parser gives the tree. It sees only operators, and placeholders for the numbers and names."""
    words: list[str] = []

    def hide(match: re.Match[str]) -> str:
        if match[0][0] in "-+*/^()":
            return "**" if match[0] == "^" else match[0]
        words.append(match[0])
        return f" x{len(words) - 1} "

    if _WORD.sub("", text).strip():
        raise SyntaxError
    return ast.parse(" ".join(_WORD.sub(hide, text).split()), mode="eval").body, words


def _leaf(word: str, names: Mapping[str, Value]) -> Value | str:
    if word in names:
        return names[word]
    if word.lower() in ("pi", "π"):
        return Value(Fraction(1), 1)
    if word in _FUNCTIONS:
        return word
    if word[0] not in ".0123456789":
        raise FormatError(f"The name {word!r:.40} is unknown. A parameter is made of numbers and pi.")
    return Value(Fraction(word) if 0 < float(word) < math.inf else Fraction(float(word)))


def _value(node: ast.expr, leaves: list[Value | str], depth: int) -> Value:
    if depth > MAX_NESTING:
        raise FormatError(f"A parameter is nested past the limit of {MAX_NESTING} levels.")
    match node:
        case ast.Name(id=name) if isinstance(leaf := leaves[int(name[1:])], Value):
            return leaf
        case ast.Call(ast.Name(id=name), [argument], []) if isinstance(
            function := leaves[int(name[1:])], str
        ):
            return Value(Fraction(_FUNCTIONS[function](float(_value(argument, leaves, depth + 1)))))
        case ast.UnaryOp(sign, operand):
            factor, power = _value(operand, leaves, depth + 1)
            return Value(-factor if isinstance(sign, ast.USub) else factor, power)
        case ast.BinOp(left, operator, right):
            value = _combined(_value(left, leaves, depth + 1), operator, _value(right, leaves, depth + 1))
            is_long = value.factor.numerator.bit_length() + value.factor.denominator.bit_length() > _MAX_BITS
            return Value(Fraction(float(value))) if is_long else value
    raise SyntaxError


def _combined(a: Value, operator: ast.operator, b: Value) -> Value:
    match operator:
        case ast.Mult():
            return Value(a.factor * b.factor, a.power + b.power)
        case ast.Div():
            return Value(a.factor / b.factor, a.power - b.power)
        case ast.Pow():
            return Value(Fraction(math.pow(float(a), float(b))))
        case ast.Add() | ast.Sub():
            b = Value(-b.factor, b.power) if isinstance(operator, ast.Sub) else b
            if a.power == b.power or not (a.factor and b.factor):
                return Value(a.factor + b.factor, a.power if a.factor else b.power)
            return Value(Fraction(float(a) + float(b)))
    raise SyntaxError
