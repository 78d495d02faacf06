"""One vertex of a diagram, and the checks that concern it alone."""

import functools
from typing import Any, NamedTuple

from ..algebra.labels import check_fits
from ..errors import DiagramError, DimensionError
from .generators import Boundary, Generator, Labelled
from .matrix import Matrix
from .mixed import MixedBox
from .wires import Side, Wire, direction, number_of, numbered


@functools.lru_cache(maxsize=256)
def _ordered_sides(inputs: int, outputs: int) -> list[Side]:
    return sorted(numbered("in", inputs) + numbered("out", outputs))


class VertexState(NamedTuple):
    generator: Generator
    qubit: float
    row: float
    data: dict[str, Any] | None
    dim: int


class Vertex:
    __slots__ = ("data", "dim", "generator", "inputs", "links", "numbered", "outputs", "qubit", "row", "spot")

    def __init__(self, generator: Generator, qubit: float, row: float, spot: complex, dim: int) -> None:
        self.generator = generator
        # That of its legs. A mixed box has the least of theirs, and a splitter or a mixed matrix has 1.
        self.dim = dim
        self.qubit = qubit
        self.row = row
        self.spot = spot
        # The wires to each neighbour, by key. The two ends share the inner dict.
        self.links: dict[int, dict[int, Wire]] = {}
        self.inputs = 0
        self.outputs = 0
        # How many of its legs have a number in their side.
        self.numbered = 0
        self.data: dict[str, Any] | None = None

    def count(self, side: Side, change: int) -> None:
        if side == "in":
            self.inputs += change
        elif side == "out":
            self.outputs += change
        else:
            self.numbered += change
            self.count(direction(side), change)


def check_label(v: int, generator: Generator, dim: int) -> None:
    """Raise unless a vertex of this type can have this dimension."""
    if isinstance(generator, Labelled):
        if generator._label.dim not in (None, dim):  # Most labels fit, and need no message made.
            check_fits(generator._label, dim, f"Vertex {v}")
        if dim == 1 and not generator._label.is_plain:
            raise DimensionError(f"Vertex {v}, {generator!r}, has only level 0, so it takes no label.")
    elif isinstance(generator, Matrix) and not generator._is_mixed and generator._dims - {dim}:
        raise DimensionError(f"Vertex {v}, {generator!r}, was made for another d than {dim}.")
    if dim == 1 and not (generator._is_mixed or isinstance(generator, Boundary)):
        raise DimensionError(f"Vertex {v}, {generator!r}, needs a dimension of at least 2. Give it as dim=.")


def check_own_legs(v: int, vertex: Vertex) -> None:
    """Raise unless it has the legs that its type takes."""
    generator = vertex.generator
    if not generator._accepts(vertex.inputs, vertex.outputs):
        raise DiagramError(
            f"Vertex {v}, {generator!r}, takes {generator.legs_wanted}, but has {vertex.inputs} in "
            f"and {vertex.outputs} out. add_edge((u, v)) leaves u and enters v; see its sides=."
        )
    if isinstance(generator, MixedBox):
        _check_least_leg(v, vertex)
    elif (vertex.numbered or generator._is_ordered) and not generator._is_stand_in:
        _check_order(v, vertex)


def _sides(v: int, vertex: Vertex) -> list[Side]:
    wires = [wire for some in vertex.links.values() for wire in some.values()]
    return [x[2] for x in wires if x[0] == v] + [x[3] for x in wires if x[1] == v]


def _check_least_leg(v: int, vertex: Vertex) -> None:
    least = min(map(number_of, _sides(v, vertex)), default=vertex.dim)
    if least != vertex.dim:
        raise DimensionError(
            f"Vertex {v}, {vertex.generator!r}, is a Z box of {vertex.dim} levels, but its least leg has "
            f"dimension {least}. The two must agree: see dim= of add_vertex and set_generator."
        )


def _check_order(v: int, vertex: Vertex) -> None:
    sides, is_ordered = sorted(_sides(v, vertex)), vertex.generator._is_ordered
    wanted = _ordered_sides(vertex.inputs, vertex.outputs) if is_ordered else ["in", "out"]
    if not is_ordered or sides != wanted:
        raise DiagramError(
            f"Vertex {v}, {vertex.generator!r}, has legs on the sides {sides!r:.200}, but takes "
            f"{'one on each of' if is_ordered else 'only'} {wanted!r:.200}. See sides= of add_edge."
        )
