"""A ROT with variables, as gates whose variables are all in PHASEs."""

from fractions import Fraction

from ..algebra import labels, polynomials, symbolic
from ..algebra.polynomials import Polynomial
from .gates import Gate, has_variable_rotation
from .synthesis.steps import adjoint, between

_HALF = Fraction(1, 2)


def in_eigenbasis(gate: Gate, dim: int) -> list[Gate]:
    """Between two changes of basis it is diag(e^{−iπθ/2}, e^{iπθ/2}), and only that needs the controls."""
    assert has_variable_rotation(gate) and gate.levels is not None
    (wire,), (a, b) = gate.wires, gate.levels
    half = polynomials.combined((gate.power * _HALF, polynomials.from_pyzx(gate.theta)))
    minus_half, phi = polynomials.combined((-1, half)), polynomials.from_pyzx(gate.phi)

    if dim == 2:
        mixing = Gate("H", wire)
        middle = [
            x for angles in ({1: half}, {0: minus_half}) for x in phases_at(wire, angles, 2, gate.controls)
        ]
    else:
        mixing = Gate("ROT", wire, levels=(a, b), theta=_HALF, phi=_HALF)
        middle = phases_at(wire, {a: minus_half, b: half}, dim, gate.controls)
    after = [mixing, *phases_at(wire, {b: phi} if b else {a: polynomials.combined((-1, phi))}, dim)]
    return [*adjoint(after), *middle, *after]


def phases_at(
    wire: int, angles: dict[int, Polynomial], dim: int, controls: dict[int, int] | None = None
) -> list[Gate]:
    """For some levels, but not all.

    Level 0 can have no angle, so a shift first brings an idle level there.
    """
    idle = next(level for level in range(dim) if level not in angles)
    label = symbolic.angles([angles.get((j + idle) % dim, ()) for j in labels.levels(dim)])
    if label.is_plain:
        return []
    shift = [Gate("X", wire, power=-idle)] * bool(idle)
    return between(shift, [Gate("PHASE", wire, angles=label, controls=controls)])
