"""PERM, ROT, UNITARY and controls; and qubit circuits on qudits."""

import random
from fractions import Fraction

import numpy as np
import pytest
import pyzx as zx
from hypothesis import given, settings

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.oracle import assert_close
from tests.randoms import rngs

some = settings(max_examples=settings().max_examples // 3)


@pytest.mark.parametrize("d", [2, 3, 4, 6])
@given(rng=rngs)
def test_every_gate_with_any_controls(d, rng):
    gates = randoms.any_gates(rng, 3, d, 2)
    c, expected = randoms.circuit(3, d, gates), oracle.circuit_matrix(3, d, gates)
    assert_close(c.to_matrix(), expected)
    assert_close(c.adjoint().to_matrix(), expected.conj().T)
    assert zxw.Circuit.from_json(c.to_json()) == c
    if d == 2 and all(len(wires) < 2 or name != "UNITARY" for name, wires, _ in gates):
        assert_close(zxw.to_pyzx(c).to_matrix(), expected)


@pytest.mark.parametrize("name", ["H", "SWAP", "SUM", "CZ", "X"])
def test_controlled_qubit_gates_go_to_pyzx(name):
    gates = [(name, [3, 1][: 1 + (len(name) > 1)], {"controls": {0: 1, 2: 0}})]
    assert_close(zxw.to_pyzx(randoms.circuit(4, 2, gates)).to_matrix(), oracle.circuit_matrix(4, 2, gates))


def test_gates_stay_small_at_a_large_dimension():
    d = 1_000_003
    c = zxw.Circuit(3, d)
    c.add_gate("SUM", 1, 2, power=5, controls={0: 7})
    assert c.to_graph().num_vertices() < 60
    assert zxw.amplitude(c, [7, 2, 11], [7, 2, 1]) == zxw.amplitude(c, [8, 2, 1], [8, 2, 1]) == 1
    gates = [("ROT", [0], {"levels": (17, 3), "theta": 0.3, "phi": 0.2, "controls": x}) for x in ({}, {1: 4})]
    c = randoms.circuit(2, 20, gates)
    assert c.to_graph().num_vertices() < 80
    assert_close(c.to_matrix(), oracle.circuit_matrix(2, 20, gates))


@pytest.mark.parametrize("d", [2, 3, 4, 6, 9])
@some
@given(rng=rngs)
def test_matrices_of_clifford_gates_simplify_as_clifford(d, rng):
    c = zxw.Circuit(2, d)
    for name, wires, options in randoms.clifford_gates(rng, 2, 6):
        c.add_gate("UNITARY", 0, 1, matrix=1j * oracle.circuit_matrix(2, d, [(name, wires, options)]))
    c.add_gate("PERM", 0, images=[(1 - k) % d for k in range(d)])
    g = c.to_graph()
    assert c.tcount() == zxw.tcount(g) == 0 and g.num_vertices() < 40
    assert zxw.W() not in map(g.generator, g.vertices()) and g.scalar.is_exact


def test_diagonal_and_permutation_matrices_are_small():
    rng, c = np.random.default_rng(0), zxw.Circuit(1, 30)
    c.add_gate("UNITARY", 0, matrix=np.diag(np.exp(1j * rng.random(30))))
    assert c.to_graph().num_vertices() == 3
    c.add_gate("UNITARY", 0, matrix=np.eye(30)[rng.permutation(30)])
    assert c.to_graph().num_vertices() < 100


@pytest.mark.parametrize("d", [2, 3, 4])
@some
@given(rng=rngs)
def test_optimising_around_other_gates(d, rng):
    gates = [
        x for _ in range(2) for x in randoms.gates(rng, 3, d, 6) + randoms.any_gates(rng, 3, d, 1, widest=1)
    ]
    c = randoms.circuit(3, d, gates)
    better = zxw.optimize(c)
    oracle.assert_same_up_to_phase(better.to_matrix(), oracle.circuit_matrix(3, d, gates))
    assert (better.tcount(), better.twoqubitcount()) <= (c.tcount(), c.twoqubitcount())


def test_each_stretch_is_optimised():
    c, stretch = zxw.Circuit(3, 3), zxw.generate.clifford_t_circuit(3, 60, 3, seed=1)
    for _ in range(2):
        c += stretch
        c.add_gate("ROT", 0, levels=(0, 2), theta=0.3, controls={1: 2, 2: 0})
    better = zxw.optimize(c)
    assert better.tcount() <= 2 * zxw.optimize(stretch).tcount() + 2 < c.tcount()
    assert better.verify_equality(c) and not better.verify_equality(stretch)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("PERM", {"images": [0, 0, 1]}),
        ("PERM", {"images": [1, 0]}),
        ("ROT", {"levels": (0, 0), "theta": 1}),
        ("ROT", {"levels": (0, 3), "theta": 1}),
        ("ROT", {"levels": (0, 1), "theta": np.nan}),
        ("ROT", {"levels": (0, 1)}),
        ("UNITARY", {"matrix": np.ones((3, 3))}),
        ("UNITARY", {"matrix": np.full((3, 3), np.nan)}),
        ("UNITARY", {"matrix": np.eye(2)}),
        ("UNITARY", {"matrix": np.broadcast_to(1, (10**6, 10**6))}),
        ("X", {"controls": {0: 1}}),
        ("X", {"controls": {1: 3}}),
        ("X", {"controls": {2: 1}}),
        ("X", {"controls": [1]}),
    ],
)
def test_a_bad_gate_is_refused(name, options):
    c = zxw.Circuit(2, 3)
    with pytest.raises((zxw.CircuitError, zxw.DimensionError)):
        c.add_gate(name, 0, **options)
    assert not c.gates


def on_qubit_levels(tensor):
    return tensor[(slice(2),) * tensor.ndim]


@pytest.mark.parametrize("d", [2, 3, 4, 6])
@given(rng=rngs)
def test_an_embedded_graph(d, rng):
    for g in randoms.qubit_graph(rng, "multigraph"), randoms.diagram(rng, 2):
        tensor, expected = zxw.embed(g, d).to_tensor(), zxw.tensorfy(g)
        assert_close(on_qubit_levels(tensor), expected)
        assert np.linalg.norm(tensor) == pytest.approx(np.linalg.norm(expected))


@pytest.mark.parametrize("d", [3, 4])
@some
@given(rng=rngs)
def test_an_embedded_circuit_is_unitary(d, rng):
    gates = randoms.any_gates(rng, 3, 2, 4)
    c = zxw.embed(randoms.circuit(3, 2, gates), d)
    assert_close(on_qubit_levels(c.to_tensor()).reshape(8, 8), oracle.circuit_matrix(3, 2, gates))
    assert_close(c.to_matrix() @ c.to_matrix().conj().T, np.eye(d**3))


def test_embedding_keeps_variables():
    c = zx.Circuit(1)
    c.add_gate("XPhase", 0, phase=zxw.new_var("t"))
    expected = c.to_graph().substitute_variables({"t": Fraction(1, 3)}).to_matrix()
    for x in c, c.to_graph():
        assert_close(zxw.embed(x, 3).substitute_variables({"t": 1 / 3}).to_matrix()[:2, :2], expected)


def test_each_gates_analogue():
    c = zx.Circuit(3)
    for name, *wires in (
        ("HAD", 0),
        ("NOT", 1),
        ("Z", 2),
        ("S", 0),
        ("T", 1),
        ("CNOT", 2, 0),
        ("CZ", 0, 1),
        ("SWAP", 1, 2),
    ):
        c.add_gate(name, *wires)
    c.add_gate("ZPhase", 0, phase=Fraction(3, 4))
    c.add_gate("S", 1, adjoint=True)
    c.add_gate("XPhase", 2, phase=Fraction(1, 2))
    names = [gate.name + "†" * (gate.power < 0) for gate in zxw.generalise(c, 5)]
    assert " ".join(names) == "H X Z S T SUM CZ SWAP T S S† H S H†"
    assert_close(zxw.generalise(c, 2).to_matrix(), c.to_matrix())
    with pytest.raises(zxw.CircuitError, match=r"Gate 4, T.*no analogue at d = 4"):
        zxw.generalise(c, 4)
    for name, options in ("ZPhase", {"phase": Fraction(1, 8)}), ("YPhase", {"phase": 1}):
        other = zx.Circuit(1)
        other.add_gate(name, 0, **options)
        with pytest.raises(zxw.CircuitError, match=name):
            zxw.generalise(other, 3)
    ours = randoms.circuit(2, 2, randoms.clifford_gates(random.Random(0), 2, 9))
    assert zxw.generalise(ours, 6).gates == ours.gates


def test_a_toffoli_adds_a_product():
    c = zx.Circuit(3)
    c.add_gate("TOF", 2, 0, 1)
    expected = oracle.tabulate(4, 3, 3, lambda i, o: o == (i[0], (i[1] + i[0] * i[2]) % 4, i[2]))
    assert_close(zxw.generalise(c, 4).to_tensor(), expected)
