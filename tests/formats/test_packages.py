"""Cirq and MQT Qudits, against the real packages."""

import random
import sys

import cirq
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from mqt.qudits.quantum_circuit import QuantumCircuit
from mqt.qudits.quantum_circuit.components.extensions.matrix_factory import MatrixFactory

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.oracle import assert_close
from tests.randoms import rngs

some = settings(max_examples=settings().max_examples // 3)


def mqt_matrix(c):
    """By MQT's own matrix for each gate. It places those rightly only if the lines start from 0."""
    dims, total = c.dimensions, np.eye(np.prod(c.dimensions))
    for gate in c.instructions:
        matrix, control = gate.__array__(), gate.control_info["controls"]
        controls = [control.indices, control.ctrl_states] if control else []
        matrix = matrix.conj().T if gate.dagger else matrix
        lines = list(range(len(dims)))
        total = (
            MatrixFactory.apply_identities_and_controls(matrix, gate.target_qudits, dims, lines, *controls)
            @ total
        )
    return total


def assert_padded(ours, dims, expected):
    assert_close(ours.to_tensor()[tuple(map(slice, dims * 2))].reshape(expected.shape), expected)


@pytest.mark.parametrize("d", [2, 3, 4])
@some
@given(rng=rngs)
def test_there_and_back(d, rng):
    n = 3 if d < 4 else 2
    gates = randoms.any_gates(rng, n, d, 3)
    c, expected = randoms.circuit(n, d, gates), oracle.circuit_matrix(n, d, gates)
    assert_close(cirq.unitary(c.to_cirq()), expected)
    assert_close(zxw.Circuit.from_cirq(c.to_cirq()).to_matrix(), expected)
    if len((theirs := c.to_mqt()).instructions) < 60:
        assert_close(mqt_matrix(theirs), expected)
        assert_close(zxw.Circuit.from_mqt(theirs).to_matrix(), expected)
    if all(name != "UNITARY" or len(wires) < 2 for name, wires, _ in gates):
        assert_close(zxw.Circuit.from_qasm(c.to_qasm()).to_matrix(), expected)


class Plus(cirq.Gate):
    def _qid_shape_(self):
        return 3, 3

    def _unitary_(self):
        return oracle.gate_matrix("SUM", 3)


def test_a_circuit_built_in_cirq():
    a, b, c = cirq.LineQid.range(3, dimension=3)
    x, fourier = cirq.XPowGate(dimension=3), cirq.MatrixGate(oracle.gate_matrix("H", 3), qid_shape=(3,))
    clifford = cirq.Circuit(
        fourier(c), Plus()(c, a).with_tags("tag"), x(b), cirq.ZPowGate(dimension=3, exponent=2)(a)
    )
    assert {gate.name for gate in zxw.Circuit.from_cirq(clifford)} == {"H", "SUM", "X", "Z"}
    theirs = clifford + cirq.Circuit(
        cirq.XPowGate(dimension=3, exponent=0.3, global_shift=0.2)(a),
        cirq.ControlledGate(x, control_values=[(1, 2)], control_qid_shape=(3,))(c, b),
        cirq.ControlledGate(
            fourier, control_values=cirq.SumOfProducts([(0, 1), (2, 2)]), control_qid_shape=(3, 3)
        )(b, a, c),
        fourier(a).controlled_by(b),
        cirq.global_phase_operation(np.exp(0.4j)),
        cirq.CircuitOperation(clifford.freeze(), repetitions=2),
    )
    with pytest.warns(UserWarning, match="1 final measurement"):
        assert_close(zxw.Circuit.from_cirq(theirs + cirq.measure(a, b)).to_matrix(), cirq.unitary(theirs))
    order = [c, cirq.LineQid(9, 3), a, b]
    assert_close(
        zxw.Circuit.from_cirq(theirs, qubit_order=order).to_matrix(), theirs.unitary(qubit_order=order)
    )


@pytest.mark.parametrize("seed", range(4))
def test_cirqs_random_qubit_circuits(seed):
    theirs = cirq.testing.random_circuit(4, 8, 0.9, random_state=seed)
    theirs.append(cirq.TOFFOLI(*sorted(theirs.all_qubits())[:3]))
    assert_close(zxw.Circuit.from_cirq(theirs).to_matrix(), cirq.unitary(theirs))


def test_what_cirq_has_and_we_do_not():
    a, b = cirq.LineQubit(0), cirq.LineQid(1, 3)
    for operations in (
        [cirq.measure(a), cirq.X(a)],
        [cirq.reset(a)],
        [cirq.depolarize(0.1)(a)],
        [cirq.X(a) ** sympy.Symbol("t")],
        [cirq.X(a).with_classical_controls("key")],
    ):
        with pytest.raises(zxw.FormatError, match="Moment"):
            zxw.Circuit.from_cirq(cirq.Circuit(operations))
    mixed = cirq.Circuit(cirq.H(a), cirq.ControlledGate(cirq.XPowGate(dimension=3))(a, b))
    assert_close(zxw.Circuit.from_cirq(mixed).to_matrix(), mixed.unitary())
    padded = zxw.Circuit.from_cirq(mixed, pad=True)
    assert_padded(padded, [2, 3], cirq.unitary(mixed))
    assert_close(padded.to_tensor()[2, :, 2, :], np.eye(3))


@pytest.mark.parametrize("dims", [[3, 3, 3], [2, 5, 3]])
def test_a_circuit_built_in_mqt_and_its_file(dims):
    theirs = QuantumCircuit(3, dims, 0)
    for wire in range(3):
        for method in theirs.h, theirs.x, theirs.s, theirs.z:
            method(wire)
        theirs.r(wire, [dims[wire] - 1, 0, 0.7, -0.4])
        theirs.rz(wire, [dims[wire] - 1, 0, 0.3])
        theirs.rh(wire, [1, 0])
        theirs.virtrz(wire, [wire % 2, 2.1])
        theirs.pm(wire, [*range(1, dims[wire]), 0][::-1])
    theirs.csum([0, 1])
    theirs.csum([2, 0])
    theirs.cx([2, 1])
    theirs.cx([0, 2], [0, 2, 0, 0.5])
    theirs.ls([0, 1], [0.6])
    theirs.ms([1, 2], [1.1])
    assert_padded(zxw.Circuit.from_qasm(theirs.to_qasm(), pad=True), dims, mqt_matrix(theirs))
    theirs.h(1).dag().control([2, 0], [1, 0])
    theirs.cu_two([2, 0], randoms.unitary(random.Random(0), dims[0] * dims[2]))
    assert_padded(zxw.Circuit.from_mqt(theirs, pad=True), dims, mqt_matrix(theirs))
    with pytest.raises(zxw.FormatError, match="its own target"):
        zxw.Circuit.from_qasm(theirs.to_qasm(), pad=True)


def test_mqt_reads_our_ditqasm():
    gates = [
        ("H", [0], {}),
        ("SUM", [1, 0], {"power": 2}),
        ("X", [1], {"controls": {0: 2}}),
        ("CZ", [0, 1], {}),
    ]
    theirs = QuantumCircuit()
    theirs.from_qasm(randoms.circuit(2, 3, gates).to_qasm())
    assert_close(mqt_matrix(theirs), oracle.circuit_matrix(2, 3, gates))


def test_a_missing_package_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "cirq", None)
    with pytest.raises(ImportError, match=r"pyzx_zxw\[cirq\]"):
        zxw.Circuit(1, 3).to_cirq()


def test_a_dense_cirq_gate_comes_in_parts():
    source = cirq.Circuit(cirq.qft(*cirq.LineQubit.range(8)))
    assert_close(zxw.Circuit.from_cirq(source).to_matrix(), source.unitary())
    whole = zxw.Circuit(8, 2)
    whole.add_gate("UNITARY", *range(8), matrix=source.unitary())
    assert_close(whole.to_matrix(), source.unitary())


@pytest.mark.parametrize("count", [4, 9])
def test_the_phase_that_cirqs_parts_lose_is_put_back(count):
    class Loose(cirq.Gate):
        def _num_qubits_(self):
            return count

        def _decompose_(self, qubits):
            return cirq.H.on_each(qubits)

        def _unitary_(self):
            return 1j * cirq.Circuit(self._decompose_(cirq.LineQubit.range(count))).unitary()

    source = cirq.Circuit(Loose().on(*cirq.LineQubit.range(count)))
    circuit = zxw.Circuit.from_cirq(source)
    assert len(circuit.gates) == count + 1
    assert_close(circuit.to_matrix(), cirq.unitary(Loose()))


def test_mqts_noise_is_refused():
    source = QuantumCircuit(1, [3], 0)
    source.noisex(0, [0, 1])
    with pytest.raises(zxw.FormatError, match="noise"):
        zxw.Circuit.from_mqt(source)


def test_no_error_of_mqt_or_cirq_leaks_out():
    theirs = QuantumCircuit()
    theirs.from_qasm("DITQASM 2.0;\nqreg a [1][3];\nh a[0];\nrxy (0, 2, 0.4, 0.1) a[0];\n")
    with pytest.raises(zxw.FormatError, match=r"Gate 1, rxy.*AssertionError.*Circuit\.load"):
        zxw.Circuit.from_mqt(theirs)

    class Broken(Plus):
        def _unitary_(self):
            raise KeyError("oh")

    broken = cirq.Circuit(Broken().on(*cirq.LineQid.range(2, dimension=3)))
    with pytest.raises(zxw.FormatError, match=r"Moment 0, Broken.*KeyError"):
        zxw.Circuit.from_cirq(broken)
    with pytest.raises(zxw.FormatError, match="Cirq fails"):
        zxw.Circuit.from_cirq(broken, qubit_order=3)
