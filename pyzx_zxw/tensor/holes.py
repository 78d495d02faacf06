"""A plan for a diagram whose labels are not known yet. Each leaves a hole in the network."""

import math
from collections import Counter, defaultdict, deque
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..algebra.labels import PLAIN, Label, Phases
from ..algebra.numbers import ComplexArray, IntArray, Number
from ..diagram import composition
from ..diagram.generators import Labelled, relabelled
from ..diagram.variables import symbolic_labels, unpack_scalar
from ..diagram.wiring import Diagram
from .domains import Domains
from .factors import Dense, Factor
from .model import Model
from .network import Network, Sums, _Builder
from .plan import Plan
from .reading import model_of
from .search import Search
from .unitarity import Scale, circuit_scale

# A hole takes in the constants around it while it stays within these indices and entries.
_MAX_INDICES, _MAX_ENTRIES, _MAX_HOLDERS = 3, 2**8, 4
_RUNS = 4


class _Unknown(Label):
    """Stands in for a label with variables.

    It rules no level out, and no move of the simplifier's core takes it.
    """

    def __init__(self, label: Label) -> None:
        self.label, self.dim = label, None

    def entry(self, j: int, dim: int) -> Number:
        return 1

    def floats(self, dim: int) -> ComplexArray:
        return np.ones(dim - 1, complex)

    def conjugate(self) -> Label:
        return _Unknown(self.label.conjugate())

    def key(self) -> int:
        return id(self)


class Absorbed(NamedTuple):
    factor: Factor
    summed: frozenset[int]


@dataclass(eq=False, slots=True)
class Hole(Dense):
    """`label` at the `levels` of the index `start`, contracted with some constants.

    `data` gives only the shape.
    """

    label: Label = PLAIN
    start: int = 0
    levels: IntArray = field(default_factory=lambda: np.zeros(0, np.int64))
    absorbed: list[Absorbed] = field(default_factory=list)
    # That of the label's vertex.
    dim: int = 0


class _HoleBuilder(_Builder):
    def _add_vectors(self) -> None:
        model = self._domains.model
        for v, some in model.labels.items():
            for label in (x.label for x in some if isinstance(x, _Unknown)):
                levels = self._domains.values(v)
                hole = Hole((v,), np.ones(len(levels), complex), isinstance(label, Phases), label, v, levels)
                hole.dim = model.dim_of(v)
                self._matrices.append((model.starts[v], hole))
        super()._add_vectors()
        # A hole leaves a vector of ones, which could only keep its index from being summed in time.
        uses = Counter([*self.network.open, *(i for _, x in self._matrices for i in x.indices)])
        shared = {x.start for _, x in self._matrices if isinstance(x, Hole) and uses[x.start] > 1}
        self.network.factors = [
            x
            for x in self.network.factors
            if not (isinstance(x, Dense) and x.indices[0] in shared and (x.data == 1).all())
        ]

    def _with_labels(self, v: int, labels: list[Label], product: ComplexArray) -> ComplexArray:
        return super()._with_labels(v, [x for x in labels if not isinstance(x, _Unknown)], product)


class _HoleSearch(Search):
    def _network_of(self, domains: Domains, sums: Sums) -> Network:
        network = _HoleBuilder(domains, sums).network
        _grow_holes(network)
        return network

    def _at_stake(self) -> float:
        """The plan will be run many times, so even a quick one is worth a look for a better."""
        return super()._at_stake() * _RUNS

    def _try_listing(self, model: Model, max_work: float) -> None:
        """Which terms are 0 is not known before the labels are."""


def _grow_holes(network: Network) -> None:
    """Make one tensor of a gate such as H ; phase ; H†, so that a large array meets it once."""
    factors: list[Factor | None] = [*network.factors]
    holders: dict[int, set[int]] = defaultdict(set)
    for name, factor in enumerate(network.factors):
        for index in factor.indices:
            holders[index].add(name)
    places = {name: name for name, factor in enumerate(network.factors) if isinstance(factor, Hole)}
    # They take turns, so that none takes what lies next to another.
    pending = deque((name, network.factors[name].indices[0]) for name in places)
    while pending:
        name, index = pending.popleft()
        hole, names = network.factors[name], sorted(holders[index] - {name})
        assert isinstance(hole, Hole)
        if index in network.open or not 0 < len(names) <= _MAX_HOLDERS or not places.keys().isdisjoint(names):
            continue
        others = [network.factors[x] for x in names]
        scope = dict.fromkeys(i for x in (hole, *others) for i in x.indices)
        kept = [i for i in scope if i in network.open or holders[i] - {name, *names}]
        shape = [network.sizes[i] for i in kept]
        if len(kept) > _MAX_INDICES or math.prod(shape) > _MAX_ENTRIES:
            continue
        for other, factor in zip(names, others, strict=True):
            for i in factor.indices:
                holders[i] = holders[i] - {other} | {name}
            summed = frozenset(i for i in factor.indices if len(holders[i]) == 1 and i not in network.open)
            hole.absorbed.append(Absorbed(factor, summed))
            factors[other] = None
            # It stands where the last matrix that it took in did.
            if len(factor.indices) > 1 and (places[name] == name or other > places[name]):
                factors[places[name]], factors[other], places[name] = None, hole, other
        pending += [(name, i) for i in kept if i not in hole.indices]
        hole.indices, hole.data = tuple(kept), np.ones(shape, complex)
    network.factors = [factor for factor in factors if factor is not None]


class Planned(NamedTuple):
    plan: Plan
    # With the binary logarithm of the scalar, if it is a unitary circuit at every point.
    scale: tuple[Scale, int] | None


def _relabel(diagram: Diagram, v: int, label: Label) -> None:
    vertex = diagram.vertices[v]
    assert isinstance(vertex.generator, Labelled)
    vertex.generator = relabelled(vertex.generator, label)


def planned(diagram: Diagram, budget: int, is_known_unitary: bool) -> Planned:
    diagram = composition.copy(diagram)
    unpack_scalar(diagram)
    labels, scale = symbolic_labels(diagram), None
    if not is_known_unitary and all(isinstance(label, Phases) for label in labels.values()):
        for v in labels:
            _relabel(diagram, v, PLAIN)
        model = model_of(diagram)
        if model.flow and (found := circuit_scale(model.flow)):
            scale = found, model.scalar.frexp()[1]
    for v, label in labels.items():
        _relabel(diagram, v, _Unknown(label))
    search = _HoleSearch(model_of(diagram, reads_forms=True), budget, reduces=True)
    search.run("auto")
    return Planned(search.best(), scale)
