"""Shortcuts that remove a splitter."""

from collections.abc import Iterator
from functools import partial

from ..algebra.labels import PLAIN
from ..diagram import composition
from ..diagram.generators import PLAIN_GREEN, Labelled, XSpider
from ..diagram.greens import add_green, link, move_green_leg
from ..diagram.mixed import Splitter
from ..diagram.wires import Side
from ..diagram.wiring import Diagram
from ..rewriting.equations import Readings, Way, rule_for
from ..rewriting.finders import any_of, around, at_each, path, states, wires
from ..rewriting.rule import Rewriting, Rule, across_dimensions, always
from ..rewriting.site import Match, Site, require
from ..rewriting.terms import Sides, Term, Terms
from .mixed_axioms import dim_at, level_at


def _sides(splitter: Splitter) -> tuple[Side, Side, Side]:
    """Those of the whole, and of its two digits."""
    return ("out", "in", "in1") if splitter.merges else ("in", "out", "out1")


def _turned(q: Terms, m: int, n: int, merges: bool, as_merger: bool) -> Term:
    """A splitter or a merger, with its wires bent if it is to act as the other."""
    term = q.splitter(m, n).T if merges else q.splitter(m, n)
    if merges != as_merger:
        term.diagram.inputs, term.diagram.outputs = term.diagram.outputs, term.diagram.inputs
    return term


def _cancel(
    q: Terms,
    m: int | None = None,
    n: int | None = None,
    form: str = "whole",
    first: bool = False,
    second: bool = True,
) -> Sides:
    """S(m,n) ; S(m,n)ᵀ = one wire, and S(m,n)ᵀ ; S(m,n) = two wires."""
    m, n = m or q.dim, n or q.dim + 1
    is_whole = form == "whole"
    both = _turned(q, m, n, first, not is_whole) >> _turned(q, m, n, second, is_whole)
    return both, q.wires(*([m * n] if is_whole else [m, n]))


def _read_cancel(site: Site) -> Readings:
    for v in site.expect(2):
        require(v in site.all(Splitter), f"vertex {v} is no splitter")
    a, b = site.generators(Splitter)
    require((a.m, a.n) == (b.m, b.n), f"one splits into {a.m} × {a.n}, and the other into {b.m} × {b.n}")
    for form in "whole", "digits":
        yield {"m": a.m, "n": a.n, "form": form, "first": a.merges, "second": b.merges}


def _choose_cancel(site: Site, m: int | None = None) -> Readings:
    u, v = site.expect(2)
    dims = sorted({*map(site.diagram.wire_dim, site.diagram.between(u, v))})
    require(bool(dims), f"there is no wire between {u} and {v}")
    for dim in dims:
        yield _digits(dim, m)


def _digits(dim: int, m: int | None) -> dict[str, int]:
    """By default the first digit is the least that is small, or else all of it."""
    m = next((x for x in range(2, min(dim, 100)) if dim % x == 0), dim) if m is None else m
    require(m > 0 and dim % m == 0, f"m = {m} does not divide the dimension {dim}")
    return {"m": m, "n": dim // m}


mixed_cancel = across_dimensions(
    rule_for(
        "mixed_cancel",
        _cancel,
        Way(path(Splitter, Splitter), _read_cancel, always, kinds=(Splitter,)),
        Way(wires, _choose_cancel, is_wire=True),
    )
)


def _push(
    q: Terms,
    m: int | None = None,
    n: int | None = None,
    level: int = 1,
    form: str = "split",
    merges: bool = False,
) -> Sides:
    """|i·n + j⟩ ; S(m,n) = |i⟩|j⟩, and |i⟩|j⟩ ; S(m,n)ᵀ = |i·n + j⟩."""
    m, n = m or q.dim, n or q.dim + 1
    whole, digits = q.ket(m * n, level), q.ket(m, level // n) @ q.ket(n, level % n)
    if form == "split":
        return whole >> _turned(q, m, n, merges, False), digits
    return digits >> _turned(q, m, n, merges, True), whole


def _state_at(diagram: Diagram, v: int, side: Side) -> list[int]:
    return [u for u in around(diagram, v, XSpider, side) if diagram.degree(u) == 1]


@at_each((Splitter, XSpider))
def _find_push(diagram: Diagram, anchor: int) -> Iterator[Match]:
    for v in [anchor, *(diagram.vertices[anchor].links if diagram.degree(anchor) == 1 else ())]:
        if isinstance(splitter := diagram.generator(v), Splitter):
            whole, high, low = (_state_at(diagram, v, side) for side in _sides(splitter))
            yield from [(v, *whole)] * len(whole) + [(v, *high, *low)] * (len(high) * len(low))


def _read_push(site: Site) -> Readings:
    others = [v for v in site.vertices if v not in site.all(XSpider)]
    for v in others:
        require(v in site.all(Splitter), f"vertex {v} is neither a splitter nor a basis state")
    diagram, v, splitter = site.diagram, site.first(Splitter), site.generator(Splitter)
    whole, high, low = (
        [level_at(site, u) for u in _state_at(diagram, v, side) if u in site.vertices]
        for side in _sides(splitter)
    )
    for u in site.all(XSpider):
        level_at(site, u)
    require(
        bool(whole or (high and low)), f"vertex {v} needs a basis state on its whole wire, or on both digits"
    )
    level = whole[0] if whole else high[0] * splitter.n + low[0]
    yield {**vars(splitter), "level": level, "form": "split" if whole else "merge"}


def _choose_push(site: Site, m: int | None = None) -> Readings:
    require(0 < len(site.vertices) < 3, "the rule takes one basis state, or two")
    levels, dims = ([read(site, v) for v in site.vertices] for read in (level_at, dim_at))
    if len(levels) == 1:
        yield {**_digits(dims[0], m), "level": levels[0], "form": "merge", "merges": True}
    else:
        require(dims[0] * dims[1] < 2**63, "the two together have too many levels")
        yield {"m": dims[0], "n": dims[1], "level": levels[0] * dims[1] + levels[1]}


mixed_push = across_dimensions(
    rule_for(
        "mixed_push",
        _push,
        Way(_find_push, _read_push, always, kinds=(Splitter, XSpider)),
        Way(any_of(states(XSpider, 1), states(XSpider, 2)), _choose_push),
    )
)


def _share(q: Terms, m: int | None = None, n: int | None = None, merges: bool = False) -> Sides:
    """Two splitters S(m,n) on one green vertex = one of them, with a green spider that copies each digit."""
    m, n = m or q.dim, n or q.dim + 1
    splitter = _turned(q, m, n, merges, False)
    shuffle = Term(composition.permutation([m, m, n, n], [0, 2, 1, 3]))
    copies = q.box([m], [m, m], PLAIN) @ q.box([n], [n, n], PLAIN) >> shuffle
    return q.box([m * n], [m * n] * 2, PLAIN) >> splitter**2, q.box(
        [m * n], [m * n], PLAIN
    ) >> splitter >> copies


def _splitters_on(diagram: Diagram, v: int) -> dict[int, tuple[int, int]]:
    """Those whose whole wire ends at this vertex, each with the dimensions of its digits."""
    found = ((leg, diagram.generator(leg.neighbour)) for leg in diagram.legs(v))
    return {
        leg.neighbour: (x.m, x.n)
        for leg, x in found
        if isinstance(x, Splitter) and leg.far_side == _sides(x)[0]
    }


@at_each(Splitter)
def _find_share(diagram: Diagram, v: int) -> Iterator[Match]:
    for green in around(diagram, v, Labelled):
        if v in (found := _splitters_on(diagram, green)):
            yield from ((green, *sorted((u, v))) for u in sorted(found) if u != v and found[u] == found[v])


def _plan_share(site: Site) -> Rewriting:
    site.expect(3)
    green, diagram = site.first(Labelled), site.diagram
    found = _splitters_on(diagram, green)
    first, second = (v for v in site.vertices if v != green)
    for v in first, second:
        require(v in found, f"vertex {v} is no splitter whose whole wire ends at vertex {green}")
    require(found[first] == found[second], f"vertex {first} and vertex {second} split into different digits")
    return partial(_merge_splitters, diagram, site.generators(Splitter), first, second)


def _merge_splitters(diagram: Diagram, types: list[Splitter], first: int, second: int) -> None:
    place = diagram.vertices[second]
    for digit, dim in (1, types[0].m), (2, types[0].n):
        copy = add_green(diagram, PLAIN_GREEN, place.qubit + (digit - 1.5) / 2, place.row, dim)
        for v, splitter in zip((first, second), types, strict=True):
            (leg,) = (leg for leg in diagram.legs(v) if leg.side == _sides(splitter)[digit])
            move_green_leg(diagram, leg, v, copy)
        link(diagram, (first, _sides(types[0])[digit]), (copy, "out" if types[0].merges else "in"), dim)
    diagram.remove(second)


@at_each(Splitter)
def _find_surrounded(diagram: Diagram, v: int) -> Iterator[Match]:
    if len(greens := around(diagram, v, Labelled)) == 3:
        yield v, *greens


def _read_splitter(site: Site) -> Readings:
    yield dict(vars(site.generator(Splitter)))


mixed_share = across_dimensions(
    rule_for(
        "mixed_share",
        _share,
        Rule(_find_share, _plan_share, always, (Splitter,)),
        Way(_find_surrounded, _read_splitter),
    )
)


def _discard(q: Terms, m: int | None = None, n: int | None = None, merges: bool = False) -> Sides:
    """S(m,n) ; Z(1→0) on both digits = Z(1→0)."""
    m, n = m or q.dim, n or q.dim + 1
    effects = q.box([m], [], PLAIN) @ q.box([n], [], PLAIN)
    return _turned(q, m, n, merges, False) >> effects, q.box([m * n], [], PLAIN)


@at_each((Splitter, Labelled))
def _find_discard(diagram: Diagram, anchor: int) -> Iterator[Match]:
    for v in [anchor, *(diagram.vertices[anchor].links if diagram.degree(anchor) == 1 else ())]:
        if isinstance(splitter := diagram.generator(v), Splitter):
            ends = [u for side in _sides(splitter)[1:] for u in around(diagram, v, Labelled, side)]
            if len(ends) == 2 and all(diagram.degree(u) == 1 for u in ends):
                yield v, *ends


def _choose_discard(site: Site, m: int | None = None) -> Readings:
    yield _digits(dim_at(site, site.only(Labelled)), m)


mixed_discard = across_dimensions(
    rule_for(
        "mixed_discard",
        _discard,
        Way(_find_discard, _read_splitter, always, kinds=(Splitter, Labelled)),
        Way(states(Labelled, 1), _choose_discard),
    )
)
