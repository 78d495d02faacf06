"""The entries of a small diagram, summed without rounding."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from ..algebra import labels, numbers
from ..algebra.exact import ONE, Exact, add_up, of_float, omega, term_count
from ..algebra.label_maps import entry
from ..algebra.scalar import Scalar
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from .model import Linear, model_of

_MAX_VARIABLES = 1000


class _Factor(NamedTuple):
    variables: tuple[int, ...]
    values: dict[tuple[int, ...], Exact]


class ExactSum:
    """Sums one variable out at a time, and raises `TooLargeError` once that takes too many products."""

    def __init__(self, diagram: Diagram, max_products: int) -> None:
        self._work = max_products
        self._spend(diagram.dim * len(diagram.vertices))
        self._model = model = model_of(diagram)
        self._entries = [
            (v, [entry(label, j, model.dim) for j in (0, *labels.levels(model.dim))])
            for v, some in model.labels.items()
            for label in some
        ]
        values = [number for _, some in self._entries for number in some]
        self.has_floats = any(numbers.exact(number) is None for number in values)
        if len(model.starts) > _MAX_VARIABLES:
            raise TooLargeError

    def _spend(self, work: int) -> None:
        self._work -= work
        if self._work < 0:
            raise TooLargeError

    def _factors(self) -> Iterator[_Factor]:
        model, dim = self._model, self._model.dim
        for v in model.starts:
            yield _Factor((v,), {(j,): ONE for j in range(dim)})
        for v, entries in self._entries:
            yield _Factor(
                (v,),
                {(j,): (numbers.exact(x) or of_float(complex(x))) for j, x in enumerate(entries) if x != 0},
            )
        for table in model.tables:
            values = {levels: run.value for run in table.runs for levels in run.places(dim)}
            yield _Factor(
                table.variables,
                {levels: (numbers.exact(x) or of_float(complex(x))) for levels, x in values.items()},
            )
        for character in model.characters:
            self._spend(dim * dim)
            pairs = product(range(dim), repeat=2)
            yield _Factor(
                character.variables,
                {(x, y): omega(dim) ** (x * y * character.weight % dim) for x, y in pairs},
            )
        for linear in model.linears:
            yield _Factor(linear.variables, dict.fromkeys(self._solutions(linear), ONE))

    def _solutions(self, linear: Linear) -> list[tuple[int, ...]]:
        dim, factors = self._model.dim, [a for _, a in linear.terms]
        if not factors:
            return [] if linear.constant else [()]
        self._spend(dim ** min(len(factors) - 1, 64) * math.gcd(factors[-1], dim))
        lasts = defaultdict(list)
        for x in range(dim):
            lasts[-(factors[-1] * x + linear.constant) % dim].append(x)
        return [
            (*xs, last)
            for xs in product(range(dim), repeat=len(factors) - 1)
            for last in lasts[sum(a * x for a, x in zip(factors, xs, strict=False)) % dim]
        ]

    def entries(self) -> dict[tuple[int, ...], Scalar]:
        """Those that are not 0, by the levels of the outputs and then the inputs."""
        factors = [_diagonal(factor) for factor in self._factors()]
        left = sorted(self._model.starts.keys() - {*self._model.open})
        while left:
            self._spend(len(factors) // 4)
            scopes: dict[int, set[int]] = defaultdict(set)
            for factor in factors:
                for v in factor.variables:
                    scopes[v].update(factor.variables)
            v = min(left, key=lambda v: len(scopes[v]))
            left.remove(v)
            joined = self._product([factor for factor in factors if v in factor.variables])
            factors = [factor for factor in factors if v not in factor.variables] + [self._sum(joined, v)]
        whole = self._product(factors)
        places = [whole.variables.index(v) for v in self._model.open]
        self._spend(len(whole.values) * (10 + len(places)))
        values = {tuple(xs[i] for i in places): self._value(terms) for xs, terms in whole.values.items()}
        return {levels: value for levels, value in values.items() if not value.is_zero}

    def _value(self, terms: Exact) -> Scalar:
        value = Scalar(self._model.dim)
        value.add_float(terms)
        if self.has_floats:
            # Floats were summed as fractions, but are no more exact for it.
            mantissa, exponent = value.frexp()
            value = Scalar(value.dim)
            value.add_scaled(mantissa, exponent)
        value.mult_with_scalar(self._model.scalar)
        return value

    def _product(self, factors: list[_Factor]) -> _Factor:
        result = _Factor((), {(): ONE})
        for factor in sorted(factors, key=lambda factor: len(factor.values)):
            shared = [i for i, v in enumerate(factor.variables) if v in result.variables]
            others = [i for i in range(len(factor.variables)) if i not in shared]
            places = [result.variables.index(factor.variables[i]) for i in shared]
            index = defaultdict(list)
            for xs, terms in factor.values.items():
                index[tuple(xs[i] for i in shared)].append((tuple(xs[i] for i in others), terms))
            values = {}
            for xs, terms in result.values.items():
                for ys, more in index.get(tuple(xs[i] for i in places), ()):
                    self._spend(term_count(terms) * term_count(more))
                    values[xs + ys] = terms * more
            result = _Factor(result.variables + tuple(factor.variables[i] for i in others), values)
        return result

    def _sum(self, factor: _Factor, v: int) -> _Factor:
        i = factor.variables.index(v)
        sums: dict[tuple[int, ...], list[Exact]] = defaultdict(list)
        for xs, terms in factor.values.items():
            sums[xs[:i] + xs[i + 1 :]].append(terms)
        values = {xs: rest for xs, terms in sums.items() if (rest := add_up(terms))}
        return _Factor(factor.variables[:i] + factor.variables[i + 1 :], values)


def _diagonal(factor: _Factor) -> _Factor:
    """The same factor with each variable once."""
    firsts = [factor.variables.index(v) for v in factor.variables]
    kept = sorted(set(firsts))
    if len(kept) == len(firsts):
        return factor
    rows = (row for row in factor.values.items() if row[0] == tuple(row[0][i] for i in firsts))
    values = {tuple(xs[i] for i in kept): terms for xs, terms in rows}
    return _Factor(tuple(factor.variables[i] for i in kept), values)
