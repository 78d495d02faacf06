"""What a rule is, as one of PyZX's `Rewrite` objects.

A rule has a finder, which proposes matches, and a plan. A plan looks at a site and changes nothing. It raises
`Mismatch` with the condition that failed, or returns the rewrite, which keeps the tensor with its scalar.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from importlib import import_module
from itertools import islice
from typing import Any, Self, TypeAlias, TypeVar

from pyzx.rewrite import Rewrite

from ..algebra.modular import as_dimension
from ..diagram.arranging import separate
from ..diagram.backend import Backend
from ..diagram.generators import Generator, ZBox, label_of
from ..diagram.wires import Wire
from ..diagram.wiring import Diagram
from ..errors import DiagramError, TooLargeError, UnboundError
from ..qubits.in_place import WriteBack, would_shrink
from .graphs import AnyGraph, as_graph, our_diagram, read_graph, rewrite_graph
from .helptext import direction, help_text
from .holding import VertexFilter, rejected_by
from .obstacles import obstacle
from .options import Options, checked, option_names
from .pattern import describe
from .site import Match, Mismatch, Site
from .terms import Equation, Terms
from .worklist import exhaust, in_region, long_run

Rewriting: TypeAlias = Callable[[], None]
Plan: TypeAlias = Callable[..., Rewriting]
# The matches worth checking that are anchored at these vertices. Each comes in one order only.
Finder: TypeAlias = Callable[[Diagram, Collection[int]], Iterable[Match]]
Progress: TypeAlias = Callable[[Diagram, Match], bool]

MAX_CANDIDATES = 2_000_000
UNKNOWN = "it depends on the value of a variable"


def always(diagram: Diagram, match: Match) -> bool:
    return True


def _rewrite_apart(diagram: Diagram, rewrite: Rewriting) -> None:
    """Keep the new vertices off the others. The rest of the diagram is no business of this step."""
    known = len(diagram.spots.latecomers)
    rewrite()
    diagram.settle()
    if len(diagram.spots.latecomers) > known:
        separate(diagram, known)


def _public_face() -> Any:
    """Users call a rule's methods for graphs and pictures, which only the top floor can make."""
    return import_module("..api.rule_examples", __package__)


class Rule(Rewrite[int, Wire]):
    """A rewrite rule in one direction. `reverse` is the other. Calling it is the same as `simp`."""

    # None refuses a plain PyZX graph. All its spiders are read as green, so most rules have no use for one.
    _write_back: WriteBack | None = None
    _is_distinct = True
    # Whether the plan looks only at the vertices of the match and their wires.
    _is_local = False
    # Whether it takes mixed diagrams as they are. Other rules see one dimension of them at a time.
    _spans_dimensions = False

    reverse: "Rule"

    def __init__(
        self,
        finder: Finder,
        plan: Plan,
        simp_if: Progress | None = None,
        kinds: tuple[type, ...] = (Generator,),
    ) -> None:
        """`simp_if` picks the matches that `simp` takes, so that it ends. With None there is no `simp`."""
        self.name = ""
        self._finder, self._plan, self._simp_if, self._kinds = finder, plan, simp_if, kinds
        self._options = option_names(plan)
        self._equation: Equation | None = None
        self._is_reverse = False

    def __repr__(self) -> str:
        return f"<rule {self.name}>"

    def _repr_svg_(self) -> str:
        return str(_public_face().rule_svg(self))

    def __call__(self, graph: AnyGraph, matchf: VertexFilter | None = None) -> bool:
        return self.simp(graph, matchf)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    @property
    def terminates(self) -> bool:
        """Whether the rule has a `simp`."""
        return self._simp_if is not None

    def example(self, dim: int) -> tuple[Any, Any]:
        """Return two graphs of dimension `dim`: one that this rule matches, and what it becomes."""
        left, right = _public_face().example_graphs(self, dim)
        return left, right

    def matches(self, graph: AnyGraph, **options: Any) -> list[Match]:
        """List the places where the rule applies, each as a tuple of vertices for `apply`.

        Args:
            graph: The graph to search. It is not changed.
            **options: The rule's keywords, which `help(rule)` lists.
        """
        diagram = self._read(graph)
        given = self._checked(diagram, options)
        diagram.check_legs(diagram.vertices)
        found = self._proposals(diagram, MAX_CANDIDATES + 1)
        if len(found) > MAX_CANDIDATES:
            raise TooLargeError(
                f"{self.name} has over {MAX_CANDIDATES:,} places to try. Pass the vertices to apply directly."
            )
        return [match for match in dict.fromkeys(found) if callable(self._prepare(diagram, match, given))]

    def _proposals(self, diagram: Diagram, limit: int | None = None) -> list[Match]:
        if self._spans_dimensions or diagram.has_dim:
            return list(islice(self._finder(diagram, diagram.vertices), limit))
        found: list[Match] = []
        # A wire between two mixed vertices is in no region, and yet may be a match.
        for dim in diagram.regions() or [2]:
            anchors = {v: None for v in diagram.vertices if diagram.region_of(v) == dim}
            with diagram.seen_in(dim):
                found += islice(self._finder(diagram, anchors), limit)
        return found

    def _checked(self, diagram: Diagram, options: Options) -> Options:
        is_one = diagram.has_dim and not self._spans_dimensions
        return checked(options, self._options, self.name, diagram.dim if is_one else None)

    def find_all_matches(self, graph: AnyGraph) -> set[Any]:
        """`matches` as PyZX gives them: a set, in which a match of one vertex is that vertex and no tuple."""
        return {match[0] if len(match) == 1 else match for match in self.matches(graph)}

    def why_not(self, graph: AnyGraph, *vertices: int, **options: Any) -> str | None:
        """Explain why the rule does not apply at some vertices, or return None if it does.

        Args:
            graph: The graph. It is not changed.
            *vertices: The vertices that you would pass to `apply`.
            **options: The rule's keywords, which `help(rule)` lists.

        >>> import pyzx_zxw as zxw
        >>> zxw.rules.S2.why_not(zxw.Calculus(3).z_box(1, 1, [2, 3]), 1)
        'vertex 1 is ZBox([2, 3]) with 2 leg(s), but the rule needs ZBox() with 2 leg(s)'
        """
        return self._refusal(graph, vertices, options, explains=True)

    def _refusal(
        self, graph: AnyGraph, vertices: Sequence[int], options: Options, explains: bool
    ) -> str | None:
        """Unless it `explains`, it gives the first check that fails, which is quicker to find."""
        diagram = self._read(graph)
        match, given = self._arguments(diagram, vertices, options)
        if isinstance(outcome := self._attempt(diagram, match, given), str):
            return outcome
        if isinstance(outcome, Mismatch):
            if not explains or str(outcome) == UNKNOWN:
                return str(outcome)
            return obstacle(diagram, match, outcome, partial(self._fits, options=given), self._is_local)
        # PyZX's loops go on while `is_match` holds, so it must not hold where `apply` does nothing.
        must_shrink = self._write_back == "if smaller" and not isinstance(graph, Backend)
        if must_shrink and not would_shrink(graph, lambda at: self._try(at, match, given)):
            return "the PyZX graph would get no smaller, since plain spiders keep its parallel edges apart"
        return None

    def is_match(self, graph: AnyGraph, *vertices: int, **options: Any) -> bool:
        """Say whether `apply` would rewrite at these vertices. If not, `why_not` gives the reason."""
        return self._refusal(graph, vertices, options, explains=False) is None

    def apply(self, graph: AnyGraph, *vertices: int, **options: Any) -> bool:
        """Rewrite at some vertices, in place, and return True. Without a match, change nothing and return
        False.

        Args:
            graph: The graph to rewrite.
            *vertices: The vertices of a match, such as one from `matches`.
            **options: The rule's keywords, which `help(rule)` lists.
        """
        return self._rewrite(graph, lambda at: self._try(at, *self._arguments(at, vertices, options)))

    def simp(self, graph: AnyGraph, matchf: VertexFilter | None = None) -> bool:
        """Apply the rule until nothing matches, and return whether anything changed.

        Args:
            graph: The graph to rewrite, in place.
            matchf: A function of a vertex id. A match is taken only if it accepts all its vertices.
        """
        if not self.terminates:
            raise DiagramError(f"{self.name} has no simp, since it could run for ever. Use apply.")
        rejected = rejected_by(matchf, as_graph(graph))
        return self._rewrite(graph, partial(self._exhaust_outside, rejected) if rejected else self._exhaust)

    def _exhaust_outside(self, rejected: set[int], diagram: Diagram) -> bool:
        diagram.check_legs(diagram.vertices)
        rounds, is_changing = 0, True
        with long_run() as pause:
            while is_changing:
                rounds, is_changing = rounds + 1, False
                for match in self._proposals(diagram):
                    pause()
                    is_free = all(v in diagram.vertices and v not in rejected for v in match)
                    is_changing |= is_free and self._try_for_simp(diagram, match)
        return rounds > 1

    def _try_for_simp(self, diagram: Diagram, match: Match) -> bool:
        assert self._simp_if is not None
        if self._spans_dimensions or diagram.has_dim:
            return self._simp_if(diagram, match) and self._try(diagram, match, {})
        dim = self._region(diagram, match, {})
        return isinstance(dim, int) and in_region(diagram, dim, partial(self._try_for_simp, diagram, match))

    def _exhaust(self, diagram: Diagram) -> bool:
        # A rewrite can complete a match whose anchor is further off than the work list looks.
        rounds = 0
        while exhaust(diagram, [self]):
            rounds += 1
        return rounds > 0

    def _read(self, graph: AnyGraph) -> Diagram:
        return read_graph(graph) if self._write_back else our_diagram(graph, self.name)

    def _rewrite(self, graph: AnyGraph, rewrite: Callable[[Diagram], bool]) -> bool:
        return (
            rewrite_graph(graph, rewrite, self._write_back)
            if self._write_back
            else rewrite(self._read(graph))
        )

    def _arguments(
        self, diagram: Diagram, vertices: Sequence[Any], options: Options
    ) -> tuple[Match, Options]:
        """What a user passed, checked."""
        if not all(hasattr(v, "__index__") and not getattr(v, "ndim", 0) for v in vertices):
            raise DiagramError(
                f"{self.name} takes vertex ids, not {vertices!r:.60}. Unpack a match: apply(g, *match)."
            )
        match = tuple(map(int, vertices))
        for v in match:
            if v in diagram.vertices:
                diagram.check_legs([v, *diagram.vertices[v].links])
        return match, self._checked(diagram, options)

    def _prepare(self, diagram: Diagram, match: Match, options: Options) -> Rewriting | str:
        outcome = self._attempt(diagram, match, options)
        return str(outcome) if isinstance(outcome, Mismatch) else outcome

    def _fits(self, diagram: Diagram, match: Match, options: Options) -> bool:
        return callable(self._attempt(diagram, match, options))

    def _attempt(self, diagram: Diagram, match: Match, options: Options) -> Rewriting | Mismatch | str:
        for v in match:
            if v not in diagram.vertices:
                return f"there is no vertex {v}"
        if self._is_distinct and len(set(match)) < len(match):
            return "the vertices are not distinct"
        if diagram.is_mixed and not self._spans_dimensions:
            if isinstance(dim := self._region(diagram, match, options), str):
                return dim
            if not diagram.has_dim:
                with diagram.seen_in(dim):
                    outcome = self._attempt(diagram, match, options)
                return partial(in_region, diagram, dim, outcome) if callable(outcome) else outcome
        try:
            return self._plan(Site(diagram, match), **options)
        except Mismatch as reason:
            return reason.with_traceback(None)
        except UnboundError:
            return UNKNOWN

    def _region(self, diagram: Diagram, match: Match, options: Options) -> int | str:
        """The one dimension in which the rule would act on a mixed diagram, or else why there is none."""
        dims = {dim: v for v in match if (dim := diagram.region_of(v))}
        # Only the ends of a bare wire may be mixed vertices.
        for v in match if self._is_distinct else ():
            if diagram.region_of(v) is None:
                return (
                    f"vertex {v} is {describe(diagram, v)}, and the rule holds only where all legs have one "
                    "dimension, of 2 or more; see zxw.rules.MIXED"
                )
        if len(dims) > 1:
            (m, u), (n, v), *_ = dims.items()
            return f"vertex {u} has dimension {m} and vertex {v} has {n}, but the rule takes only one"
        wires = diagram.between(*match[-2:]) if len(match) > 1 and not dims else ()
        chosen = (x for x in wires if "wire" not in options or x.ends == options["wire"].ends)
        found = (x for x in dims or map(diagram.wire_dim, chosen) if x > 1)
        dim = min(found, default=diagram.dim if diagram.has_dim else min(diagram.regions(), default=2))
        for name, value in options.items():
            if isinstance(value, ZBox) and label_of(value).dim not in (None, dim):
                return f"{name}= is a label for d = {label_of(value).dim}, but the match has d = {dim}"
        return dim

    def _try(self, diagram: Diagram, match: Match, options: Options) -> bool:
        rewrite = self._prepare(diagram, match, options)
        if isinstance(rewrite, str):
            return False
        self._fire(diagram, match, options, rewrite)
        return True

    def _fire(self, diagram: Diagram, match: Match, options: Options, rewrite: Rewriting) -> None:
        """Every rewrite passes here, so that a derivation can record it."""
        if diagram.observer is None:
            _rewrite_apart(diagram, rewrite)
        else:
            diagram.observer(self, match, options, partial(_rewrite_apart, diagram, rewrite))

    def _rewrite_near(self, diagram: Diagram, u: int, v: int) -> bool:
        return u == v and any(self._try_for_simp(diagram, match) for match in self._finder(diagram, (u,)))


# What the floors above may ask of a rule. They work on diagrams, and pass only what is well formed.


def checked_arguments(
    rule: Rule, diagram: Diagram, vertices: Sequence[Any], options: Options
) -> tuple[Match, Options]:
    return rule._arguments(diagram, vertices, options)


def prepare(rule: Rule, diagram: Diagram, match: Match, options: Options) -> Rewriting | str:
    """The rewrite, not yet made, or the condition that fails."""
    return rule._prepare(diagram, match, options)


def fire(rule: Rule, diagram: Diagram, match: Match, options: Options, rewrite: Rewriting) -> None:
    rule._fire(diagram, match, options, rewrite)


def try_rule(rule: Rule, diagram: Diagram, match: Match, options: Options) -> bool:
    return rule._try(diagram, match, options)


def exhaust_rule(rule: Rule, diagram: Diagram) -> bool:
    return rule._exhaust(diagram)


def taking_qubit_graphs(rule: Rule) -> Rule:
    """Let a rule on green spiders rewrite plain PyZX graphs, even where that makes them larger."""
    rule._write_back = "always"
    return rule


def across_dimensions(rule: Rule) -> Rule:
    """Mark both directions as taking mixed diagrams as they are. They must see to it that labels fit."""
    rule._spans_dimensions = rule.reverse._spans_dimensions = True
    return rule


def is_reverse(rule: Rule) -> bool:
    return rule._is_reverse


def options_of(rule: Rule) -> tuple[str, ...]:
    return rule._options


def example_sides(rule: Rule, dim: int) -> tuple[Diagram, Diagram]:
    assert rule._equation is not None
    try:
        sides = rule._equation(Terms(as_dimension(dim)))
    except Mismatch as reason:
        raise TooLargeError(f"{rule.name} has no example at d = {dim:,}: {reason}.") from None
    left, right = (side.diagram for side in sides)
    separate(left)
    separate(right)
    return (right, left) if rule._is_reverse else (left, right)


R = TypeVar("R", bound=Rule)


def two_way(name: str, equation: Equation, forward: R, backward: Rule) -> R:
    """Name two rules as the directions of one equation. Its docstring becomes part of theirs."""
    forward.name, backward.name = name, f"{name}.reverse"
    forward.reverse, backward.reverse = backward, forward
    backward._is_reverse = True
    for rule in forward, backward:
        rule._equation = equation
        document(rule)
    return forward


def document(
    rule: Rule, purpose: str = "", keywords: Mapping[str, str] | None = None, example: str = ""
) -> None:
    """Write the docstring of one direction. `keywords` has the texts that are not the usual ones."""
    heading = f"{purpose} {direction(rule.name, rule._is_reverse)}".lstrip()
    texts = {name: (keywords or {}).get(name) for name in rule._options}
    rule.__doc__ = help_text(heading, rule._equation.__doc__ or "", texts, rule.terminates, example)
