"""Which vertex of one of the kernel's graphs is which of another, when both have come to the same diagram."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterator
from typing import TypeAlias

from ..kernel.matcher import Graph, same_node

# 0 or 1 for the graph, a vertex, and for a pink spider that may be turned round, one of its sides.
Point: TypeAlias = tuple[int, int, str]
Colours: TypeAlias = dict[Point, int]
_MAX_DEAD_ENDS = 200


def is_correspondence(first: Graph, second: Graph, images: dict[int, int]) -> bool:
    """`images` has the vertex of the first graph for each vertex of the second."""
    return all(
        same_node(second.nodes[v], first.nodes[u])
        and first.legs[u] == {(side, (images[w], far)): n for (side, (w, far)), n in second.legs[v].items()}
        for v, u in images.items()
    )


def correspondence(
    first: Graph, second: Graph, fixed: Collection[int], may_turn: bool
) -> tuple[dict[int, int], set[int]] | None:
    """The images of the second's vertices, and which of its pink spiders must be turned round first.

    The vertices in `fixed` are their own images. With `may_turn`, pink legs have no sides at d = 2.
    """
    if Counter(x.kind for x in first.nodes.values()) != Counter(x.kind for x in second.nodes.values()):
        return None
    near, start = _points(first, second, fixed, may_turn)
    stack: list[Iterator[Colours]] = [iter([start])]
    dead_ends = 0
    while stack and dead_ends < _MAX_DEAD_ENDS:
        if (colours := next(stack[-1], None)) is None:
            stack.pop()
            continue
        classes = _refine(colours, near)
        if any(len(ours) != len(theirs) for ours, theirs in classes):
            dead_ends += 1
        elif tie := min((pair for pair in classes if len(pair[0]) > 1), key=len, default=None):
            stack.append(_guesses(colours, tie[1][0], tie[0]))
        else:
            images = {theirs[0][1]: ours[0][1] for ours, theirs in classes}
            listed = (v for v in images if isinstance(second.nodes[v].label, tuple))
            if all(same_node(second.nodes[v], first.nodes[images[v]]) for v in listed):
                return images, {theirs[0][1] for ours, theirs in classes if ours[0][2] != theirs[0][2]}
            dead_ends += 1
    return None


def _points(
    first: Graph, second: Graph, fixed: Collection[int], may_turn: bool
) -> tuple[dict[Point, list[tuple[Hashable, Point]]], Colours]:
    near: dict[Point, list[tuple[Hashable, Point]]] = {}
    looks: dict[Point, Hashable] = {}
    has_floats = any(node.has_floats for graph in (first, second) for node in graph.nodes.values())
    for number, graph in enumerate((first, second)):
        loose = {v for v, x in graph.nodes.items() if may_turn and x.kind == "X" and v not in fixed}
        halved = loose if graph.dim > 2 else set()
        for v, node in graph.nodes.items():
            if v in halved:
                ins, outs = (number, v, "in"), (number, v, "out")
                looks[ins], looks[outs] = node, node._replace(label=-node.label % graph.dim)
                near[ins], near[outs] = [("half", outs)], [("half", ins)]
            else:
                # Floats cannot be told apart by hashing, so those labels are compared at the end.
                is_blurred = has_floats and isinstance(node.label, tuple)
                look = node._replace(label=tuple(x == 0 for x in node.label)) if is_blurred else node
                looks[number, v, ""], near[number, v, ""] = v if v in fixed else look, []
            for (side, (u, far)), count in graph.legs[v].items():
                wire = "" if v in loose else side, "" if u in loose else far
                target = number, u, far if u in halved else ""
                near[number, v, side if v in halved else ""] += [(wire, target)] * count
    names: dict[Hashable, int] = {}
    return near, {point: names.setdefault(look, len(names)) for point, look in looks.items()}


def _refine(
    colours: Colours, near: dict[Point, list[tuple[Hashable, Point]]]
) -> list[tuple[list[Point], list[Point]]]:
    """Tell points apart by their neighbours' colours. Returns those of each colour, in each graph."""
    count = 0
    while count < (count := len({*colours.values()})):
        colours.update(
            {
                point: hash((colours[point], sum(hash((wire, colours[far])) ** 2 for wire, far in legs)))
                for point, legs in near.items()
            }
        )
    classes: dict[int, tuple[list[Point], list[Point]]] = {}
    for point, colour in colours.items():
        classes.setdefault(colour, ([], []))[point[0]].append(point)
    return list(classes.values())


def _guesses(colours: Colours, theirs: Point, ours: list[Point]) -> Iterator[Colours]:
    mark = hash((colours[theirs], len(ours)))
    for point in sorted(ours, key=lambda point: point[2] != theirs[2]):
        yield colours | {point: mark, theirs: mark}
