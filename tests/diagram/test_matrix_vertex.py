import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import pyzx
import scipy.linalg
import scipy.sparse

import pyzx_zxw as zxw
from pyzx_zxw.diagram.backend import diagram_in
from pyzx_zxw.tensor.reading import model_of
from pyzx_zxw.tensor.unitarity import circuit_scale
from tests import oracle, randoms

FIXTURES = Path(__file__).parent.parent / "formats" / "fixtures"


def unitary(side, seed=0):
    return np.linalg.qr(np.random.default_rng(seed).normal(size=(side, side, 2)) @ [1, 1j])[0]


def circuit(n, d, gates):
    c = zxw.Circuit(n, d)
    for name, wires, options in gates:
        c.add_gate(name, *wires, **options)
    return c


@pytest.mark.parametrize("d", [2, 3, 4, 6])
@pytest.mark.parametrize("kind", [np.array, scipy.sparse.csr_array])
def test_a_matrix_is_its_array(d, kind):
    q, array = zxw.Calculus(d), np.triu(unitary(d * d))[:d]
    g = q.matrix(kind(array))
    oracle.assert_close(g.to_matrix(), array)
    oracle.assert_close(g.adjoint().to_matrix(), array.conj().T)
    looped = q.z_box(1, 2) >> g >> q.x_spider(1, 2, 1) >> q.swap() >> g
    oracle.assert_close(looped.to_tensor(), oracle.tensor(looped))
    assert not zxw.equal(g, q.swap() >> g)
    for copy in zxw.Graph.from_json(g.to_json()), zxw.Graph.from_tikz(g.to_tikz()):
        assert (copy.to_matrix() == array).all()
    assert "<svg" in looped._repr_svg_()
    off, on = zxw.controlled(g).to_matrix().reshape(d, d, -1).swapaxes(0, 1)[[0, -1]]
    oracle.assert_close(on, array)
    oracle.assert_close(off.ravel(), np.eye(d**3)[0])
    assert zxw.rules.Mat(g)
    oracle.assert_close(g.to_matrix(), array)


@pytest.mark.parametrize("d", [2, 3, 4, 6])
def test_gates_are_recognised_and_cancel(d):
    gates = [
        ("UNITARY", [2, 0], {"matrix": unitary(d * d), "power": 2}),
        ("UNITARY", [0, 2], {"matrix": unitary(d * d, 1)}),
        ("ROT", [1], {"levels": (1, 0), "theta": 0.3, "phi": 0.7, "controls": {0: 1, 2: 0}}),
        ("H", [1], {"power": -1, "controls": {0: 0}}),
        ("SUM", [2, 0], {"controls": {1: 1}}),
        ("UNITARY", [1, 2], {"matrix": unitary(d * d, 2), "controls": {0: 1}}),
    ]
    g, expected = circuit(3, d, gates).to_graph(), oracle.circuit_matrix(3, d, gates)
    oracle.assert_close(g.to_matrix(), expected)
    assert circuit_scale(model_of(diagram_in(g)).flow) is not None
    both = g >> g.adjoint()
    zxw.full_reduce(both)
    assert both.num_vertices() == 6
    oracle.assert_close(both.to_matrix(), np.eye(d**3))
    zxw.full_reduce(g)
    oracle.assert_close(g.to_matrix(), expected)
    state = zxw.Calculus(d).basis_state([1, 0, 1]) >> circuit(3, d, gates)
    oracle.assert_close(state.to_tensor().ravel(), expected[:, d * d + 1])


def test_many_controls_are_cheap():
    c = circuit(61, 3, [("X", [60], {"controls": dict.fromkeys(range(60), 2)})])
    assert zxw.amplitude(c, [2] * 60 + [1], [2] * 60 + [0], exact=True) == 1
    assert zxw.amplitude(c, [1] + [2] * 59 + [0], [1] + [2] * 59 + [0]) == pytest.approx(1)


def test_exact_entries_stay_exact():
    q, x = zxw.Calculus(2), zxw.sqrt(2) + Fraction(1, 3)
    g = q.matrix([[x, 1], [0, 10**20 + 1]])
    squared = zxw.Graph.from_json((g >> g).to_json())
    for _ in range(2):
        assert zxw.tensorfy(squared, exact=True).tolist() == [[x * x, x + 10**20 + 1], [0, (10**20 + 1) ** 2]]
        zxw.basic_simp(squared)
    assert not zxw.equal(g, q.matrix([[x, 1], [0, 10**20]]))
    with pytest.raises(zxw.DiagramError, match="float"):
        zxw.tensorfy(q.matrix([[0.1, 0], [0, 1]]), exact=True)


def test_qubit_matrices_go_to_pyzx():
    g = zxw.Calculus(2).matrix([[1, 2], [0, 3]], controls=[0])
    oracle.assert_close(oracle.qubit_matrix(zxw.to_pyzx(g)), oracle.matrix(g))
    assert pyzx.draw_matplotlib(g) is not None


def test_operators_on_several_wires():
    a = unitary(9) + unitary(9).conj().T
    terms = [(0.5, {(1, 0): a})]
    h = 0.5 * a.reshape(3, 3, 3, 3).transpose(1, 0, 3, 2).reshape(9, 9)
    oracle.assert_close(zxw.hamiltonian(2, 3, [*terms, (2, {})]).to_matrix(), h + 2 * np.eye(9))
    oracle.assert_close(zxw.evolution(2, 3, terms, 0.7).to_matrix(), scipy.linalg.expm(-0.7j * h))


def test_legs_are_checked():
    g = zxw.Calculus(2).matrix(np.eye(4))
    (edge,) = (e for e in g.edges() if "in1" in g.edge_sides(e))
    g.remove_edge(edge)
    g.add_edge(g.edge_st(edge))
    with pytest.raises(zxw.DiagramError, match="one on each"):
        g.to_tensor()


@pytest.mark.parametrize("name", ["matrix.json", "matrix.tikz"])
def test_saved_matrices_open(name):
    assert zxw.Graph.load(FIXTURES / name).to_matrix().tolist() == [[1, 0.5, 0, 2], [0, 3, 1j, 0]]


def test_swaps_of_one_qudit():
    a = circuit(1, 10, [("UNITARY", [0], {"matrix": unitary(10)}), ("H", [0], {})] * 2)
    assert a.verify_equality(circuit(1, 10, [("UNITARY", [0], {"matrix": a.to_matrix()})]), up_to_swaps=True)


def matrices_in(g):
    return [x for x in map(g.generator, g.vertices()) if isinstance(x, zxw.Matrix)]


@pytest.mark.parametrize("d", [2, 3, 4, 6, 9])
def test_a_matrix_of_basic_gates_reduces_as_those(d):
    q, rng = zxw.Calculus(d), random.Random(d)
    for gate in randoms.gates(rng, 2, d, 25):
        array = oracle.circuit_matrix(2, d, [gate]) * (scale := rng.choice([1, 1j, -2.5]))
        g = q.matrix(array)
        assert zxw.full_reduce(g) and not matrices_in(g)
        oracle.assert_close(g.to_matrix(), array)
        assert zxw.tcount(g) <= zxw.tcount(circuit(2, d, [gate]))
        if scale == 1 and d < 4:
            oracle.assert_close(abs(zxw.extract_circuit(g).to_matrix()), abs(array))


def test_only_what_is_exactly_a_gate_becomes_one():
    q = zxw.Calculus(2)
    for array in [[1, 1], [1, -1]], [[0, Fraction(1, 3)], [Fraction(1, 3), 0]], [[7]]:
        assert zxw.rules.matrix_gates(g := q.matrix(array))
        assert np.ravel(zxw.tensorfy(g, exact=True)).tolist() == np.ravel(array).tolist()
    tiny = Fraction(1, 10**20)
    for array in (
        [[1, 0], [0, 1 + tiny]],
        [[1, tiny], [0, 1]],
        [[3, 4], [-4, 3]],
        [[1, 0], [0, 0.5]],
        [[0, 1]] * 2,
    ):
        assert not zxw.rules.matrix_gates(q.matrix(array))
    assert zxw.rules.matrix_gates(g := q.matrix([[0, 1], [1, 0]], controls=[1]))
    assert zxw.equal(g, circuit(2, 2, [("SUM", [0, 1], {})]))


@pytest.mark.parametrize("d", [2, 3, 4, 6])
@pytest.mark.parametrize("name", ["H", "S", "SUM"])
def test_a_controlled_unitary_in_floats_is_the_exact_gate(d, name):
    wires, controls = [1, 2][: 1 + (name == "SUM")], {"controls": {0: 1}}
    given = circuit(3, d, [("UNITARY", wires, {"matrix": oracle.gate_matrix(name, d), **controls})])
    named = circuit(3, d, [(name, wires, controls)])
    found, wanted = (
        zxw.amplitude(c, [1, 1, 1], [1, 1, 1 - len(wires) // 2], exact=True) for c in (given, named)
    )
    assert found == wanted
    zxw.full_reduce(both := given.to_graph() >> named.to_graph().adjoint())
    assert not matrices_in(both)
    oracle.assert_close(both.to_matrix(), np.eye(d**3))


@pytest.mark.parametrize("d", [2, 3, 6])
@pytest.mark.parametrize("simplify", [zxw.basic_simp, zxw.full_reduce])
@pytest.mark.parametrize("controls", [[], [1], [0, 1]])
def test_neighbours_multiply_and_inverses_cancel(d, simplify, controls):
    a, b = (zxw.Calculus(d).matrix(unitary(d, seed), controls=controls) for seed in (0, 1))
    simplify(g := a >> b)
    assert len(matrices_in(g)) == 1 or (d, controls) == (2, [])
    oracle.assert_close(g.to_matrix(), b.to_matrix() @ a.to_matrix())
    simplify(g := a >> b >> b.adjoint() >> a.adjoint())
    assert g.num_vertices() == 2 + 2 * len(controls)
    oracle.assert_close(g.to_matrix(), np.eye(d ** (1 + len(controls))))
