"""A long diagram over several lines, as a circuit is. The wires that are cut go on in the same order."""

import math
from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..layouts.shapes import along, split, stations
from .scene import FAINT, LINE_WIDTH, Curve, Scene, Shape, Text, column, extremes, fitted

_STEP = 4
# The most wires that are cut at once, and the most that the eye can follow to the next line without numbers.
_MAX_CUT, _MAX_DOTTED = 48, 6
# Cut ends that are closer than this are hard to tell apart.
_APART = 7
# The room for the dots at both ends of a line.
_DOTS = 40


def wrapped(shapes: Sequence[Shape], is_abridged: bool) -> Scene:
    whole = fitted(shapes, is_abridged)
    if whole.width <= max(LINE_WIDTH + 100, 2.5 * whole.height):
        return whole
    left = min(point.real for point in extremes(shapes))
    if not (cuts := _cuts(shapes, left, left + whole.width)):
        return whole
    lines: list[list[Shape]] = [[] for _ in range(len(cuts) + 1)]
    for shape in shapes:
        if not isinstance(shape, Curve):
            lines[bisect(cuts, next(extremes([shape])).real)].append(shape)
            continue
        for line, part in _parts(shape, cuts):
            lines[line].append(part)
    for line, cut in enumerate(cuts):
        wires = (x for x in lines[line] if isinstance(x, Curve) and x.width < 2)
        heights = sorted(z.imag for x in wires for z in (x.points[0], x.points[-1]) if abs(z.real - cut) < 1)
        for number, y in enumerate(heights):
            text, size, rise = ("…", 10, 3) if len(heights) <= _MAX_DOTTED else (str(number), 7, 0)
            lines[line].append(Text(complex(cut + 9, y - rise), text, size, FAINT))
            lines[line + 1].append(Text(complex(cut - 9, y - rise), text, size, FAINT))
    return column([fitted(line, is_abridged) for line in lines], 48)


def _cuts(shapes: Sequence[Shape], left: float, right: float) -> list[float]:
    """Where few wires pass, apart and nearly level, and nothing else is. None if one place is missing."""
    heights: dict[int, list[float]] = defaultdict(list)
    slopes: dict[int, float] = defaultdict(float)
    blocked: set[int] = set()
    for shape in shapes:
        if not isinstance(shape, Curve):
            xs = [point.real for point in extremes([shape])] or [left]
            blocked.update(range(math.ceil((min(xs) - 5) / _STEP), math.floor((max(xs) + 5) / _STEP) + 1))
        elif shape.width < 2:
            for a, b in pairwise(along(shape.points, _STEP)):
                low, high = sorted((a.real, b.real))
                for step in range(math.ceil(low / _STEP), math.ceil(high / _STEP)):
                    heights[step].append(a.imag)
                    slopes[step] += min(abs((b - a).imag) / (high - low), 4)

    def cost(step: int) -> float:
        close = sum(b - a < _APART for a, b in pairwise(sorted(heights[step])))
        return len(heights[step]) + 2 * slopes[step] + 10 * close

    cuts, room = [left], LINE_WIDTH - _DOTS
    while (rest := right - cuts[-1]) > LINE_WIDTH:
        even = cuts[-1] + rest / math.ceil(rest / (room - 30))
        near = range(int((cuts[-1] + room / 2) / _STEP), int((cuts[-1] + room) / _STEP))
        if not (free := [step for step in near if step not in blocked and len(heights[step]) <= _MAX_CUT]):
            return []
        cuts.append(_STEP * min(free, key=lambda step: cost(step) + abs(step * _STEP - even) / 25))
    return cuts[1:]


def _parts(curve: Curve, cuts: list[float]) -> Iterator[tuple[int, Curve]]:
    """The stretches of a curve, each with the number of its line."""
    rest = curve.points
    line = bisect(cuts, rest[0].real)
    while found := next(((t, z) for t, z in stations(rest, 0.4) if bisect(cuts, z.real) != line), None):
        before, rest = split(rest, found[0])
        if len(before) > 1:
            yield line, curve._replace(points=before)
        line = bisect(cuts, found[1].real)
    if len(rest) > 1:
        yield line, curve._replace(points=rest)
