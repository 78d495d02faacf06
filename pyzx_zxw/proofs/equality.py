"""Whether two diagrams have the same tensor. Each answer rests on a proof or a computation."""

import random
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from ..algebra.exact import Exact
from ..algebra.scalar import Scalar
from ..diagram import composition
from ..diagram.isomorphism import find_isomorphism
from ..diagram.normal import Levels
from ..diagram.variables import variables_of
from ..diagram.wiring import Diagram
from ..errors import DimensionError, TooLargeError
from ..simplify.reduction import simplify
from ..tensor.compare import compare_entries, probed
from ..tensor.exact import exact_entries, first_float
from ..tensor.measured import NOISE, Measured, Witness, differing_entry, measure
from . import overlaps

_MAX_PRODUCTS = 20_000
# A diagram with at most this many vertices, and a tensor this small, is cheaper to contract than to reduce.
_FEW_VERTICES, _FEW_ENTRIES = 60, 2**12
_SAMPLES = 6
_MAX_LEVELS_TRIED = 64


class Verdict(NamedTuple):
    is_equal: bool
    witness: Witness | None = None


def check_comparable(a: Diagram, b: Diagram) -> None:
    composition.check_same_dimension(a, b)
    types = [(len(side.inputs), len(side.outputs)) for side in (a, b)]
    if types[0] != types[1]:
        raise DimensionError(
            f"Only diagrams with the same (inputs, outputs) can be compared, not {types[0]} and {types[1]}."
        )
    a.check()
    b.check()


def decide(a: Diagram, b: Diagram, up_to_scalar: bool, budget: int, explains: bool = False) -> Verdict:
    """With `explains`, it goes out of its way for a witness."""
    check_comparable(a, b)
    if _are_alike(a, b, up_to_scalar):
        return Verdict(True)
    if (variables_of(a) or variables_of(b)) and (verdict := _by_rewriting(a, b, up_to_scalar, explains)):
        return verdict
    if verdict := _as_stabilisers(a, b, up_to_scalar, explains) or _exactly(a, b, up_to_scalar):
        return verdict
    wires = len(a.inputs) + len(a.outputs)
    is_small = len(a.vertices) + len(b.vertices) <= _FEW_VERTICES and a.dim ** min(wires, 64) <= _FEW_ENTRIES
    if not is_small:
        with suppress(TooLargeError):
            if verdict := _by_rewriting(a, b, up_to_scalar, explains):
                return verdict
    try:
        return _numerically(measure(a, budget), measure(b, budget), a, up_to_scalar)
    except TooLargeError as reason:
        with suppress(TooLargeError):
            if verdict := _refuted(a, b, up_to_scalar, budget, explains):
                return verdict
        raise TooLargeError(
            f"Equality cannot be decided: the two do not rewrite to one diagram, and no entry that was "
            f"tried differs. {reason}"
        ) from None


def _same_scalars(x: Scalar, y: Scalar, up_to_scalar: bool) -> bool:
    return x.is_zero == y.is_zero if up_to_scalar else x.is_close(y)


def _are_alike(a: Diagram, b: Diagram, up_to_scalar: bool) -> bool:
    if a.scalar.is_zero and b.scalar.is_zero:
        return True
    return _same_scalars(a.scalar, b.scalar, up_to_scalar) and find_isomorphism(a, b) is not None


def _as_stabilisers(a: Diagram, b: Diagram, up_to_scalar: bool, explains: bool) -> Verdict | None:
    first, second = overlaps.as_stabiliser(a), overlaps.as_stabiliser(b)
    if first is None or second is None:
        return None
    for side in first, second:
        simplify(side, "none", None)
    if overlaps.are_equal(first, second, up_to_scalar):
        return Verdict(True)
    for levels in overlaps.likely_witnesses(first, second) if explains else ():
        x, y = overlaps.entry(first, levels), overlaps.entry(second, levels)
        if not x.is_close(y):
            return Verdict(False, Witness(levels, x, y))
    return Verdict(False)


def _scalar(value: Exact, dim: int) -> Scalar:
    scalar = Scalar(dim)
    scalar.add_float(value)
    return scalar


def _exactly(a: Diagram, b: Diagram, up_to_scalar: bool) -> Verdict | None:
    if first_float(a) or first_float(b):
        return None
    try:
        left, right = (
            {xs: _scalar(x, a.dim) for xs, x in exact_entries(side, 10**8, 2**28).items()} for side in (a, b)
        )
    except TooLargeError:
        return None
    zero, factor = Scalar(a.dim), Scalar(a.dim)
    zero.add_float(0)
    if up_to_scalar and (common := min(left.keys() & right.keys(), default=None)) is not None:
        factor = right[common].inverse()
        factor.mult_with_scalar(left[common])
    for levels in sorted(left.keys() | right.keys()):
        x, y = left.get(levels, zero), right.get(levels, zero).copy()
        y.mult_with_scalar(factor)
        if not x.is_close(y):
            return Verdict(False, Witness(levels, x, y))
    return Verdict(True)


def _reduced(diagram: Diagram) -> tuple[Diagram, bool]:
    """Also whether the scalar can be trusted: a float that is no phase may be what a cancellation left."""
    result = composition.copy(diagram)
    result.scalar = Scalar(diagram.dim)
    simplify(result, "all", None)
    scalar = result.scalar
    is_sure = scalar.is_exact or (
        abs(scalar.exponent) < 2 and abs(abs(scalar.mantissa) * 2.0**scalar.exponent - 1) < 1e-9
    )
    scalar.mult_with_scalar(diagram.scalar)
    return result, is_sure


def _by_rewriting(a: Diagram, b: Diagram, up_to_scalar: bool, explains: bool) -> Verdict | None:
    (first, is_sure), (second, is_also_sure) = _reduced(a), _reduced(b)
    is_sure &= is_also_sure
    if up_to_scalar and not is_sure:
        return None
    if _are_alike(first, second, up_to_scalar):
        return Verdict(True)
    verdict = _as_stabilisers(first, second, up_to_scalar, explains)
    if verdict and (verdict.is_equal or is_sure):
        return verdict
    # If b has an inverse, it is a multiple of b†, and then a·b† tells whether a is a multiple of b.
    if a.inputs and len(a.inputs) == len(a.outputs) and (norm := _over(b, b)) and (mixed := _over(a, b)):
        return Verdict(True) if _same_scalars(mixed, norm, up_to_scalar) else None
    return None


def _over(a: Diagram, b: Diagram) -> Scalar | None:
    """c, if b† ; a reduces to c times the identity, and c is not 0."""
    both = composition.conjugate(composition.transpose(b))
    composition.compose(both, a)
    both, is_sure = _reduced(both)
    is_bare = len(both.wires) == len(both.inputs) and len(both.vertices) == 2 * len(both.inputs)
    is_identity = is_bare and all(map(both.connected, both.inputs, both.outputs))
    return both.scalar if is_identity and is_sure and not both.scalar.is_zero else None


def _numerically(a: Measured, b: Measured, diagram: Diagram, up_to_scalar: bool) -> Verdict:
    witness = differing_entry(a, b, diagram, up_to_scalar, relative=NOISE)
    return Verdict(witness is None, witness)


def _refuted(a: Diagram, b: Diagram, up_to_scalar: bool, budget: int, explains: bool) -> Verdict | None:
    """A few entries, or a product state, can show that large tensors differ, but not that they agree."""
    wires = len(a.inputs) + len(a.outputs)

    def compare(levels: dict[int, int]) -> Verdict:
        first, second = (overlaps.fixed(side, levels) for side in (a, b))
        return _numerically(measure(first, budget), measure(second, budget), first, up_to_scalar)

    for levels in _samples(a.dim, wires):
        # One wire stays open, so that a ratio of entries shows.
        free = random.Random(repr(levels)).randrange(max(wires, 1))
        witness = compare({number: x for number, x in enumerate(levels) if number != free}).witness
        if witness:
            return Verdict(
                False, witness._replace(levels=levels[:free] + witness.levels + levels[free + 1 :])
            )

    def differ(known: dict[int, int]) -> bool:
        return compare_entries(probed(a, 0, known), probed(b, 0, known), budget).difference is not None

    if up_to_scalar or not differ({}):
        return None
    known: dict[int, int] = {}
    for number in range(wires if explains else 0):
        level = next((x for x in range(min(a.dim, _MAX_LEVELS_TRIED)) if differ(known | {number: x})), None)
        if level is None:
            break
        known[number] = level
    witness = compare(known).witness if explains and len(known) == wires else None
    return Verdict(False, witness and witness._replace(levels=tuple(known.values())))


def _samples(dim: int, wires: int) -> Iterator[Levels]:
    rng = random.Random(0)
    yield (0,) * wires
    for _ in range(_SAMPLES):
        yield tuple(rng.randrange(dim) for _ in range(wires))
