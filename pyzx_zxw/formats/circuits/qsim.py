"""qsim's files: the number of qubits, and then lines of `time name qubits parameters`."""

import itertools
from collections.abc import Iterator, Sequence

from ...algebra.numbers import HALF
from ...circuit.assembling import Assembly
from ...errors import FormatError
from .parameters import Real, decimal
from .qubit_gates import GATES, QUARTER, QubitGate, check_distinct, fixed, phase, rotation
from .reader import Lines, StatementReader, check_wires, uncommented
from .turns import Step, Turn, controlled


def _both(angle: Real) -> Turn:
    """A phase on |11⟩."""
    return Turn("Z", (1,), angle, ((0, 1),))


_GATES = {name: GATES[name] for name in ("h", "x", "y", "z", "s", "t", "cz", "rx", "ry", "rz")}
_GATES |= {"cnot": GATES["cx"], "cx": GATES["cx"], "sw": GATES["swap"], "p": GATES["gphase"]}
_GATES |= {
    "id1": fixed(1),
    "id2": fixed(2),
    "x_1_2": GATES["sx"],
    "y_1_2": fixed(1, Turn("Y", (0,), HALF)),
    "hz_1_2": fixed(1, phase(-QUARTER), Turn("X", (0,), HALF), phase(QUARTER)),
    "rxy": QubitGate(1, 2, lambda theta, phi: [phase(-theta), rotation("X", phi), phase(theta)]),
    "is": fixed(2, phase(HALF, 0), phase(HALF, 1), _both(1), Turn("SWAP", (0, 1))),
    "fs": QubitGate(2, 2, lambda theta, phi: [rotation("XX", theta), rotation("YY", theta), _both(-phi)]),
    "cp": QubitGate(2, 1, lambda phi: [_both(-phi)]),
}


def _integer(word: str, what: str) -> int:
    if not word.isdecimal() or len(word) > 18:
        raise FormatError(f"Expected {what}, not {word!r:.40}.")
    return int(word)


class QsimReader(StatementReader):
    def __init__(self, lines: Lines) -> None:
        self._lines = uncommented(lines)
        self._wires_of: dict[str, Sequence[int]] = {}

    def assemble(self) -> None:
        self.line, first = self._lines[0]
        self.assembly = Assembly(
            [2] * check_wires(_integer(first, "the number of qubits")),
            pad=False,
            measurements=self.measurements,
        )
        self.add_statements(self._without_times())

    def _without_times(self) -> Iterator[tuple[int, str]]:
        latest = [0] * len(self.assembly.dims)
        for number, line in self._lines[1:]:
            self.line = number
            word, _, text = line.partition(" ")
            time = _integer(word, "a time, and then a gate")
            yield self.line, text
            # By now the gate is parsed.
            for wire in self._wires_of[text]:
                if time < latest[wire]:
                    raise FormatError(
                        f"Qubit {wire} already has a gate at the later time {latest[wire]}. Sort the lines."
                    )
                latest[wire] = time

    def steps(self, text: str) -> Sequence[Step] | None:
        name, *words = text.split() or [""]
        controls: list[int] = []
        if name == "c":
            controls = self._wires([*itertools.takewhile(str.isdecimal, words)])
            if not 0 < len(controls) < len(words):
                raise FormatError("After c come the control qubits, and then a gate.")
            name, *words = words[len(controls) :]
        if name == "m" and words and not controls:
            self._wires_of[text] = self._wires(words)
            self.measure(self._wires_of[text])
            return None
        if name not in _GATES:
            raise FormatError(
                f"qsim has no gate {name!r:.40} in this form. Its gates are {', '.join(_GATES)}."
            )
        gate = _GATES[name]
        wires = self._wires(words[: gate.wires])
        self._wires_of[text] = controls + wires
        check_distinct(controls + wires)
        steps = gate.on(name, wires, [decimal(word).angle() for word in words[gate.wires :]])
        return controlled(steps, tuple((wire, 1) for wire in controls))

    def _wires(self, words: Sequence[str]) -> list[int]:
        wires, count = [_integer(word, "a qubit") for word in words], len(self.assembly.dims)
        if max(wires, default=-1) >= count:
            raise FormatError(f"There is no qubit {max(wires)}: the first line gives {count}.")
        return wires
