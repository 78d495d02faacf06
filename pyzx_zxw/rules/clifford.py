"""Rules on graph-like diagrams.

Each makes one move of the core in `quadratic/`, on a patch of the diagram.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import permutations

from ..algebra import label_maps, labels
from ..algebra.labels import Label
from ..algebra.modular import is_unit
from ..algebra.stabilisers import stabiliser_parts
from ..diagram import composition
from ..diagram.generators import PLAIN_GREEN, Hadamard, ZBox, label_of
from ..diagram.wiring import Diagram
from ..quadratic.form import ONE, QuadraticForm, is_tame
from ..quadratic.patch import Patch, hadamard_edges, is_interior
from ..quadratic.reading import is_spider
from ..rewriting.finders import at_each, nowhere, path
from ..rewriting.rule import Rewriting, Rule, always, two_way
from ..rewriting.site import Match, Site, label_at, require
from ..rewriting.terms import Sides, Term, Terms


def _patch(site: Site, centres: Sequence[int]) -> Patch:
    for v in site.vertices:
        require(isinstance(site.diagram.generator(v), ZBox), f"vertex {v} is not green")
        require(is_spider(site.diagram, v), f"vertex {v} has an extreme label, or another Z box to fuse with")
    return Patch(site.diagram, centres, site.vertices)


def _summable(patch: Patch, v: int) -> int:
    x = patch.variables[v]
    require(x not in patch.form.labels, f"the label of vertex {v} is no stabiliser phase")
    require(x not in patch.form.pinned, f"not every leg of vertex {v} is a Hadamard to another green vertex")
    return x


def _then_write(patch: Patch, move: Callable[[], object]) -> Rewriting:
    def rewrite() -> None:
        move()
        patch.write()

    return rewrite


def _is_stabiliser(diagram: Diagram, v: int) -> bool:
    return stabiliser_parts(label_at(diagram, v), diagram.dim) is not None


def _is_summable(diagram: Diagram, v: int) -> bool:
    return _is_stabiliser(diagram, v) and is_interior(diagram, v)


@at_each(ZBox)
def _find_edges(diagram: Diagram, v: int) -> Iterable[Match]:
    return [(v, u) for u in hadamard_edges(diagram, v)] if _is_summable(diagram, v) else ()


def _find_pairs(diagram: Diagram, anchors: Iterable[int]) -> Iterable[Match]:
    return (match for match in _find_edges(diagram, list(anchors)) if match[0] < match[1])


def _example(
    q: Terms, plan: Callable[[Site], Rewriting], inner: Sequence[Label], open_ends: int, edges: str
) -> Sides:
    """Spiders 0, 1, … with these labels, then some with an output each. The match is the first ones."""
    left = (q.beside(q.z(0, 0, label) for label in inner) @ q.z(0, 1) ** open_ends).diagram
    spiders = [v for v in left.vertices if isinstance(left.generator(v), ZBox)]
    for i, v in enumerate(spiders[: len(inner)]):
        left.move(v, len(inner) + i // 2, -3 + i % 2 * 2)
    for u, v in ((spiders[int(pair[0])], spiders[int(pair[1])]) for pair in edges.split()):
        left.chain(u, left.add(Hadamard(), *left.midpoint(u, v)), v)
    right = composition.copy(left)
    plan(Site(right, tuple(spiders[: len(inner) + (plan is _pivot_boundary)])))()
    return Term(left), Term(right)


def _lcomp_equation(q: Terms) -> Sides:
    """Σ_x τ^{ax²} ω^{xL} = G(a) · τ^{−L²/a}, for an interior stabiliser spider x whose a is a unit.

    L is its linear part plus the weighted sum of its neighbours, and G(a) = Σ_x τ^{ax²} is a Gauss sum.
    """
    return _example(q, _lcomp, [labels.stabiliser(q.dim, 1, 1)], 3, "01 02 03")


def _lcomp(site: Site) -> Rewriting:
    patch = _patch(site, site.expect(1))
    form, x = patch.form, _summable(patch, site.vertices[0])
    require(is_unit(form.quadratic(x), site.dim), "the quadratic part of its label is not a unit mod d")
    return _then_write(patch, lambda: form.lcomp(x, form.row(x)))


def _pivot_equation(q: Terms) -> Sides:
    """Σ_{x,y} ω^{wxy + xL + yM} = d · ω^{−LM/w}, for interior stabiliser spiders x and y, and a unit w.

    They may have quadratic parts a and b too, if ab − w² is a unit.
    """
    return _example(q, _pivot, [labels.stabiliser(q.dim, 1, 0), labels.PLAIN], 3, "01 02 03 13 14")


def _pivot(site: Site) -> Rewriting:
    patch = _patch(site, site.expect(2))
    form, (x, y) = patch.form, (_summable(patch, v) for v in site.vertices)
    require(bool(form.matrix.entry(x, y)), "no Hadamard joins the vertices")
    require(form.can_pivot(x, y), "ab − w² is not a unit mod d, for their quadratic parts and their weight")
    return _then_write(patch, lambda: form.pivot(x, y, form.row(y)))


def _unsum(site: Site, new: Sequence[tuple[ZBox, Sequence[int] | None]], weight: int = 0) -> Rewriting:
    """Add spiders with these labels and weights, and take away what summing them out would add."""
    patch, scratch = _patch(site, ()), QuadraticForm(site.dim)
    neighbours = [patch.variables[v] for v in site.vertices]
    for _ in neighbours:
        scratch.add_variable()
    for form in patch.form, scratch:
        block = [form.add_variable() for _ in new]
        form.matrix.add(block[0], block[-1], weight)
        for x, (label, weights) in zip(block, new, strict=True):
            form.multiply(x, label_of(label))
            require(x not in form.labels, "the new label is no stabiliser phase")
            require(weights is None or len(weights) == len(neighbours), "each vertex needs one weight")
            for y, value in zip(neighbours, weights or [1] * len(neighbours), strict=True):
                form.matrix.add(x, y, value)
    x, y = block[0], block[-1]
    if not neighbours:
        scratch.drop(*block)
    elif x == y:
        require(is_unit(scratch.quadratic(x), site.dim), "the quadratic part of label= is not a unit mod d")
        scratch.lcomp(x, scratch.row(x))
    else:
        require(scratch.can_pivot(x, y), "ab − w² is not a unit mod d")
        scratch.pivot(x, y, scratch.row(y))
    require(not scratch.scalar().is_zero, "it would divide by a scalar that is 0")

    def subtract() -> None:
        for u in neighbours:
            for v, value in scratch.matrix.row(u).items():
                patch.form.matrix.add(u, v, -value if v <= u else 0)
        site.diagram.scalar.mult_with_scalar(scratch.scalar().inverse())

    return _then_write(patch, subtract)


def _unlcomp(site: Site, weights: Sequence[int] | None = None, label: ZBox | None = None) -> Rewriting:
    return _unsum(site, [(label or ZBox(labels.stabiliser(site.dim, 0, 1)), weights)])


def _unpivot(
    site: Site,
    weights: Sequence[int] | None = None,
    other_weights: Sequence[int] | None = None,
    weight: int = 1,
    label: ZBox = PLAIN_GREEN,
    other_label: ZBox = PLAIN_GREEN,
) -> Rewriting:
    return _unsum(site, [(label, weights), (other_label, other_weights)], weight)


def _gauss_equation(q: Terms) -> Sides:
    """One stabiliser spider without legs, or two that are joined only to each other = their Gauss sum."""
    return _example(q, _gauss, [labels.stabiliser(q.dim, 1, 1)], 0, "")


@at_each(ZBox)
def _find_closed(diagram: Diagram, v: int) -> Iterable[Match]:
    partners = hadamard_edges(diagram, v)
    return [(v, *partners)] if len(partners) < 2 and all(u > v for u in partners) else ()


def _gauss(site: Site) -> Rewriting:
    require(len(site.vertices) in (1, 2), f"the rule takes 1 or 2 vertices, not {len(site.vertices)}")
    patch = _patch(site, site.vertices)
    piece = [_summable(patch, v) for v in site.vertices]
    require(len(patch.variables) == len(piece), "there is a Hadamard to another vertex")
    return _then_write(patch, lambda: patch.form.drop(*piece))


def _ungauss(site: Site, label: ZBox = PLAIN_GREEN) -> Rewriting:
    site.expect(0)
    return _unsum(site, [(label, None)])


def _shear_equation(q: Terms) -> Sides:
    """Σ_x f(x) = Σ_x f(x + k + Σ_i c_i y_i), for an interior stabiliser spider x and green vertices y_i.

    The match is x and then the y_i, and `weights` are the c_i.
    """
    return _example(q, partial(_shear, 1), [labels.stabiliser(q.dim, 1, 1), labels.PLAIN], 2, "02 13")


def _shear(sign: int, site: Site, weights: Sequence[int] | None = None, k: int = 0) -> Rewriting:
    require(bool(site.vertices), "the rule takes at least one vertex")
    v, *others = site.vertices
    require(weights is None or len(weights) == len(others), "each vertex after the first needs one weight")
    patch = _patch(site, [v])
    x, pairs = _summable(patch, v), zip(others, weights or [1] * len(others), strict=True)
    shift = {patch.variables[u]: sign * weight for u, weight in pairs} | {ONE: sign * k}
    return _then_write(patch, lambda: patch.form.shear(x, shift))


def _boundary_equation(q: Terms) -> Sides:
    """Σ_x ω^{x(wy + L)} ω^{yM} = Σ_x ω^{x(wy + L)} ω^{−LM/w}, for a hub x and a boundary spider y.

    w is a unit, and y is any spider that is not interior. It keeps only its Hadamard to x, which takes its
    place as the boundary spider.
    """
    return _example(q, _pivot_boundary, [labels.PLAIN], 3, "01 02 13 23")


def _gadget_equation(q: Terms) -> Sides:
    """Σ_x ω^{x(wy + L)} ω^{yM} = Σ_x ω^{x(wy + L)} ω^{−LM/w} also makes a phase gadget.

    Here y is interior, and its label is no stabiliser phase.
    """
    return _example(q, _pivot_gadget, [labels.PLAIN, _odd_phase(q)], 2, "01 02 13 23")


def _odd_phase(q: Terms) -> Label:
    return q.sample(None) if q.dim <= 64 else labels.from_function(q.dim, lambda j: Fraction(2 * j**3, q.dim))


def _isolate(is_boundary: bool, site: Site) -> Rewriting:
    patch = _patch(site, site.expect(2))
    form = patch.form
    hub, leaf = sorted(site.vertices, key=lambda v: not form.is_summable(patch.variables[v]))
    x, y = _summable(patch, hub), patch.variables[leaf]
    require(form.is_hub(x), f"the label of vertex {hub} has a quadratic part")
    require(not form.is_summable(y), "both are interior stabiliser spiders, so use pivot")
    other = "interior, so use pivot_gadget" if is_boundary else "not interior, so use pivot_boundary"
    require((y in form.pinned) == is_boundary, f"vertex {leaf} is {other}")
    require(is_unit(form.matrix.entry(x, y), site.dim), "the weight between them is not a unit mod d")
    require(len(form.edges(y)) > 1, f"vertex {leaf} has no other Hadamard to move")
    return _then_write(patch, lambda: form.isolate(x, y))


_pivot_boundary, _pivot_gadget = partial(_isolate, True), partial(_isolate, False)


def _leaves(diagram: Diagram, hub: int) -> list[int]:
    near = hadamard_edges(diagram, hub)
    return [u for u in near if len(hadamard_edges(diagram, u)) == 1 and not _is_summable(diagram, u)]


def _has_no_leaf(diagram: Diagram, match: Match) -> bool:
    """Then the rewrite adds a leaf and spoils none, so `simp` ends."""
    return not _leaves(diagram, match[0])


def _fusion_equation(q: Terms) -> Sides:
    """f(y) g(z) = f(az + b) g(z), where hubs force y = az + b. So gadgets on the same targets fuse.

    The match is y, its hub, z and its hub. Without the last, z is the one target; without both, y is fixed.
    """
    return _example(q, _fuse, [_odd_phase(q), labels.PLAIN] * 2, 2, "01 23 14 15 34 35")


@at_each(ZBox)
def _find_gadgets(diagram: Diagram, hub: int) -> Iterator[Match]:
    if not _is_summable(diagram, hub):
        return
    for leaf in filter(partial(is_interior, diagram), _leaves(diagram, hub)):
        targets = hadamard_edges(diagram, hub).keys() - {leaf}
        if len(targets) < 2:
            yield leaf, hub, *targets
        for other in hadamard_edges(diagram, min(targets)) if targets else ():
            rest = hadamard_edges(diagram, other).keys() - targets
            if other != hub and len(rest) == 1 and (other < hub or not is_interior(diagram, *rest)):
                yield leaf, hub, *rest, other


def _fuse(site: Site) -> Rewriting:
    require(2 <= len(site.vertices) <= 4, f"the rule takes 2 to 4 vertices, not {len(site.vertices)}")
    patch = _patch(site, site.vertices)
    form = patch.form
    orders = [
        order
        for order in permutations(patch.variables[v] for v in site.vertices)
        if order[0] in form.labels and all(map(form.is_hub, order[1::2]))
    ]
    require(bool(orders), "it needs a label that is no stabiliser phase, and a hub for each leaf")
    related = [order for order in orders if form.relation(*order)]
    require(bool(related), "the hubs do not have the same targets, with weights in proportion")
    require(
        any(form.fuse(*order) for order in related), "the moved label would be 0 at level 0, or too large"
    )
    return patch.write


def _split(site: Site, label: ZBox = PLAIN_GREEN) -> Rewriting:
    patch = _patch(site, site.expect(2))
    form = patch.form
    hub, leaf = sorted(site.vertices, key=lambda v: not form.is_hub(patch.variables[v]))
    x, y = _summable(patch, hub), patch.variables[leaf]
    require(
        form.is_hub(x) and is_unit(form.matrix.entry(x, y), site.dim), "it needs a hub with a unit weight"
    )
    rest = require(
        label_maps.quotient(form.label(y), label_of(label), site.dim), "label= is 0 where the leaf's is not"
    )
    require(is_tame(rest, site.dim) and is_tame(label_of(label), site.dim), "a new label would be extreme")
    new_hub, new_leaf = form.add_variable(), form.add_variable()
    for u, weight in form.row(x).items():
        form.matrix.add(new_hub, new_leaf if u == y else u, weight)
    form.clear_label(y)
    form.multiply(y, rest)
    form.multiply(new_leaf, label_of(label))
    form.dim_power -= 2
    return patch.write


def _reverse_shear() -> Rule:
    return Rule(_find_edges, partial(_shear, -1))


lcomp = two_way(
    "lcomp", _lcomp_equation, Rule(path(ZBox), _lcomp, always, (ZBox,)), Rule(path(ZBox), _unlcomp)
)
pivot = two_way(
    "pivot", _pivot_equation, Rule(_find_pairs, _pivot, always, (ZBox,)), Rule(path(ZBox), _unpivot)
)
pivot_boundary = two_way(
    "pivot_boundary", _boundary_equation, Rule(_find_edges, _pivot_boundary, _has_no_leaf), _reverse_shear()
)
pivot_gadget = two_way(
    "pivot_gadget", _gadget_equation, Rule(_find_edges, _pivot_gadget, _has_no_leaf), _reverse_shear()
)
gadget_fusion = two_way(
    "gadget_fusion", _fusion_equation, Rule(_find_gadgets, _fuse, always), Rule(_find_edges, _split)
)
change_of_variable = two_way(
    "change_of_variable", _shear_equation, Rule(_find_edges, partial(_shear, 1)), _reverse_shear()
)
gauss_sum = two_way("gauss_sum", _gauss_equation, Rule(_find_closed, _gauss, always), Rule(nowhere, _ungauss))
