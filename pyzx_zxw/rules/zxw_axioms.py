"""The axioms in which Z, X and W meet."""

from collections.abc import Collection, Iterator, Sequence

from ..algebra import label_maps, symbolic
from ..algebra.labels import Box, Label
from ..diagram.generators import Hadamard, Multiplier, VBox, W, XSpider, ZBox, label_of
from ..diagram.wiring import Diagram
from ..rewriting.equations import Readings, Way, choose_input, rule_for
from ..rewriting.finders import Kind, around, at_each, like, path, star, states
from ..rewriting.rule import Finder, always
from ..rewriting.site import Match, Site, label_at, require
from ..rewriting.terms import Sides, Term, Terms, check_size
from .states import basis_level
from .zw_axioms import greens_below
from .zx_axioms import count_vertices, read_label


def _bs0(q: Terms, n: int = 2) -> Sides:
    """X_0(0→1) ; W_n = n copies of X_0(0→1)."""
    return q.x(0, 1) >> q.w(n), q.x(0, 1) ** n


def _read_outputs(site: Site) -> Readings:
    yield {"n": site.fan(W)}


Bs0 = rule_for(
    "Bs0", _bs0, Way(path(XSpider, W), _read_outputs, always), Way(states(XSpider, 2), count_vertices)
)


def _bsj(q: Terms, k: int = 1) -> Sides:
    """X_k(0→1) ; W ; (Z(1→0) ⊗ id) = the Z-box state with a_{−k} = 1 and zeros elsewhere."""
    return q.x(0, 1, k) >> q.w() >> q.z(1, 0) @ q.wire, q.z(0, 1, label_maps.only(-k, 1, q.dim))


def _read_bsj(site: Site) -> Readings:
    for k in site.pink_labels("out"):
        yield {"k": k}


def _unread_bsj(site: Site) -> Readings:
    label = site.label()
    levels = [site.dim - 1] if isinstance(label, Box) else range(1, site.dim)
    yield {"k": next((site.dim - j for j in levels if label.entry(j, site.dim) != 0), 0)}


Bsj = rule_for("Bsj", _bsj, Way(path(XSpider, W, ZBox), _read_bsj, always), Way(states(ZBox, 1), _unread_bsj))


def _ta(q: Terms, n: int = 2) -> Sides:
    """cross(W_n, X(1→n); Z) = cross(W_n, W_n; Z). In reverse, the second W of the match turns pink."""
    require(n > 0, "none of the vertices is green")
    return q.cross([q.w(n), q.x(1, n)], q.z(2, 1)), q.cross([q.w(n), q.w(n)], q.z(2, 1))


def _find_ladder(kind: Kind) -> Finder:
    def find(diagram: Diagram, w: int) -> Iterator[Match]:
        if greens := greens_below(diagram, w):
            yield from ((w, other, *greens) for other in around(diagram, greens[0], kind) if other != w)

    return at_each(W)(find)


def _read_ta(site: Site) -> Readings:
    yield {"n": len(site.all(ZBox))}


TA = rule_for("TA", _ta, Way(_find_ladder(XSpider), _read_ta, always), Way(_find_ladder(W), _read_ta, always))


def _hd(q: Terms) -> Sides:
    """d^{−1/2} · (X_1(0→1) ; W_d) beside X(1→d), with d branches that all enter X(d→1) = H.

    In branch r, leg r of the pink spider passes μ_{−r}ᵀ, meets leg r of the W in Z(2→1), then M, then
    green K_r.
    """
    d = q.dim
    check_size(8 * d)
    copies = q.x(1, d) >> q.beside(q.mu(-r).T for r in range(d))
    rows = q.beside(q.M >> q.k(1, 1, r) for r in range(d))
    left = q.cross([q.x(0, 1, 1) >> q.w(d), copies], q.z(2, 1)) >> rows >> q.x(d, 1)
    return left.times(dim_power=-1), q.h()


HD = rule_for(
    "HD", _hd, Way(like(_hd, 0, fewer=0), simp_if=always), Way(path(Hadamard), choose_input, always)
)


def _zv(q: Terms, a: Label | None = None) -> Sides:
    """Z_a(0→1) ; V = the Z-box state (a_{d−1}, …, a_{d−1})."""
    a = q.sample(a)
    return q.z(0, 1, a) >> q.V, q.z(0, 1, label_maps.constant(label_maps.value(a, -1, q.dim), q.dim))


def _unread_zv(site: Site, label: ZBox | None = None) -> Readings:
    yield {"a": site.label() if label is None else label_of(label)}


ZV = rule_for("ZV", _zv, Way(path(ZBox, VBox), read_label, always), Way(states(ZBox, 1), _unread_zv))


def fan(q: Terms, branches: Sequence[Term]) -> Term:
    """A W, a branch on each of its outputs, and a pink spider that adds them up."""
    return q.w(len(branches)) >> q.beside(branches) >> q.x(len(branches), 1)


def _va(q: Terms, a: Label | None = None) -> Sides:
    """W_{d−1} ; ⊗_{i=1..d−1} (box(a_i) ; μ_{−i}) ; X(d−1→1) = V ; Z_a."""
    check_size(3 * q.dim)
    a = q.sample(a)
    branches = [
        q.z(1, 1, label_maps.only(-1, label_maps.value(a, i, q.dim), q.dim)) >> q.mu(-i)
        for i in range(1, q.dim)
    ]
    return fan(q, branches), q.V >> q.z(1, 1, a)


def _read_va(site: Site) -> Readings:
    diagram, dim = site.diagram, site.dim
    site.expect(2 * dim)
    entries = {
        -multiplier.m % dim: label_maps.value(label_at(diagram, box), -1, dim)
        for v, multiplier in zip(site.all(Multiplier), site.generators(Multiplier), strict=True)
        for box in around(diagram, v, ZBox, "in")
    }
    require(entries.keys() == set(range(1, dim)), "each of μ_{−1} … μ_{−(d−1)} must follow a box")
    yield {"a": symbolic.from_entries([entries[i] for i in range(1, dim)])}


VA = rule_for(
    "VA", _va, Way(like(_va, 0, fewer=1), _read_va, always), Way(path(VBox, ZBox), read_label, always)
)


def _vw(q: Terms, n: int = 2) -> Sides:
    """V ; W_n = W_n ; V on each output."""
    return q.V >> q.w(n), q.w(n) >> q.V**n


VW = rule_for("VW", _vw, Way(path(VBox, W), _read_outputs), Way(star(W, VBox), _read_outputs))


def _kz(q: Terms, weights: Sequence[int] = (1, -1)) -> Sides:
    """X_1(0→1) ; W_{n+1}, with legs 1 … n guarded = X_1(0→1) beside n copies of X_0(0→1).

    Leg i meets, in a Z(2→1), leg i of X(0→n) after μ_{e_i}ᵀ, and every weight e_i is non-zero.
    """
    n = len(weights)
    require(n > 0, "there must be at least one guarded leg")
    require(all(e % q.dim for e in weights), "a weight is 0 mod d, and all must be non-zero")
    guard = q.x(0, n) >> q.beside(q.mu(e).T for e in weights)
    left = (q.x(0, 1, 1) >> q.w(n + 1)) @ guard >> q.wire @ q.cross([q.wire**n] * 2, q.z(2, 1))
    return left, q.x(0, 1, 1) @ q.x(0, 1) ** n


@at_each(XSpider)
def _find_kz(diagram: Diagram, pink: int) -> Iterator[Match]:
    multipliers = around(diagram, pink, Multiplier)
    greens = [v for u in multipliers for v in around(diagram, u, ZBox, "in")]
    if len(greens) == diagram.degree(pink) > 0:
        for w in around(diagram, greens[0], W):
            for state in around(diagram, w, XSpider, "in"):
                yield state, w, pink, *multipliers, *greens


def _read_kz(site: Site) -> Readings:
    yield {"weights": [multiplier.m for multiplier in site.generators(Multiplier)]}


def _find_kz_states(diagram: Diagram, anchors: Collection[int]) -> Iterator[Match]:
    """Each |−1⟩, with all the |0⟩."""
    levels = {v: basis_level(diagram, v) for v in anchors}
    zeros = sorted(v for v, level in levels.items() if level == 0)
    return ((v, *zeros) for v, level in levels.items() if level == diagram.dim - 1)


def _choose_kz(site: Site, weights: Sequence[int] | None = None) -> Readings:
    yield {"weights": [1] * (len(site.vertices) - 1) if weights is None else weights}


KZ = rule_for("KZ", _kz, Way(_find_kz, _read_kz, always), Way(_find_kz_states, _choose_kz))
