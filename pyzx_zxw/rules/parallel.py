"""Connections that run side by side between two spiders add up."""

from collections.abc import Iterable, Iterator

from ..diagram.generators import Dualiser, Hadamard, Multiplier, XSpider, ZBox
from ..diagram.wiring import Diagram, Leg, Side, Wire
from .rule import Match, PairRule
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
    for leg in diagram.legs_to(pink, green):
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


def _hopf(diagram: Diagram, u: int, v: int) -> None:
    """Between green and pink, d wires on one side of the pink spider vanish, and so does one on each side."""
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


def _add_multipliers(diagram: Diagram, u: int, v: int) -> None:
    """Z(1→2) ; (μ_a ⊗ μ_b) ; X(2→1) = μ_{a+b}, where a wire is μ_1, D is μ_{−1}, and μ_0 is no wire."""
    pair = _green_and_pink(diagram, u, v)
    assert pair is not None
    green, pink = pair
    factors = _multipliers(diagram, green, pink)
    wires = list(diagram.legs_to(pink, green))
    total = sum(factors.values()) + sum(_SIGN[leg.side] for leg in wires)
    box, *others = factors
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


def _add_hadamards(diagram: Diagram, u: int, v: int) -> None:
    """Between two green vertices, H_a beside H_b = H_{a+b} / √d, and H_0 = no wire / √d."""
    weights = _weights(diagram, u, v)
    removed = list(weights)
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


hopf = PairRule("hopf", (ZBox, XSpider), _check_hopf, _hopf)
multiplier_sum = PairRule(
    "multiplier_sum",
    (ZBox, XSpider, Multiplier, Dualiser),
    _check_multipliers,
    _add_multipliers,
    _near_multiplier,
)
hadamard_sum = PairRule("hadamard_sum", (ZBox, Hadamard), _check_hadamards, _add_hadamards, _near_hadamard)
