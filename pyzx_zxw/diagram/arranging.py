"""The few things that read or tidy positions. A diagram's meaning never depends on them."""

from ..errors import DiagramError
from .generators import Boundary
from .spots import spot_of
from .wiring import Diagram

_GOLDEN = (5**0.5 - 1) / 2
_MAX_TRIES = 64


def separate(diagram: Diagram, first: int = 0) -> None:
    """Move aside the `latecomers` to a taken spot, from the `first` on. It costs their number.

    Rows are kept, since they steer the order in which the simplifiers work.
    """
    waiting, spots = diagram.spots.latecomers[first:], diagram.spots.counts
    del diagram.spots.latecomers[first:]
    for v in waiting:
        vertex = diagram.vertices.get(v)
        if vertex is None or spots[vertex.spot] == 1:
            continue
        for attempt in range(_MAX_TRIES):
            # Scattering ever wider, unlike stepping on, does not walk past all who came before.
            scatter = (v % 2**20 + attempt) * _GOLDEN % 1 - 0.5
            qubit = vertex.qubit + (
                0.5 - attempt if attempt < 2 else round(scatter * 2 ** (attempt + 4)) / 32
            )
            if spot_of(qubit, vertex.row) not in spots:
                diagram.move(v, qubit, vertex.row)
                break


def separate_if(changed: bool, diagram: Diagram) -> bool:
    """How a strategy ends, returning `changed`. In a derivation only rules may move vertices."""
    if changed and diagram.observer is None:
        separate(diagram)
        diagram.spots.placed_by, diagram.spots.shown = "rules", None
    return changed


def detect_boundaries(diagram: Diagram) -> None:
    """A boundary left of its neighbour is an input, and one right of it an output, from top to bottom."""
    vertices = diagram.vertices
    boundaries = [v for v, vertex in vertices.items() if isinstance(vertex.generator, Boundary)]
    diagram.check_legs(boundaries)
    inputs: dict[int, None] = {}
    outputs: dict[int, None] = {}
    for v in sorted(boundaries, key=lambda v: vertices[v].qubit):
        (neighbour,) = vertices[v].links
        if vertices[v].row == vertices[neighbour].row:
            raise DiagramError(
                f"Boundary vertex {v} is in the same row as its neighbour, so it could be an input or an "
                "output. Move it, or use set_inputs and set_outputs."
            )
        (inputs if vertices[v].row < vertices[neighbour].row else outputs)[v] = None
    diagram.inputs, diagram.outputs = inputs, outputs


def normalize(diagram: Diagram) -> None:
    """Put inputs in row 0 and outputs in the last row, each in their order, and close the gaps between."""
    inner = {
        v: x for v, x in diagram.vertices.items() if v not in diagram.inputs and v not in diagram.outputs
    }
    rows = {row: i for i, row in enumerate(sorted({vertex.row for vertex in inner.values()}), 1)}
    diagram.right_edge = 0
    for v, vertex in inner.items():
        diagram.move(v, vertex.qubit, rows[vertex.row])
    for boundaries, row in (diagram.inputs, 0), (diagram.outputs, len(rows) + 1):
        for qubit, v in enumerate(boundaries):
            diagram.move(v, qubit, row)
