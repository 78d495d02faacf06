"""The paper's normal form: drawing one, and reading one off a diagram.

Σ_i a_i |e_i⟩ is X_1(0→1) ; W. Leg i enters box(a_i), whose output for wire s passes μ_{−e_{i,s}} into the
pink spider of that wire. Without wires it is X_1(0→1) ; box(a)(1→0).
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from ..algebra import label_maps
from ..algebra.expressions import Expression, Value, refuse
from ..algebra.labels import Box
from ..algebra.numbers import Number
from ..algebra.symbolic import SymbolicBox
from ..errors import TooLargeError
from .generators import BOUNDARY, Boundary, Multiplier, W, XSpider, ZBox
from .wiring import Diagram, Leg

Levels: TypeAlias = tuple[int, ...]
Entries: TypeAlias = dict[Levels, Value]

MAX_VERTICES = 1_000_000


def check_size(boxes: int, wires: int) -> None:
    if boxes * (wires + 1) > MAX_VERTICES:
        count = f"{boxes:,}" if boxes < 10**15 else "over 1e15"
        raise TooLargeError(
            f"A normal form with {count} boxes on {wires:,} wires is past the limit of {MAX_VERTICES:,} "
            "vertices. If most entries are 0, pass sparse=True; to compare diagrams, use zxw.equal."
        )


def entry_count(shape: Sequence[int]) -> int:
    """How many a tensor has, or a huge number."""
    return math.prod([dim for dim in shape if dim > 1][:64])


def digits(number: int, count: int, dim: int) -> Levels:
    return tuple(number // dim**place % dim for place in reversed(range(count)))


class Drawn(NamedTuple):
    seed: int
    # The pink spider of each wire. Its one output is the wire.
    adders: list[int]


def draw(diagram: Diagram, entries: Mapping[Levels, Value], wires: int, qubit: float, row: float) -> Drawn:
    """Add the form, centred on `qubit` and starting at `row`. The adders' outputs are left to connect."""
    add, connect, dim = diagram.add, diagram.connect, diagram.dim
    top, step = qubit - (len(entries) * max(wires, 1) - 1) / 2, _step(len(entries), wires)
    seed = add(XSpider(1), qubit, row)
    if not wires:
        diagram.chain(seed, add(_box(entries.get((), 0)), qubit, row + 1))
        return Drawn(seed, [])
    diagram.chain(seed, w := add(W(), qubit, row + 1))
    adders = [
        add(XSpider(), _height(s, wires, len(entries)) + qubit, row + 3 + 2 * step) for s in range(wires)
    ]
    multipliers: dict[int, Multiplier] = {}
    for i, (levels, value) in enumerate(entries.items()):
        box = add(_box(value), top + i * wires + (wires - 1) / 2, row + 1 + step)
        connect((w, "out"), (box, "in"))
        for s, (level, adder) in enumerate(zip(levels, adders, strict=True)):
            if level not in multipliers:
                multipliers[level] = Multiplier(-level % dim)
            v = add(multipliers[level], top + i * wires + s, row + 3 + step)
            connect((box, "out"), (v, "in"))
            connect((v, "out"), (adder, "in"))
    return Drawn(seed, adders)


def _box(value: Value) -> ZBox:
    return ZBox(SymbolicBox(value) if isinstance(value, Expression) else Box(value))


def _step(boxes: int, wires: int) -> int:
    """A tall form is wide too, so that its wires stay apart."""
    return 2 + boxes * wires // 4


def _height(wire: int, wires: int, boxes: int) -> float:
    return (wire - (wires - 1) / 2) * max(boxes, 1)


def unique(dim: int, entries: Mapping[Levels, Value], outputs: int, inputs: int) -> Diagram:
    """The whole diagram, for entries that are sorted. The inputs are the last wires, bent back."""
    diagram, wires = Diagram(dim), outputs + inputs
    check_size(len(entries), wires)
    middle = max(len(entries) * wires - 1, 0) / 2
    heights = [middle + _height(s, wires, len(entries)) for s in range(wires)]
    right = 6 + 2 * _step(len(entries), wires)
    # The inputs run below the rest.
    starts = [diagram.add(BOUNDARY, max(2 * middle, *heights) + 1 + s, 0) for s in range(inputs)]
    ends = [diagram.add(BOUNDARY, heights[s], right) for s in range(outputs)]
    diagram.inputs, diagram.outputs = dict.fromkeys(starts), dict.fromkeys(ends)
    adders = draw(diagram, entries, wires, middle, 1).adders
    for adder, end in zip(adders, ends, strict=False):
        diagram.chain(adder, end)
    for adder, start in zip(adders[outputs:], starts, strict=True):
        diagram.connect((start, "out"), (adder, "out"))
    return diagram


class Found(NamedTuple):
    """A normal form in a diagram. Its wires are in the order of their adders' ids."""

    vertices: list[int]
    adders: list[int]
    # The output of each adder.
    legs: list[Leg]
    # The levels and the label of each box, in the order of their ids. Levels may repeat.
    terms: list[tuple[Levels, Value]]

    def numbers(self) -> dict[Levels, Number]:
        """The last label for each string of levels. It raises `UnboundError` if one has a variable."""
        return {levels: refuse(x.variables) if isinstance(x, Expression) else x for levels, x in self.terms}


def read(diagram: Diagram, seed: int) -> Found | str:
    """The form that starts at this X_1, or the reason why there is none."""
    vertices, dim = diagram.vertices, diagram.dim
    start = vertices[seed]
    if not isinstance(start.generator, XSpider) or (start.generator.k % dim, start.inputs, start.outputs) != (
        1,
        0,
        1,
    ):
        return f"vertex {seed} is not the state X_1 with which a normal form starts"
    (first,) = diagram.legs(seed)
    fan = vertices[w := first.neighbour]
    has_w = isinstance(fan.generator, W) and first.far_side == "in"
    boxes = sorted(fan.links.keys() - {seed}) if has_w else [w]
    if has_w and (len(boxes) != fan.outputs or w in boxes):
        return f"the outputs of vertex {w} do not each enter a box of their own"
    found, adders, terms = [seed, *[w] * has_w, *boxes], None, []
    for box in boxes:
        if (value := _box_value(diagram, box)) is None:
            return f"vertex {box} is no box(x)"
        levels = {}
        for v in (outputs := vertices[box].links.keys() - {w if has_w else seed}):
            if (target := _target(diagram, v, box)) is None:
                return f"vertex {v} is no multiplier from a box into a plain pink spider"
            levels[target[0]] = target[1]
        adders = sorted(levels) if adders is None else adders
        if not len(levels) == len(adders) == diagram.degree(box) - 1 or levels.keys() - adders:
            return f"vertex {box} does not have one output for each wire"
        found += outputs
        terms.append((tuple(levels[adder] for adder in adders), value))
    legs = []
    for adder in adders or ():
        if (vertices[adder].inputs, vertices[adder].outputs) != (len(boxes), 1):
            return f"vertex {adder} has other legs than one from each box and one output"
        legs += [leg for leg in diagram.legs(adder) if leg.side == "out"]
    return Found(found + (adders or []), adders or [], legs, terms)


def _box_value(diagram: Diagram, v: int) -> Value | None:
    generator = diagram.generator(v)
    if not isinstance(generator, ZBox):
        return None
    label, dim = generator._label, diagram.dim
    is_box = isinstance(label, Box | SymbolicBox) or all(
        label_maps.value(label, j, dim) == 0 for j in range(1, dim - 1)
    )
    return label_maps.value(label, -1, dim) if is_box else None


def _target(diagram: Diagram, v: int, box: int) -> tuple[int, int] | None:
    """The adder that a multiplier feeds, and the level that it adds."""
    vertex = diagram.vertices[v]
    if not isinstance(vertex.generator, Multiplier) or (vertex.inputs, vertex.outputs) != (1, 1):
        return None
    (leg,) = (leg for leg in diagram.legs(v) if leg.side == "out")
    adder = diagram.generator(leg.neighbour)
    if not isinstance(adder, XSpider) or adder.k % diagram.dim or leg.far_side != "in":
        return None
    return leg.neighbour, -vertex.generator.m % diagram.dim


def seeds(diagram: Diagram) -> list[int]:
    """The vertices at which a form might start."""
    return [
        v
        for v, x in diagram.vertices.items()
        if isinstance(x.generator, XSpider)
        and (x.generator.k % diagram.dim, x.inputs, x.outputs) == (1, 0, 1)
    ]


def read_whole(diagram: Diagram) -> Entries | None:
    """The entries but for the scalar, by outputs and then inputs, if the diagram is one form and no more."""
    ends: Sequence[int] = (*diagram.outputs, *diagram.inputs)
    starts = [] if diagram.is_mixed else seeds(diagram)
    if len(starts) != 1 or isinstance(found := read(diagram, starts[0]), str):
        return None
    if not found.terms:  # Nothing joins the W to the adders, and what they are does not matter.
        return {}
    wire_of = {leg.neighbour: s for s, leg in enumerate(found.legs)}
    inner = sum(not isinstance(x.generator, Boundary) for x in diagram.vertices.values())
    if inner != len(found.vertices) or wire_of.keys() != {*ends} or len(found.legs) != len(ends):
        return None
    entries = {tuple(levels[wire_of[end]] for end in ends): value for levels, value in found.terms}
    return entries if len(entries) == len(found.terms) else None
