"""Where TikZ draws an edge, and which nodes it passes. Points and directions are complex numbers."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ...errors import FormatError
from .syntax import Edge, Node, decimal

UP, DOWN, LEFT, RIGHT = 1j, -1j, -1 + 0j, 1 + 0j
# A node this near to a wire is on it; one within `TOUCHING` may look as if it were.
ON, TOUCHING = 0.13, 0.3
MAX_WORK = 5 * 10**6
# How far TikZ puts a control point, for each unit between the ends.
PULL = 0.3915
_SAMPLES = 16


class Curve(NamedTuple):
    """`leaving` and `arriving` point from each end into the curve."""

    points: list[complex]
    leaving: complex
    arriving: complex


def unit(z: complex) -> complex:
    return z / abs(z) if abs(z) > 1e-9 else 0j


def heading(degrees: float) -> complex:
    return cmath.rect(1, math.radians(degrees))


def degrees(z: complex) -> float:
    return math.degrees(cmath.phase(z))


def along(z: complex, axis: complex) -> float:
    return (z * axis.conjugate()).real


def curve(edge: Edge) -> Curve:
    def number(key: str, default: float) -> float:
        value = decimal(edge.options[key]) if edge.options.get(key) else default
        if value is None or abs(value) > 1000 or (key == "looseness" and value <= 0):
            raise edge.error(f"The value of `{key}` cannot be read, or is out of range.")
        return value

    a, b = edge.source.at, edge.target.at
    bends = [key for key in ("bend left", "bend right") if key in edge.options]
    has_angles = "in" in edge.options or "out" in edge.options
    if len(bends) + has_angles > 1:
        raise edge.error("Give it one bend, or `in` and `out`.")
    if bends:
        turn = heading(number(bends[0], 30) * (1 if bends == ["bend left"] else -1))
        leaving, arriving = unit(b - a) * turn, unit(a - b) / turn
    elif has_angles or "looseness" in edge.options:
        leaving, arriving = heading(number("out", 45)), heading(number("in", 135))
    else:
        return Curve([a, b], unit(b - a), unit(a - b))
    reach = 1 if edge.source is edge.target else PULL * abs(b - a) * number("looseness", 1)
    p, q = a + reach * leaving, b + reach * arriving
    steps = ((k / _SAMPLES, 1 - k / _SAMPLES) for k in range(_SAMPLES + 1))
    points = [s**3 * a + 3 * s * t * (s * p + t * q) + t**3 * b for t, s in steps]
    return Curve(points, leaving, arriving)


class Passing(NamedTuple):
    """A line comes within `gap` of a node, after `distance`, while it runs towards `direction`."""

    node: Node
    gap: float
    distance: float
    direction: complex


class Grid:
    """Nodes by unit square. The work is counted, so that no figure takes long."""

    def __init__(self, nodes: Iterable[Node]) -> None:
        self.cells: dict[tuple[int, int], list[Node]] = defaultdict(list)
        self.work = 0
        for node in nodes:
            # With this margin, a line that is sampled at every unit misses nothing within 0.5.
            x, y = _cell(node.at)
            for cell in ((x + i, y + j) for i in (-1, 0, 1) for j in (-1, 0, 1)):
                self.cells[cell].append(node)
        self.left = min((x for x, _ in self.cells), default=math.inf)

    def around(self, point: complex) -> Sequence[Node]:
        """The nodes within one unit, and some more."""
        nodes = self.cells.get(_cell(point), ())
        self.work += 1 + len(nodes)
        if self.work > MAX_WORK:
            raise FormatError("The figure is too crowded, or its wires too long, to tell what lies on what.")
        return nodes

    def passed(self, points: Sequence[complex]) -> Iterator[Passing]:
        """Each node that each segment touches."""
        distance = 0.0
        for a, b in pairwise(points):
            length, direction = abs(b - a), unit(b - a)
            if direction and max(a.real, b.real) >= self.left:
                samples = (a + direction * min(k, length) for k in range(math.ceil(length) + 1))
                for node in {node: None for point in samples for node in self.around(point)}:
                    offset = min(max(along(node.at - a, direction), 0), length)
                    if (gap := abs(a + offset * direction - node.at)) < TOUCHING:
                        yield Passing(node, gap, distance + offset, direction)
            distance += length


def _cell(point: complex) -> tuple[int, int]:
    return math.floor(point.real), math.floor(point.imag)
