"""The vertices as boxes that wires must keep out of, and the shortest way between them."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from itertools import count, product

from .shapes import Outline, is_within

_CELL = 32
# In pixels: how far wires keep from a vertex, and how much further from the tip of one that points.
_MARGIN, _AT_TIP = 3, 2
_CORNERS = (1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j)


def _cell(z: complex) -> tuple[int, int]:
    return int(z.real // _CELL), int(z.imag // _CELL)


class Obstacles:
    def __init__(self, points: Mapping[int, complex], outlines: Mapping[int, Outline]) -> None:
        self._points = points
        self.halves = {
            v: outlines[v].half + _MARGIN * (1 + 1j) + _AT_TIP * outlines[v].is_directed for v in points
        }
        self._cells: dict[tuple[int, int], list[int]] = defaultdict(list)
        for v, at in points.items():
            # With this border, a line that is looked at twice in each cell misses no box.
            reach = self.halves[v] + _CELL / 4 * (1 + 1j)
            (left, top), (right, bottom) = _cell(at - reach), _cell(at + reach)
            for cell in product(range(left, right + 1), range(top, bottom + 1)):
                self._cells[cell].append(v)
        self._turns: Counter[tuple[int, complex]] = Counter()
        self._claimed: list[complex] = []

    def covers(self, point: complex, but: Collection[int] = (), border: complex = 0) -> bool:
        """Whether a box holds the point, or would if it were larger by a `border` of up to 8 pixels."""
        for v in self._cells.get((int(point.real // _CELL), int(point.imag // _CELL)), ()):
            if v not in but and is_within(point - self._points[v], self.halves[v] + border):
                return True
        return False

    def claim_near(self, point: complex) -> complex:
        """A free point that no other wire has been given."""
        spiral = (point + (8 + 2 * k) * (0.6 - 0.8j) ** k for k in count())
        free = (z for z in spiral if not self.covers(z, (), 4 + 4j))
        self._claimed.append(next(z for z in free if all(abs(z - other) > 8 for other in self._claimed)))
        return self._claimed[-1]

    def _first_hit(self, a: complex, b: complex, but: Collection[int]) -> int | None:
        steps, arm, seen = 1 + int(2 * abs(b - a) / _CELL), (b - a) / 2, {*but}
        x, y = abs(arm.real), abs(arm.imag)
        for k in range(steps + 1):
            for v in self._cells.get(_cell(a + (b - a) * k / steps), ()):
                if v not in seen:
                    seen.add(v)
                    gap, half = self._points[v] - a - arm, self.halves[v]
                    is_across = abs((gap * arm.conjugate()).imag) <= half.real * y + half.imag * x
                    if is_across and is_within(gap, half + complex(x, y)):
                        return v
        return None

    def way(self, start: complex, goal: complex, but: Collection[int]) -> list[complex] | None:
        """A short line that turns only beside corners. It looks at just the boxes that get in its way."""
        came: dict[complex, tuple[complex, tuple[int, complex] | None]] = {}
        queue: list[tuple[float, int, float, complex, complex, tuple[int, complex] | None]]
        queue, ticket = [(0, 0, 0, start, start, None)], count(1)
        lengths: dict[complex, float] = {}
        met: set[tuple[complex, int]] = set()

        def aim(source: complex, target: complex, corner: tuple[int, complex] | None) -> None:
            length = lengths[source] + abs(target - source)
            # Overrating what is left finds a way sooner, and one that is hardly longer.
            heapq.heappush(
                queue, (length + 1.2 * abs(goal - target), next(ticket), length, source, target, corner)
            )

        def aim_round(source: complex, v: int) -> None:
            if (source, v) not in met:
                met.add((source, v))
                for signs in _CORNERS:
                    # Wires that turn at one corner do so side by side.
                    half = self.halves[v] + (1.5 + 2.5 * (self._turns[v, signs] % 4)) * (1 + 1j)
                    aim(
                        source,
                        self._points[v] + complex(signs.real * half.real, signs.imag * half.imag),
                        (v, signs),
                    )

        while queue and goal not in came:
            *_, length, source, target, corner = heapq.heappop(queue)
            if target in came:
                continue
            if source != target and (hit := self._first_hit(source, target, but)) is not None:
                aim_round(source, hit)
                continue
            came[target], lengths[target] = (source, corner), length
            aim(target, goal, None)
            if corner:
                aim_round(target, corner[0])
        if goal not in came:
            return None
        way = [goal]
        while way[-1] != start:
            source, corner = came[way[-1]]
            self._turns.update([corner] if corner else [])
            way.append(source)
        return way[::-1]
