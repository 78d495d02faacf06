"""Parameters such as -3*pi/4: the tokens and values that circuit files give to the parser of arithmetic."""

import functools
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, NamedTuple, TypeAlias

from ...algebra import polynomials, tolerances
from ...algebra.numbers import DYADIC, Angle
from ...algebra.polynomials import Polynomial, Variable
from ...circuit.recognising import snapped
from ...errors import FormatError, ZXWError
from ..arithmetic import MAX_BITS, Parser, is_too_long

MAX_LENGTH = 1000
_DECIMAL = r"(?:\d[\d_]*+\.?[\d_]*+|\.\d[\d_]*+)(?:[eE][+-]?\d+)?"
_NUMBER = re.compile(rf" ?(-?{_DECIMAL}) ?")
_TOKEN = re.compile(rf"0[xXoObB]\w+|{_DECIMAL}|\w+|\*\*|\S")
_OF_ONE: dict[str, Callable[[float], float]] = {
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt", "floor")},
    **{start + name: getattr(math, "a" + name) for name in ("sin", "cos", "tan") for start in ("a", "arc")},
    **{"ln": math.log, "ceiling": math.ceil, "abs": abs},
}


@dataclass(frozen=True)
class Symbolic:
    """A polynomial with variables. PyZX's `Poly` takes constants mod 2, which would spoil half angles."""

    terms: Polynomial

    def __add__(self, other: "Real") -> "Real":
        return _real(polynomials.combined((1, self.terms), (1, _terms(other))))

    def __mul__(self, other: "Real") -> "Real":
        return _real(polynomials.product(self.terms, _terms(other)))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Real":
        return self * -1

    def __float__(self) -> float:
        """Whatever needs a number comes here, so this is where a variable is refused, as in sin(t)."""
        raise FormatError(
            f"The variable {min(polynomials.names([self.terms]))!r:.40} stands where a number is needed. "
            "Only the angles of gates can hold variables, in sums and products. Write its value in."
        )


Real: TypeAlias = int | Fraction | float | Symbolic


def _terms(x: Real) -> Polynomial:
    return x.terms if isinstance(x, Symbolic) else _checked(polynomials.collected([((), x)]))


def _checked(terms: Polynomial) -> Polynomial:
    for _, c in terms:
        if isinstance(c, int | Fraction | float) and not (
            -1e100 < c < 1e100 and not is_too_long(Fraction(c))
        ):
            raise FormatError(f"A variable's coefficient is past the limit of 1e100 or {MAX_BITS:,} bits.")
    return terms


def _real(terms: Polynomial) -> Real:
    rest, constant = polynomials.split(_checked(terms))
    assert isinstance(constant, int | Fraction | float)
    return Symbolic(terms) if rest else constant


class Value(NamedTuple):
    """factor · π^power. It is exact until a decimal or a function makes it a float."""

    factor: Real
    power: int = 0

    def __float__(self) -> float:
        return float(self.factor) * math.pi**self.power

    def angle(self) -> Angle:
        """In units of π, for a gate whose period divides 4π."""
        if isinstance(self.factor, int | Fraction) and (self.power == 1 or not self.factor):
            return Fraction(self.factor)
        turns = float(self.factor) if self.power == 1 else float(self) / math.pi
        if abs(turns) < 100:
            # Whatever digits were printed, π/4 is the float 0.25.
            return float(snapped(turns)) if abs(turns) > math.sqrt(tolerances.ROUNDING) else turns
        if self.power == 1:
            return turns % 4
        # Dividing by π would lose digits that the sine keeps.
        return 2 * math.atan2(math.sin(float(self) / 2), math.cos(float(self) / 2)) / math.pi

    def angle_or_variable(self) -> Real:
        return self._replace(power=self.power - 1).plain() if self.has_variable() else self.angle()

    def has_variable(self) -> bool:
        return isinstance(self.factor, Symbolic)

    def plain(self) -> Real:
        return self.factor * math.pi**self.power if self.power and self.factor else self.factor

    def number(self) -> int | Fraction | float:
        return float(plain) if isinstance(plain := self.plain(), Symbolic) else plain

    def integer(self) -> int:
        if (number := self.number()) % 1:
            raise FormatError(f"Expected an integer, not {float(self):g}.")
        return int(number)

    def as_real(self) -> "Value":
        """The same, but no longer of an integer type."""
        return Value(Fraction(self.factor), self.power) if isinstance(self.factor, int) else self


CONSTANTS = dict.fromkeys(("pi", "PI", "Pi", "π"), Value(Fraction(1), 1))
CONSTANTS |= dict.fromkeys(("tau", "τ"), Value(Fraction(2), 1)) | dict.fromkeys(("euler", "ℇ"), Value(math.e))
FUNCTIONS = dict.fromkeys(_OF_ONE, 1) | {"mod": 2, "pow": 2}


def variable(name: str) -> Value:
    return Value(Symbolic(polynomials.collected([([(Variable(name, False), 1)], 1)])))


def evaluate(
    text: str, names: Mapping[str, Value] = CONSTANTS, warn: Callable[[str], None] | None = None
) -> Value:
    """`warn` is given for OpenQASM 3, in which ^ and the quotient of two integers mean something else."""
    if len(text) > MAX_LENGTH:
        raise FormatError(f"A parameter is past the limit of {MAX_LENGTH:,} characters.")
    if warn and "^" in text:
        raise FormatError("In OpenQASM 3, ^ is the XOR of classical bits. A power is written **.")
    try:
        match = _NUMBER.fullmatch(text)
        value = _literal(match[1]) if match else _Parameters(text, names, warn).value()
        if math.isfinite(math.pi**value.power if value.has_variable() else float(value)):
            return value
    except ZXWError:
        raise
    except (ArithmeticError, ValueError):
        pass
    raise FormatError(f"The parameter {text.strip()!r:.60} is no finite real number.{_remedy(text)}")


def _remedy(text: str) -> str:
    """For what people write, and what means a number to them."""
    if "%" in text:
        return " Write a remainder as mod(a, b)."
    is_implied = re.search(r"[\d.)] ?(?:pi|π|tau|τ)", text)
    return " A product needs its sign, as in 2*pi." if is_implied else ""


def decimal(text: str) -> Value:
    """For the formats that have no arithmetic."""
    if not _NUMBER.fullmatch(text.removeprefix("+")):
        raise FormatError(f"Expected a number, not {text!r:.40}.")
    return evaluate(text)


def _literal(word: str) -> Value:
    if word.lstrip("-").replace("_", "").isdecimal():
        return Value(int(word))
    return Value(int(word, 0)) if word[1:2].lower() in ("x", "o", "b") else _from_float(float(word))


def _from_float(number: float) -> Value:
    """As everywhere in the package, a float such as 2.0 or 0.25 was meant exactly, and 0.1 was not."""
    if not math.isfinite(number):
        raise OverflowError
    return Value(Fraction(number) if abs(number) < 2**40 and not number * DYADIC % 1 else number)


@functools.lru_cache(maxsize=1024)
def _tokens(text: str) -> list[str]:
    return _TOKEN.findall(text)


class _Parameters(Parser[Value]):
    powers = ("^", "**")
    functions: ClassVar[Mapping[str, int]] = FUNCTIONS

    def __init__(self, text: str, names: Mapping[str, Value], warn: Callable[[str], None] | None) -> None:
        super().__init__(_tokens(text))
        self._names, self._warn = names, warn

    def atom(self) -> Value:
        # A gate's parameter may be called as a function is.
        return self._names[self.pop()] if self.peek() in self._names else super().atom()

    def leaf(self, token: str) -> Value:
        if token in CONSTANTS:
            return CONSTANTS[token]
        if token.isidentifier():
            raise FormatError(f"The name {token!r:.40} is unknown. A parameter is made of numbers and pi.")
        return _literal(token)

    def apply(self, operation: str, *operands: Value) -> Value:
        a, b = operands[0], operands[-1]
        if operation in _OF_ONE:
            return _from_float(_OF_ONE[operation](float(a)))
        if operation == "negate":
            return Value(-a.factor, a.power)
        if operation == "/" and self._warn and type(a.factor) is type(b.factor) is int:
            if a.integer() % b.integer() == 0:
                return Value(a.integer() // b.integer())
            self._warn(
                "A quotient such as 1/2 is read as a fraction, though OpenQASM 3 rounds it to an integer."
            )
        value = _OF_TWO[operation](a, b)
        if isinstance(value.factor, int | Fraction) and is_too_long(value.factor):
            return _from_float(float(value))
        if isinstance(value.factor, float) and not math.isfinite(value.factor):
            raise OverflowError
        return value


def _plus(a: Value, b: Value) -> Value:
    if a.power == b.power or not (a.factor and b.factor):
        return Value(a.factor + b.factor, a.power if a.factor else b.power)
    return Value(a.plain() + b.plain())


def _times(a: Value, b: Value) -> Value:
    return Value(a.factor * b.factor, a.power + b.power)


def _over(a: Value, b: Value) -> Value:
    if isinstance(b.factor, int | Fraction):
        return _times(a, Value(1 / Fraction(b.factor), -b.power))
    divisor = float(b.factor)
    return Value(
        a.factor * (1 / divisor) if isinstance(a.factor, Symbolic) else a.factor / divisor, a.power - b.power
    )


def _power(a: Value, b: Value) -> Value:
    exponent = b.number()
    if exponent % 1 or not -MAX_BITS < exponent < MAX_BITS or isinstance(a.factor, float):
        return _from_float(math.pow(float(a), exponent))
    result = Value(1)
    for bit in f"{abs(int(exponent)):b}":
        result = _times(_times(result, result), a if bit == "1" else Value(1))
        if isinstance(result.factor, int | Fraction) and is_too_long(result.factor):
            return _from_float(math.pow(float(a), exponent))
    return result if exponent >= 0 else _over(Value(1), result)


def _remainder(a: Value, b: Value) -> Value:
    x, y = (a._replace(power=0), b._replace(power=0)) if a.power == b.power else (a, b)
    if x.number() < 0 or y.number() < 0:
        raise FormatError("Tools differ on the mod of a negative number. Write its value in.")
    return Value(x.number() % y.number(), a.power if a.power == b.power else 0)


_OF_TWO: dict[str, Callable[[Value, Value], Value]] = {
    "+": _plus,
    "-": lambda a, b: _plus(a, Value(-b.factor, b.power)),
    "*": _times,
    "/": _over,
    "^": _power,
    "pow": _power,
    "mod": _remainder,
}
