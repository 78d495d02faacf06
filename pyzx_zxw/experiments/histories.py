"""Sampling from amplitudes, for circuits whose state vector is too large (after arXiv:2112.08499).

Each shot holds levels for all wires, distributed as those of the state so far. A gate that permutes levels
moves them, and a diagonal one leaves them. Any other makes its wires stale. Those are drawn again from the
amplitudes that have the other wires' levels, when they are needed or have become too many. No marginal is
ever computed.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ..algebra.numbers import ComplexArray
from ..circuit.diagrams import draw_gate
from ..circuit.gates import DIAGONAL_GATES, Gate, all_wires, moved
from ..circuit.operations import Conditional, Measurement, Noise, Reset
from ..diagram import composition
from ..diagram.generators import XSpider
from ..diagram.matrix import Matrix
from ..diagram.sheet import Sheet, collapsed
from ..diagram.wiring import Diagram
from ..tensor.evaluate import evaluate
from .actions import PERMUTATIONS, cases, chosen, permuted, with_matrix
from .experiment import Experiment
from .frames import Levels
from .vectors import drawn_errors, final_measurements

# The most amplitudes that one evaluation gives, unless a single gate has more.
_MAX_STALE = 2**12


class _Projection(NamedTuple):
    """|after⟩⟨before|"""

    wires: tuple[int, ...]
    before: int
    after: int


class _Matrix(NamedTuple):
    wires: tuple[int, ...]
    matrix: ComplexArray


_Event: TypeAlias = Gate | _Projection | _Matrix


class _Group(NamedTuple):
    """Shots to which the same has happened, up to the gate `position`."""

    position: int
    shots: Levels
    history: list[_Event]
    stale: set[int]

    def part(self, which: Levels) -> "_Group":
        return _Group(self.position, self.shots[which], list(self.history), set(self.stale))


def sample_histories(experiment: Experiment, record: Levels, rng: np.random.Generator) -> Iterator[int]:
    """Fill `record`, which is outcomes × shots. It yields the number of shots' worth of work done."""
    return _Run(experiment, record, rng).groups()


class _Run:
    def __init__(self, experiment: Experiment, record: Levels, rng: np.random.Generator) -> None:
        self._dims, self._dim, self._record, self._rng = experiment.dims, experiment.dim, record, rng
        self._gates, self._final = final_measurements(experiment.gates)
        self._levels = np.zeros((len(self._dims), record.shape[1]), np.int64)

    def groups(self) -> Iterator[int]:
        pending, done = [_Group(0, np.arange(self._record.shape[1]), [], set())], 0
        while pending:
            group = pending.pop()
            if group.position < len(self._gates):
                pending += self._after(
                    self._gates[group.position], group._replace(position=group.position + 1)
                )
            else:
                self._refresh(group, [gate.wires[0] for gate in self._final])
                for gate in self._final:
                    self._record[gate.outcome, group.shots] = self._levels[gate.wires[0], group.shots]
            done += len(group.shots)
            yield done // (len(self._gates) + 1)

    def _after(self, gate: Gate, group: _Group) -> Iterator[_Group]:
        if isinstance(gate, Measurement | Reset):
            self._refresh(group, gate.wires)
            levels = self._levels[gate.wires[0], group.shots]
            if isinstance(gate, Measurement):
                self._record[gate.outcome, group.shots] = levels
            else:
                self._levels[gate.wires[0], group.shots] = 0
            for level, part in _parts(group, levels):
                part.history.append(_Projection(gate.wires, level, 0 if isinstance(gate, Reset) else level))
                yield part
        elif isinstance(gate, Noise) and gate.kind == "KRAUS":
            for index, part in _parts(group, self._operator_indices(gate, group)):
                part.history.append(_Matrix(gate.wires, gate.operators[index]))
                yield part
        elif isinstance(gate, Noise | Conditional):
            if isinstance(gate, Noise):
                numbers, lists = drawn_errors(gate, self._dims, len(group.shots), self._rng)
            else:
                numbers, lists = cases(gate, self._record, group.shots)
            for number, part in _parts(group, numbers):
                for found in lists[number]:
                    self._apply(found, part)
                yield part
        else:
            self._apply(gate, group)
            yield group

    def _apply(self, gate: Gate, group: _Group) -> None:
        if gate.name not in DIAGONAL_GATES and gate.wires:
            is_classical = gate.name in PERMUTATIONS
            changed = gate.wires[-1:] if gate.name in ("SUM", "TOF") else gate.wires
            if not is_classical or not group.stale.isdisjoint(all_wires(gate)):
                self._make_room(group, changed)
            if is_classical and group.stale.isdisjoint(all_wires(gate)):
                shots = group.shots
                for wire, level in gate.controls.items():
                    shots = shots[self._levels[wire, shots] == level]
                block = _block(gate.wires, shots)
                self._levels[block] = permuted(gate, [*self._levels[block]], self._dims[gate.wires[-1]])
            else:
                group.stale.update(changed)
        group.history.append(gate)

    def _make_room(self, group: _Group, wires: Sequence[int]) -> None:
        if math.prod(self._dims[wire] for wire in group.stale.union(wires)) > _MAX_STALE:
            self._refresh(group, group.stale - {*wires})

    def _operator_indices(self, noise: Noise, group: _Group) -> Levels:
        self._make_room(group, noise.wires)
        group.stale.update(noise.wires)
        wires, indices = sorted(group.stale), np.zeros(len(group.shots), np.int64)
        places = [wires.index(wire) for wire in noise.wires]
        for which, vector in self._amplitudes(group, wires):
            weights = [np.linalg.norm(with_matrix(vector[None], x, places)) ** 2 for x in noise.operators]
            indices[which] = chosen(np.array([weights]), 0 * which, self._rng)
        return indices

    def _refresh(self, group: _Group, needed: Collection[int]) -> None:
        """If any of these wires is stale, draw all the stale ones."""
        if not group.stale.isdisjoint(needed):
            wires = sorted(group.stale)
            for which, vector in self._amplitudes(group, wires):
                places = chosen(abs(vector.reshape(1, -1)) ** 2, 0 * which, self._rng)
                self._levels[_block(wires, group.shots[which])] = np.unravel_index(places, vector.shape)
            group.stale.clear()

    def _amplitudes(self, group: _Group, wires: Sequence[int]) -> Iterator[tuple[Levels, ComplexArray]]:
        """Shots that agree on the other wires, with the amplitudes on these, up to a factor."""
        linked = _linked(group.history, wires)
        state = self._state(group.history, linked)
        others = [wire for wire in linked if wire not in wires]
        found, numbers = np.unique(self._levels[_block(others, group.shots)].T, axis=0, return_inverse=True)
        for number, levels in enumerate(found.tolist()):
            plugged, known = composition.copy(state), dict(zip(others, levels, strict=True))
            composition.plug(plugged, [known.get(wire) for wire in linked], "out")
            vector = evaluate(plugged, progress=False, preserve_scalar=False)
            yield np.flatnonzero(numbers == number), vector / abs(vector).max()

    def _state(self, history: Sequence[_Event], wires: Sequence[int]) -> Diagram:
        sheet, places = (
            Sheet(len(wires), collapsed([self._dims[wire] for wire in wires], self._dim)),
            {wire: i for i, wire in enumerate(wires)},
        )
        for event in history:
            if not (used := _wires(event)) or used[0] not in places:
                continue
            if isinstance(event, Gate):
                draw_gate(sheet, moved(event, places))
            elif isinstance(event, _Matrix):
                dims = [self._dims[wire] for wire in used]
                sheet.insert_matrix([places[wire] for wire in used], Matrix(event.matrix, (dims, dims)))
            else:
                sheet.append(XSpider(event.before), wire := places[used[0]])
                sheet.resume(
                    wire,
                    sheet.diagram.add(
                        XSpider(-event.after), wire, sheet.column(wire), None, sheet.dims[wire]
                    ),
                )
        composition.plug(state := sheet.finish(), [0] * len(wires), "in")
        return state


def _block(wires: Sequence[int], shots: Levels) -> tuple[Levels, Levels]:
    return np.array(wires, np.int64)[:, None], shots


def _parts(group: _Group, numbers: Levels) -> Iterator[tuple[int, _Group]]:
    for number in np.unique(numbers).tolist():
        yield number, group.part(np.flatnonzero(numbers == number))


def _wires(event: _Event) -> tuple[int, ...]:
    return all_wires(event) if isinstance(event, Gate) else event.wires


def _linked(history: Sequence[_Event], wires: Sequence[int]) -> list[int]:
    """These wires and all that gates have joined to them. The others are only a factor."""
    sets: dict[int, set[int]] = {}
    for used in map(_wires, history):
        if len(used) > 1 and not sets.get(used[0], set()).issuperset(used):
            joined = set(used).union(*(sets.get(wire, ()) for wire in used))
            sets.update(dict.fromkeys(joined, joined))
    return sorted(set(wires).union(*(sets.get(wire, ()) for wire in wires)))
