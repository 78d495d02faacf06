"""When two lists of entries are the same: exactly, or in floats that know their error."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..algebra import tolerances
from ..algebra.exact import ZERO, Exact
from ..algebra.numbers import IntArray
from ..algebra.scalar import Scalar
from ..diagram.normal import Levels
from ..tensor import jitter
from ..tensor.arrays import shifted
from ..tensor.estimates import Estimate
from ..tensor.programs import levels_of
from .verdict import Pair, Verdict, Witness

# An estimated error is one sample, so a value is told from noise only at this many times the error.
MARGIN = 16
# Errors are estimated by a small change of every float. This many times an error is the most that a change
# by the tolerance could do.
_LEEWAY = MARGIN * tolerances.EQUAL / jitter.SIZE
# Entries that differ by more than this share are different numbers, not one number rounded twice.
_UNLIKE = 2**-10
_NOTHING = -(2**60)


def as_scalar(value: Exact, dim: int) -> Scalar:
    scalar = Scalar(dim)
    scalar.add_float(value)
    return scalar


def compare_exactly(left: Mapping[Levels, Exact], right: Mapping[Levels, Exact], pair: Pair) -> Verdict:
    """Neither lists a 0."""
    pivot = min(left.keys() & right.keys(), default=None) if pair.up_to_scalar else None
    for levels in sorted(left.keys() | right.keys()):
        x, y = left.get(levels, ZERO), right.get(levels, ZERO)
        if (x != y) if pivot is None else (x * right[pivot] != y * left[pivot]):
            return Verdict(False, Witness(levels, *(as_scalar(z, pair.scalar_dim) for z in (x, y))))
    return Verdict(True, is_zero=not left)


class Comparison(NamedTuple):
    """What two estimates show. A verdict of equality still has to survive the doubts."""

    verdict: Verdict
    # Whether each side is known to the tolerance of the largest entry, and the two agree to that.
    is_resolved: bool = True
    # Whether the values agree entry by entry, whatever their errors are.
    agrees: bool = False
    # For each side, whether its noise covers an entry, and whether that is all that makes one the same.
    is_noisy: tuple[bool, ...] = (False, False)
    is_excused: tuple[bool, ...] = (False, False)


def compare_estimates(left: Estimate, right: Estimate, pair: Pair, is_glimpse: bool = False) -> Comparison:
    """A glimpse of two larger tensors misses their largest entry, so only a clear difference counts."""
    shape = pair.shape
    given = sides = _aligned(left, right, shape)
    is_real = [_is_real(x) for x in given]

    def unequal(where: NDArray[np.bool_], sizes: NDArray[np.float64]) -> Comparison:
        i = int(np.argmax(np.where(where, np.maximum(sizes, -1e300), -np.inf)))
        levels = tuple(levels_of(given[0].levels, np.array([i]), shape)[:, 0].tolist())
        return Comparison(Verdict(False, Witness(levels, *(entry(x, i, pair.scalar_dim) for x in given))))

    if pair.up_to_scalar and (both := is_real[0] & is_real[1]).any():
        i = int(np.argmax(np.where(both, _bits(given[1].values, given[1].exponents), -np.inf)))
        sides = _divided(given[0], i), _divided(given[1], i)
    elif pair.up_to_scalar and (either := is_real[0] | is_real[1]).any():
        # Any factor could scale noise up to the other side, so only a side that is surely 0 there tells.
        pairs = zip(given, is_real, strict=True)
        if any(real.any() or not x.errors[either].all() for x, real in pairs if not real[either].all()):
            return unequal(either, np.zeros(len(either)))
        return Comparison(Verdict(True, is_zero=True), False, False, (True, True))

    # Each pair of entries is compared on its own scale.
    scales = [np.where((x.values != 0) | (x.errors != 0), x.exponents, _NOTHING) for x in sides]
    scale = np.maximum(*scales)
    shifts = [np.maximum(x - scale, -3000) for x in scales]
    x, y = (shifted(side.values, shift) for side, shift in zip(sides, shifts, strict=True))
    errors = [np.ldexp(side.errors, shift) for side, shift in zip(sides, shifts, strict=True)]
    gaps, sizes, noise = abs(x - y), np.maximum(abs(x), abs(y)), errors[0] + errors[1]
    largest = max(_top(z.values * real, z.exponents) for z, real in zip(sides, is_real, strict=True))
    worst = _top(noise, scale)
    # Both on the scale of each entry.
    with np.errstate(over="ignore"):
        allowed, loudest = np.exp2(largest - scale) * tolerances.EQUAL, np.exp2(worst - scale) * MARGIN
    is_near = gaps <= tolerances.EQUAL * sizes
    from_cancelling = np.maximum(noise - MARGIN * jitter.SIZE * sizes, 0)
    differs = ~is_near & ((gaps > _LEEWAY * from_cancelling) | (gaps > allowed + loudest))
    if is_glimpse:
        differs = gaps > MARGIN * tolerances.EQUAL * sizes + _LEEWAY * noise
    if differs.any():
        return unequal(differs, _bits(gaps, scale))
    is_zero = largest == -np.inf
    gap = 0 if is_zero else 2 ** min(_top(np.maximum(gaps - MARGIN * noise, 0), scale) - largest, 0)
    is_resolved = bool((gaps <= allowed).all()) and worst <= largest + np.log2(tolerances.ACCURACY)
    covered = [error > tolerances.ACCURACY * sizes for error in errors]
    return Comparison(
        Verdict(True, gap=gap, is_zero=is_zero),
        is_resolved,
        bool(is_near.all()),
        tuple(bool(where.any()) for where in covered),
        tuple(bool((where & (gaps > _UNLIKE * sizes)).any()) for where in covered),
    )


def is_accurate(x: Estimate) -> bool:
    size, error = x.log_sizes()
    return bool(error <= size + np.log2(tolerances.ACCURACY))


def has_noisy_entry(x: Estimate) -> bool:
    return bool((x.errors > tolerances.ACCURACY * abs(x.values)).any())


def _is_real(x: Estimate) -> NDArray[np.bool_]:
    """Which entries are surely more than noise."""
    is_loud = _bits(x.values, x.exponents) > _top(x.errors * MARGIN, x.exponents)
    return np.asarray(is_loud | (abs(x.values) > _LEEWAY * x.errors))


def _divided(x: Estimate, i: int) -> Estimate:
    """By entry i, whose error every ratio takes on."""
    values, size = x.values / x.values[i], abs(x.values[i])
    errors = (x.errors + abs(values) * x.errors[i]) / size
    return Estimate(x.levels, values, errors, x.exponents - x.exponents[i])


def entry(x: Estimate, i: int, dim: int) -> Scalar:
    """0 if it is no more than noise."""
    scalar, value = Scalar(dim), complex(x.values[i])
    scalar.add_scaled(value if abs(value) > MARGIN * x.errors[i] else 0, int(x.exponents[i]))
    return scalar


def _aligned(a: Estimate, b: Estimate, shape: Sequence[int]) -> tuple[Estimate, Estimate]:
    """The same two, with the same entries listed."""
    if a.levels is None and b.levels is None:
        return a, b
    both = np.concatenate([levels_of(x.levels, np.arange(len(x.values)), shape) for x in (a, b)], axis=1)
    order = np.lexsort(both[::-1]) if shape else np.arange(both.shape[1])
    is_first = np.r_[True, np.diff(both[:, order], axis=1).any(axis=0)][: len(order)]
    levels, places = both[:, order[is_first]], np.empty(len(order), np.int64)
    places[order] = np.cumsum(is_first) - 1

    def spread(x: Estimate, where: IntArray) -> Estimate:
        count = levels.shape[1]
        wide = Estimate(levels, np.zeros(count, complex), np.zeros(count), np.zeros(count, np.int64))
        wide.values[where], wide.errors[where], wide.exponents[where] = x.values, x.errors, x.exponents
        return wide

    return spread(a, places[: len(a.values)]), spread(b, places[len(a.values) :])


def _bits(values: NDArray[Any], exponents: IntArray) -> NDArray[np.float64]:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log2(abs(values)) + exponents)


def _top(values: NDArray[Any], exponents: IntArray) -> float:
    return float(_bits(values, exponents).max(initial=-np.inf))
