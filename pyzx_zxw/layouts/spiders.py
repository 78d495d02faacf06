"""The layout of a graph-like diagram: boundaries at the sides, spiders between them, and gadgets above."""

import math
from collections.abc import Mapping
from itertools import accumulate

import numpy as np

from ..diagram.generators import SymmetricBox, ZBox
from ..diagram.wiring import Diagram
from .shapes import Outline
from .skeleton import Skeleton
from .tangle import Tangle

# In pixels: the least distance between two lanes, and the room that is left beside and below a vertex.
_LANE, _GAP = 70, 26 + 14j
# In a dense diagram, spiders that are nearer than this leave little room for the weights.
_REACH = 140
# The numbers that the search may compute in one sweep.
_WORK, _SWEEPS = 2_000_000, 4


def by_spiders(skeleton: Skeleton, rooms: Mapping[int, Outline]) -> dict[int, complex]:
    """Points in pixels, for straight wires. It reads no positions."""
    diagram, gadgets = skeleton.diagram, skeleton.gadgets()
    leaves = {*gadgets.values()}
    body = [v for v in diagram.vertices if v not in gadgets and v not in leaves]
    halves = {v: room.half for v, room in rooms.items()}
    for hub, leaf in gadgets.items():
        halves[hub] = complex(max(halves[hub].real, halves[leaf].real), halves[hub].imag)
    lane = max(_LANE, 2 * max((halves[v].imag for v in body), default=0) + _GAP.imag + 2)
    guesses = _relaxed(diagram)
    spans = {
        hub: 2 * halves[hub].real + _GAP.real + 2 for hub in sorted(gadgets, key=lambda v: guesses[v].real)
    }
    # Many wires need room to fan out.
    width = max(
        sum(spans.values()) + 40,
        min(4 * len(skeleton.boxes) + 110 * math.sqrt(len(skeleton.boxes)), 800 + len(skeleton.boxes)),
    )
    points, tied, corner = _in_columns(diagram, body, halves, guesses, lane, width)
    top = -max(lane, corner.real / 11) - max((halves[hub].imag for hub in gadgets), default=0)
    x, spare = 0.0, (corner.real - sum(spans.values())) / (len(spans) + 1)
    for hub, span in spans.items():
        points[hub] = complex(round(x + spare + span / 2), round(top))
        x += spare + span
    links = [wire[:2] for wire in diagram.wires.values() if wire.source in points and wire.target in points]
    anchors = {v for v in tied if not isinstance(diagram.generator(v), ZBox)}
    tangle = Tangle(points, halves, links, _GAP, anchors, _REACH if _is_dense(diagram) else lane)
    # A dense diagram may spill below its lanes.
    bottom = corner.imag + lane * max(len(links) // len(points) - 1, 0)
    xs, ys = np.arange(32, corner.real - 31, 30), np.arange(0, bottom + 1, lane / 2)
    grid, count = (xs[:, None] + 1j * ys).ravel(), min(max(_WORK // tangle.work(), 6), 150)
    inner = [v for v in points if v not in diagram.inputs and v not in diagram.outputs]
    for _ in range(_SWEEPS if count > 6 else 2):
        has_moved = False
        for v in inner:
            here = tangle[v]
            options = xs + 1j * here.imag if v in tied or v in gadgets else grid
            options = options[(abs(options - here).round(4)).argsort(kind="stable")]
            # With few tries, they are spread over more of the neighbourhood.
            has_moved |= tangle.move(v, options[1 :: 1 + (count < 30)][:count])
        if not has_moved:
            break
    points = tangle.points()
    for hub, leaf in gadgets.items():
        points[leaf] = points[hub] - 1j * (halves[hub].imag + halves[leaf].imag + 34)
    return {v: points[v] for v in diagram.vertices}


def _is_dense(diagram: Diagram) -> bool:
    return len(diagram.wires) > 1.3 * len(diagram.vertices)


def _relaxed(diagram: Diagram) -> dict[int, complex]:
    """Each vertex at the mean of its neighbours, in a unit square with the boundaries on its sides."""
    index = {v: i for i, v in enumerate(sorted(diagram.vertices))}
    # A weak pull towards the order of ids, which is often that of time, spreads what no boundary holds.
    pulls = np.full(len(index), 0.02 if diagram.inputs and diagram.outputs else 0.3)
    anchors = np.linspace(0, 1, len(index)) + 0.5j
    for x, ends in enumerate((diagram.inputs, diagram.outputs)):
        for number, v in enumerate(ends):
            pulls[index[v]], anchors[index[v]] = 1e3, complex(x, (number + 0.5) / len(ends))
    springs = np.diag(pulls)
    for u, v, *_ in diagram.wires.values():
        if u != v:
            springs[np.ix_([index[u], index[v]], [index[u], index[v]])] += [[1, -1], [-1, 1]]
    return dict(zip(index, np.linalg.solve(springs, pulls * anchors).round(7).tolist(), strict=True))


def _in_columns(
    diagram: Diagram,
    body: list[int],
    halves: Mapping[int, complex],
    guesses: Mapping[int, complex],
    lane: float,
    least_width: float,
) -> tuple[dict[int, complex], set[int], complex]:
    """Points that keep the vertices apart, the vertices tied to a boundary's lane, and the far corner."""
    is_dense = _is_dense(diagram)
    lanes = max(
        len(diagram.inputs),
        len(diagram.outputs),
        round(math.sqrt(len(body)) * (0.95 if is_dense else 0.5)),
        1,
    )
    loose, sides = dict.fromkeys(body), list[list[dict[int, float]]]()
    for v in (*diagram.inputs, *diagram.outputs):
        loose.pop(v, None)
    for ends in diagram.inputs, diagram.outputs:
        heights = {v: _spread(i, len(ends), lanes) for i, v in enumerate(ends)}
        sides.append([heights])
        # A boundary holds its spider level with it, and any box on the way there.
        while heights := {
            u: y
            for v, y in heights.items()
            if diagram.degree(v) == 1 or isinstance(diagram.generator(v), SymmetricBox)
            for u in diagram.vertices[v].links
            if u in loose and loose.pop(u) is None
        }:
            sides[-1].append(heights)
    middle, ordered, size = (
        list[Mapping[int, float]](),
        sorted(loose, key=lambda v: guesses[v].real),
        math.ceil(0.55 * lanes),
    )
    for start in range(0, len(ordered), size):
        column = sorted(ordered[start : start + size], key=lambda v: guesses[v].imag)
        if not is_dense:
            # Sparse guesses are good, and keep the spiders of a wire on its lane.
            wanted = (max(round(guesses[v].imag * lanes - 0.5), 0) for v in column)
            middle.append(dict(zip(column, accumulate(wanted, lambda a, b: max(a + 1, b)), strict=True)))
            continue
        # Every other column is a little lower, so that few vertices start in line.
        shift = 0.5 * (start // size % 2) * (lanes > len(column))
        middle.append(
            {
                v: _spread(i, len(column), lanes - (lanes > len(column)) / 2) + shift
                for i, v in enumerate(column)
            }
        )
    columns = [*sides[0], *middle, *sides[1][::-1]]
    widths = [2 * max((halves[v].real for v in column), default=0) for column in columns]
    gap = max(_GAP.real + (26 if is_dense else 16), (least_width - sum(widths)) / (len(columns) - 1))
    points, x = dict[int, complex](), -gap - widths[0] / 2
    for lanes_of, width in zip(columns, widths, strict=True):
        points |= {v: complex(round(x + gap + width / 2), y * lane) for v, y in lanes_of.items()}
        x += gap + width
    return points, points.keys() - loose, complex(x, (lanes - 1) * lane)


def _spread(number: int, count: int, lanes: float) -> float:
    """The lane of one of `count` things, to the nearest half."""
    return math.floor(2 * ((number + 0.5) * lanes / count - 0.5) + 1e-9) / 2
