"""The entries of a diagram with variables, as expressions. A program is run in a ring of polynomials."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..algebra import expressions, numbers, polynomials
from ..algebra.exact import Exact, Polar, add_up, from_integers, whole_root
from ..algebra.expressions import Expression
from ..algebra.label_maps import is_exact_label
from ..algebra.polynomials import Monomial, Polynomial, Variable
from ..algebra.scalar import Scalar, number_part
from ..diagram.normal import Levels
from ..diagram.variables import labels_of
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from . import routes
from .exact import first_float
from .limits import check_memory
from .programs import COPIES, levels_of, program_of
from .reading import model_of
from .rings import Array, Meter, Symbols, Values

# For a product of two terms, and for a term of the result.
_PRODUCT_COST, _RESULT_COST = 120, 40_000
_TERM_BYTES = 130


class Formula(NamedTuple):
    """`scalar` times each of the `entries`. Those that are 0 for all values are left out."""

    scalar: Scalar
    entries: dict[Levels, Expression]

    def multiplied_out(self) -> dict[Levels, Expression]:
        factor = expressions.of(as_number(number_part(self.scalar)))
        factor = math.prod((x**power for x, power in self.scalar.factors), start=factor)
        return self.entries if factor == 1 else {xs: x * factor for xs, x in self.entries.items()}


def as_number(scalar: Scalar) -> Exact | complex:
    return scalar.to_exact() if scalar.is_exact else scalar.to_number()


class _Wave(NamedTuple):
    """e^{iπ · monomial · √radicand · e^{iπ·angle}}. With these as its factors, any real angle is a power."""

    monomial: Monomial
    radicand: int
    angle: Fraction


# What a term has powers of. An integer stands for its square root.
_Atom: TypeAlias = Variable | _Wave | int
# The integer coefficient of each term, by its packed powers. The polynomial 0 is the integer 0.
_Packed: TypeAlias = dict[int, int]


class _Term(NamedTuple):
    coefficient: Fraction
    angle: Fraction
    powers: dict[_Atom, Fraction | int]


def _terms(value: Exact | Expression) -> Iterator[_Term]:
    for angle, amplitude in expressions.of(value).parts:
        waves = {_Wave(m, r, a): c for m, slope in angle for c, r, a in numbers.unrounded(slope).terms}
        for monomial, number in amplitude:
            for c, r, a in numbers.unrounded(number).terms:
                powers: list[tuple[_Atom, Fraction | int]] = [*waves.items(), *monomial, *[(r, 1)] * (r > 1)]
                yield _Term(c, a, dict(powers))


class Polynomials(Symbols):
    """All the powers of a term are digits of one integer, so a product of terms is a sum of integers.

    The last digit is the power of e^{iπ/half}. The others may be negative, and have room for any product that
    takes one entry from each use of a table.
    """

    def __init__(self, uses: Counter[Values], meter: Meter, budget: int) -> None:
        super().__init__(meter)
        self._budget, self._made = budget, 0
        tables = {values: [list(_terms(x)) for x in values.given] for values in uses}
        terms = {values: [term for entry in table for term in entry] for values, table in tables.items()}
        self._half = math.lcm(*(term.angle.denominator for some in terms.values() for term in some))
        # The unit in which each atom's powers are whole, and how far they can reach.
        self._units: dict[_Atom, int] = {}
        reach: dict[_Atom, Fraction] = defaultdict(Fraction)
        for values, some in terms.items():
            highest: dict[_Atom, Fraction | int] = {}
            for atom, power in (pair for term in some for pair in term.powers.items()):
                self._units[atom] = math.lcm(self._units.get(atom, 1), power.denominator)
                highest[atom] = max(highest.get(atom, 0), power, -power)
            for atom, power in highest.items():
                reach[atom] += uses[values] * power
        self._bases = {atom: 2 * int(reach[atom] * unit) + 1 for atom, unit in self._units.items()}
        places, place = {}, 2 * self._half
        for atom, base in self._bases.items():
            places[atom], place = place * self._units[atom], place * base
        self._term_bytes = _TERM_BYTES + place.bit_length() // 7
        self._denominator, self._tables = 1, {}
        for values, table in tables.items():
            bottom = math.lcm(*(term.coefficient.denominator for term in terms[values]))
            self._denominator *= bottom ** uses[values]
            self._tables[values] = np.array([[self._packed(x, bottom, places) for x in table]], object)

    def _packed(self, entry: list[_Term], bottom: int, places: dict[_Atom, int]) -> _Packed | int:
        return {
            int(angle * self._half + sum(places[x] * n for x, n in powers.items())): int(c * bottom)
            for c, angle, powers in entry
        } or 0

    def lift(self, values: Values) -> Array:
        return self._tables[values]

    def _times(self, x: Any, y: Any) -> Any:
        if type(x) is int or type(y) is int:
            return 0
        self._meter.spend(_PRODUCT_COST * (4 + len(x) * len(y)))
        half, whole, result = self._half, 2 * self._half, defaultdict[int, int](int)
        for a, c in x.items():
            for b, d in y.items():
                if (key := a + b) % whole < half:
                    result[key] += c * d
                else:
                    result[key - half] -= c * d
            self._check(len(result))
        self._made += len(result)
        return result

    def _total(self, parts: Iterable[Any]) -> Any:
        made, result = self._made, defaultdict[int, int](int)
        for part in parts:
            if type(part) is not int:
                self._meter.spend(_PRODUCT_COST * len(part))
                for key, c in part.items():
                    result[key] += c
        self._made = made + len(result)
        return {key: c for key, c in result.items() if c} or 0

    def _check(self, terms: int) -> None:
        if (needed := COPIES * (self._made + terms) * self._term_bytes) > self._budget:
            check_memory(needed, self._budget, "The formula")

    def multiply(self, a: Array, b: Array) -> Array:
        self._made = 0
        return super().multiply(a, b)

    def matmul(self, a: Array, b: Array) -> Array:
        self._made = 0
        return super().matmul(a, b)

    def expression(self, packed: _Packed) -> Expression:
        groups = defaultdict(list)
        for key, c in packed.items():
            groups[key // (2 * self._half)].append((1, key % (2 * self._half), c))
        self._meter.spend(_RESULT_COST * len(groups))
        parts = defaultdict(list)
        for key, terms in groups.items():
            if number := from_integers(terms, self._half, self._denominator):
                angle, monomial, roots = self._unpacked(key)
                parts[angle].append((monomial, number * roots))
        return expressions.collected((angle, polynomials.collected(some)) for angle, some in parts.items())

    def _unpacked(self, key: int) -> tuple[Polynomial, list[tuple[Variable, int]], Exact]:
        slopes, monomial, roots = defaultdict(list), [], Exact(1)
        for atom, base in self._bases.items():
            key, digit = divmod(key + base // 2, base)
            if not (power := digit - base // 2):
                continue
            if isinstance(atom, Variable):
                monomial.append((atom, power))
            elif isinstance(atom, _Wave):
                size = Polar(Fraction(power, self._units[atom]), atom.angle)
                slopes[atom.monomial].append(size * whole_root(atom.radicand))
            else:
                roots *= whole_root(atom) ** power
        return polynomials.collected((m, add_up(some)) for m, some in slopes.items()), monomial, roots


def formula_of(diagram: Diagram, max_work: float, budget: int, reduces: bool = False) -> Formula:
    """Floats are taken as the fractions that they are, and the result is then rounded once.

    It may raise `TooLargeError`. Unless it `reduces`, it owes nothing to the simplifier.
    """
    meter = Meter(max_work)
    model = model_of(diagram, is_exact=True, keeps_variables=True)
    meter.spend(model.size * routes.PLANNING_COST)
    program = program_of(routes.within(model, meter.left / 4, budget, reduces), budget)
    if program.scalar.is_zero or not program.count:
        return Formula(program.scalar, {})
    ring = Polynomials(program.uses, meter, budget)
    (found,) = program.run(ring)
    kept = np.flatnonzero(found.astype(bool))
    strings = levels_of(program.levels, kept, diagram.shape).T.tolist()
    is_exact = not first_float(diagram) and all(
        is_exact_label(x, dim) for x, dim in labels_of(diagram) if x.variables
    )
    known: dict[frozenset[tuple[int, int]], Expression] = {}
    entries = {}
    for levels, packed in zip(strings, found[kept], strict=True):
        if (key := frozenset(packed.items())) not in known:
            known[key] = ring.expression(packed) if is_exact else expressions.rounded(ring.expression(packed))
        if known[key]:
            entries[tuple(levels)] = known[key]
    scalar = program.scalar.copy()
    if not is_exact:
        scalar.factors = tuple((expressions.rounded(x), power) for x, power in scalar.factors)
        scalar.add_scaled(1, 0)
    return Formula(scalar, entries)


def whole_formula(diagram: Diagram, budget: int) -> Formula:
    """For a user who has asked for it, and will wait a minute."""
    diagram.check()
    try:
        return formula_of(diagram, 3 * 10**10, budget, reduces=True)
    except TooLargeError as reason:
        raise TooLargeError(
            "The formula is too large to work out. Substitute numbers for some variables, or close some "
            f"wires with apply_state and apply_effect. {reason}"
        ) from None
