"""The value of a small closed diagram: exact if it can be, and that is cheap."""

from contextlib import suppress
from typing import NamedTuple

from ..algebra import expressions, label_maps, symbolic, tolerances
from ..algebra.labels import Phases
from ..algebra.scalar import Scalar
from ..diagram.variables import labels_of, variables_of
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from .exact import exact_entries, first_float
from .formulas import formula_of
from .rounded import Job, rounded
from .spreading import Workers

# About a second.
_MAX_WORK = 5 * 10**8
_MEMORY = 2**27
# A strategy folds a piece with variables only within these limits. A longer formula is dearer than its
# diagram.
_FEW_VERTICES, _LITTLE_WORK, _FEW_TERMS = 64, 10**7, 64


class Value(NamedTuple):
    scalar: Scalar
    # Whether it hangs on the last bits of float labels, which a scalar could not tell afterwards.
    is_delicate: bool = False


def closed_value(diagram: Diagram, is_asked_for: bool = True) -> Value | str:
    """The value, or the reason why there is none to be had cheaply and accurately."""
    if variables_of(diagram):
        return _closed_formula(diagram, is_asked_for)
    value = Scalar(diagram.scalar.dim)
    if first_float(diagram) is None:
        with suppress(TooLargeError):
            value.add_float(exact_entries(diagram, _MAX_WORK, _MEMORY).get((), 0))
            return Value(value)
    try:
        job = Job(
            diagram, "auto", Workers(None, _MEMORY), False, reduces=False, may_slice=False, max_work=_MAX_WORK
        )
        found = rounded(job, tolerances.ROUNDING)
    except TooLargeError:
        return "the piece is too large to evaluate cheaply"
    is_delicate = found.error > tolerances.EQUAL
    if is_delicate and not found.is_inherent:
        return "the terms of the piece cancel to within rounding, and it is too large to sum exactly"
    value.add_scaled(complex(found.array) * found.mantissa, found.exponent)
    return Value(value, is_delicate)


def _closed_formula(diagram: Diagram, is_asked_for: bool) -> Value | str:
    too_long = "the piece's formula in its variables is too long"
    if not is_asked_for and len(diagram.vertices) > _FEW_VERTICES:
        return too_long
    try:
        value, entries = formula_of(diagram, _MAX_WORK if is_asked_for else _LITTLE_WORK, _MEMORY)
        value.add_float(entries.get((), 0))
    except TooLargeError:
        return too_long
    terms = max((expressions.term_count(x) for x, _ in value.factors), default=0)
    if terms > (symbolic.MAX_TERMS if is_asked_for else _FEW_TERMS):
        return too_long
    # What floats cancel to is known only once the variables have values.
    return Value(
        value, not value.is_exact and (terms > symbolic.MAX_ROUNDED_TERMS or _has_large_floats(diagram))
    )


def _has_large_floats(diagram: Diagram) -> bool:
    sizes = (
        label_maps.label_sizes(x, dim).max() for x, dim in labels_of(diagram) if not isinstance(x, Phases)
    )
    return any(size * tolerances.ROUNDING > tolerances.ACCURACY for size in sizes)
