"""The entries of a tensor, each with the size of the terms that add up to it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..algebra.numbers import ComplexArray, IntArray
from ..algebra.scalar import Scalar
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from .arrays import shifted
from .domains import Domains
from .estimates import of_listing
from .evaluate import scaled
from .limits import ENTRY_BYTES, check_memory
from .listing import NonZeroEntries, listed_entries
from .model import model_of
from .noise import term_size
from .stabiliser import summed_out

RELATIVE = 1e-10
# The rounding noise that a sum may carry, relative to the size of its terms.
NOISE = 1e-12
# An entry that is this small beside its terms is their rounding, and counts as 0.
ZERO_BELOW = 1e-13
# Noise may explain a difference only up to 2 to this power of the largest entry.
_TELLING = -20
_MIN_WORK, _MAX_WORK = 5 * 10**7, 2 * 10**9
_LISTING_MEMORY = 2**30
# Comparing two tensors takes about this many arrays of their size.
_COPIES = 10


class Witness(NamedTuple):
    """An entry, by the levels of the outputs and then the inputs, and its value on each side."""

    levels: tuple[int, ...]
    left: Scalar
    right: Scalar


class Measured(NamedTuple):
    """Entry i is values[i] · 2^exponents[i], and its terms are of the size terms[i] on that scale.

    It stands at levels[:, i]; with None, all entries are there, in order.
    """

    levels: IntArray | None
    values: ComplexArray
    terms: NDArray[np.float64]
    exponents: IntArray

    def entry(self, i: int, dim: int) -> Scalar:
        """0 if it is no more than rounding."""
        scalar, value = Scalar(dim), complex(self.values[i])
        scalar.add_scaled(value if abs(value) > ZERO_BELOW * self.terms[i] else 0, int(self.exponents[i]))
        return scalar

    def levels_at(self, positions: IntArray, shape: Sequence[int]) -> IntArray:
        if self.levels is not None:
            return self.levels[:, positions]
        return np.array(
            np.unravel_index(positions, shape) if shape else np.zeros((0, len(positions))), np.int64
        )


def measure(diagram: Diagram, budget: int) -> Measured:
    """Listing comes first, since it keeps small entries beside large ones."""
    size = diagram.dim ** min(len(diagram.inputs) + len(diagram.outputs), 64)
    if (found := listed(diagram, budget, min(_MIN_WORK + 300 * size, _MAX_WORK), True)) is not None:
        return found
    check_memory(_COPIES * size * ENTRY_BYTES, budget, "Listing the entries of this diagram")
    array, exponent, is_noisy = scaled(diagram, budget // 2, reduces=True, is_careful=True)
    terms = term_size(diagram, budget // 2, is_noisy, reduces=True)
    sizes = np.ldexp(terms.array.real, max(-3000, min(terms.exponent - exponent, 400)))
    exponent = exponent if array.any() else terms.exponent
    return Measured(
        None, array.ravel(), (sizes if array.any() else terms.array.real).ravel(), np.full(size, exponent)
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


def _from_entries(entries: NonZeroEntries) -> Measured:
    levels, values, errors, exponents = of_listing(entries)
    return Measured(levels, values, errors * 2.0**46, exponents)


def _aligned(a: Measured, b: Measured, shape: Sequence[int]) -> tuple[Measured, Measured]:
    """The same two, with the same entries listed."""
    if a.levels is None and b.levels is None:
        return a, b
    both = np.concatenate([x.levels_at(np.arange(len(x.values)), shape) for x in (a, b)], axis=1)
    order = np.lexsort(both[::-1]) if shape else np.arange(both.shape[1])
    is_first = np.r_[True, np.diff(both[:, order], axis=1).any(axis=0)][: len(order)]
    levels, places = both[:, order[is_first]], np.empty(len(order), np.int64)
    places[order] = np.cumsum(is_first) - 1

    def spread(x: Measured, where: IntArray) -> Measured:
        count = levels.shape[1]
        wide = Measured(levels, np.zeros(count, complex), np.zeros(count), np.zeros(count, np.int64))
        wide.values[where], wide.terms[where], wide.exponents[where] = x.values, x.terms, x.exponents
        return wide

    return spread(a, places[: len(a.values)]), spread(b, places[len(a.values) :])


def differing_entry(
    a: Measured, b: Measured, like: Diagram, up_to_scalar: bool = False, relative: float = RELATIVE
) -> Witness | None:
    """An entry at which the two differ by more than rounding. It raises if rounding may hide one."""
    shape = [like.dim] * (len(like.inputs) + len(like.outputs))
    given = a, b = _aligned(a, b, shape)
    is_real = [abs(x.values) > NOISE * x.terms for x in given]
    if up_to_scalar and (is_real[0] & is_real[1]).any():
        i = int(np.argmax(np.where(is_real[0] & is_real[1], _log_sizes(b.values, b.exponents), -np.inf)))
        # The ratio is only as accurate as the entry that it is taken from.
        relative += min(sum(NOISE * x.terms[i] / abs(x.values[i]) for x in given), 1e-3)
        a, b = (
            Measured(
                x.levels, x.values / x.values[i], x.terms / abs(x.values[i]), x.exponents - x.exponents[i]
            )
            for x in given
        )
    # Each pair of entries is compared on its own scale.
    scales = [np.where((x.values != 0) | (x.terms != 0), x.exponents, -(2**60)) for x in (a, b)]
    scale = np.maximum(*scales)
    m, n = (np.maximum(x - scale, -3000) for x in scales)
    x, y, noise = (
        shifted(a.values, m),
        shifted(b.values, n),
        NOISE * (np.ldexp(a.terms, m) + np.ldexp(b.terms, n)),
    )
    gap = abs(x - y) - relative * np.maximum(abs(x), abs(y))
    differs = is_real[0] | is_real[1] if up_to_scalar and a is given[0] else gap > noise
    if differs.any():
        i = int(np.argmax(np.where(differs, np.maximum(_log_sizes(x - y, scale), -1e300), -np.inf)))
        return Witness(
            tuple(a.levels_at(np.array([i]), shape)[:, 0].tolist()), *(z.entry(i, like.dim) for z in given)
        )
    largest = max(
        _log_sizes(z.values * real, z.exponents).max(initial=-np.inf)
        for z, real in zip((a, b), is_real, strict=True)
    )
    if largest > -np.inf and (_log_sizes(np.maximum(gap, 0), scale) > largest + _TELLING).any():
        raise TooLargeError(
            "Terms that are far larger than the entries cancel, so rounding may hide a difference. Simplify "
            "the diagrams first, or give their labels exactly."
        )
    return None


def _log_sizes(values: NDArray[Any], exponents: IntArray) -> NDArray[np.float64]:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log2(abs(values)) + exponents)
