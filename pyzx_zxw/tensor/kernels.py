"""Running a plan."""

import math
from collections.abc import Sequence

import numpy as np

from ..algebra.numbers import ComplexArray
from ..errors import TooLargeError
from .factors import Dense, Factor, Fourier, Sparse, binary_exponent
from .network import Network
from .plan import KEPT_MATRICES, Plan, Step

# While squared norms stay within these bounds, no product of two tensors leaves the range of floats.
_LOW, _HIGH = 2.0**-200, 2.0**200
# The binary exponent by which tensors must have shrunk for an earlier underflow to matter.
_SHRUNK = -700


def contract(network: Network, plan: Plan) -> tuple[ComplexArray, int]:
    """(array, e), where array · 2^e is the product of the factors. This uses the factors up."""
    tensors = dict(enumerate(network.factors))
    network.factors = []
    if not tensors:
        return np.ones((), complex), 0
    matrices = _FourierMatrices()
    shifts = []

    def note_underflow(kind: str, flag: int) -> None:
        network.has_underflow = True

    with np.errstate(under="call", call=note_underflow):
        for step in plan.steps:
            result = _run(step, tensors.pop(step.first), tensors.pop(step.second), matrices)
            shifts.append(_rescale(result.data))
            tensors[step.first] = result
            del result  # The next step must be able to free it.
    (last,) = tensors.values()
    array = last.dense().transpose([last.indices.index(index) for index in network.open])
    # What underflowed was negligible then. It matters only if the rest has since shrunk as far.
    if network.has_underflow and (not array.any() or sum(min(shift, 0) for shift in shifts) < _SHRUNK):
        raise TooLargeError(
            "The terms of this diagram differ in size by more than floats can hold, and the small ones "
            "matter. Simplify it first, so that large and small labels meet, or rescale the labels."
        )
    return array, sum(shifts)


class _FourierMatrices:
    """Layer after layer of a circuit multiplies by the same few tables of characters."""

    def __init__(self) -> None:
        self._by_weight: dict[int, ComplexArray] = {}

    def dense(self, factor: Factor) -> Dense:
        if not isinstance(factor, Fourier) or not factor.is_full:
            return Dense(factor.indices, factor.dense())
        kept = self._by_weight
        if factor.weight not in kept:
            if len(kept) == KEPT_MATRICES:
                del kept[next(iter(kept))]
            opposite = kept.get(factor.dim - factor.weight)
            kept[factor.weight] = factor.dense() if opposite is None else opposite.conj()
            kept[factor.weight].flags.writeable = False
        return Dense(factor.indices, kept[factor.weight])


def _run(step: Step, first: Factor, second: Factor, matrices: _FourierMatrices) -> Dense:
    a = matrices.dense(first)
    if step.matrix_free and isinstance(second, Fourier | Sparse):
        (index,) = step.summed
        axis, end = a.indices.index(index), second.indices.index(index)
        indices = (*a.indices[:axis], second.indices[1 - end], *a.indices[axis + 1 :])
        return Dense(indices, second.apply(a.data, axis, end))
    b = matrices.dense(second)
    return _sum_product(a, b, step.summed) if step.summed else _product(a, b)


def _product(a: Dense, b: Dense) -> Dense:
    indices = (*(index for index in b.indices if index not in a.indices), *a.indices)
    sizes = dict(zip(b.indices, b.data.shape, strict=True))
    aligned = b.data.transpose([b.indices.index(index) for index in indices if index in sizes])
    aligned = aligned.reshape([sizes.get(index, 1) for index in indices])
    if indices == a.indices and a.data.flags.writeable:
        a.data *= aligned
        return a
    return Dense(indices, np.asarray(a.data * aligned))


def _sum_product(a: Dense, b: Dense, summed: frozenset[int]) -> Dense:
    """One batched matrix product."""
    inner = [index for index in a.indices if index in summed]
    batch = [index for index in a.indices if index in b.indices and index not in summed]
    left = [index for index in a.indices if index not in b.indices]
    right = [index for index in b.indices if index not in a.indices]
    sizes = dict(zip(a.indices + b.indices, a.data.shape + b.data.shape, strict=True))

    def grouped(tensor: Dense, *groups: Sequence[int]) -> ComplexArray:
        axes = [tensor.indices.index(index) for group in groups for index in group]
        return tensor.data.transpose(axes).reshape([math.prod(sizes[i] for i in group) for group in groups])

    indices = (*batch, *right, *left)
    data = grouped(b, batch, right, inner) @ grouped(a, batch, inner, left)
    return Dense(indices, data.reshape([sizes[index] for index in indices]))


def _rescale(data: ComplexArray) -> int:
    """Take a power of two out of an array that has drifted far from 1, in place, and return its exponent."""
    flat = data.ravel("K")
    parts = flat.view(np.float64)
    # Not a BLAS call: its threads would go on spinning, and take the cores from the next FFT.
    if _LOW < np.einsum("i,i", parts, parts) < _HIGH:
        return 0
    exponent = binary_exponent(flat)
    data *= 2.0 ** -(exponent // 2)  # In two steps, since 2^exponent may be no float.
    data *= 2.0 ** (exponent // 2 - exponent)
    return exponent
