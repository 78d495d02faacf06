"""The terms of a Hamiltonian, as users write them."""

import functools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..algebra import expressions, labels, numbers, symbolic
from ..algebra.exact import whole_root
from ..algebra.expressions import Value
from ..algebra.modular import as_integer
from ..algebra.numbers import ComplexArray, IntArray, Number
from ..diagram.matrix import read_array
from ..diagram.sheet import Dims, dim_at
from ..diagram.stored import Stored, as_values
from ..errors import DiagramError, DimensionError, TooLargeError, ZXWError

_FACTOR = re.compile(r"(adag|a|n|X|Z|I)(?:\^([+-]?\d{1,18}))?")
MAX_ENTRIES = 2**24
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
# A matrix on one wire with more diagonals than this is one vertex.
_MAX_DIAGONALS = 3


class Term(NamedTuple):
    number: int
    coefficient: Value
    # By wire, in order. The identity is left out.
    operators: dict[int, Operator]
    # The matrices that are kept whole, by their wires.
    matrices: dict[tuple[int, ...], Stored]

    @property
    def wires(self) -> tuple[int, ...]:
        return tuple(sorted([*self.operators, *(wire for some in self.matrices for wire in some)]))


def omega(power: int, dim: int) -> Number:
    return numbers.phase_number(Fraction(2 * (power % dim), dim))


def dims_at(dim: Dims, wires: Iterable[int]) -> tuple[int, ...]:
    return tuple(dim_at(dim, wire) for wire in wires)


def read_terms(given: Any, qudits: int, dim: Dims) -> list[Term]:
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


def _read_term(
    term: Any, qudits: int, wire_dims: Dims
) -> tuple[Value, dict[int, Operator], dict[tuple[int, ...], Stored]]:
    if not isinstance(term, tuple | list) or len(term) != 2 or not isinstance(term[1], Mapping):
        raise DiagramError(f"Expected (coefficient, {{wire: operator}}), not {term!r:.60}.")
    coefficient, operators, matrices = symbolic.as_entry(term[0], "The coefficient"), {}, {}
    seen: set[int] = set()
    for key, given in term[1].items():
        wires = tuple(
            as_integer(x, "A wire", DiagramError) for x in (key if isinstance(key, tuple) else [key])
        )
        for wire in wires:
            if not 0 <= wire < qudits:
                raise DimensionError(f"It acts on wire {wire}, but the wires are 0 to {qudits - 1}.")
            if wire in seen:
                raise DiagramError(f"It names wire {wire} twice. Multiply those operators first.")
            seen.add(wire)
        dims = dims_at(wire_dims, wires)
        if isinstance(given, str) and len(wires) == 1:
            (dim,) = dims
            phase, operator = (_read_short_product if dim <= _MAX_EXACT_DIM else _read_product)(given, dim)
            coefficient = expressions.multiply(coefficient, phase)
            if operator != (0, 0):
                operators[wires[0]] = operator
            continue
        stored = _read_matrix(given, dims)
        if len(wires) == 1 and (diagonals := _diagonals(stored, *dims)) is not None:
            operators[wires[0]] = diagonals
        else:
            matrices[wires] = stored
    return coefficient, dict(sorted(operators.items())), matrices


@functools.lru_cache(maxsize=32)
def _read_short_product(text: str, dim: int) -> tuple[Number, Operator]:
    return _read_product(text, dim)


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
    values = _bosonic_values(bosonic, dim)
    values = [numbers.multiply(x, omega(clock * j, dim)) for j, x in enumerate(values)] if clock else values
    return omega(turns, dim), {shift % dim: values} if any(x != 0 for x in values) else {}


def _bosonic_values(factors: list[tuple[str, int]], dim: int) -> list[Number]:
    levels = labels.levels(dim)
    if dim <= _MAX_EXACT_DIM or dim ** sum(1 + (name == "n") for name, _ in factors) >= 2**52:
        return [_bosonic_value(factors, j, dim) for j in (0, *levels)]
    # The same for all levels at once, since floats hold these squares exactly.
    squares = np.ones(dim)
    for name, shift in factors:
        squares *= ((np.arange(dim) + shift + (name == "adag")) % dim) ** (1 + (name == "n"))
    values = (roots := np.sqrt(squares)).astype(object)
    is_whole = roots == roots.round()
    values[is_whole] = roots[is_whole].astype(np.int64)
    return list(values)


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


def _read_matrix(given: Any, dims: tuple[int, ...]) -> Stored:
    side = f"{dims[0]}^{len(dims)}" if len({*dims}) == 1 < len(dims) else "·".join(map(str, dims[:20])) or "1"
    wanted = f"An operator is a name on one wire, or a {side} × {side} matrix, not {given!r:.60}."
    try:
        shape = given.shape if hasattr(given, "shape") else np.shape(np.array(given, object))
    except ValueError:
        shape = ()
    if not dims or shape != (math.prod(dims),) * 2:
        raise DimensionError(wanted)
    return read_array(given, (dims, dims))[0]


def _diagonals(stored: Stored, dim: int) -> Diagonals | None:
    """None if there are many."""
    rows, columns = stored.listed[0]
    shifts = np.unique((rows - columns) % dim).tolist()
    if len(shifts) > _MAX_DIAGONALS:
        return None
    diagonals: Diagonals = {shift: [0] * dim for shift in shifts}
    for (row, column), value in stored.entries().items():
        diagonals[(row - column) % dim][column] = value
    return diagonals


def _of_diagonals(shifts: Sequence[int], values: NDArray[Any], dim: int) -> Stored:
    levels = np.arange(dim)
    rows = (levels + np.array(shifts, np.int64)[:, None]) % dim
    return Stored.of_list((dim, dim), np.array([rows.ravel(), np.tile(levels, len(shifts))]), values)


def as_stored(diagonals: Diagonals, dim: int) -> Stored:
    """Exact entries stay exact."""
    values: list[Any] = [x for xs in diagonals.values() for x in xs]
    is_plain = {*map(type, values)} <= {int, float} and max(map(abs, values), default=0) < 2**52
    return _of_diagonals(list(diagonals), np.array(values, complex) if is_plain else as_values(values), dim)


def in_floats(operator: Operator, dim: int) -> Stored:
    if isinstance(operator, Weyl):
        phases = numbers.units(2 * (operator.clock * np.arange(dim) % dim) / dim)
        return _of_diagonals([operator.shift], phases, dim)
    return _of_diagonals(list(operator), np.array(list(operator.values()), complex).ravel(), dim)


def term_entries(term: Term, wires: Sequence[int], dim: Dims) -> tuple[IntArray, IntArray, ComplexArray]:
    """The rows, columns and values of its matrix on these wires, which include its own."""
    factors = {some: stored.in_floats() for some, stored in term.matrices.items()}
    taken = {wire for some in factors for wire in some}
    dims = dims_at(dim, wires)
    for wire, size in zip(wires, dims, strict=True):
        if wire not in taken:
            factors[wire,] = in_floats(term.operators.get(wire, Weyl(0, 0)), size)
    places, values = np.zeros((2, 1), np.int64), np.array([complex(term.coefficient)])
    for some, stored in factors.items():
        levels, more = stored.listed
        if len(values) * len(more) > MAX_ENTRIES:
            raise TooLargeError(f"Term {term.number} has over {MAX_ENTRIES:,} entries. Split it up.")
        steps = np.array([math.prod(dims[wires.index(wire) + 1 :]) for wire in some])
        moves = steps @ levels.reshape(2, len(some), len(more))
        places = (places[:, :, None] + moves[:, None]).reshape(2, -1)
        values = np.outer(values, more).ravel()
    return places[0], places[1], values
