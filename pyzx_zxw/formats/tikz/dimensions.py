"""The dimension of each wire of a figure, from the labels on some of them.

A dimension passes through every vertex but a splitter and a matrix with mixed legs. A green vertex alone may
change it, if each of its legs has one from elsewhere.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from ...algebra.modular import as_wire_dimension
from ...algebra.scalar import NO_DIM
from ...diagram.generators import Generator, is_mixed
from ...diagram.matrix import Matrix
from ...diagram.mixed import Splitter
from ...diagram.wires import Side, direction, is_side, number_of
from ..values import located
from . import lettering, notes, symbols
from .geometry import DOWN, ON, RIGHT, Grid, along
from .strands import End, Strand, distance_along
from .syntax import Node, Picture

_GREEN = ("gn", "gn_phase", "gbox")
_REACH = 0.9
# Two legs of a splitter that part by less than this have no order, and one this level has no side.
_APART, _SLANTED = 0.05, 0.17


class Dimensions(NamedTuple):
    """`whole` is that of everything, or `NO_DIM`. A splitter or a mixed matrix has that too."""

    whole: int
    wires: Mapping[Strand, int]
    vertices: Mapping[Node, int]


class _Told(NamedTuple):
    dim: int
    by: Node


def is_label(node: Node) -> bool:
    return node.caption == lettering.DIMENSION


def _is_splitter(node: Node) -> bool:
    return node.style in symbols.SPLITTERS


def has_dimensions(picture: Picture) -> bool:
    return any(is_label(node) or _is_splitter(node) for node in picture.nodes)


def _read_label(node: Node) -> tuple[bool, _Told]:
    """Whether it reads d = …, and its number."""
    with located(node.place):
        text = "".join(symbols.tokens_of(node.label))
    if not symbols.INTEGER.fullmatch(number := text.removeprefix("d=")):
        raise node.error(f"The label {node.label!r:.60} is no dimension. Write a whole number.")
    with located(node.place):
        return number != text, _Told(as_wire_dimension(int(number)), node)


def attach_labels(picture: Picture, wires: list[Strand]) -> list[Node]:
    """Give each wire the labels that it runs through or that lie on it. Returns those that read d = …."""
    loose = dict.fromkeys(filter(is_label, picture.nodes))
    for wire in wires:
        for node in (*wire.bends, *(end.node for end in wire.ends or ())):
            if node in loose:
                del loose[node]
                wire.labels.append((distance_along(wire, node), node))
    beside = [node for node in loose if _read_label(node)[0]]
    grid, lying = Grid(node for node in loose if not _read_label(node)[0]), dict[Node, Strand]()
    for wire in wires if len(beside) < len(loose) else ():
        for passing in (passing for passing in grid.passed(wire.points) if passing.gap <= ON):
            if passing.node not in lying:
                wire.labels.append((passing.distance, passing.node))
            if lying.setdefault(passing.node, wire) is not wire:
                raise passing.node.error("This dimension lies on two wires. Move it along one of them.")
    for node in loose:
        if node not in lying and not _read_label(node)[0]:
            raise node.error("This dimension is on no wire. Put it on one, or write d=… beside a vertex.")
    return beside


def splitter_sides(node: Node, splitter: Splitter, legs: list[End]) -> list[Side]:
    """The whole wire is at the narrow side. Of the others, the first is the left one, or the upper."""
    tip = symbols.INPUT_AT[node.style]
    slopes = [along(leg.direction, tip) for leg in legs]
    parts = [i for i, slope in enumerate(slopes) if slope < 0]
    if len(legs) != 3 or len(parts) != 2 or min(map(abs, slopes)) < _SLANTED:
        raise node.error(
            "A splitter takes one wire at its narrow side and two at its wide side. Add or remove wires, "
            "or bend them with in= or out=."
        )
    first, second = (along(legs[i].direction, DOWN if tip.real else RIGHT) for i in parts)
    if abs(first - second) < _APART:
        raise node.error("Its two wires set off together, so they have no order. Part them with in= or out=.")
    whole, part = ("out", "in") if splitter.merges else ("in", "out")
    later = parts[first < second]
    return [whole if i not in parts else part + "1" * (i == later) for i in range(3)]


def ordered_sides(node: Node, generator: Generator, legs: list[tuple[Strand, int]]) -> list[Side]:
    """Of the legs of a splitter or a matrix. A leg is a wire and the number of one of its ends."""
    if isinstance(generator, Splitter):
        return splitter_sides(node, generator, [wire.ends[i] for wire, i in legs if wire.ends])
    with located(node.place):
        noted = [notes.read(wire.edge.options) if wire.edge else {} for wire, _ in legs]
    sides = [words.get(("from", "to")[i], "") for words, (_, i) in zip(noted, legs, strict=True)]
    if not all(map(is_side, sides)):
        raise node.error("A wire at a matrix must keep the note that says which leg it is.")
    return sides


def legs_of(wires: Iterable[Strand]) -> dict[Node, list[tuple[Strand, int]]]:
    legs = defaultdict[Node, list[tuple[Strand, int]]](list)
    for wire in wires:
        for i, end in enumerate(wire.ends or ()):
            legs[end.node].append((wire, i))
    return legs


def infer(wires: list[Strand], vertices: list[Node], beside: list[Node], default: int | None) -> Dimensions:
    """`default` is for what no label reaches."""
    legs = legs_of(wires)
    told: dict[Strand | Node, list[_Told]] = defaultdict(list)
    for wire in wires:
        told[wire] += [_read_label(node)[1] for _, node in wire.labels]
    grid = Grid(node for node in vertices if node.style != "none")
    for label in beside:
        near = sorted((abs(x.at - label.at), x.name, x) for x in grid.around(label.at))
        if not near or near[0][0] > _REACH or (len(near) > 1 and near[1][0] < 1.25 * near[0][0]):
            raise label.error("A label d=… must stand beside one vertex, and nearest to it.")
        told[near[0][2]].append(_read_label(label)[1])
        for wire, _ in legs[near[0][2]]:
            told[wire].append(_read_label(label)[1])
    fixed = {node: found for node in vertices if (found := _with_own_dimensions(node))}
    for node, generator in fixed.items():
        for (wire, _), side in zip(legs[node], ordered_sides(node, generator, legs[node]), strict=True):
            dims = generator.input_dims if direction(side) == "in" else generator.output_dims
            if number_of(side) >= len(dims):
                raise node.error(f"It has no leg {side!r}: it takes {generator.legs_wanted}.")
            told[wire].append(_Told(dims[number_of(side)], node))

    def joined_by(passes: Callable[[Node], bool]) -> list[list[Strand | Node]]:
        return _parts([*wires, *filter(passes, vertices)], legs)

    for part in joined_by(lambda node: node not in fixed and node.style not in _GREEN):
        _share(part, told)
    changing = {x for x in vertices if x.style in _GREEN and legs[x] and all(told[w] for w, _ in legs[x])}
    for part in joined_by(lambda node: node not in fixed and node not in changing):
        if not _share(part, told):
            node = _node_of(part[0])
            if default is None:
                raise node.error(
                    f"No dimension reaches it. Put a node of style {lettering.DIMENSION} on its wire, "
                    "or pass dim=."
                )
            told.update({x: [_Told(default, node)] for x in part})
    of_wires = {wire: told[wire][0].dim for wire in wires}
    of_vertices = {
        x: NO_DIM if x in fixed else min(of_wires[w] for w, _ in legs[x]) if legs[x] else told[x][0].dim
        for x in vertices
    }
    every = {*of_wires.values(), *of_vertices.values()}
    return Dimensions(every.pop() if len(every) == 1 else NO_DIM, of_wires, of_vertices)


def _node_of(x: Strand | Node) -> Node:
    return x if isinstance(x, Node) else x.ends[0].node if x.ends else x.bends[0]


def _with_own_dimensions(node: Node) -> Splitter | Matrix | None:
    with located(node.place):
        if _is_splitter(node) or (node.style == "hbox" and notes.read(node.options).get("dim") == "1"):
            generator = symbols.generator(node, NO_DIM, NO_DIM)
            if isinstance(generator, Splitter | Matrix) and is_mixed(generator):
                return generator
    return None


def _parts(
    members: list[Strand | Node], legs: Mapping[Node, list[tuple[Strand, int]]]
) -> list[list[Strand | Node]]:
    """The connected sets of these wires and vertices."""
    left, parts = set(members), []
    for first in members:
        if first in left:
            left.remove(first)
            parts.append(part := [first])
            for x in part:
                near = [w for w, _ in legs[x]] if isinstance(x, Node) else [end.node for end in x.ends or ()]
                part += (new := [other for other in dict.fromkeys(near) if other in left])
                left.difference_update(new)
    return parts


def _share(part: list[Strand | Node], told: dict[Strand | Node, list[_Told]]) -> bool:
    """Tell all of them what any has been told. Returns whether there was anything."""
    if not (found := [one for x in part for one in told[x]]):
        return False
    first = found[0]
    if other := next((one for one in found if one.dim != first.dim), None):
        raise other.by.error(
            f"It gives the dimension {other.dim} to wires that have {first.dim} from node ({first.by.name}). "
            "Only a green vertex with a dimension on every leg can change it. Correct a label, or add one."
        )
    told.update(dict.fromkeys(part, found[:1]))
    return True
