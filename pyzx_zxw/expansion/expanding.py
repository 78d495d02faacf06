"""A derivation whose steps have been replaced by their proofs."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from .. import rules
from ..algebra.labels import Box
from ..algebra.scalar import Scalar
from ..diagram import changes, composition
from ..diagram.changes import Change, Part
from ..diagram.generators import Multiplier, ZBox, is_mixed
from ..diagram.isomorphism import is_isomorphism
from ..diagram.translation import graph_of
from ..diagram.wiring import Diagram
from ..errors import DerivationError, TooLargeError
from ..kernel.arithmetic import Refusal
from ..kernel.checker import EQUATIONS, REDRAW, Move
from ..progress import progress_bar
from ..proofs.redrawing import images_of
from ..proofs.steps import Chain, Step, advance, at_step, change_of, move_of
from ..rewriting.scripts import MAX_STEPS, TooLong
from ..rewriting.worklist import without_collector
from ..rules import appendix
from .planning import Plan, family_of, plan_step, plan_whole
from .writing import Writer, length

_NOTHING = Part({}, ())
_STEPS_PER_MULTIPLIER = 7


def _least_length(step: Step) -> int:
    """Merely unfolding the multipliers of a normal form takes this long."""
    before, after, _, whole = change_of(step)
    if family_of(step.rule) not in rules.LEMMAS or move_of(step) or is_renaming(step):
        return 0
    states = [x for part in whole or (before, after) for x in part.vertices.values()]
    return _STEPS_PER_MULTIPLIER * sum(isinstance(x.generator, Multiplier) for x in states)


def _too_long(limit: int, how_known: str) -> TooLargeError:
    return TooLargeError(
        f"The expansion would be longer than the limit of {limit:,} steps: {how_known}. "
        "Raise max_steps, or take a smaller diagram or d."
    )


def check_uniform(chain: Chain, call: str) -> None:
    """Raise unless one dimension holds from end to end."""
    dim, made = chain.start.some_dim, [change_of(step) for step in chain.steps]
    wholes = [chain.start, chain.result, *(side for change in made for side in change.whole or ())]
    states = (x for change in made for x in change.after.vertices.values())
    if any(x.is_mixed or x.dim != dim for x in wholes) or any(
        x.dim != dim or is_mixed(x.generator) for x in states
    ):
        raise DerivationError(
            f"{call} cannot take a derivation with mixed dimensions, since the paper's axioms are for one "
            "dimension d. A plain check() confirms each of its steps."
        )


def first_unused_id(chain: Chain) -> int:
    tops = [x.next_vertex for step in chain.steps for x in change_of(step).whole or ()]
    added = (v + 1 for step in chain.steps for v in change_of(step).after.vertices)
    return max(chain.start.next_vertex, chain.result.next_vertex, *tops, *added)


def is_renaming(step: Step) -> bool:
    """Whether it is a redraw of the whole diagram that changes only ids and positions."""
    whole = change_of(step).whole
    if whole is None or step.rule is not rules.redraw or (images := images_of(whole[0], step.match)) is None:
        return False
    return whole[0].scalar.is_close(whole[1].scalar) and is_isomorphism(*whole, images)


def expand(chain: Chain, depth: int | None, limit: int, progress: bool | None, effort: int = 0) -> Chain:
    """With a depth, `effort` limits the full proof of each step, which is worked out though not written."""
    check_uniform(chain, "expand()")
    graph_of(chain.start)  # This refuses what the axioms do not cover.
    if depth is None and (least := sum(map(_least_length, chain.steps))) > limit:
        raise _too_long(limit, f"its normal forms alone take over {least:,}")
    ids, steps = itertools.count(first_unused_id(chain)), list[Step]()
    with without_collector():
        plans, total = _plans(chain, depth, limit, effort or max(limit, MAX_STEPS), ids, progress)
        with progress_bar("Expanding", progress) as report:

            def emit(step: Step) -> None:
                steps.append(step)
                if not len(steps) % 64:
                    report(len(steps), total)

            for number, step, plan in plans:
                if plan is None:
                    emit(step)
                elif (whole := change_of(step).whole) is None:
                    Writer(plan, ids, emit, step, number).write(depth)
                else:
                    first, diagram = len(steps), composition.copy(whole[0])
                    images = Writer(plan, ids, emit, step, number).rewrite(depth)
                    for written in steps[first:]:
                        changes.apply(diagram, change_of(written))
                    images |= dict(zip(*plan.piece.outside, strict=True))
                    change = change_of(step)._replace(whole=(diagram, whole[1]))
                    match = tuple(images[v] for v in sorted(images))
                    emit(replace(step, match=match, strategy=step.rule.name, _run=number, _change=change))
            report(total, total)
    if len(steps) > limit:
        raise _too_long(limit, f"with its redraws it has {len(steps):,}")
    result = composition.copy(chain.result)
    result.next_vertex = next(ids)
    return Chain(chain.start, steps, result)


def has_proof(step: Step) -> bool:
    """Whether there is a level below it."""
    return family_of(step.rule) not in (*EQUATIONS, REDRAW)


def one_step(chain: Chain, number: int) -> Chain:
    start = composition.copy(chain.start)
    advance(start, chain.steps[:number])
    end = composition.copy(start)
    advance(end, [chain.steps[number]], number)
    return Chain(start, [chain.steps[number]], end)


def _plans(
    chain: Chain, depth: int | None, limit: int, effort: int, ids: Iterator[int], progress: bool | None
) -> tuple[list[tuple[int, Step, Plan | None]], int]:
    """Each step with its number and its proof, if it needs one, and about the length of them all."""
    diagram, total = composition.copy(chain.start), 0
    plans: list[tuple[int, Step, Plan | None]] = []
    with progress_bar("Planning", progress) as report:
        for number, step in enumerate(chain.steps):
            report(number, len(chain.steps))
            change, move, plan = change_of(step), move_of(step), None
            budget = limit - total if depth is None else effort
            try:
                changes.check_fits(diagram, change)
                if is_renaming(step) or (move and (move.name in EQUATIONS or move.name == REDRAW)):
                    changes.apply(diagram, change)
                elif change.whole:
                    if diagram.scalar.is_zero:
                        plans.append((number, _zero_into_box(diagram, next(ids), number), None))
                    before = composition.copy(diagram)
                    step = replace(step, _change=change._replace(whole=(before, change.whole[1])))
                    plan = plan_whole(before, change.whole[1], budget)
                    changes.apply(diagram, change)
                else:
                    plan = plan_step(diagram, step, budget, False)
                if (total := total + (length(plan.proof, depth) if plan else 1)) > limit:
                    raise TooLong
            except DerivationError as reason:
                raise at_step(number, step, reason) from None
            except Refusal as reason:
                error = DerivationError(
                    f"Step {number} ({step}) cannot be expanded: no proof of this use of {step.rule.name} "
                    f"was found, since {reason}. See whether check() accepts it."
                )
                error.step = number
                raise error from None
            except TooLong:
                raise _too_long(limit, f"it gets there in step {number} ({step})") from None
            plans.append((number, step, plan))
        report(len(chain.steps), len(chain.steps))
    if mismatch := changes.mismatch(diagram, chain.result):
        raise DerivationError(f"The steps do not end in the result. {mismatch}")
    return plans, total


def _zero_into_box(diagram: Diagram, v: int, run: int) -> Step:
    """Takes the step that turns the scalar 0 into a box, since nothing can be divided out of it."""
    before = composition.copy(diagram)
    diagram.add(ZBox(Box(-1)), -1, 0, v)
    diagram.scalar = Scalar(diagram.dim)
    change = Change(_NOTHING, _NOTHING, Scalar(diagram.dim), (before, composition.copy(diagram)))
    move = Move("scalar", (-1,), True, (), (v,), ())
    return Step(appendix.RULES["scalar"].reverse, (), {}, rules.redraw.name, run, change, False, move)
