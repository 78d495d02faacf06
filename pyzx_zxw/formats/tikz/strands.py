"""From edges to wires: bends are followed, and nodes that lie on a wire are threaded onto it."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import NamedTuple

from . import geometry, notes
from .geometry import ON, TOUCHING, Grid, Passing
from .syntax import Edge, Node


class End(NamedTuple):
    """`direction` points from the node into the wire."""

    node: Node
    direction: complex


@dataclass(eq=False)
class Strand:
    """A ring has no `ends`. `edge` is its first, unless that is drawn backwards."""

    ends: tuple[End, End] | None
    points: list[complex]
    edge: Edge | None = None
    bends: list[Node] = field(default_factory=list)
    # Its edges that are no plain wires.
    styled: list[Edge] = field(default_factory=list)
    # The nodes that give its dimension, each after its distance from the start.
    labels: list[tuple[float, Node]] = field(default_factory=list)


def distance_along(strand: Strand, node: Node) -> float:
    """To one of its own bends or ends."""
    distances = accumulate((abs(b - a) for a, b in pairwise(strand.points)), initial=0.0)
    return min(zip((abs(z - node.at) for z in strand.points), distances, strict=True))[1]


class _Stop(NamedTuple):
    """A vertex on a strand, with the directions of its two legs."""

    node: Node
    distance: float
    back: complex
    on: complex


def follow(edges: list[Edge]) -> list[Strand]:
    """Join the edges that meet at `none` nodes."""
    meeting: dict[Node, list[tuple[Edge, bool]]] = defaultdict(list)
    for edge in edges:
        meeting[edge.source].append((edge, True))
        meeting[edge.target].append((edge, False))
    for node, met in meeting.items():
        if node.style == "none" and len(met) > 2:
            raise node.error(f"{len(met)} wires meet here without a spider. Add one, or part them.")

    def is_bend(node: Node) -> bool:
        return node.style == "none" and len(meeting[node]) == 2

    seen: set[Edge] = set()

    def walk(first: Edge, forwards: bool) -> Strand:
        edge, points, ends, styled = first, list[complex](), list[End](), list[Edge]()
        while edge not in seen:
            seen.add(edge)
            curve, step = geometry.curve(edge), 1 if forwards else -1
            near, far = (End(edge.source, curve.leaving), End(edge.target, curve.arriving))[::step]
            points += curve.points[::step]
            ends.append(near)
            styled += [edge] * (edge.style != "none")
            if not is_bend(far.node):
                own = first if first.source is ends[0].node else None
                return Strand((ends[0], far), points, own, [end.node for end in ends[1:]], styled)
            edge, forwards = next(x for x in meeting[far.node] if x != (edge, not forwards))
        return Strand(None, points, None, [end.node for end in ends], styled)

    strands = []
    for edge in edges:
        if edge not in seen and not (is_bend(edge.source) and is_bend(edge.target)):
            strands.append(walk(edge, not is_bend(edge.source)))
    return strands + [walk(edge, True) for edge in edges if edge not in seen]


def thread(strands: list[Strand], vertices: list[Node], unmoved: Collection[Node]) -> list[Strand]:
    """Cut each strand at the unconnected vertices on it, and refuse whatever else seems to touch it.

    `vertices` include the open ends. Where we drew both a wire and a connected vertex, they only cross.
    """
    connected = {end.node for strand in strands for end in strand.ends or ()}
    everything: Grid | None = None
    changed = Grid(node for node in vertices if node not in unmoved or node not in connected)
    laid: set[Node] = set()
    result: list[Strand] = []
    for strand in strands:
        own = [end.node for end in strand.ends or ()]
        grid = changed
        is_ours = strand.edge and notes.KEY in strand.edge.options
        if not (is_ours and all(node in unmoved for node in (*own, *strand.bends))):
            grid = everything = everything or Grid(vertices)
        passings: dict[Node, list[Passing]] = defaultdict(list)
        for passing in grid.passed(strand.points):
            if passing.node not in own:
                passings[passing.node].append(passing)
        stops = []
        for node, found in passings.items():
            nearest = min(found, key=lambda passing: passing.gap)
            covers_end = any(abs(node.at - x.at) < (TOUCHING if x.style == "none" else ON) for x in own)
            if node in connected:
                if nearest.gap < ON or (covers_end and node.style != "none"):
                    raise node.error("It lies on a wire that is not connected to it. Connect it, or move it.")
                continue
            stretch = _one_stretch(found, strand)
            if node in laid or not stretch:
                raise node.error("It lies on two wires. Connect it to the one that is meant.")
            if nearest.gap > ON:
                raise node.error("It touches a wire without lying on it. Connect it, or move it away.")
            if covers_end:
                raise node.error("It lies on the end of a wire. Connect the wire to it.")
            laid.add(node)
            # On a corner, the two legs are not in line.
            under = [passing.direction for passing in stretch if passing.gap <= ON]
            stops.append(_Stop(node, nearest.distance, -under[0], under[-1]))
        stops.sort(key=lambda stop: stop.distance)
        result += _cut(strand, stops) if stops else [strand]
    return result


def _one_stretch(found: list[Passing], strand: Strand) -> list[Passing]:
    """The passings in order, or none if the strand comes by twice. A ring may start beside the node."""
    gaps = [b.distance - a.distance for a, b in pairwise(found)]
    if gaps and strand.ends is None and abs(found[0].node.at - strand.points[0]) < TOUCHING:
        around = gaps.index(max(gaps))
        del gaps[around]
        found = found[around + 1 :] + found[: around + 1]
    return found if sum(gaps) < 4 * TOUCHING else []


def check_clear(strands: list[Strand], captions: list[Node]) -> None:
    """Text on a wire may stand for a box."""
    grid = Grid(captions)
    for passing in (passing for strand in strands for passing in grid.passed(strand.points)):
        if passing.gap < ON:
            raise passing.node.error("Its text lies on a wire. Give the node a style, or move it aside.")


def _cut(strand: Strand, stops: list[_Stop]) -> list[Strand]:
    if strand.styled:
        raise stops[0].node.error(
            f"It lies on a wire of style {strand.styled[0].style!r}. Connect it, or move it."
        )
    for a, b in pairwise(stops):
        if b.distance - a.distance < ON:
            raise b.node.error(f"It lies on top of node ({a.node.name}). Move it along the wire.")
    ends = [End(stop.node, direction) for stop in stops for direction in (stop.back, stop.on)]
    ends = [strand.ends[0], *ends, strand.ends[1]] if strand.ends else [*ends[1:], ends[0]]
    parts = [Strand(pair, []) for pair in zip(ends[::2], ends[1::2], strict=True)]
    distances = [stop.distance for stop in stops]
    for label in strand.labels:
        parts[bisect(distances, label[0]) - (strand.ends is None)].labels.append(label)
    # A vertex that is dropped on a wire leaves it its dimension on both sides.
    for part, following in (*pairwise(parts), *pairwise(parts[::-1])):
        following.labels = following.labels or part.labels[:1]
    return parts
