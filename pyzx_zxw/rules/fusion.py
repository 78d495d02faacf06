"""Two neighbours of one kind become one. The first vertex of the match survives."""

from ..algebra import labels
from ..algebra.labels import Label, Phases
from ..diagram.generators import W, XSpider, ZBox, green
from ..diagram.wiring import Diagram, Leg
from .rule import PairRule

OUT_OF_RANGE = "an entry of the fused label would leave the range of floats"


def label_of(diagram: Diagram, v: int) -> Label:
    generator = diagram.generator(v)
    assert isinstance(generator, ZBox)
    return generator._label


def can_multiply(a: Label, b: Label, dim: int) -> bool:
    return (isinstance(a, Phases) and isinstance(b, Phases)) or labels.product(a, b, dim) is not None


def multiply_label(diagram: Diagram, v: int, factor: Label) -> None:
    if not factor.is_plain:
        product = labels.product(label_of(diagram, v), factor, diagram.dim)
        assert product is not None
        diagram.set_generator(v, green(product))


def _check_neighbours(diagram: Diagram, u: int, v: int, kind: type, reason: str) -> str | None:
    if not (isinstance(diagram.generator(u), kind) and isinstance(diagram.generator(v), kind)):
        return reason
    return None if diagram.connected(u, v) else "no wire joins the vertices"


def _check_green(diagram: Diagram, u: int, v: int) -> str | None:
    if reason := _check_neighbours(diagram, u, v, ZBox, "the vertices are not both green"):
        return reason
    return None if can_multiply(label_of(diagram, u), label_of(diagram, v), diagram.dim) else OUT_OF_RANGE


def _fuse_green(diagram: Diagram, u: int, v: int) -> None:
    """Z_a and Z_b, joined by one wire or more = Z_{ab}. (S1)"""
    multiply_label(diagram, u, label_of(diagram, v))
    for wire in list(diagram.between(u, v)):
        diagram.disconnect(wire)
    diagram.move_legs(v, u)
    diagram.remove(v)


def _check_pink(diagram: Diagram, u: int, v: int) -> str | None:
    return _check_neighbours(diagram, u, v, XSpider, "the vertices are not both pink")


def _fuse_pink(diagram: Diagram, u: int, v: int) -> None:
    """X_j and X_k, joined output to input = X_{j+k}. (S4)

    Across a bent wire the second is first turned round: X_k(n→m) is X_{−k}(m→n). Further wires
    between the two become loops.
    """
    first, second = diagram.generator(u), diagram.generator(v)
    assert isinstance(first, XSpider) and isinstance(second, XSpider)
    leg = min(diagram.legs_to(u, v), key=lambda leg: leg.side == leg.far_side)
    is_bent = leg.side == leg.far_side
    diagram.disconnect(leg.wire)
    diagram.move_legs(v, u, flip=is_bent)
    diagram.remove(v)
    diagram.set_generator(u, XSpider((first.k + (-second.k if is_bent else second.k)) % diagram.dim))


def _straight_leg(diagram: Diagram, u: int, v: int) -> Leg | None:
    return next((leg for leg in diagram.legs_to(u, v) if leg.side != leg.far_side), None)


def _check_w(diagram: Diagram, u: int, v: int) -> str | None:
    if reason := _check_neighbours(diagram, u, v, W, "the vertices are not both W nodes"):
        return reason
    return None if _straight_leg(diagram, u, v) else "no output of one W is the input of the other"


def _fuse_w(diagram: Diagram, u: int, v: int) -> None:
    """W_m with W_n on one of its outputs = W_{m+n−1}. (WN, Aso)"""
    leg = _straight_leg(diagram, u, v)
    assert leg is not None
    diagram.disconnect(leg.wire)
    diagram.move_legs(v, u)
    diagram.remove(v)


green_fusion = PairRule("green_fusion", (ZBox,), _check_green, _fuse_green)
pink_fusion = PairRule("pink_fusion", (XSpider,), _check_pink, _fuse_pink)
w_fusion = PairRule("w_fusion", (W,), _check_w, _fuse_w)
