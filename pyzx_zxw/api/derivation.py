"""Derivations and rules that users make."""

from collections.abc import Callable
from typing import Any, Literal, Self, overload

from .. import rules
from ..algebra.modular import as_integer
from ..diagram import composition
from ..drawing.picture import derivation_picture
from ..errors import DerivationError, DiagramError
from ..expansion import expanding, verifying
from ..expansion.verifying import KernelVerdict
from ..formats import derivation_json, files
from ..formats.files import FilePath
from ..formats.tikz import writing
from ..formats.values import located
from ..memory import within_limits
from ..proofs import custom
from ..proofs.steps import Chain, Step, advance
from ..rewriting.graphs import our_diagram
from ..rewriting.rule import Rule, checked_arguments
from ..rewriting.scripts import MAX_STEPS
from .graph import Graph

_MAX_LINES = 200


def define_rule(left: Graph, right: Graph, name: str = "my_rule") -> Rule:
    """Make a rewrite rule of your own from two equal diagrams. It is used like those in `zxw.rules`.

    It raises `NotEqualError` unless the two have the same tensor, scalar included. The sides may have mixed
    dimensions, and the rule then matches only those.

    Args:
        left: The graph that the rule looks for.
        right: The graph that it puts in its place.
        name: What the rule is called in derivations. It may not be the name of a built-in rule.

    >>> import pyzx_zxw as zxw
    >>> q = zxw.Calculus(3)
    >>> rule = zxw.define_rule(q.v_box() >> q.v_box(), q.v_box())
    >>> rule.simp(q.v_box() >> q.v_box() >> q.v_box())
    True
    """
    return custom.define(our_diagram(left, "define_rule"), our_diagram(right, "define_rule"), name)


class Derivation:
    """A calculation, rule by rule, that can be undone, saved and checked. It works on a copy of the graph.

    Args:
        graph: The diagram that the calculation starts from.

    >>> import pyzx_zxw as zxw
    >>> q = zxw.Calculus(3)
    >>> proof = zxw.Derivation(q.hadamard() >> q.hadamard())
    >>> proof.apply(zxw.rules.P1, *zxw.rules.P1.matches(proof.result)[0])
    True
    >>> proof.check()
    True
    """

    def __init__(self, graph: Graph) -> None:
        diagram = our_diagram(graph, "Derivation")
        diagram.check()
        self._chain = Chain(composition.copy(diagram), [], composition.copy(diagram))

    @classmethod
    def _of(cls, chain: Chain) -> Self:
        derivation = cls.__new__(cls)
        derivation._chain = chain
        return derivation

    @property
    def start(self) -> Graph:
        """A copy of the first diagram."""
        return Graph._of(composition.copy(self._chain.start))

    @property
    def result(self) -> Graph:
        """A copy of the diagram as it stands."""
        return Graph._of(composition.copy(self._chain.result))

    @property
    def steps(self) -> tuple[Step, ...]:
        """Every application of a rule, those within strategies too."""
        return tuple(self._chain.steps)

    def graph_at(self, steps: int) -> Graph:
        """Return the diagram as it was after this many steps."""
        diagram = composition.copy(self._chain.start)
        advance(diagram, self._chain.steps[: self._count(steps)])
        return Graph._of(diagram)

    def _count(self, steps: int) -> int:
        count, total = as_integer(steps, "The number of steps", DerivationError), len(self._chain.steps)
        if not 0 <= count <= total:
            raise DerivationError(f"The number of steps must be between 0 and {total:,}, not {count:,}.")
        return count

    def apply(self, rule: Rule | str, /, *vertices: int, **options: Any) -> bool:
        """Take one step, as `rule.apply` would. If it does not match, return False and record nothing.

        Args:
            rule: A rule, or the name of a built-in one.
            *vertices: The vertices of the match, by their ids in `result`.
            **options: The rule's keywords, which `help(rule)` lists.
        """
        found = rules.KNOWN.get(rule) if isinstance(rule, str) else rule
        if not isinstance(found, Rule):
            raise DiagramError(
                f"Expected a rule from zxw.rules or zxw.define_rule, or the name of one of the first, not "
                f"{rule!r:.60}. A strategy such as zxw.full_reduce goes to run()."
            )
        return self._chain.apply(found, *checked_arguments(found, self._chain.result, vertices, options))

    def run(self, strategy: Callable[..., object], /, *arguments: Any, **options: Any) -> bool:
        """Record `strategy(g, ...)`: a simplifier, a rule, or any function that only applies rules to g.

        Returns whether it took any step. If it fails or is interrupted, nothing is recorded.

        Args:
            strategy: The function to call on the diagram, such as `zxw.full_reduce`.
            *arguments: Further arguments for it.
            **options: Keywords for it.
        """
        if not callable(strategy):
            raise DiagramError(f"Expected a function such as zxw.full_reduce, not {strategy!r:.60}.")
        owner = getattr(strategy, "__self__", strategy)
        name = owner.name if isinstance(owner, Rule) else getattr(strategy, "__name__", "strategy")
        return self._chain.run(lambda diagram: strategy(Graph._of(diagram), *arguments, **options), name)

    def undo(self, steps: int | None = None) -> bool:
        """Take back the last `apply` or `run`, or else this many steps. Returns whether there was any."""
        chain = self._chain
        count = self._count(steps) if steps is not None else chain.last_action() if chain.steps else 0
        chain.undo(count)
        return count > 0

    @overload
    def check(self, *, axioms_only: Literal[False] = False, progress: bool | None = None) -> bool: ...
    @overload
    def check(self, *, axioms_only: Literal[True], progress: bool | None = None) -> KernelVerdict: ...
    @within_limits
    def check(self, *, axioms_only: bool = False, progress: bool | None = None) -> bool | KernelVerdict:
        """Confirm that the derivation holds. It raises `DerivationError` at the first step that does not.

        It replays every step, compares the tensors of what the step changed, and returns True. The steps that
        `expand` wrote go to the kernel instead.

        Args:
            axioms_only: Accept only axioms and definitions, by matching alone and with no tensor. The result
                equals True, and its `is_exact` says whether that needed no tolerance for floats. A derivation
                with mixed dimensions is refused.
            progress: Whether to show a progress bar. By default it appears after two seconds.

        >>> import pyzx_zxw as zxw
        >>> proof = zxw.Derivation(zxw.Calculus(3).dualiser())
        >>> proof.apply(zxw.rules.P1.reverse, 1)
        True
        >>> proof.check(axioms_only=True)
        True: 1 step from the axioms alone, in exact arithmetic
        """
        if axioms_only:
            return verifying.check_by_kernel(self._chain, progress)
        verifying.check_in_parts(self._chain, progress)
        return True

    @within_limits
    def expand(
        self, depth: int | None = None, *, max_steps: int = MAX_STEPS, progress: bool | None = None
    ) -> Self:
        """The same derivation from the paper's axioms, with each other step replaced by its proof.

        The result has the same two ends, id for id. Its steps are axioms, definitions, `scalar` and `redraw`.
        The axioms are for one dimension, so a derivation with mixed dimensions is refused.

        Args:
            depth: Open only this many levels, which leaves lemmas as steps.
            max_steps: The length is worked out first, and `TooLargeError` is raised beyond this.
            progress: Whether to show a progress bar. By default it appears after two seconds.

        >>> import pyzx_zxw as zxw
        >>> q = zxw.Calculus(3)
        >>> proof = zxw.Derivation(q.dualiser() >> q.dualiser())
        >>> proof.run(zxw.rules.dualiser_inverse)
        True
        >>> [step.rule.name for step in proof.expand(depth=1).steps]
        ['P1.reverse', 'P1.reverse', 'H†.reverse', 'hadamard_pair']
        >>> proof.expand().check(axioms_only=True)
        True: 6 steps from the axioms alone, in exact arithmetic
        """
        levels = None if depth is None else as_integer(depth, "The depth", DerivationError)
        limit = as_integer(max_steps, "max_steps", DerivationError)
        if min(levels or 0, limit) < 0:
            raise DerivationError("The depth and max_steps cannot be negative.")
        if levels == 0:
            return self.copy()
        return self._of(expanding.expand(self._chain, levels, limit, progress))

    def open_step(self, number: int) -> Self:
        """The proof of one step, one level down, as a derivation of its own. Its steps can be opened in turn.

        Args:
            number: The step's index in `steps`.

        >>> import pyzx_zxw as zxw
        >>> proof = zxw.Derivation(zxw.rules.hadamard_inverse.example(3)[0])
        >>> proof.run(zxw.rules.hadamard_inverse)
        True
        >>> [step.rule.name for step in proof.open_step(0).steps]
        ['S2.reverse', 'HZ.reverse', 'S2']
        """
        index, total = as_integer(number, "A step's number", DerivationError), len(self._chain.steps)
        if not -total <= index < total:
            raise DerivationError(f"There is no step {index:,}: the derivation has {total:,} steps.")
        step = expanding.one_step(self._chain, index % total)
        expanding.check_uniform(step, "open_step()")
        return self._of(step).expand(1)

    def copy(self) -> Self:
        """Return a copy, which can be continued or undone without changing this derivation."""
        chain = self._chain
        return self._of(Chain(chain.start, list(chain.steps), composition.copy(chain.result)))

    __copy__ = copy

    def __reduce__(self) -> tuple[Any, ...]:
        return self.from_json, (self.to_json(),)

    def __repr__(self) -> str:
        start, steps, result = self._chain.start, self._chain.steps, self._chain.result
        sizes = f"{len(start.vertices):,} to {len(result.vertices):,} vertices"
        dims = f"dims={start.input_dims} → {start.output_dims}" if start.is_mixed else f"dim={start.dim}"
        return f"Derivation({dims}, {len(steps):,} steps, {sizes})"

    def _repr_html_(self) -> str:
        return derivation_picture(self._chain, range(len(self._chain.steps))).to_html()

    def __str__(self) -> str:
        steps = self._chain.steps
        lines = [
            f"{number:>4}  {step}" + (f"  [{step.strategy}]" if step.strategy else "")
            for number, step in enumerate(steps[:_MAX_LINES])
        ]
        rest = [f"      … and {len(steps) - _MAX_LINES:,} more"] * (len(steps) > _MAX_LINES)
        return "\n".join([repr(self), *lines, *rest])

    def to_json(self) -> str:
        """Return the derivation as JSON text, which `from_json` reads back exactly."""
        return files.json_lines(derivation_json.to_dict(self._chain), ("rules", "steps"))

    @classmethod
    def from_json(cls, js: str | bytes | dict[str, Any]) -> Self:
        """Read a derivation. It is only a claim until `check()` has passed."""
        return cls._of(derivation_json.from_dict(files.as_content(js)))

    def to_tikz(self, start: int = 0, stop: int | None = None) -> str:
        """Return a TikZ figure of the calculation, with the names of the rules, that fits on a page.

        Args:
            start: The number of steps after which the figure starts.
            stop: The number of steps after which it ends. By default it runs to the end.
        """
        first, last = self._count(start), len(self._chain.steps) if stop is None else self._count(stop)
        if first > last:
            raise DerivationError(f"The start, {first:,}, is after the stop, {last:,}.")
        return writing.chain_text(self._chain, first, last)

    def save(self, filename: FilePath) -> None:
        """Write JSON. If that fails, a file that was there is left as it was."""
        files.check_not_picture(filename)
        files.write_text(filename, self.to_json())

    @classmethod
    def load(cls, filename: FilePath) -> Self:
        """Open a file. It is only a claim until `check()` has passed."""
        with located(str(filename)):
            return cls.from_json(files.read_bytes(filename))
