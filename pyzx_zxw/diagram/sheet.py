"""Laying gates out on a diagram, from left to right."""

from collections.abc import Sequence

from . import normal
from .arranging import separate
from .generators import BOUNDARY, Generator
from .wiring import Diagram

# A gate keeps the wires that it crosses clear, if they are at most this many.
_MAX_CROSSED = 64


class Sheet:
    """A diagram under construction. `ends` holds the last vertex on each wire."""

    def __init__(self, qudits: int, dim: int) -> None:
        self.dim = dim
        self.diagram = Diagram(dim)
        self.ends = [self.diagram.add(BOUNDARY, wire, 0) for wire in range(qudits)]
        self.diagram.inputs = dict.fromkeys(self.ends)
        self._free_rows = [1] * qudits

    def column(self, *wires: int) -> int:
        """Claim the first row that is free on these wires and those between them."""
        span: Sequence[int] = range(min(wires), max(wires) + 1)
        span = span if len(span) <= _MAX_CROSSED else wires
        row = max(self._free_rows[wire] for wire in span)
        for wire in span:
            self._free_rows[wire] = row + 1
        return row

    def wide_column(self, wire: int) -> float:
        """Claim two rows on this wire, and return the position between them."""
        self.column(wire)
        return self.column(wire) - 0.5

    def append(self, generator: Generator, wire: int, row: float | None = None) -> int:
        v = self.diagram.add(generator, wire, self.column(wire) if row is None else row)
        self.diagram.chain(self.ends[wire], v)
        self.ends[wire] = v
        return v

    def bridge(
        self, wires: Sequence[int], first: Generator, box: Generator | None, second: Generator
    ) -> None:
        """A vertex on each of two wires, joined from the first to the second, through `box` if given."""
        a, b = wires
        row = self.column(a, b)
        path = [self.append(first, a, row)]
        if box is not None:  # Between two wires and two rows, clear of the others' labels.
            path.append(self.diagram.add(box, (a + b - 1) // 2 + 0.5, row + 0.5))
            row = self.column(a, b)
        self.diagram.chain(*path, self.append(second, b, row))

    def insert_matrix(self, wires: Sequence[int], entries: normal.Entries, tap: int | None = None) -> None:
        """A normal form, whose entries are by the levels of the outputs and then the inputs.

        With a `tap`, each entry has one more level, which is that of this green vertex.
        """
        diagram, count = self.diagram, len(wires)
        first, edge = diagram.next_vertex, diagram.right_edge
        legs = 2 * count + (tap is not None)
        normal.check_size(len(entries), legs)
        adders = normal.draw(diagram, entries, legs, 0, 0).adders
        if tap is not None:
            diagram.connect((tap, "out"), (adders[-1], "out"))
        # It is shrunk to fit three rows, and the wires' own height.
        left = min(self.column(*wires) for _ in range(3)) - 0.4
        form = {v: diagram.vertices[v] for v in range(first, diagram.next_vertex)}
        height, width = max(abs(x.qubit) for x in form.values()) or 1, max(x.row for x in form.values())
        middle, reach = (min(wires) + max(wires)) / 2, (max(wires) - min(wires)) / 2 + 0.45
        for v, x in form.items():
            diagram.move(v, middle + reach * x.qubit / height, left + 2.8 * x.row / width)
        diagram.right_edge = max(edge, left + 2.8)
        for wire, output, start in zip(wires, adders, adders[count:], strict=False):
            diagram.connect((self.ends[wire], "out"), (start, "out"))
            self.ends[wire] = output

    def finish(self) -> Diagram:
        row = max(self._free_rows, default=1)
        self.diagram.outputs = dict.fromkeys(
            self.append(BOUNDARY, wire, row) for wire in range(len(self.ends))
        )
        separate(self.diagram)
        return self.diagram
