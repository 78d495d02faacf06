"""The parts of a gate's diagram that lead from one dimension to another."""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from ..algebra.numbers import unit
from ..diagram.generators import PLAIN_GREEN, Generator, Multiplier, VBox, XSpider
from ..diagram.greens import link
from ..diagram.matrix import matrix_of
from ..diagram.mixed import Splitter
from ..diagram.sheet import Sheet
from ..diagram.stored import Stored
from ..diagram.wires import Port
from .gates import Gate
from .synthesis.steps import adjoint

_AND = matrix_of(Stored.of_entries((2, 2, 2), {(a * b, a, b): 1 for a, b in np.ndindex(2, 2)}), 1, "AND")


def after(sheet: Sheet, source: Port, generator: Generator, dim: int, side: str = "in") -> int:
    """A new vertex, a little below `source` and wired to it in this dimension."""
    place = sheet.diagram.vertices[source[0]]
    v = sheet.diagram.add(generator, place.qubit + 0.3, place.row + 0.3, None, dim)
    link(sheet.diagram, source, (v, side), dim)
    return v


def tap(sheet: Sheet, wire: int, dim: int, row: float | None = None) -> Port:
    """A copy of the wire's level, for a wire of this dimension, which is no less than its own."""
    v = sheet.append(PLAIN_GREEN, wire, row)
    if dim != sheet.dims[wire]:
        sheet.resume(wire, v, f"out{sheet.dims[wire]}")
    return v, "out"


def remainder(sheet: Sheet, wire: int, dim: int, row: float) -> Port:
    """A copy of the wire's level mod `dim`. Of a larger wire, a splitter takes the last digit."""
    if sheet.dims[wire] <= dim:
        return tap(sheet, wire, dim, row)
    quotients = -(-sheet.dims[wire] // dim)
    v = after(sheet, tap(sheet, wire, quotients * dim, row), Splitter(quotients, dim), quotients * dim)
    after(sheet, (v, "out"), PLAIN_GREEN, quotients)
    return v, "out1"


def draw_sum(sheet: Sheet, gate: Gate) -> None:
    """(c, t) ↦ (c, t + power·c mod d_t)."""
    control, target = gate.wires
    dim = sheet.dims[target]
    if not (power := gate.power % dim):
        return
    row = sheet.column(control, target)
    port = remainder(sheet, control, dim, row)
    if gate._controls:
        # (bit, level) ↦ bit·level.
        levels = np.arange(min(sheet.dims[control], dim))
        bits, levels = np.repeat([0, 1], len(levels)), np.tile(levels, 2)
        places = np.array([bits * levels, bits, levels])
        gated = matrix_of(Stored.of_list((dim, 2, dim), places, np.ones(len(bits), complex)), 1, "×")
        link(
            sheet.diagram,
            matching_bit(sheet, gate.controls),
            (v := after(sheet, port, gated, dim, "in1"), "in"),
            2,
        )
        port = v, "out"
    if power != 1:
        port = after(sheet, port, Multiplier(power), dim), "out"
    if port[0] != sheet.ends[control]:
        row = sheet.column(control, target)
    link(sheet.diagram, port, (sheet.append(XSpider(), target, row), "in"), dim)


def controlled_fourier(gate: Gate, dim: int) -> list[Gate]:
    """S·H·S·H†·S is H times a Gauss sum's phase. So only diagonals need the controls, and H stays an FFT."""
    turn, fourier = gate._with(name="S", power=1), Gate("H", *gate.wires)
    phase = unit(Fraction(dim - 1 if dim % 2 else -1, 4) % 2)
    once = [turn, fourier.to_adjoint(), turn, fourier, turn]
    once.append(Gate("UNITARY", matrix=[[phase]], controls=gate.controls))
    return adjoint(once) if gate.power % 4 == 3 else once * (gate.power % 4)


def matching_bit(sheet: Sheet, controls: Mapping[int, int]) -> Port:
    """For a wire of dimension 2, which carries 1 just where each of these wires is at its level."""
    result, *others = (_at_level(sheet, wire, level) for wire, level in controls.items())
    for other in others:
        link(sheet.diagram, result, (v := after(sheet, other, _AND, 2, "in1"), "in"), 2)
        result = v, "out"
    return result


def _at_level(sheet: Sheet, wire: int, level: int) -> Port:
    """Vᵀ takes 0 to 0 and all else to −1, and then 1 is added."""
    dim = sheet.dims[wire]
    port = tap(sheet, wire, dim)
    if dim == 2:
        return port if level else (after(sheet, port, XSpider(1), 2), "out")
    if level:
        port = after(sheet, port, XSpider(level), dim), "out"
    shift = after(sheet, (after(sheet, port, VBox(), dim, "out"), "in"), XSpider(dim - 1), dim)
    place = sheet.diagram.vertices[shift]
    box = sheet.diagram.add(PLAIN_GREEN, place.qubit, place.row + 0.3, None, 2)
    link(sheet.diagram, (shift, "out"), (box, "in"), dim)
    return box, "out"
