"""Running a plan, with powers of two taken out along the way."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ..algebra.modular import is_unit
from ..algebra.numbers import ComplexArray
from ..errors import TooLargeError
from . import arrays, kernels, plan
from .factors import Dense, Diagonal, Factor, Fourier, Sparse, Sum
from .jitter import Jitter
from .network import Network
from .passes import Operation, Transform, in_passes
from .plan import STEP_COST, Step

# While squared norms stay near these bounds, no product of a few tensors leaves the range of floats.
_LOW, _HIGH = 2.0**-200, 2.0**200
# The binary exponent by which tensors must have shrunk for an earlier underflow to matter.
_SHRUNK = -700
# Steps that share passes over a large array, and those among them that may change its norm.
_MAX_JOINED, _MAX_UNTAME = 16, 5
# Steps that only turn phases or multiply the norm by √d need no look at it, until its square has grown so
# far.
_MAX_UNCHECKED = 2**200
_MAX_TABLES = 16


class Partial(NamedTuple):
    """array · 2^exponent."""

    array: ComplexArray
    exponent: int


class Contractor(Protocol):
    """`contract`, or another way to run the same steps."""

    def __call__(
        self,
        network: Network,
        steps: Sequence[Step],
        tick: Callable[[int], None] = ...,
        seed: int | None = ...,
    ) -> Partial: ...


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
    growth = fourier_growth(tensors.values(), network, steps)
    unchecked: dict[int, int] = {}
    # Real arithmetic takes half the memory traffic, and a quarter of the products.
    is_plain = jitter is None and all(step.kind in ("dense", "diagonal") for step in steps)
    is_long = sum(step.cost for step in steps) > STEP_COST * len(steps) // 4
    tables = _Tables(is_plain and is_long and all(map(_is_real, tensors.values())))

    def note_underflow(kind: str, flag: int) -> None:
        network.has_underflow = True

    with np.errstate(under="call", call=note_underflow):
        for group in _groups(steps, tensors):
            name = group[0].first
            seconds = [tensors.pop(step.second) for step in group]
            is_tame = all(_keeps_the_norm(*pair) for pair in zip(group, seconds, strict=True))
            result = _run(group, tables.dense(tensors.pop(name)), seconds, tables, jitter)
            ffts = sum(step.kind == "transform" for step in group)
            tensors[name], unchecked[name] = result, unchecked.get(name, 1) * network.dim**ffts
            if not is_tame or unchecked[name] > _MAX_UNCHECKED:
                shifts.append(_rescale(result.data, group[-1].kind == "dense" and bool(group[-1].summed)))
                unchecked[name] = 1
            del result, seconds  # The next step must be able to free them.
            tick(sum(step.cost + STEP_COST for step in group))
    (last,) = tensors.values()
    array = last.dense().transpose([last.indices.index(index) for index in network.open])
    array = array if array.dtype == complex else array.astype(complex, order="C")
    return unless_underflowed(array, shifts, growth, network)


def fourier_growth(factors: Iterable[Factor], network: Network, steps: Sequence[Step]) -> float:
    """The binary exponent by which the sums over characters make a tensor of random phases grow."""
    mixed = {index for x in factors if isinstance(x, Fourier) for index in x.indices}
    return sum(math.log2(network.sizes[index]) for step in steps for index in step.summed & mixed) / 2


def unless_underflowed(array: ComplexArray, shifts: list[int], growth: float, network: Network) -> Partial:
    """The result of a contraction, from which powers of two with these exponents were taken out."""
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
    """Each step alone, but for runs in place on a large array, and the two that make a circulant."""
    group: list[Step] = []
    for step in steps:
        if group and not _can_join(group, step, tensors):
            yield group
            group = []
        group.append(step)
    if group:
        yield group


def _can_join(group: list[Step], step: Step, tensors: dict[int, Factor]) -> bool:
    if group[0].first != step.first:
        return False
    first = tensors[step.first]
    if len(group) == 1 and (group[0].kind, step.kind) == ("dense", "transform") and not group[0].summed:
        spread, closed = tensors[group[0].second], tensors[step.second]
        is_bridge = {*first.indices} == step.summed < {*spread.indices} and _keeps_the_norm(step, closed)
        return is_bridge and isinstance(spread, Fourier) and spread.is_full
    if not isinstance(first, Dense) or first.data.size < arrays.LARGE or len(group) == _MAX_JOINED:
        return False
    pairs = [(x, tensors[x.second]) for x in (*group, step)]
    # What must be written out has to be small, since the plan has made room for one factor at a time.
    written = sum(x.dim ** len(x.indices) for _, x in pairs if isinstance(x, Diagonal | Sum))
    for x, factor in pairs:
        if isinstance(factor, Sparse):
            written += math.prod(factor.shape)
        elif isinstance(factor, Fourier) and x.kind == "diagonal" and not _is_streamed(factor):
            written += math.prod(factor.dim if levels is None else len(levels) for levels in factor.levels)
    return (
        all(_is_in_place(*pair) for pair in pairs)
        # A pass has one table of roots.
        and len({x.dim for _, x in pairs if isinstance(x, Fourier)}) < 2
        and sum(not _keeps_the_norm(*pair) for pair in pairs) <= _MAX_UNTAME
        and 16 * written <= first.data.size
    )


def _is_in_place(step: Step, factor: Factor) -> bool:
    if step.kind == "transform" and isinstance(factor, Fourier):
        return factor.is_full and factor.weight in (1, factor.dim - 1)
    return step.kind == "diagonal"


def _is_streamed(factor: Factor) -> bool:
    return isinstance(factor, Fourier) and factor.is_full and factor.dim >= plan.STREAMED


def _keeps_the_norm(step: Step, factor: Factor) -> bool:
    if step.kind == "diagonal":
        return isinstance(factor, Fourier | Diagonal) or (isinstance(factor, Dense) and factor.is_phases)
    is_fft = step.kind == "transform" and isinstance(factor, Fourier)
    return is_fft and isinstance(factor, Fourier) and factor.is_full and is_unit(factor.weight, factor.dim)


def _is_real(factor: Factor) -> bool:
    if isinstance(factor, Sparse) and factor.is_reshape:
        return True
    if isinstance(factor, Dense | Sparse):
        return not np.count_nonzero((factor.data if isinstance(factor, Dense) else factor.values).imag)
    return isinstance(factor, Sum)


class _Tables:
    """Writes factors out. Layer after layer of a circuit, or a lattice, needs the same few small tables."""

    def __init__(self, is_real: bool) -> None:
        self._is_real = is_real
        self._known: dict[Hashable, ComplexArray] = {}

    def dense(self, factor: Factor) -> Dense:
        if isinstance(factor, Dense) and factor.data.dtype == (float if self._is_real else complex):
            return factor
        key: Hashable = None
        if isinstance(factor, Fourier) and factor.is_full and factor.dim <= plan.SMALL:
            key = factor.dim, factor.weight
        elif isinstance(factor, Sum) and math.prod(map(len, factor.terms)) <= plan.SMALL**2:
            key = (
                factor.dim,
                factor.total,
                *(terms.astype(np.int64, copy=False).tobytes() for terms in factor.terms),
            )
        if (data := self._known.get(key)) is None:
            data = factor.dense()
            data = data.real.astype(float) if self._is_real else data.astype(complex, copy=False)
            if key is not None and len(self._known) < _MAX_TABLES:
                self._known[key], data.flags.writeable = data, False
        return Dense(factor.indices, data)


def _noise(step: Step, sizes: Sequence[int], jitter: Jitter) -> Dense:
    return Dense(tuple(step.summed), jitter(np.ones(sizes, complex)))


def _operations(
    group: list[Step], seconds: list[Factor], tables: _Tables, jitter: Jitter | None
) -> Iterator[Operation]:
    for step, factor in zip(group, seconds, strict=True):
        if isinstance(factor, Fourier) and step.kind == "transform":
            if jitter is not None:
                yield _noise(step, [factor.dim], jitter)
            yield Transform(factor, *step.summed)
        else:
            yield factor if isinstance(factor, Fourier) and _is_streamed(factor) else tables.dense(factor)


def _run(group: list[Step], a: Dense, seconds: list[Factor], tables: _Tables, jitter: Jitter | None) -> Dense:
    """Noise goes on each term of the sums: through `a`, or through a smaller second array."""
    step, second, last = group[-1], seconds[0], seconds[-1]
    is_large = a.data.size >= arrays.LARGE or (step.kind == "diagonal" and _is_streamed(second))
    if is_large and _is_in_place(group[0], second):
        return in_passes(a, list(_operations(group, seconds, tables, jitter)))
    if step.kind in ("dense", "diagonal"):
        b = tables.dense(second)
        if not step.summed:
            return kernels.product(a, b)
        if jitter is not None and b.data.size <= a.data.size:
            b = Dense(b.indices, jitter(b.data))
        elif jitter is not None:
            a = Dense(a.indices, jitter(a.data))
        return kernels.sum_product(a, b, step.summed)
    if jitter is not None:
        noise = _noise(step, [a.data.shape[a.indices.index(index)] for index in step.summed], jitter)
        a = in_passes(a, [noise]) if is_large else kernels.product(a, noise)
    if isinstance(second, Sum):
        return kernels.gather(a, second, step.summed)
    if isinstance(second, Fourier) and isinstance(last, Fourier) and second is not last:
        return kernels.circulant(a, second, last)
    assert isinstance(second, Fourier | Sparse)
    is_along_one_axis = len(second.indices) == 2 and len({*second.indices} - {*a.indices}) == 1
    if isinstance(second, Sparse) and not is_along_one_axis:
        return kernels.sparse_product(a, second, step.summed)
    return kernels.transform(a, second, *step.summed)


def _rescale(data: ComplexArray, is_after_blas: bool) -> int:
    """Take a power of two out of an array that has drifted far from 1, in place, and return its exponent."""
    square = arrays.squared_norm(data, is_after_blas)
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
