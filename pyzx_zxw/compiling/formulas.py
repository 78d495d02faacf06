"""Many terms polynomial · e^{iπ·polynomial} at once, for a batch of points, and their derivatives."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..algebra.expressions import Part
from ..algebra.numbers import ComplexArray
from ..algebra.polynomials import Monomial, Polynomial
from ..tensor.jitter import Jitter

_MAX_DENSE = 2**14


def matrix_of(entries: Any, rows: Any, columns: Any, shape: tuple[int, int]) -> Any:
    """Dense if it is small, since SciPy's products are slow to start."""
    if shape[0] * shape[1] > _MAX_DENSE:
        import scipy.sparse

        return scipy.sparse.csr_array((entries, (rows, columns)), shape)
    matrix = np.zeros(shape, np.result_type(np.asarray(entries), float))
    np.add.at(matrix, (np.asarray(rows, int), np.asarray(columns, int)), entries)
    return matrix


class Values(NamedTuple):
    """Each has a column for each point."""

    points: NDArray[np.float64]
    phases: ComplexArray
    terms: ComplexArray


class Formulas:
    def __init__(self, parts: Sequence[Part], names: Sequence[str], jitter: Jitter | None) -> None:
        places, self._count = {name: i for i, name in enumerate(names)}, len(names)
        found = dict.fromkeys(monomial for part in parts for terms in part for monomial, _ in terms)
        # The rows are the variables, then 1, then the monomials of a higher degree.
        higher = [x for x in found if sum(power for _, power in x) > 1]
        rows = {x: places[x[0][0].name] if x else len(names) for x in found}
        rows |= {x: len(names) + 1 + i for i, x in enumerate(higher)}
        self._higher = [[(places[variable.name], power) for variable, power in x] for x in higher]
        width = len(names) + 1 + len(higher)
        self._angles = _coefficients([part.angle for part in parts], rows, width, jitter).real
        self._amplitudes = _coefficients([part.amplitude for part in parts], rows, width, jitter)
        is_constant = not any(monomial for part in parts for monomial, _ in part.amplitude)
        self._constants = self._amplitudes @ np.ones((width, 1)) if is_constant else None
        # No angle, nor any of its terms, is above steepness · max(1, |variables|)^degree.
        self.steepness = float(np.max(abs(self._angles) @ np.ones(width), initial=0))
        self.degree = max((sum(n for _, n in x) for part in parts for x, _ in part.angle), default=0)

    def _monomials(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        monomials = np.ones((self._count + 1 + len(self._higher), points.shape[1]))
        monomials[: self._count] = points
        for row, factors in enumerate(self._higher, self._count + 1):
            for i, power in factors:
                monomials[row] *= points[i] ** power
        return monomials

    def largest_angles(self, points: NDArray[np.float64]) -> Any:
        """For each point, if no terms cancelled."""
        return np.max(abs(self._angles) @ self._monomials(abs(points)), axis=0, initial=0)

    def __call__(self, points: NDArray[np.float64]) -> Values:
        """`points` has a row for each variable."""
        monomials = self._monomials(points)
        phases = np.exp(1j * np.pi * np.fmod(self._angles @ monomials, 2))
        amplitudes = self._amplitudes @ monomials if self._constants is None else self._constants
        return Values(points, phases, phases * amplitudes)

    def gradient(self, values: Values, weights: ComplexArray) -> ComplexArray:
        """Of Σ weights · terms, with a row for each variable."""
        slopes = self._angles.T @ (1j * np.pi * weights * values.terms)
        if self._constants is None:
            slopes += self._amplitudes.T @ (weights * values.phases)
        for row, factors in enumerate(self._higher, self._count + 1):
            for i, power in factors:
                rest = np.prod([values.points[j] ** (n - (j == i)) for j, n in factors], axis=0)
                slopes[i] += power * rest * slopes[row]
        return np.asarray(slopes[: self._count])


def _coefficients(
    polynomials: Sequence[Polynomial], columns: dict[Monomial, int], width: int, jitter: Jitter | None
) -> Any:
    rows = [row for row, terms in enumerate(polynomials) for _ in terms]
    entries = np.array([complex(c) for terms in polynomials for _, c in terms], complex)
    places = [columns[monomial] for terms in polynomials for monomial, _ in terms]
    return matrix_of(entries if jitter is None else jitter(entries), rows, places, (len(polynomials), width))
