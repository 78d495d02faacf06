"""Telling a circuit's format from its content."""

import re
from typing import NamedTuple

from ...circuit.assembling import Assembly
from ...circuit.gates import Gate
from ...diagram.sheet import Dims
from ...errors import FormatError
from .. import files
from . import qasm
from .chp import ChpReader
from .qasm_syntax import without_comments
from .qc import QcReader
from .qsim import QsimReader
from .quipper import QuipperReader
from .reader import Reader

_QC_START = re.compile(r"\.v\b", re.IGNORECASE)
_QSIM_GATE = re.compile(r"\d+ [a-z]")


class Contents(NamedTuple):
    qudits: int
    dim: Dims
    gates: list[Gate]
    name: str = ""


def file_text(path: files.FilePath) -> str:
    """A code page is guessed only where it can touch nothing but comments. JSON holds names."""
    data = files.read_bytes(path)
    text = files.decode(data, is_lenient=True)
    return files.decode(data) if files.is_json(text) else text


def read_text(text: str, pad: bool, measurements: bool) -> Contents:
    """Any format but our JSON."""
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    return finished(_reader(text, pad).read(measurements))


def _reader(text: str, pad: bool) -> Reader:
    if qasm.HEADER.match(code := without_comments(text)):
        return qasm.QasmReader(code, pad)
    lines = [(number, " ".join(line.split())) for number, line in enumerate(text.split("\n"), 1)]
    content = (kept for _, line in lines if (kept := line.partition("#")[0].strip()))
    first, second = next(content, ""), next(content, "")
    if not first or not code.strip():
        raise FormatError("The file is empty" + (", but for comments." if text.strip() else "."))
    if first.startswith(".") and any(_QC_START.match(line) for _, line in lines):
        return QcReader(lines)
    if first.startswith("Inputs:"):
        return QuipperReader(lines)
    # sdim's free text may be anything, so it must not swallow a file of qsim's with an empty comment.
    has_mark = any(line == "#" for _, line in lines)
    if first.isdecimal() and (not has_mark or _QSIM_GATE.match(second)):
        return QsimReader(lines)
    if has_mark:
        return ChpReader(lines)
    if qasm.DECLARATION.search(code):
        return qasm.QasmReader(code, pad)
    number = next(number for number, line in lines if line.startswith(first))
    raise FormatError(
        f"Line {number}: {first!r:.40} starts no circuit in our JSON, DITQASM, OpenQASM, DiZX's QASM, "
        "sdim's .chp, .qc, Quipper or qsim. A path goes to Circuit.load, and a diagram to Graph.load."
    )


def finished(assembly: Assembly) -> Contents:
    return Contents(len(assembly.dims), assembly.held, assembly.finish())
