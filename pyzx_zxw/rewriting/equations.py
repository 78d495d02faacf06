"""Rules that are given by an equation.

A reader takes a site, and yields the parameters with which a side of the equation might be there. It is only
a guess: the rule matches if that side really is there, so a rule is sound if its equation is.
"""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from ..algebra.scalar import may_vanish
from ..diagram.generators import Generator
from ..diagram.wires import Leg, Wire
from ..diagram.wiring import Diagram
from .options import option_names
from .pattern import Embedding, Misfit, Pattern
from .replacing import FreeLeg, free_legs, replace
from .rule import UNKNOWN, Finder, Progress, Rewriting, Rule, two_way
from .site import Match, Mismatch, Site, require
from .terms import Equation, Terms

Readings: TypeAlias = Iterable[dict[str, Any]]
Reader: TypeAlias = Callable[..., Readings]


def no_parameters(site: Site) -> Readings:
    yield {}


def choose_input(site: Site, legs: Sequence[int | Wire] = ()) -> Readings:
    """For a box that is symmetric, though what it becomes is not: `legs` names its input."""
    if legs:
        site.leading = site.legs(site.expect(1)[0], legs)
    yield {}


class Way(NamedTuple):
    """How to find the side that one direction of an equation starts from."""

    finder: Finder
    reader: Reader = no_parameters
    simp_if: Progress | None = None
    # Whether that side is a bare wire, which a match names by its two ends.
    is_wire: bool = False
    # The types of the finder's anchors, for the work list.
    kinds: tuple[type, ...] = (Generator,)


def rule_for(name: str, equation: Equation, forward: Way | Rule, backward: Way | Rule) -> Rule:
    """The rule for an equation. A direction that is given as a `Rule` is written by hand."""
    first = _EquationRule(equation, forward, 0) if isinstance(forward, Way) else forward
    return two_way(
        name, equation, first, undoing(equation, backward) if isinstance(backward, Way) else backward
    )


def undoing(equation: Equation, way: Way) -> Rule:
    """The direction from right to left."""
    return _EquationRule(equation, way, 1)


class _EquationRule(Rule):
    _is_local = True

    def __init__(self, equation: Equation, way: Way, start: int) -> None:
        super().__init__(way.finder, self._plan_site, way.simp_if, way.kinds)
        self._options = option_names(way.reader) + ("wire",) * way.is_wire
        self._is_distinct = not way.is_wire
        self._reader, self._sides = way.reader, functools.partial(sides, equation, start)

    def _plan_site(self, site: Site, wire: Wire | None = None, **options: Any) -> Rewriting:
        failures = []
        for parameters in self._reader(site, **options):
            try:
                return plan_replacement(site, *self._sides(site.dim, parameters), wire)
            except Mismatch as failure:
                failures.append(failure)
        raise failures[0]


def reader_of(rule: Rule) -> Reader | None:
    """None for a direction that is written by hand."""
    return rule._reader if isinstance(rule, _EquationRule) else None


def sides(equation: Equation, start: int, dim: int, parameters: dict[str, Any]) -> tuple[Pattern, Diagram]:
    """The side to look for, and the other one."""
    is_plain = all(isinstance(value, int | str) for value in parameters.values())
    return (_kept_sides if is_plain else _sides)(equation, start, dim, **parameters)


def _sides(equation: Equation, start: int, dim: int, /, **parameters: Any) -> tuple[Pattern, Diagram]:
    terms = equation(Terms(dim), **parameters)
    return Pattern(terms[start].diagram), terms[1 - start].diagram


_kept_sides = functools.lru_cache(maxsize=32)(_sides)


def plan_replacement(site: Site, pattern: Pattern, other: Diagram, wire: Wire | None) -> Rewriting:
    require(not pattern.diagram.scalar.is_zero, "it would divide by a scalar that is 0")
    require(not may_vanish(pattern.diagram.scalar), UNKNOWN)
    host, (vertices, embedding, cut) = site.diagram, next(placements(site, pattern, wire))
    return lambda: replace(
        host, pattern, other, vertices, free_legs(host, pattern, embedding, site.leading) | cut
    )


def placements(
    site: Site, pattern: Pattern, wire: Wire | None
) -> Iterator[tuple[Match, Embedding, dict[int, FreeLeg]]]:
    """The vertices, each way in which the pattern lies on them, and the ends of its bare wires.

    The site holds the pattern's vertices in any order, and then the two ends of each of its bare wires.
    """
    host = site.diagram
    count = len(site.vertices) - 2 * len(pattern.bare_wires)
    if pattern.bare_wires:
        site.expect(len(pattern.inner) + 2 * len(pattern.bare_wires))
    vertices, ends = site.vertices[:count], site.vertices[count:]
    require(len(set(vertices)) == count, "the vertices are not distinct")
    if misfit := pattern.misfit(host, vertices):
        raise misfit
    embeddings = pattern.embeddings(host, vertices)
    if (first := next(embeddings, None)) is None:
        raise Misfit("the vertices are not wired together as in the rule", pattern)
    cut = _cut_wires(host, pattern, vertices, ends, wire)
    return ((vertices, embedding, cut) for embedding in itertools.chain([first], embeddings))


def _cut_wires(
    host: Diagram, pattern: Pattern, vertices: Match, ends: Sequence[int], chosen: Wire | None
) -> dict[int, FreeLeg]:
    cut: dict[int, FreeLeg] = {}
    for (start, end), u, v in zip(pattern.bare_wires, ends[::2], ends[1::2], strict=True):
        require(
            u not in vertices and v not in vertices, "a bare wire of the rule may not end on its vertices"
        )
        taken = {leg.wire for _, leg in cut.values()}
        legs = [leg for leg in host.legs_to(u, v) if leg.wire not in taken]
        legs = [leg for leg in legs if host.wire_dim(leg.wire) == pattern.diagram.vertices[start].dim]
        if chosen is not None and not cut:
            legs = [leg for leg in legs if leg.wire.ends == chosen.ends]
        require(bool(legs), f"there is no such wire between {u} and {v}")
        leg = min(legs, key=lambda leg: (leg.side == "in", leg.far_side, leg.wire != chosen))
        cut[start] = FreeLeg(v, Leg(leg.wire, leg.far_side, u, leg.side))
        cut[end] = FreeLeg(u, leg)
    return cut
