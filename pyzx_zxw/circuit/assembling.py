"""Putting a circuit together from another tool's gates, whose wires may differ in dimension."""

import functools
import math
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from ..algebra.modular import as_dimension
from ..algebra.numbers import Angle, ComplexArray, reduced, unit
from ..diagram.sheet import Dims, collapsed, dim_at
from ..errors import CircuitError, DimensionError, FormatError, users_stack_level
from ..tensor.evaluate import evaluate
from .diagrams import draw
from .gates import MAX_MATRIX_SIDE, Gate, check_gate, controlled_by
from .operations import Conditional, Measurement, Noise, Operation, check_operation
from .recognising import named_across, named_gate, snapped

MAX_GATES = 10**7
# For all the labels and matrices together.
MAX_ENTRIES = 5 * 10**7

# Values of outcomes, as `when=` takes them, that exclude each other. A condition holds if one of them does.
Cases: TypeAlias = Sequence[Mapping[int, int]]


class NotUnitaryError(FormatError, CircuitError):
    pass


def not_unitary(what: str, can_be_kept: bool = False) -> NotUnitaryError:
    """Every reader refuses resets, noise and conditions with this. Measurements go to `Assembly.measure`."""
    if can_be_kept:
        return NotUnitaryError(
            f"{what} is not unitary, and no unitary circuit can hold it. Pass measurements=True to keep it."
        )
    return NotUnitaryError(
        f"{what} is not unitary, and cannot be read. Remove it, or cut the circuit before it."
    )


def all_of(first: Cases, second: Cases) -> Cases:
    return [{**a, **b} for a in first for b in second if all(a.get(m, x) == x for m, x in b.items())]


def check_gate_count(count: int) -> None:
    if count > MAX_GATES:
        raise FormatError(f"The circuit is past the limit of {MAX_GATES:,} gates.")


def phase_sum(a: Angle, b: Angle) -> Angle:
    """A sum of many fractions is rounded before its denominator makes adding slow."""
    total = reduced(a + b)
    return float(total) if isinstance(total, Fraction) and total.denominator.bit_length() > 4000 else total


def check_side(dims: Iterable[int]) -> int:
    if (side := math.prod(dims)) > MAX_MATRIX_SIDE:
        raise FormatError(
            f"This gate needs a matrix, whose side would be above the limit of {MAX_MATRIX_SIDE:,}."
        )
    return side


def gate_matrix(gate: Gate, dims: Dims) -> ComplexArray:
    """On its controls and then its wires."""
    dim = dims if isinstance(dims, int) else collapsed([dims[wire] for wire in gate._all_wires])
    return _matrix(gate._moved({wire: i for i, wire in enumerate(gate._all_wires)}), dim)


@functools.lru_cache(maxsize=8)
def _matrix(gate: Gate, dim: Dims) -> ComplexArray:
    side = check_side(dim_at(dim, wire) for wire in gate._all_wires)
    check_gate(gate, len(gate._all_wires), dim)
    matrix = evaluate(draw([gate], len(gate._all_wires), dim)[0], progress=False).reshape(side, side)
    matrix.flags.writeable = False
    return matrix


def _is_recognised(phase: Fraction) -> bool:
    return isinstance(found := snapped(float(phase)), Fraction) and found == phase


class Assembly:
    """With `pad`, every wire gets the largest dimension, and each gate leaves the extra levels alone.

    Without `measurements`, it puts a unitary together.
    """

    def __init__(
        self,
        dims: Sequence[int],
        pad: bool,
        names: Sequence[object] | None = None,
        measurements: bool = False,
    ) -> None:
        self.measurements, self._outcomes = measurements, 0
        # When the gates that are added now act.
        self.cases: Cases = [{}]
        self.dims, self.dim = dims, as_dimension(max(dims, default=2))
        self.gates: list[Gate] = []
        self._names = names or range(len(dims))
        self._entries = 0
        self._phase: Angle = Fraction(0)
        self._warnings: dict[str, None] = {}
        self._measured: dict[int, str] = {}
        self._left_out: dict[str, int] = defaultdict(int)
        checked = [*map(as_dimension, dims)]
        # The dimensions of the circuit's wires, where `dims` are those of the source.
        self.held: Dims = self.dim if pad else collapsed(checked)

    def sizes(self, wires: Iterable[int]) -> list[int]:
        """The dimensions that these wires will have in the circuit."""
        return [dim_at(self.held, wire) for wire in wires]

    def reserve(self, entries: int) -> None:
        self._entries += entries
        if self._entries > MAX_ENTRIES:
            raise FormatError(
                f"The gates' labels and matrices are past the limit of {MAX_ENTRIES:,} entries."
            )

    def extend(self, gates: Sequence[Gate]) -> None:
        """Append gates that the other methods have made."""
        for wire in (wire for gate in gates for wire in gate._all_wires) if self._measured else ():
            if wire in self._measured:
                raise NotUnitaryError(
                    f"Wire {self._names[wire]} was measured {self._measured[wire]}, and is used again here. "
                    "Only final measurements can be left out: pass measurements=True to keep them all."
                )
        if self.cases != [{}]:
            check_gate_count(len(self.gates) + len(gates) * len(self.cases))
            gates = [Conditional(gate, when) for when in self.cases for gate in gates]
        self.gates += gates
        check_gate_count(len(self.gates))

    def add_phase(self, angle: Angle) -> None:
        """Global phases are collected, and come last. Under a condition, one changes nothing."""
        if self.cases == [{}]:
            self._phase = phase_sum(self._phase, angle)

    def check_kept(self, what: str) -> None:
        if not self.measurements:
            raise not_unitary(what, can_be_kept=True)

    def add_operation(self, operation: Operation) -> None:
        """For a reader that has passed `check_kept`."""
        if self.cases != [{}]:
            raise FormatError("Only unitary gates can depend on outcomes. Take this out of its condition.")
        if isinstance(operation, Noise):
            operation = self._padded(operation)
        check_operation(operation, len(self.dims), self.held, self._outcomes)
        self.extend([operation])

    def _padded(self, noise: Noise) -> Noise:
        dims = [self.dims[wire] for wire in noise.wires]
        self.reserve(len(noise.operators) * math.prod(self.sizes(noise.wires)) ** 2)
        if dims == self.sizes(noise.wires):
            return noise
        if not noise.operators:
            raise FormatError(f"{noise!r} is on a padded wire. Give it by its Kraus operators.")
        return Noise(
            "KRAUS",
            *noise.wires,
            operators=[self._embedded(x, dims, not i) for i, x in enumerate(noise.operators)],
        )

    def _embedded(self, matrix: ComplexArray, dims: Sequence[int], outside: int) -> ComplexArray:
        """With a multiple of the identity on the extra levels."""
        side = check_side([self.dim] * len(dims))
        whole = outside * np.eye(side, dtype=complex)
        inside = np.arange(side).reshape([self.dim] * len(dims))[tuple(map(slice, dims))].ravel()
        whole[np.ix_(inside, inside)] = matrix
        return whole

    def measure(self, wires: Iterable[int], where: str) -> range:
        """The outcomes. In a unitary it is left out, and `extend` refuses any later gate on its wires."""
        first = self._outcomes
        if self.measurements:
            for wire in wires:
                self.add_operation(Measurement(wire, self._outcomes))
                self._outcomes += 1
        else:
            self._measured.update(dict.fromkeys(wires, where))
            self.leave_out("final measurement")
        return range(first, self._outcomes)

    def leave_out(self, what: str) -> None:
        self._left_out[what] += 1

    def warn(self, sentence: str) -> None:
        """`finish` gives one warning for everything."""
        self._warnings[sentence] = None

    def finish(self) -> list[Gate]:
        sentences = [*self._warnings]
        if self._left_out:
            counts = " and ".join(f"{n:,} {what}{'s' * (n > 1)}" for what, n in self._left_out.items())
            reason = (
                "a circuit here has no place for them" if self.measurements else "a circuit here is a unitary"
            )
            sentences.insert(0, f"Left out {counts}: {reason}.")
            sentences += ["measurements=True keeps measurements."] * bool(self._measured)
        if sentences:
            warnings.warn(" ".join(sentences), stacklevel=users_stack_level())
        return self.gates + self._global_phase()

    def _global_phase(self) -> list[Gate]:
        phase = self._phase
        if (
            isinstance(phase, Fraction)
            and not _is_recognised(phase)
            and dim_at(self.held, 0) == 2
            and self.dims
        ):
            # A matrix would round this one.
            return [Gate("PHASE", 0, angles=[phase]), Gate("X", 0)] * 2
        return [Gate("UNITARY", matrix=[[unit(phase)]])] if phase else []

    def named(self, gate: Gate, controls: Mapping[int, int] | None = None) -> Gate:
        """A gate of ours, meant in the dimension of its wires."""
        dims = {self.dims[wire] for wire in gate.wires}
        if isinstance(self.held, int) and dims - {self.dim}:
            if len(dims) > 1:
                raise FormatError(f"{gate.name} needs wires of one dimension.")
            check_gate(gate, len(self.dims), min(dims))
            if gate.name != "ROT":
                return self.from_matrix(gate_matrix(gate, min(dims)), gate.wires, controls)
        return self._controlled(gate, controls)

    def from_angles(
        self, wire: int, angles: Mapping[int, Angle], controls: Mapping[int, int] | None = None
    ) -> list[Gate]:
        """A diagonal gate, by the angles of some levels."""
        if not all(0 <= level < self.dims[wire] for level in angles):
            raise DimensionError(f"The levels of wire {self._names[wire]} are 0 to {self.dims[wire] - 1}.")
        self.reserve(dim := dim_at(self.held, wire))
        first = angles.get(0, 0)
        gates = [Gate("PHASE", wire, angles=[angles.get(level, 0) - first for level in range(1, dim)])]
        gates += [Gate("UNITARY", matrix=[[np.exp(1j * np.pi * float(first % 2))]])] if first % 2 else []
        return [self._controlled(gate, controls) for gate in gates]

    def from_matrix(
        self, matrix: ComplexArray, wires: Sequence[int], controls: Mapping[int, int] | None = None
    ) -> Gate:
        dims, side = [self.dims[wire] for wire in wires], check_side(sizes := self.sizes(wires))
        if np.shape(matrix) != (math.prod(dims),) * 2:
            raise FormatError(
                f"The gate's matrix has the shape {np.shape(matrix)}, which does not fit its wires."
            )
        whole = np.array(matrix, complex) if dims == sizes else self._embedded(matrix, dims, 1)
        gate = Gate("UNITARY", *wires, matrix=whole)  # Only a unitary may be taken for a named gate.
        gate = (
            named_gate(whole, wires, dim)
            if isinstance(dim := collapsed(sizes, self.dim), int)
            else named_across(gate, dim)
        )
        self.reserve(side**2 if gate.name == "UNITARY" else side)
        return self._controlled(gate, controls)

    def _controlled(self, gate: Gate, controls: Mapping[int, int] | None) -> Gate:
        if controls:
            for wire, level in controls.items():
                if wire in gate._all_wires or not 0 <= level < self.dims[wire]:
                    raise CircuitError(f"Wire {self._names[wire]} cannot control this gate at level {level}.")
            gate = controlled_by(gate, controls.items())
        check_gate(gate, len(self.dims), self.held)
        return gate
