"""Where the dimensions of a mixed diagram are written.

A reader follows a wire through vertices until a number is found. Only a green vertex can change the dimension
without showing it by its shape, so one that does has a number on every leg.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ..diagram.generators import Boundary, is_mixed
from ..diagram.mixed import MixedBox
from ..diagram.wires import Wire
from ..diagram.wiring import Diagram
from .routing import Routing
from .skeleton import Skeleton


class Dimensions(NamedTuple):
    """Those written on wires, by their keys, and beside vertices that have no plain wire in reach."""

    wires: dict[int, int]
    vertices: dict[int, int]


def written_dimensions(bare: Skeleton, routing: Routing) -> Dimensions:
    diagram, found = bare.diagram, Dimensions({}, {})

    def has_end(wire: Wire, kind: type) -> bool:
        return any(isinstance(diagram.generator(v), kind) for v in wire[:2])

    def length(wire: Wire) -> float:
        return abs(routing.points[wire.source] - routing.points[wire.target])

    for run in _runs(diagram):
        chosen = [wire for wire in run if has_end(wire, MixedBox)]
        told = {v for wire in chosen for v in wire[:2]}
        for wire in run:
            if has_end(wire, Boundary) and told.isdisjoint(wire[:2]):
                chosen.append(wire)
                told.update(wire[:2])
        if plain := [wire for wire in run if wire.key not in bare.boxes]:
            keys = [wire.key for wire in chosen or [max(plain, key=length)]]
            found.wires.update(dict.fromkeys(keys, diagram.wire_dim(run[0])))
        else:
            found.vertices[run[0].source] = diagram.wire_dim(run[0])
    found.vertices.update({v: x.dim for v, x in diagram.vertices.items() if not x.links})
    return found


def _runs(diagram: Diagram) -> Iterator[list[Wire]]:
    """The sets of wires that are joined by vertices of one dimension."""
    wires, vertices = set[int](), set[int]()
    for first in diagram.wires.values():
        if first.key in wires:
            continue
        wires.add(first.key)
        run = [first]
        for wire in run:
            for v in wire[:2]:
                if v not in vertices and not is_mixed(diagram.generator(v)):
                    vertices.add(v)
                    new = {leg.wire.key: leg.wire for leg in diagram.legs(v) if leg.wire.key not in wires}
                    wires.update(new)
                    run += new.values()
        yield run
