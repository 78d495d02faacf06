"""Wiring green vertices across dimensions. A `ZBox` and a `MixedBox` turn into each other as legs change."""

from collections.abc import Collection, Iterator

from ..errors import DimensionError
from .generators import Labelled, ZBox
from .mixed import MixedBox
from .wires import Leg, Port, Side, Wire, direction
from .wiring import Diagram


def green_at(diagram: Diagram, v: int) -> ZBox | None:
    """The vertex as a Z box, whatever its legs are; None if it is not green."""
    generator = diagram.generator(v)
    if isinstance(generator, MixedBox):
        return generator.green
    return generator if isinstance(generator, ZBox) else None


def leg_dims(diagram: Diagram, v: int, but: Collection[int] = ()) -> Iterator[int]:
    """Those of the legs of v, `but` for the ones to these vertices."""
    for u in diagram.vertices[v].links:
        if u not in but:
            yield from (diagram.port_dim(v, leg.side) for leg in diagram.legs_to(v, u))


def set_green(diagram: Diagram, v: int, box: ZBox, dim: int | None = None, is_mixed: bool = False) -> None:
    """Make the vertex this box, with a label of `dim` levels. Each leg keeps its dimension.

    `is_mixed` prepares it for legs of other dimensions.
    """
    dim = dim or diagram.vertices[v].dim
    if isinstance(diagram.generator(v), MixedBox) and any(x != dim for x in leg_dims(diagram, v)):
        diagram.set_generator(v, MixedBox(box), dim)
        return
    legs = diagram.legs(v)
    dims = {leg.side: diagram.port_dim(v, leg.side) for leg in legs}
    is_mixed = is_mixed or dim == 1 or any(x != dim for x in dims.values())
    diagram.set_generator(v, MixedBox(box) if is_mixed else box, dim)

    def renamed(u: int, side: Side) -> Port:
        return (u, side) if u != v else (v, f"{direction(side)}{dims[side] if is_mixed else ''}")

    for wire in dict.fromkeys(leg.wire for leg in legs):
        ends = renamed(wire.source, wire.source_side), renamed(wire.target, wire.target_side)
        if ends != ((wire.source, wire.source_side), (wire.target, wire.target_side)):
            diagram.reconnect(wire, *ends)


def add_green(diagram: Diagram, box: ZBox, qubit: float, row: float, dim: int) -> int:
    """A vertex for `link` to wire up. `dim` must turn out to be the least dimension of its legs."""
    return diagram.add(MixedBox(box) if dim == 1 else box, qubit, row, dim=dim)


def unmix(diagram: Diagram, v: int) -> None:
    """A mixed box whose legs have come to agree is an ordinary one again."""
    if isinstance(generator := diagram.generator(v), MixedBox):
        set_green(diagram, v, generator.green)


def green_port(diagram: Diagram, port: Port, dim: int) -> Port:
    """Where a new wire of this dimension ends. At a green vertex, that may rename the sides of its wires."""
    v, side = port
    vertex = diagram.vertices[v]
    if isinstance(vertex.generator, ZBox) and vertex.dim != dim:
        set_green(diagram, v, vertex.generator, is_mixed=True)
    return (v, f"{direction(side)}{dim}") if isinstance(vertex.generator, MixedBox) else port


def link(diagram: Diagram, source: Port, target: Port, dim: int) -> Wire:
    """`connect`, for a wire of this dimension. An end that is not green must have it already."""
    return diagram.connect(green_port(diagram, source, dim), green_port(diagram, target, dim))


def move_green_leg(diagram: Diagram, leg: Leg, old: int, new: int) -> None:
    """It keeps its dimension. `set_green` must then give each of the two vertices its own."""
    port = green_port(diagram, (new, direction(leg.side)), diagram.port_dim(old, leg.side))
    diagram.move_leg(leg, old, *port)


def dimension_between(diagram: Diagram, source: Port, target: Port, given: int | None) -> int:
    """That of a wire which a user asks for, once it is known to fit both ends."""
    greens = [v for v, _ in (source, target) if isinstance(diagram.generator(v), Labelled)]
    fixed = [(v, diagram.port_dim(v, side)) for v, side in (source, target) if v not in greens]
    dim = given or (fixed[0][1] if fixed else max(diagram.vertices[v].dim for v in greens))
    for v, wanted in fixed:
        if wanted != dim:
            raise DimensionError(
                f"The wire from vertex {source[0]} to vertex {target[0]} has dimension {dim}, but vertex {v} "
                f"takes dimension {wanted} there. A Z box between them changes the dimension."
            )
    for v in greens:
        if dim < diagram.vertices[v].dim:
            raise DimensionError(
                f"Vertex {v} is a Z box of {diagram.vertices[v].dim} levels, so it takes no leg of dimension "
                f"{dim}. Give add_vertex the least dimension of its legs, as dim=."
            )
    return dim
