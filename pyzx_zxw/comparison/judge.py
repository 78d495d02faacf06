"""Whether two diagrams have the same tensor. A caller picks the methods, never what "the same" means."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from ..diagram.composition import remedy_for
from ..diagram.wiring import Diagram
from ..errors import DimensionError, TooLargeError
from .evaluating import LONG_WORK, SHORT_WORK, contraction, exact_overlap, exact_sum
from .identities import identity
from .sampling import (
    coarse_samples,
    is_cheap,
    modular_samples,
    random_states,
    refutation,
    samples,
    short_contraction,
    short_exact_sum,
)
from .structure import by_reduction, isomorphism, normal_forms, rewriting, stabiliser_overlap
from .variables import at_values, terms_of
from .verdict import LostDigitsError, Method, Pair, Verdict

# Beyond this many vertices, even planning a sum costs more than rewriting.
_MANY_VERTICES = 400


def _first_exact_sum(pair: Pair) -> Verdict | None:
    return short_exact_sum(pair) if pair.vertices <= _MANY_VERTICES else None


def _first_exact_overlap(pair: Pair) -> Verdict | None:
    """It finds no witness, so a caller that wants one goes on."""
    verdict = None if pair.is_small else exact_overlap(pair, 4 * SHORT_WORK)
    return None if verdict and not verdict.is_equal and pair.explains else verdict


def _first_contraction(pair: Pair) -> Verdict | None:
    return short_contraction(pair) if pair.vertices <= _MANY_VERTICES else None


def _early_contraction(pair: Pair) -> Verdict | None:
    return contraction(pair, reduces=True) if is_cheap(pair) else None


def _late_contraction(pair: Pair) -> Verdict | None:
    """A large tensor is worth computing only once a few of its entries have shown no difference."""
    return None if is_cheap(pair) else contraction(pair, reduces=True)


FOR_EQUAL: tuple[Method, ...] = (
    isomorphism,
    normal_forms,
    stabiliser_overlap,
    _first_exact_sum,
    rewriting,
    _first_exact_overlap,
    _early_contraction,
    refutation,
    _late_contraction,
    partial(exact_sum, max_work=LONG_WORK, reduces=True),
    exact_overlap,
    identity,
)
FOR_RULES: tuple[Method, ...] = (*FOR_EQUAL, random_states)
# None of these rewrites, so the checker stays independent of the simplifier.
FOR_CHECKING: tuple[Method, ...] = (
    identity,
    short_exact_sum,
    short_contraction,
    modular_samples,
    coarse_samples,
    samples,
)
# For the two ends of a derivation whose steps have rounded.
FOR_ENDS: tuple[Method, ...] = (normal_forms, identity, _first_contraction)
FOR_ENDS_AT_ANY_COST: tuple[Method, ...] = (
    normal_forms,
    identity,
    partial(exact_sum, max_work=LONG_WORK),
    contraction,
)
# These also take diagrams with variables, and are tried on them before any value is.
_SYMBOLIC: dict[Method, Method] = {isomorphism: isomorphism, rewriting: by_reduction, identity: identity}


def check_comparable(a: Diagram, b: Diagram) -> None:
    """Only the boundaries count. The dimensions inside may differ."""
    types = [(len(side.inputs), len(side.outputs)) for side in (a, b)]
    if types[0] != types[1]:
        raise DimensionError(
            f"Only diagrams with the same (inputs, outputs) can be compared, not {types[0]} and {types[1]}."
        )
    for kind, ours, theirs in ("input", a.input_dims, b.input_dims), ("output", a.output_dims, b.output_dims):
        for i, (m, n) in enumerate(zip(ours, theirs, strict=True)):
            if m != n:
                raise DimensionError(
                    f"The diagrams have different dimensions, {m} and {n}, at {kind} {i}. "
                    + remedy_for(ours, theirs)
                )
    a.check()
    b.check()


def judge(pair: Pair, methods: Sequence[Method]) -> Verdict:
    """The verdict of the first method that has one. It raises `TooLargeError` if none has."""
    check_comparable(*pair.sides)
    if not terms_of(pair):
        return _first_verdict(pair, methods)
    for method in filter(None, map(_SYMBOLIC.get, methods)):
        with suppress(TooLargeError):
            if verdict := method(pair):
                return verdict
    return at_values(
        pair, partial(_first_verdict, methods=methods), identity if identity in methods else None
    )


def _first_verdict(pair: Pair, methods: Sequence[Method]) -> Verdict:
    reason = ""
    for method in methods:
        try:
            if verdict := method(pair):
                return verdict
        except TooLargeError as error:
            if isinstance(error, LostDigitsError) and not pair.is_exact:
                raise LostDigitsError(f"Equality cannot be decided. {error}") from None
            reason = str(error) or reason
    how = "exactly, and floats may not stand in for exact labels" if pair.is_exact else "entry by entry"
    raise TooLargeError(
        f"Equality cannot be decided: no difference was found, but the two are too large to compare {how}. "
        f"{reason}".strip()
    )
