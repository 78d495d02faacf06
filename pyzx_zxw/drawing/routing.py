"""The curves of a diagram's wires.

A pink spider has its inputs on its left and its outputs on its right, wherever the wires go from there. A leg
that has to bend for this gets an arrowhead too. The other sided vertices turn round instead.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, product
from statistics import fmean

from ..diagram.generators import SymmetricBox, is_ordered
from ..diagram.wiring import Diagram, Side, Wire, direction, number_of
from .glyphs import Glyph, glyph
from .layout import Layout, layered
from .scene import along
from .spacing import is_crowded, spaced

_CELL = 32
# The detours that a wire tries, in pixels, to get round a vertex that it does not end at.
_DETOURS = (0, 19, -19, 30, -30, 54, -54)
_STEEPEST = math.radians(58)
# Two wires look like one if, this far from their common vertex, they are still this close.
_FAR, _CLOSE = 70, 3


def _direction(z: complex) -> complex:
    return z / abs(z) if z else 1


def route(diagram: Diagram, is_term: bool) -> "Routing":
    """By the diagram's own positions if they can be read, and else by a layout.

    A term of an equation was placed by rules, not by hand. It keeps its shape if at all possible, so that
    the eye can follow a step, but only while it reads from left to right.
    """
    glyphs = {v: glyph(vertex.generator, diagram.dim) for v, vertex in diagram.vertices.items()}
    own = {v: complex(vertex.row, vertex.qubit) for v, vertex in diagram.vertices.items()}
    layout = layered(diagram)
    if is_term:
        is_readable = _runs_rightwards(diagram) and not is_crowded(z + 1e4 * z.real for z in own.values())
    else:
        is_readable = len({z.real for z in own.values()} - {-1}) > 0 and not is_crowded(own.values())
    # An arrow right above its neighbour leaves their wire no room to turn.
    is_readable &= not any(
        0 < abs(own[u] - own[v]) < 0.75 and own[u].real == own[v].real
        for u, v, *_ in diagram.wires.values()
        if glyphs[u].is_directed or glyphs[v].is_directed
    )
    kept, merged = None, 0
    if is_readable and own != layout.places:
        routing = Routing(diagram, glyphs, Layout(own, {}), is_layered=False)
        if routing.connect():
            if is_term or not (merged := routing.merged()):
                return routing
            kept = routing
    routing = Routing(diagram, glyphs, layout, is_layered=True)
    routing.connect()
    return kept if kept and merged <= routing.merged() else routing


def _runs_rightwards(diagram: Diagram) -> bool:
    rows = {v: vertex.row for v, vertex in diagram.vertices.items()}
    left, right = min(rows.values(), default=0), max(rows.values(), default=0)
    return (
        all(rows[v] == left for v in diagram.inputs)
        and all(rows[v] == right for v in diagram.outputs)
        and all(
            rows[u] <= rows[v] or not (diagram.generator(u).sided or diagram.generator(v).sided)
            for u, v, *_ in diagram.wires.values()
        )
    )


class Routing:
    def __init__(self, diagram: Diagram, glyphs: dict[int, Glyph], layout: Layout, is_layered: bool) -> None:
        self._diagram, self.glyphs, self._is_layered = diagram, glyphs, is_layered
        self.curves: dict[int, list[complex]] = {}
        # The legs of pink spiders that do not come from their own side: the wire, and whether at its source.
        self.bent: list[tuple[Wire, bool]] = []
        # The keys of wires that join the same two vertices as another does.
        self.parallel: set[int] = set()
        self.points, self._routes, self._margins = spaced(diagram, glyphs, layout, is_layered)
        self.facing = {v: self._facing(v) for v in glyphs}
        self._cells: dict[tuple[int, int], list[int]] = defaultdict(list)
        for v, at in self.points.items():
            x, y = glyphs[v].width / 2 + 3, glyphs[v].height / 2 + 3
            columns = range(int((at.real - x) // _CELL), int((at.real + x) // _CELL) + 1)
            for cell in product(columns, range(int((at.imag - y) // _CELL), int((at.imag + y) // _CELL) + 1)):
                self._cells[cell].append(v)

    def _facing(self, v: int) -> int:
        diagram, x = self._diagram, self.points[v].real
        if not self.glyphs[v].is_directed:
            return 1
        pull = 0.0
        for side, sign in ("out", 1), ("in", -1):
            far = [self.points[leg.neighbour].real for leg in diagram.legs(v) if direction(leg.side) == side]
            pull += sign * fmean([(other > x) - (other < x) for other in far] or [0])
        return 1 if pull >= 0 else -1

    def connect(self) -> bool:
        """Find the curves. Unless the diagram is layered, give up if they cannot avoid the other vertices."""
        bundles: dict[tuple[int, int], list[Wire]] = defaultdict(list)
        for wire in self._diagram.wires.values():
            bundles[min(wire[:2]), max(wire[:2])].append(wire)
        detours = 0
        for (u, v), wires in bundles.items():
            if u != v and len(wires) > 1:
                self.parallel.update(wire.key for wire in wires)
            for i, wire in enumerate(wires):
                if u == v:
                    self.curves[wire.key] = self._loop(wire, i)
                else:
                    tried = enumerate(self._options(wire, i, len(wires)))
                    number, clear = next(((n, c) for n, c in tried if self._is_clear(wire, c)), (0, None))
                    detours += number > 0 and not any(self.glyphs[x].form == "end" for x in (u, v))
                    if not self._is_layered and (clear is None or detours > 2 + len(bundles) // 10):
                        return False
                    self.curves[wire.key] = clear or next(self._options(wire, i, len(wires)))
                self.bent += [(wire, end) for end in (True, False) if self.is_bent(wire, end)]
        return True

    def merged(self) -> int:
        """How many legs run on top of the next one for a long way. Parallel wires part in any layout."""
        exits: dict[int, list[float]] = defaultdict(list)
        for wire in self._diagram.wires.values():
            for v, way in ((wire.source, 1), (wire.target, -1)) if wire.key not in self.parallel else ():
                gaps = (point - self.points[v] for point in along(self.curves[wire.key][::way], 6))
                if far := next((gap for gap in gaps if abs(gap) > _FAR), 0):
                    # Angles start from straight up, where few long wires go.
                    exits[v].append(cmath.phase(far * -1j))
        return sum((b - a) * _FAR < _CLOSE for angles in exits.values() for a, b in pairwise(sorted(angles)))

    def _outward(self, v: int, side: Side) -> int:
        """1 if the leg must leave to the right, −1 if to the left, and 0 if it is free."""
        if self.glyphs[v].form == "end":
            return (v in self._diagram.inputs) - (v in self._diagram.outputs)
        return self._diagram.generator(v).sided * self.facing[v] * (1 if direction(side) == "out" else -1)

    def is_bent(self, wire: Wire, at_source: bool) -> bool:
        v, other = wire[:2] if at_source else wire[1::-1]
        outward = self._outward(v, wire.source_side if at_source else wire.target_side)
        is_pink = outward != 0 and self.glyphs[v].form == "round"
        return is_pink and outward * (self.points[other] - self.points[v]).real <= 0

    def _options(self, wire: Wire, index: int, count: int) -> Iterator[list[complex]]:
        """Curves for one of `count` parallel wires, the plainest first."""
        a, b = self.points[wire.source], self.points[wire.target]
        if route := self._routes.get(wire.key):
            yield self._curve(wire, route, 1)
            for stubs in False, True:
                yield self._curve(wire, self._level(wire, route, stubs), 1)
            return
        heading = _direction(b - a)
        across = heading * (1j if wire.source < wire.target else -1j)
        ends = self._outward(wire.source, wire.source_side), -self._outward(wire.target, wire.target_side)
        against = min(end * heading.real for end in ends)
        # Such a wire would double back along itself.
        doubles = against < -0.8
        spread = max(min(20, 64 / count), 4)
        offset = spread * (index + 1 if doubles else index - (count - 1) / 2)
        is_plain = self._is_layered and count == 1 and heading.real != 0 and against >= 0
        elbow = self._elbow(wire) if count == 1 else []
        if elbow and (self.is_bent(wire, True) or self.is_bent(wire, False)):
            yield self._curve(wire, elbow, 1)
        for detour in _DETOURS if count == 1 else (0,):
            if offset + detour or not doubles:
                middle = [(a + b) / 2 + across * (offset + detour)] if offset + detour else []
                yield self._curve(wire, middle, heading)
            if elbow and not detour:
                yield self._curve(wire, elbow, 1)
            if is_plain and not detour and (level := self._level(wire, [], True)):
                yield self._curve(wire, level, 1)

    def _elbow(self, wire: Wire) -> list[complex]:
        """Where a long wire from a boundary turns, if it stays level for as long as it can."""
        for end, other, at_source in (*wire[:2], False), (*wire[1::-1], True):
            a, gap = self.points[end], self.points[other] - self.points[end]
            is_long = abs(gap.imag) > 15 and gap.real * self._outward(end, "in") > 60
            if self.glyphs[end].form == "end" and is_long:
                early = 0 if self.is_bent(wire, at_source) else math.copysign(45, gap.real)
                return [a + gap.real - early]
        return []

    def _level(self, wire: Wire, route: list[complex], stubs: bool) -> list[complex]:
        """Points that keep a wire level across each column, and with `stubs` those at its ends too."""
        ahead = math.copysign(1, (self.points[wire.target] - self.points[wire.source]).real)

        def stub(v: int, way: float) -> list[complex]:
            at, shape = self.points[v], self.glyphs[v]
            margin = self._margins[at.real]
            return [at + way * margin] * (stubs and margin > 3 + shape.is_directed * shape.width / 2)

        points = [z + side * ahead * self._margins[z.real] for z in route for side in (-1, 1)]
        return list(dict.fromkeys([*stub(wire.source, ahead), *points, *stub(wire.target, -ahead)]))

    def _port(self, v: int, side: Side, towards: complex, wire: Wire) -> tuple[complex, complex]:
        """Where a leg starts, and the direction in which it sets off."""
        at, shape, outward = self.points[v], self.glyphs[v], self._outward(v, side)
        if is_ordered((vertex := self._diagram.vertices[v]).generator):  # From the top down.
            count = vertex.inputs if direction(side) == "in" else vertex.outputs
            height = shape.height * ((number_of(side) + 0.5) / count - 0.5)
            return at + complex(outward * shape.width / 2, height), complex(outward)
        heading = _direction(towards - at)
        if not outward:
            if isinstance(self._diagram.generator(v), SymmetricBox):
                # The wire runs smoothly through the box.
                others = [leg for leg in self._diagram.legs(v) if leg.neighbour not in wire[:2]]
                if len(others) == 1:
                    behind = _direction(self._next_point(others[0].wire, v) - at)
                    heading = _direction(heading - behind) if abs(heading - behind) > 0.1 else heading
            # On a wide label a wire starts at the nearer end, clear of the labels above and below.
            spare = (shape.width - shape.height) / 2
            shift = max(-spare, min(spare, (towards - at).real / 2.5))
            return at + shift, _direction(towards - at - shift) if shift else heading
        is_fan = shape.form == "triangle" and side == "out" and self._diagram.vertices[v].outputs > 1
        if shape.form != "round" and not is_fan:
            return at + outward * (shape.width / 2 - 4 * (shape.form == "arrow")), outward
        slope = max(-_STEEPEST, min(_STEEPEST, math.atan2(heading.imag, outward * heading.real)))
        is_cup = wire.source_side == wire.target_side and heading.real == 0
        if outward * heading.real < 0 or is_cup:
            slope *= 0.5
        heading = complex(outward * math.cos(slope), math.sin(slope))
        if is_fan:
            return at + outward * (shape.width / 2 - 1) + 7j * heading.imag, heading
        return at + outward * (shape.width - shape.height) / 2, heading

    def _next_point(self, wire: Wire, v: int) -> complex:
        points = [self.points[wire.source], *self._routes.get(wire.key, ()), self.points[wire.target]]
        return points[1] if wire.source == v else points[-2]

    def _curve(self, wire: Wire, through: list[complex], heading: complex) -> list[complex]:
        """Cubic pieces that pass the points `through` along `heading`, or against it."""
        u, v, u_side, v_side, _ = wire
        points = [self.points[u], *through, self.points[v]]
        start, end = self._port(u, u_side, points[1], wire), self._port(v, v_side, points[-2], wire)
        if ((points[-1] - points[0]) / heading).real < 0:
            heading = -heading
        triples = zip(points, through, points[2:], strict=False)
        if heading.imag == 0:
            # On a steady slope the wire keeps its course, and on a level stretch it needs no knots.
            kept = [(a, b, c) for a, b, c in triples if not a.imag == b.imag == c.imag or a == points[0]]
            knots = [
                (b, _direction(c - a) if (b - a).imag * (c - b).imag > 0 else heading) for a, b, c in kept
            ]
        else:
            knots = [(point, heading) for point in through]
        curve = [start[0]]
        for (a, leaving), (b, arriving) in pairwise([start, *knots, (end[0], -end[1])]):
            curve += [a + leaving * _reach(b - a, leaving), b - arriving * _reach(b - a, arriving), b]
        return curve

    def _loop(self, wire: Wire, index: int) -> list[complex]:
        """Above the vertex, each a size larger than the last."""
        v, size = wire.source, 44 + 14 * index
        at, shape = self.points[v], self.glyphs[v]
        first, second = self._outward(v, wire.source_side), self._outward(v, wire.target_side)
        if not first:
            return [at, at + size * (-0.6 - 0.85j), at + size * (0.6 - 0.85j), at]
        reach = shape.width / 2 - (shape.height / 2 if shape.form == "round" else 1)
        a, b = at + first * reach, at + second * reach
        if first == second:
            low, high = (cmath.rect(size * 1.1, -math.radians(angle)) for angle in (12, 72))
            return [a, a + complex(first * low.real, low.imag), b + complex(first * high.real, high.imag), b]
        top, wide = at - 0.55j * size, 0.5 * size
        return [
            a,
            a + first * wide,
            top + first * (wide + reach),
            top,
            top + second * (wide + reach),
            b + second * wide,
            b,
        ]

    def _is_clear(self, wire: Wire, curve: list[complex]) -> bool:
        for point in along(curve, 6):
            for v in self._cells.get((int(point.real // _CELL), int(point.imag // _CELL)), ()):
                gap, shape = point - self.points[v], self.glyphs[v]
                if (
                    v not in wire[:2]
                    and abs(gap.real) < shape.width / 2 + 1
                    and abs(gap.imag) < shape.height / 2 + 1
                ):
                    return False
        return True


def _reach(chord: complex, heading: complex) -> float:
    """The length of a cubic's handle. A leg that sets off the wrong way needs enough to show it."""
    ahead = (chord / heading).real
    if ahead <= 1:
        return min(22 + abs(chord) * 0.2, 70)
    return max(min(ahead * 0.42, 36 if heading.imag else 120), min(abs(chord) * 0.3, 22))
