"""The value of a small closed diagram: exact if that is cheap, else in floats if that is safe."""

import math
from contextlib import suppress

from ..algebra.scalar import Scalar
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from .evaluate import scaled
from .exact import ExactSum
from .noise import is_moderate, term_size

_MAX_PRODUCTS = 100_000
_MEMORY = 2**27
# A float value this far below the size of its terms has lost too many digits to keep.
_CANCELLED = 1e-5


def closed_value(diagram: Diagram) -> Scalar | str:
    """The value, or the reason why there is none to be had cheaply and accurately."""
    value = Scalar(diagram.dim)
    with suppress(TooLargeError):
        entries = ExactSum(diagram, _MAX_PRODUCTS).entries()
        value.add_float(0)
        return entries.get((), value)
    if not is_moderate(diagram):
        return "the piece has an extreme label, and is too large to sum exactly"
    try:
        array, exponent, is_noisy = scaled(diagram, _MEMORY)
        size = term_size(diagram, _MEMORY, is_noisy)
    except TooLargeError:
        return "the piece is too large to evaluate cheaply"
    z, scale = complex(array), abs(complex(size.array))
    digits_left = math.log2(abs(z) / scale) + exponent - size.exponent if z and scale else -math.inf
    if (z or scale) and digits_left < math.log2(_CANCELLED):
        return "the terms of the piece cancel to within rounding, and it is too large to sum exactly"
    value.add_scaled(z, exponent)
    return value
