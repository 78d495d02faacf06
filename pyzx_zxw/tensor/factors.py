"""The tensors of a network. Only `Dense` holds an array; the others are applied without one, or built late.

`fixed(at)` gives the factor with some of its indices held at these positions.
"""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..algebra.exact import Polar
from ..algebra.labels import Label
from ..algebra.numbers import ComplexArray, IntArray, units
from ..diagram.stored import Stored
from . import arrays

Positions: TypeAlias = Mapping[int, int]


@dataclass(eq=False, slots=True)
class Dense:
    indices: tuple[int, ...]
    data: ComplexArray
    # Whether every entry is known to have size 1.
    is_phases: bool = False

    def dense(self) -> ComplexArray:
        return self.data

    def fixed(self, at: Positions) -> "Dense":
        data = self.data[(*(at.get(index, slice(None)) for index in self.indices), ...)]
        return Dense(_without(self.indices, at), data, self.is_phases)


@dataclass(eq=False, slots=True)
class Diagonal:
    """The product of some labels of phases, at all d levels."""

    indices: tuple[int]
    dim: int
    labels: Sequence[Label]

    def dense(self) -> ComplexArray:
        product = self.labels[0].vector(self.dim)
        for label in self.labels[1:]:
            product *= label.vector(self.dim)
        return product

    def fixed(self, at: Positions) -> Dense:
        level = at[self.indices[0]]
        value = math.prod(complex(label.entry(level, self.dim)) for label in self.labels) if level else 1
        return Dense((), np.array(value, complex), True)


@dataclass(eq=False, slots=True)
class Fourier:
    """ω^{weight·a·b}. `levels` gives the values that each index stands for, or None for all d."""

    indices: tuple[int, int]
    dim: int
    weight: int
    levels: tuple[IntArray | None, IntArray | None]

    @property
    def is_full(self) -> bool:
        return self.levels[0] is None and self.levels[1] is None

    def _levels(self, end: int) -> IntArray:
        levels = self.levels[end]
        return np.arange(self.dim) if levels is None else levels

    def _exponents(self, firsts: IntArray, seconds: IntArray) -> IntArray:
        exponents = np.multiply.outer(firsts * self.weight % self.dim, seconds)
        exponents %= self.dim
        return np.asarray(exponents)

    def exponents(self, at: Positions) -> IntArray:
        """The powers of ω, with some of the indices held at these positions."""
        return self._exponents(
            *(self._levels(end)[at.get(i, slice(None))] for end, i in enumerate(self.indices))
        )

    def rows(self, firsts: IntArray, seconds: IntArray) -> ComplexArray:
        return roots(self.dim, self._exponents(firsts, seconds))

    def dense(self) -> ComplexArray:
        return self.rows(self._levels(0), self._levels(1))

    def fixed(self, at: Positions) -> Dense:
        exponents = self.exponents(at)
        data = roots(self.dim, np.atleast_1d(exponents)).reshape(exponents.shape)
        return Dense(_without(self.indices, at), data, True)

    def apply(self, array: ComplexArray, axis: int, end: int) -> ComplexArray:
        """Sum over `axis`, which is this factor's index number `end`. It may overwrite `array`."""
        import scipy.fft

        source, target = self.levels[end], self.levels[1 - end]
        if source is not None:
            padded = np.zeros((*array.shape[:axis], self.dim, *array.shape[axis + 1 :]), complex)
            padded[(slice(None),) * axis + (source,)] = array
            array = padded
        workers = arrays.THREADS if array.size >= arrays.BLOCK else 1
        overwrite = array.flags.writeable
        if self.weight == self.dim - 1:
            array, step = scipy.fft.fft(array, None, axis, "backward", overwrite, workers), 1
        else:
            array, step = scipy.fft.ifft(array, None, axis, "forward", overwrite, workers), self.weight
        if step == 1 and target is None:
            return array
        return array.take(self._levels(1 - end) * step % self.dim, axis)


@dataclass(eq=False, slots=True)
class Sparse:
    """A tensor given by the positions and values of its O(d) non-zero entries."""

    indices: tuple[int, ...]
    shape: tuple[int, ...]
    positions: Sequence[IntArray]
    values: NDArray[Any]
    # Whether it is a whole splitter: 1 where the first index has the other two as its digits.
    is_reshape: bool = False

    def dense(self) -> ComplexArray:
        tensor = np.zeros(self.shape, object if self.values.dtype == object else complex)
        tensor[tuple(self.positions)] = self.values if self.shape else self.values.sum()
        return tensor

    def fixed(self, at: Positions) -> Dense:
        kept = np.ones(len(self.values), bool)
        for index, positions in zip(self.indices, self.positions, strict=True):
            if index in at:
                kept &= positions == at[index]
        ends = [end for end, index in enumerate(self.indices) if index not in at]
        shape, places = (
            tuple(self.shape[end] for end in ends),
            tuple(self.positions[end][kept] for end in ends),
        )
        rest = Sparse(_without(self.indices, at), shape, places, self.values[kept])
        return Dense(rest.indices, rest.dense())

    def apply(self, array: ComplexArray, axis: int, end: int) -> ComplexArray:
        """Sum over `axis`, which is index number `end` of this matrix."""
        sources, targets, size = self.positions[end], self.positions[1 - end], self.shape[1 - end]
        if len(targets) == size and (self.values == 1).all():
            lookup = np.full(size, -1)
            lookup[targets] = sources
            if lookup.min() >= 0:
                return array.take(lookup, axis)
        import scipy.sparse

        matrix = scipy.sparse.csr_array((self.values, (targets, sources)), (size, self.shape[end]))
        front = np.moveaxis(array, axis, 0)
        result = np.asarray(matrix @ front.reshape(len(front), -1))
        return np.moveaxis(result.reshape(size, *front.shape[1:]), 0, axis)


class _Unlisted(Sequence[IntArray]):
    """The positions of a tensor's entries, which it lists only when they are asked for."""

    def __init__(self, stored: Stored) -> None:
        self._stored = stored

    def __len__(self) -> int:
        return len(self._stored.shape)

    def __getitem__(self, axis: Any) -> Any:
        return self._stored.listed[0][axis]


def reshape(indices: tuple[int, ...], digits: Stored) -> Sparse:
    return Sparse(indices, digits.shape, _Unlisted(digits), digits.values, is_reshape=True)


@dataclass(eq=False, slots=True)
class Sum:
    """1 where up to three terms add up to `total`, mod d. `terms` has what each value of an index adds."""

    indices: tuple[int, ...]
    dim: int
    terms: tuple[IntArray, ...]
    # The indices whose terms all differ, so that the others determine them.
    solvable: frozenset[int]
    total: int = 0

    def dense(self) -> ComplexArray:
        return np.asarray(sum(np.ix_(*self.terms)) % self.dim == self.total, complex)

    def fixed(self, at: Positions) -> "Sum":
        pairs = list(zip(self.indices, self.terms, strict=True))
        total = (self.total - sum(int(terms[at[i]]) for i, terms in pairs if i in at)) % self.dim
        rest = tuple(terms for i, terms in pairs if i not in at)
        return Sum(_without(self.indices, at), self.dim, rest, self.solvable - at.keys(), total)

    def solver(self, index: int) -> Callable[[NDArray[Any]], NDArray[Any]]:
        """From the sum of the other terms, which is below 2d, to the position of `index`, or to −1."""
        wanted = (self.total - self.terms[self.indices.index(index)]) % self.dim
        if self.dim <= 2 * max(map(len, self.terms)):
            lookup = np.full(2 * self.dim, -1)
            lookup[wanted] = lookup[wanted + self.dim] = np.arange(len(wanted))
            return lookup.take
        order = wanted.argsort()

        def search(sums: NDArray[Any]) -> NDArray[Any]:
            sums = sums % self.dim
            found = order.take(wanted.searchsorted(sums, sorter=order), mode="clip")
            return np.where(wanted[found] == sums, found, -1)

        return search


Factor: TypeAlias = Dense | Diagonal | Fourier | Sparse | Sum


def _without(indices: Sequence[int], at: Positions) -> tuple[int, ...]:
    return tuple(index for index in indices if index not in at)


def roots(dim: int, exponents: IntArray) -> ComplexArray:
    """ω to these powers, which lie in 0 … d−1."""
    if dim <= 4096:
        return _root_table(dim)[exponents]
    return units(2 * np.arange(dim) / dim)[exponents] if exponents.size > dim else units(2 * exponents / dim)


def exact_roots(dim: int, exponents: IntArray) -> NDArray[Any]:
    """The same as `Exact` numbers, for a list of exponents."""
    return np.array([Polar(1, Fraction(2 * e, dim)) for e in exponents.tolist()], object)


@functools.lru_cache(maxsize=16)
def _root_table(dim: int) -> ComplexArray:
    return units(2 * np.arange(dim) / dim)
