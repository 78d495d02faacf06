"""Whether two circuits are equal. Wide ones are, just if U†V is the identity."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from ..algebra import tolerances
from ..algebra.exact import ZERO
from ..algebra.scalar import Scalar, may_vanish, number_part
from ..comparison.entries import as_scalar
from ..comparison.evaluating import LONG_WORK, SHORT_WORK
from ..comparison.gaps import is_exact, scalar_gap
from ..comparison.judge import FOR_EQUAL, FOR_RULES, judge
from ..comparison.verdict import Method, Pair, Verdict
from ..diagram import composition
from ..diagram.generators import PLAIN_GREEN, ZSpider, label_of
from ..diagram.sheet import collapsed
from ..diagram.variables import variables_of
from ..diagram.wiring import Diagram
from ..errors import TooLargeError, UnboundError
from ..simplify.reduction import simplify
from ..tensor.evaluate import scaled
from ..tensor.exact import exact_entries
from ..tensor.limits import ENTRY_BYTES, check_memory, memory_budget
from .diagrams import draw
from .gates import Gate
from .lowering import is_clifford
from .peephole import merge_gates
from .synthesis.steps import adjoint

# A state of this many entries is cheaper to compute than to avoid.
_SMALL_STATE = 2**20
_TRACE_MEMORY = 2**28


def are_equal(
    first: Sequence[Gate], second: Sequence[Gate], qudits: int, dim: int, up_to_swaps: bool, up_to_phase: bool
) -> bool:
    """With `up_to_swaps`, the second may end with a permutation."""
    undoing = adjoint(first)
    if up_to_swaps:
        both = draw(merge_gates([*undoing, *second], dim), qudits, dim)[0]
        if (targets := _permutation(_reduced(both))) is None:
            return False
        second = [*second, *_swaps(targets)]
    left, right = (draw(gates, qudits, dim)[0] for gates in (first, second))
    sides = Pair(left, right, memory_budget(None), up_to_phase)
    if not all(map(_is_unitary, (*first, *second))):
        return judge(sides, FOR_RULES).is_equal
    gates = merge_gates([*undoing, *second], dim)
    both = draw(gates, qudits, dim)[0]
    if has_variables := bool(variables_of(both)):
        both = _reduced(both)
        if up_to_phase and not may_vanish(both.scalar):
            both.scalar = number_part(both.scalar)
    if not sides.is_exact:  # Then the tolerance holds, even if the floats have cancelled.
        both.scalar.add_scaled(1, 0)
    is_stabiliser = not has_variables and all(is_clifford(gate, dim) for gate in gates)
    verdict = _is_identity(
        sides.about(both, draw([], qudits, dim)[0]), [partial(_as_unitary, is_stabiliser=is_stabiliser)]
    )
    # A state measures a difference on another scale than the entries do, so they settle a close call.
    if tolerances.ROUNDING < verdict.gap < tolerances.TYPED and sides.entries <= _SMALL_STATE:
        verdict = judge(sides, FOR_EQUAL)
    return verdict.is_equal


def are_equal_mixed(
    first: Sequence[Gate], second: Sequence[Gate], dims: tuple[int, ...], up_to_phase: bool
) -> bool:
    """Only the wires on which the gates do not cancel are compared."""
    if are_unitary := all(map(_is_unitary, (*first, *second))):
        first, second = merge_gates([*adjoint(first), *second], dims), []
    used = sorted({wire for gate in (*first, *second) for wire in gate._all_wires})
    places, dim = {wire: i for i, wire in enumerate(used)}, collapsed([dims[wire] for wire in used])
    first, second = ([gate._moved(places) for gate in gates] for gates in (first, second))
    if isinstance(dim, int):
        return are_equal(first, second, len(used), dim, False, up_to_phase)
    left, right = (draw(gates, len(used), dim)[0] for gates in (first, second))
    pair = Pair(left, right, memory_budget(None), up_to_phase)
    return (_is_identity if are_unitary else judge)(pair, FOR_EQUAL).is_equal


def _is_identity(pair: Pair, methods: Sequence[Method]) -> Verdict:
    """For a unitary against bare wires.

    The judge refuses a factor with variables, lest it be 0. Here it is a phase, which the conjugate of the
    first entry cancels.
    """
    try:
        return judge(pair, methods)
    except UnboundError:
        entry = composition.conjugate(pair.left)
        composition.plug(entry, [0] * len(entry.inputs), "in")
        composition.plug(entry, [0] * len(entry.outputs), "out")
        return judge(Pair(composition.tensor(pair.left, entry), pair.right, pair.budget), methods)


def _is_unitary(gate: Gate) -> bool:
    """A matrix that was typed to a few digits is accepted as a gate, but its adjoint does not undo it."""
    if (matrix := gate.matrix) is None:
        return True
    error = abs(matrix @ matrix.conj().T - np.eye(len(matrix))).max()
    return bool(error * abs(gate.power) < tolerances.ROUNDING)


def _swaps(targets: list[int]) -> list[Gate]:
    """They bring each wire back from its target."""
    gates, places = [], list(targets)
    for wire in range(len(places)):
        if (place := places[wire]) != wire:
            gates.append(Gate("SWAP", wire, place))
            places[places.index(wire)], places[wire] = place, wire
    return gates


def _reduced(diagram: Diagram) -> Diagram:
    reduced = composition.copy(diagram)
    simplify(reduced, "all", None)
    return reduced


def _as_unitary(pair: Pair, is_stabiliser: bool) -> Verdict | None:
    """For a unitary against the identity."""
    circuit, reduced = composition.copy(pair.left), _reduced(pair.left)
    if pair.is_exact and not is_exact(reduced):
        reduced = composition.copy(circuit)
    if is_stabiliser or len(reduced.vertices) == pair.wires:
        return _by_trace(_value(_trace(reduced), _TRACE_MEMORY), pair)
    for diagram in circuit, reduced:
        _drop_bare_wires(diagram)
    pieces = _pieces(reduced)
    if not pair.is_exact:
        return _in_floats(circuit, reduced, pieces, pair)
    if any(map(_is_a_phase_gate, pieces)):
        return Verdict(False)
    with suppress(TooLargeError):
        return _by_trace(_exact_value(_trace(reduced), SHORT_WORK, pair), pair)
    with suppress(TooLargeError):
        if (verdict := _in_floats(circuit, reduced, pieces, pair)) and not verdict.is_equal:
            return verdict
    with suppress(TooLargeError):
        return _by_trace(_exact_value(_trace(reduced), LONG_WORK, pair), pair)
    # Reduction can tangle a narrow circuit, which is still cheap to run gate by gate.
    mean = exact_entries(_trace(circuit), LONG_WORK, pair.budget).get((), ZERO)
    return _by_trace(as_scalar(mean, circuit.dim), pair)


def _in_floats(circuit: Diagram, reduced: Diagram, pieces: list[Diagram], pair: Pair) -> Verdict | None:
    dim, candidates = circuit.dim, [[circuit]]
    if len(circuit.inputs) * math.log2(dim) > math.log2(_SMALL_STATE):
        candidates.insert(0, pieces)
        with suppress(TooLargeError):
            # The trace sees the square of a difference, so it can only show a large one.
            if _log_size(_value(_trace(reduced), _TRACE_MEMORY)) < -tolerances.ACCURACY:
                return Verdict(False)
    for parts in candidates:
        with suppress(TooLargeError):
            total, gap = (reduced if parts is pieces else circuit).scalar.copy(), 0.0
            for part in parts:
                bare = composition.copy(part)
                bare.scalar = Scalar(dim)
                value, deviation = _eigenvalue(bare)
                total.mult_with_scalar(value)
                gap += deviation
            gap += 0 if pair.up_to_scalar else scalar_gap(total, Scalar(dim))
            return Verdict(gap <= tolerances.EQUAL, gap=gap)
    raise TooLargeError(
        f"Reduction leaves {len(reduced.vertices):,} vertices on {len(reduced.inputs):,} wires, which do not "
        "contract within memory. Compare the circuits in parts."
    )


def _log_size(scalar: Scalar) -> float:
    mantissa, exponent = scalar.frexp()
    return math.log2(abs(mantissa)) + exponent if mantissa else -math.inf


def _by_trace(mean: Scalar, pair: Pair) -> Verdict:
    """The eigenvalues of a unitary are all the same just if their mean has size 1."""
    if pair.up_to_scalar:
        mean.mult_with_scalar(mean.conjugate())
    return Verdict(mean.is_close(Scalar(mean.dim)))


def _exact_value(closed: Diagram, max_work: int, pair: Pair) -> Scalar:
    closed = reduced if is_exact(reduced := _reduced(closed)) else closed
    if not closed.vertices:
        return closed.scalar
    return as_scalar(exact_entries(closed, max_work, pair.budget, True).get((), ZERO), closed.dim)


def _value(closed: Diagram, budget: int) -> Scalar:
    simplify(closed, "all", None)
    if not closed.vertices:
        return closed.scalar
    array, exponent = scaled(closed, min(budget, memory_budget(None)))
    value = Scalar(closed.dim)
    value.add_scaled(complex(array), exponent)
    return value


def _trace(diagram: Diagram) -> Diagram:
    """Divided by the size of the matrix, so it is the mean eigenvalue."""
    closed = composition.copy(diagram)
    for start, end in zip(diagram.inputs, diagram.outputs, strict=True):
        for v in start, end:
            closed.set_generator(v, PLAIN_GREEN)
        closed.chain(end, start)
    closed.scalar.add_dim_power(-2 * len(diagram.inputs))
    return closed


def _permutation(diagram: Diagram) -> list[int] | None:
    """Where each wire goes, if the diagram can be a permutation at all."""
    count, targets = len(diagram.inputs), []
    free = {v: wire for wire, v in enumerate(diagram.outputs)}

    def arrives(source: int, target: int) -> bool:
        closed = composition.copy(diagram)
        composition.plug(closed, [int(wire == source) for wire in range(count)], "in")
        composition.plug(closed, [int(wire == target) for wire in range(count)], "out")
        return _log_size(_value(closed, memory_budget(None))) > -0.25

    for source, start in enumerate(diagram.inputs):
        (end,) = diagram.vertices[start].links
        found = end if end in free else next((v for v in free if arrives(source, free[v])), None)
        if found is None:
            return None
        targets.append(free.pop(found))
    return targets


def _drop_bare_wires(diagram: Diagram) -> None:
    for start, end in list(zip(diagram.inputs, diagram.outputs, strict=True)):
        if diagram.connected(start, end):
            diagram.remove(start)
            diagram.remove(end)


def _pieces(diagram: Diagram) -> list[Diagram]:
    """The factors of a tensor product, without the scalar."""
    wires = list(zip(diagram.inputs, diagram.outputs, strict=True))
    pieces = [composition.subdiagram(diagram, part) for part in composition.components(diagram, wires)]
    homes = {v: piece for piece in pieces for v in piece.vertices}
    for start, end in wires:
        homes[start].inputs[start] = homes[start].outputs[end] = None
    return pieces


def _is_a_phase_gate(piece: Diagram) -> bool:
    found = (vertex.generator for vertex in piece.vertices.values())
    is_short = len(piece.vertices) == 3 and len(piece.inputs) == 1
    return is_short and any(isinstance(x, ZSpider) and not label_of(x).is_plain for x in found)


def _eigenvalue(diagram: Diagram) -> tuple[Scalar, float]:
    """Of a random state, and how far that is from an eigenstate, as it is only of a multiple of the identity.

    All entries of the state have size 1, so each error shows.
    """
    dim, count = diagram.dim, len(diagram.inputs)
    check_memory(4 * dim**count * ENTRY_BYTES, memory_budget(None), "The state")
    state, rng = composition.copy(diagram), np.random.default_rng(0)
    spiders = [ZSpider(2 * rng.random(dim - 1)) for _ in range(count)]
    for v, spider in zip(diagram.inputs, spiders, strict=True):
        state.set_generator(v, spider)
    array, exponent = scaled(state, memory_budget(None), reduces=True)
    ratios, value = array.reshape(-1), Scalar(dim)
    for wire, spider in enumerate(spiders):
        ratios.reshape(dim**wire, dim, -1)[...] /= spider.vector(dim)[:, None]
    value.add_scaled(complex(ratios[0]), exponent)
    return value, float(abs(ratios - ratios[0]).max() / abs(ratios[0])) if ratios[0] else math.inf
