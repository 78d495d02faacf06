"""The group of Weyl operators that fix a state."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..algebra import tolerances
from ..algebra.labels import Phases
from ..algebra.numbers import ComplexArray
from ..algebra.stabilisers import tau_angle
from ..diagram import composition
from ..diagram.generators import PLAIN_GREEN, Boundary, Generator, Hadamard, ZBox, label_of
from ..diagram.wiring import Diagram
from ..errors import DiagramError, TooLargeError
from ..quadratic.elimination import reduce
from ..quadratic.form import ONE
from ..quadratic.reading import LINEAR, Reading
from .states import up_to_a_factor, zero_state
from .weyl import Weyls

# A state that reduction leaves with other vertices is read from its vector, up to this many entries.
_MAX_VECTOR = 2**22


def generators(state: Diagram) -> Weyls:
    """As few as there can be, in echelon form."""
    group = reduced_group(state)
    return _vector_group(state) if group is None else group


def reduced_group(state: Diagram) -> Weyls | None:
    """None unless the stabiliser core can take the whole diagram."""
    if not all(_is_quadratic(vertex.generator) for vertex in state.vertices.values()):
        return None
    state = composition.copy(state)
    for v in state.outputs:  # So that a bare wire has a variable too.
        state.move_legs(v, end := state.add(PLAIN_GREEN, state.vertices[v].qubit, state.vertices[v].row))
        state.chain(end, v)
    reading = Reading(state)
    reduce(form := reading.form, "all")
    if form.labels:
        return None
    if state.scalar.is_zero or form.scalar().is_zero:
        raise zero_state()
    # The form is a graph state, whose summed variables are projected on ⟨+|. X is 1 on those, and the
    # operators that are left are the ones without Z there.
    count, pins = len(state.outputs), {v: variable for (v, _), variable in reading.pins}
    wires: dict[int, list[int]] = {v: [] for v in form.variables()}
    for wire, v in enumerate(state.outputs):
        wires[pins[v]].append(wire)
    for wire, v in enumerate([v for v in wires if not wires[v]], count):
        wires[v].append(wire)
    total, dim = sum(map(len, wires.values())), state.dim
    group = Weyls(total, total, dim)
    for v, (first, *copies) in wires.items():
        row = form.matrix.row(v)
        group.phases[first] = (int(tau_angle(dim) * dim) * row.get(v, 0) + 2 * row.pop(ONE, 0)) % (2 * dim)
        group.x[first, [first, *copies]] = 1
        group.z[first, [wires[u][0] for u in row]] = [weight % dim for weight in row.values()]
        group.z[copies, copies], group.z[copies, first] = dim - 1, 1
    return _fewest(group, count)


def _is_quadratic(generator: Generator) -> bool:
    if isinstance(generator, ZBox):
        return isinstance(label_of(generator), Phases)
    return isinstance(generator, (Boundary, Hadamard, *LINEAR))


def _fewest(group: Weyls, count: int) -> Weyls:
    """Of the subgroup without Z past the first `count` wires. Each joins one generator for every prime."""
    total, found = group.wires, []
    for part in group.primary_parts():
        part.keep_free_of(range(total + count, 2 * total))
        part.rows = part.rows.part(range(len(group.phases)), range(count))
        pivots = sorted(part.eliminate(range(2 * count)), key=lambda pivot: pivot.column)
        if np.delete(part.rows.phases, [pivot.row for pivot in pivots]).any():
            raise zero_state()
        found.append(part.rows.part(pivot.row for pivot in pivots))
        for row, pivot in enumerate(pivots):
            check = found[-1].part([row])
            check.raise_to(0, part.modulus // pivot.level)
            if check.phases.any():
                raise zero_state()
    size = max(len(rows.phases) for rows in found)
    joined = Weyls(size + 1, count, group.dim)
    for rows in found:
        for row in range(len(rows.phases)):
            joined.powers[size], joined.phases[size] = rows.powers[row], rows.phases[row]
            joined.multiply(row, size, 1)
    return joined.part(range(size))


def _vector_group(state: Diagram) -> Weyls:
    """The support must be a coset, and each shift within it must change the state by a character."""
    count, dim = len(state.outputs), state.dim
    if dim ** min(count, 64) > _MAX_VECTOR:
        raise TooLargeError(
            "The state has parts that are not Clifford and do not cancel, so it is probably no stabiliser "
            f"state. Only its vector could tell, and that is past the limit of {_MAX_VECTOR:,} entries."
        )
    vector = up_to_a_factor(state)
    if not count:
        return Weyls(0, 0, dim)
    vector = vector / np.linalg.norm(vector)
    axes, is_there = tuple(range(count)), abs(vector) > abs(vector).max() / 2
    shifts = np.roll(is_there, -_levels(is_there), axes)
    clocks = abs(np.fft.fftn(abs(vector) ** 2)) > 0.5
    rows, refusal = [], DiagramError("This is no stabiliser state: too few Weyl operators fix it.")
    if shifts.sum() * clocks.sum() != vector.size:
        raise refusal
    for x, z in [*((x, None) for x in _spanning(shifts)), *((0 * z, z) for z in _spanning(clocks))]:
        ahead = np.roll(vector, -x, axes)
        if z is None:
            overlaps = abs(np.fft.fftn(ahead * vector.conj()))
            z = _levels(overlaps == overlaps.max())
        turned = _clocked(vector, z)
        phase = round(float(np.angle(np.vdot(turned, ahead))) * dim / math.pi) % (2 * dim)
        if np.linalg.norm(np.exp(1j * math.pi * phase / dim) * turned - ahead) > tolerances.TYPED:
            raise refusal
        rows.append(([*x, *z], phase))
    group = Weyls(len(rows), count, dim)
    group.powers[:], group.phases[:] = zip(*rows, strict=True)
    return _fewest(group, count)


def _levels(mask: NDArray[np.bool_]) -> NDArray[Any]:
    return np.array(np.unravel_index(mask.argmax(), mask.shape))


def _spanning(mask: NDArray[np.bool_]) -> Iterator[NDArray[Any]]:
    """Members of a set, which generate all of it."""
    span, dim = np.zeros_like(mask), len(mask)
    span.flat[0] = True
    while (left := mask & ~span).any():
        yield _levels(left)
        for doubling in range(dim.bit_length()):
            span |= np.roll(span, (_levels(left) << doubling) % dim, tuple(range(mask.ndim)))


def _clocked(vector: ComplexArray, z: NDArray[Any]) -> ComplexArray:
    grids: Any = np.indices(vector.shape, sparse=True)
    turns = sum(power * grid for power, grid in zip(z.tolist(), grids, strict=True))
    return np.asarray(vector * np.exp(2j * math.pi * (turns % len(vector)) / len(vector)))
