"""The statements that DITQASM, DiZX's QASM and OpenQASM share. `dialects.py` has their gates."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ...circuit.assembling import MAX_GATES, Assembly, NotUnitaryError
from ...circuit.gates import Gate
from ...errors import FormatError, ZXWError
from ..files import MAX_NESTING
from . import dialects
from .dialects import Call
from .parameters import Value, evaluate

MAX_WIRES = 10**6

_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
HEADER = re.compile(r"\s*(?:(DITQASM|OPENQASM)\s+\d|include\s*[\"']|qreg\s|quditdim\s)", re.IGNORECASE)
# DiZX's line has no semicolon.
_STATEMENT = re.compile(r"\s*+(quditdim\s+\d+|[^;{}]*+)([;{}]?)")
_IGNORED = re.compile(
    r"(?i:DITQASM|OPENQASM) [23](\.\d+)?|include ?[\"'](qelib1|stdgates)\.inc[\"']|(creg|bit)\b[\w \[\]]*"
)
_NUMBER = r" ?\[ ?(\d{1,18}) ?\]"
_REGISTER = re.compile(rf"qreg (\w+){_NUMBER}(?: ?\[([\d, ]*)\])?")
_NEW_REGISTER = re.compile(rf"qubit(?:{_NUMBER} ?| )(\w+)")
_OPERAND = re.compile(rf" ?(\w+)(?:{_NUMBER})? ?")
_CALL = re.compile(r"([^\W\d]\w*+)(?: ?\^ ?([+-]?\d{1,18}))? ?(?:\((.*)\))? ?([^()]*)")
_CONTROLS = re.compile(r"(.*?)\bctl\b(.*)\[([\d, ]*)\]")
_MEASURE = re.compile(r"measure (.*?) ?->.*|(?:[^=]*= ?)?measure (.*)")
_DEFINITION = re.compile(r"gate (\w+) ?(?:\(([\w, ]*)\))? ?([\w, ]*)")


def check_wires(count: int) -> None:
    if count > MAX_WIRES:
        raise FormatError(f"The circuit is past the limit of {MAX_WIRES:,} wires in a file.")


def without_comments(text: str) -> str:
    def blank(match: re.Match[str]) -> str:
        # A comment that is never closed must not swallow the gates after it.
        is_open = match[0].startswith("/*") and not match[0][2:].endswith("*/")
        return (" /* " if is_open else " ") + "\n" * match[0].count("\n")

    return _COMMENT.sub(blank, text)


class _Statement(NamedTuple):
    line: int
    text: str
    end: str


class _Macro(NamedTuple):
    parameters: list[str]
    operands: list[str]
    body: list[str]
    # How many calls it unfolds to, and how deep.
    size: int
    depth: int


def _statements(code: str) -> Iterator[_Statement]:
    line, position = 1, 0
    for match in _STATEMENT.finditer(code):
        if match[1] or match[2] in ("{", "}"):
            line += code.count("\n", position, match.start(1))
            position = match.start(1)
            yield _Statement(line, " ".join(match[1].split()), match[2])


def read(code: str, pad: bool) -> Assembly:
    return _Reader(code, pad).assembly


class _Reader:
    def __init__(self, code: str, pad: bool) -> None:
        header = HEADER.match(code)
        self._dialect = (
            dialects.ditqasm if header and (header[1] or "").upper() == "DITQASM" else dialects.openqasm
        )
        self._dim = 2
        self._dims: list[int] = []
        self._registers: dict[str, range] = {}
        self._macros: dict[str, _Macro] = {}
        self._line = 0
        self._calls = 0
        try:
            statements = list(self._declarations(_statements(code)))
        except ZXWError as error:
            raise FormatError(f"Line {self._line}: {error}") from None
        names = [f"{name}[{i}]" for name, wires in self._registers.items() for i in range(len(wires))]
        self.assembly = Assembly(self._dims, pad, names)
        known: dict[str, list[Gate]] = {}
        try:
            for self._line, text, _ in statements:
                if text not in known and not self._is_no_gate(text):
                    known[text] = self._gates(text)
                self.assembly.extend(known.get(text, ()))
        except ZXWError as error:
            raise FormatError(f"Line {self._line}: {error}") from None

    def _declarations(self, statements: Iterator[_Statement]) -> Iterator[_Statement]:
        """Yields the other statements."""
        for statement in statements:
            self._line, text, end = statement
            if text.startswith("quditdim ") and text[9:].isdecimal():
                if self._dims or self._dialect is not dialects.openqasm or len(text) > 27:
                    raise FormatError("quditdim comes once, before the registers, and has up to 18 digits.")
                self._dialect, self._dim = dialects.dizx, int(text[9:])
            elif re.match(r"(if|reset)\b", text):
                raise NotUnitaryError(f"{text!r:.40} is not unitary. Cut the circuit before it.")
            elif end == "{" and (match := _DEFINITION.fullmatch(text)):
                self._define(match, statements)
            elif end != ";":
                raise FormatError(f"Expected a statement that ends in a semicolon, not {text + end!r:.60}.")
            elif not (self._declare(text) or _IGNORED.fullmatch(text)):
                yield statement

    def _declare(self, text: str) -> bool:
        if match := _REGISTER.fullmatch(text):
            name, count, listed = match[1], int(match[2]), match[3]
        elif match := _NEW_REGISTER.fullmatch(text):
            name, count, listed = match[2], int(match[1] or 1), None
        else:
            return False
        check_wires(len(self._dims) + count)
        dims = [self._dim] * count if listed is None else _integers(listed)
        if name in self._registers or len(dims) != count or min(dims, default=2) < 2:
            raise FormatError(
                f"The register {name!r:.40} needs a new name, and a dimension above 1 for each wire."
            )
        if listed is not None and self._dialect is not dialects.ditqasm:
            raise FormatError("A register with dimensions needs the header `DITQASM 2.0;`.")
        self._registers[name] = range(len(self._dims), len(self._dims) + count)
        self._dims += dims
        return True

    def _define(self, match: re.Match[str], statements: Iterator[_Statement]) -> None:
        body = []
        for self._line, text, end in statements:
            if end == "}" and not text:
                break
            if end != ";":
                raise FormatError(f"Expected a semicolon after {text!r:.60}.")
            body.append(text)
        else:
            raise FormatError(f"The definition of {match[1]!r:.40} is not closed.")
        called = [found[0] if (found := re.match(r"\w+", text)) else "" for text in body]
        inner = [self._macros[name] for name in called if name in self._macros]
        size, depth = 1 + len(body) + sum(x.size for x in inner), 1 + max((x.depth for x in inner), default=0)
        if match[1] in self._macros or match[1] in called or size > MAX_GATES or depth > MAX_NESTING:
            raise FormatError(
                f"The gate {match[1]!r:.40} is defined twice or by itself, or is past the limit of "
                f"{MAX_GATES:,} gates or {MAX_NESTING} levels of nesting."
            )
        parameters, operands = ((names or "").replace(",", " ").split() for names in (match[2], match[3]))
        self._macros[match[1]] = _Macro(parameters, operands, body, size, depth)

    def _is_no_gate(self, text: str) -> bool:
        if text == "barrier" or text.startswith("barrier "):
            self._operands(text[8:], self._registers)
            self.assembly.barrier()
        elif "measure " in text and (match := _MEASURE.fullmatch(text)):
            operands = self._operands(match[1] or match[2] or "", self._registers)
            self._spend(sum(map(len, operands)))
            self.assembly.measure((wire for wires in operands for wire in wires), f"on line {self._line}")
        else:
            return False
        return True

    def _spend(self, calls: int) -> None:
        self._calls += calls
        if self._calls > MAX_GATES:
            raise FormatError(f"The circuit is past the limit of {MAX_GATES:,} gates.")

    def _operands(self, text: str, registers: Mapping[str, range]) -> list[range]:
        operands = []
        for part in text.split(",") if text.strip() else ():
            match = _OPERAND.fullmatch(part)
            if match is None or match[1] not in registers:
                raise FormatError(f"{part.strip()!r:.40} is no register or wire. Is a semicolon missing?")
            wires, index = registers[match[1]], int(match[2] or 0)
            if index >= len(wires):
                raise FormatError(f"There is no {part.strip()!s:.40}: the register has {len(wires)} wires.")
            operands.append(wires if match[2] is None else wires[index : index + 1])
        return operands

    def _gates(self, first: str) -> list[Gate]:
        gates: list[Gate] = []
        pending: list[tuple[str, Mapping[str, Value], Mapping[str, range], int]] = [
            (first, {}, self._registers, 0)
        ]
        while pending:
            text, values, registers, depth = pending.pop()
            if depth and text.startswith("barrier"):
                self.assembly.barrier()
                continue
            calls = self._parse(text, values, registers)
            if (macro := self._macros.get(calls[0].name)) is None:
                self._spend(0 if depth else len(calls))
                gates += [gate for call in calls for gate in self._dialect(call, self.assembly)]
                continue
            self._spend(0 if 0 < depth > macro.depth else len(calls) * macro.size)
            for call in reversed(calls):
                call.expect(len(macro.operands), len(macro.parameters))
                if call.controls or call.power != 1 or macro.depth >= (depth or MAX_NESTING + 1):
                    raise FormatError(
                        f"{call.name!r:.40} takes no controls or power, and is defined before its use."
                    )
                bound = dict(zip(macro.parameters, call.parameters, strict=True))
                wires = {
                    name: range(wire, wire + 1) for name, wire in zip(macro.operands, call.wires, strict=True)
                }
                pending += [(inner, bound, wires, macro.depth) for inner in reversed(macro.body)]
        return gates

    def _parse(self, text: str, values: Mapping[str, Value], registers: Mapping[str, range]) -> list[Call]:
        """One call, or one for each wire of the registers that it names."""
        if (match := _CALL.fullmatch(text)) is None:
            raise FormatError(f"{text!r:.60} is no statement of this format.")
        name, power, listed, targets = match.groups("")
        if name in dialects.REFUSED and name not in self._macros:
            raise FormatError(f"{name} {dialects.REFUSED[name]}.")
        listed = listed.strip().removeprefix("[").removesuffix("]")
        parameters = [evaluate(part, values) for part in listed.split(",")] if listed.strip() else []
        controls: list[tuple[int, int]] = []
        if "ctl" in targets and (found := _CONTROLS.fullmatch(targets)):
            targets, levels = found[1], _integers(found[3])
            wires = self._operands(re.sub(r"\][ ,]*(?=\w)", "],", found[2]).strip(" ,"), registers)
            if [*map(len, wires)] != [1] * len(levels):
                raise FormatError("After ctl come single wires, and then a list with a level for each.")
            controls = [(wire[0], level) for wire, level in zip(wires, levels, strict=True)]
        operands = self._operands(targets, registers)
        if len({*map(len, operands)} - {1}) > 1:
            raise FormatError("The registers differ in length.")
        calls = []
        for i in range(max(map(len, operands), default=1)):
            some = tuple([wires[i if len(wires) > 1 else 0] for wires in operands])
            if controls and any(wire in some for wire, _ in controls):
                raise FormatError(
                    "The gate is controlled by its own target. MQT Qudits writes the target in the place of "
                    "each control, so the real one is lost: correct the line, or use Circuit.from_mqt."
                )
            if len({*some}) < len(some) or len(dict(controls)) < len(controls):
                raise FormatError("The gate names a wire twice.")
            calls.append(Call(name, int(power or 1), parameters, some, dict(controls)))
        return calls


def _integers(text: str) -> list[int]:
    words = [word.strip() for word in text.split(",")]
    if not all(word.isdecimal() and len(word) < 19 for word in words):
        raise FormatError(f"Expected integers with commas between them, not {text!r:.40}.")
    return [*map(int, words)]
