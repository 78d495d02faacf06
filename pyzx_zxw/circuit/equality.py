"""Whether a circuit is the identity. Each answer rests on a proof or a computation, never on being stuck."""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from ..algebra.labels import PhasePolynomial
from ..algebra.scalar import Scalar
from ..diagram import composition
from ..diagram.generators import PLAIN_GREEN, ZSpider, label_of
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from ..simplify.reduction import simplify
from ..tensor.evaluate import scaled
from ..tensor.limits import ENTRY_BYTES, check_memory, memory_budget
from .diagrams import draw
from .gates import Gate
from .lowering import is_clifford
from .peephole import merge_gates

_TOLERANCE = 1e-9
# A state of this many entries is cheaper to compute than to avoid.
_SMALL_STATE = 2**20
_TRACE_MEMORY = 2**28


def is_identity(gates: Sequence[Gate], qudits: int, dim: int, up_to_swaps: bool, up_to_phase: bool) -> bool:
    gates = merge_gates(gates, dim)
    circuit = draw(gates, qudits, dim)[0]
    reduced = composition.copy(circuit)
    simplify(reduced, "all", None)
    if up_to_swaps:
        if (targets := _permutation(reduced)) is None:
            return False
        for diagram in circuit, reduced:
            outputs = list(diagram.outputs)
            diagram.outputs = dict.fromkeys(outputs[target] for target in targets)
    if all(is_clifford(gate, dim) for gate in gates) or len(reduced.vertices) == 2 * qudits:
        return _is_whole(_mean_eigenvalue(reduced, _TRACE_MEMORY), up_to_phase)

    for diagram in circuit, reduced:
        _drop_bare_wires(diagram)
    pieces = _pieces(reduced)
    if all(map(_has_exact_angles, gates)) and any(map(_is_a_phase_gate, pieces)):
        return False
    candidates = [[circuit]]
    if len(circuit.inputs) * math.log2(dim) > math.log2(_SMALL_STATE):
        candidates.insert(0, pieces)
        with suppress(TooLargeError):
            mean = _mean_eigenvalue(reduced, _TRACE_MEMORY)
            if mean.is_exact or _log_size(mean) < -1e-6:
                return _is_whole(mean, up_to_phase)
    for parts in candidates:
        with suppress(TooLargeError):
            total = (reduced if parts is pieces else circuit).scalar.copy()
            for part in parts:
                part.scalar = Scalar(dim)
                total.mult_with_scalar(_eigenvalue(part))
            mantissa, exponent = total.frexp()
            return bool(mantissa) and (up_to_phase or abs(mantissa * 2.0**exponent - 1) < _TOLERANCE)
    raise TooLargeError(
        f"Equality cannot be decided: reduction leaves {len(reduced.vertices):,} vertices on "
        f"{len(reduced.inputs):,} wires, which do not contract within memory. Compare the circuits in parts."
    )


def _log_size(scalar: Scalar) -> float:
    mantissa, exponent = scalar.frexp()
    return math.log2(abs(mantissa)) + exponent if mantissa else -math.inf


def _is_whole(mean: Scalar, up_to_phase: bool) -> bool:
    """The eigenvalues of a unitary are all the same just if their mean has size 1."""
    if up_to_phase:
        mean.mult_with_scalar(mean.conjugate())
    return mean.is_close(Scalar(mean.dim))


def _value(closed: Diagram, budget: int) -> Scalar:
    simplify(closed, "all", None)
    if not closed.vertices:
        return closed.scalar
    array, exponent, _ = scaled(closed, min(budget, memory_budget(None)))
    value = Scalar(closed.dim)
    value.add_scaled(complex(array), exponent)
    return value


def _mean_eigenvalue(diagram: Diagram, budget: int) -> Scalar:
    closed = composition.copy(diagram)
    for start, end in zip(diagram.inputs, diagram.outputs, strict=True):
        for v in start, end:
            closed.set_generator(v, PLAIN_GREEN)
        closed.chain(end, start)
    closed.scalar.add_dim_power(-2 * len(diagram.inputs))
    return _value(closed, budget)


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


def _has_exact_angles(gate: Gate) -> bool:
    if not gate._is_basic:
        return False
    if gate._spider is None or isinstance(label_of(gate._spider), PhasePolynomial):
        return True
    return all(isinstance(angle, Fraction) for angle in gate._spider.angles)


def _is_a_phase_gate(piece: Diagram) -> bool:
    found = (vertex.generator for vertex in piece.vertices.values())
    is_short = len(piece.vertices) == 3 and len(piece.inputs) == 1
    return is_short and any(isinstance(x, ZSpider) and not label_of(x).is_plain for x in found)


def _eigenvalue(diagram: Diagram) -> Scalar:
    """Of a random state, or 0 if it has none, as only for a multiple of the identity it does.

    All entries of the state have size 1, so each error shows.
    """
    dim, count = diagram.dim, len(diagram.inputs)
    check_memory(4 * dim**count * ENTRY_BYTES, memory_budget(None), "The state")
    state, rng = composition.copy(diagram), np.random.default_rng(0)
    spiders = [ZSpider(2 * rng.random(dim - 1)) for _ in range(count)]
    for v, spider in zip(diagram.inputs, spiders, strict=True):
        state.set_generator(v, spider)
    array, exponent, _ = scaled(state, memory_budget(None), reduces=True)
    ratios, value = array.reshape(-1), Scalar(dim)
    for wire, spider in enumerate(spiders):
        ratios.reshape(dim**wire, dim, -1)[...] /= spider.vector(dim)[:, None]
    is_kept = abs(ratios - ratios[0]).max() < _TOLERANCE * abs(ratios[0])
    value.add_scaled(complex(ratios[0]) if is_kept else 0, exponent)
    return value
