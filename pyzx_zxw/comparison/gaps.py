"""Whether a diagram's numbers are exact, how far they are from another's, and how widely they range."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..algebra import label_maps, numbers, tolerances
from ..algebra.exact import Exact
from ..algebra.label_maps import is_exact_label
from ..algebra.labels import Box, Phases
from ..algebra.numbers import Number
from ..algebra.scalar import Scalar, coefficient_pairs
from ..algebra.symbolic import SymbolicAngles, SymbolicBox
from ..diagram.generators import Generator, Labelled, is_mixed, label_of
from ..diagram.matrix import Matrix, keeps_norms, stored_in
from ..diagram.unfolding import matrices_in
from ..diagram.variables import labels_of
from ..diagram.wiring import Diagram

# The gap between an exact number and the float that is nearest to it.
_LAST_BIT = 2.0**-53


def is_exact_generator(generator: Generator, dim: int) -> bool:
    if isinstance(generator, Matrix):
        return stored_in(generator).is_exact
    return not isinstance(generator, Labelled) or is_exact_label(label_of(generator), dim)


def is_exact(diagram: Diagram) -> bool:
    """Unlike evaluation, it allows variables."""
    return diagram.scalar.is_exact and all(
        is_exact_generator(x.generator, x.dim) for x in diagram.vertices.values()
    )


def scalar_gap(x: Scalar, y: Scalar) -> float:
    """As a share of the larger. It is infinite between exact numbers that differ."""
    if x.is_zero or y.is_zero or (x.is_exact and y.is_exact):
        return 0 if x == y else math.inf
    if x.factors or y.factors:
        return max(scalar_gap(a, b) for a, b in coefficient_pairs(x, y))
    (a, e), (b, f) = x.frexp(), y.frexp()
    if abs(e - f) > 2:
        return math.inf
    a *= 2.0 ** (e - f)
    return abs(a - b) / max(abs(a), abs(b))


def generator_gap(a: Generator, b: Generator, dim: int) -> float:
    """The largest gap between the entries of two that are the same up to rounding. 0 means the very same."""
    if isinstance(a, Matrix) and isinstance(b, Matrix) and a != b:
        return max(map(_number_gap, *(stored_in(side).ordered[1].tolist() for side in (a, b))))
    if not (isinstance(a, Labelled) and isinstance(b, Labelled)):
        return 0
    if (x := label_of(a)) is (y := label_of(b)):
        return 0
    if isinstance(x, SymbolicAngles) and isinstance(y, SymbolicAngles):
        x, y = x.base, y.base
    if x.key() == y.key():
        return 0
    levels = [dim - 1] if all(isinstance(z, Box | SymbolicBox) for z in (x, y)) else range(1, dim)
    if x.variables or y.variables:
        entries = ((label_maps.value(x, j, dim), label_maps.value(y, j, dim)) for j in levels)
        return max(_number_gap(*pair) for both in entries for pair in label_maps.paired_coefficients(*both))
    return max(_number_gap(x.entry(j, dim), y.entry(j, dim)) for j in levels)


def _number_gap(x: Number, y: Number) -> float:
    if x == y:
        return 0
    a, b = complex(x) / 4, complex(y) / 4
    return max(abs(a - b) / (max(abs(a), abs(b)) or 1), _LAST_BIT)


def is_rounded_sum(ours: Generator, theirs: Generator, dim: int) -> bool:
    """Whether their floats are what adding up the terms of our exact entries in floats could give."""
    if not (isinstance(ours, Labelled) and isinstance(theirs, Labelled)):
        return False
    if is_mixed(ours) != is_mixed(theirs):
        return False
    a, b = label_of(ours), label_of(theirs)

    def is_near(x: Number, y: Number) -> bool:
        if not isinstance(x, Exact) or numbers.is_exact(y):
            return label_maps.same_number(x, y)
        size = sum(abs(term.coefficient) * math.sqrt(term.radicand) for term in x.terms)
        return abs(complex(x) - complex(y)) <= tolerances.ROUNDING * size

    return not (a.variables or b.variables) and all(map(is_near, a.entries(dim), b.entries(dim)))


def total_gap(a: Diagram, b: Diagram, images: Mapping[int, int]) -> float:
    """Over the labels of two diagrams that an isomorphism joins."""
    return sum(generator_gap(a.generator(v), b.generator(u), a.vertices[v].dim) for v, u in images.items())


class Range(NamedTuple):
    """In bits: about how far the terms of a diagram's sum are apart, and how extreme one label is.

    The square of rounding is as extreme as a huge entry, but rounding itself is common in labels.
    """

    spread: float
    extreme: float


def range_of(diagram: Diagram) -> Range:
    """Of boxes, which mostly stand side by side under a W, only the widest counts."""
    spread = boxes = extreme = 0.0
    for label, dim in labels_of(diagram):
        if not isinstance(label, Phases) and not label.variables:
            sizes = label_maps.label_sizes(label, dim)
            bits = np.log2(sizes[sizes > 0])
            high, low = float(bits.max(initial=0)), float(bits.min(initial=0))
            extreme = max(extreme, high, -low + math.log2(_LAST_BIT))
            if isinstance(label, Box):
                boxes = max(boxes, high - low)
            else:
                spread += high - low
    for matrix in matrices_in(diagram).values():
        if not keeps_norms(matrix) and len(stored := stored_in(matrix)):
            low, high = (math.log2(max(size, 5e-324)) + 1 for size in stored.size_range)
            spread, extreme = spread + high - low, max(extreme, high, -low + math.log2(_LAST_BIT))
    return Range(spread + boxes, extreme)
