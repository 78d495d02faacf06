"""The methods for tensors that are too large to compute: they look at entries, and at product states."""

import math
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ..algebra import labels, numbers, tolerances
from ..algebra.exact import Exact
from ..algebra.labels import Box, PhasePolynomial
from ..diagram import composition
from ..diagram.generators import PLAIN_GREEN, Hadamard, W, ZBox, ZSpider
from ..diagram.greens import set_green
from ..diagram.normal import Levels, entry_count
from ..diagram.variables import labels_of
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from . import overlaps
from .evaluating import (
    LONG_WORK,
    SHORT_WORK,
    contraction,
    exact_sum,
    fingerprint,
    float_difference,
    in_floats,
)
from .verdict import LostDigitsError, Method, Pair, Verdict

# Larger tensors are sampled.
_MAX_ENTRIES = 2**14
_CHEAP_MEMORY = 2**29
_PROBES, _ROWS, _MAX_TRIES, _MAX_LEVELS_TRIED = 2, 6, 60, 64
# An exact probe has integer entries below this.
_PROBE_RANGE = 2**8
# Each label is a table of d exact numbers, so at a larger d this is far slower than floats.
_MAX_MODULAR_DIM = 2**9
# Numbers whose numerators and denominators are below this are far more than the tolerance apart.
_COARSE = 0.01 / tolerances.EQUAL


def probed(pair: Pair, seed: int, fixed: Mapping[int, int], is_exact: bool = False) -> Pair:
    """Closed with a basis state on each `fixed` leg, by its number, and with a random state on the others.

    In floats those are near the phases of S, whose Fourier transform is flat too. So in neither basis does
    a product over many legs let one term dwarf the others.
    """
    closed = [overlaps.fixed(side, fixed) for side in pair.sides]
    rng = np.random.default_rng(seed)
    spread = 1 / math.sqrt(pair.wires - len(fixed) or 1)
    for ends in zip(*[(*side.outputs, *side.inputs) for side in closed], strict=True):
        dim = closed[0].vertices[ends[0]].dim
        count = len(labels.levels(dim))
        if dim == 1:
            state = PLAIN_GREEN
        elif is_exact:
            state = ZBox(rng.integers(1, _PROBE_RANGE, count).tolist())
        else:
            angles = labels.stabiliser(dim, int(rng.integers(dim)), 1).float_angles(dim)
            state = ZSpider(angles + rng.uniform(-spread, spread, count))
        for side, v in zip(closed, ends, strict=True):
            set_green(side, v, state)
    return pair.about(*closed)


def is_cheap(pair: Pair) -> bool:
    """Whether the tensors are small, or likely to be mostly 0."""
    if pair.entries <= _MAX_ENTRIES:
        return True
    return any(isinstance(x.generator, W) for side in pair.sides for x in side.vertices.values())


def short_exact_sum(pair: Pair) -> Verdict | None:
    return exact_sum(pair, SHORT_WORK + 10**5 * pair.vertices) if is_cheap(pair) else None


def short_contraction(pair: Pair) -> Verdict | None:
    if pair.is_exact or not is_cheap(pair):
        return None
    return contraction(replace(pair, budget=min(pair.budget, _CHEAP_MEMORY)))


def samples(pair: Pair) -> Verdict | None:
    """Equal at random levels and on random states. That shows a wrong weight, but may miss a wrong entry."""
    return None if pair.up_to_scalar else _tried(pair, _sampled)


def random_states(pair: Pair) -> Verdict | None:
    """Equal on random product states, to which every entry contributes."""
    verdict = _tried(pair, _on_states)
    return None if pair.up_to_scalar and verdict.is_zero else verdict


def _tried(pair: Pair, sampler: Callable[[Pair, Method, bool], Verdict]) -> Verdict:
    if not pair.is_exact:
        return sampler(pair, in_floats, False)
    with suppress(TooLargeError):
        return sampler(pair, exact_sum, True)
    return sampler(pair, partial(exact_sum, max_work=LONG_WORK), True)


def modular_samples(pair: Pair) -> Verdict | None:
    """As `samples`, by fingerprints, which have no tolerance and cost d times less than exact sums."""
    if not pair.is_exact or pair.up_to_scalar or max(pair.dims) > _MAX_MODULAR_DIM:
        return None
    return _sampled(pair, fingerprint, True)


def coarse_samples(pair: Pair) -> Verdict | None:
    """Where even fingerprints cost too much, floats still tell short numbers apart.

    This is no proof, so it is only for a step that has been replayed exactly already.
    """
    if not pair.is_exact or not all(map(_is_coarse, pair.sides)):
        return None
    if max(pair.dims) < _PROBE_RANGE:
        with suppress(TooLargeError):
            return _sampled(pair, exact_sum, True)
    return _sampled(pair, in_floats, False)._replace(gap=0)


def _is_coarse(diagram: Diagram) -> bool:
    def is_short(number: Exact) -> bool:
        parts = (x for term in number.terms for x in (term.coefficient, term.angle))
        return len(number.terms) < 2 and all(max(abs(x.numerator), x.denominator) < _COARSE for x in parts)

    scalar = diagram.scalar.copy()
    scalar.dim_power = 0
    found = list(labels_of(diagram))
    angles = (x for label, _ in found if isinstance(label, PhasePolynomial) for x in label.differences)
    listed = ((x, dim) for x, dim in found if not isinstance(x, PhasePolynomial))
    values = {
        x for label, dim in listed for x in ([label.last] if isinstance(label, Box) else label.entries(dim))
    }
    values |= {numbers.phase_number(x) for x in angles}
    return not scalar.sums and all(is_short(Exact(x)) for x in (scalar.to_exact(), *values))


def _sample(closed: Pair, compare: Method) -> Verdict:
    verdict = compare(closed)
    assert verdict is not None
    return verdict._replace(witness=None)


def _on_states(pair: Pair, compare: Method, is_exact: bool) -> Verdict:
    closed = [probed(pair, seed, {}, is_exact) for seed in range(_PROBES)]
    if pair.up_to_scalar:  # The ratio must be the same on both states.
        first, second = closed
        for side, other in (first.left, second.right), (first.right, second.left):
            composition.paste(side, other)
            side.settle()
        closed = [replace(first, up_to_scalar=False)]
    return max((_sample(x, compare) for x in closed), key=lambda x: (not x.is_equal, x.gap))


def _sampled(pair: Pair, compare: Method, is_exact: bool) -> Verdict:
    shape, holders = pair.shape, max(map(_holders, pair.sides), key=len)
    if not holders:
        return _on_states(pair, compare, is_exact)
    if len(holders) < 3 or entry_count([shape[leg] for leg in holders]) <= _MAX_ENTRIES:
        try:
            return _on_states(replace(pair, budget=min(pair.budget, _CHEAP_MEMORY)), compare, is_exact)
        except LostDigitsError:
            raise
        except TooLargeError:
            pass

    # Too entangled for that, so the levels of the green vertices are fixed.
    # A wrong weight shows in a quarter of the samples at d = 2, and in most at a large d.
    wanted = 16 if min(shape[leg] for leg in holders) < 5 else 6
    telling, rng = list[Verdict](), random.Random(0)
    # A constraint fails at most levels, so up to two legs near summed spiders are left to satisfy it.
    loose = [leg for leg, is_near in holders.items() if is_near] or list(holders)
    left_free = refused = 0
    for seed in range(_MAX_TRIES):
        free = rng.sample(loose, min(left_free, len(loose)))
        # A W is 0 unless most levels are.
        share = 1 if seed < _MAX_TRIES // 3 else 1 / len(holders)
        fixed = {
            leg: rng.randrange(shape[leg]) * (rng.random() < share) for leg in holders if leg not in free
        }
        try:
            verdict = _sample(probed(pair, seed, fixed, is_exact), compare)
        except TooLargeError:
            verdict, refused = Verdict(True, is_zero=True), refused + 1
            if is_exact and refused > 2 and not telling:
                raise
        if not verdict.is_equal:
            return verdict
        telling += [verdict] * (not verdict.is_zero)
        if len(telling) == wanted:
            break
        left_free = (left_free + verdict.is_zero) % 3
    return max(telling, key=lambda x: x.gap) if telling else _on_states(pair, compare, is_exact)


def _holders(part: Diagram) -> dict[int, bool]:
    """The number of one open leg for each green vertex with any; and is a green with none a Hadamard away?"""
    ends = enumerate(u for end in (*part.outputs, *part.inputs) for u in part.vertices[end].links)
    legs = {v: number for number, v in ends if isinstance(part.generator(v), ZBox)}
    boxes = (x.links.keys() for x in part.vertices.values() if isinstance(x.generator, Hadamard))
    near = {v for pair in boxes if not pair <= legs.keys() for v in pair}
    return {number: v in near for v, number in legs.items()}


def refutation(pair: Pair) -> Verdict | None:
    """A few entries, or a product state, can show that large tensors differ, but not that they agree."""
    shape, wires = pair.shape, pair.wires
    refuted = partial(float_difference, reduces=True, is_glimpse=True)

    def at(levels: dict[int, int]) -> Verdict | None:
        return refuted(pair.about(*(overlaps.fixed(side, levels) for side in pair.sides)))

    for levels in _rows(shape):
        # One wire stays open, so that a ratio of entries shows.
        free = random.Random(repr(levels)).randrange(max(wires, 1))
        if (found := at({n: x for n, x in enumerate(levels) if n != free})) and (witness := found.witness):
            whole = levels[:free] + witness.levels + levels[free + 1 :]
            return Verdict(False, witness._replace(levels=whole))

    if pair.up_to_scalar or not refuted(probed(pair, 0, {})):
        return None
    known: dict[int, int] = {}
    for number in range(wires if pair.explains else 0):
        tried = range(min(shape[number], _MAX_LEVELS_TRIED))
        if (level := next((x for x in tried if refuted(probed(pair, 0, known | {number: x}))), None)) is None:
            break
        known[number] = level
    found = at(known) if pair.explains and len(known) == wires else None
    witness = found.witness if found else None
    return Verdict(False, witness and witness._replace(levels=tuple(known.values())))


def _rows(shape: Sequence[int]) -> Iterator[Levels]:
    rng = random.Random(0)
    yield (0,) * len(shape)
    for _ in range(_ROWS):
        yield tuple(map(rng.randrange, shape))
