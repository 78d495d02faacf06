"""Whether two diagrams have the same tensor, to within the rounding of the terms that make it up."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..algebra import labels
from ..algebra.numbers import ComplexArray
from ..diagram import composition
from ..diagram.generators import W, XSpider, ZSpider
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from .arrays import binary_exponent, shifted
from .evaluate import Scaled, scaled
from .exact import exact_entries, first_float
from .measured import NOISE, RELATIVE, differing_entry, listed
from .noise import term_size

# The work, for each vertex, that listing the entries of a wide diagram may take.
_LISTING_WORK = 10**6
_PROBES = 2


class Verdict(NamedTuple):
    # Where the tensors differ, in words.
    difference: str | None
    # Whether they agree on more than zeros and noise.
    is_telling: bool = False


def difference(left: Diagram, right: Diagram, max_entries: int, budget: int) -> str | None:
    """Where the tensors differ, in words, or None if they agree.

    Exact labels are summed exactly if that takes at most `max_entries` products. Otherwise, tensors of more
    entries than that are compared by listing those that are not 0, or if those are many, by their products
    with random vectors of phases.
    """
    with suppress(TooLargeError):
        if not any(map(first_float, (left, right))):
            a, b = (exact_entries(x, 500 * min(max_entries, 10**6), budget) for x in (left, right))
            for levels in sorted(a.keys() | b.keys()):
                if a.get(levels) != b.get(levels):
                    return _describe(left, levels, f"{a.get(levels, 0)} against {b.get(levels, 0)}")
            return None
    legs = len(left.inputs) + len(left.outputs)
    if legs < 64 and left.dim**legs <= max_entries:
        return compare_entries(left, right, budget).difference
    if any(isinstance(x.generator, W) for side in (left, right) for x in side.vertices.values()):
        work = _LISTING_WORK * (len(left.vertices) + len(right.vertices))
        if (first := listed(left, budget, work, False)) and (second := listed(right, budget, work, False)):
            found = differing_entry(first, second, left)
            return found and _describe(left, found.levels, f"{found.left} against {found.right}")
    for seed in range(_PROBES):
        if compare_entries(probed(left, seed, {}), probed(right, seed, {}), budget).difference:
            return "they differ on a random product state"
    return None


def compare_entries(left: Diagram, right: Diagram, budget: int) -> Verdict:
    sides = [scaled(diagram, budget) for diagram in (left, right)]
    exponent = max((x.exponent + binary_exponent(x.array) for x in sides if x.array.any()), default=0)
    a, b = (_at(side, exponent) for side in sides)
    excess = abs(a - b) - RELATIVE * np.maximum(abs(a), abs(b))
    if not (excess > 0).any():
        return Verdict(None, bool(a.any()))
    for diagram, side in zip((left, right), sides, strict=True):
        excess = excess - NOISE * abs(_at(term_size(diagram, budget, side.is_noisy), exponent))
    if not (excess > 0).any():
        return Verdict(None)
    index = tuple(map(int, np.unravel_index(np.argmax(excess), excess.shape)))
    values = " against ".join(_text(complex(side.array[index]), side.exponent) for side in sides)
    return Verdict(_describe(left, index, values))


def _describe(diagram: Diagram, levels: Sequence[int], values: str) -> str:
    outputs, inputs = list(levels[: len(diagram.outputs)]), list(levels[len(diagram.outputs) :])
    return f"the entry for outputs {outputs} and inputs {inputs} is {values}"


def _at(tensor: Scaled, exponent: int) -> ComplexArray:
    return shifted(tensor.array, max(-3000, min(tensor.exponent - exponent, 500)))


def _text(z: complex, exponent: int) -> str:
    return f"{z * 2.0**exponent:.12g}" if abs(exponent) < 900 else f"({z:.12g})·2^{exponent}"


def probed(diagram: Diagram, seed: int, fixed: Mapping[int, int]) -> Diagram:
    """Closed with a basis state on each `fixed` leg, by its number, and with random phases on the others.

    Those are near the phases of S, whose Fourier transform is flat too. So in neither basis does a product
    over many legs let one term dwarf the others.
    """
    closed, rng, dim = composition.copy(diagram), np.random.default_rng(seed), diagram.dim
    ends = (*diagram.outputs, *diagram.inputs)
    spread = min(1, 1 / math.sqrt(len(ends) - len(fixed) or 1))
    for number, v in enumerate(ends):
        if number in fixed:
            closed.set_generator(v, XSpider(fixed[number]))
            closed.move_legs(v, v, "in")
        else:
            noise = rng.uniform(-spread, spread, len(labels.levels(dim)))
            closed.set_generator(
                v, ZSpider(labels.stabiliser(dim, int(rng.integers(dim)), 1).float_angles(dim) + noise)
            )
    return closed
