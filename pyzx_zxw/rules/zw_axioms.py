"""The ZW part of the axioms."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from ..algebra import label_maps, tolerances
from ..algebra.labels import Label
from ..diagram.generators import PLAIN_GREEN, W, ZBox, green, label_of
from ..diagram.wiring import Diagram
from ..rewriting.equations import Readings, Way, rule_for
from ..rewriting.finders import Kind, around, at_each, bipartite, path, star, states
from ..rewriting.rule import Rewriting, Rule
from ..rewriting.site import Match, Site, label_at, require
from ..rewriting.terms import Sides, Terms
from ..rewriting.worklist import notes
from .fusion import OUT_OF_RANGE, ChosenLegs, outputs_of
from .zx_axioms import has_over_two

_SCANNED = 32


def _pcy(q: Terms, a: Label | None = None, n: int = 2) -> Sides:
    """Z_a(1→1) ; W_n = W_n ; Z_a on each output."""
    box = q.z(1, 1, q.sample(a))
    return box >> q.w(n), q.w(n) >> box**n


def _read_pcy(site: Site) -> Readings:
    yield {"a": site.label(), "n": site.fan(W)}


def _unread_pcy(site: Site, label: ZBox = PLAIN_GREEN) -> Readings:
    yield {"a": site.label() if site.all(ZBox) else label_of(label), "n": site.fan(W)}


Pcy = rule_for("Pcy", _pcy, Way(path(ZBox, W), _read_pcy), Way(star(W, ZBox), _unread_pcy))


def _sym(q: Terms) -> Sides:
    """W = W ; swap. A W's outputs have no order, so it matches any W and changes nothing."""
    return q.w(), q.w() >> q.swap


def _leave_w(site: Site) -> Rewriting:
    site.only(W)
    return lambda: None


Sym = rule_for("Sym", _sym, *(Rule(path(W), _leave_w, lambda *_: False) for _ in range(2)))


def _bzw(q: Terms, n: int = 2, m: int = 2) -> Sides:
    """n copies of W_m, each wired to all of m copies of Z(n→1) = Z(n→1) ; W_m."""
    require(n > 0, "the green vertex needs two legs or more")
    return q.cross([q.w(m)] * n, q.z(n, 1)), q.z(n, 1) >> q.w(m)


def _read_bzw(site: Site) -> Readings:
    site.first(W)
    yield {"n": len(site.all(W)), "m": len(site.all(ZBox))}


def _unread_bzw(site: Site) -> Readings:
    yield {"n": site.fan(ZBox), "m": site.fan(W)}


BZW = rule_for("BZW", _bzw, Way(bipartite(W, ZBox), _read_bzw, has_over_two), Way(path(ZBox, W), _unread_bzw))


def _ad(q: Terms, a: Label | None = None, b: Label | None = None, total: Label | None = None) -> Sides:
    """W ; (Z_a(1→0) ⊗ Z_b(1→0)) = Z_{a+b}(1→0), where a_0 stays 1.

    Any number of effects on one W add up. If it has other outputs, it keeps them, and one effect.
    """
    a, b = q.sample(a), q.sample(b, 3)
    total = total or require(label_maps.added([a, b], q.dim), OUT_OF_RANGE)
    return q.w() >> q.z(1, 0, a) @ q.z(1, 0, b), q.z(1, 0, total)


def w_above(diagram: Diagram, v: int) -> int | None:
    """The W, if v is a green effect on an output of one."""
    if diagram.degree(v) != 1 or not isinstance(diagram.generator(v), ZBox):
        return None
    (leg,) = diagram.legs(v)
    return (
        leg.neighbour if leg.far_side == "out" and isinstance(diagram.generator(leg.neighbour), W) else None
    )


def _find_effects(diagram: Diagram, anchors: Collection[int]) -> Iterator[Match]:
    for w, anchor in {w_above(diagram, v): v for v in anchors}.items():
        if w is None:
            continue
        # A work list comes here for each new effect, and must not scan a large W each time.
        known_effects = notes(diagram, "a green effect of each W")
        is_known = w in known_effects and diagram.degree(w) > _SCANNED
        near = {anchor, known_effects[w]} if is_known else diagram.vertices[w].links
        effects = sorted(v for v in near if v in diagram.vertices and w_above(diagram, v) == w)
        known_effects[w] = effects[0]
        if len(effects) > 1:
            yield w, *effects


def _add_effects(site: Site) -> Rewriting:
    diagram, w = site.diagram, site.first(W)
    effects = [v for v in site.vertices if v != w]
    for v in effects:
        require(w_above(diagram, v) == w, f"vertex {v} is not a green effect on an output of the W")
    require(len(effects) > 1, "there must be two effects or more")
    total = require(label_maps.added([label_at(diagram, v) for v in effects], site.dim), OUT_OF_RANGE)

    def rewrite() -> None:
        diagram.set_generator(effects[0], green(total))
        for v in effects[1:]:
            diagram.remove(v)
        if diagram.degree(w) == 2:
            diagram.dissolve(w)

    return rewrite


def _keeps_digits(diagram: Diagram, match: Match) -> bool:
    """Large floats that cancel stay, so that evaluation can warn of them."""
    found = (diagram.generator(v) for v in match if v in diagram.vertices)
    return not label_maps.cancels([label_of(x) for x in found if isinstance(x, ZBox)], diagram.dim)


def _split_sum(site: Site, label: ZBox | None = None) -> Readings:
    total = site.label()
    a = total if label is None else label_of(label)
    b = label_maps.ZERO if label is None else label_maps.added([total], site.dim, subtracted=[a])
    b = require(b, OUT_OF_RANGE)
    again = require(label_maps.added([a, b], site.dim), OUT_OF_RANGE)
    is_kept = label_maps.same(again, total, site.dim) or np.allclose(
        again.floats(site.dim), total.floats(site.dim), tolerances.EQUAL, 0
    )
    require(is_kept, "label= is so much larger than the sum that rounding would lose the sum")
    yield {"a": a, "b": b, "total": total}


AD = rule_for(
    "AD", _ad, Rule(_find_effects, _add_effects, _keeps_digits, (ZBox,)), Way(states(ZBox, 1), _split_sum)
)


def _aso(q: Terms) -> Sides:
    """W ; (W ⊗ id) = W ; (id ⊗ W).

    Some outputs of the second W move up to the first, and the first's other outputs move down.
    """
    return q.w() >> q.w() @ q.wire, q.w() >> q.wire @ q.w()


@at_each(W)
def _find_nested(diagram: Diagram, v: int) -> Iterable[Match]:
    legs = (leg for leg in outputs_of(diagram, v) if leg.far_side == "in")
    return [(v, leg.neighbour) for leg in legs if isinstance(diagram.generator(leg.neighbour), W)]


def _reassociate(default: int, site: Site, legs: ChosenLegs | None = None) -> Rewriting:
    diagram, pair = site.diagram, site.expect(2)
    require(len(site.all(W)) == 2, "the vertices are not both W nodes")
    nested = (match for match in (pair, pair[::-1]) if match in _find_nested(diagram, match[:1]))
    upper, lower = require(next(nested, None), "no output of one W is the input of the other")
    below = outputs_of(diagram, lower)
    down = [leg for leg in outputs_of(diagram, upper) if leg.far != (lower, "in")]
    require(len(down) > 0 and len(below) > 1, "each W needs two outputs or more")
    up = [below[default]] if legs is None else site.legs(lower, legs, below)

    def rewrite() -> None:
        for leg in up:
            diagram.move_leg(leg, lower, upper)
        for leg in down:
            diagram.move_leg(leg, upper, lower)

    return rewrite


Aso = rule_for("Aso", _aso, *(Rule(_find_nested, partial(_reassociate, default)) for default in (0, -1)))


def _ww(q: Terms, n: int = 2, m: int = 2) -> Sides:
    """cross(W_m, W_nᵀ ; W_m; Z) = cross(W_m, G; Z).

    G is n copies of W_m, each wired to all of m copies of W_nᵀ.
    """
    require(n > 0 < m, "there are too few W nodes, or one has no outputs")
    square = q.cross([q.w(m)] * n, q.w(n).T)
    return q.cross([q.w(m), q.w(n).T >> q.w(m)], q.z(2, 1)), q.cross([q.w(m), square], q.z(2, 1))


def greens_below(diagram: Diagram, w: int, kind: Kind = ZBox) -> Sequence[int]:
    """The green vertices on the outputs of a W, if each output has its own, with three legs."""
    greens = [v for v in around(diagram, w, kind, "out") if diagram.degree(v) == 3]
    return greens if len(greens) == diagram.vertices[w].outputs else ()


@at_each(W)
def _find_ww(diagram: Diagram, guard: int) -> Iterator[Match]:
    if greens := greens_below(diagram, guard):
        for second in around(diagram, greens[0], W):
            if second != guard and greens_below(diagram, second) == greens:
                for first in around(diagram, second, W, "in"):
                    yield guard, first, second, *greens


@at_each(W)
def _find_ww_square(diagram: Diagram, guard: int) -> Iterator[Match]:
    if greens := greens_below(diagram, guard):
        for last in around(diagram, greens[0], W):
            if last != guard and (firsts := around(diagram, last, W, "out")):
                yield guard, *firsts, *around(diagram, firsts[0], W, "out"), *greens


def _read_ww(site: Site) -> Readings:
    site.first(W)
    for n in dict.fromkeys(site.degree(v) - 1 for v in site.all(W)):
        yield {"n": n, "m": len(site.all(ZBox))}


def _unread_ww(site: Site) -> Readings:
    m = len(site.all(ZBox))
    yield {"n": len(site.all(W)) - 1 - m, "m": m}


WW = rule_for("WW", _ww, Way(_find_ww, _read_ww), Way(_find_ww_square, _unread_ww))
