"""Lemmas of the paper. S4 is in `fusion.py`, Hopf in `parallel.py`, and those about states in `states.py`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

from ..algebra.modular import is_unit
from ..diagram.generators import Dualiser, Generator, Hadamard, Multiplier, Triangle, W, XSpider, ZBox
from ..diagram.wiring import Diagram
from ..rewriting.equations import Readings, Way, rule_for
from ..rewriting.finders import Kind, around, at_each, path, star, states, wires
from ..rewriting.rule import Finder, Rewriting, Rule, always
from ..rewriting.site import Match, Site, require
from ..rewriting.terms import Sides, Terms
from .fusion import ChosenLegs
from .zx_axioms import fourier_index


def _hx(q: Terms, k: int = 1, n: int = 2, m: int = 1) -> Sides:
    """Green K_k(n→m) = d^{(2−n−m)/2} · (H on each input ; X_k ; H† on each output)."""
    return q.k(n, m, k), (q.h() ** n >> q.x(n, m, k) >> q.h(-1) ** m).times(dim_power=2 - n - m)


def _read_hx(site: Site, legs: ChosenLegs | None = None) -> Readings:
    v = site.first(ZBox)
    site.leading = site.legs(v, legs or ())
    n = site.diagram.vertices[v].inputs if legs is None else len(site.leading)
    yield {"k": fourier_index(site), "n": n, "m": site.degree(v) - n}


def _unread_hx(site: Site) -> Readings:
    vertex, k = site.diagram.vertices[site.first(XSpider)], site.generator(XSpider).k
    yield {"k": k, "n": vertex.inputs, "m": vertex.outputs}
    yield {"k": -k, "n": vertex.outputs, "m": vertex.inputs}


HX = rule_for(
    "HX", _hx, Way(path(ZBox), _read_hx, always), Way(star(XSpider, Hadamard, free=0), _unread_hx, always)
)


def _b3(q: Terms, r: int = 1, n: int = 2) -> Sides:
    """Green K_r(0→1) ; X(1→n) = n copies of green K_r(0→1)."""
    return q.k(0, 1, r) >> q.x(1, n), q.k(0, 1, r) ** n


def _read_b3(site: Site) -> Readings:
    yield {"r": fourier_index(site), "n": site.fan(XSpider)}


def _unread_b3(site: Site) -> Readings:
    yield {"r": fourier_index(site), "n": len(site.vertices)}


B3 = rule_for("B3", _b3, Way(path(ZBox, XSpider), _read_b3, always), Way(states(ZBox, 2), _unread_b3))


def _hadamard_inverse(q: Terms, weight: int = 1) -> Sides:
    """H ; H† = the wire, and so is H_w ; H_{−w} for a unit w."""
    require(is_unit(weight, q.dim), f"the weight {weight} is not a unit mod d")
    return q.h(weight) >> q.h(-weight), q.wire


def _read_weight(site: Site) -> Readings:
    yield {"weight": site.generator(Hadamard).weight}


def _choose_weight(site: Site, weight: int = 1) -> Readings:
    yield {"weight": weight}


hadamard_inverse = rule_for(
    "hadamard_inverse",
    _hadamard_inverse,
    Way(path(Hadamard, Hadamard), _read_weight, always),
    Way(wires, _choose_weight, is_wire=True),
)


def _dualiser_inverse(q: Terms) -> Sides:
    """D ; D = the wire."""
    return q.D >> q.D, q.wire


dualiser_inverse = rule_for(
    "dualiser_inverse",
    _dualiser_inverse,
    Way(path(Dualiser, Dualiser), simp_if=always),
    Way(wires, is_wire=True),
)


def _triangle_inverse(q: Terms, inverse: bool = False) -> Sides:
    """T ; T⁻¹ = T⁻¹ ; T = the wire."""
    return q.triangle(inverse) >> q.triangle(not inverse), q.wire


def _read_triangles(site: Site) -> Readings:
    return [{"inverse": False}, {"inverse": True}]


def _choose_triangles(site: Site, inverse: bool = False) -> Readings:
    yield {"inverse": inverse}


triangle_inverse = rule_for(
    "triangle_inverse",
    _triangle_inverse,
    Way(path(Triangle, Triangle), _read_triangles, always, kinds=(Triangle,)),
    Way(wires, _choose_triangles, is_wire=True),
)


def _multiplier_product(q: Terms, a: int = 2, b: int = -1) -> Sides:
    """μ_a ; μ_b = μ_{ab}."""
    return q.mu(a) >> q.mu(b), q.mu(a * b)


def _read_factors(site: Site) -> Readings:
    site.expect(2), site.first(Multiplier)
    factors = [multiplier.m for multiplier in site.generators(Multiplier)]
    return [{"a": factors[0], "b": factors[-1]}, {"a": factors[-1], "b": factors[0]}]


def _choose_factors(site: Site, factors: Sequence[int] | None = None) -> Readings:
    require(factors is None or len(factors) == 2, "factors= must be two numbers")
    a, b = factors or (site.generator(Multiplier).m, 1)
    yield {"a": a, "b": b}


multiplier_product = rule_for(
    "multiplier_product",
    _multiplier_product,
    Way(path(Multiplier, Multiplier), _read_factors, always),
    Way(path(Multiplier), _choose_factors),
)


def _multiplier_through_green(q: Terms, m: int = 2, n: int = 2) -> Sides:
    """μ_m ; Z(1→n) = Z(1→n) ; μ_m on each output."""
    return q.mu(m) >> q.z(1, n), q.z(1, n) >> q.mu(m) ** n


def _multiplier_through_pink(q: Terms, m: int = 2, n: int = 2) -> Sides:
    """X(n→1) ; μ_m = μ_m on each input ; X(n→1)."""
    return q.x(n, 1) >> q.mu(m), q.mu(m) ** n >> q.x(n, 1)


def _read_pushed(hub: type[Generator], site: Site) -> Readings:
    yield {"m": site.generator(Multiplier).m, "n": site.fan(hub)}


def _read_pulled(hub: type[Generator], site: Site, m: int = 1) -> Readings:
    return _read_pushed(hub, site) if site.all(Multiplier) else [{"m": m, "n": site.fan(hub)}]


multiplier_through_green = rule_for(
    "multiplier_through_green",
    _multiplier_through_green,
    Way(path(Multiplier, ZBox), partial(_read_pushed, ZBox)),
    Way(star(ZBox, Multiplier), partial(_read_pulled, ZBox)),
)
multiplier_through_pink = rule_for(
    "multiplier_through_pink",
    _multiplier_through_pink,
    Way(path(XSpider, Multiplier), partial(_read_pushed, XSpider)),
    Way(star(XSpider, Multiplier), partial(_read_pulled, XSpider)),
)


def _multiplier_through_hadamard(q: Terms, m: int = 2, weight: int = 1) -> Sides:
    """μ_m ; H_w = H_w ; μ_mᵀ."""
    return q.mu(m) >> q.h(weight), q.h(weight) >> q.mu(m).T


def _read_slide(site: Site) -> Readings:
    yield {"m": site.generator(Multiplier).m, "weight": site.generator(Hadamard).weight}


multiplier_through_hadamard = rule_for(
    "multiplier_through_hadamard",
    _multiplier_through_hadamard,
    *[Way(path(Multiplier, Hadamard), _read_slide)] * 2,
)


def _trialgebra(q: Terms) -> Sides:
    """X_0(1→n) = W_n, where every green vertex that it feeds is fed by one common W.

    The match is that W, and then the pink spider or the W that it became.
    """
    greens = q.wire @ q.cross([q.wire**2] * 2, q.z(2, 2, q.sample(None)))
    return q.w(3) @ q.x(1, 2) >> greens, q.w(3) @ q.w(2) >> greens


def _find_guarded(kind: Kind) -> Finder:
    def find(diagram: Diagram, v: int) -> Iterator[Match]:
        # One leg is the input, so one of any two leads to a green vertex that is fed.
        for green in around(diagram, v, ZBox)[:2]:
            yield from ((w, v) for w in around(diagram, green, W) if w != v)

    return at_each(kind)(find)


def _is_guarded(diagram: Diagram, guard: int, v: int, side: str) -> bool:
    """Whether the guard feeds each neighbour on this side of v as often as v does, and all are green."""
    legs = diagram.legs(v)
    fed = Counter(leg.neighbour for leg in legs if leg.side == side)
    return len(legs) == fed.total() + 1 > 1 and all(
        isinstance(diagram.generator(u), ZBox)
        and count <= sum(leg.side == "out" for leg in diagram.legs_to(guard, u))
        for u, count in fed.items()
    )


_UNGUARDED = "it must have one input, and each output must enter a green vertex that the common W feeds"


def _pink_to_w(site: Site) -> Rewriting:
    site.expect(2)
    diagram, guard, pink = site.diagram, site.first(W), site.first(XSpider)
    require(site.generator(XSpider).k % site.dim == 0, "the pink spider's label is not 0")
    side = require(next((x for x in ("out", "in") if _is_guarded(diagram, guard, pink, x)), None), _UNGUARDED)

    def rewrite() -> None:
        diagram.move_legs(pink, pink, flip=side == "in")
        diagram.set_generator(pink, W())

    return rewrite


def _w_to_pink(site: Site) -> Rewriting:
    pair = site.expect(2)
    require(len(site.all(W)) == 2, "the vertices are not both W nodes")
    guarded = (v for guard, v in (pair, pair[::-1]) if _is_guarded(site.diagram, guard, v, "out"))
    w = require(next(guarded, None), _UNGUARDED)
    return lambda: site.diagram.set_generator(w, XSpider())


trialgebra = rule_for(
    "trialgebra",
    _trialgebra,
    Rule(_find_guarded(XSpider), _pink_to_w, always),
    Rule(_find_guarded(W), _w_to_pink, always),
)
