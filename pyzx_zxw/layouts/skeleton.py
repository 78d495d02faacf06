"""A diagram in which a Hadamard between two green spiders is a wire, as PyZX has it."""

from typing import NamedTuple

from ..diagram import composition
from ..diagram.display import is_hadamard_edge
from ..diagram.generators import ZBox
from ..diagram.wiring import Diagram
from ..errors import DiagramError

_MAX_BOXES = 12


class Skeleton(NamedTuple):
    """`boxes` has the Hadamard that each such wire stands for, by the wire's key."""

    diagram: Diagram
    boxes: dict[int, int]
    # Whether most of them lie halfway along a long edge, where rewriting leaves them.
    has_boxes_midway: bool = False

    @property
    def is_graph_like(self) -> bool:
        """Near enough to be laid out by its spiders: they are fused, and few vertices have a direction."""
        diagram = self.diagram
        sided = sum(vertex.generator.sided for vertex in diagram.vertices.values())
        plain = (wire for key, wire in diagram.wires.items() if key not in self.boxes)
        return len(self.boxes) > 6 * sided and not any(
            _is_green(diagram, wire.source) and _is_green(diagram, wire.target) for wire in plain
        )

    def gadgets(self) -> dict[int, int]:
        """The leaf of each phase gadget, by its hub."""
        diagram, found = self.diagram, dict[int, int]()
        for key in self.boxes:
            u, v = diagram.wires[key][:2]
            for hub, leaf in (u, v), (v, u):
                is_inner = (
                    all(wire.key in self.boxes for wire, *_ in diagram.legs(hub))
                    if diagram.degree(leaf) == 1
                    else False
                )
                if is_inner and diagram.degree(hub) > 1:
                    found.setdefault(hub, leaf)
        return found


def _is_green(diagram: Diagram, v: int) -> bool:
    return isinstance(diagram.generator(v), ZBox)


def _is_midway(diagram: Diagram, v: int) -> bool:
    box = diagram.vertices[v]
    a, b = box.links
    return diagram.midpoint(a, b)[1] == box.row and abs(diagram.vertices[a].row - box.row) > 1.5


def wants_edges(h_edge_draw: object) -> bool | None:
    """What a user's option asks for. None leaves it to us."""
    if h_edge_draw not in (None, "blue", "box"):
        raise DiagramError(f'h_edge_draw= takes "blue" or "box", not {h_edge_draw!r:.60}.')
    return None if h_edge_draw is None else h_edge_draw == "blue"


def hadamard_edges(diagram: Diagram) -> list[int]:
    """The Hadamards that can be drawn as edges. One with data keeps its box, to show the data by."""
    return [v for v, x in diagram.vertices.items() if is_hadamard_edge(diagram, v) and not x.data]


def buries_spiders(*diagrams: Diagram) -> bool:
    """Whether a proof between these diagrams is about their spiders, and has too many Hadamards for boxes."""
    return any(len(hadamard_edges(diagram)) > _MAX_BOXES for diagram in diagrams)


def skeleton(diagram: Diagram, has_edges: bool = True) -> Skeleton:
    """Without `has_edges`, every box stays."""
    if not (found := hadamard_edges(diagram) if has_edges else []):
        return Skeleton(diagram, {})
    bare, boxes = composition.copy(diagram), {}
    for v in found:
        first, second = sorted(diagram.legs(v), key=lambda leg: leg.wire.source == v)
        bare.remove(v)
        boxes[bare.connect(first.far, second.far, first.wire.key).key] = v
    return Skeleton(bare, boxes, 2 * sum(_is_midway(diagram, v) for v in found) > len(found))
