"""The methods that compute both tensors. Without `reduces`, they owe the simplifier nothing."""

import math
from contextlib import suppress

from ..algebra import tolerances
from ..algebra.exact import ZERO, Exact
from ..diagram import composition
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from ..tensor.estimates import Estimate, estimate, refined
from ..tensor.exact import exact_entries, small_program
from ..tensor.limits import ENTRY_BYTES, check_memory
from ..tensor.reading import model_of
from ..tensor.residues import fingerprints
from ..tensor.rings import Meter
from . import overlaps
from .entries import Comparison, compare_estimates, compare_exactly, has_noisy_entry
from .gaps import range_of
from .leftovers import without_leftovers
from .verdict import LostDigitsError, Pair, Verdict

# In passes over an entry: about a tenth of a second, and about twenty seconds.
SHORT_WORK, LONG_WORK = 5 * 10**7, 10**10
_REFINING_WORK, _FINGERPRINT_WORK = 10**9, 2 * 10**8
# Terms that are further apart than this many bits can hide each other.
WIDE = -math.log2(tolerances.ACCURACY)
# Comparing two tensors takes about this many arrays of their size.
_COPIES = 14


def exact_sum(pair: Pair, max_work: int = SHORT_WORK, reduces: bool = False) -> Verdict | None:
    if not pair.is_exact:
        return None
    left, right = (exact_entries(side, max_work, pair.budget, reduces) for side in pair.sides)
    return compare_exactly(left, right, pair)


def fingerprint(pair: Pair) -> Verdict | None:
    """Exact entries, modulo random primes. It costs one run, where `exact_sum` takes one for each root."""
    if not pair.is_exact or pair.up_to_scalar:
        return None
    meter = Meter(_FINGERPRINT_WORK)
    programs = [small_program(side, meter, pair.budget, False) for side in pair.sides]
    left, right = fingerprints(programs, pair.shape, meter)
    return Verdict(left == right, is_zero=not left)


def exact_overlap(pair: Pair, max_work: int = LONG_WORK) -> Verdict | None:
    """Three inner products decide, however many entries there are: see `overlaps.are_equal`."""
    if not pair.is_exact:
        return None

    def product(a: Diagram, b: Diagram) -> Exact:
        closed = overlaps.joined(a, b)
        for scalar in a.scalar.conjugate(), b.scalar:
            closed.scalar.mult_with_scalar(scalar)
        return exact_entries(closed, max_work, pair.budget, True).get((), ZERO)

    a, b = pair.sides
    mixed, first, second = product(a, b), product(a, a), product(b, b)
    if pair.up_to_scalar:
        return Verdict(bool(first) == bool(second) and mixed * mixed.conjugate() == first * second)
    return Verdict(first == mixed == second)


def contraction(pair: Pair, reduces: bool = False) -> Verdict | None:
    """Floats can show that exact diagrams differ, but not that they are equal."""
    return float_difference(pair, reduces) if pair.is_exact else in_floats(pair, reduces)


def float_difference(pair: Pair, reduces: bool, is_glimpse: bool = False) -> Verdict | None:
    verdict = _compare(_estimates(pair, reduces), pair, is_glimpse).verdict
    return None if verdict.is_equal else verdict


def in_floats(pair: Pair, reduces: bool = False) -> Verdict:
    """Noise may stand for 0 only where it cannot be hiding anything. Elsewhere, more digits are taken."""
    estimates = _estimates(pair, reduces)
    found = _compare(estimates, pair)
    if not found.verdict.is_equal or (found.is_resolved and not any(found.is_noisy)):
        return found.verdict
    # More digits would turn the rounding of a side that equals 0 into a multiple of the other.
    if (
        pair.up_to_scalar
        and found.verdict.is_zero
        and len({_is_zero(x, pair, reduces) for x in pair.sides}) > 1
    ):
        return Verdict(False)
    ranges, is_rough = [range_of(side) for side in pair.sides], list(found.is_noisy)
    is_flat = [found.verdict.is_zero and model_of(side).is_flat for side in pair.sides]
    for i, side in enumerate(pair.sides):
        is_wanted = ranges[i].spread > WIDE if found.is_resolved else not is_flat[i]
        if is_rough[i] and is_wanted:
            with suppress(TooLargeError):
                finer = estimates[i] = refined(side, _REFINING_WORK, pair.budget, reduces)
                if ranges[i].spread > WIDE and has_noisy_entry(finer):
                    is_rough[i] = bool(finer.errors[finer.values == 0].any())
                    estimates[i] = refined(side, _REFINING_WORK, pair.budget, reduces, ranges[i].spread)
                is_rough[i] = False
    found = _compare(estimates, pair)
    if not found.verdict.is_equal or (found.agrees and not any(is_rough)):
        return found.verdict

    def is_trusted(i: int) -> bool:
        if not found.is_noisy[i]:
            return True
        if found.verdict.is_zero:
            return is_flat[i] or (not is_rough[i] and ranges[i].spread <= WIDE / 2)
        return ranges[i].extreme <= WIDE or not (is_rough[i] or found.is_excused[i])

    if (found.is_resolved or found.verdict.is_zero) and is_trusted(0) and is_trusted(1):
        return found.verdict
    raise LostDigitsError(
        "Terms that are far larger than the entries cancel, so rounding may hide a difference. Give the "
        "labels exactly, as integers, fractions or zxw.Exact numbers."
    )


def _is_zero(side: Diagram, pair: Pair, reduces: bool) -> bool:
    zero = composition.copy(side)
    zero.scalar.add_float(0)
    return in_floats(Pair(side, zero, pair.budget), reduces).is_equal


def _estimates(pair: Pair, reduces: bool) -> list[Estimate]:
    return [estimate(side, pair.budget // 2, reduces) for side in pair.sides]


def _compare(estimates: list[Estimate], pair: Pair, is_glimpse: bool = False) -> Comparison:
    size = max(len(x.values) for x in estimates)
    check_memory(_COPIES * size * ENTRY_BYTES, pair.budget, "Comparing the entries of these diagrams")
    found = compare_estimates(estimates[0], estimates[1], pair, is_glimpse)
    if pair.is_exact or is_glimpse or (witness := found.verdict.witness) is None:
        return found
    for i, (zero, other) in enumerate((witness[1:], witness[:0:-1])):
        if zero.is_zero and other.frexp()[1] < estimates[i].log_sizes()[0] + math.log2(tolerances.ROUNDING):
            sides = list(estimates)
            with suppress(TooLargeError):
                sides[1 - i] = without_leftovers(sides[1 - i], sides[i], pair.sides[i], pair.budget // 2)
            return compare_estimates(sides[0], sides[1], pair)
    return found
