"""A diagram as nodes and edges, top to bottom, placed so that the drawing alone gives its tensor."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate, chain
from typing import NamedTuple, TypeAlias

from ...algebra.scalar import Scalar
from ...diagram.wiring import Diagram, Side, Wire, direction
from .. import parts
from . import geometry, lettering
from .geometry import DOWN, UP, Grid, degrees, heading
from .syntax import Edge, Node, Options, check_size, decimal_text

# Above this many wires, none is steered around the vertices in its way.
_MAX_STEERED = 400
# How far from upright a leg with a side may lean, in degrees.
_LEAN = 65
_SWERVES = (0, 25, -25, 40, -40, 55, -55, 15, -15, 70, -70)
_DETOURS = (0.55, -0.55, 0.8, -0.8, 1.1, -1.1, 1.5, -1.5)

_Uprights: TypeAlias = tuple[complex | None, complex | None]


class Figure(NamedTuple):
    """It lies between `low` and `high`. `routes` has the edges of each wire, in order."""

    vertices: dict[int, Node]
    routes: list[list[Edge]]
    scalar: Node | None
    low: complex
    high: complex

    def nodes(self) -> list[Node]:
        bends = (edge.source for route in self.routes for edge in route[1:])
        return [*self.vertices.values(), *bends, *filter(None, [self.scalar])]

    def edges(self) -> list[Edge]:
        return [edge for route in self.routes for edge in route]


def draw(diagram: Diagram) -> Figure:
    diagram.check()
    check_size(0, len(diagram.vertices) + len(diagram.wires))
    nodes = {
        v: Node(str(v), 0j, *lettering.vertex(x.generator, diagram.dim)) for v, x in diagram.vertices.items()
    }
    wired = _place(diagram, nodes)
    for v, node in nodes.items():
        if node.style in lettering.UPSIDE_DOWN and _runs_upwards(diagram, nodes, v):
            node.style = lettering.UPSIDE_DOWN[node.style]
    grid = Grid(wired) if len(diagram.wires) <= _MAX_STEERED else None
    router = _Router(diagram, nodes, grid)
    routes = [router.route(wire) for wire in diagram.wires.values()]
    # Legless vertices stand clear of every wire, or they would be read as lying on one.
    right = max((z.real for z in [*router.extremes, *_corners(wired)]), default=0)
    legless = [node for v, node in nodes.items() if not diagram.degree(v)]
    for place, node in enumerate(legless):
        node.at = complex(round(right + 0.5 + lettering.width(node.label) / 2, 1), -0.75 * place)
    low, high = _bounds([*router.extremes, *_corners([*nodes.values()])])
    scalar = None
    if parts.encode_scalar(diagram.scalar) != parts.encode_scalar(Scalar(diagram.dim)):
        label = lettering.scalar(diagram.scalar)
        half = 0.55 * lettering.width(label)
        scalar = Node("scalar", complex(low.real - half, (low + high).imag / 2), "none", label)
        low -= 2 * half
    return Figure(nodes, routes, scalar, low, high)


def _runs_upwards(diagram: Diagram, nodes: dict[int, Node], v: int) -> bool:
    """Whether fewer wires must bend back if the vertex is drawn upside down, as a transpose is."""
    drops = ((nodes[v].at.imag - nodes[leg.neighbour].at.imag, leg.side) for leg in diagram.legs(v))
    return sum(1 if (drop > 0) == (direction(side) == "in") else -1 for drop, side in drops if drop) > 0


def _corners(nodes: list[Node]) -> list[complex]:
    return [x.at + sign * complex(lettering.width(x.label) / 2, 0.3) for x in nodes for sign in (-1, 1)]


def _bounds(points: list[complex]) -> tuple[complex, complex]:
    xs, ys = [z.real for z in points] or [0], [z.imag for z in points] or [0]
    return complex(min(xs), min(ys)), complex(max(xs), max(ys))


def _place(diagram: Diagram, nodes: dict[int, Node]) -> list[Node]:
    """A cell for each vertex with legs, in the order of rows and qubits. Boundaries get the outer rows."""
    wired = {v: x for v, x in diagram.vertices.items() if diagram.degree(v)}
    ranks = {qubit: rank for rank, qubit in enumerate(sorted({x.qubit for x in wired.values()}))}
    rows: dict[float, list[int]] = defaultdict(list)
    for v in sorted(wired, key=lambda v: wired[v].qubit):
        if v not in diagram.inputs and v not in diagram.outputs:
            rows[wired[v].row].append(v)
    lines = [list(diagram.inputs), *(rows[row] for row in sorted(rows)), list(diagram.outputs)]
    cells, widths = {}, defaultdict[int, float](lambda: 1)
    for depth, line in enumerate(filter(None, lines)):
        column = -1
        for v in line:
            column = max(column + 1, ranks[wired[v].qubit])
            cells[v] = column, depth
            widths[column] = max(widths[column], round(2 * lettering.width(nodes[v].label) + 0.9) / 2)
    columns = sorted(widths)
    borders = accumulate(widths[column] for column in columns)
    xs = {column: border - widths[column] / 2 for column, border in zip(columns, borders, strict=True)}
    for v, (column, depth) in cells.items():
        nodes[v].at = complex(xs[column], -depth)
    return [nodes[v] for v in wired]


class _Router:
    def __init__(self, diagram: Diagram, nodes: dict[int, Node], grid: Grid | None) -> None:
        self.diagram, self.nodes, self.grid = diagram, nodes, grid
        self.drawn: Counter[tuple[int, int]] = Counter()
        self.middles: dict[tuple[int, int], list[complex]] = defaultdict(list)
        self.extremes: list[complex] = []
        self.bends: dict[complex, Node] = {}

    def upright(self, v: int, side: Side) -> complex | None:
        """Where a leg must point, if its side matters."""
        if v in self.diagram.inputs or v in self.diagram.outputs:
            return DOWN if v in self.diagram.inputs else UP
        is_upside_down = self.nodes[v].style in lettering.UPSIDE_DOWN.values()
        return (
            (UP if (direction(side) == "in") != is_upside_down else DOWN)
            if self.diagram.generator(v).sided
            else None
        )

    def route(self, wire: Wire) -> list[Edge]:
        u, v = pair = min(wire.source, wire.target), max(wire.source, wire.target)
        number, count = self.drawn[pair], len(self.diagram.vertices[u].links[v])
        self.drawn[pair] += 1
        a, b = self.nodes[wire.source], self.nodes[wire.target]
        uprights = self.upright(wire.source, wire.source_side), self.upright(wire.target, wire.target_side)
        if u == v:
            reach = min(0.7 + 0.3 * (number // 2), 5)
            size = reach + lettering.width(a.label) / 2
            self.extremes += [a.at - complex(size, reach), a.at + complex(size, reach)]
            return [Edge(a, a, _loop(uprights, -1 if number % 2 else 1, reach))]
        fan = (number - (count - 1) / 2) * min(50, 110 / max(count - 1, 1))
        fan *= 1 if wire.source == u else -1
        best: tuple[int, list[Edge], list[complex]] | None = None
        for edges in self.routes(a, b, uprights, fan):
            points = [point for edge in edges for point in geometry.curve(edge).points]
            faults = self.faults(points, pair)
            # The reader takes a wire with a bend node at its word, so that one must touch nothing.
            if not faults or (len(edges) == 1 and (best is None or faults < best[0])):
                best = faults, edges, points
            if not faults:
                break
        assert best is not None
        _, edges, points = best
        for edge in edges[1:]:
            edge.source.name = f"bend{len(self.bends)}"
            self.bends[edge.source.at] = edge.source
        self.middles[pair].append(_middle(points))
        self.extremes += _bounds(points)
        return edges

    def routes(self, a: Node, b: Node, uprights: _Uprights, fan: float) -> Iterator[list[Edge]]:
        """The ways to draw a wire, best first. One curve cannot make a hairpin visible."""
        line = geometry.unit(b.at - a.at)
        hairpins = [
            geometry.along(x or 0j, way) < -0.6 for x, way in zip(uprights, (line, -line), strict=True)
        ]
        curves = ([Edge(a, b, _bent(a, b, uprights, fan + swerve))] for swerve in _SWERVES)
        middle = (a.at + b.at) / 2 if hairpins[0] == hairpins[1] else a.at if hairpins[0] else b.at
        sign = 1 if hairpins[0] else -1
        places = (middle + 1j * line * sign * offset for offset in _DETOURS if self.grid is not None)
        rounded = (complex(round(z.real, 2), round(z.imag, 2)) for z in places)
        detours = (_detour(a, b, uprights, z) for z in rounded if z not in self.bends)
        return chain(detours, curves) if any(hairpins) else chain(curves, detours)

    def faults(self, points: list[complex], pair: tuple[int, int]) -> int:
        """How many vertices and parallel wires a wire would run into."""
        if self.grid is None:
            return 0
        self.grid.work = 0
        hit = {passing.node for passing in self.grid.passed(points)} - {self.nodes[v] for v in pair}
        return len(hit) + sum(abs(_middle(points) - other) < 0.1 for other in self.middles[pair])


def _detour(a: Node, b: Node, uprights: _Uprights, place: complex) -> list[Edge]:
    bend, line = Node("", place, "none"), geometry.unit(b.at - a.at)
    halves = []
    for node, upright, onward in (a, uprights[0], line), (b, uprights[1], -line):
        towards = place - node.at
        lean = 0 if node.style == "none" else 15 if (towards / (upright or 1)).imag > 0 else -15
        leaving = upright * heading(lean) if upright else towards
        looseness = decimal_text(round(max(0.7 / (geometry.PULL * abs(towards)), 0.05), 2))
        halves.append((str(round(degrees(leaving))), str(round(degrees(-onward))), looseness))
    return [
        Edge(a, bend, dict(zip(("out", "in", "looseness"), halves[0], strict=True))),
        Edge(bend, b, dict(zip(("in", "out", "looseness"), halves[1], strict=True))),
    ]


def _middle(points: list[complex]) -> complex:
    return (points[len(points) // 2] + points[(len(points) - 1) // 2]) / 2


def _bent(a: Node, b: Node, uprights: _Uprights, bend: float) -> Options:
    line = geometry.unit(b.at - a.at)
    angles, is_straight, turns_back = [], not bend, False
    for node, upright, towards, turn in (a, uprights[0], line, bend), (b, uprights[1], -line, -bend):
        direction = towards * heading(turn)
        if upright is not None:
            lean = degrees(towards / upright)
            turns_back |= abs(lean) > 89
            if abs(lean) > 179:
                # Both ends must swing out to the same side, or the wire would cross itself.
                lean = 180 if (upright == DOWN) == (bend >= 0) else -180
                turn = 0
            limit = 0 if node.style == "none" else _LEAN if node.style in ("rn", "rn_phase") else 45
            is_base = (node.style, upright) in (("uw", DOWN), ("dw", UP))
            if not is_base and node.style not in ("none", "rn", "rn_phase"):
                limit = 25 if abs(lean) > 135 or bend else 0
            is_straight &= abs(lean) <= limit
            direction = upright * heading(min(max(min(max(lean, -45), 45) + turn, -limit), limit))
        angles.append(direction)
    if is_straight:
        return {}
    if turns_back and not bend:
        # A free end leans towards the bulge, so that the wire stays clear of the vertex it bends around.
        for free, other, towards in (0, 1, line), (1, 0, -line):
            if uprights[free] is None:
                angles[free] = towards * heading(35 if (angles[other] / towards).imag > 0 else -35)
    pull = geometry.PULL * abs(b.at - a.at)
    looseness = max(min(max(pull, 1.1 if turns_back else 0), 1.5 + abs(bend) / 40) / pull, 0.01)
    options = {"in": str(round(degrees(angles[1]))), "out": str(round(degrees(angles[0])))}
    return options | ({"looseness": decimal_text(round(looseness, 2))} if abs(looseness - 1) > 0.01 else {})


def _loop(uprights: _Uprights, side: int, reach: float) -> Options:
    first, second = uprights[0] or DOWN, uprights[1] or UP
    if first == second:
        leaving, arriving = first * heading(side * 65), first * heading(side * 15)
    else:
        leaving, arriving = (side + 1.2 * first), (side + 1.2 * second)
    angles = {"in": str(round(degrees(arriving))), "out": str(round(degrees(leaving)))}
    # `loop` overrides any size that is given beside it.
    return angles | {
        "every loop/.style": f"{{looseness=1, min distance={decimal_text(reach)}cm}}",
        "loop": "",
    }
