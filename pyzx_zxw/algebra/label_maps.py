"""The labels that rules make from labels, and the comparison of labels.

A function returns None where the result does not exist, or has an entry outside the range of floats.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import TooLargeError
from . import expressions, labels, numbers, symbolic
from .expressions import Expression, Value
from .labels import PLAIN, Box, Label, PhasePolynomial, Phases
from .numbers import Number, total
from .symbolic import SymbolicAngles, SymbolicBox
from .tolerances import ACCURACY, ROUNDING

ZERO = Box(0)


def entry(label: Label, j: int, dim: int) -> Number:
    """a_j for any integer j."""
    return label.entry(j % dim, dim) if j % dim else 1


def value(label: Label, j: int, dim: int) -> Value:
    """The same, for a caller that can take an expression."""
    return expressions.simplest(symbolic.entry(label, j, dim)) if label.variables else entry(label, j, dim)


def _of_expressions(dim: int, value: Callable[[int], Expression], is_box: bool = False) -> Label | None:
    try:
        return symbolic.made([value(j) for j in ([dim - 1] if is_box else labels.levels(dim))], dim)
    except TooLargeError:
        return None


def listed(dim: int, value: Callable[[int], Number]) -> Label | None:
    values = [value(j) for j in labels.levels(dim)]
    return labels.from_entries(values) if all(map(numbers.fits_float, values)) else None


def constant(value: Value, dim: int) -> Label:
    if value == 1:
        return PLAIN
    return ZERO if value == 0 else symbolic.from_entries([value] * len(labels.levels(dim)))


def only(level: int, value: Value, dim: int) -> Label:
    """`value` at one level, and zero at the others but level 0."""
    if level % dim in (0, dim - 1):
        return symbolic.box(value) if level % dim else ZERO
    return symbolic.from_entries([value if j == level % dim else 0 for j in labels.levels(dim)])


def label_sizes(label: Label, dim: int) -> NDArray[np.float64]:
    """Of the entries, less the zeros of a box(x). With variables, they are those of the coefficients."""
    if label.variables:
        return np.abs(_coefficient_table([label], labels.levels(label.dim or 2), label.dim or 2)).ravel()
    with np.errstate(over="ignore"):
        return np.abs(np.array([complex(label.last)]) if isinstance(label, Box) else label.floats(dim))


def first_float_level(label: Label, dim: int) -> int | None:
    """The first level whose entry is not exact. A label with variables has none."""
    if isinstance(label, PhasePolynomial) or label.variables:
        return None
    if isinstance(label, Phases):
        return next((j for j in range(1, dim) if isinstance(numbers.reduced(label.angle(j)), float)), None)
    levels = [dim - 1] if isinstance(label, Box) else range(1, dim)
    return next((j for j in levels if not numbers.is_exact(label.entry(j, dim))), None)


def is_exact_label(label: Label, dim: int) -> bool:
    if label.variables:
        is_base_exact = not isinstance(label, SymbolicAngles) or is_exact_label(label.base, dim)
        found = (x for terms in symbolic.polynomials_of(label) for _, x in terms)
        return is_base_exact and all(map(numbers.is_exact, found))
    return not first_float_level(label, dim)


def is_zero(label: Label) -> bool:
    if isinstance(label, labels.VectorLabel):
        return bool(label.values[-1] == 0 and (label.values == 0).all())
    return isinstance(label, Box) and label.last == 0


def is_periodic(label: Label, dim: int) -> bool:
    """Whether it is a polynomial whose formula holds for every integer, not just 0 … d−1."""
    return isinstance(label, PhasePolynomial) and all(
        label.angle(j + dim) == label.angle(j) for j in range(labels.DEGREE)
    )


def reindexed(label: Label, dim: int, factor: int, shift: int = 0) -> Label | None:
    """b_j = a_{factor·j + shift} / a_shift."""
    if label.is_plain or (factor % dim == 1 and shift % dim == 0):
        return label
    if isinstance(label, SymbolicAngles):
        base = reindexed(label.base, dim, factor, shift)
        assert isinstance(base, Phases)
        return label.reindexed(base, factor, shift)
    if isinstance(label, Phases):

        def angle(j: int) -> Any:
            first, second = ((factor * i + shift) % dim for i in (j, 0))
            return (label.angle(first) if first else 0) - (label.angle(second) if second else 0)

        if is_periodic(label, dim):
            return labels.from_function(dim, lambda j: Fraction(angle(j)))
        return labels.from_angles([angle(j) for j in labels.levels(dim)])
    if label.variables:
        if not expressions.as_unit(unit := symbolic.entry(label, shift, dim)):
            return None
        return _of_expressions(dim, lambda j: symbolic.entry(label, factor * j + shift, dim) / unit)
    if (divisor := entry(label, shift, dim)) == 0:
        return None
    return _divided(dim, lambda j: entry(label, factor * j + shift, dim), lambda _: divisor)


def resized(label: Label, dim: int, size: int) -> Label:
    """A label of `dim` levels, cut to `size` levels or filled up with zeros."""
    if size == dim:
        return label
    if size == 1 or (size < dim and label.is_plain):
        return PLAIN
    if dim == 1 or is_zero(label) or (size < dim and isinstance(label, Box | SymbolicBox)):
        return ZERO
    if size < dim and isinstance(label, PhasePolynomial):
        return labels.polynomial(size, label.differences)
    if size < dim and isinstance(label, SymbolicAngles):
        return symbolic.angles([label.polynomial(j) for j in range(1, size)])
    if size < dim and isinstance(label, Phases):
        return labels.from_angles([label.angle(j) for j in range(1, size)])
    zeros = max(size - dim, 0)
    if label.is_float:
        return labels.from_entries(np.pad(label.floats(dim)[: size - 1], (0, zeros)))
    return symbolic.from_entries([value(label, j, dim) for j in labels.levels(min(dim, size))] + [0] * zeros)


def quotient(a: Label, b: Label, dim: int) -> Label | None:
    """A label whose product with b is a."""
    if isinstance(b, Phases):
        return labels.product(a, b.conjugate(), dim)
    if a.variables or b.variables:
        levels = [dim - 1] if (is_box := isinstance(a, Box | SymbolicBox)) else labels.levels(dim)
        pairs = {j: (symbolic.entry(a, j, dim), symbolic.entry(b, j, dim)) for j in levels}
        if any(x and not y for x, y in pairs.values()):
            return None
        return _of_expressions(dim, lambda j: pairs[j][0] and expressions.quotient(*pairs[j]), is_box)
    if isinstance(a, Box):
        last = _divided(2, lambda _: a.last, lambda _: b.entry(dim - 1, dim))
        return last and Box(last.entry(1, 2))
    return _divided(dim, lambda j: a.entry(j, dim), lambda j: b.entry(j, dim))


def _divided(dim: int, top: Callable[[int], Number], bottom: Callable[[int], Number]) -> Label | None:
    def value(j: int) -> Number:
        x, y = top(j), bottom(j)
        if x == 0 or y == 0:
            return 0 if x == 0 else np.inf
        ratio = numbers.divide(x, y)
        return ratio if numbers.is_normal(ratio) else np.inf

    try:
        return listed(dim, value)
    except TooLargeError:
        return None


def added(terms: Sequence[Label], dim: int, subtracted: Sequence[Label] = ()) -> Label | None:
    """The entrywise sum."""
    signed = [(1, x) for x in terms if not is_zero(x)] + [(-1, x) for x in subtracted if not is_zero(x)]
    if len(signed) == 1 and signed[0][0] == 1:
        return signed[0][1]
    if any(label.variables for _, label in signed):
        return _of_expressions(
            dim,
            lambda j: expressions.total(symbolic.entry(x, j, dim) * sign for sign, x in signed),
            all(isinstance(x, Box | SymbolicBox) for _, x in signed),
        )

    def summed(j: int) -> Number:
        return total(numbers.multiply(sign, label.entry(j, dim)) for sign, label in signed)

    if all(isinstance(label, Box) for _, label in signed):
        return Box(last) if numbers.fits_float(last := summed(dim - 1)) else None
    if len(signed) == 2 and any(label.is_float for _, label in signed):
        with np.errstate(all="ignore"):
            rounded = np.sum([sign * label.floats(dim) for sign, label in signed], axis=0)
        return labels.from_entries(rounded) if np.isfinite(rounded).all() else None
    return listed(dim, summed)


def cancels(terms: Sequence[Label], dim: int) -> bool:
    """Whether adding these would leave little but the rounding of their floats, and no trace of that."""
    if all(is_exact_label(x, dim) for x in terms):
        return False
    are_boxes = all(isinstance(x, Box | SymbolicBox) for x in terms)
    with np.errstate(all="ignore"):
        if any(x.variables for x in terms):
            entries = _coefficient_table(terms, [dim - 1] if are_boxes else labels.levels(dim), dim)
        else:
            entries = np.array(
                [[complex(x.entry(dim - 1, dim))] if are_boxes else x.floats(dim) for x in terms]
            )
        # Beside the 1 at level 0, the rounding of ordinary terms is harmless.
        return bool(
            (abs(entries).sum(axis=0) * ROUNDING > ACCURACY * np.maximum(abs(entries.sum(axis=0)), 1)).any()
        )


def _coefficient_table(terms: Sequence[Label], levels: Sequence[int], dim: int) -> numbers.ComplexArray:
    """A row for each label, and a column for each term of an entry."""
    rows = [
        {
            (j, key): c
            for j in levels
            for key, c in expressions.coefficients(symbolic.entry(x, j, dim)).items()
        }
        for x in terms
    ]
    columns = {key for row in rows for key in row}
    return np.array([[complex(row.get(key, 0)) for key in columns] for row in rows])


def same_number(x: Number, y: Number) -> bool:
    if numbers.is_exact(x) and numbers.is_exact(y) and not isinstance(x, float) and not isinstance(y, float):
        return x == y
    a, b = complex(x) / 4, complex(y) / 4
    return x == y or 0 < ROUNDING * max(abs(a), abs(b)) >= abs(a - b)


def paired_coefficients(x: Value, y: Value) -> list[tuple[Number, Number]]:
    a, b = (expressions.coefficients(expressions.of(z)) for z in (x, y))
    return [(a.get(key, 0), b.get(key, 0)) for key in a | b]


def same_value(x: Value, y: Value) -> bool:
    if isinstance(x, Expression) or isinstance(y, Expression):
        return all(same_number(*pair) for pair in paired_coefficients(x, y))
    return same_number(x, y)


def same(a: Label, b: Label, dim: int) -> bool:
    """Whether the entries are equal: exactly where both are exact, and up to rounding otherwise."""
    if a is b:
        return True
    if isinstance(a, SymbolicAngles) and isinstance(b, SymbolicAngles):
        return a.parts == b.parts and same(a.base, b.base, dim)
    if a.variables or b.variables:
        levels = [dim - 1] if all(isinstance(x, Box | SymbolicBox) for x in (a, b)) else range(1, dim)
        return all(same_value(value(a, j, dim), value(b, j, dim)) for j in levels)
    if isinstance(a, PhasePolynomial) and isinstance(b, PhasePolynomial):
        return a.differences == b.differences
    if isinstance(a, Box) and isinstance(b, Box):
        return same_number(a.last, b.last)
    return all(same_number(a.entry(j, dim), b.entry(j, dim)) for j in range(1, dim))


def fourier_label(r: int, dim: int) -> Label:
    """K_r, with a_j = ω^{rj}."""
    return labels.polynomial(dim, [Fraction(2 * r, dim)]) if r % dim else PLAIN


def fourier_index(label: Label, dim: int) -> int | None:
    """r, if the label is K_r."""
    if label.is_plain or label.variables:
        return 0 if label.is_plain else None
    if isinstance(label, PhasePolynomial):
        return label.fourier_index(dim)
    r = round(float(np.angle(complex(label.entry(1, dim)))) / (2 * np.pi) * dim) % dim
    return r if same(label, fourier_label(r, dim), dim) else None
