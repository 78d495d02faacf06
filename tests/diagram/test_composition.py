import numpy as np
import pytest
from hypothesis import given

import pyzx_zxw as zxw
from tests import oracle, randoms
from tests.oracle import assert_close, matrix
from tests.randoms import rngs

q = zxw.Calculus(3)


@given(rng=rngs)
def test_composition_is_the_matrix_product(rng):
    d, wires = rng.choice([2, 3, 4]), rng.randrange(4)
    f, g = randoms.diagram(rng, d, size=3, outputs=wires), randoms.diagram(rng, d, size=3, inputs=wires)
    before = randoms.snapshot(f), randoms.snapshot(g)
    for composed in f >> g, f + g, g * f:
        assert_close(matrix(composed), matrix(g) @ matrix(f))
    assert (randoms.snapshot(f), randoms.snapshot(g)) == before


@given(rng=rngs)
def test_side_by_side_is_the_kronecker_product(rng):
    f, g = (randoms.diagram(rng, 3, size=3) for _ in range(2))
    assert_close(matrix(f @ g), np.kron(matrix(f), matrix(g)))


@given(rng=rngs)
def test_adjoint_transpose_and_conjugate(rng):
    g = randoms.diagram(rng, rng.choice(randoms.DIMS))
    expected = matrix(g)
    assert_close(matrix(g.transpose()), expected.T)
    assert_close(matrix(g.conjugate()), expected.conj())
    assert_close(matrix(g.adjoint()), expected.conj().T)
    assert_close(matrix(g.copy(adjoint=True)), expected.conj().T)


@given(rng=rngs)
def test_states_and_effects(rng):
    g = randoms.diagram(rng, 4, size=3, inputs=3, outputs=3)
    expected = oracle.tensor(g)
    g.apply_state([1, None, 3])
    g.apply_effect("2+")
    assert_close(oracle.tensor(g), expected[2, :, :, 1, :, 3].sum(axis=0) / 2)


def test_bare_cups_and_caps():
    cap, cup = q.cap(), q.cup()
    zxw.basic_simp(cap)
    zxw.basic_simp(cup)
    assert cap.num_vertices() == cup.num_vertices() == 2
    assert_close((cap >> cup).to_tensor(), np.array(3))
    assert ((cap @ q.identity()) >> (q.identity() @ cup)).is_id()
    assert_close((cap >> (q.multiplier(0) @ q.identity()) >> q.swap() >> cup).to_tensor(), np.array(1))


def test_a_graph_composes_with_itself():
    g = q.triangle() @ q.scalar(2)
    expected = matrix(g)
    g += g
    assert_close(matrix(g), expected @ expected)


def test_the_first_wire_is_most_significant():
    assert_close(q.basis_state([1, 2]).to_matrix(), np.eye(9)[:, [5]])
    minus = zxw.Calculus(2).basis_state("-")
    assert_close(minus.to_tensor(), np.array([1, -1]) / np.sqrt(2))


@given(rng=rngs)
def test_composed_diagrams_run_left_to_right_without_overlaps(rng):
    pieces = [q.hadamard(), q.identity(), q.w_node(2), q.z_box(2, 1), q.swap(), q.cup(), q.x_spider(1, 0)]
    pieces += [q.w_node().adjoint(), q.triangle() >> q.hadamard(), q.basis_state([1]), q.cap(), q.z_box(0, 0)]
    g = q.identity(2)
    for _ in range(4):
        layer = q.identity(0)
        while layer.num_inputs() < g.num_outputs() or not layer.num_vertices():
            piece = rng.choice(pieces)
            if layer.num_inputs() + piece.num_inputs() <= g.num_outputs():
                layer = layer @ piece
        g = g >> layer
    for shown in g, g.adjoint():
        assert len({(shown.qubit(v), shown.row(v)) for v in shown.vertices()}) == shown.num_vertices()
        assert all(shown.row(u) < shown.row(v) for u, v in map(shown.edge_st, shown.edges()))
        for boundaries in shown.inputs(), shown.outputs():
            assert len({shown.row(v) for v in boundaries}) <= 1
            assert list(boundaries) == sorted(boundaries, key=shown.qubit)


@pytest.mark.parametrize("make", [lambda: q.z_box(-1, 1), lambda: q.w_node(1.5), lambda: q.identity(10**12)])
def test_bad_arities(make):
    with pytest.raises(zxw.DimensionError, match="number of"):
        make()
