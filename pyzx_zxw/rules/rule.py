"""What a rule is: a check and an applier, as one of PyZX's `Rewrite` objects.

A check takes the diagram and the vertices of a match. It returns None if the rule applies, and
otherwise the condition that failed. The applier runs only after the check has passed, and keeps the
tensor with its scalar.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

from pyzx.graph.base import BaseGraph
from pyzx.rewrite import Rewrite, RewriteSimpDoubleVertex, RewriteSimpSingleVertex

from ..diagram.backend import Backend
from ..diagram.wiring import Diagram, Wire
from ..errors import DiagramError
from ..qubits.in_place import read_qubit_graph, rewrite_qubit_graph
from .worklist import exhaust, places

AnyGraph: TypeAlias = BaseGraph[Any, Any]
Match: TypeAlias = tuple[int, ...]
Check: TypeAlias = Callable[..., str | None]
Applier: TypeAlias = Callable[..., None]
# The matches worth checking at a vertex (v, v) or at a pair of neighbours (u, v).
Candidates: TypeAlias = Callable[[Diagram, int, int], Iterable[Match]]


def rewrite_graph(graph: AnyGraph, rewrite: Callable[[Diagram], bool]) -> bool:
    """Run `rewrite` in place, on one of our graphs or on a plain PyZX graph."""
    if isinstance(graph, Backend):
        return rewrite(graph._diagram)
    return rewrite_qubit_graph(_as_qubit_graph(graph), rewrite)


def _read(graph: AnyGraph) -> Diagram:
    return graph._diagram if isinstance(graph, Backend) else read_qubit_graph(_as_qubit_graph(graph))


def _as_qubit_graph(graph: object) -> AnyGraph:
    if not isinstance(graph, BaseGraph):
        raise DiagramError(f"Expected a graph, not {graph!r:.60}. For a circuit c, pass c.to_graph().")
    return graph


class Rule(Rewrite[int, Wire]):
    """A rewrite rule. Calling it is the same as `simp`."""

    _arity: int

    def __init__(
        self,
        name: str,
        kinds: tuple[type, ...],
        check: Check,
        applier: Applier,
        candidates: Candidates | None = None,
    ) -> None:
        self.name = name
        self._kinds = kinds
        self.__doc__ = applier.__doc__
        self._check, self._applier, self._candidates = check, applier, candidates or self._at
        # What PyZX's rule classes are expected to have.
        self.is_match = lambda graph, *vertices: self.why_not(graph, *vertices) is None
        self.applier = self.apply
        self.simp_match = self.simp_override = None
        self.is_ordered = self.rmv_isolated = False

    def __repr__(self) -> str:
        return f"<rule {self.name}>"

    def matches(self, graph: AnyGraph) -> list[Match]:
        """Each tuple of vertices that `apply` would rewrite now."""
        diagram = _read(graph)
        diagram.check_legs(diagram.vertices)
        found = (match for place in places(diagram) for match in self._candidates(diagram, *place))
        unique = dict.fromkeys(tuple(sorted(match)) for match in found)
        return [match for match in unique if self._check(diagram, *match) is None]

    def why_not(self, graph: AnyGraph, *vertices: int) -> str | None:
        """The condition that fails at these vertices, or None if the rule matches."""
        return self._failure(_read(graph), vertices)

    def apply(self, graph: AnyGraph, *vertices: int) -> bool:
        """Rewrite at these vertices. If the rule does not match, return False and change nothing."""

        def once(diagram: Diagram) -> bool:
            if self._failure(diagram, vertices) is not None:
                return False
            self._applier(diagram, *map(int, vertices))
            return True

        return rewrite_graph(graph, once)

    def simp(self, graph: AnyGraph) -> bool:
        """Rewrite until nothing matches. Returns whether anything changed."""
        return rewrite_graph(graph, lambda diagram: exhaust(diagram, [self]))

    def _failure(self, diagram: Diagram, vertices: Sequence[int]) -> str | None:
        if len(vertices) != self._arity or not all(hasattr(v, "__index__") for v in vertices):
            raise DiagramError(f"{self.name} takes the ids of {self._arity} vertices, not {vertices!r:.60}.")
        for v in vertices:
            if v not in diagram.vertices:
                return f"there is no vertex {v}"
        if len(set(vertices)) < len(vertices):
            return "the vertices are not distinct"
        for v in vertices:
            diagram.check_legs([v, *diagram.vertices[v].links])
        return self._check(diagram, *vertices)

    def _at(self, diagram: Diagram, u: int, v: int) -> Iterable[Match]:
        """The vertex or pair itself. The one with more legs comes first, so a fusion moves few."""
        if (u == v) != (self._arity == 1):
            return ()
        return ((u, v)[: self._arity],) if diagram.degree(u) >= diagram.degree(v) else ((v, u),)

    def _rewrite_near(self, diagram: Diagram, u: int, v: int) -> bool:
        for match in self._candidates(diagram, u, v):
            if self._check(diagram, *match) is None:
                self._applier(diagram, *match)
                return True
        return False


class VertexRule(Rule, RewriteSimpSingleVertex[int, Wire]):  # type: ignore[misc]
    _arity = 1

    def find_all_matches(self, graph: AnyGraph) -> set[int]:
        return {v for (v,) in self.matches(graph)}


class PairRule(Rule, RewriteSimpDoubleVertex[int, Wire]):  # type: ignore[misc]
    """It matches its two vertices in either order."""

    _arity = 2

    def find_all_matches(self, graph: AnyGraph) -> set[tuple[int, int]]:
        return {(u, v) for u, v in self.matches(graph)}


def either(*rules: Rule) -> tuple[tuple[type, ...], Check, Applier, Candidates]:
    """The parts of the rule that applies the first of these that matches."""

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

    applier.__doc__ = f"Whichever matches of {', '.join(rule.name for rule in rules)}."
    return tuple(kind for rule in rules for kind in rule._kinds), check, applier, candidates
