"""A stabiliser circuit as linear steps on registers.

A Weyl operator X^x Z^z that passes through Clifford gates stays one. Register 2w holds x for wire w, and
register 2w + 1 holds −z. With that sign, the same steps update the tableau in `reference.py`, where the two
are the rows of Z and X.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from ..algebra.polynomials import split
from ..algebra.stabilisers import stabiliser_parts
from ..circuit.gates import BASIC, Gate, diagonal, moved
from ..circuit.lowering import lowered
from ..circuit.operations import Conditional, Measurement, Noise, Reset, strength_of
from .experiment import Experiment


class Add(NamedTuple):
    target: int
    source: int
    factor: int


class Scale(NamedTuple):
    target: int
    factor: int


class Swap(NamedTuple):
    target: int
    source: int


class Shift(NamedTuple):
    """A Weyl gate: add `amount`, times the outcome `per` if there is one, in the shots that match `when`."""

    target: int
    amount: int
    when: Mapping[int, int]
    per: int | None


class Record(NamedTuple):
    source: int
    outcome: int


class Clear(NamedTuple):
    target: int


class Randomise(NamedTuple):
    """A wire at a known level is stabilised by Z, so its z may be anything. That makes outcomes random."""

    target: int


class Errors(NamedTuple):
    """With probability p, add a random vector other than 0.

    None stands for a register that no longer matters.
    """

    targets: Sequence[int | None]
    p: float


Step: TypeAlias = Add | Scale | Swap | Shift | Record | Clear | Randomise | Errors


def probability(noise: Noise) -> float:
    return complex(split(strength_of(noise))[1]).real


def linear_steps(experiment: Experiment) -> list[Step] | None:
    """None unless it has only Clifford gates, Weyl noise, and conditions on Weyl gates."""
    if len(set(experiment.dims)) != 1:
        return None
    translator = _Translator(experiment.dims[0])
    steps: list[Step] = [Randomise(2 * wire + 1) for wire in range(len(experiment.dims))]
    for gate in experiment.gates:
        if (found := translator.steps(gate)) is None:
            return None
        steps += found
    return steps


class _Translator:
    def __init__(self, dim: int) -> None:
        self._dim = dim
        self._parts: dict[Gate, tuple[int, int] | None] = {}

    def steps(self, gate: Gate) -> Sequence[Step] | None:
        x = 2 * gate.wires[0] if gate.wires else -1
        if isinstance(gate, Measurement):
            return Record(x, gate.outcome), Randomise(x + 1)
        if isinstance(gate, Reset):
            return Clear(x), Randomise(x + 1)
        if isinstance(gate, Noise):
            sides = {"X": [0], "Z": [1], "DEPOLARISE": [0, 1]}.get(gate.kind)
            registers = [2 * wire + side for wire in gate.wires for side in sides or ()]
            return [Errors(registers, probability(gate))] if sides else None
        if isinstance(gate, Conditional):
            inner = self.steps(gate.gate)
            shifts = [x._replace(when=gate.when, per=gate.per) for x in inner or () if isinstance(x, Shift)]
            return shifts if inner is not None and len(shifts) == len(inner) else None
        if gate.name in BASIC and not gate.controls:
            return self._basic(gate)
        if (whole := lowered(gate, self._dim)) is None:
            return None
        steps: list[Step] = []
        for part in whole.gates:
            if (found := self._basic(part)) is None:
                return None
            steps += found
        return steps

    def _basic(self, gate: Gate) -> Sequence[Step] | None:
        a, b, power = 2 * gate.wires[0], 2 * gate.wires[-1], gate.power
        match gate.name:
            case "SUM":
                return Add(b, a, power), Add(a + 1, b + 1, -power)
            case "CZ":
                return Add(a + 1, b, -power), Add(b + 1, a, -power)
            case "H":
                return (Swap(a, a + 1), Scale(a + 1, -1)) * (power % 4)
            case "SWAP":
                return (Swap(a, b), Swap(a + 1, b + 1)) * (power % 2)
            case "X":
                return [Shift(a, power, {}, None)]
            case "MUL":
                assert gate.factor is not None
                return Scale(a, pow(gate.factor, power, self._dim)), Scale(
                    a + 1, pow(gate.factor, -power, self._dim)
                )
        if (key := moved(gate, {gate.wires[0]: 0})) not in self._parts:
            label = diagonal(gate, self._dim)
            self._parts[key] = None if label is None else stabiliser_parts(label, self._dim)
        if (parts := self._parts[key]) is None:
            return None
        linear, quadratic = parts
        steps: list[Step] = [Shift(a + 1, -linear, {}, None)] * bool(linear)
        return steps + [Add(a + 1, a, -quadratic)] * bool(quadratic)


def live_steps(steps: Sequence[Step]) -> list[Step]:
    """Those that can reach an outcome."""
    live: set[int] = set()
    kept = []
    for step in reversed(steps):
        match step:
            case Record():
                live.add(step.source)
            case Errors():
                if live.isdisjoint(step.targets) or not step.p:
                    continue
                step = Errors([target if target in live else None for target in step.targets], step.p)
            case Swap():
                if (step.target in live) != (step.source in live):
                    live ^= {*step}
            case _ if step.target not in live:
                continue
            case Add():
                live.add(step.source)
            case Clear() | Randomise():
                live.remove(step.target)
        kept.append(step)
    return kept[::-1]
