"""The ZX part of the axioms."""

from functools import partial

from ..algebra import label_maps, labels
from ..algebra.expressions import Expression, as_unit
from ..algebra.labels import Label
from ..diagram.generators import PLAIN_GREEN, Dualiser, Hadamard, Multiplier, XSpider, ZBox, green, label_of
from ..diagram.wiring import Diagram
from ..rewriting.direct import DirectRule, PaperPairRule
from ..rewriting.equations import Readings, Way, choose_input, rule_for
from ..rewriting.finders import any_of, bipartite, nowhere, path, star, states, wires
from ..rewriting.options import choice
from ..rewriting.rule import UNKNOWN, Rewriting, Rule, always, two_way
from ..rewriting.site import Match, Site, label_at, require
from ..rewriting.terms import Sides, Terms, check_size
from .bursting import burst, everywhere
from .fusion import (
    OUT_OF_RANGE,
    ChosenLegs,
    can_multiply,
    check_neighbours,
    multiply_label,
    split_off,
    usual_side,
)


def _s1(q: Terms) -> Sides:
    """Z_a and Z_b, joined by one wire or more = Z_{ab}."""
    a, b = q.sample(None), q.sample(None, 3)
    return q.z(1, 3, a) >> q.wire @ q.z(2, 1, b), q.z(1, 2, q.sample(labels.product(a, b, q.dim)))


def _check_green(diagram: Diagram, u: int, v: int) -> str | None:
    if reason := check_neighbours(diagram, u, v, ZBox, "the vertices are not both green"):
        return reason
    return None if can_multiply(label_at(diagram, u), label_at(diagram, v), diagram.dim) else OUT_OF_RANGE


def _fuse_green(diagram: Diagram, u: int, v: int) -> None:
    multiply_label(diagram, u, label_at(diagram, v))
    for wire in list(diagram.between(u, v)):
        diagram.disconnect(wire)
    diagram.move_legs(v, u)
    diagram.remove(v)


def _unfuse_green(site: Site, legs: ChosenLegs = (), label: ZBox = PLAIN_GREEN, wires: int = 1) -> Rewriting:
    v = site.only(ZBox)
    moved = site.legs(v, legs)
    require(wires > 0, "the two must be joined by one wire or more")
    check_size(wires)
    rest = require(
        label_maps.quotient(site.label(), label_of(label), site.dim),
        f"label= is 0 where the label of vertex {v} is not, or {OUT_OF_RANGE}",
    )

    def rewrite() -> None:
        if not label_of(label).is_plain:
            site.diagram.set_generator(v, green(rest))
        split_off(site.diagram, v, label, moved, usual_side(moved), wires)

    return rewrite


S1 = two_way("S1", _s1, PaperPairRule((ZBox,), _check_green, _fuse_green), Rule(path(ZBox), _unfuse_green))


def _s2(q: Terms, form: str = "green") -> Sides:
    """Z(1→1) = the wire = X_0(1→1)."""
    return q.z(1, 1) if form == "green" else q.x(1, 1), q.wire


def _read_s2(site: Site) -> Readings:
    yield {"form": "pink" if site.all(XSpider) else "green"}


def _choose_s2(site: Site, form: str = "green") -> Readings:
    yield {"form": choice(form, "form", "green", "pink")}


S2 = rule_for("S2", _s2, Way(path((ZBox, XSpider)), _read_s2, always), Way(wires, _choose_s2, is_wire=True))


def _reversed(a: Label, dim: int) -> Label:
    return require(label_maps.reindexed(a, dim, -1), OUT_OF_RANGE)


def _d1(q: Terms, a: Label | None = None, n: int = 1) -> Sides:
    """Z_a(n→1) ; D = D on each input ; Z_b(n→1), with b_j = a_{−j}."""
    a = q.sample(a)
    return q.z(n, 1, a) >> q.D, q.D**n >> q.z(n, 1, _reversed(a, q.dim))


def _read_d1(site: Site) -> Readings:
    yield {"a": site.label(), "n": site.fan(ZBox)}


def _unread_d1(site: Site) -> Readings:
    yield {"a": _reversed(site.label(), site.dim), "n": site.fan(ZBox)}


D1 = rule_for("D1", _d1, Way(path(ZBox, Dualiser), _read_d1), Way(star(ZBox, Dualiser), _unread_d1))


def _ept(q: Terms, a: Label | None = None) -> Sides:
    """X_0(0→1) ; Z_a(1→0) = the empty diagram."""
    return q.x(0, 1) >> q.z(1, 0, q.sample(a)), q.empty


def read_label(site: Site) -> Readings:
    yield {"a": site.label()}


def _choose_ept(site: Site, label: ZBox = PLAIN_GREEN) -> Readings:
    yield {"a": label_of(label)}


Ept = rule_for("Ept", _ept, Way(path(XSpider, ZBox), read_label, always), Way(nowhere, _choose_ept))


def _b2(q: Terms, n: int = 2, m: int = 2) -> Sides:
    """n copies of Z(1→m), each wired to all of m copies of X(n→1) = X(n→1) ; Z(1→m)."""
    require(n > 0 < m, "each spider needs two legs or more; a state is copied by K0 or B3")
    return q.cross([q.z(1, m)] * n, q.x(n, 1)), q.x(n, 1) >> q.z(1, m)


def _read_b2(site: Site) -> Readings:
    site.first(ZBox), site.first(XSpider)
    yield {"n": len(site.all(ZBox)), "m": len(site.all(XSpider))}


def _unread_b2(site: Site) -> Readings:
    yield {"n": site.fan(XSpider), "m": site.fan(ZBox)}


def has_over_two(diagram: Diagram, match: Match) -> bool:
    """A bialgebra rule leaves two vertices."""
    return len(match) > 2


B2 = rule_for(
    "B2", _b2, Way(bipartite(ZBox, XSpider), _read_b2, has_over_two), Way(path(XSpider, ZBox), _unread_b2)
)


def _k0(q: Terms, k: int = 1, n: int = 2) -> Sides:
    """X_k(0→1) ; Z(1→n) = n copies of X_k(0→1)."""
    return q.x(0, 1, k) >> q.z(1, n), q.x(0, 1, k) ** n


def read_states(site: Site, k: int = 0) -> Readings:
    for label in site.pink_labels("out", default=k):
        yield {"k": label, "n": len(site.vertices)}


def read_pushed(site: Site) -> Readings:
    for k in site.pink_labels("out", site.first(ZBox)):
        yield {"k": k, "n": site.fan(ZBox)}


K0 = rule_for("K0", _k0, Way(path(XSpider, ZBox), read_pushed, always), Way(states(XSpider, 2), read_states))


def _k1(q: Terms, k: int = 1, n: int = 2) -> Sides:
    """X_k(1→1) ; Z(1→n) = Z(1→n) ; X_k on each output."""
    return q.x(1, 1, k) >> q.z(1, n), q.z(1, n) >> q.x(1, 1, k) ** n


def _unread_k1(site: Site, k: int = 0) -> Readings:
    for label in site.pink_labels("in", site.first(ZBox), k):
        yield {"k": label, "n": site.fan(ZBox)}


K1 = rule_for("K1", _k1, Way(path(XSpider, ZBox), read_pushed), Way(star(ZBox, XSpider), _unread_k1))


def _shifted(a: Label, by: int, dim: int) -> Label:
    divisor = label_maps.value(a, by, dim)
    require(divisor != 0, f"entry {by % dim} of the label is 0, and it must be non-zero")
    require(not isinstance(divisor, Expression) or as_unit(divisor) is not None, UNKNOWN)
    return require(label_maps.reindexed(a, dim, 1, by), OUT_OF_RANGE)


def _k2(q: Terms, k: int = 1, a: Label | None = None, n: int = 1) -> Sides:
    """X_k(1→1) ; Z_a(1→n) = a_{−k} · Z_b(1→n) ; X_k on each output.

    Here a_{−k} ≠ 0, and b_j = a_{j−k}/a_{−k}.
    """
    a = q.sample(a)
    right = q.z(1, n, _shifted(a, -k, q.dim)) >> q.x(1, 1, k) ** n
    return q.x(1, 1, k) >> q.z(1, n, a), right.times(label_maps.value(a, -k, q.dim))


def _read_k2(site: Site) -> Readings:
    return (reading | {"a": site.label()} for reading in read_pushed(site))


def _unread_k2(site: Site, k: int = 0) -> Readings:
    return (
        reading | {"a": _shifted(site.label(), reading["k"], site.dim)} for reading in _unread_k1(site, k)
    )


K2 = rule_for("K2", _k2, Way(path(XSpider, ZBox), _read_k2), Way(star(ZBox, XSpider), _unread_k2))


def _zer(q: Terms, n: int = 1) -> Sides:
    """The state box(0) = X_0(0→1). With n legs, box(0) is n such states."""
    return q.z(0, n, label_maps.ZERO), q.x(0, 1) ** n


def _check_zero(diagram: Diagram, v: int) -> str | None:
    generator = diagram.generator(v)
    if not isinstance(generator, ZBox):
        return "the vertex is not green"
    return None if label_maps.is_zero(label_of(generator)) else "its label is not all zeros"


def count_vertices(site: Site) -> Readings:
    yield {"n": len(site.vertices)}


Zer = rule_for(
    "Zer",
    _zer,
    DirectRule(1, (ZBox,), _check_zero, lambda diagram, v: burst(diagram, v, everywhere(0))),
    Way(states(XSpider, 1), count_vertices),
)


def _p1(q: Terms, form: str = "hadamards") -> Sides:
    """H ; H = D = μ_{−1}ᵀ."""
    return q.h() >> q.h() if form == "hadamards" else q.mu(-1).T, q.D


def _read_p1(site: Site) -> Readings:
    yield {"form": "multiplier" if site.all(Multiplier) else "hadamards"}


def _choose_p1(site: Site, form: str = "hadamards", legs: ChosenLegs = ()) -> Readings:
    return ({"form": choice(form, "form", "hadamards", "multiplier")} for _ in choose_input(site, legs))


P1 = rule_for(
    "P1",
    _p1,
    Way(any_of(path(Hadamard, Hadamard), path(Multiplier)), _read_p1, always),
    Way(path(Dualiser), _choose_p1, always),
)


def _h1(q: Terms, k: int = 1, n: int = 2, m: int = 1) -> Sides:
    """Green K_k with H† on inputs and H on outputs = green K_{−k} with H on inputs and H† on outputs."""
    return q.h(-1) ** n >> q.k(n, m, k) >> q.h() ** m, q.h() ** n >> q.k(n, m, -k) >> q.h(-1) ** m


def fourier_index(site: Site) -> int:
    v = site.first(ZBox)
    return require(label_maps.fourier_index(site.label(), site.dim), f"the label of vertex {v} is no K_r")


def read_conjugated(sign: int, site: Site) -> Readings:
    """Green K_{sign·k}, with H of weight −sign on its n inputs and of weight sign on its m outputs."""
    k, hub = sign * fourier_index(site), site.diagram.vertices[site.first(ZBox)]
    n = sum((box.weight + sign) % site.dim == 0 for box in site.generators(Hadamard))
    n = hub.inputs if site.dim == 2 else min(n, hub.inputs + hub.outputs)
    yield {"k": k, "n": n, "m": hub.inputs + hub.outputs - n}


CONJUGATED = star(ZBox, Hadamard, free=0)
H1 = rule_for(
    "H1", _h1, Way(CONJUGATED, partial(read_conjugated, 1)), Way(CONJUGATED, partial(read_conjugated, -1))
)
