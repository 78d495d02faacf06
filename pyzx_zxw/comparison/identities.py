"""Exact diagrams with variables are equal if their formulas are.

Terms with different powers or different phases are linearly independent, so this decides for all real values.
"""

import random
from collections.abc import Mapping
from fractions import Fraction

from ..algebra import expressions, polynomials
from ..algebra.expressions import ZERO, Expression
from ..algebra.scalar import Scalar
from ..diagram.normal import Levels
from ..diagram.variables import variables_in
from ..tensor.formulas import formula_of
from .verdict import Pair, Verdict, Witness

# About two seconds for each side.
_MAX_WORK = 10**9
_GUESSES = 32


def identity(pair: Pair) -> Verdict | None:
    """A difference shows nothing while there are Boolean variables, which take only two values."""
    found = variables_in(pair.left) | variables_in(pair.right)
    if not found or not pair.is_exact:
        return None
    left, right = (formula_of(side, _MAX_WORK, pair.budget).multiplied_out() for side in pair.sides)
    if left == right or (pair.up_to_scalar and _is_unit_multiple(left, right)):
        return Verdict(True, is_zero=not left)
    if pair.up_to_scalar or any(x.is_bool for x in found):
        return None
    levels = min(xs for xs in left.keys() | right.keys() if left.get(xs) != right.get(xs))
    return _located(levels, left.get(levels, ZERO), right.get(levels, ZERO), pair.scalar_dim)


def _is_unit_multiple(left: Mapping[Levels, Expression], right: Mapping[Levels, Expression]) -> bool:
    """Whether they differ by c · e^{iπ·angle}, which is 0 at no value."""
    if left.keys() != right.keys():
        return False
    first = min(left)

    def unit(part: expressions.Part) -> Expression:
        return expressions.collected([(part.angle, polynomials.from_pyzx(part.amplitude[0][1]))])

    below = unit(left[first].parts[0])
    return any(
        all(x * unit(part) == right[xs] * below for xs, x in left.items()) for part in right[first].parts
    )


def _located(levels: Levels, left: Expression, right: Expression, dim: int) -> Verdict:
    """With small values at which the two entries differ, if some are found."""
    names, rng = sorted(left.variables | right.variables), random.Random(0)
    for guess in range(_GUESSES):
        point = {name: Fraction(rng.randint(1, 3 + guess), rng.randint(1, 1 + guess)) for name in names}
        values = polynomials.checked_values(point)
        scalars = Scalar(dim), Scalar(dim)
        for scalar, entry in zip(scalars, (left, right), strict=True):
            scalar.add_float(expressions.substituted(entry, values))
        if not scalars[0].is_close(scalars[1]):
            shown = ", ".join(f"{name:.40} = {value}" for name, value in point.items())
            return Verdict(False, Witness(levels, *scalars), shown)
    return Verdict(False)
