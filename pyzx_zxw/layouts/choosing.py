"""The geometry of a picture or a figure: by the diagram's own positions if they can be read, else by a
layout.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

from ..diagram.generators import W
from ..diagram.wiring import Diagram
from .layers import Layout, layered
from .places import is_left_behind, is_small, own_places, places
from .routing import Routing
from .shapes import Outline
from .skeleton import Skeleton
from .spacing import Spacing, is_crowded, spaced
from .spiders import by_spiders

_MAGNIFICATION = 3
# With more vertices, a magnified sum would run over many pages.
_MAX_MAGNIFIED = 200


def route(
    whole: Diagram,
    bare: Skeleton,
    outlines: Mapping[int, Outline],
    is_term: bool = False,
    needs_order: bool = False,
) -> Routing:
    """The places and curves of a diagram's skeleton, whose vertices have these outlines.

    A term of an equation was placed by rules, not by hand. It keeps its shape if at all possible, so that
    the eye can follow a step, but only while it reads from left to right. With `needs_order`, the
    boundaries must be at the sides and in their order.
    """
    diagram, kept = bare.diagram, None
    own, rooms = own_places(diagram), {v: _room(diagram, v, outline) for v, outline in outlines.items()}
    is_readable = _is_readable(diagram, own, outlines, is_term, needs_order) and not is_left_behind(bare)
    if not is_small(whole):
        layout = Layout(own if is_readable else layered(diagram).places, {})
        routing = Routing(diagram, outlines, spaced(diagram, rooms, layout, False), False, is_steered=False)
        routing.connect()
        return routing
    is_placed = diagram.spots.placed_by == "user" and not is_term
    if is_readable:
        kept = Routing(diagram, outlines, spaced(diagram, rooms, Layout(own, {}), False), False)
        # What `arrange` chose is drawn better from the start, with the true sizes and with curves.
        is_arranged = own_places(whole) == places(whole) if is_placed else own == layered(diagram).places
        if is_arranged or not (kept.connect() if is_placed else kept.connect(2 + len(diagram.wires) // 10)):
            kept = None
        elif is_term or is_placed or not _faults(kept):
            return kept
    elif (
        not is_term
        and (roomy := _magnified_sum(diagram, own))
        and _is_readable(diagram, roomy, outlines, is_term, needs_order)
    ):
        routing = Routing(diagram, outlines, spaced(diagram, rooms, Layout(roomy, {}), False), False)
        if routing.connect(len(diagram.wires) // 2):
            return routing
    if bare.is_graph_like:
        routing = Routing(diagram, outlines, Spacing(by_spiders(bare, rooms), {}, {}), False)
    else:
        upright = [
            v for v, outline in outlines.items() if diagram.generator(v).sided and outline.form == "box"
        ]
        routing = Routing(diagram, outlines, spaced(diagram, rooms, layered(diagram, upright), True), True)
    routing.connect()
    return kept if kept and _faults(kept) <= _faults(routing) else routing


def _magnified_sum(diagram: Diagram, own: Mapping[int, complex]) -> dict[int, complex] | None:
    """A sum is built term by term, but too tightly to draw. Layers would mingle its terms."""
    if diagram.spots.placed_by or len(own) > _MAX_MAGNIFIED:
        return None
    is_sum = any(isinstance(diagram.generator(v), W) for v in own)
    return {v: _MAGNIFICATION * z for v, z in own.items()} if is_sum and is_crowded(own.values()) else None


def _faults(routing: Routing) -> int:
    return routing.merged() + routing.doubled_back()


def _room(diagram: Diagram, v: int, outline: Outline) -> Outline:
    """The outline, with room for the vertex's loops and for the dimensions on its wires."""
    if diagram.is_mixed:
        digits = max((len(str(diagram.wire_dim(leg.wire))) for leg in diagram.legs(v)), default=0)
        outline = replace(outline, width=outline.width + 6 * digits + 4)
    more = 14 * (loops := len(diagram.vertices[v].links.get(v, ()))) + 26 * bool(loops)
    return (
        replace(outline, width=outline.width + more, height=outline.height + 1.3 * more) if loops else outline
    )


def _is_readable(
    diagram: Diagram,
    own: Mapping[int, complex],
    outlines: Mapping[int, Outline],
    is_term: bool,
    needs_order: bool,
) -> bool:
    ends = diagram.inputs, diagram.outputs
    rows = {z.real for z in own.values()}
    edges = min(rows, default=0), max(rows, default=0)
    if (is_term or needs_order) and any(
        own[v].real != x for side, x in zip(ends, edges, strict=True) for v in side
    ):
        return False
    if needs_order and any((own[v] - own[u]).imag <= 0 for side in ends for u, v in pairwise(side)):
        return False
    # A rule that grows the diagram may leave an output behind, in the middle of it.
    if diagram.spots.placed_by != "user" and any(
        own[v].real < own[u].real for v in diagram.outputs for u in diagram.vertices[v].links
    ):
        return False
    for u, v, *_ in diagram.wires.values():
        gap = own[v] - own[u]
        # An arrow right above its neighbour leaves their wire no room to turn.
        if (outlines[u].is_directed or outlines[v].is_directed) and not gap.real and 0 < abs(gap) < 0.75:
            return False
        if is_term and gap.real < 0 and (diagram.generator(u).sided or diagram.generator(v).sided):
            return False
    if is_term:
        return not is_crowded(z + 1e4 * z.real for z in own.values())
    return bool(rows - {-1}) and not is_crowded(own.values())
