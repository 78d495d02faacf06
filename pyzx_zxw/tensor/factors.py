"""The tensors of a network. Only `Dense` holds an array; the others are applied without one."""

import functools
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ..algebra.numbers import ComplexArray, IntArray, units

# Up to this many values on one side, a matrix product beats an FFT or a sparse product.
SMALL = 16
_THREADED = 2**15


@dataclass(eq=False, slots=True)
class Dense:
    indices: tuple[int, ...]
    data: ComplexArray

    def dense(self) -> ComplexArray:
        return self.data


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

    def dense(self) -> ComplexArray:
        exponents = np.outer(self._levels(0) * self.weight % self.dim, self._levels(1))
        exponents %= self.dim
        return roots(self.dim, exponents)

    def apply(self, array: ComplexArray, axis: int, end: int) -> ComplexArray:
        """Sum over `axis`, which is this factor's index number `end`. It may overwrite `array`."""
        import scipy.fft

        source, target = self.levels[end], self.levels[1 - end]
        if source is not None:
            padded = np.zeros((*array.shape[:axis], self.dim, *array.shape[axis + 1 :]), complex)
            padded[(slice(None),) * axis + (source,)] = array
            array = padded
        workers = -1 if array.size >= _THREADED else 1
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
    """A matrix given by the positions and values of its O(d) non-zero entries."""

    indices: tuple[int, int]
    shape: tuple[int, int]
    positions: tuple[IntArray, IntArray]
    values: IntArray

    def dense(self) -> ComplexArray:
        matrix = np.zeros(self.shape, complex)
        matrix[self.positions] = self.values
        return matrix

    def apply(self, array: ComplexArray, axis: int, end: int) -> ComplexArray:
        """Sum over `axis`, which is this factor's index number `end`."""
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


@dataclass(eq=False, slots=True)
class Sum:
    """1 where three terms add up to 0 mod d. `terms` gives what each value of each index adds."""

    indices: tuple[int, ...]
    dim: int
    terms: tuple[IntArray, ...]

    def dense(self) -> ComplexArray:
        return np.asarray(sum(np.ix_(*self.terms)) % self.dim == 0, complex)


Factor: TypeAlias = Dense | Fourier | Sparse | Sum


def roots(dim: int, exponents: IntArray) -> ComplexArray:
    """ω to these powers, which lie in 0 … d−1."""
    if dim <= 4096:
        return _root_table(dim)[exponents]
    return units(2 * np.arange(dim) / dim)[exponents] if exponents.size > dim else units(2 * exponents / dim)


@functools.lru_cache(maxsize=16)
def _root_table(dim: int) -> ComplexArray:
    return units(2 * np.arange(dim) / dim)


def shifted(array: ComplexArray, exponent: int | IntArray) -> ComplexArray:
    """array · 2^exponent, exactly, also where 2^exponent itself is no float."""
    result = np.empty(array.shape, complex)
    result.real, result.imag = np.ldexp(array.real, exponent), np.ldexp(array.imag, exponent)
    return result


def binary_exponent(array: ComplexArray) -> int:
    """The binary exponent of the largest real or imaginary part; 0 for an array of zeros."""
    parts = np.ascontiguousarray(array.ravel("K")).view(np.float64)
    return int(np.frexp(max(parts.max(), -parts.min()))[1])
