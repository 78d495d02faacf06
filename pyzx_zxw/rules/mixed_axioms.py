"""The rules that join wires of different dimensions, beside S1. Their examples take d, d + 1 and d + 2."""

from collections.abc import Collection, Iterator, Sequence

from ..algebra import label_maps
from ..algebra.labels import PLAIN, Label
from ..diagram.generators import Labelled, Multiplier, W, XSpider
from ..diagram.greens import leg_dims
from ..diagram.mixed import MixedBox, Splitter
from ..diagram.wiring import Diagram
from ..rewriting.equations import Readings, Way, rule_for
from ..rewriting.finders import Kind, around, at_each, path, states
from ..rewriting.rule import Finder, across_dimensions, always
from ..rewriting.site import Match, Site, label_at, require
from ..rewriting.terms import Sides, Term, Terms
from .states import basis_level
from .zw_axioms import greens_below


def dim_at(site: Site, v: int) -> int:
    return site.diagram.vertices[v].dim


def level_at(site: Site, v: int) -> int:
    return require(basis_level(site.diagram, v), f"vertex {v} is no basis state")


def _other_dims(site: Site, v: int, *known: int) -> list[int]:
    """Those of the legs of a green vertex, but for one leg of each of these dimensions."""
    dims = sorted(leg_dims(site.diagram, v))
    for dim in known:
        require(dim in dims, f"vertex {v} has no leg of dimension {dim} for the rest of the match")
        dims.remove(dim)
    return dims


def _one_more(site: Site, v: int, *known: int) -> int:
    dims = _other_dims(site, v, *known)
    require(len(dims) == 1, f"vertex {v} has {site.degree(v)} legs, but the rule needs {len(known) + 1}")
    return dims[0]


def _k0(q: Terms, dims: Sequence[int] = (), j: int = 1, a: Label | None = None) -> Sides:
    """|j⟩ ; Z_a[l→m,n,…] = a_j · |j⟩|j⟩…, or 0 if j is too high for one of the legs."""
    first, *outputs = dims = dims or (q.dim, q.dim + 1, q.dim + 2)
    a, fits = q.sample(a), j < min(dims)
    copies = q.beside(q.ket(n, j * fits) for n in outputs)
    value = label_maps.value(a, j, min(dims)) if fits else 0
    return q.ket(first, j) >> q.box([first], outputs, a), copies.times(value)


def _read_k0(site: Site) -> Readings:
    site.expect(2)
    state, box = site.first(XSpider), site.first(Labelled)
    dims = dim_at(site, state), *_other_dims(site, box, dim_at(site, state))
    yield {"dims": dims, "j": level_at(site, state), "a": label_at(site.diagram, box)}


def _choose_k0(site: Site, dim: int | None = None) -> Readings:
    j, outputs = level_at(site, site.first(XSpider)), [dim_at(site, v) for v in site.vertices]
    first = min(outputs) if dim is None else dim
    require(max(j, 1) < first < 2**63, f"a wire of dimension {first} has no pink spider for level {j}")
    require(j < min(outputs), "the states differ in their levels")
    yield {"dims": (first, *outputs), "j": j, "a": PLAIN}


def _is_on_mixed_box(diagram: Diagram, match: Match) -> bool:
    return isinstance(diagram.generator(match[1]), MixedBox)


@at_each(XSpider)
def _find_k0(diagram: Diagram, state: int) -> Iterator[Match]:
    return ((state, box) for box in (around(diagram, state, Labelled) if diagram.degree(state) == 1 else ()))


mixed_K0 = across_dimensions(
    rule_for(
        "mixed_K0",
        _k0,
        Way(_find_k0, _read_k0, _is_on_mixed_box, kinds=(XSpider,)),
        Way(states(XSpider, 2), _choose_k0),
    )
)


def _three(q: Terms, dims: Sequence[int]) -> Sequence[int]:
    return dims or (q.dim, q.dim + 1, q.dim + 2)


def _bzw(q: Terms, dims: Sequence[int] = (), k: int = 2, a: Label | None = None) -> Sides:
    """cross(W^l_k, W^m_k; Z_a[l,m→n]) = Z_a[l,m→n] ; W^n_k."""
    first, second, last = _three(q, dims)
    require(min(first, second, last) > 1, "there is no W node of dimension 1")
    box = q.box([first, second], [last], q.sample(a))
    return q.cross([Terms(first).w(k), Terms(second).w(k)], box), box >> Terms(last).w(k)


@at_each(W)
def _find_bzw(diagram: Diagram, w: int) -> Iterator[Match]:
    if greens := greens_below(diagram, w, Labelled):
        yield from ((w, other, *greens) for other in around(diagram, greens[0], W) if other > w)


def _read_bzw(site: Site) -> Readings:
    nodes, box = site.all(W), site.first(Labelled)
    require(len(nodes) == 2, f"the rule takes two W nodes, not {len(nodes)}")
    dims = [dim_at(site, w) for w in nodes]
    yield {"dims": (*dims, _one_more(site, box, *dims)), "k": site.fan(W), "a": label_at(site.diagram, box)}


def _unread_bzw(site: Site) -> Readings:
    box, last = site.first(Labelled), dim_at(site, site.first(W))
    require(site.degree(box) == 3, f"vertex {box} has {site.degree(box)} legs, but the rule needs 3")
    yield {"dims": (*_other_dims(site, box, last), last), "k": site.fan(W), "a": label_at(site.diagram, box)}


mixed_BZW = across_dimensions(
    rule_for("mixed_BZW", _bzw, Way(_find_bzw, _read_bzw, always), Way(path(Labelled, W), _unread_bzw))
)


def _ta(q: Terms, dims: Sequence[int] = (), weights: Sequence[int | None] = (1, 2)) -> Sides:
    """cross(W^l_k, X^m(1→k) ; ⊗ μ_eᵀ; Z[l,m→n]) = the same with W^m_k for the pink spider.

    Each leg may have its own weight e, or no multiplier. In reverse, the second W of the match turns pink.
    """
    first, second, last = _three(q, dims)
    r, k = Terms(second), len(weights)
    multipliers = r.beside(r.wire if e is None else r.mu(e).T for e in weights)
    left, right = (
        q.cross([Terms(first).w(k), hub >> multipliers], q.box([first, second], [last], PLAIN))
        for hub in (r.x(1, k), r.w(k))
    )
    return left, right


def _find_ladder(kind: Kind) -> Finder:
    def find(diagram: Diagram, w: int) -> Iterator[Match]:
        greens = greens_below(diagram, w, Labelled)
        near = {v: around(diagram, v, Multiplier) for v in greens}
        for start in (greens[0], *near[greens[0]]) if greens else ():
            for hub in around(diagram, start, kind):
                steps = (u for v in greens for u in near[v] if diagram.connected(u, hub))
                if hub != w:
                    yield w, hub, *greens, *dict.fromkeys(steps)

    return at_each(W)(find)


def _read_ta(site: Site) -> Readings:
    hubs, boxes = site.all(W) + site.all(XSpider), site.all(Labelled)
    require(len(hubs) == 2, "the rule takes exactly two hubs: a W node, and a pink spider or second W node")
    dims = [dim_at(site, v) for v in hubs]
    weights: list[int | None] = [x.m for x in site.generators(Multiplier)]
    weights += [None] * (len(boxes) - len(weights))
    yield {"dims": (*dims, _one_more(site, site.first(Labelled), *dims)), "weights": weights}


mixed_TA = across_dimensions(
    rule_for("mixed_TA", _ta, Way(_find_ladder(XSpider), _read_ta, always), Way(_find_ladder(W), _read_ta))
)


def _stretch(q: Terms, m: int, n: int) -> Term:
    """U, which takes |k⟩ in dimension m to |nk⟩ in dimension mn."""
    require(m > 0 < n and 1 < m * n < 2**63, f"there is no pink spider of dimension {m} × {n}")
    return q.box([m], [m * n], PLAIN) >> Terms(m * n).mu(n)


def _dzx(q: Terms, m: int | None = None, n: int = 2, inputs: int = 1, outputs: int = 2, k: int = 1) -> Sides:
    """X^{mn}_{nk}, with U = E(m→mn) ; μ_n on each input and Uᵀ on each output = X^m_k."""
    m = m or q.dim
    require(m > 1, "there is no pink spider of dimension 1")
    u = _stretch(q, m, n)
    return u**inputs >> Terms(m * n).x(inputs, outputs, n * k) >> u.T**outputs, Terms(m).x(inputs, outputs, k)


def _stretches(diagram: Diagram, pink: int) -> list[int]:
    """Each multiplier that enters the pink spider, and the green vertex with two legs before it."""
    multipliers = [
        v for v in around(diagram, pink, Multiplier) if around(diagram, v, XSpider, "out") == [pink]
    ]
    pairs = (
        (v, u) for v in multipliers for u in around(diagram, v, Labelled, "in") if diagram.degree(u) == 2
    )
    return [v for pair in pairs for v in pair]


@at_each(XSpider)
def _find_dzx(diagram: Diagram, pink: int) -> Iterator[Match]:
    if 0 < 2 * diagram.degree(pink) == len(found := _stretches(diagram, pink)):
        yield pink, *found


def _pink_shape(site: Site) -> dict[str, int]:
    vertex = site.diagram.vertices[site.first(XSpider)]
    return {"inputs": vertex.inputs, "outputs": vertex.outputs}


def _read_dzx(site: Site) -> Readings:
    whole, m = dim_at(site, site.first(XSpider)), dim_at(site, site.first(Labelled))
    require(whole % m == 0, f"the dimension {m} does not divide the pink spider's, which is {whole}")
    k, n = site.generator(XSpider).k % whole, whole // m
    require(k % n == 0, f"the pink spider's label {k} is no multiple of {n}")
    yield {"m": m, "n": n, "k": k // n, **_pink_shape(site)}


def _choose_dzx(site: Site, n: int = 2) -> Readings:
    yield {"m": dim_at(site, site.only(XSpider)), "n": n, "k": site.generator(XSpider).k, **_pink_shape(site)}


mixed_DZX = across_dimensions(
    rule_for("mixed_DZX", _dzx, Way(_find_dzx, _read_dzx, always), Way(path(XSpider), _choose_dzx))
)


def _dd(q: Terms, m: int | None = None, n: int | None = None, merges: bool = False) -> Sides:
    """S(m,n) = X^{mn}(1→2) ; (Uᵀ ⊗ E(mn→n)), with U = E(m→mn) ; μ_n."""
    m, n = m or q.dim, n or q.dim + 1
    digits = _stretch(q, m, n).T @ q.box([m * n], [n], PLAIN)
    left, right = q.splitter(m, n), Terms(m * n).x(1, 2) >> digits
    return (left.T, right.T) if merges else (left, right)


def _read_dd(site: Site) -> Readings:
    site.only(Splitter)
    yield dict(vars(site.generator(Splitter)))


@at_each(XSpider)
def _find_dd(diagram: Diagram, pink: int) -> Iterator[Match]:
    found = _stretches(diagram, pink) if diagram.degree(pink) == 3 else []
    for pair in zip(found[::2], found[1::2], strict=True):
        yield from ((pink, *pair, low) for low in around(diagram, pink, Labelled) if low not in pair)


def _unread_dd(site: Site) -> Readings:
    whole, multiplier = dim_at(site, site.first(XSpider)), site.first(Multiplier)
    high = require(next(iter(around(site.diagram, multiplier, Labelled, "in")), None), "no box feeds the μ")
    m = dim_at(site, high)
    require(whole % m == 0, f"the dimension {m} does not divide the pink spider's, which is {whole}")
    yield {"m": m, "n": whole // m}


mixed_DD = across_dimensions(
    rule_for("mixed_DD", _dd, Way(path(Splitter), _read_dd, always), Way(_find_dd, _unread_dd, always))
)


def _e(q: Terms, n: int | None = None, e: int = 1) -> Sides:
    """X^n(0→1) ; μ_eᵀ ; E(n→2) = X^2(0→1), where e is not 0 mod n."""
    n = q.dim + 1 if n is None else n
    require(1 < n < 2**63, f"there is no pink spider of dimension {n}")
    require(e % n != 0, f"the multiplier is 0 mod {n}")
    return q.ket(n, 0) >> Terms(n).mu(e).T >> q.box([n], [2], PLAIN), q.ket(2, 0)


def _read_e(site: Site) -> Readings:
    yield {"n": dim_at(site, site.first(XSpider)), "e": site.generator(Multiplier).m}


def _choose_e(site: Site, dim: int = 3, m: int = 1) -> Readings:
    yield {"n": dim, "e": m}


def _find_qubit_zeros(diagram: Diagram, anchors: Collection[int]) -> Iterator[Match]:
    return ((v,) for v in anchors if diagram.vertices[v].dim == 2 and basis_level(diagram, v) == 0)


mixed_E = across_dimensions(
    rule_for(
        "mixed_E",
        _e,
        Way(path(XSpider, Multiplier, Labelled), _read_e, always),
        Way(_find_qubit_zeros, _choose_e),
    )
)
