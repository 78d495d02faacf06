"""The notations of the paper, each as an equation, and the one step that touches the scalar alone."""

from itertools import pairwise
from typing import Any

from ..algebra.numbers import Number
from .arithmetic import Label, box, demand, fourier, plus
from .notation import Equation, Node, Schema, equation, listed_in

DEFINITIONS: dict[str, Schema] = {}
definition = listed_in(DEFINITIONS)


@listed_in(DEFINITIONS, "H†")
def HDagger(d: int) -> Equation:
    return equation(d, "a > g > b", "a > h > h2 > h3 > b")


@definition
def HZ(d: int, k: int, n: int, m: int) -> Equation:
    right = "a[i] > g[i] > z > h[j] > b[j]"
    return equation(d, "a[i] > x > b[j]", right, dim_power=n + m - 2, x=k, z=fourier(d, k), i=n, j=m)


@definition
def Du(d: int) -> Equation:
    return equation(d, "a > D > b", "a > z, x > z, x > b")


@definition
def WN(d: int, n: int, m: int) -> Equation:
    """A W with n + m outputs is one with n + 1, and another with m > 0 below it."""
    demand(m > 0, "the lower W has no outputs")
    return equation(d, "a > w > b[i], w > c[j]", "a > w > b[i], w > w2 > c[j]", i=n, j=m)


@listed_in(DEFINITIONS, "WN: one leg")
def W1(d: int) -> Equation:
    return equation(d, "a > w > b", "a > b")


@listed_in(DEFINITIONS, "WN: no leg")
def W0(d: int) -> Equation:
    return equation(d, "a > w", "a > x")


@definition
def YT(d: int, inverse: bool) -> Equation:
    return equation(d, "a > t > b", "a > w > z, w > b", t=bool(inverse), z=(-1 if inverse else 1,) * (d - 1))


@definition
def Mu(d: int, m: int) -> Equation:
    """As in the paper, the label of the multiplier is the number of wires mod d."""
    return equation(d, "a > m > b", "a > z >i x > b", m=m, i=m)


@definition
def VB(d: int) -> Equation:
    weights = [-k for k in range(1, d)]
    return equation(d, "a > V > b", "a > z > w > m[i] > x > b", z=box(d, 1), m=weights, i=d - 1)


@definition
def MB(d: int, form: str) -> Equation:
    right = {"multipliers": "a > z > w > m[i] > x > b", "V": "a > w > V > b, w > z"}[form]
    return equation(d, "a > M > b", right, z=box(d, 1), m=[-k for k in range(1, d + 1)], i=d)


@definition
def HW(d: int, weight: int) -> Equation:
    """The weighted Hadamard is not in the paper."""
    return equation(d, "a > h > b", "a > m > h2 > b", h=weight, m=weight)


@definition
def Mat(d: int, outputs: int, inputs: int, levels: tuple[tuple[int, ...], ...], values: Label) -> Equation:
    """A matrix is the normal form of its entries, whose levels are by outputs and then inputs, in order."""
    demand(all(a < b for a, b in pairwise(levels)), "the entries are not in order")
    is_inside = (len(xs) == outputs + inputs and all(0 <= x < d for x in xs) for xs in levels)
    demand(all(is_inside), "an entry is outside the matrix")
    kept = {xs: value for xs, value in zip(levels, values, strict=True) if value != 0}
    labels: dict[str, Any] = {
        "u": Node("matrix", tuple(kept.values()), (outputs, inputs, tuple(kept))),
        "z": [box(d, value) for value in values],
        "m": [-level for xs in levels for level in xs[:outputs]],
        "m2": [-level for xs in levels for level in xs[outputs:]],
    }
    if outputs + inputs == 0:
        demand(len(values) == 1, "a number has one entry")
        return equation(d, "u", "x > z", x=1, **labels)
    form = "x > w > z[r] > m[r,j] > x2[j] > b[j], z[r] > m2[r,i] > x3[i] > a[i]"
    return equation(d, "a[i] > u > b[j]", form, x=1, r=len(levels), j=outputs, i=inputs, **labels)


def scalar(d: int, x: Number = 1) -> Equation:
    """box(x) without legs is the number 1 + x."""
    return equation(d, "z", "", plus(1, x), z=box(d, x))
