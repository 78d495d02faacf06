"""The one parser of arithmetic. What it reads is never run as code."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from fractions import Fraction
from typing import ClassVar, Generic, TypeVar

from ..errors import FormatError

V = TypeVar("V")

MAX_TOKENS = 10**4
# A level takes up to eight of Python's frames.
MAX_DEPTH = 50
MAX_BITS = 4000


def is_too_long(number: int | Fraction) -> bool:
    """Whether an exact number is past `MAX_BITS`. A notation then rounds it or refuses it."""
    return max(abs(number.numerator), number.denominator).bit_length() > MAX_BITS


class Parser(ABC, Generic[V]):
    """Precedence, signs, powers, brackets and functions, for any tokens and any values.

        sum     = product, with + or - between
        product = factor, with one of `times` or `over` between, or nothing if `implies_product`
        factor  = any signs, a base, and perhaps one of `powers` and an exponent
        atom    = a sum in `brackets`, one of `functions` with its arguments, or a leaf

    So -2^2 is -4, and 2^3^2 is 2^9. A notation gives `leaf` and `apply`, and overrides what else differs.
    Bad syntax raises `ValueError`, and passing a limit `FormatError`, which is one too.
    """

    brackets: ClassVar[Mapping[str, str]] = {"(": ")"}
    times: ClassVar[Collection[str]] = ("*",)
    over: ClassVar[Collection[str]] = ("/",)
    powers: ClassVar[Collection[str]] = ("^",)
    # With the number of arguments of each.
    functions: ClassVar[Mapping[str, int]] = {}

    def __init__(self, tokens: Sequence[str]) -> None:
        if len(tokens) > MAX_TOKENS:
            raise FormatError(f"The arithmetic is past the limit of {MAX_TOKENS:,} symbols.")
        # The empty token marks the end, and is never taken.
        self._rest = ["", *reversed(tokens)]
        self._depth = 0

    @abstractmethod
    def leaf(self, token: str) -> V:
        """The value of a number or a name. Any other token must raise `ValueError`."""

    @abstractmethod
    def apply(self, operation: str, *operands: V) -> V:
        """The operation is "negate", one of + - * / ^ however it was written, or one of `functions`."""

    def values(self) -> list[V]:
        """All the tokens, as sums with commas between them."""
        found = [self.sum()]
        while self.take(","):
            found.append(self.sum())
        self.expect("")
        return found

    def value(self) -> V:
        """All the tokens, as one sum."""
        found = self.sum()
        self.expect("")
        return found

    # Tokens

    def peek(self) -> str:
        """The next token, or "" at the end."""
        return self._rest[-1]

    def pop(self) -> str:
        if len(self._rest) == 1:
            raise ValueError("The arithmetic ends too early.")
        return self._rest.pop()

    def take(self, token: str) -> bool:
        """Pass over the next token if it is this one."""
        return self._rest[-1] == token and (not token or bool(self._rest.pop()))

    def expect(self, token: str) -> None:
        if not self.take(token):
            raise ValueError(f"Expected {token or 'the end'!r}, not {self.peek()!r:.40}.")

    def nested(self, rule: Callable[[], V]) -> V:
        """Every rule that can reach itself again goes through here, which bounds the recursion."""
        if self._depth >= MAX_DEPTH:
            raise FormatError(f"The arithmetic is nested past the limit of {MAX_DEPTH} levels.")
        self._depth += 1
        found = rule()
        self._depth -= 1
        return found

    # Rules

    def sum(self) -> V:
        total = self.product()
        while self._rest[-1] in ("+", "-"):
            total = self.apply(self._rest.pop(), total, self.product())
        return total

    def product(self) -> V:
        first, result, is_divided = self._first_unsigned(), self.factor(), False
        while (token := self._rest[-1]) not in ("", "+", "-", ",") and token not in self.brackets.values():
            if token in self.over or token in self.times:
                self._rest.pop()
            elif not self.implies_product(first, is_divided):
                break
            first, is_divided = self._first_unsigned(), is_divided or token in self.over
            result = self.apply("/" if token in self.over else "*", result, self.factor())
        return result

    def implies_product(self, first: str, is_divided: bool) -> bool:
        """Whether the next token starts a factor with no operator before it, as in 2π.

        Args:
            first: The first token of the factor before it, less its signs.
            is_divided: Whether the product has had a division, as in 1/2π.
        """
        return False

    def factor(self) -> V:
        if self._rest[-1] in ("+", "-"):
            sign, operand = self._rest.pop(), self.nested(self.factor)
            return self.apply("negate", operand) if sign == "-" else operand
        base = self.base()
        if self._rest[-1] not in self.powers:
            return base
        self._rest.pop()
        return self.apply("^", base, self.nested(self.exponent))

    def base(self) -> V:
        return self.atom()

    def exponent(self) -> V:
        return self.factor()

    def atom(self) -> V:
        token = self.pop()
        if token in self.brackets:
            inner = self.nested(self.sum)
            self.expect(self.brackets[token])
            return inner
        if token in self.functions:
            return self.apply(token, *self.arguments(self.functions[token]))
        return self.leaf(token)

    def arguments(self, count: int) -> list[V]:
        """Those of a function: in round brackets, with commas between them."""
        found = []
        for place in range(count):
            self.expect("," if place else "(")
            found.append(self.nested(self.sum))
        self.expect(")")
        return found

    def _first_unsigned(self) -> str:
        place = -1
        while self._rest[place] in ("+", "-"):
            place -= 1
        return self._rest[place]
