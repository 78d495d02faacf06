"""Rules written as a check and an applier, which is what keeps the simplifiers fast.

A check takes the diagram and the vertices of a match, in either order. It returns None if the rule applies,
and otherwise the condition that failed. The applier runs only after the check has passed.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial
from typing import Any, TypeAlias, TypeVar

from pyzx.rewrite import RewriteSimpDoubleVertex, RewriteSimpSingleVertex

from ..diagram.wires import Wire
from ..diagram.wiring import Diagram
from ..errors import DiagramError, UnboundError
from .helptext import help_text
from .options import Options
from .rule import UNKNOWN, Rewriting, Rule, always
from .site import Match, Mismatch, Site
from .worklist import exhaust, places

Check: TypeAlias = Callable[..., str | None]
Applier: TypeAlias = Callable[..., None]
# The matches worth checking at a vertex (v, v) or at a pair of neighbours (u, v).
Candidates: TypeAlias = Callable[[Diagram, int, int], Iterable[Match]]


class DirectRule(Rule):
    def __init__(
        self,
        arity: int,
        kinds: tuple[type, ...],
        check: Check,
        applier: Applier,
        candidates: Candidates | None = None,
    ) -> None:
        Rule.__init__(self, self._find, self._check_site, always, kinds)
        self._arity = arity
        self._condition, self._applier, self._candidates = check, applier, candidates or self._at

    def _check(self, diagram: Diagram, *match: int) -> str | None:
        try:
            return self._condition(diagram, *match)
        except UnboundError:
            return UNKNOWN

    def _find(self, diagram: Diagram, anchors: Collection[int]) -> Iterable[Match]:
        near = ((u, v) for u, v in places(diagram) if u in anchors and v in anchors)
        found = (match for place in near for match in self._candidates(diagram, *place))
        return dict.fromkeys(tuple(sorted(match)) for match in found)

    def _check_site(self, site: Site) -> Rewriting:
        if reason := self._check(site.diagram, *site.expect(self._arity)):
            raise Mismatch(reason)
        return partial(self._applier, site.diagram, *site.vertices)

    def _at(self, diagram: Diagram, u: int, v: int) -> Iterable[Match]:
        """The vertex or pair itself. The one with more legs comes first, so a fusion moves few."""
        if (u == v) != (self._arity == 1):
            return ()
        return ((u, v)[: self._arity],) if diagram.degree(u) >= diagram.degree(v) else ((v, u),)

    def _exhaust(self, diagram: Diagram) -> bool:
        return exhaust(diagram, [self])

    def _rewrite_near(self, diagram: Diagram, u: int, v: int) -> bool:
        for match in self._candidates(diagram, u, v):
            if self._check(diagram, *match) is None:
                self._fire(diagram, match, {}, partial(self._applier, diagram, *match))
                return True
        return False


class _PyZXShaped(DirectRule):
    """It has what PyZX's rule classes are expected to have, and takes plain PyZX graphs."""

    _write_back = "if smaller"
    _arity: int

    def __init__(
        self, kinds: tuple[type, ...], check: Check, applier: Applier, candidates: Candidates | None = None
    ) -> None:
        DirectRule.__init__(self, self._arity, kinds, check, applier, candidates)
        self.applier = self.apply
        self.simp_match = self.simp_override = None
        self.is_ordered = self.rmv_isolated = False
        # For the rule that `either` makes.
        self._parts: Sequence[DirectRule] = ()

    def _arguments(
        self, diagram: Diagram, vertices: Sequence[Any], options: Options
    ) -> tuple[Match, Options]:
        if len(vertices) != self._arity:
            raise DiagramError(f"{self.name} takes the ids of {self._arity} vertices, not {vertices!r:.60}.")
        return super()._arguments(diagram, vertices, options)

    def _fire(self, diagram: Diagram, match: Match, options: Options, rewrite: Rewriting) -> None:
        rule = next((part for part in self._parts if part._check(diagram, *match) is None), self)
        Rule._fire(rule, diagram, match, options, rewrite)


class VertexRule(_PyZXShaped, RewriteSimpSingleVertex[int, Wire]):  # type: ignore[misc]
    _arity = 1


class PairRule(_PyZXShaped, RewriteSimpDoubleVertex[int, Wire]):  # type: ignore[misc]
    _arity = 2


class PaperPairRule(PairRule):
    """As with the paper's other rules, a wrong number of vertices is no match, and no error."""

    def _arguments(
        self, diagram: Diagram, vertices: Sequence[Any], options: Options
    ) -> tuple[Match, Options]:
        return (PairRule if self._parts else Rule)._arguments(self, diagram, vertices, options)


R = TypeVar("R", bound=_PyZXShaped)


def either(name: str, *rules: R) -> R:
    """The rule that applies the first of these that matches. Its example and reverse are the first's."""

    def check(diagram: Diagram, *match: int) -> str | None:
        reasons = []
        for rule in rules:
            if (reason := rule._check(diagram, *match)) is None:
                return None
            reasons.append(f"{rule.name}: {reason}")
        return "; ".join(reasons)

    def applier(diagram: Diagram, *match: int) -> None:
        next(rule for rule in rules if rule._check(diagram, *match) is None)._applier(diagram, *match)

    def candidates(diagram: Diagram, u: int, v: int) -> Iterable[Match]:
        return dict.fromkeys(match for rule in rules for match in rule._candidates(diagram, u, v))

    first = rules[0]
    union = type(first)(tuple(kind for rule in rules for kind in rule._kinds), check, applier, candidates)
    union.name, union._parts, union.reverse, union._equation = name, rules, first.reverse, first._equation
    names = ", ".join(f"`zxw.rules.{rule.name}`" for rule in rules)
    purpose = f"Apply the first of several rules that matches, under PyZX's name. They are {names}."
    example = f">>> import pyzx_zxw as zxw\n>>> g, _ = zxw.{name}.example(3)\n>>> zxw.{name}(g)\nTrue"
    union.__doc__ = help_text(purpose, "", {}, union.terminates, example)
    return union
