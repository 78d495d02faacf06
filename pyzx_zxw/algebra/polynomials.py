"""Polynomials in named variables. PyZX's `Poly` is what users see; this frozen form is what labels keep."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from numbers import Number
from typing import Any, NamedTuple, TypeAlias

from pyzx.symbolic import Poly, Term, Var

from ..errors import DiagramError, TooLargeError
from . import numbers
from .exact import Exact
from .modular import as_integer

MAX_POWER = 1000
_MAX_TERMS = 10**5
_OUT_OF_RANGE = "A coefficient is outside the range of floats. Rescale it."


class _SizeError(DiagramError, TooLargeError):
    """Bad input where a user wrote the polynomial, and a reason not to fire where a rule would make it."""


class Variable(NamedTuple):
    name: str
    is_bool: bool


Coefficient: TypeAlias = numbers.Number
Monomial: TypeAlias = tuple[tuple[Variable, int], ...]
# Sorted, with the constant last and no coefficient 0.
Polynomial: TypeAlias = tuple[tuple[Monomial, Coefficient], ...]
Values: TypeAlias = Mapping[str, Polynomial]
ONE: Polynomial = (((), 1),)


class ExactPoly(Poly):
    """PyZX's polynomial with ordinary arithmetic, which also takes `Exact` numbers and can scale a graph.

    PyZX's own takes the coefficient of a Boolean variable mod 2, which is right in angles only.
    """

    def _with(self, other: Any, operation: Callable[[Polynomial, Polynomial], Polynomial]) -> Any:
        if not isinstance(other, Poly | Number):
            return NotImplemented
        return to_exact_poly(operation(from_pyzx(self), from_pyzx(other)))

    def __add__(self, other: Any) -> Any:
        return self._with(other, lambda a, b: collected(a + b))

    def __sub__(self, other: Any) -> Any:
        return self._with(other, lambda a, b: combined((1, a), (-1, b)))

    def __rsub__(self, other: Any) -> Any:
        return self._with(other, lambda a, b: combined((-1, a), (1, b)))

    def __mul__(self, other: Any) -> Any:
        return self._with(other, product)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __truediv__(self, other: Any) -> Any:
        return self._with(other, _quotient)

    def __pow__(self, other: int) -> Any:
        if (count := as_integer(other, "A power of a variable", DiagramError)) < 0:
            return to_exact_poly(ONE) / self**-count
        return to_exact_poly(power(from_pyzx(self), count))

    def conjugate(self) -> Poly:
        return to_exact_poly(tuple((monomial, c.conjugate()) for monomial, c in from_pyzx(self)))

    def copy(self) -> Poly:
        return ExactPoly(list(self.terms))

    def __hash__(self) -> int:
        has_order = not any(isinstance(c, Exact | complex) for c, _ in self.terms)
        return super().__hash__() if has_order else hash(frozenset(self.terms))


def collected(terms: Iterable[tuple[Iterable[tuple[Variable, int]], Any]]) -> Polynomial:
    groups: dict[Monomial, list[Coefficient]] = defaultdict(list)
    for factors, coefficient in terms:
        powers: dict[Variable, int] = {}
        for variable, count in factors:
            powers[variable] = powers.get(variable, 0) + count
            if not isinstance(variable.name, str) or not 0 < count <= powers[variable] <= MAX_POWER:
                raise _SizeError(f"The powers of {variable.name!r:.40} must be 1 to {MAX_POWER:,}.")
        groups[tuple(sorted(powers.items()))].append(_as_coefficient(coefficient))
    sums = {monomial: numbers.total(some) for monomial, some in groups.items()}
    if math.inf in sums.values():
        raise _SizeError(_OUT_OF_RANGE)
    ordered = sorted(sums, key=lambda monomial: (not monomial, monomial))
    return tuple((monomial, _as_coefficient(sums[monomial])) for monomial in ordered if sums[monomial])


def _as_coefficient(value: Any) -> Coefficient:
    number = numbers.as_number(value, "A coefficient")
    if isinstance(number, float) and abs(number) < 2**40 and (number * numbers.DYADIC).is_integer():
        number = numbers.as_number(Fraction(number), "A coefficient")
    return number


def from_pyzx(value: Any) -> Polynomial:
    """Of a `Poly` or a number."""
    if not isinstance(value, Poly):
        return collected([((), value)])
    return collected(([(Variable(x.name, x.is_bool), n) for x, n in term.vars], c) for c, term in value.terms)


def to_pyzx(polynomial: Polynomial) -> Poly:
    """PyZX's coefficients are rationals or floats."""
    rounded = (
        (monomial, numbers.as_number(complex(c), "A coefficient") if isinstance(c, Exact) else c)
        for monomial, c in polynomial
    )
    return Poly(to_exact_poly(tuple(rounded)).terms)


def to_exact_poly(polynomial: Polynomial) -> ExactPoly:
    terms: list[Any] = [(c, Term([(Var(*x), n) for x, n in monomial])) for monomial, c in polynomial]
    return ExactPoly(terms)


def check_real(angles: Iterable[Polynomial]) -> None:
    if any(coefficient != coefficient.conjugate() for terms in angles for _, coefficient in terms):
        raise DiagramError("An angle must be real, in units of π, but this one has a complex coefficient.")


def check_size(terms: int) -> None:
    if terms > _MAX_TERMS:
        raise _SizeError(f"A polynomial would have over {_MAX_TERMS:,} terms. Substitute numbers instead.")


def split(polynomial: Polynomial) -> tuple[Polynomial, Coefficient]:
    """The terms with variables, and the constant."""
    return (polynomial[:-1], polynomial[-1][1]) if polynomial and not polynomial[-1][0] else (polynomial, 0)


def names(polynomials: Iterable[Polynomial]) -> frozenset[str]:
    return frozenset(x.name for terms in polynomials for monomial, _ in terms for x, _ in monomial)


def combined(*parts: tuple[Coefficient, Polynomial]) -> Polynomial:
    """Σ factor · polynomial."""
    return collected(
        (monomial, numbers.multiply(factor, c)) for factor, terms in parts for monomial, c in terms
    )


def product(a: Polynomial, b: Polynomial) -> Polynomial:
    check_size(len(a) * len(b))
    return collected((m + n, _times(c, d)) for m, c in a for n, d in b)


def _times(a: Coefficient, b: Coefficient) -> Coefficient:
    value = numbers.multiply(a, b)
    if isinstance(value, float | complex) and not numbers.is_normal(value):
        raise _SizeError(_OUT_OF_RANGE)
    return value


def power(base: Polynomial, count: int) -> Polynomial:
    result = ONE
    while count:
        result, count = product(result, base) if count & 1 else result, count >> 1
        base = product(base, base) if count else base
    return result


def _quotient(a: Polynomial, b: Polynomial) -> Polynomial:
    rest, divisor = split(b)
    if rest:
        raise DiagramError("One cannot divide by a variable. Give its inverse a variable of its own.")
    if not divisor:
        raise ZeroDivisionError("A polynomial was divided by 0.")
    return collected((monomial, numbers.divide(c, divisor)) for monomial, c in a)


def derivative(polynomial: Polynomial, name: str) -> Polynomial:
    return collected(
        ([(y, n - (y == x)) for y, n in monomial if (y, n) != (x, 1)], count * c)
        for monomial, c in polynomial
        for x, count in monomial
        if x.name == name
    )


def substituted(polynomial: Polynomial, values: Values) -> Polynomial:
    parts = []
    for monomial, coefficient in polynomial:
        term: Polynomial = (
            (tuple(factor for factor in monomial if factor[0].name not in values), coefficient),
        )
        for x, count in (factor for factor in monomial if factor[0].name in values):
            rest, constant = split(values[x.name])
            if x.is_bool and not rest and constant not in (0, 1):
                raise DiagramError(f"The variable {x.name!r:.40} is Boolean. Give it 0 or 1, not {constant}.")
            term = product(term, power(values[x.name], count))
        parts.append((1, term))
    return combined(*parts)


def name_of(variable: Any) -> str:
    """A variable is given by its name, or as `new_var` made it."""
    if isinstance(variable, Poly) and len(variable.free_vars()) == 1 == variable.degree == len(
        variable.terms
    ):
        variable = variable.free_vars().pop() if variable.terms[0][0] == 1 else variable
    name = variable.name if isinstance(variable, Var) else variable
    if not isinstance(name, str) or not name:
        raise DiagramError(f'Expected a variable or its name, such as "t", not {variable!r:.60}.')
    return name


def checked_values(given: Any) -> Values:
    if not isinstance(given, Mapping):
        raise DiagramError(f'Expected values by name, such as {{"t": 0.3}}, not {given!r:.60}.')
    values = {}
    for variable, value in given.items():
        name = name_of(variable)
        checked = value if isinstance(value, Poly) else numbers.as_number(value, f"The value of {name!r:.40}")
        values[name] = from_pyzx(checked)
    return values
