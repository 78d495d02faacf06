"""Labels with variables. Whatever asks one for a number raises `UnboundError`, so no rule can guess.

Ask with `entry` or `entries` instead, which take every label and give expressions.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NoReturn

import numpy as np
from pyzx.symbolic import Poly

from ..errors import DiagramError, TooLargeError
from . import expressions, labels, numbers, polynomials
from .expressions import Expression, Value
from .labels import Box, Label, Phases
from .numbers import Angle
from .polynomials import Polynomial, Values, combined

# Rules leave labels apart rather than make an entry with more terms than this.
MAX_TERMS = 2**10
# Multiplying out sums with floats rounds their coefficients, which costs digits near the zeros.
MAX_ROUNDED_TERMS = 2**4


class _Unknown(Label):
    def _refuse(self, *_: Any) -> NoReturn:
        expressions.refuse(self.variables)

    def _times(self, other: Label, dim: int) -> Label | None:
        has_box = isinstance(self, SymbolicBox) or isinstance(other, Box | SymbolicBox)
        levels = [dim - 1] if has_box else labels.levels(dim)
        pairs = [(entry(self, j, dim), entry(other, j, dim)) for j in levels]
        try:
            products = [a * b for a, b in pairs if _may_multiply(a, b)]
        except TooLargeError:
            return None
        return made(products, dim) if len(products) == len(pairs) else None

    def entry(self, j: int, dim: int) -> NoReturn:
        self._refuse()

    def floats(self, dim: int) -> NoReturn:
        self._refuse()


class SymbolicAngles(_Unknown, Phases):
    """α_j is that of `base`, plus parts[j − 1], which has no constant. Build one with `angles`."""

    dim: int

    def __init__(self, base: Phases, parts: Sequence[Polynomial]) -> None:
        self.base, self.parts, self.dim = base, tuple(parts), len(parts) + 1
        self.variables = polynomials.names(parts)

    def angle(self, j: int) -> NoReturn:
        self._refuse()

    def float_angles(self, dim: int) -> NoReturn:
        self._refuse()

    def polynomial(self, j: int) -> Polynomial:
        return polynomials.collected([*self.parts[j - 1], ((), self.base.angle(j))])

    def given_angles(self) -> tuple[Angle | Poly, ...]:
        return tuple(
            polynomials.to_exact_poly(self.polynomial(j)) if part else self.base.angle(j)
            for j, part in enumerate(self.parts, 1)
        )

    def power(self, exponent: int) -> Phases:
        return _with_parts(self.base.power(exponent), [combined((exponent, part)) for part in self.parts])

    def reindexed(self, base: Phases, factor: int, shift: int) -> Phases:
        """α_{factor·j + shift} − α_shift, where `base` has had that done to it."""
        parts, dim = ((), *self.parts), self.dim
        moved = [
            combined((1, parts[(factor * j + shift) % dim]), (-1, parts[shift % dim])) for j in range(1, dim)
        ]
        return _with_parts(base, moved)

    def _times(self, other: Label, dim: int) -> Label | None:
        if not isinstance(other, Phases):
            return super()._times(other, dim)
        parts = self.parts
        if isinstance(other, SymbolicAngles):
            parts = tuple(combined((1, a), (1, b)) for a, b in zip(parts, other.parts, strict=True))
            other = other.base
        base = labels.product(self.base, other, dim)
        return _with_parts(base, parts) if isinstance(base, Phases) else None

    def key(self) -> Hashable:
        return self.base.key(), self.parts


class SymbolicBox(_Unknown):
    """(0, …, 0, last). Build one with `box`."""

    dim = None

    def __init__(self, last: Expression) -> None:
        self.last, self.variables = last, last.variables

    def conjugate(self) -> Label:
        return SymbolicBox(self.last.conjugate())

    def key(self) -> Hashable:
        return "symbolic box", self.last


class SymbolicEntries(_Unknown):
    """Any d − 1 expressions. Build one with `listed`."""

    dim: int

    def __init__(self, values: Sequence[Expression]) -> None:
        self.values, self.dim = tuple(values), len(values) + 1
        self.variables = frozenset().union(*(x.variables for x in values))

    def conjugate(self) -> Label:
        return SymbolicEntries([x.conjugate() for x in self.values])

    def simplest(self) -> Label:
        """The same label as angles or as a box, if it is one."""
        found = []
        for value in self.values:
            unit = expressions.as_unit(value)
            if unit is None or (polar := numbers.polar(unit[0])) is None or polar.modulus != 1:
                return self if any(self.values[:-1]) else SymbolicBox(self.values[-1])
            found.append(polynomials.collected([*unit[1], ((), polar.angle)]))
        return angles(found)

    def key(self) -> Hashable:
        return ("symbolic entries", self.values) if (other := self.simplest()) is self else other.key()


def entry(label: Label, j: int, dim: int) -> Expression:
    """a_j of any label, for any integer j."""
    if not (j := j % dim):
        return expressions.ONE
    if isinstance(label, SymbolicAngles):
        return expressions.collected([(label.polynomial(j), polynomials.ONE)])
    if isinstance(label, SymbolicBox):
        return label.last if j == dim - 1 else expressions.ZERO
    return label.values[j - 1] if isinstance(label, SymbolicEntries) else expressions.of(label.entry(j, dim))


def entries(label: Label, dim: int) -> list[Expression]:
    """a_1 … a_{d−1} of any label."""
    return [entry(label, j, dim) for j in labels.levels(dim)]


def _may_multiply(a: Expression, b: Expression) -> bool:
    m, n = expressions.term_count(a), expressions.term_count(b)
    is_exact = expressions.is_exact(a) and expressions.is_exact(b)
    return min(m, n) < 2 or m * n <= (MAX_TERMS if is_exact else MAX_ROUNDED_TERMS)


def _fits_floats(x: Expression) -> bool:
    return all(map(numbers.fits_float, expressions.coefficients(x).values()))


def made(values: Sequence[Expression], dim: int) -> Label | None:
    """The simplest label with these d − 1 entries, or this last one. None if floats cannot hold them."""
    if not all(map(_fits_floats, values)):
        return None
    label = listed(values) if len(values) == dim - 1 else box(values[0])
    return label.simplest() if isinstance(label, SymbolicEntries) else label


def _with_parts(base: Phases, parts: Sequence[Polynomial]) -> Phases:
    return SymbolicAngles(base, parts) if any(parts) else base


def angles(given: Sequence[Polynomial]) -> Phases:
    polynomials.check_real(given)
    pairs = [polynomials.split(terms) for terms in given]
    return _with_parts(labels.from_angles([constant for _, constant in pairs]), [part for part, _ in pairs])


def box(last: Value) -> Label:
    last = expressions.simplest(last) if isinstance(last, Expression) else last
    return SymbolicBox(last) if isinstance(last, Expression) else Box(labels.as_entry(last, "The label"))


def listed(values: Sequence[Expression]) -> Label:
    constants = [expressions.constant(x) for x in values]
    return SymbolicEntries(values) if any(x is None for x in constants) else labels.from_entries(constants)


def _listed(given: Any) -> tuple[Any, bool]:
    """A user's list, so that it can be read twice, and whether it has a variable."""
    if isinstance(given, np.ndarray):
        return given, given.dtype == object and given.ndim == 1 and any(map(expressions.is_symbolic, given))
    if not isinstance(given, Iterable) or isinstance(given, str | bytes | dict | set | frozenset):
        return given, False
    values = list(given)
    return values, any(map(expressions.is_symbolic, values))


def from_angles(given: Any) -> Phases:
    values, is_symbolic = _listed(given)
    if not is_symbolic:
        return labels.from_angles(values)
    found = [expressions.as_polynomial(expressions.of(value)) for value in values]
    if any(polynomial is None for polynomial in found):
        raise DiagramError(
            "An angle must be a polynomial, with no phase in it. Use a Z box for such entries."
        )
    return angles([polynomial or () for polynomial in found])


def from_entries(given: Any) -> Label:
    values, is_symbolic = _listed(given)
    if not is_symbolic:
        return labels.from_entries(values)
    if len(values) == 1 and isinstance(values[0], Poly):
        return from_last(values[0])
    checked = (as_entry(x, f"The label entry at level {j}") for j, x in enumerate(values, 1))
    return listed([*map(expressions.of, checked)])


def as_entry(given: Any, what: str) -> Value:
    value = expressions.as_value(given, what)
    if isinstance(value, Expression) and not _fits_floats(value):
        raise DiagramError(f"{what} has a coefficient outside the range of floats. Rescale it.")
    return value if isinstance(value, Expression) else labels.as_entry(value, what)


def from_last(given: Any) -> Label:
    return box(as_entry(given, "The label"))


def substituted(label: Label, values: Values) -> Label:
    if isinstance(label, SymbolicAngles):
        return angles(
            [expressions.substituted_angle(label.polynomial(j), values) for j in range(1, label.dim)]
        )
    if isinstance(label, SymbolicEntries):
        return listed([expressions.substituted(x, values) for x in label.values])
    return box(expressions.substituted(label.last, values)) if isinstance(label, SymbolicBox) else label


def polynomials_of(label: Label) -> Sequence[Polynomial]:
    """The parts of a label that hold its variables."""
    if isinstance(label, SymbolicAngles):
        return label.parts
    some = entries(label, label.dim or 2) if label.variables else []
    return [polynomial for x in some for polynomial in expressions.polynomials_in(x)]


def all_variables(label: Label) -> set[polynomials.Variable]:
    return {x for terms in polynomials_of(label) for monomial, _ in terms for x, _ in monomial}
