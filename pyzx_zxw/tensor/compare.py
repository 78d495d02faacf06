"""Whether two diagrams have the same tensor, to within the rounding of the terms that make it up."""

import numpy as np

from ..algebra import labels
from ..algebra.labels import Box, Phases
from ..algebra.numbers import ComplexArray
from ..diagram import composition
from ..diagram.generators import Generator, Hadamard, Triangle, ZBox, ZSpider
from ..diagram.wiring import Diagram
from .evaluate import Scaled, scaled
from .factors import binary_exponent, shifted

_RELATIVE = 1e-10
# The rounding noise that a sum may carry, relative to `term_size`.
_NOISE = 1e-12
_PROBES = 2
# With more open legs, a probed value is often far below the size of its terms, and still accurate.
_FEW_LEGS = 16


def difference(left: Diagram, right: Diagram, max_entries: int, budget: int) -> str | None:
    """Where the tensors differ, in words, or None if they agree.

    Tensors of more than `max_entries` entries are compared by their products with random vectors of phases.
    """
    legs = len(left.inputs) + len(left.outputs)
    if legs < 64 and left.dim**legs <= max_entries:
        return _entry_difference(left, right, budget, allow_noise=True)
    for seed in range(_PROBES):
        if _entry_difference(_probed(left, seed), _probed(right, seed), budget, legs <= _FEW_LEGS):
            return "they differ on a random product state"
    return None


def _entry_difference(left: Diagram, right: Diagram, budget: int, allow_noise: bool) -> str | None:
    sides = [scaled(diagram, "auto", budget) for diagram in (left, right)]
    exponent = max((x.exponent + binary_exponent(x.array) for x in sides if x.array.any()), default=0)
    a, b = (_at(side, exponent) for side in sides)
    excess = abs(a - b) - _RELATIVE * np.maximum(abs(a), abs(b))
    if (excess > 0).any() and (allow_noise or not a.any() or not b.any()):
        for diagram, side in zip((left, right), sides, strict=True):
            size = abs(_at(term_size(diagram, budget), exponent))
            excess = excess - _NOISE * (size.max() if side.is_noisy else size)
    if not (excess > 0).any():
        return None
    index = tuple(map(int, np.unravel_index(np.argmax(excess), excess.shape)))
    outputs, inputs = list(index[: len(left.outputs)]), list(index[len(left.outputs) :])
    values = " against ".join(_text(complex(side.array[index]), side.exponent) for side in sides)
    return f"the entry for outputs {outputs} and inputs {inputs} is {values}"


def _at(tensor: Scaled, exponent: int) -> ComplexArray:
    return shifted(tensor.array, max(-3000, min(tensor.exponent - exponent, 500)))


def _text(z: complex, exponent: int) -> str:
    return f"{z * 2.0**exponent:.12g}" if abs(exponent) < 900 else f"({z:.12g})·2^{exponent}"


def term_size(diagram: Diagram, budget: int) -> Scaled:
    """For each entry, the root of the sum of the squared sizes of the terms that add up to it."""
    squared = composition.copy(diagram)
    squared.scalar.mult_with_scalar(diagram.scalar.conjugate())
    for vertex in squared.vertices.values():
        if isinstance(vertex.generator, Hadamard):
            squared.scalar.add_dim_power(-1)
        vertex.generator = _squared(vertex.generator, diagram.dim)
    array, exponent, _ = scaled(squared, "auto", budget)
    return Scaled(np.asarray(np.sqrt(abs(array) * 2 ** (exponent % 2)), complex), exponent // 2)


def _squared(generator: Generator, dim: int) -> Generator:
    """Sizes beyond the range of floats come out too small, which only makes the comparison stricter."""
    if not isinstance(generator, ZBox):
        return {Hadamard: Hadamard(0), Triangle: Triangle()}.get(type(generator), generator)
    label = generator._label
    if isinstance(label, Phases):
        return ZBox()
    with np.errstate(over="ignore"):
        sizes = abs(np.array([complex(label.last)]) if isinstance(label, Box) else label.floats(dim))
    squares = np.where(sizes < 1e-75, 0, np.minimum(sizes, 1e75) ** 2)
    return ZBox(squares[0] if isinstance(label, Box) else squares)


def _probed(diagram: Diagram, seed: int) -> Diagram:
    closed, rng = composition.copy(diagram), np.random.default_rng(seed)
    levels = len(labels.levels(diagram.dim))
    for v in (*diagram.outputs, *diagram.inputs):
        closed.set_generator(v, ZSpider(2 * rng.random(levels)))
    return closed
