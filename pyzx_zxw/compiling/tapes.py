"""A plan as a list of operations. What holds no variable has been contracted, and is a constant in it."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..algebra import symbolic
from ..algebra.expressions import Part
from ..algebra.numbers import ComplexArray
from ..tensor import arrays
from ..tensor.factors import Factor, Fourier, Sparse, Sum
from ..tensor.holes import Hole
from ..tensor.jitter import Jitter
from ..tensor.plan import Plan
from ..tensor.programs import as_sparse
from .formulas import Formulas, Values, matrix_of
from .operations import MatrixProduct, Operation, Product, SparseProduct, Transform, view

# A tensor that is linear in one label is worked out for each of its terms, up to this many entries in all.
_MAX_LINEAR = 2**11
# Where the sizes have drifted by 2 to this power, that is taken out.
_DRIFT = 60


class _Node(NamedTuple):
    """A tensor while the tape is made. `sample` is its value at one point, or that of a constant."""

    indices: tuple[int, ...]
    sample: ComplexArray
    # For each of the formulas' terms from `first` on, its share; or else where a run keeps it.
    shares: ComplexArray | None = None
    first: int = 0
    slot: int | None = None

    @property
    def is_constant(self) -> bool:
        return self.shares is None and self.slot is None


class _Line(NamedTuple):
    operation: Operation
    first: int
    second: int
    result: int
    needs: tuple[bool, bool]


class Run(NamedTuple):
    """The tensor, with a row for each point, and what the reverse pass needs."""

    tensor: ComplexArray
    values: Values
    kept: list[Any]


def _parts_of(hole: Hole) -> Iterable[Sequence[Part]]:
    """The terms of its label at each of its levels."""
    label, levels = hole.label, hole.levels.tolist()
    if not isinstance(label, symbolic.SymbolicAngles):
        return (symbolic.entry(label, level, hole.dim).parts for level in levels)
    # Angles need no collecting, which would take seconds for a large mode.
    angles, phases = ((), *label.parts), label.base.vector(hole.dim).tolist()
    return ([Part(angles[level], (((), phases[level]),))] for level in levels)


class Tape:
    """With `jitter`, it is the twin by which the error of the plain tape is estimated."""

    def __init__(self, plan: Plan, names: Sequence[str], jitter: Jitter | None) -> None:
        network = plan.network
        self._sizes, self._jitter = network.sizes, jitter
        self._parts: list[Part] = []
        self._lines: list[_Line] = []
        # Slot 0 is for the operand that a transform lacks.
        self._slots: list[Any] = [None]
        self._inputs: list[tuple[int, slice]] = []
        self._shares: list[tuple[Any, Any, Any]] = []
        self._width, self._rng = 0, np.random.default_rng(0)
        self._mantissa, self._exponent = network.scalar.frexp()
        self._exponent += network.exponent
        # The entries for one point: of the largest tensor, and of all that the reverse pass keeps.
        self.widest = self.remembered = plan.size(network.open)
        made: dict[int, _Node] = {}
        for first, second, summed, kind, _ in plan.steps if self._mantissa else ():
            a = made.pop(first, None) or self._node(network.factors[first])
            factor = network.factors[second]
            if second not in made and kind in ("transform", "gather"):
                made[first] = self._transformed(a, factor, summed)
            else:
                b = made.pop(second) if second in made else self._node(factor)
                made[first] = self._contracted(a, b, summed)
        if not self._mantissa or not network.factors:
            last = _Node(tuple(network.open), np.full((1, self.widest), bool(self._mantissa), complex))
        else:
            last = made.popitem()[1] if made else self._node(network.factors[0])
        self._last, self._view = self._slot(last), view(last.indices, [network.open], self._sizes)
        self._is_constant = last.is_constant
        self.formulas = Formulas(self._parts, names, jitter)
        entries, rows, columns = (np.concatenate([x[i] for x in self._shares] or [[]]) for i in range(3))
        self._spread = matrix_of(entries, rows, columns, (self._width, len(self._parts)))
        self._shares = []

    # Making it

    def _node(self, factor: Factor) -> _Node:
        if not isinstance(factor, Hole):
            return _Node(factor.indices, factor.dense().reshape(1, -1))
        first, places = len(self._parts), []
        for place, parts in enumerate(_parts_of(factor)):
            self._parts += parts
            places += [place] * len(parts)
        size, rows = len(factor.levels), np.arange(len(places))
        sample = np.exp(2j * np.pi * self._rng.random((1, size)))
        if not 0 < size * len(places) <= _MAX_LINEAR:
            slot = self._input(
                self._noisy(np.ones(len(places), complex)), np.array(places, int), first + rows, size
            )
            node = _Node((factor.start,), sample, slot=slot)
        else:
            node = _Node((factor.start,), sample, np.eye(size, dtype=complex)[places], first)
        for other, summed in factor.absorbed:
            node = self._contracted(node, self._node(other), summed)
        return node

    def _noisy(self, array: ComplexArray) -> ComplexArray:
        return array if self._jitter is None else self._jitter(array.copy())

    def _input(self, entries: Any, places: Any, terms: Any, size: int) -> int:
        self._shares.append((entries, self._width + places, terms))
        self._inputs.append((len(self._slots), slice(self._width, self._width + size)))
        self._width += size
        self._slots.append(None)
        return len(self._slots) - 1

    def _slot(self, node: _Node) -> int:
        if node.slot is not None:
            return node.slot
        if node.shares is None:
            self._slots.append(node.sample)
            return len(self._slots) - 1
        terms, places = np.nonzero(node.shares)
        return self._input(
            self._noisy(node.shares[terms, places]), places, node.first + terms, node.sample.size
        )

    def _contracted(self, a: _Node, b: _Node, summed: frozenset[int]) -> _Node:
        if b.sample.size > a.sample.size:
            a, b = b, a
        if not summed:
            return self._done(Product(a.indices, b.indices, self._sizes), a, b)
        if a.is_constant:
            a = a._replace(sample=self._noisy(a.sample))
        else:
            b = self._shaken(b)
        return self._done(MatrixProduct(a.indices, b.indices, summed, self._sizes), a, b)

    def _shaken(self, node: _Node, indices: Sequence[int] | None = None) -> _Node:
        if self._jitter is None:
            return node
        some = tuple(node.indices if indices is None else indices)
        noise = _Node(some, self._jitter(np.ones((1, math.prod(self._sizes[i] for i in some)), complex)))
        return self._done(Product(node.indices, some, self._sizes), node, noise)

    def _transformed(self, a: _Node, factor: Factor, summed: frozenset[int]) -> _Node:
        a = self._shaken(a, sorted(summed))
        if isinstance(factor, Fourier):
            return self._done(Transform(a.indices, factor, min(summed), self._sizes), a, None)
        assert isinstance(factor, Sparse | Sum)
        return self._done(SparseProduct(a.indices, as_sparse(factor, {}), summed, self._sizes), a, None)

    def _done(self, operation: Operation, a: _Node, b: _Node | None) -> _Node:
        """Now if that can be, and otherwise in each run."""
        sample = operation.forward(a.sample, b and b.sample)[0].reshape(1, -1)
        node, varying = _Node(operation.indices, sample), [x for x in (a, b) if x and not x.is_constant]
        shares = varying[0].shares if len(varying) == 1 else None
        if shares is not None and len(shares) * sample.size <= _MAX_LINEAR:
            pair = (shares, b and b.sample) if varying[0] is a else (a.sample, shares)
            node = node._replace(
                shares=operation.forward(*pair)[0].reshape(len(shares), -1), first=varying[0].first
            )
        elif varying:
            needs = not a.is_constant, b is not None and not b.is_constant
            first, second = self._slot(a), 0 if b is None else self._slot(b)
            node = node._replace(slot=len(self._slots))
            self._lines.append(_Line(operation, first, second, len(self._slots), needs))
            self._slots.append(None)
            self.widest = max(self.widest, sample.size)
            self.remembered += sum(x.sample.size for x in varying)
        if abs(exponent := arrays.binary_exponent(sample)) > _DRIFT:
            exponent = max(min(exponent, 900), -900)
            self._exponent += exponent
            scale = _Node((), np.full((1, 1), 2.0**-exponent, complex))
            return self._done(Product(node.indices, (), self._sizes), node, scale)
        return node

    # Running it

    def _scaled(self, array: ComplexArray) -> ComplexArray:
        if abs(self._exponent) < 900:
            return array * (self._mantissa * 2.0**self._exponent)
        return arrays.shifted(array * self._mantissa, max(min(self._exponent, 5000), -5000))

    def run(self, points: NDArray[np.float64], remembers: bool = False) -> Run:
        """`points` has a row for each variable."""
        values, slots, kept = self.formulas(points), self._slots.copy(), []
        inputs = np.ascontiguousarray((self._spread @ values.terms).T)
        for slot, columns in self._inputs:
            slots[slot] = inputs[:, columns]
        for operation, first, second, result, _ in self._lines:
            slots[result], operands = operation.forward(slots[first], slots[second])
            slots[first] = slots[second] = None
            if remembers:
                kept.append(operands)
        tensor = self._scaled(self._view.of(slots[self._last]))
        return Run(tensor.repeat(points.shape[1], 0) if self._is_constant else tensor, values, kept)

    def gradient(self, run: Run, weights: ComplexArray) -> ComplexArray:
        """Of Σ weights · tensor at each point, with a row for each variable."""
        slopes: list[Any] = [None] * len(self._slots)
        slopes[self._last] = self._view.undone(self._scaled(weights))
        for line, kept in zip(reversed(self._lines), reversed(run.kept), strict=True):
            slopes[line.first], slopes[line.second] = line.operation.backward(
                slopes[line.result], kept, line.needs
            )
            slopes[line.result] = None
        inputs = np.empty((len(weights), self._width), complex)
        for slot, columns in self._inputs:
            inputs[:, columns] = slopes[slot].reshape(len(weights), -1)
        return self.formulas.gradient(run.values, self._spread.T @ inputs.T)
