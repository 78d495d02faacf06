"""The step that replaces a whole diagram by another drawing of it."""

import itertools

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
        rules.redraw, match, {}, None, None, Change(nothing, nothing, Scalar(before.dim), (before, after))
    )


def images_of(before: Diagram, match: tuple[int, ...]) -> dict[int, int] | None:
    """The new id of each vertex, or None for a step between normal forms."""
    ids = sorted(before.vertices)
    return dict(zip(ids, match, strict=True)) if len(match) == len(ids) else None


def compare_forms(before: Diagram, after: Diagram) -> Verdict:
    """They are not equal unless both are whole normal forms."""
    types = {(len(side.inputs), len(side.outputs)) for side in (before, after)}
    verdict = normal_forms(Pair(before, after, 0)) if len(types) == 1 else None
    if (
        verdict
        and not verdict.is_equal
        and any(x.is_bool for x in variables_in(before) | variables_in(after))
    ):
        return judge(Pair(before, after, memory_budget(None)), FOR_ENDS)
    return verdict or Verdict(False)


def unique_form(dim: int, entries: Entries, outputs: int, inputs: int, sparse: bool) -> Diagram:
    wires = outputs + inputs
    if sparse:
        return normal.unique(
            dim, {xs: entries[xs] for xs in sorted(entries) if entries[xs] != 0}, outputs, inputs
        )
    normal.check_size(dim ** min(wires, 64), wires)
    strings = itertools.product(range(dim), repeat=wires) if wires else [()]
    return normal.unique(dim, {xs: entries.get(xs, 0) for xs in strings}, outputs, inputs)


def as_unique_form(diagram: Diagram, sparse: bool) -> Diagram:
    """Of a diagram that is one normal form and a scalar."""
    scalars = form_entries(diagram)
    assert scalars is not None
    entries: Entries = {levels: as_label(x) for levels, x in scalars.items()}
    return unique_form(diagram.dim, entries, len(diagram.outputs), len(diagram.inputs), sparse)
