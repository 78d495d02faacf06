"""The step that replaces a whole diagram by another drawing of it."""

import itertools
import math
from fractions import Fraction

from .. import rules
from ..algebra import numbers
from ..algebra.numbers import Number, Polar
from ..algebra.scalar import Scalar, check_float_range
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


def as_label(scalar: Scalar) -> Number:
    """Exact if a label can be."""
    if scalar.is_zero:
        return 0
    check_float_range(scalar.frexp()[1], "An entry", "No box holds it. Scale the diagram first.")
    square = scalar.radicand * scalar.dim ** (scalar.dim_power % 2)
    if not scalar.is_exact or math.isqrt(square) ** 2 != square:
        rounded = numbers.as_number(scalar.to_number(), "An entry")
        # A whole float is written as the integer, so that equal forms have equal files.
        return numbers.as_number(numbers.exact(rounded) or rounded, "An entry")
    size = scalar.rational * math.isqrt(square) * Fraction(scalar.dim) ** (scalar.dim_power // 2)
    return numbers.as_number(Polar(size, scalar.angle), "An entry")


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
