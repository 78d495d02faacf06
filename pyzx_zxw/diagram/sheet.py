"""Laying gates out on a diagram, from left to right."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import TypeAlias

from .arranging import separate
from .generators import BOUNDARY, PLAIN_GREEN, Generator
from .matrix import Matrix
from .wires import Port, Side, numbered
from .wiring import Diagram

# A gate keeps the wires that it crosses clear, if they are at most this many.
_MAX_CROSSED = 64

# The dimension of all the wires, or that of each if they differ.
Dims: TypeAlias = int | tuple[int, ...]


def dim_at(dims: Dims, wire: int) -> int:
    return dims if isinstance(dims, int) else dims[wire]


def each_dim(dims: Dims, count: int) -> tuple[int, ...]:
    return (dims,) * count if isinstance(dims, int) else dims


def collapsed(dims: Sequence[int], default: int = 2) -> Dims:
    """One number, if that will do."""
    return tuple(dims) if len(set(dims)) > 1 else dims[0] if dims else default


class Sheet:
    """A diagram under construction.

    `ends` holds the last vertex on each wire, and `sides` where it leaves.
    """

    def __init__(self, qudits: int, dim: Dims) -> None:
        self.dims = each_dim(dim, qudits)
        self.diagram = Diagram(dim if isinstance(dim, int) else max(dim, default=2))
        self.ends = [self.diagram.add(BOUNDARY, wire, 0, None, x) for wire, x in enumerate(self.dims)]
        self.diagram.inputs = dict.fromkeys(self.ends)
        self.sides = ["out"] * qudits
        self._free_rows = [1] * qudits

    @property
    def dim(self) -> int:
        """A mixed sheet has one only within `seen_in`."""
        return self.diagram.dim

    def seen_in(self, dim: int) -> AbstractContextManager[None]:
        """For drawing on wires of this dimension, as if there were no others."""
        is_needed = not self.diagram.has_dim
        return self.diagram.seen_in(dim) if is_needed else nullcontext()

    def column(self, *wires: int) -> int:
        """Claim the first row that is free on these wires and those between them."""
        span: Sequence[int] = range(min(wires), max(wires) + 1)
        span = span if len(span) <= _MAX_CROSSED else wires
        row = max(map(self._free_rows.__getitem__, span))
        for wire in span:
            self._free_rows[wire] = row + 1
        return row

    def wide_column(self, wire: int) -> float:
        """Claim two rows on this wire, and return the position between them."""
        self.column(wire)
        return self.column(wire) - 0.5

    def append(self, generator: Generator, wire: int, row: float | None = None) -> int:
        row = self.column(wire) if row is None else row
        v = self.diagram.add(generator, wire, row, None, self.dims[wire])
        self.diagram.connect((self.ends[wire], self.sides[wire]), (v, "in"))
        self.ends[wire], self.sides[wire] = v, "out"
        return v

    def resume(self, wire: int, v: int, side: Side = "out") -> None:
        """The wire goes on from this vertex, with no link to its last."""
        self.ends[wire], self.sides[wire] = v, side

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

    def insert_matrix(self, wires: Sequence[int], matrix: Matrix, switch: Port | None = None) -> int:
        """On these wires, in the order of its legs. A `switch` feeds the first, which then ends at once."""
        diagram, ends, sides = self.diagram, self.ends, self.sides
        targets, skip = wires[len(matrix.controls) - (switch is not None) :], int(switch is not None)
        qubit = (min(targets) + max(targets)) / 2 if targets else -1
        row, dim = (self.column(*wires), self.dims[wires[0]]) if wires else (1, diagram.some_dim)
        v = diagram.add(matrix, qubit, row, None, dim)
        count = len(wires) + skip
        for wire, entry, leaving in zip(
            wires, numbered("in", count)[skip:], numbered("out", count)[skip:], strict=True
        ):
            diagram.connect((ends[wire], sides[wire]), (v, entry))
            ends[wire], sides[wire] = v, leaving
        if switch is not None:
            diagram.connect(switch, (v, "in"))
            diagram.chain(v, diagram.add(PLAIN_GREEN, qubit - 0.6, row + 0.5))
        return v

    def finish(self) -> Diagram:
        row = max(self._free_rows, default=1)
        self.diagram.outputs = dict.fromkeys(
            self.append(BOUNDARY, wire, row) for wire in range(len(self.ends))
        )
        self.diagram.settle()
        separate(self.diagram)
        return self.diagram
