"""The statements that DITQASM, DiZX's QASM and OpenQASM share. `dialects.py` has their gates."""

import re
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ...circuit.assembling import MAX_GATES, Assembly, check_gate_count, not_unitary
from ...circuit.operations import Reset
from ...errors import FormatError
from ..files import MAX_NESTING
from . import dialects, turns
from .dialects import Call
from .parameters import CONSTANTS, Symbolic, Value, evaluate, variable
from .qasm_classical import Blocks, Classical
from .qasm_registers import Registers
from .qasm_syntax import NAME, REFUSED_WORDS, Written, integers, refusal, split_list, statements, written
from .qubit_gates import check_distinct
from .reader import StatementReader, check_wires
from .turns import Step

HEADER = re.compile(r"\s*(?:(DITQASM|OPENQASM)\s+(\d)|include\s*[\"']|qreg\s|quditdim\s)", re.IGNORECASE)
# OpenQASM 3 needs no header.
DECLARATION = re.compile(r"(?:\A|[;}])\s*+(?:qreg|qubit)\b[^;]{1,200};")

_SIZE = r"(?: ?\[([^\[\]]*)\])"
_BITS = rf"{NAME}{_SIZE}?"
_WORD = re.compile(r"#?\w+|@|")
_IGNORED = re.compile(
    rf"(?i:DITQASM|OPENQASM) [23](\.\d+)?|include ?[\"'](qelib1|stdgates)\.inc[\"']"
    rf"|creg {_BITS}(?: ?\[[\d, ]*\])?|bit(?:{_SIZE} ?| ){NAME}"
    rf"|stretch {NAME}|duration {NAME}(?: ?= ?[\d.e+-]+ ?(?:dt|[nuµm]?s))?"
)
_REGISTER = re.compile(rf"qreg (\w+){_SIZE}?(?: ?\[([\d, ]*)\])?")
_NEW_REGISTER = re.compile(rf"qubit(?:{_SIZE} ?| )(\w+)")
_ALIAS = re.compile(rf"let ({NAME}) ?=(.*)")
_INPUT = re.compile(rf"input (?:float|angle)(?:{_SIZE} ?| )({NAME})")
_CONSTANT = re.compile(rf"const (?:(u?int)(?: ?\[(\d{{1,4}})\] ?| )|float(?: ?\[64\] ?| ))({NAME}) ?=(.*)")
_DEFINITION = re.compile(rf"(gate|opaque) ({NAME}) ?(?:\(([\w, ]*)\))? ?([\w, ]*)")
_BOX = re.compile(rf"box{_SIZE}?")
_IDLE = re.compile(r"(?:(barrier)\b|(delay) ?(?:\[[^\[\]]+\]|\([^()]+\)))(.*)")
_MEASURE = re.compile(
    rf"measure (?P<old>[^>]*)-> ?{_BITS}|(?:(?:bit(?:{_SIZE} ?| ))?{_BITS} ?= ?)?measure (?P<new>.*)"
)
_DECLARING = frozenset(("qreg", "qubit", "creg", "bit", "let", "gate", "opaque", "stretch", "duration"))
KEYWORDS = _DECLARING | REFUSED_WORDS | {"include", "quditdim", "box", ""}


class _Macro(NamedTuple):
    parameters: list[str]
    operands: list[str]
    # A word stands for a barrier or delay. An opaque gate has no body.
    body: list[Written | str] | None
    # Those that the body calls, as they were when it was defined.
    inner: Mapping[str, "_Macro"]
    # How many calls it unfolds to, and how deep.
    size: int
    depth: int


class QasmReader(StatementReader):
    def __init__(self, code: str, pad: bool) -> None:
        header = HEADER.match(code)
        kind, version = ((header[1] or "").upper(), header[2]) if header else ("", "3")
        self._dialect = dialects.DITQASM if kind == "DITQASM" else dialects.OPENQASM
        self._is_version_3 = version == "3" and kind != "DITQASM"
        self._statements, self._pad = statements(code), pad
        self._dim = 2
        self._registers = Registers(self._integer)
        self._classical = Classical(self._integer)
        self._constants: dict[str, Value] = {}
        self._macros: dict[str, _Macro] = {}
        self._warnings: dict[str, None] = {}
        self._calls = 0

    def assemble(self) -> None:
        found = [*self._read_declarations()]
        for self.line, text in found:
            if "$" in text:
                self._registers.declare_physical(text)
        self.line = 0
        self.assembly = Assembly(self._registers.dims, self._pad, self._registers.names, self.measurements)
        self._classical.start(self.assembly)
        self.add_statements(found)
        for warning in self._warnings:
            self.assembly.warn(warning)

    def _following(self) -> Iterator[tuple[str, str]]:
        for line, text, end in self._statements:
            self.line = line
            yield text, end

    def _value(self, text: str, names: Mapping[str, Value]) -> Value:
        return evaluate(text, names, self._warnings.setdefault if self._is_version_3 else None)

    def _integer(self, text: str) -> int:
        return self._value(text, self._constants).integer()

    def _spend(self, calls: int) -> None:
        self._calls += calls
        check_gate_count(self._calls)

    # Declarations

    def _read_declarations(self) -> Iterator[tuple[int, str]]:
        """Yields the other statements."""
        boxes, blocks = 0, Blocks()
        for text, end in self._following():
            if self.measurements:
                marks, rest = blocks.opened(text, end, boxes)
                yield from ((self.line, mark) for mark in marks)
                if rest is None:
                    continue
                self._classical.declare(text := rest)
            word = _first_word(text)
            is_keyword = (word in KEYWORDS or word[-4:].upper() == "QASM") and word not in self._macros
            is_keyword &= not (self.measurements and word == "reset")
            if end == ";" and (not is_keyword or ("measure " in text and _MEASURE.fullmatch(text))):
                yield self.line, text
            elif (end == "{" and _BOX.fullmatch(text)) or (end == "}" and not text and boxes):
                boxes += 1 if text else -1  # A box only fixes the timing of its gates.
            elif word == "quditdim" and text[9:].isdecimal():
                if self._registers.dims or self._dialect is not dialects.OPENQASM or len(text) > 27:
                    raise FormatError("quditdim comes once, before the registers, and has up to 18 digits.")
                self._dialect, self._dim = dialects.DIZX, int(text[9:])
            elif (match := _DEFINITION.fullmatch(text)) and end == ("{" if word == "gate" else ";"):
                self._define(match)
            elif not (end == ";" and self._declare(text)):
                raise _misfit(word, text, end)
        if boxes:
            raise FormatError("A box is not closed.")
        blocks.check_closed()

    def _declare(self, text: str) -> bool:
        if match := _REGISTER.fullmatch(text):
            self._add_register(match[1], match[2], match[3])
        elif match := _NEW_REGISTER.fullmatch(text):
            self._add_register(match[2], match[1], None)
        elif match := _ALIAS.fullmatch(text):
            self._registers.alias(match[1], match[2])
        elif match := _INPUT.fullmatch(text):
            self._add_constant(match[2], variable(match[2]))
        elif match := _CONSTANT.fullmatch(text):
            kind, bits, name, given = match.groups()
            value = self._value(given, self._constants)
            self._add_constant(name, _fitted(value.integer(), kind, bits) if kind else value.as_real())
        else:
            return _IGNORED.fullmatch(text) is not None
        return True

    def _add_constant(self, name: str, value: Value) -> None:
        if name in self._constants or name in CONSTANTS:
            raise FormatError(f"{name!r:.40} already has a value. Give this one a new name.")
        self._constants[name] = value

    def _add_register(self, name: str, size: str | None, listed: str | None) -> None:
        count = 1 if size is None else self._integer(size)
        check_wires(len(self._registers.dims) + count)
        dims = [self._dim] * max(count, 0) if listed is None else integers(listed)
        if len(dims) != count or min(dims, default=2) < 2:
            raise FormatError(
                f"The register {name!r:.40} needs a size, and a dimension above 1 for each wire."
            )
        if listed is not None and self._dialect is not dialects.DITQASM:
            raise FormatError("A register with dimensions needs the header `DITQASM 2.0;`.")
        self._registers.declare(name, dims)

    def _define(self, match: re.Match[str]) -> None:
        name = match[2]
        parameters, operands = ((names or "").replace(",", " ").split() for names in (match[3], match[4]))
        if name in self._macros or any(len({*names}) < len(names) for names in (parameters, operands)):
            raise FormatError(
                f"The gate {name!r:.40} is defined twice, or two of its arguments share a name."
            )
        if match[1] == "opaque":
            if len(operands) != len(split_list(match[4])):
                raise _misfit("opaque", match[0], ";")
            if name != "delay":  # Qiskit declares it so in version 2.
                self._macros[name] = _Macro(parameters, operands, None, {}, 1, 1)
            return
        body = [*self._read_body(name, {*operands})]
        called = [x.name for x in body if isinstance(x, Written) and x.name in self._macros]
        inner = {x: self._macros[x] for x in called}
        size = 1 + len(body) + sum(inner[x].size for x in called)
        depth = 1 + max((x.depth for x in inner.values()), default=0)
        if size > MAX_GATES or depth > MAX_NESTING:
            raise FormatError(
                f"The gate {name!r:.40} is past the limit of {MAX_GATES:,} gates "
                f"or {MAX_NESTING} levels of nesting."
            )
        self._macros[name] = _Macro(parameters, operands, body, inner, size, depth)

    def _read_body(self, name: str, operands: set[str]) -> Iterator[Written | str]:
        for text, end in self._following():
            if end == "}" and not text:
                return
            word = _first_word(text)
            if word in ("if", "else", "reset") and word not in self._macros:
                raise not_unitary(f"{text!r:.40}, in the definition of a gate,")
            if end != ";" or (word in REFUSED_WORDS and word not in self._macros):
                raise _misfit(word, text, end)
            if word not in self._macros and (idle := _IDLE.fullmatch(text)):
                found: Written | str = word
                used = split_list(idle[3])
            else:
                found = written(text, self._dialect is dialects.DITQASM)
                used = found.operands + [wire for wire, _ in found.controls]
                if found.name == name:
                    raise FormatError(f"The gate {name!r:.40} is defined by itself.")
                if found.name not in self._macros:
                    self._dialect.check_name(found.name)
            if unknown := {x.strip() for x in used} - operands:
                hint = " Is a semicolon missing?" * (" " in min(unknown))
                raise FormatError(f"{min(unknown)!r:.40} is no argument of the gate {name!r:.40}.{hint}")
            yield found
        raise FormatError(f"The definition of {name!r:.40} is not closed.")

    # Gates

    def steps(self, text: str) -> Sequence[Step] | None:
        if self.measurements and self._keep(text):
            return None
        if (match := _IDLE.fullmatch(text)) and (word := match[1] or match[2]) not in self._macros:
            self._listed_wires(match[3])
            self.assembly.leave_out(word)
        elif "measure " in text and (match := _MEASURE.fullmatch(text)):
            operands = self._listed_wires(match["old"] or match["new"] or ",")
            self._spend(sum(map(len, operands)))
            self.measure(wire for wires in operands for wire in wires)
        else:
            gate = written(text, self._dialect is dialects.DITQASM)
            return self._unfolded(gate, self._constants, self._registers.operand, self._macros, False)
        return None

    def _keep(self, text: str) -> bool:
        """Whether it is a measurement, a reset, or the start or end of a condition."""
        match = _MEASURE.fullmatch(text) if "measure " in text else None
        if match is None and (_first_word(text) != "reset" or "reset" in self._macros):
            return self._classical.follow(text)
        listed = (match["old"] or match["new"]) if match else text.removeprefix("reset")
        wires = [wire for x in split_list(listed) or [""] for wire in self._registers.operand(x)]
        self._spend(len(wires))
        if match:
            self._classical.measure(text, wires, self._dialect is dialects.DITQASM)
        else:
            for wire in wires:
                self.assembly.add_operation(Reset(wire))
        return True

    def _listed_wires(self, text: str) -> list[Sequence[int]]:
        """MQT's own programs end on a register that they never declare. That could mean any wire."""
        registers, is_lenient = self._registers, self._dialect is dialects.DITQASM
        return [
            range(len(registers.dims)) if is_lenient and registers.is_undeclared(x) else registers.operand(x)
            for x in split_list(text)
        ]

    def _unfolded(
        self,
        gate: Written,
        names: Mapping[str, Value],
        operand: Callable[[str], Sequence[int]],
        macros: Mapping[str, _Macro],
        is_modified: bool,
    ) -> list[Step]:
        """Once, or for each wire of the registers that it names. It recurses `MAX_NESTING` deep at most."""
        if (macro := macros.get(gate.name)) is None:
            self._dialect.check_name(gate.name)
        parameters = [self._value(text, names) for text in gate.parameters]
        operands = [*map(operand, gate.operands)]
        if len(sizes := {*map(len, operands)} - {1}) > 1:
            raise FormatError("The registers differ in length.")
        count = max(sizes, default=1)
        if macros is self._macros:
            self._spend(count * (macro.size if macro else 1))
        levels, powers = self._modifiers(gate, names) if gate.modifiers else ((), ())
        is_modified = is_modified or bool(levels) or any(isinstance(x, Symbolic) or x % 1 for x in powers)
        if is_modified and not macro and gate.name in dialects.DISPUTED:
            self._warnings.setdefault(dialects.DISPUTED[gate.name])
        steps: list[Step] = []
        for i in range(count):
            wires = tuple([x[i if len(x) > 1 else 0] for x in operands])
            controls = _single_wires(gate.controls, operand, wires) if gate.controls else ()
            check_distinct(wires, controls)
            call = Call(gate.name, gate.power, parameters, wires[len(levels) :], dict(controls))
            found = (
                self._body(call, macro, is_modified) if macro else self._dialect.steps(call, self.assembly)
            )
            for exponent in powers:
                self._spend(len(found))
                found = (
                    turns.inverse(found) if exponent == -1 else turns.power(found, exponent, self.assembly)
                )
                self._spend(len(found))
            steps += turns.controlled(found, tuple(zip(wires, levels, strict=False))) if levels else found
        return steps

    def _modifiers(
        self, gate: Written, names: Mapping[str, Value]
    ) -> tuple[Sequence[int], Sequence[turns.Exponent]]:
        """The levels of the first operands, and the powers in the order in which they are taken."""
        if self._dialect is not dialects.OPENQASM:
            raise FormatError(f"{self._dialect.name} has no modifiers. They are OpenQASM's.")
        levels, powers = list[int](), list[turns.Exponent]()
        for word, text in gate.modifiers:
            value = self._value(text, names)
            if word in ("inv", "pow"):
                powers.append(-1 if word == "inv" else value.plain())
            elif 0 < value.integer() <= len(gate.operands) - len(levels):
                levels += [int(word == "ctrl")] * value.integer()
            else:
                raise FormatError(f"{word} needs a count above 0, and a wire for each control.")
        return levels, powers[::-1]

    def _body(self, call: Call, macro: _Macro, is_modified: bool) -> Sequence[Step]:
        if macro.body is None:
            raise FormatError(
                f"{call.name!r:.40} is opaque, with its matrix outside the file. Define it with `gate`."
            )
        call.expect(len(macro.operands), len(macro.parameters))
        if call.controls or call.power != 1:
            raise FormatError(f"{call.name!r:.40} is defined in the file, so it takes no ctl or ^.")
        values = {name: x.as_real() for name, x in zip(macro.parameters, call.parameters, strict=True)}
        names = ChainMap(values, self._constants) if self._constants else values
        wires, steps = dict(zip(macro.operands, call.wires, strict=True)), list[Step]()
        for gate in macro.body:
            if isinstance(gate, str):
                self.assembly.leave_out(gate)
            else:
                steps += self._unfolded(gate, names, lambda x: (wires[x.strip()],), macro.inner, is_modified)
        return steps


def _first_word(text: str) -> str:
    return match[0] if (match := _WORD.match(text)) else ""


def _fitted(number: int, kind: str, bits: str | None) -> Value:
    """A device would wrap one that its type cannot hold."""
    is_signed = kind == "int"
    needed = (~number if number < 0 else number).bit_length() + is_signed
    if (number < 0 and not is_signed) or (bits and needed > int(bits)):
        size = f"[{bits}]" if bits else ""
        raise FormatError(f"The value does not fit in {kind}{size}. Correct it, or use a wider type.")
    return Value(number)


def _misfit(word: str, text: str, end: str) -> FormatError:
    if word in REFUSED_WORDS:
        return refusal(word, text)
    if word == "bit" and "=" in text:
        return refusal("int", text)
    if word == "include" and re.fullmatch(r"include ?[\"'][^\"']*[\"']", text) and end == ";":
        return FormatError("include refers to gates outside the file. Paste their definitions in.")
    if end != ";":
        return FormatError(f"Expected a statement that ends in a semicolon, not {text + end!r:.60}.")
    return FormatError(f"{text!r:.60} is no statement of this format. Is a semicolon missing?")


def _single_wires(
    controls: Sequence[tuple[str, int]], operand: Callable[[str], Sequence[int]], targets: Sequence[int]
) -> turns.Controls:
    if any(len(operand(text)) != 1 for text, _ in controls):
        raise FormatError("After ctl come single wires, and then a list with a level for each.")
    found = tuple((operand(text)[0], level) for text, level in controls)
    if any(wire in targets for wire, _ in found):
        raise FormatError(
            "The gate is controlled by its own target. MQT Qudits writes the target in the place of "
            "each control, so the real one is lost: correct the line, or use Circuit.from_mqt."
        )
    return found
