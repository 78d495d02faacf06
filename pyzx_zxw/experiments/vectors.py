"""Sampling from state vectors. Shots share a vector for as long as the same things have happened to them."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..algebra.numbers import ComplexArray
from ..circuit.gates import Gate, all_wires
from ..circuit.operations import Conditional, Measurement, Noise, Operation, Reset
from ..tensor.evaluate import evaluate
from .actions import Applier, cases, chosen, weyl_gates, with_matrix
from .channels import prepared
from .cliffords import probability
from .experiment import Experiment
from .frames import Levels, random_errors

# The entries of all the vectors that are worked on at once, unless one alone has more.
_BATCH = 2**19

# It takes copies of states and the choice for each, and may overwrite the copies.
_Change = Callable[[ComplexArray, Levels], ComplexArray]


class _Batch(NamedTuple):
    """Shots that go on from the gate `position`. Each has the state `owners`, changed by its choice."""

    position: int
    states: ComplexArray
    shots: Levels
    owners: Levels
    choices: Levels
    change: _Change


def final_measurements(gates: Sequence[Gate]) -> tuple[list[Gate], list[Measurement]]:
    """The other gates, and the measurements on which nothing hangs, which can all be drawn at the end."""
    others, final, busy, read = list[Gate](), list[Measurement](), set[int](), set[int]()
    for gate in reversed(gates):
        if isinstance(gate, Measurement) and gate.wires[0] not in busy and gate.outcome not in read:
            final.append(gate)
        else:
            others.append(gate)
            busy.update(all_wires(gate))
            read.update(gate.outcomes if isinstance(gate, Conditional) else ())
    return others[::-1], final[::-1]


def sample_vectors(experiment: Experiment, record: Levels, rng: np.random.Generator) -> Iterator[int]:
    """Fill `record`, which is outcomes × shots. It yields the number of shots done."""
    return _Run(experiment, record, rng).batches()


class _Run:
    def __init__(self, experiment: Experiment, record: Levels, rng: np.random.Generator) -> None:
        self._experiment, self._dims, self._record, self._rng = experiment, experiment.dims, record, rng
        self._gates, self._final = final_measurements(experiment.gates)
        self._applier = Applier(self._dims)

    def batches(self) -> Iterator[int]:
        gates, count, done = self._gates, self._record.shape[1], 0
        start = next((i for i, gate in enumerate(gates) if isinstance(gate, Operation)), len(gates))
        opening = self._experiment._replace(gates=gates[:start], wires=range(len(self._dims)), outcomes=())
        state, zeros = evaluate(prepared(opening).diagram)[None], np.zeros(count, np.int64)
        pending = [_Batch(start, state, np.arange(count), zeros, zeros, lambda states, _: states)]
        while pending:
            position, states, shots, owners, choices, change = batch = pending.pop()
            values, numbers = np.unique(choices, return_inverse=True)
            pairs, owners = np.unique(owners * len(values) + numbers, return_inverse=True)
            if len(pairs) > 1 and len(pairs) * math.prod(self._dims) > _BATCH:
                # With the smaller half first, few parents wait at any time.
                is_low = owners < len(pairs) // 2
                for half in sorted((is_low, ~is_low), key=np.count_nonzero, reverse=True):
                    pending.append(
                        batch._replace(shots=shots[half], owners=batch.owners[half], choices=choices[half])
                    )
                continue
            states = change(states[pairs // len(values)], values[pairs % len(values)])
            while position < len(gates) and not isinstance(gates[position], Operation):
                states, position = self._applier.applied(gates[position], states), position + 1
            if position < len(gates):
                drawn = self._draw(gates[position], states, shots, owners)
                pending.append(_Batch(position + 1, states, shots, owners, *drawn))
            else:
                self._finish(states, shots, owners)
                yield (done := done + len(shots))

    def _draw(
        self, gate: Gate, states: ComplexArray, shots: Levels, owners: Levels
    ) -> tuple[Levels, _Change]:
        if isinstance(gate, Conditional):
            numbers, lists = cases(gate, self._record, shots)
            return numbers, partial(self._with_gates, lists)
        if isinstance(gate, Noise) and gate.kind == "KRAUS":
            weights = [_squares(with_matrix(states, x, gate.wires), []) for x in gate.operators]
            return chosen(np.concatenate(weights, axis=1), owners, self._rng), partial(_with_operator, gate)
        if isinstance(gate, Noise):
            numbers, lists = drawn_errors(gate, self._dims, len(shots), self._rng)
            return numbers, partial(self._with_gates, lists)
        levels = chosen(_squares(states, gate.wires), owners, self._rng)
        if isinstance(gate, Measurement):
            self._record[gate.outcome, shots] = levels
        return levels, partial(_collapsed, gate)

    def _with_gates(
        self, lists: Sequence[Sequence[Gate]], states: ComplexArray, choices: Levels
    ) -> ComplexArray:
        for choice in np.unique(choices).tolist():
            for gate in lists[choice]:
                states[choices == choice] = self._applier.applied(gate, states[choices == choice])
        return states

    def _finish(self, states: ComplexArray, shots: Levels, owners: Levels) -> None:
        if wires := sorted({gate.wires[0] for gate in self._final}):
            places = chosen(_squares(states, wires), owners, self._rng)
            levels = np.unravel_index(places, [self._dims[wire] for wire in wires])
            for gate in self._final:
                self._record[gate.outcome, shots] = levels[wires.index(gate.wires[0])]


def drawn_errors(
    noise: Noise, dims: Sequence[int], shots: int, rng: np.random.Generator
) -> tuple[Levels, list[list[Gate]]]:
    """For each shot a number, and for each number the Weyl gates that it stands for."""
    sides = [dims[wire] for wire in noise.wires for _ in range(2 if noise.kind == "DEPOLARISE" else 1)]
    hit, powers = random_errors(rng, shots, probability(noise), sides)
    found, inverse = np.unique(powers.T, axis=0, return_inverse=True)
    numbers = np.zeros(shots, np.int64)
    numbers[hit] = inverse.ravel() + 1
    return numbers, [[], *(weyl_gates(noise.kind, noise.wires, row) for row in found.tolist())]


def _squares(states: ComplexArray, wires: Sequence[int]) -> ComplexArray:
    """For each state, the weights of the levels of these wires, which are in order."""
    others = tuple(axis for axis in range(1, states.ndim) if axis - 1 not in wires)
    return np.asarray((states.real**2 + states.imag**2).sum(axis=others)).reshape(len(states), -1)


def _normalised(states: ComplexArray) -> ComplexArray:
    states /= np.sqrt(_squares(states, [])).reshape(-1, *[1] * (states.ndim - 1))
    return states


def _collapsed(gate: Gate, states: ComplexArray, levels: Levels) -> ComplexArray:
    front, every = np.moveaxis(states, 1 + gate.wires[0], 1), np.arange(len(states))
    kept = _normalised(front[every, levels])
    front[:] = 0
    front[every, 0 if isinstance(gate, Reset) else levels] = kept
    return states


def _with_operator(noise: Noise, states: ComplexArray, choices: Levels) -> ComplexArray:
    operators = noise.operators
    for choice in np.unique(choices).tolist():
        states[choices == choice] = with_matrix(states[choices == choice], operators[choice], noise.wires)
    return _normalised(states)
