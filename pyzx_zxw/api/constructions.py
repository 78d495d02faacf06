"""Sums, Hamiltonians, variables, derivatives and averages."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from pyzx.symbolic import Poly

from ..algebra import expressions
from ..algebra.modular import as_count, as_dimension, as_integer
from ..algebra.polynomials import Variable, name_of, to_exact_poly
from ..circuit.gate_list import MAX_WIRES
from ..constructions import calculus, hamiltonians, sums
from ..constructions import evolution as evolving
from ..constructions.operators import read_terms
from ..diagram.arranging import separate
from ..diagram.wiring import Diagram
from ..errors import DiagramError
from ..memory import within_limits
from .conversion import Evaluable, diagram_of
from .graph import Graph

HamiltonianTerms: TypeAlias = Iterable[tuple[Any, Mapping[Any, Any]]]


def _finished(diagram: Diagram) -> Graph:
    separate(diagram)
    return Graph._of(diagram)


@within_limits
def controlled(g: Evaluable) -> Graph:
    """g with a new first input. At |−1⟩ it is g, at |0⟩ it is |0…0⟩⟨0…0|, and at other levels 0."""
    return _finished(sums.controlled(diagram_of(g)))


@within_limits
def linear_combination(terms: Iterable[tuple[Any, Evaluable]]) -> Graph:
    """Σ coefficient · g, for pairs (coefficient, g), as one diagram.

    >>> import pyzx_zxw as zxw
    >>> q = zxw.Calculus(2)
    >>> zxw.linear_combination([(1, q.identity()), (-3, q.x_spider(1, 1, 1))]).to_matrix().real.tolist()
    [[1.0, -3.0], [-3.0, 1.0]]
    """
    pairs = list(terms) if isinstance(terms, Iterable) else [terms]
    if not pairs or not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise DiagramError("Expected a list of one or more pairs (coefficient, diagram). For 0, use 0 * g.")
    checked = [
        (expressions.as_value(c, f"The coefficient of term {i}"), diagram_of(g))
        for i, (c, g) in enumerate(pairs)
    ]
    return _finished(sums.linear_combination(checked))


@within_limits
def hamiltonian(qudits: int, dim: int, terms: HamiltonianTerms) -> Graph:
    """The sum of terms such as (0.5, {0: "Z", 1: "Z^-1"}), as one diagram.

    An operator is a product of powers of X, Z, a, adag and n, or a matrix. A matrix on several wires has
    a tuple of them for its key, as in (0.5, {(0, 1): matrix}).
    """
    qudits, dim = as_count(qudits, "The number of qudits", MAX_WIRES), as_dimension(dim)
    return _finished(hamiltonians.hamiltonian(qudits, dim, read_terms(terms, qudits, dim)))


@within_limits
def evolution(qudits: int, dim: int, terms: HamiltonianTerms, time: float | Poly, steps: int = 1) -> Graph:
    """e^{−iH·time} for that `hamiltonian`: exact if the terms commute, else second-order Trotter steps."""
    qudits, dim = as_count(qudits, "The number of qudits", MAX_WIRES), as_dimension(dim)
    if (steps := as_integer(steps, "The number of steps", DiagramError)) < 1:
        raise DiagramError(f"The number of steps must be at least 1, not {steps}.")
    evolving.check_dimension(dim)
    return _finished(
        evolving.evolution(qudits, dim, read_terms(terms, qudits, dim), evolving.as_time(time), steps)
    )


def new_var(name: str, is_bool: bool = False) -> Poly:
    """A real variable, as one of PyZX's polynomials. In an angle it counts in units of π."""
    return to_exact_poly(((((Variable(name_of(name), bool(is_bool)), 1),), 1),))


@within_limits
def derivative(g: Evaluable, variable: str | Poly) -> Graph:
    """The derivative of g's tensor, as one diagram with a W leg for each vertex that has the variable."""
    return _finished(calculus.derivative(diagram_of(g), name_of(variable)))


@within_limits
def average(g: Evaluable, variable: str | Poly) -> Graph:
    """The exact mean over [0, 2), for angles that are linear in the variable with integer coefficients."""
    return _finished(calculus.average(diagram_of(g), name_of(variable)))
