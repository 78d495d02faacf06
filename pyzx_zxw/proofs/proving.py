"""Derivations to the normal form, and from one diagram to another."""

import itertools
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ..algebra.expressions import refuse
from ..algebra.scalar import Scalar, may_vanish
from ..comparison.judge import FOR_EQUAL, judge
from ..comparison.verdict import Pair, Verdict, difference_text
from ..diagram import composition, normal
from ..diagram.isomorphism import find_isomorphism
from ..diagram.variables import variables_of
from ..diagram.wiring import Diagram
from ..errors import (
    DerivationError,
    NotEqualError,
    PrecisionWarning,
    TooLargeError,
    UnboundError,
    users_stack_level,
)
from ..progress import progress_bar
from ..rewriting.pattern import Pattern
from ..simplify.reduction import simplify
from ..simplify.strategies import simplify_basically
from . import custom
from .normalising import rewrite_to_form
from .redrawing import as_unique_form, check_dense_size, closed_dim, compare_forms, redraw_step
from .steps import Chain

_STRATEGIES: dict[str, Callable[[Diagram], object]] = {
    "basic_simp": partial(simplify_basically, progress=None),
    "full_reduce": partial(simplify, fusion="all", progress=None),
}


def _begin(diagram: Diagram) -> Chain:
    return Chain(composition.copy(diagram), [], composition.copy(diagram))


def _normalise(chain: Chain, sparse: bool, progress: bool | None) -> None:
    with progress_bar("Normalising", progress) as report:
        chain.record(partial(rewrite_to_form, sparse=sparse, report=report), "normalise")


def to_normal_form(diagram: Diagram, sparse: bool, progress: bool | None) -> Chain:
    diagram.check()
    if names := variables_of(diagram):
        refuse(names)
    if not sparse:
        check_dense_size(diagram.shape)
    chain = _begin(diagram)
    _normalise(chain, sparse, progress)
    form = as_unique_form(chain.result, closed_dim(diagram), sparse)
    last = replace(redraw_step(chain.result, form), strategy="normalise", _run=0)
    return Chain(chain.start, [*chain.steps, last], composition.copy(form))


def between(a: Diagram, b: Diagram, budget: int, progress: bool | None) -> Chain:
    """Both sides are rewritten until they meet. The steps of the second are then read backwards."""
    pair = Pair(a, b, budget, explains=True)
    if not (verdict := judge(pair, FOR_EQUAL)).is_equal:
        raise _not_equal(verdict, len(a.outputs))
    lefts, rights = [_begin(a)], [_begin(b)]
    for name in None, *_STRATEGIES:
        if name is not None:
            lefts.append(_continued(lefts[-1], name))
            # A step that may make the scalar 0 cannot be read backwards.
            x = _continued(rights[-1], name)
            is_lost = x.result.scalar.is_zero or any(may_vanish(step.factor) for step in x.steps)
            rights.append(rights[-1] if is_lost else x)
        for left, right in itertools.product(lefts, rights):
            # A float that a rule brought in would make the proof of an exact equation inexact.
            is_rounded = pair.is_exact and not (left.result.scalar.is_exact and right.result.scalar.is_exact)
            is_scaled_alike = not is_rounded and left.result.scalar.is_close(right.result.scalar)
            if is_scaled_alike and (images := find_isomorphism(left.result, right.result)) is not None:
                return _joined(left, right, images)
    left, right = (_to_normalise(*chains[:2]) for chains in (lefts, rights))
    for chain in left, right:
        _normalise(chain, True, progress)
    if not compare_forms(left.result, right.result).is_equal:
        return _by_rounding(a, b)
    return _joined(left, right, None)


def _to_normalise(given: Chain, simplified: Chain) -> Chain:
    """Graph-like diagrams have wide normal forms, so the choice is between these two.

    A float in the scalar may be what a cancellation left. And `basic_simp` takes mixed normal forms apart.
    """
    diagram = given.result
    forms = (normal.read(diagram, seed) for seed in normal.seeds(diagram) if diagram.is_mixed)
    has_form = any(not isinstance(form, str) and len(form.terms) > 1 for form in forms)
    return simplified if simplified.result.scalar.is_exact and not has_form else given


def _by_rounding(a: Diagram, b: Diagram) -> Chain:
    """For floats that agree only to within the rounding of terms that cancel, which no axiom can express.

    The equation itself becomes the rule, so the derivation shows what it rests on.
    """
    chains = _begin(a), _begin(b)
    for i in sorted((0, 1), key=lambda i: len(chains[i].start.vertices)):
        source, target = chains[i].start, chains[1 - i].start
        if may_vanish(source.scalar) or (i and may_vanish(target.scalar)):
            continue
        pattern, ends = Pattern(source), list(chains)
        ends[i] = _begin(source)
        match = *pattern.inner, *itertools.chain(*pattern.bare_wires)
        is_applied = ends[i].apply(custom.define(source, target, "up to rounding"), match, {})
        if is_applied and (images := find_isomorphism(ends[0].result, ends[1].result)) is not None:
            message = (
                "The two are equal only to within the rounding of terms that cancel, so this derivation "
                "rests on a comparison of their tensors. For a proof by the rules, give the labels as "
                "integers, fractions or zxw.Exact."
            )
            warnings.warn(message, PrecisionWarning, stacklevel=users_stack_level())
            return _joined(ends[0], ends[1], images)
    raise DerivationError(
        "The two agree to within the rounding of their terms, but their normal forms differ, so there is "
        "no proof. If they are meant to be equal, give the labels as integers, fractions or zxw.Exact."
    )


def _continued(chain: Chain, name: str) -> Chain:
    longer = Chain(chain.start, list(chain.steps), composition.copy(chain.result))
    try:
        longer.record(_STRATEGIES[name], name)
    except TooLargeError:
        return chain
    return longer


def _joined(left: Chain, right: Chain, images: dict[int, int] | None) -> Chain:
    middle = [redraw_step(left.result, right.result, images)]
    offset = len(left.steps) + 1
    backwards = [
        replace(step, backwards=True, _change=step._change.inverse(), _run=offset + (step._run or 0))
        for step in reversed(right.steps)
    ]
    result = composition.copy(right.start)
    result.next_vertex = max(left.result.next_vertex, right.result.next_vertex)
    return Chain(left.start, left.steps + middle + backwards, result)


def _not_equal(verdict: Verdict, outputs: int) -> NotEqualError:
    error = NotEqualError(f"The diagrams are not equal: {difference_text(verdict, outputs)}.")
    if (witness := verdict.witness) is not None:
        error.inputs, error.outputs = witness.levels[outputs:], witness.levels[:outputs]
        values = _as_number(witness.left), _as_number(witness.right)
        # Exact entries may differ by less than floats can show.
        error.values = (witness.left, witness.right) if values[0] == values[1] else values
    return error


def _as_number(scalar: Scalar) -> complex | Scalar:
    with suppress(TooLargeError, UnboundError):
        return scalar.to_number()
    return scalar
