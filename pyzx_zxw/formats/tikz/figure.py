"""The shared layout as nodes and edges, turned to run from top to bottom.

The drawing alone gives the tensor.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...algebra.scalar import NO_DIM, Scalar, in_dimension
from ...diagram import composition
from ...diagram.mixed import Splitter
from ...diagram.wires import Side, Wire, direction, number_of
from ...diagram.wiring import Diagram
from ...layouts.choosing import route
from ...layouts.dimensions import Dimensions, written_dimensions
from ...layouts.routing import Routing
from ...layouts.shapes import UNIT, Form, Outline, Path, along, pieces, split, stations, unit
from ...layouts.skeleton import Skeleton, skeleton
from ...layouts.tags import tag_places
from .. import parts
from . import geometry, lettering
from .syntax import Edge, Node, Options, check_size, decimal_text

_FORMS: dict[str, Form] = {"none": "end", "hbox": "box", "box": "box", "gbox": "box", "dmat": "arrow"}
_FORMS |= {"uw": "triangle", "utriang": "triangle", "usplit": "box", "dsplit": "box"}
# TikZiT's curves have two handles of one length. A piece is halved until that moves it by fewer pixels.
_TOLERANCE = 1.5
_MAX_HALVINGS = 4
# The two legs at a splitter's wide side set off this far apart, since that tells which is the first.
_FORK = cmath.rect(14, math.radians(40))


class Figure(NamedTuple):
    """It lies between `low` and `high`. `routes` has the edges of each wire in order, by its key.

    `beside` has the dimensions that stand beside vertices. Those on wires are among the bends.
    """

    vertices: dict[int, Node]
    routes: dict[int, list[Edge]]
    beside: list[Node]
    scalar: Node | None
    low: complex
    high: complex

    def nodes(self) -> list[Node]:
        bends = (edge.source for edges in self.routes.values() for edge in edges[1:])
        return [*self.vertices.values(), *bends, *self.beside, *filter(None, [self.scalar])]

    def edges(self) -> list[Edge]:
        return [edge for edges in self.routes.values() for edge in edges]


def draw(diagram: Diagram, has_edges: bool = True, is_term: bool = False, has_dims: bool = False) -> Figure:
    """`has_edges` draws a Hadamard between two green spiders as a dashed edge, on which its node is the
    weight. `has_dims` writes the dimensions on a uniform diagram too.
    """
    diagram.check()
    check_size(0, len(diagram.vertices) + len(diagram.wires))
    nodes = {
        v: Node(str(v), 0j, *lettering.vertex(lettering.as_seen(x.generator), x.dim))
        for v, x in diagram.vertices.items()
    }
    wired = _without_legless(diagram)
    bare = skeleton(wired, has_edges)
    for v in bare.boxes.values():
        nodes[v].style, nodes[v].label = lettering.weight(diagram.generator(v), diagram.vertices[v].dim)
    routing = route(wired, bare, {v: _outline(nodes[v]) for v in bare.diagram.vertices}, is_term, True)
    has_dims = has_dims or diagram.is_mixed
    dims = written_dimensions(bare, routing) if has_dims else Dimensions({}, {})
    if dims.vertices:
        # Spiders with Hadamard edges alone have no plain wire to carry their dimension.
        return draw(diagram, False, is_term, has_dims)
    for v, point in routing.points.items():
        nodes[v].at = _on_page(point)
        if routing.facing[v] < 0:
            nodes[v].style = lettering.UPSIDE_DOWN[nodes[v].style]
    routes = {}
    halvings = _MAX_HALVINGS * routing.is_steered
    for wire, paths, middle in _paths(wired, bare, routing, nodes, dims.wires):
        stops = [nodes[wire.source], *filter(None, [middle]), nodes[wire.target]]
        paths[0] = _forked(diagram, wire.source, wire.source_side, stops[0], paths[0])
        paths[-1] = _forked(diagram, wire.target, wire.target_side, stops[-1], paths[-1][::-1])[::-1]
        routes[wire.key] = [
            edge for i, path in enumerate(paths) for edge in _edges(stops[i], stops[i + 1], path, halvings)
        ]
    routes = {key: routes[key] for key in diagram.wires}
    for number, bend in enumerate(edge.source for edges in routes.values() for edge in edges[1:]):
        bend.name = f"{'bend' if bend.style == 'none' else 'dim'}{number}"
    extremes = [
        _on_page(z)
        for curve in routing.curves.values()
        for z in (along(curve, 20) if routing.is_steered else curve)
    ]
    # Legless vertices stand clear of every wire, or they would be read as lying on one.
    right = max((z.real for z in [*extremes, *_corners([nodes[v] for v in wired.vertices])]), default=0)
    beside: list[Node] = []
    for place, v in enumerate(v for v in nodes if not diagram.degree(v)):
        label = f"$d={diagram.vertices[v].dim}$" * has_dims
        x = round(right + 0.5 + max(map(lettering.width, (nodes[v].label, label))) / 2, 1)
        nodes[v].at = complex(x, -(1.25 if has_dims else 0.75) * place)
        beside += [Node(f"d{place}", nodes[v].at - 0.4j, lettering.DIMENSION, label)] * has_dims
    low, high = _bounds([*extremes, *_corners([*nodes.values(), *beside])])
    scalar, value = None, in_dimension(diagram.scalar, NO_DIM) if has_dims else diagram.scalar
    if parts.encode_scalar(value) != parts.encode_scalar(Scalar(value.dim)):
        label = lettering.scalar(value)
        half = 0.55 * lettering.width(label)
        scalar = Node("scalar", complex(low.real - half, (low + high).imag / 2), "none", label)
        low -= 2 * half
    return Figure(nodes, routes, beside, scalar, low, high)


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
    if node.style in ("usplit", "dsplit"):
        return Outline(form, 18, round(UNIT * lettering.width(node.label)))
    if node.style in ("gn", "rn"):
        return Outline(form, 13, 13)
    return Outline(form, 20, 20 if form == "triangle" else max(19, round(UNIT * lettering.width(node.label))))


def _on_page(point: complex) -> complex:
    return complex(round(point.imag / UNIT, 3), round(-point.real / UNIT, 3))


def _in_pixels(point: complex) -> complex:
    return complex(-point.imag, point.real) * UNIT


def _paths(
    diagram: Diagram, bare: Skeleton, routing: Routing, nodes: dict[int, Node], dims: dict[int, int]
) -> Iterator[tuple[Wire, list[Path], Node | None]]:
    """Each wire with its curve from source to target, which is cut in two at its dimension if that is
    written.

    This puts each weight on its edge.
    """
    sizes = {key: complex(10, UNIT * lettering.width(nodes[v].label) - 6) for key, v in bare.boxes.items()}
    sizes |= {key: complex(10, UNIT * lettering.width(str(dim)) - 6) for key, dim in dims.items()}
    tags = tag_places(routing, sizes)
    for key, curve in routing.curves.items():
        if key not in tags:
            yield diagram.wires[key], [curve], None
            continue
        if key in dims:
            label = Node("", _on_page(tags[key][1]), lettering.DIMENSION, f"${dims[key]}$")
            yield diagram.wires[key], [*split(curve, tags[key][0])], label
            continue
        box, (time, point) = bare.boxes[key], tags[key]
        nodes[box].at = _on_page(point)
        first, second = split(curve, time)
        for end, inwards in zip(bare.diagram.wires[key][:2], (first, second[::-1]), strict=True):
            (wire,) = diagram.between(end, box)
            yield wire, [inwards if wire.source == end else inwards[::-1]], None


def _forked(diagram: Diagram, v: int, side: Side, node: Node, path: Path) -> Path:
    """A path from this leg. At a splitter, the first leg sets off to the left and the second to the right."""
    if not isinstance(splitter := diagram.generator(v), Splitter):
        return path
    if abs(path[1] - path[0]) > 1.7 * abs(_FORK):
        # Turning a long handle would move the whole curve.
        near = next((t for t, z in stations(path[:4], 3) if abs(z - path[0]) > abs(_FORK)), 0.5)
        start, rest = split(path, min(near, 0.5))
        path = start + rest[1:]
    way = 1 if direction(side) == "out" else -1
    is_part = (way < 0) == splitter.merges
    handle = complex(way * _FORK.real, _FORK.imag * (1 if number_of(side) else -1)) if is_part else way * 14
    return [path[0], _in_pixels(node.at) + handle, *path[2:]]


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
