"""Switches that follow the levels of wires, and diagrams that act only while one is on."""

from collections.abc import Mapping, Sequence

from ..diagram import composition
from ..diagram.generators import PLAIN_GREEN, VBox, W, XSpider
from ..diagram.sheet import Sheet
from ..diagram.wiring import Diagram
from .sums import controlled
from .switches import Switch


def matching(sheet: Sheet, controls: Mapping[int, int]) -> Switch:
    """A switch that is on just where each of these wires is at its level."""
    diagram = sheet.diagram
    result, *others = [_at_level(sheet, wire, level) for wire, level in controls.items()]
    for test in others:
        # While the others match, a W picks one of two switches: this one matches too, or it does not.
        qubit, row = diagram.vertices[test.vertex].qubit, diagram.vertices[test.vertex].row + 0.5
        diagram.chain(result.vertex, w := diagram.add(W(), qubit - 0.2, row - 0.2))
        result, failing = Switch(diagram, qubit, row), Switch(diagram, qubit - 0.4, row)
        for switch in result, failing:
            diagram.chain(w, switch.vertex)
        test.zero_while_off(result.vertex)
        test.zero_while_on(failing.vertex)
    return result


def _at_level(sheet: Sheet, wire: int, level: int) -> Switch:
    """Vᵀ takes 0 to 0 and all else to −1, which is the opposite of the switch."""
    diagram, tap = sheet.diagram, sheet.append(PLAIN_GREEN, wire)
    row = diagram.vertices[tap].row
    if level:
        diagram.chain(tap, tap := diagram.add(XSpider(level), wire + 0.2, row + 0.15))
    switch, box = Switch(diagram, wire + 0.5, row + 0.9), diagram.add(VBox(), wire + 0.4, row + 0.3)
    diagram.connect((tap, "out"), (box, "out"))
    diagram.connect((box, "in"), (switch.opposite, "in"))
    return switch


def insert(sheet: Sheet, switch: Switch, wires: Sequence[int], part: Diagram) -> None:
    """A W sends each wire through the controlled part, or else round it."""
    diagram, inner = sheet.diagram, controlled(part)
    splits = [sheet.append(W(), wire) for wire in wires]
    row = min(sheet.column(*wires) for _ in range(4))
    ids = composition.paste(diagram, inner, min(wires), row)
    control, *starts = (ids[v] for v in inner.inputs)
    moves = [(control, switch.vertex), *zip(starts, splits, strict=True)]
    for wire, split, end in zip(wires, splits, inner.outputs, strict=True):
        bypass, join = (
            diagram.add(PLAIN_GREEN, wire + 0.4, row + 1),
            diagram.add(W(), wire, sheet.column(wire)),
        )
        diagram.chain(split, bypass)
        diagram.connect((bypass, "out"), (join, "out"))
        switch.zero_while_on(bypass)
        moves.append((ids[end], join))
        sheet.ends[wire] = diagram.add(PLAIN_GREEN, wire, sheet.column(wire))
        diagram.connect((join, "in"), (sheet.ends[wire], "in"))
    for boundary, v in moves:
        diagram.move_legs(boundary, v, "out")
        diagram.remove(boundary)
