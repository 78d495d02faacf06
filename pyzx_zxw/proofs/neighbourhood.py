"""The part of a diagram that a change concerns, before and after it, as two small diagrams.

The rest of the diagram is plugged into both in the same way. So if the two have one tensor, the change keeps
the tensor of the whole, whichever vertices were counted in.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import TypeAlias

from ..diagram.changes import Change, Part
from ..diagram.generators import BOUNDARY, PLAIN_GREEN, Generator, Hadamard, W, XSpider, ZBox, is_ordered
from ..diagram.mixed import MixedBox
from ..diagram.wires import Port, Side, direction, number_of
from ..diagram.wiring import Diagram

Ends: TypeAlias = tuple[Port, Port]
_SIDES: tuple[Side, Side] = ("in", "out")


def local_sides(
    diagram: Diagram, change: Change, match: Collection[int]
) -> Iterator[tuple[Diagram, Diagram]]:
    """The smallest such pair, and then ones with the neighbours that a side condition may be about."""
    old, new = (_ports(part) for part in (change.before, change.after))
    inside = dict.fromkeys((*change.before.vertices, *change.after.vertices))
    # A neighbour stays outside if it only has one wire replaced by another.
    counts = Counter(v for v, _ in old.elements())
    inside |= {v: None for v, side in (*old, *new) if counts[v] != 1 or old[v, side] != new[v, side]}
    yield _sides(diagram, change, inside, match)
    inside |= dict.fromkeys(v for v in match if diagram.generator(v) != BOUNDARY)
    near = Counter(u for v in inside if v in diagram.vertices for u in diagram.vertices[v].links)
    inside |= {u: None for u, count in near.items() if count > 1}
    yield _sides(diagram, change, inside, match)
    boxes = [
        u for v in match for u in diagram.vertices[v].links if isinstance(diagram.generator(u), Hadamard)
    ]
    beyond = (
        u for box in boxes for u in (box, *diagram.vertices[box].links) if diagram.generator(u) != BOUNDARY
    )
    if (wider := inside | dict.fromkeys(beyond)) != inside:
        yield _sides(diagram, change, wider, match)


def _ports(part: Part) -> Counter[Port]:
    return Counter(port for wire, _ in part.wires for port in wire.ends)


def _sides(
    diagram: Diagram, change: Change, inside: dict[int, None], match: Collection[int]
) -> tuple[Diagram, Diagram]:
    before, after = change.before, change.after
    gone = before.vertices.keys() - after.vertices.keys()
    old = {v: diagram.generator(v) for v in inside if v in diagram.vertices}
    new = {v: after.vertices[v].generator if v in after.vertices else old[v] for v in inside if v not in gone}

    removed = [wire.ends for wire, _ in before.wires]
    kept = Counter(
        wire.ends for v in old for u in _neighbours_among(diagram, v, old) for wire in diagram.between(v, u)
    ) - Counter(removed)
    used = Counter(port for ends in (*removed, *kept.elements()) for port in ends)
    # The legs that lead out and are not touched.
    stubs: list[Port] = []
    for v in [v for v in old if v in new]:
        vertex = diagram.vertices[v]
        if is_ordered(old[v]):
            stubs += [(v, leg.side) for leg in diagram.sorted_legs(v) if not used[v, leg.side]]
            continue
        if isinstance(old[v], MixedBox):
            free = sorted((Counter((v, leg.side) for leg in diagram.legs(v)) - used).elements())
            # The least of them stands for all, as in `_merged`.
            stubs += sorted(free, key=lambda x: number_of(x[1]))[
                : 1 if isinstance(new[v], MixedBox) else None
            ]
            continue
        counts = _merged(old[v], new[v], vertex.inputs - used[v, "in"], vertex.outputs - used[v, "out"])
        if isinstance(old[v], ZBox) and v not in after.vertices and v not in match:
            # A bystander's label is unfused too.
            old[v] = new[v] = PLAIN_GREEN
            counts = 0, 1
        stubs += [(v, side) for side, count in zip(_SIDES, counts, strict=True) for _ in range(count)]
    cuts = [port for ends in removed for port in ends if port[0] not in inside]

    dims = {v: diagram.vertices[v].dim for v in old}
    shape = [diagram.port_dim(*port) for port in (*cuts, *stubs)]
    left = _built(old, dims, [*removed, *kept.elements()], stubs, cuts, shape, diagram.some_dim)
    dims |= {v: state.dim for v, state in after.vertices.items()}
    added = [wire.ends for wire, _ in after.wires]
    right = _built(new, dims, [*added, *kept.elements()], stubs, cuts, shape, left.some_dim)
    right.set_scalar(change.factor)
    return left, right


def _neighbours_among(diagram: Diagram, v: int, among: dict[int, Generator]) -> list[int]:
    """Each pair comes up once. The shorter list is scanned, so a vertex with many legs costs little."""
    links = diagram.vertices[v].links
    fewer, more = (links, among) if len(links) < len(among) else (among, links)
    return [u for u in fewer if u in more and u >= v]


def _merged(old: Generator, new: Generator, inputs: int, outputs: int) -> tuple[int, int]:
    """Untouched legs of a spider or W can be unfused into the rest of the diagram, which leaves one."""
    if isinstance(old, ZBox) and isinstance(new, ZBox):
        return 0, min(inputs + outputs, 1)
    if isinstance(old, XSpider) and isinstance(new, XSpider):
        return 0, min(inputs + outputs, 1)
    if isinstance(old, W) and isinstance(new, W):
        return inputs, min(outputs, 1)
    return inputs, outputs


def _built(
    generators: dict[int, Generator],
    dims: dict[int, int],
    wires: list[Ends],
    stubs: list[Port],
    cuts: list[Port],
    shape: list[int],
    some_dim: int,
) -> Diagram:
    """`shape` has the dimensions of the cuts and then of the stubs."""
    part = Diagram(some_dim)
    ends = [part.add(BOUNDARY, 0, 0, dim=dim) for dim in shape]
    part.outputs = dict.fromkeys(ends)
    ids = {v: end for (v, _), end in zip(cuts, ends, strict=False)}
    ids |= {v: part.add(generator, 0, 0, dim=dims[v]) for v, generator in generators.items()}
    for ports in wires:
        # The boundary that stands for a vertex outside has no numbered sides.
        source, target = ((ids[v], side if v in generators else direction(side)) for v, side in ports)
        part.connect(source, target)
    for (v, side), end in zip(stubs, ends[len(cuts) :], strict=True):
        part.connect((ids[v], side), (end, "in"))
    part.settle()
    return part
