"""The step that replaces a whole diagram by another drawing of it."""

import itertools
import math

from .. import rules
from ..algebra.numbers import Number
from ..algebra.scalar import Scalar, as_label
from ..diagram import normal
from ..diagram.changes import Change, Part
from ..diagram.isomorphism import is_isomorphism
from ..diagram.normal import Entries
from ..diagram.wiring import Diagram
from .steps import Step

# The floats of two whole forms may differ by this much of their own size.
_ROUNDING = 1e-9


def redraw_step(before: Diagram, after: Diagram, images: dict[int, int] | None = None) -> Step:
    """`images` has the new id of each vertex, unless both are normal forms."""
    match = () if images is None else tuple(images[v] for v in sorted(images))
    nothing = Part({}, ())
    return Step(
        rules.redraw, match, {}, None, None, Change(nothing, nothing, Scalar(before.dim), (before, after))
    )


def is_redrawing(before: Diagram, after: Diagram, match: tuple[int, ...]) -> bool:
    if (len(before.inputs), len(before.outputs)) != (len(after.inputs), len(after.outputs)):
        return False
    if len(match) == len(before.vertices):
        images = dict(zip(sorted(before.vertices), match, strict=True))
        return before.scalar.is_close(after.scalar) and is_isomorphism(before, after, images)
    a, b = map(_scalars, (before, after))
    if match or a is None or b is None:
        return False
    if a.keys() != b.keys():
        return False
    for levels, value in a.items():
        (x, e), (y, f) = value.frexp(), b[levels].frexp()
        tolerance = 1e-15 if value.is_exact and b[levels].is_exact else _ROUNDING
        if abs(e - f) > 2 or abs(x * math.ldexp(1, e - f) - y) > tolerance:
            return False
    return True


def _scalars(diagram: Diagram) -> dict[normal.Levels, Scalar] | None:
    """The entries that are not 0."""
    entries = normal.read_whole(diagram)
    if entries is None:
        return None
    return {
        xs: _times(diagram.scalar, x) for xs, x in entries.items() if x != 0 and not diagram.scalar.is_zero
    }


def _times(scalar: Scalar, number: Number) -> Scalar:
    product = scalar.copy()
    product.add_float(number)
    return product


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
    scalars = _scalars(diagram)
    assert scalars is not None
    entries = {levels: as_label(x) for levels, x in scalars.items()}
    return unique_form(diagram.dim, entries, len(diagram.outputs), len(diagram.inputs), sparse)
