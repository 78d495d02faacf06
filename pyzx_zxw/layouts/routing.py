"""The curves of a diagram's wires.

A pink spider has its inputs on its left and its outputs on its right, wherever the wires go from there. A leg
that has to bend for this gets an arrowhead too. The other sided vertices turn round instead.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from statistics import fmean

from ..diagram.generators import SymmetricBox, is_ordered
from ..diagram.wires import Side, Wire, direction, number_of
from ..diagram.wiring import Diagram
from .obstacles import Obstacles
from .shapes import Outline, Path, along, straight, unit
from .spacing import Spacing

# The detours that a wire tries, in pixels, to get round a vertex that it does not end at.
_DETOURS = (0, 19, -19, 30, -30, 54, -54)
_STEEPEST = math.radians(58)
# Two wires look like one if, this far from their common vertex, they are still this close.
_FAR, _CLOSE = 70, 3
# How far a wire keeps from its own vertex, once it has left.
_BERTH = 4


class Routing:
    def __init__(
        self,
        diagram: Diagram,
        outlines: Mapping[int, Outline],
        spacing: Spacing,
        is_layered: bool,
        is_steered: bool = True,
    ) -> None:
        """Unless it `is_steered`, each wire takes its plainest curve, whatever is in the way."""
        self._diagram, self.outlines, self.is_layered = diagram, outlines, is_layered
        self.curves: dict[int, Path] = {}
        # The legs of pink spiders that do not come from their own side: the wire, and whether at its source.
        self.bent: list[tuple[Wire, bool]] = []
        # The keys of wires that join the same two vertices as another does.
        self.parallel: set[int] = set()
        self.points, self._routes, self._margins = spacing
        self.facing = {v: self._facing(v) for v in outlines}
        self.is_steered = is_steered
        self.obstacles = Obstacles(self.points if self.is_steered else {}, outlines)

    def _facing(self, v: int) -> int:
        diagram, x = self._diagram, self.points[v].real
        if not self.outlines[v].is_directed:
            return 1
        pull = 0.0
        for side, sign in ("out", 1), ("in", -1):
            far = [self.points[leg.neighbour].real for leg in diagram.legs(v) if direction(leg.side) == side]
            pull += sign * fmean([(other > x) - (other < x) for other in far] or [0])
        return 1 if pull >= 0 else -1

    def connect(self, patience: float = math.inf) -> bool:
        """Find the curves, or give up once more than so many wires between inner vertices have gone round."""
        bundles: dict[tuple[int, int], list[Wire]] = defaultdict(list)
        for wire in self._diagram.wires.values():
            bundles[min(wire[:2]), max(wire[:2])].append(wire)
        for (u, v), wires in bundles.items():
            if u != v and len(wires) > 1:
                self.parallel.update(wire.key for wire in wires)
            for i, wire in enumerate(wires):
                options = self._loops(wire, i) if u == v else self._options(wire, i, len(wires))
                curve = plainest = next(options)
                if not self.is_clear(wire, plainest):
                    clear = next((option for option in options if self.is_clear(wire, option)), None)
                    patience -= 3 if clear is None else all(self.outlines[x].form != "end" for x in (u, v))
                    if patience < 0:
                        return False
                    curve = clear or self._way_round(wire, u == v or len(wires) > 1) or plainest
                self.curves[wire.key] = curve
                self.bent += [(wire, end) for end in (True, False) if self.is_bent(wire, end)]
        return True

    def doubled_back(self) -> int:
        """How many legs of arrows and triangles set off away from where they are going."""
        return sum(
            self._outward(v, leg.side) * (self.points[leg.neighbour] - self.points[v]).real < 0
            for v, outline in self.outlines.items()
            if outline.is_directed
            for leg in self._diagram.legs(v)
        )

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
        if self.outlines[v].form == "end":
            return (v in self._diagram.inputs) - (v in self._diagram.outputs)
        return self._diagram.generator(v).sided * self.facing[v] * (1 if direction(side) == "out" else -1)

    def is_bent(self, wire: Wire, at_source: bool) -> bool:
        v, other = wire[:2] if at_source else wire[1::-1]
        outward = self._outward(v, wire.source_side if at_source else wire.target_side)
        is_pink = outward != 0 and self.outlines[v].form == "round"
        return is_pink and outward * (self.points[other] - self.points[v]).real <= 0

    def _options(self, wire: Wire, index: int, count: int) -> Iterator[Path]:
        """Curves for one of `count` parallel wires, the plainest first."""
        a, b = self.points[wire.source], self.points[wire.target]
        if route := self._routes.get(wire.key):
            yield self._curve(wire, route, 1)
            for stubs in False, True:
                yield self._curve(wire, self._level(wire, route, stubs), 1)
            return
        heading = unit(b - a)
        across = heading * (1j if wire.source < wire.target else -1j)
        ends = self._outward(wire.source, wire.source_side), -self._outward(wire.target, wire.target_side)
        against = min(end * heading.real for end in ends)
        # Such a wire would double back along itself.
        doubles = against < -0.8
        spread = max(min(20, 64 / count), 4)
        offset = spread * (index + 1 if doubles else index - (count - 1) / 2)
        is_plain = self.is_layered and count == 1 and heading.real != 0 and against >= 0
        elbow = self._elbow(wire) if count == 1 else []
        if elbow and (self.is_bent(wire, True) or self.is_bent(wire, False)):
            yield self._curve(wire, elbow, 1)
        for detour in _DETOURS if count == 1 else (0, spread / 2, -spread / 2):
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
            if self.outlines[end].form == "end" and is_long:
                early = 0 if self.is_bent(wire, at_source) else math.copysign(45, gap.real)
                return [a + gap.real - early]
        return []

    def _level(self, wire: Wire, route: list[complex], stubs: bool) -> list[complex]:
        """Points that keep a wire level across each column, and with `stubs` those at its ends too."""
        ahead = math.copysign(1, (self.points[wire.target] - self.points[wire.source]).real)

        def stub(v: int, way: float) -> list[complex]:
            at, shape = self.points[v], self.outlines[v]
            margin = self._margins[at.real]
            # It leans towards where it is going, or all the wires of a spider would run together here.
            lean = 0 if shape.form == "end" else 8j * math.tanh((self._next_point(wire, v) - at).imag / 60)
            return [at + way * margin + lean] * (stubs and margin > 3 + shape.is_directed * shape.width / 2)

        points = [z + side * ahead * self._margins[z.real] for z in route for side in (-1, 1)]
        return list(dict.fromkeys([*stub(wire.source, ahead), *points, *stub(wire.target, -ahead)]))

    def _port(self, v: int, side: Side, towards: complex, wire: Wire) -> tuple[complex, complex]:
        """Where a leg starts, and the direction in which it sets off."""
        at, shape, outward = self.points[v], self.outlines[v], self._outward(v, side)
        if is_ordered((vertex := self._diagram.vertices[v]).generator):  # From the top down.
            count = vertex.inputs if direction(side) == "in" else vertex.outputs
            height = shape.height * ((number_of(side) + 0.5) / count - 0.5)
            return at + complex(outward * shape.width / 2, height), complex(outward)
        heading = unit(towards - at)
        if not outward:
            if isinstance(self._diagram.generator(v), SymmetricBox):
                # The wire runs smoothly through the box.
                others = [leg for leg in self._diagram.legs(v) if leg.neighbour not in wire[:2]]
                if len(others) == 1:
                    behind = unit(self._next_point(others[0].wire, v) - at)
                    heading = unit(heading - behind) if abs(heading - behind) > 0.1 else heading
            # In a column, on a wide label a wire starts at the nearer end, clear of the labels above and
            # below.
            spare = max(shape.width - shape.height, 0) / 2 if self._margins else 0
            shift = max(-spare, min(spare, (towards - at).real / 2.5))
            return at + shift, unit(towards - at - shift) if shift else heading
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
        return at + outward * max(shape.width - shape.height, 0) / 2, heading

    def _next_point(self, wire: Wire, v: int) -> complex:
        points = [self.points[wire.source], *self._routes.get(wire.key, ()), self.points[wire.target]]
        return points[1] if wire.source == v else points[-2]

    def _curve(self, wire: Wire, through: list[complex], heading: complex) -> Path:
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
            knots = [(b, unit(c - a) if (b - a).imag * (c - b).imag > 0 else heading) for a, b, c in kept]
        else:
            knots = [(point, heading) for point in through]
        curve = [start[0]]
        for (a, leaving), (b, arriving) in pairwise([start, *knots, (end[0], -end[1])]):
            curve += [a + leaving * _reach(b - a, leaving), b - arriving * _reach(b - a, arriving), b]
        return curve

    def _loops(self, wire: Wire, index: int) -> Iterator[Path]:
        """Above the vertex, each a size larger than the last, or else below it."""
        v, size = wire.source, 44 + 14 * index
        at, shape = self.points[v], self.outlines[v]
        first, second = self._outward(v, wire.source_side), self._outward(v, wire.target_side)
        reach = max(shape.width / 2 - (shape.height / 2 if shape.form == "round" else 0), 0)
        a, b, rise = first * reach, second * reach, max(shape.height / 2 - 9, 0)
        if not first:
            loop = [0, size * (-0.6 - 0.85j) - 1.4j * rise, size * (0.6 - 0.85j) - 1.4j * rise, 0]
        elif first == second:
            low, high = (cmath.rect(size * 1.1, -math.radians(angle)) for angle in (12, 72))
            loop = [a, a + complex(first * low.real, low.imag), b + complex(first * high.real, high.imag), b]
        else:
            top, wide = -1j * (0.55 * size + rise), 0.5 * size
            loop = [a, a + first * wide, top + first * (wide + reach), top]
            loop += [top + second * (wide + reach), b + second * wide, b]
        yield [at + z for z in loop]
        yield [at + z.conjugate() for z in loop]

    def is_clear(self, wire: Wire, curve: Path) -> bool:
        """Whether it misses the other vertices, and leaves its own two at once and for good."""
        if not self.is_steered:
            return True
        own, points = wire[:2], []
        for point in along(curve, 3):
            if self.obstacles.covers(point, own):
                return False
            points.append(point)
        for v, side, run in (
            (wire.source, wire.source_side, points),
            (wire.target, wire.target_side, points[::-1]),
        ):
            at, shape, outward = self.points[v], self.outlines[v], self._outward(v, side)
            half, furthest = shape.half, -math.inf
            for point in run[: len(run) // 2] if wire.source == wire.target else run:
                gap = point - at
                beyond = max(abs(gap.real) - half.real, abs(gap.imag) - half.imag)
                is_back = furthest > -2 and beyond < min(furthest, _BERTH) - 0.1
                is_behind = shape.is_directed and beyond < _BERTH and outward * gap.real < half.real - 5
                if is_back or is_behind:
                    return False
                furthest = max(furthest, beyond)
        return True

    def _way_round(self, wire: Wire, has_twins: bool) -> Path | None:
        """The shortest way between the vertices. A loop or a parallel wire has a point of its own on it."""
        (u, v), ends, free = wire[:2], [], []
        for x, side, other in (u, wire.source_side, v), (v, wire.target_side, u):
            start, outward = self._port(x, side, self.points[other], wire)[0], self._outward(x, side)
            clear = self.points[x].real + outward * (self.obstacles.halves[x].real + 5)
            ends.append([start, complex(clear, start.imag)] if outward else [self.points[x]])
            free += [x] * (not outward)
        stops = [ends[0][-1], ends[1][-1]]
        if has_twins:
            stops.insert(1, self.obstacles.claim_near(sum(stops) / 2))
        corners = ends[0]
        for a, b in pairwise(stops):
            if (way := self.obstacles.way(a, b, [x for x in free if self.points[x] in (a, b)])) is None:
                return None
            corners += way[1:]
        corners += ends[1][-2::-1]
        curves = (_rounded(corners, radius) for radius in (40, 20, 10, 5))
        return next((curve for curve in curves if self.is_clear(wire, curve)), _rounded(corners, 2))


def _rounded(corners: list[complex], radius: float) -> Path:
    curve = corners[:1]
    for a, b, c in zip(corners, corners[1:], corners[2:], strict=False):
        before, after = (b + unit(x - b) * min(radius, abs(x - b) / 2) for x in (a, c))
        if abs(before - curve[-1]) > 1e-6:
            curve += straight(curve[-1], before)[1:]
        curve += [(before + 2 * b) / 3, (after + 2 * b) / 3, after]
    return curve + straight(curve[-1], corners[-1])[1:]


def _reach(chord: complex, heading: complex) -> float:
    """The length of a cubic's handle. A leg that sets off the wrong way needs enough to show it."""
    ahead = (chord / heading).real
    if ahead <= 1:
        return min(22 + abs(chord) * 0.2, 70)
    return max(min(ahead * 0.42, 36 if heading.imag else 120), min(abs(chord) * 0.3, 22))
