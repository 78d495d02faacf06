"""An operator as a sum of products of local pieces, read from its diagram.

The shape of a Hamiltonian only suggests where to cut. A cut stands once each piece is seen to be a multiple
of the identity while its term is off.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from ..algebra import symbolic
from ..algebra.label_maps import entry
from ..algebra.scalar import Scalar
from ..diagram import composition, normal
from ..diagram.generators import BOUNDARY, Boundary, Generator, W, XSpider, ZBox, label_of
from ..diagram.matrix import Matrix
from ..diagram.wires import Port, Wire, direction, mirrored
from ..diagram.wiring import Diagram


class Piece(NamedTuple):
    """A diagram without a scalar, on these wires. Pieces that are alike share one."""

    wires: tuple[int, ...]
    diagram: Diagram


class Term(NamedTuple):
    """The pieces act in their order."""

    coefficient: Scalar
    pieces: list[Piece]

    @property
    def wires(self) -> frozenset[int]:
        return frozenset(wire for piece in self.pieces for wire in piece.wires)


def as_product(operator: Diagram) -> Term:
    """Any operator, as one term without its bare wires."""
    ends, pieces = list(zip(operator.inputs, operator.outputs, strict=True)), []
    numbers = {start: number for number, (start, _) in enumerate(ends)}
    for vertices in composition.components(operator, ends):
        wires = tuple(sorted(numbers[v] for v in vertices if v in numbers))
        if len(wires) != 1 or len(vertices) > 2 or not operator.connected(*vertices):
            part = composition.subdiagram(operator, vertices)
            part.inputs, part.outputs = (dict.fromkeys(ends[wire][side] for wire in wires) for side in (0, 1))
            pieces.append(Piece(wires, part))
    return Term(operator.scalar.copy(), pieces)


def as_sum(operator: Diagram, multiple_of_identity: Callable[[Diagram], Scalar | None]) -> list[Term] | None:
    """The terms, if it is X_1 ; W with a switch on each leg, whose gadgets act on wires that run through."""
    selectors = [
        (seed, leg.neighbour)
        for seed in normal.seeds(operator)
        for leg in operator.legs(seed)
        if isinstance(operator.generator(leg.neighbour), W) and leg.far_side == "in"
    ]
    if len(selectors) != 1 or (lines := _lines(operator)) is None:
        return None
    cutter, scalar, terms = _Cutter(operator, lines, selectors[0]), operator.scalar.copy(), []
    multiples: dict[Diagram, Scalar | None] = {}
    for leg in operator.legs(selectors[0][1]):
        if leg.side == "in":
            continue
        if (both := cutter.term(leg.neighbour)) is None:
            return None
        off, on = both
        for _, piece in off.pieces:
            if piece not in multiples:
                multiples[piece] = multiple_of_identity(piece)
            if (multiple := multiples[piece]) is None:
                return None
            off.coefficient.mult_with_scalar(multiple)
        if off.coefficient.is_zero or off.coefficient.variables:
            return None
        scalar.mult_with_scalar(off.coefficient)
        on.coefficient.mult_with_scalar(off.coefficient.inverse())
        terms.append(on)
    if not cutter.has_seen_all:
        return None
    for term in terms:
        term.coefficient.mult_with_scalar(scalar)
    return [term for term in terms if not term.coefficient.is_zero]


def _lines(operator: Diagram) -> dict[Wire, tuple[int, int]] | None:
    """The stretches from each input to its output, by the wire's number and their own along it."""
    lines = {}
    for number, (start, v) in enumerate(zip(operator.inputs, operator.outputs, strict=True)):
        count, side = 0, "in"
        while v != start:
            earlier = [
                leg
                for leg in operator.legs(v)
                if (leg.side, direction(leg.far_side)) == (side, "out")
                and isinstance(operator.generator(leg.neighbour), ZBox | XSpider | Boundary | Matrix)
            ]
            if len(earlier) != 1 or earlier[0].wire in lines:
                return None
            lines[earlier[0].wire], v, count = (number, -count), earlier[0].neighbour, count + 1
            side = mirrored(earlier[0].far_side)
    return lines


class _Cutter:
    def __init__(
        self, operator: Diagram, lines: Mapping[Wire, tuple[int, int]], selector: Sequence[int]
    ) -> None:
        self._operator, self._lines, self._fan = operator, lines, selector[1]
        self._seen = {*selector, *operator.inputs, *operator.outputs}
        self._known: dict[Hashable, Diagram] = {}

    @property
    def has_seen_all(self) -> bool:
        return len(self._seen) == len(self._operator.vertices)

    def term(self, switch: int) -> tuple[Term, Term] | None:
        """What hangs on this switch, while it is off and while it is on."""
        operator, dim = self._operator, self._operator.vertices[switch].dim
        if switch in self._seen or not isinstance(operator.generator(switch), ZBox):
            return None
        # The green vertices whose levels the switch decides: itself, and those behind a pink spider with two
        # legs.
        levels, links = {switch: (0, dim - 1)}, []
        for leg in operator.legs(switch):
            if (
                isinstance(pink := operator.generator(leg.neighbour), XSpider)
                and operator.degree(leg.neighbour) == 2
            ):
                (onward,) = (x for x in operator.legs(leg.neighbour) if x.wire != leg.wire)
                if isinstance(operator.generator(onward.neighbour), ZBox) and onward.neighbour not in levels:
                    a, b = (1 if side == "out" else -1 for side in (leg.far_side, onward.side))
                    levels[onward.neighbour] = -b * pink.k % dim, -b * (pink.k - a) % dim
                    links.append(leg.neighbour)
        legs = [leg for v in levels for leg in operator.legs(v) if leg.neighbour not in links]
        if not self._seen.isdisjoint([*levels, *links]) or [x.neighbour for x in legs].count(self._fan) != 1:
            return None
        if any(leg.wire in self._lines or leg.neighbour in levels for leg in legs):
            return None
        self._seen.update(levels, links)
        terms = Term(Scalar(operator.scalar.dim), []), Term(Scalar(operator.scalar.dim), [])
        for v, pair in levels.items():
            box = operator.generator(v)
            assert isinstance(box, ZBox)
            label = label_of(box)
            for term, level in zip(terms, pair, strict=True):
                term.coefficient.add_float((symbolic.entry if label.variables else entry)(label, level, dim))
        gadgets = []
        for leg in legs:
            if leg.neighbour not in self._seen:
                if (found := self._gadget(leg.neighbour, levels)) is None:
                    return None
                gadgets.append(found)
        for _, pieces in sorted(gadgets, key=lambda gadget: gadget[0]):
            for term, piece in zip(terms, pieces, strict=True):
                term.pieces.append(piece)
        # Only pieces on one wire have been put in order.
        uses = Counter(wire for piece in terms[1].pieces for wire in piece.wires)
        return None if any(uses[x] > 1 < len(wires) for wires, _ in terms[1].pieces for x in wires) else terms

    def _gadget(self, first: int, levels: Mapping[int, tuple[int, int]]) -> tuple[int, list[Piece]] | None:
        """How far along its first wire the piece with this vertex is, and the piece while off and on."""
        operator, ids = self._operator, {first: 0}
        inner: dict[Wire, None] = {}
        held: list[tuple[Port, tuple[int, int]]] = []
        cuts: list[tuple[tuple[int, int], Port]] = []
        for v in (vertices := [first]):
            for leg in operator.legs(v):
                if leg.wire in self._lines:
                    cuts.append((self._lines[leg.wire], (ids[v], leg.side)))
                elif leg.neighbour in levels:
                    held.append(((ids[v], leg.side), levels[leg.neighbour]))
                elif leg.neighbour in self._seen:
                    return None
                else:
                    inner[leg.wire] = None
                    if leg.neighbour not in ids:
                        ids[leg.neighbour] = len(ids)
                        vertices.append(leg.neighbour)
        self._seen.update(vertices)
        wires = [tuple((ids[v], side) for v, side in wire.ends) for wire in inner]
        # It must take up one unbroken stretch of each wire.
        cuts.sort(key=lambda cut: (cut[0], direction(cut[1][1]) == "in"))
        ends: dict[int, list[Port]] = {}
        for ((wire, place), port), before in zip(cuts, [None, *cuts], strict=False):
            ports = ends.setdefault(wire, [])
            if len(ports) == 2:
                assert before is not None
                if before[0] != (wire, place):
                    return None
                wires.append((ports.pop(), port))
            else:
                ports.append(port)
        generators = tuple((operator.generator(v), operator.vertices[v].dim) for v in vertices)
        pieces = []
        for state in 0, 1:
            fixed = tuple((port, pair[state]) for port, pair in held)
            key = generators, tuple(wires), fixed, tuple(map(tuple, ends.values()))
            if (diagram := self._known.get(key)) is None:
                diagram = self._known[key] = _drawn(operator.some_dim, *key)
            pieces.append(Piece(tuple(ends), diagram))
        return cuts[0][0][1] if cuts else 0, pieces


def _drawn(
    some_dim: int,
    generators: Iterable[tuple[Generator, int]],
    wires: Iterable[Sequence[Port]],
    fixed: Iterable[tuple[Port, int]],
    ends: Iterable[Sequence[Port]],
) -> Diagram:
    diagram = Diagram(some_dim)
    for generator, dim in generators:
        diagram.add(generator, 0, 1, dim=dim)
    for a, b in wires:
        diagram.connect(a, b)
    for port, level in fixed:
        dim = diagram.port_dim(*port)
        diagram.connect((diagram.add(XSpider(-level % dim), 0, 0, dim=dim), "out"), port)
    for first, last in ends:
        start = diagram.add(BOUNDARY, 0, 0, dim=diagram.port_dim(*first))
        end = diagram.add(BOUNDARY, 0, 2, dim=diagram.port_dim(*last))
        diagram.connect((start, "out"), first)
        diagram.connect(last, (end, "in"))
        diagram.inputs[start] = diagram.outputs[end] = None
    diagram.settle()
    return diagram
