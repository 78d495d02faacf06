"""The shared layout as nodes and edges, turned to run from top to bottom.

The drawing alone gives the tensor.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...algebra.scalar import Scalar
from ...diagram import composition
from ...diagram.wires import Wire
from ...diagram.wiring import Diagram
from ...layouts.choosing import route
from ...layouts.routing import Routing
from ...layouts.shapes import UNIT, Form, Outline, Path, along, pieces, split, unit
from ...layouts.skeleton import Skeleton, skeleton
from ...layouts.tags import tag_places
from .. import parts
from . import geometry, lettering
from .syntax import Edge, Node, Options, check_size, decimal_text

_FORMS: dict[str, Form] = {"none": "end", "hbox": "box", "box": "box", "gbox": "box", "dmat": "arrow"}
_FORMS |= {"uw": "triangle", "utriang": "triangle"}
# TikZiT's curves have two handles of one length. A piece is halved until that moves it by fewer pixels.
_TOLERANCE = 1.5
_MAX_HALVINGS = 4


class Figure(NamedTuple):
    """It lies between `low` and `high`. `routes` has the edges of each wire in order, by its key."""

    vertices: dict[int, Node]
    routes: dict[int, list[Edge]]
    scalar: Node | None
    low: complex
    high: complex

    def nodes(self) -> list[Node]:
        bends = (edge.source for edges in self.routes.values() for edge in edges[1:])
        return [*self.vertices.values(), *bends, *filter(None, [self.scalar])]

    def edges(self) -> list[Edge]:
        return [edge for edges in self.routes.values() for edge in edges]


def draw(diagram: Diagram, has_edges: bool = True, is_term: bool = False) -> Figure:
    """`has_edges` draws a Hadamard between two green spiders as a dashed edge, on which its node is the
    weight.
    """
    diagram.check()
    check_size(0, len(diagram.vertices) + len(diagram.wires))
    nodes = {
        v: Node(str(v), 0j, *lettering.vertex(x.generator, diagram.dim)) for v, x in diagram.vertices.items()
    }
    wired = _without_legless(diagram)
    bare = skeleton(wired, has_edges)
    for v in bare.boxes.values():
        nodes[v].style, nodes[v].label = lettering.weight(diagram.generator(v), diagram.dim)
    routing = route(wired, bare, {v: _outline(nodes[v]) for v in bare.diagram.vertices}, is_term, True)
    for v, point in routing.points.items():
        nodes[v].at = _on_page(point)
        if routing.facing[v] < 0:
            nodes[v].style = lettering.UPSIDE_DOWN[nodes[v].style]
    routes = {}
    for wire, path in _paths(wired, bare, routing, nodes):
        routes[wire.key] = _edges(
            nodes[wire.source], nodes[wire.target], path, _MAX_HALVINGS * routing.is_steered
        )
    routes = {key: routes[key] for key in diagram.wires}
    for number, bend in enumerate(edge.source for edges in routes.values() for edge in edges[1:]):
        bend.name = f"bend{number}"
    extremes = [
        _on_page(z)
        for curve in routing.curves.values()
        for z in (along(curve, 20) if routing.is_steered else curve)
    ]
    # Legless vertices stand clear of every wire, or they would be read as lying on one.
    right = max((z.real for z in [*extremes, *_corners([nodes[v] for v in wired.vertices])]), default=0)
    legless = [node for v, node in nodes.items() if not diagram.degree(v)]
    for place, node in enumerate(legless):
        node.at = complex(round(right + 0.5 + lettering.width(node.label) / 2, 1), -0.75 * place)
    low, high = _bounds([*extremes, *_corners([*nodes.values()])])
    scalar = None
    if parts.encode_scalar(diagram.scalar) != parts.encode_scalar(Scalar(diagram.dim)):
        label = lettering.scalar(diagram.scalar)
        half = 0.55 * lettering.width(label)
        scalar = Node("scalar", complex(low.real - half, (low + high).imag / 2), "none", label)
        low -= 2 * half
    return Figure(nodes, routes, scalar, low, high)


def _corners(nodes: list[Node]) -> list[complex]:
    return [x.at + sign * complex(lettering.width(x.label) / 2, 0.3) for x in nodes for sign in (-1, 1)]


def _bounds(points: list[complex]) -> tuple[complex, complex]:
    xs, ys = [z.real for z in points] or [0], [z.imag for z in points] or [0]
    return complex(min(xs), min(ys)), complex(max(xs), max(ys))


def _without_legless(diagram: Diagram) -> Diagram:
    if not (legless := [v for v in diagram.vertices if not diagram.degree(v)]):
        return diagram
    wired = composition.copy(diagram)
    wired.remove_all(legless)
    return wired


def _outline(node: Node) -> Outline:
    """A label lies across the flow."""
    form = _FORMS.get(node.style, "round")
    if form == "end":
        return Outline(form, 2, 2)
    if node.style in ("gn", "rn"):
        return Outline(form, 13, 13)
    return Outline(form, 20, 20 if form == "triangle" else max(19, round(UNIT * lettering.width(node.label))))


def _on_page(point: complex) -> complex:
    return complex(round(point.imag / UNIT, 3), round(-point.real / UNIT, 3))


def _in_pixels(point: complex) -> complex:
    return complex(-point.imag, point.real) * UNIT


def _paths(
    diagram: Diagram, bare: Skeleton, routing: Routing, nodes: dict[int, Node]
) -> Iterator[tuple[Wire, Path]]:
    """Each wire with its curve, from source to target. This puts each weight on its edge."""
    sizes = {key: complex(10, UNIT * lettering.width(nodes[v].label) - 6) for key, v in bare.boxes.items()}
    tags = tag_places(routing, sizes)
    for key, curve in routing.curves.items():
        if key not in tags:
            yield diagram.wires[key], curve
            continue
        box, (time, point) = bare.boxes[key], tags[key]
        nodes[box].at = _on_page(point)
        first, second = split(curve, time)
        for end, inwards in zip(bare.diagram.wires[key][:2], (first, second[::-1]), strict=True):
            (wire,) = diagram.between(end, box)
            yield wire, inwards if wire.source == end else inwards[::-1]


def _edges(a: Node, b: Node, path: Path, halvings: int) -> list[Edge]:
    """Edges through bend nodes. A leg starts at its node's centre, and sets off towards its first handle."""
    if a is b and len(path) == 4:
        first, second = split(path, 0.5)
        path = first + second[1:]
    path = [_in_pixels(a.at), *path[1:-1], _in_pixels(b.at)]
    found = [part for piece in pieces(path) for part in _evened(piece, halvings)]
    stops = [a, *(Node("", _on_page(piece[0]), "none") for piece in found[1:]), b]
    style = {"style": lettering.EDGE} if lettering.WEIGHT in (a.style, b.style) else {}
    return [Edge(stops[i], stops[i + 1], style | _bend(piece)) for i, piece in enumerate(found)]


def _handles(piece: Sequence[complex]) -> tuple[complex, complex]:
    a, b, c, d = piece
    return (b - a) or (d - a) / 3, (c - d) or (a - d) / 3


def _is_straight(piece: Sequence[complex]) -> bool:
    chord, (leaving, arriving) = unit(piece[3] - piece[0]), _handles(piece)
    return abs(unit(leaving) - chord) < 0.01 and abs(unit(arriving) + chord) < 0.01


def _evened(piece: Sequence[complex], halvings: int) -> list[Sequence[complex]]:
    leaving, arriving = _handles(piece)
    chord = piece[3] - piece[0]
    # Along the chord, a handle's length changes only the speed.
    sideways = max(
        abs((unit(x) / unit(chord)).imag) if (x * way / unit(chord)).real > 0 else 1
        for x, way in ((leaving, 1), (arriving, -1))
    )
    error = abs(abs(leaving) - abs(arriving)) * sideways / 4
    if not halvings or (error < _TOLERANCE and 3 * abs(chord) > abs(leaving) + abs(arriving)):
        return [piece]
    return [part for half in split(piece, 0.5) for part in _evened(half, halvings - 1)]


def _bend(piece: Sequence[complex]) -> Options:
    if _is_straight(piece):
        return {}
    leaving, arriving = _handles(piece)
    looseness = (abs(leaving) + abs(arriving)) / 2 / (geometry.PULL * max(abs(piece[3] - piece[0]), 1))
    options = {key: str(round(geometry.degrees(z * -1j))) for key, z in (("in", arriving), ("out", leaving))}
    return options | (
        {"looseness": decimal_text(max(round(looseness, 2), 0.01))} if abs(looseness - 1) > 0.01 else {}
    )
