"""Diagonal gates as phase gadgets, with any controls.

All is linear in the angles, so exact ones stay exact.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...algebra import labels, polynomials, symbolic
from ...algebra.labels import Phases
from ...algebra.modular import is_prime
from ...algebra.numbers import Angle, IntArray
from ...algebra.polynomials import Monomial
from ...algebra.symbolic import SymbolicAngles
from ...errors import TooLargeError
from ..gates import Gate
from ..phases import phase_gates, signed
from .steps import adjoint, between, check_count, gathering

MAX_DIAGONAL = 2**16
MAX_CONTROLLED_DIM = 10**4
# Up to so many qubits, all their parities are fewer gates than the construction for many controls.
_FEW_QUBITS = 5
# A float angle below this is rounding, and gets no gate.
_NEGLIGIBLE = 2e-15
_LIMB = 2**16

# For each monomial in the variables, its coefficient at each level: all Fractions, or all floats.
Table = dict[Monomial, NDArray[Any]]


def as_array(angles: Sequence[Any]) -> NDArray[Any]:
    if all(isinstance(x, int | Fraction) for x in angles):
        return np.array([Fraction(x) for x in angles], object)
    return np.array([complex(x).real for x in angles])


def table_of(label: Phases, dim: int) -> Table:
    check_dim(dim)
    if not isinstance(label, SymbolicAngles):
        return {(): as_array([0, *label.angles(dim)])}
    parts = [{}, *map(dict, label.parts)]
    monomials = sorted({monomial for part in parts for monomial in part})
    return table_of(label.base, dim) | {x: as_array([part.get(x, 0) for part in parts]) for x in monomials}


def check_dim(dim: int) -> None:
    if dim > MAX_CONTROLLED_DIM or (dim * dim > MAX_DIAGONAL and not is_prime(dim)):
        raise TooLargeError(
            f"Controls are limited to a prime d below {MAX_CONTROLLED_DIM:,}, or any d up to "
            f"{math.isqrt(MAX_DIAGONAL)}."
        )


def one_wire(table: Table, wire: int, dim: int) -> list[Gate]:
    """Up to the phase of level 0."""
    angles = {monomial: x[1:] - x[0] for monomial, x in table.items()}
    if len(angles) > 1:
        terms = [[(monomial, x.item(j)) for monomial, x in angles.items()] for j in range(dim - 1)]
        return phase_gates(symbolic.angles([*map(polynomials.collected, terms)]), wire, dim)
    if angles[()].dtype == object:
        return phase_gates(labels.from_angles(angles[()]), wire, dim)
    return [Gate("PHASE", wire, angles=angles[()])] if abs(angles[()]).max() > _NEGLIGIBLE else []


class _Lines(NamedTuple):
    """Primitive vectors whose multiples are all of Z_d^n. Each multiple is owned by the first that has it."""

    vectors: list[list[int]]
    multiples: IntArray
    owned: NDArray[np.bool_]


@lru_cache(maxsize=16)
def _lines(count: int, dim: int) -> _Lines:
    def gray_codes() -> Iterator[list[int]]:
        for last in range(count):
            for digits in itertools.product(range(dim), repeat=last):
                steps = ((b - a) % dim for a, b in itertools.pairwise((0, *digits)))
                yield [*steps, 1, *[0] * (count - last - 1)]

    others = () if is_prime(dim) else itertools.product(range(dim), repeat=count)
    seen, places = np.arange(dim**count) == 0, dim ** np.arange(count)[::-1]
    vectors, multiples, owned = [], [], []
    for vector in itertools.chain(gray_codes(), (list(x) for x in others if math.gcd(*x) == 1)):
        if not seen[places @ vector]:
            vectors.append(vector)
            multiples.append(np.outer(np.arange(dim), vector) % dim @ places)
            owned.append(~seen[multiples[-1]])
            seen[multiples[-1]] = True
    return _Lines(vectors, np.array(multiples), np.array(owned))


def _along_lines(values: NDArray[Any], lines: _Lines) -> NDArray[Any]:
    """Functions g_v, with values(x) = constant + Σ_v g_v(v·x)."""
    if values.dtype != object:
        spectrum = np.fft.fftn(values).ravel()[lines.multiples] * lines.owned
        return np.asarray(np.fft.ifft(spectrum).real * len(values) / values.size)
    # Whole values give multiples of 1/size, so floats find them exactly, a few bits at a time.
    denominator = math.lcm(*(x.denominator for x in values.flat))
    left = np.array([int(x * denominator) for x in values.flat], object).reshape(values.shape)
    left, total, scale = left - left.min(), np.zeros(lines.multiples.shape, object), 1
    while left.any():
        part = _along_lines((left % _LIMB).astype(float), lines) * values.size
        total, left, scale = (
            total + part.round().astype(int).astype(object) * scale,
            left // _LIMB,
            scale * _LIMB,
        )
    return np.asarray(total * Fraction(1, denominator * values.size))


def gadgets(table: Table, wires: Sequence[int], dim: int) -> list[Gate]:
    """A diagonal on several wires, up to a phase. The arrays have an axis for each wire.

    The one-wire gates make the phases. Without them the rest is the identity.
    """
    lines, gates = _lines(len(wires), dim), list[Gate]()
    parts = {monomial: _along_lines(values, lines) for monomial, values in table.items()}
    # The multiples of other wires that one wire holds now, by the wires of their SUMs.
    held: dict[tuple[int, int], int] = {}

    def hold(wanted: dict[tuple[int, int], int]) -> None:
        for pair in held | wanted:
            if power := signed(wanted.get(pair, 0) - held.get(pair, 0), dim):
                gates.append(Gate("SUM", *pair, power=power))
        held.clear()
        held.update(wanted)

    for number, vector in enumerate(lines.vectors):
        form = {wire: x for wire, x in zip(wires, vector, strict=True) if x}
        *others, last = form
        sums, last, factor = ([], last, 1) if form[last] == 1 else gathering(form, dim)
        levels = np.arange(dim) * factor % dim
        if phases := one_wire({monomial: x[number, levels] for monomial, x in parts.items()}, last, dim):
            hold({} if sums else {(wire, last): form[wire] for wire in others})
            gates += between(sums, phases)
    hold({})
    return gates


def phase_where(controls: Mapping[int, int], angle: Angle, dim: int) -> list[Gate]:
    """A phase on the states in which the wires are at these levels."""
    if not controls or not angle:
        return []
    check_dim(dim)
    *others, (wire, level) = controls.items()
    return controlled_phases(
        dict(others), wire, {(): as_array([angle * (k == level) for k in range(dim)])}, dim
    )


def controlled_phases(controls: Mapping[int, int], wire: int, table: Table, dim: int) -> list[Gate]:
    """A diagonal on one wire, with its phase at level 0, where the controls are at their levels.

    Its mean angle is a phase on the controls: a diagonal on the last of them, controlled by the others.
    """
    levels, stages, count = dict(controls), [], 0
    while levels and (dim > 2 or len(levels) >= _FEW_QUBITS) and any(x.any() for x in table.values()):
        check_count(count := count + count_for(len(levels), dim))
        table = table | {(): _lifted(table[()])}
        means = {monomial: x.sum() / dim for monomial, x in table.items()}
        stages.append((dict(levels), wire, {monomial: x - means[monomial] for monomial, x in table.items()}))
        wire, level = levels.popitem()
        means = {x: 0 if isinstance(y, float) and abs(y) < _NEGLIGIBLE else y for x, y in means.items()}
        table = {x: as_array([mean * (k == level) for k in range(dim)]) for x, mean in means.items()}
    gates = []
    for some, target, balanced in stages:
        shifts = [Gate("X", control, power=signed(-level, dim)) for control, level in some.items() if level]
        gates += between(shifts, _balanced(list(some), target, balanced, dim))
    if levels and any(x.any() for x in table.values()):
        return gates + _by_gadgets(levels, wire, table, dim)
    return gates + one_wire(table, wire, dim)


def count_for(controls: int, dim: int) -> int:
    """About how many gates a diagonal with the mean angle 0 takes."""
    return controls**2 * (3 * dim + 6)


def _lifted(angles: NDArray[Any]) -> NDArray[Any]:
    """The same phases, with the sum of their angles as near to 0 as it can be."""
    angles = np.asarray(angles - 2 * ((angles + 1) // 2))
    turns, order = round(angles.sum() / 2), np.argsort(angles, kind="stable")
    angles[order[len(order) - turns :] if turns >= 0 else order[:-turns]] -= 2 if turns >= 0 else -2
    return angles


def _by_gadgets(controls: Mapping[int, int], wire: int, table: Table, dim: int) -> list[Gate]:
    whole = {}
    for monomial, values in table.items():
        whole[monomial] = np.zeros([dim] * (len(controls) + 1), values.dtype)
        whole[monomial][tuple(controls.values())] = values
    return gadgets(whole, [*controls, wire], dim)


def _balanced(controls: list[int], wire: int, table: Table, dim: int) -> list[Gate]:
    """Angles that add up to 0, where all the controls are at level 0."""
    if not any(x.any() for x in table.values()):
        return []
    if len(controls) == 1 and not is_prime(dim):
        return _by_gadgets({controls[0]: 0}, wire, table, dim)
    if len(controls) == 1:
        # t + jc runs through all levels, unless c is 0.
        share = one_wire({monomial: x / dim for monomial, x in table.items()}, wire, dim)
        return [*share, Gate("SUM", controls[0], wire)] * dim
    # With a and b the two halves' conditions, γ(t) − γ(t + a) + γ(t + a + b) − γ(t + b) is ab·Δ²γ(t).
    turn = one_wire({monomial: _summed(_summed(x)) for monomial, x in table.items()}, wire, dim)
    half = len(controls) // 2
    first, second, back = (
        _shift(controls[:half], wire, dim),
        _shift(controls[half:], wire, dim),
        adjoint(turn),
    )
    return [*turn, *first, *back, *second, *turn, *adjoint(first), *back, *adjoint(second)]


def _summed(differences: NDArray[Any]) -> NDArray[Any]:
    """The values that have these differences, all the way round, and add up to 0."""
    values = np.cumsum(differences) - differences
    return np.asarray(values - values.sum() / len(values))


def _shift(controls: list[int], wire: int, dim: int) -> list[Gate]:
    """X, times some phase, where all the controls are at level 0."""
    if dim == 2 and len(controls) == 1:
        return [Gate("SUM", controls[0], wire), Gate("X", wire)]
    clock = as_array([Fraction(2 * signed(k, dim), dim) for k in range(dim)])
    return between([Gate("H", wire)], _balanced(controls, wire, {(): clock - clock.sum() / dim}, dim))
