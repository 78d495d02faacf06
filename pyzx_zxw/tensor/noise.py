"""How large the terms are that add up to an entry. Its rounding error is in proportion to that."""

import numpy as np

from ..algebra.label_maps import label_sizes
from ..algebra.labels import Box, Phases
from ..diagram import composition
from ..diagram.generators import PLAIN_GREEN, Generator, Hadamard, Triangle, XSpider, ZBox, label_of
from ..diagram.wiring import Diagram
from .evaluate import Scaled, scaled

# Squares of sizes between these are floats.
_SMALL, _LARGE = 1e-150, 1e150


def term_size(diagram: Diagram, budget: int, in_fourier_form: bool, reduces: bool = False) -> Scaled:
    """For each entry, the root of the sum of the squared terms. It is too small unless `is_moderate`.

    In its Fourier form, a pink spider also has terms where its equation fails.
    """
    squared = composition.copy(diagram)
    squared.scalar.mult_with_scalar(diagram.scalar.conjugate())
    for v, vertex in list(squared.vertices.items()):
        if isinstance(vertex.generator, Hadamard):
            squared.scalar.add_dim_power(-1)
        if in_fourier_form and isinstance(vertex.generator, XSpider) and squared.degree(v) > 2:
            for leg in squared.legs(v):
                squared.move_leg(leg, v, squared.add(PLAIN_GREEN, vertex.qubit, vertex.row))
            squared.remove(v)
            squared.scalar.add_dim_power(-2)
        else:
            vertex.generator = _squared(vertex.generator, diagram.dim)
    array, exponent, is_noisy = scaled(squared, budget, reduces)
    if is_noisy and not in_fourier_form:
        return term_size(diagram, budget, True, reduces)
    # In the Fourier form, terms add up before they cancel, which leaves more noise than their size tells.
    squares = abs(array) * 2 ** (exponent % 2) * float(diagram.dim if in_fourier_form else 1)
    return Scaled(np.asarray(np.sqrt(squares), complex), exponent // 2)


def is_moderate(diagram: Diagram) -> bool:
    found = (label_of(x.generator) for x in diagram.vertices.values() if isinstance(x.generator, ZBox))
    sizes = (label_sizes(label, diagram.dim) for label in found if not isinstance(label, Phases))
    return all(((x == 0) | ((x > _SMALL) & (x < _LARGE))).all() for x in sizes)


def _squared(generator: Generator, dim: int) -> Generator:
    if not isinstance(generator, ZBox):
        return {Hadamard: Hadamard(0), Triangle: Triangle()}.get(type(generator), generator)
    if isinstance(label_of(generator), Phases):
        return PLAIN_GREEN
    sizes = label_sizes(label_of(generator), dim)
    squares = np.where(sizes < _SMALL, 0, np.minimum(sizes, _LARGE) ** 2)
    return ZBox(squares[0] if isinstance(label_of(generator), Box) else squares)
