"""The .qc and .tfc files of reversible and Clifford+T benchmarks."""

import re
from collections import Counter
from collections.abc import Sequence

from ...circuit.assembling import Assembly
from ...errors import FormatError
from .qubit_gates import GATES, check_distinct
from .reader import Lines, StatementReader, check_wires, statements, uncommented
from .turns import Step, controlled, inverse

# OpenQASM's name for each, and its number of controls, or None for any.
_NAMES: dict[str, tuple[str, int | None]] = dict.fromkeys(("tof", "cnot", "not", "x"), ("x", None))
_NAMES |= dict.fromkeys(("z", "zd"), ("z", None)) | {"cz": ("z", 1), "ccz": ("z", 2), "p": ("s", 0)}
_NAMES |= {name: (name, 0) for name in ("h", "y", "s", "t", "swap")}
# Toffoli and Fredkin gates, with their number of wires.
_COUNTED = re.compile(r"([tf])([1-9]\d{0,8})")
_LISTS = (".v", ".i", ".o", ".c", ".ol")


def _words(text: str) -> list[str]:
    return text.replace(",", " ").split() or [text]


class QcReader(StatementReader):
    def __init__(self, lines: Lines) -> None:
        self._lines = statements(uncommented(lines))
        self._wires: dict[str, int] = {}

    def assemble(self) -> None:
        start = self._read_header()
        names = [*self._wires]
        self.assembly = Assembly([2] * len(names), pad=False, names=names)
        # A name may be written in another case, unless that leaves a doubt.
        spellings = Counter(name.lower() for name in names)
        self._any_case = {x.lower(): wire for x, wire in self._wires.items() if spellings[x.lower()] == 1}
        body = self._lines[start:]
        end = next((i for i, (_, text) in enumerate(body) if text.upper() == "END"), len(body))
        self.add_statements(body[:end])
        if end != len(body) - 1:
            self.line = (body[end + 1 :] or self._lines[-1:])[0][0]
            raise FormatError("A .qc file has one END, as its last line.")

    def _read_header(self) -> int:
        """Returns the place of the first gate."""
        for place, (line, text) in enumerate(self._lines):
            self.line = line
            word, *names = _words(text)
            if word.upper() == "BEGIN":
                if names:
                    raise FormatError("Subcircuits are not supported. Write their gates out after one BEGIN.")
                return place + 1
            if word.lower() not in _LISTS:
                raise FormatError(f"Expected BEGIN or a list of wires, such as `.v a b`, not {text!r:.60}.")
            for name in names if word.lower() == ".v" else ():
                if name in self._wires:
                    raise FormatError(f"The wire {name!r:.40} is listed twice.")
                self._wires[name] = check_wires(len(self._wires) + 1) - 1
        raise FormatError("The file ends before its BEGIN.")

    def steps(self, text: str) -> Sequence[Step]:
        given, *words = _words(text)
        name = given.lower().removesuffix("*")
        if match := _COUNTED.fullmatch(name):
            base = "x" if match[1] == "t" else "swap"
            count: int | None = int(match[2]) - GATES[base].wires
        elif name in _NAMES:
            base, count = _NAMES[name]
        else:
            raise FormatError(
                f"A .qc file has no gate {given!r:.40}. Its gates are {', '.join(_NAMES)}, tN and fN."
            )
        gate = GATES[base]
        if len(words) < gate.wires or count not in (None, len(words) - gate.wires):
            raise FormatError(
                f"{given} on {len(words)} wire(s) has no agreed meaning. Write it out in other gates."
            )
        wires = [self._wire(word) for word in words[-gate.wires :]]
        controls = tuple(map(self._control, words[: -gate.wires]))
        check_distinct(wires, controls)
        steps = gate.on(given, wires)
        return controlled(inverse(steps) if given.endswith("*") else steps, controls)

    def _control(self, word: str) -> tuple[int, int]:
        """A prime marks one that fires on 0."""
        is_negative = word.endswith("'") and word not in self._wires and word.lower() not in self._any_case
        return (self._wire(word[:-1]), 0) if is_negative else (self._wire(word), 1)

    def _wire(self, word: str) -> int:
        if (wire := self._wires.get(word, self._any_case.get(word.lower()))) is None:
            raise FormatError(f"There is no wire {word!r:.40}. The line .v lists them.")
        return wire
