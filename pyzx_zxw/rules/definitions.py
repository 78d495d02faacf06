"""The notations of the paper. Each rule unfolds one, and its reverse folds it. WN is in `fusion.py`."""

from functools import partial

from ..algebra import label_maps
from ..algebra.labels import Box
from ..diagram.generators import Dualiser, Hadamard, MBox, Multiplier, Triangle, VBox, W, XSpider, ZBox
from ..diagram.wiring import Diagram
from ..rewriting.equations import Readings, Way, choose_input, rule_for
from ..rewriting.finders import any_of, like, path
from ..rewriting.options import choice
from ..rewriting.rule import always
from ..rewriting.site import Match, Site, require
from ..rewriting.terms import Sides, Terms, check_size
from .fusion import ChosenLegs
from .zx_axioms import CONJUGATED, read_conjugated
from .zxw_axioms import fan


def _h_dagger(q: Terms) -> Sides:
    """H† = H ; H ; H."""
    return q.h(-1), q.h() >> q.h() >> q.h()


def _is_weighted(diagram: Diagram, match: Match) -> bool:
    return diagram.generator(match[0]) != Hadamard()


HDagger = rule_for(
    "H†", _h_dagger, Way(path(Hadamard), simp_if=_is_weighted), Way(path(*[Hadamard] * 3), simp_if=always)
)


def _hw(q: Terms, weight: int = 2) -> Sides:
    """H_w = μ_w ; H. The weighted Hadamard is not in the paper."""
    return q.h(weight % q.dim), q.mu(weight) >> q.h()


def _read_hw(site: Site, legs: ChosenLegs = ()) -> Readings:
    return ({"weight": site.generator(Hadamard).weight} for _ in choose_input(site, legs))


def _unread_hw(site: Site) -> Readings:
    yield {"weight": site.generator(Multiplier).m}


HW = rule_for(
    "HW",
    _hw,
    Way(path(Hadamard), _read_hw, _is_weighted),
    Way(path(Multiplier, Hadamard), _unread_hw, always),
)


def _hz(q: Terms, k: int = 1, n: int = 2, m: int = 1) -> Sides:
    """X_k(n→m) = d^{(n+m−2)/2} · (H† on each input ; green K_k ; H on each output)."""
    return q.x(n, m, k), (q.h(-1) ** n >> q.k(n, m, k) >> q.h() ** m).times(dim_power=n + m - 2)


def _read_hz(site: Site) -> Readings:
    vertex = site.diagram.vertices[site.first(XSpider)]
    yield {"k": site.generator(XSpider).k, "n": vertex.inputs, "m": vertex.outputs}


HZ = rule_for(
    "HZ", _hz, Way(path(XSpider), _read_hz, always), Way(CONJUGATED, partial(read_conjugated, 1), always)
)


def _du(q: Terms) -> Sides:
    """D = a pink cap into a green cup."""
    return q.D, q.wire @ q.x(0, 2) >> q.z(2, 0) @ q.wire


Du = rule_for("Du", _du, Way(path(Dualiser), choose_input, always), Way(path(ZBox, XSpider), simp_if=always))


def _yt(q: Terms, inverse: bool = False) -> Sides:
    """T = W ; (Z(1→0) ⊗ id). For T⁻¹ the effect has the label (−1, …, −1)."""
    label = label_maps.constant(-1 if inverse else 1, q.dim)
    return q.triangle(inverse), q.w() >> q.z(1, 0, label) @ q.wire


def _read_yt(site: Site) -> Readings:
    yield {"inverse": site.generator(Triangle).inverse}


def _unread_yt(site: Site) -> Readings:
    yield {"inverse": complex(site.label().entry(1, site.dim)).real < 0}


YT = rule_for("YT", _yt, Way(path(Triangle), _read_yt, always), Way(path(W, ZBox), _unread_yt, always))


def _mu(q: Terms, m: int | None = None) -> Sides:
    """μ_m = Z(1→m) ; X(m→1), with m taken mod d."""
    m = min(2, q.dim - 1) if m is None else m
    return q.mu(m), q.z(1, m) >> q.x(m, 1)


def _read_mu(site: Site, wires: int | None = None) -> Readings:
    require(wires is None or wires >= 0, "wires= is negative")
    yield {"m": site.generator(Multiplier).m % site.dim if wires is None else wires}


def _unread_mu(site: Site) -> Readings:
    yield {"m": site.fan(ZBox)}


Mu = rule_for(
    "Mu", _mu, Way(path(Multiplier), _read_mu, always), Way(path(ZBox, XSpider), _unread_mu, always)
)


def _vb(q: Terms) -> Sides:
    """V = box(1) ; W_{d−1} ; ⊗_{k=1..d−1} μ_{−k} ; X(d−1→1)."""
    check_size(2 * q.dim)
    return q.V, q.z(1, 1, Box(1)) >> fan(q, [q.mu(-k) for k in range(1, q.dim)])


VB = rule_for("VB", _vb, Way(path(VBox), simp_if=always), Way(like(_vb, 1, fewer=1), simp_if=always))


def _mb(q: Terms, form: str = "multipliers") -> Sides:
    """M = box(1) ; W_d ; ⊗_{k=1..d} μ_{−k} ; X(d→1) = W ; (V ⊗ box(1)(1→0))."""
    if form == "V":
        return q.M, q.w() >> q.V @ q.z(1, 0, Box(1))
    check_size(2 * q.dim)
    return q.M, q.z(1, 1, Box(1)) >> fan(q, [q.mu(-k) for k in range(1, q.dim + 1)])


def _choose_mb(site: Site, form: str = "multipliers") -> Readings:
    yield {"form": choice(form, "form", "multipliers", "V")}


def _read_mb(site: Site) -> Readings:
    yield {"form": "V" if site.all(VBox) else "multipliers"}


MB = rule_for(
    "MB",
    _mb,
    Way(path(MBox), _choose_mb, always),
    Way(any_of(like(_mb, 1, fewer=0), path(VBox, W, ZBox)), _read_mb, always),
)
