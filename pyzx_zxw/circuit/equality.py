"""Whether a circuit is the identity. Each answer rests on a proof or a computation, never on being stuck."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..algebra.scalar import Scalar
from ..diagram import composition
from ..diagram.generators import PLAIN_GREEN, ZSpider
from ..diagram.wiring import Diagram
from ..errors import TooLargeError
from ..simplify.reduction import simplify
from ..tensor.evaluate import evaluate, scaled
from ..tensor.limits import ENTRY_BYTES, check_memory, memory_budget
from .gates import Gate, draw, is_clifford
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
    candidates = [circuit]
    if len(circuit.inputs) * math.log2(dim) > math.log2(_SMALL_STATE):
        candidates.insert(0, reduced)
        with suppress(TooLargeError):
            mean = _mean_eigenvalue(reduced, _TRACE_MEMORY)
            if mean.is_exact or _log_size(mean) < -1e-6:
                return _is_whole(mean, up_to_phase)
    for diagram in candidates:
        with suppress(TooLargeError):
            return _keeps_a_random_state(diagram, up_to_phase)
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
    array, exponent, _ = scaled(closed, "auto", min(budget, memory_budget(None)))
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


def _keeps_a_random_state(diagram: Diagram, up_to_phase: bool) -> bool:
    """Only a multiple of the identity does. All entries of the state have size 1, so each error shows."""
    dim, count = diagram.dim, len(diagram.inputs)
    check_memory(4 * dim**count * ENTRY_BYTES, memory_budget(None), "The state")
    state, rng = composition.copy(diagram), np.random.default_rng(0)
    spiders = [ZSpider(2 * rng.random(dim - 1)) for _ in range(count)]
    for v, spider in zip(diagram.inputs, spiders, strict=True):
        state.set_generator(v, spider)
    ratios = evaluate(state, "auto", None, True).reshape(-1)
    for wire, spider in enumerate(spiders):
        ratios.reshape(dim**wire, dim, -1)[...] /= spider.vector(dim)[:, None]
    return bool(abs(ratios - (ratios[0] if up_to_phase else 1)).max() < _TOLERANCE)
