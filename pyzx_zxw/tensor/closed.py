"""The value of a small closed diagram: exact if it can be, and that is cheap."""

from contextlib import suppress
from typing import NamedTuple

from ..algebra import tolerances
from ..algebra.scalar import Scalar
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from .exact import exact_entries, first_float
from .rounded import Job, rounded
from .spreading import Workers

# About a second.
_MAX_WORK = 5 * 10**8
_MEMORY = 2**27


class Value(NamedTuple):
    scalar: Scalar
    # Whether it hangs on the last bits of float labels, which a scalar could not tell afterwards.
    is_delicate: bool = False


def closed_value(diagram: Diagram) -> Value | str:
    """The value, or the reason why there is none to be had cheaply and accurately."""
    value = Scalar(diagram.dim)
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
