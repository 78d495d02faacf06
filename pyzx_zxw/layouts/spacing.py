"""From rows and qubits to pixels, with room for every label."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise, product
from typing import NamedTuple

from ..diagram.wiring import Diagram
from .layers import Layout
from .shapes import UNIT, Outline

# Vertices nearer than this in both row and qubit would touch.
_NEAR = 0.49
_GAP, _BAND = 18, 3
# A diagram with so many rows is drawn closer.
_LONG = 30


class Spacing(NamedTuple):
    points: dict[int, complex]
    routes: dict[int, list[complex]]
    # Half the width of the widest vertex in the column at each x. A layout by spiders has no columns.
    margins: dict[float, float]


def is_crowded(places: Iterable[complex]) -> bool:
    cells: dict[tuple[float, float], complex] = {}
    for z in places:
        x, y = z.real // _NEAR, z.imag // _NEAR
        for i, j in product((-1, 0, 1), repeat=2):
            other = cells.get((x + i, y + j))
            if other is not None and max(abs((other - z).real), abs((other - z).imag)) < _NEAR:
                return True
        cells[x, y] = z
    return False


def spaced(diagram: Diagram, rooms: Mapping[int, Outline], layout: Layout, in_columns: bool) -> Spacing:
    """Rows move apart for wide labels, and empty stretches shrink. `in_columns` keeps whole rows apart."""
    places = layout.places
    every = [*places.values(), *(z for zs in layout.routes.values() for z in zs)]
    ys = _heights(layout, rooms)
    rows: dict[float, list[int]] = {x: [] for x in sorted({z.real for z in every})}
    for v, z in places.items():
        rows[z.real].append(v)
    # A steep wire is given room, so that a fan of them stays apart.
    drops: dict[float, float] = defaultdict(float)
    for u, v, *_, key in diagram.wires.values():
        for p, q in pairwise((places[u], *layout.routes.get(key, ()), places[v])):
            if abs(p.real - q.real) >= 1:
                right = max(p.real, q.real)
                drops[right] = max(drops[right], abs(ys[p.imag] - ys[q.imag]))
    xs: dict[float, float] = {}
    margins: dict[float, float] = {}
    # How far right each band of `_BAND` pixels is taken.
    taken: dict[int, float] = defaultdict(lambda: -math.inf)
    x, previous, pitch = 0.0, min(rows, default=0), UNIT if len(rows) < _LONG else 30
    for here, vertices in rows.items():
        step, margin = here - previous, max((rooms[v].width / 2 for v in vertices), default=0)
        room = min(drops[here] * 0.4, 240) * min(step, 1)
        if in_columns and margins:
            room = margins[x] + margin + max(_GAP, room)
        x += max(pitch * min(step, 1.5), room)
        for v in vertices:
            near = _bands(ys[places[v].imag], rooms[v].height + 8 * (step < _NEAR))
            x = max(x, max(taken[band] for band in near) + _GAP + rooms[v].width / 2)
            for u in diagram.vertices[v].links:
                row, is_directed = places[u].real, rooms[u].is_directed or rooms[v].is_directed
                if here - row >= 1 or (row < here and is_directed):
                    x = max(x, xs[row] + _GAP + (rooms[u].width + rooms[v].width) / 2)
        x, previous = round(x), here
        xs[here], margins[x] = x, margin
        for v in vertices:
            taken |= dict.fromkeys(_bands(ys[places[v].imag], rooms[v].height), x + rooms[v].width / 2)
    return Spacing(
        {v: complex(xs[z.real], ys[z.imag]) for v, z in places.items()},
        {key: [complex(xs[z.real], ys[z.imag]) for z in zs] for key, zs in layout.routes.items()},
        margins,
    )


def _bands(y: float, height: float) -> range:
    return range(math.floor((y - height / 2) / _BAND), math.ceil((y + height / 2) / _BAND))


def _heights(layout: Layout, rooms: Mapping[int, Outline]) -> dict[float, float]:
    """A tall diagram is drawn closer, if nothing then touches."""
    # The rows and the half heights of the vertices and waypoints on each qubit.
    lanes: dict[float, list[tuple[float, float]]] = defaultdict(list)
    for v, z in layout.places.items():
        lanes[z.imag].append((z.real, rooms[v].height / 2))
    for z in (z for route in layout.routes.values() for z in route):
        lanes[z.imag].append((z.real, 0))
    squeezed = (complex(z.real, z.imag * 0.6) for z in layout.places.values())
    unit = UNIT if len(lanes) < 12 or is_crowded(squeezed) else 28
    ys: dict[float, float] = {}
    bottoms: dict[float, float] = defaultdict(lambda: -math.inf)
    y, previous = 0.0, min(lanes, default=0)
    for qubit in sorted(lanes):
        y += unit * min(qubit - previous, 2)
        y = max(y, *(bottoms[row] + half + 10 for row, half in lanes[qubit]))
        ys[qubit], previous = y, qubit
        bottoms |= {row: y + half for row, half in lanes[qubit]}
    return ys
