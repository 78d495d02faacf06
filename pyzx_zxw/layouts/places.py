"""Rows and qubits for a whole diagram, whose wires PyZX will draw as straight lines."""

from collections.abc import Mapping, Sequence

from ..diagram.arranging import separate
from ..diagram.display import dimensions_shown, label_shown
from ..diagram.generators import Boundary
from ..diagram.wiring import Diagram
from .layers import layered
from .shapes import UNIT, Outline
from .skeleton import Skeleton, skeleton
from .spacing import is_crowded
from .spiders import by_spiders
from .tangle import Tangle

# Searching for good places takes time that is quadratic, so a larger diagram is only put in layers.
MAX_SEARCHED = 1000
_NUDGES = (0.5j, -0.5j, 1j, -1j, 1.5j, -1.5j, 2j, -2j)
# The rows and qubits that fill PyZX's matplotlib figure at a size that can be read.
_PLOT = 20 + 5j
_SHARES = (0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74, 0.18, 0.82)


def own_places(diagram: Diagram) -> dict[int, complex]:
    return {v: complex(vertex.row, vertex.qubit) for v, vertex in diagram.vertices.items()}


def is_small(diagram: Diagram) -> bool:
    return len(diagram.vertices) <= MAX_SEARCHED and len(diagram.wires) <= 2 * MAX_SEARCHED


def arrange(diagram: Diagram) -> None:
    """Move the vertices to their places."""
    diagram.right_edge = 0
    for v, z in places(diagram).items():
        qubit, row = (int(x) if x.is_integer() else x for x in (z.imag, z.real))
        diagram.move(v, qubit, row)
    # Two boxes of a very dense diagram may share a place. Which one gives way must not depend on the past.
    diagram.spots.latecomers[:] = diagram.vertices
    separate(diagram)
    diagram.spots.placed_by = "user"


def places(diagram: Diagram) -> dict[int, complex]:
    """Each is row + i·qubit. It reads only the wires, so laying out twice gives the same as once."""
    if not is_small(diagram):
        return layered(diagram).places
    if (bare := skeleton(diagram)).is_graph_like:
        return _with_boxes(diagram, bare)
    # The vertices of a layer stay a whole unit apart.
    return _untangled(diagram, _tangle(diagram, layered(diagram).places, 6, (UNIT - 12.5) * 1j), _NUDGES)


def places_for_pyzx(diagram: Diagram, is_plotted: bool) -> dict[int, complex]:
    """The diagram's own, if they can be read. `is_plotted` is for matplotlib, whose figure has one size."""
    own = own_places(diagram)
    if not is_small(diagram):
        return places(diagram) if diagram.spots.placed_by == "rules" or is_crowded(own.values()) else own
    if not (
        is_crowded(own.values())
        or is_left_behind(skeleton(diagram))
        or _tangle(diagram, own, 1, 0).entangled()
    ):
        return own
    found = places(diagram)
    width, height = max(z.real for z in found.values()), max(z.imag for z in found.values())
    if is_plotted and width and height:
        # Fewer units make larger vertices, and leave the labels clear of them.
        down = min(max(_PLOT.imag / height, 0.5), 1)
        across = min(max(down * height / width * _PLOT.real / _PLOT.imag, 0.8), 3)
        found = {v: complex(z.real * across, z.imag * down) for v, z in found.items()}
    steps = [complex(x, y) / 4 for x in (0, 1, -1) for y in range(-3, 4)]
    return _untangled(diagram, _tangle(diagram, found, 4, 10 + 10j), steps)


def is_left_behind(bare: Skeleton) -> bool:
    """Whether the positions are those of a circuit that has since been reduced."""
    diagram = bare.diagram
    if diagram.spots.placed_by == "user":
        return False
    rows = [vertex.row for vertex in diagram.vertices.values()]
    span = max(rows, default=0) - min(rows, default=0)
    if bare.is_graph_like:
        # A graph from a file does not know who placed it, but has its boxes where a rewrite puts them.
        return diagram.spots.placed_by == "rules" or span > 1.5 * len(rows) or bare.has_boxes_midway
    return diagram.spots.placed_by == "rules" and span > 4 + len({*rows})


def _tangle(diagram: Diagram, found: Mapping[int, complex], radius: float, gap: complex) -> Tangle:
    points, halves = {v: UNIT * z for v, z in found.items()}, dict.fromkeys(found, radius * (1 + 1j))
    return Tangle(points, halves, (wire[:2] for wire in diagram.wires.values()), gap)


def _untangled(diagram: Diagram, tangle: Tangle, steps: Sequence[complex]) -> dict[int, complex]:
    """With vertices moved off the wires, by these steps."""
    for _ in range(3):
        stuck = dict.fromkeys([*tangle.entangled(), *filter(tangle.is_crowded, diagram.vertices)])
        inner = [v for v in stuck if not isinstance(diagram.generator(v), Boundary)]
        if not sum(tangle.move(v, [tangle[v] + UNIT * step for step in steps]) for v in inner[:100]):
            break
    return _in_units(tangle)


def _in_units(tangle: Tangle) -> dict[int, complex]:
    points = tangle.points()
    top = min((z.imag for z in points.values()), default=0)
    return {v: complex(round(z.real / UNIT, 2), round((z.imag - top) / UNIT, 2)) for v, z in points.items()}


def _with_boxes(diagram: Diagram, bare: Skeleton) -> dict[int, complex]:
    """By the spiders, with each Hadamard on a free stretch of its edge."""
    rooms = {v: _room(diagram, v) for v in bare.diagram.vertices}
    points = by_spiders(bare, rooms)
    # The shortest edges need room for a box.
    shortest = min(abs(points[u] - points[v]) for u, v, *_ in map(bare.diagram.wires.__getitem__, bare.boxes))
    points = {v: z * min(max(72 / shortest, 1), 1.5) for v, z in points.items()}
    ends = {v: [points[u] for u in diagram.vertices[v].links] for v in bare.boxes.values()}
    halves = {v: room.half for v, room in rooms.items()} | dict.fromkeys(ends, 6 + 6j)
    points |= {v: (a + b) / 2 for v, (a, b) in ends.items()}
    tangle = Tangle(points, halves, (wire[:2] for wire in diagram.wires.values()), 9 + 9j, reach=48)
    is_sparse = len(ends) <= 150
    for _ in range(1 + is_sparse):
        for v, (a, b) in ends.items():
            on = [a + share * (b - a) for share in _SHARES[: 9 if is_sparse else 5]]
            tangle.move(v, on)
            if tangle.is_crowded(v):
                aside = 1j * (b - a) / abs(b - a)
                tangle.move(v, [z + step * aside for z in on[:3] for step in (22, -22, 44, -44)])
    return _in_units(tangle)


def _room(diagram: Diagram, v: int) -> Outline:
    """PyZX writes a label below its vertex."""
    if isinstance(diagram.generator(v), Boundary):
        return Outline("end", 6, 6)
    return Outline("round", max(18, 5 * len(label_shown(diagram, v) + dimensions_shown(diagram, v))), 32)
