"""Extraction, optimisation and verification."""

import random
from fractions import Fraction

import numpy as np
import pytest
import pyzx as zx
from hypothesis import given, settings

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.oracle import assert_same_up_to_phase
from tests.randoms import rngs

DIMS = (2, 3, 4, 5, 6, 7, 9)
half = settings(max_examples=settings().max_examples // 2)


def matrix(c):
    def options(gate):
        return {"power": gate.power, "factor": gate.factor, "angles": gate.angles}

    return oracle.circuit_matrix(c.qudits, c.dim, [(x.name, list(x.wires), options(x)) for x in c.gates])


def random_circuit(rng, d):
    n = rng.randint(1, {2: 5, 3: 4, 4: 3, 5: 3}.get(d, 2))
    gates = randoms.gates(rng, n, d, rng.choice([0, 3, 10, 30, 60]))
    if rng.random() < 0.4:  # Few Hadamards make many gadgets.
        gates = [gate for gate in gates if gate[0] != "H" or rng.random() < 0.2]
    return randoms.circuit(n, d, gates)


@pytest.mark.parametrize("d", [2, 3, 5, 7])
@given(rng=rngs)
def test_extraction_gives_the_circuit_back(d, rng):
    c = random_circuit(rng, d)
    g = c.to_graph()
    rng.choice([zxw.full_reduce] * 3 + [zxw.clifford_simp, zxw.basic_simp, zxw.to_graph_like, str])(g)
    if rng.random() < 0.3:
        for v in g.vertices():
            g.set_row(v, rng.random())
    before = randoms.snapshot(g)
    extracted = zxw.extract_circuit(g)
    assert randoms.snapshot(g) == before
    assert_same_up_to_phase(matrix(extracted), matrix(c))
    assert extracted.tcount() <= zxw.tcount(g)


@pytest.mark.parametrize("d", [2, 3, 1_000_003, 2**61 - 1])
def test_wide_circuits_are_extracted_and_verified(d):
    c = zxw.generate.clifford_t_circuit(12, 250, d, seed=d, p_t=0.1)
    extracted = zxw.extract_circuit(c.to_graph())
    assert {gate.name for gate in extracted} <= {"H", "S", "X", "Z", "T", "MUL", "SUM", "CZ", "SWAP"} or d > 3
    assert c.verify_equality(extracted)


q = zxw.Calculus(3)


@pytest.mark.parametrize(
    ("g", "reason"),
    [
        (zxw.Calculus(4).z_spider(1, 1, [0.1, 0, 0]), "composite"),
        (zxw.Calculus(6).hadamard(2), "not unitary"),
        (zxw.Calculus(4).z_box(2, 2), "not unitary"),
        (zxw.Calculus(4).scalar(0) @ zxw.Calculus(4).identity(), "is 0"),
        (q.z_box(1, 2), "1 inputs and 2 outputs"),
        (q.z_box(2, 2), "no flow"),
        (q.x_spider(2, 2), "no flow"),
        (q.cup() >> q.cap(), "no flow"),
        (q.multiplier(0), "no flow"),
        (q.hadamard(0), "no flow"),
        (q.z_box(1, 2) >> (q.identity() @ (q.hadamard() >> q.z_spider(1, 0, [0.1, 0.2]))), "no flow"),
        (q.z_box(1, 1, [2, 1]), "not made of phases"),
        (q.triangle(), "triangle"),
        (q.scalar(0) @ q.identity(), "is 0"),
    ],
)
def test_what_is_no_circuit_is_refused(g, reason):
    before = randoms.snapshot(g)
    with pytest.raises(zxw.ExtractionError, match=reason):
        zxw.extract_circuit(g)
    assert randoms.snapshot(g) == before


@pytest.mark.filterwarnings("ignore:The diagram is")
@pytest.mark.parametrize("d", [2, 3])
@given(rng=rngs)
def test_whatever_is_extracted_is_right(d, rng):
    for _ in range(5):
        n = rng.randint(1, 2)
        g = randoms.diagram(rng, d, "sssZXXHHHDm", 8, n, n)
        try:
            c = zxw.extract_circuit(g)
        except zxw.ExtractionError:
            continue
        expected = oracle.matrix(g)
        assert_same_up_to_phase(matrix(c), expected / np.linalg.norm(expected[0]))


def test_a_scalar_that_is_no_phase_is_not_dropped_silently():
    with pytest.warns(UserWarning, match="2 times the circuit"):
        assert zxw.extract_circuit(q.scalar(2) @ q.identity()).gates == []


@pytest.mark.parametrize("d", DIMS)
@given(rng=rngs)
@half
def test_optimize_keeps_the_matrix_and_is_never_worse(d, rng):
    c = random_circuit(rng, d)
    gates, better = list(c.gates), zxw.optimize(c)
    assert c.gates == gates
    assert_same_up_to_phase(matrix(better), matrix(c))
    assert (better.tcount(), better.twoqubitcount()) <= (c.tcount(), c.twoqubitcount())
    assert zxw.optimize(c + c.adjoint()).gates == []
    g = c.to_graph()
    zxw.full_reduce(g)
    assert better.tcount() <= zxw.tcount(g) or d in (4, 6, 9)


def test_gates_merge_through_those_they_commute_with():
    c = zxw.Circuit(2, 6)
    for name, *wires in ("S", 0), ("X", 1), ("SUM", 0, 1), ("S", 0), ("X", 1), ("SUM", 0, 1):
        c.add_gate(name, *wires)
    assert zxw.optimize(c).gates == [
        zxw.Gate("S", 0, power=2),
        zxw.Gate("X", 1, power=2),
        zxw.Gate("SUM", 0, 1, power=2),
    ]


@pytest.mark.parametrize("d", DIMS)
@given(rng=rngs)
@half
def test_verification_agrees_with_the_matrices(d, rng):
    c = random_circuit(rng, d)
    other = zxw.optimize(c)
    for gate in randoms.circuit(c.qudits, d, randoms.gates(rng, c.qudits, d, rng.randrange(3))):
        other.gates.insert(rng.randint(0, len(other)), gate)
    ratio = matrix(c).conj().T @ matrix(other)
    identity = np.eye(len(ratio))
    assert c.verify_equality(other) is np.allclose(ratio, ratio[0, 0] * identity)
    assert c.verify_equality(other, up_to_global_phase=False) is np.allclose(ratio, identity)


@pytest.mark.parametrize("d", [2, 3, 6, 12, 1_000_003])
def test_one_z_in_a_wide_clifford_circuit_is_noticed(d):
    c = zxw.generate.clifford_circuit(40, 2000 if d == 6 else 500, d, seed=1)
    same = zxw.Circuit(40, d)
    for gate in c:
        if gate.name == "SUM":
            same.add_gate("H", gate.wires[1])
            same.add_gate("CZ", *gate.wires, power=gate.power)
            same.add_gate("H", gate.wires[1], power=-1)
        else:
            same.add_gate(gate)
    assert c.verify_equality(same, up_to_global_phase=False)
    same.gates.insert(len(same) // 2, zxw.Gate("Z", 7))
    assert not c.verify_equality(same)


def parity_phases(c, wires, skipped=0):
    """T on every parity of four qubits is the identity, and no rule here knows it."""
    for mask in range(1 + skipped, 16):
        first, *rest = (wire for i, wire in enumerate(wires) if mask >> i & 1)
        for wire in rest:
            c.add_gate("SUM", wire, first)
        c.add_gate("T", first)
        for wire in rest:
            c.add_gate("SUM", wire, first)


@pytest.mark.parametrize("n", [4, 40])
@pytest.mark.parametrize("skipped", [0, 1])
def test_being_stuck_is_no_answer(n, skipped):
    before, after = (zxw.generate.clifford_circuit(n, 10 * n, 2, seed) for seed in (1, 2))
    middle = zxw.Circuit(n, 2)
    parity_phases(middle, [0, 1, 2, 3], skipped)
    assert zxw.tcount(zxw.teleport_reduce(middle.to_graph())) == 15 - skipped
    assert (before + middle + after).verify_equality(before + after) == (not skipped)


@pytest.mark.parametrize("n", [2, 60])
def test_a_small_angle_is_noticed(n):
    c, other = (zxw.generate.clifford_t_circuit(n, 100, 3, seed=2) for _ in range(2))
    other.prepend_gate("PHASE", 1, angles=[0, 1e-7])
    assert not c.verify_equality(other)


def test_what_cannot_be_decided_raises():
    c = zxw.Circuit(60, 2)
    for wire in range(60):
        c.add_gate("SUM", wire, (wire + 1) % 60)
        c.add_gate("PHASE", (wire + 1) % 60, angles=[1e-7])
        c.add_gate("SUM", wire, (wire + 1) % 60)
    with pytest.raises(zxw.TooLargeError, match="cannot be decided"):
        c.verify_equality(zxw.Circuit(60, 2))


@pytest.mark.parametrize("d", [2, 3, 4])
def test_up_to_swaps(d):
    c = randoms.circuit(3, d, randoms.gates(random.Random(d), 3, d, 20))
    other = zxw.optimize(c)
    other.add_gate("SWAP", 0, 1)
    other.add_gate("SWAP", 1, 2)
    assert not c.verify_equality(other)
    assert c.verify_equality(other, up_to_swaps=True)
    other.add_gate("S", 0)
    assert not c.verify_equality(other, up_to_swaps=True)


def test_other_sizes():
    assert not zxw.Circuit(2, 3).verify_equality(zxw.Circuit(3, 3))
    assert zxw.Circuit(0, 3).verify_equality(zxw.optimize(zxw.Circuit(0, 3)))
    with pytest.raises(zxw.DimensionError, match="d = 5"):
        zxw.Circuit(2, 3).verify_equality(zxw.Circuit(2, 5))


def test_a_pyzx_pipeline_moves_over_by_its_prefix():
    c = zx.generate.CNOT_HAD_PHASE_circuit(4, 80, seed=1)
    g = c.to_graph()
    zxw.full_reduce(g)
    for result in zxw.extract_circuit(g), zxw.optimize(c):
        assert isinstance(result, zx.Circuit)
        assert zxw.tcount(result) == zxw.tcount(g) < zxw.tcount(c)
        assert_same_up_to_phase(result.to_matrix(), c.to_matrix())


def test_random_circuits():
    c = zxw.generate.clifford_t_circuit(3, 200, 5, seed=4)
    assert (len(c), c.qudits, c.dim) == (200, 3, 5)
    assert 20 < c.tcount() < 60
    assert c != zxw.generate.clifford_t_circuit(3, 200, 5, seed=5)
    assert zxw.generate.cliffordT(3, 200, 5, seed=4).to_json() == c.to_graph().to_json()
    assert zxw.tcount(zxw.generate.cliffords(1, 50, 6)) == 0
    with pytest.raises(zxw.CircuitError, match="prime"):
        zxw.generate.clifford_t_circuit(3, 20, 6)


def test_independent_pieces_are_verified_one_by_one():
    tiny, padded = zxw.Circuit(20, 3), zxw.Circuit(20, 3)
    for wire in range(20):
        tiny.add_gate("PHASE", wire, angles=[0, 1e-4])
        padded.add_gate("PHASE", wire, angles=[0, 1e-4 + 1e-12])
    assert not tiny.verify_equality(zxw.Circuit(20, 3))
    assert tiny.verify_equality(padded)
    assert tiny.verify_equality(padded, up_to_global_phase=False)


def test_an_exact_phase_is_noticed_however_small():
    c = zxw.Circuit(1, 3)
    c.add_gate("PHASE", 0, angles=[0, Fraction(1, 10**15)])
    assert not c.verify_equality(zxw.Circuit(1, 3))
