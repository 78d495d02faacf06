from fractions import Fraction

import numpy as np
import pytest
import pyzx as zx
from hypothesis import given
from pyzx.circuit import gates

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.oracle import assert_close, qubit_matrix
from tests.randoms import rngs

A, B, C = Fraction(1, 3), Fraction(5, 4), Fraction(-2, 7)
ARGUMENTS = {
    (1,): "NOT Y Z S T SX HAD",
    (1, A): "XPhase YPhase ZPhase",
    (1, 1): "XPhase YPhase ZPhase",
    (1, A, B): "U2",
    (1, A, B, C): "U3",
    (2, 0): "CNOT CY CZ CSX XCX SWAP CHAD",
    (2, 0, A): "CRX CRY CRZ CPhase RXX RZZ",
    (2, 0, A, B, C): "CU3",
    (2, 0, A, B, C, A): "CU",
    (2, 0, Fraction(1, 2), A): "FSim",
    (2, 0, 1): "CCZ Tofolli CSWAP",
    (A, 0, 1, 2): "ParityPhase",
}


@pytest.mark.parametrize(
    ("name", "arguments"), [(n, a) for a, names in ARGUMENTS.items() for n in names.split()]
)
def test_every_unitary_gate_of_pyzx(name, arguments):
    c = zx.Circuit(3)
    c.add_gate(getattr(gates, name)(*arguments))
    # PyZX 0.10.5 cannot copy RZZ, so it has no adjoint for it.
    for theirs in [c] if name == "RZZ" else [c, c.adjoint()]:
        ours = zxw.from_pyzx(theirs)
        assert isinstance(ours, zxw.Circuit)
        assert_close(ours.to_matrix(), qubit_matrix(theirs.to_graph()))


def test_a_phase_gadget_is_unitary():
    # PyZX 0.10.5 leaves a factor out of the gadget's own diagram, so that is no reference.
    c = zx.Circuit(3)
    c.add_gate(gates.PhaseGadget(A, 0, 1, 2))
    parities = np.array([k.bit_count() % 2 for k in range(8)])
    assert_close(zxw.from_pyzx(c).to_matrix(), np.diag(np.exp(1j * np.pi / 3 * parities)))


@given(rng=rngs)
def test_circuits_go_to_pyzx_and_back(rng):
    gate_list = randoms.gates(rng, 3, 2, 8)
    theirs, expected = zxw.to_pyzx(randoms.circuit(3, 2, gate_list)), oracle.circuit_matrix(3, 2, gate_list)
    assert isinstance(theirs, zx.Circuit)
    assert_close(qubit_matrix(theirs.to_graph()), expected)
    assert_close(zxw.from_pyzx(theirs).to_matrix(), expected)


def test_named_gates_keep_their_names():
    text = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\ncreg c[2];\n'
    text += "h q[0];\ntdg q[1];\ncx q[0],q[1];\nx q[1];"
    expected = [zxw.Gate("H", 0), zxw.Gate("T", 1, power=-1), zxw.Gate("SUM", 0, 1), zxw.Gate("X", 1)]
    assert zxw.from_pyzx(zx.Circuit.from_qasm(text)).gates == expected


def test_a_float_phase_is_not_rounded():
    c, angle = zx.Circuit(1), 1e-9
    c.add_gate("YPhase", 0, angle)
    assert abs(zxw.from_pyzx(c).to_matrix()[0, 1]) == pytest.approx(np.pi * angle / 2, rel=1e-6)


@pytest.mark.parametrize("gate", [gates.Measurement(0), gates.Reset(0), gates.PostSelect(0)])
def test_a_circuit_that_is_not_unitary_is_refused(gate):
    c = zx.Circuit(1)
    c.add_gate("HAD", 0)
    c.add_gate(gate)
    with pytest.raises(zxw.CircuitError, match=f"Gate 1, {gate.name}: it is not unitary"):
        zxw.from_pyzx(c)


def test_no_error_of_pyzx_leaks_out():
    for gate in zx.gates.U3(0, "a", 1, 1), "H":
        theirs = zx.Circuit(1)
        theirs.gates.append(gate)
        with pytest.raises(zxw.CircuitError, match="Gate 0"):
            zxw.from_pyzx(theirs)
