"""QASM's bits, and its `if` and `else`."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

from ...circuit.assembling import Assembly, Cases
from ...errors import FormatError
from ..files import MAX_NESTING
from .bits import Bits, Condition
from .qasm_registers import Registers
from .qasm_syntax import NAME
from .reader import check_wires

_DECLARATION = re.compile(
    rf"creg ({NAME})(?: ?\[([^\[\]]*)\])?(?: ?\[[\d, ]*\])?"
    rf"|bit(?: ?\[([^\[\]]*)\] ?| )({NAME}) ?(?:= ?measure .*)?"
)
_OPENING = re.compile(r"(?:if ?\(([^()]*)\)|else\b) ?")
_TEST = re.compile(r" ?(!?)([^=!<>]+?) ?(?:([=!])= ?([^=!<>]+?) ?)?")
_TRUTHS = {"true": 1, "false": 0}
# No statement of a file holds a brace outside brackets, so these cannot be mistaken for one.
_IF, _ELSE, _END = "{if ", "{else", "}"


class _Block(NamedTuple):
    is_if: bool
    # The boxes that were open at its brace, or None if it holds one statement.
    boxes: int | None


class Blocks:
    """It flattens `if` and `else` into marks among the statements, which `Classical.follow` reads."""

    def __init__(self) -> None:
        self._open: list[_Block] = []
        # Whether the innermost has had all its statements. It stays open until we know if `else` follows.
        self._is_full = False

    def opened(self, text: str, end: str, boxes: int) -> tuple[list[str], str | None]:
        """The marks that come before a statement, and what is left of it, if anything."""
        marks, may_be_else = [], False
        while self._is_full and not may_be_else:
            marks.append(_END)
            may_be_else = self._open.pop().is_if and re.match(r"else\b", text) is not None
            self._is_full = not may_be_else and bool(self._open) and self._open[-1].boxes is None
        if end == "}" and not text and self._open and self._open[-1].boxes == boxes:
            self._is_full = True
            return marks, None
        while match := _OPENING.match(text):
            if match[1] is None and not may_be_else:
                raise FormatError("This else follows no if.")
            if len(self._open) >= MAX_NESTING:
                raise FormatError(f"The conditions are nested past the limit of {MAX_NESTING} levels.")
            text, may_be_else = text[match.end() :], False
            marks.append(_ELSE if match[1] is None else _IF + match[1])
            self._open.append(_Block(match[1] is not None, boxes if end == "{" and not text else None))
            if self._open[-1].boxes is not None:
                return marks, None
        if re.match(r"(if|switch)\b", text):
            raise FormatError(f"{text!r:.40} cannot be read. Conditions are as in `if (c == 2 && !b[0])`.")
        if self._open and self._open[-1].boxes is None:
            if end != ";" or not text:
                raise FormatError("After if or else comes a gate with its semicolon, or a block in braces.")
            self._is_full = True
        return marks, text

    def check_closed(self) -> None:
        if any(block.boxes is not None for block in self._open[: -1 if self._is_full else None]):
            raise FormatError("The block of an if or else is not closed.")


class Classical:
    def __init__(self, integer: Callable[[str], int]) -> None:
        """`integer` gives the value of an expression."""
        self._integer, self._registers = integer, Registers(integer)
        self._open: list[tuple[Cases, Condition]] = []

    def declare(self, text: str) -> None:
        """If it is the declaration of a register."""
        if match := _DECLARATION.fullmatch(text):
            count = self._integer(match[2] or match[3] or "1")
            check_wires(len(self._registers.dims) + count)
            if count < 1:
                raise FormatError("A register needs at least one bit.")
            self._registers.declare(match[1] or match[4], [2] * count)

    def start(self, assembly: Assembly) -> None:
        self._assembly, self._bits = assembly, Bits(assembly)

    def measure(self, text: str, wires: Sequence[int], is_lenient: bool) -> None:
        """`text` is the whole statement. MQT's own programs write to a register that they never declare."""
        if match := _DECLARATION.fullmatch(text):
            target = match[4]
        else:
            target = text.partition("->")[2] if "->" in text else text.rpartition("=")[0]
        is_dropped = not target or (is_lenient and self._registers.is_undeclared(target))
        bits = () if is_dropped else self._registers.operand(target)
        if bits and len(bits) != len(wires):
            raise FormatError(f"It measures {len(wires)} wire(s) into {len(bits)} bit(s). Make them as many.")
        self._bits.measure(wires, bits or [None] * len(wires), "")

    def follow(self, text: str) -> bool:
        """Whether it is a mark from `Blocks`."""
        if text == _END:
            self._assembly.cases, self._closed = self._open.pop()
        elif text == _ELSE or text.startswith(_IF):
            condition = self._closed.negated() if text == _ELSE else self._condition(text[len(_IF) :])
            self._open.append((self._assembly.cases, condition))
            self._assembly.cases = Condition(self._assembly.cases, []).both(condition).true
        else:
            return False
        return True

    def _condition(self, text: str) -> Condition:
        failures = (reduce(Condition.both, self._tests(part)).negated() for part in text.split("||"))
        return reduce(Condition.both, failures).negated()

    def _tests(self, text: str) -> Iterator[Condition]:
        for part in text.split("&&"):
            if (match := _TEST.fullmatch(part)) is None or (match[1] and match[3]):
                raise FormatError(
                    f"{part.strip()!r:.40} is no test of bits, such as c == 2, c != 0 or !c[0]."
                )
            negation, bits, sign, given = match.groups()
            value = 0 if given is None else _TRUTHS[given] if given in _TRUTHS else self._integer(given)
            if value < 0:
                raise FormatError("Bits spell no negative number.")
            equal = self._bits.equal(self._registers.operand(bits), value)
            yield equal if negation or sign == "=" else equal.negated()
