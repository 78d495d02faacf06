"""One step of a compiled plan, with its shapes worked out beforehand. Arrays have a first axis for the
points.

`forward` also returns what `backward` needs. That turns the weights on the result into those on each operand
that depends on the point.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..algebra.numbers import ComplexArray
from ..tensor.factors import Fourier, Sparse
from .formulas import matrix_of

Sizes = Mapping[int, int]


class Operation(Protocol):
    indices: tuple[int, ...]

    def forward(self, a: ComplexArray, b: Any) -> tuple[ComplexArray, Any]: ...

    def backward(self, weights: ComplexArray, kept: Any, needs: tuple[bool, bool]) -> tuple[Any, Any]: ...


class _View(NamedTuple):
    """From an array's own axes to one axis for each group of indices, and back."""

    split: tuple[int, ...]
    order: tuple[int, ...] | None
    moved: tuple[int, ...]
    back: tuple[int, ...]
    shape: tuple[int, ...]

    def of(self, array: ComplexArray) -> ComplexArray:
        if self.order is not None:
            array = array.reshape(self.split).transpose(self.order)
        return array.reshape(self.shape)

    def undone(self, array: ComplexArray) -> ComplexArray:
        return array if self.order is None else array.reshape(self.moved).transpose(self.back)


def view(indices: Sequence[int], groups: Sequence[Sequence[int]], sizes: Sizes) -> _View:
    """Indices that stay neighbours are moved as one, which NumPy does much faster."""
    wanted = [indices.index(index) for group in groups for index in group]
    runs = [
        [axis for _, axis in run] for _, run in groupby(enumerate(wanted), lambda pair: pair[1] - pair[0])
    ]
    lengths = {run[0]: math.prod(sizes[indices[axis]] for axis in run) for run in runs}
    firsts = sorted(lengths)
    order = (0, *(1 + firsts.index(run[0]) for run in runs))
    return _View(
        (-1, *map(lengths.__getitem__, firsts)),
        order if len(runs) > 1 else None,
        (-1, *lengths.values()),
        tuple(sorted(range(len(order)), key=order.__getitem__)),
        (-1, *(math.prod(sizes[index] for index in group) for group in groups)),
    )


class Product:
    """Entry by entry, with nothing summed."""

    def __init__(self, a: Sequence[int], b: Sequence[int], sizes: Sizes) -> None:
        self.indices = (*(index for index in b if index not in a), *a)
        runs = [(key, list(run)) for key, run in groupby(self.indices, lambda i: (i in a, i in b))]
        self._views = [view(x, [run * key[n] for key, run in runs], sizes) for n, x in enumerate((a, b))]
        self._shape = (-1, *(math.prod(sizes[index] for index in run) for _, run in runs))
        self._axes = [[axis for axis, (key, _) in enumerate(runs, 1) if key[n]] for n in (0, 1)]

    def forward(self, a: ComplexArray, b: ComplexArray) -> tuple[ComplexArray, Any]:
        a, b = self._views[0].of(a), self._views[1].of(b)
        return a * b, (a, b)

    def backward(self, weights: ComplexArray, kept: Any, needs: tuple[bool, bool]) -> tuple[Any, Any]:
        weights = weights.reshape(self._shape)
        first, second = (self._slope(weights, kept[1 - n], n) if needs[n] else None for n in (0, 1))
        return first, second

    def _slope(self, weights: ComplexArray, other: ComplexArray, n: int) -> ComplexArray:
        if len(self._axes[n]) == weights.ndim - 1:
            return self._views[n].undone(weights * other)
        axes = list(range(weights.ndim))
        operands: list[Any] = [weights, axes, other, axes, [0, *self._axes[n]]]
        return self._views[n].undone(np.einsum(*operands))


class MatrixProduct:
    def __init__(self, a: Sequence[int], b: Sequence[int], summed: frozenset[int], sizes: Sizes) -> None:
        inner = [index for index in a if index in summed]
        batch = [index for index in a if index in b and index not in summed]
        left, right = [index for index in a if index not in b], [index for index in b if index not in a]
        self.indices = (*batch, *right, *left)
        self._first, self._second = (
            view(a, (batch, inner, left), sizes),
            view(b, (batch, right, inner), sizes),
        )
        self._shape = (*self._second.shape[:3], self._first.shape[3])

    def forward(self, a: ComplexArray, b: ComplexArray) -> tuple[ComplexArray, Any]:
        a, b = self._first.of(a), self._second.of(b)
        return b @ a, (a, b)

    def backward(self, weights: ComplexArray, kept: Any, needs: tuple[bool, bool]) -> tuple[Any, Any]:
        (a, b), weights = kept, weights.reshape(self._shape)
        return (
            self._first.undone(b.swapaxes(2, 3) @ weights) if needs[0] else None,
            self._second.undone(weights @ a.swapaxes(2, 3)) if needs[1] else None,
        )


class Transform:
    """An FFT along one index."""

    def __init__(self, a: Sequence[int], factor: Fourier, index: int, sizes: Sizes) -> None:
        axis, self._factor, self._end = a.index(index), factor, factor.indices.index(index)
        self.indices = (*a[:axis], factor.indices[1 - self._end], *a[axis + 1 :])
        rest = math.prod(sizes[i] for i in a[axis + 1 :])
        self._shapes = [(-1, sizes[x[axis]], rest) for x in (a, self.indices)]

    def _applied(self, array: ComplexArray, way: int) -> ComplexArray:
        array = array.reshape(self._shapes[way]).view()
        array.flags.writeable = False
        return self._factor.apply(array, 1, self._end ^ way)

    def forward(self, a: ComplexArray, b: None) -> tuple[ComplexArray, Any]:
        return self._applied(a, 0), None

    def backward(self, weights: ComplexArray, kept: Any, needs: tuple[bool, bool]) -> tuple[Any, Any]:
        return self._applied(weights, 1), None


class SparseProduct:
    def __init__(self, a: Sequence[int], factor: Sparse, summed: frozenset[int], sizes: Sizes) -> None:
        columns = dict(zip(factor.indices, factor.positions, strict=True))
        shared, rest = (
            [index for index in a if index in columns],
            [index for index in a if index not in columns],
        )
        kept = [index for index in factor.indices if index not in summed]
        self.indices, self._view = (*kept, *rest), view(a, (shared, rest), sizes)
        rows, sources = (
            np.ravel_multi_index(
                [0 * factor.positions[0], *(columns[i] for i in side)], [1, *(sizes[i] for i in side)]
            )
            for side in (kept, shared)
        )
        shape = math.prod(sizes[index] for index in kept), self._view.shape[1]
        self._matrix = matrix_of(factor.values, rows, sources, shape)

    def _applied(self, matrix: Any, array: ComplexArray) -> ComplexArray:
        rest = self._view.shape[2]
        front = array.reshape(-1, matrix.shape[1], rest).swapaxes(0, 1).reshape(matrix.shape[1], -1)
        return np.asarray(matrix @ front).reshape(matrix.shape[0], -1, rest).swapaxes(0, 1)

    def forward(self, a: ComplexArray, b: None) -> tuple[ComplexArray, Any]:
        return self._applied(self._matrix, self._view.of(a)), None

    def backward(self, weights: ComplexArray, kept: Any, needs: tuple[bool, bool]) -> tuple[Any, Any]:
        return self._view.undone(self._applied(self._matrix.T, weights)), None
