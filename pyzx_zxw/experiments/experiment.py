"""A checked circuit, and the part of it that can affect some wires and outcomes."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ..algebra.modular import as_integer
from ..circuit.gate_list import GateList, checked_operations, dims_of
from ..circuit.gates import DIAGONAL_GATES, Gate, all_wires, moved
from ..circuit.operations import Conditional, Measurement, Noise, Operation, Reset, renumbered
from ..diagram.sheet import dim_at
from ..errors import DimensionError
from ..tensor.cones import DIAGONAL, FULL

# How many of a gate's first wires it only reads.
_READS = {"SUM": 1, "TOF": 2}


class Experiment(NamedTuple):
    """Operations on wires of the dimensions `dims`, with the wires and outcomes that are asked for."""

    dims: tuple[int, ...]
    gates: Sequence[Gate]
    wires: Sequence[int]
    outcomes: Sequence[int]
    # For a diagram without wires.
    dim: int

    @classmethod
    def of(cls, circuit: GateList) -> "Experiment":
        """It asks for everything."""
        gates = checked_operations(circuit)
        outcomes = range(sum(isinstance(gate, Measurement) for gate in gates))
        return cls(circuit.dims, gates, range(circuit.qudits), outcomes, dim_at(dims_of(circuit), 0))

    def asking(self, wires: Any, outcomes: Any) -> "Experiment":
        """For those that a user lists. None stands for all."""
        count = len(self.measured)
        return self._replace(
            wires=selection(wires, len(self.dims), "wire"), outcomes=selection(outcomes, count, "outcome")
        )

    @property
    def is_unitary(self) -> bool:
        return not any(isinstance(gate, Operation) for gate in self.gates)

    @property
    def measured(self) -> list[int]:
        """The wire of each outcome."""
        return [gate.wires[0] for gate in self.gates if isinstance(gate, Measurement)]

    def cone(self, act: int) -> "Experiment":
        """Only what matters, with wires and outcomes renumbered. `act` is DIAGONAL if levels are all we ask.

        Every operation keeps the trace, so one that commutes with all that is looked at later drops out.
        """
        reach, needed, kept = dict.fromkeys(self.wires, act), set(self.outcomes), []
        used = set(self.wires)
        for gate in reversed(self.gates):
            acts = _acts(gate)
            is_read = isinstance(gate, Measurement) and gate.outcome in needed
            if is_read or any(x + reach.get(wire, 0) > 2 * DIAGONAL for wire, x in acts.items()):
                kept.append(gate)
                used.update(acts)
                reach.update({wire: max(x, reach.get(wire, 0)) for wire, x in acts.items()})
                if isinstance(gate, Reset):
                    del reach[gate.wires[0]]
                elif isinstance(gate, Conditional):
                    needed.update(gate.outcomes)
        kept.reverse()
        wires = {wire: i for i, wire in enumerate(sorted(used))}
        numbers = {m: i for i, m in enumerate(x.outcome for x in kept if isinstance(x, Measurement))}
        if len(wires) < len(self.dims):
            kept = [moved(gate, wires) for gate in kept]
        if any(m != i for m, i in numbers.items()):
            kept = [renumbered(gate, numbers.__getitem__) for gate in kept]
        asked = [wires[wire] for wire in self.wires], [numbers[m] for m in self.outcomes]
        return Experiment(tuple(self.dims[wire] for wire in wires), kept, *asked, self.dim)


def selection(given: Any, count: int, noun: str) -> Sequence[int]:
    if given is None:
        return range(count)
    if not isinstance(given, Iterable) or isinstance(given, str | set | frozenset | dict):
        raise DimensionError(f"{noun}s= must be a list of numbers, such as [0, 2], not {given!r:.60}.")
    listed = [as_integer(x, f"Each of {noun}s=", DimensionError) for x in given]
    for x in listed:
        if not 0 <= x < count:
            raise DimensionError(f"There is no {noun} {x}: there are {count}, counted from 0.")
    if len(set(listed)) < len(listed):
        raise DimensionError(f"{noun}s={listed!r:.60} names one twice. List each once.")
    return listed


def _acts(gate: Gate) -> dict[int, int]:
    if isinstance(gate, Conditional):
        gate = gate.gate
    is_dephasing = isinstance(gate, Measurement) or (isinstance(gate, Noise) and gate.kind == "Z")
    changed = () if is_dephasing or gate.name in DIAGONAL_GATES else gate.wires[_READS.get(gate.name, 0) :]
    return {wire: FULL if wire in changed else DIAGONAL for wire in all_wires(gate)}
