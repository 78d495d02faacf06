"""Cirq's circuits, in and out."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from ...circuit.assembling import Assembly, Cases, all_of, check_side, gate_matrix, not_unitary
from ...circuit.gate_list import GateList, checked_gates, dims_of
from ...circuit.gates import Gate, all_wires, controlled_by, target_dim, uncontrolled
from ...circuit.lowering import lowered
from ...circuit.operations import Noise, Reset
from ...circuit.recognising import ROUNDING
from ...diagram.sheet import Dims, collapsed, dim_at
from ...errors import FormatError
from ...extras import imported
from ..values import located
from .bits import MAX_CASES
from .foreign import errors_of

# An operation with a larger matrix is taken apart, if Cirq can do that. A dense matrix has a large diagram.
_MAX_WHOLE, _MAX_DENSE = 256, 8
# Cirq's parts may be off by a global phase, which is found from the matrices up to this side.
_MAX_COMPARED = 1024

# For each key its measurements, each with its qids and outcomes.
_Records: TypeAlias = dict[Any, list[tuple[Sequence[Any], range]]]


@errors_of("Cirq")
def import_circuit(source: Any, pad: bool, order: Sequence[Any] | None, measurements: bool) -> Assembly:
    cirq = imported("cirq", "cirq")
    if not isinstance(source, cirq.AbstractCircuit):
        raise FormatError(f"Expected a cirq.Circuit, not {source!r:.60}.")
    qids = sorted(source.all_qubits()) if order is None else list(order)
    wires = {qid: wire for wire, qid in enumerate(qids)}
    if (
        len(wires) < len(qids)
        or source.all_qubits() - wires.keys()
        or not all(isinstance(x, cirq.Qid) for x in qids)
    ):
        raise FormatError("qubit_order must list each of the circuit's qids once.")
    assembly = Assembly([qid.dimension for qid in qids], pad, qids, measurements)
    records: _Records = {}
    for number, moment in enumerate(source):
        pending: list[tuple[Any, dict[int, int], Cases]] = [
            (operation, {}, [{}]) for operation in reversed(moment.operations)
        ]
        while pending:
            operation, controls, assembly.cases = pending.pop()
            where = f"Moment {number}, {type(operation.gate or operation).__name__} on {operation.qubits}"
            with located(where), errors_of("Cirq"):
                parts = _add(operation.untagged, controls, wires, assembly, records, f"in moment {number}")
                pending += [(part, levels, assembly.cases) for part, levels in reversed(parts)]
    return assembly


def _add(
    operation: Any,
    controls: dict[int, int],
    wires: Mapping[Any, int],
    assembly: Assembly,
    records: _Records,
    where: str,
) -> list[tuple[Any, dict[int, int]]]:
    """Add the operation, or return its parts."""
    cirq = imported("cirq", "cirq")
    gate, on = operation.gate, [wires[qid] for qid in operation.qubits]
    if isinstance(operation, cirq.CircuitOperation):
        return [(part, controls) for part in operation.mapped_circuit().all_operations()]
    if isinstance(gate, cirq.MeasurementGate):
        flips = _flips(gate, on, assembly) if assembly.measurements else []
        assembly.extend(flips)
        records.setdefault(gate.mkey, []).append((operation.qubits, assembly.measure(on, where)))
        assembly.extend(flips)
        return []
    if isinstance(operation, cirq.ClassicallyControlledOperation):
        assembly.check_kept("It")
        for condition in sorted(operation.classical_controls, key=str):
            assembly.cases = all_of(assembly.cases, _cases(condition, records))
        return [(operation.without_classical_controls(), controls)]
    if cirq.is_parameterized(operation):
        raise FormatError("It has parameters. Give them values with cirq.resolve_parameters.")
    if not cirq.has_unitary(operation):
        assembly.check_kept("It")
        if cirq.is_measurement(operation) or not cirq.has_kraus(operation) or controls:
            if (parts := cirq.decompose_once(operation, None)) is None:
                raise not_unitary("It")
            return [(part, controls) for part in parts]
        assembly.add_operation(_channel(operation, on, assembly.sizes(on)))
        return []
    if isinstance(gate, cirq.IdentityGate):
        return []
    if isinstance(gate, cirq.ControlledGate):
        count = gate.num_controls()
        inner = gate.sub_gate.on(*operation.qubits[count:])
        cases = dict.fromkeys(gate.control_values.expand())
        return [(inner, controls | dict(zip(on, levels, strict=False))) for levels in cases]
    if (parts := _parts(operation, math.prod(assembly.sizes(on)))) is not None:
        return [(part, controls) for part in parts]
    check_side(assembly.sizes(on))
    assembly.extend([assembly.from_matrix(cirq.unitary(operation), on, controls)])
    return []


def _flips(gate: Any, wires: Sequence[int], assembly: Assembly) -> list[Gate]:
    """An inverted outcome is that of the wire with its levels 0 and 1 swapped."""
    if gate.confusion_map:
        raise FormatError("A confusion map cannot be read. Put noise before the measurement.")
    flipped = [*itertools.compress(wires, gate.full_invert_mask())]
    return [
        Gate("X", wire) if dim == 2 else Gate("PERM", wire, images=[1, 0, *range(2, dim)])
        for wire, dim in zip(flipped, assembly.sizes(flipped), strict=True)
    ]


def _cases(condition: Any, records: _Records) -> Cases:
    """Cirq is asked about every value of the outcomes, so that each kind of condition means what it does
    there.
    """
    cirq, read = imported("cirq", "cirq"), {}
    for key in condition.keys:
        try:
            read[key] = records[key][getattr(condition, "index", -1)]
        except LookupError:
            raise FormatError(
                f"It depends on the key {str(key)!r:.40}, which is not measured before it."
            ) from None
    dims = {
        m: qid.dimension for qids, outcomes in read.values() for qid, m in zip(qids, outcomes, strict=True)
    }
    if math.prod(dims.values()) > MAX_CASES:
        raise FormatError(f"Its condition has over {MAX_CASES:,} cases. Give each qudit a key of its own.")
    found = []
    for levels in itertools.product(*map(range, dims.values())):
        when, store = dict(zip(dims, levels, strict=True)), cirq.ClassicalDataDictionaryStore()
        for key in read:
            for qids, outcomes in records[key]:
                store.record_measurement(key, [when.get(m, 0) for m in outcomes], qids)
        found += [when] * bool(condition.resolve(store))
    return found


def _channel(operation: Any, wires: Sequence[int], dims: Sequence[int]) -> Noise | Reset:
    cirq, gate = imported("cirq", "cirq"), operation.gate
    if isinstance(gate, cirq.ResetChannel):
        return Reset(*wires)
    kinds = {cirq.DepolarizingChannel: "DEPOLARISE", cirq.BitFlipChannel: "X", cirq.PhaseFlipChannel: "Z"}
    if set(dims) == {2} and type(gate) in kinds:
        return Noise(kinds[type(gate)], *wires, p=gate.p)
    check_side(dims)
    return Noise("KRAUS", *wires, operators=cirq.kraus(operation))


def _parts(operation: Any, padded_side: int) -> list[Any] | None:
    """None if the operation is better taken whole, or has to be."""
    cirq = imported("cirq", "cirq")
    side, qids = math.prod(cirq.qid_shape(operation)), operation.qubits
    if side <= _MAX_DENSE or (side <= _MAX_WHOLE and side < padded_side):
        return None
    matrix = cirq.unitary(operation) if side <= _MAX_COMPARED else None
    if matrix is not None and side <= _MAX_WHOLE and np.count_nonzero(matrix) <= 2 * side:
        return None
    parts: list[Any] | None = cirq.decompose_once(operation, None)
    if parts is None or not {qid for part in parts for qid in part.qubits} <= {*qids}:
        return None
    if matrix is None:
        return parts
    product = cirq.Circuit(parts).unitary(qubit_order=qids, qubits_that_should_be_present=qids)
    phase = np.exp(1j * np.angle(np.vdot(product, matrix)))
    if abs(phase * product - matrix).max() > ROUNDING:
        return None
    return parts + [cirq.global_phase_operation(phase)] * bool(abs(phase - 1) > ROUNDING)


@errors_of("Cirq")
def export_circuit(source: GateList) -> Any:
    cirq, dim = imported("cirq", "cirq"), dims_of(source)
    qids = [cirq.LineQubit(i) if x == 2 else cirq.LineQid(i, x) for i, x in enumerate(source.dims)]
    # A wire without a gate would vanish.
    idle = {*range(source.qudits)}.difference(*(all_wires(gate) for gate in checked_gates(source)))
    operations = [cirq.IdentityGate(qid_shape=(dim_at(dim, wire),)).on(qids[wire]) for wire in sorted(idle)]
    for gate in (part for whole in source.gates for part in _small_enough(whole, target_dim(whole, dim))):
        theirs = _cirq_gate(uncontrolled(gate), dim)
        if controls := gate.controls:
            shape = [dim_at(dim, wire) for wire in controls]
            theirs = cirq.ControlledGate(theirs, control_values=[*controls.values()], control_qid_shape=shape)
        operations.append(theirs.on(*(qids[wire] for wire in all_wires(gate))))
    return cirq.Circuit(operations)


def _small_enough(gate: Gate, dim: int) -> list[Gate]:
    """TOF and CCZ go as their basic gates where their matrix would be large."""
    whole = lowered(uncontrolled(gate), dim) if gate.name in ("TOF", "CCZ") and dim**3 > _MAX_WHOLE else None
    return [gate] if whole is None else [controlled_by(x, gate.controls.items()) for x in whole.gates]


def _cirq_gate(gate: Gate, dim: Dims) -> Any:
    cirq, shape = imported("cirq", "cirq"), [dim_at(dim, wire) for wire in gate.wires]
    if collapsed(shape) == 2 and gate.name in ("X", "Z", "H", "S", "T", "SUM", "CZ", "SWAP", "TOF", "CCZ"):
        return getattr(cirq, {"SUM": "CNOT", "TOF": "CCX"}.get(gate.name, gate.name)) ** (
            (gate.power + 3) % 8 - 3
        )
    if not gate.wires:
        return cirq.GlobalPhaseGate(complex(gate_matrix(gate, dim)[0, 0]))
    name = gate.name + f"^{gate.power}" * (gate.power != 1)
    return cirq.MatrixGate(gate_matrix(gate, dim).copy(), name=name, qid_shape=shape)
