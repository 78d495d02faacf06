"""Merging the parallel wires of a mixed box, with rules that take only an ordinary spider."""

from collections import defaultdict
from collections.abc import Sequence

from .. import rules
from ..diagram import composition
from ..diagram.generators import Dualiser, Hadamard, Multiplier, XSpider, ZBox
from ..diagram.mixed import MixedBox
from ..diagram.wires import Leg
from ..diagram.wiring import Diagram
from ..rewriting.rule import Rule, try_rule


class Untangling:
    """Splits those wires off, merges them, and fuses what is left back in. That leaves fewer wires."""

    _kinds: tuple[type, ...] = (MixedBox, XSpider, ZBox)
    _spans_dimensions = True

    def __init__(self, merges: Sequence[Rule]) -> None:
        self._merges = merges

    def _rewrite_near(self, diagram: Diagram, u: int, v: int) -> bool:
        if u != v:
            return False
        is_box = isinstance(diagram.generator(v), MixedBox)
        for far, legs in _bundles(diagram, v).items():
            if len(legs) < 2 or not isinstance(
                diagram.generator(far), XSpider | ZBox if is_box else MixedBox
            ):
                continue
            box, spider = (v, far) if is_box else (far, v)
            legs = _bundles(diagram, box)[spider]
            near = dict.fromkeys([box, spider, *(leg.neighbour for leg in legs)])
            # On a copy of their surroundings first, since the rules may find nothing to merge.
            trial = composition.subdiagram(diagram, near | dict.fromkeys(diagram.vertices[box].links))
            if self._merge(trial, box, spider, legs):
                return self._merge(diagram, box, spider, legs)
        return False

    def _merge(self, diagram: Diagram, box: int, spider: int, legs: list[Leg]) -> bool:
        new, options = (
            diagram.next_vertex,
            {"legs": tuple(leg.wire for leg in legs), "dim": diagram.vertices[spider].dim},
        )
        return (
            try_rule(rules.mixed_S1.reverse, diagram, (box,), options)
            and any(try_rule(rule, diagram, (new, spider), {}) for rule in self._merges)
            and try_rule(rules.mixed_S1, diagram, (box, new), {})
        )


def _bundles(diagram: Diagram, v: int) -> dict[int, list[Leg]]:
    """The legs of v, by the vertex that they lead to: directly, or through one linear box or Hadamard."""
    bundles = defaultdict(list)
    for leg in diagram.sorted_legs(v):
        far = leg.neighbour
        if isinstance(diagram.generator(far), Multiplier | Dualiser | Hadamard):
            far = next((u for u in diagram.vertices[far].links if u != v), v)
        if far != v:
            bundles[far].append(leg)
    return bundles
