"""Where on a wire a small label goes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product

from .routing import Routing
from .shapes import along, stations

_CELL = 4
_TRIES = 25


def _cells(at: complex, half: complex) -> Iterator[tuple[int, int]]:
    xs, ys = (
        range(int((x - r) // _CELL), int((x + r) // _CELL) + 1)
        for x, r in ((at.real, half.real), (at.imag, half.imag))
    )
    return product(xs, ys)


def tag_places(routing: Routing, sizes: Mapping[int, complex]) -> dict[int, tuple[float, complex]]:
    """For the wires with these keys, the time and the point at which a label of that size is best put.

    That is near the middle, and clear of vertices, of other labels and then of other wires.
    """
    if not routing.is_steered:
        return {key: _inner(routing, key, 1e9)[0] for key in sizes}
    wires: dict[tuple[int, int], set[int]] = defaultdict(set)
    for key, curve in routing.curves.items() if sizes else ():
        for point in along(curve, _CELL):
            wires[int(point.real // _CELL), int(point.imag // _CELL)].add(key)
    found: dict[int, tuple[float, complex]] = {}
    taken: set[tuple[int, int]] = set()
    # A short wire has the fewest places to choose from.
    for key in sorted(sizes, key=lambda key: abs(routing.curves[key][0] - routing.curves[key][-1])):
        half, options, best = sizes[key] / 2, _inner(routing, key, 4), (float("inf"), 0)
        for rank in range(0, len(options), 1 + len(options) // (2 * _TRIES) * 2):
            point = options[rank][1]
            cells = [*_cells(point, half + 1 + 1j)]
            crossed = {other for cell in cells for other in wires.get(cell, ())} - {key}
            cost = len(crossed) + 10 * (not taken.isdisjoint(cells)) + 0.9 * rank / len(options)
            cost += 30 * any(
                routing.obstacles.covers(point + x * half.real, (), 1j * half.imag) for x in (-1, 0, 1)
            )
            if (best := min(best, (cost, rank)))[0] < 1:
                break
        found[key] = options[best[1]]
        taken.update(_cells(found[key][1], half))
    return found


def _inner(routing: Routing, key: int, gap: float) -> list[tuple[float, complex]]:
    """Stations between a wire's ends, from its middle outwards."""
    curve = routing.curves[key]
    inner = [*stations(curve, min(gap, sum(abs(z - curve[0]) for z in curve[1:4]) / 8 or 1))][1:-1]
    return [inner[i] for i in sorted(range(len(inner)), key=lambda i: abs(2 * i + 1 - len(inner)))]
