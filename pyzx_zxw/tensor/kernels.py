"""One step of a contraction. Each function may overwrite its first tensor, unless that is read-only."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..algebra.numbers import ComplexArray
from . import arrays, loops
from .arrays import Block, blocks, cut, for_each
from .factors import Dense, Fourier, Sparse, Sum

# A matrix product of this many columns is worth a call of BLAS.
_MIN_COLUMNS = 64


def aligned(data: NDArray[Any], indices: Sequence[int], among: Sequence[int]) -> NDArray[Any]:
    """A view that broadcasts against an array with the indices `among`."""
    sizes = dict(zip(indices, data.shape, strict=True))
    ordered = data.transpose([indices.index(index) for index in among if index in sizes])
    return ordered.reshape([sizes.get(index, 1) for index in among])


def in_memory_order(a: Dense) -> Dense:
    axes = arrays.in_memory_order(a.data)
    return Dense(tuple(a.indices[axis] for axis in axes), a.data.transpose(axes))


def product(a: Dense, b: Dense) -> Dense:
    indices = (*(index for index in b.indices if index not in a.indices), *a.indices)
    second = aligned(b.data, b.indices, indices)
    if indices == a.indices and a.data.flags.writeable:
        a.data *= second
        return Dense(indices, a.data)
    first = aligned(a.data, a.indices, indices)
    result = arrays.empty(tuple(map(max, first.shape, second.shape)), first.dtype)
    return Dense(indices, arrays.multiply(first, second, result))


def circulant(vector: Dense, first: Fourier, second: Fourier) -> Dense:
    """Σ_k vector_k ω^{k(ux + wy)} depends on ux + wy alone, so one short FFT gives all d² entries."""
    (k,), dim = vector.indices, first.dim
    values = Fourier((k, k), dim, 1, (None, None)).apply(vector.data.copy(), 0, 0)
    levels, result = np.arange(dim), arrays.empty((dim, dim))
    # With w a unit, row x is row 0 moved on by ux/w.
    row = np.tile(values[levels * second.weight % dim], 2)
    windows = np.lib.stride_tricks.sliding_window_view(row, dim)
    starts = levels * (first.weight * pow(second.weight, -1, dim) % dim) % dim
    for_each(
        lambda at: np.copyto(result[at[:1]], windows[starts[at[:1]]]), blocks((dim,), 1 + arrays.BLOCK // dim)
    )
    return Dense(tuple(i for x in (first, second) for i in x.indices if i != k), result)


def transform(a: Dense, b: Fourier | Sparse, index: int) -> Dense:
    axis, end = a.indices.index(index), b.indices.index(index)
    if isinstance(b, Sparse) and a.data.ndim == 1:
        # Sorting the entries into a SciPy matrix would take longer than this one product.
        result = np.zeros(b.shape[1 - end], complex)
        np.add.at(result, b.positions[1 - end], a.data.take(b.positions[end]) * b.values)
        return Dense((b.indices[1 - end],), result)
    return Dense((*a.indices[:axis], b.indices[1 - end], *a.indices[axis + 1 :]), b.apply(a.data, axis, end))


def sparse_product(a: Dense, b: Sparse, summed: frozenset[int]) -> Dense:
    """One CSR product, from the indices that the two share to those of `b` that remain."""
    a = in_memory_order(a)
    if b.is_reshape and (reshaped := _reshaped(a, b, summed)):
        return reshaped
    import scipy.sparse

    sizes = dict(zip(a.indices + b.indices, a.data.shape + b.shape, strict=True))
    columns = dict(zip(b.indices, b.positions, strict=True))
    shared = [index for index in a.indices if index in columns]
    kept = [index for index in b.indices if index not in summed]
    rest = _longest_run_last([index for index in a.indices if index not in columns], a.indices, sizes)
    places = [np.zeros(len(b.values), np.int64) for _ in range(2)]
    for place, side in zip(places, (kept, shared), strict=True):
        for index in side:
            place *= sizes[index]
            place += columns[index]
    height, width = (math.prod(sizes[index] for index in side) for side in (kept, shared))
    source = a.data.transpose([a.indices.index(index) for index in shared + rest])
    source = np.ascontiguousarray(source).reshape(width, -1)
    # A real matrix acts on the real and the imaginary parts alike, in half the time.
    is_real = not b.values.imag.any()
    values = b.values.real.astype(float) if is_real else b.values
    matrix = scipy.sparse.csr_array((values, (places[0], places[1])), (height, width))
    result = np.asarray(matrix @ (source.view(float) if is_real else source)).view(complex)
    return Dense((*kept, *rest), result.reshape([sizes[index] for index in kept + rest]))


def _reshaped(a: Dense, b: Sparse, summed: frozenset[int]) -> Dense | None:
    """A splitter moves no entry, unless it merges two axes that are not adjacent."""
    whole, high, low = b.indices
    if summed != {*a.indices} & {*b.indices} or summed not in ({whole}, {high, low}):
        return None
    old, new = ([whole], [high, low]) if whole in summed else ([high, low], [whole])
    sizes = dict(zip(a.indices + b.indices, a.data.shape + b.shape, strict=True))
    axis = min(map(a.indices.index, old))
    before, after = [*a.indices[:axis]], [index for index in a.indices[axis:] if index not in old]
    indices = (*before, *new, *after)
    return Dense(indices, _arranged(a, before + old + after).reshape([sizes[index] for index in indices]))


def gather(a: Dense, b: Sum, summed: frozenset[int]) -> Dense:
    """Solve the sum for one index, and read the array there."""
    a = in_memory_order(a)
    source = a.data
    sizes = dict(zip(a.indices + b.indices, source.shape + tuple(map(len, b.terms)), strict=True))
    solved = max(summed & b.solvable, key=sizes.__getitem__)
    new = [index for index in b.indices if index not in a.indices]
    kept = [x for i in a.indices for x in (new if i == solved else [i]) if x not in summed]
    inner = sorted(summed - {solved})
    among, solve = kept + inner, b.solver(solved)
    flat, steps = loops.flattened(source)
    strides = dict(zip(a.indices, steps.tolist(), strict=True))
    result = arrays.empty([sizes[index] for index in kept])
    if not inner and result.size >= max(arrays.LARGE, 4 * b.dim) and (compiled := loops.compiled_for(result)):
        tables = np.zeros((2, len(kept), max(result.shape)), np.int64)
        added = dict(zip(b.indices, b.terms, strict=True))
        for axis, index in enumerate(kept):
            tables[0, axis, : sizes[index]] = np.arange(sizes[index]) * strides.get(index, 0)
            tables[1, axis, : sizes[index]] = added.get(index, 0)
        found, target = solve(np.arange(2 * b.dim)), loops.flattened(result)
        problem = flat, *tables, np.where(found < 0, -1, found * strides[solved])
        for_each(
            lambda at: compiled.gather(*target, *loops.bounds(at, result.shape), *problem),
            blocks(result.shape),
        )
        return Dense(tuple(kept), result)
    offsets = [aligned(np.arange(sizes[i]) * strides[i], [i], among) for i in a.indices if i != solved]
    terms = [aligned(x, [i], among) for i, x in zip(b.indices, b.terms, strict=True) if i != solved]

    def read(block: Block) -> None:
        positions = solve(sum((cut(x, block) for x in terms[1:]), cut(terms[0], block)))
        places = positions * strides[solved] + sum(cut(x, block) for x in offsets)
        values = flat.take(places, mode="clip")
        if positions.min() < 0:
            np.copyto(values, 0, where=positions < 0)
        cut(result, block)[...] = values.sum(tuple(range(len(kept), len(among)))) if inner else values

    for_each(read, blocks(result.shape, max(arrays.BLOCK // math.prod(sizes[i] for i in inner), 1)))
    return Dense(tuple(kept), result)


def sum_product(a: Dense, b: Dense, summed: frozenset[int]) -> Dense:
    """Batched matrix products."""
    is_lopsided = a.data.size >= arrays.LARGE and 4 * b.data.size <= arrays.LARGE
    a = in_memory_order(a) if is_lopsided else a
    sizes = dict(zip(a.indices + b.indices, a.data.shape + b.data.shape, strict=True))
    inner, batch, left = list[int](), list[int](), list[int]()
    for index in a.indices:
        (inner if index in summed else batch if index in b.indices else left).append(index)
    right = [index for index in b.indices if index not in a.indices]
    size = sizes.__getitem__
    count, rows, terms = math.prod(map(size, batch)), math.prod(map(size, right)), math.prod(map(size, inner))
    matrix = _arranged(b, batch + right + inner)
    first, last = a.indices.index(inner[0]), a.indices.index(inner[-1]) + 1
    before, after = a.indices[:first], a.indices[last:]
    columns = math.prod(a.data.shape[last:])
    if (
        columns >= max(_MIN_COLUMNS, 4 * rows)
        and last - first == len(inner)
        and a.data.flags.c_contiguous
        and {*batch}.isdisjoint(after)
    ):
        # The summed axes are adjacent, so the array can be read as it lies.
        matrix = matrix.reshape([size(index) if index in batch else 1 for index in before] + [rows, terms])
        result = matrix @ a.data.reshape(*a.data.shape[:first], terms, columns)
        indices = (*before, *right, *after)
        return Dense(indices, result.reshape([*map(size, indices)]))
    matrix, outer = matrix.reshape(count, rows, terms), list[int]()
    if is_lopsided:
        # Bringing the axes into order is the slow part, unless it happens block by block in the cache.
        part = a.data.size
        while left[1:] and size(left[0]) <= 64 and part > arrays.LARGE // 2:
            outer.append(left.pop(0))
            part //= size(outer[-1])
    if a.data.size >= _MIN_COLUMNS**2:
        left = _longest_run_last(left, a.indices, sizes)
    source, columns = _arranged(a, outer + batch + inner + left), math.prod(map(size, left))
    result = np.empty([*map(size, outer), count, rows, columns], a.data.dtype)
    for at in np.ndindex(result.shape[: len(outer)]) if outer else [()]:
        np.matmul(matrix, source[at].reshape(count, terms, columns), out=result[at])
    indices = (*outer, *batch, *right, *left)
    return Dense(indices, result.reshape([*map(size, indices)]))


def _arranged(tensor: Dense, indices: Sequence[int]) -> ComplexArray:
    return tensor.data.transpose([*map(tensor.indices.index, indices)])


def _longest_run_last(some: list[int], indices: Sequence[int], sizes: dict[int, int]) -> list[int]:
    """NumPy copies along the last axes that are adjacent in memory, and is slow if those are short."""
    runs, following = list[list[int]](), -1
    for index in some:
        if (axis := indices.index(index)) != following:
            runs.append([])
        runs[-1].append(index)
        following = axis + 1
    runs.sort(key=lambda run: min(math.prod(map(sizes.__getitem__, run)), 32))
    return [index for run in runs for index in run]
