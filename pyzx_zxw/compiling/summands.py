"""What a compiled function adds up: whole tensors, and energies of state vectors."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ..algebra import tolerances
from ..algebra.numbers import ComplexArray
from ..algebra.scalar import number_part
from ..diagram.wiring import Diagram
from ..tensor.grouping import NOISE, Group, Grouping
from ..tensor.holes import planned
from ..tensor.jitter import Jitter
from ..tensor.limits import check_memory
from ..tensor.plan import Plan
from ..tensor.rounded import is_rounding_of_zero
from ..tensor.terms import Term
from .formulas import matrix_of
from .tapes import Tape

Points = NDArray[np.float64]
# Some wires, from the most significant on, and the dimension of each.
_WireDims = dict[int, int]


class Summand(Protocol):
    @property
    def tapes(self) -> list[Tape]: ...

    def value(self, points: Points) -> ComplexArray:
        """With a row for each point."""

    def gradient(self, points: Points) -> tuple[ComplexArray, ComplexArray]:
        """A number for each point, and a row of those for each variable."""


class _Whole(NamedTuple):
    tape: Tape

    @property
    def tapes(self) -> list[Tape]:
        return [self.tape]

    def value(self, points: Points) -> ComplexArray:
        return self.tape.run(points).tensor

    def gradient(self, points: Points) -> tuple[ComplexArray, ComplexArray]:
        run = self.tape.run(points, remembers=True)
        return run.tensor[:, 0], self.tape.gradient(run, np.ones_like(run.tensor))


class _Operator(NamedTuple):
    """A matrix, times a number that may depend on the point."""

    matrix: Any
    # None if it is its own.
    adjoint: Any
    weight: _Whole | None


class _Energy(NamedTuple):
    state: Tape
    operators: list[_Operator]

    @property
    def tapes(self) -> list[Tape]:
        return [self.state, *(x.weight.tape for x in self.operators if x.weight)]

    def value(self, points: Points) -> ComplexArray:
        ket = self.state.run(points).tensor
        energies = (
            (ket.conj() * (x.matrix @ ket.T).T).sum(1, keepdims=True)
            * (x.weight.value(points) if x.weight else 1)
            for x in self.operators
        )
        return sum(energies, np.zeros((len(ket), 1), complex))

    def gradient(self, points: Points) -> tuple[ComplexArray, ComplexArray]:
        """d⟨ψ|A|ψ⟩ = ⟨A†ψ|dψ⟩ + ⟨Aψ|dψ⟩*."""
        run = self.state.run(points, remembers=True)
        ket, slopes = run.tensor, np.zeros(points.shape, complex)
        acted, mirrored = np.zeros_like(ket), np.zeros_like(ket)
        for matrix, adjoint, weight in self.operators:
            part, factor = (matrix @ ket.T).T, np.ones(len(ket), complex)
            if weight:
                factor, more = weight.gradient(points)
                slopes += more * (ket.conj() * part).sum(1)
            acted += factor[:, None] * part
            mirrored += factor.conj()[:, None] * (part if adjoint is None else (adjoint @ ket.T).T)
        second = self.state.gradient(run, acted.conj())
        first = second if np.array_equal(acted, mirrored) else self.state.gradient(run, mirrored.conj())
        return (ket.conj() * acted).sum(1), slopes + first + second.conj()


class Compilation(NamedTuple):
    summands: list[Summand]
    # The same with jitter. A circuit needs none, since its error is known: `noise`.
    twins: list[Summand] | None
    noise: float = 0
    # Below this size, a circuit's result is what rounding leaves of 0.
    vanishing: float = 0


class Compiler:
    """It raises `TooLargeError` for a plan that does not fit the budget whole, and `FloatingPointError`
    if a constant is beyond floats. If `is_wary`, a circuit gets twins too.
    """

    def __init__(self, names: Sequence[str], budget: int, is_wary: bool) -> None:
        self._names, self._budget, self._is_wary = names, budget, is_wary

    def _plan(self, diagram: Diagram, is_known_unitary: bool = False) -> tuple[Plan, Any]:
        plan, scale = planned(diagram, self._budget, is_known_unitary)
        check_memory(2 * plan.memory if plan.is_complete else 2**80, self._budget, "This compiled function")
        if plan.network.error > tolerances.EQUAL or plan.network.has_underflow:
            raise FloatingPointError
        return plan, scale

    def tensor(self, diagram: Diagram) -> Compilation:
        plan, scale = self._plan(diagram)
        summands: list[Summand] = [_Whole(Tape(plan, self._names, None))]
        if scale is None or self._is_wary:
            return Compilation(summands, [_Whole(Tape(plan, self._names, Jitter(0)))])
        norm, typical = (scale[1] + bits for bits in scale[0])
        return Compilation(summands, None, *(2.0 ** min(x, 1000) for x in (typical - 46, norm - 43)))

    def expectation(self, state: Diagram, operator: Diagram) -> Compilation:
        grouping = Grouping(state, operator, self._budget)
        if (chosen := grouping.chosen()) is None:
            return self.tensor(grouping.pruned())
        terms = [term for group, _ in chosen for term in group.terms]
        is_trusted = all(grouping.has_known_size(term) and not term.coefficient.variables for term in terms)
        is_trusted &= not state.scalar.variables
        makers = [make for group, is_vector in chosen for make in self._makers(grouping, group, is_vector)]
        summands = [make(None) for make in makers]
        if not is_trusted or self._is_wary:
            return Compilation(summands, [make(Jitter(seed)) for seed, make in enumerate(makers)])
        noise = 4 * NOISE * sum(abs(grouping.size_of(term).to_number()) for term in terms)
        return Compilation(
            summands, None, noise, 8 * noise if noise and is_rounding_of_zero(math.log2(noise)) else 0
        )

    def _makers(
        self, grouping: Grouping, group: Group, is_vector: bool
    ) -> list[Callable[[Jitter | None], Summand]]:
        def whole(diagram: Diagram) -> Callable[[Jitter | None], _Whole]:
            plan = self._plan(diagram, True)[0]
            return lambda jitter: _Whole(Tape(plan, self._names, jitter))

        if not is_vector:
            return [whole(grouping.closed(group.cone, term)) for term in group.terms]
        state = grouping.peeled.within(group.cone)
        ket, by_factors = whole(state), defaultdict(list)
        for term in group.terms:
            by_factors[term.coefficient.factors].append(term)
        weights, dims = {}, dict(zip(sorted(group.cone.wires), state.output_dims, strict=True))
        for factors in filter(None, by_factors):
            (number := Diagram(state.some_dim)).scalar.factors = factors
            weights[factors] = whole(number)

        def energy(jitter: Jitter | None) -> _Energy:
            operators = []
            for factors, terms in by_factors.items():
                matrix = self._matrix(grouping, terms, dims, jitter)
                adjoint = matrix.conj().T
                is_hermitian = abs(matrix - adjoint).max() <= tolerances.LAST_BITS * abs(matrix).max()
                weight = weights[factors](jitter) if factors else None
                operators.append(_Operator(matrix, None if is_hermitian else adjoint, weight))
            return _Energy(ket(jitter).tape, operators)

        return [energy]

    def _matrix(
        self, grouping: Grouping, terms: Sequence[Term], dims: _WireDims, jitter: Jitter | None
    ) -> Any:
        """The terms, without the variables in their coefficients, as one sparse matrix on these wires."""
        by_wires: dict[tuple[int, ...], Any] = defaultdict(int)
        for term in terms:
            coefficient, local = number_part(term.coefficient), tuple(sorted(term.wires))
            own = {wire: dims[wire] for wire in local}
            product = _embedded(np.ones((1, 1)), (), own)
            for on, piece in term.pieces:
                found = grouping.matrix(piece)
                assert found is not None
                product = _embedded(found[0], on, own) @ product
                coefficient.add_scaled(1, found[1])
            noise = 1 if jitter is None else jitter(np.ones(1, complex))[0]
            by_wires[local] = by_wires[local] + product * (coefficient.to_number() * noise)
        size = math.prod(dims.values())
        count = sum(size // matrix.shape[0] * (matrix != 0).sum() for matrix in by_wires.values())
        check_memory(100 * int(count), self._budget, "The matrix of this operator")
        parts = [_entries(matrix, local, dims) for local, matrix in by_wires.items()]
        entries, rows, columns = (np.concatenate(column) for column in zip(*parts, strict=True))
        return matrix_of(entries, rows, columns, (size, size))


def _offsets(wires: Sequence[int], dims: _WireDims) -> NDArray[np.int64]:
    """Where each string of levels on these wires lies among all, while the other wires are at 0."""
    offsets = np.zeros(1, np.int64)
    for wire in wires:
        stride = math.prod(dim for other, dim in dims.items() if other > wire)
        offsets = np.add.outer(offsets, stride * np.arange(dims[wire])).ravel()
    return offsets


def _entries(matrix: Any, on: Sequence[int], dims: _WireDims) -> tuple[Any, Any, Any]:
    """The entries, rows and columns of a matrix on some wires, beside the identity on the others."""
    rows, columns = matrix.nonzero()
    inner, outer = _offsets(on, dims), _offsets([wire for wire in dims if wire not in on], dims)
    entries = np.tile(np.asarray(matrix[rows, columns]).ravel() if len(rows) else [], len(outer))
    rows, columns = (np.add.outer(outer, inner[places]).ravel() for places in (rows, columns))
    return entries, rows, columns


def _embedded(matrix: Any, on: Sequence[int], dims: _WireDims) -> Any:
    size = math.prod(dims.values())
    return matrix_of(*_entries(matrix, on, dims), (size, size))
