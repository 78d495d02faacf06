"""A layered layout from left to right: layers, then the order within each, then heights."""

from bisect import bisect_right
from collections import deque
from collections.abc import Collection
from itertools import pairwise, permutations
from statistics import median
from typing import NamedTuple

from ..diagram.generators import Boundary, DirectedBox, XSpider
from ..diagram.wires import direction
from ..diagram.wiring import Diagram

# Past this many vertices and waypoints, fewer sweeps are made.
_SMALL = 3000
# The waypoints allowed beyond two for each wire. Without a limit their number could be quadratic.
_SPARE_WAYPOINTS = 20_000
_OUTWARD = {"in": -1, "out": 1}


class Layout(NamedTuple):
    """Places are row + i·qubit."""

    places: dict[int, complex]
    # By the key of a wire that skips layers, where it crosses them, from its source to its target.
    routes: dict[int, list[complex]]


def layered(diagram: Diagram, upright: Collection[int] = ()) -> Layout:
    """The vertices in `upright` have shapes that cannot turn round."""
    ranks = _ranks(diagram, upright)
    nodes = {v: i for i, v in enumerate(ranks)}
    net = _Layers(list(ranks.values()))
    wires = [wire for wire in diagram.wires.values() if ranks[wire.source] != ranks[wire.target]]
    allowed, routes = 2 * len(wires) + _SPARE_WAYPOINTS, {}
    for u, v, *_, key in sorted(wires, key=lambda wire: abs(ranks[wire.source] - ranks[wire.target])):
        allowed -= abs(ranks[u] - ranks[v]) - 1
        if route := net.link(nodes[u], nodes[v], has_waypoints=allowed >= 0):
            routes[key] = route
    inputs = [nodes[v] for v in diagram.inputs]
    net.order(inputs, [nodes[v] for v in diagram.outputs if v not in diagram.inputs])
    places = [complex(rank, height) for rank, height in zip(net.ranks, net.heights(), strict=True)]
    return Layout(
        {v: places[i] for v, i in nodes.items()},
        {key: [places[i] for i in route] for key, route in routes.items()},
    )


def _facing(diagram: Diagram, v: int) -> int:
    """1 if the vertex wants its inputs on the left, −1 if it was transposed, and 0 if it does not mind."""
    generator = diagram.generator(v)
    if not generator.sided or isinstance(generator, XSpider):
        return int(generator.sided)
    # A wire is bent at a transposed vertex, but still runs from its source to its target.
    against = sum(
        1 if leg.side == direction(leg.far_side) and (leg.wire.source == v) == (leg.side == "in") else -1
        for leg in diagram.legs(v)
    )
    return -1 if against > 0 else 1


def _turn_boxes(diagram: Diagram, facing: dict[int, int]) -> None:
    """Turn an arrow round if it meets a vertex with a direction head on, and its other end does not mind."""
    for v in facing:
        if not _is_arrow(diagram, v):
            continue
        for leg, other in permutations(diagram.legs(v)):
            u, far = leg.neighbour, diagram.generator(other.neighbour)
            is_against = (
                facing[v] * _OUTWARD[direction(leg.side)]
                == facing.get(u, 0) * _OUTWARD[direction(leg.far_side)]
            )
            if is_against and not (far.sided or isinstance(far, Boundary)):
                facing[v] = -facing[v]


def _is_arrow(diagram: Diagram, v: int) -> bool:
    return (
        isinstance(diagram.generator(v), DirectedBox)
        and len(diagram.vertices[v].links) == diagram.degree(v) == 2
    )


def _flow(diagram: Diagram, upright: Collection[int]) -> list[int]:
    """The inner vertices, in an order that few wires run against."""
    inner = {v: None for v in diagram.vertices if v not in diagram.inputs and v not in diagram.outputs}
    after: dict[int, list[int]] = {v: [] for v in inner}
    waits, facing = dict.fromkeys(inner, 0), {v: _facing(diagram, v) for v in inner}
    _turn_boxes(diagram, facing)
    facing |= dict.fromkeys(upright, 1)
    for u, v, first, second, _ in diagram.wires.values():
        u_side, v_side = direction(first), direction(second)
        if u != v and u in inner and v in inner and not _is_cup(diagram, u, v):
            pull = facing[u] * _OUTWARD[u_side] - facing[v] * _OUTWARD[v_side]
            if pull < 0 or (not pull and (u_side, v_side) == ("in", "out")):
                u, v = v, u
            after[u].append(v)
            waits[v] += 1
    ready = deque(v for v in inner if not waits[v])
    # A cycle is broken where it was first reached.
    reached = deque(u for v in diagram.inputs for u in diagram.vertices[v].links if u in inner)
    rest, done = deque(inner), dict[int, None]()
    while len(done) < len(inner):
        v = (ready or reached or rest).popleft()
        if v not in done:
            done[v] = None
            for u in after[v]:
                waits[u] -= 1
                (reached if waits[u] else ready).append(u)
    return list(done)


def _is_cup(diagram: Diagram, u: int, v: int) -> bool:
    """Whether two pink spiders are joined only side to same side, which is best drawn within one layer."""
    return all(isinstance(diagram.generator(x), XSpider) for x in (u, v)) and all(
        wire.source_side == wire.target_side for wire in diagram.between(u, v)
    )


def _ranks(diagram: Diagram, upright: Collection[int]) -> dict[int, int]:
    flow = _flow(diagram, upright)
    near = {v: [u for u in diagram.vertices[v].links if u != v and not _is_cup(diagram, u, v)] for v in flow}
    ranks = dict.fromkeys(diagram.inputs, 0)
    for v in flow:
        ranks[v] = 1 + max((ranks[u] for u in near[v] if u in ranks), default=0)
    last = max(max(ranks.values(), default=0) + 1, 2)
    ranks |= {v: last for v in diagram.outputs if v not in ranks}
    # A state, say, moves up to what it feeds.
    for v in reversed(flow):
        later = [ranks[u] for u in near[v] if ranks[u] > ranks[v]]
        if 2 * len(later) > len(near[v]):
            ranks[v] = min(later) - 1
    # A box on a long wire between two forks goes to its middle. So does an arrow whose wire would double
    # back.
    for v in flow:
        ends = sorted(ranks[u] for u in near[v] if diagram.degree(u) > 2)
        if diagram.degree(v) == len(ends) == 2 and (
            ends[0] < ranks[v] < ends[1] or (_is_arrow(diagram, v) and ends[1] - ends[0] > 1)
        ):
            ranks[v] = sum(ends) // 2
    return ranks


class _Layers:
    """Nodes are numbered: first the vertices, then the waypoints."""

    def __init__(self, ranks: list[int]) -> None:
        self.ranks, self._vertices = ranks, len(ranks)
        self._left: list[list[int]] = [[] for _ in ranks]
        self._right: list[list[int]] = [[] for _ in ranks]
        self._layers: list[list[int]] = [[] for _ in range(max(ranks, default=0) + 1)]
        self._index: list[float] = []

    def link(self, u: int, v: int, has_waypoints: bool) -> list[int]:
        """Returns the waypoints from u to v."""
        a, b = (u, v) if self.ranks[u] < self.ranks[v] else (v, u)
        crossed = range(self.ranks[a] + 1, self.ranks[b]) if has_waypoints else range(0)
        route = list(range(len(self.ranks), len(self.ranks) + len(crossed)))
        self.ranks += crossed
        self._left += [[] for _ in route]
        self._right += [[] for _ in route]
        for x, y in pairwise((a, *route, b)):
            self._right[x].append(y)
            self._left[y].append(x)
        return route if a == u else route[::-1]

    def order(self, inputs: list[int], outputs: list[int]) -> None:
        """Sweep to and fro, sorting each layer by its neighbours. The fewest crossings win."""
        layers, is_small = self._layers, len(self.ranks) < _SMALL
        self._index = [0] * len(self.ranks)
        self._fill([*inputs, *outputs, *range(self._vertices)])
        layers[0] = inputs
        if outputs:
            layers[-1] = outputs
        for layer in layers:
            self._number(layer)
        free = layers[1 : -1 if outputs else None]
        fewest, best = self._crossings(), [layer.copy() for layer in layers]
        for sweep in range(12 if is_small else 2):
            if not fewest:
                break
            for layer in free[::-1] if sweep % 2 else free:
                self._sort(layer, self._right if sweep % 2 else self._left)
            for layer in free * 2 * is_small:
                self._swap_neighbours(layer)
            if (count := self._crossings()) < fewest:
                fewest, best = count, [layer.copy() for layer in layers]
        self._layers = best

    def _fill(self, starts: list[int]) -> None:
        """Depth first, which draws a tree without crossings and keeps separate pieces apart."""
        seen, stack = set(), starts[::-1]
        while stack:
            if (x := stack.pop()) not in seen:
                seen.add(x)
                self._layers[self.ranks[x]].append(x)
                stack += [y for y in self._left[x][::-1] if self.ranks[y]] + self._right[x][::-1]

    def _number(self, layer: list[int]) -> None:
        for i, x in enumerate(layer):
            self._index[x] = i - (len(layer) - 1) / 2

    def _sort(self, layer: list[int], near: list[list[int]]) -> None:
        """Nodes with no neighbours on that side stay where they are."""
        index = self._index
        tied = sorted(
            (x for x in layer if near[x]), key=lambda x: sum(index[y] for y in near[x]) / len(near[x])
        )
        queue = iter(tied)
        layer[:] = [next(queue) if near[x] else x for x in layer]
        self._number(layer)

    def _swap_neighbours(self, layer: list[int]) -> None:
        index = self._index
        for i in range(len(layer) - 1):
            x, y = layer[i : i + 2]
            gain = sum(
                (index[a] > index[b]) - (index[a] < index[b])
                for near in (self._left, self._right)
                for a in near[x][:16]
                for b in near[y][:16]
            )
            if gain > 0:
                layer[i : i + 2] = y, x
                index[x], index[y] = index[y], index[x]

    def _crossings(self) -> int:
        count = 0
        for layer in self._layers:
            ends = [end for x in layer for end in sorted(self._index[y] for y in self._right[x])]
            levels = sorted(set(ends))
            # A Fenwick tree counts the wires so far that end no lower.
            tree = [0] * (len(levels) + 1)
            for earlier, end in enumerate(ends):
                i = j = bisect_right(levels, end)
                count += earlier
                while i:
                    count, i = count - tree[i], i & (i - 1)
                while j < len(tree):
                    tree[j] += 1
                    j += j & -j
        return count

    def heights(self) -> list[float]:
        """Each node as near as the order allows to the middle of its neighbours, in halves of a unit."""
        heights = [0.0] * len(self.ranks)
        left, right, layers = self._left, self._right, self._layers
        for layer in layers:
            self._fit(layer, [0] * len(layer), heights)
        for sweep in range(12 if len(heights) < _SMALL else 2):
            for layer in layers[::-1] if sweep % 2 else layers:
                near = [[heights[y] for y in (*left[x], *right[x])] or [heights[x]] for x in layer]
                self._fit(layer, [sum(ys) / len(ys) for ys in near], heights)
        # Means leave slopes. Going outwards from the fullest layer, these passes make wires level.
        start = max(range(len(layers)), key=lambda i: len(layers[i]))
        passes = (right, left, layers[start::-1]), (left, right, layers[1:]), (right, left, layers[:1])
        for side, other, part in passes:
            for layer in part:
                # One of several branches stays where it is, or they would all crowd in on their fork.
                guides = [side[x] if len(side[x]) != 1 or len(other[side[x][0]]) == 1 else [] for x in layer]
                near = [[heights[y] for y in ys or [x]] for x, ys in zip(layer, guides, strict=True)]
                self._fit(layer, [*map(median, near)], heights)
        top = min(heights, default=0)
        return [height - top for height in heights]

    def _fit(self, layer: list[int], wanted: list[float], heights: list[float]) -> None:
        """Least squares, keeping the order and the gaps: neighbours that collide move as one block."""
        offsets = [0.0] * bool(layer)
        for x, y in pairwise(layer):
            offsets.append(offsets[-1] + (0.5 if min(x, y) >= self._vertices else 1))
        blocks: list[tuple[float, int]] = []
        for height, offset in zip(wanted, offsets, strict=True):
            total, size = height - offset, 1
            while blocks and blocks[-1][0] / blocks[-1][1] > total / size:
                above = blocks.pop()
                total, size = total + above[0], size + above[1]
            blocks.append((total, size))
        bases = (round(2 * total / size) / 2 for total, size in blocks for _ in range(size))
        for x, base, offset in zip(layer, bases, offsets, strict=True):
            heights[x] = base + offset
