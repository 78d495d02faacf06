"""Cutting an embedded pattern out of a diagram, and wiring the other side of the equation in."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ..algebra.scalar import multiply_by_root
from ..diagram import composition
from ..diagram.wires import Leg, Port
from ..diagram.wiring import Diagram
from .pattern import Embedding, Pattern, family, side_at
from .placing import Position, centre, free_spot, position, towards


class FreeLeg(NamedTuple):
    """The leg of the vertex `holder` that one of the pattern's boundaries stands for."""

    holder: int
    leg: Leg


def free_legs(
    host: Diagram, pattern: Pattern, embedding: Embedding, leading: Sequence[Leg]
) -> dict[int, FreeLeg]:
    """The host's legs that the pattern's own wires leave over, by boundary."""
    owners = {v: p for p, (v, _) in embedding.items()}
    taken: set[int] = set()
    for p, image in embedding.items():
        wanted = {q: ends.copy() for q, ends in pattern.wires[p].items() if q >= p}
        for leg in host.sorted_legs(image[0]):
            if (q := owners.get(leg.neighbour)) in wanted and leg.wire.key not in taken:
                ends = side_at(host, image, leg.side), side_at(host, embedding[q], leg.far_side)
                if wanted[q][ends] > 0:
                    wanted[q][ends] -= 1
                    if q == p:  # A loop was counted from both its ends.
                        wanted[q][ends[::-1]] -= 1
                    taken.add(leg.wire.key)

    spare: dict[object, list[Leg]] = defaultdict(list)
    for p, image in embedding.items():
        legs = [leg for leg in host.sorted_legs(image[0]) if leg.wire.key not in taken]
        for leg in sorted(legs, key=lambda leg: (leg not in leading, leg.side))[::-1]:
            spare[p, side_at(host, image, leg.side)].append(leg)
    found = {}
    for b in pattern.boundaries:
        ((_, _, p, side),) = pattern.diagram.legs(b)
        if p in embedding:
            found[b] = FreeLeg(embedding[p][0], spare[p, side_at(pattern.diagram, (p, False), side)].pop())
    return found


def replace(
    host: Diagram, pattern: Pattern, other: Diagram, old: Sequence[int], free: dict[int, FreeLeg]
) -> None:
    """Put `other` in the place of the vertices `old`. `free` has the two ends of each bare wire as well."""
    twins = dict(zip(pattern.boundaries, (*other.inputs, *other.outputs), strict=True))
    against = [(leg.far_side == "out") != (b in pattern.diagram.inputs) for b, (_, leg) in free.items()]
    if 2 * sum(against) > len(against):
        other = composition.transpose(other)
    legs = {twins[b]: x for b, x in free.items()}
    inner = [v for v in other.vertices if v not in legs]
    heirs = _heirs(host, other, inner, old, legs)
    spots = _positions(host, other, inner, old, legs, heirs)
    data = {v: host.vertices[heirs[v]].data for v in heirs}
    wire_data = {leg.wire.key: host.wire_data.get(leg.wire.key) for _, leg in legs.values()}

    # Each boundary leads to a port or to another boundary, both outwards and inwards.
    by_wire = defaultdict(list)
    for b, (_, leg) in legs.items():
        by_wire[leg.wire.key].append(b)
    gone = set(old)
    outwards: dict[int, Port | int] = {
        b: next(c for c in by_wire[leg.wire.key] if c != b) if leg.neighbour in gone else leg.far
        for b, (_, leg) in legs.items()
    }
    for key in by_wire:
        host.disconnect(host.wires[key])
    for v in old:
        host.remove(v)
    ids = {v: host.add(other.generator(v), *spots[v], heirs.get(v), other.vertices[v].dim) for v in inner}
    for v, kept in data.items():
        host.vertices[ids[v]].data = kept
    inwards: dict[int, Port | int] = {}
    for u, v, u_side, v_side, _ in other.wires.values():
        if u in ids and v in ids:
            host.connect((ids[u], u_side), (ids[v], v_side))
        for b, far, side in (u, v, v_side), (v, u, u_side):
            if b in legs:
                inwards[b] = (ids[far], side) if far in ids else far

    for start, end, b in _paths(outwards, inwards):
        if start is None or end is None:
            multiply_by_root(host.scalar, other.vertices[b].dim, 2)
        else:
            wire = host.join(start, end)
            if kept := wire_data[legs[b].leg.wire.key]:
                host.wire_data[wire.key] = kept
    host.scalar.mult_with_scalar(other.scalar)
    host.scalar.mult_with_scalar(pattern.diagram.scalar.inverse())


def _paths(
    outwards: dict[int, Port | int], inwards: dict[int, Port | int]
) -> list[tuple[Port | None, Port | None, int]]:
    """The two ends of each wire that runs through boundaries, and one of those. A closed loop has no ends."""
    seen: set[int] = set()

    def follow(b: int, first: dict[int, Port | int], second: dict[int, Port | int]) -> Port | None:
        while isinstance(step := first[b], int):
            if step in seen:
                return None
            seen.add(b := step)
            first, second = second, first
        return step

    paths = []
    for b in outwards:
        if b not in seen:
            seen.add(b)
            paths.append((follow(b, outwards, inwards), follow(b, inwards, outwards), b))
    return paths


def _heirs(
    host: Diagram, other: Diagram, inner: list[int], old: Sequence[int], legs: dict[int, FreeLeg]
) -> dict[int, int]:
    """A new vertex keeps the id of an old one of its type that held the same leg, or is the only one."""
    heirs: dict[int, int] = {}
    unclaimed = set(old)
    for b, (holder, _) in legs.items():
        (v,) = other.vertices[b].links
        if (
            v not in heirs
            and holder in unclaimed
            and family(other.generator(v)) is family(host.generator(holder))
        ):
            heirs[v] = holder
            unclaimed.remove(holder)
    rest: dict[type, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for v in inner:
        if v not in heirs:
            rest[family(other.generator(v))][0].append(v)
    for v in unclaimed:
        rest[family(host.generator(v))][1].append(v)
    return heirs | {new[0]: olds[0] for new, olds in rest.values() if len(new) == len(olds) == 1}


def _positions(
    host: Diagram,
    other: Diagram,
    inner: list[int],
    old: Sequence[int],
    legs: dict[int, FreeLeg],
    heirs: dict[int, int],
) -> dict[int, Position]:
    """A vertex with free legs goes a little way along them. The others keep the shape of the equation."""
    around = [leg.neighbour for _, leg in legs.values()]
    middle, origin = centre(host, old or around), centre(other, inner)
    if not old and not around:
        middle = (min((x.qubit for x in host.vertices.values()), default=1) - 1, 1 + origin[1] / 2)
    taken = {position(host, v) for v in set(around) - set(old)}
    spots = {}
    for v in inner:
        held = [legs[b] for b in other.vertices[v].links if b in legs]
        if any(holder == heirs.get(v) for holder, _ in held) and len(inner) <= len(old):
            spot = position(host, heirs[v])
        elif held:
            holders, neighbours = [holder for holder, _ in held], [leg.neighbour for _, leg in held]
            spot = towards(centre(host, holders), centre(host, neighbours), 1 / 3 if old else 2 / 3)
        else:
            qubit, row = position(other, v)
            spot = middle[0] + qubit - origin[0], middle[1] + (row - origin[1]) / 4
        spots[v] = free_spot(spot, taken)
        taken.add(spots[v])
    return spots
