"""Cancelling and merging gates that commute into each other. The matrix stays, with its global phase."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from fractions import Fraction
from itertools import islice

from ..algebra import labels
from ..algebra.labels import Phases
from ..diagram.sheet import Dims
from .gates import DIAGONAL_GATES, Gate, diagonal, fixed_angles, has_variable_rotation, target_dim
from .lowering import images_of
from .phases import phase_gates, signed

# How many gates on a wire one may pass.
_REACH = 200


def merge_gates(gates: Iterable[Gate], dims: Dims) -> list[Gate]:
    """A gate is merged into an earlier one, so two that this makes neighbours meet later ones at once."""
    kept: dict[int, Gate] = {}
    on_wire: dict[int, dict[int, None]] = defaultdict(dict)
    for number, gate in enumerate(gates):
        place, dim = _partner(gate, kept, on_wire), target_dim(gate, dims)
        merged = _simplest(gate, dim) if place is None else _simplest(_product(kept[place], gate, dim), dim)
        place = number if place is None else place
        for wire in gate._all_wires:
            on_wire[wire][place] = None
            if merged is None:
                del on_wire[wire][place]
        if merged is None:
            kept.pop(place, None)
        else:
            kept[place] = merged
    return [part for gate in kept.values() for part in _named(gate, target_dim(gate, dims))]


def _basis(gate: Gate, wire: int) -> str | None:
    """Two gates commute if, on each wire that they share, they are diagonal in the same basis."""
    if wire not in gate.wires or gate.name in DIAGONAL_GATES:
        return "Z"
    if gate.name in ("X", "SUM", "TOF"):
        return "X" if wire == gate.wires[-1] else "Z"
    return None


def _kind(gate: Gate) -> Hashable:
    if gate.levels is not None and not has_variable_rotation(gate):
        return gate._with(power=1, theta=0, levels=tuple(sorted(gate.levels)), phi=_axis(gate)[0])
    if gate.name in ("TOF", "CCZ"):
        count = 2 if gate.name == "TOF" else 3
        return gate._with(power=1, wires=(*sorted(gate.wires[:count]), *gate.wires[count:]))
    if not gate._is_basic:
        return gate._with(power=1, _spider=None)
    name = "PHASE" if gate.name in ("Z", "S", "T") else gate.name
    return name, gate.wires if name == "SUM" else tuple(sorted(gate.wires))


def _axis(rotation: Gate) -> tuple[Fraction, Fraction]:
    """φ in [0, 1), for the levels in order, and the whole angle about that axis."""
    assert rotation.levels is not None
    theta, axis = (Fraction(x) for x in fixed_angles(rotation))
    turns, phi = divmod(axis * (1 if rotation.levels[0] < rotation.levels[1] else -1), 1)
    return phi, theta * rotation.power * (-1 if turns % 2 else 1)


def _partner(gate: Gate, kept: dict[int, Gate], on_wire: dict[int, dict[int, None]]) -> int | None:
    kind, found = _kind(gate), None
    for wire in gate._all_wires:
        basis, found = _basis(gate, wire), None
        for place in islice(reversed(on_wire[wire]), _REACH):
            if _kind(kept[place]) == kind:
                found = place
            if found is not None or basis is None or _basis(kept[place], wire) != basis:
                break
        if found is None:
            break
    return found


def _product(first: Gate, second: Gate, dim: int) -> Gate:
    if first.levels is not None and not has_variable_rotation(first):
        theta = (_axis(first)[1] + _axis(second)[1]) * _axis(first._with(theta=1, power=1))[1]
        is_float = isinstance(first.theta, float) or isinstance(second.theta, float)
        theta -= 4 * round(theta / 4)
        return first._with(power=1, theta=float(theta) if is_float else theta)
    if not first._is_basic and first._spider == second._spider:
        return first._with(power=first.power + second.power)
    if (a := diagonal(first, dim)) and (b := diagonal(second, dim)):
        return Gate("PHASE", *first.wires, angles=labels.product(a, b, dim))._with(_controls=first._controls)
    if first.factor is not None and second.factor is not None:
        factor = pow(first.factor, first.power, dim) * pow(second.factor, second.power, dim)
        return Gate("MUL", *first.wires, factor=signed(factor, dim))
    return first._with(power=first.power + second.power)


def _simplest(gate: Gate, dim: int) -> Gate | None:
    """None for the identity."""
    if gate.levels is not None and not has_variable_rotation(gate):
        return gate if _axis(gate)[1] % 4 else None
    if gate.images is not None and images_of(gate) == sorted(gate.images):
        return None
    if gate.name in ("PERM", "ROT", "UNITARY"):
        return gate if gate.power else None
    if label := diagonal(gate, dim):
        return gate if phase_gates(label, 0, dim) else None
    if gate.factor is not None:
        return None if pow(gate.factor, gate.power, dim) == 1 else gate
    order = 2 if gate.name == "SWAP" or dim == 2 else 4 if gate.name == "H" else dim
    power = signed(gate.power, order)
    return None if not power else gate if power == gate.power else gate._with(power=power)


def _named(gate: Gate, dim: int) -> list[Gate]:
    label: Phases | None = diagonal(gate, dim) if gate.name == "PHASE" and gate._is_basic else None
    return [gate] if label is None else phase_gates(label, gate.wires[0], dim)
