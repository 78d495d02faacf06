"""⟨state| operator |state⟩: term by term, each within its light cone, from a state vector where that is
small.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..algebra.exact import Exact, add_up
from ..algebra.numbers import ComplexArray
from ..algebra.scalar import Scalar
from ..algebra.tolerances import ACCURACY
from ..diagram import composition
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from ..progress import progress_bar
from . import arrays, routes
from .cones import DIAGONAL, FULL, Cone, PeeledState
from .evaluate import evaluate, finished
from .exact import exact_tensor
from .limits import ENTRY_BYTES
from .listing import NonZeroEntries
from .rounded import Job, Rounded, is_rounding_of_zero, rounded
from .spreading import Workers
from .terms import Piece, Term, as_product, as_sum

# Entries. A state vector of the first size costs no more than planning it, and one of the second is not
# priced.
_SHARED, _SMALL = 2**13, 2**17
_MAX_MATRIX = 2**22
# A route that takes this long, a tenth of a second, is not worth comparing with another.
_GOOD_ENOUGH = 5 * 10**7
# The rounding of a contraction in which nothing cancels, as a share of its largest entry.
_ROUNDING = 2.0**-49


class Options(NamedTuple):
    optimize: Any
    max_memory: Any
    executor: Any
    progress: bool | None


class _Group(NamedTuple):
    cone: Cone
    terms: list[Term]


class _Part(NamedTuple):
    """value · 2^exponent, with its error, and the size that it would have if nothing cancelled."""

    value: complex
    error: float
    size: float
    exponent: int


def sandwich(state: Diagram, operator: Diagram) -> Diagram:
    """The closed diagram of the expectation."""
    closed = composition.copy(state)
    composition.compose(closed, operator)
    composition.compose(closed, composition.conjugate(composition.transpose(state)))
    return closed


def expected(state: Diagram, operator: Diagram, options: Options) -> complex:
    if not routes.is_path(options.optimize):  # A path is for the whole network.
        with suppress(_UnsplitError):
            return _Expectation(state, operator, options, is_exact=False).in_floats()
    return complex(evaluate(sandwich(state, operator), *options))


def expected_exactly(state: Diagram, operator: Diagram, options: Options) -> Exact:
    if not routes.is_path(options.optimize):
        with suppress(_UnsplitError):
            return _Expectation(state, operator, options, is_exact=True).exactly()
    return Exact(exact_tensor(sandwich(state, operator), *options).item())


class _UnsplitError(Exception):
    """The whole network is the better way."""


class _Expectation:
    def __init__(self, state: Diagram, operator: Diagram, options: Options, is_exact: bool) -> None:
        self._state, self._operator, self._options, self._is_exact = state, operator, options, is_exact
        self._dim, self._workers = state.dim, Workers(options.executor, options.max_memory)
        self._matrices: dict[Diagram, tuple[Any, int] | None] = {}
        self._peeled = PeeledState(state)
        terms = as_sum(operator, self._multiple_of_identity)
        self._terms = [as_product(operator)] if terms is None else terms
        by_wires: dict[frozenset[int], list[Term]] = defaultdict(list)
        for term in self._terms:
            by_wires[term.wires].append(term)
        self._groups = [_Group(self._peeled.cone(self._acts(some)), some) for some in by_wires.values()]
        self._union = self._peeled.cone(self._acts(self._terms))

    # The operator's pieces

    def _matrix(self, piece: Diagram) -> tuple[Any, int] | None:
        """With its binary exponent; None if it is too large, or has lost digits."""
        if piece not in self._matrices:
            self._matrices[piece], side = None, self._size(piece.outputs)
            if side**2 <= min(_MAX_MATRIX, self._workers.budget // (8 * ENTRY_BYTES)):
                with suppress(TooLargeError):
                    self._matrices[piece] = self._evaluated(piece, side)
        return self._matrices[piece]

    def _evaluated(self, piece: Diagram, side: int) -> tuple[Any, int] | None:
        if self._is_exact:
            return exact_tensor(piece, "auto", self._workers.budget, None, False).reshape(side, side), 0
        found = rounded(Job(piece, "auto", Workers(None, self._workers.budget), False), 64 * _ROUNDING)
        matrix, exponent = _normalised(found)
        return (matrix.reshape(side, side), exponent) if found.error <= 64 * _ROUNDING else None

    def _multiple_of_identity(self, piece: Diagram) -> Scalar | None:
        if (found := self._matrix(piece)) is None:
            return None
        (matrix, exponent), multiple = found, Scalar(self._dim)
        if not _is_diagonal(matrix) or (matrix.diagonal() != matrix[0, 0]).any():
            return None
        multiple.add_float(matrix[0, 0])
        multiple.add_float(Fraction(2) ** exponent)
        return multiple

    def _acts(self, terms: Iterable[Term]) -> dict[int, int]:
        acts: dict[int, int] = defaultdict(int)
        for wires, piece in (piece for term in terms for piece in term.pieces):
            found = self._matrix(piece)
            act = DIAGONAL if found is not None and _is_diagonal(found[0]) else FULL
            acts.update({wire: max(act, acts[wire]) for wire in wires})
        return acts

    def _size(self, wires: Collection[int]) -> int:
        return int(self._dim ** min(len(wires), 80))

    def _closed(self, cone: Cone, pieces: Sequence[Piece]) -> Diagram:
        state = self._peeled.within(cone)
        operator, places = composition.permutation(self._dim, range(len(cone.wires))), sorted(cone.wires)
        for wires, piece in pieces:
            ends, at = list(operator.outputs), [places.index(wire) for wire in wires]
            operator.outputs = dict.fromkeys(ends[i] for i in at)
            composition.compose(operator, piece)
            new = dict(zip(at, operator.outputs, strict=True))
            operator.outputs = dict.fromkeys(new.get(i, v) for i, v in enumerate(ends))
        return sandwich(state, operator)

    def _pruned(self) -> Diagram:
        """The whole network, less the gates that cancel for every term."""
        idle = (wire for wire in range(len(self._state.outputs)) if wire not in self._union.wires)
        cone = self._peeled.cone(self._acts(self._terms) | dict.fromkeys(idle, DIAGONAL))
        return sandwich(self._peeled.within(cone), self._operator)

    # Choosing

    def _time(self, diagram: Diagram) -> float:
        try:
            route = routes.whole(
                routes.model_for(diagram, "auto"), "auto", self._workers.budget, reduces=True
            )
        except TooLargeError:
            return math.inf
        if isinstance(route, NonZeroEntries):
            return route.work
        return (
            route.time * max(route.memory(1) / self._workers.budget, 1)
            if route.plan.is_complete
            else math.inf
        )

    def _fits_a_vector(self, group: _Group, limit: float) -> bool:
        limit = min(limit, self._workers.budget // (8 * ENTRY_BYTES))
        pieces = (piece for term in group.terms for _, piece in term.pieces)
        return not self._is_exact and self._size(group.cone.wires) <= limit and all(map(self._matrix, pieces))

    def _shared(self) -> list[_Group]:
        """Neighbours share a state vector while it stays small."""
        groups: list[_Group] = []
        for cone, terms in sorted(self._groups, key=lambda group: -len(group.cone.wires)):
            sizes = [(len(cone.wires - x.cone.wires), self._size(cone.wires | x.cone.wires)) for x in groups]
            room = [i for i, (more, size) in enumerate(sizes) if size <= (_SHARED if more else _SMALL)]
            if room:
                i = min(room, key=sizes.__getitem__)
                groups[i] = _Group(self._peeled.cone(self._acts(both := groups[i].terms + terms)), both)
            else:
                groups.append(_Group(cone, terms))
        return groups

    def _chosen(self) -> list[tuple[_Group, bool]]:
        """Groups of terms, and whether each gets a state vector."""
        whole = _Group(self._union, self._terms)
        if self._fits_a_vector(whole, _SMALL):
            return [(whole, True)]
        if self._is_exact and len(self._terms) > 1 and self._size(self._union.wires) <= _SMALL:
            raise _UnsplitError
        split = [
            (x, self._fits_a_vector(x, _SMALL)) for x in (self._groups if self._is_exact else self._shared())
        ]
        large = [group for group, is_small in split if not is_small]
        count = sum(len(group.terms) for group in large)
        may_fit = self._fits_a_vector(whole, math.inf)
        if not large or (count == 1 and not may_fit):
            return split
        widest = max(large, key=lambda group: len(group.cone.gates))
        time = count * self._time(self._closed(widest.cone, widest.terms[0].pieces))
        if time < _GOOD_ENOUGH:
            return split
        if may_fit:
            applying = 8 * self._size(whole.cone.wires) * sum(1 + len(term.pieces) for term in self._terms)
            if applying < 2 * time and applying + self._time(self._peeled.within(whole.cone)) < 2 * time:
                return [(whole, True)]
        if len(self._terms) > 1 and self._time(self._pruned()) < time:
            raise _UnsplitError
        return split

    # Evaluating

    def exactly(self) -> Exact:
        return add_up(
            term.coefficient.to_exact() * exact_tensor(self._closed(cone, term.pieces), *self._options).item()
            for (cone, terms), _ in self._chosen()
            for term in terms
        )

    def in_floats(self) -> complex:
        chosen, parts = self._chosen(), list[_Part]()
        if len(self._terms) == 1 and not chosen[0][1] and not self._has_known_size(term := self._terms[0]):
            closed = self._closed(self._union, term.pieces)
            closed.scalar.mult_with_scalar(term.coefficient)
            return complex(evaluate(closed, *self._options))
        progress = self._options.progress if len(chosen) == 1 else False
        with progress_bar("Terms", False if len(chosen) == 1 else self._options.progress) as report:
            for number, (group, is_vector) in enumerate(chosen):
                parts += self._by_vector(group, progress) if is_vector else self._by_network(group, progress)
                report(number + 1, len(chosen))
        parts = [part for part in parts if part.size]
        exponent = max((part.exponent + math.frexp(part.size)[1] for part in parts), default=0)
        weights = np.exp2(np.array([part.exponent - exponent for part in parts], float))
        value, error, _ = weights @ np.array([part[:3] for part in parts], complex).reshape(-1, 3)
        share = abs(error / value) if value else math.inf if error else 0
        if (
            self._peeled.is_circuit
            and abs(value) < 8 * abs(error)
            and is_rounding_of_zero(math.log2(abs(error)) + exponent)
        ):
            share = 0
        if share > ACCURACY / 4:
            closed = self._pruned()
            if self._time(closed) < 100 * _GOOD_ENOUGH or not self._peeled.is_circuit:
                return complex(evaluate(closed, *self._options))
        return complex(finished(Rounded(np.array(value), 1, exponent, share)))

    def _has_known_size(self, term: Term) -> bool:
        """A circuit's state has a known norm, so the term's size, and its rounding, are those of its
        operator.
        """
        return self._peeled.is_circuit and all(self._matrix(piece) for _, piece in term.pieces)

    def _rounded(self, diagram: Diagram, progress: bool | None) -> Rounded:
        """It is for the sum of all parts to be accurate, so none is worked out twice."""
        return rounded(Job(diagram, self._options.optimize, self._workers, progress), math.inf)

    def _by_vector(self, group: _Group, progress: bool | None) -> list[_Part]:
        found = self._rounded(self._peeled.within(group.cone), progress)
        if found.error > ACCURACY:
            raise _UnsplitError
        (vector, exponent), places, parts = _normalised(found), sorted(group.cone.wires), []
        sizes = abs(vector)
        noise = (found.error + _ROUNDING) * sizes.max()
        for coefficient, pieces in group.terms:
            (mantissa, scale), acted, norm = coefficient.frexp(), vector, 1.0
            for wires, piece in pieces:
                known = self._matrix(piece)
                assert known is not None
                matrix, more = known
                acted = _applied(matrix, acted, [places.index(wire) for wire in wires])
                scale, norm = scale + more, norm * _norm(matrix)
            size = norm * arrays.squared_norm(vector)
            # Each entry of the state may be off by the noise, and these errors add up at random.
            error = 2 * noise * math.sqrt(size * norm) + _ROUNDING * size
            value = (vector.conj() * acted).sum()  # In pairs, which keeps the rounding small.
            parts.append(
                _Part(mantissa * value, abs(mantissa) * error, abs(mantissa) * size, scale + 2 * exponent)
            )
        return parts

    def _by_network(self, group: _Group, progress: bool | None) -> list[_Part]:
        parts = []
        for term in group.terms:
            coefficient, pieces = term
            closed = self._closed(group.cone, pieces)
            closed.scalar.mult_with_scalar(coefficient)
            if not self._has_known_size(term):
                found = rounded(Job(closed, self._options.optimize, self._workers, progress), ACCURACY / 4)
                if found.error == math.inf:
                    raise _UnsplitError
                size = abs(value := complex(found.array) * found.mantissa)
                parts.append(_Part(value, (found.error + _ROUNDING) * size, size, found.exponent))
                continue
            found = self._rounded(closed, progress)
            norm = self._peeled.norm_squared()
            norm.mult_with_scalar(coefficient)
            for matrix, exponent in filter(None, (self._matrix(piece) for _, piece in pieces)):
                norm.add_scaled(_norm(matrix), exponent)
            mantissa, exponent = norm.frexp()
            value = complex(
                arrays.shifted(found.array * found.mantissa, max(found.exponent - exponent, -3000))
            )
            parts.append(_Part(value, 4 * _ROUNDING * abs(mantissa), abs(mantissa), exponent))
        return parts


def _normalised(found: Rounded) -> tuple[ComplexArray, int]:
    """An array whose largest entry is near 1, and its binary exponent."""
    array = arrays.times(found.array, found.mantissa)
    arrays.shift(array, -(exponent := arrays.binary_exponent(array)))
    return array, found.exponent + exponent


def _norm(matrix: ComplexArray) -> float:
    """At least its largest singular value."""
    return float(max(abs(matrix).sum(axis).max() for axis in (0, 1)))


def _is_diagonal(matrix: Any) -> bool:
    return bool(np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal()))


def _applied(matrix: ComplexArray, vector: ComplexArray, axes: Sequence[int]) -> ComplexArray:
    front = np.moveaxis(vector, axes, range(len(axes)))
    rows = front.reshape(len(matrix), -1)
    product = matrix.diagonal()[:, None] * rows if _is_diagonal(matrix) else matrix @ rows
    return np.moveaxis(product.reshape(front.shape), range(len(axes)), axes)
