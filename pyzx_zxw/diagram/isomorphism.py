"""Whether two diagrams are the same but for ids and positions."""

from collections import Counter
from collections.abc import Hashable, Mapping

from .generators import Labelled, same_generator
from .matrix import Matrix
from .wires import Side
from .wiring import Diagram

_MAX_ROUNDS = 200


def _side(diagram: Diagram, v: int, side: Side) -> str:
    """The sides of a mixed box still tell the dimensions of its legs."""
    return side if diagram.generator(v).sided else side.lstrip("inout")


def is_isomorphism(a: Diagram, b: Diagram, images: Mapping[int, int]) -> bool:
    """Scalars do not count."""

    def wires(diagram: Diagram, names: Mapping[int, int]) -> Counter[Hashable]:
        return Counter(
            tuple(sorted((names[v], _side(diagram, v, side)) for v, side in wire.ends))
            for wire in diagram.wires.values()
        )

    return (
        images.keys() == a.vertices.keys()
        and sorted(images.values()) == sorted(b.vertices)
        and [[images[v] for v in ends] for ends in (a.inputs, a.outputs)] == [[*b.inputs], [*b.outputs]]
        and all(a.vertices[v].dim == b.vertices[u].dim for v, u in images.items())
        and all(same_generator(a.generator(v), b.generator(u), a.vertices[v].dim) for v, u in images.items())
        and wires(a, images) == wires(b, {v: v for v in b.vertices})
    )


def find_isomorphism(a: Diagram, b: Diagram) -> dict[int, int] | None:
    """By refining colours, and guessing where that leaves a tie. In rare symmetric cases it misses one."""
    if (len(a.vertices), len(a.wires)) != (len(b.vertices), len(b.wires)):
        return None
    same_ids = {v: v for v in a.vertices}
    if is_isomorphism(a, b, same_ids):
        return same_ids
    sides = a, b
    near = [
        {
            v: [(_side(x, v, leg.side), _side(x, *leg.far), leg.neighbour) for leg in x.legs(v)]
            for v in x.vertices
        }
        for x in sides
    ]
    colours = [_first_colours(x) for x in sides]
    for _ in range(_MAX_ROUNDS):
        count = len({*colours[0].values()})
        colours = [_refined(*pair) for pair in zip(colours, near, strict=True)]
        counts = [Counter(side.values()) for side in colours]
        if counts[0] != counts[1]:
            return None
        if len(counts[0]) == len(a.vertices):
            break
        if len(counts[0]) == count:
            tied = next(colour for colour, size in counts[0].items() if size > 1)
            for side in colours:
                side[next(v for v, colour in side.items() if colour == tied)] = hash((tied, count))
    images = dict(zip(*(sorted(side, key=side.__getitem__) for side in colours), strict=True))
    return images if is_isomorphism(a, b, images) else None


def _first_colours(diagram: Diagram) -> dict[int, int]:
    def colour(v: int) -> Hashable:
        generator, dim = diagram.generator(v), diagram.vertices[v].dim
        if isinstance(generator, Matrix):
            return generator.noun, generator.controls
        if dim == 1:
            return generator
        if not isinstance(generator, Labelled):
            return generator.noun, *(int(x) % dim for x in vars(generator).values())
        if generator._label.variables:
            return generator._label.variables
        return tuple(
            f"{abs(complex(generator._label.entry(j, dim)) / 2 + 0.3 + 0.4j):.6g}" for j in (1, dim - 1)
        )

    ends = {v: number for number, v in enumerate((*diagram.outputs, *diagram.inputs))}
    return {v: hash((ends.get(v), colour(v))) for v in diagram.vertices}


def _refined(colours: dict[int, int], near: dict[int, list[tuple[str, str, int]]]) -> dict[int, int]:
    return {
        v: hash((colours[v], *sorted((here, there, colours[u]) for here, there, u in legs)))
        for v, legs in near.items()
    }
