"""The skeleton of every reader of text: a line is understood in full, or refused with its number."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from ...circuit.assembling import Assembly
from ...circuit.recognising import Lowered
from ...errors import FormatError, ZXWError
from .turns import Step, as_gates

MAX_WIRES = 10**6

# Each with its number in the file, and with single spaces between its words.
Lines: TypeAlias = Sequence[tuple[int, str]]


def check_wires(count: int) -> int:
    if count > MAX_WIRES:
        raise FormatError(f"The circuit is past the limit of {MAX_WIRES:,} wires in a file.")
    return count


def uncommented(lines: Lines) -> Lines:
    """Less what follows a #, and the lines that leaves empty."""
    return [(number, kept) for number, line in lines if (kept := line.partition("#")[0].strip())]


def statements(lines: Lines) -> Lines:
    """For the formats in which a semicolon may part two gates on a line."""
    return [(number, kept) for number, line in lines for part in line.split(";") if (kept := part.strip())]


class Reader(ABC):
    assembly: Assembly
    # The one being read, or 0.
    line = 0
    # Whether measurements, resets, noise and conditions are kept.
    measurements = False

    def read(self, measurements: bool) -> Assembly:
        self.measurements = measurements
        try:
            self.assemble()
        except ZXWError as error:
            if not self.line:
                raise
            raise FormatError(f"Line {self.line}: {error}") from None
        return self.assembly

    @abstractmethod
    def assemble(self) -> None:
        """Make the `assembly` and fill it, keeping `line` up to date."""

    def measure(self, wires: Iterable[int]) -> None:
        self.assembly.measure(wires, f"on line {self.line}")

    def add(self, part: Lowered) -> None:
        self.assembly.extend(part.gates)
        if part.phase:
            self.assembly.add_phase(part.phase)


class StatementReader(Reader):
    """For the formats in which a statement means the same wherever it stands, so that each is parsed once."""

    @abstractmethod
    def steps(self, text: str) -> Sequence[Step] | None:
        """None for a statement that is no gate, once the assembly has been told of it."""

    def add_statements(self, found: Iterable[tuple[int, str]]) -> None:
        known: dict[str, Lowered] = {}
        for self.line, text in found:
            if (part := known.get(text)) is None:
                if (steps := self.steps(text)) is None:
                    continue
                part = known[text] = as_gates(steps)
                if part.gates and not self.assembly.dims:
                    raise FormatError("A global phase with a variable needs a wire.")
            self.add(part)
