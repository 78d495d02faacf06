"""A diagram as a sum over variables: each wire is one, and the wires of a green vertex are the same one."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..algebra.labels import PLAIN, Label, Phases
from ..algebra.numbers import IntArray
from ..diagram.generators import Legs, TableBox
from ..diagram.wiring import Diagram
from .limits import Allowance, check_dimension


@dataclass(eq=False, slots=True)
class Linear:
    """Σ coefficient · variable + constant ≡ 0."""

    place: int
    terms: list[tuple[int, int]]
    constant: int


@dataclass(eq=False, slots=True)
class Table:
    """A sparse matrix between two variables."""

    place: int
    variables: tuple[int, int]
    levels: tuple[IntArray, IntArray]
    values: IntArray


@dataclass(eq=False, slots=True)
class Character:
    """ω^{weight·a·b}."""

    place: int
    variables: tuple[int, int]
    weight: int


class Model:
    """The `Semantics` that evaluation uses.

    A `place` is the rank of a vertex from left to right. It steers the order of contraction only.
    """

    def __init__(self, diagram: Diagram, allowance: Allowance) -> None:
        check_dimension(diagram.dim)
        self.dim = diagram.dim
        self.scalar = diagram.scalar.copy()
        self.sizes: list[int] = []
        # The leftmost place at which each variable occurs.
        self.starts: list[float] = []
        self.labels: dict[int, list[Label]] = defaultdict(list)
        self.linears: list[Linear] = []
        self.tables: list[Table] = []
        self.characters: list[Character] = []
        self._parents: list[int] = []
        self._entries: dict[object, tuple[IntArray, IntArray, IntArray]] = {}
        self.allowance = allowance
        self._place = 0

        vertices = diagram.vertices
        places = {v: i for i, v in enumerate(sorted(vertices, key=lambda v: vertices[v].row))}
        wires = {
            key: self.variable(self.dim, min(places[wire.source], places[wire.target]))
            for key, wire in diagram.wires.items()
        }
        for v, self._place in places.items():
            legs = diagram.legs(v)
            inputs = [wires[leg.wire.key] for leg in legs if leg.side == "in"]
            outputs = [wires[leg.wire.key] for leg in legs if leg.side == "out"]
            vertices[v].generator._define(self, inputs, outputs)
        self.open = [wires[diagram.legs(v)[0].wire.key] for v in (*diagram.outputs, *diagram.inputs)]
        self._identify()

    def variable(self, size: int, start: float) -> int:
        self.sizes.append(size)
        self.starts.append(start)
        self._parents.append(len(self._parents))
        return self._parents[-1]

    def variables(self) -> list[int]:
        return [v for v, parent in enumerate(self._parents) if v == parent]

    @property
    def is_flat(self) -> bool:
        """Whether all non-zero terms of the sum have the same size."""
        return not self.tables and all(isinstance(x, Phases) for some in self.labels.values() for x in some)

    def copy(self, legs: Legs, label: Label) -> None:
        root = self._root(legs[0]) if legs else self.variable(self.dim, self._place)
        for other in map(self._root, legs[1:]):
            self._parents[other] = root
            self.starts[root] = min(self.starts[root], self.starts[other])
        if not label.is_plain:
            self.labels[root].append(label)

    def linear(self, terms: Iterable[tuple[int, int]], constant: int) -> None:
        self.linears.append(Linear(self._place, list(terms), constant % self.dim))

    def hadamard(self, a: int, b: int, weight: int) -> None:
        self.scalar.add_dim_power(-1)
        self.characters.append(Character(self._place, (a, b), weight % self.dim))

    def table(self, source: int, target: int, generator: TableBox) -> None:
        if generator not in self._entries:
            self.allowance.keep(4 * self.dim)
            self._entries[generator] = generator._entries(self.dim)
        sources, targets, values = self._entries[generator]
        self.tables.append(Table(self._place, (source, target), (sources, targets), values))

    def split(self, source: int, targets: Legs) -> None:
        """A chain of two-legged Ws. Each is one variable that ranges over its 2d − 1 non-zero entries."""
        if not targets:
            self.linear([(source, 1)], 0)
            return
        # A sweep from the left then meets the chain at one of its ends.
        *firsts, last = sorted(targets, key=lambda target: -self.starts[target])
        for target in firsts:
            bond = self.variable(self.dim, self._place)
            entry = self.variable(2 * self.dim - 1, np.inf)
            cases, ones, columns = self._w_entries
            for leg, levels in zip((source, target, bond), columns, strict=True):
                self.tables.append(Table(self._place, (entry, leg), (cases, levels), ones))
            source = bond
        self.copy([source, last], PLAIN)

    @cached_property
    def _w_entries(self) -> tuple[IntArray, IntArray, list[IntArray]]:
        self.allowance.keep(6 * self.dim)
        levels, zeros = np.arange(1, self.dim), np.zeros(self.dim - 1, np.int64)
        columns = [np.r_[0, levels, levels], np.r_[0, levels, zeros], np.r_[0, zeros, levels]]
        return np.arange(2 * self.dim - 1), np.ones(2 * self.dim - 1, np.int64), columns

    def _root(self, v: int) -> int:
        parents = self._parents
        while parents[v] != v:
            parents[v] = parents[parents[v]]
            v = parents[v]
        return v

    def _identify(self) -> None:
        """Name each variable by its root, and add up what then runs in parallel."""
        root = self._root
        self.open = [root(v) for v in self.open]
        for v in [v for v in self.labels if root(v) != v]:
            self.labels[root(v)] += self.labels.pop(v)
        for table in self.tables:
            table.variables = root(table.variables[0]), root(table.variables[1])
        for linear in self.linears:
            sums: dict[int, int] = defaultdict(int)
            for v, coefficient in linear.terms:
                sums[root(v)] += coefficient
            linear.terms = [(v, total % self.dim) for v, total in sums.items() if total % self.dim]
        merged: dict[tuple[int, int], Character] = {}
        for character in self.characters:
            a, b = sorted(map(root, character.variables))
            total = merged.setdefault((a, b), Character(character.place, (a, b), 0))
            total.weight = (total.weight + character.weight) % self.dim
        self.characters = [character for character in merged.values() if character.weight]
