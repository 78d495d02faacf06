"""The diagram of each gate. That of a basic one has a fixed size, whatever d and the power are."""

from collections.abc import Callable, Iterable

from ..algebra import numbers
from ..constructions import conditions
from ..constructions.switches import Switch
from ..diagram.generators import PLAIN_GREEN, Dualiser, Hadamard, Multiplier, XSpider, ZSpider
from ..diagram.greens import link
from ..diagram.sheet import Dims, Sheet
from ..diagram.wiring import Diagram
from . import crossing
from .gates import Gate, diagonal, has_variable_rotation, uncontrolled
from .lowering import lowered
from .matrices import gate_vertex, mixed_vertex
from .recognising import Lowered
from .rotations import in_eigenbasis


def draw(gates: Iterable[Gate], qudits: int, dim: Dims) -> tuple[Diagram, list[int]]:
    """The diagram, and for each gate the last vertex on its first wire."""
    sheet, vertices = Sheet(qudits, dim), []
    for gate in gates:
        draw_gate(sheet, gate)
        vertices.append(sheet.ends[gate.wires[0]] if gate.wires else -1)
    return sheet.finish(), vertices


def draw_gate(sheet: Sheet, gate: Gate) -> None:
    if not sheet.diagram.is_mixed:
        _draw_uniform(sheet, gate)
    elif len(dims := {sheet.dims[wire] for wire in gate._all_wires}) < 2:
        with sheet.seen_in(min(dims, default=2)):
            _draw_uniform(sheet, gate)
    elif gate.power:
        _draw_mixed(sheet, gate)


def _draw_mixed(sheet: Sheet, gate: Gate) -> None:
    """For a gate whose own wires, controls included, differ in dimension."""
    dim = sheet.dims[gate._all_wires[-1]]
    if gate.name == "SUM" and sheet.dims[gate.wires[0]] != dim:
        crossing.draw_sum(sheet, gate)
    elif has_variable_rotation(gate):
        for part in in_eigenbasis(gate, dim):
            draw_gate(sheet, part)
    elif (matrix := mixed_vertex(gate, sheet.dims)) is not None:
        sheet.insert_matrix(gate._all_wires, matrix)
    elif gate.name == "H":
        for part in crossing.controlled_fourier(gate, dim):
            draw_gate(sheet, part)
    else:
        bare = lowered(uncontrolled(gate), dim)
        assert bare is not None
        bit = crossing.after(sheet, crossing.matching_bit(sheet, gate.controls), PLAIN_GREEN, 2)
        minus = sheet.diagram.vertices[v := crossing.after(sheet, (bit, "out"), Multiplier(dim - 1), dim)]
        with sheet.seen_in(dim):
            switch = Switch(sheet.diagram, minus.qubit, minus.row + 0.3)
            link(sheet.diagram, (v, "out"), (switch.vertex, "in"), dim)
            _draw_switched(sheet, switch, bare)


def _draw_uniform(sheet: Sheet, gate: Gate) -> None:
    if gate._is_basic:
        _DRAWERS[gate.name](sheet, gate)
    elif (whole := lowered(gate, sheet.dim)) is not None:
        sheet.diagram.scalar.add_phase(whole.phase)
        for part in whole.gates:
            _DRAWERS[part.name](sheet, part)
    elif has_variable_rotation(gate):
        for part in in_eigenbasis(gate, sheet.dim):
            _draw_uniform(sheet, part)
    elif (matrix := gate_vertex(gate, sheet.dim)) is not None:
        sheet.insert_matrix(gate._all_wires, matrix)
    else:
        bare = lowered(uncontrolled(gate), sheet.dim)
        assert bare is not None
        _draw_switched(sheet, conditions.matching(sheet, gate.controls), bare)


def _draw_switched(sheet: Sheet, switch: Switch, bare: Lowered) -> None:
    switch.scale(numbers.phase_number(bare.phase))
    for gate in bare.gates:
        if gate.name == "X":
            switch.shift(sheet.append(XSpider(), *gate.wires), gate.power)
        elif gate.name == "Z":
            switch.clock(sheet.append(PLAIN_GREEN, *gate.wires), gate.power)
        elif (label := diagonal(gate, sheet.dim)) is not None:
            switch.multiply(sheet.append(PLAIN_GREEN, *gate.wires), label)
        else:
            alone = gate._with(wires=tuple(range(len(gate.wires))))
            conditions.insert(sheet, switch, gate.wires, draw([alone], len(gate.wires), sheet.dim)[0])


def _draw_diagonal(sheet: Sheet, gate: Gate) -> None:
    (wire,) = gate.wires
    # A list of angles is two columns wide.
    row = sheet.wide_column(wire) if sheet.dim > 2 else None
    sheet.append(ZSpider(diagonal(gate, sheet.dim)), wire, row)


def _draw_x(sheet: Sheet, gate: Gate) -> None:
    sheet.append(XSpider(-gate.power % sheet.dim), *gate.wires)


def _draw_h(sheet: Sheet, gate: Gate) -> None:
    if turns := gate.power % 4:
        sheet.append((Hadamard(), Dualiser(), Hadamard(-1))[turns - 1], *gate.wires)


def _draw_mul(sheet: Sheet, gate: Gate) -> None:
    assert gate.factor is not None
    sheet.append(Multiplier(pow(gate.factor, gate.power, sheet.dim)), *gate.wires)


def _draw_sum(sheet: Sheet, gate: Gate) -> None:
    m = gate.power % sheet.dim
    sheet.bridge(gate.wires, PLAIN_GREEN, None if m == 1 else Multiplier(m), XSpider())


def _draw_cz(sheet: Sheet, gate: Gate) -> None:
    sheet.bridge(gate.wires, PLAIN_GREEN, Hadamard(gate.power % sheet.dim), PLAIN_GREEN)
    sheet.diagram.scalar.add_dim_power(1)


def _draw_swap(sheet: Sheet, gate: Gate) -> None:
    """Plain spiders at the four corners keep the crossing in its own column."""
    if gate.power % 2:
        a, b = gate.wires
        for is_before in True, False:
            row = sheet.column(a, b)
            sheet.append(PLAIN_GREEN, a, row)
            sheet.append(PLAIN_GREEN, b, row)
            if is_before:
                sheet.ends[a], sheet.ends[b] = sheet.ends[b], sheet.ends[a]


_DRAWERS: dict[str, Callable[[Sheet, Gate], None]] = {
    **dict.fromkeys(("Z", "S", "T", "PHASE"), _draw_diagonal),
    "X": _draw_x,
    "H": _draw_h,
    "MUL": _draw_mul,
    "SUM": _draw_sum,
    "CZ": _draw_cz,
    "SWAP": _draw_swap,
}
