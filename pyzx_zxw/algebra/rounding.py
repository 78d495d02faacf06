"""From an exact sum to the nearest float, with as many bits on the way as its terms cancel."""

import cmath
import math

from . import cyclotomic
from .cyclotomic import Combination, collected

_GUARD_BITS = 112
_QUARTER_TURNS = (1 + 0j, 1j, -1 + 0j, 0 - 1j)


def rounded(x: Combination, bottom: int) -> tuple[complex, int]:
    """x / bottom, as a mantissa and a binary exponent."""
    terms, half = x
    if not terms:
        return 0j, 0
    r, e, c = terms[0]
    if len(terms) == 1 == r and max(abs(c), bottom) < 2**500:
        quarters = (4 * e + half) // (2 * half)
        turn = _QUARTER_TURNS[quarters % 4] * cmath.exp(
            1j * math.pi * ((2 * e - quarters * half) / (2 * half))
        )
        return split_exponent(c / bottom * turn)
    bits, error = cyclotomic.whole_words(0), cyclotomic.error_bits(x)
    while True:
        parts = cyclotomic.fixed_point(x, bits)
        # A part that is lost in the error is taken for 0 only once it is known to be.
        sizes = [abs(part).bit_length() - error for part in parts]
        if min(sizes) > _GUARD_BITS:
            break
        if max(sizes) > _GUARD_BITS and min(sizes) <= 0:
            mirrored = ((r, -e, c if sizes[0] < sizes[1] else -c) for r, e, c in terms)
            if not cyclotomic.in_basis(collected([*terms, *mirrored], half)).terms:
                parts = (0, parts[1]) if sizes[0] < sizes[1] else (parts[0], 0)
                break
        bits *= 2
    exponent = max(map(abs, parts)).bit_length() - bottom.bit_length()
    real, imaginary = (_quotient(part, bottom, exponent) for part in parts)
    mantissa, more = split_exponent(complex(real, imaginary))
    return mantissa, exponent + more - bits


def _quotient(top: int, bottom: int, exponent: int) -> float:
    """top / bottom / 2^exponent, by way of 80 bits, so that a tie goes one way whatever the error was."""
    shift = 80 + bottom.bit_length() - abs(top).bit_length()
    top, bottom = top << max(shift, 0), bottom << max(-shift, 0)
    return math.ldexp(float((2 * top + bottom) // (2 * bottom)), -shift - exponent)


def split_exponent(z: complex) -> tuple[complex, int]:
    """(m, e) with z = m · 2^e, and the larger part of m from 0.5 up to 1."""
    _, exponent = math.frexp(max(abs(z.real), abs(z.imag)))
    return complex(math.ldexp(z.real, -exponent), math.ldexp(z.imag, -exponent)), exponent
