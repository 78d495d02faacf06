"""The methods that compare diagrams as they are drawn, or as they rewrite. They compute no tensor."""

import math
from collections.abc import Mapping

from ..algebra import tolerances
from ..algebra.scalar import Scalar, may_vanish
from ..diagram import composition, normal
from ..diagram.isomorphism import find_isomorphism
from ..diagram.normal import Levels
from ..diagram.wiring import Diagram
from ..simplify.reduction import simplify
from . import overlaps
from .evaluating import WIDE
from .gaps import range_of, scalar_gap, total_gap
from .verdict import Pair, Verdict, Witness


def _is_for_contraction(pair: Pair) -> bool:
    """Rules round floats, and a cancellation may magnify that. So what is cheap to contract is contracted."""
    return not pair.is_exact and (pair.is_small or any(range_of(x).extreme > WIDE for x in pair.sides))


def isomorphism(pair: Pair) -> Verdict | None:
    a, b = pair.sides
    if a.scalar.is_zero and b.scalar.is_zero:
        return Verdict(True, is_zero=True)
    gap = _scalar_gap(a.scalar, b.scalar, pair)
    if gap > tolerances.EQUAL or (images := find_isomorphism(a, b)) is None:
        return None
    labels_gap = total_gap(a, b, images)
    if labels_gap and (pair.is_exact or _is_for_contraction(pair) or gap + labels_gap > tolerances.EQUAL):
        return None
    return Verdict(True, gap=gap + labels_gap)


def _scalar_gap(x: Scalar, y: Scalar, pair: Pair) -> float:
    if pair.up_to_scalar:
        vanish_alike = dict(x.factors) == dict(y.factors) or not (may_vanish(x) or may_vanish(y))
        return 0 if x.is_zero == y.is_zero and vanish_alike else math.inf
    return _entry_gap(x, y, pair)


def _entry_gap(x: Scalar, y: Scalar, pair: Pair) -> float:
    """In a pair with floats, the tolerance holds for the exact numbers too."""
    if not pair.is_exact:
        x = x.copy()
        x.add_scaled(1, 0)
    return scalar_gap(x, y)


def form_entries(diagram: Diagram) -> dict[Levels, Scalar] | None:
    """The entries that are not 0, if the diagram is one normal form."""
    entries = normal.read_whole(diagram)
    if entries is None:
        return None
    found = {xs: diagram.scalar.copy() for xs, x in entries.items() if x != 0 and not diagram.scalar.is_zero}
    for levels, value in found.items():
        value.add_float(entries[levels])
    return found


def normal_forms(pair: Pair) -> Verdict | None:
    """Their labels are their entries."""
    if pair.up_to_scalar or (a := form_entries(pair.left)) is None or (b := form_entries(pair.right)) is None:
        return None
    return _compare_forms(a, b, pair)


def _compare_forms(a: Mapping[Levels, Scalar], b: Mapping[Levels, Scalar], pair: Pair) -> Verdict:
    zero, largest = Scalar(pair.scalar_dim), 0.0
    zero.add_float(0)
    for levels in sorted(a.keys() | b.keys()):
        x, y = a.get(levels, zero), b.get(levels, zero)
        if (largest := max(largest, _entry_gap(x, y, pair))) > tolerances.EQUAL:
            return Verdict(False, Witness(levels, x, y))
    return Verdict(True, gap=largest, is_zero=not a)


def stabiliser_overlap(pair: Pair) -> Verdict | None:
    return None if _is_for_contraction(pair) else _as_stabilisers(pair, pair.is_exact)


def _as_stabilisers(pair: Pair, is_exact: bool) -> Verdict | None:
    if not pair.is_uniform:
        return None
    first, second = map(overlaps.as_stabiliser, pair.sides)
    if first is None or second is None or first.scalar.factors or second.scalar.factors:
        return None
    for side in first, second:
        simplify(side, "none", None)
    if not is_exact:
        first.scalar.add_scaled(1, 0)
    if overlaps.are_equal(first, second, pair.up_to_scalar):
        return Verdict(True)
    for levels in overlaps.likely_witnesses(first, second) if pair.explains else ():
        x, y = overlaps.entry(first, levels), overlaps.entry(second, levels)
        if not x.is_close(y):
            return Verdict(False, Witness(levels, x, y))
    return Verdict(False)


def rewriting(pair: Pair) -> Verdict | None:
    return None if _is_for_contraction(pair) else by_reduction(pair)


def by_reduction(pair: Pair) -> Verdict | None:
    (first, is_sure), (second, is_also_sure) = map(_reduced, pair.sides)
    is_sure &= is_also_sure
    reduced = pair.about(first, second)
    if (pair.up_to_scalar and not is_sure) or (pair.is_exact and not reduced.is_exact):
        return None
    gap = _scalar_gap(first.scalar, second.scalar, pair)
    if first.scalar.is_zero and second.scalar.is_zero:
        return Verdict(True, is_zero=True)
    if gap <= tolerances.EQUAL and (images := find_isomorphism(first, second)) is not None:
        gap += total_gap(first, second, images)
        if gap <= (0 if pair.is_exact else tolerances.EQUAL):
            return Verdict(True, gap=gap)
    verdict = _as_stabilisers(reduced, pair.is_exact)
    if verdict and (verdict.is_equal or is_sure):
        return verdict
    # If b has an inverse, it is a multiple of b†, and then a·b† tells whether a is a multiple of b.
    a, b = pair.sides
    is_square = a.inputs and math.prod(a.input_dims) == math.prod(a.output_dims)
    if is_square and (norm := _over(b, b)) and (mixed := _over(a, b)):
        is_rounded = pair.is_exact and not (norm.is_exact and mixed.is_exact)
        if not is_rounded and (gap := _scalar_gap(mixed, norm, pair)) <= tolerances.EQUAL:
            return Verdict(True, gap=gap)
    return None


def _reduced(diagram: Diagram) -> tuple[Diagram, bool]:
    """Also whether the scalar can be trusted: a float that is no phase may be what a cancellation left."""
    result = composition.copy(diagram)
    result.scalar = Scalar(result.scalar.dim)
    simplify(result, "all", None)
    scalar = result.scalar
    is_sure = scalar.is_exact or (
        abs(scalar.exponent) < 2 and abs(abs(scalar.mantissa) * 2.0**scalar.exponent - 1) < tolerances.EQUAL
    )
    scalar.mult_with_scalar(diagram.scalar)
    return result, is_sure


def _over(a: Diagram, b: Diagram) -> Scalar | None:
    """c, if b† ; a reduces to c times the identity, and c is not 0."""
    both = composition.conjugate(composition.transpose(b))
    composition.compose(both, a)
    both, is_sure = _reduced(both)
    is_bare = len(both.wires) == len(both.inputs) and len(both.vertices) == 2 * len(both.inputs)
    is_identity = is_bare and all(map(both.connected, both.inputs, both.outputs))
    return both.scalar if is_identity and is_sure and not may_vanish(both.scalar) else None
