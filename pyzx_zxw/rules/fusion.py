"""Two neighbours of one kind become one, and one becomes two. The first vertex of a match keeps its id."""

from collections.abc import Sequence

from ..algebra import labels
from ..algebra.labels import Label, Phases
from ..diagram.generators import Generator, W, XSpider, green
from ..diagram.wires import OPPOSITE, Leg, Side, Wire
from ..diagram.wiring import Diagram
from ..rewriting.direct import DirectRule, PairRule, PaperPairRule
from ..rewriting.finders import path
from ..rewriting.options import choice
from ..rewriting.placing import beside
from ..rewriting.rule import Rewriting, Rule, two_way
from ..rewriting.site import Match, Site, label_at, require
from ..rewriting.terms import Sides, Terms

OUT_OF_RANGE = "an entry of the new label would leave the range of floats, or be a variable times a number"
ChosenLegs = Sequence[int | Wire]


def can_multiply(a: Label, b: Label, dim: int) -> bool:
    return (isinstance(a, Phases) and isinstance(b, Phases)) or labels.product(a, b, dim) is not None


def multiply_label(diagram: Diagram, v: int, factor: Label) -> None:
    if not factor.is_plain:
        product = labels.product(label_at(diagram, v), factor, diagram.dim)
        assert product is not None
        diagram.set_generator(v, green(product))


def check_neighbours(diagram: Diagram, u: int, v: int, kind: type, reason: str) -> str | None:
    if not (isinstance(diagram.generator(u), kind) and isinstance(diagram.generator(v), kind)):
        return reason
    return None if diagram.connected(u, v) else "no wire joins the vertices"


def split_off(
    diagram: Diagram, v: int, generator: Generator, legs: list[Leg], side: Side, wires: int = 1
) -> None:
    """A new vertex takes these legs of v, and is wired to this side of v."""
    new = diagram.add(generator, *beside(diagram, v, [leg.neighbour for leg in legs]))
    for leg in legs:
        diagram.move_leg(leg, v, new)
    for _ in range(wires):
        diagram.join((v, side), (new, OPPOSITE[side]))


def usual_side(legs: list[Leg]) -> Side:
    return "in" if 2 * sum(leg.side == "in" for leg in legs) > len(legs) else "out"


def _pink(q: Terms) -> Sides:
    """X_j and X_k, joined output to input = X_{j+k}.

    Across a bent wire the second is first turned round: X_k(n→m) is X_{−k}(m→n). Further wires
    between the two become loops.
    """
    return q.x(1, 2, 1) >> q.wire @ q.x(1, 2, 1), q.x(1, 3, 2)


def _check_pink(diagram: Diagram, u: int, v: int) -> str | None:
    return check_neighbours(diagram, u, v, XSpider, "the vertices are not both pink")


def _fuse_pink(diagram: Diagram, u: int, v: int) -> None:
    first, second = diagram.generator(u), diagram.generator(v)
    assert isinstance(first, XSpider) and isinstance(second, XSpider)
    leg = min(diagram.legs_to(u, v), key=lambda leg: (leg.side == leg.far_side, leg.side))
    is_bent = leg.side == leg.far_side
    diagram.disconnect(leg.wire)
    diagram.move_legs(v, u, flip=is_bent)
    diagram.remove(v)
    diagram.set_generator(u, XSpider((first.k + (-second.k if is_bent else second.k)) % diagram.dim))


def _unfuse_pink(site: Site, legs: ChosenLegs = (), k: int = 0, side: str | None = None) -> Rewriting:
    v = site.only(XSpider)
    moved = site.legs(v, legs)
    joint: Side = "in" if choice(side or usual_side(moved), "side", "in", "out") == "in" else "out"
    rest = XSpider((site.generator(XSpider).k - k) % site.dim)

    def rewrite() -> None:
        site.diagram.set_generator(v, rest)
        split_off(site.diagram, v, XSpider(k % site.dim), moved, joint)

    return rewrite


def _w(q: Terms) -> Sides:
    """W_m with W_n on one of its outputs = W_{m+n−1}."""
    return q.w() >> q.w() @ q.wire, q.w(3)


def _w_tree(q: Terms) -> Sides:
    """W_m = a tree of Ws; W_1 = the wire; W_0 = ⟨0|."""
    return _w(q)[::-1]


def _straight_leg(diagram: Diagram, u: int, v: int) -> Leg | None:
    straight = (leg for leg in diagram.legs_to(u, v) if leg.side != leg.far_side)
    return max(straight, key=lambda leg: leg.side, default=None)


def _check_w(diagram: Diagram, u: int, v: int) -> str | None:
    if reason := check_neighbours(diagram, u, v, W, "the vertices are not both W nodes"):
        return reason
    return None if _straight_leg(diagram, u, v) else "no output of one W is the input of the other"


def _fuse_w(diagram: Diagram, u: int, v: int) -> None:
    leg = _straight_leg(diagram, u, v)
    assert leg is not None
    diagram.disconnect(leg.wire)
    diagram.move_legs(v, u)
    diagram.remove(v)


def outputs_of(diagram: Diagram, v: int) -> list[Leg]:
    return [leg for leg in diagram.sorted_legs(v) if leg.side == "out"]


def _unfuse_w(site: Site, legs: ChosenLegs | None = None) -> Rewriting:
    v = site.only(W)
    outputs = outputs_of(site.diagram, v)
    require(
        legs is not None or len(outputs) > 2, "a W with under three outputs splits only if legs= says how"
    )
    moved = outputs[:2] if legs is None else site.legs(v, legs, outputs)
    return lambda: split_off(site.diagram, v, W(), moved, "out")


def _unfold_w(site: Site, legs: ChosenLegs | None = None) -> Rewriting:
    v = site.only(W)
    if legs is not None or site.degree(v) > 2:
        return _unfuse_w(site, legs)
    if site.degree(v) == 2:
        return lambda: site.diagram.dissolve(v)
    return lambda: site.diagram.set_generator(v, XSpider())


def _is_not_binary(diagram: Diagram, match: Match) -> bool:
    return diagram.degree(match[0]) != 3


_W = (W,), _check_w, _fuse_w

S4 = two_way(
    "S4", _pink, PaperPairRule((XSpider,), _check_pink, _fuse_pink), Rule(path(XSpider), _unfuse_pink)
)
WN = two_way("WN", _w_tree, Rule(path(W), _unfold_w, _is_not_binary), DirectRule(2, *_W))
w_fusion = two_way("w_fusion", _w, PairRule(*_W), Rule(path(W), _unfuse_w))
