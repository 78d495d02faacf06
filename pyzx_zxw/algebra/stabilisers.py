"""Recognising the labels ω^{lj} τ^{qj²} of Z^l · S^q, however they were entered."""

from fractions import Fraction

import numpy as np

from . import labels, numbers, tolerances
from .labels import Box, Label, PhasePolynomial, Phases, VectorLabel

_ZERO = Fraction(0)


def tolerance(dim: int) -> float:
    """How far a float may be from the exact entry. The formula that gave it has arguments of about size d."""
    return min(tolerances.ROUNDING * max(dim, 10) / 10, tolerances.ACCURACY)


def tau_angle(dim: int) -> Fraction:
    """τ is the square root of ω that S uses: ω^{1/2 mod d} for odd d, and e^{iπ/d} for even d."""
    return Fraction(dim + 1 if dim % 2 else 1, dim)


def stabiliser_parts(label: Label, dim: int, within: float | None = None) -> tuple[int, int] | None:
    """(l, q), both below d, if the label is a stabiliser phase. Floats may be off by `within`."""
    if isinstance(label, PhasePolynomial):
        return _of_polynomial(label.differences, dim)
    if label.variables or (isinstance(label, Box) and dim > 2):
        return None
    a, b = (float(np.angle(complex(label.entry(j, dim)))) / np.pi for j in (1, min(2, dim - 1)))
    guess = Fraction(round(a * dim), dim), Fraction(2 * round((b - 2 * a) * dim / 2), dim)
    parts = _of_polynomial(guess[: dim - 1], dim)
    if parts is None:
        return None
    wanted, within = labels.stabiliser(dim, *parts), within or tolerance(dim)
    if abs(complex(label.entry(1, dim)) - complex(wanted.entry(1, dim))) > within:
        return None
    if abs(label.floats(dim) - wanted.floats(dim)).max() > within:
        return None
    # An exact entry is taken at its word.
    given = () if label.is_float else ((j, numbers.exact(label.entry(j, dim))) for j in range(1, dim))
    return parts if all(x in (None, numbers.exact(wanted.entry(j, dim))) for j, x in given) else None


def _of_polynomial(differences: tuple[Fraction, ...], dim: int) -> tuple[int, int] | None:
    if not differences:
        return 0, 0
    first, second, *higher = differences if len(differences) > 1 else (*differences, _ZERO)
    total, rest = divmod(first.numerator * dim, first.denominator)
    quadratic, more = divmod(second.numerator * dim, 2 * second.denominator)
    quadratic = total % 2 if dim == 2 else quadratic % dim
    linear, odd = divmod(total - (dim + 1 if dim % 2 else 1) * quadratic, 2)
    return None if higher or rest or more or odd else (linear % dim, quadratic)


def as_phases(label: Label, dim: int) -> Phases | None:
    """The label as angles, if all its entries have size 1."""
    if isinstance(label, Phases):
        return label
    if label.variables or (isinstance(label, Box) and dim > 2):
        return None
    entries = label if isinstance(label, VectorLabel) else labels.from_entries(label.entries(dim))
    values = entries.floats(dim)
    if abs(abs(values) - 1).max() > tolerance(dim):
        return None
    return entries.as_phases() or labels.from_angles(np.angle(values) / np.pi)
