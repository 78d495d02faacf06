"""Errors about a circuit name its gate. The user never sees the vertices that the gate is drawn with."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import pyzx

from ..circuit.gate_list import dims_of
from ..circuit.gates import Gate, all_wires, moved
from ..circuit.operations import Conditional, Noise, Operation
from ..diagram.sheet import dim_at
from ..diagram.wiring import Diagram
from ..errors import DiagramError, ZXWError
from ..formats.circuits.pyzx_gates import import_gates
from .circuit import Circuit
from .conversion import diagram_of

# How the floors below start a complaint about a vertex or the scalar of a diagram.
_SUBJECT = re.compile(r"(?:Vertex \d+( of the \w+)?, (.*?),|The scalar( of the \w+)?) (?=has |holds )")
# A level of our vertex need not be one of the gate.
_LEVEL = re.compile(r" at level \d+")


@contextmanager
def naming_gates(source: object, check: Callable[[Diagram], object], whose: str = "") -> Iterator[None]:
    """If `source` is a circuit, say which of its gates an error is about: one at which `check` raises it too.

    Of several arguments, `whose` says which this is, as in " of the state".
    """
    try:
        yield
    except DiagramError as error:
        subject = _SUBJECT.match(str(error))
        if subject is None or (subject[1] or subject[3] or whose) != whose:
            raise
        suspects: dict[str | None, str] = {}
        complaint = str(error)[subject.end() :]
        for name, part in _gate_diagrams(source, whose):
            try:
                check(part)
            except ZXWError as own:
                if found := _SUBJECT.match(str(own)):
                    suspects.setdefault(found[2], f"{name} {_LEVEL.sub('', str(own)[found.end() :])}")
                if found and found[2] == subject[2] and str(own).endswith(complaint):
                    break
        if not suspects:
            raise
        raise type(error)(suspects.get(subject[2]) or next(iter(suspects.values()))) from None


def _gate_diagrams(source: object, whose: str) -> Iterator[tuple[str, Diagram]]:
    """The name and the diagram of each gate that is not like an earlier one."""
    seen, dims = set(), dims_of(source) if isinstance(source, Circuit) else 2
    for number, given in enumerate(source.gates if isinstance(source, Circuit | pyzx.Circuit) else ()):
        for part in _parts(given, source):
            wires = {wire: i for i, wire in enumerate(all_wires(part))}
            gate, own = moved(part, wires), tuple(dim_at(dims, wire) for wire in wires)
            if (gate, own) not in seen:
                seen.add((gate, own))
                alone = Circuit(len(wires), own or dim_at(dims, 0))
                alone.gates = [gate]
                drawn = alone.to_graph(doubled=isinstance(gate, Noise))
                yield f"Gate {number}{whose}, {given!r:.120},", diagram_of(drawn)


def _parts(gate: object, source: object) -> list[Gate]:
    """Our gates and noise for one entry of a circuit. Measurements and resets have no label to blame."""
    if isinstance(source, pyzx.Circuit):
        alone = pyzx.Circuit(source.qubits)
        alone.add_gate(getattr(gate, "inner_gate", gate))  # type: ignore[arg-type]
        parts = import_gates(alone, measurements=True)
    else:
        parts = [gate.gate if isinstance(gate, Conditional) else gate]  # type: ignore[list-item]
    return [part for part in parts if isinstance(part, Noise) or not isinstance(part, Operation)]
