"""The value of a small closed diagram: exact if that is cheap, else in floats if that is safe."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from ..algebra import labels, numbers
from ..algebra.cyclotomic import Roots, Terms
from ..algebra.label_maps import entry
from ..algebra.scalar import Scalar
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from .compare import term_size
from .evaluate import scaled
from .limits import Allowance
from .model import Model

_MAX_PRODUCTS = 100_000
_MAX_VARIABLES = 200
_MEMORY = 2**27
# A float value this far below the size of its terms has lost too many digits to keep.
_CANCELLED = 1e-5


class _Factor(NamedTuple):
    variables: tuple[int, ...]
    values: dict[tuple[int, ...], Terms]


def closed_value(diagram: Diagram) -> Scalar | str:
    """The value, or the reason why there is none to be had cheaply and accurately."""
    try:
        return _ExactSum(diagram).value()
    except TooLargeError:
        pass
    try:
        (array, exponent, _), size = scaled(diagram, "auto", _MEMORY), term_size(diagram, _MEMORY)
    except TooLargeError:
        return "the piece is too large to evaluate cheaply"
    z, scale = complex(array), abs(complex(size.array))
    if scale and not (z and math.log2(abs(z) / scale) + exponent - size.exponent > math.log2(_CANCELLED)):
        return "the terms of the piece cancel to within rounding, and it is too large to sum exactly"
    value = Scalar(diagram.dim)
    value.add_scaled(z, exponent)
    return value


class _ExactSum:
    """Sums one variable out at a time, and gives up once that takes too many products."""

    def __init__(self, diagram: Diagram) -> None:
        self._work = 0
        self._spend(diagram.dim * len(diagram.vertices))
        self._model = model = Model(diagram, Allowance(_MEMORY))
        self._entries = [
            (v, [entry(label, j, model.dim) for j in (0, *labels.levels(model.dim))])
            for v, some in model.labels.items()
            for label in some
        ]
        self._numbers = [number for _, some in self._entries for number in some]
        roots = Roots.holding(self._numbers, model.dim)
        if roots is None or len(model.variables()) > _MAX_VARIABLES:
            raise TooLargeError
        self._roots = roots

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > _MAX_PRODUCTS:
            raise TooLargeError

    def _factors(self) -> Iterator[_Factor]:
        model, roots, dim = self._model, self._roots, self._model.dim
        for v in model.variables():
            yield _Factor((v,), {(j,): {0: 1} for j in range(model.sizes[v])})
        for v, values in self._entries:
            yield _Factor((v,), {(j,): roots.terms(x) for j, x in enumerate(values) if x != 0})
        for table in model.tables:
            rows = zip(*(column.tolist() for column in (*table.levels, table.values)), strict=True)
            yield _Factor(table.variables, {(x, y): {0: value} for x, y, value in rows})
        for character in model.characters:
            self._spend(dim * dim)
            step = character.weight * (roots.order // dim)
            pairs = product(range(dim), repeat=2)
            yield _Factor(character.variables, {(x, y): {x * y * step % roots.order: 1} for x, y in pairs})
        for linear in model.linears:
            self._spend(dim ** min(len(linear.terms), 64))
            factors = [a for _, a in linear.terms]
            solutions = (
                xs
                for xs in product(range(dim), repeat=len(factors))
                if (sum(a * x for a, x in zip(factors, xs, strict=True)) + linear.constant) % dim == 0
            )
            yield _Factor(tuple(v for v, _ in linear.terms), {xs: {0: 1} for xs in solutions})

    def value(self) -> Scalar:
        factors = [_diagonal(factor) for factor in self._factors()]
        sizes, left = self._model.sizes, self._model.variables()
        while left:
            scopes: dict[int, set[int]] = defaultdict(set)
            for factor in factors:
                for v in factor.variables:
                    scopes[v].update(factor.variables)
            v = min(left, key=lambda v: math.prod(sizes[u] for u in scopes[v]))
            left.remove(v)
            joined = self._product([factor for factor in factors if v in factor.variables])
            factors = [factor for factor in factors if v not in factor.variables] + [self._sum(joined, v)]
        terms = self._roots.reduced(self._product(factors).values.get((), {}))
        value = self._roots.scalar(terms, self._model.dim)
        if any(numbers.exact(number) is None for number in self._numbers):
            # Floats were summed as fractions, but are no more exact for it.
            mantissa, exponent = value.frexp()
            value = Scalar(value.dim)
            value.add_scaled(mantissa, exponent)
        value.mult_with_scalar(self._model.scalar)
        return value

    def _product(self, factors: list[_Factor]) -> _Factor:
        result = _Factor((), {(): {0: 1}})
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
                    self._spend(len(terms) * len(more))
                    values[xs + ys] = self._roots.times(terms, more)
            result = _Factor(result.variables + tuple(factor.variables[i] for i in others), values)
        return result

    def _sum(self, factor: _Factor, v: int) -> _Factor:
        i = factor.variables.index(v)
        sums: dict[tuple[int, ...], Terms] = defaultdict(dict)
        for xs, terms in factor.values.items():
            self._roots.add(sums[xs[:i] + xs[i + 1 :]], terms)
        values = {xs: rest for xs, terms in sums.items() if (rest := self._roots.reduced(terms))}
        return _Factor(factor.variables[:i] + factor.variables[i + 1 :], values)


def _diagonal(factor: _Factor) -> _Factor:
    """A matrix whose two indices are one variable is a vector."""
    if len(set(factor.variables)) == len(factor.variables):
        return factor
    return _Factor(
        factor.variables[:1], {xs[:1]: terms for xs, terms in factor.values.items() if xs[0] == xs[1]}
    )
