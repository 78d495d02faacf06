"""sdim's .chp files."""

import re
from collections.abc import Sequence

from ...algebra import labels
from ...algebra.modular import as_dimension, is_prime
from ...circuit.assembling import Assembly, NotUnitaryError
from ...circuit.gates import Gate, check_gate
from ...errors import FormatError, ZXWError
from .qasm import check_wires

_NAMES = {name: name for name in ("I", "X", "Z", "H", "CZ", "SWAP", "MUL")}
_NAMES |= dict.fromkeys(("R", "DFT"), "H") | dict.fromkeys(("P", "PHASE", "S"), "S")
_NAMES |= dict.fromkeys(("CNOT", "C", "CX", "SUM"), "SUM") | dict.fromkeys(("MULT", "MULTIPLY"), "MUL")
_MEASUREMENTS = ("M", "MZ", "MEASURE", "COLLAPSE", "M_X", "MX", "MEASURE_X")
_INTEGER = re.compile(r"[+-]?\d{1,18}")
_SIZES = re.compile(r"d (\d{1,18})(?: qudits=(\d{1,18}))?", re.IGNORECASE)


def read(lines: Sequence[str]) -> Assembly:
    """The lines have single spaces between their words. Those up to the one with only # are free text."""
    start = lines.index("#") + 1
    numbered = [
        (number, part.strip().replace(" =", "=").replace("= ", "="))
        for number, line in enumerate(lines[start:], start + 1)
        for part in line.partition("#")[0].split(";")
        if part.strip()
    ]
    number, dim, count = start, 2, None
    try:
        if numbered and (sizes := _SIZES.fullmatch(numbered[0][1])):
            number, dim, count = numbered.pop(0)[0], as_dimension(int(sizes[1])), sizes[2] and int(sizes[2])
        if count is None:
            words = {word for _, text in numbered for word in text.split()[1:]}
            count = 1 + max((int(word) for word in words if _INTEGER.fullmatch(word)), default=-1)
        check_wires(int(count))
        assembly, known = Assembly([dim] * int(count), pad=False), dict[str, list[Gate]]()
        for number, text in numbered:
            if text not in known:
                name, wires, options = _parts(text, int(count))
                if name in _MEASUREMENTS:
                    assembly.measure(wires, f"on line {number}")
                    continue
                if name == "TICK":
                    assembly.barrier()
                    continue
                known[text] = [_gate(name, wires, options, dim)]
                check_gate(known[text][0], int(count), dim)
            assembly.extend(known[text])
    except ZXWError as error:
        raise FormatError(f"Line {number}: {error}") from None
    return assembly


def _parts(text: str, count: int) -> tuple[str, list[int], list[str]]:
    name, *words = text.upper().split()
    wires = [int(word) for word in words if _INTEGER.fullmatch(word)]
    if not all(-count <= wire < count for wire in wires):
        raise FormatError(f"{text!r:.60} names a wire that is not there: there are {count}.")
    return name, [wire % count for wire in wires], [word for word in words if not _INTEGER.fullmatch(word)]


def _gate(given: str, wires: list[int], options: list[str], dim: int) -> Gate:
    name, power = (_NAMES.get(given[:-4]), -1) if given.endswith(("_INV", "_DAG")) else (_NAMES.get(given), 1)
    if name is None:
        raise NotUnitaryError(
            f"{given!r:.40} is no unitary gate of sdim's. Remove resets, noise and detectors."
        )
    if name == "MUL" and len(options) == 1 and options[0][:2] == "A=" and _INTEGER.fullmatch(options[0][2:]):
        return Gate(name, *wires, power=power, factor=int(options[0][2:]))
    if options or name == "MUL":
        raise FormatError(f"{given} takes wires, and {'a=' if name == 'MUL' else 'nothing else'}.")
    if name == "S" and dim > 2 and is_prime(dim):  # ω^{k(k−1)/2}
        return Gate("PHASE", *wires, power=power, angles=labels.stabiliser(dim, (dim - 1) // 2, 1))
    return Gate("X", *wires, power=0) if name == "I" else Gate(name, *wires, power=power)
