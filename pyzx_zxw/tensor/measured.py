"""The entries of a tensor, each with the size of the terms that add up to it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..algebra.numbers import ComplexArray, IntArray
from ..algebra.scalar import Scalar
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from .arrays import binary_exponent, shifted
from .domains import Domains
from .evaluate import scaled
from .limits import ENTRY_BYTES, check_memory
from .listing import Entries, listed_entries
from .model import model_of
from .noise import term_size
from .stabiliser import summed_out

RELATIVE = 1e-10
# The rounding noise that a sum may carry, relative to the size of its terms.
NOISE = 1e-12
# Up to this many entries, a tensor is contracted without a look at whether it is sparse.
_DENSE = 2**12
_MAX_WORK = 2 * 10**9
_LISTING_MEMORY = 2**30
# Comparing two tensors takes about this many arrays of their size.
_COPIES = 10


class Witness(NamedTuple):
    """An entry, by the levels of the outputs and then the inputs, and its value on each side."""

    levels: tuple[int, ...]
    left: Scalar
    right: Scalar


class Measured(NamedTuple):
    """Entry i is values[i] · 2^exponent, and its terms are of the size terms[i] · 2^exponent.

    It stands at levels[:, i]; with None, all entries are there, in order.
    """

    levels: IntArray | None
    values: ComplexArray
    terms: NDArray[np.float64]
    exponent: int

    def levels_at(self, positions: IntArray, shape: Sequence[int]) -> IntArray:
        if self.levels is not None:
            return self.levels[:, positions]
        return np.array(
            np.unravel_index(positions, shape) if shape else np.zeros((0, len(positions))), np.int64
        )


def measure(diagram: Diagram, budget: int) -> Measured:
    size = diagram.dim ** min(len(diagram.inputs) + len(diagram.outputs), 64)
    if size > _DENSE and (found := listed(diagram, budget, min(1000 * size, _MAX_WORK), True)) is not None:
        return found
    check_memory(_COPIES * size * ENTRY_BYTES, budget, "Listing the entries of this diagram")
    array, exponent, is_noisy = scaled(diagram, budget // 2, reduces=True, is_careful=True)
    terms = term_size(diagram, budget // 2, is_noisy, reduces=True)
    largest = exponent + binary_exponent(array) if array.any() else terms.exponent
    sizes = np.ldexp(terms.array.real, max(-3000, min(terms.exponent - largest, 500)))
    return Measured(
        None, shifted(array, exponent - largest if array.any() else 0).ravel(), sizes.ravel(), largest
    )


def listed(diagram: Diagram, budget: int, max_work: int, may_reduce: bool) -> Measured | None:
    model, budget = model_of(diagram, reads_forms=may_reduce), min(budget, _LISTING_MEMORY)
    for reduces in {False, may_reduce}:
        try:
            form = summed_out(model, max_work, budget) if reduces else model
            if form is not None and (entries := listed_entries(Domains(form, budget), max_work, budget)):
                return _from_entries(entries)
        except TooLargeError:
            continue
    return None


def _from_entries(entries: Entries) -> Measured:
    mantissa, exponent = entries.scalar.frexp()
    largest = int(entries.exponents.max()) if len(entries.values) else 0
    shifts = np.maximum(entries.exponents - largest, -3000)
    values, terms = (
        shifted(entries.values * mantissa, shifts),
        np.ldexp(entries.sizes * abs(mantissa), shifts),
    )
    return Measured(entries.levels, values, terms, exponent + largest)


def _aligned(a: Measured, b: Measured, shape: Sequence[int]) -> tuple[Measured, Measured]:
    """The same two, with the same entries listed."""
    if a.levels is None and b.levels is None:
        return a, b
    parts = [x.levels_at(np.arange(len(x.values)), shape) for x in (a, b)]
    levels, places = np.unique(np.concatenate(parts, axis=1), axis=1, return_inverse=True)

    def spread(x: Measured, where: IntArray) -> Measured:
        values, terms = np.zeros(levels.shape[1], complex), np.zeros(levels.shape[1])
        values[where], terms[where] = x.values, x.terms
        return Measured(levels, values, terms, x.exponent)

    return spread(a, places.ravel()[: len(a.values)]), spread(b, places.ravel()[len(a.values) :])


def differing_entry(a: Measured, b: Measured, like: Diagram, up_to_scalar: bool = False) -> Witness | None:
    """The entry at which the two differ most, unless rounding explains every difference."""
    shape = [like.dim] * (len(like.inputs) + len(like.outputs))
    a, b = _aligned(a, b, shape)
    excess = _excess_up_to_scalar(a, b) if up_to_scalar else _excess(a, b)
    if not (excess > 0).any():
        return None
    i, values = int(np.argmax(excess)), (Scalar(like.dim), Scalar(like.dim))
    for scalar, x in zip(values, (a, b), strict=True):
        scalar.add_scaled(
            complex(x.values[i]) if abs(x.values[i]) > NOISE * x.terms[i] / 10 else 0, x.exponent
        )
    return Witness(tuple(a.levels_at(np.array([i]), shape)[:, 0].tolist()), *values)


def _excess(a: Measured, b: Measured, relative: float = RELATIVE) -> NDArray[np.float64]:
    exponent = max((x.exponent for x in (a, b) if x.values.any()), default=0)
    m, n = (max(-3000, min(x.exponent - exponent, 400)) for x in (a, b))
    x, y, terms = shifted(a.values, m), shifted(b.values, n), np.ldexp(a.terms, m) + np.ldexp(b.terms, n)
    return np.asarray(abs(x - y) - relative * np.maximum(abs(x), abs(y)) - NOISE * terms)


def _excess_up_to_scalar(a: Measured, b: Measured) -> NDArray[np.float64]:
    first, second = (abs(x.values) > NOISE * x.terms for x in (a, b))
    if not (first & second).any():
        return np.asarray(first | second, float)
    i = int(np.argmax(first * second * abs(b.values)))
    # The ratio is only as accurate as the entry that it is taken from.
    error = min(sum(NOISE * x.terms[i] / abs(x.values[i]) for x in (a, b)), 1e-3)
    a, b = (Measured(x.levels, x.values / x.values[i], x.terms / abs(x.values[i]), 0) for x in (a, b))
    return _excess(a, b, RELATIVE + error)
