"""S1 for Z boxes whose legs differ in dimension, and the loop that it leaves."""

from collections.abc import Iterable
from functools import partial

from ..algebra import label_maps, labels
from ..algebra.labels import PLAIN, Label
from ..diagram.generators import Labelled, ZBox, green, label_of
from ..diagram.greens import add_green, leg_dims, link, move_green_leg, set_green
from ..diagram.mixed import MixedBox
from ..diagram.wires import OPPOSITE
from ..diagram.wiring import Diagram
from ..rewriting.direct import DirectRule
from ..rewriting.finders import path
from ..rewriting.placing import beside
from ..rewriting.rule import Rewriting, Rule, across_dimensions, two_way
from ..rewriting.site import Site, label_at, require
from ..rewriting.terms import Sides, Terms
from .fusion import OUT_OF_RANGE, ChosenLegs, check_neighbours, usual_side

# A label that fusion cuts short has to list its zeros.
_MAX_PADDED = 2**20


def _s1(q: Terms) -> Sides:
    """Z_a and Z_b, joined by wires = Z_c, with c_j = a_j b_j below the least leg of both, and 0 from there
    on.

    The wires that join them count as legs.
    """
    d = q.dim
    a, b = q.sample(None), Terms(d + 1).sample(None, 3)
    both = labels.product(a, label_maps.resized(b, d + 1, d), d)
    assert both is not None
    return q.box([d], [d + 1], a) >> q.box([d + 1], [d + 1, d + 2], b), q.box([d], [d + 1, d + 2], both)


def _least(dims: Iterable[int], floor: int) -> int:
    """None is below the floor, which a vertex without legs keeps."""
    least = None
    for dim in dims:
        if dim == floor:
            return floor
        least = min(dim, least or dim)
    return least or floor


def _fused(diagram: Diagram, *match: int) -> tuple[ZBox, int] | str:
    """What these become without the wires among them, and its dimension; or else why they cannot."""
    floor = min(diagram.vertices[v].dim for v in match)
    least = _least((dim for v in match for dim in leg_dims(diagram, v, match)), floor)
    if floor < least > _MAX_PADDED:
        return f"the new label would list over {_MAX_PADDED:,} entries"
    label: Label | None = PLAIN
    for v in match:
        cut = label_maps.resized(label_at(diagram, v), diagram.vertices[v].dim, floor)
        label = label and labels.product(label, cut, floor)
    return OUT_OF_RANGE if label is None else (green(label_maps.resized(label, floor, least)), least)


def _check_fusion(diagram: Diagram, u: int, v: int) -> str | None:
    reason = check_neighbours(diagram, u, v, Labelled, "the vertices are not both green")
    return reason or _obstacle(diagram, u, v)


def _obstacle(diagram: Diagram, *match: int) -> str | None:
    return found if isinstance(found := _fused(diagram, *match), str) else None


def _fuse(diagram: Diagram, u: int, *others: int) -> None:
    found, match = _fused(diagram, u, *others), (u, *others)
    assert not isinstance(found, str)
    for wire in {wire for a in match for b in match for wire in diagram.between(a, b)}:
        diagram.disconnect(wire)
    for v in others:
        for leg in diagram.sorted_legs(v):
            move_green_leg(diagram, leg, v, u)
        diagram.remove(v)
    set_green(diagram, u, *found)


def _unfuse(
    site: Site, legs: ChosenLegs = (), label: ZBox | None = None, dim: int | None = None
) -> Rewriting:
    diagram, v = site.diagram, site.only(Labelled)
    size, moved, kept = diagram.vertices[v].dim, site.legs(v, legs), diagram.sorted_legs(v)
    joint = size if dim is None else dim
    for leg in moved:
        kept.remove(leg)
    new_size, old_size = (
        min([joint, *(diagram.port_dim(v, x.side) for x in some)]) for some in (moved, kept)
    )
    require(
        min(new_size, old_size) == size and joint <= labels.MAX_LISTED,
        f"a wire of dimension {joint} between the two would change the {size} levels of the box",
    )
    box = label or ZBox()
    require(
        label_of(box).dim in (None, new_size) and (new_size > 1 or label_of(box).is_plain),
        f"label= must have {new_size - 1} entries, since the new box's least leg has dimension {new_size}",
    )
    rest = label_at(diagram, v)
    if not label_of(box).is_plain and size > 1:
        divided = label_maps.quotient(rest, label_maps.resized(label_of(box), new_size, size), size)
        rest = require(divided, "the label of the vertex is no multiple of label=")
    require(rest.is_plain or old_size <= max(size, _MAX_PADDED), "the label that stays would be too long")
    # The levels from `size` on are cut off by the other box.
    rest = PLAIN if rest.is_plain else label_maps.resized(rest, size, old_size)
    side = usual_side(moved)

    def rewrite() -> None:
        new = add_green(diagram, box, *beside(diagram, v, [leg.neighbour for leg in moved]), new_size)
        for leg in moved:
            move_green_leg(diagram, leg, v, new)
        ends = (v, side), (new, OPPOSITE[side])
        link(diagram, *(ends if side == "out" else ends[::-1]), joint)
        set_green(diagram, v, green(rest), old_size)

    return rewrite


def _loop(q: Terms) -> Sides:
    """A loop of dimension r on a Z box cuts its label to r levels."""
    d = q.dim
    a = q.sample(None)
    looped = q.box([d + 1], [d + 1], PLAIN)
    (v,) = (v for v in looped.diagram.vertices if looped.diagram.degree(v) == 2)
    link(looped.diagram, (v, "out"), (v, "in"), d)
    set_green(looped.diagram, v, green(a), d)
    return looped, q.box([d + 1], [d + 1], require(_padded(a, d), "its label would be too long"))


def _padded(label: Label, dim: int) -> Label | None:
    return label_maps.resized(label, dim, dim + 1) if dim < _MAX_PADDED else None


def _check_loop(diagram: Diagram, v: int) -> str | None:
    if not isinstance(diagram.generator(v), Labelled):
        return "the vertex is not green"
    return _obstacle(diagram, v) if diagram.connected(v, v) else "the vertex has no loop"


def _add_loop(site: Site, dim: int | None = None) -> Rewriting:
    diagram, v = site.diagram, site.only(Labelled)
    size = diagram.vertices[v].dim
    loop = size if dim is None else dim
    require(
        size == loop or (size < loop < 2**63 and site.degree(v) > 0),
        f"a loop of dimension {loop} would change the {size} levels of the box",
    )
    return partial(_draw_loop, diagram, v, loop)


def _draw_loop(diagram: Diagram, v: int, dim: int) -> None:
    link(diagram, (v, "out"), (v, "in"), dim)


_GREENS = (ZBox, MixedBox)

mixed_S1 = across_dimensions(
    two_way("mixed_S1", _s1, DirectRule(2, _GREENS, _check_fusion, _fuse), Rule(path(Labelled), _unfuse))
)
mixed_loop = across_dimensions(
    two_way("mixed_loop", _loop, DirectRule(1, _GREENS, _check_loop, _fuse), Rule(path(Labelled), _add_loop))
)
