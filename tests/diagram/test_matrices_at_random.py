"""Matrix vertices among all the others, with loops and bent legs."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest
import pyzx
from hypothesis import given, settings
from hypothesis import strategies as st

import pyzx_zxw as zxw
from tests import oracle, randoms

dims = st.sampled_from([2, 2, 3, 3, 4, 6])


def drawn(rng, d, kinds="UUUEEZXXWHDmTxk", size=4):
    g = randoms.diagram(rng, d, kinds, size)
    return rng.choice([g, g, g.transpose(), g.adjoint()])


@settings(max_examples=30)
@given(randoms.rngs, dims)
def test_evaluation_files_and_simplifiers(rng, d):
    g = drawn(rng, d)
    expected = oracle.tensor(g)
    oracle.assert_close(g.to_tensor(), expected)
    oracle.assert_close(g.transpose().to_matrix(), oracle.matrix(g).T)
    for copy in zxw.Graph.from_json(g.to_json()), zxw.Graph.from_tikz(g.to_tikz()):
        oracle.assert_close(oracle.tensor(copy), expected)
    for simplify in zxw.basic_simp, zxw.full_reduce, zxw.to_graph_like:
        simplify(copy := g.copy())
        oracle.assert_close(copy.to_tensor(), expected)
    if abs(expected).max() > 1e-6:
        assert zxw.equal(g, copy)
        copy.scalar.add_float(1.5)
        assert not zxw.equal(g, copy)


@settings(max_examples=20)
@given(randoms.rngs, dims)
def test_exact_values(rng, d):
    g = drawn(rng, d, "EEEXWHDmTxk")
    g.scalar = zxw.Graph(d).scalar
    for v in list(g.vertices()):
        if isinstance(g.generator(v), zxw.ZBox):
            g.set_generator(v, zxw.ZBox(Fraction(2, 3)))
    found = np.asarray(zxw.tensorfy(g, exact=True))
    oracle.assert_close(found.astype(complex), oracle.tensor(g))
    zxw.full_reduce(g)
    assert (zxw.tensorfy(zxw.Graph.from_json(g.to_json()), exact=True) == found).all()


@settings(max_examples=20)
@given(randoms.rngs, st.sampled_from([2, 3, 4]))
def test_controlled_and_derivative(rng, d):
    g, q = drawn(rng, d, size=3), zxw.Calculus(d)
    switched = zxw.controlled(g)
    switched.apply_state([d - 1])
    oracle.assert_close(switched.to_tensor(), oracle.tensor(g))
    if g.outputs():
        x = pyzx.symbolic.new_var("x", False)
        turned, slope = g.copy(), g.copy()
        turned.compose(q.z_spider(1, 1, [x] * (d - 1)), wires=[0])
        slope.compose(q.matrix(np.diag([0] + [1j * np.pi] * (d - 1))), wires=[0])
        found = zxw.derivative(turned, "x").substitute_variables({"x": 0})
        oracle.assert_close(found.to_tensor(), oracle.tensor(slope))


@settings(max_examples=8)
@given(randoms.rngs, st.sampled_from([2, 3]))
def test_no_rule_misreads_a_numbered_side(rng, d):
    g = drawn(rng, d)
    expected = oracle.tensor(g)
    for rule in zxw.rules.BUILT_IN.values():
        for match in rule.matches(g)[:2]:
            copy = g.clone()
            assert rule.apply(copy, *match)
            oracle.assert_close(copy.to_tensor(), expected)


@pytest.mark.parametrize("seed", range(8))
def test_derivations_check(seed):
    proof = zxw.Derivation(drawn(random.Random(seed), 2 + seed % 2))
    proof.run(zxw.full_reduce)
    zxw.Derivation.from_json(proof.to_json()).check()


def test_a_rewrite_beside_two_wires_of_a_matrix_checks():
    q = zxw.Calculus(3)
    u = q.matrix(np.arange(81).reshape(9, 9))
    proof = zxw.Derivation(q.z_box(1, 1) >> q.z_box(1, 2) >> (q.z_box(1, 1) @ q.identity(1)) >> u)
    proof.run(zxw.basic_simp)
    assert proof.steps
    proof.check()


def test_a_normal_form_folds_into_ordered_legs_only_by_their_own_rule():
    g = zxw.from_matrix([1, 2, 3, 4], 2)
    ((seed,),) = zxw.rules.Mat.reverse.matches(g)
    assert "use Mat" in zxw.rules.nf_vertex.reverse.why_not(g, seed, generator=zxw.Matrix([1, 2, 3, 4], 2))


def test_normalising_unfolds_matrices():
    g = zxw.Calculus(2).matrix([[1, 2], [0, 3]], controls=[0])
    proof = zxw.normalise(g)
    proof.check()
    oracle.assert_close(proof.result.to_matrix(), oracle.matrix(g))


@pytest.mark.parametrize("wires", [*itertools.permutations(range(3), 2)])
def test_composing_on_some_wires(wires):
    q, rng = zxw.Calculus(3), random.Random(0)
    start, gate = randoms.unitary(rng, 27), randoms.unitary(rng, 9)
    g = q.matrix(start)
    g.compose(q.matrix(gate), wires=wires)
    gates = [("UNITARY", list(wires), {"matrix": gate})]
    oracle.assert_close(g.to_matrix(), oracle.circuit_matrix(3, 3, gates) @ start)


def test_composing_can_change_the_number_of_wires():
    q = zxw.Calculus(4)
    g = q.basis_state([1, 2, 3])
    g.compose(q.z_box(1, 2), wires=[0])
    assert np.argwhere(abs(g.to_tensor()) > 0.5).tolist() == [[1, 2, 3, 1]]
    g.compose(q.x_spider(2, 1), wires=[2, 0])
    assert np.argwhere(abs(g.to_tensor()) > 0.5).tolist() == [[2, 0, 1]]
    before = randoms.snapshot(g)
    for wires in [0, 0], [0, 3], [0], [-1, 0], "01":
        with pytest.raises((zxw.DiagramError, zxw.DimensionError)):
            g.compose(q.swap(), wires=wires)
    assert randoms.snapshot(g) == before


@pytest.mark.parametrize("targets", [*itertools.permutations(range(3))])
def test_permutations(targets):
    q = zxw.Calculus(3)
    (levels,) = np.argwhere(oracle.tensor(q.basis_state([0, 1, 2]) >> q.permutation(targets)))
    assert levels[list(targets)].tolist() == [0, 1, 2]
    with pytest.raises(zxw.DimensionError, match="distinct"):
        q.permutation([*targets, 0])
