"""The paper's normal form: drawing one, and reading one off a diagram.

Σ_i a_i |e_i⟩ is X_1(0→1) ; W. Leg i enters box(a_i), whose output for wire s passes μ_{−e_{i,s}} into the
pink spider of that wire. Without wires it is X_1(0→1) ; box(a)(1→0).

Where the wires differ in dimension, X_1 and W are a qubit's, and the boxes have mixed legs. The chosen leg
then carries 1 and not −1, so the multipliers are μ_{+e_{i,s}}. A wire of dimension 1 takes no part: it ends
in a cap, which is a green vertex with that one leg.
"""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from ..algebra import label_maps
from ..algebra.expressions import Expression, Value, refuse
from ..algebra.labels import Box
from ..algebra.numbers import Number
from ..algebra.symbolic import SymbolicBox
from ..errors import TooLargeError
from .generators import BOUNDARY, PLAIN_GREEN, Boundary, Labelled, Multiplier, W, XSpider, ZBox
from .mixed import MixedBox
from .wires import Leg, Port
from .wiring import Diagram

Levels: TypeAlias = tuple[int, ...]
Entries: TypeAlias = dict[Levels, Value]

MAX_VERTICES = 1_000_000
_CAP = MixedBox(PLAIN_GREEN)


def check_size(boxes: int, wires: int) -> None:
    if boxes * (wires + 1) > MAX_VERTICES:
        count = f"{boxes:,}" if boxes < 10**15 else "over 1e15"
        raise TooLargeError(
            f"A normal form with {count} boxes on {wires:,} wires is past the limit of {MAX_VERTICES:,} "
            "vertices. If most entries are 0, pass sparse=True; to compare diagrams, use zxw.equal."
        )


def entry_count(shape: Iterable[int]) -> int:
    """How many a tensor has, or a huge number."""
    return math.prod([dim for dim in shape if dim > 1][:64])


def digits(number: int, count: int, dim: int) -> Levels:
    return levels_of(number, [dim] * count)


def levels_of(number: int, shape: Sequence[int]) -> Levels:
    """The first wire is the most significant."""
    levels = []
    for dim in reversed(shape):
        number, level = divmod(number, dim)
        levels.append(level)
    return tuple(reversed(levels))


def with_zeros(entries: Mapping[Levels, Value], shape: Sequence[int]) -> Entries:
    """One for each string of levels, in order."""
    return {xs: entries.get(xs, 0) for xs in itertools.product(*map(range, shape))}


def control_dim(shape: Sequence[int], closed: int) -> int:
    """That of the X_1 and the W of a form. `closed` is for one without wires."""
    dims = {*shape} - {1} or {closed}
    return max(min(dims), 2) if len(dims) == 1 else 2


def draw(
    diagram: Diagram,
    entries: Mapping[Levels, Value],
    shape: Sequence[int],
    closed: int,
    qubit: float,
    row: float,
) -> list[Port]:
    """Add the form, centred on `qubit` and starting at `row`. Returns the port of each wire, left to connect.

    `closed` is its dimension if it has no wires.
    """
    add, connect, wires, dim = diagram.add, diagram.connect, len(shape), control_dim(shape, closed)
    top, step = qubit - (len(entries) * max(wires, 1) - 1) / 2, _step(len(entries), wires)
    used = [s for s in range(wires) if shape[s] > 1]
    seed = add(XSpider(1), qubit, row, None, dim)
    diagram.chain(
        seed, w := add(W() if used else _box(entries.get((0,) * wires, 0)), qubit, row + 1, None, dim)
    )
    adders = [
        add(
            XSpider() if d > 1 else _CAP, _height(s, wires, len(entries)) + qubit, row + 3 + 2 * step, None, d
        )
        for s, d in enumerate(shape)
    ]
    is_mixed = any(shape[s] != dim for s in used)
    inlet, outlets = ("in2", [f"out{d}" for d in shape]) if is_mixed else ("in", ["out"] * wires)
    multipliers: dict[int, Multiplier] = {}
    for i, (levels, value) in enumerate(entries.items() if used else ()):
        green = MixedBox(_box(value)) if is_mixed else _box(value)
        box = add(green, top + i * wires + (wires - 1) / 2, row + 1 + step, None, dim)
        connect((w, "out"), (box, inlet))
        for s in used:
            if (factor := levels[s] if is_mixed else -levels[s] % dim) not in multipliers:
                multipliers[factor] = Multiplier(factor)
            v = add(multipliers[factor], top + i * wires + s, row + 3 + step, None, shape[s])
            connect((box, outlets[s]), (v, "in"))
            connect((v, "out"), (adders[s], "in"))
    return [(v, "out" if d > 1 else "out1") for v, d in zip(adders, shape, strict=True)]


def is_cap(diagram: Diagram, v: int) -> bool:
    vertex = diagram.vertices[v]
    return vertex.dim == 1 and isinstance(vertex.generator, MixedBox) and diagram.degree(v) == 1


def cancel_caps(diagram: Diagram, ports: Iterable[Port]) -> None:
    """Remove each cap among these that is wired to a cap, with that one. The pair is the number 1."""
    for v, _ in ports:
        if (
            v in diagram.vertices
            and is_cap(diagram, v)
            and is_cap(diagram, u := min(diagram.vertices[v].links))
        ):
            diagram.remove(u)
            diagram.remove(v)


def _box(value: Value) -> ZBox:
    return ZBox(SymbolicBox(value) if isinstance(value, Expression) else Box(value))


def _step(boxes: int, wires: int) -> int:
    """A tall form is wide too, so that its wires stay apart."""
    return 2 + boxes * wires // 4


def _height(wire: int, wires: int, boxes: int) -> float:
    return (wire - (wires - 1) / 2) * max(boxes, 1)


def unique(closed: int, entries: Mapping[Levels, Value], shape: Sequence[int], outputs: int) -> Diagram:
    """The whole diagram, for entries that are sorted. The inputs are the last wires, bent back."""
    diagram, wires = Diagram(control_dim(shape, closed)), len(shape)
    check_size(len(entries), wires)
    middle = max(len(entries) * wires - 1, 0) / 2
    heights = [middle + _height(s, wires, len(entries)) for s in range(wires)]
    right = 6 + 2 * _step(len(entries), wires)
    # The inputs run below the rest.
    bottom = max([2 * middle, *heights])
    starts = [diagram.add(BOUNDARY, bottom + 1 + s, 0, dim=d) for s, d in enumerate(shape[outputs:])]
    ends = [diagram.add(BOUNDARY, heights[s], right, dim=shape[s]) for s in range(outputs)]
    diagram.inputs, diagram.outputs = dict.fromkeys(starts), dict.fromkeys(ends)
    ports = draw(diagram, entries, shape, closed, middle, 1)
    for port, end in zip(ports, ends, strict=False):
        diagram.connect(port, (end, "in"))
    for port, start in zip(ports[outputs:], starts, strict=True):
        diagram.connect((start, "out"), port)
    return diagram


class Found(NamedTuple):
    """A normal form in a diagram. Its wires are in the order of their adders' ids."""

    vertices: list[int]
    adders: list[int]
    # The output of each adder, and its dimension.
    legs: list[Leg]
    shape: tuple[int, ...]
    # The levels and the label of each box, in the order of their ids. Levels may repeat.
    terms: list[tuple[Levels, Value]]

    def numbers(self) -> dict[Levels, Number]:
        """The last label for each string of levels. It raises `UnboundError` if one has a variable."""
        return {levels: refuse(x.variables) if isinstance(x, Expression) else x for levels, x in self.terms}


def read(diagram: Diagram, seed: int) -> Found | str:
    """The form that starts at this X_1, or the reason why there is none."""
    vertices, start = diagram.vertices, diagram.vertices[seed]
    dim = start.dim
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
        if (value := _box_value(diagram, box, dim)) is None:
            return f"vertex {box} is no box(x)"
        levels = {}
        for v in (outputs := vertices[box].links.keys() - {w if has_w else seed}):
            if (target := _target(diagram, v, dim - 1)) is None:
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
    adders = adders or []
    return Found(found + adders, adders, legs, tuple(vertices[v].dim for v in adders), terms)


def _box_value(diagram: Diagram, v: int, dim: int) -> Value | None:
    generator = diagram.generator(v)
    if not isinstance(generator, Labelled) or diagram.vertices[v].dim != dim:
        return None
    label = generator._label
    is_box = isinstance(label, Box | SymbolicBox) or all(
        label_maps.value(label, j, dim) == 0 for j in range(1, dim - 1)
    )
    return label_maps.value(label, -1, dim) if is_box else None


def _target(diagram: Diagram, v: int, carried: int) -> tuple[int, int] | None:
    """The adder that a multiplier feeds, and the level that it adds when the box sends `carried`."""
    vertex = diagram.vertices[v]
    if not isinstance(vertex.generator, Multiplier) or (vertex.inputs, vertex.outputs) != (1, 1):
        return None
    (leg,) = (leg for leg in diagram.legs(v) if leg.side == "out")
    adder = diagram.generator(leg.neighbour)
    if not isinstance(adder, XSpider) or adder.k % vertex.dim or leg.far_side != "in":
        return None
    return leg.neighbour, carried * vertex.generator.m % vertex.dim


def seeds(diagram: Diagram) -> list[int]:
    """The vertices at which a form might start."""
    return [
        v
        for v, x in diagram.vertices.items()
        if isinstance(x.generator, XSpider) and (x.generator.k % x.dim, x.inputs, x.outputs) == (1, 0, 1)
    ]


def read_whole(diagram: Diagram) -> Entries | None:
    """The entries but for the scalar, by outputs and then inputs, if the diagram is one form and no more."""
    ends: Sequence[int] = (*diagram.outputs, *diagram.inputs)
    starts = seeds(diagram)
    if len(starts) != 1 or isinstance(found := read(diagram, starts[0]), str):
        return None
    if not found.terms:  # Nothing joins the W to the adders, and what they are does not matter.
        return {}
    wire_of = {leg.neighbour: s for s, leg in enumerate(found.legs)}
    inner = sum(not isinstance(x.generator, Boundary) for x in diagram.vertices.values())
    capped = {end for end in ends for v in diagram.vertices[end].links if is_cap(diagram, v)}
    if inner != len(found.vertices) + len(capped) or len(found.legs) + len(capped) != len(ends):
        return None
    if wire_of.keys() != {*ends} - capped:
        return None
    entries = {tuple(0 if v in capped else xs[wire_of[v]] for v in ends): value for xs, value in found.terms}
    return entries if len(entries) == len(found.terms) else None
