"""Running a plan, with powers of two taken out along the way."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..algebra.modular import is_unit
from ..algebra.numbers import ComplexArray
from ..errors import TooLargeError
from . import arrays, kernels, plan
from .factors import Dense, Diagonal, Factor, Fourier, Sparse, Sum
from .jitter import Jitter
from .network import Network
from .plan import STEP_COST, Step

# While squared norms stay near these bounds, no product of a few tensors leaves the range of floats.
_LOW, _HIGH = 2.0**-200, 2.0**200
# The binary exponent by which tensors must have shrunk for an earlier underflow to matter.
_SHRUNK = -700
_MAX_DIAGONALS = 5
# Steps that only turn phases or multiply the norm by √d need no look at it, this many in a row.
_MAX_UNCHECKED = 8


class Partial(NamedTuple):
    """array · 2^exponent."""

    array: ComplexArray
    exponent: int


class UnderflowError(TooLargeError):
    """Terms that matter were too small for floats."""


def contract(
    network: Network,
    steps: Sequence[Step],
    tick: Callable[[int], None] = lambda time: None,
    seed: int | None = None,
) -> Partial:
    """The product of the factors, which it uses up.

    `tick` is told the time of each step. A `seed` adds jitter.
    """
    jitter = None if seed is None else Jitter(seed)
    tensors = dict(enumerate(network.factors))
    network.factors = []
    if not tensors:
        return Partial(np.ones((), complex), 0)
    shifts: list[int] = []
    mixed = {index for x in tensors.values() if isinstance(x, Fourier) for index in x.indices}
    growth = sum(math.log2(network.sizes[index]) for step in steps for index in step.summed & mixed) / 2
    unchecked: dict[int, int] = {}
    tables: dict[int, Dense] = {}

    def note_underflow(kind: str, flag: int) -> None:
        network.has_underflow = True

    with np.errstate(under="call", call=note_underflow):
        for group in _groups(steps, tensors):
            name = group[0].first
            seconds = [tensors.pop(step.second) for step in group]
            is_tame = all(_keeps_the_norm(*pair) for pair in zip(group, seconds, strict=True))
            if jitter is not None and group[-1].summed:
                tensors[name] = _shaken(group, _dense(tensors.pop(name), tables), seconds, tables, jitter)
            tensors[name] = result = _run(group[0], _dense(tensors.pop(name), tables), seconds, tables)
            unchecked[name] = unchecked.get(name, 0) + 1
            if not is_tame or unchecked[name] > _MAX_UNCHECKED:
                shifts.append(_rescale(result.data))
                unchecked[name] = 0
            del result, seconds  # The next step must be able to free them.
            tick(sum(step.cost + STEP_COST for step in group))
    (last,) = tensors.values()
    array = last.dense().transpose([last.indices.index(index) for index in network.open])
    # What underflowed was negligible then. It matters only if the rest has since shrunk as far, or has
    # failed to grow as Fourier sums do.
    shrunk = min(sum(min(shift, 0) for shift in shifts), sum(shifts) - growth)
    if network.has_underflow and (not array.any() or shrunk < _SHRUNK):
        raise UnderflowError(
            "The terms of this diagram differ in size by more than floats can hold, and the small ones "
            "matter. Simplify it first, so that large and small labels meet, or rescale the labels."
        )
    return Partial(array, sum(shifts))


def _groups(steps: Sequence[Step], tensors: dict[int, Factor]) -> Iterator[list[Step]]:
    """Each step alone, but for runs of diagonal ones on a large array, and the two that make a circulant."""
    group: list[Step] = []
    for step in steps:
        if group and _can_pass(group, step, tensors):
            yield [step]
            continue
        if group and not _can_join(group, step, tensors):
            yield group
            group = []
        group.append(step)
    if group:
        yield group


def _can_pass(group: list[Step], step: Step, tensors: dict[int, Factor]) -> bool:
    """Vectors wait behind an FFT along another axis, to share a pass with the diagonals after it."""
    if (group[0].kind, group[0].first, step.kind) != ("diagonal", step.first, "transform"):
        return False
    first, second = tensors[step.first], tensors[step.second]
    is_large = isinstance(first, Dense) and first.data.size >= arrays.LARGE and first.data.ndim > 1
    waiting = (tensors[x.second].indices for x in group)
    is_apart = all(len(indices) == 1 and indices[0] not in step.summed for indices in waiting)
    return is_large and is_apart and _keeps_the_norm(step, second)


def _can_join(group: list[Step], step: Step, tensors: dict[int, Factor]) -> bool:
    if group[0].first != step.first:
        return False
    first = tensors[step.first]
    if [x.kind for x in (*group, step)] == ["dense", "transform"] and not group[0].summed:
        spread, closed = tensors[group[0].second], tensors[step.second]
        is_bridge = {*first.indices} == step.summed < {*spread.indices} and _keeps_the_norm(step, closed)
        return is_bridge and isinstance(spread, Fourier) and spread.is_full
    if not group[0].kind == step.kind == "diagonal":
        return False
    if not isinstance(first, Dense) or first.data.size < arrays.LARGE or len(group) == _MAX_DIAGONALS:
        return False
    # What must be written out for it has to be small, since the plan has made room for one at a time.
    size = first.data.size
    for factor in (tensors[x.second] for x in (*group, step)):
        lengths = [first.data.shape[first.indices.index(index)] for index in factor.indices]
        if not isinstance(factor, Dense) and not _is_streamed(factor) and 32 * np.prod(lengths) > size:
            return False
    return True


def _is_streamed(factor: Factor) -> bool:
    return isinstance(factor, Fourier) and factor.is_full and factor.dim >= plan.STREAMED


def _keeps_the_norm(step: Step, factor: Factor) -> bool:
    if step.kind == "diagonal":
        return isinstance(factor, Fourier | Diagonal) or (isinstance(factor, Dense) and factor.is_phases)
    is_fft = step.kind == "transform" and isinstance(factor, Fourier)
    return is_fft and isinstance(factor, Fourier) and factor.is_full and is_unit(factor.weight, factor.dim)


def _dense(factor: Factor, tables: dict[int, Dense]) -> Dense:
    """Layer after layer of a circuit needs the same few small tables of characters."""
    if isinstance(factor, Dense):
        return factor
    if not (isinstance(factor, Fourier) and factor.is_full and factor.dim <= 16):
        return Dense(factor.indices, factor.dense())
    if factor.weight not in tables:
        tables[factor.weight] = Dense((), factor.dense())
        tables[factor.weight].data.flags.writeable = False
    return Dense(factor.indices, tables[factor.weight].data)


def _shaken(
    group: list[Step], a: Dense, seconds: list[Factor], tables: dict[int, Dense], jitter: Jitter
) -> Dense:
    """Put noise on each term of the sums, through `a` or through the second factor, if that is smaller."""
    if group[-1].kind == "dense":
        b = _dense(seconds[0], tables)
        seconds[0] = b if b.data.size > a.data.size else Dense(b.indices, jitter(b.data))
        return a if b.data.size <= a.data.size else Dense(a.indices, jitter(a.data))
    sizes = {
        index: size for index, size in zip(a.indices, a.data.shape, strict=True) if index in group[-1].summed
    }
    noise = Dense(tuple(sizes), jitter(np.ones(tuple(sizes.values()), complex)))
    return kernels.diagonals(a, [noise]) if a.data.size >= arrays.LARGE else kernels.product(a, noise)


def _run(step: Step, a: Dense, seconds: list[Factor], tables: dict[int, Dense]) -> Dense:
    second, last = seconds[0], seconds[-1]
    if (
        step.kind == "dense"
        and second is not last
        and isinstance(second, Fourier)
        and isinstance(last, Fourier)
    ):
        return kernels.circulant(a, second, last)
    if step.kind == "transform" and isinstance(second, Sparse):
        is_along_one_axis = len(second.indices) == 2 and len({*second.indices} - {*a.indices}) == 1
        if not is_along_one_axis:
            return kernels.sparse_product(a, second, step.summed)
    if step.kind == "transform" and isinstance(second, Fourier | Sparse):
        return kernels.transform(a, second, *step.summed)
    if step.kind == "gather" and isinstance(second, Sum):
        return kernels.gather(a, second, step.summed)
    if step.kind == "diagonal" and (a.data.size >= arrays.LARGE or _is_streamed(second)):
        kept = [x if isinstance(x, Fourier) and _is_streamed(x) else _dense(x, tables) for x in seconds]
        return kernels.diagonals(a, kept)
    b = _dense(second, tables)
    return kernels.sum_product(a, b, step.summed) if step.summed else kernels.product(a, b)


def _rescale(data: ComplexArray) -> int:
    """Take a power of two out of an array that has drifted far from 1, in place, and return its exponent."""
    square = arrays.squared_norm(data)
    if _LOW < square < _HIGH:
        return 0
    if _LOW**4 < square < _HIGH**4:
        exponent = math.frexp(square)[1] // 2
        arrays.multiply(data, 2.0**-exponent, data)
        return exponent
    exponent = arrays.binary_exponent(data)
    data *= 2.0 ** -(exponent // 2)  # In two steps, since 2^exponent may be no float.
    data *= 2.0 ** (exponent // 2 - exponent)
    return exponent
