"""Finding the named gates in a unitary matrix."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..algebra.numbers import Angle, ComplexArray, IntArray
from ..diagram.pieces import Piece
from ..diagram.recognising import ROUNDING, affine_pieces, angle_of, basic_pieces, is_close, snapped
from .gates import Gate, controlled_by
from .phases import phase_gates, signed

__all__ = ["ROUNDING", "Lowered", "affine_gates", "basic_gates", "named_across", "named_gate", "snapped"]


class Lowered(NamedTuple):
    """e^{iπ·phase} times the gates."""

    gates: list[Gate]
    phase: Angle = Fraction(0)


def _gates(pieces: Iterable[Piece], dim: int) -> list[Gate]:
    gates = []
    for name, wires, number, label in pieces:
        if name == "PHASE":
            gates += phase_gates(label, wires[0], dim)
        elif name == "MUL":
            gates.append(Gate(name, *wires, factor=signed(number, dim)))
        else:
            gates.append(Gate(name, *wires, power=signed(number, dim)))
    return gates


def affine_gates(images: Sequence[int] | IntArray, wire: int) -> list[Gate] | None:
    pieces = affine_pieces(images, wire)
    return None if pieces is None else _gates(pieces, len(images))


def basic_gates(matrix: ComplexArray, wires: Sequence[int], dim: int) -> Lowered | None:
    """The matrix as a few basic gates, if it is that."""
    found = basic_pieces(matrix, wires, dim)
    return found and Lowered(_gates(found.gates, dim), found.phase)


def named_gate(matrix: ComplexArray, wires: Sequence[int], dim: int) -> Gate:
    """One gate with exactly this matrix: under a name of ours, perhaps with controls, or else a UNITARY."""
    controls, wires = {}, list(wires)
    while True:
        found = basic_gates(matrix, wires, dim)
        if found is not None and not found.phase and len(found.gates) < 2 and wires:
            gate = found.gates[0] if found.gates else Gate("X", wires[0], power=0)
            break
        if len(wires) < 2 or (control := _control(matrix, len(wires), dim)) is None:
            gate = (len(wires) == 1 and _one_wire_gate(matrix, wires[0])) or Gate(
                "UNITARY", *wires, matrix=matrix
            )
            break
        axis, controls[wires[control[0]]], matrix = control
        del wires[axis]
    return controlled_by(gate, controls.items())


def named_across(gate: Gate, dims: Sequence[int]) -> Gate:
    """The same for a UNITARY on wires of different dimensions. It finds a SUM, or one control."""
    if len(dims) != 2 or (matrix := gate.matrix) is None:
        return gate
    tensor = matrix.reshape(*dims, *dims)
    for (a, b), turned in (gate.wires, tensor), (gate.wires[::-1], tensor.transpose(1, 0, 3, 2)):
        (m, n), flat = turned.shape[:2], turned.reshape(matrix.shape)
        (xs, ys), power = np.divmod(np.arange(m * n), n), int(abs(turned[1, :, 1, 0]).argmax())
        if is_close(flat, np.eye(m * n, dtype=complex)[:, xs * n + (power * xs + ys) % n]):
            return Gate("SUM", a, b, power=signed(power, n))
        rows, columns = np.nonzero(abs(flat - np.eye(m * n)) > ROUNDING)
        if len(levels := np.unique(xs[np.r_[rows, columns]])) == 1:
            level = int(levels[0])
            return controlled_by(named_gate(turned[level, :, level], [b], n), [(a, level)])
    return gate


def _control(matrix: ComplexArray, count: int, dim: int) -> tuple[int, int, ComplexArray] | None:
    """A wire and a level outside which the matrix is the identity, and the block inside."""
    moved = abs(matrix - np.eye(len(matrix))) > ROUNDING
    active = np.flatnonzero(moved.any(axis=0) | moved.any(axis=1))
    for axis in range(count):
        levels = np.arange(len(matrix)) // dim ** (count - 1 - axis) % dim
        if len(found := np.unique(levels[active])) == 1:
            inside = np.flatnonzero(levels == found[0])
            return axis, int(found[0]), matrix[np.ix_(inside, inside)]
    return None


def _one_wire_gate(matrix: ComplexArray, wire: int) -> Gate | None:
    dim, images = len(matrix), abs(matrix).argmax(axis=0)
    if is_close(matrix, np.eye(dim, dtype=complex)[:, images]):
        return Gate("PERM", wire, images=images)
    if is_close(matrix, np.diag(np.r_[1, matrix.diagonal()[1:]])):
        return Gate("PHASE", wire, angles=[angle_of(x, dim) for x in matrix.diagonal()[1:]])
    active = np.flatnonzero((abs(matrix - np.eye(dim)) > ROUNDING).any(axis=0))
    if len(active) != 2:
        return None
    (c, upper), (lower, other) = matrix[np.ix_(active, active)]
    if not is_close(np.array([c, other, upper]), np.array([c.real, c.real, -lower.conjugate()])):
        return None
    theta = snapped(2 * float(np.arctan2(abs(lower), c.real)) / np.pi, dim)
    return Gate("ROT", wire, levels=active.tolist(), theta=theta, phi=angle_of(1j * lower, dim))
