"""Making diagrams from diagrams: copies, composition, transposes, states and effects."""

from collections.abc import Iterable, Sequence
from itertools import repeat, zip_longest
from statistics import fmean
from typing import Any

from ..algebra.modular import as_integer
from ..algebra.scalar import multiply_by_root
from ..errors import DiagramError, DimensionError
from .arranging import separate
from .generators import BOUNDARY, PLAIN_GREEN, Generator, XSpider, ZBox, ZSpider
from .greens import set_green
from .mixed import MixedBox
from .wires import OPPOSITE, Port, Side, Wire, mirrored, numbered
from .wiring import Diagram


def paste(into: Diagram, other: Diagram, down: float = 0, right: float = 0) -> dict[int, int]:
    """Add the vertices, wires and scalar of `other`, but not its boundary lists. Returns the new ids."""
    ids = {}
    for v, vertex in other.vertices.items():
        ids[v] = new = into.add(vertex.generator, vertex.qubit + down, vertex.row + right, None, vertex.dim)
        if vertex.data:
            into.vertices[new].data = dict(vertex.data)
    for u, v, u_side, v_side, key in other.wires.values():
        wire = into.connect((ids[u], u_side), (ids[v], v_side))
        if key in other.wire_data:
            into.wire_data[wire.key] = dict(other.wire_data[key])
    into.scalar.mult_with_scalar(other.scalar)
    return ids


def subdiagram(diagram: Diagram, vertices: Iterable[int]) -> Diagram:
    """These vertices and the wires among them, with their ids."""
    part = Diagram(diagram.some_dim)
    for v in vertices:
        vertex = diagram.vertices[v]
        part.add(vertex.generator, vertex.qubit, vertex.row, v, vertex.dim)
        if vertex.data:
            part.vertices[v].data = dict(vertex.data)
    wires: Iterable[Wire] = diagram.wires.values()
    if 2 * len(part.vertices) < len(diagram.vertices):
        near = {leg.wire for v in part.vertices for leg in diagram.legs(v)}
        wires = sorted(near, key=lambda wire: wire.key)
    for u, v, u_side, v_side, key in wires:
        if u in part.vertices and v in part.vertices:
            part.connect((u, u_side), (v, v_side), key)
            if key in diagram.wire_data:
                part.wire_data[key] = dict(diagram.wire_data[key])
    part.settle()
    return part


def components(diagram: Diagram, joined: Iterable[tuple[int, int]] = ()) -> list[list[int]]:
    """The connected sets of vertices, if each pair in `joined` counts as connected too."""
    partners = {u: v for pair in joined for u, v in (pair, pair[::-1])}
    unseen, found = set(diagram.vertices), []
    for start in diagram.vertices:
        if start in unseen:
            unseen.remove(start)
            found.append(piece := [start])
            for v in piece:
                fresh = [u for u in {*diagram.vertices[v].links, partners.get(v, v)} if u in unseen]
                unseen.difference_update(fresh)
                piece += sorted(fresh)
    return found


def copy(diagram: Diagram) -> Diagram:
    result = subdiagram(diagram, diagram.vertices)
    result.inputs, result.outputs = dict(diagram.inputs), dict(diagram.outputs)
    result.next_vertex, result.next_wire = diagram.next_vertex, diagram.next_wire
    result.set_scalar(diagram.scalar)
    result.spots.placed_by = diagram.spots.placed_by
    return result


def remedy_for(ours: Sequence[int], theirs: Sequence[int]) -> str:
    """For two lists of dimensions that should have agreed."""
    if sorted(ours) == sorted(theirs):
        return "The wires are in another order, which zxw.mixed.swap or zxw.mixed.permutation changes."
    m, n = next(pair for pair in zip(ours, theirs, strict=True) if pair[0] != pair[1])
    return (
        f"Build both in the same dimension, or use zxw.mixed.z_box([{m}], [{n}]), which keeps only the "
        f"lowest {min(m, n)} levels."
    )


def compose(first: Diagram, second: Diagram, numbers: Sequence[int] | None = None) -> None:
    """Plug `second` onto the outputs of `first`, in place. It costs the size of `second`.

    An error calls the outputs by these `numbers`.
    """
    if len(first.outputs) != len(second.inputs):
        raise DimensionError(
            f"Cannot plug {len(first.outputs)} outputs into {len(second.inputs)} inputs. "
            "Pad the narrower diagram with `@ q.identity(n)`."
        )
    for i, (end, start) in enumerate(zip(first.outputs, second.inputs, strict=True)):
        if (m := first.vertices[end].dim) != (n := second.vertices[start].dim):
            raise DimensionError(
                f"Cannot plug output {numbers[i] if numbers else i}, with d = {m}, into input {i}, with "
                f"d = {n}. {remedy_for(first.output_dims, second.input_dims)}"
            )
    first.check_boundaries(first.outputs)
    second.check_boundaries(second.inputs)
    if second is first:
        second = copy(second)

    ends = [first.vertices[v] for v in first.outputs]
    starts = [second.vertices[v] for v in second.inputs]
    column = max([first.right_edge + 1, *(end.row for end in ends)])
    leftmost = min((x.row for v, x in second.vertices.items() if v not in second.inputs), default=column)
    down = fmean(end.qubit for end in ends) - fmean(start.qubit for start in starts) if ends else 0
    ids = paste(first, second, _tidy(down), column - leftmost)

    plugs = zip(list(first.outputs), second.inputs, strict=True)
    first.outputs = dict.fromkeys(ids[v] for v in second.outputs)
    for end, start in plugs:
        first.move_legs(ids[start], end)
        first.remove(ids[start])
        first.dissolve(end)
    first.settle()
    separate(first)


def compose_on(first: Diagram, second: Diagram, wires: Sequence[int]) -> None:
    """Plug `second` onto these outputs, in place. Its own take their places, and further ones come last."""
    ends, known = list(first.outputs), first.outputs
    first.outputs = dict.fromkeys(ends[wire] for wire in wires)
    try:
        compose(first, second, wires)
    except BaseException:
        first.outputs = known
        raise
    fresh = list(first.outputs)
    placed = dict(zip_longest(wires, fresh[: len(wires)]))
    outputs = [v for i, end in enumerate(ends) if (v := placed.get(i, end)) is not None]
    first.outputs = dict.fromkeys(outputs + fresh[len(wires) :])
    for height, v in enumerate(first.outputs):
        first.move(v, height, first.right_edge + 1)
    separate(first)


def as_wires(given: Any, count: int) -> list[int]:
    if not isinstance(given, Iterable) or isinstance(given, str | set | frozenset | dict):
        raise DiagramError(f"Expected a list of wires, not {given!r:.60}.")
    wires = [as_integer(wire, "A wire", DiagramError) for wire in given]
    if len({*wires}) < len(wires) or not all(0 <= wire < count for wire in wires):
        raise DimensionError(f"Expected distinct wires from 0 to {count - 1}, not {wires!r:.60}.")
    return wires


def tensor(top: Diagram, *below: Diagram) -> Diagram:
    result = copy(top)
    lowest = max((vertex.qubit for vertex in top.vertices.values()), default=None)
    for part in below:
        qubits = [vertex.qubit for vertex in part.vertices.values()]
        down = lowest + 1 - min(qubits) if qubits and lowest is not None else 0
        lowest = max(qubits) + down if qubits else lowest
        ids = paste(result, part, down)
        result.inputs.update(dict.fromkeys(ids[v] for v in part.inputs))
        result.outputs.update(dict.fromkeys(ids[v] for v in part.outputs))
    rows = [vertex.row for vertex in result.vertices.values()]
    left = min(rows, default=0)
    right = max([result.right_edge + 1, *rows])
    for boundaries, row in (result.inputs, left), (result.outputs, right):
        for v in boundaries:
            result.move(v, result.vertices[v].qubit, row)
    result.settle()
    separate(result)
    return result


def conjugate(diagram: Diagram) -> Diagram:
    result = copy(diagram)
    result.scalar = result.scalar.conjugate()
    for vertex in result.vertices.values():
        vertex.generator = vertex.generator.conjugate()
    return result


def transpose(diagram: Diagram) -> Diagram:
    """The mirror image. A vertex that can change all its sides does, so that wires still run rightwards."""
    result = Diagram(diagram.some_dim)
    result.inputs, result.outputs = dict(diagram.outputs), dict(diagram.inputs)
    rows = [vertex.row for vertex in diagram.vertices.values()]
    mirror = max([diagram.right_edge + 1, *rows])
    flipped = set()
    for v, vertex in diagram.vertices.items():
        generator = vertex.generator._flipped()
        if generator is not None:
            flipped.add(v)
        result.add(generator or vertex.generator, vertex.qubit, mirror - vertex.row, v, vertex.dim)
        if vertex.data:
            result.vertices[v].data = dict(vertex.data)

    def port(v: int, side: Side) -> Port:
        return v, mirrored(side) if v in flipped else side

    for u, v, u_side, v_side, key in diagram.wires.values():
        result.connect(port(v, v_side), port(u, u_side), key)
    result.wire_data = {key: dict(data) for key, data in diagram.wire_data.items()}
    result.settle()
    result.set_scalar(diagram.scalar)
    return result


def as_levels(levels: Any, kind: str) -> list[Any]:
    if not isinstance(levels, Iterable) or isinstance(levels, set | frozenset | dict):
        raise DiagramError(f'Expected a list with a level for each {kind}, or a string such as "01/".')
    return list(levels)


def plug(diagram: Diagram, levels: Any, side: Side, called: str | None = None) -> None:
    """Close the first inputs with states (`side` is "in") or the first outputs with effects.

    An error speaks of the wires as they are `called`.
    """
    boundaries, kind = (diagram.inputs, "input") if side == "in" else (diagram.outputs, "output")
    levels = as_levels(levels, kind := called or kind)
    if len(levels) > len(boundaries):
        raise DimensionError(f"Got {len(levels)} levels, but the diagram has {len(boundaries)} {kind}s.")
    plugs = {
        v: _plug_for(level, diagram.vertices[v].dim, side, f"{kind} {i}")
        for i, (v, level) in enumerate(zip(boundaries, levels, strict=False))
        if level is not None and level != "/"
    }
    diagram.check_boundaries(plugs)
    for v, generator in plugs.items():
        diagram.move_legs(v, v, OPPOSITE[side])
        if (dim := diagram.vertices[v].dim) == 1:
            set_green(diagram, v, PLAIN_GREEN)
            continue
        diagram.set_generator(v, generator)
        if not isinstance(generator, XSpider):
            multiply_by_root(diagram.scalar, dim, -1)


def _plug_for(level: Any, dim: int, side: Side, where: str) -> Generator:
    if isinstance(level, str):
        if level == "+":
            return PLAIN_GREEN
        if level == "-" and dim == 2:
            return ZSpider([1])
        if len(level) != 1 or level not in "0123456789":
            raise DiagramError(f'Unknown level {level!r} for {where}. Use a digit, "+", "/" or at d = 2 "-".')
        level = int(level)
    level = as_integer(level, f"The level for {where}", DiagramError)
    if not 0 <= level < dim:
        raise DimensionError(f"The level for {where} is {level}. With d = {dim}, use 0 to {dim - 1}.")
    return XSpider(-level % dim if side == "in" else level)


def single(dim: int, generator: Generator, inputs: int, outputs: int) -> Diagram:
    """One vertex between its boundaries."""
    return _between(Diagram(dim), generator, [dim] * inputs, [dim] * outputs, dim)


def mixed_single(generator: Generator, inputs: Sequence[int], outputs: Sequence[int]) -> Diagram:
    """A Z box, a splitter or a matrix, between boundaries of these dimensions."""
    dims = {*inputs, *outputs}
    if isinstance(generator, ZBox) and (len(dims) > 1 or 1 in dims):
        generator = MixedBox(generator)
    least = min(dims, default=2)
    return _between(Diagram(max(least, 2)), generator, inputs, outputs, least)


def _between(
    diagram: Diagram, generator: Generator, inputs: Sequence[int], outputs: Sequence[int], dim: int
) -> Diagram:
    def sides(side: Side, dims: Sequence[int]) -> Iterable[Side]:
        if generator._is_ordered:
            return numbered(side, len(dims))
        return (f"{side}{x}" for x in dims) if generator._is_mixed else repeat(side)

    middle = (max(len(inputs), len(outputs), 1) - 1) / 2
    starts = _boundaries(diagram, inputs, middle, row=0)
    v = diagram.add(generator, _tidy(middle), 1, None, dim)
    ends = _boundaries(diagram, outputs, middle, row=2)
    for start, side in zip(starts, sides("in", inputs), strict=False):
        diagram.connect((start, "out"), (v, side))
    for end, side in zip(ends, sides("out", outputs), strict=False):
        diagram.connect((v, side), (end, "in"))
    diagram.inputs, diagram.outputs = starts, ends
    return diagram


def permutation(dim: int | Sequence[int], targets: Iterable[int]) -> Diagram:
    """Bare wires, from input i to output targets[i]. `dim` may list that of each input."""
    targets = list(targets)
    dims = [dim] * len(targets) if isinstance(dim, int) else dim
    diagram = Diagram(dim if isinstance(dim, int) else max([2, *dims]))
    middle = (len(targets) - 1) / 2
    diagram.inputs = _boundaries(diagram, dims, middle, row=0)
    moved = [x for _, x in sorted(zip(targets, dims, strict=True))]
    diagram.outputs = _boundaries(diagram, moved, middle, row=1)
    ends = list(diagram.outputs)
    for start, target in zip(diagram.inputs, targets, strict=True):
        diagram.chain(start, ends[target])
    return diagram


def _boundaries(diagram: Diagram, dims: Sequence[int], middle: float, row: int) -> dict[int, None]:
    top = middle - (len(dims) - 1) / 2
    return dict.fromkeys(diagram.add(BOUNDARY, _tidy(top + i), row, None, x) for i, x in enumerate(dims))


def _tidy(position: float) -> float:
    return int(position) if position == int(position) else position
