"""Diagonal factors and FFTs on a large array, as many at a time as one block in the cache allows."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..algebra.numbers import ComplexArray
from . import arrays, loops
from .arrays import Block, cut
from .factors import Dense, Fourier, roots
from .kernels import aligned, in_memory_order

_MAX_MERGED = 2**16
# A block has at least this many neighbours in memory, which fill lines of the cache.
_MIN_RUN = 16


class Transform(NamedTuple):
    """The sum over `index` with a full table of ω^{±xy}, which an FFT does in place."""

    factor: Fourier
    summed: int


# The others multiply. A `Fourier` one is never written out.
Operation: TypeAlias = Transform | Dense | Fourier
_Action: TypeAlias = Callable[[ComplexArray, Block], None]


class _Diagonal(NamedTuple):
    """A factor, with axes of the array for its indices."""

    axes: tuple[int, ...]
    factor: Dense | Fourier


class _FFT(NamedTuple):
    axis: int
    is_forward: bool


def in_passes(a: Dense, operations: Sequence[Operation]) -> Dense:
    """Apply the operations in turn. It overwrites `a`, unless that is read-only."""
    a = in_memory_order(a if a.data.flags.writeable else Dense(a.indices, a.data.copy()))
    array, indices = a.data, list(a.indices)
    stages: list[_FFT | list[_Diagonal]] = []
    # Diagonals wait behind FFTs along other axes, so that more of them are merged.
    waiting: list[_Diagonal] = []
    whole: set[int] = set()
    for operation in operations:
        if not isinstance(operation, Transform):
            waiting.append(_Diagonal(tuple(map(indices.index, operation.indices)), operation))
            continue
        axis, factor = indices.index(operation.summed), operation.factor
        indices[axis] = factor.indices[1 - factor.indices.index(operation.summed)]
        is_due = any(axis in diagonal.axes for diagonal in waiting)
        if whole and _least_block(array.shape, whole | {axis}) > 2 * arrays.BLOCK:
            # NumPy multiplies faster in a block of whole rows.
            if is_due and array.ndim - 1 in whole:
                stages, waiting, is_due = [*stages, waiting], [], False
            _run(array, stages, whole)
            stages, whole = [], set()
        if is_due:
            stages, waiting = [*stages, waiting], []
        stages.append(_FFT(axis, factor.weight == factor.dim - 1))
        whole.add(axis)
    _run(array, [*stages, waiting], whole)
    return Dense(tuple(indices), array)


def _least_block(shape: Sequence[int], whole: set[int]) -> int:
    run = 1 if len(shape) - 1 in whole else min(shape[-1], _MIN_RUN)
    return run * math.prod(shape[axis] for axis in whole)


def _run(array: ComplexArray, stages: Sequence[_FFT | list[_Diagonal]], whole: set[int]) -> None:
    """One pass, in blocks that do not cut the `whole` axes."""
    entries = max(arrays.BLOCK, _least_block(array.shape, whole))
    across = [1 if axis in whole else length for axis, length in enumerate(array.shape)]
    some = [
        tuple(slice(None) if axis in whole else x for axis, x in enumerate(block))
        for block in arrays.blocks(across, entries * math.prod(across) // array.size)
    ]
    actions: list[_Action] = []
    for stage in stages:
        actions += [partial(_fft, stage)] if isinstance(stage, _FFT) else _products(array, stage, some[0])

    def work(block: Block) -> None:
        part = cut(array, block)
        for action in actions:
            action(part, block)

    arrays.for_each(work, some)


def _fft(fft: _FFT, part: ComplexArray, block: Block) -> None:
    import scipy.fft

    function, norm = (scipy.fft.fft, "backward") if fft.is_forward else (scipy.fft.ifft, "forward")
    result = function(part, None, fft.axis, norm, True, 1)  # type: ignore[call-overload]
    if not np.may_share_memory(result, part):  # Another backend of SciPy's need not work in place.
        part[...] = result


def _products(array: ComplexArray, diagonals: Sequence[_Diagonal], first: Block) -> list[_Action]:
    if not diagonals:
        return []
    characters = [(axes, x) for axes, x in diagonals if isinstance(x, Fourier)]
    tables = [(axes, x.data) for axes, x in diagonals if isinstance(x, Dense)]
    # The compiled loop does not report underflow, which phases cannot cause.
    are_phases = all(data.size <= _MAX_MERGED and abs(abs(data) - 1).max() < 1e-9 for _, data in tables)
    if are_phases and (compiled := loops.compiled_for(array)):
        return [_in_one_loop(compiled, array, _merged(array, tables), characters)]
    streams = [_Stream(x, axes, array.ndim, first) for axes, x in characters]
    merged = _merged(array, [x for x in tables if not any(stream.takes(*x) for stream in streams)])
    return [*(partial(_multiply, data) for data in merged), *(stream.multiply for stream in streams)]


def _merged(
    array: ComplexArray, tables: Sequence[tuple[tuple[int, ...], ComplexArray]]
) -> list[ComplexArray]:
    """Fewer tables with the same product, shaped for broadcasting."""
    merged: list[NDArray[Any]] = []
    limit = min(array.size // 32, _MAX_MERGED)
    for axes, data in sorted(tables, key=lambda table: -table[1].size):
        data = aligned(data, axes, range(array.ndim))
        sizes = [math.prod(map(max, data.shape, other.shape)) for other in merged]
        if sizes and min(sizes) <= limit:
            best = sizes.index(min(sizes))
            merged[best] = np.multiply(merged[best], data, order="C")
        else:
            merged.append(np.ascontiguousarray(data) if data.size <= limit else data)
    return merged


def _in_one_loop(
    compiled: loops.Loops,
    array: ComplexArray,
    tables: list[ComplexArray],
    characters: Sequence[tuple[tuple[int, ...], Fourier]],
) -> _Action:
    tables = sorted(tables, key=lambda data: data.shape[-1])
    layouts, start = np.zeros((len(tables), array.ndim + 1), np.int64), 0
    for layout, data in zip(layouts, tables, strict=True):
        layout[:-1] = [math.prod(data.shape[i + 1 :]) * (length > 1) for i, length in enumerate(data.shape)]
        layout[-1], start = start, start + data.size
    dim = characters[0][1].dim if characters else 1
    factors = (
        np.concatenate([np.zeros(0, complex), *(data.ravel() for data in tables)]),
        layouts,
        roots(dim, np.arange(dim)),
        np.array([(*sorted(axes), x.weight) for axes, x in characters], np.int64).reshape(-1, 3),
    )
    flat = loops.flattened(array)
    return lambda part, block: compiled.multiply(*flat, *loops.bounds(block, array.shape), *factors)


def _multiply(data: ComplexArray, part: ComplexArray, block: Block) -> None:
    part *= cut(data, block)


class _Stream:
    """For a block that starts at x₀, ω^{(x₀+i)y} is a row for x₀ times a table that all blocks share."""

    def __init__(self, factor: Fourier, axes: Sequence[int], ndim: int, first: Block) -> None:
        self._factor, self._all, self._levels = factor, range(ndim), np.arange(factor.dim)
        self._axes = sorted(axes, key=lambda axis: (len(self._range(first, axis)), axis))
        table = factor.rows(self._range(first, self._axes[0]), self._levels)
        self._table = table if self._axes[0] < self._axes[1] else np.asfortranarray(table)

    def _range(self, block: Block, axis: int) -> NDArray[Any]:
        return self._levels[block[axis]] if axis < len(block) else self._levels

    def takes(self, axes: tuple[int, ...], data: ComplexArray) -> bool:
        """A vector along y goes into the table."""
        if axes == (self._axes[1],):
            self._table *= data
        return axes == (self._axes[1],)

    def multiply(self, part: ComplexArray, block: Block) -> None:
        xs, ys = (self._range(block, axis) for axis in self._axes)
        part *= aligned(self._table[: len(xs), ys[0] : ys[-1] + 1], self._axes, self._all)
        if xs[0]:
            part *= aligned(self._factor.rows(xs[:1], ys), self._axes, self._all)
