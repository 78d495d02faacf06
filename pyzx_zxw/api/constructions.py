"""Sums, Hamiltonians, variables, derivatives and averages."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from pyzx.symbolic import Poly

from ..algebra import expressions
from ..algebra.modular import as_count, as_integer
from ..algebra.polynomials import Variable, name_of, to_exact_poly
from ..circuit.gate_list import MAX_WIRES, as_dims
from ..constructions import calculus, hamiltonians, sums
from ..constructions import evolution as evolving
from ..constructions.operators import read_terms
from ..diagram.arranging import separate
from ..diagram.sheet import Dims
from ..diagram.wiring import Diagram
from ..errors import CircuitError, DiagramError
from ..memory import within_limits
from .blame import naming_gates
from .conversion import Evaluable, diagram_of
from .graph import Graph

HamiltonianTerms: TypeAlias = Iterable[tuple[Any, Mapping[Any, Any]]]


def _finished(diagram: Diagram) -> Graph:
    separate(diagram)
    return Graph._of(diagram)


def _as_wires(qudits: Any, dim: Any) -> tuple[int, Dims]:
    qudits = as_count(qudits, "The number of qudits", MAX_WIRES)
    return qudits, as_dims(dim, qudits)


@within_limits
def controlled(g: Evaluable) -> Graph:
    """Give a diagram an on/off switch, as used to build sums of diagrams.

    The switch is a new first input. Level d − 1 turns g on. Level 0 turns it off, which leaves |0…0⟩⟨0…0|,
    not the identity. Other levels give 0. For a controlled gate, pass `controls=` to `Circuit.add_gate`.
    If g mixes dimensions, the switch is a qubit.

    Args:
        g: A graph or circuit, ours or PyZX's. It is not changed.

    >>> import pyzx_zxw as zxw
    >>> h = zxw.Calculus(3).hadamard()
    >>> switched = zxw.controlled(h)
    >>> switched.apply_state([2])
    >>> zxw.equal(switched, h)
    True
    """
    return _finished(sums.controlled(diagram_of(g)))


@within_limits
def linear_combination(terms: Iterable[tuple[Any, Evaluable]]) -> Graph:
    """Add diagrams up, each with a coefficient, and return the sum as one diagram.

    Args:
        terms: Pairs (coefficient, g). A coefficient is a number or has variables. The graphs or circuits
            must agree in their inputs and outputs, and in the dimension of each.

    >>> import pyzx_zxw as zxw
    >>> q = zxw.Calculus(2)
    >>> zxw.linear_combination([(1, q.identity()), (-3, q.x_spider(1, 1, 1))]).to_matrix().real.tolist()
    [[1.0, -3.0], [-3.0, 1.0]]
    """
    pairs = list(terms) if isinstance(terms, Iterable) else [terms]
    if not pairs or not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise DiagramError("Expected a list of one or more pairs (coefficient, diagram). For 0, use 0 * g.")
    checked = [
        (expressions.as_value(c, f"The coefficient of term {i}"), _term(i, g))
        for i, (c, g) in enumerate(pairs)
    ]
    return _finished(sums.linear_combination(checked))


def _term(number: int, g: Evaluable) -> Diagram:
    try:
        (diagram := diagram_of(g)).check()
    except (DiagramError, CircuitError) as error:
        raise type(error)(f"Term {number}: {error}") from None
    return diagram


@within_limits
def hamiltonian(qudits: int, dim: int | Sequence[int], terms: HamiltonianTerms) -> Graph:
    """Build a Hamiltonian, or any other sum of products of local operators, as one diagram.

    Args:
        qudits: The number of wires.
        dim: The dimension d of all wires, or a list with that of each.
        terms: Pairs of a coefficient and the operators by wire, such as `(0.5, {0: "Z", 1: "Z^-1"})`. An
            operator is a matrix, or a product of powers of X, Z, a, adag and n. A matrix on several wires has
            a tuple of them for its key, as in `(0.5, {(0, 1): matrix})`. Each has the dimensions of its
            wires.

    >>> import pyzx_zxw as zxw
    >>> h = zxw.hamiltonian(2, 2, [(1, {0: "n"}), (10, {1: "n"})])
    >>> h.to_matrix().diagonal().real.round(6).tolist()
    [0.0, 10.0, 1.0, 11.0]
    >>> zxw.hamiltonian(2, [2, 30], [(1, {0: "adag", 1: "a"}), (1, {0: "a", 1: "adag"})]).input_dims
    (2, 30)
    """
    qudits, dim = _as_wires(qudits, dim)
    return _finished(hamiltonians.hamiltonian(qudits, dim, read_terms(terms, qudits, dim)))


@within_limits
def evolution(
    qudits: int, dim: int | Sequence[int], terms: HamiltonianTerms, time: float | Poly, steps: int = 1
) -> Graph:
    """Build the diagram of time evolution under a Hamiltonian H, which is e^{−iH·time}.

    It is exact if the terms commute. Otherwise it is an approximation by second-order Trotter steps.

    Args:
        qudits: The number of wires.
        dim: The dimension d of all wires, or a list with that of each.
        terms: The terms of H, as for `hamiltonian`. Their sum must be Hermitian.
        time: A real number or a variable. It is not in units of π.
        steps: The number of Trotter steps. More steps are more accurate.

    >>> import pyzx_zxw as zxw
    >>> from math import pi
    >>> zxw.evolution(1, 3, [(1, {0: "n"})], pi).to_matrix().diagonal().real.round(6).tolist()
    [1.0, -1.0, 1.0]
    """
    qudits, dim = _as_wires(qudits, dim)
    if (steps := as_integer(steps, "The number of steps", DiagramError)) < 1:
        raise DiagramError(f"The number of steps must be at least 1, not {steps}.")
    evolving.check_dimension(dim)
    return _finished(
        evolving.evolution(qudits, dim, read_terms(terms, qudits, dim), evolving.as_time(time), steps)
    )


def new_var(name: str, is_bool: bool = False) -> Poly:
    """Make a real variable, to use in labels, angles and coefficients. In an angle it counts in units of π.

    It is one of PyZX's polynomials, so it can be added and multiplied.

    Args:
        name: The name by which it is given a value.
        is_bool: Whether it takes only the values 0 and 1.

    >>> import pyzx_zxw as zxw
    >>> t = zxw.new_var("t")
    >>> zxw.Calculus(3).z_spider(1, 1, [t, 2 * t]).free_vars()
    ['t']
    """
    return to_exact_poly(((((Variable(name_of(name), bool(is_bool)), 1),), 1),))


@within_limits
def derivative(g: Evaluable, variable: str | Poly) -> Graph:
    """Differentiate a diagram by one of its variables, and return the derivative as one diagram.

    The product rule becomes a W node, with a leg for each vertex that has the variable.

    Args:
        g: A graph or circuit, ours or PyZX's. It is not changed.
        variable: A variable from `new_var`, or its name. It may not be Boolean.

    >>> import pyzx_zxw as zxw
    >>> t = zxw.new_var("t")
    >>> slope = zxw.derivative(zxw.Calculus(2).z_box(0, 1, [t * t]), t)
    >>> slope.substitute_variables({"t": 3}).to_tensor().real.round(6).tolist()
    [0.0, 6.0]
    """
    return _finished(calculus.derivative(diagram_of(g), name_of(variable)))


@within_limits
def average(g: Evaluable, variable: str | Poly) -> Graph:
    """Average a diagram over a full turn of one variable, and return the exact mean as one diagram.

    The variable runs over [0, 2), since angles are in units of π.

    Args:
        g: A graph or circuit, ours or PyZX's. It is not changed.
        variable: A variable from `new_var`, or its name. It may occur only in angles that are linear in it,
            with integer coefficients.

    >>> import pyzx_zxw as zxw
    >>> q, t = zxw.Calculus(2), zxw.new_var("t")
    >>> zxw.equal(zxw.average(q.z_spider(0, 1, [t]), t), q.basis_state([0]))
    True
    """
    name = name_of(variable)
    with naming_gates(g, lambda gate: calculus.average(gate, name)):
        return _finished(calculus.average(diagram_of(g), name))
