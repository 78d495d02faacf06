"""Handing a derivation to the kernel. What is worked out here is a hint: the kernel confirms each move."""

import itertools
from collections.abc import Iterator, Sequence

from .. import rules
from ..algebra.tolerances import EQUAL
from ..comparison.judge import FOR_ENDS, FOR_ENDS_AT_ANY_COST, judge
from ..comparison.verdict import Pair, difference_text
from ..diagram import changes, composition
from ..diagram.translation import claim_of, graph_of
from ..diagram.wiring import Diagram
from ..errors import DerivationError, TooLargeError
from ..kernel.arithmetic import Refusal, demand
from ..kernel.checker import EQUATIONS, REDRAW, Checker, Move
from ..progress import progress_bar
from ..proofs import checking
from ..proofs.steps import Chain, Step, advance, at_step, change_of, move_of
from ..rewriting.scripts import MAX_STEPS
from ..rewriting.worklist import without_collector
from ..tensor.limits import memory_budget
from .expanding import check_uniform, first_unused_id
from .planning import family_of, match_of, plan_step, rule_of
from .writing import Writer


class KernelVerdict:
    """What `check(axioms_only=True)` returns. It equals True, and `is_exact` says if no float took part."""

    def __init__(self, steps: int, is_exact: bool) -> None:
        self.steps, self.is_exact = steps, is_exact

    def __eq__(self, other: object) -> bool:
        return vars(self) == vars(other) if isinstance(other, KernelVerdict) else other is True

    def __hash__(self) -> int:
        return hash(True)

    def __repr__(self) -> str:
        how = "in exact arithmetic"
        if not self.is_exact:
            how = (
                f"with floats compared to a tolerance of {EQUAL:g} in each step. Where they cancel, the ends "
                "may still differ: a plain check() compares them"
            )
        return f"True: {self.steps:,} step{'s' * (self.steps != 1)} from the axioms alone, {how}"


def check_by_kernel(chain: Chain, progress: bool | None, takes_lemmas: bool = False) -> KernelVerdict:
    check_uniform(chain, "check(axioms_only=True)")
    diagram, ids = composition.copy(chain.start), itertools.count(first_unused_id(chain))
    checker = Checker(graph_of(diagram), [*diagram.inputs], [*diagram.outputs], diagram.scalar)
    with without_collector(), progress_bar("Checking", progress) as report:
        for number, step in enumerate(chain.steps):
            if not number % 64:
                report(number, len(chain.steps))
            try:
                _check_step(checker, diagram, step, ids, takes_lemmas)
            except DerivationError as reason:
                raise at_step(number, step, reason) from None
            except Refusal as reason:
                raise at_step(number, step, f"It is no instance of {step.rule.name}: {reason}.") from None
        report(len(chain.steps), len(chain.steps))
    try:
        _arrive(checker, chain.result)
    except Refusal as reason:
        text = f"The steps do not end in the result: {reason}."
        last = len(chain.steps) - 1
        raise (at_step(last, chain.steps[last], text) if chain.steps else DerivationError(text)) from None
    return KernelVerdict(len(chain.steps), not checker.has_floats)


def _arrive(checker: Checker, diagram: Diagram) -> None:
    checker.arrive(graph_of(diagram), [*diagram.inputs], [*diagram.outputs], diagram.scalar)


def _check_step(
    checker: Checker, diagram: Diagram, step: Step, ids: Iterator[int], takes_lemmas: bool
) -> None:
    """Also takes the step."""
    change, move, name = change_of(step), move_of(step), family_of(step.rule)
    if name is None or not (name in EQUATIONS or name == REDRAW or takes_lemmas):
        raise DerivationError(f"{step.rule.name} is no axiom and no definition. Call expand() first.")
    if move is not None:
        demand(rule_of(move) is step.rule and not step.backwards, f"it records another use of {move.name}")
        demand(step.match == match_of(move) and not step.options, "its match is not that of its instance")
    changes.check_fits(diagram, change)
    if change.whole:
        if move is None and (step.rule is not rules.redraw or len(step.match) != len(diagram.vertices)):
            raise DerivationError("It changes more than ids and positions. Call expand() first.")
        checker.move(move or Move(REDRAW, (), False, tuple(sorted(diagram.vertices)), step.match, ()))
        _arrive(checker, change.whole[1])
        changes.apply(diagram, change)
        return
    claim = claim_of(change, diagram)
    if move is not None and (name in EQUATIONS or name == REDRAW):
        checker.step([move], claim)
        changes.apply(diagram, change)
    else:
        # The user's own step does not say which instance it is, and may have met a pink spider turned round.
        written: list[Step] = []
        Writer(plan_step(diagram, step, MAX_STEPS, True), ids, written.append, step, 0).write(None)
        checker.step(filter(None, map(move_of, written)), claim)


def check_in_parts(chain: Chain, progress: bool | None) -> None:
    """The steps that `expand` wrote go to the kernel, and the others are replayed."""
    groups = itertools.groupby(chain.steps, lambda step: move_of(step) is not None)
    parts = [list(steps) for _, steps in groups] or [[]]
    start, first, is_exact = chain.start, 0, True
    for steps in parts:
        end = chain.result if steps is parts[-1] else _end(start, steps, first)
        try:
            if steps and move_of(steps[0]):
                is_exact &= check_by_kernel(Chain(start, steps, end), progress, takes_lemmas=True).is_exact
            else:
                checking.check(Chain(start, steps, end), progress)
        except DerivationError as error:
            if error.step is not None and first:
                error.args = (str(error).replace(f"Step {error.step} ", f"Step {error.step + first} ", 1),)
                error.step += first
            raise
        start, first = end, first + len(steps)
    if not is_exact:
        _compare_ends(chain)


def _compare_ends(chain: Chain) -> None:
    """Steps that each hold to the tolerance may add up to more, or lead between two exact numbers."""
    ends = Pair(chain.start, chain.result, memory_budget(None))
    try:
        verdict = judge(ends, FOR_ENDS_AT_ANY_COST if ends.is_exact else FOR_ENDS)
    except TooLargeError as reason:
        if not ends.is_exact:
            return
        raise TooLargeError(
            f"Each step holds to within rounding, but the ends may differ. {reason}"
        ) from None
    if not verdict.is_equal:
        text = f"Rounding has changed the tensor: {difference_text(verdict, len(chain.result.outputs))}."
        raise at_step(len(chain.steps) - 1, chain.steps[-1], text)


def _end(start: Diagram, steps: Sequence[Step], first: int) -> Diagram:
    diagram = composition.copy(start)
    advance(diagram, steps, first)
    return diagram
