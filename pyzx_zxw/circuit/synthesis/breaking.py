"""Any gate as basic gates, up to a global phase: exactly where a way is known, and otherwise by fitting."""

import itertools
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...algebra.numbers import ComplexArray
from ...diagram.sheet import Dims
from ...errors import DimensionError, TooLargeError
from ...tensor.evaluate import evaluate
from ..diagrams import draw
from ..gates import (
    Gate,
    controlled_by,
    crosses,
    fixed_angles,
    has_variable_rotation,
    target_dim,
    uncontrolled,
)
from ..lowering import half_angle, images_of, is_clifford, lowered, unitary_of
from ..peephole import merge_gates
from ..recognising import ROUNDING, Lowered, basic_gates, named_gate, snapped
from ..rotations import in_eigenbasis
from . import fitting
from .cliffords import circuit_of, tableau_of
from .controls import all_controlled, controlled, phases_controlled
from .dense import check_dense, eigenvectors, resolved
from .diagonals import as_array, controlled_phases, gadgets, phase_where
from .products import as_reflection, dense_state, unitary_factors
from .steps import Dense, Step, adjoint, between, check_count, euclid

# Merging takes longer than making the gates, so only short forms get it.
_MAX_MERGED = 2000

Controls = Mapping[int, int]


def to_basic(gates: Sequence[Gate], dims: Dims) -> list[Gate]:
    """Every gate's limits are checked before any is fitted."""
    runs: list[tuple[int, list[Step]]] = []
    known: dict[Gate, list[Step]] = {}
    for number, gate in enumerate(gates):
        dim = target_dim(gate, dims)
        if not runs or runs[-1][0] != dim:
            runs.append((dim, []))
        if not isinstance(dims, int) and crosses(gate, dims):
            if (form := _across(gate, dims)) is None:
                raise DimensionError(
                    f"to_basic_gates cannot write gate {number}, {gate!r:.200}, whose wires differ in "
                    "dimension. Keep it: to_graph and zxw.optimize take it as it is."
                )
            known[gate] = [*form]
        try:
            if not gate._is_basic and gate not in known:
                known[gate] = steps_of(gate, dim)
        except TooLargeError as error:
            raise TooLargeError(
                f"Gate {number}, {gate!r:.200}, is too large to write in basic gates at d = {dim}. {error} "
                "Split it up, or keep it: to_graph and zxw.optimize take it as it is."
            ) from None
        runs[-1][1].extend([gate] if gate._is_basic else known[gate])
    return [gate for dim, steps in runs for gate in resolved(steps, dim)]


def _across(gate: Gate, dims: tuple[int, ...]) -> list[Gate] | None:
    """The basic gates of one whose wires differ in dimension: a SUM, or an X or Z that a qubit controls."""
    if gate._is_basic or not gate.power:
        return [gate] * gate._is_basic
    if gate.name not in ("X", "Z") or [dims[wire] for wire in gate.controls] != [2]:
        return None
    ((control, level),), (target,) = gate._controls, gate.wires
    outer = [Gate("X", control)] * (level == 0) + [Gate("H", target, power=-1)] * (gate.name == "Z")
    return [*outer, Gate("SUM", control, target, power=gate.power), *(x.to_adjoint() for x in outer)]


def exact_form(gate: Gate, dim: int) -> list[Gate] | None:
    """Its basic gates, unless they need a fit or are past the limits."""
    try:
        steps = steps_of(gate, dim)
    except TooLargeError:
        return None
    gates = [step for step in steps if isinstance(step, Gate)]
    return gates if len(gates) == len(steps) else None


def tcount_of(gates: Sequence[Gate], dim: Dims) -> int:
    return sum(1 if (count := exact_tcount(gate, dim)) is None else count for gate in gates)


def exact_tcount(gate: Gate, dims: Dims) -> int | None:
    """The number of gates in `exact_form` that are not Clifford."""
    dim = target_dim(gate, dims)
    if not isinstance(dims, int) and crosses(gate, dims):
        if (form := _across(gate, dims)) is None:
            return None
        # A SUM is Clifford just if the control's wrapping round adds nothing to the target.
        return sum(x.name == "SUM" and x.power * dims[x.wires[0]] % dim != 0 for x in form)
    if gate._is_basic:
        return int(not is_clifford(gate, dim))
    counter = _tcount if gate.matrix is None or len(gate.matrix) <= 64 else _tcount.__wrapped__
    return counter(gate._moved({wire: i for i, wire in enumerate(gate._all_wires)}), dim)


@lru_cache(maxsize=1024)
def _tcount(gate: Gate, dim: int) -> int | None:
    if (gates := exact_form(gate, dim)) is None:
        return None
    # A long label is shared by many gates, and is looked at once.
    kinds = [(part.name, part.power, id(part._spider)) for part in gates]
    counts = {kind: not is_clifford(part, dim) for kind, part in dict(zip(kinds, gates, strict=True)).items()}
    return sum(counts[kind] for kind in kinds)


def steps_of(gate: Gate, dim: int) -> list[Step]:
    """A gate and its adjoint get steps that undo each other one by one."""
    if gate._is_basic:
        return [gate]
    if gate.power < 0 and (gate._controls or gate.name not in ("TOF", "CCZ")):
        return adjoint(steps_of(gate.to_adjoint(), dim))
    if has_variable_rotation(gate):
        return [step for part in in_eigenbasis(gate, dim) for step in steps_of(part, dim)]
    if gate.theta is not None and gate.theta < 0:
        return adjoint(steps_of(gate._with(theta=-gate.theta), dim))
    if gate.matrix is not None and gate.power:
        steps = matrix_steps(_nearest_unitary(unitary_of(gate)), gate.wires, gate.controls, dim)
    elif (whole := lowered(gate, dim)) is not None:
        return [*whole.gates]
    elif gate.images is not None:
        steps = _permutation(gate, dim)
    elif gate.levels is not None:
        steps = _rotation(gate, dim)
    else:
        steps = [*controlled(uncontrolled(gate), gate.controls, dim)]
    gates = [step for step in steps if isinstance(step, Gate)]
    return [*merge_gates(gates, dim)] if len(gates) == len(steps) <= _MAX_MERGED else steps


def _nearest_unitary(matrix: ComplexArray) -> ComplexArray:
    """A gate's matrix may be off by 1e-8, which no circuit could match. Each step squares the error."""
    for _ in range(3 if len(matrix) <= 1024 else 0):
        error = matrix.conj().T @ matrix - np.eye(len(matrix))
        if abs(error).max() < ROUNDING / 100:
            break
        matrix = matrix - matrix @ error / 2
    return matrix


def _permutation(gate: Gate, dim: int) -> list[Step]:
    if (whole := lowered(uncontrolled(gate), dim)) is not None:
        # An affine map with a fixed point is a multiplier about that point.
        fixed = [level for level, image in enumerate(images_of(gate)) if level == image]
        if not fixed:
            return [*all_controlled(whole.gates, gate.controls, dim)]
        inner = all_controlled([x for x in whole.gates if x.name == "MUL"], gate.controls, dim)
        return [*between([Gate("X", *gate.wires, power=-fixed[0])] * bool(fixed[0]), inner)]
    fitting.check_size(dim, 1)
    return _spectral(np.eye(dim, dtype=complex)[:, images_of(gate)], gate.wires, gate.controls, dim)


def _rotation(gate: Gate, dim: int) -> list[Step]:
    assert gate.levels is not None and gate.phi is not None
    half, turn = half_angle(gate), np.exp(1j * np.pi * float(fixed_angles(gate)[1] % 2))
    if half % 1 == 0:
        angles = as_array([half * (level in gate.levels) for level in range(dim)])
        return [*controlled_phases(gate.controls, gate.wires[0], {(): angles}, dim)]
    fitting.check_size(dim, 2)
    basis = np.zeros((dim, 2), complex)
    basis[list(gate.levels)] = np.array([[1, 1], [turn, -turn]]) / 2**0.5
    return _on_eigenvectors(basis, as_array([-half, half, *[0] * (dim - 2)]), gate.wires[0], gate.controls)


def _on_eigenvectors(basis: ComplexArray, angles: NDArray[Any], wire: int, controls: Controls) -> list[Step]:
    """The first angles are those of the columns. The rest are all the same, and for the rest of the space."""
    dim, count = basis.shape
    if not controls and 2 * fitting.layers_for(dim, count) >= fitting.layers_for(dim, dim):
        turns = np.exp(1j * np.pi * angles.astype(float))
        matrix = turns[-1] * np.eye(dim) + basis * (turns[:count] - turns[-1]) @ basis.conj().T
        fitting.check_size(dim, dim)
        return [Dense(matrix, (wire,))]
    fitting.check_size(dim, count)
    if count == dim - 1:
        basis = np.column_stack([basis, np.linalg.qr(basis, mode="complete")[0][:, -1]])
    whole = basic_gates(basis, [wire], dim) if count >= dim - 1 else None
    outer: list[Step] = [*whole.gates] if whole else [Dense(basis, (wire,))]
    return between(adjoint(outer), controlled_phases(controls, wire, {(): angles}, dim))


def _spectral(matrix: ComplexArray, wires: tuple[int, ...], controls: Controls, dim: int) -> list[Step]:
    """V · diagonal · V†, of which only the diagonal needs the controls."""
    if len(wires) > 1 and len(matrix) > 4 and (found := as_reflection(matrix)) is not None:
        state, own, common = found
        inner, whole = (snapped(float(np.angle(z)) / np.pi, dim) for z in (own / common, common))
        turn: list[Step] = [*phase_where({**controls, **dict.fromkeys(wires, 0)}, inner, dim)]
        return [*between(adjoint(dense_state(state, wires, dim)), turn), *phase_where(controls, whole, dim)]
    check_dense(dim, len(wires), 1)
    if not controls and (len(wires) > 1 or dim < 10):
        return [Dense(matrix, wires)]
    angles, basis = eigenvectors(matrix)
    if len(wires) > 1:
        outer: list[Step] = [Dense(basis, wires, True)]
        return between(outer, _diagonal(angles, wires, controls, dim))
    alike = abs((angles[:, None] - angles + 1) % 2 - 1) < ROUNDING / 10
    common = int(alike.sum(axis=0).argmax())
    others = np.flatnonzero(~alike[common]) if not alike[common].all() else np.array([common])
    listed = [snapped(float(angles[k]), dim) for k in (*others, *[common] * (dim - len(others)))]
    return _on_eigenvectors(basis[:, others], as_array(listed), wires[0], controls)


def _diagonal(angles: NDArray[Any], wires: tuple[int, ...], controls: Controls, dim: int) -> list[Gate]:
    table = as_array([snapped(angle, dim) for angle in angles.tolist()]).reshape([dim] * len(wires))
    # Each gadget is 1 where all the wires are at level 0.
    gates = phases_controlled(gadgets({(): table}, wires, dim), controls, dim)
    return gates + phase_where(controls, table.item(0), dim)


def matrix_steps(matrix: ComplexArray, wires: tuple[int, ...], controls: Controls, dim: int) -> list[Step]:
    whole = basic_gates(matrix, wires, dim) or _clifford(matrix, wires, dim, bool(controls))
    if whole is not None:
        is_simple = all(x.name != "H" for x in whole.gates) or all(is_clifford(x, dim) for x in whole.gates)
        if is_simple or not controls or len(wires) > 1:
            return [*all_controlled(whole.gates, controls, dim), *phase_where(controls, whole.phase, dim)]
        return _spectral(matrix, wires, controls, dim)
    if len(wires) > 1 and len(parts := unitary_factors(matrix, wires, dim)) > 1:
        return [x for part, some in parts for x in matrix_steps(_nearest_unitary(part), some, controls, dim)]
    if abs(matrix).min() > ROUNDING:
        return _spectral(matrix, wires, controls, dim)
    # A phase on the whole would hide that the gate leaves most states alone.
    kept = matrix.diagonal()[abs(abs(matrix.diagonal()) - 1) < ROUNDING]
    _, places, counts = np.unique(kept.round(9), return_index=True, return_counts=True)
    turn = kept[places[counts.argmax()]] if len(kept) else 1
    matrix = matrix / turn
    steps: list[Step] = [*phase_where(controls, snapped(float(np.angle(turn)) / np.pi, dim), dim)]
    named = named_gate(matrix, wires, dim)
    if named.name != "UNITARY" or named._controls:
        return steps + steps_of(controlled_by(named, controls.items()), dim)
    is_monomial = np.count_nonzero(abs(matrix) > ROUNDING) == len(matrix)
    found = _monomial(matrix, wires, controls, dim) if is_monomial else None
    return steps + (_spectral(matrix, wires, controls, dim) if found is None else found)


def _clifford(matrix: ComplexArray, wires: tuple[int, ...], dim: int, with_phase: bool) -> Lowered | None:
    if (tableau := tableau_of(matrix, len(wires), dim)) is None:
        return None
    gates, angle = merge_gates(circuit_of(tableau), dim), 0.0
    if with_phase:
        made = evaluate(draw(gates, len(wires), dim)[0], progress=False).reshape(matrix.shape)
        angle = float(np.angle(np.vdot(made[:, 0], matrix[:, 0]))) / np.pi
    return Lowered([gate._moved(wires) for gate in gates], snapped(angle, dim))


def _monomial(
    matrix: ComplexArray, wires: tuple[int, ...], controls: Controls, dim: int
) -> list[Step] | None:
    """A diagonal and then a permutation, if that has an exact form."""
    count, images = len(wires), abs(matrix).argmax(axis=0)
    values, levels = matrix[images, np.arange(len(images))], np.indices([dim] * count).reshape(count, -1)
    shifts = (levels[:, images] - levels) % dim
    moving = np.flatnonzero(shifts.any(axis=1)).tolist()
    if len(moving) > 1 and dim > 3:
        return None
    steps: list[Step] = [*_phases(values, wires, controls, dim)]
    if len(moving) == 1 and not np.ptp(shifts[moving[0]].reshape([dim] * count), axis=moving[0]).any():
        # It adds a function of the other wires to one, which between Hadamards is a diagonal.
        turns = np.exp(2j * np.pi * (shifts[moving[0]] * levels[moving[0]] % dim) / dim)
        return [*steps, *between([Gate("H", wires[moving[0]])], _phases(turns, wires, controls, dim))]
    if moving and dim > 3:
        return None
    sources = images.argsort().tolist()
    check_count(int(shifts.any(axis=0).sum()) * (count + len(controls)) ** 3 * 5)
    swaps = []
    for place in range(len(sources)):
        while (other := sources[place]) != place:
            sources[place], sources[other] = sources[other], other
            swaps.append(levels[:, [place, other]].T.tolist())
    return steps + [x for a, b in reversed(swaps) for x in _exchange(a, b, wires, controls, dim)]


def _phases(values: ComplexArray, wires: tuple[int, ...], controls: Controls, dim: int) -> list[Gate]:
    if abs(values - 1).max() < ROUNDING:
        return []
    if len(wires) == 3:
        products = np.indices([dim] * 3).prod(axis=0).ravel()
        power = round(float(np.angle(values[dim * dim + dim + 1])) * dim / (2 * np.pi))
        if abs(values - np.exp(2j * np.pi * (power * products % dim) / dim)).max() < ROUNDING:
            return controlled(Gate("CCZ", *wires, power=power), controls, dim)
    return _diagonal(np.angle(values) / np.pi, wires, controls, dim)


def _exchange(a: list[int], b: list[int], wires: tuple[int, ...], controls: Controls, dim: int) -> list[Step]:
    """Swap two basis states. SUMs make them differ on one wire, and all the others are its controls."""
    moves, place = euclid({i: y - x for i, (x, y) in enumerate(zip(a, b, strict=True))}, dim)
    for levels, (source, target, factor) in itertools.product((a, b), moves):
        levels[target] = (levels[target] + factor * levels[source]) % dim
    images = [{a[place]: b[place], b[place]: a[place]}.get(k, k) for k in range(dim)]
    others = {wire: level for wire, level in zip(wires, a, strict=True) if wire != wires[place]}
    sums: list[Step] = [Gate("SUM", wires[i], wires[j], power=factor) for i, j, factor in moves]
    return between(
        sums, steps_of(Gate("PERM", wires[place], images=images, controls=others | {**controls}), dim)
    )
