"""The matrix vertex of a gate. Its entries are as exact as the gate's."""

import cmath
import functools
import itertools
import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ..algebra import label_maps, numbers
from ..algebra.exact import whole_root
from ..algebra.numbers import Number
from ..constructions.operators import omega
from ..diagram import pieces
from ..diagram.matrix import Matrix, compact, matrix_of, with_controls
from ..diagram.recognising import ROUNDING, basic_pieces
from ..diagram.stored import Stored
from . import lowering
from .gates import Gate, diagonal, fixed_angles

# A basic gate with more entries than this is controlled through a switch, whose size does not depend on d.
_MAX_ENTRIES = 2**12
_MAX_FULL = 32
# A rotation by such a fraction of π has exact entries.
_MAX_DENOMINATOR = 1024


def gate_vertex(gate: Gate, dim: int) -> Matrix | None:
    """On the controls and then the wires. None if the gate has variables, or is basic and too large."""
    count = len(gate.wires)
    if is_array := gate.name == "UNITARY":
        stored: Stored | None = _array(gate, (dim,) * count)
    elif gate.name == "ROT" and all(map(_is_short, fixed_angles(gate))):
        stored = compact(Stored.of_entries((dim, dim), lowering.entries_of(gate, dim, is_exact=True)))
    elif gate.name == "ROT" and dim <= _MAX_FULL and fixed_angles(gate)[0] * gate.power % 1:
        stored = _rotation(gate, dim)
    elif gate.name in ("ROT", "PERM"):
        stored = compact(Stored.of_entries((dim, dim), lowering.entries_of(gate, dim)))
    else:
        stored = _basic(gate._with(wires=tuple(range(count)), _controls=()), dim)
    if stored is None:
        return None
    if gate._controls and is_array:
        found = basic_pieces(stored.in_floats().dense().reshape(dim**count, -1), range(count), dim)
        if found is not None and found.is_exact:
            if np.count_nonzero(abs(stored.in_floats().values) > ROUNDING) > _MAX_ENTRIES:
                return None
            stored = compact(Stored.of_entries(stored.shape, pieces.entries_of(found, count, dim)))
    return _vertex(gate, stored, dim)


def mixed_vertex(gate: Gate, dims: Sequence[int]) -> Matrix | None:
    """The same on wires of these dimensions. Only a UNITARY may have targets that differ."""
    targets, controls = (tuple(dims[wire] for wire in wires) for wires in (gate.wires, gate.controls))
    if len(set(targets)) > 1:
        return _vertex(gate, _array(gate, targets), controls)
    vertex = gate_vertex(gate, dims[gate._all_wires[-1]])
    return None if vertex is None else with_controls(vertex, vertex.controls, controls)


def _array(gate: Gate, dims: tuple[int, ...]) -> Stored:
    matrix = lowering.unitary_of(gate)
    if (sizes := abs(matrix)).min() <= ROUNDING / 100:
        matrix = np.where(sizes > ROUNDING / 100, matrix, 0)
    return compact(Stored(matrix.reshape(dims * 2)))


def _vertex(gate: Gate, stored: Stored, dim: int | tuple[int, ...]) -> Matrix:
    name = "U" if gate.name == "UNITARY" else gate.name
    name += "" if gate.power == 1 else "†" if gate.power == -1 else f"^{gate.power}"[:20]
    vertex = matrix_of(stored, len(gate.wires), name, is_gate=True)
    return with_controls(vertex, tuple(x for _, x in gate._controls), dim) if gate._controls else vertex


def _is_short(angle: numbers.Angle) -> bool:
    return not isinstance(angle, float) and angle.denominator <= _MAX_DENOMINATOR


def _rotation(gate: Gate, dim: int) -> Stored:
    """For an angle that leaves floats anyway."""
    assert gate.levels is not None
    theta, phi = fixed_angles(gate)
    angle = theta * gate.power if abs(gate.power) == 1 else Fraction(theta) * gate.power
    half = math.fmod(angle, 4) / 2 if isinstance(angle, float) else float((angle + 2) % 4 - 2) / 2
    turn, phase = cmath.exp(1j * math.pi * half), cmath.exp(1j * math.pi * float(phi % 2))
    (a, b), full = gate.levels, np.eye(dim, dtype=complex)
    full[a, a] = full[b, b] = turn.real
    full[a, b], full[b, a] = -1j * turn.imag * phase.conjugate(), -1j * turn.imag * phase
    return Stored(full)


@functools.lru_cache(maxsize=64)
def _basic(gate: Gate, dim: int) -> Stored | None:
    count, power = len(gate.wires), gate.power
    if dim ** (count + (gate.name == "H")) > _MAX_ENTRIES:
        return None
    label = diagonal(gate, dim)
    if label is not None and label.variables:
        return None

    def column(xs: tuple[int, ...]) -> list[tuple[tuple[int, ...], Number]]:
        *firsts, x = xs
        match gate.name:
            case "X" | "SUM" | "TOF":
                return [((*firsts, x + power * math.prod(firsts)), 1)]
            case "CZ" | "CCZ":
                return [(xs, omega(power * math.prod(xs), dim))]
            case "SWAP":
                return [(xs[::-1] if power % 2 else xs, 1)]
            case "MUL":
                return [((x * pow(gate.factor or 1, power, dim),), 1)]
            case "H" if power % 2:
                return [((y,), fourier[(2 - power % 4) * x * y % dim]) for y in range(dim)]
            case "H":
                return [((-x if power % 4 else x,), 1)]
        assert label is not None
        return [(xs, label_maps.entry(label, x, dim))]

    fourier = [numbers.divide(omega(j, dim), whole_root(dim)) for j in range(dim if gate.name == "H" else 0)]
    entries = {
        (*(y % dim for y in ys), *xs): value
        for xs in itertools.product(range(dim), repeat=count)
        for ys, value in column(xs)
    }
    return compact(Stored.of_entries((dim,) * (2 * count), entries))
