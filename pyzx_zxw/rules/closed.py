"""A piece of a diagram that reaches no boundary is a number."""

from collections.abc import Collection, Iterator
from contextlib import suppress

from ..algebra import label_maps, labels
from ..algebra.labels import Box
from ..diagram import composition
from ..diagram.generators import ZBox, is_open, label_of
from ..diagram.wiring import Diagram
from ..errors import UnboundError
from ..rewriting.equations import Readings, Way, rule_for
from ..rewriting.finders import nowhere
from ..rewriting.rule import Rewriting, Rule, always, fire
from ..rewriting.site import Match, Mismatch, Site, require
from ..rewriting.terms import Sides, Terms
from ..rewriting.worklist import long_run
from ..tensor.closed import Value, closed_value

MAX_VERTICES = 1000


def _scalar(q: Terms, a: labels.Label | None = None) -> Sides:
    """A piece without boundaries = its value. So X_1(0→1) ; Z_a(1→0) = a_{d−1}."""
    a = Box(2) if a is None else a
    return q.x(0, 1, 1) >> q.z(1, 0, a), q.empty.times(label_maps.value(a, -1, q.dim))


def _choose_scalar(site: Site, label: ZBox | None = None) -> Readings:
    yield {"a": Box(1) if label is None else label_of(label)}


def _piece(diagram: Diagram, start: int, limit: int) -> set[int]:
    """The vertices connected to this one, or more than `limit` of them."""
    piece, pending = {start}, [start]
    while pending and len(piece) <= limit:
        fresh = diagram.vertices[pending.pop()].links.keys() - piece
        piece |= fresh
        pending += fresh
    return piece


def _find_pieces(diagram: Diagram, anchors: Collection[int]) -> Iterator[Match]:
    seen: set[int] = set()
    for v in list(anchors):
        if v not in seen:
            piece = _piece(diagram, v, len(diagram.vertices))
            seen |= piece
            yield (min(piece),)


def _fold(site: Site) -> Rewriting:
    return _folding(site)[0]


def _folding(site: Site, is_asked_for: bool = True) -> tuple[Rewriting, Value]:
    diagram = site.diagram
    piece = sorted(_piece(diagram, site.expect(1)[0], MAX_VERTICES))
    require(not any(is_open(diagram.generator(v)) for v in piece), "the vertex is connected to a boundary")
    require(len(piece) <= MAX_VERTICES, f"the piece has over {MAX_VERTICES:,} vertices")
    value = closed_value(composition.subdiagram(diagram, piece), is_asked_for)
    if isinstance(value, str):
        raise Mismatch(value)

    def rewrite() -> None:
        for v in piece:
            diagram.remove(v)
        diagram.scalar.mult_with_scalar(value.scalar)

    return rewrite, value


class _Folding(Rule):
    _spans_dimensions = True

    def _exhaust(self, diagram: Diagram) -> bool:
        """One pass will do, since no piece affects another."""
        diagram.check_legs(diagram.vertices)
        changed = False
        with long_run() as pause:
            for match in _find_pieces(diagram, diagram.vertices):
                pause()
                with suppress(Mismatch, UnboundError):
                    rewrite, value = _folding(Site(diagram, match), is_asked_for=False)
                    # A delicate piece stays, so that evaluation can warn of it.
                    if not value.is_delicate:
                        fire(self, diagram, match, {}, rewrite)
                        changed = True
        return changed


closed_piece = rule_for(
    "closed_piece", _scalar, _Folding(_find_pieces, _fold, always), Way(nowhere, _choose_scalar)
)
