"""One application of a rule, and the chain of them from one diagram to another."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ..algebra.scalar import Scalar, may_vanish
from ..diagram import changes, composition
from ..diagram.changes import Change
from ..diagram.wires import Wire
from ..diagram.wiring import Diagram
from ..errors import DerivationError
from ..kernel.checker import Move
from ..rewriting.options import Options
from ..rewriting.rule import Rewriting, Rule, try_rule
from ..rewriting.site import Match


@dataclass(frozen=True, slots=True, eq=False)
class Step:
    """`rule.apply(g, *match, **options)`. `strategy` names the run that it was part of, if any."""

    rule: Rule
    match: Match
    options: Options
    strategy: str | None
    # Steps of one run share this number, and are undone together.
    _run: int | None = field(repr=False)
    _change: Change = field(repr=False)
    # Whether the step is read from right to left: the rule and match then apply to the diagram after it.
    backwards: bool = False
    # A step that `expand` wrote says here which instance of the rule's equation it is, in place of options.
    _move: Move | None = field(default=None, repr=False)

    @property
    def factor(self) -> Scalar:
        """What the step multiplied the scalar by."""
        if self._change.whole and not may_vanish(self._change.whole[0].scalar):
            factor = self._change.whole[0].scalar.inverse()
            factor.mult_with_scalar(self._change.whole[1].scalar)
            return factor
        return self._change.factor.copy()

    def __str__(self) -> str:
        where = f" at {', '.join(map(str, self.match[:12]))}" if self.match and not self._change.whole else ""
        more = ", …" * (bool(where) and len(self.match) > 12)
        options = "".join(f", {name}={_shown(value):.60}" for name, value in self.options.items())
        return f"{self.rule.name}{where}{more}{options}{', backwards' * self.backwards}"


def change_of(step: Step) -> Change:
    return step._change


def move_of(step: Step) -> Move | None:
    return step._move


def run_of(step: Step) -> int | None:
    return step._run


def _shown(value: object) -> str:
    if isinstance(value, Wire):
        return f"{value.source}–{value.target}"
    return f"[{', '.join(map(_shown, value))}]" if isinstance(value, tuple) else repr(value)


def at_step(number: int, step: Step, reason: object) -> DerivationError:
    error = DerivationError(f"Step {number} ({step}) does not hold. {reason}")
    error.step = number
    return error


def advance(diagram: Diagram, steps: Sequence[Step], first: int = 0) -> None:
    """Make the changes that these steps recorded. They are numbered from `first`."""
    for number, step in enumerate(steps, first):
        _make(diagram, step._change, number, step)


def _make(diagram: Diagram, change: Change, number: int, step: Step) -> None:
    try:
        changes.check_fits(diagram, change)
    except DerivationError as reason:
        raise at_step(number, step, reason) from None
    changes.apply(diagram, change)


class Chain:
    """Two diagrams and the steps between them. No diagram in between is kept."""

    def __init__(self, start: Diagram, steps: list[Step], result: Diagram) -> None:
        self.start, self.steps, self.result = start, steps, result

    def apply(self, rule: Rule, match: Match, options: Options) -> bool:
        self.result.observer = _recorder(self.result, self.steps, None, None)
        try:
            return try_rule(rule, self.result, match, options)
        finally:
            self.result.observer = None

    def record(self, strategy: Callable[[Diagram], object], name: str) -> None:
        """For a strategy of our own, which only applies rules."""
        self.result.observer = _recorder(self.result, self.steps, name, len(self.steps))
        try:
            strategy(self.result)
        finally:
            self.result.observer = None

    def run(self, strategy: Callable[[Diagram], object], name: str) -> bool:
        """Let the strategy loose on a copy, and keep its steps if they account for all it did."""
        work, steps = composition.copy(self.result), list[Step]()
        work.observer = _recorder(work, steps, name, len(self.steps))
        try:
            strategy(work)
        finally:
            work.observer = None
        result = composition.copy(self.result)
        try:
            advance(result, steps, len(self.steps))
            stray = changes.mismatch(result, work)
        except DerivationError as reason:
            stray = str(reason)
        if stray:
            raise DerivationError(
                f"{name} changed the graph other than by applying rules, so nothing was recorded. {stray} "
                "To use an equation of your own, make it a rule with zxw.define_rule."
            )
        self.result = result
        self.steps += steps
        return bool(steps)

    def last_action(self) -> int:
        """How many steps the last `apply` or `run` added."""
        run = self.steps[-1]._run
        if run is None:
            return 1
        return next((i for i, step in enumerate(reversed(self.steps)) if step._run != run), len(self.steps))

    def undo(self, count: int) -> None:
        kept = len(self.steps) - count
        result = composition.copy(self.result)
        for number in reversed(range(kept, len(self.steps))):
            step = self.steps[number]
            if step._change.whole:
                result.set_scalar(step._change.whole[1].scalar)
            _make(result, step._change.undone(), number, step)
            result.next_vertex = min([result.next_vertex, *step._change.new_vertices()])
        result.next_vertex = max([result.next_vertex, *(v + 1 for v in result.vertices)])
        # A factor may be 0, so the scalar cannot be divided back.
        result.set_scalar(self.start.scalar)
        for step in self.steps[:kept]:
            if step._change.whole:
                result.set_scalar(step._change.whole[1].scalar)
            result.scalar.mult_with_scalar(step._change.factor)
        self.result = result
        del self.steps[kept:]


def _recorder(
    diagram: Diagram, steps: list[Step], strategy: str | None, run: int | None
) -> Callable[[Rule, Match, Options, Rewriting], None]:
    def record(rule: Rule, match: Match, options: Options, rewrite: Rewriting) -> None:
        made: list[Change] = []
        with changes.recording(diagram, made):
            rewrite()
        steps.append(Step(rule, tuple(match), options, strategy, run, made[0]))

    return record
