"""Polynomials in named variables. PyZX's `Poly` is what users see; this frozen form is what labels keep."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from pyzx.symbolic import Poly, Term, Var

from ..errors import DiagramError
from . import numbers
from .exact import Exact

MAX_POWER = 1000
_MAX_TERMS = 10**5


class Variable(NamedTuple):
    name: str
    is_bool: bool


Coefficient: TypeAlias = numbers.Number
Monomial: TypeAlias = tuple[tuple[Variable, int], ...]
# Sorted, with the constant last and no coefficient 0.
Polynomial: TypeAlias = tuple[tuple[Monomial, Coefficient], ...]
Values: TypeAlias = Mapping[str, Polynomial]


def collected(terms: Iterable[tuple[Iterable[tuple[Variable, int]], Any]]) -> Polynomial:
    sums: dict[Monomial, Coefficient] = defaultdict(int)
    for factors, coefficient in terms:
        powers: Counter[Variable] = Counter()
        for variable, power in factors:
            powers[variable] += power
            if not isinstance(variable.name, str) or not 0 < power <= powers[variable] <= MAX_POWER:
                raise DiagramError(f"The powers of {variable.name!r:.40} must be 1 to {MAX_POWER:,}.")
        try:
            monomial = tuple(sorted(powers.items()))
            sums[monomial] = numbers.total([sums[monomial], _as_coefficient(coefficient)])
        except OverflowError:
            raise DiagramError("A coefficient is outside the range of floats. Rescale it.") from None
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
    return Poly(
        [
            (complex(c) if isinstance(c, Exact) else c, Term([(Var(*x), power) for x, power in monomial]))
            for monomial, c in polynomial
        ]
    )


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
    if len(a) * len(b) > _MAX_TERMS:
        raise DiagramError(f"A polynomial would have over {_MAX_TERMS:,} terms. Substitute numbers instead.")
    return collected((m + n, numbers.multiply(c, d)) for m, c in a for n, d in b)


def derivative(polynomial: Polynomial, name: str) -> Polynomial:
    return collected(
        ([(y, n - (y == x)) for y, n in monomial if (y, n) != (x, 1)], power * c)
        for monomial, c in polynomial
        for x, power in monomial
        if x.name == name
    )


def substituted(polynomial: Polynomial, values: Values) -> Polynomial:
    parts = []
    for monomial, coefficient in polynomial:
        term: Polynomial = (
            (tuple(factor for factor in monomial if factor[0].name not in values), coefficient),
        )
        for x, power in (factor for factor in monomial if factor[0].name in values):
            rest, constant = split(values[x.name])
            if x.is_bool and not rest and constant not in (0, 1):
                raise DiagramError(f"The variable {x.name!r:.40} is Boolean. Give it 0 or 1, not {constant}.")
            for _ in range(power):
                term = product(term, values[x.name])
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
