"""From rows and qubits to pixels, with room for every label."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise, product
from typing import NamedTuple

from ..diagram.wiring import Diagram
from .glyphs import Glyph
from .layout import Layout

UNIT = 42
# Vertices nearer than this in both row and qubit would touch.
_NEAR = 0.49
_GAP = 18


class Spacing(NamedTuple):
    points: dict[int, complex]
    routes: dict[int, list[complex]]
    # Half the width of the widest vertex in the column at each x.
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


def spaced(diagram: Diagram, glyphs: dict[int, Glyph], layout: Layout, in_columns: bool) -> Spacing:
    """Rows move apart for wide labels, and empty stretches shrink. `in_columns` keeps whole rows apart."""
    places = layout.places
    every = [*places.values(), *(z for zs in layout.routes.values() for z in zs)]
    ys = _heights(sorted({z.imag for z in every}), places.values())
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
    # How far right each band of 10 pixels is taken.
    taken: dict[int, float] = defaultdict(lambda: -math.inf)
    x, previous = 0.0, min(rows, default=0)
    for here, vertices in rows.items():
        step, margin = here - previous, max((glyphs[v].width / 2 for v in vertices), default=0)
        room = min(drops[here] * 0.4, 240) * min(step, 1)
        if in_columns and margins:
            room = margins[x] + margin + max(_GAP, room)
        x += max(UNIT * min(step, 1.5), room)
        bands = {v: round(ys[places[v].imag] / 10) for v in vertices}
        for v, band in bands.items():
            reach = 2 if step < _NEAR else 1
            x = max(x, max(taken[band + i] for i in range(-reach, reach + 1)) + _GAP + glyphs[v].width / 2)
            for u in diagram.vertices[v].links:
                row, is_directed = places[u].real, glyphs[u].is_directed or glyphs[v].is_directed
                if here - row >= 1 or (row < here and is_directed):
                    x = max(x, xs[row] + _GAP + (glyphs[u].width + glyphs[v].width) / 2)
        x, previous = round(x), here
        xs[here], margins[x] = x, margin
        for v, band in bands.items():
            taken[band] = x + glyphs[v].width / 2
    return Spacing(
        {v: complex(xs[z.real], ys[z.imag]) for v, z in places.items()},
        {key: [complex(xs[z.real], ys[z.imag]) for z in zs] for key, zs in layout.routes.items()},
        margins,
    )


def _heights(qubits: list[float], places: Iterable[complex]) -> dict[float, float]:
    """A tall diagram is drawn closer, if nothing then touches."""
    unit = UNIT if len(qubits) < 12 or is_crowded(complex(z.real, z.imag * 0.6) for z in places) else 28
    ys = dict.fromkeys(qubits[:1], 0.0)
    for a, b in pairwise(qubits):
        ys[b] = ys[a] + unit * min(b - a, 2)
    return ys
