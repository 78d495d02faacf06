"""The paper's procedure: vertex by vertex into normal forms, which are merged and traced until one is left.

The order is chosen from which entries are not 0. The labels come from the lemmas alone.
"""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from .. import rules
from ..algebra.labels import Box
from ..diagram import normal
from ..diagram.generators import Boundary, Hadamard, Labelled, W, XSpider, ZBox, is_open
from ..diagram.normal import Levels
from ..diagram.unfolding import matrices_in
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from ..rewriting.options import Options
from ..rewriting.rule import Rule, fire, prepare
from ..rewriting.site import Match, Mismatch
from ..rewriting.worklist import long_run
from ..rules.listing import Lister

# The steps keep what they draw, so that is limited too.
MAX_DRAWN = 10 * normal.MAX_VERTICES
_MAX_PINK_LEGS, _MAX_W_LEGS = 3, 32
# Pieces are merged apart from the main form if that adds no entries, and draws no more boxes than d⁴ or this.
_SMALL = 81


@dataclass(eq=False)
class _Piece:
    """A normal form by its seed, or a vertex that has yet to become one."""

    vertex: int
    is_form: bool
    # The key of each leg's wire, and the levels at which the piece is not 0.
    keys: list[int]
    support: list[Levels]
    row: float


def rewrite_to_form(diagram: Diagram, sparse: bool, report: Callable[[int, int], None]) -> None:
    """Leave one sorted normal form, beside the diagram's scalar."""
    with long_run() as pause:

        def tick(done: int, total: int) -> None:
            pause()
            report(done, total)

        _Procedure(diagram, tick).run(sparse)


class _Procedure:
    def __init__(self, diagram: Diagram, report: Callable[[int, int], None]) -> None:
        self._diagram, self._report = diagram, report
        self._first_id = diagram.next_vertex
        self._pieces: dict[_Piece, None] = {}
        self._holders: dict[int, list[_Piece]] = defaultdict(list)
        self._total = 0

    def _apply(self, rule: Rule, match: Match, options: Options | None = None) -> int:
        """Returns the first new vertex, which after a lemma is the seed."""
        diagram, first = self._diagram, self._diagram.next_vertex
        rewrite = prepare(rule, diagram, match, options or {})
        if first - self._first_id > MAX_DRAWN:
            rewrite = f"the steps would draw over {MAX_DRAWN:,} vertices in all"
        if isinstance(rewrite, str):
            raise _too_large(f"{rule.name} cannot go on, since {rewrite}")
        fire(rule, diagram, match, options or {}, rewrite)
        self._report(self._total - len(self._pieces), self._total)
        return first

    def run(self, sparse: bool) -> None:
        self._prepare()
        self._total = len(self._pieces)
        self._merge_small_pieces()
        main = min(self._pieces, key=lambda piece: (len(piece.support), piece.row))
        while len(self._pieces) > 1:
            near = self._neighbours(main) or [x for x in self._pieces if x is not main]
            main = self._merge(main, min(near, key=lambda other: self._burden(main, other)))
        ends = (*self._diagram.outputs, *self._diagram.inputs)
        self._apply(rules.nf_sort, (self._as_form(main).vertex,), {"legs": ends, "sparse": sparse})

    def _prepare(self) -> None:
        diagram, in_forms = self._diagram, set[int]()
        while matrices := matrices_in(diagram):
            for v in matrices:
                self._apply(rules.Mat, (v,))
        for wire in list(diagram.wires.values()):
            if all(isinstance(diagram.generator(v), Boundary) for v in wire[:2]):
                # No identity spider has legs of dimension 1.
                self._apply(
                    (rules.S2 if diagram.wire_dim(wire) > 1 else rules.mixed_cancel).reverse, wire[:2]
                )
        if all(map(self._is_idle, diagram.vertices)):
            self._apply(rules.closed_piece.reverse, (), {"label": ZBox(Box(1))})
        for seed in normal.seeds(diagram):
            found = normal.read(diagram, seed)
            if not isinstance(found, str) and found.terms and in_forms.isdisjoint(found.vertices):
                in_forms.update(found.vertices)
                self._add_form(seed, diagram.vertices[seed].row)
        pending = [v for v in diagram.vertices if v not in in_forms and not self._is_idle(v)]
        for v in pending:
            pending += self._unfuse(v)
        for v in pending:
            vertex, legs = diagram.vertices[v], diagram.sorted_legs(v)
            try:
                support = list(Lister(vertex.generator, [leg.side for leg in legs], vertex.dim).entries)
            except Mismatch as reason:
                raise _too_large(f"For {diagram.generator(v)!r:.80}, {reason}") from None
            # A wire of dimension 1 joins nothing, and goes when the vertices at its ends do.
            kept = [s for s, leg in enumerate(legs) if diagram.wire_dim(leg.wire) > 1]
            if len(kept) < len(legs):
                support = [tuple(levels[s] for s in kept) for levels in support]
            self._add(_Piece(v, False, [legs[s].wire.key for s in kept], support, vertex.row))
        for piece in [piece for piece in self._pieces if len({*piece.keys}) < len(piece.keys)]:
            self._as_form(piece)

    def _is_idle(self, v: int) -> bool:
        """Whether it becomes no form. A cap stays at a boundary, and otherwise goes with its neighbour."""
        diagram = self._diagram
        if not normal.is_cap(diagram, v):
            return is_open(diagram.generator(v))
        (u,) = diagram.vertices[v].links
        return not normal.is_cap(diagram, u) or u < v

    def _unfuse(self, v: int) -> list[int]:
        """A pink spider's form grows as d to the number of its legs, and a W's as their square."""
        diagram, fresh = self._diagram, list[int]()
        generator = diagram.generator(v)
        is_pink = isinstance(generator, XSpider)
        limit = _MAX_PINK_LEGS if is_pink else _MAX_W_LEGS if isinstance(generator, W) else None
        while limit and diagram.degree(v) > limit:
            legs = [leg for leg in diagram.sorted_legs(v) if is_pink or leg.side == "out"]
            # Each new vertex takes the one before, which makes a chain.
            legs.sort(key=lambda leg: leg.neighbour not in fresh[-1:])
            moved = tuple(leg.wire for leg in legs[: limit - 1])
            fresh.append(
                self._apply((rules.S4 if is_pink else rules.w_fusion).reverse, (v,), {"legs": moved})
            )
        return fresh

    def _add(self, piece: _Piece) -> _Piece:
        self._pieces[piece] = None
        for key in piece.keys:
            self._holders[key].append(piece)
        return piece

    def _remove(self, piece: _Piece) -> None:
        del self._pieces[piece]
        for key in piece.keys:
            self._holders[key].remove(piece)

    def _add_form(self, seed: int, row: float) -> _Piece:
        found = normal.read(self._diagram, seed)
        assert not isinstance(found, str)
        keys = [leg.wire.key for leg in found.legs]
        return self._add(_Piece(seed, True, keys, [levels for levels, x in found.terms if x != 0], row))

    def _as_form(self, piece: _Piece) -> _Piece:
        """A form with no wire to itself."""
        seed, has_loop = piece.vertex, len({*piece.keys}) < len(piece.keys)
        if piece.is_form and not has_loop:
            return piece
        if not piece.is_form:
            generator = self._diagram.generator(seed)
            lemmas = {Labelled: rules.nf_z_box, W: rules.nf_w_node, Hadamard: rules.nf_hadamard}
            lemma = next((x for kind, x in lemmas.items() if isinstance(generator, kind)), rules.nf_vertex)
            seed = self._apply(lemma, (seed,))
        if has_loop:
            seed = self._apply(rules.nf_trace, (seed,))
        self._remove(piece)
        return self._add_form(seed, piece.row)

    def _neighbours(self, piece: _Piece) -> list[_Piece]:
        return list(dict.fromkeys(x for key in piece.keys for x in self._holders[key] if x is not piece))

    def _merge(self, a: _Piece, b: _Piece) -> _Piece:
        a, b = self._as_form(a), self._as_form(b)
        seed = self._apply(rules.nf_tensor, (a.vertex, b.vertex))
        if not {*a.keys}.isdisjoint(b.keys):
            seed = self._apply(rules.nf_trace, (seed,))
        self._remove(a)
        self._remove(b)
        return self._add_form(seed, min(a.row, b.row))

    def _burden(self, a: _Piece, b: _Piece) -> tuple[int, int, float]:
        """About the entries and the wires of what merging leaves."""
        shared = sorted({*a.keys} & {*b.keys})
        counts = []
        for piece in a, b:
            places = [piece.keys.index(key) for key in shared]
            counts.append(Counter(tuple(levels[s] for s in places) for levels in piece.support))
        diagram = self._diagram
        shape = [diagram.wire_dim(diagram.wires[key]) for key in (*a.keys, *b.keys) if key not in shared]
        pairs = sum(count * counts[1][levels] for levels, count in counts[0].items())
        return min(pairs, normal.entry_count(shape)), len(shape), b.row

    def _merge_small_pieces(self) -> None:
        limit, count = max(min(self._diagram.regions(), default=2) ** 4, _SMALL), 0
        heap: list[tuple[int, int, _Piece, _Piece]] = []

        def offer(a: _Piece) -> None:
            nonlocal count
            for b in self._neighbours(a):
                if (boxes := len(a.support) * len(b.support)) <= limit:
                    entries, wires, _ = self._burden(a, b)
                    if entries <= max(len(a.support), len(b.support)):
                        heapq.heappush(heap, (boxes * (wires + 3), count := count + 1, a, b))

        for piece in list(self._pieces):
            offer(piece)
        while heap:
            *_, a, b = heapq.heappop(heap)
            if a in self._pieces and b in self._pieces:
                offer(self._merge(a, b))


def _too_large(reason: str) -> TooLargeError:
    return TooLargeError(f"{reason}. Simplify the diagram first, or use zxw.normal_form or zxw.equal.")
