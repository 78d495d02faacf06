"""sdim's .chp files."""

import re
from collections.abc import Sequence

from ...algebra import labels
from ...algebra.modular import as_dimension, is_prime
from ...circuit.assembling import Assembly, not_unitary
from ...circuit.gates import Gate, check_gate
from ...circuit.operations import Noise, Reset
from ...errors import FormatError
from .parameters import decimal
from .reader import Lines, StatementReader, check_wires, statements, uncommented

_NAMES = {name: name for name in ("I", "X", "Z", "H", "CZ", "SWAP", "MUL")}
_NAMES |= dict.fromkeys(("R", "DFT"), "H") | dict.fromkeys(("P", "PHASE", "S"), "S")
_NAMES |= dict.fromkeys(("CNOT", "C", "CX", "SUM"), "SUM") | dict.fromkeys(("MULT", "MULTIPLY"), "MUL")
_MEASUREMENTS = ("M", "MZ", "MEASURE", "COLLAPSE", "M_X", "MX", "MEASURE_X")
_NOT_UNITARY = re.compile(r"RESET|MR|N\d|NOISE|DETECTOR|LOGICAL_OBSERVABLE")
_CHANNELS = {"D": "DEPOLARISE", "F": "X", "P": "Z"}
_NOISE_OPTION = re.compile(r"(PROB|NOISE_CHANNEL)=([\"']?)([^\"']+)\2")
_INTEGER = re.compile(r"[+-]?\d{1,18}")
_FACTOR = re.compile(r"(?:A|SCALAR)=([\"']?)([+-]?\d{1,18})\1")
_SIZES = re.compile(r"d (\d{1,18})(?: qudits=(\d{1,18}))?", re.IGNORECASE)


class ChpReader(StatementReader):
    def __init__(self, lines: Lines) -> None:
        """The lines up to the one with only # are free text."""
        start = [line for _, line in lines].index("#")
        self.line = lines[start][0]
        self._lines = [
            (number, text.replace(" =", "=").replace("= ", "="))
            for number, text in statements(uncommented(lines[start:]))
        ]

    def assemble(self) -> None:
        lines, dim, count = self._lines, 2, None
        if not lines:
            raise FormatError(
                "The circuit is empty: in sdim's format, all that stands above the # is free text."
            )
        self.line = lines[0][0]
        if sizes := _SIZES.fullmatch(lines[0][1]):
            lines, dim, count = lines[1:], as_dimension(int(sizes[1])), sizes[2]
        if count is None:
            words = {word for _, text in lines if not _is_annotation(text) for word in text.split()[1:]}
            count = 1 + max([-1, *(int(word) for word in words if _INTEGER.fullmatch(word))])
        self.assembly = Assembly([dim] * check_wires(int(count)), pad=False, measurements=self.measurements)
        self.add_statements(lines)

    def steps(self, text: str) -> Sequence[Gate] | None:
        count, dim = len(self.assembly.dims), self.assembly.dim
        if self.measurements and _is_annotation(text):
            self.assembly.leave_out(text.split()[0].lower().replace("_", " "))
            return None
        name, wires, options = _parts(text, count)
        if name in _MEASUREMENTS and wires and all("=" in option for option in options):
            turns = [Gate("H", wire) for wire in wires if self.measurements and name.endswith("X")]
            self.assembly.extend([gate.to_adjoint() for gate in turns])
            self.measure(wires)
            self.assembly.extend(turns)
        elif name in ("RESET", "N1", "N2"):
            self.assembly.check_kept(f"{name!r}")
            self.assembly.add_operation(_channel(name, wires, options))
        elif name == "TICK" and not options:
            self.assembly.leave_out("barrier")
        elif name in (*_MEASUREMENTS, "TICK"):
            raise FormatError(f"{name} takes wires, and nothing else.")
        else:
            check_gate(gate := _gate(name, wires, options, dim), count, dim)
            return [gate]
        return None


def _is_annotation(text: str) -> bool:
    """These only name sums of outcomes."""
    return text.partition(" ")[0].upper() in ("DETECTOR", "LOGICAL_OBSERVABLE")


def _channel(name: str, wires: list[int], options: list[str]) -> Noise | Reset:
    if len(wires) != 1 + (name == "N2") or (name == "RESET" and options):
        raise FormatError(
            f"{name} takes {1 + (name == 'N2')} wire(s){', and nothing else' * (name == 'RESET')}."
        )
    if name == "RESET":
        return Reset(*wires)
    values = {match[1]: match[3] for option in options if (match := _NOISE_OPTION.fullmatch(option))}
    kind = _CHANNELS.get(values.get("NOISE_CHANNEL", "D"))
    if len(values) < len(options) or kind is None or (name == "N2" and "NOISE_CHANNEL" in values):
        raise FormatError('N1 takes prob= and noise_channel= "d", "f" or "p". N2 takes prob= only.')
    return Noise(kind, *wires, p=float(decimal(values.get("PROB", "0.01").lower())))


def _parts(text: str, count: int) -> tuple[str, list[int], list[str]]:
    name, *words = text.upper().split()
    wires = [int(word) for word in words if _INTEGER.fullmatch(word)]
    if not all(-count <= wire < count for wire in wires):
        raise FormatError(f"{text!r:.60} names a wire that is not there: there are {count}.")
    return name, [wire % count for wire in wires], [word for word in words if not _INTEGER.fullmatch(word)]


def _gate(given: str, wires: list[int], options: list[str], dim: int) -> Gate:
    name, power = (_NAMES.get(given[:-4]), -1) if given.endswith(("_INV", "_DAG")) else (_NAMES.get(given), 1)
    if name is None and _NOT_UNITARY.match(given):
        raise not_unitary(f"{given!r:.40}", can_be_kept=_is_annotation(given))
    if name is None:
        raise FormatError(f"{given!r:.40} is no unitary gate of sdim's. Those are {', '.join(_NAMES)}.")
    if name == "MUL" and len(options) == 1 and (factor := _FACTOR.fullmatch(options[0])):
        return Gate(name, *wires, power=power, factor=int(factor[2]))
    if options or name == "MUL":
        raise FormatError(f"{given} takes wires, and {'a= or scalar=' if name == 'MUL' else 'nothing else'}.")
    if name == "S" and dim > 2 and is_prime(dim):  # ω^{k(k−1)/2}
        return Gate("PHASE", *wires, power=power, angles=labels.stabiliser(dim, (dim - 1) // 2, 1))
    return Gate("X", *wires, power=0) if name == "I" else Gate(name, *wires, power=power)
