"""The sum of a term with n labels in about d^{n/2} steps, which is where a decomposition stops splitting.

With the variables in two halves, it is Σ f(x) g(y) ω^{xᵀBy} = Σ f(x) ĝ(Bᵀx): one Fourier transform. That is
as many steps as splitting the labels in pairs would make terms, but each step is only an entry of an array.
"""

import math
from collections.abc import Callable
from functools import lru_cache, reduce

import numpy as np

from ..algebra.exact import Exact, from_integers
from ..algebra.labels import Label, PhasePolynomial, Phases
from ..algebra.numbers import ComplexArray, IntArray, units
from ..quadratic.form import ONE
from ..quadratic.summands import Summand
from .balls import ROUNDOFF, Ball

# For each entry of the larger half: the arrays of a sum, and the tables that are kept between sums.
BYTES = 112
# Transforms take as many variables at once as have this many values; above the second, an FFT takes one.
_RADIX, _MAX_MATRIX = 16, 64
_MAX_TABLE = 2**12
# In passes over one entry. Beyond the processor's cache, an entry costs more.
_SETUP_COST, _LEFT_COST, _RIGHT_COST, _CACHED = 500_000, 8, 11, 2**17


def entries(dim: int, count: int) -> int:
    """Of the larger half of so many variables."""
    return int(dim ** ((count + 1) // 2))


def cost(dim: int, count: int) -> float:
    left = entries(dim, count)
    passes = _LEFT_COST * left + _RIGHT_COST * entries(dim, count - 1) + 20 * count * dim
    return _SETUP_COST + passes * math.pow(max(left / _CACHED, 1), 1 / 4)


def float_sum(term: Summand) -> Ball:
    """Without its scalar."""
    halves = _Halves(term)
    vectors = halves.vectors(1, lambda label: label.vector(term.dim))
    exponents = np.frexp(abs(vectors).max(axis=1))[1] - 1
    value, error = halves.total(vectors * 2.0 ** -exponents[:, None], 1)
    return Ball.of(value, int(exponents.sum()), error)


def exact_sum(term: Summand, order: int) -> Exact | None:
    """Without its scalar, if its labels are roots of unity of this order. None if it is too large to round.

    The sum is an algebraic integer s. Floats give its conjugates, and so the integers Tr(s·ζ^−j), which are
    `order` times its coefficients.
    """
    halves, conjugates, errors = _Halves(term), np.zeros(order, complex), 0.0
    exponents = {label: _exponents(label, term.dim, order) for label in term.phases.values()}
    for power in conjugations(order):

        def vector(label: Label, power: int = power) -> ComplexArray:
            return _roots(order)[exponents[label] * power % order]

        conjugates[power], error = halves.total(halves.vectors(power, vector), power)
        errors += 2 * (error + ROUNDOFF * order.bit_length() * abs(conjugates[power]))
        if errors > 1 / 4:
            return None
    traces = np.rint(2 * np.fft.fft(conjugates).real).astype(np.int64).tolist()
    return from_integers([(1, 2 * j, trace) for j, trace in enumerate(traces)], order, order)


@lru_cache(maxsize=8)
def conjugations(order: int) -> list[int]:
    """One of each two that differ by complex conjugation. The order is above 2."""
    return [power for power in range(1, (order + 1) // 2) if math.gcd(power, order) == 1]


def root_order(label: Label, dim: int) -> int | None:
    """The least n such that its entries are n-th roots of unity, if it is made of exact angles."""
    if not isinstance(label, Phases) or label.is_float:
        return None
    order = 1
    for angle in label.differences if isinstance(label, PhasePolynomial) else label.angles(dim):
        if isinstance(angle, float):
            return None
        order = math.lcm(order, angle.denominator * (1 + angle.numerator % 2))
    return order


def _exponents(label: Label, dim: int, order: int) -> IntArray:
    assert isinstance(label, Phases)
    return np.asarray(np.rint(np.append(0, label.float_angles(dim)) * order / 2), np.int64)


class _Halves:
    """A hub and its leaf count as one variable, whose label is the Fourier transform of the leaf's."""

    def __init__(self, term: Summand) -> None:
        self._term, self._dim = term, term.dim
        edges = term.matrix - np.diag(np.diag(term.matrix))
        edges[ONE] = 0
        hubs, degrees = term.hubs(), np.count_nonzero(edges, axis=0).tolist()
        self._leaves = {
            hub: v for hub, near in hubs.items() for v in near if degrees[v] == 1 and v not in hubs
        }
        self._kept = sorted(set(range(1, len(edges))).difference(self._leaves.values()))
        self._edges = edges[np.ix_(self._kept, self._kept)]

    def vectors(self, power: int, vector: Callable[[Label], ComplexArray]) -> ComplexArray:
        """A row for each variable, with ω to this power in the place of ω."""
        term, dim, levels = self._term, self._dim, np.arange(self._dim)
        order, tau = (4, 1) if dim == 2 else (dim, (dim + 1) // 2)
        squares = levels**2 % order * tau % order
        turns = np.outer(np.diag(term.matrix), squares) + np.outer(term.matrix[ONE], levels * (order // dim))
        rows = _roots(order)[turns % order * power % order]
        vector = lru_cache(maxsize=None)(vector)
        for v, label in term.labels():
            rows[v] *= vector(label)
        for hub, leaf in self._leaves.items():
            rows[hub] *= _transformed(rows[leaf], dim, 1)[
                levels * (term.matrix[hub, leaf] * power % dim) % dim
            ]
        return np.asarray(rows[self._kept])

    def total(self, vectors: ComplexArray, power: int) -> tuple[complex, float]:
        """The sum, and a bound on its error by Cauchy and Schwarz."""
        dim, edges = self._dim, self._edges * power % self._dim
        # Neighbours in a circuit go to different halves. That gives B a high rank, and the bound is tighter.
        left, right = slice(0, None, 2), slice(1, None, 2)
        count = len(vectors) // 2
        spectrum = _transformed(_products(vectors[right], edges[right, right], dim), dim, count)
        places = _images(edges[left, right], dim)
        spectrum = spectrum.take(places)
        products = _products(vectors[left], edges[left, left], dim)
        # Row by row, so that no long sum gathers rounding.
        value = (products.reshape(len(places), 1, -1) @ spectrum[..., None]).sum()
        repeats = places.size - np.count_nonzero(places)
        size = math.sqrt(repeats * dim**count) * np.linalg.norm(vectors, axis=1).prod()
        return complex(value), float(2 * ROUNDOFF * (len(self._term.labels()) + 4) * size)


@lru_cache(maxsize=4)
def _roots(order: int) -> ComplexArray:
    return units(2 * np.arange(order) / order)


def _strings(dim: int, count: int) -> IntArray:
    """All strings of so many levels, in order."""
    return np.indices((dim,) * count, np.int64).reshape(count, dim**count).T


def _place_values(base: int, count: int) -> IntArray:
    return np.asarray(base ** np.arange(count - 1, -1, -1), np.int64)


def _fourier_rows(strings: IntArray, dim: int) -> ComplexArray:
    """ω^{s·y}, for each of the strings s and every y."""
    count = strings.shape[1]
    if dim ** (2 * count) <= _CACHED:
        return np.asarray(_fourier_matrix(dim, count)[strings @ _place_values(dim, count)])
    if count == 1:
        return _roots(dim)[strings * np.arange(dim) % dim]
    first, second = _fourier_rows(strings[:, : count // 2], dim), _fourier_rows(strings[:, count // 2 :], dim)
    return (first[:, :, None] * second[:, None, :]).reshape(len(strings), -1)


@lru_cache(maxsize=8)
def _fourier_matrix(dim: int, count: int) -> ComplexArray:
    strings = _strings(dim, count)
    return np.asarray(_roots(dim)[strings @ strings.T % dim])


def _products(vectors: ComplexArray, edges: IntArray, dim: int) -> ComplexArray:
    """Π vectors[v, x_v] · Π_{u<v} ω^{edges[u, v]·x_u·x_v}, for every x."""

    def directly(part: slice) -> tuple[IntArray, ComplexArray]:
        strings = _strings(dim, len(vectors[part]))
        turns = (strings @ np.triu(edges[part, part]) % dim * strings).sum(axis=1) % dim
        return strings, _roots(dim)[turns] * reduce(np.multiply.outer, vectors[part], np.ones(1)).ravel()

    middle = (len(vectors) + 1) // 2
    (strings, first), (_, second) = directly(slice(middle)), directly(slice(middle, None))
    table = _fourier_rows(strings @ edges[:middle, middle:] % dim, dim)
    table *= first[:, None]
    table *= second
    return table.ravel()


def _transformed(values: ComplexArray, dim: int, count: int) -> ComplexArray:
    """Σ_y ω^{s·y} values[y], for every string s of `count` levels."""
    if dim > _MAX_MATRIX:
        return np.fft.ifftn(values.reshape((dim,) * count), norm="forward").ravel() if count else values
    width = max(int(math.log(_RADIX + 0.5, dim)), 1)
    for done in range(0, count, width):
        matrix = _fourier_matrix(dim, min(width, count - done))
        if dim == 2 and count - done > width:
            parts = values.view(float).reshape(dim**done, len(matrix), -1)
            values = (np.ascontiguousarray(matrix.real) @ parts).view(complex)
        elif dim == 2:
            values = values.reshape(-1, len(matrix)) @ matrix
        else:
            # The variables that are done go to the back, so that in the end all are in order again.
            values = values.reshape(len(matrix), -1).T @ matrix
    return values.ravel()


def _images(matrix: IntArray, dim: int) -> IntArray:
    """The number of the string x · matrix, for every x, with a row for each first half of x."""
    middle, count = (len(matrix) + 1) // 2, matrix.shape[1]
    first, second = (_strings(dim, len(part)) @ part % dim for part in (matrix[:middle], matrix[middle:]))
    if dim == 2:
        return np.asarray(
            np.bitwise_xor.outer(first @ _place_values(2, count), second @ _place_values(2, count))
        )
    # In the base 2d − 1, strings add without carries. A table then reduces several levels at once.
    base = 2 * dim - 1
    width, places = max(int(math.log(_MAX_TABLE, base)), 1), np.zeros((len(first), len(second)), np.int64)
    for start in range(0, count, width):
        end = min(start + width, count)
        table = _strings(base, end - start) % dim @ _place_values(dim, count)[start:end]
        places += table.take(
            np.add.outer(*(x[:, start:end] @ _place_values(base, end - start) for x in (first, second)))
        )
    return places
