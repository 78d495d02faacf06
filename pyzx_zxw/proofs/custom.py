"""Rules that users give as two diagrams."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice, permutations

from ..algebra.polynomials import Values
from ..comparison.judge import FOR_RULES, judge
from ..comparison.verdict import Pair, difference_text
from ..diagram import composition
from ..diagram.variables import bind, symbolic_labels
from ..diagram.wires import Wire
from ..diagram.wiring import Diagram
from ..errors import DiagramError, DimensionError, NotEqualError, TooLargeError
from ..rewriting.equations import plan_replacement
from ..rewriting.pattern import Pattern
from ..rewriting.rule import Rewriting, Rule, across_dimensions, always, two_way
from ..rewriting.site import Match, Mismatch, Site, label_at, require
from ..rewriting.terms import Sides, Term, Terms
from ..rules import BUILT_IN
from ..tensor.limits import memory_budget
from .binding import solved

MAX_NAME = 100
MAX_VERTICES = 10_000
_MAX_EMBEDDINGS = 120


class CustomRule(Rule):
    """One direction. `sides` is the equation as it was given."""

    _is_distinct = False
    _is_local = True

    def __init__(self, sides: tuple[Diagram, Diagram], start: int) -> None:
        self.sides, self._dim = sides, _common_dim(sides)
        self._pattern, self._other = Pattern(sides[start]), sides[1 - start]
        # Where a variable stands for any label, this finds the places to try.
        self._symbolic = symbolic_labels(sides[start])
        self._shape = Pattern(sides[start], any_green_label=True) if self._symbolic else self._pattern
        sizes = [len(side.vertices) + len(side.wires) for side in (sides[start], self._other)]
        super().__init__(self._find, self._plan_site, always if sizes[1] < sizes[0] else None)
        self._options = self._options if self._pattern.bare_wires else ()

    def _find(self, diagram: Diagram, anchors: Collection[int]) -> Iterator[Match]:
        pattern, seen = self._shape, set()
        if self._dim and diagram.dim != self._dim:
            return
        for embedding in pattern.embeddings(diagram, anchors=anchors):
            vertices = tuple(embedding[p][0] for p in pattern.inner)
            if (key := frozenset(vertices)) not in seen:
                seen.add(key)
                count = len(pattern.bare_wires)
                for wires in permutations(diagram.wires.values() if count else (), count):
                    yield *vertices, *(v for wire in wires for v in wire[:2])

    def _plan_site(self, site: Site, wire: Wire | None = None) -> Rewriting:
        require(self._dim in (None, site.dim), f"the rule was defined for d = {self._dim}")
        try:
            return plan_replacement(site, self._pattern, self._other, wire)
        except Mismatch:
            for values in self._bindings(site):
                with suppress(Mismatch, DiagramError, TooLargeError):
                    left, right = composition.copy(self._pattern.diagram), composition.copy(self._other)
                    bind(left, values)
                    bind(right, values)
                    return plan_replacement(site, Pattern(left), right, wire)
            raise

    def _bindings(self, site: Site) -> Iterator[Values]:
        """The rule holds for all values of its variables, so any that make it fit will do."""
        vertices = site.vertices[: len(self._shape.inner)]
        found = self._shape.embeddings(site.diagram, vertices) if self._symbolic else ()
        for embedding in islice(found, _MAX_EMBEDDINGS):
            places = ((x, embedding[p][0]) for p, x in self._symbolic.items())
            labels = [(x, label_at(site.diagram, v), site.diagram.vertices[v].dim) for x, v in places]
            with suppress(DiagramError, TooLargeError):
                yield solved(labels)


def _common_dim(sides: tuple[Diagram, Diagram]) -> int | None:
    dims = {None if side.is_mixed else side.dim for side in sides}
    return dims.pop() if len(dims) == 1 else None


def define(left: Diagram, right: Diagram, name: str) -> Rule:
    """The rule left → right, once their tensors have been found equal."""
    if not isinstance(name, str) or not name.isprintable() or not 0 < len(name) <= MAX_NAME:
        raise DiagramError(f"A rule's name must be 1 to {MAX_NAME} printable characters, not {name!r:.60}.")
    # A step that bears the name of an axiom must be that axiom.
    if name.strip() in BUILT_IN or name.endswith(".reverse"):
        raise DiagramError(f"The name {name!r} is that of a built-in rule or of a reverse. Choose another.")
    types = [(len(side.inputs), len(side.outputs)) for side in (left, right)]
    if types[0] != types[1]:
        raise DimensionError(
            f"The sides of a rule need the same (inputs, outputs), not {types[0]} and {types[1]}."
        )
    for side in left, right:
        if len(side.vertices) > MAX_VERTICES:
            raise DiagramError(f"A side of a rule may have {MAX_VERTICES:,} vertices. Split the rule up.")
        side.check()
    if left.scalar.is_zero:
        raise DiagramError("The scalar of the left side is 0, so the rule says nothing. Give it another.")
    verdict = judge(Pair(left, right, memory_budget(None), explains=True), FOR_RULES)
    if not verdict.is_equal:
        found = difference_text(verdict, len(left.outputs))
        raise NotEqualError(
            f"The rule {name!r} is not sound: {found}. The sides must be equal with their scalars; "
            "scale one with g.scalar.add_float(z)."
        )
    sides = composition.copy(left), composition.copy(right)
    equation = partial(_copies, sides)
    equation.__doc__ = "A rule of your own. `example(dim)` gives its two sides."
    rule = two_way(name, equation, CustomRule(sides, 0), CustomRule(sides, 1))
    return rule if _common_dim(sides) else across_dimensions(rule)


def _copies(sides: tuple[Diagram, Diagram], q: Terms) -> Sides:
    if _common_dim(sides) not in (None, q.dim):
        raise DimensionError(f"This rule was defined for d = {sides[0].dim}, not d = {q.dim}.")
    return Term(composition.copy(sides[0])), Term(composition.copy(sides[1]))
