"""Diagrams and their changes as the kernel's plain data, and back. The kernel's verdict rests on this too."""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from ..algebra import labels
from ..algebra.labels import Box
from ..errors import DerivationError, TooLargeError
from ..kernel import matcher
from ..kernel.checker import Claim, types_in
from ..kernel.matcher import Graph
from ..kernel.notation import Equation, Node, Port, Side
from .changes import Change
from .generators import (
    Boundary,
    Dualiser,
    Generator,
    Hadamard,
    MBox,
    Multiplier,
    Triangle,
    VBox,
    W,
    XSpider,
    ZBox,
    green,
    label_of,
)
from .matrix import Matrix, compact, matrix_of, written_out
from .stored import Stored
from .wires import Wire
from .wiring import Diagram

# The kernel lists every label entry by entry.
MAX_DIM = 1024
BOUNDARY_NODE = Node("boundary")
_BARE = {Boundary: "boundary", W: "W", Dualiser: "D", VBox: "V", MBox: "M"}
_NUMBERED: dict[type, tuple[str, str]] = {
    XSpider: ("X", "k"),
    Hadamard: ("H", "weight"),
    Multiplier: ("μ", "m"),
}
_TYPES: dict[str, type] = {"T": Triangle} | {kind: x for x, kind in _BARE.items()}
_TYPES |= {kind: x for x, (kind, _) in _NUMBERED.items()}


def node_of(generator: Generator, dim: int) -> Node:
    kind = type(generator)
    if isinstance(generator, ZBox):
        return _green_node(_Identical(generator), dim)
    if isinstance(generator, Matrix):
        return _matrix_node(_Identical(generator))
    if isinstance(generator, Triangle):
        return Node("T", generator.inverse)
    if kind in _BARE:
        return Node(_BARE[kind])
    if kind in _NUMBERED:
        name, field = _NUMBERED[kind]
        return Node(name, getattr(generator, field) % dim)
    raise DerivationError(f"The axioms say nothing of the vertex type {kind.__name__}. Unfold it first.")


class _Identical:
    """A cache key that is quicker than comparing labels."""

    def __init__(self, box: Any) -> None:
        self.box = box

    def __hash__(self) -> int:
        return id(self.box)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identical) and other.box is self.box


@lru_cache(maxsize=4096)
def _green_node(key: _Identical, dim: int) -> Node:
    label = label_of(key.box)
    if label.variables:
        raise DerivationError(
            f"A label has the variable {min(label.variables)!r:.40}, but the axioms are about numbers. "
            "Give the graph values with substitute_variables, and derive from that."
        )
    return Node("Z", tuple(label.entries(dim)))


@lru_cache(maxsize=64)
def _matrix_node(key: _Identical) -> Node:
    """Controls are written out."""
    entries = dict(sorted(written_out(key.box).entries().items()))
    shape = len(key.box.output_dims), len(key.box.input_dims), tuple(entries)
    return Node("matrix", tuple(entries.values()), shape)


def generator_of(node: Node, dim: int) -> Generator:
    if node.kind == "matrix":
        outputs, inputs, levels = node.shape
        entries = dict(zip(levels, node.label, strict=True))
        return matrix_of(compact(Stored.of_entries((dim,) * (outputs + inputs), entries)), outputs, "U")
    return _generator(node, types_in(node.label))


@lru_cache(maxsize=4096)
def _generator(node: Node, types: object) -> Generator:
    if node.kind != "Z":
        generator: Generator = _TYPES[node.kind](*[node.label] * (node.label is not None))
        return generator
    *rest, last = node.label
    if all(x == 1 for x in node.label):
        return ZBox()
    if all(x == 0 for x in rest):
        return ZBox(Box(labels.as_entry(last, "A label")))
    return green(labels.from_entries(node.label))


def port_of(v: int, side: str, generator: Generator) -> Port:
    return v, side if generator.sided else ""


def wire_of(wire: Wire, source: Generator, target: Generator) -> matcher.Wire:
    p, q = port_of(wire.source, wire.source_side, source), port_of(wire.target, wire.target_side, target)
    return (p, q) if p <= q else (q, p)


def graph_of(diagram: Diagram) -> Graph:
    if diagram.dim > MAX_DIM:
        raise TooLargeError(
            f"Proofs from the axioms go up to d = {MAX_DIM:,}. Take the steps at a smaller d."
        )
    graph = Graph(diagram.dim)
    for v, vertex in diagram.vertices.items():
        graph.add(v, node_of(vertex.generator, diagram.dim))
    for wire in diagram.wires.values():
        graph.connect(wire_of(wire, diagram.generator(wire.source), diagram.generator(wire.target)))
    return graph


def diagram_of(dim: int, equation: Equation, side: Side) -> Diagram:
    """One side without its factor. Its ids count the side's vertices, and then the equation's open ends."""
    diagram, count = Diagram(dim), len(side.nodes)
    ports = [(count + i, "") for i in range(len(equation.ends))]
    is_input = {count + i: name in equation.inputs for i, name in enumerate(equation.ends)}
    pairs = [[ports[x] if isinstance(x, int) else x for x in wire] for wire in side.wires]
    # Each vertex goes one row further than the vertices before it in the paths.
    rows = dict.fromkeys(range(count), 1)
    for (u, _), (v, _) in pairs:
        if u < count > v:
            rows[v] = max(rows[v], rows[u] + 1)
    rows |= {v: 0 if starts else max(rows.values(), default=0) + 1 for v, starts in is_input.items()}
    heights: Counter[int] = Counter()
    for v, node in enumerate([*side.nodes, *[BOUNDARY_NODE] * len(ports)]):
        diagram.add(generator_of(node, dim), heights[rows[v]], rows[v])
        heights[rows[v]] += 1
    diagram.inputs, diagram.outputs = ({v: None for v in is_input if is_input[v] == x} for x in (True, False))
    for pair in pairs:
        sides: list[Any] = [
            its or ("out" if is_input.get(v, first) else "in")
            for (v, its), first in zip(pair, (True, False), strict=True)
        ]
        diagram.join((pair[0][0], sides[0]), (pair[1][0], sides[1]))
    return diagram


def claim_of(change: Change, diagram: Diagram) -> Claim:
    """Of a change that fits the diagram, and has not been made yet."""
    before, after, factor, _ = change
    nodes: dict[int, Node | None] = dict.fromkeys(before.vertices)
    nodes |= {v: node_of(state.generator, diagram.dim) for v, state in after.vertices.items()}
    removed, added = [wire for wire, _ in before.wires], [wire for wire, _ in after.wires]
    # A wire that stays gains or loses a side if its vertex changes type.
    retyped = [
        v
        for v, state in after.vertices.items()
        if v in diagram.vertices and state.generator.sided != diagram.generator(v).sided
    ]
    if retyped:
        stay = list({leg.wire for v in retyped for leg in diagram.legs(v)})
        for wire in removed:
            stay = _without(stay, wire)
        removed, added = removed + stay, added + stay

    def later(v: int) -> Generator:
        return after.vertices[v].generator if v in after.vertices else diagram.generator(v)

    return Claim(
        nodes,
        [wire_of(x, diagram.generator(x.source), diagram.generator(x.target)) for x in removed],
        [wire_of(x, later(x.source), later(x.target)) for x in added],
        factor,
    )


def _without(wires: Iterable[Wire], gone: Wire) -> list[Wire]:
    rest = list(wires)
    place = next((i for i, wire in enumerate(rest) if wire.ends == gone.ends), len(rest))
    return rest[:place] + rest[place + 1 :]
