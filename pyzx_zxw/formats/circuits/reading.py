"""Telling a circuit's format from its content."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import pyzx
from pyzx.circuit.qsimparser import parse_qsim

from ...circuit.assembling import Assembly
from ...circuit.gates import Gate
from ...errors import FormatError, ZXWError
from .. import files
from . import chp, qasm
from .pyzx_gates import import_gates

_QC_START = re.compile(r"\.v\b")


class Contents(NamedTuple):
    qudits: int
    dim: int
    gates: list[Gate]
    name: str = ""


def file_text(path: files.FilePath) -> str:
    """A code page is guessed only where it can touch nothing but comments. JSON holds names."""
    data = files.read_bytes(path)
    text = files.decode(data, is_lenient=True)
    return files.decode(data) if files.is_json(text) else text


def read_text(text: str, pad: bool) -> Contents:
    """Any format but our JSON."""
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    if qasm.HEADER.match(code := qasm.without_comments(text)):
        return finished(qasm.read(code, pad))
    lines = [" ".join(line.split()) for line in text.split("\n")]
    first = next((line for line in lines if line and line[0] != "#"), "")
    if first.startswith(".") and any(map(_QC_START.match, lines)):
        return _read_qc(lines)
    if first.startswith("Inputs:"):
        return _by_pyzx(pyzx.Circuit.from_quipper, *_split_quipper(lines))
    if "#" in lines:
        return finished(chp.read(lines))
    if first.isdecimal() and len(first) < 19:
        return _by_pyzx(parse_qsim, [first], _numbered(lines)[1:], [])
    raise FormatError(
        "This is no circuit in our JSON, DITQASM, OpenQASM, DiZX's QASM, sdim's .chp, .qc, Quipper or qsim. "
        "A diagram goes to Graph.load."
    )


def finished(assembly: Assembly) -> Contents:
    return Contents(len(assembly.dims), assembly.dim, assembly.finish())


def _numbered(lines: Sequence[str]) -> list[tuple[int, str]]:
    found = ((number, line.partition("#")[0].strip()) for number, line in enumerate(lines, 1))
    return [(number, line) for number, line in found if line]


def _read_qc(lines: Sequence[str]) -> Contents:
    """PyZX ends the circuit at any END, in a comment or a name too. So it gets neither."""
    numbered = _numbered(lines)
    marks = [i for i, (_, line) in enumerate(numbered) if line.split()[0].upper() in ("BEGIN", "END")]
    if [numbered[i][1].upper() for i in marks] != ["BEGIN", "END"] or marks[1] < len(numbered) - 1:
        raise FormatError(
            "A .qc file needs one BEGIN, and one END as its last line. Subcircuits are not read."
        )
    names: dict[str, str] = {}
    for number, line in numbered[: marks[0]]:
        if line[0] != ".":
            raise FormatError(f"Line {number}: {line!r:.60} is no list of wires, such as `.v a b`.")
        for name in line.replace(",", " ").split()[1:] if line[1:2] in ("v", "i", "o") else ():
            names.setdefault(name, f"q{len(names)}")
    body = []
    for number, line in numbered[marks[0] + 1 : -1]:
        for gate, *wires in filter(None, (part.replace(",", " ").split() for part in line.split(";"))):
            body.append((number, " ".join([gate.lower(), *(names.get(wire, "unknown") for wire in wires)])))
    return _by_pyzx(pyzx.Circuit.from_qc, [" ".join([".v", *names.values()]), "BEGIN"], body, ["END"])


def _split_quipper(lines: Sequence[str]) -> tuple[list[str], list[tuple[int, str]], list[str]]:
    (_, first), *body = [(number, line) for number, line in enumerate(lines, 1) if line]
    if not body or not body[-1][1].startswith("Outputs:"):
        raise FormatError("A Quipper file ends with its Outputs. Subroutines are not read.")
    return [first], body[:-1], [body[-1][1]]


def _by_pyzx(
    parse: Callable[[str], pyzx.Circuit], head: list[str], body: list[tuple[int, str]], tail: list[str]
) -> Contents:
    def attempt(count: int) -> Contents | str:
        try:
            circuit = parse("\n".join([*head, *(line for _, line in body[:count]), *tail]))
            qasm.check_wires(circuit.qubits)
            return Contents(circuit.qubits, 2, import_gates(circuit))
        except ZXWError as error:
            return str(error)
        except Exception as error:  # PyZX's parsers raise all kinds.
            return f"PyZX cannot read it: {error!s:.200}"

    if not isinstance(result := attempt(len(body)), str):
        return result
    # Its errors do not give the line, so that is found by bisection.
    good, bad = -1, len(body)
    while bad - good > 1:
        if isinstance(found := attempt(middle := (good + bad) // 2), str):
            bad, result = middle, found
        else:
            good = middle
    raise FormatError(f"Line {body[bad - 1][0] if bad else 1}: {result}")
