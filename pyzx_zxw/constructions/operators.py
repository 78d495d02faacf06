"""The terms of a Hamiltonian, as users write them."""

import math
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..algebra import expressions, labels, numbers, symbolic
from ..algebra.exact import whole_root
from ..algebra.expressions import Value
from ..algebra.modular import as_integer
from ..algebra.numbers import Number
from ..errors import DiagramError, DimensionError, ZXWError

_FACTOR = re.compile(r"(adag|a|n|X|Z|I)(?:\^([+-]?\d{1,18}))?")
_MAX_BOSONIC_POWER = 100
# Beyond this d, the roots in a and a† are floats: exact ones take twenty times as long.
_MAX_EXACT_DIM = 2**12


class Weyl(NamedTuple):
    """X^shift Z^clock."""

    shift: int
    clock: int


# Σ_s X^s · diag(values), by s. Those that are all 0 are left out.
Diagonals: TypeAlias = dict[int, list[Number]]
Operator: TypeAlias = Weyl | Diagonals


class Term(NamedTuple):
    number: int
    coefficient: Value
    # By wire, in order. The identity is left out.
    operators: dict[int, Operator]


def omega(power: int, dim: int) -> Number:
    return numbers.phase_number(Fraction(2 * (power % dim), dim))


def read_terms(given: Any, qudits: int, dim: int) -> list[Term]:
    if not isinstance(given, Iterable) or isinstance(given, Mapping | str):
        raise DiagramError(
            f'Expected a list of terms such as (0.5, {{0: "Z", 1: "Z^-1"}}), not {given!r:.60}.'
        )
    terms = []
    for number, term in enumerate(given):
        try:
            terms.append(Term(number, *_read_term(term, qudits, dim)))
        except ZXWError as error:
            raise type(error)(f"Term {number}: {error}") from None
    return terms


def _read_term(term: Any, qudits: int, dim: int) -> tuple[Value, dict[int, Operator]]:
    if not isinstance(term, tuple | list) or len(term) != 2 or not isinstance(term[1], Mapping):
        raise DiagramError(f"Expected (coefficient, {{wire: operator}}), not {term!r:.60}.")
    coefficient, operators = symbolic.as_entry(term[0], "The coefficient"), {}
    for given_wire, given in term[1].items():
        wire = as_integer(given_wire, "A wire", DiagramError)
        if not 0 <= wire < qudits:
            raise DimensionError(f"It acts on wire {wire}, but the wires are 0 to {qudits - 1}.")
        phase, operator = (
            _read_product(given, dim) if isinstance(given, str) else (1, _read_matrix(given, dim))
        )
        coefficient = expressions.multiply(coefficient, phase)
        if operator != (0, 0):
            operators[wire] = operator
    return coefficient, dict(sorted(operators.items()))


def _read_product(text: str, dim: int) -> tuple[Number, Operator]:
    """As in a matrix product, the last factor acts first."""
    shift = clock = turns = 0
    # For each bosonic factor: its name, and the shift that comes before it.
    bosonic: list[tuple[str, int]] = []
    for word in reversed(text.replace("*", " ").split() or [text]):
        if (match := _FACTOR.fullmatch(word)) is None:
            raise DiagramError(
                f'{word!r:.40} is no operator. Use X, Z, a, adag, n or I, as in "X Z^-1", or a matrix.'
            )
        name, power = match[1], int(match[2] or 1)
        if name == "X":
            shift += power
        elif name == "Z":
            clock, turns = clock + power, turns + power * shift
        elif name != "I":
            if not 0 <= power <= _MAX_BOSONIC_POWER:
                raise DiagramError(f"The power of {name} must be 0 to {_MAX_BOSONIC_POWER}, not {power}.")
            for _ in range(power):
                bosonic.append((name, shift))
                shift += {"a": -1, "adag": 1, "n": 0}[name]
    if not bosonic:
        return omega(turns, dim), Weyl(shift % dim, clock % dim)
    values = [_bosonic_value(bosonic, j, dim) for j in (0, *labels.levels(dim))]
    values = [numbers.multiply(x, omega(clock * j, dim)) for j, x in enumerate(values)] if clock else values
    return omega(turns, dim), {shift % dim: values} if any(x != 0 for x in values) else {}


def _bosonic_value(factors: list[tuple[str, int]], level: int, dim: int) -> Number:
    """a|k⟩ = √k |k−1⟩ and a†|k⟩ = √(k+1) |k+1⟩, cut off at d."""
    square = 1
    for name, shift in factors:
        k = (level + shift + (name == "adag")) % dim
        square *= k * k if name == "n" else k
    root = labels.as_entry(math.isqrt(square), "An entry")
    if math.isqrt(square) ** 2 == square:
        return root
    return whole_root(square) if dim <= _MAX_EXACT_DIM else math.isqrt(square << 120) / 2**60


def _read_matrix(given: Any, dim: int) -> Diagonals:
    try:
        matrix = np.array(given.toarray() if hasattr(given, "toarray") else given, object)
    except ValueError:
        matrix = np.zeros(0)
    if matrix.shape != (dim, dim):
        raise DimensionError(f"An operator is a name or a {dim} × {dim} matrix, not {given!r:.60}.")
    rows = [[labels.as_entry(x, "An entry of its matrix") for x in row] for row in matrix.tolist()]
    diagonals = {s: [rows[(j + s) % dim][j] for j in range(dim)] for s in range(dim)}
    return {s: values for s, values in diagonals.items() if any(x != 0 for x in values)}


def sparse_matrix(operator: Operator, dim: int) -> Any:
    import scipy.sparse

    levels = np.arange(dim)
    if isinstance(operator, Weyl):
        values = numbers.units(2 * (operator.clock * levels % dim) / dim)
        return scipy.sparse.csr_array((values, ((levels + operator.shift) % dim, levels)), (dim, dim))
    rows = (levels + np.array(list(operator), np.int64)[:, None]) % dim
    values = np.array(list(operator.values()), complex).ravel()
    return scipy.sparse.csr_array((values, (rows.ravel(), np.tile(levels, len(operator)))), (dim, dim))
