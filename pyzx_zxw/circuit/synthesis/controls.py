"""Exact forms of the basic gates under controls.

Each is a few controlled diagonals between Clifford gates.
"""

from collections.abc import Mapping
from fractions import Fraction

from ...algebra.exact import as_product
from ...algebra.numbers import Angle
from ...quadratic import gauss
from ..gates import Gate, diagonal
from ..lowering import lowered
from ..phases import signed
from .diagonals import check_dim, controlled_phases, count_for, phase_where, table_of
from .steps import between, check_count

# On two qutrits (c, t), negating t where c is 0 is negating it everywhere, and then five cycles. Each is
# along a line: (shear, whether c moves, the power), where c + shear·t, or else t, is at level 2.
_CYCLES = (1, False, 1), (0, False, -1), (0, True, -1), (1, False, -1), (0, True, -1)


def controlled(gate: Gate, controls: Mapping[int, int], dim: int) -> list[Gate]:
    """A basic gate, TOF or CCZ, with no controls of its own."""
    name, power, (*others, wire) = gate.name, gate.power, gate.wires
    if not controls and gate._is_basic:
        return [gate]
    check_dim(dim)
    if (label := diagonal(gate, dim)) is not None:
        return controlled_phases(controls, wire, table_of(label, dim), dim)
    if name == "H":
        return _fourier(power % (4 if dim > 2 else 2), wire, controls, dim)
    if gate.factor is not None:
        return _multiplier(pow(gate.factor, power, dim), wire, controls, dim)
    if name == "SWAP":
        # With u = a − b, it is (u, b) ↦ (−u, b + u).
        inner = [Gate("SUM", *gate.wires), Gate("MUL", *others, factor=-1)] * (power % 2)
        return between([Gate("SUM", wire, *others, power=-1)], all_controlled(inner, controls, dim))
    if name in ("X", "SUM", "TOF"):
        clock = gate._with(name={"X": "Z", "SUM": "CZ", "TOF": "CCZ"}[name])
        return between([Gate("H", wire)], controlled(clock, controls, dim))
    if dim == 2:
        return controlled(Gate("Z", wire, power=power), {**controls, **dict.fromkeys(others, 1)}, dim)
    whole = lowered(gate, dim) if name == "CCZ" else None
    return phases_controlled(whole.gates if whole else _squares(gate, dim), controls, dim)


def all_controlled(gates: list[Gate], controls: Mapping[int, int], dim: int) -> list[Gate]:
    return [part for gate in gates for part in controlled(gate, controls, dim)]


def phases_controlled(gates: list[Gate], controls: Mapping[int, int], dim: int) -> list[Gate]:
    """For gates that make the identity without their one-wire diagonals, so that only those need controls."""
    are_phases = [diagonal(gate, dim) is not None for gate in gates]
    check_count(sum(are_phases) * count_for(len(controls), dim) * (len(controls) + 1) // 3)
    pairs = zip(gates, are_phases, strict=True)
    return [x for gate, is_phase in pairs for x in controlled(gate, controls if is_phase else {}, dim)]


def _squares(cz: Gate, dim: int) -> list[Gate]:
    """ab, as a difference of squares."""
    (a, b), add = cz.wires, Gate("SUM", *cz.wires)
    if dim % 2:
        square = Gate("S", b, power=cz.power * (dim + 1) // 2)
        return [add, square, add._with(power=signed(-2, dim)), square.to_adjoint(), add]
    alone = [Gate("S", wire, power=-cz.power) for wire in (a, b)]
    return [*alone, *between([add], [Gate("S", b, power=cz.power)])]


def _shears(weight: int, wire: int, dim: int) -> tuple[list[Gate], Angle]:
    """Gates for `phases_controlled`, and the angle by which the matrix ω^{weight·jk}/√d is ahead of them."""
    inverse = pow(weight, -1, dim * (2 - dim % 2))
    outer, inner = Gate("S", wire, power=weight), Gate("S", wire, power=inverse)
    angle = as_product(gauss.single(inverse, 0, dim))[2]
    return [outer, *between([Gate("H", wire, power=-1)], [inner]), outer], -angle


def _fourier(power: int, wire: int, controls: Mapping[int, int], dim: int) -> list[Gate]:
    if power % 2 == 0:
        return _multiplier(dim - 1, wire, controls, dim) if power else []
    if dim == 2:
        turn = [Gate("S", wire), Gate("H", wire), Gate("T", wire)]
        return between(turn, controlled(Gate("X", wire), controls, dim))
    gates, angle = _shears(signed(power, 4), wire, dim)
    return phases_controlled(gates, controls, dim) + phase_where(controls, angle, dim)


def _multiplier(factor: int, wire: int, controls: Mapping[int, int], dim: int) -> list[Gate]:
    if factor == 1:
        return []
    if dim == 3:
        return _qutrit_negation(wire, controls)
    (first, a), (second, b) = _shears(factor, wire, dim), _shears(-1, wire, dim)
    return phases_controlled(first + second, controls, dim) + phase_where(controls, Fraction(a + b), dim)


def _qutrit_negation(wire: int, controls: Mapping[int, int]) -> list[Gate]:
    """In Clifford and T gates: each control in turn joins those before it, at five controlled X gates."""
    check_count(2 * len(controls) * count_for(len(controls), 3))
    gates, earlier = [Gate("MUL", wire, factor=-1)], dict[int, int]()
    for control, level in controls.items():
        cycles = []
        for shear, is_across, power in _CYCLES:
            watched, moved = (wire, control) if is_across else (control, wire)
            cycle = controlled(Gate("X", moved, power=power), earlier | {watched: 2}, 3)
            cycles += between([Gate("SUM", wire, control)] * shear, cycle)
        gates += between([Gate("X", control, power=signed(-level, 3))] * bool(level), cycles)
        earlier[control] = level
    return gates
