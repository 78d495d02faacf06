"""The ket half of a circuit's doubled diagram."""

import itertools
import math
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from ..algebra import expressions, polynomials, symbolic
from ..algebra.scalar import multiply_by_root
from ..circuit.diagrams import draw_gate
from ..circuit.gates import Gate, controlled_by, repeated
from ..circuit.operations import Conditional, Measurement, Noise, Reset, strength_of
from ..diagram import composition
from ..diagram.doubling import Half
from ..diagram.generators import (
    BOUNDARY,
    PLAIN_GREEN,
    Generator,
    Hadamard,
    MBox,
    Multiplier,
    Triangle,
    XSpider,
    ZBox,
)
from ..diagram.matrix import Matrix, matrix_of
from ..diagram.sheet import Sheet, collapsed
from ..diagram.stored import Stored
from ..diagram.wires import numbered
from ..diagram.wiring import Diagram
from ..errors import DiagramError, TooLargeError
from .experiment import Experiment

# With per=, a gate other than X and Z is drawn once for each value of the outcome.
_MAX_CASES = 1000
# The key in the data of a channel's outputs, which keep it when they are rewritten around or saved.
_DOUBLED = "doubled"


def channel(experiment: Experiment) -> Half:
    """Its outputs are the wires that are asked for, and then the outcomes."""
    half = _Drawer(experiment).half
    mark_doubled(half.diagram)
    return half


def mark_doubled(diagram: Diagram) -> Diagram:
    for v in diagram.outputs:
        vertex = diagram.vertices[v]
        vertex.data = {**(vertex.data or {}), _DOUBLED: True}
    return diagram


def check_not_doubled(state: Diagram) -> None:
    """Taken for a pure state, a doubled diagram would give the squares of its probabilities."""
    if any((state.vertices[v].data or {}).get(_DOUBLED) is True for v in state.outputs):
        raise DiagramError(
            "This diagram is doubled, so its entries are already probabilities or those of a density matrix. "
            "Evaluate it with to_tensor(), or pass the circuit itself."
        )


def prepared(experiment: Experiment) -> Half:
    """The same, from |0…0⟩."""
    half = _Drawer(experiment).half
    composition.plug(half.diagram, [0] * len(experiment.dims), "in")
    return half


class _Drawer:
    """Below the circuit's wires run the outcomes."""

    def __init__(self, experiment: Experiment) -> None:
        count = len(experiment.dims)
        self._dims = (*experiment.dims, *(experiment.dims[wire] for wire in experiment.measured))
        self._first_outcome = count
        self._sheet = sheet = Sheet(len(self._dims), collapsed(self._dims, experiment.dim))
        self._diagram = diagram = sheet.diagram
        self.half = Half(diagram)
        for v in sheet.ends[count:]:
            diagram.remove(v)
        for gate in experiment.gates:
            self._draw(gate)
        lines = sheet.ends[count:]
        del sheet.ends[count:]
        sheet.finish()
        row = max((diagram.vertices[v].row for v in diagram.outputs), default=1)
        self.half.keep(experiment.wires)
        for m in experiment.outcomes:
            diagram.chain(lines[m], end := self._shared(BOUNDARY, count + m, row, self._dims[count + m]))
            diagram.outputs[end] = None

    def _draw(self, gate: Gate) -> None:
        sheet = self._sheet
        if isinstance(gate, Measurement):
            (wire,), line = gate.wires, self._first_outcome + gate.outcome
            row = sheet.column(wire, line)
            sheet.resume(line, self._shared(PLAIN_GREEN, line, row, self._dims[line]))
            self._diagram.chain(sheet.append(PLAIN_GREEN, wire, row), sheet.ends[line])
        elif isinstance(gate, Reset):
            self._tap(wire := gate.wires[0])
            sheet.resume(wire, self._diagram.add(XSpider(), wire, sheet.column(wire), None, self._dims[wire]))
        elif isinstance(gate, Noise):
            (self._kraus if gate.kind == "KRAUS" else self._weyl_noise)(gate)
        elif isinstance(gate, Conditional):
            self._conditional(gate)
        else:
            draw_gate(sheet, gate)

    def _shared(self, generator: Generator, qubit: float, row: float, dim: int) -> int:
        self.half.shared.add(v := self._diagram.add(generator, qubit, row, None, dim))
        return v

    def _tap(self, wire: int, row: float | None = None) -> int:
        self.half.shared.add(v := self._sheet.append(PLAIN_GREEN, wire, row))
        return v

    def _weyl(self, source: int, name: str, wire: int, power: int, row: float) -> None:
        """X or Z, to this power times the level of the green `source`."""
        path, power = [source], power % (dim := self._dims[wire])
        if name == "Z" or power != 1:
            box = Hadamard(power) if name == "Z" else Multiplier(power)
            path.append(self._diagram.add(box, wire + 0.5, row, None, dim))
        self._diagram.chain(*path, self._sheet.append(PLAIN_GREEN if name == "Z" else XSpider(), wire, row))
        multiply_by_root(self._diagram.scalar, dim, int(name == "Z"))

    def _conditional(self, step: Conditional) -> None:
        gate, when, per = step.gate, step.when, step.per
        if per is None or per in when:
            self._switched(repeated(gate, 1 if per is None else when[per]), when)
        elif (
            gate.name in ("X", "Z")
            and not gate.controls
            and not when
            and self._dims[gate.wires[0]] == self._dims[self._first_outcome + per]
        ):
            (wire,), line = gate.wires, self._first_outcome + per
            row = self._sheet.column(wire, line)
            self._weyl(self._tap(line, row), gate.name, wire, gate.power, row)
        elif (dim := self._dims[self._first_outcome + per]) > _MAX_CASES:
            raise TooLargeError(
                f"The diagram of {step!r} has a part for each value of the outcome, and the limit is "
                f"{_MAX_CASES:,}. X and Z with per= alone, in the outcome's dimension, have none."
            )
        else:
            for value in range(1, dim):
                self._switched(repeated(gate, value), when | {per: value})

    def _switched(self, gate: Gate, when: Mapping[int, int]) -> None:
        """Each half controls the gate by copies of the outcomes, which it then sums away."""
        sheet, controls = self._sheet, {self._first_outcome + m: value for m, value in when.items()}
        if gate.wires or gate.controls:  # A global phase cancels between the halves.
            taps = {line: self._tap(line) for line in controls}
            draw_gate(sheet, controlled_by(gate, controls.items()))
            for line, tap in taps.items():
                sheet.append(PLAIN_GREEN, line)
                sheet.resume(line, tap)

    def _weyl_noise(self, noise: Noise) -> None:
        """Nothing with the weight 1 − s, or any of the n operators, I included, with s/n each.

        A box and an inverse triangle put 1 − s on level 0 and s on level −1. From there, M reaches all
        levels. So the gadget has one size for every d, and s may be a variable.
        """
        names = "XZ" if noise.kind == "DEPOLARISE" else noise.kind
        count = math.prod(self._dims[wire] ** len(names) for wire in noise.wires)
        if not (share := polynomials.combined((Fraction(count, count - 1), strength_of(noise)))):
            return
        rows = [self._sheet.column(*noise.wires) for _ in range(1 + len(names))]
        top = min(noise.wires)
        dim = self._dims[top]
        parts = (
            ZBox(symbolic.box(expressions.of_polynomial(share))),
            Triangle(inverse=True),
            ZBox(Fraction(1, count)),
        )
        chain = [self._shared(x, top + 0.5, rows[0] + 0.35 * (i - 1), dim) for i, x in enumerate(parts)]
        self._diagram.chain(*chain)
        for wire, (name, row) in itertools.product(noise.wires, zip(names, rows[1:], strict=True)):
            box = self._shared(MBox(), wire + 0.7, row - 0.3, own := self._dims[wire])
            power = self._shared(PLAIN_GREEN, wire + 0.75, row, own)
            if own == dim:
                self._diagram.chain(chain[-1], box)
            else:  # Level −1 of one dimension goes to that of the other, and 0 to 0.
                bridge = matrix_of(Stored.of_entries((own, dim), {(0, 0): 1, (own - 1, dim - 1): 1}), 1, "E")
                self._diagram.chain(chain[-1], self._shared(bridge, wire + 0.6, row - 0.6, own), box)
            self._diagram.chain(box, power)
            self._weyl(power, name, wire, 1, row)

    def _kraus(self, noise: Noise) -> None:
        """One matrix, with further outputs that spell the operator's index and are discarded."""
        sheet, stack, wires = self._sheet, np.concatenate(noise.operators), noise.wires
        side, dims = stack.shape[1], [self._dims[wire] for wire in wires]
        dim = min(dims)
        digits = next(n for n in itertools.count() if dim**n * side >= len(stack))
        matrix = Matrix(
            np.pad(stack, ((0, dim**digits * side - len(stack)), (0, 0))), (dims, [dim] * digits + dims), "K"
        )
        v = self._diagram.add(matrix, (min(wires) + max(wires)) / 2, row := sheet.column(*wires), None, dim)
        outputs = numbered("out", digits + len(wires))
        for i, leg in enumerate(outputs[:digits], 1):
            index = self._shared(PLAIN_GREEN, max(wires) + 0.6, row + 0.3 * i, dim)
            self._diagram.connect((v, leg), (index, "in"))
        for wire, entry, leg in zip(wires, numbered("in", len(wires)), outputs[digits:], strict=True):
            self._diagram.connect((sheet.ends[wire], sheet.sides[wire]), (v, entry))
            sheet.resume(wire, v, leg)
