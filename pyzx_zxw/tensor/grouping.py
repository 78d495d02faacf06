"""An expectation split into terms, each with its light cone, and the choice of how to evaluate them."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..algebra.numbers import ComplexArray
from ..algebra.scalar import Scalar
from ..diagram import composition
from ..diagram.normal import entry_count
from ..diagram.variables import substitute, variables_in, variables_of
from ..diagram.wiring import Diagram
from ..errors import TooLargeError, UnboundError
from . import arrays, routes
from .cones import DIAGONAL, FULL, Cone, PeeledState
from .domains import Domains
from .estimates import of_listing
from .exact import exact_tensor
from .limits import ENTRY_BYTES
from .listing import NonZeroEntries, listed_entries
from .reading import model_of
from .rounded import Job, Rounded, rounded
from .spreading import Workers
from .terms import Term, as_product, as_sum

# Entries. A state vector of the first size costs no more than planning it, and one of the second is not
# priced.
_SHARED, _SMALL = 2**13, 2**17
_MAX_MATRIX = 2**22
# Among mixed dimensions, a piece with more rows than this is kept sparse, if it takes little work for each.
_MAX_DENSE_SIDE, _WORK_PER_ROW = 2**8, 5000
# A state vector is also small if it is only so many times as long as its longest wire.
_FEW_LEVELS = 16
# A route that takes this long, a tenth of a second, is not worth comparing with another.
_GOOD_ENOUGH = 5 * 10**7
# The rounding of a contraction in which nothing cancels, as a share of its largest entry.
NOISE = 2.0**-49


class Group(NamedTuple):
    cone: Cone
    terms: list[Term]


class Grouping:
    def __init__(self, state: Diagram, operator: Diagram, budget: int, is_exact: bool = False) -> None:
        self._wires, self._operator, self._is_exact = len(state.outputs), operator, is_exact
        self._dims, self._some_dim, self._budget = state.output_dims, state.some_dim, budget
        self._is_mixed = state.is_mixed
        self._matrices: dict[Diagram, tuple[Any, int] | None] = {}
        self.peeled = PeeledState(state)
        terms = as_sum(operator, self._multiple_of_identity)
        self.terms = [as_product(operator)] if terms is None else terms

    # The operator's pieces

    def matrix(self, piece: Diagram) -> tuple[Any, int] | None:
        """With its binary exponent; None if it is too large, has variables, or has lost digits.

        It may be one of SciPy's sparse arrays.
        """
        if piece not in self._matrices:
            self._matrices[piece], side = None, entry_count(piece.output_dims)
            with suppress(TooLargeError, UnboundError):
                if self._is_mixed and not self._is_exact and _MAX_DENSE_SIDE < side <= _MAX_MATRIX:
                    self._matrices[piece] = self._listed(piece, side)
                fits = side**2 <= min(_MAX_MATRIX, self._budget // (8 * ENTRY_BYTES))
                if fits and self._matrices[piece] is None:
                    self._matrices[piece] = self._evaluated(piece, side)
        return self._matrices[piece]

    def _evaluated(self, piece: Diagram, side: int) -> tuple[Any, int] | None:
        if self._is_exact:
            return exact_tensor(piece, "auto", self._budget, None, False).reshape(side, side), 0
        found = rounded(Job(piece, "auto", Workers(None, self._budget), False), 64 * NOISE)
        matrix, exponent = normalised(found)
        return (matrix.reshape(side, side), exponent) if found.error <= 64 * NOISE else None

    def _listed(self, piece: Diagram, side: int) -> tuple[Any, int] | None:
        import scipy.sparse

        domains = Domains(model_of(piece), self._budget)
        if (entries := listed_entries(domains, _WORK_PER_ROW * side, self._budget)) is None:
            return None
        size, error = (found := of_listing(entries)).log_sizes()
        if size == -math.inf or error > size + math.log2(64 * NOISE):
            return None
        values = arrays.shifted(found.values, np.maximum(found.exponents - int(size), -5000))
        places = np.divmod(np.ravel_multi_index(tuple(entries.levels), piece.shape), side)
        return scipy.sparse.csr_array((values, places), (side, side)), int(size)

    def _multiple_of_identity(self, piece: Diagram) -> Scalar | None:
        if (found := self.matrix(piece)) is None:
            return None
        (matrix, exponent), multiple = found, Scalar(piece.scalar.dim)
        if not is_diagonal(matrix) or (matrix.diagonal() != matrix[0, 0]).any():
            return None
        multiple.add_float(matrix[0, 0])
        multiple.add_float(Fraction(2) ** exponent)
        return multiple

    def has_known_size(self, term: Term) -> bool:
        """A circuit's state has a known norm, so a term's size and rounding are those of its operator."""
        return self.peeled.is_circuit and all(self.matrix(piece) for _, piece in term.pieces)

    def size_of(self, term: Term) -> Scalar:
        size = self.peeled.norm_squared()
        size.mult_with_scalar(term.coefficient)
        for matrix, exponent in filter(None, (self.matrix(piece) for _, piece in term.pieces)):
            size.add_scaled(norm_of(matrix), exponent)
        return size

    # Diagrams

    def _group(self, terms: list[Term], more: Iterable[int] = ()) -> Group:
        acts = dict.fromkeys(more, 0)
        for wires, piece in (piece for term in terms for piece in term.pieces):
            found = self.matrix(piece)
            act = DIAGONAL if found is not None and is_diagonal(found[0]) else FULL
            acts.update({wire: max(act, acts.get(wire, 0)) for wire in wires})
        return Group(self.peeled.cone({wire: act or DIAGONAL for wire, act in acts.items()}), terms)

    def closed(self, cone: Cone, term: Term) -> Diagram:
        """The term between the state in this cone and its mirror image."""
        places = sorted(cone.wires)
        dims = [self._dims[wire] for wire in places]
        operator = composition.permutation(dims or self._some_dim, range(len(places)))
        operator.set_scalar(term.coefficient)
        for wires, piece in term.pieces:
            composition.compose_on(operator, piece, [places.index(wire) for wire in wires])
        return sandwich(self.peeled.within(cone), operator)

    def pruned(self) -> Diagram:
        """The whole network, less gates that cancel for every term."""
        if len(self.terms) == 1:
            return self.closed(self._group(self.terms).cone, *self.terms)
        return sandwich(self.peeled.within(self._group(self.terms, range(self._wires)).cone), self._operator)

    # Choosing

    def _size(self, wires: Collection[int]) -> int:
        return entry_count(self._dims[wire] for wire in wires)

    def time(self, diagram: Diagram) -> float:
        if names := sorted(variables_of(diagram)):
            diagram, bits = composition.copy(diagram), {x.name for x in variables_in(diagram) if x.is_bool}
            substitute(diagram, {name: 1 if name in bits else 0.3 + i / 97 for i, name in enumerate(names)})
        try:
            route = routes.whole(routes.model_for(diagram, "auto"), "auto", self._budget, reduces=True)
        except TooLargeError:
            return math.inf
        if isinstance(route, NonZeroEntries):
            return route.work
        return route.time * max(route.memory(1) / self._budget, 1) if route.plan.is_complete else math.inf

    def _fits_a_vector(self, group: Group, limit: float) -> bool:
        limit = min(limit, self._budget // (8 * ENTRY_BYTES))
        pieces = (piece for term in group.terms for _, piece in term.pieces)
        return not self._is_exact and self._size(group.cone.wires) <= limit and all(map(self.matrix, pieces))

    def _is_small(self, group: Group) -> bool:
        longest = max((self._dims[wire] for wire in group.cone.wires), default=1) if self._is_mixed else 1
        return self._fits_a_vector(group, max(_SMALL, _FEW_LEVELS * longest))

    def _groups(self) -> list[Group]:
        """Terms on the same wires go together, and neighbours share a state vector while it stays small."""
        by_wires: dict[frozenset[int], list[Term]] = defaultdict(list)
        for term in self.terms:
            by_wires[term.wires].append(term)
        groups: list[Group] = []
        for cone, terms in sorted(map(self._group, by_wires.values()), key=lambda x: -len(x.cone.wires)):
            sizes = [(len(cone.wires - x.cone.wires), self._size(cone.wires | x.cone.wires)) for x in groups]
            room = [i for i, (more, size) in enumerate(sizes) if size <= (_SHARED if more else _SMALL)]
            if room and not self._is_exact:
                i = min(room, key=sizes.__getitem__)
                groups[i] = self._group(groups[i].terms + terms)
            else:
                groups.append(Group(cone, terms))
        return groups

    def chosen(self) -> list[tuple[Group, bool]] | None:
        """Groups of terms, and whether each gets a state vector.

        None if the pruned network is the better way.
        """
        whole = self._group(self.terms)
        if self._is_small(whole):
            return [(whole, True)]
        if self._is_exact and self._size(whole.cone.wires) <= _SMALL:
            return None
        split = [(group, self._is_small(group)) for group in self._groups()]
        large = [group for group, is_small in split if not is_small]
        count = sum(len(group.terms) for group in large)
        may_fit = self._fits_a_vector(whole, math.inf)
        if not large or (count == 1 and not may_fit):
            return split
        widest = max(large, key=lambda group: len(group.cone.gates))
        time = count * self.time(self.closed(widest.cone, widest.terms[0]))
        if time < _GOOD_ENOUGH:
            return split
        if may_fit:
            applying = 8 * self._size(whole.cone.wires) * sum(1 + len(term.pieces) for term in self.terms)
            if applying < 2 * time and applying + self.time(self.peeled.within(whole.cone)) < 2 * time:
                return [(whole, True)]
        return None if len(self.terms) > 1 and self.time(self.pruned()) < time else split


def sandwich(state: Diagram, operator: Diagram) -> Diagram:
    """The closed diagram of the expectation."""
    closed = composition.copy(state)
    composition.compose(closed, operator)
    composition.compose(closed, composition.conjugate(composition.transpose(state)))
    return closed


def normalised(found: Rounded) -> tuple[ComplexArray, int]:
    """An array whose largest entry is near 1, and its binary exponent."""
    array = arrays.times(found.array, found.mantissa)
    arrays.shift(array, -(exponent := arrays.binary_exponent(array)))
    return array, found.exponent + exponent


def norm_of(matrix: Any) -> float:
    """At least its largest singular value."""
    return float(max(abs(matrix).sum(axis).max() for axis in (0, 1)))


def is_diagonal(matrix: Any) -> bool:
    count = np.count_nonzero(matrix) if isinstance(matrix, np.ndarray) else matrix.count_nonzero()
    return bool(count == np.count_nonzero(matrix.diagonal()))
