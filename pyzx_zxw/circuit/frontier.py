"""Peeling gates off the outputs of a diagram until only bare wires are left, for prime d.

The frontier is the variable on each output. A label that is no stabiliser phase is a rotation about a Pauli
operator, and the last rotation of a circuit can always be brought to the frontier by Clifford gates.
"""

from collections import Counter
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..algebra.stabilisers import as_phases
from ..diagram.generators import Boundary
from ..diagram.wiring import Diagram
from ..errors import ExtractionError
from ..progress import progress_bar
from ..quadratic.matrix import Vector
from ..quadratic.reading import Reading
from ..rewriting.rule import try_rule
from ..rules import S2
from .gates import Gate
from .phases import phase_gates, signed

BASIC_FIRST = (
    "If it is the graph of a circuit with controls, rotations or matrices, call to_basic_gates() first."
)
# Above so many rows, looking at all pairs of them costs more than it saves.
_MAX_COMPARED, _MAX_COMBINED = 12, 8


def no_flow(reason: str) -> ExtractionError:
    return ExtractionError(
        f"The diagram has no flow: {reason}. So it is not unitary, or is so only thanks to its particular "
        f"labels. Diagrams of basic gates have one, and keep it under full_reduce. {BASIC_FIRST}"
    )


class Frontier:
    """The diagram is always the form, followed by `gates` from the last to the first."""

    def __init__(self, diagram: Diagram) -> None:
        for ends in [bare[:2] for bare in diagram.wires.values()]:
            if all(isinstance(diagram.generator(v), Boundary) for v in ends):
                try_rule(S2.reverse, diagram, ends, {})
        reading = Reading(diagram)
        self.form = form = reading.form
        self.dim = diagram.dim
        self.gates: list[Gate] = []
        pins = {v: variable for (v, _), variable in reading.pins}
        starts, self.frontier = ([pins[v] for v in side] for side in (diagram.inputs, diagram.outputs))
        # With H† ; H on each input, whatever is on the inputs is extracted like the rest.
        self.inputs = [self._behind_hadamard(v) for v in starts]
        seen = set(starts)
        for wire, v in enumerate(self.frontier):
            if v in seen:
                hub = self._behind_hadamard(v)
                self.frontier[wire] = self._behind_hadamard(hub, -1)
                form.pinned.remove(hub)
            seen.add(v)

    def _behind_hadamard(self, v: int, weight: int = 1) -> int:
        new = self.form.add_variable()
        self.form.matrix.add(v, new, weight)
        self.form.pinned.add(new)
        self.form.dim_power -= 1
        return new

    def run(self, progress: bool | None) -> None:
        form, inputs = self.form, set(self.inputs)
        total = len(form.variables())
        with progress_bar("Extracting", progress) as report:
            while True:
                report(total - len(form.variables()), total)
                rows = self._clean()
                hubs = sorted({v for row in rows for v in row if form.is_summable(v)})
                if self._advance_singles(rows, inputs) or any(self._absorb(hub) for hub in hubs):
                    continue
                if hubs:
                    self._pivot(hubs[-1], rows)
                elif inputs.issuperset(v for row in rows for v in row):
                    break
                elif not self._isolate_one(rows, inputs):
                    raise no_flow("no further spider can be brought to the outputs")
        if len(form.variables()) > 2 * len(inputs):
            raise no_flow("a part of it does not reach the outputs")
        self._finish()

    def _clean(self) -> list[Vector]:
        """Take the labels off the frontier, and the edges within it. Returns its other edges."""
        form, wires, rows = self.form, {v: wire for wire, v in enumerate(self.frontier)}, []
        self._take_labels()
        self._thin()
        for wire, v in enumerate(self.frontier):
            rows.append(row := form.edges(v))
            for u in sorted(row.keys() & wires.keys()):
                weight = row.pop(u)
                self.gates.append(Gate("CZ", wire, wires[u], power=signed(weight, self.dim)))
                form.matrix.add(u, v, -weight)
        return rows

    def _take_labels(self) -> None:
        for wire, v in enumerate(self.frontier):
            if not (label := self.form.label(v)).is_plain:
                phases = as_phases(label, self.dim)
                assert phases is not None
                self.gates += phase_gates(phases, wire, self.dim)
                self.form.clear_label(v)

    def _thin(self) -> None:
        """Add rows to each other while one SUM takes away several edges, each of which would cost a gate."""
        while True:
            rows = {wire: row for wire, v in enumerate(self.frontier) if len(row := self.form.edges(v)) > 2}
            wires = sorted(rows, key=lambda wire: -len(rows[wire]))[:_MAX_COMPARED]
            options = ((*self._best_factor(a, rows[a], rows[b]), a, b) for a, b in permutations(wires, 2))
            gain, factor, wire, other = max(options, default=(0, 0, 0, 0))
            if gain < 2:
                return
            self._add_row(wire, other, factor)
            self._take_labels()

    def _best_factor(self, wire: int, row: Vector, other: Vector) -> tuple[int, int]:
        """The most edges that a multiple of the other row takes from this one, and that multiple."""
        shared = row.keys() & other.keys()
        added = len(other) - len(shared) - (self.frontier[wire] in other)
        if len(shared) - added < 2:
            return 0, 0
        if self.dim == 2:
            return len(shared) - added, 1
        ((factor, gone),) = Counter(
            -row[v] * pow(other[v], -1, self.dim) % self.dim for v in shared
        ).most_common(1)
        return gone - added, factor

    def _advance(self, wire: int, v: int, weight: int) -> None:
        """A lone Hadamard of weight w is MUL by w, and then H."""
        weight = signed(weight, self.dim)
        self.gates.append(Gate("H", wire, power=-1 if weight == -1 else 1))
        if abs(weight) != 1:
            self.gates.append(Gate("MUL", wire, factor=weight))
        self.form.matrix.remove(self.frontier[wire])
        self.form.dim_power += 1
        self.form.pinned.add(v)
        self.frontier[wire] = v

    def _advance_singles(self, rows: list[Vector], inputs: set[int]) -> bool:
        singles = {v: wire for wire, row in enumerate(rows) if len(row) == 1 for v in row.keys() - inputs}
        for v, wire in singles.items():
            self._advance(wire, v, rows[wire][v])
        return bool(singles)

    def _add_row(self, wire: int, other: int, factor: int) -> None:
        """Add a multiple of another wire's edges to those of this one."""
        self.gates.append(Gate("SUM", wire, other, power=signed(factor, self.dim)))
        self.form.substitute(self.frontier[other], {self.frontier[wire]: factor % self.dim})

    def _absorb(self, hub: int) -> bool:
        """A gadget with all its targets on the frontier: gather them on one wire, which takes the label."""
        form = self.form
        edges = form.edges(hub)
        wires = [wire for wire, v in enumerate(self.frontier) if v in edges]
        leaf, *others = edges.keys() - set(self.frontier) or [hub]
        if others or leaf in form.pinned or leaf not in form.labels or len(form.edges(leaf)) > 1:
            return False
        last = min(wires, key=lambda wire: len(form.edges(self.frontier[wire])))
        inverse = pow(edges[self.frontier[last]], -1, self.dim)
        for wire in wires:
            if wire != last:
                self._add_row(wire, last, -inverse * edges[self.frontier[wire]])
        return form.fuse(leaf, hub, self.frontier[last]) or len(wires) > 1

    def _pivot(self, hub: int, rows: list[Vector]) -> None:
        """H ; H† on one of the hub's wires makes the variable there interior, so that the two can go."""
        wire = min((wire for wire, row in enumerate(rows) if hub in row), key=lambda wire: len(rows[wire]))
        v = self.frontier[wire]
        self.gates.append(Gate("H", wire, power=-1))
        self.frontier[wire] = self._behind_hadamard(v)
        self.form.pivot(hub, v, self.form.row(v))

    def _isolate_one(self, rows: list[Vector], excluded: set[int]) -> bool:
        """Combine as few rows as possible into one that has a single edge, to none of the `excluded`."""
        columns = sorted({v for row in rows for v in row})
        places = {v: i for i, v in enumerate(columns)}
        table = np.zeros((len(rows), len(columns) + len(rows)), np.int64 if self.dim < 2**31 else object)
        for wire, row in enumerate(rows):
            table[wire, [len(columns) + wire, *map(places.__getitem__, row)]] = [1, *row.values()]
        _row_reduce(table, len(columns), self.dim)
        edges, recipes = table[:, : len(columns)], table[:, len(columns) :]
        options = [
            {int(wire): int(recipes[i, wire]) for wire in recipes[i].nonzero()[0]}
            for i in np.flatnonzero(np.count_nonzero(edges, axis=1) == 1)
            if columns[edges[i].nonzero()[0][0]] not in excluded
        ]
        if not options:
            return False
        recipe = min(options, key=len)
        # Any order of additions gives that row. Each is the one that leaves the fewest edges on the way.
        scaled = {wire: {v: x * k % self.dim for v, x in rows[wire].items()} for wire, k in recipe.items()}
        while len(scaled) > 1:
            pairs = permutations(sorted(scaled, key=lambda wire: len(scaled[wire]))[:_MAX_COMBINED], 2)
            sums = {(a, b): _added(scaled[a], scaled[b], self.dim) for a, b in pairs}
            wire, other = min(sums, key=lambda pair: len(sums[pair]) - len(scaled[pair[0]]))
            self._add_row(wire, other, recipe[other] * pow(recipe[wire], -1, self.dim))
            scaled[wire] = sums[wire, other]
            del scaled[other]
        return True

    def _finish(self) -> None:
        """What is left is a matrix from the inputs to the frontier."""
        while True:
            rows = self._clean()
            done = {v: wire for wire, row in enumerate(rows) if len(row) == 1 for v in row}
            if len(done) == len(rows):
                break
            if not self._isolate_one(rows, set(done)):
                raise no_flow("the map from its inputs to its outputs is singular")
        for v, wire in done.items():
            self._advance(wire, v, rows[wire][v])
        self._clean()
        homes = {v: wire for wire, v in enumerate(self.inputs)}
        for wire in range(len(rows)):
            while (home := homes[self.frontier[wire]]) != wire:
                self.gates.append(Gate("SWAP", wire, home))
                self.frontier[wire], self.frontier[home] = self.frontier[home], self.frontier[wire]
        self.gates += [Gate("H", wire, power=-1) for wire in range(len(rows))]


def _added(a: Vector, b: Vector, dim: int) -> Vector:
    return {v: x for v in a.keys() | b.keys() if (x := (a.get(v, 0) + b.get(v, 0)) % dim)}


def _row_reduce(table: NDArray[Any], width: int, prime: int) -> None:
    """Gauss–Jordan elimination in the first `width` columns, in place."""
    for i in range(len(table)):
        if len(found := table[i, :width].nonzero()[0]):
            table[i] = table[i] * pow(int(table[i, found[0]]), -1, prime) % prime
            others = [j for j in table[:, found[0]].nonzero()[0] if j != i]
            table[others] = (table[others] - table[others, found[0], None] * table[i]) % prime
