"""A diagram's matrix in closed form."""

import math
from fractions import Fraction
from functools import cache
from typing import Any

from ..algebra import expressions, label_maps, numbers, polynomials, symbolic, tolerances
from ..algebra.exact import IMAGINARY
from ..algebra.expressions import OVER_PI, PI, Expression
from ..algebra.labels import Box
from ..algebra.polynomials import Polynomial, Variable
from ..algebra.scalar import number_part
from ..diagram import composition
from ..diagram.generators import Labelled, label_of, relabelled
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from ..extras import imported
from ..memory import within_limits
from ..tensor.formulas import as_number, whole_formula
from ..tensor.limits import memory_budget
from .conversion import Evaluable, diagram_of

MAX_ENTRIES = 2**24
_MAX_DENOMINATOR = 1000


@within_limits
def to_sympy(g: Evaluable, *, max_memory: float | None = None) -> Any:
    """The matrix as a formula in the variables, for a paper or for further algebra. It needs the extra
    `sympy`.

    The result is a SymPy matrix, outputs × inputs, in real symbols with the variables' names. It has no
    floats unless the labels have them.

    Args:
        g: A graph or circuit, ours or PyZX's, with or without variables.
        max_memory: The bytes that it may use.

    >>> import pyzx_zxw as zxw
    >>> q, a = zxw.Calculus(2), zxw.new_var("a")
    >>> to_sympy(q.z_box(0, 1, [a]) @ q.z_box(0, 1, [a]) >> q.x_spider(2, 1)).tolist()
    [[a**2 + 1], [2*a]]
    """
    sympy, diagram = imported("sympy", "sympy"), diagram_of(g)
    shape = diagram.shape
    if sum(map(math.log2, shape)) > math.log2(MAX_ENTRIES):
        raise TooLargeError(
            f"A SymPy matrix may have {MAX_ENTRIES:,} entries. Close some wires with apply_state and "
            "apply_effect, or list a sparse state with zxw.pretty."
        )
    scalar, entries = whole_formula(_with_pi(diagram), memory_budget(max_memory))
    # A phase goes into each entry, and the other factors stay in front.
    phases = [x for x, _ in scalar.factors if expressions.as_unit(x)]
    size = math.prod(phases, start=expressions.of(as_number(number_part(scalar))))
    front = sympy.Mul(*(x.to_sympy() ** power for x, power in scalar.factors if x not in phases))

    @cache
    def converted(entry: Expression) -> Any:
        return front * (entry * size).to_sympy()

    matrix = sympy.zeros(math.prod(diagram.output_dims), math.prod(diagram.input_dims))
    strides = [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
    for levels, entry in entries.items():
        place = sum(level * stride for level, stride in zip(levels, strides, strict=True))
        matrix[divmod(place, matrix.cols)] = converted(entry)
    return matrix


def _with_pi(original: Diagram) -> Diagram:
    """A copy with symbols for the π that `derivative` and the 1/π that `evolution` had to round."""
    diagram = composition.copy(original)
    for v, vertex in original.vertices.items():
        if not isinstance(box := vertex.generator, Labelled):
            continue
        label = label_of(box)
        if (label.variables or isinstance(label, Box)) and not label_maps.is_exact_label(label, vertex.dim):
            found = [
                expressions.collected(
                    (_over(angle, OVER_PI, 1 / math.pi), _over(p, PI, math.pi)) for angle, p in x.parts
                )
                for x in symbolic.entries(label, label.dim or 2)
            ]
            diagram.set_generator(v, relabelled(box, symbolic.made(found, vertex.dim) or label))
    return diagram


def _over(polynomial: Polynomial, symbol: Variable, value: float) -> Polynomial:
    """Each float that is a short fraction times the value becomes that fraction times the symbol."""
    terms = []
    for monomial, c in polynomial:
        if not numbers.is_exact(c) and abs(complex(c)) < _MAX_DENOMINATOR**2:
            z = complex(c) / value
            x, y = (Fraction(part).limit_denominator(_MAX_DENOMINATOR) for part in (z.real, z.imag))
            if abs(complex(x, y) - z) <= tolerances.LAST_BITS * abs(z):
                monomial, c = (*monomial, (symbol, 1)), x + y * IMAGINARY
        terms.append((monomial, c))
    return polynomials.collected(terms)
