"""The lemmas of the paper's completeness proof. A match names a normal form by its first vertex, X_1."""

import itertools
import math
from collections.abc import Callable, Collection, Iterator, Sequence
from fractions import Fraction
from functools import partial

from ..algebra import expressions, label_maps, labels, numbers
from ..algebra.expressions import Expression, Value
from ..algebra.numbers import Polar
from ..algebra.scalar import Scalar
from ..diagram import normal
from ..diagram.generators import (
    Boundary,
    Generator,
    Hadamard,
    Labelled,
    W,
    XSpider,
    ZBox,
    accepts,
    is_mixed,
    is_open,
    is_ordered,
    label_of,
)
from ..diagram.mixed import MixedBox, Splitter
from ..diagram.normal import Entries, Found
from ..diagram.wires import Leg, Port, Wire, numbered
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from ..rewriting.finders import nowhere, path
from ..rewriting.rule import Rewriting, Rule, across_dimensions, two_way
from ..rewriting.site import Match, Mismatch, Site, require
from ..rewriting.terms import Sides, Term, Terms
from .listing import Lister, added, require_room

# Labels beyond 2 to this power, either way, hand a factor to the scalar.
_MAX_EXPONENT = 200


def _form(site: Site, seed: int) -> Found:
    found = normal.read(site.diagram, seed)
    if isinstance(found, str):
        raise Mismatch(found)
    require(bool(found.terms), "the normal form has no box")
    return found


def _redraw(
    diagram: Diagram,
    old: Sequence[int],
    ends: Sequence[tuple[int, Leg]],
    *forms: tuple[Entries, Sequence[int]],
) -> list[Port]:
    """Put forms, each with its shape, in the place of some vertices. Returns the ports of their wires.

    `ends` has the legs, each with its vertex, that the first adders take over. The zero map keeps one box.
    """
    place = diagram.vertices[old[0]]
    ports: list[Port] = []
    for entries, shape in forms:
        ports += normal.draw(
            diagram, entries or {(0,) * len(shape): 0}, shape, place.dim, place.qubit, place.row
        )
    _hand_over(diagram, old, ends, ports)
    normal.cancel_caps(diagram, ports[: len(ends)])
    return ports


def _hand_over(
    diagram: Diagram, old: Sequence[int], ends: Sequence[tuple[int, Leg]], ports: Sequence[Port]
) -> None:
    for (v, leg), port in zip(ends, ports, strict=False):
        diagram.move_leg(leg, v, *port)
    for v in old:
        diagram.remove(v)


def _ends(*forms: Found) -> list[tuple[int, Leg]]:
    return [end for form in forms for end in zip(form.adders, form.legs, strict=True)]


def _vertex_to_form(kind: type[Generator], site: Site) -> Rewriting:
    diagram, v = site.diagram, site.only(MixedBox if kind is ZBox and site.all(MixedBox) else kind)
    require(not is_open(diagram.generator(v)), "a boundary has no normal form")
    vertex, legs = diagram.vertices[v], diagram.sorted_legs(v)
    is_plain = not vertex.numbered and not is_mixed(vertex.generator)
    require(is_plain or isinstance(vertex.generator, MixedBox | Splitter), "its legs are ordered, so use Mat")
    listed = Lister(vertex.generator, [leg.side for leg in legs], vertex.dim)
    shape = [diagram.port_dim(v, leg.side) for leg in legs]

    def rewrite() -> None:
        _redraw(diagram, [v], [(v, leg) for leg in legs], (listed.entries, shape))
        diagram.scalar.mult_with_scalar(listed.scalar)

    return rewrite


def _form_to_vertex(
    kind: type[Generator], site: Site, generator: Generator | None = None, legs: Sequence[int | Wire] = ()
) -> Rewriting:
    diagram, form = site.diagram, _form(site, site.expect(1)[0])
    entries, inputs = added(form.terms), set(legs)
    dim = min(form.shape, default=diagram.vertices[form.vertices[0]].dim)
    if isinstance(generator, ZBox):
        labels.check_fits(label_of(generator), dim, "generator=")
    if generator is None and kind is ZBox:
        values = [entries.get((j,) * len(form.legs), 0) for j in labels.levels(dim)]
        generator = ZBox(values)
    new = require(generator or {W: W(), Hadamard: Hadamard()}.get(kind), "generator= must say which vertex")
    require(isinstance(new, kind) and not isinstance(new, Boundary), f"{new!r} is no {kind.noun}")
    is_input = [not inputs.isdisjoint((adder, leg.neighbour, leg.wire)) for adder, leg in _ends(form)]
    require(
        accepts(new, sum(is_input), is_input.count(False)), f"it takes {new.legs_wanted}; legs= names inputs"
    )
    new, sides = _fitted(new, is_input, form.shape)
    listed = Lister(new, sides, dim)
    require(_same(entries, listed.entries), f"the normal form is not that of {new!r}")

    def rewrite() -> None:
        place = diagram.vertices[form.vertices[0]]
        v = diagram.add(new, place.qubit, place.row, dim=dim)
        _hand_over(diagram, form.vertices, _ends(form), [(v, side) for side in sides])
        diagram.scalar.mult_with_scalar(listed.scalar.inverse())

    return rewrite


def _fitted(new: Generator, is_input: list[bool], shape: Sequence[int]) -> tuple[Generator, list[str]]:
    """The vertex for wires of these dimensions, and the side of each."""
    sides = ["in" if x else "out" for x in is_input]
    if isinstance(new, ZBox) and len({*shape}) > 1:
        return MixedBox(new), [f"{side}{dim}" for side, dim in zip(sides, shape, strict=True)]
    if isinstance(new, Splitter):
        dims = [tuple(d for d, x in zip(shape, sides, strict=True) if x == side) for side in ("in", "out")]
        require(dims == [new.input_dims, new.output_dims], f"the wires do not have the dimensions of {new!r}")
        return new, [numbered(side, 2)[sides[:s].count(side)] for s, side in enumerate(sides)]
    is_plain = not is_mixed(new) and (not is_ordered(new) or len({*is_input}) == len(is_input))
    require(is_plain, "its legs are ordered, so use Mat")
    require(len({*shape}) < 2, f"the wires differ in dimension, but those of {new!r} cannot")
    return new, sides


def _same(a: Entries, b: Entries) -> bool:
    return a.keys() == b.keys() and all(label_maps.same_value(x, b[levels]) for levels, x in a.items())


def _moderated(entries: Entries, scalar: Scalar) -> Entries:
    """The same, with a power of two moved to the scalar if products might leave the range of floats."""
    exponent = max(
        (math.frexp(abs(complex(x) / 2))[1] for x in entries.values() if not isinstance(x, Expression)),
        default=0,
    )
    if abs(exponent) <= _MAX_EXPONENT:
        return entries
    scalar.add_float(Fraction(2) ** exponent)
    # In two steps, since the whole power may be no float.
    for part in exponent // 2, exponent - exponent // 2:
        entries = {levels: expressions.multiply(x, Fraction(2) ** -part) for levels, x in entries.items()}
    return entries


def _product(a: Entries, b: Entries) -> Entries:
    known: dict[tuple[Value, Value], Value] = {}
    for x, y in itertools.product({*a.values()}, {*b.values()}):
        try:
            known[x, y] = value = expressions.multiply(x, y)
        except TooLargeError:
            raise Mismatch("a label would be too long, or leave the range of floats") from None
        require(
            isinstance(value, Expression) or numbers.is_normal(value),
            "a label would leave the range of floats",
        )
    return {xs + ys: known[x, y] for xs, x in a.items() for ys, y in b.items()}


def _merge(site: Site) -> Rewriting:
    forms, scalar = [_form(site, seed) for seed in site.expect(2)], Scalar(site.diagram.scalar.dim)
    a, b = (_moderated(added(form.terms), scalar) for form in forms)
    require_room(len(a) * len(b), len(ends := _ends(*forms)))
    entries = _product(a, b)

    def rewrite() -> None:
        _redraw(
            site.diagram,
            forms[0].vertices + forms[1].vertices,
            ends,
            (entries, forms[0].shape + forms[1].shape),
        )
        site.diagram.scalar.mult_with_scalar(scalar)

    return rewrite


def _part(site: Site, legs: Sequence[int | Wire] = ()) -> Rewriting:
    form = _form(site, site.expect(1)[0])
    ends, entries = _ends(form), added(form.terms)
    chosen = [not {*legs}.isdisjoint((adder, leg.neighbour, leg.wire)) for adder, leg in ends]
    order, count = sorted(range(len(ends)), key=lambda s: not chosen[s]), sum(chosen)
    entries = {tuple(levels[s] for s in order): x for levels, x in entries.items()}
    pivot = max(
        entries,
        key=lambda levels: 0 if isinstance(x := entries[levels], Expression) else abs(complex(x) / 2),
        default=(0,) * len(ends),
    )
    first = {xs[:count]: x for xs, x in entries.items() if xs[count:] == pivot[count:]}
    second = {
        xs[count:]: expressions.divide(x, entries[pivot])
        for xs, x in entries.items()
        if xs[:count] == pivot[:count]
    }
    is_product = len(first) * len(second) == len(entries) and _same(_product(first, second), entries)
    require(is_product, "the normal form is no product of these wires and the others")
    shape = [form.shape[s] for s in order]
    forms = (first, shape[:count]), (second, shape[count:])
    return partial(_rewrite, site.diagram, form.vertices, [ends[s] for s in order], *forms)


def _rewrite(
    diagram: Diagram, old: list[int], ends: list[tuple[int, Leg]], *forms: tuple[Entries, Sequence[int]]
) -> None:
    _redraw(diagram, old, ends, *forms)


def _trace(site: Site) -> Rewriting:
    form = _form(site, site.expect(1)[0])
    wire_of = {adder: s for s, adder in enumerate(form.adders)}
    partners = {s: wire_of[leg.neighbour] for s, leg in enumerate(form.legs) if leg.neighbour in wire_of}
    require(bool(partners), "no two of its wires are joined")
    kept = [s for s in range(len(form.legs)) if s not in partners]
    agreeing = (term for term in form.terms if all(term[0][s] == term[0][t] for s, t in partners.items()))
    entries = added((tuple(levels[s] for s in kept), value) for levels, value in agreeing)
    shape = [form.shape[s] for s in kept]
    return partial(_rewrite, site.diagram, form.vertices, [_ends(form)[s] for s in kept], (entries, shape))


def _untrace(site: Site) -> Rewriting:
    form = _form(site, site.expect(1)[0])
    entries = {(*levels, 0, 0): x for levels, x in added(form.terms).items()}
    shape = form.shape + (site.diagram.vertices[form.vertices[0]].dim,) * 2
    require_room(len(entries), len(shape))

    def rewrite() -> None:
        *_, a, b = _redraw(site.diagram, form.vertices, _ends(form), (entries, shape))
        site.diagram.connect(a, b)

    return rewrite


def _sort(fills: bool, site: Site, legs: Sequence[int | Wire] = (), sparse: bool = False) -> Rewriting:
    form = _form(site, site.expect(1)[0])
    ends, rank = _ends(form), {item: i for i, item in enumerate(legs)}
    ranks = [min(rank.get(x, len(legs)) for x in (adder, leg.neighbour, leg.wire)) for adder, leg in ends]
    order = sorted(range(len(ends)), key=ranks.__getitem__)
    entries = dict(sorted(added((tuple(xs[s] for s in order), x) for xs, x in form.terms).items()))
    shape = [form.shape[s] for s in order]
    if fills and not sparse:
        require_room(normal.entry_count(shape), len(shape))
        entries = normal.with_zeros(entries, shape)
    return partial(_rewrite, site.diagram, form.vertices, [ends[s] for s in order], (entries, shape))


def _thin(site: Site) -> Rewriting:
    return _sort(False, site)


def _find_forms(diagram: Diagram, anchors: Collection[int]) -> Iterator[Match]:
    return ((v,) for v in normal.seeds(diagram) if v in anchors)


def _find_pairs(diagram: Diagram, anchors: Collection[int]) -> Iterator[Match]:
    return (pair for pair in itertools.combinations(normal.seeds(diagram), 2) if pair[0] in anchors)


def _state(q: Terms, entries: Entries, wires: int, inputs: int = 0) -> Term:
    require_room(len(entries), wires)
    return Term(normal.unique(q.dim, entries, [q.dim] * wires, wires - inputs))


def _listed(q: Terms, generator: Generator, inputs: int, outputs: int) -> Sides:
    listed = Lister(generator, ["out"] * outputs + ["in"] * inputs, q.dim)
    right = _state(q, listed.entries, inputs + outputs, inputs).times(1, listed.scalar.dim_power)
    return q.vertex(generator, inputs, outputs), right


def _z_box(q: Terms) -> Sides:
    """Z_a = the normal form of Σ_j a_j |j…j⟩."""
    return _listed(q, ZBox(q.sample(None)), 1, 1)


def _w_node(q: Terms) -> Sides:
    """W = the normal form of |000⟩ + Σ_{i≥1} (|i0i⟩ + |0ii⟩), and likewise with more legs."""
    return _listed(q, W(), 1, 2)


def _hadamard(q: Terms) -> Sides:
    """H = the normal form of Σ_{j,k} ω^{jk} |jk⟩, over √d, and likewise with a weight."""
    return _listed(q, Hadamard(), 1, 1)


def _any_vertex(q: Terms) -> Sides:
    """Any vertex = the normal form of its entries."""
    return _listed(q, XSpider(1), 1, 1)


def _tensor(q: Terms) -> Sides:
    """The normal forms of a and b, side by side = the normal form of a ⊗ b."""
    a: Entries = {(0,): 2, (1,): Polar(1, Fraction(1, 3))}
    b: Entries = {(1,): 3}
    return _state(q, a, 1) @ _state(q, b, 1), _state(q, _product(a, b), 2)


def _partial_trace(q: Terms) -> Sides:
    """A normal form with some wires joined = that of the boxes whose levels agree there, added up."""
    left = _state(q, {(1, 0, 0): 2, (1, 0, 1): 3, (1, 1, 1): 5}, 3) >> q.wire @ q.bend
    return left, _state(q, {(1,): 7}, 1)


def _sorted(q: Terms) -> Sides:
    """A normal form = the one with a box for every string of levels, in order. `sparse` leaves zeros out."""
    require_room(q.dim, 1)
    return _state(q, {(1,): 2}, 1), _state(q, {(j,): 2 * (j == 1) for j in range(q.dim)}, 1)


def _itself(q: Terms) -> Sides:
    """A diagram = the same with other ids and positions. A whole normal form may absorb the scalar."""
    return q.h(), q.h()


def _stay(site: Site) -> Rewriting:
    site.expect(0)
    return lambda: None


def _lemma(name: str, equation: Callable[[Terms], Sides], forward: Rule, backward: Rule) -> Rule:
    return across_dimensions(two_way(name, equation, forward, backward))


def _vertex_lemma(name: str, equation: Callable[[Terms], Sides], kind: type[Generator]) -> Rule:
    forward = Rule(path(Labelled if kind is ZBox else kind), partial(_vertex_to_form, kind))
    return _lemma(name, equation, forward, Rule(_find_forms, partial(_form_to_vertex, kind)))


nf_z_box = _vertex_lemma("nf_z_box", _z_box, ZBox)
nf_w_node = _vertex_lemma("nf_w_node", _w_node, W)
nf_hadamard = _vertex_lemma("nf_hadamard", _hadamard, Hadamard)
nf_vertex = _vertex_lemma("nf_vertex", _any_vertex, Generator)  # type: ignore[type-abstract]
nf_tensor = _lemma("nf_tensor", _tensor, Rule(_find_pairs, _merge), Rule(_find_forms, _part))
nf_trace = _lemma("nf_trace", _partial_trace, Rule(_find_forms, _trace), Rule(_find_forms, _untrace))
nf_sort = _lemma("nf_sort", _sorted, Rule(_find_forms, partial(_sort, True)), Rule(_find_forms, _thin))
redraw = _lemma("redraw", _itself, Rule(nowhere, _stay), Rule(nowhere, _stay))
