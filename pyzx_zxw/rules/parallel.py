"""Connections that run side by side between two spiders add up."""

from collections.abc import Collection, Iterable, Iterator
from itertools import product

from ..diagram.generators import Dualiser, Generator, Hadamard, Multiplier, XSpider, ZBox
from ..diagram.wires import Leg, Side, Wire
from ..diagram.wiring import Diagram
from ..rewriting.direct import PairRule, PaperPairRule
from ..rewriting.finders import path
from ..rewriting.options import choice
from ..rewriting.placing import beside
from ..rewriting.rule import Rewriting, Rule, two_way
from ..rewriting.site import Match, Site, require
from ..rewriting.terms import Sides, Terms, check_size
from .series import factor_towards

_SIGN: dict[Side, int] = {"in": 1, "out": -1}
_NOT_GREEN_AND_PINK = "the vertices are not one green and one pink"


def _green_and_pink(diagram: Diagram, u: int, v: int) -> tuple[int, int] | None:
    for green, pink in (u, v), (v, u):
        if isinstance(diagram.generator(green), ZBox) and isinstance(diagram.generator(pink), XSpider):
            return green, pink
    return None


def _boxes_between(diagram: Diagram, u: int, v: int) -> Iterator[tuple[int, Leg]]:
    """Each vertex with just two legs, one to u and one to v, and its leg to v."""
    fewer, more = sorted((diagram.vertices[u].links, diagram.vertices[v].links), key=len)
    for box in fewer:
        if box in more and box not in (u, v) and diagram.degree(box) == 2:
            yield box, next(diagram.legs_to(box, v))


def _surplus_wires(diagram: Diagram, green: int, pink: int) -> list[Wire]:
    wires: dict[Side, list[Wire]] = {"in": [], "out": []}
    for leg in sorted(diagram.legs_to(pink, green), key=lambda leg: leg.far_side):
        wires[leg.side].append(leg.wire)
    ins, outs = wires["in"], wires["out"]
    net = len(ins) - len(outs)
    options = [
        same[kept:] + other
        for same, other, kept in ((ins, outs, net % diagram.dim), (outs, ins, -net % diagram.dim))
        if kept <= len(same)
    ]
    return max(options, key=len)


def _check_hopf(diagram: Diagram, u: int, v: int) -> str | None:
    if not (pair := _green_and_pink(diagram, u, v)):
        return _NOT_GREEN_AND_PINK
    if not _surplus_wires(diagram, *pair):
        return "there are neither d wires on one side of the pink spider nor one on each"
    return None


def _hopf(q: Terms) -> Sides:
    """Z(1→d) ; X(d→1) = Z(1→0) ; X(0→1), whatever labels and other legs the two have.

    One wire to each side of the pink spider vanishes too.
    """
    return q.z(1, q.dim) >> q.x(q.dim, 1), q.z(1, 0) >> q.x(0, 1)


def _find_green_and_pink(diagram: Diagram, anchors: Collection[int]) -> Iterable[Match]:
    return product(*(Site(diagram, tuple(anchors)).all(kind) for kind in (ZBox, XSpider)))


def _add_wires(site: Site, side: str = "in") -> Rewriting:
    green, pink = require(_green_and_pink(site.diagram, *site.expect(2)), _NOT_GREEN_AND_PINK)
    choice(side, "side", "in", "out", "both")
    count = 1 if side == "both" else site.dim
    check_size(count)

    def rewrite() -> None:
        for _ in range(count):
            if side != "out":
                site.diagram.chain(green, pink)
            if side != "in":
                site.diagram.chain(pink, green)

    return rewrite


def _remove_wires(diagram: Diagram, u: int, v: int) -> None:
    pair = _green_and_pink(diagram, u, v)
    assert pair is not None
    for wire in _surplus_wires(diagram, *pair):
        diagram.disconnect(wire)


def _multipliers(diagram: Diagram, green: int, pink: int) -> dict[int, int]:
    """The boxes from green to pink, each with what it adds to the pink inputs for a green value of 1."""
    return {
        box: factor * _SIGN[leg.far_side]
        for box, leg in _boxes_between(diagram, green, pink)
        if (factor := factor_towards(diagram.generator(box), leg.side, diagram.dim)) is not None
    }


def _check_multipliers(diagram: Diagram, u: int, v: int) -> str | None:
    if not (pair := _green_and_pink(diagram, u, v)):
        return _NOT_GREEN_AND_PINK
    if not (factors := _multipliers(diagram, *pair)):
        return "no multiplier or dualiser runs from the green vertex to the pink one"
    if len(factors) == 1 and all(factors.values()) and not diagram.connected(u, v):
        return "there is nothing to add to the one multiplier"
    return None


def _multiplier_sum(q: Terms) -> Sides:
    """From a green vertex to a pink one, μ_a beside μ_b = μ_{a+b}.

    A wire is μ_1, D is μ_{−1}, and μ_0 is no wire.
    """
    return q.z(1, 2) >> q.mu(1) @ q.mu(-2) >> q.x(2, 1), q.z(1, 1) >> q.mu(-1) >> q.x(1, 1)


def _double(site: Site, box: int, kept: Generator, added: Generator, dim_power: int) -> Rewriting:
    """Give a box between two spiders a twin."""
    diagram = site.diagram

    def rewrite() -> None:
        diagram.set_generator(box, kept)
        twin = diagram.add(added, *beside(diagram, box, []))
        for leg in diagram.legs(box):
            diagram.join(leg.far, (twin, leg.side))
        diagram.scalar.add_dim_power(dim_power)

    return rewrite


def _split_multiplier(site: Site, m: int = 1) -> Rewriting:
    box = site.only(Multiplier)
    ends = {leg.side: site.diagram.generator(leg.neighbour) for leg in site.diagram.legs(box)}
    is_between = isinstance(ends["in"], ZBox) and isinstance(ends["out"], XSpider)
    require(is_between, "the multiplier does not run from a green vertex to a pink one")
    rest = (site.generator(Multiplier).m - m) % site.dim
    return _double(site, box, Multiplier(rest), Multiplier(m % site.dim), 0)


def _add_multipliers(diagram: Diagram, u: int, v: int) -> None:
    pair = _green_and_pink(diagram, u, v)
    assert pair is not None
    green, pink = pair
    factors = _multipliers(diagram, green, pink)
    wires = list(diagram.legs_to(pink, green))
    total = sum(factors.values()) + sum(_SIGN[leg.side] for leg in wires)
    box, *others = sorted(factors)
    vertex, side = diagram.vertices[box], next(diagram.legs_to(pink, box)).side
    for leg in wires:
        diagram.disconnect(leg.wire)
    for old in box, *others:
        diagram.remove(old)
    m = total * _SIGN[side] % diagram.dim
    if m == 1:
        diagram.join((green, "out"), (pink, side))
    elif m:
        diagram.chain(green, diagram.add(Multiplier(m), vertex.qubit, vertex.row, box))
        diagram.join((box, "out"), (pink, side))


def _weights(diagram: Diagram, u: int, v: int) -> dict[int, int]:
    return {
        box: generator.weight % diagram.dim
        for box, _ in _boxes_between(diagram, u, v)
        if isinstance(generator := diagram.generator(box), Hadamard)
    }


def _check_hadamards(diagram: Diagram, u: int, v: int) -> str | None:
    if not (isinstance(diagram.generator(u), ZBox) and isinstance(diagram.generator(v), ZBox)):
        return "the vertices are not both green"
    weights = _weights(diagram, u, v)
    if len(weights) < 2 and all(weights.values()):
        return "there are not two Hadamards between them, nor one of weight 0"
    return None


def _hadamard_sum(q: Terms) -> Sides:
    """Between two green vertices, H_a beside H_b = H_{a+b} / √d, and H_0 = no wire / √d."""
    second = 0 if q.dim == 2 else 1
    right = q.z(1, 1) >> q.h(1 + second) >> q.z(1, 1)
    return q.z(1, 2) >> q.h() @ q.h(second) >> q.z(2, 1), right.times(dim_power=-1)


def _split_hadamard(site: Site, weight: int = 1) -> Rewriting:
    box = site.only(Hadamard)
    ends = [site.diagram.generator(leg.neighbour) for leg in site.diagram.legs(box)]
    require(all(isinstance(end, ZBox) for end in ends), "the Hadamard is not between green vertices")
    rest = (site.generator(Hadamard).weight - weight) % site.dim
    return _double(site, box, Hadamard(rest), Hadamard(weight % site.dim), 1)


def _add_hadamards(diagram: Diagram, u: int, v: int) -> None:
    weights = _weights(diagram, u, v)
    removed = sorted(weights)
    if total := sum(weights.values()) % diagram.dim:
        diagram.set_generator(removed.pop(0), Hadamard(total))
    for box in removed:
        diagram.remove(box)
    diagram.scalar.add_dim_power(-len(removed))


def _near_multiplier(diagram: Diagram, u: int, v: int) -> Iterable[Match]:
    """Two neighbours, or the ends of a box that counts towards their sum."""
    if u != v:
        return ((u, v),)
    legs = diagram.legs(u) if diagram.degree(u) == 2 else []
    for leg in legs:
        is_pink = isinstance(diagram.generator(leg.neighbour), XSpider)
        if is_pink and factor_towards(diagram.generator(u), leg.side, diagram.dim) is not None:
            return ((legs[0].neighbour, legs[1].neighbour),)
    return ()


def _near_hadamard(diagram: Diagram, u: int, v: int) -> Iterable[Match]:
    links = diagram.vertices[u].links
    return (
        (tuple(links),) if u == v and len(links) == 2 and isinstance(diagram.generator(u), Hadamard) else ()
    )


Hopf = two_way(
    "Hopf",
    _hopf,
    PaperPairRule((ZBox, XSpider), _check_hopf, _remove_wires),
    Rule(_find_green_and_pink, _add_wires),
)
multiplier_sum = two_way(
    "multiplier_sum",
    _multiplier_sum,
    PairRule((ZBox, XSpider, Multiplier, Dualiser), _check_multipliers, _add_multipliers, _near_multiplier),
    Rule(path(Multiplier), _split_multiplier),
)
hadamard_sum = two_way(
    "hadamard_sum",
    _hadamard_sum,
    PairRule((ZBox, Hadamard), _check_hadamards, _add_hadamards, _near_hadamard),
    Rule(path(Hadamard), _split_hadamard),
)
