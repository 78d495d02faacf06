"""The step that replaces a whole diagram by another drawing of it."""

from collections.abc import Sequence

from .. import rules
from ..algebra.scalar import Scalar, as_label
from ..comparison.judge import FOR_ENDS, judge
from ..comparison.structure import form_entries, normal_forms
from ..comparison.verdict import Pair, Verdict
from ..diagram import normal
from ..diagram.changes import Change, Part
from ..diagram.normal import Entries
from ..diagram.variables import variables_in
from ..diagram.wiring import Diagram
from ..tensor.limits import memory_budget
from .steps import Step


def redraw_step(before: Diagram, after: Diagram, images: dict[int, int] | None = None) -> Step:
    """`images` has the new id of each vertex, unless both are normal forms."""
    match = () if images is None else tuple(images[v] for v in sorted(images))
    nothing = Part({}, ())
    return Step(
        rules.redraw,
        match,
        {},
        None,
        None,
        Change(nothing, nothing, Scalar(before.scalar.dim), (before, after)),
    )


def images_of(before: Diagram, match: tuple[int, ...]) -> dict[int, int] | None:
    """The new id of each vertex, or None for a step between normal forms."""
    ids = sorted(before.vertices)
    return dict(zip(ids, match, strict=True)) if len(match) == len(ids) else None


def compare_forms(before: Diagram, after: Diagram) -> Verdict:
    """They are not equal unless both are whole normal forms."""
    types = {(side.input_dims, side.output_dims) for side in (before, after)}
    verdict = normal_forms(Pair(before, after, 0)) if len(types) == 1 else None
    if (
        verdict
        and not verdict.is_equal
        and any(x.is_bool for x in variables_in(before) | variables_in(after))
    ):
        return judge(Pair(before, after, memory_budget(None)), FOR_ENDS)
    return verdict or Verdict(False)


def closed_dim(diagram: Diagram) -> int:
    """The dimension of its normal form if it has no wires to go by."""
    return 2 if diagram.is_mixed else diagram.dim


def check_dense_size(shape: Sequence[int]) -> None:
    normal.check_size(normal.entry_count(shape), len(shape))


def unique_form(closed: int, entries: Entries, shape: Sequence[int], outputs: int, sparse: bool) -> Diagram:
    if sparse:
        return normal.unique(
            closed, {xs: entries[xs] for xs in sorted(entries) if entries[xs] != 0}, shape, outputs
        )
    check_dense_size(shape)
    return normal.unique(closed, normal.with_zeros(entries, shape), shape, outputs)


def as_unique_form(diagram: Diagram, closed: int, sparse: bool) -> Diagram:
    """Of a diagram that is one normal form and a scalar."""
    scalars = form_entries(diagram)
    assert scalars is not None
    entries: Entries = {levels: as_label(x) for levels, x in scalars.items()}
    return unique_form(closed, entries, diagram.shape, len(diagram.outputs), sparse)
